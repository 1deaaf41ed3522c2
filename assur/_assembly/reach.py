"""The ranges of one driver in which the chain closes, while any others are held."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve

from assur._assembly import wording
from assur._assembly.assembly import Assembly, Range
from assur._assembly.finding import find_assembly
from assur._assembly.holding import states_of
from assur._assembly.path import Line, Path
from assur._assembly.period import MOST_TURNS, beats, period, slowest
from assur._chain.plan import Plan
from assur._errors import warn
from assur._model.values import MAX_POSITIONS, Array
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

    unit, repeats = float(plan.unit(driver)), None
    middle, half = (x * unit for x in line([0.0]).core()) if not plan.turns(driver) else (0.0, 0.0)
    first = middle - half if start is None else start
    if plan.winds(driver):
        repeats, least = _geared_turns(plan, driver, held, first)
        turns = max(turns, least)
        turns = min(turns, int(0.4 * MAX_POSITIONS * line([0.0]).spacing / TURN))
        ends = first + unit * TURN * np.array([-turns, turns])
    elif plan.turns(driver):
        repeats, ends = 1, first + TURN * np.array([-turns, turns])
    else:
        ends = middle + half * np.array([-_ENDLESS, _ENDLESS])
    path = line([first, first + sense * 1e-6 * (half or 1), *ends])
    path.period = repeats and repeats * TURN
    return find_assembly(path)


def _geared_turns(
    plan: Plan, driver: str, held: Mapping[str, float], start: float
) -> tuple[int | None, int]:
    """Return a geared chain's period, if it has one, and the turns to search each way."""
    if not plan.turns(driver):
        return None, min(3 * slowest(partial(_survey, plan, driver, held, start)), MOST_TURNS)
    most = MOST_TURNS if beats(plan, driver) else None
    repeats, slow = period_of(plan, driver, held, start, most)
    return repeats, 2 * repeats + 1 if repeats else min(max(3 * slow, 24), MOST_TURNS)


def period_of(
    plan: Plan, driver: str, held: Mapping[str, float], start: float, most: int | None = None
) -> tuple[int | None, int]:
    """Return what `period` does, for a crank that sets out from `start`."""
    return period(partial(_survey, plan, driver, held, start), most)


def _survey(
    plan: Plan, driver: str, held: Mapping[str, float], start: float, turns: int
) -> Assembly:
    ends = start + plan.unit(driver) * np.array([0, turns * TURN + 0.1])
    return find_assembly(Line(plan, states_of(plan, driver, ends, held, True), driver))


def is_window(path: Path) -> bool:
    """Tell whether a `whole_way` is only a part of one that neither ends nor repeats."""
    return not path.period and path.plan.winds(path.driver)


def doubt_window(path: Path, found: Array, who: str) -> bool:
    """Warn if there may be more places than were `found`, and tell whether."""
    far = np.abs(found - (path.low + path.high) / 2) > (path.high - path.low) / 6
    if doubtful := is_window(path) and (bool(far.any()) or beats(path.plan, path.driver)):
        warn(f"{who} has searched only {searched(path)}; it may miss what lies beyond.")
    return doubtful


def searched(path: Path) -> str:
    ends = path.positions(np.array([path.low, path.high]))[path.driver]
    low, high = (wording.coordinate(path.plan, path.driver, x) for x in ends)
    return f'with "{path.driver}" from {low} to {high}'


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


def reach(way: Assembly, who: str = "") -> pd.DataFrame:
    """Return a row for each range of a `whole_way`. If `who` asks, warn where there may be more."""
    path, ranges = way.path, distinct_ranges(way)
    limits = [e.s for x in ranges for e in (x.opened_by, x.ended_by) if e]
    if who and doubt_window(path, np.array(limits), who) and limits:
        ranges = [x for x in ranges if x.opened_by and x.ended_by]
    found = sorted((_shown(x, path) for x in ranges), key=lambda x: x.start)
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
