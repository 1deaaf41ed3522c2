"""Many four-bars at once, as arrays, for the searches."""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import astuple, frozen

from assur._groups.rrr import triangle
from assur._plane import TURN, Scalar, Vector, cross, unit


@frozen(eq=False)
class FourBars:
    """The pivots are in world axes, and the tracing `point` in the coupler's."""

    pivot: Vector
    other: Vector
    crank: Scalar
    coupler: Scalar
    rocker: Scalar
    point: Vector
    branch: Scalar

    @classmethod
    def through(cls, pivot: Vector, a: Vector, b: Vector, other: Vector, p: Vector) -> FourBars:
        """Return those whose joints and tracing point are at these places."""
        coupler, branch = np.abs(b - a), np.sign(cross(other - a, b - a))
        point = (p - a) * coupler / (b - a)
        return cls(pivot, other, np.abs(a - pivot), coupler, np.abs(b - other), point, branch)

    def __getitem__(self, rows: Any) -> FourBars:
        return FourBars(*(x[rows] for x in np.broadcast_arrays(*astuple(self))))

    def scaled(self, factor: float) -> FourBars:
        return FourBars(*(factor * x for x in astuple(self)[:-1]), self.branch)  # type: ignore[call-arg]

    @property
    def frame(self) -> Scalar:
        return np.abs(self.other - self.pivot)

    @property
    def longest(self) -> Scalar:
        return np.max(np.broadcast_arrays(self.frame, self.crank, self.coupler, self.rocker), 0)

    def placed(self, angle: Scalar) -> tuple[Vector, Vector, Vector, Scalar]:
        """Return the crank's pin, the directions of coupler and rocker, and the margin."""
        a = self.pivot + self.crank * unit(angle)
        found = triangle(a, self.coupler, self.other, self.rocker, self.branch)
        return a, found.poses[0].direction, found.poses[1].direction, found.margin

    def least_margin(self, low: Scalar, high: Scalar) -> Scalar:
        """Return the least sin² of the transmission angle between two angles of the crank.

        It is at one of those, or where the crank lies along the frame.
        """
        along = np.angle(self.other - self.pivot)
        inner = (np.minimum(low + (x - low) % TURN, high) for x in (along, along + np.pi))
        return np.min(np.broadcast_arrays(*(self.placed(x)[3] for x in (low, high, *inner))), 0)

    def dimensions(self) -> dict[str, float]:
        """Return a single one's arguments for `linkages.four_bar`, but for its branch."""
        found = {"crank": self.crank, "coupler": self.coupler, "rocker": self.rocker}
        for name, z in (("O2", self.pivot), ("O4", self.other), ("P", self.point)):
            found |= {f"{name}x": z.real, f"{name}y": z.imag}
        return {name: float(x) + 0.0 for name, x in found.items()}
