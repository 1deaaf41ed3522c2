"""From a metric's derivatives at each sample to those of its statistic."""

from __future__ import annotations

import numpy as np
from attrs import evolve, frozen

from assur._design.judging import statistic_of
from assur._model.values import Array

# Samples within this share of the largest are tied for an extreme.
_TIED = 1e-10
_FINE, _MOST_PIECES = 24, 720


@frozen(eq=False)
class Series:
    """A metric's `values` by sample, and its `slopes` by dimension and sample.

    Slopes from differences are less by `kinks` on one side and more on the other, and may be out
    by `errors`.
    """

    statistic: str
    values: Array
    weights: Array
    slopes: Array
    kinks: Array | float = 0.0
    errors: Array | float = 0.0

    @property
    def value(self) -> float:
        return statistic_of(self.values, self.statistic, self.weights)

    @property
    def magnitude(self) -> float:
        return float(np.abs(self.values).max())

    @property
    def gradient(self) -> Array:
        """The statistic's derivatives. At a kink, the mean of those on its two sides."""
        return np.asarray(self._sides(self.slopes).mean(axis=0))

    @property
    def uncertainty(self) -> Array:
        """About how far the gradient may be out."""
        return np.asarray(np.abs(self._sides(self.errors + 0 * self.slopes)).max(axis=0))

    def sides(self) -> Array:
        """Return the derivatives as each dimension falls, and as it rises."""
        ends = enumerate((self.slopes - self.kinks, self.slopes + self.kinks))
        return np.array([self._sides(slopes)[side] for side, slopes in ends])

    def _sides(self, slopes: Array) -> Array:
        x = self.values
        if self.statistic == "rms" and not self.value:
            return np.outer([-1, 1], np.sqrt(slopes**2 @ self.weights))
        if self.statistic == "range":
            return self._highest(x, slopes) + self._highest(-x, -slopes)
        if self.statistic == "peak":
            return self._highest(np.append(x, -x), np.hstack([slopes, -slopes]))
        if self.statistic in ("max", "min"):
            sign = 1 if self.statistic == "max" else -1
            return sign * self._highest(sign * x, sign * slopes)
        weights = self.weights * (x / self.value if self.statistic == "rms" else 1)
        return np.array([slopes @ weights] * 2)

    def pieces(self, sign: int) -> tuple[Array, Array]:
        """Return smooth values whose greatest is `sign` times the statistic, with their slopes.

        An optimum often has several peaks equally high, and one derivative would know only one.
        """
        x, slopes = self.values, self.slopes
        top, bottom = x.argmax(), x.argmin()
        if (self.statistic, sign) in (("max", 1), ("min", -1)):
            x, slopes = sign * x, sign * slopes
        elif (self.statistic, sign) == ("peak", 1):
            x, slopes = np.append(x, -x), np.hstack([slopes, -slopes])
        elif (self.statistic, sign) == ("range", 1):
            x = np.append(x - x[bottom], x[top] - x)
            slopes = np.hstack([slopes - slopes[:, [bottom]], slopes[:, [top]] - slopes])
        else:
            return np.array([sign * self.value]), sign * self.gradient[:, None]
        size = -(-len(x) // _MOST_PIECES)
        blocks = np.pad(x, (0, -len(x) % size), constant_values=-np.inf).reshape(-1, size)
        rows = blocks.argmax(axis=1) + size * np.arange(len(blocks))
        return x[rows], slopes[:, rows]

    def by_steps(self, shifts: Array, repeats: bool) -> Array:
        """Return roughly what the gradient leaves out, since steps move on between the samples."""
        x = self.values**2 if self.statistic == "rms" else self.values
        jump, smooth = jumps(x, repeats)
        if self.statistic in ("mean", "rms"):
            found = -shifts @ (jump * self.weights)
            return np.asarray(found / (2 * self.value or 1.0) if self.statistic == "rms" else found)
        # An extreme on the edge of a step moves along the curve with it.
        along = shifts * (jump != 0) * smooth
        return evolve(self, slopes=along + np.roll(along, 1, axis=1)).gradient

    def _highest(self, x: Array, slopes: Array) -> Array:
        rows = np.flatnonzero(x >= x.max() - _TIED * self.magnitude)
        tied = slopes[:, rows]
        if np.ptp(rows) == 1 and len(self.values) >= _FINE:  # one smooth peak, between two samples
            tied = tied.mean(axis=1, keepdims=True)
        return np.array([tied.min(axis=1), tied.max(axis=1)])


def jumps(values: Array, repeats: bool) -> tuple[Array, Array]:
    """Split the rise from each sample to the next into any jump, and what its neighbours rise."""
    from scipy.ndimage import median_filter

    rise = np.diff(values, append=values[0] if repeats else values[-1])
    smooth = median_filter(rise, 5, mode="wrap")
    return np.where(np.abs(rise - smooth) > 2 * np.abs(smooth), rise - smooth, 0.0), smooth
