"""Derivatives by differences, where nothing says how large a step should be.

A dimension's own value is no guide: an offset may be 0, and a coordinate far from the origin. So
ever larger steps are tried, and each number is taken where it agrees best with the step before.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from attrs import frozen

from assur._model.values import Array

# From a change of the dimension to that of the metrics, by metric and sample. It raises
# LookupError where the design does not work.
Change = Callable[[float], Array]

_RUNG, _PATIENCE, _SETTLED = 30.0, 3, 1e-8
_EPSILON = np.finfo(float).eps


@frozen(eq=False)
class Estimate:
    """Slopes, by how much those on the two sides differ from them, and how far they may be out."""

    slopes: Array
    kink: Array
    error: Array


def with_step(change: Change, step: float) -> tuple[Array, Array]:
    """Return the slopes and their kink: central, or of the same order on the side that works."""
    with suppress(LookupError):
        up, down = change(step), change(-step)
        return (up - down) / (2 * step), (up + down) / (2 * step)
    with suppress(LookupError):
        return _one_sided(change, step)
    return _one_sided(change, -step)


def with_best_steps(change: Change, value: float, metrics: Array) -> Estimate:
    """Differentiate `metrics` by a dimension that has this `value`."""
    sizes = np.abs(metrics).max(axis=1, keepdims=True)
    rounding = _EPSILON * np.where(sizes > 0, sizes, 1.0)
    slopes, kink, rises = (np.zeros(metrics.shape) for _ in range(3))
    error, kink_error = (np.full(metrics.shape, np.inf) for _ in range(2))
    last = None
    for step, found, bend in _ladder(change, value):
        going = (rises < _PATIENCE) & ~(error < _SETTLED * np.abs(slopes))
        if not going.any():
            break
        if last is not None:
            miss = np.abs(found - last) + rounding * _RUNG / step
            better = going & (miss < error)
            slopes, error = np.where(better, last, slopes), np.where(better, miss, error)
            rises = np.where(better, 0, rises + 1)
        # Curvature and rounding each vanish at some step, and a true kink at none.
        size = np.abs(bend) + _RUNG * rounding / step
        kink, kink_error = np.where(size < kink_error, bend, kink), np.minimum(size, kink_error)
        last = found
    if np.isinf(error).all():
        raise LookupError
    return Estimate(slopes, kink, error)


def _ladder(change: Change, value: float) -> Iterator[tuple[float, Array, Array]]:
    step, longest = max(1e-11 * abs(value), 1e-16), max(0.03 * abs(value), 1.0)
    with suppress(LookupError):
        while step <= longest:
            exact = (value + step) - value
            yield exact, *with_step(change, exact)
            step *= _RUNG


def _one_sided(change: Change, step: float) -> tuple[Array, Array]:
    slopes = (2 * change(step) - change(2 * step) / 2) / step
    return slopes, 0 * slopes
