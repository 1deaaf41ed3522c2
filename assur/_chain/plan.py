"""A mechanism with its names resolved and checked: made once, used by every solve."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import reduce

import numpy as np
from attrs import define, field, frozen

from assur._errors import ModelError, suggestion
from assur._groups.protocol import Group, Pin, Slide
from assur._model import values
from assur._model.links import GROUND, Ground, Guide, Link
from assur._plane import XY, Scalar, Vector, cross, is_zero, unit, vector

MAX_GROUPS = 2_000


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
class Step:
    """One group in its place in the chain. For a cylinder, `extends` is its coordinate's sign."""

    index: int
    group: Group
    links: tuple[str, ...]
    pairs: tuple[Pair, ...]
    outer: tuple[str, ...]
    driver: str | None
    extends: float

    @property
    def has_branches(self) -> bool:
        group = self.group
        return not group.iterates and (group.branch is not None or group.near is not None)

    @property
    def has_one_assembly(self) -> bool:
        return not (self.has_branches or self.group.iterates)

    @property
    def has_drawing(self) -> bool:
        return self.group.iterates or (self.has_branches and self.group.drawn_at is not None)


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

    @property
    def points(self) -> list[str]:
        return [name for name, site in self.sites.items() if site.axis is None]

    def joints(self) -> dict[str, list[Pair]]:
        """Return the pairs at each joint."""
        joints: dict[str, list[Pair]] = {}
        for pair in self.pairs:
            joints.setdefault(pair.name, []).append(pair)
        return joints

    def turns(self, driver: str) -> bool:
        """Tell whether a driver's coordinate is an angle."""
        return not self.drivers[driver].slides

    def unit(self, driver: str) -> Scalar:
        """Return the change of a driver's coordinate that counts as one: a radian, or the size."""
        return 1.0 if self.turns(driver) else self.size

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


def make_plan(ground: Ground, groups: Sequence[Group]) -> Plan:
    """Resolve every name, refusing a chain that cannot be built in this order."""
    if len(groups) > MAX_GROUPS:
        raise ModelError(f"The mechanism has {len(groups):,} groups; the limit is {MAX_GROUPS:,}.")
    for index, group in enumerate(groups):
        values.instance(group, Group, f"Mechanism: groups[{index}]", "a driver or a dyad")
    plan = Plan(points_on={GROUND: {}})
    _add_features(plan, GROUND, ground, "Ground")
    for index in range(len(groups)):
        _add_group(plan, groups, index)
    if not plan.drivers:
        raise ModelError("The mechanism has no driver; begin with a Crank, Slider or Cylinder.")
    for group in groups:
        at = group.drawn_at
        named = set(at) == set(plan.drivers) if isinstance(at, Mapping) else len(plan.drivers) == 1
        if at is not None and not named:
            raise ModelError(
                f"{group}: drawn_at needs a position for each of {list(plan.drivers)}."
            )
    plan.size = _size(plan)
    return plan


def _add_group(plan: Plan, groups: Sequence[Group], index: int) -> None:
    group = groups[index]
    scheme = group.scheme()
    outer = tuple(dict.fromkeys(p.name for p in scheme.pairs if p.name not in scheme.creates))
    for pair in scheme.pairs:
        if pair.name in outer and pair.name not in plan.sites:
            raise ModelError(_undefined(plan, pair, groups, index))
    for link in scheme.links:
        if link.name in plan.links:
            raise ModelError(f'{group}: there is already a link "{link.name}"; rename one of them.')
        plan.links[link.name] = link
        plan.points_on[link.name] = {}
    for name, (owner, place) in scheme.creates.items():
        _add_site(plan, name, owner.name, place, group)
    for link in scheme.links:
        # A group may name one of its links' own points or guides as an inner joint.
        inner = {
            name
            for name, (owner, place) in scheme.creates.items()
            if owner is link and place is (link.points.get(name) or link.guides.get(name))
        }
        _add_features(plan, link.name, link, f'Link "{link.name}"', inner)

    pairs = tuple(_resolve_pair(plan, pair, group) for pair in scheme.pairs)
    driven = [pair for pair in pairs if pair.driven]
    freedom = 3 * len(scheme.links) - 2 * len(pairs)
    if len(driven) > 1 or freedom != len(driven):
        raise ModelError(
            f"{group}: {len(scheme.links)} links and {len(pairs)} pairs have mobility {freedom}, "
            f"with {len(driven)} driven. A group needs mobility 0, or 1 with one driven pair."
        )
    driver = (group.name or driven[0].link) if driven else None
    if driver is not None:
        if driver in plan.drivers:
            raise ModelError(f'{group}: there is already a driver "{driver}"; give another name=.')
        plan.drivers[driver] = driven[0]
    names = tuple(link.name for link in scheme.links)
    at = group.drawn_at.get(driver or "") if isinstance(group.drawn_at, Mapping) else group.drawn_at
    extends = -1.0 if group.iterates and at is not None and at < 0 else 1.0
    step = Step(index, group, names, pairs, outer, driver, extends * _has_cylinder(pairs))
    plan.steps.append(step)
    plan.pairs += pairs
    plan.step_of.update(dict.fromkeys(names, step))


