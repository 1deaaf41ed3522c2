"""The dyad of a block in a slotted lever."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from assur._groups.base import TwoAssemblies
from assur._groups.protocol import Given, Pin, Placement, Scheme, Slide
from assur._model.links import Guide, Link
from assur._plane import (
    Movement,
    Pose,
    Scalar,
    Vector,
    Wrench,
    angle_between,
    coriolis,
    dot,
    from_moments,
    resolve,
    root,
)


@frozen
class RPR(TwoAssemblies):
    """A block pinned to the point `a`, in the new guide `slot` of a lever pinned to `c`.

    The block's origin is `a` and the lever's is `c`, both with x along the slot, which is the
    lever's line y = `offset` (m). `branch=+1` is positive travel. There is no inner pin, so
    `near=(x, y)` picks the assembly whose lever starts pointing nearest to that place.

    >>> from assur import RPR, Crank, Ground, Link, Mechanism, Motion
    >>> dyad = RPR("A", "slot", "O4", Link("block"), Link("lever"))
    >>> ground = Ground({"O2": (0, 0.4), "O4": (0, 0)})
    >>> shaper = Mechanism(ground, [Crank("O2", "A", Link("crank", 0.3)), dyad])
    >>> shaper.solve(Motion.cycle(1, steps=4)).slides["slot", "block", "travel"].round(6).to_list()
    [0.5, 0.7, 0.5, 0.1]
    """

    a: str
    slot: str
    c: str
    block: Link
    lever: Link
    offset: float = 0.0

    _joint_fields = ("a", "slot", "c")
    _link_fields = ("block", "lever")
    _number_fields = ("offset",)

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.block, self.lever],
            pairs=[Pin(self.a, self.block), Slide(self.slot, self.block), Pin(self.c, self.lever)],
            creates={self.slot: (self.lever, Guide((0.0, self.offset)))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        a, c = outer[self.a].position, outer[self.c].position
        span = a - c
        square = dot(span, span)
        margin = (square - self.offset**2) * (1 / given.size**2)
        travel = given.branch * given.size * root(margin)
        # In the lever's axes the block is at travel + i·offset.
        axis = span * (travel - 1j * self.offset) * np.reciprocal(square)
        return Placement([Pose(a, axis), Pose(c, axis)], margin)

    def landmark(self, poses: Sequence[Pose]) -> Vector:
        block, lever = poses
        return lever.at(abs(block.position - lever.position)).position

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        a, c = outer[self.a], outer[self.c]
        span, axis = a.position - c.position, poses[1].direction
        # The block moves with the lever and along it: v_a = v_c + iω·span + speed·axis.
        omega, speed = resolve(a.velocity - c.velocity, 1j * span, axis)
        known = coriolis(omega, speed * axis) - omega * omega * span
        alpha, _ = resolve(a.acceleration - c.acceleration - known, 1j * span, axis)
        return [a.pivoted(axis, omega, alpha), c.pivoted(axis, omega, alpha)]

    def transmission(self, poses: Sequence[Pose]) -> Scalar:
        block, lever = poses
        return angle_between(1j * lever.direction, block.position - lever.position)

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        on_block, on_lever = loads
        span, axis = links[0].position - links[1].position, links[1].direction
        # The slot passes on the block's moment, and no force along itself.
        slot = from_moments(span, on_block.moment + on_lever.moment, 1j * axis, 0.0)
        return [
            Wrench(-on_block.force - slot),
            Wrench(slot, -on_block.moment),
            Wrench(slot - on_lever.force),
        ]
