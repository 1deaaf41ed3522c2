"""Flywheel sizing: by Wittenbauer's method, or from a motor's steady running."""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd
from attrs import evolve, field, frozen

from assur._analysis.requests import whole
from assur._chain.kinematics import Drive
from assur._chain.totals import kinetic_energy
from assur._dynamics.failures import NoInertia
from assur._dynamics.machine import Efforts
from assur._dynamics.steady import Running, Stall, cranked, fluctuation_of
from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN
from assur._result.between import require_agreement
from assur._result.frames import index_of, series_of
from assur._result.result import Result
from assur._solver import verdict
from assur._solver.repeating import require_return
from assur._solver.solve import Solution
from assur._text import printable
from assur._units import System

_STEPS_PER_TURN = 3_600
# The added inertia (as moment per rad/s²), the fluctuation, the mean moment, and the speeds.
Found = tuple[float, float, float, Array]


@frozen(eq=False, repr=False)
class Flywheel:
    """The outcome of `flywheel`.

    Attributes:
        inertia: to add on the crank (kg·m²); 0 if the mechanism already runs evenly enough.
        fluctuation: (fastest − slowest) / their mean, with that inertia.
        motor_moment: the constant moment that keeps the mean speed, or a motor's mean (N·m).
        speed: the crank's true speed at each position of the result (rad/s).
    """

    inertia: float
    fluctuation: float
    motor_moment: float
    speed: pd.Series[float]
    _units: System = field(alias="_units")

    def __repr__(self) -> str:
        shown = self._units.shown
        return printable(
            f"Flywheel(inertia={shown(self.inertia, 'inertia')}, "
            f"fluctuation={self.fluctuation:.6g}, "
            f"motor_moment={shown(self.motor_moment, 'moment')})"
        )


def flywheel(
    result: Result,
    fluctuation: float | None = None,
    *,
    inertia: float | None = None,
    motor: Efforts | None = None,
) -> Flywheel:
    """Size the flywheel that holds a cycle's speed within a `fluctuation`, such as 0.05.

    Given its `inertia` (kg·m², on the crank) instead, find the fluctuation.

    With no `motor`, the motor gives a constant moment, the cycle's speed is the mean of the fastest
    and the slowest, and loads and friction keep the values that they have at that speed. With a
    `Motor`, the machine runs as in `steady`. A result of `steady` brings its own motor.

        flywheel(result, 0.05, motor=Motor.dc(1.2, rpm(3000), inertia=2e-5, ratio=30)).inertia
    """
    solution = solution_of(result, "flywheel")
    driver, schedule = solution.only_driver("flywheel"), solution.schedule
    if (fluctuation is None) == (inertia is None):
        raise ModelError("flywheel: give either the fluctuation to keep, or the inertia= at hand.")
    if fluctuation is not None and not 0 < values.number(fluctuation, "flywheel: fluctuation") < 2:
        raise ModelError("flywheel: fluctuation is a ratio between 0 and 2, as 0.05 for 5%.")
    added = None
    if inertia is not None:
        added = values.non_negative(inertia, "flywheel: inertia") * solution.plan.units.inertial
    if not (schedule.spans and schedule.drives[driver].velocity[0]):
        raise ModelError("flywheel needs whole turns at a speed; solve Motion.cycle(speed).")
    if motor is None and schedule.run:
        motor = schedule.run.efforts
    if motor is None:
        found = _at_a_constant_moment(whole(result, "flywheel"), fluctuation, added)
    else:
        found = _with_a_motor(result, motor, fluctuation, added)
    added, reached, moment, speeds = found
    series, units = series_of(index_of(solution), speeds, "speed"), solution.plan.units
    series.attrs["kind"] = "angular velocity"
    return Flywheel(float(added) / units.inertial, float(reached), float(moment), series, units)


def _with_a_motor(
    result: Result, motor: Efforts, fluctuation: float | None, added: float | None
) -> Found:
    from scipy.optimize import brentq

    solution = solution_of(result, "flywheel")
    driver, schedule = solution.driver, solution.schedule
    held = {name: x[0] for name, x in schedule.positions.items() if name != driver}
    drive, turns = schedule.drives[driver], round(abs(schedule.spans[driver]) / TURN)
    machine = cranked("flywheel", result.mechanism, motor, held)
    running = Running(machine, drive.velocity.mean(), turns, drive.position[0])
    periodic = cache(running.periodic)

    def spare(added: float) -> float:
        """It is nearly straight in the inertia."""
        assert fluctuation
        try:
            return 1 / max(fluctuation_of(periodic(added)), 1e-12) - 1 / fluctuation
        except (Stall, NoInertia):
            return 0.5 - 1 / fluctuation

    if added is None and spare(added := 0.0) < 0:
        work = np.nanmax(np.abs(solution.forces.effort(driver))) or 1.0
        low, high = 0.0, work / np.mean(drive.velocity**2)
        while spare(high) < 0:
            low, high = high, 4 * high
            if high > 1e12 * work / np.mean(drive.velocity**2):
                periodic(high)
                raise ModelError("flywheel: no inertia makes it run so evenly; allow more.")
        added = brentq(spare, low, high, xtol=1e-12 * high, rtol=1e-8)
        # Where the motor stalls short of that fluctuation, it is the least that gets it round.
        added *= 1 + 1e-7 * (spare(added) < -1e-5)
    lap = periodic(added := added or 0.0)
    fine = running.solution(lap, _STEPS_PER_TURN)
    moment = float(np.nanmean(fine.forces.effort(driver)))
    return added, fluctuation_of(lap), moment, lap.state(lap.when(drive.position))[1]


