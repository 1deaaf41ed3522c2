"""Numbers as they are written, with either decimal mark and with or without thousands marks."""

from __future__ import annotations

import re
from functools import lru_cache

_SPACES = " '’\u00a0\u202f\u2009"
_SIGNS = str.maketrans("−–", "--")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+|\d+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@lru_cache(maxsize=1024)
def readings(cell: str | float) -> dict[str, float]:
    """Return a cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, float):
        return dict.fromkeys(_PATTERNS, cell)
    text = cell.translate(_SIGNS).removeprefix("'")
    if text.endswith(","):
        return {}
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: str | float) -> bool:
    return bool(readings(cell))


def is_meant_as_number(cell: str | float) -> bool:
    """Tell a number, even a spoilt one such as "12 kN" or "#DIV/0!", from a label or a date."""
    spoilt = r"[=#].+|[(<>~$€£+−–-]*\s*[\d.,]*\d[\d.,]*\s*[^\d\s]*|[+-]?(nan|inf)"
    if is_number(cell) or not isinstance(cell, str):
        return True
    return bool(re.fullmatch(spoilt, cell, re.I)) and not re.fullmatch(r"\d+\.\d+\.\d+", cell)
