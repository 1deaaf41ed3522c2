"""Saving over a file that a person has written comments in."""

from __future__ import annotations

import tomllib
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from assur._modelfile.text import comments_in


def with_comments(old: str, new: str) -> str:
    """Return the old text with only those values changed that differ, so its comments stay."""
    if not comments_in(old):
        return new
    try:
        document, wanted = tomlkit.parse(old), tomllib.loads(new)
        _update(document, tomlkit.parse(new))
        if tomllib.loads(merged := document.as_string()) == wanted:
            return merged
    except (TOMLKitError, ValueError):
        pass
    return new


def lost_comments(old: str, new: str) -> list[str]:
    kept = set(comments_in(new))
    return [comment for comment in comments_in(old) if comment not in kept]


def _update(old: Any, new: Any) -> None:
    for key in [key for key in old if key not in new]:
        del old[key]
    for key, value in new.items():
        if key in old and old[key] == value:
            continue
        if isinstance(old.get(key), dict) and isinstance(value, dict):
            _update(old[key], value)
        elif isinstance(old.get(key), AoT) and isinstance(value, AoT):
            del old[key][len(value) :]
            for mine, theirs in zip(old[key], value, strict=False):
                _update(mine, theirs)
            old[key].extend(value[len(old[key]) :])
        else:
            old[key] = value
