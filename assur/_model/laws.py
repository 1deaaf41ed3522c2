"""Motion laws: a rise from 0 to 1 as `u` goes from 0 to 1, with its two derivatives."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from assur._errors import ModelError, suggestion
from assur._plane import Scalar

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
    return u**3 * (10 + u * (6 * u - 15)), 30 * (u * (1 - u)) ** 2, 60 * u * (1 - u) * (1 - 2 * u)


def _sine_and_level(u: Array, level: float) -> Rise:
    """The acceleration rises as a sine for 1/8, stays for `level`, and falls as a sine to 1/2."""
    up, down = 4 * np.pi, np.pi / (0.75 - 2 * level)

    def half(u: Scalar) -> Rise:
        a, b, c = (
            np.minimum(u, 0.125),
            np.clip(u - 0.125, 0, level),
            np.maximum(u - 0.125 - level, 0),
        )
        pace = (1 - np.cos(up * a)) / up
        rise = (a - np.sin(up * a) / up) / up + (pace + b / 2) * b + (pace + b) * c
        rise = rise + (1 - np.cos(down * c)) / down**2
        return rise, pace + b + np.sin(down * c) / down, np.sin(up * a) * np.cos(down * c)

    # The second half mirrors the first.
    (rise, pace, gain), side = half(np.minimum(u, 1 - u)), np.where(u <= 0.5, 1.0, -1.0)
    peak = 0.5 / half(0.5)[0]
    return 0.5 + side * (peak * rise - 0.5), peak * pace, side * peak * gain


_LAWS: dict[str, Callable[[Array, float], Rise]] = {
    "constant velocity": lambda u, _: (u, 1 + 0 * u, 0 * u),
    "constant acceleration": lambda u, _: _trapezoidal(u, 0.5),
    "trapezoidal": _trapezoidal,
    "harmonic": _harmonic,
    "cycloidal": _cycloidal,
    "3-4-5": _polynomial,
    "modified sine": lambda u, _: _sine_and_level(u, 0.0),
    "modified trapezoid": lambda u, _: _sine_and_level(u, 0.25),
}
NAMES = tuple(_LAWS)
_OTHER_NAMES = {
    "trapezoidalvelocity": "trapezoidal",
    "polynomial": "345",
    "345polynomial": "345",
    "modifiedtrapezoidal": "modifiedtrapezoid",
}


def rise(law: str, u: Array, ramp: float) -> Rise:
    """Return the named law at `u`."""
    return _LAWS[named(law, "Motion.between")](u, ramp)


def named(law: str, who: str) -> str:
    """Return a law's own name. Letter case, spaces and punctuation do not matter."""
    key = _plain(law)
    for name in _LAWS:
        if _plain(name) == _OTHER_NAMES.get(key, key):
            return name
    raise ModelError(f'{who}: there is no law "{law}"; {suggestion(law, _LAWS)}')


def runs_on(law: str) -> bool:
    """Tell whether a law is at speed at its ends."""
    return _plain(law) == "constantvelocity"


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())
