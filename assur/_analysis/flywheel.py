"""Flywheel sizing by Wittenbauer's method."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import field, frozen

from assur._analysis.requests import solution_of, whole
from assur._errors import ModelError
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN
from assur._result.result import Result
from assur._solver import verdict

_STEPS_PER_TURN = 3_600


@frozen(eq=False)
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
    speed: pd.Series[float] = field(repr=False)


def flywheel(result: Result, fluctuation: float) -> Flywheel:
    """Size the flywheel that holds a cycle's speed within a `fluctuation`, such as 0.05.

    The cycle's speed is the mean of the fastest and the slowest. The motor gives a constant moment,
    and loads and friction keep the values that they have at the cycle's speed.
    """
    solution = solution_of(result, "flywheel")
    driver, schedule = solution.plan.only_driver("flywheel"), solution.schedule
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
    moment, inertia = _finely(result.mechanism, speed, steps * finer, drive.position[0], turns)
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
    series = result._series(true[::finer], "speed")
    return Flywheel(float(added), float(fluctuation), float(moment.mean()), series)


def _finely(
    mechanism: Mechanism, speed: float, steps: int, start: float, turns: int
) -> tuple[Array, Array]:
    """Return the motor moment and equivalent inertia, refusing a cycle that does not repeat."""

    def solved(begin: float) -> Result:
        return Result(
            mechanism, mechanism._solution(Motion.cycle(speed, steps, begin, turns=turns))
        )

    def filled(series: pd.Series[float]) -> Array:
        # The finer steps may land on a change point, where both have a limit but no value.
        return np.asarray(series.reset_index(drop=True).interpolate(limit_direction="both"))

    fine = solved(start)
    if jammed := verdict.locking_error(fine._solution):
        raise jammed
    path, moment = fine._solution.path, filled(fine.motor_moment)
    with np.errstate(all="ignore"):
        ends = fine._solution.assembly.layout(np.array([path.low, path.high])).scene.links
    for name, pose in ends.items():
        if np.abs(np.diff(np.broadcast_to(pose.direction, 2))) > 1e-6:
            raise ModelError(f'flywheel: link "{name}" is not back after this cycle; add turns=.')
    try:
        following = filled(solved(start + np.sign(speed) * turns * TURN).motor_moment)
    except ModelError:
        following = moment  # loads that are given for this cycle only
    force, size = np.nanmax(np.abs(fine.reactions.to_numpy()[:, 2::4])), mechanism._plan.size
    if np.abs(following - moment).mean() > 5e-3 * np.abs(moment).mean() + 1e-9 * force * size:
        raise ModelError(
            "flywheel: the loads differ in the next cycle. Solve their whole period, "
            "as with Motion.cycle(speed, turns=2) for a four-stroke engine."
        )
    return moment, filled(fine.totals.equivalent_inertia)
