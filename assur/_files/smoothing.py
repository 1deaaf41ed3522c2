"""A smooth curve through noisy positions.

It is a quintic spline with a penalty on its fourth derivative. The penalty's weight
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
    spans = round(1 / np.median(np.diff(u)) / max(1, len(u) / _MOST_SPANS))
    weights = _WEIGHTS
    while True:
        model = _Model(u, y, noise, spans)
        misfits = np.array([model.misfit(power) for power in weights])
        best = weights[misfits.argmin()]
        # The least misfit is a true one only if a stiffer fit can be had, and is worse.
        if np.isfinite(misfits[weights > best]).any() or spans < 16:
            break
        spans, weights = spans // 4, _WEIGHTS[_WEIGHTS >= 0]
    return model.spline(min(best + np.linspace(-0.6, 0.6, 7), key=model.misfit))


class _Model:
    """The fits on one set of knots, for any weight."""

    def __init__(self, u: Array, y: Array, noise: float | None, spans: int) -> None:
        from scipy import interpolate, sparse

        self.noise, self.order = noise, min(_ORDER, len(u) - 1)
        # A pause in the record gets no knots, for nothing would fix their coefficients.
        filled = np.unique(np.minimum(u * spans // 1, spans - 1))
        beyond = np.arange(1, _DEGREE + 1)
        knots = np.unique(np.concatenate([-beyond, filled, filled + 1, spans + beyond]))
        self.knots, self.density = knots / spans, len(u) / len(filled)
        self.basis = interpolate.BSpline.design_matrix(u, self.knots, _DEGREE)
        # A straight line costs no penalty, and taking it out keeps a long run's digits.
        centres = np.convolve(self.knots[1:-1], np.ones(_DEGREE) / _DEGREE, "valid")
        self.trend = y[0] + (y[-1] - y[0]) * centres
        self.y = y - self.basis @ self.trend
        # Each pass gives the coefficients of the next derivative, in steps of one span.
        rough = sparse.eye_array(len(centres), format="csr")
        for degree in range(_DEGREE, _DEGREE - self.order, -1):
            knots = knots[1:-1]
            widths = (knots[degree:] - knots[:-degree]) / degree
            rough = sparse.diags_array(1 / widths, format="csr") @ (rough[1:] - rough[:-1])
        self.rough = sparse.diags_array(np.sqrt(widths), format="csr") @ rough
        self.gram, self.penalty = (
            np.array([np.pad(square.diagonal(i), (0, i)) for i in range(_DEGREE + 1)])
            for square in (self.basis.T @ self.basis, self.rough.T @ self.rough)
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
        rough = self.rough @ coefficients
        squares = np.sum((self.y - self.basis @ coefficients) ** 2) + weight * np.sum(rough**2)
        freedom = determinant - len(rough) * math.log(weight)
        if self.noise is None:
            return float(freedom + (len(self.y) - self.order) * math.log(squares + 1e-300))
        return float(freedom + squares / self.noise**2)

    def spline(self, power: float) -> BSpline[np.float64]:
        from scipy.interpolate import BSpline

        return BSpline(self.knots, self.trend + self._solve(self.density * 10**power)[0], _DEGREE)
