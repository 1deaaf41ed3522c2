"""What the analyses ask of a result, and the outputs that they can be asked about."""

from __future__ import annotations

from assur._chain.outputs import Output, output_of
from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._model.values import OutputName
from assur._result.result import Result
from assur._solver.course import Course
from assur._solver.solve import Solution


def whole(result: Result, who: str) -> Solution:
    """Return the solution of a result that has no NaN and crosses no gap."""
    solution = solution_of(result, who)
    if not solution.valid().all() or solution.barriers or solution.jams:
        raise ModelError(
            f"{who} needs every position, and this result has NaN or a gap; see its events. "
            "For samples on a change point, shift the motion's start by half a step."
        )
    return solution


def asked(result: Result, output: OutputName, who: str) -> tuple[Course, Output]:
    """Return the way of the driver that moves, and an output as it is meant on that way."""
    solution = solution_of(result, who)
    wanted = output_of(solution.plan, output, who)
    course = Course.of_motion(solution.on_line(who))
    return course, course.aimed(wanted, who)
