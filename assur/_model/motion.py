"""How a driver moves."""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import cmp_using, field, frozen
from numpy.typing import ArrayLike, NDArray

from assur._errors import ModelError
from assur._model import values
from assur._plane import TURN

MAX_POSITIONS = 10_000_000

Array = NDArray[np.float64]
_SAME = cmp_using(eq=np.array_equal, require_same_type=False)


@frozen(init=False, repr=False)
class Motion:
    """A driver's position, velocity and acceleration at a series of samples.

    `Motion(time, position, velocity, acceleration)` is a motion over time, from arrays; a single
    number stands for every sample. Units are s, and rad for a crank or m for a slider or cylinder.
    """

    time: Array | None = field(eq=_SAME, hash=False)
    position: Array = field(eq=_SAME, hash=False)
    velocity: Array = field(eq=_SAME, hash=False)
    acceleration: Array = field(eq=_SAME, hash=False)
    # The signed angle that a cycle turns through, its left-out end included.
    _span: float | None

    def __init__(
        self,
        time: ArrayLike | None,
        position: ArrayLike,
        velocity: ArrayLike,
        acceleration: ArrayLike,
        *,
        span: float | None = None,
    ) -> None:
        given = {"position": position, "velocity": velocity, "acceleration": acceleration}
        if time is not None:
            given["time"] = time
        columns = {name: _samples(column, name) for name, column in given.items()}
        lengths = {len(column) for column in columns.values()}
        if len(lengths - {1}) > 1:
            found = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
            raise ModelError(f"Motion: {found} values; give them all the same number.")
        columns = {name: np.broadcast_to(x, max(lengths)) for name, x in columns.items()}
        if time is not None and (back := np.flatnonzero(np.diff(columns["time"]) <= 0)).size:
            raise ModelError(f"Motion: time must rise, and does not after sample {back[0]}.")
        values.settle(self, **{"time": None, **columns}, _span=span)
        if span is not None:
            even = self.position[0] + np.linspace(0, span, len(self), endpoint=False)
            if np.abs(self.position - even).max() > 1e-9 * (abs(span) + abs(even[0])):
                raise ModelError("Motion: these positions are no cycle; call Motion.cycle anew.")

    @classmethod
    def at(
        cls, position: ArrayLike, velocity: ArrayLike = 0, acceleration: ArrayLike = 0
    ) -> Motion:
        """One state, or an array of states that are each solved on their own (rad or m, and s)."""
        return cls(None, position, velocity, acceleration)

    @classmethod
    def cycle(cls, speed: float, steps: int = 360, start: float = 0, *, turns: int = 1) -> Motion:
        """Whole turns of a crank at constant speed, the end point left out.

        Args:
            speed: rad/s; negative is clockwise, and 0 gives static forces counter-clockwise.
            steps: positions in each turn.
            start: the first angle (rad).
            turns: how many turns, as 2 for a four-stroke engine.
        """
        speed = values.number(speed, "Motion.cycle: speed")
        start = values.number(start, "Motion.cycle: start")
        steps = values.count(steps, "Motion.cycle: steps", MAX_POSITIONS)
        turns = values.count(turns, "Motion.cycle: turns", MAX_POSITIONS)
        total = values.count(steps * turns, "Motion.cycle: steps × turns", MAX_POSITIONS)
        span = TURN * turns * (-1 if speed < 0 else 1)
        turned = np.linspace(0, span, total, endpoint=False)
        time = np.abs(turned / speed) if speed else None
        return cls(time, start + turned, speed, 0, span=span)

    def __len__(self) -> int:
        return len(self.position)

    def __repr__(self) -> str:
        kind = "cycle" if self._span else "states" if self.time is None else "over time"
        ends = f"{self.position[0]:g} to {self.position[-1]:g}"
        return f"<Motion, {kind}: {len(self)} positions from {ends}>"


def _samples(given: Any, name: str) -> Array:
    what = f"Motion: {name}"
    if hasattr(given, "__len__") and getattr(given, "ndim", None) != 0 and len(given):
        values.count(len(given), f"{what}: the number of values", MAX_POSITIONS)
    try:
        column = np.atleast_1d(given)
    except ValueError:
        column = np.empty(0)
    if column.dtype.kind not in "iuf" or column.ndim != 1 or not column.size:
        raise ModelError(f"{what} must be a number or a flat, non-empty list of numbers.")
    if not np.isfinite(column).all():
        first = np.flatnonzero(~np.isfinite(column))[0]
        raise ModelError(f"{what} must be finite, and is {column[first]} at sample {first}.")
    return np.array(column, dtype=np.float64)
