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
    # A second clock or a counter is no position, where a later column shows itself as one.
    if chosen[0] is not None and any(_holds(table, c) == "position" for c in spare):
        spare = [c for c in spare if _holds(table, c) != "time" and not _may_count(table, c)]
    for column in spare[: chosen.count(None)]:
        if table.headings(column) and _is_named_counter(table, column) and _counts(table, column):
            raise table.error(
                f'"{table.headings(column)[0]}" counts rows; add the missing column, or if this '
                "one is meant, name it with time= or position=."
            )
    return _filled(table, chosen, spare)


def _time(table: Columns, chosen: list[int | None]) -> int | None:
    """Return the column of time, unless it is simply the first."""
    named = [c for name in ("time", "t", "timestamp") for c in table.named(name) if c not in chosen]
    timed = [c for c in table.numeric if c not in chosen and _holds(table, c) == "time"]
    rising = [c for c in sorted(timed, key=lambda c: c not in named) if _rises(table, c)]
    # A column of that name which holds no times is refused when it is read.
    if found := rising + named + [c for c in table.clocks if _holds(table, c) == "time"]:
        return found[0]
    if not table.clocks:
        return None
    # Beside a stamp there may be a time of its own, under a name that is not known here.
    spare = _spare(table, chosen)
    if len(spare) < chosen.count(None) or _holds(table, spare[0]) or not _rises(table, spare[0]):
        return table.clocks[0]
    has_position = chosen[1] is not None or _holds(table, spare[1]) == "position"
    if table.varies(table.clocks[-1]) and not has_position:
        raise table.error("two columns could be the time; name one with time=.")
    return None


def _spare(table: Columns, chosen: list[int | None]) -> list[int]:
    """Return the columns of numbers that are not chosen, without counters if enough are left."""
    spare = [c for c in table.numeric if c not in chosen]
    needed = chosen.count(None) - bool(table.clocks and chosen[0] is None)
    if not table.is_headed and chosen[0] is None and len(spare) > 2:
        first, second = spare[:2]
        if len(table) > 3 and _counts(table, first) and _is_even(table, second):
            raise table.error("the first column may only count the rows; give the two by number.")
    place = 0
    while table.is_headed and len(spare) > needed and place < min(chosen.count(None), len(spare)):
        if _is_counter(table, spare[place]):
            del spare[place]
            continue
        if spare[place] == table.numeric[0] and len(table.numeric) > 2:
            _doubt(table, spare[place], is_x=chosen[0] is None)
        place += 1
    return spare


def _is_counter(table: Columns, column: int) -> bool:
    """Tell a counter by its name, or a first column by a true abscissa after it."""
    if column != table.numeric[0]:
        return _may_count(table, column) and _is_named_counter(table, column)
    if _may_count(table, column):
        has_abscissa = any(c > column for c in table.clocks) or any(
            _holds(table, c) == "time" or (_holds(table, c) == "position" and _is_even(table, c))
            for c in table.numeric[1:2]
        )
        return has_abscissa or _is_named_counter(table, column)
    # Frames may have been dropped.
    is_whole = _rises(table, column) and not (table.glance(column) % 1).any()
    return is_whole and bool(table.headings(column)) and _is_named_counter(table, column)


def _is_named_counter(table: Columns, column: int) -> bool:
    """Tell a counter's name. "Counts" or "steps" that do not go by one are an encoder's."""
    names = table.headings(column)
    is_unit = headings.stated(names, POSITIONS) is not None and not _may_count(table, column)
    return headings.is_counter(names) and not is_unit


def _doubt(table: Columns, column: int, is_x: bool) -> None:
    """Refuse a first column that may as well be row numbers as data."""
    remedy = "name the two to read, as with x= and y=."
    if not table.headings(column):
        raise table.error(f"the first column has no name; {remedy}")
    second, third = table.numeric[1:3]
    has_position = "position" in (_holds(table, second), _holds(table, third))
    could_be_x = _rises(table, second) and (
        has_position or (len(table) > 3 and _is_even(table, second))
    )
    if is_x and could_be_x and _may_count(table, column):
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


def _may_count(table: Columns, column: int) -> bool:
    return _counts(table, column) and _holds(table, column) is None


def _counts(table: Columns, column: int) -> bool:
    values = table.glance(column)
    return len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def _rises(table: Columns, column: int) -> bool:
    return bool((np.diff(table.glance(column)) > 0).all())


def _is_even(table: Columns, column: int) -> bool:
    steps = np.diff(table.glance(column))
    return bool(steps.any() and np.allclose(steps, steps[0], rtol=0.05, atol=0))
