"""Outlines of lines and arcs, as DXF has them: each corner with the bulge of the side after it.

A bulge is the tangent of a quarter of the side's turn, counter-clockwise; 0 is straight.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from assur._model.values import Array
from assur._pictures.symbols import Points, hull
from assur._plane import cross, dot

Corner = tuple[complex, float]
# Its start, its tangent there, and its end.
Arc = tuple[complex, complex, complex]
# From some values of a parameter to a curve's points and unit tangents.
Curve = Callable[[Array], tuple[Points, Points]]

_PROBES = np.linspace(0, 1, 33)
_MOST_TURN = np.pi / 2


def around(points: Points, margin: float) -> list[Corner]:
    """Return the outline that keeps this far outside the points' convex hull."""
    if len(corners := hull(points)) == 1:
        return [(corners[0] + side * margin, 1.0) for side in (1, -1)]
    if not margin:
        return [(corner, 0.0) for corner in corners]
    sides = np.roll(corners, -1) - corners
    outwards = -1j * sides / np.abs(sides)
    found: list[Corner] = []
    for corner, before, after in zip(corners, np.roll(outwards, 1), outwards, strict=True):
        turn = abs(np.angle(after / before))
        found += [(corner + margin * before, np.tan(turn / 4)), (corner + margin * after, 0.0)]
    return found


def depth(corners: Points, point: complex) -> float:
    """Return how far a point lies inside a polygon; negative outside."""
    starts, sides = corners - point, np.roll(corners, -1) - corners
    shares = np.clip(-dot(starts, sides) / np.maximum(np.abs(sides) ** 2, 1e-300), 0, 1)
    winding = np.arctan2(cross(starts, starts + sides), dot(starts, starts + sides)).sum()
    return float(np.abs(starts + shares * sides).min() * (1 if abs(winding) > np.pi else -1))


def fitted(curve: Curve, breaks: Sequence[float], marks: Array, tolerance: float) -> list[Corner]:
    """Return tangent arcs that keep within `tolerance` of a closed curve.

    The curve is smooth between its `breaks`. Where it jumps at one, as a cam's does while the
    roller swings round a corner, an arc bridges the jump. `marks` are probed besides even steps.
    """
    found: list[Corner] = []
    inside = 1e-10
    for start, end, following in zip(breaks, breaks[1:], [*breaks[1:-1], breaks[0]], strict=False):
        found += _split(curve, start + inside, end - inside, marks, tolerance)
        (last, first), (tangent, _) = curve(np.array([end - inside, following + inside]))
        if abs(first - last) > tolerance / 2:
            found.append(_arc(last, tangent, first))
    return found


def _split(
    curve: Curve, start: float, end: float, marks: Array, tolerance: float
) -> Iterator[Corner]:
    probes = np.union1d(
        start + (end - start) * _PROBES[:-1], marks[(marks > start) & (marks < end)]
    )
    points, tangents = curve(np.append(probes, end))
    # The probes may miss a little of the largest error, so it is kept to half.
    if np.abs(np.angle(tangents[1:] / tangents[:-1])).sum() < _MOST_TURN:
        for arcs in ([(points[0], tangents[0], points[-1])], _biarc(points, tangents)):
            if _miss(arcs, points) < tolerance / 2 and _arrives(arcs[-1], tangents[-1]):
                yield from (_arc(*each) for each in arcs)
                return
    if end - start < 1e-9:
        yield points[0], 0.0
        return
    for half in ((start, (start + end) / 2), ((start + end) / 2, end)):
        yield from _split(curve, *half, marks, tolerance)


def _biarc(points: Points, tangents: Points) -> list[Arc]:
    """Return two arcs of equal chord that meet both ends' tangents, and each other's."""
    start, chord = points[0], points[-1] - points[0]
    leaves, arrives = np.angle(tangents[[0, -1]] * np.conj(chord))
    joint = start + chord / 2 * (1 + 1j * np.tan((leaves - arrives) / 4))
    return [
        (start, tangents[0], joint),
        (joint, _end_tangent(start, tangents[0], joint), points[-1]),
    ]


def _end_tangent(start: complex, tangent: complex, end: complex) -> complex:
    return complex(np.exp(1j * (2 * np.angle(end - start) - np.angle(tangent))))


def _arrives(arc: Arc, tangent: complex) -> bool:
    return abs(_end_tangent(*arc) - tangent) < 1e-6


def _arc(start: complex, tangent: complex, end: complex) -> Corner:
    return start, float(np.tan(np.angle((end - start) * np.conj(tangent)) / 2))


def _miss(arcs: list[Arc], points: Points) -> float:
    """Return the largest distance of a point from the arc that it lies beside."""
    misses = []
    for start, tangent, end in arcs:
        chord, seen = (end - start) / tangent, (points - start) / tangent
        bend = 2 * chord.imag / (abs(chord) ** 2 or 1)
        misses.append((bend * np.abs(seen) ** 2 - 2 * seen.imag) / (1 + np.abs(bend * seen - 1j)))
    beyond = dot(points - arcs[0][2], points[-1] - points[0]) > 0
    return float(np.abs(np.where(beyond, misses[-1], misses[0])).max())
