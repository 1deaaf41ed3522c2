"""Wittenbauer's method: the speed of a crank under a constant moment, from energy and inertia."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import evolve

from assur._chain.kinematics import Drive
from assur._chain.reference import ROUNDING
from assur._chain.totals import kinetic_energy
from assur._errors import ModelError
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN
from assur._result.between import require_agreement
from assur._solver import verdict
from assur._solver.repeating import require_return
from assur._solver.solve import Solution

STEPS_PER_TURN = 3_600
# A fluctuation this small cannot be told from none.
_EVEN = 1e-12


def allowed_fluctuation(value: float, who: str) -> float:
    if not _EVEN <= (value := values.number(value, f"{who}: fluctuation")) < 2:
        raise ModelError(f"{who}: fluctuation is a ratio between 0 and 2, as 0.05 for 5%.")
    return float(value)


def require_cycle(solution: Solution, who: str) -> None:
    driver = solution.only_driver(who)
    if not (solution.schedule.spans and solution.schedule.drives[driver].velocity[0]):
        raise ModelError(f"{who} needs whole turns at a speed; solve Motion.cycle(speed).")


class EnergyAndInertia:
    """A cycle's curve of excess work against reduced inertia. Inertias are moments per rad/s².

    The answer must not depend on how coarse a result is, so the cycle is solved again: the arrays
    have `finer` steps for each of the result's.
    """

    def __init__(self, solution: Solution, who: str) -> None:
        driver, schedule, self._who = solution.driver, solution.schedule, who
        drive, span = schedule.drives[driver], schedule.spans[driver]
        self.speed, turns = float(drive.velocity[0]), round(abs(span) / TURN)
        steps = len(schedule) // turns
        self.finer = -(-STEPS_PER_TURN // steps)
        cycle = Motion.cycle(self.speed, steps * self.finer, drive.position[0], turns=turns)
        moment, self.inertia = _finely(solution.on_line(who), cycle, who)
        rounding = ROUNDING * solution.sizes.moment
        if np.ptp(moment) <= rounding:
            moment = np.full(len(moment), moment.mean())
        self.angle, mean = cycle.position, float(moment.mean())
        self.motor_moment = mean if abs(mean) > max(1e-12 * np.abs(moment).max(), rounding) else 0.0
        surplus = (self.motor_moment - moment) * span / len(moment)
        # At constant speed the motor also fed the links' kinetic energy, which is no resistance.
        work = surplus.cumsum() - surplus / 2 + self.inertia * self.speed**2 / 2
        self.work = work - work[0]

    def tangent(self, fluctuation: float, side: int) -> tuple[float, float, int]:
        """Return the slope, intercept and touching step of the upper (1) or lower (−1) tangent."""
        slope = (self.speed * (1 + side * fluctuation / 2)) ** 2 / 2
        intercepts = self.work - self.inertia * slope
        step = int((side * intercepts).argmax())
        return slope, float(intercepts[step]), step

    def needed(self, fluctuation: float) -> float:
        """Return the inertia at which the two tangents meet."""
        (fast, top, _), (slow, bottom, _) = (self.tangent(fluctuation, side) for side in (1, -1))
        return (top - bottom) / (fast - slow)

    def settled(self, fluctuation: float | None, added: float | None) -> tuple[float, float]:
        """Return the added inertia and the fluctuation, from either."""
        from scipy.optimize import brentq

        if added is None and fluctuation and self.needed(fluctuation) > 0:
            added = self.needed(fluctuation)
        else:
            added, least, most = added or 0.0, _EVEN, fluctuation or 2 - 1e-9
            if self.needed(most) > added:
                raise ModelError(
                    f"{self._who}: with so little inertia the crank stalls; give it more."
                )
            even = self.needed(least) <= added
            fluctuation = least if even else brentq(lambda x: self.needed(x) - added, least, most)
        if not (added + self.inertia > 0).all():
            raise ModelError(
                f"{self._who}: the mechanism has neither mass nor a varying load; add one."
            )
        return added, fluctuation

    def speeds(self, added: float, fluctuation: float) -> Array:
        fast, top, _ = self.tangent(fluctuation, 1)
        energy = added * fast - top + self.work
        return np.asarray(np.sign(self.speed) * np.sqrt(2 * energy / (added + self.inertia)))


def _finely(solution: Solution, cycle: Motion, who: str) -> tuple[Array, Array]:
    """Return the motor moment and inertia (as moment per rad/s²), if the cycle repeats."""
    require_return(solution, who)
    driver, at = solution.driver, solution.schedule.positions
    held = {name: Motion.at(x[0]) for name, x in at.items()}
    schedule = make_schedule(solution.plan, held | {driver: cycle})
    fine = solution.at(cycle.position, schedule)
    require_agreement(solution, fine, slice(None, None, len(cycle) // len(solution.schedule)), who)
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
    onward = fine.on_line(who, reaching=cycle.position[0] + 2 * span)
    try:
        again = onward.at(cycle.position + span, evolve(schedule, drives=later, time=time))
        following = again.forces.effort(driver)
    except ModelError:
        following = moment  # loads that are given for this cycle only
    noise = 100 * ROUNDING * fine.sizes.moment  # the angles of the next cycle have fewer digits
    if np.abs(filled(following) - moment).mean() > 5e-3 * np.abs(moment).mean() + noise:
        raise ModelError(
            f"{who}: the loads differ in the next cycle. Solve their whole period, "
            "as with Motion.cycle(speed, turns=2) for a four-stroke engine."
        )
    return moment, filled(2 * kinetic_energy(fine.geared({driver: 1.0})))
