"""One link on a lower pair and a higher one. The higher pair's law drives the lower."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence, Set
from copy import copy
from typing import Self

from attrs import field, frozen

from assur._errors import ModelError
from assur._groups.base import BuiltIn
from assur._groups.contact import Contact, Seat
from assur._groups.protocol import Given, Pin, Placement, Scheme, Slide
from assur._model import values
from assur._model.links import Link
from assur._plane import Movement, Pose, Wrench, dot, unit


@frozen
class Driven(BuiltIn):
    """What gears, belts, racks and cams share. The link's origin is on its pin or guide."""

    drawn_at: float | Mapping[str, float] | None = field(default=None, kw_only=True)
    # The chain tells these: each guide with the links on it, and where the contact sits.
    _riders: Mapping[str, Set[str]] = field(init=False, factory=dict, eq=False, repr=False)
    _seat: Seat = field(init=False, default=None, eq=False, repr=False)
    _contact: Contact = field(init=False, default=None, eq=False, repr=False)

    @abstractmethod
    def _made(self) -> tuple[Link, Contact]:
        """Check the arguments, and return the link and its higher pair."""

    def _on(self, riders: Mapping[str, Set[str]]) -> Self:
        values.settle(twin := copy(self), _riders=riders)
        return twin

    def _seated(self, seats: Sequence[Seat]) -> Self:
        values.settle(twin := copy(self), _seat=seats[0], _contact=self._made()[1])
        return twin

    def scheme(self) -> Scheme:
        link, contact = self._made()
        lower = Slide if contact.joint in self._riders else Pin
        return Scheme([link], [lower(contact.joint, link)], contacts=[contact])

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        contact, seat = self._contact, self._seat
        carrier, joint = given.links[seat.carrier], outer[contact.joint]
        y, _, _ = contact.law(seat._coordinate(given.links[contact.mate], carrier), seat)
        if seat.joint_axis is not None:
            return Placement([joint.at(y)])
        return Placement(
            [Pose(joint.position, carrier.direction * unit(y), angle=carrier.angle + y)]
        )

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        contact, seat, (pose,) = self._contact, self._seat, poses
        mate, carrier, joint = (
            given.links[contact.mate],
            given.links[seat.carrier],
            outer[contact.joint],
        )
        _, slope, bend = contact.law(seat._coordinate(mate, carrier), seat)
        speed, gain = seat._rates(mate, carrier)
        speed, gain = slope * speed, slope * gain + bend * speed * speed
        if seat.joint_axis is not None:
            return [joint.under(pose.position).slid(speed, gain)]
        return [joint.pivoted(pose.direction, carrier.omega + speed, carrier.alpha + gain)]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        (link,), (load,) = links, loads
        if self._seat.joint_axis is None:
            return [Wrench(-load.force), Wrench(0j, load.moment)]
        along = dot(link.direction, load.force)
        return [Wrench(along * link.direction) - load, Wrench(0j, along)]


@frozen
class Follower(Driven):
    """The group of one `link` on a `contact` of your own, and on that contact's `joint`.

    >>> from assur import Crank, Ground, Link, Mechanism, Motion, protocol
    >>> mesh = protocol.Mesh("mesh", "wheel", "pinion", "O", "Q", teeth=(20, 40))
    >>> groups = [Crank("O", "A", Link("pinion", 0.1)), protocol.Follower(mesh, Link("wheel"))]
    >>> gears = Mechanism(Ground({"O": (0, 0), "Q": (0.3, 0)}), groups)
    >>> gears.solve(Motion.at(0, velocity=10)).links["wheel", "omega"].item()
    -5.0
    """

    contact: Contact
    link: Link

    _joint_fields = ()
    _link_fields = ("link",)

    def _made(self) -> tuple[Link, Contact]:
        values.instance(self.contact, Contact, "Follower: contact", "a Contact")
        if self.contact.link != self.link.name:
            raise ModelError(
                f'Follower: {self.contact} is not on "{self.link.name}"; give its link.'
            )
        return self.link, self.contact

    def __str__(self) -> str:
        names = (getattr(self.contact, x, "") for x in ("center", "name", "joint"))
        return f"Follower({', '.join(names)})"
