"""A model file as its author wrote it, into which the changes to its model are written.

Only what differs is touched. So spelling, order, comments, and keys that have their default stay.
"""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

from assur._errors import ModelError, withholding
from assur._modelfile import text as writing
from assur._modelfile.draft import Draft
from assur._modelfile.editor import Editor
from assur._modelfile.layout import Path
from assur._modelfile.records import Written
from assur._modelfile.tables import draft_in, tables_of

Tables = dict[str, Any]

_STRAYS = "# These comments stood by parts that are gone:"
_MOTIONS = ("motion", "motions")
# The tables whose keys are names that the user has given.
_BY_NAME = ("links", "points", "guides", "motions", "drawing", "drawn_at")
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1252", "mac_roman", "cp1251")


class Document:
    """A file's `content`, and the tables that `tables_of` gives for the model which it holds."""

    def __init__(self, content: bytes, stored: Tables) -> None:
        self.content, self.stored = content, stored
        self._text = writing.text_in(content, "")
        self._raw = tomllib.loads(self._text)

    @property
    def names_its_drivers(self) -> bool:
        return "motions" in self._raw

    def edited(self, tables: Tables, draft: Draft) -> bytes:
        """Return the file with these tables, which are those of a draft that has come from it."""
        if _is_same(tables, self.stored):
            return self.content
        # What was read may be written in another form, so at worst the two are compared as written.
        for before in (self.stored, self._raw):
            editor = Editor(self._text.removesuffix("\n") + "\n")
            with suppress(ValueError, LookupError):
                Changes(editor, draft).table((), self._raw, before, tables)
                if self._holds(editor.text, tables):
                    return self._as_bytes(editor.text)
        return self._as_bytes(writing.text_of(tables))

    def _holds(self, text: str, tables: Tables) -> bool:
        """Tell whether a text is read as these tables."""
        raw = tomllib.loads(text)
        # A motion may have millions of samples, and is not made again if it is as it was.
        kept = [x for x in _MOTIONS if raw.get(x) == self._raw.get(x)]
        kept = [x for x in kept if _is_same(tables.get(x), self.stored.get(x))]
        with withholding():
            try:
                read = tables_of(*draft_in({k: x for k, x in raw.items() if k not in kept}))
            except ModelError:
                return False
        return _is_same(read, {key: x for key, x in tables.items() if key not in kept})

    def _as_bytes(self, text: str) -> bytes:
        """Return a text with every comment that the file had, and its line ends and encoding."""
        strays = Counter(writing.comments_in(self._text)) - Counter(writing.comments_in(text))
        del strays[_STRAYS]
        if strays:
            heading = [] if _STRAYS in text else ["", _STRAYS]
            text += "".join(f"{line}\n" for line in (*heading, *strays.elements()))
        if not self._text.endswith("\n"):
            text = text.removesuffix("\n")
        old = writing.as_typed(self.content)
        typed = _with_line_ends(text, old)
        for encoding in _ENCODINGS:
            for mark in ("", "\ufeff"):
                with suppress(UnicodeError):
                    if (mark + old).encode(encoding) == self.content:
                        content = (mark + typed).encode(encoding)
                        if writing.as_typed(content) == typed:
                            return content
        return typed.encode()


def _with_line_ends(text: str, old: str) -> str:
    """Give each line the end that it had, and a new one the most usual."""
    ends = re.findall(writing.LINE_END, old)
    usual = Counter(ends).most_common(1)[0][0] if ends else "\n"
    if len(set(ends)) < 2:
        return text.replace("\n", usual)
    *lines, last = text.split("\n")
    own = [usual] * len(lines)
    matcher = SequenceMatcher(None, re.split(writing.LINE_END, old)[:-1], lines)
    for _, first, after, place, end in matcher.get_opcodes():
        count = min(after - first, end - place)
        own[place : place + count] = ends[first : first + count]
    return "".join(line + end for line, end in zip(lines, own, strict=True)) + last


