"""Finding the sites and pairs that loads act on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

import numpy as np

from assur._chain.loading import Loading, parts_of
from assur._chain.outputs import output_of
from assur._chain.plan import Pair, Plan, Site
from assur._errors import ModelError, suggestion, warn
from assur._files import units
from assur._mechanism import doubts
from assur._model import values
from assur._model.card import CardValue
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Load, Spring, Torque, kind_of_value
from assur._model.table import Curve, Table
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
    given = [values.text(x.name, f"{x}: name") for x in loads if x.name is not None]
    found: dict[str, Load] = {}
    for load in loads:
        if load.name in found:
            raise ModelError(f'Two loads are named "{load.name}"; rename one of them.')
        plain = str(load)[0].lower() + str(load)[1:].replace('"', "")
        free = (f"{plain} {i}" if i > 1 else plain for i in count(1))
        found[load.name or next(x for x in free if x not in found and x not in given)] = load
    return found


def _check_curves(load: Force | Torque | Spring, plan: Plan) -> None:
    for part in [load.tension] if isinstance(load, Spring) else [x for x, _ in parts_of(load)]:
        curve = Curve(part, (), None) if isinstance(part, Table) else part
        if isinstance(part, CardValue):
            output_of(plan, part.output, load)
            curve = part.branches[0]
        if not isinstance(curve, Curve):
            continue
        if plan.units.name:
            _check_table(load, curve, plan)
        elif isinstance(load, Spring) or isinstance(part, CardValue):
            # A table as a load's value has given this warning itself.
            plain = curve.scale is None or (
                not values.varies(curve.scale) and abs(curve.scale) == 1
            )
            if plain:
                curve.table._doubt_unconverted(f"{load}: its y")


def _check_table(load: Force | Torque | Spring, curve: Curve, plan: Plan) -> None:
    """Refuse a table whose y is no such load, and doubt one that would be converted twice."""
    if curve.table.y_unit is None:
        return
    unit, kind = units.named(curve.table.y_unit), kind_of_value(load)
    if values.varies(curve.scale):
        return
    scale = 1.0 if curve.scale is None else abs(curve.scale)
    if scale == 1 and unit.kind != kind:
        raise ModelError(
            f'{load}: its table\'s y is in "{unit.name}", which is no {kind}. Correct that with '
            "y_unit=, or make it one with table.against(scale=...), as by a lever or an area."
        )
    factor, order = curve.y_factor(plan.units), ("pressure", "", "force", "moment")
    if unit.kind == kind:
        twice = abs(factor - 1) > 0.02 and abs(scale / factor - 1) < 0.01
        twice = twice or (factor > 50 and scale > factor / 10)
    else:
        # The scale is a lever or an area, which the mechanism's own size bounds.
        power = order.index(kind) - order.index(unit.kind) if unit.kind in order else 0
        size = doubts.size_of(plan)
        # A lone slider has no size, and counts as a metre.
        size = np.inf if values.varies(size) else size or 1 / plan.units.length
        twice = factor > 2 and power > 0 and scale > (5 * size) ** power
    if twice:
        warn(
            f"{load}: its table's {unit.name} are converted to {plan.units.label(unit.kind)} "
            f"already, and scale={curve.scale:g} seems to do that again. Leave that factor out."
        )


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
