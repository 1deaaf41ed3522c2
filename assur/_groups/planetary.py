"""An arm with its planets, between a sun and a ring."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from assur._errors import ModelError
from assur._groups.base import BuiltIn
from assur._groups.contact import link_name
from assur._groups.gear import STANDARD, Mesh
from assur._groups.protocol import Given, Pin, Placement, Scheme
from assur._model import values
from assur._model.links import Link
from assur._plane import TURN, Movement, Pose, Scalar, Wrench, cross, polar, unit

_MOST_PLANETS = 12


@frozen
class Planetary(BuiltIn):
    """An `arm` about `center`, with a `planet` on its new point `pin`, between `sun` and `ring`.

    The arm's origin is the centre, and its length leads to the pin. By Willis's equation its angle
    is phase + (z_sun·θ_sun + z_ring·θ_ring) / (z_sun + z_ring). The meshes are named "PIN sun" and
    "PIN ring".

    Args:
        sun, ring: earlier links that turn about `center`, or "ground".
        teeth: (the sun's, the planet's, the ring's).
        planets: how many. They are evenly spaced, and share the load equally. The others, with
            their pins and meshes, are numbered: "planet 2", "P 2", "P 2 sun". Friction in `pin`
            acts in all their pins.
        pressure_angle, efficiency: of each mesh, as in `Gear`.

    >>> from assur import Crank, Ground, Link, Mechanism, Motion, Planetary
    >>> arm, planet = Link("arm", 0.08), Link("planet")
    >>> stage = Planetary("O", "P", "sun", "ground", arm, planet, teeth=(16, 24, 64))
    >>> reducer = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("sun", 0.03)), stage])
    >>> round(reducer.solve(Motion.at(0, velocity=100)).links["arm", "omega"].item(), 6)
    20.0
    """

    center: str
    pin: str
    sun: str = field(converter=link_name)
    ring: str = field(converter=link_name)
    arm: Link = field()
    planet: Link = field()
    teeth: tuple[float, float, float] = field()
    planets: int = field(default=1, kw_only=True)
    pressure_angle: float = field(default=STANDARD, kw_only=True)
    phase: float = field(default=0.0, kw_only=True)
    efficiency: float = field(default=1.0, kw_only=True)
    drawn_at: float | Mapping[str, float] | None = field(default=None, kw_only=True)

    _joint_fields = ("center", "pin")
    _link_fields = ("arm", "planet")
    _number_fields = ("phase",)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.teeth, tuple | list) or len(self.teeth) != 3:
            raise ModelError(
                f"{self}: teeth must be (the sun's, the planet's, the ring's). A stepped planet "
                "is an AssurGroup with a Mesh for each step."
            )
        sun, planet, ring = (values.positive(x, f"{self}: teeth") for x in self.teeth)
        # Shifted profiles make up for a few teeth.
        values.require(
            np.abs(ring - sun - 2 * planet) <= 4,
            f"{self}: the ring needs about the sun's teeth and twice the planet's; check them.",
        )
        count = values.count(self.planets, f"{self}: planets", _MOST_PLANETS)
        room = np.sin(np.pi / max(count, 2)) * (sun + planet) > planet
        values.require(room, f"{self}: {count} such planets overlap; take fewer.")
        if self.sun == self.ring:
            raise ModelError(f'{self}: its sun and ring are both "{self.sun}"; name two links.')
        values.settle(self, teeth=(sun, planet, ring), planets=count)
        BuiltIn.__attrs_post_init__(self)

    def scheme(self) -> Scheme:
        (zs, zp, zr), length = self.teeth, self._length(self.arm)
        pins = [self.pin, *(f"{self.pin} {i}" for i in range(2, self.planets + 1))]
        planets = [self.planet] + [
            evolve(self.planet, name=f"{self.planet.name} {i}", points={}, guides={})
            for i in range(2, self.planets + 1)
        ]
        alike: dict[str, Any] = {
            "pressure_angle": self.pressure_angle,
            "efficiency": self.efficiency,
        }
        suns, rings = [], []
        for pin, planet in zip(pins, planets, strict=True):
            shares = f"{self.pin} ring" * (pin != self.pin)
            suns.append(
                Mesh(
                    f"{pin} sun",
                    planet,
                    self.sun,
                    self.center,
                    pin,
                    (zs, zp),
                    phase=-zs / zp * self.phase,
                    **alike,
                )
            )
            rings.append(
                Mesh(
                    f"{pin} ring",
                    planet,
                    self.ring,
                    self.center,
                    pin,
                    (zr, zp),
                    phase=zr / zp * self.phase,
                    internal=True,
                    _shares=shares,
                    **alike,
                )
            )
        return Scheme(
            links=[self.arm, *planets],
            pairs=[Pin(self.center, self.arm), *map(Pin, pins, planets)],
            creates={
                x: (self.arm, polar(length, TURN * i / len(pins))) for i, x in enumerate(pins)
            },
            contacts=[*suns, *rings],
        )

    def _turned(self, sun: Scalar, ring: Scalar) -> tuple[Scalar, Scalar]:
        """Return the arm's and a planet's turn for the sun's and the ring's, or their rates."""
        zs, zp, zr = self.teeth
        arm = (zs * sun + zr * ring) / (zs + zr)
        return arm, arm - zs / zp * (sun - arm)

    def _pins(self) -> list[Scalar]:
        return [self.arm.length * unit(TURN * i / self.planets) for i in range(self.planets)]

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        turned = self._turned(given.links[self.sun].angle, given.links[self.ring].angle)
        angle, spin = (x + self.phase for x in turned)
        arm = Pose(outer[self.center].position, unit(angle), angle=angle)
        planets = [Pose(arm.at(pin).position, unit(spin), angle=spin) for pin in self._pins()]
        return Placement([arm, *planets])

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        sun, ring = given.links[self.sun], given.links[self.ring]
        omega, alpha = self._turned(sun.omega, ring.omega), self._turned(sun.alpha, ring.alpha)
        arm = outer[self.center].pivoted(poses[0].direction, omega[0], alpha[0])
        return [
            arm,
            *(arm.at(x).pivoted(poses[1].direction, omega[1], alpha[1]) for x in self._pins()),
        ]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        (arm, *planets), (on_arm, *on_planets) = links, loads
        force, moment = on_arm.force, on_arm.moment
        for planet, load in zip(planets, on_planets, strict=True):
            force, moment = (
                force + load.force,
                moment + cross(planet.position - arm.position, load.force),
            )
        pins = [Wrench(-force), *(Wrench(-load.force) for load in on_planets)]
        # Each planet's moment falls to its mesh with the sun, and the arm's to those with the ring.
        spins = [Wrench(0j, load.moment) for load in on_planets]
        return [*pins, *spins, *[Wrench(0j, moment)] * self.planets]
