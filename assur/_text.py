"""Text that a console can take, whatever its code page."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
import pandas as pd

_PLAIN = {"°": " deg", "·": "*", "²": "^2", "→": "->", "×": "x", "−": "-", "…": "...", "±": "+-"}


def printable(text: str) -> str:
    """Return text with a plain spelling for each character that standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for sign, plain in _PLAIN.items():
        if sign in text and not sign.encode(encoding, "ignore"):
            text = text.replace(f"[{sign}]", f"[{plain.strip()}]").replace(sign, plain)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def rounded(value: float, digits: int) -> str:
    """Return so many digits, written out as far as a reader can count the zeros."""
    if not 1e-8 <= abs(value) < 1e13:
        return f"{value + 0.0:.{digits}g}".replace("nan", "NaN")
    return np.format_float_positional(value, digits, unique=False, fractional=False, trim="-")


class Labelled(pd.DataFrame):
    """A frame that holds units as text, and still prints anywhere."""

    @property
    def _constructor(self) -> Any:
        return Labelled

    @property
    def _constructor_sliced(self) -> Any:
        return _LabelledSeries

    def __repr__(self) -> str:
        return printable(super().__repr__())


class _LabelledSeries(pd.Series):
    @property
    def _constructor(self) -> Any:
        return _LabelledSeries

    def __repr__(self) -> str:
        return printable(super().__repr__())
