"""A copy of a model's part, with each value of some kind inside it changed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import attrs

T = TypeVar("T")


def rebuilt(part: T, kind: type | tuple[type, ...], change: Callable[[Any], Any]) -> T:
    """Return the part itself if nothing in it changes. Only attrs classes can be looked into."""
    return _rebuilt(part, kind, change)  # type: ignore[no-any-return]


def found_in(part: object, kind: type[T]) -> list[T]:
    """Return each value of some kind inside a part."""
    found: list[T] = []

    def note(value: T) -> T:
        found.append(value)
        return value

    rebuilt(part, kind, note)
    return found


def _rebuilt(part: Any, kind: type | tuple[type, ...], change: Callable[[Any], Any]) -> Any:
    if isinstance(part, kind):
        return change(part)
    if isinstance(part, tuple | list):
        items: Mapping[Any, Any] = dict(enumerate(part))
    elif isinstance(part, Mapping):
        items = part
    elif attrs.has(type(part)):
        items = {x.alias: getattr(part, x.name) for x in attrs.fields(type(part)) if x.init}
    else:
        return part
    new = {key: _rebuilt(x, kind, change) for key, x in items.items()}
    if all(new[key] is x for key, x in items.items()):
        return part
    if isinstance(part, tuple | list):
        return tuple(new.values())
    return new if isinstance(part, Mapping) else type(part)(**new)
