"""The dyad of three pins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from assur._groups.base import TwoAssemblies
from assur._groups.protocol import Given, Pin, Placement, Scheme
from assur._model.links import Link
from assur._plane import (
    Movement,
    Pose,
    Scalar,
    Vector,
    Wrench,
    angle_between,
    dot,
    from_moments,
    resolve,
    root,
)


@frozen
class RRR(TwoAssemblies):
    """Two links, pinned to the points `a` and `c`, and to each other at the new point `b`.

    Each link's origin is at its outer pin, with x towards `b`. With `branch=+1`, `b` is left of
    the line from `a` to `c`. `near=(x, y)` picks the assembly whose `b` starts nearest that place.

    >>> from assur import RRR, Crank, Ground, Link, Mechanism, Motion
    >>> dyad = RRR("A", "B", "O4", Link("coupler", 0.5), Link("rocker", 0.4))
    >>> ground = Ground({"O2": (0, 0), "O4": (0.4, 0)})
    >>> four_bar = Mechanism(ground, [Crank("O2", "A", Link("crank", 0.1)), dyad])
    >>> four_bar.solve(Motion.at(0)).points["B"].loc[0, ["x", "y"]].round(6).to_list()
    [0.4, 0.4]
    """

    a: str
    b: str
    c: str
    first: Link
    second: Link

    _joint_fields = ("a", "b", "c")
    _link_fields = ("first", "second")

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.first, self.second],
            pairs=[
                Pin(self.a, self.first),
                Pin(self.b, self.second, (self._length(self.second), 0.0)),
                Pin(self.c, self.second),
            ],
            creates={self.b: (self.first, (self._length(self.first), 0.0))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        a, c = outer[self.a].position, outer[self.c].position
        return triangle(a, self.first.length, c, self.second.length, given.branch)

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        a, c = outer[self.a], outer[self.c]
        axis1, axis2 = poses[0].direction, poses[1].direction
        arm1, arm2 = self.first.length * axis1, self.second.length * axis2
        swing1, swing2 = 1j * arm1, -1j * arm2
        # The inner pin moves alike on both links: v₁ + iω₁·arm₁ = v₂ + iω₂·arm₂.
        omega1, omega2 = resolve(c.velocity - a.velocity, swing1, swing2)
        normal = omega1 * omega1 * arm1 - omega2 * omega2 * arm2
        alpha1, alpha2 = resolve(c.acceleration - a.acceleration + normal, swing1, swing2)
        return [a.pivoted(axis1, omega1, alpha1), c.pivoted(axis2, omega2, alpha2)]

    def transmission(self, poses: Sequence[Pose]) -> Scalar:
        return angle_between(poses[0].direction, poses[1].direction)

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        arm1, arm2 = self.first.length * links[0].direction, self.second.length * links[1].direction
        return three_hinged(arm1, loads[0], arm2, loads[1])


def triangle(a: Vector, length1: Scalar, c: Vector, length2: Scalar, branch: Scalar) -> Placement:
    """Place two bars that start at `a` and `c` and meet. The margin is sin² of their angle."""
    span = c - a
    square = dot(span, span)
    product = length1 * length2
    # Heron's factors keep their digits where the bars are nearly folded.
    stretched, folded = (length1 + length2) ** 2, (length1 - length2) ** 2
    margin = (stretched - square) * (square - folded) * (0.25 / product**2)
    inverse = np.reciprocal(square)
    along = 0.5 + 0.5 * (length1**2 - length2**2) * inverse
    across = branch * product * root(margin) * inverse
    arm1 = span * (along + 1j * across)
    poses = [Pose(a, arm1 * np.reciprocal(length1)), Pose(c, (arm1 - span) * (1 / length2))]
    return Placement(poses, margin)


def three_hinged(arm1: Vector, load1: Wrench, arm2: Vector, load2: Wrench) -> list[Wrench]:
    """Return the force on bar 1 at its outer pin, and on bar 2 at the inner and its outer pin."""
    # Moments about each outer pin hold the inner force alone.
    inner = from_moments(arm1, load1.moment, arm2, -load2.moment)
    return [Wrench(inner - load1.force), Wrench(inner), Wrench(-load2.force - inner)]
