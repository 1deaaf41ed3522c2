"""Every quantity of a solution by name. Frames, loads and metrics all read it here."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from attrs import frozen

from assur._chain import friction
from assur._chain.kinematics import Drive, Scene, Sliding, sliding
from assur._chain.plan import Pair
from assur._model.links import GROUND
from assur._plane import Movement, Scalar, Vector, Wrench

Key = tuple[str, ...]

POINT = ("x", "y", "vx", "vy", "ax", "ay")
LINK = ("angle", "omega", "alpha")
SLIDE = ("travel", "velocity", "acceleration", "coriolis")
REACTION = ("fx", "fy", "force", "moment")
LOCAL = ("along", "across")
DRIVE = ("position", "velocity", "acceleration", "effort", "power")


@frozen(eq=False)
class Section:
    """The columns of one frame: its parts, their quantities, and how to get each.

    `further` has the quantities that only some parts have, each with its kind.
    """

    name: str
    levels: Key
    parts: list[Key]
    quantities: Key
    reader: Callable[..., Callable[[str], Scalar]]
    further: Mapping[Key, Mapping[str, str]] = {}

    def quantities_of(self, part: Key) -> Key:
        return (*self.quantities, *self.further.get(part, ()))


class Kinematics:
    """The motion of a mechanism. `follow` and `settled` are those of the medium."""

    def __init__(
        self,
        scene: Scene[Movement],
        drives: Mapping[str, Drive],
        follow: Callable[[str, Vector], Scalar],
        settled: Callable[[Key, Scalar], Scalar],
    ) -> None:
        self.scene, self.plan, self.drives, self._follow = scene, scene.plan, drives, follow
        self._settled = settled
        self._slidings: dict[Pair, Sliding] = {}

    def angle(self, link: str) -> Scalar:
        """Return a link's angle. A crank's is its carrier's plus its coordinate, turns and all."""
        total, plan = 0.0, self.plan
        while link != GROUND:
            if link in plan.counted:
                return total + self.scene.links[link].angle
            driver = plan.step_of[link].driver
            if driver is None or not plan.turns(driver) or plan.drivers[driver].link != link:
                return total + self._follow(link, self.scene.links[link].direction)
            total, link = total + self.drives[driver].position, plan.drivers[driver].owner
        return total

    def pace(self) -> Scalar:
        """Return how fast the drivers go, in radians or sizes a second."""
        return sum(abs(x.velocity) / self.plan.unit(name) for name, x in self.drives.items())

    def sense(self, joint: Key, speed: Scalar) -> Scalar:
        """Return the way that a joint moves, from its speed in radians or sizes a second."""
        return self._settled(("sense", *joint), friction.sense(speed, self.pace()))

    def sliding(self, pair: Pair) -> Sliding:
        if pair not in self._slidings:
            self._slidings[pair] = sliding(self.scene, pair)
        return self._slidings[pair]

    def relative_speed(self, pair: Pair) -> Scalar:
        """Return how fast a pair's link slides along, or turns on, the joint's owner."""
        if pair.slides:
            return self.sliding(pair).velocity
        return self.scene.links[pair.link].omega - self.scene.links[pair.owner].omega

    def joint_speed(self, pair: Pair) -> Scalar:
        """Return that relative speed in radians or sizes a second, as `sense` takes it."""
        return self.relative_speed(pair) / (self.plan.size if pair.slides else 1.0)

    @property
    def sections(self) -> dict[str, Section]:
        plan = self.plan
        slides: dict[Key, Pair] = {(p.name, p.link): p for p in plan.pairs if p.slides}
        found = [
            Section("points", ("point",), [(x,) for x in plan.points], POINT, self._point),
            Section("links", ("link",), [(x,) for x in plan.links], LINK, self._link),
            Section(
                "slides",
                ("guide", "link"),
                list(slides),
                SLIDE,
                lambda *key: self.sliding(slides[key]).__getattribute__,
            ),
            Section(
                "drive",
                ("driver",),
                [(x,) for x in plan.drivers],
                DRIVE[:3],
                lambda x: self.drives[x].__getattribute__,
            ),
        ]
        return {section.name: section for section in found}

    def _point(self, name: str) -> Callable[[str], Scalar]:
        point = self.scene.site(self.plan.sites[name])
        vectors = {"": point.position, "v": point.velocity, "a": point.acceleration}
        return lambda key: vectors[key[:-1]].real if key[-1] == "x" else vectors[key[:-1]].imag

    def _link(self, name: str) -> Callable[[str], Scalar]:
        return lambda key: (
            self.angle(name) if key == "angle" else getattr(self.scene.links[name], key)
        )


def reaction_reader(wrench: Wrench) -> Callable[[str], Scalar]:
    parts = {"fx": wrench.force.real, "fy": wrench.force.imag, "moment": wrench.moment}
    return lambda key: np.abs(wrench.force) if key == "force" else parts[key]
