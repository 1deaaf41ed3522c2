"""Every quantity that the viewer can chart, and the rows of a long run that it gets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen

from assur._chain.reference import ROUNDING
from assur._mechanism.door import solution_of
from assur._model.values import Array
from assur._result.frames import axis_label, column_name, index_of, unit_of
from assur._result.result import Result
from assur._result.summary import sizes_by_unit
from assur._solver.solve import Solution

_FRAMES = {
    "drive": "Drivers",
    "points": "Points",
    "links": "Links",
    "slides": "Sliding pairs",
    "reactions": "Joints",
    "local_reactions": "Joints, in the link's axes",
    "contacts": "Contacts",
    "loads": "Loads",
    "totals": "Totals",
}


@frozen(eq=False)
class Column:
    """`key` is its frame and its column there. Angles are in degrees."""

    key: tuple[str, ...]
    group: str
    name: str
    unit: str
    values: Array


def columns_of(result: Result) -> list[Column]:
    """Return them all, with the rows' own labels first. What is only rounding is 0."""
    found = list(_raw(result))
    solution = solution_of(result, "A view")
    plan, largest = solution.plan, sizes_by_unit(solution)
    for each in found:
        finite = np.abs(each.values[np.isfinite(each.values)])
        largest[each.unit] = max(largest.get(each.unit, 0.0), finite.max(initial=0))
    label = plan.units.label
    for unit, like in (
        (label("moment"), largest[label("force")] * plan.size),
        (label("power"), largest[label("force")] * largest.get(label("velocity"), 0)),
        ("rad/s²", largest["rad/s"] ** 2),
    ):
        largest[unit] = max(largest[unit], like)
    # A straight flank's radius of curvature is no measure of lengths.
    largest[label("length")] = plan.size
    for each in found:
        each.values[np.abs(each.values) < ROUNDING * largest[each.unit]] = 0.0
    return found


def index_column(solution: Solution) -> Column:
    """Return the rows' own labels."""
    index = index_of(solution)
    name, _, unit = axis_label(solution, index).removesuffix("]").partition(" [")
    return Column(("index",), "Motion", name, unit, np.array(index, float))


def _raw(result: Result) -> Iterator[Column]:
    solution = solution_of(result, "A view")
    time, units = solution.schedule.time, solution.plan.units
    yield (index := index_column(solution))
    if time is not None and index.name != "time":
        yield Column(("time",), "Motion", "time", "s", np.array(time, float))
    for frame, group in _FRAMES.items():
        table = getattr(result, frame)
        for column, values in zip(table.columns, np.array(table, float).T, strict=True):
            key = (frame, *column) if isinstance(column, tuple) else (frame, column)
            unit, name = unit_of(solution, frame, key[1:]), column_name(solution, key)
            if unit == "rad":
                unit, values = "°", np.degrees(values)
            yield Column(key, group, name, unit, values)
            if frame == "drive" and key[-1] == "power" and not units.is_si:
                # Motors are sold in watts.
                yield Column((*key[:-1], "watts"), group, name, "W", values * units.size("power"))
    for joint, lost in result.losses.items():
        name, values = f"power lost at {joint}", np.array(lost, float)
        yield Column(("losses", str(joint)), "Losses", name, units.label("power"), values)


def thinned(columns: Sequence[Column], most: int, *, joined: bool) -> tuple[np.ndarray, bool]:
    """Return at most about so many rows, and whether they hold every column's extremes.

    The efforts' and the joint forces' come first. A `joined` motion keeps the efforts' local peaks
    too. Separate states are drawn by lot, since every n-th of a grid can miss most of it.
    """
    if (count := len(columns[0].values)) <= most:
        return np.arange(count), True
    efforts = [x.values for x in columns if x.key[0] == "drive" and x.key[-1] == "effort"]
    whole = np.arange(count)
    if joined:
        stretches = np.array_split(whole, max(1, most // (2 + 3 * len(efforts))))
        rows = {count - 1, *(int(stretch[0]) for stretch in stretches)}
        rows |= {row for x in efforts for each in stretches for row in _extremes(x, each)}
        rows |= set(np.flatnonzero(np.diff(np.isnan(efforts[0])))[: most // 8] + 1)
    else:
        rows = {0, *np.random.default_rng(0).choice(count, most - most // 8, replace=False)}
        rows |= {row for x in efforts for row in _extremes(x, whole)}
    peaks = [
        _extremes(x.values, whole) for x in sorted(columns, key=lambda x: x.key[-1] != "force")
    ]
    for each in peaks:
        rows |= each if len(rows) < most else set()
    return np.array(sorted(rows)), all(each <= rows for each in peaks)


def _extremes(values: Array, rows: np.ndarray) -> set[int]:
    here = values[rows]
    return {int(rows[np.where(np.isnan(x), -np.inf, x).argmax()]) for x in (here, -here)}
