"""Motion laws: a rise from 0 to 1 as `u` goes from 0 to 1, with its two derivatives."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from assur._errors import ModelError, suggestion

Array = NDArray[np.float64]
Rise = tuple[Array, Array, Array]


def _trapezoidal(u: Array, ramp: float) -> Rise:
    gain = 1 / (ramp * (1 - ramp))
    # The second half mirrors the first.
    early, side = np.minimum(u, 1 - u), np.where(u <= 0.5, 1.0, -1.0)
    ramped = np.minimum(early, ramp)
    rise = gain * ramped * (early - ramped / 2)
    return 0.5 + side * (rise - 0.5), gain * ramped, side * gain * (early <= ramp + 1e-12)


def _harmonic(u: Array, _: float) -> Rise:
    cos = np.cos(np.pi * u)
    return (1 - cos) / 2, np.pi / 2 * np.sin(np.pi * u), np.pi**2 / 2 * cos


def _cycloidal(u: Array, _: float) -> Rise:
    sin = np.sin(2 * np.pi * u)
    return u - sin / (2 * np.pi), 1 - np.cos(2 * np.pi * u), 2 * np.pi * sin


def _polynomial(u: Array, _: float) -> Rise:
    rise = np.polynomial.Polynomial([0, 0, 0, 10, -15, 6])
    return rise(u), rise.deriv()(u), rise.deriv(2)(u)


_LAWS: dict[str, Callable[[Array, float], Rise]] = {
    "constant velocity": lambda u, _: (u, np.ones_like(u), np.zeros_like(u)),
    "constant acceleration": lambda u, _: _trapezoidal(u, 0.5),
    "trapezoidal": _trapezoidal,
    "harmonic": _harmonic,
    "cycloidal": _cycloidal,
    "3-4-5": _polynomial,
}
_OTHER_NAMES = {"trapezoidalvelocity": "trapezoidal", "polynomial": "345", "345polynomial": "345"}


def rise(law: str, u: Array, ramp: float) -> Rise:
    """Return the named law at `u`. Letter case, spaces and punctuation do not matter."""
    key = _plain(law)
    for name, function in _LAWS.items():
        if _plain(name) == _OTHER_NAMES.get(key, key):
            return function(u, ramp)
    raise ModelError(f'Motion.between: there is no law "{law}"; {suggestion(law, _LAWS)}')


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())
