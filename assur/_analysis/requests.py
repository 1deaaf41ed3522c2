"""What the analyses ask of a result, and the outputs that they can be asked about."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._assembly.period import MOST_TURNS
from assur._assembly.reach import period_of
from assur._chain.outputs import Output, output_of
from assur._errors import ModelError, warn
from assur._mechanism.door import plan_of, solution_for, solution_of
from assur._mechanism.mechanism import Mechanism
from assur._model.loads import Torque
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


def unrepeated(solution: Solution) -> str:
    """Return a sentence on a link that is not back after a geared cycle, if any that matters."""
    plan = solution.plan
    if not (plan.couplings and solution.schedule.spans and solution.driver):
        return ""
    # A balanced wheel is the same in any position.
    wheels = {x for each in plan.couplings if each.contact.sided for x in each.links}
    wheels -= {each.contact.mate for each in plan.couplings if not each.contact.sided}
    wheels -= {
        x.link
        for load, sites in solution.loading.applied.values()
        if not isinstance(load, Torque)
        for x in sites
    }
    wheels -= {name for name, link in plan.links.items() if link.mass and any(link.center)}
    strays = [name for name in solution.on_line("").strays() if name not in wheels]
    return (
        f'link "{strays[0]}" is not back after this cycle. {more_turns(solution)}' if strays else ""
    )


def more_turns(solution: Solution) -> str:
    """Return the advice to solve the whole period."""
    first = {name: float(x[0]) for name, x in solution.schedule.positions.items()}
    plan, driver = solution.redrawn() or solution.plan, solution.driver
    turns, _ = period_of(plan, driver, first, first[driver], MOST_TURNS)
    if turns is None:
        return f"The machine does not repeat within {MOST_TURNS:,} turns."
    return f"The machine repeats after {turns:,} turns; solve Motion.cycle(speed, turns={turns})."


def doubt_period(solution: Solution, who: str) -> None:
    if sentence := unrepeated(solution):
        warn(f"{who} has only a part of the machine's cycle: {sentence}")
