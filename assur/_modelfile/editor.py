"""Single changes to a TOML text, each of which leaves all other characters as they are."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

from assur._modelfile import text as writing
from assur._modelfile.layout import Entry, Layout, Path, Section, Value, comma_after

# A stretch of the text, and what takes its place.
Splice = tuple[int, int, str]


class Editor:
    """Edits a text whose last line has an end, in whichever style its tables are written."""

    def __init__(self, text: str) -> None:
        self._layout = Layout(text)
        # New values move no other, so they are all put in at once.
        self._waiting: list[Splice] = []

    @property
    def text(self) -> str:
        return self._settled().text

    def set(self, path: Path, value: Any) -> None:
        """Give a key or an item that is there another value."""
        if written := self._layout.value_at(path):
            self._waiting.append((written.start, written.end, writing.value_text(value)))
        else:
            self.remove(path)
            self.add(path, value)

    def rename(self, table: Path, names: Mapping[str, str]) -> None:
        layout = self._settled()
        keys = ((key, new) for old, new in names.items() for key in layout.keys_of((*table, old)))
        self._splice((key.start, key.end, writing.key_text(new)) for key, new in keys)

    def remove(self, path: Path) -> None:
        """Take a key away with all that it holds, or a headed table of a list."""
        layout = self._settled()
        self._splice(self._cut(section) for section in layout.sections_in(path))
        while found := next(self._layout.entries_in(path), None):
            holder, entry = found
            if isinstance(holder, Value):
                self._remove_between(entry.start, entry.value)
            else:
                layout = self._layout
                self._splice(
                    [(layout.line_start(entry.start), layout.line_end(entry.value.end), "")]
                )

    def add(self, path: Path, value: Any) -> None:
        """Give a table a key that it lacks, in the way in which its other keys are written."""
        layout, table = self._settled(), path[:-1]
        holder: Section | Value | None = layout.value_at(table)
        holder = holder or next((x for x in layout.sections if x.path == table), None)
        before = holder.entries[-1] if holder and holder.entries else None
        if not holder and (dotted := list(layout.entries_in(table))):
            holder, before = dotted[-1]
        is_headed = writing.has_heading(_names(path), value)
        if holder and not (is_headed and isinstance(holder, Section) and holder.path == table):
            key = ".".join(writing.key_text(str(x)) for x in path[len(holder.path) :])
            self._add_entry(holder, before, key, value)
        else:
            lines = writing.headed_lines(_names(path), value)
            self._add_after(layout.sections_in(table) or layout.sections, lines)

    def rearrange(self, path: Path, order: Sequence[int | None], values: Sequence[Any]) -> None:
        """Make a list of its old items with these numbers. For a None, the value is written."""
        layout = self._settled()
        if written := layout.value_at(path):
            sources = [layout.text[x.start : x.end] for x in written.items]
            self._rearrange_items(path, sources, order, values)
            return
        sections = layout.sections_in(path)
        blocks: dict[Any, str] = {}
        for section in sections:
            start, end, _ = self._cut(section)
            number = section.path[len(path)]
            blocks[number] = blocks.get(number, "") + layout.text[start:end]
        kept = _in_order(order)
        gone = (x for x in sections if x.path[len(path)] not in kept)
        splices: list[Splice] = []
        at = self._cut(sections[0])[0]
        for old, value in zip(order, values, strict=True):
            if old is None:
                lines = writing.headed_lines(_names(path), [value])
                splices.append((at, at, "".join(f"{line}\n" for line in lines)))
            elif old in kept:
                at = layout.sections_in((*path, old))[-1].end
            else:
                splices.append((at, at, blocks[old]))
        self._splice([*splices, *map(self._cut, gone)])

    def _rearrange_items(
        self, path: Path, sources: list[str], order: Sequence[int | None], values: Sequence[Any]
    ) -> None:
        kept = _in_order(order)
        for number in reversed(range(len(sources))):
            if number not in kept:
                item = self._list_at(path).items[number]
                self._remove_between(item.start, item)
        for place, (old, value) in enumerate(zip(order, values, strict=True)):
            if old not in kept:
                source = writing.inline_text(value) if old is None else sources[old]
                self._insert_item(self._list_at(path), place, source)

    def _list_at(self, path: Path) -> Value:
        written = self._layout.value_at(path)
        assert written
        return written

    def _insert_item(self, holder: Value, place: int, source: str) -> None:
        layout, items = self._layout, holder.items
        if not items:
            self._splice([(holder.start + 1, holder.start + 1, source)])
            return
        beside = items[min(place, len(items) - 1)]
        indent = layout.text[layout.line_start(beside.start) : beside.start]
        has_its_line = not indent.strip()
        if place < len(items):
            gap = f"\n{indent}" if has_its_line else " "
            self._splice([(beside.start, beside.start, f"{source},{gap}")])
            return
        comma = comma_after(beside)
        line_end = layout.line_end(beside.end if comma is None else comma)
        if has_its_line and line_end <= holder.end:
            ending = [(beside.end, beside.end, ",")] if comma is None else []
            line = f"{indent}{source}{'' if comma is None else ','}\n"
            self._splice([*ending, (line_end, line_end, line)])
        else:
            self._splice([(beside.end, beside.end, f", {source}")])

    def _add_entry(
        self, holder: Section | Value, before: Entry | None, key: str, value: Any
    ) -> None:
        layout = self._layout
        if isinstance(holder, Value):
            entry = f"{key} = {writing.inline_text(value)}"
            at = before.value.end if before else holder.start + 1
            self._splice([(at, at, f", {entry}" if before else f" {entry} ")])
            return
        at = layout.line_end(before.value.end) if before else holder.end
        indent = layout.text[layout.line_start(before.start) : before.start] if before else ""
        self._splice([(at, at, f"{indent}{key} = {writing.value_text(value)}\n")])

    def _add_after(self, sections: Sequence[Section], lines: Iterable[str]) -> None:
        at = sections[-1].end
        self._splice([(at, at, "".join(f"{line}\n" for line in lines))])

    def _remove_between(self, start: int, value: Value) -> None:
        """Take an item out of brackets or braces, with one comma, and with a line of its own."""
        layout, text = self._layout, self._layout.text
        comma = comma_after(value)
        end = value.end if comma is None else comma + 1
        line_start, line_end = layout.line_start(start), layout.line_end(end)
        if not text[line_start:start].strip() and re.fullmatch(r"\s*(#.*)?\n", text[end:line_end]):
            self._splice([(line_start, line_end, "")])
        elif comma is not None:
            self._splice([(start, end + len(text[end:]) - len(text[end:].lstrip(" \t")), "")])
        else:
            earlier = text[line_start:start].rstrip(" \t").removesuffix(",")
            self._splice([(line_start + len(earlier), end, "")])

    def _cut(self, section: Section) -> Splice:
        """Return a section's stretch, with the blank line above it."""
        has_a_gap = self._layout.text.endswith("\n\n", 0, section.start)
        return section.start - has_a_gap, section.end, ""

    def _settled(self) -> Layout:
        self._splice([])
        return self._layout

    def _splice(self, splices: Iterable[Splice]) -> None:
        """Of two that begin at one place, an insertion comes first."""
        ordered = sorted([*self._waiting, *splices], key=lambda splice: splice[:2])
        if not ordered:
            return
        text, pieces, done = self._layout.text, [], 0
        for start, end, new in ordered:
            pieces += [text[done:start], new]
            done = end
        self._layout, self._waiting = Layout("".join([*pieces, text[done:]])), []


def _names(path: Path) -> tuple[str, ...]:
    """Return a path as a heading has it."""
    return tuple(key for key in path if isinstance(key, str))


def _in_order(order: Sequence[int | None]) -> set[int | None]:
    """Return old items that can stay where they are, since they follow each other as before."""
    old = [number for number in order if number is not None]
    blocks = SequenceMatcher(None, sorted(old), old, autojunk=False).get_matching_blocks()
    return {number for _, first, size in blocks for number in old[first : first + size]}
