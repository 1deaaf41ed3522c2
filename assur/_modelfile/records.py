"""The tables of a model file, each read by the call that makes its part."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from attrs import NOTHING, frozen

from assur._errors import ModelError, suggestion
from assur._modelfile.kinds import NAME, Kind, Where

# Written even where they have their default, since a reader may well want to change them.
_SHOWN = {"branch", "law", "steps"}


class Written(dict[str, Any]):
    """A table as it is stored. `defaults` has the keys that are left out of it."""

    def __init__(self, stored: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
        super().__init__(stored)
        self.defaults = dict(defaults)


class Record:
    """A table whose keys are the arguments of `make`. One that has its default is left out.

    `parts` gives a value's arguments, where they are not its attributes of the same names.
    """

    def __init__(
        self,
        make: Callable[..., Any],
        parts: Callable[[Any], Mapping[str, Any]] = lambda _: {},
        /,
        **keys: Kind,
    ) -> None:
        self.make, self._parts, self.keys = make, parts, keys
        defaults = {k: x.default for k, x in inspect.signature(make).parameters.items()}
        self._needed = [k for k in keys if defaults.get(k) is inspect.Parameter.empty]
        self._defaults = {k: defaults.get(k) for k in keys if k not in self._needed}

    def read(self, given: Any, where: Where, **known: Any) -> Any:
        if not isinstance(given, dict):
            raise where.refusal(f"a table with the keys {', '.join(self.keys)}", given)
        for key in (key for key in given if key not in self.keys):
            raise where.at(key).error(f"there is no such key; {suggestion(key, self.keys)}")
        for key in (key for key in self._needed if key not in given):
            raise where.at(key).error("it is missing; add it.")
        arguments = {k: self.keys[k].read(x, where.at(k)) for k, x in given.items()}
        with where.blamed():
            return self.make(**known, **arguments)

    def write(self, value: Any, where: Where) -> Written:
        parts, found = self._parts(value), Written({}, {})
        for key, kind in self.keys.items():
            if (part := parts[key] if key in parts else getattr(value, key)) is None:
                continue
            stored, default = kind.write(part, where), self._defaults.get(key)
            if key in self._needed or key in _SHOWN or not _is(stored, default, kind, where):
                found[key] = stored
            else:
                found.defaults[key] = stored
        return found


def _is(stored: Any, default: Any, kind: Kind, where: Where) -> bool:
    """Compare as text, which tells −0.0 from 0.0."""
    if default is NOTHING:  # what attrs shows for an empty dict
        return not stored
    return default is not None and repr(stored) == repr(kind.write(default, where))


@frozen
class Typed:
    """A table whose key "type" says which record it is. `type_of` tells that of a value."""

    records: Mapping[str, Kind]
    type_of: Callable[[Any], str]

    def read(self, given: Any, where: Where) -> Any:
        if not isinstance(given, dict):
            raise where.refusal('a table with a key "type"', given)
        if "type" not in given:
            raise where.at("type").error(f"it is missing; choose from {', '.join(self.records)}.")
        if (name := NAME.read(given["type"], where.at("type"))) not in self.records:
            raise where.at("type").error(f'there is no "{name}"; {suggestion(name, self.records)}')
        return self.records[name].read({k: x for k, x in given.items() if k != "type"}, where)

    def write(self, value: Any, where: Where) -> dict[str, Any]:
        name = self.type_of(value)
        table = self.records[name].write(value, where)
        return Written({"type": name, **table}, table.defaults)


def of_classes(records: Mapping[type, Record]) -> Typed:
    """Return records by their classes' names. A subclass may behave otherwise, and is refused."""
    return Typed(
        {kind.__name__: record for kind, record in records.items()},
        lambda value: built_in(value, *records).__name__,
    )


def built_in(value: Any, *kinds: type) -> type:
    if type(value) in kinds:
        return type(value)
    if callable(value) and not isinstance(value, kinds):
        name = getattr(value, "__name__", type(value).__name__)
        raise ModelError(f"{name} is a Python function; give a number, a Table or a Card instead")
    raise ModelError(f"{type(value).__name__} is a class of your own; use a built-in one instead")


@frozen
class Tables:
    """Tables that all have one heading in double brackets."""

    kind: Kind
    heading: str

    def read(self, given: Any, where: Where) -> tuple[Any, ...]:
        if not isinstance(given, list):
            raise where.error(f"head each of these tables [[{self.heading}]], in double brackets.")
        return tuple(self.kind.read(x, self.place(i, where)) for i, x in enumerate(given, 1))

    def write(self, value: Any, where: Where) -> list[Any]:
        found = []
        for part in value:
            try:
                found.append(self.kind.write(part, where))
            except ModelError as error:
                named = f' ("{name}")' if (name := getattr(part, "name", None)) else ""
                raise ModelError(
                    f"{part}{named} cannot be saved: {error.args[0]}, or keep the model as a "
                    "script, with mechanism.script()."
                ) from None
        return found

    def place(self, number: int, where: Where) -> Where:
        return where.within(f"[[{self.heading}]] number {number}")


@frozen
class Headed:
    """A table that has a heading of its own."""

    kind: Kind
    heading: str

    def read(self, given: Any, where: Where) -> Any:
        return self.kind.read(given, where.within(f"[{self.heading}]"))

    def write(self, value: Any, where: Where) -> Any:
        return self.kind.write(value, where)
