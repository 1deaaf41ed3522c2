"""The form for a load. A table, a card or a function in it is shown, and left as it is."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from attrs import evolve

from assur._model.card import CardValue
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Load, Spring, Torque
from assur._model.table import Curve, Table
from assur._modelfile.draft import Draft
from assur._units import System
from assur._workbench.editing.removing import holds
from assur._workbench.forms.fields import Change, Field, choice, flag, note, number, pair, text


def title_of(load: Load) -> str:
    return str(load).replace('"', "") + (f" ({load.name})" if load.name else "")


def load_form(draft: Draft, index: int, units: System) -> list[Field]:
    load: Any = draft.loads[index]

    def setting(key: str, stored: Any = lambda new: new) -> Change:
        def change(draft: Draft, new: Any) -> None:
            draft.loads = [
                *draft.loads[:index],
                evolve(load, **{key: stored(new)}),
                *draft.loads[index + 1 :],
            ]

        return change

    def box(key: str, kind: str, label: str = "", optional: bool = False) -> Field:
        value, unit = getattr(load, key), "°" if kind == "angle" else units.label(kind)
        label = label or key.replace("_", " ").capitalize()
        return _amount(label, value, unit, setting(key), optional)

    if not holds(draft.drawn, load):
        return [note("It names a part that is not there. Correct that in the file, or delete it.")]
    fields = [text("Name", load.name or "", setting("name", lambda new: new.strip() or None))]
    if isinstance(load, Force):
        fields += _force(draft, load, units, setting)
    elif isinstance(load, Torque):
        fields += [box("value", "moment", "Torque"), note("Counter-clockwise is positive.")]
    elif isinstance(load, Friction):
        fields.append(box("coefficient", ""))
        if load.joint in draft.drawn.points:
            fields += [box("radius", "length", "Journal radius"), note("A pin needs both.")]
        else:
            fields.append(box("length", "length", "Slider length", optional=True))
    elif isinstance(load, Spring):
        turns = "angular " * (load.b is None)
        rest = box("free_angle", "angle", optional=True) if turns else box("free_length", "length")
        fields += [box("stiffness", turns + "stiffness"), rest]
        fields += [
            box("preload", "moment" if turns else "force"),
            box("damping", turns + "damping"),
        ]
        fields += [_amount("Tension", load.tension, "", setting("tension"))] * bool(load.tension)
        for end, link in enumerate(load.links or ()):
            there = draft.drawn.links_at(load.b if end and load.b else load.a)
            change = setting("links", partial(_replaced, load.links, end))
            fields.append(choice(("First link", "Second link")[end], link, there, change))
    return fields


def _force(draft: Draft, force: Force, units: System, setting: Any) -> Iterator[Field]:
    if isinstance(force.at, str):
        links = [x for x in draft.drawn.links_at(force.at) if x != GROUND]
        yield choice("On link", force.link, links, setting("link"))
    else:
        yield from pair("At ", force.at, units.label("length"), setting("at"))
    for axis, letter in enumerate("xy"):
        value = force.value if callable(force.value) else force.value[axis]
        change = setting("value", partial(_replaced, force.value, axis))
        yield _amount(f"Force {letter}", value, units.label("force"), change)
    yield flag("Turns with the link", force.local, setting("local"))


def _replaced(both: Any, index: int, new: Any) -> tuple[Any, Any]:
    return (both[0], new) if index else (new, both[1])


def _amount(label: str, value: Any, unit: str, change: Change, optional: bool = False) -> Field:
    if not callable(value):
        return number(label, value, unit, change, optional=optional)
    kind = (
        "card"
        if isinstance(value, CardValue)
        else "table"
        if isinstance(value, Table | Curve)
        else "function"
    )
    return note(f"{label} is given by a {kind}, which is kept as it is.")
