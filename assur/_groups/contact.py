"""The higher pair: on a carrier, one link's coordinate is a function of its mate's."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from attrs import field, frozen

from assur._model import values
from assur._model.links import Link
from assur._plane import Movement, Pose, Scalar, Vector, Wrench, dot

Rates = tuple[Scalar, Scalar, Scalar]


def link_name(link: Link | str) -> str:
    return link.name if isinstance(link, Link) else values.text(link, "A pair's link")


@frozen(eq=False)
class Seat:
    """Where a contact's two links are held, in the axes of their `carrier`.

    Attributes:
        center, joint: the mate's pin and the link's, or the origins of their guides.
        center_axis, joint_axis: a guide's direction; None for a pin.
    """

    carrier: str
    center: Vector
    joint: Vector
    center_axis: Vector | None = None
    joint_axis: Vector | None = None
    # The point of a sliding mate whose travel counts, in its own axes.
    _shoe: Vector = field(default=0j, alias="_shoe", kw_only=True)

    def _coordinate(self, mate: Pose, carrier: Pose) -> Scalar:
        if self.center_axis is None:
            return mate.angle - carrier.angle
        gap = mate.at(self._shoe).position - carrier.at(self.center).position
        return dot(carrier.direction * self.center_axis, gap)

    def _rates(self, mate: Movement, carrier: Movement) -> tuple[Scalar, Scalar]:
        if self.center_axis is None:
            return mate.omega - carrier.omega, mate.alpha - carrier.alpha
        under, axis = carrier.under(mate.position), carrier.direction * self.center_axis
        return (
            dot(axis, mate.velocity - under.velocity),
            dot(axis, mate.acceleration - under.acceleration),
        )


@frozen(eq=False)
class Touch:
    """What the mate exerts on the link, about `point`, in the carrier's axes.

    It is `idle`, plus `unit` times the contact's force. The solver finds that force.
    """

    point: Vector
    unit: Wrench
    idle: Wrench = field(factory=Wrench)


@frozen
class Contact(ABC):
    """A higher pair between `link` and `mate`, such as a mesh or a cam's contact.

    Both move on one carrier: the mate about, or along, `center`, and the link about or along
    `joint`. Each has a coordinate there: its angle from the carrier with whole turns (rad), or its
    travel (m). The mate's is called x.
    """

    name: str
    link: str = field(converter=link_name)
    mate: str = field(converter=link_name)
    center: str
    joint: str

    # The event, if the pair can only push and `grip` is negative.
    parting: ClassVar[str] = ""
    # Whether `touch` depends on the flank.
    sided: ClassVar[bool] = False
    # The further quantities of `result.contacts`, each with its kind.
    quantities: ClassVar[Mapping[str, str]] = {"normal": "force"}

    @abstractmethod
    def law(self, x: Scalar, seat: Seat) -> Rates:
        """Return the link's coordinate, and its first and second derivative by x."""

    @abstractmethod
    def touch(self, x: Scalar, seat: Seat, flank: Scalar, sense: Scalar) -> Touch:
        """Return the line of action. `flank` is the sign of the force, and `sense` that of ẋ.

        While friction holds a simulated machine at rest, `sense` lies between −1 and 1.
        """

    def readings(self, x: Scalar, seat: Seat, force: Scalar) -> Mapping[str, Scalar]:
        """Return the `quantities`."""
        return {"normal": force}

    def grip(self, force: Scalar) -> Scalar | None:
        """Return the force that must not be negative, or None if the pair holds both ways."""
        return force if self.parting else None

    def _vet(self, seat: Seat) -> None:
        """Refuse a seat that this pair cannot have."""
        return

    def __str__(self) -> str:
        return f'{type(self).__name__} "{self.name}"'
