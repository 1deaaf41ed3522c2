"""How a driver moves."""

from __future__ import annotations

from os import PathLike
from typing import Literal

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike

from assur._errors import ModelError
from assur._files import recording
from assur._files.columns import Sheet
from assur._model import values
from assur._model.timing import SAME_TIME, Move, states_at
from assur._model.values import MAX_POSITIONS, SAME_ARRAY, Array
from assur._plane import TURN, deg, spread
from assur._units import System


@frozen(init=False, repr=False)
class Motion:
    """A driver's position, velocity and acceleration at a series of samples.

    `Motion(time, position, velocity, acceleration)` is a motion over time, from arrays; a single
    number stands for every sample. Units are s, and rad for a crank or m for a slider or cylinder.

    >>> import assur, numpy as np
    >>> t = np.linspace(0, 2, 5)
    >>> assur.Motion(t, position=t**2, velocity=2 * t, acceleration=2).acceleration.tolist()
    [2.0, 2.0, 2.0, 2.0, 2.0]
    """

    time: Array | None = field(eq=SAME_ARRAY, hash=False)
    position: Array = field(eq=SAME_ARRAY, hash=False)
    velocity: Array = field(eq=SAME_ARRAY, hash=False)
    acceleration: Array = field(eq=SAME_ARRAY, hash=False)
    # The signed angle that a cycle turns through, its left-out end included.
    _span: float | None = field(alias="_span")
    # Whether the positions are angles or lengths, if a file has said so.
    _is_angle: bool | None = field(alias="_is_angle")
    # Whether a file's lengths, which are in m, were joined to some that were typed.
    _mixed: bool = field(alias="_mixed", eq=False)
    # The stretches that follow a law. A changed copy has none.
    _moves: tuple[Move, ...] = field(init=False, eq=False)

    def __init__(
        self,
        time: ArrayLike | None,
        position: ArrayLike,
        velocity: ArrayLike,
        acceleration: ArrayLike,
        *,
        _span: float | None = None,
        _is_angle: bool | None = None,
        _mixed: bool = False,
    ) -> None:
        given = {"position": position, "velocity": velocity, "acceleration": acceleration}
        if time is not None:
            given["time"] = time
        columns = {name: values.column(column, f"Motion: {name}") for name, column in given.items()}
        lengths = {len(column) for column in columns.values()}
        if len(lengths - {1}) > 1:
            found = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
            raise ModelError(f"Motion: {found} values; give them all the same number.")
        columns = {name: spread(x, max(lengths)) for name, x in columns.items()}
        if time is not None and (back := columns["time"][1:] <= columns["time"][:-1]).any():
            raise ModelError(f"Motion: time must rise, and does not after sample {back.argmax()}.")
        values.settle(self, **{"time": None, **columns}, _moves=())
        values.settle(self, _span=_span, _is_angle=_is_angle, _mixed=_mixed)
        if (span := _span) is not None:
            even = self.position[0] + np.linspace(0, span, len(self), endpoint=False)
            if np.abs(self.position - even).max() > 1e-9 * (abs(span) + abs(even[0])):
                raise ModelError("Motion: these positions are no cycle; call Motion.cycle anew.")

    @classmethod
    def at(
        cls, position: ArrayLike, velocity: ArrayLike = 0, acceleration: ArrayLike = 0
    ) -> Motion:
        """One state, or an array of states that are each solved on their own (rad or m, and s).

        >>> import assur, assur_library
        >>> result = assur_library.four_bar(crank=0.1).solve(assur.Motion.at(0, velocity=10))
        >>> round(result.points["A", "vy"].item(), 6)  # ω·r
        1.0
        """
        return cls(None, position, velocity, acceleration)

    @classmethod
    def cycle(cls, speed: float, steps: int = 360, start: float = 0, *, turns: int = 1) -> Motion:
        """Whole turns of a crank at constant speed, the end point left out.

        Args:
            speed: rad/s; negative is clockwise, and 0 gives static forces counter-clockwise.
            steps: positions in each turn.
            start: the first angle (rad).
            turns: how many turns, as 2 for a four-stroke engine.

        >>> import assur
        >>> assur.Motion.cycle(assur.rpm(60), steps=4).time.round(6).tolist()
        [0.0, 0.25, 0.5, 0.75]
        """
        speed = values.number(speed, "Motion.cycle: speed")
        start = values.number(start, "Motion.cycle: start")
        steps = values.count(steps, "Motion.cycle: steps", MAX_POSITIONS)
        turns = values.count(turns, "Motion.cycle: turns", MAX_POSITIONS)
        total = values.count(steps * turns, "Motion.cycle: steps × turns", MAX_POSITIONS)
        span = TURN * turns * (-1 if speed < 0 else 1)
        # By way of degrees, so that a sample at 120° is deg(120) to the last bit, at any steps.
        turned = deg(np.arange(total) * (-360.0 if speed < 0 else 360.0) / steps) + 0.0
        time = np.abs(turned / speed) if speed else None
        motion = cls(time, start + turned, speed, 0)
        values.settle(motion, _span=span)  # past the check of a span, which these positions pass
        return motion

    @classmethod
    def between(
        cls,
        start: float,
        end: float,
        duration: float,
        law: str = "cycloidal",
        steps: int = 100,
        *,
        ramp: float = 1 / 3,
    ) -> Motion:
        """A move from `start` to `end` (rad or m) in `duration` (s), both ends included.

        Args:
            law: "cycloidal", "harmonic", "3-4-5", "modified sine", "modified trapezoid",
                "constant acceleration" or "trapezoidal", all from rest to rest; or
                "constant velocity", which is at speed from end to end.
            steps: equal steps of time, so there is one position more.
            ramp: the share of the time in which the trapezoidal law speeds up, at most 0.5.

        >>> import assur
        >>> move = assur.Motion.between(0, 0.5, duration=2, law="cycloidal", steps=4)
        >>> move.velocity.round(6).tolist()  # at most twice the mean
        [0.0, 0.25, 0.5, 0.25, 0.0]
        """
        start = values.number(start, "Motion.between: start")
        end = values.number(end, "Motion.between: end")
        duration = values.positive(duration, "Motion.between: duration")
        if not 0 < values.number(ramp, "Motion.between: ramp") <= 0.5:
            raise ModelError(f"Motion.between: ramp must be above 0 and at most 0.5, not {ramp}.")
        steps = values.count(steps, "Motion.between: steps", MAX_POSITIONS)
        move, u = Move(start, end, duration, law, steps, ramp), np.linspace(0, 1, steps + 1)
        motion = cls(u * duration, *move.states(u))
        values.settle(motion, _moves=(move,))
        return motion

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        time: str | int | None = None,
        position: str | int | None = None,
        *,
        unit: str | float | None = None,
        smoothing: float | Literal["auto"] = 0,
        steps: int | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Motion:
        """Read time and position from a CSV, TSV or xlsx file of up to 20 MB, into s and rad or m.

        Args:
            time, position: column names, or numbers from 0; by default the first two numeric ones.
            unit: of the position, unless its heading states it, as "deg" or "mm". A mechanism takes
                a length in its own `units`. Or a factor, as 1 to keep the numbers as written.
            smoothing: the RMS noise in the positions, in the file's units, or "auto" to estimate
                it. With 0 the spline that gives the rates passes through every point.
            steps: equal steps of time, in place of the file's own times.
            sheet, decimal, encoding: settle what a file leaves open.

        >>> import assur, pathlib
        >>> rows = ["time [s],travel [mm]", *(f"{t},{50 * t}" for t in range(6))]
        >>> _ = pathlib.Path("run.csv").write_text("\\n".join(rows))
        >>> assur.Motion.read("run.csv").velocity.round(6).tolist()  # m/s
        [0.05, 0.05, 0.05, 0.05, 0.05, 0.05]
        """
        noise: float | None = None
        if not (isinstance(smoothing, str) and smoothing == "auto"):
            noise = values.non_negative(smoothing, 'Motion.read: smoothing, unless it is "auto",')
        times, found, factor, is_angle = recording.read(
            Sheet(path, sheet, encoding, decimal), time, position, unit
        )
        at = times
        if steps is not None:
            at = np.linspace(
                at[0], at[-1], values.count(steps, "Motion.read: steps", MAX_POSITIONS) + 1
            )
        rates = (factor * x for x in recording.differentiate(times, found, noise, at))
        return cls(at, *rates, _is_angle=is_angle)

    def then(self, other: Motion) -> Motion:
        """Return this motion followed by another, which must start where and as this one ends.

        The shared position keeps the larger of its two accelerations, so that no peak is lost.

        >>> from assur import Motion
        >>> trip = Motion.between(0, 1, 2, steps=2).then(Motion.between(1, 0.5, 2, steps=2))
        >>> trip.position.round(6).tolist()
        [0.0, 0.5, 1.0, 0.75, 0.5]
        """
        values.instance(other, Motion, "Motion.then: the next motion", "a Motion")
        if self.time is None and len(self) == 1 and not self._span:
            return evolve(self, time=0.0).then(other)
        if self.time is None or other.time is None or self._span or other._span:
            raise ModelError("Motion.then joins motions over time, as from Motion.between.")
        for name in ("position", "velocity"):
            first, second = getattr(self, name), getattr(other, name)
            least = np.ptp(self.position) / (np.ptp(self.time) or 1) * (name == "velocity")
            if abs(first[-1] - second[0]) > 1e-9 * max(
                np.abs(np.append(first, second)).max(), least
            ):
                raise ModelError(
                    f"Motion.then: the {name} would jump from {first[-1]:g} to {second[0]:g}; "
                    "start each motion as the one before it ends."
                    + " A file's lengths are in m, unless it is read with unit=1."
                    * (False in (self._is_angle, other._is_angle))
                )
        shared = max(self.acceleration[-1], other.acceleration[0], key=abs)
        joined = Motion(
            np.append(self.time, other.time[1:] - other.time[0] + self.time[-1]),
            np.append(self.position, other.position[1:]),
            np.append(self.velocity, other.velocity[1:]),
            np.concatenate([self.acceleration[:-1], [shared], other.acceleration[1:]]),
            _is_angle=other._is_angle if self._is_angle is None else self._is_angle,
            _mixed=self._mixed
            or other._mixed
            or {self._is_angle, other._is_angle} == {False, None},
        )
        later = (evolve(move, row=move.row + len(self) - 1) for move in other._moves)
        values.settle(joined, _moves=(*self._moves, *later))
        return joined

    def dwell(self, duration: float, steps: int | None = None) -> Motion:
        """Return this motion followed by a rest of `duration` (s), in `steps` steps of time.

        By default they are as long as this motion's last step; after `Motion.at` there are 100.

        >>> from assur import Motion
        >>> late = Motion.at(1).dwell(2, steps=2).then(Motion.between(1, 2, 3, steps=2))
        >>> late.time.tolist(), late.position.round(6).tolist()
        ([0.0, 1.0, 2.0, 3.5, 5.0], [1.0, 1.0, 1.0, 1.5, 2.0])
        """
        duration = values.positive(duration, "Motion.dwell: duration")
        if steps is None and self.time is not None and len(self) > 1:
            steps = max(1, round(duration / (self.time[-1] - self.time[-2])))
        here = self.position[-1]
        rest = Motion.between(here, here, duration, steps=100 if steps is None else steps)
        values.settle(rest, _is_angle=self._is_angle)
        return self.then(rest)

    def _states_at(self, time: Array) -> Array:
        """Return position, velocity and acceleration at any times; before and after, at rest."""
        assert self.time is not None
        if self._span:
            start, speed = self.position[0], self.velocity[0]
            runs = np.abs(time - self._end / 2) <= self._end * (0.5 + SAME_TIME)
            return np.array([start + speed * np.clip(time, 0, self._end), speed * runs, 0 * time])
        states = np.array([self.position, self.velocity, self.acceleration])
        return states_at(self.time, states, self._moves, time)

    @property
    def _end(self) -> float:
        """The time at which a motion over time ends; for a cycle, that of its left-out end."""
        assert self.time is not None
        return float(self._span / self.velocity[0] if self._span else self.time[-1])

    def _in_units(self, system: System) -> Motion:
        """Return this motion with a file's lengths, which are kept in m, in a system's unit."""
        if self._is_angle is not False or system.is_si:
            return self
        if self._mixed:
            raise ModelError(
                "A motion joins lengths from a file, which are in m, to others that may be in "
                f"{system.label('length')}. Read the file with a factor to those, as unit=1."
            )
        states = (x / system.length for x in (self.position, self.velocity, self.acceleration))
        return Motion(self.time, *states)

    @property
    def _turns(self) -> int:
        """A cycle's whole turns; 0 for any other motion."""
        return round(abs(self._span or 0) / TURN)

    __reduce__ = values.reduce_read_only

    @property
    def _follows_laws(self) -> bool:
        """Whether every stretch of it is a move or a dwell, and none is from data."""
        return sum(move.steps for move in self._moves) == len(self) - 1

    def __len__(self) -> int:
        return len(self.position)

    def __repr__(self) -> str:
        kind = "cycle" if self._span else "states" if self.time is None else "over time"
        ends = f"{self.position[0]:g} to {self.position[-1]:g}"
        return f"<Motion, {kind}: {len(self)} positions from {ends}>"
