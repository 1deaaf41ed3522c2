"""A belt or chain over two pulleys."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from attrs import field, frozen

from assur._groups.contact import Contact, Rates, Seat, Touch
from assur._groups.follower import Driven
from assur._groups.gear import require_pins
from assur._model import values
from assur._model.links import Link
from assur._plane import Scalar, Vector, Wrench


@frozen
class Strands(Contact):
    """A belt's two strands. Its force is the first one's tension less the second's."""

    radii: tuple[float, float]
    pretension: float
    crossed: bool
    phase: float

    parting, sided = "slack strand", True
    quantities: ClassVar[Mapping[str, str]] = {"tight": "force", "slack": "force"}

    def __attrs_post_init__(self) -> None:
        both = values.two(self.radii, f"{self}: radii", "(the mate's, the link's)")
        values.settle(
            self,
            radii=tuple(values.positive(x, f"{self}: radii") for x in both),
            pretension=values.non_negative(self.pretension, f"{self}: pretension"),
            crossed=values.flag(self.crossed, f"{self}: crossed"),
            phase=values.number(self.phase, f"{self}: phase"),
        )

    @property
    def _radius(self) -> Scalar:
        """The link's, negative where the strands reach it from the other side."""
        return -self.radii[1] if self.crossed else self.radii[1]

    def law(self, x: Scalar, seat: Seat) -> Rates:
        ratio = self.radii[0] / self._radius
        return self.phase + ratio * x, ratio, 0.0

    def tangents(self, seat: Seat) -> list[tuple[Vector, Vector]]:
        """Return where each strand leaves the mate's pulley, and where it meets the link's."""
        span = seat.joint - seat.center
        cosine = (self.radii[0] - self._radius) / np.abs(span)
        spokes = (
            span / np.abs(span) * (cosine + side * np.sqrt(1 - cosine**2)) for side in (1j, -1j)
        )
        return [(seat.center + self.radii[0] * x, seat.joint + self._radius * x) for x in spokes]

    def wrap(self, seat: Seat) -> Scalar:
        """Return the smaller angle of wrap (rad)."""
        bend = 2 * np.arcsin(np.abs((self.radii[0] - self._radius) / (seat.joint - seat.center)))
        return np.pi + bend if self.crossed else np.pi - bend

    def touch(self, x: Scalar, seat: Seat, flank: Scalar, sense: Scalar) -> Touch:
        first, second = (
            Wrench((start - end) / np.abs(start - end)).acting_at(end - seat.joint)
            for start, end in self.tangents(seat)
        )
        # A chain has no pretension to draw on, so its one tight strand takes the whole force.
        both, chain = first + second, self.pretension == 0
        return Touch(
            seat.joint, (first - second + both * (flank * chain)) * 0.5, both * self.pretension
        )

    def readings(self, x: Scalar, seat: Seat, force: Scalar) -> Mapping[str, Scalar]:
        return {"tight": self.grip(force) + np.abs(force), "slack": self.grip(force)}

    def grip(self, force: Scalar) -> Scalar:
        return self.pretension - np.abs(force) / 2 * (self.pretension > 0)

    def _vet(self, seat: Seat) -> None:
        require_pins(self, seat)
        values.require(
            np.abs(seat.joint - seat.center) > self.radii[0] + self.radii[1],
            f"{self}: the pulleys overlap; give their radii, not diameters, or part the centres.",
        )

    def __str__(self) -> str:
        return f'Belt "{self.name}"'


@frozen
class Belt(Driven):
    """A pulley `link` on the point `pivot`, driven by a belt from one on `mate` about `center`.

    The belt is massless, and neither slips nor stretches. Angles are as in `Gear`, but the pulleys
    turn the same way, unless the belt is `crossed`.

    Args:
        belt: the new contact's name.
        radii: (the mate's, the link's), in m.
        pretension: the mean of the two strands' tensions (N). With 0 it is a chain, which has one
            tight strand.

    >>> from assur import Belt, Crank, Ground, Link, Mechanism, Motion
    >>> belt = Belt("O", "belt", "Q", "motor", Link("pulley"), (0.05, 0.2), pretension=400)
    >>> ground = Ground({"O": (0, 0), "Q": (0.6, 0)})
    >>> drive = Mechanism(ground, [Crank("O", "A", Link("motor", 0.05)), belt])
    >>> round(drive.solve(Motion.at(0, velocity=100)).links["pulley", "omega"].item(), 6)
    25.0
    """

    center: str
    belt: str
    pivot: str
    mate: str
    link: Link
    radii: tuple[float, float]
    pretension: float = field(kw_only=True)
    crossed: bool = field(default=False, kw_only=True)
    phase: float = field(default=0.0, kw_only=True)

    _joint_fields = ("center", "belt", "pivot")
    _link_fields = ("link",)

    def _made(self) -> tuple[Link, Contact]:
        names = self.belt, self.link, self.mate, self.center, self.pivot
        strands = Strands(*names, self.radii, self.pretension, self.crossed, self.phase)
        values.settle(self, mate=strands.mate, radii=strands.radii)
        return self.link, strands
