"""From a value at every sample to one number for each design: at once, or sample by sample."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from attrs import frozen

from assur._model.values import Array
from assur._plane import wrap

STATISTICS = ("max", "min", "peak", "range", "mean", "rms")


def parts(statistic: str) -> tuple[str, ...]:
    """Return the kinds of reduction that a statistic is made from."""
    return ("max", "min") if statistic == "range" else (statistic,)


class Sample(Protocol):
    """One traced sample, with its `weight` and its `number`."""

    weight: Any
    number: Any

    def before(self, x: Any) -> Any:
        """Return a value as it was at the sample before; 0 at the first."""

    def folded(self, fold: Callable[[Any], Any], start: float) -> Any:
        """Return what a fold makes of its own last value."""


@frozen
class Kind:
    """One reduction. NaN in any sample makes it NaN.

    Attributes:
        whole: reduces a (design, sample) array, given the samples' weights.
        step: gives the reduction so far, at one sample.
    """

    whole: Callable[[Array, Array], Array]
    step: Callable[[Any, Sample], Any]


def _most(x: Any, at: Sample, start: float = -np.inf) -> Any:
    return at.folded(lambda most: np.maximum(x, most), start)


def _sum(x: Any, at: Sample) -> Any:
    return at.folded(lambda total: total + at.weight * x, 0.0)


def _bend(x: Any, at: Sample) -> Any:
    step = x - at.before(x)
    return np.where(at.number > 1, step - at.before(step), 0.0)


def _summit(x: Array, _: Array) -> Array:
    """Return the number of the highest inner sample; NaN if another summit may be higher."""
    before, here, after = x[:, :-2], x[:, 1:-1], x[:, 2:]
    bend = np.abs(np.diff(x, 2)).max(axis=1, keepdims=True)
    rivals = (here > before) & (here >= after) & (here > here.max(axis=1)[:, None] - bend)
    return np.where(rivals.sum(axis=1) == 1, 1.0 + here.argmax(axis=1), np.nan)


def _summit_so_far(x: Any, at: Sample) -> Any:
    here = at.before(x)
    is_summit = (at.number > 1) & (here > at.before(here)) & (here >= x)
    height = np.where(is_summit, here, -np.inf)
    highest = _most(height, at)
    former = np.where(at.number > 0, at.before(highest), -np.inf)
    second = _most(np.minimum(height, former), at)
    number = at.folded(lambda old: np.where(height > former, at.number - 1, old), np.nan)
    return np.where(second <= highest - _most(abs(_bend(x, at)), at), number, np.nan)


KINDS = {
    "max": Kind(lambda x, _: x.max(axis=1), _most),
    "min": Kind(
        lambda x, _: x.min(axis=1), lambda x, at: at.folded(lambda y: np.minimum(x, y), np.inf)
    ),
    "peak": Kind(
        lambda x, _: np.maximum(x.max(axis=1), -x.min(axis=1)), lambda x, at: _most(abs(x), at)
    ),
    "mean": Kind(lambda x, w: (x * w).sum(axis=1), _sum),
    # The mean square; its root is taken afterwards.
    "rms": Kind(lambda x, w: (x * x * w).sum(axis=1), lambda x, at: _sum(x * x, at)),
    "bend": Kind(
        lambda x, _: np.diff(x, 2).max(axis=1, initial=0), lambda x, at: _most(_bend(x, at), at, 0)
    ),
    "leap": Kind(
        lambda x, _: np.abs(wrap(np.diff(x))).max(axis=1, initial=0),
        lambda x, at: _most(np.where(at.number > 0, abs(wrap(x - at.before(x))), 0.0), at),
    ),
    "summit": Kind(_summit, _summit_so_far),
}
