"""Units, as a column's heading states them."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

from attrs import frozen

from assur._errors import ModelError
from assur._files.columns import plain

ANGLES = {"rad": 1.0, "deg": math.pi / 180, "rev": 2 * math.pi}
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
POSITIONS = ANGLES | LENGTHS
TIMES = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_SPELLINGS = {
    "rad": "radian radians",
    "deg": "° º degree degrees degs grd",
    "rev": "revs turn turns revolutions",
    "m": "metre metres meter meters",
    "mm": "millimetres millimeters",
    "in": "inch inches",
    "s": "sec secs second seconds",
    "ms": "msec millis millisecond milliseconds",
    "us": "μs usec microseconds",
    "ns": "nsec nanoseconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
}
# Units of load that a model in SI would take wrongly.
NOT_SI = {
    *("kn", "mn", "dan", "kgf", "lbf"),
    *("bar", "kpa", "mpa", "psi"),
    *("knm", "kn·m", "kn m", "nmm", "n·mm", "ncm", "n·cm"),
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


@frozen
class Unit:
    """A unit: a name that `named` reads back, the kind of quantity, and its size in SI or rad."""

    name: str
    kind: str
    size: float = 1.0


def named(text: str) -> Unit:
    """Return the unit of this name; one that cannot be read has the kind "unknown"."""
    name = _UNIT_OF.get(text, text)
    for kind, known in (("angle", ANGLES), ("length", LENGTHS), ("time", TIMES)):
        if name in known:
            return Unit(name, kind, known[name])
    return Unit(text, "unknown")


def stated(headings: Sequence[str], known: Collection[str]) -> str | None:
    """Return the unit that the headings state, if it is one of `known`; "?" for any other."""
    texts = [plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)) for heading in headings]
    # What stands in brackets, or after "/" or "in", is surely meant as a unit.
    marked = [x.strip() for text in texts for x in re.findall(r"[\[(]([^\])]*)[\])]", text)]
    marked = marked or [x[1] for text in texts if (x := re.search(r"(?:/|\bin )\s*(.+)", text))]
    # Else one may end the name, as in "angle_deg", or stand in a row of its own.
    last = [re.split(r"[\s_,-]+|(?=°)", text)[-1] for text in texts]
    if last and last[0] == texts[0] and len(last[0]) == 1 and last[0] != "°":
        last = last[1:]  # a lone letter is a symbol
    words = ["°" if re.match("°[^cf/][^/]*$", word) else word for word in marked or last]
    found = {_UNIT_OF.get(word, word) for word in words} & set(known)
    if len(found) == 1:
        return found.pop()
    own_row = len(texts) > 1 and texts[-1] not in ("time", "t")
    return "?" if found or marked or own_row else None


def agreed(given: str | None, found: str | None, known: Collection[str], who: object) -> str | None:
    """Return the unit from the argument or the heading, refusing a conflict."""
    if given is None:
        return found if found in known else None
    unit = _UNIT_OF.get(given, given) if isinstance(given, str) else None
    if unit not in known:
        raise ModelError(f"{who}: unit must be one of {', '.join(known)}, not {given!r}.")
    if found in known and found != unit:
        raise ModelError(f'{who}: the heading says {found}, but unit="{given}"; correct one.')
    return unit
