"""Clock times and dates, as seconds from the first."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
Refusal = Callable[[int, str], Exception]

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# A date's three fields are a, b and c, since their order may be open.
_DATE = (
    rf"(?P<a>\d{{4}}|\d\d?|(?:{_MONTHS})[a-z]*)(?P<gap>[-/. ])"
    rf"(?P<b>(?:{_MONTHS})[a-z]*|(?<!\d )\d\d?)(?P=gap)?(?:(?<=[-/. ])|, )"
    r"(?P<c>\d{4}|\d\d|(?<=\d{4}.\d.)\d|(?<=\d{4}.\d\d.)\d)"
)
_CLOCK = (
    r"(?:(?P<days>\d+) days?,? )?(?P<hour>\d+):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?"
    r"(?:(?:[.,]|:(?=\d{3}$))(?P<fraction>\d{1,12}))? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?"
)
STAMP = re.compile(rf"'?(?=\w)(?:{_DATE}(?:$|,? +|[T_]))?(?:{_CLOCK})?".replace(" ?", r"\s?"), re.I)
_FIELDS = ("a", "b", "c", "days", "hour", "minute", "second", "zone_hour", "zone_minute")
_DAY = 86400


def are_date_and_clock(first: str, second: str) -> bool:
    return ":" not in first and bool(STAMP.fullmatch(f"{first} {second}"))


def seconds(
    columns: list[tuple[NDArray[np.object_], NDArray[np.intp]]], heading: str, refuse: Refusal
) -> Array:
    """Return the seconds since the first row, from the cells and forms of one column or two.

    Cells of one form differ only in their digits.
    """
    cells, forms = columns[0]
    for more, their_forms in columns[1:]:
        cells, forms = cells + " " + more, forms * (their_forms.max() + 1) + their_forms
    clock, fraction = np.zeros((2, len(cells)))
    dates: dict[str, Array] = {}
    kinds = set()
    for rows in pd.Series(forms).groupby(forms, sort=False).indices.values():
        rows = np.asarray(rows)
        match = STAMP.fullmatch(cells[rows[0]])
        if not match:
            raise refuse(rows[0], "is no date; correct the row")
        field = _fields(match, cells[rows])
        unit = _unit(match, heading)
        if unit is None:
            cause = 'may be hours or minutes; put "[hh:mm]" or "[mm:ss]" in the heading'
            raise refuse(rows[0], cause)
        kinds.add((bool(match["a"]), bool(match["sign"])))
        if len(kinds) > 1:
            raise refuse(rows[0], "is not written as the times above it; write them all alike")
        if (wrong := (field["minute"] > 59) | (field["second"] > 60)).any():
            raise refuse(rows[wrong.argmax()], "is no time of day; correct the row")
        clock[rows], fraction[rows] = _clock(match, field, unit), field["fraction"]
        if match["a"]:
            for order, days in _dates(match, field, heading).items():
                dates.setdefault(order, np.full(len(cells), np.nan))[rows] = days
    if not dates:
        # A clock starts again at midnight, and one that shows only minutes at the full hour.
        lap = _DAY if unit == 3600 else 3600
        clock[1:] += lap * np.cumsum(np.diff(clock) < -lap / 2) * (clock.max() < lap)
    else:
        clock += _DAY * _settled(list(dates.values()), refuse)
    return np.asarray((clock - clock[0]) + (fraction - fraction[0]))


def _fields(match: re.Match[str], cells: NDArray[np.object_]) -> dict[str, Array]:
    """Cut the fields out of all cells at the places where they stand in the first."""
    digits = cells.astype(str).view(np.uint32).reshape(len(cells), -1)
    found = {}
    for name in (*_FIELDS, "fraction"):
        start, end = match.span(name)
        if (match[name] or "").isalpha():
            found[name] = np.full(len(cells), _MONTHS.index(match[name][:3].lower()) / 4 + 1)
        else:
            found[name] = (digits[:, start:end] - ord("0")) @ 10.0 ** np.arange(end - start)[::-1]
    found["fraction"] /= 10.0 ** len(match["fraction"] or "")
    return found


def _unit(match: re.Match[str], heading: str) -> int | None:
    """Return the seconds in a clock's first field; None if "12:30" leaves that open."""
    if match["second"] or match["a"] or match["half"]:
        return 3600
    if match["fraction"] or re.search(r"m:s|min:s|[\[(]min[\])]", heading):
        return 60
    return 3600 if re.search(r"h:m|[\[(]h[\])]", heading) else None


def _clock(match: re.Match[str], field: dict[str, Array], unit: int) -> Array:
    hour = field["hour"]
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"][0] in "pP")
    zone = (field["zone_hour"] * 3600 + field["zone_minute"] * 60) * int(f"{match['sign'] or ''}1")
    return field["days"] * _DAY + (hour * 60 + field["minute"]) * unit / 60 + field["second"] - zone


def _dates(match: re.Match[str], field: dict[str, Array], heading: str) -> dict[str, Array]:
    """Return the days since 1970, or NaN, for each order in which the date can be read."""
    if match["a"].isalpha() or re.search(r"m[-/.]d+[-/.]y", heading):
        orders = ["mdy"]
    elif len(match["a"]) == 4 or re.search(r"y[-/.]m", heading):
        orders = ["ymd"]
    elif match["b"].isalpha() or match["gap"] == "." or re.search(r"d[-/.]m", heading):
        orders = ["dmy"]
    else:
        orders = ["dmy", "mdy", *(["ymd"] if len(match["c"]) == 2 and match["gap"] == "-" else [])]
    found = {}
    for order in orders:
        year, month, day = (field["abc"[order.index(x)]].astype(int) for x in "ymd")
        months = (np.where(year < 100, year + 2000, year) - 1970) * 12 + month - 1
        start, end = ((months + i).astype("M8[M]").astype("M8[D]").astype(int) for i in (0, 1))
        exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)
        found[order] = np.where(exists, start + day - 1, np.nan)
    return found


def _settled(readings: list[Array], refuse: Refusal) -> Array:
    """Return the days since the first, if all orders of day and month that fit agree on them."""
    fitting: list[Array] = [days - days[0] for days in readings if not np.isnan(days).any()]
    if not fitting:
        row = max(int(np.isnan(days).argmax()) for days in readings)
        raise refuse(row, "is no date, or not written as those above it; correct the row")
    if (differs := np.ptp(fitting, axis=0) > 0).any():
        cause = 'may have day or month first; put "[dd/mm/yyyy]" or "[mm/dd/yyyy]" in the heading'
        raise refuse(int(differs.argmax()), cause)
    return fitting[0]
