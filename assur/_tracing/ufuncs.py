"""What NumPy's element-wise functions mean for traced values."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from functools import partial, reduce
from typing import Any

import numpy as np

from assur._elementwise import is_traced
from assur._model.pieces import Pieces
from assur._tracing.graph import Untraceable

# On truth values.
BITWISE = {
    np.bitwise_and: np.logical_and,
    np.bitwise_or: np.logical_or,
    np.bitwise_xor: np.logical_xor,
    np.invert: np.logical_not,
}
LOGIC = {np.add: np.logical_or, np.multiply: np.logical_and, **BITWISE}
# These keep integers whole.
WHOLE = {np.add, np.subtract, np.multiply, np.floor_divide, np.remainder, np.power, np.negative}
WHOLE |= {np.absolute, np.maximum, np.minimum, np.sign}
# In terms of what the processor does on whole vectors.
REWRITTEN: dict[Any, Callable[..., Any]] = {
    np.hypot: lambda x, y: np.sqrt(x * x + y * y),
    np.reciprocal: lambda x: 1 / x,
    np.square: lambda x: x * x,
    np.positive: copy,
    np.conjugate: copy,
    np.fabs: np.absolute,
    np.heaviside: lambda x, at_zero: np.where(x > 0, 1.0, np.where(x == 0, at_zero, 0 * x + 0.0)),
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * (180 / np.pi)),
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * (np.pi / 180)),
}


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, **options: Any) -> Any:
    xp, fp = np.array(xp), np.array(fp)
    plain = (
        xp.ndim == 1 and xp.shape == fp.shape and np.isrealobj(fp) and np.isfinite(xp + fp).all()
    )
    if options or not (plain and len(xp) > 1 and (np.diff(xp) >= 0).all()):
        return x.through(partial(np.interp, xp=xp, fp=fp, left=left, right=right, **options))
    ends = np.array([fp[0] if left is None else left, fp[-1] if right is None else right], float)
    return Pieces.straight(xp * 1.0, fp * 1.0, ends, np.zeros(2))(x)


def _select(tests: Any, choices: Any, default: Any = 0) -> Any:
    for test, choice in reversed(list(zip(tests, choices, strict=True))):
        default = np.where(test, choice, default)
    return default


def _polyval(coefficients: Any, x: Any) -> Any:
    if not (is_traced(x) and isinstance(coefficients, list | tuple | np.ndarray)):
        raise Untraceable("np.polyval is given more than coefficients and a value")
    return reduce(lambda total, each: total * x + each, coefficients, 0 * x)


# Functions of whole arrays that work element by element.
SPELLED_OUT: dict[Any, Callable[..., Any]] = {
    np.interp: _interp,
    np.select: _select,
    np.polyval: _polyval,
}
