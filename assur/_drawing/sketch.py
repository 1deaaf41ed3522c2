"""A linkage as drawn: bodies and joints in world coordinates, with no groups yet."""

from __future__ import annotations

from itertools import count

from attrs import define, field, frozen

from assur._plane import Pose


@define(eq=False)
class Body:
    """A link as drawn.

    Attributes:
        center: of mass, in world axes; None for the middle of its points.
        axes: the axes that it keeps if its group leaves the choice open.
    """

    points: list[str]
    mass: float = 0.0
    inertia: float = 0.0
    center: complex | None = None
    axes: Pose | None = None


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

    If `kept`, its coordinate has a zero already, which the links' new axes must not shift.
    """

    name: str
    joint: str
    link: str
    carrier: str
    kept: bool = False


@define(eq=False)
class Sketch:
    """`owners` has the link that is to own a pin, where the user has said so."""

    points: dict[str, complex] = field(factory=dict)
    bodies: dict[str, Body] = field(factory=dict)
    slides: list[Sliding] = field(factory=list)
    motors: list[Motor] = field(factory=list)
    owners: dict[str, str] = field(factory=dict)

    def fresh(self, wish: str) -> str:
        """Return a name that no point, link or guide has yet."""
        taken = {*self.points, *self.bodies, *(slide.name for slide in self.slides)}
        return next(x for i in count(1) if (x := f"{wish} {i}" if i > 1 else wish) not in taken)

    def pins(self) -> dict[str, list[str]]:
        """Return the bodies at each point that two or more share, all in order of name."""
        found: dict[str, list[str]] = {}
        for name in sorted(self.bodies):
            for point in self.bodies[name].points:
                found.setdefault(point, []).append(name)
        return {point: found[point] for point in sorted(found) if len(found[point]) > 1}

    def slide_of(self, motor: Motor) -> Sliding | None:
        ends = {motor.link, motor.carrier}
        found = (s for s in self.slides if s.name == motor.joint and {s.link, s.carrier} == ends)
        return next(found, None)
