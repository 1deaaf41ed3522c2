"""What a solve met, as an error, a warning or a frame."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assur._assembly import wording
from assur._assembly.assembly import CHANGE_POINT, LIMIT
from assur._assembly.holding import holding
from assur._assembly.path import Path
from assur._assembly.reach import TURNS, reach, whole_way
from assur._chain.plan import Step
from assur._chain.run import UNTIL, Run
from assur._errors import AssemblyError, ModelError, SelfLockingError, SingularityWarning, warn
from assur._model.loads import Spring
from assur._model.values import MAX_NUMBER, Array
from assur._plane import TURN, Mask
from assur._solver.magnitudes import absurd_number
from assur._solver.solve import SELF_LOCKING, Solution

SINGULAR_SAMPLE = "singular sample"
_OF_POSITION = (CHANGE_POINT, LIMIT, SELF_LOCKING)
_AS_IF = ", where the result is as if it held"


def judge(solution: Solution, errors: str = "raise") -> None:
    """Raise what a solve must not pass over, and warn once of all else that it met."""
    if errors == "raise" and (error := assembly_error(solution)):
        raise error
    refuse_unexplained_nan(solution)
    if errors == "raise" and (error := locking_error(solution)):
        raise error
    if message := _warning(solution):
        warn(message, SingularityWarning)


def assembly_error(solution: Solution) -> AssemblyError | None:
    """Return the error for the first position that the motion cannot take or pass, if any."""
    plan, path, barriers = solution.plan, solution.path, solution.barriers
    if solution.failed:
        step, row = _first(solution, solution.failed)
        positions = solution.schedule.positions
        message = f"{step.group} cannot close at {solution.where(row)}"
        if (others := int((~solution.closed()).sum()) - 1) > 0:
            message += (
                f", nor does the chain at {others:,} more of the {len(solution.places):,} positions"
            )
    elif barriers:
        step, row = barriers[0].step, 0
        positions = path.positions(np.array([barriers[0].s]))
        message = (
            f"{step.group} cannot pass {wording.where(plan, positions, 0)}, between two samples"
        )
    else:
        return None
    position, ranges = position_in(positions, row), None
    message += "."
    if driver := solution.driver:
        first = {name: float(x[0]) for name, x in solution.schedule.positions.items()}
        start = first.pop(driver)
        sense = float(np.sign(solution.schedule.headings()[driver][0])) if first else path.sense
        # Where wheels never repeat, the search must get as far as the motion did.
        away = abs(positions[driver][row] - start) / plan.unit(driver) / TURN * plan.winds(driver)
        way = whole_way(
            holding(plan, driver, first), driver, first, start, sense, TURNS + int(away)
        )
        gap = _gap(way.path, ranges := reach(way), float(positions[driver][row]))
        message += f"{gap} {wording.ranges(plan, driver, ranges)}"
    message += ' Change the dimensions or the motion, or solve with errors="nan".'
    return AssemblyError(message, str(step.group), position, ranges)


def locking_error(solution: Solution) -> SelfLockingError | None:
    """Return the error for the first position at which friction jams a group, if any."""
    plan, positions = solution.plan, solution.schedule.positions
    if locked := solution.locked:
        step, row = _first(solution, locked)
        where = wording.runs(plan, positions, locked[step.index])
    elif jams := solution.jams:
        step, row, positions = jams[0].step, 0, solution.path.positions(np.array([jams[0].s]))
        where = f"{wording.where(plan, positions, 0)}, between two samples"
    else:
        return None
    joints = ", ".join(f'"{p.name}"' for p in step.pairs if p in solution.loading.friction)
    return SelfLockingError(
        f"{step.group} is self-locking at {where}: friction in {joints} jams it. Lower the "
        'friction or the pressure angle, or solve with errors="nan".',
        str(step.group),
        position_in(positions, row),
    )


def _remedy_for(load: object) -> str:
    return "a spring's ends must not meet" if isinstance(load, Spring) else "check its size"


def refuse_unexplained_nan(solution: Solution) -> None:
    """Catch what no margin foretold: an overflow, a spring of no length, a faulty group."""
    steps, links, forces = solution.plan.steps, solution.kinematics.scene.links, solution.forces
    fault = "check its dimensions, masses and speed, and its margin if the group is your own"
    suspects = [
        *((s.group, fault, links[x].acceleration, links[x].alpha) for s in steps for x in s.links),
        *((x.load, _remedy_for(x.load), x.wrench.force, x.wrench.moment) for x in solution.actions),
        *(
            (s.group, fault, forces.passed[x].force, forces.passed[x].moment)
            for s in reversed(steps)
            for x in s.pairs
        ),
    ]
    for part, remedy, *arrays in suspects:
        # A squared norm is the quickest look at every value.
        for array in (x for x in arrays if not np.isfinite(np.vdot(x, x))):
            if (bad := ~(np.abs(array) <= MAX_NUMBER) & solution.valid()).any():
                where, cause = solution.where(int(bad.argmax())), absurd_number(solution)
                raise ModelError(f"{part} has no finite result at {where}; {remedy}.{cause}")


def _warning(solution: Solution) -> str | None:
    """Return one message that names every event, if there are any."""
    plan, lines = solution.plan, []
    kinds: dict[tuple[Step, str], list[float]] = {}
    run = solution.schedule.simulated
    for event in [] if run else solution.events + solution.jams + solution.partings:
        kinds.setdefault((event.step, event.kind), []).append(event.s)
    for (step, kind), places in kinds.items():
        positions = solution.path.positions(np.sort(places))
        where = wording.listing(wording.where(plan, positions, i) for i in range(len(places)))
        lines.append(f"{step.group}: {kind} at {where}" + _AS_IF * (kind not in _OF_POSITION))
    lines += _happenings(run) if run else []
    for kind, step, rows in marked(solution):
        where = wording.runs(plan, solution.schedule.positions, rows)
        lines.append(f"{step.group}: {kind} at {where}, where what is undefined is NaN")
    if not lines:
        return None
    more = f"; and {len(lines) - 12} more" if len(lines) > 12 else ""
    return "; ".join(lines[:12]) + more + ". See result.events."


def _happenings(run: Run) -> list[str]:
    times: dict[tuple[str, str, bool], list[str]] = {}
    for event in sorted(run.events, key=lambda event: not event.ends):
        if event.kind != UNTIL:
            times.setdefault((event.group, event.kind, event.ends), []).append(
                f"{event.time:.6g} s"
            )
    return [
        f"{group}: {kind} at {wording.listing(each)}" + ", which ends the run" * ends
        for (group, kind, ends), each in times.items()
    ]


def marked(solution: Solution) -> list[tuple[str, Step, Mask]]:
    """Return the samples at which a group is singular or locked."""
    marks = {SINGULAR_SAMPLE: solution.singular, SELF_LOCKING: solution.locked}
    steps = solution.plan.steps
    return [(kind, steps[i], rows) for kind, each in marks.items() for i, rows in each.items()]


def _first(solution: Solution, marks: Mapping[int, Mask]) -> tuple[Step, int]:
    row, index = min((int(rows.argmax()), index) for index, rows in marks.items())
    return solution.plan.steps[index], row


def position_in(positions: Mapping[str, Array], row: int) -> float | tuple[float, ...]:
    found = tuple(float(each[row]) for each in positions.values())
    return found[0] if len(found) == 1 else found


def _gap(path: Path, ranges: pd.DataFrame, position: float) -> str:
    """Return a sentence on the gap that holds this position."""
    plan, driver, period = path.plan, path.driver, path.period
    slack = 1e-4 * plan.unit(driver)
    back, ahead = position - ranges["end"].to_numpy(), ranges["start"].to_numpy() - position
    if path.turns and period and (ranges["end"] - ranges["start"] <= period + slack).all():
        back, ahead = (back + slack) % period - slack, (ahead + slack) % period - slack
    back, ahead = back[back > -slack], ahead[ahead > -slack]
    if not (back.size and ahead.size):
        return ""
    low, high = (wording.coordinate(plan, driver, position + x) for x in (-back.min(), ahead.min()))
    if low == high:
        return f" It is out of reach at {low}."
    return f" The gap runs from {low} to {high}."
