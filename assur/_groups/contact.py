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

    >>> from assur.protocol import Mesh, Seat
    >>> seat = Seat("ground", center=0j, joint=0.3j)  # two pins, one above the other
    >>> mesh = Mesh("mesh", "wheel", "pinion", "O", "Q", teeth=(20, 40))
    >>> print(f"{mesh.touch(0, seat, 1, 1).point:z.1f}")  # the pitch point
    0.0+0.1j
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

    >>> from assur.protocol import Touch, Wrench
    >>> touch = Touch(0.05 + 0j, unit=Wrench(1 + 0.1j))  # a push along x, with friction of 0.1
    >>> (touch.idle + touch.unit * 200).force
    (200+20j)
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

    >>> from assur.protocol import Contact
    >>> sorted(Contact.__abstractmethods__)  # what a higher pair of your own must define
    ['law', 'touch']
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
        """Return the link's coordinate, and its first and second derivative by x.

        >>> from assur.protocol import Mesh, Seat
        >>> mesh = Mesh("mesh", "wheel", "pinion", "O", "Q", teeth=(20, 40))
        >>> mesh.law(3, Seat("ground", 0j, 0.3 + 0j))  # half as far, the other way
        (-1.5, -0.5, 0.0)
        """

    @abstractmethod
    def touch(self, x: Scalar, seat: Seat, flank: Scalar, sense: Scalar) -> Touch:
        """Return the line of action. `flank` is the sign of the force, and `sense` that of ẋ.

        While friction holds a simulated machine at rest, `sense` lies between −1 and 1.

        >>> from assur.protocol import Mesh, Seat
        >>> mesh = Mesh("mesh", "wheel", "pinion", "O", "Q", teeth=(20, 40))
        >>> touch = mesh.touch(0, Seat("ground", 0j, 0.3 + 0j), flank=1, sense=1)
        >>> print(f"{touch.point.real:.3f} {touch.unit.force:.3f}")  # pitch point; tan 20° and 1
        0.100 0.364+1.000j
        """

    def readings(self, x: Scalar, seat: Seat, force: Scalar) -> Mapping[str, Scalar]:
        """Return the `quantities`.

        >>> from assur.protocol import Mesh, Seat
        >>> mesh = Mesh("mesh", "wheel", "pinion", "O", "Q", teeth=(20, 40))
        >>> readings = mesh.readings(0, Seat("ground", 0j, 0.3 + 0j), force=1000)
        >>> {name: round(value) for name, value in readings.items()}  # 1000·tan 20°
        {'tangential': 1000, 'radial': 364}
        """
        return {"normal": force}

    def grip(self, force: Scalar) -> Scalar | None:
        """Return the force that must not be negative, or None if the pair holds both ways.

        >>> from assur.protocol import Mesh
        >>> mesh = Mesh("mesh", "wheel", "pinion", "O", "Q", teeth=(20, 40))
        >>> print(mesh.grip(-5))  # teeth bear on either flank
        None
        """
        return force if self.parting else None

    def _vet(self, seat: Seat) -> None:
        """Refuse a seat that this pair cannot have."""
        return

    def __str__(self) -> str:
        return f'{type(self).__name__} "{self.name}"'
