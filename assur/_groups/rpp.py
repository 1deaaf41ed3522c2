"""The dyad of a block in a sliding yoke."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from assur._groups.base import BuiltIn
from assur._groups.protocol import Given, Pin, Placement, Scheme, Slide
from assur._model import values
from assur._model.links import Guide, Link
from assur._plane import (
    Movement,
    Pose,
    Wrench,
    coriolis,
    deg,
    resolve,
    unit,
)

_SQUARE = deg(90)
_LEAST_SINE = 1e-4


@frozen
class RPP(BuiltIn):
    """A block pinned to the point `a`, in the new guide `slot` of a yoke that runs along `guide`.

    The yoke's origin is where the slot crosses the guide, with x along the guide. The slot is at
    `angle` to it (rad, counter-clockwise). The block's origin is `a`, which lies `offset` to the
    left of the slot (m). There is one assembly.

    >>> from assur import RPP, Crank, Ground, Guide, Link, Mechanism, Motion, deg
    >>> dyad = RPP("A", "slot", "rail", Link("block"), Link("yoke"))
    >>> ground = Ground({"O": (0, 0)}, {"rail": Guide()})
    >>> yoke = Mechanism(ground, [Crank("O", "A", Link("crank", 0.1)), dyad])
    >>> round(yoke.solve(Motion.at(deg(60))).slides["rail", "yoke", "travel"].item(), 6)  # r·cos θ
    0.05
    """

    a: str
    slot: str
    guide: str
    block: Link
    yoke: Link
    angle: float = _SQUARE
    offset: float = 0.0

    _joint_fields = ("a", "slot", "guide")
    _link_fields = ("block", "yoke")
    _number_fields = ("angle", "offset")

    def __attrs_post_init__(self) -> None:
        BuiltIn.__attrs_post_init__(self)
        values.angle(self.angle, f"{self}: angle")
        values.require(
            np.abs(np.sin(self.angle)) > _LEAST_SINE,
            f"{self}: the slot is parallel to the guide; give an angle such as deg(90).",
        )

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.block, self.yoke],
            pairs=[
                Pin(self.a, self.block),
                Slide(self.slot, self.block, (0.0, -self.offset)),
                Slide(self.guide, self.yoke),
            ],
            creates={self.slot: (self.yoke, Guide(angle=self.angle))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        guide = outer[self.guide]
        block = Pose(outer[self.a].position, guide.direction * unit(self.angle))
        on_slot = block.at(-1j * self.offset).position
        travel, _ = resolve(on_slot - guide.position, guide.direction, block.direction)
        return Placement([block, guide.at(travel)], np.sin(self.angle) ** 2)

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        a, guide = outer[self.a], outer[self.guide]
        under, slot = guide.under(a.position), poses[0].direction
        # Neither link turns on the carrier, so the pin's motion over it is two slidings.
        sliding = a.velocity - under.velocity
        speed, _ = resolve(sliding, guide.direction, slot)
        relative = a.acceleration - under.acceleration - coriolis(guide.omega, sliding)
        gain, _ = resolve(relative, guide.direction, slot)
        yoke = guide.under(poses[1].position).slid(speed, gain)
        return [a.pivoted(slot, guide.omega, guide.alpha), yoke]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        (block, yoke), (on_block, on_yoke) = links, loads
        across_slot, across_guide = 1j * block.direction, 1j * yoke.direction
        # The yoke's load is carried by two normal forces.
        normal1, normal2 = resolve(on_yoke.force, across_slot, -across_guide)
        slot = Wrench(normal1 * across_slot, -on_block.moment)
        moment = slot.acting_at(block.position - yoke.position).moment - on_yoke.moment
        return [Wrench(-on_block.force - slot.force), slot, Wrench(normal2 * across_guide, moment)]
