"""A picture to scale: the strokes, arrows and labels that schemes and polygons share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from attrs import frozen
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Annotation

from assur._pictures.labels import Labels, literal, typeset
from assur._pictures.panels import line_weight, panel, room_of, tidy, type_size
from assur._pictures.symbols import INK, STYLES, Points, arc
from assur._text import rounded
from assur._textbook.notation import Symbol

# More values than this, or less room for each in square points, and they are listed in a key.
_MOST_IN_PLACE, _ROOM_IN_PLACE = 8, 11_000


@frozen
class Note:
    """A quantity to write at a place."""

    symbol: Symbol
    value: str
    at: complex
    color: str


class Canvas:
    """A picture to scale. A given `ax` is filled, and else the figure takes the picture's shape."""

    def __init__(
        self,
        ax: Axes | None,
        extent: Points,
        title: str,
        unit: str | None,
        notes: Sequence[Note] = (),
    ) -> None:
        low = complex(extent.real.min(), extent.imag.min())
        span = complex(np.ptp(extent.real), np.ptp(extent.imag))
        self.longest = longest = max(span.real, span.imag) or abs(low) or 1.0
        # Room for labels all round, and never a sliver of a picture.
        room = complex(span.real + 0.26 * longest, max(span.imag + 0.18 * longest, 0.42 * longest))
        if ax is None:
            room = complex(max(room.real, 0.95 * longest), room.imag)
            size = room * min(7.0 / room.real, 5.8 / room.imag) + 0.75 + 0.85j
            ax = panel(ax, size.real + 1.9 * (len(notes) > _MOST_IN_PLACE), size.imag)
            # About what the layout will leave it, so that the picture is planned for that.
            width, height = np.divide(ax.figure.bbox.size, ax.figure.dpi)
            ax.set_position((0.7 / width, 0.5 / height, 1 - 0.75 / width, 1 - 0.85 / height))
            ax.set_in_layout(True)
        self.ax, self._labels, cell = panel(ax, 0, 0), Labels(ax), room_of(ax)
        self._strokes, self._weight = self._labels.strokes, line_weight(ax)
        tidy(ax, title, *(f"{axis} [{unit}]" for axis in "xy" if unit is not None))
        if unit is None:
            ax.set_axis_off()
        keyed = len(notes) > min(_MOST_IN_PLACE, cell.real * cell.imag / _ROOM_IN_PLACE)
        beside = self._key(notes) if keyed else 0.0
        scale = min((cell.real - beside) / room.real, cell.imag / room.imag)
        low += (span - (cell - beside) / scale) / 2
        high = low + cell / scale
        ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
        ax.update_datalim(xy(extent))
        for note in notes:
            text = typeset(note.symbol) + f"\n{note.value}" * (not keyed)
            self._labels.add(text, note.at, note.color, type_size(ax, 9.5))

    def _key(self, notes: Sequence[Note]) -> float:
        """List the values at the right, and return the width that this takes, in points."""
        size, cell = type_size(self.ax, 8.5), room_of(self.ax)
        listed = list({(x.symbol, x.value): x for x in notes}.values())
        size = max(min(size, cell.imag / (1.55 * len(listed))), min(size, 6.5))
        rows = max(2, int(cell.imag / (1.55 * size)))
        lines = [f"{typeset(x.symbol)} = {x.value}" for x in listed]
        columns = min(-(-len(lines) // rows), 1 + (cell.real > 380))
        if len(lines) > (most := rows * columns):
            lines[most - 1 :] = [f"and {len(lines) - most + 1} more"]
        key = self.ax.legend(
            [Line2D([], [], lw=0)] * len(lines),
            lines,
            labelcolor=[x.color for x in listed[: len(lines)]],
            loc="center right",
            ncols=columns,
            fontsize=size,
            frameon=False,
            labelspacing=0.2,
            columnspacing=1,
            **dict.fromkeys(("handlelength", "handletextpad", "borderpad", "borderaxespad"), 0),
        )
        key.set_in_layout(False)
        figure: Any = self.ax.get_figure()
        return float(min(key.get_window_extent().width * 72 / figure.dpi, 0.6 * cell.real))

    def outlines(
        self, outlines: Iterable[tuple[str, Points]], *, faint: bool = False, color: str = ""
    ) -> None:
        for name, points in outlines:
            if not (faint and name in ("center", "solid", "hatch", "frame", "support")):
                patch = self.outline(name, points, faint=faint)
                if color and name in ("plate", "bar", "block", "rod", "cam", "pitch"):
                    patch.set(edgecolor=color, facecolor=0.8 + 0.2 * np.array(to_rgb(color)))

    def outline(self, name: str, points: Points, *, faint: bool = False) -> Polygon:
        style = STYLES[name]
        patch = Polygon(
            xy(points),
            closed=style.fill is not None,
            fill=style.fill is not None and not (faint and name == "plate"),
            facecolor=style.fill,
            edgecolor="#b4bcc6" if faint else style.color,
            linewidth=style.width * self._weight * (0.45 if faint else 1),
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
        look: dict[str, Any] = {
            "arrowstyle": "-|>",
            "color": color,
            "lw": 1.4,
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": head,
        }
        look |= style
        look |= {name: look[name] * self._weight for name in ("lw", "mutation_scale")}
        self.ax.annotate(
            "",
            (end.real, end.imag),
            (start.real, start.imag),
            arrowprops=look,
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
    ) -> Annotation:
        return self._labels.add(literal(text), at, color, type_size(self.ax, size), **style)

    def scale_bar(self, unit: str) -> None:
        """Draw a round length in the lower left corner."""
        (left, right), (bottom, top) = self.ax.get_xlim(), self.ax.get_ylim()
        length = round_up((right - left) / 12)
        start = complex(left + 0.02 * (right - left), bottom + 0.04 * (top - bottom))
        extent = self.ax.dataLim.frozen()  # which tells the picture's shape, without the bar
        self.line(start + np.array([0, length]), color=INK, lw=1.2, marker="|", gid="scale")
        self.ax.dataLim.set(extent)
        self.label(f"{rounded(length, 3)} {unit}", start + length / 2, INK, 9)


def round_up(value: float, steps: Sequence[float] = (1, 2, 2.5, 4, 5)) -> float:
    """Return the next number that is one of the steps times a power of ten."""
    decade = 10 ** np.floor(np.log10(value))
    return float(decade * next(x for x in (*steps, 10, 20) if x * decade >= value))


def xy(points: Points) -> Points:
    return np.column_stack([points.real, points.imag])
