"""The dyad of a rod and a slider."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import frozen

from assur._groups.base import TwoAssemblies
from assur._groups.protocol import Given, Pin, Placement, Scheme, Slide
from assur._model.links import Link
from assur._plane import (
    Movement,
    Pose,
    Wrench,
    coriolis,
    cross,
    dot,
    from_moments,
    resolve,
    root,
)


@frozen
class RRP(TwoAssemblies):
    """A rod from the point `a` to the new pin `b`, on a slider that runs along `guide`.

    The rod's origin is `a`, with x towards `b`. The slider's origin is `b`, which lies `offset` to
    the left of the guide (m). `branch=+1` is the larger travel; `near=(x, y)` picks the assembly
    whose `b` starts nearest that place.

    >>> from assur import RRP, Crank, Ground, Guide, Link, Mechanism, Motion
    >>> dyad = RRP("A", "B", "rail", Link("rod", 0.5), Link("piston"))
    >>> ground = Ground({"O": (0, 0)}, {"rail": Guide()})
    >>> engine = Mechanism(ground, [Crank("O", "A", Link("crank", 0.3)), dyad])
    >>> engine.solve(Motion.cycle(1, steps=4)).points["B", "x"].round(6).to_list()
    [0.8, 0.4, 0.2, 0.4]
    """

    a: str
    b: str
    guide: str
    rod: Link
    slider: Link
    offset: float = 0.0

    _joint_fields = ("a", "b", "guide")
    _link_fields = ("rod", "slider")
    _number_fields = ("offset",)

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.rod, self.slider],
            pairs=[
                Pin(self.a, self.rod),
                Pin(self.b, self.slider),
                Slide(self.guide, self.slider, (0.0, -self.offset)),
            ],
            creates={self.b: (self.rod, (self._length(self.rod), 0.0))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        a, guide = outer[self.a].position, outer[self.guide]
        length = self._length(self.rod)
        sine = (self.offset - cross(guide.direction, a - guide.position)) * (1 / length)
        margin = 1 - sine * sine
        rod = Pose(a, guide.direction * (given.branch * root(margin) + 1j * sine))
        return Placement([rod, Pose(rod.at(length).position, guide.direction)], margin)

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        a, under = outer[self.a], outer[self.guide].under(poses[1].position)
        arm, axis = self.rod.length * poses[0].direction, under.direction
        # The pin moves alike on the rod and on the slider: v_a + iω·arm = v_under + speed·axis.
        omega, speed = resolve(under.velocity - a.velocity, 1j * arm, -axis)
        known = under.acceleration + coriolis(under.omega, speed * axis) + omega * omega * arm
        alpha, gain = resolve(known - a.acceleration, 1j * arm, -axis)
        return [a.pivoted(poses[0].direction, omega, alpha), under.slid(speed, gain)]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        on_rod, on_slider = loads
        arm, axis = self.rod.length * links[0].direction, links[1].direction
        # The rod's moments about a, and the slider's forces along the guide, hold only the pin.
        inner = from_moments(arm, on_rod.moment, 1j * axis, dot(axis, on_slider.force))
        normal = cross(inner + on_slider.force, axis)
        guide = Wrench(1j * axis * normal, -on_slider.moment)
        return [Wrench(inner - on_rod.force), Wrench(inner), guide]
