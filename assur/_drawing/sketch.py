"""A linkage as drawn: bodies and joints in world coordinates, with no groups yet."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import numpy as np
from attrs import define, evolve, field, frozen

from assur._groups.protocol import Group, Scheme
from assur._model.links import GROUND
from assur._plane import Pose


@define(eq=False)
class Body:
    """A link as drawn.

    Attributes:
        center: of mass, in world axes; None for the middle of its points.
        axes: the axes that it keeps if its group leaves the choice open.
        length, outline: its link's, if no group sets a length; the corners are in world axes.
        guides: those that nothing slides on.
        owned, place: from a mechanism that it was in: the pins that it goes on owning where
            there is a choice, and where its group stood in the chain.
    """

    points: list[str]
    mass: float = 0.0
    inertia: float = 0.0
    center: complex | None = None
    axes: Pose | None = None
    length: float | None = None
    outline: tuple[complex, ...] = ()
    guides: dict[str, Pose] = field(factory=dict)
    owned: tuple[str, ...] = ()
    place: int = 0

    @property
    def pose(self) -> Pose:
        """Its axes, or the world's if it has none."""
        return self.axes or Pose(0j, 1 + 0j)

    def local(self, place: complex) -> complex:
        return complex((place - self.pose.position) / self.pose.direction)

    def carry(self, change: Callable[[complex], complex]) -> None:
        """Move its centre and its outline."""
        self.center = None if self.center is None else change(self.center)
        self.outline = tuple(map(change, self.outline))


@frozen(eq=False)
class Sliding:
    """A sliding pair. `line` is the guide's origin and direction, and `shoe` a point of `link`."""

    name: str
    link: str
    carrier: str
    line: Pose
    shoe: complex | None = None


@frozen(eq=False)
class Motor:
    """A driver in the pin or sliding pair `joint`, which moves `link` on `carrier`.

    If `kept`, its coordinate has a zero already, which the links' new axes must not shift. `at` is
    where it was last known to stand, which gives an angle its whole turns.
    """

    name: str
    joint: str
    link: str
    carrier: str
    kept: bool = False
    at: float = 0.0


@define(eq=False)
class Sketch:
    """`owners` has the link that is to own a pin, where the user has said so.

    `whole` are groups that pins and guides cannot tell, such as gears. They are taken as they are.
    `reserved` are names that the user has for parts which may not be here yet.
    """

    points: dict[str, complex] = field(factory=dict)
    bodies: dict[str, Body] = field(factory=dict)
    slides: list[Sliding] = field(factory=list)
    motors: list[Motor] = field(factory=list)
    owners: dict[str, str] = field(factory=dict)
    whole: list[Group] = field(factory=list)
    reserved: set[str] = field(factory=set)

    def copy(self) -> Sketch:
        bodies = {
            name: evolve(x, points=[*x.points], guides={**x.guides})
            for name, x in self.bodies.items()
        }
        lists = [*self.slides], [*self.motors], {**self.owners}, [*self.whole]
        return Sketch({**self.points}, bodies, *lists, {*self.reserved})

    def given(self) -> dict[str, Group]:
        """Return the group of each link that is in a whole one."""
        return {link.name: group for group in self.whole for link in group.scheme().links}

    def scheme_of(self, group: Group) -> Scheme:
        """Return a whole group's, which depends on what slides where."""
        riders = {x.name: {x.carrier} for x in self.slides}
        for slide in self.slides:
            riders[slide.name].add(slide.link)
        return group._on(riders).scheme()

    def names(self) -> set[str]:
        spare = (name for body in self.bodies.values() for name in body.guides)
        return {*self.points, *self.bodies, *(slide.name for slide in self.slides), *spare}

    def fresh(self, wish: str) -> str:
        """Return a name that no point, link or guide has yet."""
        contacts = (x.name for group in self.whole for x in self.scheme_of(group).contacts)
        taken = {*self.names(), *self.reserved, *contacts}
        return next(x for i in count(1) if (x := f"{wish} {i}" if i > 1 else wish) not in taken)

    def pins(self) -> dict[str, list[str]]:
        """Return the bodies at each point that two or more share, all in order of name."""
        found: dict[str, list[str]] = {}
        for name in sorted(self.bodies):
            for point in self.bodies[name].points:
                found.setdefault(point, []).append(name)
        return {point: found[point] for point in sorted(found) if len(found[point]) > 1}

    @property
    def size(self) -> float:
        places = np.array([*self.points.values()] or [0j])
        return float(max(np.ptp(places.real), np.ptp(places.imag))) or 1.0

    def links_at(self, point: str) -> list[str]:
        return [name for name, body in self.bodies.items() if point in body.points]

    def cylinders(self) -> list[Sliding]:
        """Return the driven slides between two moving links that are pinned at their ends of it."""

        def pinned(link: str, at: complex | None) -> bool:
            places = (self.points[name] for name in self.bodies[link].points if link != GROUND)
            return at is not None and any(abs(x - at) < 1e-9 * self.size for x in places)

        driven = filter(None, map(self.slide_of, self.motors))
        return [x for x in driven if pinned(x.carrier, x.line.position) and pinned(x.link, x.shoe)]

    def slide_of(self, motor: Motor) -> Sliding | None:
        ends = {motor.link, motor.carrier}
        found = (s for s in self.slides if s.name == motor.joint and {s.link, s.carrier} == ends)
        return next(found, None)
