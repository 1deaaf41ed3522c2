"""Flywheel sizing by Wittenbauer's method."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import evolve, field, frozen

from assur._analysis.repeating import unrepeated
from assur._analysis.requests import whole
from assur._chain.kinematics import Drive
from assur._chain.totals import kinetic_energy
from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.loads import Spring
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN
from assur._result.between import require_agreement
from assur._result.frames import index_of, series_of
from assur._result.result import Result
from assur._solver import verdict
from assur._solver.solve import Solution
from assur._text import printable
from assur._units import System

_STEPS_PER_TURN = 3_600


@frozen(eq=False, repr=False)
class Flywheel:
    """The outcome of `flywheel`.

    Attributes:
        inertia: to add on the crank (kg·m²); 0 if the mechanism already runs evenly enough.
        fluctuation: (fastest − slowest) / their mean, with that inertia.
        motor_moment: the constant moment that keeps the mean speed (N·m).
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


def flywheel(result: Result, fluctuation: float) -> Flywheel:
    """Size the flywheel that holds a cycle's speed within a `fluctuation`, such as 0.05.

    The cycle's speed is the mean of the fastest and the slowest. The motor gives a constant moment,
    and loads and friction keep the values that they have at the cycle's speed.
    """
    solution = solution_of(result, "flywheel")
    driver, schedule = solution.only_driver("flywheel"), solution.schedule
    if not 0 < values.number(fluctuation, "flywheel: fluctuation") < 2:
        raise ModelError("flywheel: fluctuation is a ratio between 0 and 2, as 0.05 for 5%.")
    drive = schedule.drives[driver]
    if not schedule.spans or not (speed := float(drive.velocity[0])):
        raise ModelError("flywheel needs whole turns at a speed; solve Motion.cycle(speed).")
    # The answer must not depend on how coarse the result is, so it is solved again finely.
    turns = round(abs(schedule.spans[driver]) / TURN)
    steps = len(schedule) // turns
    finer = -(-_STEPS_PER_TURN // steps)
    whole(result, "flywheel")
    moment, inertia = _finely(
        solution.on_line("flywheel"),
        Motion.cycle(speed, steps * finer, drive.position[0], turns=turns),
    )
    surplus = (moment.mean() - moment) * schedule.spans[driver] / len(moment)
    # At constant speed the motor also fed the links' kinetic energy, which is no resistance.
    work = surplus.cumsum() - surplus / 2 + inertia * speed**2 / 2

    def needed(spread: float) -> tuple[float, float]:
        """Return the inertia and energy at which Wittenbauer's two tangents meet."""
        fast, slow = ((speed * (1 + side * spread / 2)) ** 2 / 2 for side in (1, -1))
        top, bottom = (work - inertia * fast).max(), (work - inertia * slow).min()
        added = (top - bottom) / (fast - slow)
        return added, added * fast - top

    added, energy = needed(fluctuation)
    if added <= 0:
        from scipy.optimize import brentq

        least = 1e-12
        fluctuation = (
            least if needed(least)[0] <= 0 else brentq(lambda x: needed(x)[0], least, fluctuation)
        )
        added, energy = 0.0, needed(fluctuation)[1]
    if not (added + inertia > 0).all():
        raise ModelError("flywheel: the mechanism has neither mass nor a varying load; add one.")
    true: Array = np.sign(speed) * np.sqrt(2 * (energy + work) / (added + inertia))
    series = series_of(index_of(solution), true[::finer], "speed")
    series.attrs["kind"] = "angular velocity"
    units = solution.plan.units
    return Flywheel(
        float(added) / units.inertial, float(fluctuation), float(moment.mean()), series, units
    )


def _finely(solution: Solution, cycle: Motion) -> tuple[Array, Array]:
    """Return the motor moment and inertia (as moment per rad/s²), if the cycle repeats."""
    _require_return(solution)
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


def _require_return(solution: Solution) -> None:
    """Refuse a cycle after which a link is elsewhere, or a spring is wound further."""
    if sentence := unrepeated(solution):
        raise ModelError(f"flywheel: {sentence}")
    if not solution.plan.couplings and (strays := solution.strays()):
        raise ModelError(f'flywheel: link "{strays[0]}" is not back after this cycle; add turns=.')
    ends = solution.unloaded(np.array([solution.path.low, solution.path.high])).kinematics
    for load, sites in solution.loading.applied.values():
        torsional = isinstance(load, Spring) and load.b is None and (load.stiffness or load.tension)
        if torsional and np.ptp(ends.angle(sites[1].link) - ends.angle(sites[0].link)) > np.pi:
            raise ModelError(f"flywheel: {load} winds up further in each cycle, so none repeats.")
