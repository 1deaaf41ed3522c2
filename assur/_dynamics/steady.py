"""Periodic running, by shooting: the speed at the first angle that is back a cycle later."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache

import numpy as np
from attrs import evolve

from assur._assembly import margins, wording
from assur._chain.kinematics import Drive
from assur._chain.schedule import Schedule
from assur._dynamics.finishing import solved
from assur._dynamics.integration import Integration
from assur._dynamics.machine import Efforts, Machine, make_machine
from assur._dynamics.mean_efforts import MeanEfforts
from assur._dynamics.record import Record
from assur._dynamics.starting import Start
from assur._dynamics.watches import GOAL
from assur._errors import ModelError, reworded
from assur._mechanism.door import keeping_warnings, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import all_but_one, make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._plane import TURN
from assur._result.result import Result
from assur._solver import verdict
from assur._solver.repeating import require_return
from assur._solver.solve import Solution, solve

_TOLERANCE = 1e-11
# A lap that takes this many times as long as at the mean speed has stalled.
_SLOWEST = 300


class Stall(ModelError):
    """The crank does not get round."""


@keeping_warnings
def steady(
    mechanism: Mechanism,
    efforts: Efforts,
    *,
    speed: float | None = None,
    turns: int = 1,
    steps: int = 360,
    start: float = 0,
    drivers: Mapping[str, Motion | float] | None = None,
) -> Result:
    """Find the periodic running of a crank under its effort, and return it solved by angle.

    The crank's true speed is `result.drive[name].velocity`, and means are over time.

    Args:
        efforts: as in `simulate`.
        speed: of several stable speeds, the one nearest this is taken (rad/s); by default the
            fastest. Where nothing depends on the speed and no net work is done, it is the mean.
        turns: in one cycle, as 2 for a four-stroke engine.
        steps: positions in each turn.
        start: the first angle (rad).
        drivers: positions at which any others are held.

    Raises:
        ModelError: the motor stalls, or the crank speeds up without end.

    >>> from assur import Crank, Ground, Link, Mechanism, Motor, Torque, steady
    >>> drum = Crank("O", "A", Link("drum", 0.1, inertia=0.5))
    >>> winch = Mechanism(Ground({"O": (0, 0)}), [drum], loads=[Torque("drum", -3)])
    >>> result = steady(winch, Motor.dc(stall_torque=12, free_speed=100))
    >>> print(result.drive["drum", "velocity"].mean().round(4))  # 100·(1 − 3/12)
    75.0
    """
    values.instance(mechanism, Mechanism, "steady: the first argument", "a Mechanism")
    speed = None if speed is None else values.number(speed, "steady: speed")
    if speed == 0:
        raise ModelError("steady: speed must not be zero; for rest positions use equilibria.")
    turns = values.count(turns, "steady: turns", values.MAX_POSITIONS)
    steps = values.count(steps, "steady: steps", values.MAX_POSITIONS)
    start = values.number(start, "steady: start")
    running = Running(cranked("steady", mechanism, efforts, drivers), speed, turns, start)
    solution = running.solution(running.periodic(), steps)
    verdict.judge(solution)
    return Result(mechanism, solution)


def cranked(who: str, mechanism: Mechanism, efforts: Efforts, drivers: object) -> Machine:
    driver, held = all_but_one(plan_of(mechanism), drivers, who)
    if not plan_of(mechanism).turns(driver):
        raise ModelError(f'{who} needs a crank, and "{driver}" cannot turn; use simulate.')
    return evolve(make_machine(who, mechanism, efforts, held), laps=True)


class Running:
    """A machine's laps of so many turns from one `angle`, near the speed at which it balances."""

    def __init__(self, machine: Machine, speed: float | None, turns: int, angle: float) -> None:
        self._machine, self._turns, self._angle = machine, turns, angle
        self._driver = next(iter(machine.efforts))
        self._sense = float(np.sign(speed or self._means(1.0).push()))
        self._span = self._sense * turns * TURN
        balances = self._means(self._sense).balances()
        self._neutral = balances is None
        if not (balances or speed):
            raise ModelError(
                f"{machine.who}: nothing here depends on the speed, so none is preferred. Give "
                "speed=, or a Motor whose torque falls with its speed."
            )
        found = np.abs(balances or [speed or 0.0])
        self._last = self._mean = float(
            found[np.abs(np.log(found / abs(speed))).argmin() if speed else -1]
        )
        self._start = Start(machine, {self._driver: (angle, self._sense * self._mean)})
        self._start.equations.motion.structure.runs += 1

    def periodic(self, flywheel: float = 0.0) -> Record:
        """Return the lap that repeats, with an inertia added on the crank (moment per rad/s²)."""
        lap = cache(lambda speed: self._lap(speed, flywheel))

        def gain(speed: float) -> float:
            return float(self._sense * lap(speed).state(np.array([lap(speed).end]))[1, 0] - speed)

        def lag(speed: float) -> float:
            return self._mean - abs(self._span) / lap(speed).end

        self._last = speed = _zero(lag if self._neutral else gain, self._last, not self._neutral)
        if self._neutral and abs(gain(speed)) > 1e-5 * speed:
            raise ModelError(
                f'{self._machine.who}: "{self._driver}" {"gains" if gain(speed) > 0 else "loses"} '
                "speed in each cycle, since neither its effort nor the loads depend on the speed. "
                "Give it a Motor whose torque falls with its speed."
            )
        return lap(speed)

    def solution(self, lap: Record, steps: int) -> Solution:
        cycle = Motion.cycle(self._sense, steps, self._angle, turns=self._turns)
        spans = {name: self._span * (name == self._driver) for name in self._machine.plan.drivers}

        def by_angle(schedule: Schedule) -> Schedule:
            own = schedule.drives[self._driver]
            drives = {
                **schedule.drives,
                self._driver: Drive(cycle.position, own.velocity, own.acceleration),
            }
            return evolve(schedule, drives=drives, spans=spans)

        return solved(lap, lap.when(cycle.position), by_angle)[0]

    def _means(self, sense: float) -> MeanEfforts:
        machine, cycle = self._machine, Motion.cycle(sense, 36, self._angle, turns=self._turns)
        schedule = make_schedule(machine.plan, {**machine.prescribed, self._driver: cycle})
        span = sense * self._turns * TURN
        solution = solve(machine.plan, evolve(machine.loading, applied={}), schedule)
        if error := verdict.assembly_error(solution):
            raise reworded(error, machine.who, "Steady running needs a crank that turns fully.")
        if error := verdict.locking_error(solution):
            raise reworded(error, machine.who, "")
        require_return(solution.loaded(machine.loading), machine.who)
        onwards = solution.on_line(machine.who, self._angle + 2 * span)
        return MeanEfforts(machine, onwards.loaded(machine.loading), span)

    def _lap(self, speed: float, flywheel: float) -> Record:
        x, settings = self._start.x.copy(), self._start.equations.settings
        x[2], x[settings["goal", ""]] = self._sense * speed, self._angle + self._span
        x[settings["flywheel", ""]] = flywheel
        duration = _SLOWEST * abs(self._span) / self._mean
        lap = Integration(self._start, x, duration, _TOLERANCE, "auto").run()
        if not lap.events or lap.events[-1].kind != GOAL:
            where = wording.angle(lap.state(np.array([lap.end]))[0, 0])
            raise Stall(
                f'{self._machine.who}: the motor stalls, with "{self._driver}" at {where}. It has '
                "enough on the mean, but not for the peak. Add a flywheel, or more torque."
                + self._machine.units_taken()
            )
        return lap


