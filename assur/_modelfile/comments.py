"""Saving over a file that a person has written comments in."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from assur._modelfile.text import comments_in

_STRAYS = "# These comments stood by parts that are gone:"
# A table's heading, with the comments right above it. A group or a load keeps its own tables.
_HEADING = re.compile(
    r"^(?P<above>(?:[ \t]*#.*\n)*)"
    r"(?P<heading>[ \t]*(?:\[\[(?P<kind>groups|loads)\]\]|\[(?!groups\.|loads\.)[a-z].*\]).*\n)",
    re.M,
)
# To tomlkit, comments above a heading end the table before. So they go below it meanwhile.
_MARK = "#\ue000"
_MARKED = re.compile(f"^(.*\\n)((?:{_MARK}.*\\n)+)", re.M)


def with_comments(old: str, new: str) -> str:
    """Return the old text with only those values changed that differ. No comment is lost."""
    if not (comments := comments_in(old)):
        return new
    with suppress(TOMLKitError, ValueError):
        wanted = tomllib.loads(new)
        document = tomlkit.parse(_rearranged(old, wanted))
        _update(document, tomlkit.parse(new))
        merged = _MARKED.sub(lambda x: x[2].replace(_MARK, "") + x[1], document.as_string())
        if tomllib.loads(merged) == wanted:
            new = merged
    strays = Counter(comments) - Counter([*comments_in(new), _STRAYS])
    return "\n".join([new, _STRAYS, *strays.elements(), ""]) if strays else new


def _rearranged(old: str, wanted: dict[str, Any]) -> str:
    """Return the old text with its groups and loads in the new order, less tables that are gone."""
    found = list(_HEADING.finditer(old := old.rstrip("\n") + "\n"))
    ends = [*(x.start() for x in found[1:]), len(old)]
    blocks = [
        (x["kind"], x["heading"], _lowered(x) + old[x.end() : end])
        for x, end in zip(found, ends, strict=False)
    ]
    kept, done = [old[: found[0].start()] if found else old], set[str]()
    for kind, heading, text in blocks:
        if not kind:
            kept += [text] * _holds(wanted, tomllib.loads(heading))
        elif kind not in done:
            kept += _matched([x for of, _, x in blocks if of == kind], wanted.get(kind, []), kind)
            done.add(kind)
    return "".join(kept)


def _lowered(found: re.Match[str]) -> str:
    return found["heading"] + "".join(_MARK + x for x in re.findall(".*\n", found["above"]))


def _holds(tables: Any, heading: dict[str, Any]) -> bool:
    return all(key in tables and _holds(tables[key], inner) for key, inner in heading.items())


def _matched(texts: list[str], wanted: list[dict[str, Any]], kind: str) -> list[str]:
    """Return for each wanted table the old one most like it: of its type, and mostly its names."""
    olds = [tomllib.loads(text)[kind][0] for text in texts]

    def likeness(old: dict[str, Any], new: dict[str, Any]) -> int:
        same = [key for key, x in old.items() if new.get(key) == x]
        return len(same) * ("type" in same and 2 * len(same) >= len(old))

    pairs = [(-likeness(x, y), i, j) for i, x in enumerate(olds) for j, y in enumerate(wanted)]
    chosen: dict[int, int] = {}
    for score, i, j in sorted(pairs):
        if score and j not in chosen and i not in chosen.values():
            chosen[j] = i
    return [texts[chosen[j]] if j in chosen else f"[[{kind}]]\n\n" for j in range(len(wanted))]


def _update(old: Any, new: Any) -> None:
    for key in [key for key in old if key not in new]:
        del old[key]
    for key, value in new.items():
        if key in old and old[key] == value:
            continue
        if isinstance(old.get(key), dict) and isinstance(value, dict):
            _update(old[key], value)
        elif isinstance(old.get(key), AoT) and isinstance(value, AoT):
            for mine, theirs in zip(old[key], value, strict=True):
                _update(mine, theirs)
        else:
            old[key] = value
