"""The speeds at which a crank's effort meets its loads on the mean: where steady running may be."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from itertools import pairwise

import numpy as np

from assur._chain.kinematics import Drive
from assur._chain.loading import Loading
from assur._chain.reference import ROUNDING
from assur._chain.schedule import Schedule
from assur._dynamics.machine import Machine
from assur._errors import ModelError
from assur._model.motor import Motor
from assur._model.table import rows_beyond
from assur._model.values import Array
from assur._plane import TURN, Scalar, spread
from assur._solver.repeating import Readings, part_of_a_period, unfinished_periods
from assur._solver.solve import Solution

# In rad/s: the speeds at which the means are always taken, 11% apart. A low-slip motor has all its
# torque within less than that, so peaks are first sought at speeds 0.1% apart, at a few angles.
_SPEEDS, _CLOSE_SPEEDS = np.geomspace(1e-4, 1e5, 200), np.geomspace(1e-4, 1e5, 20_000)
# Those angles, as shares of the cycle. Being uneven, they do not all fall on dead centres.
_PROBES = np.array([0.09, 0.3, 0.68])
# Of a noisy table, only so many of the highest peaks and of the lowest dips are looked at.
_MOST_PEAKS = 100
# Angles in a turn and at most: at every speed, and at one speed for the loads' narrow peaks.
_COARSE, _FINE = (120, 1_500), (36_000, 72_000)


class MeanEfforts:
    """A machine at constant speeds. `cycle` has its assembly over the `span`, and the next."""

    def __init__(self, machine: Machine, cycle: Solution, span: float) -> None:
        self._machine, self._cycle, self._span = machine, cycle, span
        self._driver = next(iter(machine.efforts))
        self._angles, self._missed = self._spaced(*_COARSE), np.zeros((3, 1))
        self._error: ModelError | None = None

    def push(self) -> float:
        """Return the way that the effort, or with none the loads, would turn the crank."""
        given, needed, noise = np.nansum(self._means(_SPEEDS[0] * np.array([1, -1])), axis=1)
        return next((float(np.sign(x)) for x in (given, -needed) if abs(x) > noise), 1.0)

    def balances(self) -> list[float] | None:
        """Return the speeds above which the loads win, and below which the effort does.

        None if neither depends on the speed.
        """
        speeds = self._speeds
        surplus, noise = self._surplus(speeds)
        if np.isnan(surplus).all():
            raise ModelError(f"{self._machine.who}: {self._error}")
        usual = speeds[[np.nanargmin(np.abs(np.log(np.abs(speeds))) + 0 * surplus)]]
        self._require_repetition(usual[0])
        missed = self._means(usual, self._spaced(*_FINE)) - self._means(usual)
        self._missed = np.nan_to_num(missed) * [[1], [1], [0]]
        surplus += (self._missed[0] - self._missed[1]) * np.sign(self._span)
        if (np.abs(surplus - surplus[0]) <= noise + noise[0]).all():
            # A small surplus may be the samples' own, and is left to a lap to judge.
            given, needed, inertial, _ = self._efforts(speeds[:1], self._spaced(*_FINE))
            if abs(surplus[0]) > 0.02 * np.nanmean(np.abs(given - needed + inertial)) + noise[0]:
                raise ModelError(self._no_balance(surplus[0] > 0))
            return None
        if not (surplus > noise).any():  # the range in which a motor copes may be narrow
            best = speeds[np.nanargmax(surplus - noise)] * np.linspace(0.9, 1.1, 41)
            surplus, noise = self._surplus(speeds := best)
        gains = surplus > noise
        loses = np.flatnonzero(gains | ~(surplus >= -noise))
        ends = [(a, b) for a, b in pairwise(loses) if gains[a] and not gains[b]]
        if not ends:
            raise ModelError(self._no_balance(bool(gains.any())))
        return [self._between(speeds[a], speeds[b]) for a, b in ends]

    @cached_property
    def _speeds(self) -> Array:
        """The crank's speeds to search, from the slowest: with the curves' own landmarks."""
        sense, source = np.sign(self._span), self._machine.efforts[self._driver]
        own = source._landmarks() / source.ratio * sense if isinstance(source, Motor) else _SPEEDS
        close = np.union1d(_CLOSE_SPEEDS, own[own > _SPEEDS[0]])
        close, surplus, noise = self._at_a_few_angles(close * sense)
        rises = np.diff(surplus)
        changes = np.flatnonzero(np.abs(rises) > noise[1:])
        turns = changes[1:][np.diff(np.sign(rises[changes])) != 0]
        turns = turns[np.argsort(surplus[turns])]
        # Where a table ends, so do the speeds that have a value.
        marks = [close[:1], close[-1:], close[turns[:_MOST_PEAKS]], close[turns[-_MOST_PEAKS:]]]
        return np.asarray(np.union1d(_SPEEDS, np.abs(np.concatenate(marks))) * sense)

    def _at_a_few_angles(self, speeds: Array) -> tuple[Array, Array, Array]:
        """Return the speeds that the tables cover, and there the surplus and its rounding."""
        angles = self._cycle.places[0] + self._span * _PROBES
        while speeds.size:
            try:
                efforts = self._efforts(speeds, angles)
            except ModelError as error:
                beyond = spread(rows_beyond(error), len(speeds) * len(angles))
                beyond = beyond.reshape(len(speeds), -1).any(axis=1)
                speeds = speeds[~beyond] if beyond.any() else speeds[:0]
            else:
                given, needed, inertial, noise = np.nan_to_num(efforts).mean(axis=2)
                return speeds, (given - needed + inertial) * np.sign(self._span), noise
        return speeds, speeds, speeds

    def _spaced(self, per_turn: int, most: int) -> Array:
        """Off the whole degrees, on which change points and steps tend to lie."""
        count = min(most, round(per_turn * abs(self._span) / TURN * self._machine.plan.fastest))
        return np.asarray(self._cycle.places[0] + self._span * (np.arange(count) + 0.382) / count)

    def _between(self, low: float, high: float) -> float:
        for _ in range(3):
            speeds = np.linspace(low, high, 12)
            gains = np.append(self._surplus(speeds[1:-1])[0] > 0, False)
            low, high = speeds[gains.argmin() : gains.argmin() + 2]
        return low

    def _no_balance(self, gains: bool) -> str:
        machine, name = self._machine, self._driver
        if gains:
            return (
                f'{machine.who}: "{name}" speeds up without end. Give it a Motor whose torque '
                "falls with its speed, or a load that rises with it."
            )
        given, needed, _ = self._means(self._speeds) * np.sign(self._span)
        best = np.nanargmax(given - needed)
        if given[best] < 0:
            way = (
                "clockwise; give the Motor a negative"
                if self._span < 0
                else "counter-clockwise; give the Motor a positive"
            )
            return f'{machine.who}: the effort works against "{name}" turning {way} ratio.'
        gives, take = (machine.plan.units.shown(x[best], "moment") for x in (given, needed))
        return (
            f'{machine.who}: the motor stalls. At best it gives "{name}" {gives}, and the loads '
            f"then take {take} on the mean. Choose a stronger motor, or a larger ratio."
            + machine.units_taken()
        )

    def _surplus(self, speeds: Array) -> tuple[Array, Array]:
        given, needed, noise = self._means(speeds)
        return (given - needed) * np.sign(self._span), noise

    def _means(self, speeds: Array, angles: Array | None = None) -> Array:
        """Return the mean effort given, that needed, and their rounding; NaN beyond a table."""
        try:
            given, needed, inertial, noise = self._efforts(
                speeds, self._angles if angles is None else angles
            )
        except ModelError as error:
            self._error = self._error or error
            if len(speeds) == 1:
                return np.full((3, 1), np.nan)
            return np.hstack([self._means(x) for x in np.array_split(speeds, 2)])
        # The links' own inertia does no work over a cycle, though its samples may seem to.
        means = np.ma.masked_invalid([given, needed - inertial, noise]).mean(axis=2)
        return np.asarray(means.filled(np.nan) + self._missed)

    def _states(self, speeds: Array, angles: Array) -> Solution:
        """Return the machine at each speed, and at that in each angle."""
        at, speed = np.tile(angles, len(speeds)), np.repeat(speeds, len(angles))
        zeros, held = np.zeros(len(at)), self._cycle.schedule.positions
        drives = {name: Drive(x[0] + zeros, zeros, zeros) for name, x in held.items()}
        drives[self._driver] = Drive(at, speed, zeros)
        return self._cycle.at(at, Schedule(drives, anchored=True))

    @np.errstate(all="ignore")
    def _efforts(self, speeds: Array, angles: Array) -> list[Array]:
        """Return by speed and angle the effort given, that needed, inertia's part, and rounding."""
        machine, name, count = self._machine, self._driver, len(speeds) * len(angles)
        states = self._states(speeds, angles)
        speed = states.schedule.drives[name].velocity
        source, function = machine.efforts[name], machine.functions().get(name)
        given = states.evaluate(*function) if function else source
        if isinstance(source, Motor):
            given = source._effort(given, np.sign(speed), 0.0, machine.plan.units)
        coasting = states.loaded(Loading(0j)).forces
        found: list[Scalar] = [given, states.forces.effort(name), coasting.effort(name)]
        rounding = ROUNDING * sum(map(np.abs, found)) + states.forces.rounding * machine.plan.extent
        return [spread(x, count).reshape(len(speeds), -1) for x in (*found, rounding)]

    def _require_repetition(self, speed: float) -> None:
        try:
            (given, needed, inertial, noise), later = (
                self._efforts(np.array([speed]), self._angles + x) for x in (0, self._span)
            )
        except ModelError:  # loads that are given for this cycle only
            return
        miss, scale = (
            np.abs(later[0] - given) + np.abs(later[1] - needed),
            np.abs([given, needed, inertial]).sum(axis=0),
        )
        if np.nanmean(miss) > 1e-6 * np.nanmean(scale) + np.nanmean(noise):
            raise ModelError(
                f"{self._machine.who}: the loads differ in the next cycle. Give their whole "
                "period, as turns=2 for a four-stroke engine."
            )
        # Two cycles may be alike and a later one not, as where a punch strikes every fourth turn.
        first, last = (
            self._periodic_readings(speed, self._angles[:1] + x) for x in (0, self._span)
        )
        if unfinished := unfinished_periods(first, last):
            raise ModelError(
                f"{self._machine.who}: {part_of_a_period(*unfinished[0])} Give the whole period "
                "with turns=."
            )

    @np.errstate(all="ignore")
    def _periodic_readings(self, speed: float, angles: Array) -> Readings:
        """Return how the loads and the effort read their periodic tables."""
        states = self._states(np.array([speed]), angles)
        with suppress(ModelError):  # a load that is known at the samples only
            _ = states.actions
            if function := self._machine.functions().get(self._driver):
                states.evaluate(*function)
        return states.periodic
