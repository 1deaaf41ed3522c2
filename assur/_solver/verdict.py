"""What a solve met, as an error, a warning or a frame."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assur._assembly import wording
from assur._assembly.reach import reach
from assur._chain.plan import Step
from assur._errors import AssemblyError, SelfLockingError
from assur._model.values import Array
from assur._plane import TURN, Mask
from assur._solver.solve import SELF_LOCKING, Solution

SINGULAR_SAMPLE = "singular sample"


def assembly_error(solution: Solution) -> AssemblyError | None:
    """Return the error for the first position that the motion cannot take or pass, if any."""
    plan, path, barriers = solution.plan, solution.path, solution.barriers()
    if solution.layout.failed:
        step, row = _first(solution, solution.layout.failed)
        positions = solution.schedule.positions
        message = f"{step.group} cannot close at {solution.where(row)}"
        if (others := int((~solution.layout.closed()).sum()) - 1) > 0:
            message += (
                f", nor does the chain at {others:,} more of the {len(path.samples):,} positions"
            )
    elif barriers:
        step, row = barriers[0].step, 0
        positions = path.positions(np.array([barriers[0].s]))
        message = (
            f"{step.group} cannot pass {wording.place(plan, positions, 0)}, between two samples"
        )
    else:
        return None
    position, ranges = _position(positions, row), None
    message += "."
    if isinstance(position, float):
        (driver,) = plan.drivers
        ranges = reach(plan, float(solution.schedule.positions[driver][0]), path.sense())
        message += f"{_gap(solution, ranges, position)} {wording.ranges(plan, ranges)}"
    message += ' Change the dimensions or the motion, or solve with errors="nan".'
    return AssemblyError(message, str(step.group), position, ranges)


def locking_error(solution: Solution) -> SelfLockingError | None:
    """Return the error for the first position at which friction jams a group, if any."""
    plan, positions = solution.plan, solution.schedule.positions
    if locked := solution.forces.locked:
        step, row = _first(solution, locked)
        where = wording.runs(plan, positions, locked[step.index])
    elif jams := solution.jams:
        step, row, positions = jams[0].step, 0, solution.path.positions(np.array([jams[0].s]))
        where = f"{wording.place(plan, positions, 0)}, between two samples"
    else:
        return None
    joints = ", ".join(f'"{p.name}"' for p in step.pairs if p in solution.loading.friction)
    return SelfLockingError(
        f"{step.group} is self-locking at {where}: friction in {joints} jams it. Lower the "
        'friction or the pressure angle, or solve with errors="nan".',
        str(step.group),
        _position(positions, row),
    )


def warning(solution: Solution) -> str | None:
    """Return one message that names every event, if there are any."""
    plan, lines = solution.plan, []
    kinds: dict[tuple[Step, str], list[float]] = {}
    for event in solution.events + solution.jams:
        kinds.setdefault((event.step, event.kind), []).append(event.s)
    for (step, kind), places in kinds.items():
        positions = solution.path.positions(np.sort(places))
        where = wording.listing(wording.place(plan, positions, i) for i in range(len(places)))
        lines.append(f"{step.group}: {kind} at {where}")
    for kind, step, rows in _marked(solution):
        where = wording.runs(plan, solution.schedule.positions, rows)
        lines.append(f"{step.group}: {kind} at {where}, where what is undefined is NaN")
    if not lines:
        return None
    more = f"; and {len(lines) - 12} more" if len(lines) > 12 else ""
    return "; ".join(lines[:12]) + more + ". See result.events."


def events(solution: Solution) -> pd.DataFrame:
    """Return a row for each event, in the order of the motion."""
    plan, path = solution.plan, solution.path
    found = [(e.s, e.kind, str(e.step.group)) for e in solution.events + solution.jams]
    for kind, step, rows in _marked(solution):
        found += [(s, kind, str(step.group)) for s in path.samples[rows]]
    sense = path.sense()
    found.sort(key=lambda each: round(each[0] * sense, 9))
    frame = pd.DataFrame([each[1:] for each in found], columns=["kind", "group"], dtype=str)
    positions = path.positions(np.array([each[0] for each in found], float))
    if len(positions) > 1:
        frame["position"] = pd.Series([_position(positions, i) for i in frame.index], dtype=object)
        return frame
    ((driver, frame["position"]),) = positions.items()
    if plan.turns(driver):
        frame["angle_deg"] = np.degrees(frame["position"]).round(9) + 0.0
    return frame


def _marked(solution: Solution) -> list[tuple[str, Step, Mask]]:
    marks = {SINGULAR_SAMPLE: solution.layout.singular, SELF_LOCKING: solution.forces.locked}
    steps = solution.plan.steps
    return [(kind, steps[i], rows) for kind, each in marks.items() for i, rows in each.items()]


def _first(solution: Solution, marks: Mapping[int, Mask]) -> tuple[Step, int]:
    row, index = min((int(rows.argmax()), index) for index, rows in marks.items())
    return solution.plan.steps[index], row


def _position(positions: Mapping[str, Array], row: int) -> float | tuple[float, ...]:
    found = tuple(float(each[row]) for each in positions.values())
    return found[0] if len(found) == 1 else found


def _gap(solution: Solution, ranges: pd.DataFrame, position: float) -> str:
    """Return a sentence on the gap that holds this position."""
    plan = solution.plan
    (driver,) = plan.drivers
    slack = 1e-4 * plan.unit(driver)
    back, ahead = position - ranges["end"].to_numpy(), ranges["start"].to_numpy() - position
    if plan.turns(driver) and (ranges["end"] - ranges["start"] <= TURN + slack).all():
        back, ahead = (back + slack) % TURN - slack, (ahead + slack) % TURN - slack
    back, ahead = back[back > -slack], ahead[ahead > -slack]
    if not (back.size and ahead.size):
        return ""
    low, high = (wording.coordinate(plan, driver, position + x) for x in (-back.min(), ahead.min()))
    if low == high:
        return f" It is out of reach at {low}."
    return f" The gap runs from {low} to {high}."
