"""Checks on the numbers and names of a model."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from attrs import cmp_using, fields
from numpy.typing import NDArray

from assur._elementwise import is_traced
from assur._errors import ModelError, warn
from assur._plane import XY, Mask, Scalar
from assur._units import has_unit

MAX_POSITIONS = 10_000_000
ANY_NUMBER = sys.float_info.max
# Its square is still a finite number.
MAX_NUMBER = 1e150
# Beyond this, a driver's position has too few digits left for a step of a degree.
_FARTHEST = 1e12

_CONTROLS = re.compile("[\0-\b\v-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

T = TypeVar("T")
Array = NDArray[np.float64]
OutputName = str | tuple[str, str | float]
SAME_ARRAY = cmp_using(eq=np.array_equal, require_same_type=False)

_conditions: ContextVar[list[Mask] | None] = ContextVar("conditions", default=None)


@contextmanager
def many_designs() -> Iterator[list[Mask]]:
    """Let a model's numbers stand for many designs, and collect what each design must satisfy."""
    conditions: list[Mask] = []
    token = _conditions.set(conditions)
    try:
        yield conditions
    finally:
        _conditions.reset(token)


def in_a_sweep() -> bool:
    return _conditions.get() is not None


def varies(value: object) -> bool:
    """Tell whether a value is traced, and so stands for many designs."""
    return in_a_sweep() and is_traced(value)


def require(condition: Mask, message: str) -> None:
    """Refuse the model unless the condition holds. In a sweep, mark only the designs that fail."""
    conditions = _conditions.get()
    if conditions is not None and varies(condition):
        conditions.append(condition)
    elif not condition:
        raise ModelError(message)


def plain(value: Any, what: str) -> None:
    """Refuse a quantity, whose unit would be lost: a part is made before its mechanism's units."""
    if has_unit(value):
        raise ModelError(
            f"{what} must be in plain numbers, not the quantity {_shown(value)}. Convert it to the "
            'mechanism\'s units, as with .m_as("mm"); angles are in rad, and times in s.'
        )


def number(value: Any, what: str, most: float = MAX_NUMBER) -> Scalar:
    """Return a finite real number as a float. A bound, which is only compared, may be larger."""
    if varies(value):
        require(np.abs(value) <= most, what)
        return value
    if type(value) is not float:
        plain(value, what)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ModelError(f"{what} must be a number, not {_shown(value)}.")
    size: Any = abs(value)
    if not size <= most:
        if not size < math.inf:
            raise ModelError(f"{what} must be a finite number, not {value}.")
        raise ModelError(
            f"{what} is too large to compute with; the limit is {most:.0e}. Check it and its unit."
        )
    return float(value)


def positive(value: Any, what: str) -> Scalar:
    """Return a number above zero."""
    value = number(value, what)
    require(value > 0, f"{what} must be above zero, not {_shown(value)}.")
    require(value >= 1 / MAX_NUMBER, f"{what} is too small to compute with; check it and its unit.")
    return value


def non_negative(value: Any, what: str) -> Scalar:
    """Return a number that is zero or more."""
    value = number(value, what)
    require(value >= 0, f"{what} must be zero or more, not {_shown(value)}.")
    return value