def fluctuation_of(lap: Record) -> float:
    """Return the fastest speed less the slowest, over their mean."""
    time = lap.way[0]
    sense = np.sign(lap.state(time[:1])[1, 0])
    slow = margins.least(lambda t: sense * lap.state(t)[1], time)
    fast = -margins.least(lambda t: -sense * lap.state(t)[1], time)
    return float(2 * (fast - slow) / (fast + slow))


def _zero(gain: Callable[[float], float], speed: float, of_laps: bool) -> float:
    """Return the speed that has no gain, by secants. Faster ones lose.

    `of_laps` says that the gain is what a lap adds to the speed.
    """
    from scipy.optimize import brentq

    speed, found = _getting_round(gain, speed)
    step = found
    for _ in range(100):
        if abs(found) <= 0.1 * _TOLERANCE * speed or abs(step) <= 1e-2 * _TOLERANCE * speed:
            return speed
        step = float(np.clip(step, -speed / 2, speed / 2))
        try:
            after = gain(speed + step)
        except ModelError:
            # No lap can overtake another. So if the very next one fails, all later ones would.
            least = abs(found) if of_laps else _TOLERANCE * speed
            if abs(step) <= least:
                raise
            step = np.sign(step) * max(abs(step) / 2, least)
            continue
        if after * found < 0:
            return float(brentq(gain, speed, speed + step, xtol=_TOLERANCE * speed))
        secant = step * after / (found - after) if abs(after) < abs(found) else 2 * step
        speed, found, step = speed + step, after, secant
    raise ModelError("steady: the speed does not settle; look at the run with simulate.")


def _getting_round(gain: Callable[[float], float], speed: float) -> tuple[float, float]:
    """Return a speed from which the crank gets round, and its gain."""
    try:
        return speed, gain(speed)
    except ModelError as error:
        for factor in (
            (1.1, 1.3, 2, 4, 10, 100) if isinstance(error, Stall) else (0.97, 0.9, 0.7, 0.4)
        ):
            with suppress(ModelError):
                return speed * factor, gain(speed * factor)
        raise
