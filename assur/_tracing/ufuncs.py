"""What NumPy's element-wise functions mean for traced values."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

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
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * (180 / np.pi)),
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * (np.pi / 180)),
}
