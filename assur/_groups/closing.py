"""Newton's method on a group's loops: for many positions at once, or for one in a trace."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from assur._elementwise import is_traced, iterate
from assur._groups.tables import Table, columns_of, table
from assur._linear import solve
from assur._plane import Mask, Scalar, unit

if TYPE_CHECKING:
    from assur._groups.loops import Loops

_FROM_A_GUESS, _FROM_A_DRAWING = 12, 80
_LONGEST_STEP = 0.5
# After a Newton step this short, the next would be rounding.
_LAST_STEP = 1e-8
# A travel of this many sizes is on its way to infinity, between guides that turn parallel.
_FARTHEST = 1e6

# The links' angles and directions, the pairs' travels, and where these close the loops.
Closed = tuple[Table, Table, Table, Mask]


class Closing:
    """The loops on outer joints that are at `fixed`, from a close guess or a `rough` drawing."""

    def __init__(self, loops: Loops, fixed: Table, size: Scalar, rough: bool) -> None:
        self._loops, self._fixed, self._size, self._rough = loops, fixed, size, rough
        self._rounds, self._sets = _FROM_A_DRAWING if rough else _FROM_A_GUESS, loops.sets.shape[1]
        # Travels are in sizes.
        self._scale = table([1.0] * self._sets + [size] * len(loops.sliding), 1, float)

    def __call__(self, angles: Table, travels: Table) -> Closed:
        for each in filter(is_traced, (angles, travels, self._fixed, self._loops.arms, self._size)):
            angles, travels = (x if is_traced(x) else each.stacked(x[0]) for x in (angles, travels))
            return self._in_a_trace(angles, travels)
        loops, size, directions = self._loops, self._size, np.empty(angles.shape, complex)
        spread = size + np.abs(self._fixed).sum(axis=1)
        rows, closed = np.arange(len(angles)), np.zeros(len(angles), bool)
        for _ in range(self._rounds):
            directions[rows] = now = unit(angles[rows])
            miss = loops.miss(now, travels[rows], self._fixed[rows])
            worst = np.abs(miss).max(axis=1, initial=0)
            slid = np.abs(travels[rows]).sum(axis=1)
            noise = 2e-15 * (spread[rows] + slid)
            closed[rows], going = (worst <= noise) & (slid < _FARTHEST * size), worst > noise
            if not (rows := rows[going]).size:
                break
            change = self._step(now[going], travels[rows], miss[going], damped=True)
            angles[rows], travels[rows] = loops.changed(angles[rows], travels[rows], change)
        directions[~closed] = np.nan
        return angles, directions, travels, closed

    def _in_a_trace(self, angles: Table, travels: Table) -> Closed:
        loops = self._loops

        def improved(change: Sequence[Scalar]) -> tuple[list[Scalar], Mask]:
            turned, slid = loops.changed(angles, travels, angles.stacked(change))
            miss = loops.miss(directions := unit(turned), slid, self._fixed)
            step = self._step(directions, slid, miss, damped=self._rough)
            length = sum(columns_of(abs(step / self._scale)))
            return columns_of(step + angles.stacked(change)), length > _LAST_STEP

        change, unsettled = iterate(improved, [0.0] * self._scale.shape[1], self._rounds)
        angles, travels = loops.changed(angles, travels, angles.stacked(change))
        near = sum(columns_of(abs(travels))) < _FARTHEST * self._size
        closed = np.isfinite(sum(columns_of(angles))) & np.logical_not(unsettled) & near
        return angles, unit(angles) * np.where(closed, 1.0, np.nan), travels, closed

    def _step(self, directions: Table, travels: Table, miss: Table, damped: bool) -> Table:
        """Return Newton's step, or Levenberg's where that would leap, as on a singular position."""
        jacobian = self._loops.transposed_jacobian(directions, travels).swapaxes(1, 2)
        if self._loops.sliding.size:
            jacobian = jacobian * self._scale
        change = solve(jacobian, -miss[..., None])[..., 0]
        if not damped:
            return change * self._scale
        # Travels enter linearly, so only a turn can be too long.
        turn = abs(change[:, : self._sets]).max(axis=1, initial=0)
        worst = abs(miss).max(axis=1, initial=0) / self._size
        leaps = np.logical_not(turn <= np.minimum(_LONGEST_STEP, 3 * np.sqrt(worst)))
        if is_traced(leaps):
            return (
                np.where(leaps[:, None], self._damped(jacobian, miss, worst), change) * self._scale
            )
        if leaps.any():
            change[leaps] = self._damped(jacobian[leaps], miss[leaps], worst[leaps])
        return change * self._scale

    def _damped(self, jacobian: Table, miss: Table, worst: Table) -> Table:
        transposed = jacobian.swapaxes(1, 2)
        damping = (worst * (0.1 * self._size**2))[:, None, None] * np.eye(miss.shape[1])
        return solve(transposed @ jacobian + damping, -transposed @ miss[..., None])[..., 0]
