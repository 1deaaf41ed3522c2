"""All that the solver knows of a group."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from copy import copy
from typing import TYPE_CHECKING, Any, ClassVar, Self

from attrs import field, frozen

from assur._errors import ModelError
from assur._groups.contact import Contact, Seat, link_name
from assur._model import values
from assur._model.links import Guide, Link
from assur._plane import XY, Movement, Pose, Scalar, Vector, Wrench, vector
from assur._units import System


@frozen
class Pin:
    """A revolute pair: `link` is pinned, at its own place `at`, to the point `name`.

    If `driven`, the driver's coordinate is the link's angle from the point's owner (rad).

    >>> from assur import Link, protocol
    >>> protocol.Pin("B", Link("rocker", 0.3), at=(0.3, 0))
    Pin(name='B', link='rocker', at=(0.3, 0.0), driven=False)
    """

    name: str
    link: str = field(converter=link_name)
    at: XY = (0.0, 0.0)
    driven: bool = field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        values.settle(self, at=values.pair(self.at, f'Pin "{values.text(self.name, "Pin")}": at'))


@frozen
class Slide:
    """A sliding pair: the line of `link` through its place `at`, at `angle`, lies on guide `name`.

    Travel runs from the guide's origin to `at`. If `driven`, it is the driver's coordinate (m),
    and the effort acts at the link's origin.

    >>> from assur import Link, protocol
    >>> protocol.Slide("rail", Link("ram"), driven=True)
    Slide(name='rail', link='ram', at=(0.0, 0.0), angle=0.0, driven=True)
    """

    name: str
    link: str = field(converter=link_name)
    at: XY = (0.0, 0.0)
    angle: float = 0.0
    driven: bool = field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        part = f'Slide "{values.text(self.name, "Slide")}"'
        at, angle = values.pair(self.at, f"{part}: at"), values.number(self.angle, f"{part}: angle")
        values.settle(self, at=at, angle=angle)


@frozen
class Scheme:
    """What a group is made of.

    Attributes:
        links: its links, in the order in which its methods take and return them.
        pairs: its pairs, in the order of its reactions. A pair whose name is not in `creates` is
            an outer joint. At most one is driven.
        creates: the new points and guides: name → (owning link, place or Guide in its axes).
        contacts: its higher pairs. Such a group gives its turning links' poses their `angle`.

    >>> from assur import Crank, Link
    >>> from assur.protocol import Pin, Scheme
    >>> arm = Link("arm", 0.5)
    >>> scheme = Scheme([arm], [Pin("O", arm, driven=True)], creates={"A": (arm, (0.5, 0))})
    >>> scheme == Crank("O", "A", arm).scheme()
    True
    """

    links: Sequence[Link]
    pairs: Sequence[Pin | Slide]
    creates: Mapping[str, tuple[Link, XY | Guide]] = field(factory=dict)
    contacts: Sequence[Contact] = field(default=(), kw_only=True)


@frozen(eq=False)
class Given:
    """What a group is told besides its outer joints. Each may be a number or an array.

    Attributes:
        size: the mechanism's largest dimension (m), to make a margin dimensionless.
        branch: +1 or −1 at each position, for a group with two assemblies.
        position, velocity, acceleration: a driver's coordinate and its rates (rad or m, and s).
        guess: for a group that iterates, its links' poses close to the answer; None at the start.
        links: the poses or movements, each with its `angle`, of the earlier links that its contacts
            have as mate or carrier.

    >>> from assur import Link, Slider
    >>> from assur.protocol import Given, Pose
    >>> slider, outer = Slider("rail", "A", Link("ram")), {"rail": Pose(0j, 1 + 0j)}
    >>> print(slider.position(outer, Given(size=1, position=0.25)).poses[0].position)
    (0.25+0j)
    """

    size: Scalar
    branch: Scalar = 1.0
    position: Scalar = 0.0
    velocity: Scalar = 0.0
    acceleration: Scalar = 0.0
    guess: Sequence[Pose] | None = None
    links: Mapping[str, Any] = field(factory=dict, kw_only=True)


@frozen(eq=False)
class Placement:
    """A group's answer to the position problem.

    Attributes:
        poses: one for each link.
        margin: smooth, dimensionless and about 1 at its best: positive where the group closes,
            zero where it is singular, negative out of reach. For a dyad it is the square of the
            determinant of its 2×2 system, such as sin² of the transmission angle.

    >>> from assur import RRR, Link
    >>> from assur.protocol import Given, Pose
    >>> dyad = RRR("A", "B", "C", Link("first", 3), Link("second", 4))
    >>> for span in (5, 7, 8):  # square, stretched out, and out of reach
    ...     placement = dyad.position({"A": Pose(0j, 1), "C": Pose(span + 0j, 1)}, Given(size=5))
    ...     print(f"{placement.margin:z.2f}")
    1.00
    0.00
    -1.64
    """

    poses: Sequence[Pose]
    margin: Scalar = 1.0


class Group(ABC):
    """A driver or an Assur group: links that can be solved once their outer joints are known.

    A group with two assemblies has a `branch` of ±1, or else a place `near`. A driver may have a
    `name`. The methods get numbers or whole arrays, and must not branch on their values.

    A group with no closed form sets `iterates`. It starts from its own drawing, made at the driver
    position `drawn_at` (by default the first one), and from there on is handed a guess.

    >>> from assur.protocol import Group
    >>> sorted(Group.__abstractmethods__)  # what a group of your own must define
    ['motion', 'position', 'reactions', 'scheme']
    """

    __slots__ = ()

    iterates: ClassVar[bool] = False

    if TYPE_CHECKING:
        # Read-only for type checkers, so that frozen classes may declare them as fields.
        @property
        def branch(self) -> int | None: ...
        @property
        def near(self) -> XY | None: ...
        @property
        def name(self) -> str | None: ...
        @property
        def drawn_at(self) -> float | Mapping[str, float] | None: ...
    else:
        branch = near = name = drawn_at = None

    @abstractmethod
    def scheme(self) -> Scheme:
        """Return the group's links, pairs, and new points and guides.

        >>> from assur import RRP, Link
        >>> scheme = RRP("A", "B", "rail", Link("rod", 0.5), Link("piston")).scheme()
        >>> [(type(pair).__name__, pair.name) for pair in scheme.pairs], list(scheme.creates)
        ([('Pin', 'A'), ('Pin', 'B'), ('Slide', 'rail')], ['B'])
        """

    @abstractmethod
    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        """Return the poses of the links. `outer` holds the outer points and guides by name.

        >>> from assur import Crank, Link, deg
        >>> from assur.protocol import Given, Pose
        >>> crank, given = Crank("O", "A", Link("arm", 1)), Given(size=1, position=deg(30))
        >>> print(f"{crank.position({'O': Pose(0j, 1)}, given).poses[0].direction:.3f}")
        0.866+0.500j
        """

    @abstractmethod
    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        """Return the poses with their velocities and accelerations.

        >>> from assur import Crank, Link
        >>> from assur.protocol import Given, Movement, Pose
        >>> crank, outer = Crank("O", "A", Link("arm", 1)), {"O": Movement(0j, 1, omega=2)}
        >>> crank.motion(outer, [Pose(0j, 1)], Given(size=1, velocity=10))[0].omega  # 2 + 10
        12
        """

    @abstractmethod
    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        """Return what each pair exerts on its `link` to balance the loads, without friction.

        Each load is about its link's origin, and each reaction about its pair's `at`. The
        reaction of a driven pair includes the driver's effort.

        For each contact there follows a wrench whose `moment` is an imbalance that this contact's
        force must cancel, as a wheel's moment about its pin. The solver finds the forces that
        leave none, and adds them to the loads.

        >>> from assur import Crank, Link
        >>> from assur.protocol import Movement, Wrench
        >>> weight = Wrench(-10j).acting_at(0.5 + 0j)
        >>> (pin,) = Crank("O", "A", Link("arm", 1)).reactions([Movement(0j, 1)], [weight])
        >>> pin.force, pin.moment
        (10j, 5.0)
        """

    def _among(self, riders: Mapping[str, Set[str]], units: System) -> Self:
        """Return this group as it is in a chain that has these guides, with these links on them."""
        return self._on(riders)

    def _on(self, riders: Mapping[str, Set[str]]) -> Self:
        """Return this group with the scheme that it has among these guides."""
        return self

    def _seated(self, seats: Sequence[Seat]) -> Self:
        """Return this group, knowing where its contacts sit."""
        return self

    def landmark(self, poses: Sequence[Pose]) -> Vector:
        """Return the place that `near` is compared with: by default the first new point.

        >>> from assur import RRR, Link
        >>> from assur.protocol import Pose
        >>> dyad = RRR("A", "B", "C", Link("first", 3), Link("second", 4))
        >>> print(dyad.landmark([Pose(0j, 1j), Pose(4 + 3j, -1)]))  # where B is
        3j
        """
        scheme = self.scheme()
        for owner, place in scheme.creates.values():
            if not isinstance(place, Guide):
                index = [link.name for link in scheme.links].index(owner.name)
                return poses[index].at(vector(place)).position
        raise ModelError(f"{self} has no inner pin for near= to pick by; give branch= instead.")

    def transmission(self, poses: Sequence[Pose]) -> Scalar | None:
        """Return the transmission angle (rad), or None if its sin² is simply the margin.

        >>> from assur import RRR, Link
        >>> from assur.protocol import Pose
        >>> dyad = RRR("A", "B", "C", Link("first", 3), Link("second", 4))
        >>> print(f"{dyad.transmission([Pose(0j, 1j), Pose(4 + 3j, -1)]):.4f}")  # a right angle
        1.5708
        """
        return None

    def assemblies(
        self, outer: Mapping[str, Pose], given: Given, at: float | Mapping[str, float]
    ) -> Sequence[Group]:
        """Return a copy of this group for each assembly that it may have at the position `at`.

        >>> from assur import RRR, Link
        >>> from assur.protocol import Given, Pose
        >>> dyad = RRR("A", "B", "C", Link("first", 3), Link("second", 4))
        >>> outer = {"A": Pose(0j, 1), "C": Pose(5 + 0j, 1)}
        >>> [each.branch for each in dyad.assemblies(outer, Given(size=5), at=0)]
        [1, -1]
        """
        if self.branch is None and self.near is None:
            return [self]
        copies = [copy(self), copy(self)]
        for each, branch in zip(copies, (1, -1), strict=True):
            stale = {"near": None, "drawn_at": at}
            values.settle(
                each,
                branch=branch,
                **{k: v for k, v in stale.items() if getattr(self, k) is not None},
            )
        return copies

    def __str__(self) -> str:
        scheme = self.scheme()
        names = dict.fromkeys([pair.name for pair in scheme.pairs] + list(scheme.creates))
        return f"{type(self).__name__}({', '.join(names)})"
