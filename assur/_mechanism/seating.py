"""Finding the carrier of a higher pair, and where its two links are held on that."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from assur._chain.plan import Coupling, Pair, Plan
from assur._errors import ModelError, suggestion
from assur._groups.contact import Contact, Seat
from assur._model import values
from assur._model.links import GROUND
from assur._plane import Vector


def riders(plan: Plan) -> dict[str, set[str]]:
    """Return each guide so far, with its own link and those that slide on it."""
    found = {k: {x.link} for k, x in plan.sites.items() if x.axis is not None}
    for pair in plan.pairs if found else ():
        if pair.slides:
            found[pair.name].add(pair.link)
    return found


def seated(plan: Plan, pairs: Sequence[Pair], contact: Contact, group: object) -> Coupling:
    """Return a contact in its seat. `pairs` are those of its own group."""
    values.instance(contact, Contact, f"{group}: each contact", "a Contact, such as a Mesh")
    name = values.text(contact.name, f"{group}: a contact's name")
    if name in plan.sites or any(name == each.name for each in plan.couplings):
        raise ModelError(f'{group}: "{name}" is already defined; give its contact another name.')
    links, pairs = [GROUND, *plan.links], [*plan.pairs, *pairs]
    if contact.mate not in links or contact.mate == contact.link:
        raise ModelError(
            f'{group}: there is no earlier link "{contact.mate}"; '
            + suggestion(contact.mate, [x for x in links if x != contact.link])
        )
    if contact.mate in plan.planets:
        raise ModelError(
            f'{group}: "{contact.mate}" is one of several planets, which share their load equally, '
            "and a mesh with one alone would undo that. Take planets=1, with the mass of them all."
        )
    held = []
    for link, joint in ((contact.mate, contact.center), (contact.link, contact.joint)):
        if joint not in plan.sites:
            raise ModelError(
                f'{group}: "{joint}" is not defined yet; {suggestion(joint, plan.sites)}'
            )
        site = plan.sites[joint]
        shoes = [pair.own.at for pair in pairs if (pair.name, pair.link) == (joint, link)]
        owns = site.axis is not None and site.link == link
        if not (shoes or owns or joint in plan.points_on[link]):
            raise ModelError(
                f'{group}: link "{link}" does not move about or along "{joint}"; name its own '
                f"joint there. It has {', '.join(plan.points_on[link]) or 'no pins'}."
            )
        if site.axis is None:
            holders = {x: (on[joint], None) for x, on in plan.points_on.items() if joint in on}
        elif owns:  # a fixed rack, along which its carrier slides
            holders = {x.link: (x.own.at, x.own.axis) for x in pairs if x.name == joint}
            shoes = [site.at]
        else:
            holders = {site.link: (site.at, site.axis)}
        held.append((holders, shoes[0] if shoes else 0j))
    (centers, shoe), (joints, _) = held
    carriers = [x for x in centers if x in joints and x not in (contact.mate, contact.link)]
    if not carriers:
        raise ModelError(
            f'{group}: no link but "{contact.mate}" holds both "{contact.center}" and '
            f'"{contact.joint}". Their distance must not change, so put both on one carrier.'
        )
    (center, center_axis), (joint_at, joint_axis) = centers[carriers[0]], joints[carriers[0]]
    seat = Seat(
        carriers[0], _number(center), _number(joint_at), center_axis, joint_axis, _shoe=shoe
    )
    with np.errstate(all="ignore"):
        contact._vet(seat)
    return Coupling(contact, seat)


def _number(place: Vector) -> Vector:
    """Return a place as NumPy's number, which meets no ZeroDivisionError."""
    return place if values.varies(place) else np.complex128(place)