def _at_a_constant_moment(
    solution: Solution, fluctuation: float | None, added: float | None
) -> Found:
    driver, schedule = solution.driver, solution.schedule
    drive = schedule.drives[driver]
    speed = float(drive.velocity[0])
    # The answer must not depend on how coarse the result is, so it is solved again finely.
    turns = round(abs(schedule.spans[driver]) / TURN)
    steps = len(schedule) // turns
    finer = -(-_STEPS_PER_TURN // steps)
    moment, inertia = _finely(
        solution.on_line("flywheel"),
        Motion.cycle(speed, steps * finer, drive.position[0], turns=turns),
    )
    surplus = (moment.mean() - moment) * schedule.spans[driver] / len(moment)
    # At constant speed the motor also fed the links' kinetic energy, which is no resistance.
    work = surplus.cumsum() - surplus / 2 + inertia * speed**2 / 2

    def needed(spread: float) -> float:
        """Return the inertia at which Wittenbauer's two tangents meet."""
        fast, slow = ((speed * (1 + side * spread / 2)) ** 2 / 2 for side in (1, -1))
        top, bottom = (work - inertia * fast).max(), (work - inertia * slow).min()
        return float((top - bottom) / (fast - slow))

    if added is None and fluctuation and needed(fluctuation) > 0:
        added = needed(fluctuation)
    else:
        from scipy.optimize import brentq

        added, least, most = added or 0.0, 1e-12, fluctuation or 2 - 1e-9
        if needed(most) > added:
            raise ModelError("flywheel: with so little inertia the crank stalls; give it more.")
        even = needed(least) <= added
        fluctuation = least if even else brentq(lambda x: needed(x) - added, least, most)
    if not (added + inertia > 0).all():
        raise ModelError("flywheel: the mechanism has neither mass nor a varying load; add one.")
    fast = (speed * (1 + fluctuation / 2)) ** 2 / 2
    energy = added * fast - (work - inertia * fast).max()
    true = np.sign(speed) * np.sqrt(2 * (energy + work) / (added + inertia))
    return added or 0.0, fluctuation, float(moment.mean()), true[::finer]


def _finely(solution: Solution, cycle: Motion) -> tuple[Array, Array]:
    """Return the motor moment and inertia (as moment per rad/s²), if the cycle repeats."""
    require_return(solution, "flywheel")
    driver, at = solution.driver, solution.schedule.positions
    held = {name: Motion.at(x[0]) for name, x in at.items()}
    schedule = make_schedule(solution.plan, held | {driver: cycle})
    fine = solution.at(cycle.position, schedule)
    require_agreement(
        solution, fine, slice(None, None, len(cycle) // len(solution.schedule)), "flywheel"
    )
    verdict.refuse_unexplained_nan(fine)
    if jammed := verdict.locking_error(fine):
        raise jammed

    def filled(found: Array) -> Array:
        # The finer steps may land on a change point, where both have a limit but no value.
        return np.asarray(
            pd.Series(found + np.zeros(len(cycle))).interpolate(limit_direction="both")
        )

    moment, span = filled(fine.forces.effort(driver)), schedule.spans[driver]
    # In the next cycle the time has gone on, and so have the links' turns.
    later = {
        **schedule.drives,
        driver: Drive(cycle.position + span, cycle.velocity, cycle.acceleration),
    }
    time = np.asarray(cycle.time) + span / cycle.velocity[0]
    onward = fine.on_line("flywheel", reaching=cycle.position[0] + 2 * span)
    try:
        again = onward.at(cycle.position + span, evolve(schedule, drives=later, time=time))
        following = again.forces.effort(driver)
    except ModelError:
        following = moment  # loads that are given for this cycle only
    force = max(np.nanmax(np.abs(wrench.force)) for wrench in fine.forces.passed.values())
    noise = 1e-9 * force * solution.plan.size
    if np.abs(filled(following) - moment).mean() > 5e-3 * np.abs(moment).mean() + noise:
        raise ModelError(
            "flywheel: the loads differ in the next cycle. Solve their whole period, "
            "as with Motion.cycle(speed, turns=2) for a four-stroke engine."
        )
    return moment, filled(2 * kinetic_energy(fine.geared({driver: 1.0})))
