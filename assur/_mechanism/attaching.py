"""Finding the sites and pairs that loads act on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from assur._chain.loading import Loading, values_of
from assur._chain.outputs import output_of
from assur._chain.plan import Pair, Plan, Site
from assur._errors import ModelError, suggestion
from assur._model import values
from assur._model.card import CardValue, curve_of
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Load, Spring, Torque, kind_of_value
from assur._plane import XY, vector


def resolve_loads(plan: Plan, loads: Sequence[Load], gravity: XY) -> Loading:
    """Find the sites and pairs that the loads act on, refusing any that are not there."""
    loading = Loading(vector(gravity))
    joints = plan.joints()
    for name, load in _named(loads).items():
        if isinstance(load, Friction):
            if any(load.joint == each.name for each in plan.couplings):
                raise ModelError(f"{load}: a contact takes none; give a Gear its efficiency=.")
            pins = {each.name: each.contact.joint for each in plan.couplings}
            # Planets that share a load share this too.
            twins = [pins[x.name] for x in plan.couplings if pins.get(x.shares) == load.joint]
            loading.rubbing[name] = _rubbing_pairs(load, joints) + [joints[x][0] for x in twins]
            for pair in loading.rubbing[name]:
                if pair in loading.friction:
                    raise ModelError(f"{load} is given twice; keep one.")
                loading.friction[pair] = load
            continue
        if isinstance(load, Spring):
            loading.applied[name] = load, _spring_ends(plan, load, joints)
            if load.b is not None:
                plan.springs[name] = loading.applied[name][1]
        else:
            link = plan.link(load.link, load)
            at = load.at if isinstance(load, Force) else link.center
            site = (
                plan.point_on(load.link, at, load)
                if isinstance(at, str)
                else Site(load.link, vector(at))
            )
            loading.applied[name] = load, (site,)
    for load, _ in loading.applied.values():
        _check_curves(load, plan)
    return loading


def _named(loads: Sequence[Load]) -> dict[str, Load]:
    """Return the loads by name. One with none is named for where it acts, as "spring A-B"."""
    for index, load in enumerate(loads):
        kinds, example = (Force, Torque, Spring, Friction), "a Force, Torque, Spring or Friction"
        values.instance(load, kinds, f"Mechanism: loads[{index}]", example)
    given = {values.text(x.name, f"{x}: name") for x in loads if x.name is not None}
    named: dict[str, Load] = {}
    free_names: dict[str, Iterator[str]] = {}
    for load in loads:
        if load.name in named:
            raise ModelError(f'Two loads are named "{load.name}"; rename one of them.')
        plain = str(load)[0].lower() + str(load)[1:].replace('"', "")
        # Each search goes on from where the last one for this name stopped.
        free = free_names.setdefault(plain, _numbered(plain))
        named[load.name or next(x for x in free if x not in named and x not in given)] = load
    return named


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} {number}" for number in count(2))


def _check_curves(load: Force | Torque | Spring, plan: Plan) -> None:
    for part in values_of(load):
        if isinstance(part, CardValue):
            output_of(plan, part.output, load)
        if curve := curve_of(part):
            size = np.inf if values.varies(plan.span) else plan.span
            curve.check_unit(load, plan.units, kind_of_value(load), size)


def _rubbing_pairs(load: Friction, joints: dict[str, list[Pair]]) -> list[Pair]:
    if load.joint not in joints:
        raise ModelError(f"{load}: there is no such joint; {suggestion(load.joint, joints)}")
    pairs = joints[load.joint]
    if pairs[0].slides and load.radius is not None:
        raise ModelError(f"{load}: a guide has no radius; leave it out, or give length=.")
    if not pairs[0].slides and (load.radius is None or load.length is not None):
        raise ModelError(f"{load}: a pin needs its journal's radius=, and no length.")
    return pairs


def _spring_ends(plan: Plan, spring: Spring, joints: dict[str, list[Pair]]) -> tuple[Site, ...]:
    names = (spring.a, spring.b or spring.a)
    links = spring.links or tuple(plan.point(name, spring).link for name in names)
    if spring.b is None and spring.links is None:
        pairs = joints.get(spring.a, [])
        if not pairs:
            raise ModelError(f"{spring}: no links meet there; name a pin, or a second point.")
        if len(pairs) > 1:
            raise ModelError(f"{spring}: more than two links meet there; choose two with links=.")
        links = (pairs[0].owner, pairs[0].link)
    for link in links:
        if link != GROUND:
            plan.link(link, spring)
    if links[0] == links[1]:
        raise ModelError(f'{spring}: both ends are on "{links[0]}"; move one, or give links=.')
    return tuple(plan.point_on(link, name, spring) for link, name in zip(links, names, strict=True))
