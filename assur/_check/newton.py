"""Positions by Newton–Raphson with continuation."""

from __future__ import annotations

import numpy as np

from assur._check.constraints import Constraints
from assur._linear import solve
from assur._model.values import Array

_LONGEST_MOVE = 0.1
# A step this short may pass through a singularity: then it is a change point, not a near miss.
_CROSSING = 2e-5
_MOST_STEPS = 5_000


def correct(constraints: Constraints, q: Array, drivers: Array) -> Array:
    """Return the coordinates that meet the constraints near `q`; NaN where none are found."""
    q, rows = q.copy(), np.arange(len(q))
    for _ in range(12):
        residual = constraints.residual(q[rows], drivers[rows])
        change = solve(constraints.jacobian(q[rows]), residual[..., None]).reshape(len(rows), -1, 3)
        q[rows] -= change
        rows = rows[_extent(change, q[rows]) > 1e-8]
        if not rows.size:
            break
    q[rows] = np.nan
    return q


def follow(constraints: Constraints, q: Array, start: Array, end: Array) -> Array:
    """Carry each row of coordinates from the drivers' `start` to their `end`, all rows at once."""
    way = end - start
    length = np.abs(way).max(axis=1)
    q, done, step = q.copy(), np.zeros(len(q)), np.ones(len(q))
    tangent, sign = _tangent(constraints, q, way)
    for _ in range(_MOST_STEPS):
        rows = np.flatnonzero((done < 1) & (step > 1e-14))
        if not rows.size:
            break
        pace = _extent(tangent[rows], q[rows])
        step[rows] = np.minimum(step[rows], _LONGEST_MOVE / pace)
        ahead = np.minimum(done[rows] + step[rows], 1.0)
        guess = q[rows] + tangent[rows] * (ahead - done[rows])[:, None, None]
        found = correct(constraints, guess, start[rows] + way[rows] * ahead[:, None])
        new_tangent, new_sign = _tangent(constraints, found, way[rows])
        bend = _extent(new_tangent - tangent[rows], q[rows])
        short = (ahead - done[rows]) * length[rows] < _CROSSING
        good = (bend <= 0.25 * pace) & ((new_sign == sign[rows]) | short)
        kept = rows[good]
        # An odd factor, so that retries do not land on the singular position itself.
        step[rows] = (ahead - done[rows]) * np.where(good, 1.9, 0.37)
        q[kept], done[kept] = found[good], ahead[good]
        tangent[kept], sign[kept] = new_tangent[good], new_sign[good]
    q[done < 1] = np.nan
    return q


def _extent(change: Array, q: Array) -> Array:
    """Return each row's largest turn, or its largest move relative to how far out that link is."""
    moves = np.abs(change[..., :2]) / (1 + np.abs(q[..., :2]).max(axis=2, keepdims=True))
    return np.asarray(np.maximum(moves.max(axis=(1, 2)), np.abs(change[..., 2]).max(axis=1)))


def _tangent(constraints: Constraints, q: Array, way: Array) -> tuple[Array, Array]:
    jacobian = constraints.jacobian(q)
    tangent = solve(jacobian, constraints.demand(way)[..., None]).reshape(q.shape)
    return tangent, np.linalg.slogdet(jacobian)[0]
