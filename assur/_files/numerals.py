"""Numbers as they are written, with either decimal mark and with or without thousands marks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

_SPACES = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return rf"'?[+−–-]?(?:{digits})(?:[eE][+−–-]?\d+)?(?<!,)"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
NUMBER = re.compile("|".join(_PATTERNS.values()))
# Meant as a number, as "12 kN" and "#DIV/0!" are, and a label or a version is not.
SPOILT = re.compile(
    r"(?!\d+\.\d+\.\d+$)(?:#.+|[(<>~$€£+−–-]*\s*[.,]*\d[\d.,]*\s*[^\d\s]*|[+-]?(?i:nan|inf))"
)


@lru_cache(maxsize=1024)
def readings(cell: str) -> dict[str, float]:
    """Return a cell's value under each decimal mark with which it is a number."""
    return {
        mark: float(values([cell], mark)[0])
        for mark, pattern in _PATTERNS.items()
        if re.fullmatch(pattern, cell)
    }


def values(cells: Sequence[str], mark: str) -> NDArray[np.float64]:
    """Return the values of cells that are all numbers under this decimal mark."""
    text = "\n".join(cells)
    for thousands in _SPACES + ".,".replace(mark, ""):
        text = text.replace(thousands, "")
    text = text.replace(",", ".").replace("−", "-").replace("–", "-")
    return np.fromiter(map(float, text.split("\n")), float, len(cells))


def unmarked(number: float) -> str:
    """Write a number exactly and with no decimal mark, so that it reads the same under either."""
    digits, _, exponent = repr(number).partition("e")
    whole, _, fraction = digits.partition(".")
    return f"{whole}{fraction}e{int(exponent or 0) - len(fraction)}"
