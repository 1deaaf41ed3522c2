"""The ranges of a single driver in which the chain closes."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import evolve

from assur._assembly.assembly import Assembly
from assur._assembly.path import Line
from assur._assembly.survey import Event, Range, Survey
from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._model.links import GROUND
from assur._plane import TURN, dot

_TURNS = 3


def reach(plan: Plan, start: float | None, sense: float = 1.0) -> pd.DataFrame:
    """Return a row for each range, in the assembly that a motion from `start` would have."""
    driver = plan.only_driver("reach()")
    turns = plan.turns(driver)
    with np.errstate(all="ignore"):
        found = (
            _around(plan, driver, start or 0.0, sense)
            if turns
            else _along(plan, driver, start, sense)
        )
    unit = float(plan.unit(driver))
    frame = pd.DataFrame(
        {
            "start": np.array([each.start for each in found]) * unit,
            "end": np.array([each.end for each in found]) * unit,
        }
    )
    if turns:
        frame["start_deg"], frame["end_deg"] = np.degrees(frame["start"]), np.degrees(frame["end"])
    frame["start_group"] = [_group(each.opened_by) for each in found]
    frame["end_group"] = [_group(each.ended_by) for each in found]
    return frame


def _group(limit: Event | None) -> str:
    return "" if limit is None else str(limit.step.group)


def _around(plan: Plan, driver: str, start: float, sense: float) -> list[Range]:
    # Past a change point, or in a higher group, one turn need not be like the next.
    positions = start + np.array([0, sense * 1e-6, -_TURNS * TURN, _TURNS * TURN])
    wide = Survey(Assembly(plan, Line(plan, Schedule({driver: Drive(positions)})))).ranges()
    low, high = sorted((start + sense * 1e-6, start + sense * (TURN - 1e-6)))
    found: list[Range] = []
    for each in (r for r in wide[:: int(sense)] if r.end > low and r.start < high):
        if not (each.opened_by or each.ended_by):
            return [Range(0.0, TURN, None, None)]
        # The first range may come round again at the end of the turn.
        if (
            not found
            or (each.end - found[0].start if sense > 0 else found[0].end - each.start)
            <= TURN + 1e-5
        ):
            found.append(each)
    # Each range ends within the first turn, so one that holds 0° starts below it.
    shifts = [TURN * np.floor((r.end - 1e-9) / TURN) * (r.end - r.start <= TURN) for r in found]
    found = [
        evolve(r, start=r.start - x, end=r.end - x) for r, x in zip(found, shifts, strict=True)
    ]
    return sorted(found, key=lambda each: each.start)


def _along(plan: Plan, driver: str, start: float | None, sense: float) -> list[Range]:
    guide = plan.drivers[driver].other
    pivots = [p.other.at for p in plan.pairs if p.owner == GROUND and not p.slides]
    on_frame = guide.link == GROUND and pivots
    middle = float(dot(guide.axis, pivots[0] - guide.at)) if on_frame else 0.0
    # No chain of these links stretches this far. Beyond it, only sliding pairs can be open.
    half = float(plan.size) * min(4 * len(plan.pairs), 100)
    first = middle - half if start is None else start
    positions = np.array([first, first + sense * 1e-6 * half, middle - half, middle + half])
    path = Line(plan, Schedule({driver: Drive(positions)}))
    far = np.geomspace(1, 1e3, 400)[20:] * (path.high - path.low)
    grid = np.concatenate([path.low - far[::-1], path.grid(), path.high + far])
    path.low, path.high = float(grid[1]), float(grid[-2])
    return [
        evolve(r, start=r.start if r.opened_by else -np.inf, end=r.end if r.ended_by else np.inf)
        for r in Survey(Assembly(plan, path), np.unique(grid)).ranges()
    ]
