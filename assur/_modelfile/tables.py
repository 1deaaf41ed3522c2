"""A draft as the top table of a model file, and back."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from assur._errors import ModelError, suggestion
from assur._mechanism.door import plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.planning import require_few_groups
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._modelfile.kinds import (
    COORDINATE,
    COUNT,
    NUMBER,
    TEXT,
    TWO_NAMES,
    XY,
    Kind,
    ListOf,
    Where,
)
from assur._modelfile.motions import motion_of
from assur._modelfile.parts import GROUND, GROUPS, LINKS, LOADS
from assur._modelfile.records import Headed, Record, Written
from assur._modelfile.sketches import SKETCH
from assur._units import SYSTEMS

FORMAT = 1

_PLAIN: dict[str, Kind] = {"name": TEXT, "units": TEXT, "gravity": XY}
_TABLES = ("ground", "links", "groups", "loads", "motion", "motions", "workbench", "sketch")
_KEYS = ("format", *_PLAIN, *_TABLES)
# A sketch has these of all its links, those of wheels too.
_SKETCHED = ("mass", "inertia", "center", "outline")
_WORKBENCH = Headed(
    Record(
        lambda locked=(), targets=(): {"locked": locked, "targets": targets},
        locked=ListOf(TWO_NAMES),
        targets=ListOf(XY),
    ),
    "workbench",
)


def tables_of(draft: Draft, mechanism: Mechanism | None) -> dict[str, Any]:
    """Return the tables of a draft's mechanism, or with none those of its sketch."""
    where, sketch = Where(), None if mechanism else draft.sketch
    turning, whole = turning_in(draft, mechanism), sketch.whole if sketch else ()
    groups = GROUPS.write(mechanism.groups if mechanism else whole, where)
    links = LINKS.write(where.links, where)
    if sketch:
        links = {k: {key: x[key] for key in x if key not in _SKETCHED} for k, x in links.items()}
    found = {
        "format": FORMAT,
        "name": draft.name,
        "units": draft.units,
        "gravity": repr(draft.gravity) != "(0.0, 0.0)" and XY.write(draft.gravity, where),
        "sketch": sketch and SKETCH.write(sketch, where),
        "ground": mechanism and GROUND.write(mechanism.ground, where),
        "links": links,
        "groups": groups,
        "loads": LOADS.write(draft.loads, where),
    }
    if isinstance(motion := draft.motion, Mapping):
        found["motions"] = {k: motion_of(turning[k]).write(x, where) for k, x in motion.items()}
    elif motion is not None:
        found["motion"] = motion_of(*turning.values()).write(motion, where)
    for table, key, _ in _lengths(groups, mechanism) if mechanism else ():
        table[key] = COORDINATE.read(table[key], where)
    found["workbench"] = _WORKBENCH.write(draft, where)
    defaults = {"name": "", "gravity": [0.0, 0.0]}
    return Written({key: table for key, table in found.items() if table}, defaults)


def draft_in(tables: Mapping[str, Any]) -> tuple[Draft, Mechanism | None]:
    """Return a file's draft, and its mechanism unless it is an unfinished sketch."""
    _require_format(tables)
    top = Where()
    for key in (key for key in tables if key not in _KEYS):
        raise top.at(key).error(f"there is no such key or table; {suggestion(key, _KEYS)}")

    def read(key: str, kind: Kind, default: Any) -> Any:
        return kind.read(tables.get(key, default), top.at(key))

    draft = Draft(**{k: read(k, x, None) for k, x in _PLAIN.items() if k in tables})
    if draft.units not in SYSTEMS:
        raise top.at("units").refusal('"m", "mm" or "inch"', draft.units)
    with top.at("name").blamed():
        values.showable(draft.name, "the name")
    if isinstance(tables.get("groups"), list):
        with Where("[[groups]]").blamed():
            require_few_groups(len(tables["groups"]))
    top.links.update(read("links", LINKS, {}))
    groups, draft.loads = read("groups", GROUPS, []), read("loads", LOADS, [])
    used = {link.name for group in groups for link in group.scheme().links}
    for name in (name for name in top.links if name not in used):
        raise top.within(f"[links.{name}]").error("no group has this link; use or remove it.")
    draft.locked, draft.targets = read("workbench", _WORKBENCH, {}).values()
    mechanism = None
    if "sketch" not in tables:
        draft.chain = read("ground", GROUND, {}), groups
        mechanism = _mechanism(draft, tables)
        for table, key, where in _lengths(tables["groups"], mechanism):
            NUMBER.read(table[key], where)
    elif "ground" in tables:
        raise top.at("ground").error("a file with a [sketch] has the frame there; remove one.")
    else:
        draft.sketch = read("sketch", SKETCH, None)
        draft.sketch.whole = list(groups)
        for name in sorted(used - draft.sketch.bodies.keys()):
            raise top.within("[sketch.links]").at(name).error("it is missing; add it.")
        for name, key in ((k, x) for k in top.links for x in tables["links"][k] if x in _SKETCHED):
            where = top.within(f"[links.{name}]").at(key)
            raise where.error(f"in an unfinished sketch it belongs in [sketch.links.{name}].")
    _require_locks(draft, mechanism)
    _read_motion(draft, mechanism, tables)
    return draft, mechanism


