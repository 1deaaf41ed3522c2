"""Solving again at other positions, without leaving the answer that was given."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from attrs import astuple, evolve

from assur._chain.kinematics import Drive
from assur._chain.reference import ROUNDING
from assur._errors import ModelError
from assur._model import values
from assur._model.values import Array
from assur._plane import spread
from assur._result.frames import index_of
from assur._solver.between import end_time, states_between
from assur._solver.solve import Solution

_REMEDY = "Make it a function of each state on its own, with no x.min() or the like"


def require_agreement(given: Solution, again: Solution, rows: slice | np.ndarray, who: str) -> None:
    """Refuse a second solve whose `rows` do not have the first one's loads."""
    try:
        actions = again.actions
    except ModelError as error:
        raise ModelError(f"{who} solves again, and this fails: {error}") from error
    for old, new in zip(given.actions, actions, strict=True):
        for kind in ("force", "moment"):
            a, b = getattr(old.wrench, kind), getattr(new.wrench, kind)
            miss = np.abs(np.broadcast_to(b, len(again.schedule))[rows] - a)
            rounding = ROUNDING * given.sizes.of_kind(kind)
            if (miss > 1e-9 * np.nan_to_num(np.abs(a)).max() + rounding).any():
                raise ModelError(
                    f"{who} solves again, and {old.load} then differs from the result's at "
                    f"{given.where(int(np.nanargmax(miss)))}. {_REMEDY}, and do not edit its data."
                )


def rows_at(
    solution: Solution, labels: Sequence[float | None], *, loads: bool = True
) -> tuple[Solution, list[int]]:
    """Return a solution that has a row for each label, and those rows. None means the first."""
    places = np.array([_place(solution, label) for label in labels])
    if not (new := np.unique(places[places % 1 != 0])).size:
        return solution, places.astype(int).tolist()
    count, before = len(solution.schedule), np.ceil(new).astype(int)
    schedule, (s, added) = solution.schedule, states_between(solution, new)

    def widened(old: Array, more: Array) -> Array:
        return np.insert(spread(old, count), before, more)

    wider = {
        name: Drive(*map(widened, *(astuple(x, recurse=False) for x in (old, added.drives[name]))))
        for name, old in schedule.drives.items()
    }
    time = (
        None if schedule.time is None or added.time is None else widened(schedule.time, added.time)
    )
    settled = {key: widened(x, added.settled[key]) for key, x in schedule.settled.items()}
    schedule = evolve(schedule, drives=wider, time=time, settled=settled)
    found = solution.at(widened(solution.places, s), schedule)
    order = widened(np.arange(count, dtype=float), new)
    if loads:
        require_agreement(
            solution, found, np.flatnonzero(order % 1 == 0), "A position between rows"
        )
    return found, np.searchsorted(order, places).tolist()


def valid_row(solution: Solution, at: float | None, what: str) -> tuple[Solution, int]:
    """Return a solution with a row for `at`, which must have no NaN, and that row."""
    solution, (row,) = rows_at(solution, [at])
    if not solution.valid()[row]:
        where = solution.where(row)
        raise ModelError(f"{what} is undefined at {where}; choose a position that is valid.")
    return solution, row


def _place(solution: Solution, at: float | None) -> float:
    """Return where a label lies among the rows, as 2.5. Angles may differ by whole turns,
    unless there are gears.
    """
    if at is None:
        return 0.0
    index, at, schedule = index_of(solution), values.number(at, "at"), solution.schedule
    labels, turns = index.to_numpy(float), index.name == "angle_deg"
    tolerance = 1e-9 * (np.abs(labels).max() or 1.0)
    if schedule.spans:
        end = labels[0] + np.degrees(sum(schedule.spans.values())) if turns else end_time(solution)
        labels = np.append(labels, np.nan if end is None else end)
    steady = not any(np.ptp(x) for d in schedule.drives.values() for x in astuple(d)[1:])
    fillable = index.name == "time" or bool(schedule.run) or (steady and index.name != "sample")
    miss = labels - at
    for folded in (miss, (miss + 180) % 360 - 180)[: 1 + (turns and not solution.plan.couplings)]:
        rows = folded[: len(index)]
        if np.abs(rows).min() <= tolerance:
            return float(np.abs(rows).argmin())
        with np.errstate(all="ignore"):
            steps = np.diff(labels)
            gone = -miss[:-1] if folded is miss else -miss[:-1] % np.copysign(360, steps)
            share = gone / steps
        if fillable and (inside := np.flatnonzero((share > 0) & (share < 1 - 1e-9))).size:
            return float(inside[0] + share[inside[0]])
    nearest = index[int(np.abs(rows).argmin())]
    raise ModelError(
        f"The result has no row at {index.name} = {at:g}, nor a motion through it; the nearest is "
        f"{nearest:.12g}. Use that, or solve again with Motion.at."
    )