def count(value: Any, what: str, most: int) -> int:
    """Return a whole number from 1 to `most`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ModelError(f"{what} must be a whole number from 1 up, not {_shown(value)}.")
    if int(value) > most:
        raise ModelError(f"{what} is {int(value):,}, and the limit is {most:,}; ask for fewer.")
    return int(value)


def seed(value: Any, who: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise ModelError(f"{who}: seed must be a whole number from 0 up, not {_shown(value)}.")
    return int(value)


def column(given: Any, what: str) -> Array:
    """Return a number, or a flat list of them, as a read-only array of its own."""
    plain(given, what)
    if hasattr(given, "__len__") and getattr(given, "ndim", None) != 0 and len(given):
        count(len(given), f"{what}: the number of values", MAX_POSITIONS)
    try:
        found = np.atleast_1d(given)
    except ValueError:
        found = np.empty(0)
    if found.dtype.kind not in "iuf" or found.ndim != 1 or not found.size:
        raise ModelError(f"{what} must be a number or a flat, non-empty list of numbers.")
    if not np.isfinite(found).all():
        first = np.flatnonzero(~np.isfinite(found))[0]
        raise ModelError(f"{what} must be finite, and is {found[first]} at index {first}.")
    copy = np.array(found, dtype=np.float64)
    copy.flags.writeable = False
    return copy


def two(value: Any, what: str, form: str = "an (x, y) pair") -> tuple[Any, Any]:
    """Return the two items of a tuple, list or array."""
    if not isinstance(value, tuple | list):
        plain(value, what)
    listed = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if not listed or len(value) != 2:
        raise ModelError(f"{what} must be {form}, not {_shown(value)}.")
    return value[0], value[1]


def pair(value: Any, what: str) -> XY:
    """Return an (x, y) pair of finite numbers."""
    x, y = two(value, what)
    return number(x, f"{what}: x"), number(y, f"{what}: y")


def drawn_at(value: Any, what: str) -> float | Mapping[str, float] | None:
    """Return a driver's position, or a dict of them by driver, or None."""
    if isinstance(value, Mapping):
        return Named({name: number(each, what, _FARTHEST) for name, each in value.items()})
    return None if value is None else number(value, what, _FARTHEST)


def angle(value: Any, what: str) -> Scalar:
    """Return a direction in radians, with a warning if it looks like degrees."""
    value = number(value, what)
    if not varies(value) and abs(value) >= 10:
        warn(f"{what} is {value:g} radians; for degrees write deg({value:g}).")
    return value


def degrees(value: Scalar) -> str:
    """Return an angle for a message."""
    return "some angle" if varies(value) else f"{round(np.degrees(value), 2):g}°"


def flag(value: Any, what: str) -> bool:
    if value not in (True, False):
        raise ModelError(f"{what} must be True or False, not {_shown(value)}.")
    return bool(value)


def text(value: Any, what: str) -> str:
    """Return a name."""
    if not isinstance(value, str) or not value.strip():
        raise ModelError(f'{what} must be a name in quotes, such as "A", not {_shown(value)}.')
    return showable(str(value), what)


def showable(value: str, what: str) -> str:
    """Return text, refusing the control characters that would spoil a table, picture or console."""
    if found := _CONTROLS.search(value):
        raise ModelError(f"{what}, {_shown(value)}, has the character {found[0]!r}; leave it out.")
    return value


def instance(value: Any, kind: type | tuple[type, ...], what: str, example: str) -> None:
    """Refuse an object of another class."""
    if not isinstance(value, kind):
        raise ModelError(f"{what} must be {example}, not {_shown(value)}.")


def settle(model: object, /, **checked: object) -> None:
    """Store checked values on a frozen object while it is being built."""
    for name, value in checked.items():
        object.__setattr__(model, name, value)


def reduce_read_only(model: Any) -> tuple[Any, ...]:
    """A `__reduce__` under which a copied or unpickled model's arrays stay read-only."""
    return _restored, (type(model), {x.name: getattr(model, x.name) for x in fields(type(model))})


def _restored(kind: type, state: Mapping[str, Any]) -> Any:
    for value in state.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    model: object = object.__new__(kind)
    settle(model, **state)
    return model


class Named(Mapping[str, T]):
    """A read-only, hashable dict, so that a model cannot change after it is checked."""

    def __init__(self, items: Mapping[str, T]) -> None:
        self._items = dict(items)

    def __getitem__(self, name: str) -> T:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __or__(self, other: Mapping[str, T]) -> dict[str, T]:
        return {**self._items, **other}

    def __repr__(self) -> str:
        return repr(self._items)


def _shown(value: object) -> str:
    if varies(value):
        return "a varying value"
    shown = repr(value)
    return shown if len(shown) <= 60 else shown[:59] + "…"
