"""From a value at every sample to one number for each design, in NumPy and as loop source."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from attrs import frozen

from assur._model.values import Array
from assur._plane import wrap

STATISTICS = ("max", "min", "peak", "range", "mean", "rms")


def parts(statistic: str) -> tuple[str, ...]:
    """Return the kinds of reduction that a statistic is made from."""
    return ("max", "min") if statistic == "range" else (statistic,)


@frozen
class Kind:
    """One reduction. NaN in any sample makes it NaN.

    Attributes:
        whole: reduces a (design, sample) array, given the samples' weights.
        step: source for the term that each sample adds, from its value `x`, the two values before
            it `p` and `q`, its weight `w` and its number `i`.
        fold: "max", "min" or "sum" of those terms.
    """

    whole: Callable[[Array, Array], Array]
    step: str
    fold: str


KINDS = {
    "max": Kind(lambda x, _: x.max(axis=1), "{x}", "max"),
    "min": Kind(lambda x, _: x.min(axis=1), "{x}", "min"),
    "peak": Kind(lambda x, _: np.maximum(x.max(axis=1), -x.min(axis=1)), "abs({x})", "max"),
    "mean": Kind(lambda x, w: (x * w).sum(axis=1), "w * {x}", "sum"),
    # The mean square; its root is taken afterwards.
    "rms": Kind(lambda x, w: (x * x * w).sum(axis=1), "w * {x} * {x}", "sum"),
    "bend": Kind(
        lambda x, _: np.diff(x, 2).max(axis=1, initial=0),
        "({x} - 2.0 * {p} + {q} if i > 1 else 0.0)",
        "max",
    ),
    "leap": Kind(
        lambda x, _: np.abs(wrap(np.diff(x))).max(axis=1, initial=0),
        "(abs(wrap({x} - {p})) if i > 0 else 0.0)",
        "max",
    ),
}
