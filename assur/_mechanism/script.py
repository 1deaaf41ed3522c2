"""Writing a mechanism out as a case script."""

from __future__ import annotations

import keyword
import re
from collections.abc import Mapping
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from assur._errors import ModelError
from assur._groups.follower import Follower
from assur._groups.gear import Mesh
from assur._groups.protocol import Pin, Slide
from assur._mechanism.source import free_variables, source_of
from assur._model.card import CardValue
from assur._model.links import Link
from assur._model.motion import Motion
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
        _wrapped("[", [writer.code(g) for g in mechanism.groups], "]", split=True),
    ]
    if mechanism.loads:
        arguments.append(
            "loads=" + _wrapped("[", [writer.load(x) for x in mechanism.loads], "]", split=True)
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
            ["\n".join([*sorted(writer.modules), *imports]), *writer.functions, "\n".join(lines)]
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


class _Writer:
    """Turns model objects into source, collecting the imports and functions that they need."""

    def __init__(self, units: System) -> None:
        self._units = units
        self.imports: dict[str, set[str]] = {}
        self.modules: set[str] = set()
        self.functions: list[str] = []
        self.links: dict[str, str] = {}
        self._names: set[str] = set()
        self._written: dict[FunctionType, str | None] = {}

    def fresh(self, wish: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", wish)
        while name in self._names or keyword.iskeyword(name):
            name += "_"
        self._names.add(name)
        return name

    def imported(self, kind: Any) -> str:
        module, name = kind.__module__, kind.__qualname__
        if module.startswith("assur._"):
            module = "assur.protocol" if kind in (Pin, Slide, Mesh, Follower) else "assur"
        if module == "__main__" or not name.isidentifier():
            raise ModelError(f"{name} cannot be imported by a script; move it to a module.")
        self.imports.setdefault(module, set()).add(name)
        return str(name)

    def load(self, load: object) -> str:
        try:
            return self.code(load)
        except ModelError as error:
            raise ModelError(f"{load} cannot be written out: {error}") from None

    def captured(self, value: Any) -> str:
        """Write what a function holds with its exact type: its code may tell 0.0 from 0."""
        if isinstance(value, np.ndarray | np.generic):
            self.modules.add("import numpy as np")
            if value.dtype.kind not in "biufcU" or type(value) not in (
                np.ndarray,
                value.dtype.type,
            ):
                raise ModelError(f"a {type(value).__name__} of {value.dtype} has no source form.")
            items = self.captured(value.tolist())
            if isinstance(value, np.generic):
                return f"np.{type(value).__name__}({items})"
            shape = "" if value.size else f".reshape({value.shape})"
            return f'np.array({items}, "{value.dtype}"){shape}'
        if isinstance(value, float):
            return repr(value) if np.isfinite(value) else f'float("{value}")'
        if isinstance(value, complex):
            return f'complex("{value}")'
        if isinstance(value, list):
            return "[" + ", ".join(map(self.captured, value)) + "]"
        if isinstance(value, tuple):
            return "(" + ", ".join(map(self.captured, value)) + "," * (len(value) == 1) + ")"
        if isinstance(value, Mapping):
            items = ", ".join(f"{self.captured(k)}: {self.captured(v)}" for k, v in value.items())
            return "{" + items + "}"
        return self.code(value)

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
            self.modules.add("import numpy as np")
            return f"np.array({value.tolist()!r})"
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
        if attrs.has(type(value)):
            return self._record(value)
        if isinstance(value, np.ufunc):
            self.modules.add("import numpy as np")
            return f"np.{value.__name__}"
        library = str(getattr(value, "__module__", "")).partition(".")[0]
        if (
            callable(value)
            and hasattr(value, "__qualname__")
            and library in ("assur", "numpy", "scipy", "math")
        ):
            return self.imported(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        raise ModelError(f"a {type(value).__name__} has no source form; use numbers or a Table.")

    def _record(self, value: Any) -> str:
        arguments = []
        fields = [field for field in attrs.fields(type(value)) if field.init]
        for field in sorted(fields, key=lambda field: field.kw_only):
            found, default = getattr(value, field.name), field.default
            empty = found is None or (isinstance(found, Mapping) and not found)
            plain = (
                isinstance(found, float | int | str | tuple)
                and found == default
                and field.name != "branch"
            )
            if default is attrs.NOTHING or not (empty or plain):
                bare = not field.kw_only and (default is attrs.NOTHING or field.name == "length")
                arguments.append(("" if bare else f"{field.alias}=") + self.code(found))
        return _wrapped(f"{self.imported(type(value))}(", arguments, ")")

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

    def _function(self, function: FunctionType) -> str:
        """Write a function inside a maker of its own, so that its variables clash with none."""
        if function in self._written:
            if (known := self._written[function]) is None:
                raise ModelError(f"{function.__name__} calls itself; write it without recursion.")
            return known
        self._written[function] = None
        name, text = source_of(function)
        body = list[str]()
        for key, value in free_variables(function).items():
            if isinstance(value, ModuleType):
                body.insert(0, f"import {value.__name__} as {key}")
            elif (code := self.captured(value)) != key:
                body.append(f"{key} = {code}")
        body += ["", text]
        for attribute in ("__defaults__", "__kwdefaults__"):
            if defaults := getattr(function, attribute):
                body.append(f"{name}.{attribute} = {self.captured(defaults)}")
        maker = self.fresh(f"make_{name}")
        self.functions.append(
            f"\ndef {maker}():\n"
            + _indented("\n".join([*body, "", f"return {name}"]).strip())
            + "\n"
        )
        self._written[function] = call = f"{maker}()"
        return call
