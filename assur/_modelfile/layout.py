"""Where each table, key and value stands in a TOML text. The text is known to be valid.

tomlkit's document does not serve here: to it, the comments above a heading end the table before,
so they would not go with their own table when that is moved or deleted.
"""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from attrs import define, field, frozen

# The keys that lead to a value from the top table, with a number for an item of a list.
Path = tuple[str | int, ...]

_STRING = (
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'(?:[^\']|\'(?!\'\'))*+\'{3,5}'
    r'|"(?:[^"\\]|\\.)*+"|\'[^\']*+\''
)
_GAP = re.compile(r"(?:\s++|#[^\n]*+)*+")
_KEY = re.compile(rf"[ \t]*({_STRING}|[\w-]+)[ \t]*", re.S)
_PLAIN_VALUE = re.compile(rf"{_STRING}|[^\s,\]}}#]+(?: \d[^\s,\]}}#]*)?", re.S)
# A table's column may be very long, and is passed over at once.
_FLAT_LIST = re.compile(r"\[[^\[\]{}\"'#]*+\]")
_COMMENT_LINE = re.compile(r"[ \t]*#[^\n]*\n")


@frozen
class Key:
    """One part of a dotted key, or of a heading."""

    name: str
    start: int
    end: int


@frozen(slots=False)
class Value:
    """What stands from `start` to `end`, at a `path`."""

    text: str = field(repr=False)
    path: Path
    start: int
    end: int

    @property
    def is_list(self) -> bool:
        return self.text[self.start] == "["

    @property
    def is_table(self) -> bool:
        return self.text[self.start] == "{"

    @cached_property
    def items(self) -> list[Value]:
        """A list's."""
        items: list[Value] = []
        at = _past_gap(self.text, self.start + 1)
        while self.is_list and self.text[at] != "]":
            items.append(_value(self.text, at, (*self.path, len(items))))
            at = _past_comma(self.text, items[-1].end)
        return items

    @cached_property
    def entries(self) -> list[Entry]:
        """Those of a table in braces."""
        entries: list[Entry] = []
        at = _past_gap(self.text, self.start + 1)
        while self.is_table and self.text[at] != "}":
            entries.append(_entry(self.text, at, self.path))
            at = _past_comma(self.text, entries[-1].value.end)
        return entries


@frozen
class Entry:
    """A key, perhaps a dotted one, and its value."""

    keys: list[Key]
    value: Value

    @property
    def start(self) -> int:
        return self.keys[0].start


@define
class Section:
    """A heading, or the top of the file, and the lines under it.

    It runs from `start`, where the comments right above it begin, to the `end` of its last entry's
    line.
    """

    path: Path
    keys: list[Key]
    start: int
    end: int
    entries: list[Entry] = field(factory=list)


class Layout:
    """The `sections` of a text, whose last line has an end."""

    def __init__(self, text: str) -> None:
        self.text, self.sections = text, [Section((), [], 0, 0)]
        counts, at = Counter[Path](), _past_gap(text, 0)
        while at < len(text):
            if text[at] == "[":
                self.sections.append(self._heading(at, counts))
            else:
                section = self.sections[-1]
                section.entries.append(entry := _entry(text, at, section.path))
                section.end = self.line_end(entry.value.end)
            at = _past_gap(text, self.sections[-1].end)

    def line_start(self, at: int) -> int:
        return self.text.rfind("\n", 0, at) + 1

    def line_end(self, at: int) -> int:
        return self.text.index("\n", at) + 1

    def sections_in(self, path: Path) -> list[Section]:
        """Return the headed sections of a table or a list, and of all that it holds."""
        return [x for x in self.sections[1:] if begins(x.path, path)]

    def value_at(self, path: Path) -> Value | None:
        """Return what is written after a key, or as an item of a list in brackets."""
        return next((x for x in self._values_towards(path) if x.path == path), None)

    def entries_in(self, path: Path) -> Iterator[tuple[Section | Value, Entry]]:
        """Yield the entries whose keys lead to a path or through it, each after its holder."""
        holders: list[Section | Value] = [x for x in self.sections if begins(path, x.path)]
        holders += self._values_towards(path)
        for holder in (x for x in holders if x.path != path):
            yield from ((holder, x) for x in holder.entries if begins(x.value.path, path))

    def keys_of(self, path: Path) -> list[Key]:
        """Return each place at which the last key of a path is written."""
        named = sum(isinstance(x, str) for x in path)
        in_headings = [x.keys[named - 1] for x in self.sections_in(path)]
        entries = self.entries_in(path)
        return in_headings + [x.keys[len(path) - len(holder.path) - 1] for holder, x in entries]

    def _values_towards(self, path: Path) -> Iterator[Value]:
        """Yield the written values that a path lies in, the outermost first."""
        sections = (x for x in self.sections if begins(path, x.path))
        values = [entry.value for section in sections for entry in section.entries]
        while value := next((x for x in values if begins(path, x.path)), None):
            yield value
            values = [] if value.path == path else value.items or [x.value for x in value.entries]

    def _heading(self, at: int, counts: Counter[Path]) -> Section:
        """`counts` has the number of tables so far under each heading in double brackets."""
        is_listed = self.text.startswith("[[", at)
        keys, end = _keys(self.text, at + 1 + is_listed)
        path: Path = ()
        for key in keys:
            path = (*path, key.name)
            counts[path] += is_listed and key is keys[-1]
            path = (*path, counts[path] - 1) if counts[path] else path
        start = self.line_start(at)
        while start > self.sections[-1].end:
            if not _COMMENT_LINE.match(self.text, above := self.line_start(start - 1)):
                break
            start = above
        return Section(path, keys, start, self.line_end(end))


def begins(path: Path, first: Path) -> bool:
    return path[: len(first)] == first


def _past_gap(text: str, at: int) -> int:
    """Return where the next thing starts that is no space and no comment."""
    gap = _GAP.match(text, at)
    assert gap
    return gap.end()


def _past_comma(text: str, at: int) -> int:
    at = _past_gap(text, at)
    return _past_gap(text, at + 1) if text[at] == "," else at


def comma_after(value: Value) -> int | None:
    """Return the place of the comma that follows an item, if it has one."""
    at = _past_gap(value.text, value.end)
    return at if value.text[at] == "," else None


def _keys(text: str, at: int) -> tuple[list[Key], int]:
    keys = []
    while True:
        written = _KEY.match(text, at)
        assert written
        name = tomllib.loads(f"x = {written[1]}")["x"] if written[1][0] in "\"'" else written[1]
        keys.append(Key(name, *written.span(1)))
        if text[written.end()] != ".":
            return keys, written.end()
        at = written.end() + 1


def _entry(text: str, at: int, table: Path) -> Entry:
    keys, equals = _keys(text, at)
    path = (*table, *(key.name for key in keys))
    return Entry(keys, _value(text, _past_gap(text, equals + 1), path))


def _value(text: str, at: int, path: Path) -> Value:
    if whole := (_FLAT_LIST if text[at] in "[{" else _PLAIN_VALUE).match(text, at):
        return Value(text, path, at, whole.end())
    opened = Value(text, path, at, at)
    inner = opened.items or [entry.value for entry in opened.entries]
    closing = _past_comma(text, inner[-1].end if inner else at + 1)
    value = Value(text, path, at, closing + 1)
    vars(value).update(items=opened.items, entries=opened.entries)  # or each level would read twice
    return value
