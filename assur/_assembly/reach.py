"""The ranges of a single driver in which the chain closes."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import evolve

from assur._assembly.assembly import Range
from assur._assembly.finding import find_assembly
from assur._assembly.path import Line
from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._plane import TURN

_TURNS = 3
# A slider that gets this many cores away has no limit.
_ENDLESS = 2e3


def reach(plan: Plan, start: float | None, sense: float = 1.0) -> pd.DataFrame:
    """Return a row for each range, in the assembly that a motion from `start` would have."""
    driver = plan.only_driver("reach()")
    turns, unit = plan.turns(driver), float(plan.unit(driver))
    found = _around(plan, start or 0.0, sense) if turns else _along(plan, start, sense)
    ends = np.reshape([(each.start, each.end) for each in found], (-1, 2)) * unit
    frame = pd.DataFrame(ends, columns=["start", "end"])
    if turns:
        frame[["start_deg", "end_deg"]] = np.degrees(ends)
    frame["start_group"] = [str(x.opened_by.step.group) if x.opened_by else "" for x in found]
    frame["end_group"] = [str(x.ended_by.step.group) if x.ended_by else "" for x in found]
    return frame


def _line(plan: Plan, positions: list[float]) -> Line:
    return Line(plan, Schedule(dict.fromkeys(plan.drivers, Drive(np.array(positions))), None, True))


def _around(plan: Plan, start: float, sense: float) -> list[Range]:
    # Past a change point, or in a higher group, one turn need not be like the next.
    offsets = (0, sense * 1e-6, -_TURNS * TURN, _TURNS * TURN)
    wide = find_assembly(_line(plan, [start + x for x in offsets])).ranges
    low, high = sorted((start + sense * 1e-6, start + sense * (TURN - 1e-6)))
    found: list[Range] = []
    for each in (r for r in wide[:: int(sense)] if r.end > low and r.start < high):
        if not (each.opened_by or each.ended_by):
            return [Range(0.0, TURN, None, None)]
        # The first range may come round again at the end of the turn.
        span = max(each.end - found[0].start, found[0].end - each.start) if found else 0.0
        if span <= TURN + 1e-5:
            found.append(each)
    # Each range ends within the first turn, so one that holds 0° starts below it.
    shifts = [TURN * np.floor((r.end - 1e-9) / TURN) * (r.end - r.start <= TURN) for r in found]
    found = [
        evolve(r, start=r.start - x, end=r.end - x) for r, x in zip(found, shifts, strict=True)
    ]
    return sorted(found, key=lambda each: each.start)


def _along(plan: Plan, start: float | None, sense: float) -> list[Range]:
    middle, half = (x * float(plan.size) for x in _line(plan, [0.0]).core())
    first = middle - half if start is None else start
    ends = [first, first + sense * 1e-6 * half, middle - _ENDLESS * half, middle + _ENDLESS * half]
    return [
        evolve(r, start=r.start if r.opened_by else -np.inf, end=r.end if r.ended_by else np.inf)
        for r in find_assembly(_line(plan, ends)).ranges
    ]
