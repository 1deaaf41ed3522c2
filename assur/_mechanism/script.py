"""Writing a mechanism out as a case script."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from assur._errors import ModelError
from assur._groups.protocol import Group
from assur._mechanism.captured import FunctionWriter, Unwritable
from assur._model.card import CardValue
from assur._model.links import Link
from assur._model.motion import Motion
from assur._model.motor import Kloss, Motor, Straight
from assur._model.table import Curve
from assur._plane import rpm
from assur._units import System

if TYPE_CHECKING:
    from assur._mechanism.mechanism import Mechanism

_WIDTH = 100


def write_script(mechanism: Mechanism, motion: Motion | Mapping[str, Motion] | None) -> str:
    plan, writer = mechanism._plan, _Writer(mechanism._plan.units)
    if motion is None and [plan.turns(name) for name in plan.drivers] == [True]:
        motion = Motion.cycle(rpm(60))
    lines = [f"ground = {writer.code(mechanism.ground)}"]
    # A further planet is made by its group.
    spare = {each.contact.link for each in plan.couplings if each.shares}
    for link in (x for x in plan.links.values() if x.name not in spare):
        text = writer.code(link)
        writer.links[link.name] = variable = writer.fresh(f"link_{link.name}")
        lines.append(f"{variable} = {text}")
    arguments = [
        "ground",
        _wrapped("[", [writer.whole(g) for g in mechanism.groups], "]", split=True),
    ]
    if mechanism.loads:
        arguments.append(
            "loads=" + _wrapped("[", [writer.whole(x) for x in mechanism.loads], "]", split=True)
        )
    if any(mechanism.gravity):
        arguments.append(f"gravity={writer.code(mechanism.gravity)}")
    if mechanism.units:
        arguments.append(f"units={writer.code(mechanism.units)}")
    if mechanism.name:
        arguments.append(f"name={writer.code(mechanism.name)}")
    lines += [
        "",
        "mechanism = "
        + _wrapped(f"{writer.imported(type(mechanism))}(", arguments, ")", split=True),
    ]
    if motion is not None:
        lines += [f"motion = {writer.code(motion)}", "", 'if __name__ == "__main__":']
        lines.append("    print(mechanism.solve(motion))")
    imports = [
        f"from {module} import {', '.join(sorted(x))}"
        for module, x in sorted(writer.imports.items())
    ]
    return (
        "\n\n".join(
            ["\n".join([*sorted(writer.modules), *imports]), *writer.definitions, "\n".join(lines)]
        )
        + "\n"
    )


def _wrapped(start: str, items: list[str], end: str, *, split: bool = False) -> str:
    line = start + ", ".join(items) + end
    if not split and len(line) <= _WIDTH - 20 and "\n" not in line:
        return line
    return start + "\n" + "".join(_indented(item + ",") + "\n" for item in items) + end


def _indented(text: str) -> str:
    return "\n".join("    " + line if line else "" for line in text.split("\n"))


class _Writer(FunctionWriter):
    """Turns model objects into source, collecting the imports and functions that they need."""

    def __init__(self, units: System) -> None:
        super().__init__()
        self._units = units
        # The variables of the mechanism's own links, by name.
        self.links: dict[str, str] = {}

    def whole(self, part: object) -> str:
        """Write a group or a load, and name it if that cannot be done."""
        try:
            return self.code(part)
        except ModelError as error:
            reason = str(error)
            if isinstance(error, Unwritable):
                reason += " has no source form; use numbers or a Table."
            raise ModelError(f"{part} cannot be written out: {reason}") from None

    def part(self, value: Any) -> str:
        """What a function holds is written before the links, and may only be named like one."""
        if isinstance(value, Motion) and value._in_units(self._units) != value:
            raise Unwritable("a motion that is not in the mechanism's units")
        links, self.links = self.links, {}
        try:
            return self.code(value)
        finally:
            self.links = links

    def code(self, value: Any) -> str:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, Link) and value.name in self.links:
            return self.links[value.name]
        if isinstance(value, str):
            return f'"{value}"' if re.fullmatch(r"[\w .,-]*", value) else repr(value)
        if isinstance(value, float):
            return repr(value).removesuffix(".0") if np.isfinite(value) else f'float("{value}")'
        if value is None or isinstance(value, int | complex):
            return repr(value)
        if isinstance(value, np.ndarray):
            return f"{self._module('numpy')}.array({value.tolist()!r})"
        if isinstance(value, tuple | list):
            items = [self.code(each) for each in value]
            return (
                _wrapped("(", items, ")")
                if isinstance(value, tuple) and value[1:]
                else _wrapped("[", items, "]")
            )
        if isinstance(value, Mapping):
            return _wrapped("{", [f"{self.code(k)}: {self.code(v)}" for k, v in value.items()], "}")
        if isinstance(value, Motion):
            return self._motion(value)
        if isinstance(value, Curve):
            scale = 1.0 if value.scale is None else value.scale
            arguments = [*map(self.code, value.column), f"scale={self.code(scale)}"]
            return self.code(value.table) + _wrapped(".against(", arguments, ")")
        if isinstance(value, CardValue):
            options = {"share": value.share, "scale": value.branches[0].scale}
            arguments = [
                self.code(value.output),
                *(f"{k}={self.code(x)}" for k, x in options.items()),
            ]
            return self.code(value.card) + _wrapped(".against(", arguments, ")")
        if isinstance(value, Straight):
            return f"{self.imported(Motor)}.dc({value.stall_torque!r}, {value.free_speed!r}).curve"
        if isinstance(value, Kloss):
            figures = (f"{k}={self.code(x)}" for k, x in attrs.asdict(value.nameplate).items())
            return f"{self.imported(Motor)}.induction({', '.join(figures)}).curve"
        if attrs.has(type(value)):
            return self._record(value)
        return self.callable(value)

    def _record(self, value: Any) -> str:
        kind, arguments = type(value), []
        name = self.imported(kind)
        # A user's class may tell 1 from 1.0, or a list from a tuple.
        is_ours = kind.__module__.startswith("assur.") or isinstance(value, Group)
        fields = [field for field in attrs.fields(kind) if field.init]
        for field in sorted(fields, key=lambda field: field.kw_only):
            given, default = getattr(value, field.name), field.default
            is_shown = field.name == "branch" and given is not None
            if is_ours and _is_default(given, default) and not is_shown:
                continue
            is_bare = default is attrs.NOTHING or (field.name == "length" and kind is Link)
            text = self.code(given) if is_ours else self.captured(given)
            arguments.append(text if is_bare and not field.kw_only else f"{field.alias}={text}")
        text = _wrapped(f"{name}(", arguments, ")")
        if not is_ours and not _is_made_of_its_fields(value):
            raise Unwritable(f"a {name} that its own fields do not make again")
        return text

    def _motion(self, motion: Motion) -> str:
        name, motion = self.imported(Motion), motion._in_units(self._units)
        if turns := motion._turns:
            numbers = motion.velocity[0], len(motion) // turns, motion.position[0]
            return f"{name}.cycle({', '.join(map(self.code, numbers))}, turns={turns})"
        if motion.time is None:
            states = motion.position, motion.velocity, motion.acceleration
            return _wrapped(f"{name}.at(", [*map(self.code, states)], ")")
        columns = motion.time, motion.position, motion.velocity, motion.acceleration

        def samples(first: int, last: int) -> str:
            return _wrapped(f"{name}(", [self.code(x[first : last + 1]) for x in columns], ")")

        # A law is written as such, since it may be read between its samples.
        parts, row = list[str](), 0
        for move in motion._moves:
            if move.row > row or (not parts and motion.time[0]):
                parts.append(samples(row, move.row))
            *arguments, ramp = map(self.code, attrs.astuple(move)[:-1])
            arguments += [f"ramp={ramp}"] * (move.ramp != 1 / 3)
            parts.append(f"{name}.between({', '.join(arguments)})")
            row = move.row + move.steps
        if row < len(motion) - 1 or not parts:
            parts.append(samples(row, len(motion) - 1))
        return parts[0] + "".join(f".then({part})" for part in parts[1:])


def _is_default(given: Any, default: Any) -> bool:
    if isinstance(given, Mapping):
        return not given and default is not attrs.NOTHING
    return isinstance(given, float | int | str | tuple | None) and bool(given == default)


def _is_made_of_its_fields(value: Any) -> bool:
    """Tell whether an object is its constructor's work alone, and no converter changes it again."""
    try:
        twin = attrs.evolve(value)
        names = (field.name for field in attrs.fields(type(value)))
        pairs = ((getattr(value, name), getattr(twin, name)) for name in names)
        is_same = all(a is b or np.array_equal(a, b) for a, b in pairs)
    except (TypeError, ValueError):
        return False
    return is_same and getattr(value, "__dict__", {}).keys() <= getattr(twin, "__dict__", {}).keys()
