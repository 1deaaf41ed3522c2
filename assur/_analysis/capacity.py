"""How much of a load the drivers can bear."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from attrs import evolve

from assur._chain.contacts import mate_speed
from assur._chain.friction import sense
from assur._chain.kinematics import Drive
from assur._chain.passes import quietly
from assur._errors import ModelError, suggestion, warn
from assur._mechanism.door import solution_of
from assur._model import values
from assur._model.loads import Force, Spring, Torque
from assur._model.values import Array
from assur._plane import spread
from assur._result.frames import index_of
from assur._result.result import Result
from assur._solver.solve import Solution
from assur._text import counted

# A factor at which the load outweighs all else, so that friction has its final slope.
_HUGE = 1e9
_LADDER = np.geomspace(_HUGE, 1e-4, 40)


def capacity(
    result: Result,
    load: str | Force | Torque | Spring,
    limits: Mapping[str, tuple[float | None, float | None]],
) -> pd.DataFrame:
    """Return at each position the largest `factor` on a load that keeps the efforts in `limits`.

    `limited_by` is the driver that sets it. All other loads stay as they are, and friction follows
    if the drivers have a speed. The factor is negative where the load would have to be reversed,
    infinite where no driver feels it, and NaN where none will do. With a load of 1 N it is a force,
    as a bucket's breakout force.

    Args:
        load: one of the mechanism's loads, or its name.
        limits: by driver, the least and the greatest effort (N or N·m); None for an open end.
            With (0, 0) the factor is that at which the load alone holds the mechanism.

    >>> import assur, assur_library
    >>> unit = assur.Force("slider", "B", (1, 0), name="F")
    >>> press = assur_library.slider_crank(crank=0.1, loads=[unit])
    >>> result = press.solve(assur.Motion.at(assur.deg(90)))
    >>> round(assur.capacity(result, "F", {"crank": (-50, 50)}).factor.item(), 6)  # 50 / 0.1
    500.0
    """
    solution = solution_of(result, "capacity")
    name, ends = _name_of(solution, load), _ends(solution, limits)
    _doubt_rest(solution)
    factor, limiting = _factor(solution, name, list(limits), ends)
    bounded = solution.valid() & ~np.isinf(factor)
    by = np.array([*limits, None], object)[np.where(bounded, limiting, -1)]
    return pd.DataFrame({"factor": factor + 0.0, "limited_by": by}, index_of(solution))


def _doubt_rest(solution: Solution) -> None:
    """Friction opposes a motion, so at rest there is no telling which way it acts."""
    if solution.schedule.run or not (senses := _senses(solution)):
        return
    schedule, count = solution.schedule, len(solution.schedule)
    is_left_out = spread(solution.kinematics.pace() == 0, count).copy()
    # While some drivers move, a joint may rest that only a resting one would move.
    for name, drive in schedule.drives.items():
        rests = spread(drive.velocity == 0, count)
        if (rests & ~is_left_out).any():
            alone = {k: Drive(x, float(k == name)) for k, x in schedule.positions.items()}
            would_move = np.abs(_senses(solution.unloaded(solution.places, alone))) > 0
            moves_a_resting_joint = np.any(np.equal(senses, 0) & would_move, axis=0)
            is_left_out |= rests & moves_a_resting_joint
    if resting := int(is_left_out.sum()):
        warn(
            f"capacity: drivers rest in {resting:,} of {counted(count, 'position')}, where "
            "friction is left out. Give each a small speed the way that it is to go, as in "
            "Motion.at(position, 1e-6)."
        )


@quietly
def _senses(solution: Solution) -> list[Array]:
    """Return the way that each joint with friction moves, and each mesh with losses; 0 at rest."""
    kinematics, plan = solution.kinematics, solution.plan
    speeds = [
        kinematics.joint_speed(pair)
        for pair, friction in solution.loading.friction.items()
        if friction.coefficient
    ]
    speeds += [mate_speed(kinematics, x) for x in plan.couplings if x.is_lossy]
    return [spread(sense(x, kinematics.pace()), len(solution.schedule)) for x in speeds]


def _name_of(solution: Solution, load: object) -> str:
    applied = solution.loading.applied
    if isinstance(load, str):
        found = [load] * (load in applied)
    else:
        found = [k for k, (x, _) in applied.items() if x is load]
        found = found or [k for k, (x, _) in applied.items() if x == load]
    if not found:
        raise ModelError(
            f"capacity: {load!r} is no force, torque or spring of this mechanism; "
            + suggestion(load, applied)
        )
    return found[0]


def _ends(solution: Solution, limits: Mapping[str, tuple[float | None, float | None]]) -> Array:
    drivers, ends = solution.plan.drivers, []
    if not isinstance(limits, Mapping) or not limits:
        example = f'{{"{next(iter(drivers))}": (low, high)}}'
        raise ModelError(f"capacity: give the efforts' limits by driver, as in {example}.")
    for name, given in limits.items():
        if name not in drivers:
            raise ModelError(f'capacity: there is no driver "{name}"; {suggestion(name, drivers)}')
        what = f'capacity: the limits of "{name}"'
        low, high = (
            end
            if x is None or (isinstance(x, float) and x == end)
            else values.number(x, what, values.ANY_NUMBER)
            for x, end in zip(
                values.two(given, what, "(low, high)"), (-np.inf, np.inf), strict=True
            )
        )
        if low > high:
            raise ModelError(f"{what} must be (low, high); a cylinder's pull is negative.")
        ends.append((low, high))
    return np.array(ends)


@quietly
def _factor(
    solution: Solution, name: str, drivers: list[str], ends: Array
) -> tuple[Array, np.ndarray]:
    """Return the factor and the limiting driver's index, by secants: one, but for friction."""
    count, (low, high) = len(solution.schedule), ends.T[..., None]
    units = np.array([[solution.plan.unit(driver)] for driver in drivers])

    def efforts(factor: Array) -> tuple[Array, Array]:
        """Return the efforts, and their rounding."""
        scaled = [
            evolve(x, wrench=x.wrench * factor) if x.name == name else x for x in solution.actions
        ]
        forces = solution.under(scaled)
        found = np.array([spread(forces.effort(x), count) for x in drivers])
        return found, 1e-14 * forces.borne() / units

    tried, factor = np.full(count, 2 * _HUGE), np.full(count, _HUGE)
    before, _ = efforts(tried)
    if solution.loading.friction:
        # Friction puts kinks in the efforts, so the secants start from the highest hopeful stretch.
        above, upper, searching = before, 2 * _HUGE, np.ones(count, bool)
        for lower in np.concatenate([_LADDER, [0], -_LADDER[::-1]]):
            below, _ = efforts(np.full(count, lower))
            meets = (np.maximum(above, below) >= low) & (np.minimum(above, below) <= high)
            rows = searching & meets.all(axis=0)
            tried[rows], factor[rows], before[:, rows] = upper, lower, above[:, rows]
            above, upper, searching = below, lower, searching & ~rows
            if not (searching & solution.valid()).any():
                break
    found, limiting, going = np.full(count, np.nan), np.zeros(count, int), solution.valid()
    for turn in range(100):
        now, noise = efforts(factor)
        slope = np.where(np.abs(now - before) > noise, (now - before) / (factor - tried), 0.0)
        room = np.where(slope == 0, np.inf, (np.where(slope > 0, high, low) - now) / slope)
        first = room.argmin(axis=0), np.arange(count)
        step = room[first]
        settled = going & (np.isinf(step) | ~(np.abs(step * slope[first]) > 100 * noise[first]))
        # An open end that shows only on the way down is one past all that would do.
        found[settled] = np.where(np.isinf(step) & (turn > 0), np.nan, factor + step)[settled]
        limiting[settled] = first[0][settled]
        if not (going := going & ~settled).any():
            break
        tried, before = np.where(going, factor, tried), np.where(going, now, before)
        factor = np.where(going, factor + step, factor)
    now, noise = efforts(np.where(np.isfinite(found), found, 0.0))
    slack = 1e4 * noise
    beyond = ((now < low - slack) | (now > high + slack)) & (np.isfinite(found) | (slope == 0))
    fails = beyond.any(axis=0)
    return np.where(fails, np.nan, found), np.where(fails, beyond.argmax(axis=0), limiting)
