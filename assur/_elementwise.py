"""What the equations need besides NumPy's functions, in forms that can also be traced."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, cast

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

# From some real values to better ones, and where those still move.
Round = Callable[[Sequence[Any]], tuple[Sequence[Any], Any]]


def is_traced(value: object) -> bool:
    return getattr(value, "traced", False) is True


def through(function: Callable[..., Any], value: Any, *others: Any) -> Any:
    """Apply a function of arrays, which a trace records as one operation."""
    return value.through(function, *others) if is_traced(value) else function(value, *others)


@frozen(eq=False)
class Cell:
    """Counts the rising `breaks` that a value has reached.

    `nominal` are the same with no allowance for rounding: where a speed may come to stay.
    """

    breaks: NDArray[np.float64]
    nominal: NDArray[np.float64] | None = None

    def __call__(self, x: Any) -> Any:
        return np.searchsorted(self.breaks, x, "right") * 1.0


@frozen(eq=False)
class Pick:
    """Reads a column at the row that a `Cell` gives."""

    column: NDArray[np.float64]

    def __call__(self, cell: Any) -> Any:
        return self.column[np.asarray(cell, np.intp)]


def zero_within(x: Any, band: Any) -> Any:
    return np.where(np.abs(x) <= band, 0.0, x)


def denoised(x: Any, band: Any) -> Any:
    """Return a value, and 0 where it is only rounding. Its derivative stays that of the value."""
    return through(zero_within, x, band)


def same(x: Any) -> Any:
    return x


def aside(x: Any) -> Any:
    """Stands for a value that is only watched, so that no step in it can hold a speed."""
    return x


def constant(x: Any) -> Any:
    """Return a real value, which is to count as constant in a derivative."""
    return through(same, x)


def stepwise(x: Any) -> AbstractContextManager[None]:
    """Around equations in `x` that have steps or kinks, which an integrator is to locate."""
    return x.graph.stepwise() if is_traced(x) else nullcontext()


def doubt(rows: Any) -> None:
    """Tell a trace where it cannot stand in for an ordinary solve."""
    if is_traced(rows):
        rows.graph.doubts.append(rows)


def tell(value: Any, listener: Callable[[Any], None]) -> None:
    """Call a function with a value, or in a sweep with its numbers for the designs."""
    if is_traced(value):
        value.graph.reports.append((value, listener))
    else:
        listener(value)


@contextmanager
def as_usual(values: Iterable[Any]) -> Iterator[None]:
    """Around code whose `if`s on these values nearly always go one way, as for a structure."""
    graph = next((x.graph for x in values if is_traced(x)), None)
    if graph:
        graph.deciding = True
    try:
        yield
    finally:
        if graph:
            graph.deciding = False


def real(value: Any) -> float:
    """Return a plain float, unless the value is traced."""
    return cast(float, value) if is_traced(value) else float(value)


def iterate(
    improve: Round, start: Sequence[Any], most: int, warm: bool = False
) -> tuple[Sequence[Any], Any]:
    """Improve some values until none moves. Return them, and where `most` rounds were too few.

    If `warm`, any start leads to the same answer, so a sweep may take that of the sample before.
    In a derivative each round's input is constant, which is exact for Newton's method. In a trace,
    loops that feed each other become one, so `start` must not come from any that reads this one.
    """
    found, moving = improve(start)
    if is_traced(moving):
        return moving.looped(improve, start, most, warm)  # type: ignore[no-any-return]
    for _ in range(most - 1):
        if not np.any(moving):
            break
        found, moving = improve(found)
    return found, moving
