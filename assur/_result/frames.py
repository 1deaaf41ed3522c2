"""From a solution's sections to labelled frames."""

from __future__ import annotations

from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd

from assur._chain.sections import LINK, POINT, REACTION, Key, Section
from assur._errors import ModelError
from assur._model.values import Array
from assur._solver.solve import Solution

# In numbers. Larger blocks come straight from the system anyway.
_LARGEST_ROOM = 4_000_000


def unit_of(solution: Solution, frame: str, column: Key) -> str:
    """Return the unit of a frame's column."""
    # Only the kinds of loads and contacts need more than the plan.
    knows = solution.quantities if frame in ("loads", "contacts") else solution.plan
    return solution.plan.units.label(knows.kind_of(frame, column))


def column_name(solution: Solution, key: Key) -> str:
    """Return a frame's name and its column, in words."""
    if key[0] == "drive" and key[-1] == "effort":
        name = "motor moment" if solution.plan.turns(key[1]) else "driving force"
        return name + f" of {key[1]}" * (len(solution.plan.drivers) > 1)
    if key[0] in ("reactions", "local_reactions"):
        return f"{key[3]} at {key[1]} on {key[2]}"
    # Links often go by numbers, and "2 power" would read as an amount.
    noun = {"links": "link ", "drive": "driver "}.get(key[0], "")
    return noun * key[1][0].isdigit() + spelled(key[1:])


def spelled(key: Key) -> str:
    return " ".join([*key[:-1], key[-1].replace("_", " ")])


def index_of(solution: Solution) -> Any:
    """Return the rows' labels, rounded so that `.loc[350]` finds its row."""
    schedule, (driver, *others) = solution.schedule, solution.plan.drivers
    if schedule.time is not None and (others or not schedule.spans):
        return pd.Index(_tidy(schedule.time), name="time")
    if others:
        return pd.RangeIndex(len(schedule), name="sample")
    position = schedule.positions[driver]
    if solution.plan.turns(driver):
        return pd.Index(np.degrees(position).round(9) + 0.0, name="angle_deg", copy=False)
    return pd.Index(_tidy(position), name="travel")


def when_and_where(solution: Solution, row: int) -> str:
    """Return a row's position, after its time if the rows go by that."""
    schedule, where = solution.schedule, solution.where(row)
    timed = schedule.time is not None and (len(schedule.drives) > 1 or not schedule.spans)
    return f"{np.asarray(schedule.time)[row]:g} s, {where}" if timed else where


def index_unit(solution: Solution, index: pd.Index[Any]) -> str:
    return "°" if index.name == "angle_deg" else unit_of(solution, "", (str(index.name),))


def axis_label(solution: Solution, index: pd.Index[Any]) -> str:
    name, unit = str(index.name).replace("angle_deg", "crank angle"), index_unit(solution, index)
    return f"{name} [{unit}]" if unit else name


def _tidy(labels: np.ndarray) -> np.ndarray:
    largest = np.abs(labels).max() or 1.0
    return np.asarray(labels.round(13 - int(np.ceil(np.log10(largest)))) + 0.0)


def room_for(solution: Solution) -> dict[str, Array]:
    """Return the unfilled tables of a small result's largest frames, cut from one block.

    An allocator keeps freed memory in proportion to its largest blocks. With only small ones it
    hands a solve's pages back, and faulting them in again takes as long as the next solve.
    """
    plan = solution.plan
    columns = {
        "points": len(POINT) * len(plan.points),
        "links": len(LINK) * len(plan.links),
        "reactions": len(REACTION)
        * (len(plan.pairs) + len(plan.joints()) + 2 * len(plan.couplings)),
    }
    ends = list(accumulate(columns.values(), initial=0))
    if ends[-1] * len(solution.schedule) > _LARGEST_ROOM:
        return {}
    block = np.empty((ends[-1], len(solution.schedule)))
    return {name: block[a:b] for name, (a, b) in zip(columns, pairwise(ends), strict=True)}


def frame_of(solution: Solution, name: str) -> pd.DataFrame:
    return make_frame(solution.quantities.sections[name], index_of(solution))


def series_of(index: pd.Index[Any], found: Any, name: str) -> pd.Series[float]:
    return pd.Series(found + np.zeros(len(index)), index.view(), name=name, copy=False)


def make_frame(section: Section, index: pd.Index[Any], table: Array | None = None) -> pd.DataFrame:
    further = tuple((part, tuple(x)) for part, x in section.further.items())
    parts, columns = _columns(section.levels, tuple(section.parts), section.quantities, further)
    table = np.empty((len(columns), len(index))) if table is None else table
    rows = iter(table)
    with np.errstate(all="ignore"):
        for part in parts:
            read = section.reader(*part)
            for quantity in section.quantities_of(part):
                np.add(read(quantity), 0.0, out=next(rows))  # adding turns −0 into 0
    return pd.DataFrame(table.T, index.view(), columns.view(), copy=False)


@lru_cache(maxsize=64)
def _columns(
    levels: Key, parts: tuple[Key, ...], quantities: Key, further: tuple[tuple[Key, Key], ...]
) -> tuple[list[Key], pd.Index[Any]]:
    """Return the parts in an order that pandas can search without sorting, and their columns."""
    if not levels:
        return list(parts), pd.Index(quantities, name="quantity")
    ranks = [
        {name: rank for rank, name in enumerate(dict.fromkeys(part[i] for part in parts))}
        for i in range(len(levels))
    ]
    ordered = sorted(parts, key=lambda part: [rank[x] for rank, x in zip(ranks, part, strict=True)])
    own = dict(further)
    columns = [(*part, x) for part in ordered for x in (*quantities, *own.get(part, ()))]
    every = dict.fromkeys(
        (
            *quantities,
            *sorted((x for each in own.values() for x in each), key=lambda x: x == "tension"),
        )
    )
    ranks.append({name: rank for rank, name in enumerate(every)})
    return ordered, pd.MultiIndex(
        levels=[list(rank) for rank in ranks],
        codes=[[rank[column[i]] for column in columns] for i, rank in enumerate(ranks)],
        names=[*levels, "quantity"],
    )


class TotalsOfSeveralDrivers(pd.DataFrame):
    """Totals that explain their missing column."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and key == "equivalent_inertia":
            raise ModelError(
                "A mechanism with several drivers has no single equivalent inertia; "
                "read kinetic_energy instead."
            )
        return super().__getitem__(key)

    @property
    def equivalent_inertia(self) -> Any:
        return self["equivalent_inertia"]
