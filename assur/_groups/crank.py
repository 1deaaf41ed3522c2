"""The turning driver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import field, frozen

from assur._groups.base import BuiltIn
from assur._groups.protocol import Given, Pin, Placement, Scheme
from assur._model.links import Link
from assur._plane import (
    Movement,
    Pose,
    Wrench,
    unit,
)


@frozen
class Crank(BuiltIn):
    """A link that a motor turns about `pivot`. It creates the point `tip`.

    The link's origin is at the pivot and its x axis points to the tip. The coordinate is its angle
    from the link that owns the pivot (rad), and the effort is the motor moment (N·m), both
    counter-clockwise positive. `name` defaults to the link's.
    `drawn_at` only records the drivers' position in a drawing.

    >>> from assur import Crank, Ground, Link, Mechanism, Motion
    >>> crank = Crank("O", "A", Link("arm", 0.5, mass=2))
    >>> arm = Mechanism(Ground({"O": (0, 0)}), [crank], gravity=(0, -9.81))
    >>> round(arm.solve(Motion.at(0)).motor_moment.item(), 6)  # m·g·length/2
    4.905
    """

    pivot: str
    tip: str
    link: Link
    name: str | None = field(default=None, kw_only=True)
    drawn_at: float | Mapping[str, float] | None = field(default=None, kw_only=True)

    _joint_fields = ("pivot", "tip")
    _link_fields = ("link",)

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.link],
            pairs=[Pin(self.pivot, self.link, driven=True)],
            creates={self.tip: (self.link, (self._length(self.link), 0.0))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        pivot = outer[self.pivot]
        return Placement([Pose(pivot.position, pivot.direction * unit(given.position))])

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        pivot = outer[self.pivot]
        omega, alpha = pivot.omega + given.velocity, pivot.alpha + given.acceleration
        return [pivot.pivoted(poses[0].direction, omega, alpha)]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        return [-loads[0]]
