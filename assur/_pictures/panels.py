"""Figures without pyplot, and a panel's title, ticks and legend at whatever size it has."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from assur._pictures.labels import literal

EDGE, GRID = "#9aa3ad", "#e3e7ec"
# In points: the smallest type, and the width of a panel that has type at its full size.
_LEAST_TYPE, _FULL_WIDTH = 6.5, 330
# In points: what ticks, an axis's name and a title need between two panels, across and down.
_BETWEEN = np.array([42.0, 48.0])


class Picture(Figure):
    """A figure that pyplot does not know of, and that a notebook shows all the same."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width, height), dpi=110, layout="constrained")
        FigureCanvasAgg(self)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def panel(ax: Axes | None, width: float, height: float, **options: Any) -> Axes:
    if ax is None:
        figure = Picture(width, height)
        ax = figure.add_subplot(**options)
        vars(ax)["_repr_png_"] = figure._repr_png_
    else:
        _keep_clear(ax)
    return ax


def _keep_clear(ax: Axes) -> None:
    """Shrink a panel of a grid that has no layout, so that its words miss its neighbours'."""
    figure, cell = cast(Any, ax.get_figure()), ax.get_subplotspec()
    if cell is None or figure.get_layout_engine():
        return
    box, grid = cell.get_position(figure), cell.get_gridspec()
    if np.allclose(box.bounds, ax.get_position(original=True).bounds):
        spacing = cast(Any, grid).get_subplot_params(figure)
        size, inches = np.array(box.size), figure.bbox.size / figure.dpi
        lacking = _BETWEEN / 72 / inches - size * [spacing.wspace, spacing.hspace]
        cut = np.clip(lacking, 0, size / 3) * [grid.ncols > 1, grid.nrows > 1]
        ax.set_position((*(box.p0 + cut * [1, 0.5]), *(size - cut)))
        ax.set_in_layout(True)


def room_of(ax: Axes) -> complex:
    """Return the width and height that a panel has been given, in points."""
    figure: Any = ax.get_figure()
    return complex(*figure.bbox.size / figure.dpi * 72 * ax.get_position(original=True).size)


def type_size(ax: Axes, size: float) -> float:
    return float(np.clip(size * line_weight(ax), _LEAST_TYPE, size))


def line_weight(ax: Axes) -> float:
    """Return the share of their width that lines keep in a panel of this size."""
    return float(np.clip((room_of(ax).real / _FULL_WIDTH) ** 0.6, 0.5, 1))


def entitle(ax: Axes, title: str) -> None:
    size = type_size(ax, 11)
    width = max(20, int(1.08 * room_of(ax).real / (0.54 * size)))
    lines = (
        textwrap.fill(line, width, max_lines=3, placeholder=" …") for line in title.split("\n")
    )
    ax.set_title(literal("\n".join(lines)), fontsize=size, loc="left")


def tidy(ax: Axes, title: str, x: str = "", y: str = "") -> None:
    """Give a panel its title, the names of its axes, and no more ticks than can be read."""
    entitle(ax, title)
    ax.set_xlabel(x, fontsize=type_size(ax, 9.5))
    ax.set_ylabel(y, fontsize=type_size(ax, 9.5))
    ax.tick_params(labelsize=type_size(ax, 8.5), color=EDGE)
    for side, spine in ax.spines.items():
        spine.set(color=EDGE, visible=side not in ("top", "right"))
    if ax.name != "polar" and ax.get_xscale() == ax.get_yscale() == "linear":
        room = room_of(ax)
        for axis, count in ((ax.xaxis, room.real / 52), (ax.yaxis, room.imag / 24)):
            axis.set_major_locator(MaxNLocator(int(np.clip(count, 3, 8)), steps=[1, 2, 2.5, 5, 10]))
        ax.ticklabel_format(scilimits=(-6, 10), useOffset=False, useMathText=False)


def legend(ax: Axes, lines: Sequence[Any], names: Sequence[str]) -> None:
    """Put a legend beside a figure's own panel. In a grid it goes inside, above the curves."""
    size = type_size(ax, 8.5)
    if isinstance(figure := ax.get_figure(), Picture) and figure.get_constrained_layout():
        columns = -(-len(names) // max(1, int(room_of(ax).imag / (1.5 * size))))
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    else:
        room, (low, high) = room_of(ax), ax.get_ylim()
        columns = max(1, int(room.real / (size * (0.55 * max(map(len, names)) + 3.5))))
        share = min(0.6, size * (1.5 * -(-len(names) // columns) + 0.8) / room.imag)
        ax.set_ylim(low, low + (high - low) / (1 - share))
        place = {"loc": "upper left", "columnspacing": 1}
    ax.legend(lines, names, fontsize=size, edgecolor="none", ncols=columns, **place)
