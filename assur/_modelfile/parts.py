"""How the frame, links, groups and loads are stored. No key here may change within a format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from assur._errors import suggestion
from assur._groups.belt import Belt
from assur._groups.cam import Cam
from assur._groups.crank import Crank
from assur._groups.cylinder import Cylinder
from assur._groups.follower import Follower
from assur._groups.gear import Gear, Mesh
from assur._groups.general import AssurGroup
from assur._groups.planetary import Planetary
from assur._groups.protocol import Pin, Slide
from assur._groups.prp import PRP
from assur._groups.rack import Rack
from assur._groups.rpp import RPP
from assur._groups.rpr import RPR
from assur._groups.rrp import RRP
from assur._groups.rrr import RRR
from assur._groups.slider import Slider
from assur._groups.triad import Triad
from assur._model.links import Ground, Guide, Link
from assur._model.loads import Force, Friction, Spring, Torque
from assur._modelfile.curves import AMOUNT, LIFT, TABLE
from assur._modelfile.kinds import (
    ANGLE,
    COORDINATE,
    COUNT,
    FLAG,
    NAME,
    NAMES,
    NUMBER,
    NUMBERS,
    POSE,
    TWO_NAMES,
    XY,
    ByName,
    Either,
    Kind,
    ListOf,
    Where,
)
from assur._modelfile.records import Headed, Record, Tables, built_in, of_classes

_FEATURES: dict[str, Kind] = {
    "points": ByName(XY),
    "guides": ByName(Record(Guide, origin=XY, angle=ANGLE)),
}
GROUND = Headed(Record(Ground, **_FEATURES), "ground")
_LINK = Record(
    Link,
    lambda link: {"center": link._center},
    length=NUMBER,
    mass=NUMBER,
    inertia=NUMBER,
    center=XY,
    **_FEATURES,
    outline=ListOf(XY),
)


class _Links:
    """The links' own tables, whose headings have their names."""

    def read(self, given: Any, where: Where) -> dict[str, Link]:
        if not isinstance(given, dict):
            raise where.error("give each link a table of its own, headed as [links.crank].")
        return {k: _LINK.read(x, where.within(f"[links.{k}]"), name=k) for k, x in given.items()}

    def write(self, value: Mapping[str, Link], where: Where) -> dict[str, Any]:
        return {name: _LINK.write(link, where) for name, link in value.items()}


class _LinkName:
    """A link of a group, which stands there by its name."""

    def read(self, given: Any, where: Where) -> Link:
        if (name := NAME.read(given, where)) not in where.links:
            raise where.error(f"there is no table [links.{name}]; {suggestion(name, where.links)}")
        return where.links[name]

    def write(self, value: Link, where: Where) -> str:
        built_in(value, Link)
        where.links[value.name] = value
        return str(value.name)


LINKS, LINK = _Links(), _LinkName()


def _names(keys: str) -> dict[str, Kind]:
    return dict.fromkeys(keys.split(), NAME)


def _links(keys: str) -> dict[str, Kind]:
    return dict.fromkeys(keys.split(), LINK)


_DRAWN: dict[str, Kind] = {"drawn_at": Either(COORDINATE, ByName(COORDINATE), dict, Mapping)}
_DRIVER: dict[str, Kind] = {"name": NAME, **_DRAWN}
_ASSEMBLY: dict[str, Kind] = {"branch": COUNT, "near": XY, **_DRAWN}
_TOOTHED: dict[str, Kind] = {"pressure_angle": ANGLE, "phase": ANGLE, "efficiency": NUMBER}
_MESHED: dict[str, Kind] = {"teeth": NUMBERS, "internal": FLAG, **_TOOTHED}
_MESH = {**_names("name link mate center joint"), **_MESHED}


def _by_class(keys: Mapping[type, Mapping[str, Kind]]) -> dict[type, Record]:
    return {kind: Record(kind, **each) for kind, each in keys.items()}


