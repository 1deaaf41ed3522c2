"""Which columns to read, where they are not named."""

from __future__ import annotations

import numpy as np

from assur._files import headings
from assur._files.columns import Column, Columns, Sheet, Wanted
from assur._files.headings import POSITIONS


def curve(sheet: Sheet, x: Wanted, y: Wanted) -> list[Column]:
    """Return x and y: the first columns of numbers, or a clock and the only one."""
    table = sheet.table(x, y)
    chosen = [table.find(x), table.find(y)]
    spare = _spare(table, chosen)
    if x is None and table.clocks and len(spare) < chosen.count(None):
        chosen[0] = table.clocks[0]
    return _filled(table, chosen, spare)


def motion(sheet: Sheet, time: Wanted, position: Wanted) -> list[Column]:
    """Return time and position: the column that shows itself as time, and the first other one."""
    table = sheet.table(time, position)
    chosen = [table.find(time), table.find(position)]
    if time is None:
        chosen[0] = _time(table, chosen)
    spare = _spare(table, chosen)
    if chosen[0] is None and spare:
        first = table.headings(spare[0])
        if first and headings.is_counter(first) and _counts(table, spare[0]):
            raise table.error(
                f'"{first[0]}" counts rows; add a column of time, or if it is in seconds, say '
                f'time="{first[0]}".'
            )
    # A second clock or a counter is no position, where a later column shows itself as one.
    if any(_holds(table, c) == "position" for c in spare):
        while _holds(table, spare[0]) != "position" and chosen[0] is not None:
            if _holds(table, spare[0]) != "time" and not _counts(table, spare[0]):
                break
            spare.pop(0)
    return _filled(table, chosen, spare)


def _time(table: Columns, chosen: list[int | None]) -> int | None:
    """Return the column of time, unless it is simply the first."""
    numeric = [c for c in table.numeric if c not in chosen]
    timed = [c for c in numeric if _holds(table, c) == "time" and not _is_counter(table, c)]
    rising = [c for c in timed if _rises(table, c)]
    exact = [c for c in timed if {"time", "t"} & {*map(headings.bare, table.headings(c))}]
    if exact or rising:
        return ([c for c in exact if c in rising] or exact or rising)[0]
    if not table.clocks:
        return None
    spare = _spare(table, chosen)
    named = [c for c in table.clocks if headings.is_time(table.headings(c))]
    # Beside a stamp there may be a time of its own, under a name that is not known here.
    if not named and len(spare) >= chosen.count(None):
        is_blank = _holds(table, spare[0]) is None
        if is_blank and _rises(table, spare[0]):
            return None
    return (named or table.clocks)[0]


def _spare(table: Columns, chosen: list[int | None]) -> list[int]:
    """Return the columns of numbers that are not chosen, without counters if enough are left."""
    spare = [c for c in table.numeric if c not in chosen]
    for column in spare[: chosen.count(None) + 1] if None in chosen else ():
        stand_ins = bool(table.clocks and chosen[0] is None)
        is_next = spare.index(column) < chosen.count(None)
        has_others = len(spare) + stand_ins > chosen.count(None)
        if table.is_headed and is_next and has_others and _is_counter(table, column):
            spare.remove(column)
        elif table.is_headed and is_next and has_others and column == table.numeric[0]:
            _doubt(table, column, chosen)
    return spare


def _is_counter(table: Columns, column: int) -> bool:
    """Tell a counter by its name, or else by a true abscissa after it."""
    names = table.headings(column)
    if not _counts(table, column):
        steps = np.diff(table.glance(column))
        has_gaps = (steps > 0).all() and (steps % 1 == 0).all()
        return bool(names and headings.is_counter(names) and has_gaps and not _holds(table, column))
    if _holds(table, column):
        return False
    later = [c for c in table.numeric if c > column][:1]
    return headings.is_counter(names) or (
        column == table.numeric[0]
        and (
            any(c > column for c in table.clocks)
            or any(_holds(table, c) in ("time", "position") and _is_sorted(table, c) for c in later)
        )
    )


def _doubt(table: Columns, column: int, chosen: list[int | None]) -> None:
    """Refuse a first column that may as well be row numbers as data."""
    remedy = "name the two to read, as with x= and y=."
    if len(table.numeric) < 3:
        return
    if not table.headings(column):
        raise table.error(f"the first column has no name; {remedy}")
    steps = np.diff(table.glance(table.numeric[1]))
    is_even = len(steps) > 2 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.05)
    if chosen[0] is None and is_even and _counts(table, column) and not _holds(table, column):
        raise table.error(f'"{table.headings(column)[0]}" may only count the rows; {remedy}')


def _filled(table: Columns, chosen: list[int | None], spare: list[int]) -> list[Column]:
    if (
        None in chosen
        and not table.is_headed
        and len(table) < 4
        and len(spare) > max(len(table), 2)
    ):
        raise table.error("the table seems to run across; transpose it.")
    if chosen.count(None) > len(spare):
        raise table.error("there are too few columns of numbers.")
    return table.read(*(spare.pop(0) if each is None else each for each in chosen))


def _holds(table: Columns, column: int) -> str | None:
    """Return "time", "position" or "other" if the column's unit or name shows it to be data."""
    names = table.headings(column)
    unit = headings.stated(names, ("time",) if headings.is_time(names) else POSITIONS)
    if unit and unit.kind != "unknown":
        return "position" if unit.kind in POSITIONS else "time" if unit.kind == "time" else "other"
    if headings.is_time(names):
        return "time"
    return "position" if headings.is_position(names) else None


def _counts(table: Columns, column: int) -> bool:
    values = table.glance(column)
    return len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def _rises(table: Columns, column: int) -> bool:
    return bool((np.diff(table.glance(column)) > 0).all())


def _is_sorted(table: Columns, column: int) -> bool:
    steps = np.diff(table.glance(column))
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))
