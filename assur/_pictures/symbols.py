"""The textbook symbols, as outlines. `unit` is about a fiftieth of the picture's width."""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from assur._plane import cross

Points = NDArray[Any]

INK, BLUE, RED, GREEN, ORANGE, GREY = (
    "#1c2430",
    "#1f5fa8",
    "#c0392b",
    "#1e8449",
    "#d9770b",
    "#7a8490",
)


# With these dashes, in line widths, 27 curves can be told apart.
SERIES_DASHES = ((), (4, 2), (1, 1.6))
SERIES_COLORS = (BLUE, RED, GREEN, ORANGE, "#8e44ad", "#148f9b", GREY, "#8d5a2b", "#d4569b")


@frozen
class Style:
    """How an outline is painted: layer, line width in points, colour, and fill if it is closed."""

    layer: int
    width: float
    color: str = INK
    fill: str | None = None


STYLES = {
    "hatch": Style(1, 0.6),
    "frame": Style(1, 1.2),
    "support": Style(2, 1.2, fill="#ffffff"),
    "cam": Style(0, 1.6, fill="#f3e3c8"),
    "pitch": Style(4, 1.1, BLUE),
    "strand": Style(3, 1.6, "#8d5a2b"),
    "plate": Style(3, 2.0, fill="#c9d8ea"),
    "bar": Style(4, 2.4),
    "spring": Style(4, 1.2, GREEN),
    "block": Style(5, 1.5, fill="#eef1f5"),
    "rod": Style(6, 2.4),
    "center": Style(7, 0.7, fill="#ffffff"),
    "solid": Style(8, 0.4, fill=INK),
    "pin": Style(9, 1.4, fill="#ffffff"),
}


@frozen(eq=False)
class Glyph:
    style: str
    points: Points


def arc(
    center: complex, radius: float, start: float = 0.0, end: float = 2 * np.pi, steps: int = 24
) -> Points:
    return np.asarray(center + radius * np.exp(1j * np.linspace(start, end, steps + 1)))


def hull(points: Points) -> Points:
    """Return the corners of the convex hull: two for points in a line, one for a single place."""
    ordered = list(np.unique(points.astype(complex)))
    least = 1e-6 * abs(ordered[-1] - ordered[0]) ** 2
    corners: list[complex] = []
    for side in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for point in side:
            while len(chain) > 1 and cross(chain[-1] - chain[-2], point - chain[-2]) <= least:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return np.array(corners or ordered)


def body(outline: Points) -> list[Glyph]:
    return [Glyph("plate" if len(outline) > 2 else "bar", outline)]


def pin(at: complex, unit: float) -> list[Glyph]:
    return [Glyph("pin", arc(at, 0.48 * unit))]


def dot(at: complex, unit: float) -> list[Glyph]:
    return [Glyph("solid", arc(at, 0.27 * unit))]


def center_of_mass(at: complex, unit: float) -> list[Glyph]:
    radius = 0.5 * unit
    quarters = [np.append(arc(at, radius, x, x + np.pi / 2, 6), at) for x in (0, np.pi)]
    return [Glyph("center", arc(at, radius)), *(Glyph("solid", each) for each in quarters)]


def block(at: complex, axis: complex, unit: float) -> list[Glyph]:
    return [Glyph("block", at + axis * unit * np.array([-1.7 - 1j, 1.7 - 1j, 1.7 + 1j, -1.7 + 1j]))]


def barrel(at: complex, axis: complex, start: float, end: float, unit: float) -> list[Glyph]:
    side = 0.85j * unit
    tube = np.array([start - side, end - side, end + side, start + side])
    return [Glyph("bar", at + axis * np.array([0, start])), Glyph("block", at + axis * tube)]


def _hatching(start: complex, end: complex, side: complex, unit: float) -> list[Glyph]:
    feet = np.linspace(start, end, max(2, round(abs(end - start) / (0.55 * unit))) + 1)
    return [Glyph("hatch", np.array([foot, foot + side * unit * (0.7 - 0.5j)])) for foot in feet]


def support(at: complex, down: complex, unit: float) -> list[Glyph]:
    left, right = (at + down * unit * (1.9 + 1.7j * side) for side in (-1, 1))
    triangle = at + down * unit * np.array([0, 1.9 - 1.05j, 1.9 + 1.05j])
    ground = Glyph("frame", np.array([left, right]))
    return [Glyph("support", triangle), ground, *_hatching(left, right, down, unit)]


def rail(start: complex, end: complex, unit: float) -> list[Glyph]:
    axis = (end - start) / abs(end - start)
    ends = ((start, start + 2.6 * unit * axis), (end - 2.6 * unit * axis, end))
    below = -1j * axis if axis.real >= -1e-9 else 1j * axis
    hatches = [glyph for a, b in ends for glyph in _hatching(a, b, below, unit)]
    return [Glyph("frame", np.array([start, end])), *hatches]


def coil(unit: float) -> list[Glyph]:
    """Return a spring from x = 0 to 1, to be stretched to its length."""
    turns = np.linspace(0.31, 0.69, 16) + 0.8j * unit * (-1) ** np.arange(16)
    return [Glyph("spring", np.concatenate([[0, 0.297], turns, [0.703, 1]]))]


def spiral(at: complex, unit: float) -> list[Glyph]:
    return [Glyph("spring", at + np.linspace(0.5, 1.8, 73) * arc(0j, unit, 0, 6 * np.pi, 72))]


def series_style(number: int) -> tuple[str, tuple[float, ...]]:
    """Return a curve's colour and dashes."""
    lap, place = divmod(number, len(SERIES_COLORS))
    return SERIES_COLORS[place], SERIES_DASHES[lap % len(SERIES_DASHES)]
