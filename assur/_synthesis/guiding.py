"""Four-bars from pairs of dyads, and least squares for those that do not yet meet the demands.

A four-bar is a row of numbers: the x and y of O2, A, O4 and B, with A and B in the body's axes;
the crank's and the rocker's lengths; the crank's first angle, and its turn to each next pose.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import frozen

from assur._model.values import Array
from assur._plane import TURN, Vector, cross
from assur._synthesis.burmester import Body, dyads
from assur._synthesis.demands import Demands
from assur._synthesis.shapes import FourBars

EXACT_UP_TO = 5
_EXACT = 1e-20
# Of pairs times poses.
_MOST_VALUES = 600_000
_MOST_READY, _MOST_REFINED = 400, 10
# A demand is aimed at from this share inside, and a miss of it has this weight.
_INSIDE, _WEIGHT = 1e-3, 100.0
_LEAST_TURN, _STEP = 1e-4, 1e-6
_PATIENCE: dict[str, Any] = {"max_nfev": 80, "gtol": 1e-15, "xtol": 1e-14, "ftol": 1e-7}


@frozen(eq=False)
class Guiding:
    """The search. `box` bounds the first eight numbers. A pose is missed at P = 0 and Q = 1."""

    body: Body
    box: Array
    full_turn: bool
    demands: Demands

    def proposals(self, random: np.random.Generator) -> Iterator[tuple[Array, float]]:
        """Yield rows with their branches, best first."""
        x, branch = self._paired(random)
        misses, faults = self._residuals(x, branch)
        cost, bars = (misses**2).sum(axis=1), self.bars(x, branch)
        ready = (cost < _EXACT) & ~faults.any(axis=1)
        # Small links of like lengths, which are well driven.
        shortest = np.min([bars.frame, bars.crank, bars.coupler, bars.rocker], axis=0)
        bulk = (bars.longest + np.abs(bars.point)) * np.sqrt(bars.longest / shortest)
        bulk = (bulk / self._margin(x, bars))[:, 0]
        for i in np.flatnonzero(ready)[np.argsort(bulk[ready])][:_MOST_READY]:
            yield x[i], branch[i, 0]
        cost = np.where(ready, np.nan, cost + 0.1 * (faults**2).sum(axis=1))
        rows = np.argsort(cost)[: np.count_nonzero(np.isfinite(cost))]
        for _ in range(_MOST_REFINED):
            if not rows.size:
                return
            yield self._refined(x[rows[0]], branch[rows[0]]), branch[rows[0], 0]
            rows = rows[np.abs(x[rows, :8] - x[rows[0], :8]).max(axis=1) > 0.3]

    def bars(self, x: Array, branch: Array) -> FourBars:
        pivot, a, other, b = (x[..., k, None] + 1j * x[..., k + 1, None] for k in (0, 2, 4, 6))
        coupler = np.abs(b - a)
        point = -a * coupler / (b - a)
        return FourBars(pivot, other, x[..., 8:9], coupler, x[..., 9:10], point, branch)

    def heading(self, x: Array) -> Vector:
        """Return the body's x axis in the coupler's axes."""
        span = x[..., 6:7] - x[..., 2:3] + 1j * (x[..., 7:8] - x[..., 3:4])
        return np.abs(span) / span

    def angles(self, x: Array) -> Array:
        return x[..., 10:].cumsum(axis=-1)

    def error(self, x: Array, branch: float) -> float:
        return float((self._residuals(x, np.array([branch]))[0] ** 2).sum())

    def _paired(self, random: np.random.Generator) -> tuple[Array, Array]:
        """Pair each crank that meets the poses in order with each rocker."""
        body, far, count = self.body, self.demands.longest, len(self.body.origins)
        cranks, rockers = (
            np.column_stack(dyads(body, x, far, random)) for x in np.hsplit(self.box, 2)
        )
        arms = body.carried(cranks[:, 1:]) - cranks[:, :1]
        turns = np.diff(np.angle(arms))
        turns = np.stack([turns % TURN, -(-turns % TURN)], axis=1)
        rows, senses = np.nonzero(np.abs(turns.sum(axis=2)) < TURN)
        most = int(np.sqrt(_MOST_VALUES / count))
        i, j = np.indices((min(len(rows), most), min(len(rockers), most))).reshape(2, -1)
        turns, cranks, arms, rockers = (
            turns[rows[i], senses[i]],
            cranks[rows[i]],
            arms[rows[i]],
            rockers[j],
        )
        a, b = (body.carried(x[:, 1:]) for x in (cranks, rockers))
        lengths = (np.abs(x).mean(axis=1) for x in (arms, b - rockers[:, :1]))
        joints = np.hstack([cranks, rockers]).view(float)
        branch = np.where(np.sign(cross(rockers[:, :1] - a, b - a)).sum(axis=1) < 0, -1.0, 1.0)
        return np.column_stack([joints, *lengths, np.angle(arms[:, 0]), turns]), branch[:, None]

    def _margin(self, x: Array, bars: FourBars) -> Array:
        ends = np.sort(self.angles(x)[..., [0, -1]])
        low = ends[..., :1]
        return np.asarray(bars.least_margin(low, low + TURN if self.full_turn else ends[..., 1:]))

    def _residuals(self, x: Array, branch: Array) -> tuple[Array, Array]:
        """Return the misses at the poses, and by how much each demand is not met."""
        bars, body, demands = self.bars(x, branch), self.body, self.demands
        pin, direction, *_ = bars.placed(self.angles(x))
        misses = [
            pin + direction * (bars.point + at * self.heading(x)) - body.carried(at)
            for at in (0, 1)
        ]
        lengths = (bars.frame, bars.crank, bars.coupler, bars.rocker)
        faults = [
            demands.margin + _INSIDE * (1 - demands.margin) - self._margin(x, bars),
            np.abs(x[..., 11:].sum(axis=-1, keepdims=True)) / TURN - (1 - _INSIDE),
            *(length / demands.longest - (1 - _INSIDE) for length in lengths),
        ]
        return np.concatenate(misses, -1).view(float), np.maximum(np.concatenate(faults, -1), 0)

    def _refined(self, start: Array, branch: Array) -> Array:
        from scipy.optimize import least_squares

        turns = np.sort(np.sign(start[11:].sum()) * np.array([_LEAST_TURN, TURN]))[:, None]
        rest = [[0, 0, -np.inf], [np.inf] * 3], np.repeat(turns, len(start) - 11, axis=1)
        low, high = np.hstack([self.box, *rest])
        start, free = start.clip(low, high), low < high

        def whole(part: Array) -> Array:
            x = np.tile(start, (*part.shape[:-1], 1))
            x[..., free] = part
            return x

        def residuals(part: Array, weight: float) -> Array:
            misses, faults = self._residuals(whole(part), branch)
            found: Array = np.concatenate([misses, weight * faults], axis=-1)
            return np.nan_to_num(found, nan=1e3)

        def slopes(part: Array, weight: float) -> Array:
            steps = _STEP * np.eye(len(part))
            ahead, behind = residuals(part + np.array([steps, -steps]), weight)
            return np.asarray((ahead - behind).T / (2 * _STEP))

        found = start[free]
        # Stiff demands from the start would hold it to a narrow, curved valley.
        for weight in (1.0, _WEIGHT):
            found = least_squares(
                residuals, found, slopes, (low[free], high[free]), args=(weight,), **_PATIENCE
            ).x
        return whole(found)
