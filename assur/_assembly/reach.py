"""The ranges of one driver in which the chain closes, while any others are held."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from attrs import evolve

from assur._assembly.assembly import Assembly, Range
from assur._assembly.finding import find_assembly
from assur._assembly.holding import states_of
from assur._assembly.path import Line, Path
from assur._assembly.period import MOST_TURNS, period
from assur._chain.plan import Plan
from assur._plane import TURN

# Past a change point, or in a higher group, one turn need not be like the next.
TURNS = 3
# A slider that gets this many cores away has no limit.
_ENDLESS = 2e3


def whole_way(
    plan: Plan,
    driver: str,
    held: Mapping[str, float],
    start: float | None,
    sense: float = 1.0,
    turns: int = TURNS,
) -> Assembly:
    """Return the assembly that a motion from `start` would have, wherever the driver may go."""

    def line(positions: list[float]) -> Line:
        return Line(plan, states_of(plan, driver, np.array(positions), held, True), driver)

    if plan.turns(driver):
        repeats: int | None = 1
        if plan.couplings:
            repeats, slowest = period_of(plan, driver, held, start or 0.0)
            turns = max(
                turns, 2 * repeats + 1 if repeats else min(max(3 * slowest, 24), MOST_TURNS)
            )
        path = line([(start or 0.0) + x for x in (0, sense * 1e-6, -turns * TURN, turns * TURN)])
        path.period = repeats and repeats * TURN
        return find_assembly(path)
    middle, half = (x * float(plan.size) for x in line([0.0]).core())
    first = middle - half if start is None else start
    ends = [first, first + sense * 1e-6 * half, middle - _ENDLESS * half, middle + _ENDLESS * half]
    return find_assembly(line(ends))


def period_of(
    plan: Plan, driver: str, held: Mapping[str, float], start: float, most: int | None = None
) -> tuple[int | None, int]:
    """Return what `period` does, for a crank that sets out from `start`."""

    def survey(turns: int) -> Assembly:
        states = states_of(plan, driver, start + np.array([0, turns * TURN + 0.1]), held, True)
        return find_assembly(Line(plan, states, driver))

    return period(survey, most)


def distinct_ranges(way: Assembly) -> list[Range]:
    """Return the ranges of a `whole_way`; a crank's once each, from its start onwards."""
    if not (way.path.turns and (length := way.path.period)):
        return way.ranges
    start, sense = way.path.samples[0], way.path.sense
    low, high = sorted((start + sense * 1e-6, start + sense * (length - 1e-6)))
    found: list[Range] = []
    for each in (r for r in way.ranges[:: int(sense)] if r.end > low and r.start < high):
        # The first range may come round again at the end of the turn.
        span = max(each.end - found[0].start, found[0].end - each.start) if found else 0.0
        if span <= length + 1e-5:
            found.append(each)
    return found


def periods_off(path: Path, start: float, end: float) -> float:
    """Return the whole periods (rad) to take off a crank's range, to end it within the first."""
    if not (path.turns and path.period) or end - start > path.period:
        return 0.0
    return float(path.period * np.floor((end - 1e-9) / path.period))


def reach(way: Assembly) -> pd.DataFrame:
    """Return a row for each range of a `whole_way`."""
    path = way.path
    found = sorted((_shown(x, path) for x in distinct_ranges(way)), key=lambda x: x.start)
    ends = path.positions(np.ravel([(x.start, x.end) for x in found]))[path.driver].reshape(-1, 2)
    frame = pd.DataFrame(ends, columns=["start", "end"])
    if path.turns:
        frame[["start_deg", "end_deg"]] = np.degrees(ends)
    frame["start_group"] = [str(x.opened_by.step.group) if x.opened_by else "" for x in found]
    frame["end_group"] = [str(x.ended_by.step.group) if x.ended_by else "" for x in found]
    return frame


def _shown(r: Range, path: Path) -> Range:
    if not (path.turns and path.period):
        return evolve(
            r, start=r.start if r.opened_by else -np.inf, end=r.end if r.ended_by else np.inf
        )
    if not (r.opened_by or r.ended_by):
        return Range(0.0, path.period, None, None)
    off = periods_off(path, r.start, r.end)
    return evolve(r, start=r.start - off, end=r.end - off)
