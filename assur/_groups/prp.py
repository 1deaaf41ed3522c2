"""The dyad of two sliders on one pin."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import frozen

from assur._groups.base import BuiltIn
from assur._groups.protocol import Given, Pin, Placement, Scheme, Slide
from assur._model import values
from assur._model.links import Link
from assur._plane import (
    Movement,
    Pose,
    Wrench,
    coriolis,
    cross,
    resolve,
)


@frozen
class PRP(BuiltIn):
    """Two sliders, on the guides `g1` and `g2`, pinned together at the new point `b`.

    Both origins are at `b`, each with x along its own guide. `offsets` are how far `b` lies to the
    left of each guide (m). There is one assembly, and none where the guides are parallel.

    >>> from assur import PRP, Crank, Ground, Guide, Link, Mechanism, Motion, deg
    >>> crank = Crank("O", "A", Link("arm", 0.5, guides={"slot": Guide()}))
    >>> dyad = PRP("slot", "B", "rail", Link("block"), Link("slider"))
    >>> ground = Ground({"O": (0, 0)}, {"rail": Guide((0.2, 0), deg(90))})
    >>> result = Mechanism(ground, [crank, dyad]).solve(Motion.at(deg(45)))
    >>> round(result.points["B", "y"].item(), 6)  # 0.2·tan θ
    0.2
    """

    g1: str
    b: str
    g2: str
    first: Link
    second: Link
    offsets: tuple[float, float] = (0.0, 0.0)

    _joint_fields = ("g1", "b", "g2")
    _link_fields = ("first", "second")

    def __attrs_post_init__(self) -> None:
        offsets = values.two(self.offsets, f"{self}: offsets", "two numbers")
        values.settle(self, offsets=tuple(values.number(x, f"{self}: offsets") for x in offsets))
        BuiltIn.__attrs_post_init__(self)

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.first, self.second],
            pairs=[
                Slide(self.g1, self.first, (0.0, -self.offsets[0])),
                Pin(self.b, self.second),
                Slide(self.g2, self.second, (0.0, -self.offsets[1])),
            ],
            creates={self.b: (self.first, (0.0, 0.0))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        line1 = outer[self.g1].at(1j * self.offsets[0])
        line2 = outer[self.g2].at(1j * self.offsets[1])
        travel, _ = resolve(line2.position - line1.position, line1.direction, -line2.direction)
        first = line1.at(travel)
        margin = cross(line1.direction, line2.direction) ** 2
        return Placement([first, Pose(first.position, line2.direction)], margin)

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        under1 = outer[self.g1].under(poses[0].position)
        under2 = outer[self.g2].under(poses[1].position)
        axis1, axis2 = under1.direction, under2.direction
        # The pin moves alike on both sliders: v₁ + speed₁·axis₁ = v₂ + speed₂·axis₂.
        speed1, speed2 = resolve(under2.velocity - under1.velocity, axis1, -axis2)
        known = coriolis(under2.omega, speed2 * axis2) - coriolis(under1.omega, speed1 * axis1)
        gain1, gain2 = resolve(under2.acceleration - under1.acceleration + known, axis1, -axis2)
        return [under1.slid(speed1, gain1), under2.slid(speed2, gain2)]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        across1, across2 = 1j * links[0].direction, 1j * links[1].direction
        # The two normal forces carry the whole dyad, and each guide its own slider's moment.
        normal1, normal2 = resolve(-loads[0].force - loads[1].force, across1, across2)
        return [
            Wrench(normal1 * across1, -loads[0].moment),
            Wrench(-loads[1].force - normal2 * across2),
            Wrench(normal2 * across2, -loads[1].moment),
        ]