PAIR_RECORDS = _by_class(
    {
        Pin: {**_names("name link"), "at": XY, "driven": FLAG},
        Slide: {**_names("name link"), "at": XY, "angle": ANGLE, "driven": FLAG},
        Mesh: _MESH,
    }
)
GROUP_RECORDS = _by_class(
    {
        Crank: {**_names("pivot tip"), "link": LINK, **_DRIVER},
        Slider: {**_names("guide pin"), "link": LINK, "offset": NUMBER, **_DRIVER},
        Cylinder: {
            **_names("base eye pivot"),
            **_links("barrel rod arm"),
            "name": NAME,
            **_ASSEMBLY,
        },
        RRR: {**_names("a b c"), **_links("first second"), **_ASSEMBLY},
        RRP: {**_names("a b guide"), **_links("rod slider"), "offset": NUMBER, **_ASSEMBLY},
        RPR: {**_names("a slot c"), **_links("block lever"), "offset": NUMBER, **_ASSEMBLY},
        PRP: {**_names("g1 b g2"), **_links("first second"), "offsets": NUMBERS},
        RPP: {**_names("a slot guide"), **_links("block yoke"), "angle": ANGLE, "offset": NUMBER},
        Triad: {
            "outer": NAMES,
            "inner": NAMES,
            "legs": ListOf(LINK),
            "plate": LINK,
            "near": ListOf(XY),
            **_DRAWN,
        },
        AssurGroup: {
            "links": ListOf(LINK),
            "pairs": ListOf(of_classes(PAIR_RECORDS)),
            "drawing": ByName(POSE),
            **_DRIVER,
        },
        Gear: {**_names("center mesh pivot mate"), "link": LINK, **_MESHED, **_DRAWN},
        Belt: {
            **_names("center belt pivot mate"),
            "link": LINK,
            "radii": NUMBERS,
            "pretension": NUMBER,
            "crossed": FLAG,
            "phase": ANGLE,
            **_DRAWN,
        },
        Rack: {
            **_names("center mesh guide mate"),
            "link": LINK,
            "pressure_angle": ANGLE,
            "phase": COORDINATE,
            **_DRAWN,
        },
        Planetary: {
            **_names("center pin sun ring"),
            **_links("arm planet"),
            "teeth": NUMBERS,
            "planets": COUNT,
            **_TOOTHED,
            **_DRAWN,
        },
        Cam: {
            **_names("center contact joint cam"),
            "follower": LINK,
            "base_radius": NUMBER,
            "roller": NUMBER,
            "grooved": FLAG,
            "side": COUNT,
            **_DRAWN,
            "lift": LIFT,
        },
        Follower: {"link": LINK, **_DRAWN, "contact": of_classes({Mesh: PAIR_RECORDS[Mesh]})},
    }
)
GROUPS = Tables(of_classes(GROUP_RECORDS), "groups")


def _force(
    link: str, at: Any, fx: Any = 0.0, fy: Any = 0.0, local: bool = False, name: str | None = None
) -> Force:
    return Force(link, at, (fx, fy), local, name=name)


def _components(force: Force) -> dict[str, Any]:
    if callable(force.value):
        built_in(force.value)
    assert isinstance(force.value, tuple)
    return dict(zip(("fx", "fy"), force.value, strict=True))


LOAD_RECORDS = {
    Force: Record(
        _force,
        _components,
        **_names("name link"),
        at=Either(NAME, XY, list, tuple),
        local=FLAG,
        fx=AMOUNT,
        fy=AMOUNT,
    ),
    Torque: Record(Torque, **_names("name link"), value=AMOUNT),
    Spring: Record(
        Spring,
        **_names("name a b"),
        links=TWO_NAMES,
        stiffness=NUMBER,
        free_length=NUMBER,
        free_angle=ANGLE,
        preload=NUMBER,
        damping=NUMBER,
        tension=TABLE,
    ),
    Friction: Record(
        Friction, **_names("name joint"), coefficient=NUMBER, radius=NUMBER, length=NUMBER
    ),
}
LOADS = Tables(of_classes(LOAD_RECORDS), "loads")
