"""A smooth curve through noisy positions.

It is a quintic spline with a penalty on its fourth differences (a P-spline). The penalty's weight
is that which makes the data most likely (REML). Asking instead that the fit miss the data by just
the noise is unstable: a sample that is by chance 1% noisier must then be followed in its noise.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

Array = NDArray[np.float64]

_DEGREE = 5
_ORDER = 4
_MOST_SPANS = 100_000
# Powers of ten of the weight. Above these the equations lose their digits, and fewer knots serve.
_WEIGHTS = np.arange(-8.0, 9.0)


def fit(u: Array, y: Array, noise: float | None) -> BSpline[np.float64]:
    """Return the likeliest spline, for `u` from 0 to 1. With no `noise`, that is estimated too."""
    from scipy.optimize import minimize_scalar

    spans = int(min(max(len(u), 1 / np.median(np.diff(u))), 4 * len(u), _MOST_SPANS))
    weights = _WEIGHTS
    while True:
        model = _Model(u, y, noise, spans)
        best = min(weights, key=model.misfit)
        if best < weights[-1] or spans < 16:
            break
        spans, weights = spans // 4, _WEIGHTS[_WEIGHTS >= 0]
    found = minimize_scalar(model.misfit, bounds=(best - 1, best + 1), options={"xatol": 0.05})
    return model.spline(found.x)


class _Model:
    """The fits on evenly spaced knots, for any weight."""

    def __init__(self, u: Array, y: Array, noise: float | None, spans: int) -> None:
        from scipy import interpolate, sparse

        self.noise, self.order = noise, min(_ORDER, len(u) - 1)
        self.knots = np.arange(-_DEGREE, spans + _DEGREE + 1) / spans
        self.basis = interpolate.BSpline.design_matrix(u, self.knots, _DEGREE)
        # A straight line costs no penalty, and taking it out keeps a long run's digits.
        centres = (self.knots[: -_DEGREE - 1] + self.knots[_DEGREE + 1 :]) / 2
        self.trend = y[0] + (y[-1] - y[0]) * centres
        self.y = y - self.basis @ self.trend
        self.density = len(u) / spans
        differences = sparse.eye_array(len(centres), format="csr")
        for _ in range(self.order):
            differences = differences[1:] - differences[:-1]
        self.gram, self.penalty = (
            np.array([np.pad(square.diagonal(i), (0, i)) for i in range(_DEGREE + 1)])
            for square in (self.basis.T @ self.basis, differences.T @ differences)
        )
        self.right = self.basis.T @ self.y

    def _solve(self, weight: float) -> tuple[Array, float]:
        """Return the coefficients, and the logarithm of the equations' determinant."""
        from scipy import linalg

        factor = linalg.cholesky_banded(self.gram + weight * self.penalty, lower=True)
        return linalg.cho_solve_banded((factor, True), self.right), 2 * np.log(factor[0]).sum()

    def misfit(self, power: float) -> float:
        """Return minus twice the logarithm of the likelihood, but for a constant."""
        weight = self.density * 10**power
        try:
            coefficients, determinant = self._solve(weight)
        except np.linalg.LinAlgError:
            return math.inf
        rough = np.diff(coefficients, self.order)
        squares = np.sum((self.y - self.basis @ coefficients) ** 2) + weight * np.sum(rough**2)
        freedom = determinant - len(rough) * math.log(weight)
        if self.noise is None:
            return float(freedom + (len(self.y) - self.order) * math.log(squares + 1e-300))
        return float(freedom + squares / self.noise**2)

    def spline(self, power: float) -> BSpline[np.float64]:
        from scipy.interpolate import BSpline

        return BSpline(self.knots, self.trend + self._solve(self.density * 10**power)[0], _DEGREE)
