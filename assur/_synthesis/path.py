"""Crank-rockers whose coupler point follows a path."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np
from attrs import evolve
from numpy.typing import ArrayLike

from assur._errors import InfeasibleError, ModelError
from assur._model import values
from assur._model.values import Array
from assur._plane import TURN, Vector, deg
from assur._synthesis.candidate import Candidate, distinct, of_four_bar, verified
from assur._synthesis.demands import USUAL, Demands, angles_of, points_of, size_of
from assur._synthesis.fitting import Fits, Fitter, of_shape
from assur._synthesis.shapes import FourBars

_MOST_POINTS = 2_000
_STARTS = 12_000
# How many fits go on in each stage, and for how many rounds. All but the last see few points.
_STAGES = ((500, 10), (160, 25), (48, 70), (16, 200))
_FEW = 20
_EXACT = 1e-26


def path(
    points: ArrayLike,
    *,
    angles: ArrayLike | None = None,
    transmission: float | None = deg(30),
    longest: float | None = None,
    seed: int = 0,
    units: Literal["m", "mm", "inch"] | None = None,
) -> list[Candidate]:
    """Find crank-rockers whose point P passes near some points in their order, best first.

    Args:
        points: rows of (x, y), three or more, along an open or a closed path.
        angles: the crank's at the points (rad), up to a free start and sense. By default the
            timing is free too.
        transmission: the least transmission angle over a whole turn (rad); 0 for no limit.
        longest: the most that any of the four links may measure; by default ten times the path's
            size. P is within twice that of the crank's pin.
        seed: the same seed gives the same candidates.
        units: for the mechanisms, as in `Mechanism`.

    >>> import assur
    >>> best = assur.synthesis.path([(0, 0), (1, 0), (2, 0), (3, 0), (1.5, 0.6)])[0]
    >>> best.error, assur.grashof(best.mechanism)
    (0.0, 'crank-rocker')
    """
    targets = points_of(points, "path", 3, _MOST_POINTS)
    timing = None if angles is None else _in_order(angles_of(angles, "path", len(targets)))
    if not (size := size_of(targets)) > 1e-9 * np.abs(targets).max():
        raise ModelError("synthesis.path: the points are all in one place; give a path.")
    if timing is not None and not np.ptp(timing):
        raise ModelError(
            "synthesis.path: the angles are all the same; leave them out for free timing."
        )
    demands = Demands.of("path", transmission, longest, USUAL * size, units)
    random = np.random.default_rng(values.seed(seed, "synthesis.path"))
    middle = targets.mean()
    with np.errstate(all="ignore"):
        scaled = evolve(demands, longest=demands.longest / size)
        fits = _searched((targets - middle) / size, timing, scaled, random)
        bars, turned = _in_the_world(fits, middle, size)
    # Of those that are exact, the smallest and best driven come first.
    bulk = (bars.longest + np.abs(bars.point)) / np.sqrt(bars.least_margin(0.0, TURN))
    proposals = (
        (
            bars[i].dimensions(),
            partial(verified, *of_four_bar(bars[i]), turned[i], {"P": targets}, demands),
        )
        for i in np.lexsort([bulk, np.maximum(fits.cost, _EXACT)])
    )
    if not (found := distinct(proposals)):
        raise InfeasibleError("synthesis.path: no crank-rocker was found that runs; raise longest.")
    return sorted(found, key=lambda each: each.error)


def _in_order(angles: Array) -> Array:
    """Return angles that only rise or only fall. They may have been wrapped, as 350° and 10°."""
    if (np.diff(angles) >= 0).all() or (np.diff(angles) <= 0).all():
        return angles
    ways = [sense * (sense * np.diff(angles, prepend=angles[0]) % TURN) for sense in (1, -1)]
    steps = min(ways, key=lambda each: abs(each.sum()))
    if abs(steps.sum()) > TURN + 1e-9:
        raise ModelError(
            "synthesis.path: a crank cannot pass these angles in this order within one turn; "
            "list the points in the order in which they are to be met."
        )
    return np.asarray(angles[0] + steps.cumsum())


def _searched(
    points: Vector, timing: Array | None, demands: Demands, random: np.random.Generator
) -> Fits:
    """Fit many random crank-rockers, and go on with ever fewer of the best."""
    count = len(points)
    few = np.linspace(0, count - 1, min(count, _FEW)).round().astype(int)
    fitter = Fitter(points[few], timing is not None, demands)
    fits = fitter.placed(_starts(fitter, None if timing is None else timing[few], random))
    for most, rounds in _STAGES:
        fits = fitter.improved(_best(fits, most), rounds)
    if count == len(few):
        return fits
    if timing is None:
        way = np.append(0, np.abs(np.diff(points)).cumsum()) + 1e-9 * np.arange(count)
        turns = np.array([np.interp(way, way[few], x) for x in fits.turns])
    else:
        turns = fits.turns[:, :1] + timing - timing[0]
    fitter = Fitter(points, timing is not None, demands)
    fits = fitter.placed(evolve(fits, turns=turns, damping=np.full(fits.damping.shape, 1e-4)))
    return fitter.improved(fits, int(np.clip(10_000 / count, 30, 150)))


def _starts(fitter: Fitter, timing: Array | None, random: np.random.Generator) -> Fits:
    """Free timing starts between even steps and even speed, over any part of a turn."""
    shape = random.uniform(fitter.low, fitter.high, (_STARTS, 3))
    sense, branch = random.choice([-1.0, 1.0], (2, _STARTS, 1))
    if timing is None:
        chords = np.abs(np.diff(fitter.points, append=fitter.points[0]))
        steps = (chords + 1e-9) ** random.uniform(0, 1, (_STARTS, 1))
        way = np.cumsum(steps, axis=1) / steps.sum(axis=1, keepdims=True)
        waves = sum(
            random.normal(0, 0.2, (_STARTS, 1))
            * np.sin(k * TURN * way + random.uniform(0, TURN, (_STARTS, 1)))
            for k in (1, 2)
        )
        steps *= np.exp(waves)
        # The way back from the last point to the first is one more step, or much longer.
        back = np.where(random.random(_STARTS) < 0.4, 0, random.uniform(0, 0.9, _STARTS))
        steps[:, -1] += back / (1 - back) * steps.sum(axis=1) * (chords[-1] > 0)
        timing = TURN * (np.cumsum(steps, axis=1) - steps) / steps.sum(axis=1, keepdims=True)
    turns = random.uniform(0, TURN, (_STARTS, 1)) + timing
    return Fits(shape, turns, sense, branch, np.full((_STARTS, 1), 1e-3))


def _best(fits: Fits, most: int) -> Fits:
    """Return the best fits, with only one of any that have come together."""
    fits = fits[np.argsort(np.maximum(fits.cost, _EXACT), kind="stable")[: 4 * most]]
    near, far = np.sort(fits.shape[:, 1:], axis=1).T
    marks = np.column_stack([3 * fits.shape[:, 0], near, far, fits.branch, fits.sense])
    cells = np.column_stack([20 * marks, 3 * np.angle(fits.linear[:, 2])]).round()
    return fits[np.sort(np.unique(cells, axis=0, return_index=True)[1])[:most]]


def _in_the_world(fits: Fits, middle: complex, size: float) -> tuple[FourBars, Array]:
    """Return the four-bars, and their cranks' angles at the points."""
    own, (pivot, scale, point) = of_shape(fits.shape, fits.branch)[:, 0], size * fits.linear.T
    crank, coupler, rocker = (np.abs(x * scale) for x in (own.crank, own.coupler, own.rocker))
    pivot, point = middle + pivot, point * np.abs(scale) / scale
    angles = fits.sense * fits.turns + np.angle(scale * own.crank)[:, None]
    angles -= TURN * np.floor(angles[:, :1] / TURN)
    other = pivot + scale * own.other
    return FourBars(pivot, other, crank, coupler, rocker, point, own.branch), angles
