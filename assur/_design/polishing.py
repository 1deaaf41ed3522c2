"""The local search: sequential quadratic programming, with the exact derivatives.

It lowers one more unknown, a ceiling that no piece of the objective may pass. That is smooth even
where several peaks are equally high.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from assur._design.judging import OK, try_one
from assur._design.problem import NARROW, Problem
from assur._design.slopes import Slopes
from assur._errors import ModelError
from assur._model.values import Array

# The limits are aimed at from this far inside, so that rounding does not pass them.
_INSIDE = 0.3 * NARROW
# What a design that does not work counts as, so that the step to it is shortened.
_FAR_OUT = 1e3

Pieces = tuple[Array, Array]


class Polish:
    """Every design that it tries is noted in the problem, so it has nothing to return."""

    def __init__(self, problem: Problem, slopes: Slopes) -> None:
        self._problem, self._slopes = problem, slopes

    def __call__(self, start: Array, iterations: int, *, only_limits: bool = False) -> None:
        """Lower the objective within the limits, or with `only_limits` the worst excess."""
        from scipy.optimize import minimize

        known: dict[bytes, tuple[Pieces, Pieces] | None] = {}

        def at(place: Array) -> tuple[Pieces, Pieces] | None:
            if (key := place.tobytes()) not in known:
                known[key] = self._pieces(place)
            return known[key]

        if (first := at(start)) is None:
            return
        top = float(first[only_limits][0].max())
        scale = 1.0 if only_limits else min(abs(top) or np.inf, self._problem.spreads[0])
        counts = [len(values) for values, _ in first]
        # 1 for the pieces that must stay under the ceiling, and 0 for those under zero.
        under = np.ones(counts[1]) if only_limits else np.repeat([1.0, 0.0], counts)

        def stacked(found: tuple[Pieces, Pieces], part: int) -> Array:
            objective, limits = (each[part] for each in found)
            return limits if only_limits else np.hstack([objective / scale, limits])

        def room(x: Array) -> Array:
            found = at(x[:-1])
            return np.asarray(
                under * x[-1] - (stacked(found, 0) if found else _FAR_OUT + abs(top / scale))
            )

        def slopes(x: Array) -> Array:
            if (found := at(x[:-1])) is None:
                raise StopIteration
            return np.column_stack([-stacked(found, 1).T, under])

        with suppress(StopIteration):
            minimize(  # type: ignore[call-overload]
                lambda x: x[-1],
                np.append(start, top / scale),
                jac=lambda x: np.eye(len(x))[-1],
                method="SLSQP",
                bounds=[*[(0, 1)] * len(start), (-_INSIDE if only_limits else None, None)],
                constraints={"type": "ineq", "fun": room, "jac": slopes},
                options={"maxiter": iterations, "ftol": 1e-10},
            )

    def _pieces(self, place: Array) -> tuple[Pieces, Pieces] | None:
        """Return the objective's pieces and the limits', with slopes by place; None if it fails."""
        problem, design = self._problem, self._problem.design(place)
        if (trial := try_one(problem.job, design)).code != OK:
            return None
        problem.note(np.clip(place, 0, 1), trial.metrics)
        try:
            objective, *limited = self._slopes.at(design, trial).values()
        except ModelError:  # nothing beside it works
            return None
        widths = (problem.high - problem.low)[:, None]
        excess, rates = [np.empty(0)], [np.empty((len(place), 0))]
        for series, ends, scale in zip(limited, problem.ends, problem.scales, strict=True):
            for sign, end in zip((-1, 1), ends, strict=True):
                if np.isfinite(end):
                    values, slopes = series.pieces(sign)
                    excess.append((values - sign * end) / scale + _INSIDE)
                    rates.append(slopes * widths / scale)
        values, slopes = objective.pieces(problem.sign)
        return (values, slopes * widths), (np.hstack(excess), np.hstack(rates))
