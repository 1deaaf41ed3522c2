"""A curve of polynomial pieces, which can be read on arrays and on traced values alike."""

from __future__ import annotations

from typing import Any

import numpy as np

from assur._elementwise import Cell, Pick, stepwise, through
from assur._model.values import Array
from assur._plane import Scalar


class Pieces:
    """One more piece than the cell has breaks, each in powers of x less its origin.

    `coefficients` has a row for each power, the highest first, and a column for each piece.
    """

    def __init__(self, cell: Cell, origins: Array, coefficients: Array) -> None:
        self._cell, self._origin = cell, Pick(origins)
        self._coefficients = [Pick(row) for row in coefficients]

    @classmethod
    def of_spline(cls, spline: Any) -> Pieces:
        """Return a SciPy `PPoly`, with its end pieces continued."""
        return cls(Cell(spline.x[1:-1]), spline.x[:-1], spline.c)

    @classmethod
    def straight(
        cls, x: Array, y: Array, beyond: Array, slopes: Array, slack: float = 0.0
    ) -> Pieces:
        """Return the lines between some points, and before and after them two given lines.

        An x may stand twice, for a step. Within `slack` of one, y is that of greater x, and within
        `slack` of an end it is that end's.
        """
        rows = np.flatnonzero(np.diff(x, append=np.inf))
        steps = np.diff(x, prepend=-np.inf)[rows] == 0
        nominal = np.append(x[rows] - slack * (rows == 0), np.nextafter(x[-1] + slack, np.inf))
        breaks = np.maximum.accumulate(nominal - slack * np.append(steps & (rows > 0), False))
        rises = np.diff(y)[rows[:-1]] / np.diff(x)[rows[:-1]]
        return cls(
            Cell(breaks, nominal),
            np.r_[x[0], x[rows], x[-1]],
            np.array([np.r_[slopes[0], rises, 0, slopes[1]], np.r_[beyond[0], y[rows], beyond[1]]]),
        )

    def __call__(self, x: Scalar, order: int = 0) -> Scalar:
        """Return the curve, or its derivative of some order."""
        with stepwise(x):
            cell = through(self._cell, x)
        gone, found = x - through(self._origin, cell), None
        for power, pick in zip(
            range(len(self._coefficients))[::-1], self._coefficients, strict=True
        ):
            if power >= order:
                term = through(pick, cell)
                term = term * float(np.prod(power - np.arange(order))) if order else term
                found = term if found is None else found * gone + term
        return found

    def integral(self) -> Pieces:
        """Return the area under the curve from its first origin. Each piece ends at the next's."""
        origins = self._origin.column
        rows = np.array([pick.column for pick in self._coefficients])
        powers = np.arange(len(rows), 0, -1)[:, None]
        areas = np.nan_to_num(rows[:, :-1] / powers * np.diff(origins) ** powers).sum(axis=0)
        table = np.vstack([rows / powers, np.append(0, areas.cumsum())])
        return Pieces(self._cell, origins, table)
