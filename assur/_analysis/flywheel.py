"""Flywheel sizing: by Wittenbauer's method, or from a motor's steady running."""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd
from attrs import field, frozen

from assur._analysis.requests import whole
from assur._analysis.wittenbauer import (
    STEPS_PER_TURN,
    EnergyAndInertia,
    allowed_fluctuation,
    require_cycle,
)
from assur._dynamics.failures import NoInertia
from assur._dynamics.machine import Efforts
from assur._dynamics.steady import Running, Stall, cranked, fluctuation_of
from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._model import values
from assur._model.values import Array
from assur._plane import TURN
from assur._result.frames import index_of, series_of
from assur._result.result import Result
from assur._solver.solve import Solution
from assur._text import printable
from assur._units import System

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

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(30))
    >>> wheel = assur.flywheel(result, 0.05)
    >>> print(f"{wheel.speed.min():.2f} to {wheel.speed.max():.2f} rad/s")
    29.25 to 30.75 rad/s
    """
    solution = solution_of(result, "flywheel")
    if (fluctuation is None) == (inertia is None):
        raise ModelError("flywheel: give either the fluctuation to keep, or the inertia= at hand.")
    if fluctuation is not None:
        fluctuation = allowed_fluctuation(fluctuation, "flywheel")
    added = None
    if inertia is not None:
        added = values.non_negative(inertia, "flywheel: inertia") * solution.plan.units.inertial
    require_cycle(solution, "flywheel")
    if motor is None and solution.schedule.run:
        motor = solution.schedule.run.efforts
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
        work = solution.sizes.energy or 1.0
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
    fine = running.solution(lap, STEPS_PER_TURN)
    moment = float(np.nanmean(fine.forces.effort(driver)))
    return added, fluctuation_of(lap), moment, lap.state(lap.when(drive.position))[1]


def _at_a_constant_moment(
    solution: Solution, fluctuation: float | None, added: float | None
) -> Found:
    curve = EnergyAndInertia(solution, "flywheel")
    added, fluctuation = curve.settled(fluctuation, added)
    return added, fluctuation, curve.motor_moment, curve.speeds(added, fluctuation)[:: curve.finer]
