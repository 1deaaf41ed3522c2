"""A mechanism with its names resolved and checked: made once, used by every solve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce

import numpy as np
from attrs import define, field, frozen

from assur._errors import ModelError, suggestion
from assur._groups.contact import Contact, Seat
from assur._groups.protocol import Group
from assur._model.links import GROUND, Link
from assur._plane import Pose, Scalar, Vector, is_zero
from assur._units import SYSTEMS, System, kind_of


@frozen(eq=False)
class Site:
    """A point, or a directed line if it has an `axis`, in the axes of a link."""

    link: str
    at: Vector
    axis: Vector = None


@frozen(eq=False)
class Pair:
    """A pin or sliding pair between a site of a group's link and the named site of its owner."""

    name: str
    own: Site
    other: Site
    driven: bool

    @property
    def link(self) -> str:
        return self.own.link

    @property
    def owner(self) -> str:
        return self.other.link

    @property
    def slides(self) -> bool:
        return self.own.axis is not None


@frozen(eq=False)
class Coupling:
    """A higher pair in its seat."""

    contact: Contact
    seat: Seat

    @property
    def name(self) -> str:
        return self.contact.name

    @property
    def links(self) -> tuple[str, str, str]:
        """Its link, its mate and their carrier."""
        return self.contact.link, self.contact.mate, self.seat.carrier

    @property
    def shares(self) -> str:
        """The name of the pair whose force it equals, if it is surplus to that one."""
        return str(getattr(self.contact, "_shares", ""))

    @property
    def is_lossy(self) -> bool:
        return not is_zero(getattr(self.contact, "efficiency", 1) - 1)


@frozen(eq=False)
class Seed:
    """A group's assembly at the drivers' positions `at`, which stands in for its own drawing."""

    at: Mapping[str, float]
    branch: float
    poses: Sequence[Pose]


@frozen(eq=False)
class Step:
    """One group in its place in the chain. For a cylinder, `extends` is its coordinate's sign.

    Attributes:
        meets: the earlier links that its couplings have as mate or carrier.
        zero: for a link whose turns only a survey can count, the drivers' positions at which its
            angle is within half a turn.
    """

    index: int
    group: Group
    links: tuple[str, ...]
    pairs: tuple[Pair, ...]
    outer: tuple[str, ...]
    driver: str | None
    extends: float
    couplings: tuple[Coupling, ...] = ()
    meets: tuple[str, ...] = ()
    zero: Mapping[str, float] | None = None
    seed: Seed | None = None

    @property
    def drawn_at(self) -> float | Mapping[str, float] | None:
        return self.seed.at if self.seed else self.group.drawn_at

    @property
    def origins(self) -> list[float | Mapping[str, float] | None]:
        """The drivers' positions from which it is followed; None for a motion's first."""
        counted = [self.seed.at if self.seed else self.zero] if self.zero else []
        return [self.drawn_at] * self.has_drawing + counted

    @property
    def has_branches(self) -> bool:
        group = self.group
        return not group.iterates and (group.branch is not None or group.near is not None)

    @property
    def has_one_assembly(self) -> bool:
        return not (self.has_branches or self.group.iterates)

    @property
    def has_drawing(self) -> bool:
        return self.group.iterates or (self.has_branches and self.drawn_at is not None)


