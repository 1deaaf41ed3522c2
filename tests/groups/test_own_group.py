"""A group defined outside the package, through the public protocol alone."""

import attrs
import numpy as np
import pandas as pd
import pytest

import assur
from assur import AssemblyError, Crank, Force, Ground, Guide, Link, Mechanism, Motion
from assur.protocol import (
    Group,
    Pin,
    Placement,
    Pose,
    Scheme,
    Slide,
    Wrench,
    coriolis,
    cross,
    dot,
    from_moments,
    resolve,
    root,
)
from tests.models import bar, close, quietly


@attrs.frozen
class PRR(Group):
    """A slider on a guide, then a rod back to a pin; the slider owns the inner pin."""

    guide: str
    b: str
    c: str
    slider: Link
    rod: Link
    branch: int = 1

    def scheme(self):
        pairs = [
            Slide(self.guide, self.slider),
            Pin(self.b, self.rod, (self.rod.length, 0)),
            Pin(self.c, self.rod),
        ]
        return Scheme([self.slider, self.rod], pairs, {self.b: (self.slider, (0, 0))})

    def position(self, outer, given):
        guide, c = outer[self.guide], outer[self.c].position
        local = (c - guide.position) * guide.direction.conjugate()
        margin = 1 - (local.imag / self.rod.length) ** 2
        slider = guide.at(local.real + given.branch * self.rod.length * root(margin))
        return Placement([slider, Pose(c, (slider.position - c) / self.rod.length)], margin)

    def motion(self, outer, poses, given):
        under, c = outer[self.guide].under(poses[0].position), outer[self.c]
        arm, axis = poses[0].position - c.position, under.direction
        speed, omega = resolve(c.velocity - under.velocity, axis, -1j * arm)
        known = c.acceleration - omega**2 * arm - coriolis(under.omega, speed * axis)
        gain, alpha = resolve(known - under.acceleration, axis, -1j * arm)
        return [under.slid(speed, gain), c.pivoted(poses[1].direction, omega, alpha)]

    def reactions(self, links, loads):
        arm, axis = links[0].position - links[1].position, links[0].direction
        on_rod = from_moments(arm, -loads[1].moment, 1j * axis, -dot(axis, loads[0].force))
        normal = 1j * axis * cross(axis, on_rod - loads[0].force)
        return [Wrench(normal, -loads[0].moment), Wrench(on_rod), Wrench(-on_rod - loads[1].force)]


def build(rod=3.0, own=True):
    links = Link("slider", mass=2, inertia=0.1, center=(0.1, 0.2)), bar("rod", rod)
    dyad = PRR("arm", "B", "Q", *links) if own else assur.RRP("Q", "B", "arm", *links[::-1])
    crank = Crank("O", "A", bar("crank", 1, guides={"arm": Guide((0, 0.2), 0.3)}))
    loads = [Force("slider", (0.3, 0), (5, -7)), assur.Friction("arm", 0.1)]
    return Mechanism(
        Ground({"O": (0, 0), "Q": (1, 0.5)}), [crank, dyad], loads=loads, gravity=(0, -9.81)
    )


def test_it_solves_as_a_built_in_group_does():
    own, built_in = (build(own=x).solve(Motion.cycle(4, 50)) for x in (True, False))
    close(own.reactions, built_in.reactions[own.reactions.columns])
    close(own.motor_moment, built_in.motor_moment)
    assert own.check().passed.all()
    assert [each.groups[1].branch for each in build().assemblies(0)] == [1, -1]


def test_it_gets_the_guards():
    with pytest.raises(AssemblyError, match=r"PRR\(arm, B, Q\) cannot close"):
        build(1.0).solve(Motion.cycle(1))
    close(build(1.0).reach()[["start", "end"]], build(1.0, own=False).reach()[["start", "end"]])
    assert not quietly(build(1.0), Motion.cycle(1), errors="nan").valid.all()


def test_it_compiles():
    motion, metrics = Motion.cycle(4), {"peak": (lambda s: s.motor_moment, "peak")}
    metrics["angle"] = (lambda s: s.transmission_angle, "min")
    table = assur.sweep(
        build, pd.DataFrame({"rod": [3.0, 1.0]}), motion, metrics, engine="compiled"
    )
    assert table.status.to_list() == ["ok", "cannot close"]
    close(table.peak[0], np.abs(build(own=False).solve(motion).motor_moment).max())
