"""Positions by Newton–Raphson with continuation."""

from __future__ import annotations

import numpy as np

from assur._check.constraints import Constraints
from assur._model.values import Array

# No round number, so that the steps of a round motion do not land on its singular position.
_LONGEST_MOVE = 0.0973
# A step this short may pass through a singularity: then it is a change point, not a near miss.
_CROSSING = 2e-5
_MOST_STEPS = 5_000


def correct(constraints: Constraints, q: Array, drivers: Array) -> Array:
    """Return the coordinates that meet the constraints near `q`; NaN where none are found."""
    q, rows = q.copy(), np.arange(len(q))
    for _ in range(12):
        residual = constraints.residual(q[rows], drivers[rows])
        change = constraints.jacobian(q[rows]).solve(residual[..., None]).reshape(len(rows), -1, 3)
        q[rows] -= change
        rows = rows[_extent(change, q[rows]) > 1e-8]
        if not rows.size:
            break
    q[rows] = np.nan
    return q


def follow(constraints: Constraints, q: Array, start: Array, end: Array) -> Array:
    """Carry each row of coordinates from the drivers' `start` to their `end`, all rows at once."""
    way = end - start
    q, done, step = q.copy(), np.zeros(len(q)), np.ones(len(q))
    tangent, sign, slopes = _bearings(constraints, q, way)
    for _ in range(_MOST_STEPS):
        rows = np.flatnonzero((done < 1) & (step > 1e-14))
        if not rows.size:
            break
        pace = _extent(tangent[rows], q[rows])
        ahead = np.minimum(done[rows] + np.minimum(step[rows], _LONGEST_MOVE / pace), 1.0)
        taken = ahead - done[rows]
        guess = q[rows] + tangent[rows] * taken[:, None, None]
        found = correct(constraints, guess, start[rows] + way[rows] * ahead[:, None])
        new = _bearings(constraints, found, way[rows])
        smooth = _extent(new[0] - tangent[rows], q[rows]) <= 0.25 * pace
        # Only the drivers that move the determinant bring a singular position nearer.
        change = taken * (slopes[rows] * way[rows]).sum(axis=1)
        nearby = np.abs(change) < _CROSSING * np.linalg.norm(slopes[rows], axis=1)
        crosses, foreseen = new[1] != sign[rows], change < -1
        short = taken * np.abs(way[rows]).max(axis=1) < _CROSSING
        good = smooth & (short | (crosses == foreseen) & (nearby | ~crosses))
        kept = rows[good]
        # An odd factor, so that retries do not land on the singular position itself.
        step[rows] = taken * np.where(good, 1.9, 0.37)
        q[kept], done[kept] = found[good], ahead[good]
        tangent[kept], sign[kept], slopes[kept] = (x[good] for x in new)
    q[done < 1] = np.nan
    return q


def _extent(change: Array, q: Array) -> Array:
    """Return each row's largest turn, or its largest move relative to how far out that link is."""
    moves = np.abs(change[..., :2]) / (1 + np.abs(q[..., :2]).max(axis=2, keepdims=True))
    return np.asarray(np.maximum(moves.max(axis=(1, 2)), np.abs(change[..., 2]).max(axis=1)))


def _bearings(constraints: Constraints, q: Array, way: Array) -> tuple[Array, Array, Array]:
    """Return the tangent, the determinant's sign, and for several drivers its relative slopes."""
    jacobian, drivers = constraints.jacobian(q), way.shape[1]
    rates = jacobian.solve(constraints.demand(np.eye(drivers)).T)
    (sign, size), slopes = jacobian.slogdet(), np.zeros(way.shape)
    for k in range(drivers if drivers > 1 else 0):
        rate = rates[..., k].reshape(q.shape)
        nudge = 1e-8 / np.abs(rate).max(axis=(1, 2))
        other, grown = constraints.jacobian(q + rate * nudge[:, None, None]).slogdet()
        slopes[:, k] = (sign * other * np.exp(grown - size) - 1) / nudge
    return (rates @ way[..., None]).reshape(q.shape), sign, slopes