@define(eq=False)
class Plan:
    """The links, sites, pairs and drivers of a chain, in the order in which they are attached."""

    steps: list[Step] = field(factory=list)
    links: dict[str, Link] = field(factory=dict)
    sites: dict[str, Site] = field(factory=dict)
    pairs: list[Pair] = field(factory=list)
    drivers: dict[str, Pair] = field(factory=dict)
    # Every point that lies on a link, the pins that it hangs from included.
    points_on: dict[str, dict[str, Vector]] = field(factory=dict)
    step_of: dict[str, Step] = field(factory=dict)
    size: Scalar = 1.0
    units: System = SYSTEMS[None]
    # The links again, with masses such that force is mass times acceleration in these units.
    bodies: dict[str, Link] = field(factory=dict)
    # The two ends of each spring between points, whose length may be asked about.
    springs: dict[str, tuple[Site, ...]] = field(factory=dict)
    couplings: list[Coupling] = field(factory=list)
    # The links whose whole turns matter to a higher pair, each with the pair that ties its angle
    # to an earlier link's, if any. `followed` are those whose turns only a survey can count.
    counted: dict[str, Pair | None] = field(factory=dict)
    followed: set[str] = field(factory=set)
    # How many times as fast as its driver the gears may turn a link that must be watched.
    fastest: Scalar = 1.0

    @property
    def points(self) -> list[str]:
        return [name for name, site in self.sites.items() if site.axis is None]

    @cached_property
    def span(self) -> Scalar:
        """The largest dimension, to any point; 0 for a lone slider. `size` counts joints only."""
        arms = [abs(at) for name in self.links for at in self.points_on[name].values()]
        return reduce(np.maximum, arms, self.size if len(self.pairs) > 1 else 0.0)

    @cached_property
    def extent(self) -> Scalar:
        """The `span`, or one unit of length where there is none."""
        return self.span + (self.span == 0)

    @property
    def drawn_at(self) -> dict[str, float] | None:
        """The drivers' positions in the first drawing, if any."""
        at = next((step.drawn_at for step in self.steps if step.drawn_at is not None), None)
        if at is None:
            return None
        return {name: at[name] if isinstance(at, Mapping) else at for name in self.drivers}

    @property
    def planets(self) -> set[str]:
        """The links that are taken to share one load equally."""
        shared = {each.shares for each in self.couplings}
        return {x.contact.link for x in self.couplings if x.shares or x.name in shared}

    @property
    def is_built_in(self) -> bool:
        """Whether it has no group or contact of a user's, which could change between calls."""
        parts = [*(step.group for step in self.steps), *(x.contact for x in self.couplings)]
        return all(type(x).__module__.startswith("assur._") for x in parts)

    @property
    def wheels(self) -> set[str]:
        """The links of gears, belts and racks whose whole turns the drivers' positions fix."""
        geared = {link for each in self.couplings if each.contact.sided for link in each.links}
        return geared - self.followed - {GROUND}

    def joints(self) -> dict[str, list[Pair]]:
        """Return the pairs at each joint."""
        joints: dict[str, list[Pair]] = {}
        for pair in self.pairs:
            joints.setdefault(pair.name, []).append(pair)
        return joints

    def turns(self, driver: str) -> bool:
        """Tell whether a driver's coordinate is an angle."""
        return not self.drivers[driver].slides

    def winds(self, driver: str) -> bool:
        """Tell whether wheels may go round and round for as long as a driver goes on."""
        return any(self.turns(driver) or x.seat.center_axis is not None for x in self.couplings)

    def unit(self, driver: str) -> Scalar:
        """Return the change of a driver's coordinate that counts as one: a radian, or the size."""
        return 1.0 if self.turns(driver) else self.size

    def kind_of(self, frame: str, column: tuple[str, ...]) -> str:
        """Return the kind of quantity in a frame's column."""
        driver = {"drive": column[0], "totals": next(iter(self.drivers))}.get(frame)
        return kind_of(column[-1], self.turns(driver) if driver else None)

    def only_driver(self, what: str) -> str:
        """Return the name of the single driver that `what` needs."""
        if len(self.drivers) > 1:
            names = ", ".join(f'"{name}"' for name in self.drivers)
            raise ModelError(f"{what} needs a mechanism with one driver; this one has {names}.")
        return next(iter(self.drivers))

    def only_crank(self) -> str:
        """Return the name of the crank whose effort is the motor moment."""
        cranks = [name for name in self.drivers if self.turns(name)]
        if len(cranks) != 1:
            raise ModelError(
                f"motor_moment needs exactly one crank, and this mechanism has {len(cranks)}; "
                f'read drive["{next(iter(self.drivers))}"].effort for each driver.'
            )
        return cranks[0]

    def link(self, name: str, asker: object) -> Link:
        """Return a moving link, or say to `asker` that there is none by that name."""
        if name == GROUND:
            raise ModelError(f"{asker}: the frame does not move; name a moving link.")
        if not isinstance(name, str) or name not in self.links:
            raise ModelError(f'{asker}: there is no link "{name}"; {suggestion(name, self.links)}')
        return self.links[name]

    def coupling(self, name: str, asker: object, kind: type = Contact) -> Coupling:
        """Return a higher pair of some kind, or say to `asker` that there is none by that name."""
        known = {x.name: x for x in self.couplings if isinstance(x.contact, kind)}
        if not isinstance(name, str) or name not in known:
            raise ModelError(
                f'{asker}: there is no such contact as "{name}"; {suggestion(name, known)}'
            )
        return known[name]

    def point(self, name: str, asker: object) -> Site:
        """Return a point, or say to `asker` that there is none by that name."""
        if not isinstance(name, str) or name not in self.sites or self.sites[name].axis is not None:
            raise ModelError(
                f'{asker}: there is no point "{name}"; {suggestion(name, self.points)}'
            )
        return self.sites[name]

    def point_on(self, link: str, name: str, asker: object) -> Site:
        """Return a named point in the axes of a link that it lies on."""
        self.point(name, asker)
        here = self.points_on[link]
        if name not in here:
            raise ModelError(
                f'{asker}: "{name}" is not on link "{link}", which has '
                f"{', '.join(here) or 'no points'}. Name one of those, or add to its points=."
            )
        return Site(link, here[name])
