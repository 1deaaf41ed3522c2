"""One row of a solution, as plain numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from attrs import evolve, fields

from assur._chain.plan import Site
from assur._chain.reference import ROUNDING
from assur._plane import Movement, Wrench
from assur._solver.solve import Solution


class State:
    """The links' movements in one row; with `speeds`, at those steady speeds of the drivers."""

    def __init__(
        self, solution: Solution, row: int, speeds: Mapping[str, float] | None = None
    ) -> None:
        self.solution, self.plan, self.row = solution, solution.plan, row
        scene = solution.kinematics.scene if speeds is None else solution.geared(speeds)
        self.links = {
            name: evolve(link, **{x.name: self.of(getattr(link, x.name)) for x in fields(Movement)})
            for name, link in scene.links.items()
        }
        self._paces = {x: self._pace(scene.links.values(), x) for x in ("velocity", "acceleration")}
        self.scene = scene.copy()
        self.scene.links = self.links

    def of(self, series: Any) -> Any:
        """Return this row's value of a series or a constant."""
        return np.ravel(series)[self.row if np.size(series) > 1 else 0]

    def wrench(self, series: Wrench) -> Wrench:
        return Wrench(complex(self.of(series.force)), float(self.of(series.moment)))

    def place(self, site: Site) -> complex:
        return complex(self.scene.site(site).position)

    def pace(self, quantity: str) -> float:
        """Return a large "velocity" or "acceleration", beside which a tiny one is rounding."""
        return max(self._paces[quantity])

    def is_still(self, quantity: str) -> bool:
        return not significant(*self._paces[quantity])

    def _pace(self, links: Iterable[Movement], quantity: str) -> tuple[float, float]:
        """Return the largest in this row, and what that usually is."""
        size = self.plan.size
        each = (
            abs(x.velocity) + abs(x.omega) * size
            if quantity == "velocity"
            else abs(x.acceleration) + (x.omega**2 + abs(x.alpha)) * size
            for x in links
        )
        largest = np.nan_to_num(reduce(np.maximum, each))
        return float(self.of(largest)), float(np.median(largest))


def significant(value: Any, scale: float) -> Any:
    """Return a number or a vector, with 0 for each part that is only rounding beside `scale`."""
    if np.iscomplexobj(value):
        return complex(significant(value.real, scale), significant(value.imag, scale))
    return float(value) if abs(value) > ROUNDING * scale else 0.0
