"""Units, as a column's heading states them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from assur._errors import ModelError
from assur._files.columns import plain

ANGLES = {"rad": 1.0, "deg": math.pi / 180, "rev": 2 * math.pi}
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
TIMES = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
_SPELLINGS = {
    "rad": "radian radians",
    "deg": "° º degree degrees degs grd",
    "rev": "revs turn turns revolutions",
    "m": "metre metres meter meters",
    "mm": "millimetres millimeters",
    "in": "inch inches",
    "s": "sec secs second seconds",
    "ms": "msec millis millisecond milliseconds",
    "us": "μs microseconds",
    "min": "minute minutes",
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def stated(headings: Sequence[str], known: Mapping[str, float]) -> str | None:
    """Return the unit that the headings state, if it is one of `known`; "?" for any other."""
    texts = [plain(heading) for heading in headings]
    bracketed = [x.strip() for text in texts for x in re.findall(r"[\[(]([^\])]*)[\])]", text)]
    # Else a unit ends the name, as in "angle_deg" or "t / ms", or stands in a row of its own.
    last = [re.split(r"[\s_/,]+|(?=°)", text)[-1] for text in texts]
    last = [
        word for i, word in enumerate(last) if i or word != texts[0] or len(word) > 1 or word == "°"
    ]
    for words in (bracketed, last):
        words = [
            "°" if word.startswith("°") and word not in ("°c", "°f") else word for word in words
        ]
        found = {_UNIT_OF.get(word, word) for word in words} & set(known)
        if len(found) == 1:
            return found.pop()
        if found or (words and words is not last and bracketed):
            return "?"
    return None


def agreed(
    given: str | None, found: str | None, known: Mapping[str, float], who: object
) -> str | None:
    """Return the unit from the argument or the heading, refusing a conflict."""
    if given is None:
        return found if found in known else None
    unit = _UNIT_OF.get(given, given) if isinstance(given, str) else None
    if unit not in known:
        raise ModelError(f"{who}: unit must be one of {', '.join(known)}, not {given!r}.")
    if found in known and found != unit:
        raise ModelError(f'{who}: the heading says {found}, but unit="{given}"; correct one.')
    return unit
