"""Derivatives by differences, where nothing says how large a step should be.

A dimension's own value is no guide: an offset may be 0, and a coordinate far from the origin. So
ever larger steps are tried, and each number is taken where it agrees best with the step before.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from attrs import frozen

from assur._design.series import jumps
from assur._errors import ModelError
from assur._model.values import Array

# From a change of the dimension to that of the metrics, by metric and sample. It raises
# LookupError where the design does not work.
Change = Callable[[float], Array]
# The samples after which a metric jumps, and by how much.
Steps = tuple[np.ndarray, Array]

_RUNG, _PATIENCE, _SETTLED = 30.0, 3, 1e-8
# Shares of a dimension, tried in turn until a step has moved by so many samples.
_LARGE_STEPS, _PLAINLY_MOVED = (0.002, 0.01, 0.05, 0.25), 6
# A jump counts as a step from this share of the metric's largest value. With more, it is noise.
_LEAST_JUMP, _MOST_STEPS = 0.01, 200
# Cut into so many pieces, a smooth rise leaves far less than half of itself in any one.
_CLOSER = 16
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


def true_steps(values: Array, repeats: bool, between: Callable[[Array], Array]) -> Steps:
    """Return the steps of one metric's `values`. `between` gives it at rows such as 2.5.

    Between coarse samples a smooth curve seems to jump too, but not between closer ones.
    """
    rows, jump = _steps(values, repeats)
    if not rows.size:
        return rows, jump
    closer = np.linspace(rows, rows + 1, _CLOSER + 1, axis=1)
    try:
        rises = np.diff(between(closer.ravel()).reshape(closer.shape))
    except ModelError:  # a load that is known at the samples only
        return rows, jump
    sudden = np.abs(rises - np.median(rises, axis=1, keepdims=True)).max(axis=1)
    is_smooth = sudden < np.abs(jump) / 2
    return rows[~is_smooth], jump[~is_smooth]


def step_shifts(
    change: Callable[[float], Array], values: Array, steps: Steps, size: float, repeats: bool
) -> Array:
    """Return how fast each of the `steps` in a metric's `values` moves on, in samples; elsewhere 0.

    A small difference takes no sample over a step, so this looks at large ones. `size` is how much
    counts as much in the dimension.
    """
    count, shifts = len(values), np.zeros(len(values))
    rows, jump = steps
    for share in _LARGE_STEPS if rows.size else ():
        moved, width = np.zeros(len(rows)), 0.0
        for side in (1, -1):
            with suppress(LookupError):
                others, other_jumps = _steps(values + change(side * share * size), repeats)
                width += share * size
                if others.size:
                    # Each step has become the nearest one that goes the same way.
                    apart = (others - rows[:, None] + count / 2) % count - count / 2
                    apart = np.where(other_jumps * jump[:, None] > 0, apart, np.inf)
                    nearest = apart[np.arange(len(rows)), np.abs(apart).argmin(axis=1)]
                    moved += side * np.where(np.isfinite(nearest), nearest, 0.0)
        if width:
            shifts[rows] = moved / width
        if np.abs(moved).max() >= _PLAINLY_MOVED:
            break
    return shifts


def _steps(values: Array, repeats: bool) -> Steps:
    """Return where the values seem to jump."""
    jump, _ = jumps(values, repeats)
    beside = np.maximum(np.abs(np.roll(jump, 1)), np.abs(np.roll(jump, -1)))
    is_step = (np.abs(jump) > _LEAST_JUMP * np.abs(values).max()) & (np.abs(jump) > beside)
    rows = np.flatnonzero(is_step)[:_MOST_STEPS]
    return rows, jump[rows]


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
