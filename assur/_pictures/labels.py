"""Finding room for labels among the lines of a picture."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from attrs import frozen

from assur._pictures.symbols import Points

_DIRECTIONS = np.exp(1j * (np.pi / 4 + np.arange(16) * np.pi / 8))
_GAPS = np.array([6.0, 10.0, 15.0, 22.0, 32.0, 45.0, 62.0])
_NEEDS_LEADER = 20.0
# Where the ink is thicker than this, a part of it tells as much.
_MOST_DOTS = 1_000


@frozen
class Label:
    text: str
    at: complex
    size: float


def arrange(
    labels: Sequence[Label], strokes: Sequence[Points], low: complex, room: complex, scale: float
) -> list[tuple[complex, bool]]:
    """Return each label's offset in points, and whether it is far enough to need a leader.

    `low` and `room` are the picture's corner and size, and `scale` is points per unit.
    """
    ink = [np.zeros(0, complex)]
    for stroke in strokes:
        for a, b in pairwise((stroke[np.isfinite(stroke)] - low) * scale):
            ink.append(np.linspace(a, b, min(400, int(abs(b - a) / 2.5) + 1), endpoint=False))
    dots, room = np.concatenate(ink), room * scale
    gaps, towards = (x.ravel() for x in np.meshgrid(_GAPS, _DIRECTIONS, indexing="ij"))
    taken, found = np.empty((2, len(labels)), complex), list[tuple[complex, bool]]()
    for label in labels:
        lines = label.text.split("\n")
        half = label.size * complex(0.31 * max(map(len, lines)) + 0.12, 0.6 * len(lines))
        clear = (
            np.clip(towards.real * 1.5, -1, 1) * half.real
            + 1j * np.clip(towards.imag * 1.5, -1, 1) * half.imag
        )
        anchor = (label.at - low) * scale
        places = anchor + towards * gaps + clear
        near = dots[np.abs(dots - anchor) < _GAPS[-1] + 2 * abs(half)]
        near = near[:: 1 + len(near) // _MOST_DOTS]
        cost = (
            0.22 * gaps + 2.5 * _within(places[:, None] - near, half + 2 + 1.5j).sum(axis=1) ** 0.7
        )
        cost += 200 * ~_within(places - room / 2, room / 2 - half)
        centers, halves = taken[:, : len(found)]
        close = np.abs(centers - anchor) < _GAPS[-1] + 2 * abs(half) + np.abs(halves) + 2
        cost += 100 * _within(
            places[:, None] - centers[close], half + halves[close] + 1 + 0.5j
        ).sum(axis=1)
        best = int(cost.argmin())
        taken[:, len(found)] = places[best], half
        found.append((complex(places[best] - anchor), bool(gaps[best] > _NEEDS_LEADER)))
    return found


def _within(offsets: Points, half: complex | Points) -> Points:
    return np.asarray((np.abs(offsets.real) < half.real) & (np.abs(offsets.imag) < half.imag))
