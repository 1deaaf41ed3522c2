"""The drivers' motion from that of the outputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve

from assur._analysis.requests import starting
from assur._assembly import margins
from assur._assembly.reach import TURNS
from assur._chain.kinematics import Drive, Scene, move
from assur._chain.outputs import Output, output_of
from assur._chain.passes import quietly
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import AssemblyError, ModelError, suggestion
from assur._following import one_target, several_targets
from assur._following.targets import Targets
from assur._linear import solve as solve_linear
from assur._mechanism.door import keeping_warnings, loading_of, plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import left_over
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array, OutputName
from assur._plane import Pose
from assur._result.result import Result
from assur._solver import verdict
from assur._solver.course import Course
from assur._solver.solve import Solution, solve


@keeping_warnings
def follow(
    mechanism: Mechanism,
    outputs: Mapping[OutputName, Motion],
    *,
    near: float | Mapping[str, float] | None = None,
    drivers: Mapping[str, Motion | float] | None = None,
) -> Result:
    """Find the drivers' motion that moves the outputs as asked, and return its result.

    Args:
        outputs: a motion (rad or m) for each output, as in `extremes`; one for each free driver.
        near: the driver's position to start from, or a dict by driver. By default the drawing.
            It picks among several answers.
        drivers: motions for the drivers that are left over. A number holds one still.

    Raises:
        AssemblyError: a target is out of reach.

    Warns:
        SingularityWarning: also where an output is at a dead centre, at which its motion does not
            fix the drivers' rates. They are NaN there.

    >>> import assur, assur_library
    >>> yoke = assur_library.scotch_yoke(crank=0.1)
    >>> result = assur.follow(yoke, {"yoke": assur.Motion.at(0.05)}, near=1)
    >>> round(result.drive["crank", "position"].item(), 4)  # 60°, where 0.1·cos θ = 0.05
    1.0472
    """
    values.instance(mechanism, Mechanism, "follow: the first argument", "a Mechanism")
    plan = plan_of(mechanism)
    given = left_over(plan, drivers, "follow")
    free = [name for name in plan.drivers if name not in given]
    wanted, start = _outputs(plan, outputs, free), _start(plan, near, free)
    first = {name: float(x._in_units(plan.units).position[0]) for name, x in given.items()}
    if len(free) == 1 and not any(np.ptp(motion.position) for motion in given.values()):
        state = starting(mechanism, free[0], start | first, "follow")

        def search(turns: int = TURNS) -> list[Course]:
            return state.whole_courses(free[0], "follow", turns)[: 1 if start else None]

        courses = search()
        wanted = [courses[0].aimed(wanted[0], "follow", only_straight=True)]
        targets = Targets.of(plan, wanted, list(outputs.values()), given)
        found = one_target.positions(courses, search, targets, state.schedule.positions[free[0]][0])
    else:
        targets = Targets.of(plan, wanted, list(outputs.values()), given)
        at = {name: Motion.at(x) for name, x in (start | first).items()}
        begun = solution_for(mechanism, at) if len(start) == len(free) else None
        found = several_targets.positions(begun, targets, free)
    solution = solve(plan, loading_of(mechanism), _with_rates(targets, *found))
    _require_met(solution, targets)
    verdict.judge(solution)
    return Result(mechanism, solution)


def _outputs(plan: Plan, outputs: Mapping[OutputName, Motion], free: list[str]) -> list[Output]:
    values.instance(outputs, Mapping, "follow: outputs", 'a dict, as in {"ram": Motion.at(0.3)}')
    for name, motion in outputs.items():
        values.instance(motion, Motion, f'follow: the motion of "{name}"', "a Motion")
    if not outputs or len(outputs) != len(free):
        raise ModelError(
            f"follow needs one output for each free driver, and has {len(outputs)} for "
            f"{len(free)}. Add or remove an output, or give a driver's motion in drivers=."
        )
    return [output_of(plan, name, "follow") for name in outputs]


def _start(plan: Plan, near: object, free: Sequence[str]) -> dict[str, float]:
    """Return the free drivers' positions to start from, as far as they are known."""
    if near is not None and not isinstance(near, Mapping):
        if len(free) > 1:
            raise ModelError(f'follow: near must be a dict by driver, as in {{"{free[0]}": ...}}.')
        near = {free[0]: near}
    start = plan.drawn_at or {}
    for name, position in (near or {}).items():
        if name not in plan.drivers:
            raise ModelError(f'follow: near has no driver "{name}"; {suggestion(name, free)}')
        start[name] = values.number(position, "follow: near")
    return {name: start[name] for name in free if name in start}


@quietly
def _with_rates(targets: Targets, at: dict[str, Array], poses: Scene[Pose]) -> Schedule:
    """Return the schedule with the free drivers' rates. An output's are linear in them."""
    plan, schedule, free = targets.plan, targets.driving(at), list(at)
    units = np.array([plan.unit(name) for name in free])
    geared = (
        move(poses, {k: Drive(x, unit * (k == name)) for k, x in schedule.positions.items()}, {})
        for name, unit in zip(free, units, strict=True)
    )
    zeros = np.zeros((len(schedule), 1))
    jacobian = np.stack([targets.measured(scene, "velocity") + zeros for scene in geared], axis=-1)
    dead = ~(targets.margin(jacobian) > margins.SINGULAR)
    drives = dict(schedule.drives)
    for rate in ("velocity", "acceleration"):
        lacking = targets.wanted(rate) - targets.measured(move(poses, drives, {}), rate)
        found = solve_linear(jacobian, lacking[..., None])[..., 0] * units
        # A lone state at rest needs no rate, at a dead centre either.
        found[dead] = np.where(targets.rests()[dead, None] & (not schedule.continuous), 0.0, np.nan)
        for name, column in zip(free, found.T, strict=True):
            drives[name] = evolve(drives[name], **{rate: column})
    return evolve(schedule, drives=drives)


@quietly
def _require_met(solution: Solution, targets: Targets) -> None:
    """Refuse a solve that has taken another assembly than the search did."""
    found = targets.measured(solution.kinematics.scene, "position")
    miss = np.abs(targets.missed(found, targets.wanted("position")))
    if (rows := np.flatnonzero(~(miss.max(axis=1) < 1e-7) | ~solution.closed())).size:
        raise AssemblyError(
            f"follow: the way to {targets.where(rows[0])} passes a limit or a change point, and "
            "leaves the assembly that a solve takes. Give near= close to the first target, or "
            "follow the motion in parts.",
            position=verdict.position_in(solution.schedule.positions, rows[0]),
        )