def _lengths(groups: list[Any], mechanism: Mechanism) -> Iterator[tuple[Any, str, Where]]:
    """Yield each table and key that could hold an angle, but here holds a length."""
    plan = plan_of(mechanism)
    for step, table in zip(plan.steps, groups, strict=True):
        where, at = GROUPS.place(step.index + 1, Where()), table.get("drawn_at")
        if isinstance(at, dict):
            yield from ((at, x, where.at("drawn_at")) for x in at if not plan.turns(x))
        elif at is not None and not plan.turns(*plan.drivers):
            yield table, "drawn_at", where.at("drawn_at")
        if table["type"] == "Rack" and "phase" in table and step.pairs[0].slides:
            yield table, "phase", where.at("phase")
        if isinstance(lift := table.get("lift"), list) and step.pairs[0].slides:
            yield from ((x, "change", where.at("lift.change")) for x in lift if "change" in x)


def _require_locks(draft: Draft, mechanism: Mechanism | None) -> None:
    links: list[Collection[str]] = (
        [x.points for x in draft.drawn.bodies.values()] if draft.sketch else []
    )
    links += plan_of(mechanism).points_on.values() if mechanism else ()
    for a, b in (x for x in draft.locked if not any(set(x) <= set(own) for own in links)):
        where = Where("[workbench]").at("locked")
        raise where.error(f'no link has both "{a}" and "{b}"; correct or remove that pair.')


def _require_format(tables: Mapping[str, Any]) -> None:
    where = Where().at("format")
    if "format" not in tables:
        raise where.error(f"it is missing; a model file begins with the line format = {FORMAT}.")
    if (found := COUNT.read(tables["format"], where)) > FORMAT:
        raise ModelError(
            f"it has format {found}, and this version of assur reads up to format {FORMAT}; "
            "upgrade assur."
        )
    if found < 1:
        raise where.refusal(str(FORMAT), found)


def _mechanism(draft: Draft, tables: Mapping[str, Any]) -> Mechanism:
    """A mechanism's own messages name the part and what it refers to, which gives table and key."""
    try:
        return draft.mechanism()
    except ModelError as error:
        message, where = error.args[0], Where("[[groups]]")
    assert draft.chain
    parts = [
        (message.index(str(part)), kind.place(i + 1, where), tables[kind.heading][i], str(part))
        for kind, each in ((GROUPS, draft.chain[1]), (LOADS, draft.loads))
        for i, part in enumerate(each)
        if str(part) in message
    ]
    parts += [
        (0, where.within(f"[links.{name}]"), table, "")
        for name, table in tables.get("links", {}).items()
        if message.startswith(f'Link "{name}"')
    ]
    if parts:
        _, where, table, part = min(parts, key=lambda each: each[0])
        rest = message.replace(part, "", 1)
        named = [(rest.find(f'"{x}"'), k) for k, each in table.items() for x in _names_in(each)]
        where = where.at(min((x for x in named if x[0] >= 0), default=(0, ""))[1])
    elif "loads" in message:
        where = Where("[[loads]]")
    raise where.error(message)


def _names_in(value: Any) -> list[str]:
    return [x for x in (value if isinstance(value, list | dict) else [value]) if isinstance(x, str)]


def turning_in(draft: Draft, mechanism: Mechanism | None) -> dict[str, bool]:
    """Tell of each driver whether it is a crank."""
    if mechanism:
        return {name: plan_of(mechanism).turns(name) for name in plan_of(mechanism).drivers}
    assert draft.sketch
    return {motor.name: not draft.sketch.slide_of(motor) for motor in draft.sketch.motors}


def _read_motion(draft: Draft, mechanism: Mechanism | None, tables: Mapping[str, Any]) -> None:
    turning, where = turning_in(draft, mechanism), Where("[motion]")
    if "motion" in tables:
        if "motions" in tables or len(turning) != 1:
            raise where.error(
                "it is for a lone driver. Else give each its own table, as "
                f"[motions.{next(iter(turning), 'crank')}]."
            )
        draft.motion = motion_of(*turning.values()).read(tables["motion"], where)
        if not isinstance(draft.motion, Motion):
            raise where.refusal('a table with a key "type"', tables["motion"])
    elif "motions" in tables:
        where, motions = Where("[motions]"), {}
        if not isinstance(given := tables["motions"], dict):
            raise where.refusal("a table for each driver", given)
        for name, each in given.items():
            if name not in turning:
                raise where.at(name).error(f"there is no such driver; {suggestion(name, turning)}")
            motions[name] = motion_of(turning[name]).read(each, Where(f"[motions.{name}]"))
        draft.motion = motions
    if mechanism and draft.motion is not None:
        with where.blamed():
            make_schedule(plan_of(mechanism), draft.motion)
