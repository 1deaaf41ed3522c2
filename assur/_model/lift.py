"""A follower's lift over one turn of its cam."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from assur._elementwise import stepwise
from assur._errors import ModelError
from assur._files import units
from assur._model import laws, values
from assur._model.pieces import Pieces
from assur._model.table import Curve, Table
from assur._model.table_units import unit_of_y
from assur._model.values import Array
from assur._plane import TURN, Scalar
from assur._units import System

Segment = tuple[str, float] | tuple[str, float, float]

_RAMP = 1 / 3
# Rounding must not pick the side of a segment's start.
_SLACK = 1e-12
# Of a table's height: rows that differ by less are level, but for rounding.
_LEVEL = 1e-9


@frozen
class Lift:
    """A lift that repeats with each turn: from segments that fill 360°, or from a `Table`.

    A segment is (law, angle, change) or ("dwell", angle), with a law of `Motion.between`. Angles
    are in rad, and a change in m, or in rad for a swinging follower. The changes sum to zero.

    A table has the lift over one turn, and the `unit` of its angle. A periodic spline goes through
    its points, so they must be smooth: the follower's acceleration is their second difference.
    Its `y_unit` is converted: an angle's always, and a length's if the mechanism has `units`.

    >>> from assur import Cam, Crank, Ground, Guide, Lift, Link, Mechanism, cam_profile, deg
    >>> lift = Lift([("cycloidal", deg(120), 0.01), ("dwell", deg(120)),
    ...              ("3-4-5", deg(120), -0.01)])
    >>> cam = Cam("O", "nose", "stem", "shaft", Link("valve"), lift, 0.03)
    >>> ground = Ground({"O": (0, 0)}, {"stem": Guide()})
    >>> valve = Mechanism(ground, [Crank("O", "A", Link("shaft", 0.03)), cam])
    >>> cam_profile(valve, "nose", steps=6).lift.round(6).to_list()[1:]  # at 60°, 120°, …
    [0.005, 0.01, 0.01, 0.01, 0.005]
    """

    segments: Sequence[Segment] | Table
    _spline: Any = field(init=False, default=None, eq=False, repr=False)
    _pieces: Pieces | None = field(init=False, default=None, eq=False, repr=False)
    # The lift's lowest value and its height above that.
    _lowest: Scalar = field(init=False, eq=False, repr=False)
    _height: Scalar = field(init=False, eq=False, repr=False)
    # A table's steepest slope on its dwells, as a share of its steepest of all.
    _ripple: float = field(init=False, default=0.0, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if isinstance(self.segments, Table):
            spline = _spline(self.segments)
            turns = spline.derivative().roots(extrapolate=False)
            levels = spline(np.append(turns[np.isfinite(turns)], spline.x[0]))
            values.settle(self, _spline=spline, _pieces=Pieces.of_spline(spline))
            values.settle(self, _ripple=_ripple_on_dwells(spline, np.ptp(levels)))
        else:
            values.instance(self.segments, (list, tuple), "Lift: segments", "a list, or a Table")
            segments = tuple(map(_checked, self.segments))
            values.settle(self, segments=segments)
            total, levels = sum(x[1] for x in segments), [*accumulate(x[2] for x in segments)]
            values.require(
                abs(total - TURN) < 1e-9,
                f"Lift: its segments' angles sum to {values.degrees(total)}; make that 360°, as "
                "with a dwell. They are in rad, as deg(120).",
            )
            values.require(
                abs(levels[-1]) <= 1e-9 * sum(abs(x[2]) for x in segments),
                "Lift: its changes must sum to zero, so that it repeats; a fall is negative.",
            )
        low, high = levels[0], levels[0]
        for level in levels:
            low, high = np.minimum(low, level), np.maximum(high, level)
        values.settle(self, _lowest=low, _height=high - low)

    def _in_units(self, system: System, kind: str, who: object) -> Lift:
        """Return this lift as an angle or a length, with a table's `y_unit` converted."""
        table = self.segments
        if not isinstance(table, Table) or (unit := unit_of_y(table.y_unit)) is None:
            return self
        if unit.kind != kind:
            raise ModelError(
                f'{who}: its lift is in "{unit.name}", which is no {kind}; correct y_unit=.'
            )
        if kind == "length" and system.name is None:
            Curve(table, (), None).check_unit(f"The lift of {who}", system, kind)
            return self
        return Lift(evolve(table, y=table.y * unit.size / system.size(kind), y_unit=None))

    def _states(self, angle: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        """Return the lift above its lowest, and its two derivatives by the angle."""
        with stepwise(angle):
            return self._by_laws(angle) if self._pieces is None else self._by_spline(angle)

    def _by_spline(self, angle: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        assert self._pieces is not None
        angle = angle - TURN * np.floor((angle - self._spline.x[0]) / TURN)
        return self._pieces(angle) - self._lowest, self._pieces(angle, 1), self._pieces(angle, 2)

    def _by_laws(self, angle: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        angle = angle - TURN * np.floor((angle + _SLACK) / TURN)
        lift, slope, bend = -self._lowest + 0 * angle, 0 * angle, 0 * angle
        for start, (law, span, change) in self._placed():
            if law != "dwell":
                rise, pace, gain = laws.rise(law, np.clip((angle - start) / span, 0, 1), _RAMP)
                rate = change / span * ((angle >= start - _SLACK) & (angle < start + span - _SLACK))
                lift, slope, bend = (
                    lift + change * rise,
                    slope + rate * pace,
                    bend + rate / span * gain,
                )
        return lift, slope, bend

    def _placed(self) -> list[tuple[Scalar, Any]]:
        """Return each segment after the angle at which it starts."""
        segments = [] if isinstance(self.segments, Table) else self.segments
        return list(zip(accumulate((x[1] for x in segments), initial=0.0), segments, strict=False))

    def _corners(self) -> list[tuple[Scalar, Scalar]]:
        """Return where the velocity may jump, with that jump."""
        placed, found = self._placed(), []
        slopes = [change / span if laws.runs_on(law) else None for _, (law, span, change) in placed]
        for i, (start, _) in enumerate(placed):
            before, after = (0.0 if x is None else x for x in (slopes[i - 1], slopes[i]))
            if slopes[i - 1] is not None or slopes[i] is not None:
                jump = after - before
                found.append((start, jump * (abs(jump) > 1e-9 * abs(after))))
        return found

    def _scan(self, sampled: Callable[[Array], Scalar] = np.asarray) -> Scalar:
        """Return rising angles over one turn that miss no feature. `sampled` may trace a series."""
        if isinstance(self.segments, Table):
            knots = self._spline.x
            return sampled(np.union1d(knots % TURN, np.linspace(0, TURN, 3600, endpoint=False)))
        shares = [np.linspace(0, 1 - 1e-9, 2 if x[0] == "dwell" else 601) for x in self.segments]
        u, owner = np.concatenate(shares), np.repeat(range(len(shares)), [*map(len, shares)])
        return sum(
            sampled(1.0 * (owner == i)) * start + sampled(u * (owner == i)) * span
            for i, (start, (_, span, _)) in enumerate(self._placed())
        )


def _checked(segment: Any) -> tuple[str, Scalar, Scalar]:
    form = '(law, angle, change) or ("dwell", angle)'
    if not isinstance(segment, tuple | list) or len(segment) not in (2, 3):
        raise ModelError(f"Lift: each segment must be {form}, not {segment!r}.")
    law, span = (
        values.text(segment[0], "Lift: a law"),
        values.positive(segment[1], "Lift: an angle"),
    )
    change = values.number(segment[2], "Lift: a change") if segment[2:] else None
    if law.lower() == "dwell":
        values.require(change is None or change == 0, "Lift: a dwell has no change; leave it out.")
        return "dwell", span, 0.0
    laws.named(law, "Lift")
    if change is None:
        raise ModelError(f'Lift: the segment "{law}" needs its change; write {form}.')
    return law, span, change


def _ripple_on_dwells(spline: Any, height: float) -> float:
    """Return the spline's steepest slope on its table's dwells, over its steepest of all.

    A dwell is three or more level rows. The spline is not quite flat between them.
    """
    knots = spline.x
    is_level = np.abs(np.diff(spline(knots))) <= _LEVEL * height
    is_dwell = is_level & (np.roll(is_level, 1) | np.roll(is_level, -1))
    # A cubic's slope is a parabola, so five points show its extreme closely enough.
    slopes = np.abs(spline(np.linspace(knots[:-1], knots[1:], 5), 1))
    return float(slopes[:, is_dwell].max(initial=0.0) / (slopes.max() or 1.0))


def _spline(table: Table) -> Any:
    from scipy.interpolate import CubicSpline

    if table.unit is None or (unit := units.named(table.unit)).kind != "angle":
        raise ModelError(
            'Lift: its table is over the cam\'s angle, so give it unit="deg" or "rad".'
        )
    x, y, steps = table.x * unit.size, table.y, np.diff(table.x) * unit.size
    # A last angle of 6.28 rad is the first one again.
    missing, rounding = TURN - np.ptp(x), min(steps[-1] / 4, 4e-3)
    if len(x) < 4 or not steps.all() or not -rounding < missing <= 2 * steps.max():
        raise ModelError(
            f"Lift: its table must have four or more different angles over one turn, and runs over "
            f"{values.degrees(np.ptp(x))}."
        )
    if missing < rounding:
        if abs(y[-1] - y[0]) > 1e-6 * np.ptp(y):
            raise ModelError("Lift: its table ends at another value than it starts; correct one.")
        x, y = x[:-1], y[:-1]
    return CubicSpline(np.append(x, x[0] + TURN), np.append(y, y[0]), bc_type="periodic")
