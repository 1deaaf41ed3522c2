"""The linear driver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import field, frozen

from assur._groups.base import BuiltIn
from assur._groups.protocol import Given, Placement, Scheme, Slide
from assur._model.links import Link
from assur._plane import (
    Movement,
    Pose,
    Wrench,
)


@frozen
class Slider(BuiltIn):
    """A link that a linear drive moves along `guide`. It creates the point `pin` at its origin.

    The pin lies `offset` to the left of the guide (m). The coordinate is the travel (m), and the
    effort is the force along the guide, acting at the pin (N). `name` defaults to the link's.
    `drawn_at` only records the drivers' position in a drawing.

    >>> from assur import Ground, Guide, Link, Mechanism, Motion, Slider
    >>> slider = Slider("rail", "A", Link("table", mass=40))
    >>> axis = Mechanism(Ground(guides={"rail": Guide()}), [slider])
    >>> axis.solve(Motion.at(0, acceleration=2)).drive["table", "effort"].item()  # m·a
    80.0
    """

    guide: str
    pin: str
    link: Link
    offset: float = 0.0
    name: str | None = field(default=None, kw_only=True)
    drawn_at: float | Mapping[str, float] | None = field(default=None, kw_only=True)

    _joint_fields = ("guide", "pin")
    _link_fields = ("link",)
    _number_fields = ("offset",)

    def scheme(self) -> Scheme:
        return Scheme(
            links=[self.link],
            pairs=[Slide(self.guide, self.link, (0.0, -self.offset), driven=True)],
            creates={self.pin: (self.link, (0.0, 0.0))},
        )

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        return Placement([outer[self.guide].at(given.position + 1j * self.offset)])

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        under = outer[self.guide].under(poses[0].position)
        return [under.slid(given.velocity, given.acceleration)]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        return [-loads[0].acting_at(1j * self.offset * links[0].direction)]
