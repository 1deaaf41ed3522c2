"""Functions in terms of what a processor does on whole vectors. Each is good to about 1e-15.

The C library's versions take one value at a time, and would cost more than all the mechanics.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, reduce
from math import factorial
from typing import Any

import numpy as np

from assur._elementwise import Cell, Pick, aside, same, zero_within

# π in three parts, whose products with a count of half turns are exact.
_PI = (3.1415926218032837, 3.1786509424591713e-08, 1.2246467991473532e-16)
_TAN_PI_8 = np.sqrt(2) - 1
# Up to so many breaks are compared one by one.
_FEW = 8


def _polynomial(x: Any, rising: Sequence[float]) -> Any:
    return reduce(lambda total, each: total * x + each, rising[::-1])


def _half_turns(x: Any) -> tuple[Any, Any]:
    """Return what is left of an angle within a quarter turn, and −1 if an odd count came off."""
    count = np.rint(x * (1 / np.pi))
    left = reduce(lambda total, part: total - count * part, _PI, x)
    return left, 1 - 2 * abs(count - 2 * np.rint(count * 0.5))


def _sin(x: Any) -> Any:
    x, sign = _half_turns(x)
    return sign * x * _polynomial(x * x, [(-1) ** k / factorial(2 * k + 1) for k in range(11)])


def _cos(x: Any) -> Any:
    x, sign = _half_turns(x)
    return sign * _polynomial(x * x, [(-1) ** k / factorial(2 * k) for k in range(11)])


@cache
def _arctan_series() -> list[float]:
    """Return the powers of t² in arctan(t)/t up to π/8."""
    curve = np.polynomial.Chebyshev.interpolate(
        lambda u: np.arctan(np.sqrt(u)) / np.sqrt(u), 10, [0, _TAN_PI_8**2]
    )
    return [1.0, *curve.convert(kind=np.polynomial.Polynomial).coef[1:].tolist()]


def _arctan2(y: Any, x: Any) -> Any:
    steep = abs(y) > abs(x)
    low, high = np.where(steep, abs(x), abs(y)), np.where(steep, abs(y), abs(x))
    wide = low > _TAN_PI_8 * high
    t = np.where(wide, low - high, low) / np.where(wide, low + high, np.where(high == 0, 1.0, high))
    angle = t * _polynomial(t * t, _arctan_series()) + np.where(wide, np.pi / 4, 0.0)
    angle = np.where(steep, np.pi / 2 - angle, angle)
    return np.copysign(np.where(np.copysign(1.0, x) < 0, np.pi - angle, angle), y)


def _exp(x: Any) -> Any:
    """It is squared up from a small argument, as its excess over 1 for as long as that is small."""
    x = np.clip(x, -750.0, 750.0) * (1 / 1024)
    excess = x * _polynomial(x, [1 / factorial(k + 1) for k in range(16)])
    for _ in range(4):
        excess = excess * (2 + excess)
    return reduce(lambda total, _: total * total, range(6), 1 + excess)


def _remainder(a: Any, b: Any) -> Any:
    left = np.fmod(a, b)
    return np.where((left != 0) & ((left < 0) ^ (b < 0)), left + b, left)


FORMULAS: dict[Any, Callable[..., Any]] = {
    np.sin: _sin,
    np.cos: _cos,
    np.arctan2: _arctan2,
    np.exp: _exp,
    np.remainder: _remainder,
    np.floor_divide: lambda a, b: np.rint((a - _remainder(a, b)) / b),
    np.maximum: lambda a, b: np.where(np.greater(a, b) | np.not_equal(a, a), a, b),
    np.minimum: lambda a, b: np.where(np.less(a, b) | np.not_equal(a, a), a, b),
    np.sign: lambda x: np.where(x > 0, 1.0, np.where(x < 0, -1.0, x)),
    np.isnan: lambda x: x != x,
    np.isinf: lambda x: abs(x) == np.inf,
    np.isfinite: lambda x: abs(x) < np.inf,
    zero_within: lambda x, band: np.where(np.less_equal(abs(x), band), 0.0, x),
    same: same,
    aside: aside,
}


def formula(function: Any) -> Callable[..., Any] | None:
    return _search(function) if isinstance(function, Cell) else FORMULAS.get(function)


@lru_cache(maxsize=64)
def _search(cell: Cell) -> Callable[[Any], Any]:
    """A value's bucket on an even scale tells its cell but for the few breaks in that bucket."""
    breaks = cell.breaks
    if len(breaks) <= _FEW:
        return lambda x: sum(((x >= each) * 1.0 for each in breaks.tolist()), np.float64(0))
    count, start = 8 * len(breaks), breaks[0]
    scale = count / (breaks[-1] - start)
    buckets = np.floor((breaks - start) * scale)
    first = Pick(np.searchsorted(buckets, np.arange(count + 2)).astype(float))
    halvings = int(np.diff(first.column).max()).bit_length()
    bound = Pick(np.append(breaks, np.full(2**halvings, np.nan)))

    def search(x: Any) -> Any:
        found = np.floor((x - start) * scale).through(first)
        for step in 2.0 ** np.arange(halvings)[::-1]:
            found = np.where(x >= (found + (step - 1)).through(bound), found + step, found)
        return found

    return search
