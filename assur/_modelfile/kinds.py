"""The kinds of value in a model file. Each knows both directions, so that the two cannot drift."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol

from attrs import evolve, field, frozen

from assur._errors import ModelError
from assur._model.links import Link
from assur._plane import deg, rpm

_WITH_UNIT = re.compile(
    r"\s*([-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,3})?)\s*(\S+)\s*"
)


class Misplaced(ModelError):
    """A mistake whose message says where in the file it is."""


@frozen
class Where:
    """A place in the file. `links` are those of the whole file, which groups refer to by name."""

    table: str = ""
    key: str = ""
    links: dict[str, Link] = field(factory=dict)

    def at(self, key: str) -> Where:
        return Where(self.table, f"{self.key}.{key}" if self.key else key, self.links)

    def item(self, number: int) -> Where:
        return Where(self.table, f"{self.key}[{number}]", self.links)

    def within(self, table: str) -> Where:
        return Where(table, "", self.links)

    def error(self, text: str) -> Misplaced:
        place = [self.table or "the top table", *[f'key "{self.key}"'] * bool(self.key)]
        return Misplaced(f"{', '.join(place)}: {text}")

    def refusal(self, wanted: str, given: Any) -> Misplaced:
        shown = "a table" if isinstance(given, dict) else repr(given)
        shown = {"True": "true", "False": "false"}.get(shown, shown).replace("'", '"')
        return self.error(f"write {wanted}, not {shown if len(shown) <= 60 else shown[:59] + '…'}.")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Say of what a part refuses meanwhile that it stands here."""
        try:
            yield
        except Misplaced:
            raise
        except ModelError as error:
            raise self.error(error.args[0]) from None


class Kind(Protocol):
    def read(self, given: Any, where: Where) -> Any: ...
    def write(self, value: Any, where: Where) -> Any: ...


@frozen
class Plain:
    """Text, a whole number or a flag."""

    type: type
    wanted: str

    def read(self, given: Any, where: Where) -> Any:
        if type(given) is not self.type:
            raise where.refusal(self.wanted, given)
        return given

    def write(self, value: Any, where: Where) -> Any:
        return self.type(value)


class Number:
    def read(self, given: Any, where: Where) -> float:
        if type(given) not in (int, float):
            raise where.refusal("a number, with no quotes and no unit", given)
        if not abs(given) <= sys.float_info.max:
            raise where.error("write a finite number.")
        return float(given)

    def write(self, value: Any, where: Where) -> float:
        return float(value)


NAME, TEXT = Plain(str, 'a name in quotes, such as "A"'), Plain(str, "text in quotes")
COUNT, FLAG = Plain(int, "a whole number"), Plain(bool, "true or false")
NUMBER = Number()


@frozen
class Angular:
    """A number with its unit, since 90 or 60 alone would be taken for the wrong one.

    It is written in the `usual` unit where that loses no bit. With `or_length`, it may also be a
    bare number.
    """

    usual: str
    convert: Callable[[float], float]
    own: str
    or_length: bool = False

    def read(self, given: Any, where: Where) -> float:
        if type(given) in (int, float) and (self.or_length or given == 0):
            return NUMBER.read(given, where)
        found = isinstance(given, str) and _WITH_UNIT.fullmatch(given.replace("°", "deg"))
        if not found or found[2] not in (self.usual, self.own):
            wanted = f'the number and its unit in quotes, as "60 {self.usual}" or "1.5 {self.own}"'
            raise where.refusal("a number, or " * self.or_length + wanted, given)
        number = NUMBER.read(float(found[1]), where)
        return self.convert(number) if found[2] == self.usual else number

    def write(self, value: Any, where: Where) -> float | str:
        value = float(value)
        usual = round(value / self.convert(1.0), 6)
        if value and math.isfinite(usual) and self.convert(usual) == value:
            return f"{repr(usual).removesuffix('.0')} {self.usual}"
        return (
            value if self.or_length or not value else f"{repr(value).removesuffix('.0')} {self.own}"
        )


ANGLE, SPEED = Angular("deg", deg, "rad"), Angular("rpm", rpm, "rad/s")
COORDINATE = evolve(ANGLE, or_length=True)


@frozen
class ListOf:
    kind: Kind

    def read(self, given: Any, where: Where) -> tuple[Any, ...]:
        if not isinstance(given, list):
            raise where.refusal("a list in square brackets", given)
        return tuple(self.kind.read(x, where.item(i)) for i, x in enumerate(given, 1))

    def write(self, value: Any, where: Where) -> list[Any]:
        return [self.kind.write(x, where) for x in value]


@frozen
class Row:
    """A list of a fixed length, each item of its own kind."""

    wanted: str
    kinds: tuple[Kind, ...]

    def read(self, given: Any, where: Where) -> tuple[Any, ...]:
        if not isinstance(given, list) or len(given) != len(self.kinds):
            raise where.refusal(self.wanted, given)
        return tuple(kind.read(x, where) for kind, x in zip(self.kinds, given, strict=True))

    def write(self, value: Any, where: Where) -> list[Any]:
        return [kind.write(x, where) for kind, x in zip(self.kinds, value, strict=True)]


NAMES, NUMBERS = ListOf(NAME), ListOf(NUMBER)
XY = Row("[x, y], with decimal points", (NUMBER, NUMBER))
POSE = Row("[x, y, angle]", (NUMBER, NUMBER, ANGLE))
TWO_NAMES = Row('two names, as ["A", "B"]', (NAME, NAME))


@frozen
class ByName:
    """A table whose keys are the user's own names. With a `heading`, each is a table of its own."""

    kind: Kind
    heading: str = ""

    def read(self, given: Any, where: Where) -> dict[str, Any]:
        if not isinstance(given, dict):
            raise where.refusal("a table with a key for each name", given)
        return {k: self.kind.read(x, self._place(k, where)) for k, x in given.items()}

    def write(self, value: Mapping[str, Any], where: Where) -> dict[str, Any]:
        return {str(k): self.kind.write(x, where) for k, x in value.items()}

    def _place(self, name: str, where: Where) -> Where:
        return where.within(f"[{self.heading}.{name}]") if self.heading else where.at(name)


@frozen
class Either:
    """The `special` kind for what is stored as `stored`, and held as `held`; else the `usual`."""

    usual: Kind
    special: Kind
    stored: type
    held: type | tuple[type, ...]

    def read(self, given: Any, where: Where) -> Any:
        return (self.special if isinstance(given, self.stored) else self.usual).read(given, where)

    def write(self, value: Any, where: Where) -> Any:
        return (self.special if isinstance(value, self.held) else self.usual).write(value, where)


@frozen
class Converted:
    """A value that is stored as another."""

    kind: Kind
    made: Callable[[Any], Any]
    stored: Callable[[Any], Any]

    def read(self, given: Any, where: Where) -> Any:
        with where.blamed():
            return self.made(self.kind.read(given, where))

    def write(self, value: Any, where: Where) -> Any:
        return self.kind.write(self.stored(value), where)
