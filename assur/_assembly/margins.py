"""What a group's margin means, and the search for its zeros between the points of a scan."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from assur._chain.plan import Plan, Step
from assur._model.links import GROUND
from assur._model.values import Array
from assur._plane import Mask, Scalar

# Below this margin (a transmission angle of 1e-4 rad) accelerations lose their digits.
SINGULAR = 1e-8
# A dip is looked into when its lowest scanned margin is under this many second differences.
DEPTH = 2.0
# Change points closer than this are one, and poses are interpolated this close to them.
CHANGE_ZONE = 2e-4

Margin = Callable[[Array], Array]
_ZOOM = np.linspace(0, 1, 33)


def rounding(plan: Plan) -> Scalar:
    """Return the relative rounding of a coordinate, which grows far from the world's origin."""
    farthest = 0.0
    for pair in plan.pairs:
        if pair.owner == GROUND:
            farthest = np.maximum(farthest, abs(pair.other.at))
    return np.finfo(float).eps * (1 + farthest / plan.size)


def tolerance(plan: Plan) -> Scalar:
    """Return the margin that cannot be told from zero."""
    return np.maximum(1e-10, 32 * rounding(plan))


def closes(step: Step, margin: Scalar, zero: Scalar) -> Mask:
    """Tell where a group can be assembled. With one assembly, zero puts its joint at infinity."""
    return margin > zero if step.has_one_assembly else margin >= -zero


def is_clear(margin: Array) -> bool:
    """Tell quickly that a margin stays well above zero, between the points of the scan too."""
    least = margin.min()
    return bool(least > SINGULAR + 2 * DEPTH * np.abs(margin[1:] - margin[:-1]).max())


def dips(s: Array, margin: Array, zero: float) -> np.ndarray:
    """Return the indices of the local minima that may hide a zero between their neighbours."""
    before, here, after = margin[:-2], margin[1:-1], margin[2:]
    back, ahead = s[1:-1] - s[:-2], s[2:] - s[1:-1]
    curvature = 2 * ((after - here) / ahead + (before - here) / back) / (back + ahead)
    deep = here <= DEPTH * curvature * np.maximum(back, ahead) ** 2 + SINGULAR
    flat = np.maximum(before, after) - here <= zero
    return 1 + np.flatnonzero((here < before) & (here <= after) & (here >= -zero) & deep & ~flat)


def is_low(margin: Array) -> Mask:
    """Tell where a margin is small, or falls fast enough to vanish within a few points."""
    falls = np.abs(np.diff(margin, prepend=margin[0], append=margin[-1]))
    return ~(margin > np.maximum(1e-2, 4 * np.maximum(falls[:-1], falls[1:])))


def _sampled(margin: Margin, s: Array) -> Array:
    return margin(s.ravel()).reshape(s.shape)


def lowest(margin: Margin, low: Array, high: Array, settled: float = 0.0) -> tuple[Array, Array]:
    """Return the place and value of the minimum in each bracket, all brackets at once.

    The search ends early once the margin varies by less than `settled` within each.
    """
    rows = np.arange(len(low))
    for _ in range(13):
        s = low[:, None] + (high - low)[:, None] * _ZOOM
        found = np.nan_to_num(_sampled(margin, s), nan=np.inf)
        best = found.argmin(axis=1)
        low, high = s[rows, np.maximum(best - 1, 0)], s[rows, np.minimum(best + 1, len(_ZOOM) - 1)]
        if (np.ptp(found, axis=1) < settled).all():
            break
    return s[rows, best], found[rows, best]


def least(margin: Margin, s: Array) -> float:
    """Return the lowest value along a scan, refined between the points beside it."""
    row = int(np.nanargmin(found := margin(s)))
    low, high = s[[max(row - 1, 0)]], s[[min(row + 1, len(s) - 1)]]
    settled = 1e-13 * np.nanmax(np.abs(found))
    return float(min(found[row], lowest(margin, low, high, settled)[1][0]))


def edge(margin: Margin, inside: Array, outside: Array) -> Array:
    """Return the last place with a margin of zero or more on the way from inside to outside."""
    rows = np.arange(len(inside))
    for _ in range(11):
        s = inside[:, None] + (outside - inside)[:, None] * _ZOOM
        failed = ~(_sampled(margin, s) >= 0)
        failed[:, -1] = True
        first = failed.argmax(axis=1)
        inside, outside = s[rows, np.maximum(first - 1, 0)], s[rows, first]
    return inside


def signs_change(s: Array, scanned: Array, zero: float) -> tuple[Array, Array]:
    """Return the places inside and outside, next to each change of a margin's sign."""
    inside, outside = scanned >= -zero, scanned < -zero
    ends = np.flatnonzero(inside[:-1] & outside[1:])
    starts = np.flatnonzero(outside[:-1] & inside[1:])
    return s[np.append(ends, starts + 1)], s[np.append(ends + 1, starts)]


def distinct(places: Array) -> Array:
    places = np.sort(places)
    return places[np.diff(places, prepend=-np.inf) > CHANGE_ZONE]


def width(pace: Array) -> Array:
    """Return the scale of `s` for what changes at this pace: 1, or less if it is fast."""
    # In powers of two, so that groups that change together share their stencils.
    return np.asarray(2.0 ** -np.rint(np.log2(np.fmax(pace, 1))))


def touch(margin: Margin, s: Array) -> tuple[Array, Array]:
    """Return the places where a margin touches zero, sharpened, and where its root changes sign.

    Rounding hides the bottom of a parabola to 1e-8, but not the zero of its slope. The signed root
    of a margin like δ² passes through zero; that of one like δ⁴ turns back.
    """
    beside = _sampled(margin, np.add.outer(s, [-1e-4, 1e-4])).mean(axis=1)
    step = 1e-3 * width(np.sqrt(beside) / 1e-4)
    found = _sampled(margin, s[:, None] + np.outer(step, [-2.0, -1.0, 1.0, 2.0, -4.0, 4.0]))
    slope = found[:, :4] @ np.array([1.0, -8.0, 8.0, -1.0]) / (12 * step)
    shift = slope / ((found[:, 1] + found[:, 2]) / step**2)
    growth = (found[:, 4] + found[:, 5]) / (found[:, 0] + found[:, 3])
    turns_back = np.abs(np.log2(growth) - 4) < 0.5
    s = s - np.where(np.abs(shift) < 1e-4, shift, 0.0)
    return s, s[~turns_back]
