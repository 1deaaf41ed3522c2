"""Numbers, symbols and sums, as the sheet writes them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from assur._text import rounded
from assur._textbook.notation import Symbol

DIGITS = 5
# No name holds a control character, so these can mark what is set lower or higher.
BELOW, END_BELOW, ABOVE, END_ABOVE = "\1\2\3\4"
_HARD_SPACE = "\xa0"


def number(value: float) -> str:
    return rounded(float(value), DIGITS).replace("-", "−")


def operand(value: float) -> str:
    """Return a number as it can stand after an operator."""
    return f"({number(value)})" if value < 0 else number(value)


def components(value: complex) -> str:
    return f"({number(value.real)},{_HARD_SPACE}{number(value.imag)})"


def amount(value: float, unit: str) -> str:
    return f"{number(value)}{_HARD_SPACE}{unit}"


def direction(value: complex) -> str:
    """Return a vector's angle from the x axis."""
    return f"{np.degrees(np.angle(value)).round(3) % 360:.6g}°"


def vector(value: complex, unit: str) -> str:
    """Return a vector by its components, and by its size and direction."""
    polar = f", or {amount(abs(value), unit)} at {direction(value)}" * bool(value)
    return f"{components(value)}{_HARD_SPACE}{unit}{polar}"


def written(symbol: Symbol) -> str:
    marks = (ABOVE, symbol.above, END_ABOVE), (BELOW, symbol.below, END_BELOW)
    text = symbol.letter + "".join(a + mark + b for a, mark, b in marks if mark)
    return text.replace(" ", _HARD_SPACE)


def sign(letter: str, below: str = "", above: str = "") -> str:
    return written(Symbol(letter, below, above))


def total(terms: Iterable[tuple[float, str]]) -> str:
    """Return a sum of terms, each after its sign."""
    text = "".join(f" {'−' if way < 0 else '+'}{_HARD_SPACE}{term}" for way, term in terms)
    return text[1].replace("+", "") + text[3:] if text else "0"


def sum_of(values: Iterable[float]) -> str:
    return total((x, number(abs(x))) for x in values)


def links(names: Iterable[str]) -> str:
    *others, last = names
    return f"links {', '.join(others)} and {last}" if others else f"link {last}"
