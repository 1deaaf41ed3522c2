"""From groups to a plan: every name resolved, and a chain that cannot be built refused."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import reduce

import numpy as np
from attrs import evolve

from assur._chain.plan import Pair, Plan, Site, Step
from assur._errors import ModelError, suggestion
from assur._groups.protocol import Group, Pin, Slide
from assur._mechanism.seating import riders, seated
from assur._mechanism.winding import count_turns
from assur._model import values
from assur._model.links import GROUND, Ground, Guide, Link
from assur._plane import XY, Scalar, Vector, cross, is_zero, unit, vector
from assur._units import System

MAX_GROUPS = 2_000


def require_few_groups(count: int) -> None:
    if count > MAX_GROUPS:
        raise ModelError(f"The mechanism has {count:,} groups; the limit is {MAX_GROUPS:,}.")


def make_plan(ground: Ground, groups: Sequence[Group], units: System) -> Plan:
    """Resolve every name, refusing a chain that cannot be built in this order."""
    require_few_groups(len(groups))
    for index, group in enumerate(groups):
        values.instance(group, Group, f"Mechanism: groups[{index}]", "a driver or a dyad")
    plan = Plan(points_on={GROUND: {}}, units=units)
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
    plan.size, k = _size(plan), units.inertial
    plan.bodies = {
        name: link if k == 1 else evolve(link, mass=k * link.mass, inertia=k * link.inertia)
        for name, link in plan.links.items()
    }
    if plan.couplings:
        count_turns(plan)
    return plan


def _add_group(plan: Plan, groups: Sequence[Group], index: int) -> None:
    group = groups[index]._among(riders(plan), plan.units)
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
    couplings = tuple(seated(plan, pairs, contact, group) for contact in scheme.contacts)
    higher = sum(not each.shares for each in couplings)
    freedom = 3 * len(scheme.links) - 2 * len(pairs) - higher
    if len(driven) > 1 or freedom != len(driven):
        raise ModelError(
            f"{group}: {len(scheme.links)} links and {len(pairs) + higher} pairs have mobility "
            f"{freedom}, with {len(driven)} driven. A group needs mobility 0, or 1 with one "
            "driven pair."
        )
    driver = (group.name or driven[0].link) if driven else None
    if driver is not None:
        if driver in plan.drivers:
            raise ModelError(f'{group}: there is already a driver "{driver}"; give another name=.')
        plan.drivers[driver] = driven[0]
    names = tuple(link.name for link in scheme.links)
    at = group.drawn_at.get(driver or "") if isinstance(group.drawn_at, Mapping) else group.drawn_at
    extends = -1.0 if driver and group.iterates and at is not None and at < 0 else 1.0
    meets = tuple({x: None for each in couplings for x in each.links if x not in names})
    group = group._seated([each.seat for each in couplings])
    extends *= _has_cylinder(pairs)
    step = Step(index, group, names, pairs, outer, driver, extends, couplings, meets)
    plan.couplings += couplings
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
    if any(name == each.name for each in plan.couplings):
        raise ModelError(f'{part}: "{name}" already names a contact; rename one of them.')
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
