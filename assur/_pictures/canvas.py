"""Figures without pyplot, and the strokes, arrows and labels that all pictures share."""

from __future__ import annotations

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from assur._pictures.labels import Label, arrange
from assur._pictures.symbols import INK, STYLES, Points, arc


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
    return ax


def rounded(value: float, digits: int) -> str:
    """Return so many digits, written out: a moment in N·mm easily has more."""
    return f"{float(f'{value:.{digits}g}'):.9g}"


def literal(text: object) -> str:
    """Return a user's text so that matplotlib does not read it as mathematics."""
    return str(text).replace("$", r"\$")


def tidy(ax: Axes, title: str) -> None:
    ax.set_title(literal(title), fontsize=11, loc="left", wrap=True)
    ax.tick_params(labelsize=8.5, color="#9aa3ad")
    for side, spine in ax.spines.items():
        spine.set(color="#9aa3ad", visible=side not in ("top", "right"))


class Canvas:
    """A picture to scale. Labels are collected, and placed last where there is room."""

    def __init__(self, ax: Axes | None, extent: Points, title: str, unit: str | None) -> None:
        low = complex(extent.real.min(), extent.imag.min())
        span = complex(np.ptp(extent.real), np.ptp(extent.imag))
        longest = max(span.real, span.imag) or abs(low) or 1.0
        # Room for labels all round, and never a sliver of a picture.
        room = complex(
            max(span.real + 0.26 * longest, 0.95 * longest),
            max(span.imag + 0.18 * longest, 0.42 * longest),
        )
        self._low, self._room = low + (span - room) / 2, room
        inches = min(7.0 / room.real, 5.8 / room.imag)
        self.ax = ax = panel(ax, room.real * inches + 0.75, room.imag * inches + 0.85)
        ax.set(
            xlim=(self._low.real, (self._low + room).real),
            ylim=(self._low.imag, (self._low + room).imag),
            aspect="equal",
        )
        tidy(ax, title)
        if unit is None:
            ax.set_axis_off()
        else:
            ax.set_xlabel(f"x [{unit}]", fontsize=9.5)
            ax.set_ylabel(f"y [{unit}]", fontsize=9.5)
        self.longest = longest
        self._labels: list[tuple[Label, dict[str, Any]]] = []
        self._strokes: list[Points] = []

    def outlines(self, outlines: Iterable[tuple[str, Points]], *, faint: bool = False) -> None:
        for name, points in outlines:
            if not (faint and name in ("center", "solid", "hatch", "frame", "support")):
                self.outline(name, points, faint=faint)

    def outline(self, name: str, points: Points, *, faint: bool = False) -> Polygon:
        style = STYLES[name]
        patch = Polygon(
            xy(points),
            closed=style.fill is not None,
            fill=style.fill is not None and not (faint and name == "plate"),
            facecolor=style.fill,
            edgecolor="#b4bcc6" if faint else style.color,
            linewidth=style.width * (0.45 if faint else 1),
            zorder=2 + style.layer / 10 - faint,
            capstyle="round",
            joinstyle="round",
            gid=name,
        )
        self.ax.add_artist(patch)
        if not faint:
            self._strokes.append(np.append(points, points[0]) if style.fill else points)
        return patch

    def line(self, points: Points, **style: Any) -> None:
        self.ax.plot(points.real, points.imag, **style)
        self._strokes.append(points[:: max(1, len(points) // 200)])

    def arrow(self, start: complex, end: complex, color: str, gid: str, **style: Any) -> None:
        """Draw a vector. Its ends are the annotation's `xyann` and `xy`."""
        head = float(np.clip(abs(end - start) / self.longest * 260, 0.01, 12))
        look = {
            "arrowstyle": "-|>",
            "color": color,
            "lw": 1.4,
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": head,
        }
        self.ax.annotate(
            "",
            (end.real, end.imag),
            (start.real, start.imag),
            arrowprops=look | style,
            zorder=4,
            gid=gid,
        )
        self._strokes.append(np.array([start, end]))

    def turning(
        self, center: complex, radius: float, sense: float, color: str, gid: str
    ) -> complex:
        """Draw a moment's curved arrow, and return a place on it."""
        points = arc(center, radius, -0.3, np.pi + 0.3)[:: 1 if sense > 0 else -1]
        self.line(points[:-1], color=color, lw=1.4, zorder=4, gid=gid)
        self.arrow(points[-3], points[-1], color, "head", mutation_scale=11)
        return complex(points[len(points) // 2])

    def label(
        self, text: str, at: complex, color: str = INK, size: float = 10, **style: Any
    ) -> None:
        self._labels.append((Label(text, at, size), {"color": color, **style}))

    def finish(self) -> list[Annotation]:
        """Write the labels, and return them in the order given."""
        figure: Any = self.ax.get_figure()
        if isinstance(figure, Picture):
            figure.draw_without_rendering()  # lays it out, which fixes the scale
        box = self.ax.get_position(original=True)
        width, height = figure.bbox.size / figure.dpi * 72 * box.size
        scale = min(width / self._room.real, height / self._room.imag)
        offsets = arrange(
            [label for label, _ in self._labels], self._strokes, self._low, self._room, scale
        )
        written = []
        for (label, style), (offset, far) in zip(self._labels, offsets, strict=True):
            leader = {
                "arrowstyle": "-",
                "lw": 0.5,
                "color": style["color"],
                "shrinkA": 0,
                "shrinkB": 2,
            }
            text = self.ax.annotate(
                literal(label.text),
                (label.at.real, label.at.imag),
                (offset.real, offset.imag),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=label.size,
                arrowprops=leader if far else None,
                path_effects=[withStroke(linewidth=2.2, foreground="white")],
                zorder=6,
                **style,
            )
            text.set_in_layout(False)
            written.append(text)
        return written


def xy(points: Points) -> Points:
    return np.column_stack([points.real, points.imag])