def _has_cylinder(pairs: Sequence[Pair]) -> bool:
    """Tell whether the driven travel is the distance between two pins that alone hold its links."""
    ram = next((pair for pair in pairs if pair.driven and pair.slides), None)
    if ram is None or ram.owner == GROUND:
        return False
    for end in (ram.own, ram.other):
        sites = [x for p in pairs if p is not ram for x in (p.own, p.other) if x.link == end.link]
        offsets = [x.at - end.at if x.axis is None else None for x in sites]
        if not offsets or not all(type(x) is complex and abs(x) < 1e-12 for x in offsets):
            return False
    return True


def _resolve_pair(plan: Plan, pair: Pin | Slide, group: Group) -> Pair:
    other = plan.sites[pair.name]
    axis = _axis(pair.angle) if isinstance(pair, Slide) else None
    if (axis is None) != (other.axis is None):
        found, wanted = ("guide", "point") if axis is None else ("point", "guide")
        raise ModelError(f'{group}: "{pair.name}" is a {found}; name a {wanted} in that place.')
    own = Site(pair.link, vector(pair.at), axis)
    if axis is None:
        plan.points_on[own.link][pair.name] = own.at
    return Pair(pair.name, own, other, pair.driven)


def _add_features(
    plan: Plan, link: str, body: Link | Ground, part: str, done: Container[str] = ()
) -> None:
    features: dict[str, XY | Guide] = {**body.points, **body.guides}
    for name, place in features.items():
        if name not in done:
            _add_site(plan, name, link, place, part)


def _add_site(plan: Plan, name: str, link: str, place: XY | Guide, part: object) -> None:
    if name in plan.sites:
        raise ModelError(
            f'{part}: "{name}" is already defined on "{plan.sites[name].link}". '
            "Points and guides share one set of names; rename one of them."
        )
    if isinstance(place, Guide):
        plan.sites[name] = Site(link, vector(place.origin), _axis(place.angle))
    else:
        plan.sites[name] = Site(link, vector(place))
        plan.points_on[link][name] = vector(place)


def _axis(angle: Scalar) -> Vector:
    return 1 + 0j if is_zero(angle) else unit(angle)


def _undefined(plan: Plan, pair: Pin | Slide, groups: Sequence[Group], index: int) -> str:
    message = f'"{pair.name}" is not defined before {groups[index]}; '
    for offset, later in enumerate(groups[index:]):
        scheme = later.scheme()
        features = (name for link in scheme.links for name in (*link.points, *link.guides))
        if pair.name in scheme.creates or pair.name in features:
            if offset == 0:
                return message + "it is on that group's own link. Hang the group on an earlier one."
            return message + f"{later} creates it, so list that group first."
    slides = isinstance(pair, Slide)
    used = {each.name for each in groups[index].scheme().pairs}
    fitting = [x for x, site in plan.sites.items() if (site.axis is not None) == slides]
    return message + suggestion(pair.name, [x for x in fitting if x not in used])


def _size(plan: Plan) -> Scalar:
    """Return the largest dimension that takes part in a joint, wherever the mechanism stands."""
    sites = [site for pair in plan.pairs for site in (pair.own, pair.other)]
    # Where a guide's origin lies along its line is arbitrary, so only the offset counts.
    lengths = [
        abs(site.at if site.axis is None else cross(site.axis, site.at))
        for site in sites
        if site.link != GROUND and not is_zero(site.at)
    ]
    fixed = sorted((s for s in sites if s.link == GROUND), key=lambda s: s.axis is not None)
    for site in fixed[1:]:
        span = site.at - fixed[0].at
        lengths.append(abs(span if site.axis is None else cross(site.axis, span)))
    size = reduce(np.maximum, lengths, np.float64(0))
    return size + (size == 0)
