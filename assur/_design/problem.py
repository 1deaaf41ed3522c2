"""An optimisation's bounds and limits, and every design that has been tried for it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from assur._design.blueprint import Job
from assur._model.values import Array

# A limit that is narrower than this, in its metric's scale, is met to within it.
NARROW = 1e-7
# A place this near a bound is on it.
_EDGE = 1e-12


class Problem:
    """The job's first metric, times `sign`, is to be least. The others have `limits`.

    A place is a design with each dimension as a share of the way between its bounds.

    Attributes:
        places, metrics: a row for each design tried; NaN metrics where it does not work.
    """

    def __init__(
        self, job: Job, bounds: Mapping[str, tuple[float, float]], sign: int, limits: Array
    ) -> None:
        self.job, self.names, self.sign, self.limits = job, list(bounds), sign, limits
        self.low, self.high = np.reshape([*bounds.values()], (-1, 2)).T
        self.places, self.metrics = np.empty((0, len(bounds))), np.empty((0, len(job.metrics)))

    def dimensions(self, places: Array) -> Array:
        inside = self.low + places * (self.high - self.low)
        on_bounds = [places < _EDGE, places > 1 - _EDGE]
        return np.asarray(np.select(on_bounds, [self.low, self.high], inside))

    def design(self, place: Array) -> dict[str, float]:
        return dict(zip(self.names, self.dimensions(place).tolist(), strict=True))

    def note(self, places: Array, metrics: Array) -> None:
        self.places = np.vstack([self.places, places])
        self.metrics = np.vstack([self.metrics, metrics])

    def works(self) -> bool:
        return bool(np.isfinite(self.metrics[:, 0]).any())

    @cached_property
    def spreads(self) -> Array:
        """How much each metric varies among the first designs that work."""
        found = self.metrics[np.isfinite(self.metrics[:, 0])]
        spread, size = np.ptp(np.quantile(found, [0.25, 0.75], axis=0), axis=0), np.abs(found)
        size = size.max(axis=0)
        return np.where(spread > 1e-9 * size, spread, np.where(size > 0, size, 1.0))

    @cached_property
    def scales(self) -> Array:
        """What counts as much in each limit's metric: its spread, or the limit if that is less."""
        ends = np.where(np.isfinite(self.limits), np.abs(self.limits), 0.0).max(axis=1)
        return np.minimum(self.spreads[1:], np.where(ends > 0, ends, np.inf))

    @cached_property
    def ends(self) -> Array:
        """The limits, with some room in those that have none."""
        narrow = np.ptp(self.limits, axis=1) < NARROW * self.scales
        return np.asarray(self.limits + np.outer(narrow * NARROW * self.scales, [-1, 1]))

    def excess(self, metrics: Array) -> Array:
        """Return how far each limit is passed, in its scale; 0 where it holds."""
        over = np.maximum(self.ends[:, 0] - metrics[..., 1:], metrics[..., 1:] - self.ends[:, 1])
        return np.asarray(np.maximum(over, 0) / self.scales)

    def standing(self, metrics: Array, slack: float) -> Array:
        """Return numbers that only rank: any design within the limits is before any that is not."""
        excess = self.excess(metrics).max(axis=-1, initial=0)
        value = np.arcsinh(self.sign * metrics[..., 0] / self.spreads[0])
        found = np.where(excess <= slack, value, 1e3 + np.arcsinh(excess))
        return np.where(np.isfinite(metrics[..., 0]), found, 1e4)

    def ranked(self, slack: float = 0.0) -> np.ndarray:
        """Return the rows of the designs tried, best first."""
        return np.argsort(self.standing(self.metrics, slack), kind="stable")

    def is_solved(self) -> bool:
        return not self.excess(self.metrics[self.ranked()[0]]).any()
