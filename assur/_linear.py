"""Stacks of small linear systems."""

from __future__ import annotations

from typing import cast

import numpy as np
from numpy.typing import NDArray


def solve(matrix: NDArray[np.float64], known: NDArray[np.float64]) -> NDArray[np.float64]:
    """Solve a stack of linear systems, with NaN for any that is singular."""
    try:
        return cast(NDArray[np.float64], np.linalg.solve(matrix, known))
    except np.linalg.LinAlgError:
        regular = np.abs(np.linalg.slogdet(matrix)[0]) == 1
        found = np.full(known.shape, np.nan)
        found[regular] = np.linalg.solve(matrix[regular], known[regular])
        return found
