"""A small table of traced values, for equations that are written with matrices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from assur._elementwise import is_traced
from assur._tracing.graph import Untraceable

_SHAPING = {np.hstack, np.hsplit, np.broadcast_to}


class Stack(NDArrayOperatorsMixin):
    """It stands for an array whose first axis runs over the samples, and has one row there."""

    traced = True

    def __init__(self, items: np.ndarray) -> None:
        self.items = items

    @classmethod
    def of(cls, columns: Sequence[Any]) -> Stack:
        items = np.empty((1, len(columns)), object)
        for i, column in enumerate(columns):
            items[0, i] = column
        return cls(items)

    stacked = of
    T = property(lambda self: Stack(self.items.T))
    shape = property(lambda self: self.items.shape)
    real = property(lambda self: _each(np.real, self))
    imag = property(lambda self: _each(np.imag, self))

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, key: Any) -> Stack:
        return Stack(self.items[key])

    def __setitem__(self, key: Any, value: Any) -> None:
        self.items[key] = _items(value)

    def __getattr__(self, name: str) -> Callable[..., Stack]:
        if name not in ("copy", "reshape", "sum", "swapaxes"):
            raise AttributeError(name)
        return lambda *args, **options: Stack(getattr(self.items, name)(*args, **options))

    def conjugate(self) -> Stack:
        return _each(np.conjugate, self)

    conj = conjugate

    def max(self, axis: int, initial: float = -np.inf) -> Stack:
        return Stack(
            np.frompyfunc(np.maximum, 2, 1).reduce(self.items, axis, initial=np.float64(initial))
        )

    def view(self, kind: type) -> Stack:
        """Return complex values as pairs of real ones, or the other way round."""
        if kind is complex:
            return self[..., ::2] + 1j * self[..., 1::2]  # type: ignore[no-any-return]
        pairs = np.stack([self.real.items, self.imag.items], axis=-1)
        return Stack(pairs.reshape(*self.shape[:-1], 2 * self.shape[-1]))

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None, **options: Any
    ) -> Stack:
        if method != "__call__" or options:
            raise Untraceable(f"np.{ufunc.__name__} is used other than element by element")
        if ufunc is np.matmul:
            return Stack(_items(_sparse(inputs[0])) @ _items(_sparse(inputs[1])))
        return _each(ufunc, *inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in (np.angle, np.where):
            return _each(function, *args)
        if function is np.zeros:
            return Stack(np.full(args[0], 0.0, object))
        if function is np.linalg.solve:
            return Stack(_solved(_items(args[0])[0], _items(args[1])[0])[None])
        if function not in _SHAPING:
            raise Untraceable(f"np.{function.__name__} is applied to a table of varying values")
        first = [*map(_items, args[0])] if function is np.hstack else _items(args[0])
        found = function(first, *args[1:])
        return [*map(Stack, found)] if isinstance(found, list) else Stack(found)


def _items(value: Any) -> np.ndarray:
    if isinstance(value, Stack):
        return value.items
    if is_traced(value):
        return Stack.of([value]).items.reshape(())
    return np.asarray(value).astype(object)


def _each(function: Any, *inputs: Any) -> Stack:
    def one(*values: Any) -> Any:
        found = function(*values)
        return found[()] if type(found) is np.ndarray else found

    return Stack(np.frompyfunc(one, len(inputs), 1)(*map(_items, inputs)))


def _sparse(matrix: Any) -> Any:
    """Take the rounding out of a constant matrix's zeros, each of which spares two operations."""
    if isinstance(matrix, Stack):
        return matrix
    return np.where(np.abs(matrix) <= 1e-15 * np.abs(matrix).max(initial=0), 0, matrix)


def _solved(matrix: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Gauss's elimination, in which the rows change places by selection instead of by branching."""
    count = len(matrix)
    rows = [Stack(row) for row in np.hstack([matrix, known])]
    for j in range(count):
        for i in range(j + 1, count):
            swap = abs(rows[i][j : j + 1]) > abs(rows[j][j : j + 1])
            rows[j], rows[i] = (
                _each(np.where, swap, rows[a], rows[b]) for a, b in ((i, j), (j, i))
            )
        rows[j] = rows[j] * (1 / rows[j][j : j + 1])
        rows[j + 1 :] = [row - row[j : j + 1] * rows[j] for row in rows[j + 1 :]]
    for j in reversed(range(count)):
        rows[:j] = [row - row[j : j + 1] * rows[j] for row in rows[:j]]
    return np.array([row.items[count:] for row in rows], object).reshape(known.shape)
