"""What the analyses ask of a result, and the outputs that they can be asked about."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._chain.outputs import Output, output_of
from assur._errors import ModelError
from assur._mechanism.door import plan_of, solution_for, solution_of
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._model.values import Array, OutputName
from assur._result.result import Result
from assur._solver.course import Course
from assur._solver.solve import Solution


def whole(result: Result, who: str) -> Solution:
    """Return the solution of a result that has no NaN and crosses no gap."""
    solution = solution_of(result, who)
    if not solution.valid().all() or solution.barriers or solution.jams:
        raise ModelError(
            f"{who} needs every position, and this result has NaN or a gap; see its events. "
            "Keep the samples off change points and dead centres, as by a shift of half a step."
        )
    return solution


def asked(result: Result, output: OutputName, who: str) -> tuple[Course, Output]:
    """Return the way of the driver that moves, and an output as it is meant on that way."""
    solution = solution_of(result, who)
    wanted = output_of(solution.plan, output, who)
    course = Course.of_motion(solution.on_line(who))
    return course, course.aimed(wanted, who)


def starting(mechanism: Mechanism, driver: str, at: Mapping[str, float], who: str) -> Solution:
    """Return the state from which one driver sets out: where `at` has it, if it does.

    Else a crank starts at 0, and a linear driver where the branches are plainest.
    """

    def states(position: float | Array) -> Solution:
        return solution_for(
            mechanism, {k: Motion.at(x) for k, x in {**at, driver: position}.items()}
        )

    state, plan = states(at.get(driver, 0.0)), plan_of(mechanism)
    if driver in at or plan.turns(driver) or any(step.group.iterates for step in plan.steps):
        return state
    scans = np.concatenate([course.scan for course in state.whole_courses(driver, who)])
    positions = scans[np.argsort(np.abs(scans - 1e-6))] * plan.size
    least = np.nan_to_num(np.min(states(positions).margins(), axis=0), nan=-1)
    return states(positions[(np.minimum(least, 1) >= 0.9 * min(least.max(), 1)).argmax()])