class Changes:
    """Makes the edits that lead from one set of tables to another.

    At each path there is the value as it is `written` in the file, as the model had it `before`,
    and as it is to be `after`. The last two leave out defaults, and have one spelling.
    """

    def __init__(self, editor: Editor, draft: Draft) -> None:
        self._editor, self._renamed, self._load_places = editor, draft.renamed, draft.load_places

    def table(self, path: Path, written: Tables, before: Tables, after: Tables) -> None:
        if written.get("type") != before.get("type") or before.get("type") != after.get("type"):
            before = written | (before if written.get("type") == before.get("type") else {})
        if path and path[-1] in _BY_NAME:
            names = self._new_names(written, after)
            self._editor.rename(path, names)
            written, before = (
                {names.get(k, k): x for k, x in y.items()} for y in (written, before)
            )
        defaults = after.defaults if isinstance(after, Written) else {}
        # Keys come before others go, so that a table of dotted keys does not vanish on the way.
        for key, value in after.items():
            if key in written:
                self._value((*path, key), written[key], before.get(key, written[key]), value)
            elif not _is_same(before.get(key), value):
                self._editor.add((*path, key), value)
        for key in (key for key in before if key in written and key not in after):
            if key in defaults:
                self._value((*path, key), written[key], before[key], defaults[key])
            else:
                self._editor.remove((*path, key))

    def _value(self, path: Path, written: Any, before: Any, after: Any) -> None:
        if _is_same(before, after):
            return
        kinds = {_kind(x) for x in (written, before, after)}
        if kinds == {dict} and after:
            self.table(path, written, before, after)
        elif kinds == {list} and len(written) == len(before):
            self._list(path, written, before, after)
        else:
            self._editor.set(path, after)

    def _list(self, path: Path, written: list[Any], before: list[Any], after: list[Any]) -> None:
        is_known = path == ("loads",) and self._load_places is not None
        order = list(self._load_places or ()) if is_known else self._matched(before, after)
        if order != list(range(len(before))):
            self._editor.rearrange(path, order, after)
        for place, old in enumerate(order):
            if old is not None:
                self._value((*path, place), written[old], before[old], after[place])

    def _new_names(self, written: Tables, after: Tables) -> dict[str, str]:
        names = {k: x for k, x in self._renamed.items() if k in written and x in after and k != x}
        # A name may be that of a part which has been deleted.
        while taken := [k for k, x in names.items() if x in written and x not in names]:
            del names[taken[0]]
        return names

    def _matched(self, before: Sequence[Any], after: Sequence[Any]) -> list[int | None]:
        """Return for each new item the number of the old one that it has come from, if any."""
        if len(before) == len(after) and not any(isinstance(x, dict) for x in after):
            return list(range(len(before)))
        before = [self._with_new_names(item) for item in before]
        unused: dict[str, list[int]] = {}
        for number, item in enumerate(before):
            unused.setdefault(_spelt(item), []).append(number)
        order: list[int | None] = []
        for item in after:
            alike = unused.get(_spelt(item))
            order.append(alike.pop(0) if alike else None)
        pairs = [
            (-_likeness(before[old], after[new]), abs(old - new), old, new)
            for numbers in unused.values()
            for old in numbers
            for new in range(len(after))
            if order[new] is None
        ]
        for unlike, _, old, new in sorted(pairs):
            if unlike and order[new] is None and old not in order:
                order[new] = old
        return order

    def _with_new_names(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {
                key: x if key == "type" else self._with_new_names(x) for key, x in value.items()
            }
        if isinstance(value, list):
            return [self._with_new_names(x) for x in value]
        return self._renamed.get(value, value) if isinstance(value, str) else value


def _likeness(old: Any, new: Any) -> int:
    """Count the keys in which two tables agree, if they are of one type."""
    if not (isinstance(old, dict) and isinstance(new, dict)) or old.get("type") != new.get("type"):
        return 0
    same = [key for key, value in old.items() if key != "type" and _is_same(value, new.get(key))]
    return len(same)


def _kind(value: Any) -> type:
    return dict if isinstance(value, dict) else type(value)


def _is_same(one: Any, other: Any) -> bool:
    """Compare as TOML has them: 1 is 1.0, but −0.0 is not 0.0."""
    return bool(one == other) and _spelt(one) == _spelt(other)


def _spelt(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{key!r}={_spelt(value[key])}" for key in sorted(value)) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_spelt, value)) + "]"
    return repr(float(value) if type(value) is int else value)
