"""The boxes of the page's form. Each knows its value, and how a typed one changes the draft."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from attrs import frozen

from assur._errors import ModelError
from assur._modelfile.draft import Draft
from assur._plane import XY, deg, rpm
from assur._text import rounded

# It may return the part to select next, or a whole new state.
Change = Callable[[Draft, Any], Any]

NONE = "—"
_SHOWN_IN: dict[str, Callable[[float], float]] = {"°": deg, "rpm": rpm}


@frozen(eq=False)
class Field:
    """`kind` is "text", "flag", "choice", "button" or "note"."""

    kind: str
    label: str
    value: Any = None
    change: Change = lambda draft, value: None
    unit: str = ""
    options: Sequence[str] = ()

    def data(self) -> dict[str, Any]:
        return {x: getattr(self, x) for x in ("kind", "label", "value", "unit", "options")}


Sections = Mapping[str, Sequence[Field]]


def text(label: str, value: str, change: Change) -> Field:
    return Field("text", label, value, lambda draft, typed: change(draft, str(typed)))


def number(
    label: str, value: float | None, unit: str, change: Change, *, optional: bool = False
) -> Field:
    """Degrees and turns a minute are for the page alone. An `optional` box may be left empty."""
    convert = _SHOWN_IN.get(unit, float)

    def read(draft: Draft, typed: Any) -> Any:
        if optional and not str(typed).strip():
            return change(draft, None)
        return change(draft, convert(_parsed(str(typed), label)))

    if value is None:
        return Field("text", label, "", read, unit)
    # Written out, since a box that is too narrow would cut an exponent off.
    shown = round(value / convert(1.0), 9) if unit in _SHOWN_IN else value
    return Field("text", label, rounded(shown + 0.0, 9 if abs(shown) > 1e-8 else 3), read, unit)


def pair(
    label: str, value: XY, unit: str, change: Change, rounding: float = 0.0
) -> Iterator[Field]:
    """Yield the boxes of x and y. A value within `rounding` is shown as 0."""
    x, y = (each * (abs(each) > rounding) for each in value)
    yield number(f"{label}x", x, unit, lambda draft, new: change(draft, (new, value[1])))
    yield number(f"{label}y", y, unit, lambda draft, new: change(draft, (value[0], new)))


def _parsed(typed: str, label: str) -> float:
    try:
        if math.isfinite(found := float(typed.replace("−", "-"))) and abs(found) < 1e15:
            return found
    except ValueError:
        pass
    remedy = "with a decimal point and no comma" if "," in typed else "with no unit"
    raise ModelError(f'{label}: type a number, {remedy}, in place of "{typed[:40]}".')


def flag(label: str, value: bool, change: Change) -> Field:
    return Field("flag", label, value, lambda draft, ticked: change(draft, bool(ticked)))


def choice(label: str, value: str, options: Sequence[str], change: Change) -> Field:
    def read(draft: Draft, chosen: Any) -> Any:
        if chosen not in options:
            raise ModelError(f"{label}: choose from {', '.join(options)}.")
        return None if chosen == value else change(draft, chosen)

    return Field("choice", label, value, read, options=[*dict.fromkeys([value, *options])])


def button(label: str, press: Callable[[Draft], Any]) -> Field:
    return Field("button", label, None, lambda draft, _: press(draft))


def note(words: str) -> Field:
    return Field("note", words)
