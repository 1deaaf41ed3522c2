"""The hydraulic or pneumatic cylinder: an RRR dyad whose first bar is driven in length."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import field, frozen

from assur._errors import ModelError
from assur._groups.base import TwoAssemblies
from assur._groups.protocol import Given, Pin, Placement, Scheme, Slide
from assur._groups.rrr import three_hinged, triangle
from assur._model.links import Guide, Link
from assur._plane import (
    Movement,
    Pose,
    Scalar,
    Wrench,
    angle_between,
    coriolis,
    resolve,
)


@frozen
class Cylinder(TwoAssemblies):
    """A cylinder from `base` to the new point `eye`, which swings `arm` about `pivot`.

    The barrel's origin is at the base and the rod's at the eye, both with x from base to eye. The
    arm, `branch` and `near` are as in `RRR`. The coordinate is the base-to-eye distance (m), and
    the effort is positive when it pushes (N). `name`, by default the rod's, names both the driver
    and the sliding pair.

    >>> from assur import Cylinder, Ground, Link, Mechanism, Motion
    >>> ram = Cylinder("A", "B", "O", Link("barrel"), Link("rod"), Link("boom", 0.4, mass=100))
    >>> hoist = Mechanism(Ground({"O": (0, 0), "A": (0, -0.3)}), [ram], gravity=(0, -10))
    >>> result = hoist.solve(Motion.at(0.5))  # the boom is level
    >>> round(result.drive["rod", "effort"].item(), 1)  # half its weight, times 0.5/0.3
    833.3
    """

    base: str
    eye: str
    pivot: str
    barrel: Link
    rod: Link
    arm: Link
    name: str | None = field(default=None, kw_only=True)

    _joint_fields = ("base", "eye", "pivot")
    _link_fields = ("barrel", "rod", "arm")

    def scheme(self) -> Scheme:
        bore = self.name or self.rod.name
        if bore == self.eye:
            raise ModelError(
                f'{self}: "{bore}" names both its eye and its bore; give another name=.'
            )
        return Scheme(
            links=[self.barrel, self.rod, self.arm],
            pairs=[
                Pin(self.base, self.barrel),
                Slide(bore, self.rod, driven=True),
                Pin(self.eye, self.arm, (self._length(self.arm), 0.0)),
                Pin(self.pivot, self.arm),
            ],
            creates={self.eye: (self.rod, (0.0, 0.0)), bore: (self.barrel, Guide())},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        base, pivot = outer[self.base].position, outer[self.pivot].position
        bars = triangle(base, given.position, pivot, self.arm.length, given.branch)
        barrel, arm = bars.poses
        return Placement([barrel, barrel.at(given.position), arm], bars.margin)

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        base, pivot = outer[self.base], outer[self.pivot]
        axis = poses[0].direction
        ram, arm = given.position * axis, self.arm.length * poses[2].direction
        sliding = given.velocity * axis
        omega1, omega2 = resolve(pivot.velocity - base.velocity - sliding, 1j * ram, -1j * arm)
        known = given.acceleration * axis + coriolis(omega1, sliding)
        known = known - omega1 * omega1 * ram + omega2 * omega2 * arm
        alpha1, alpha2 = resolve(
            pivot.acceleration - base.acceleration - known, 1j * ram, -1j * arm
        )
        barrel = base.pivoted(axis, omega1, alpha1)
        rod = barrel.at(given.position).slid(given.velocity, given.acceleration)
        return [barrel, rod, pivot.pivoted(poses[2].direction, omega2, alpha2)]

    def transmission(self, poses: Sequence[Pose]) -> Scalar:
        return angle_between(poses[0].direction, poses[2].direction)

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        on_barrel, on_rod, on_arm = loads
        ram, arm = links[1].position - links[0].position, self.arm.length * links[2].direction
        base, eye, pivot = three_hinged(ram, on_barrel + on_rod.acting_at(ram), arm, on_arm)
        return [base, eye - on_rod, eye, pivot]
