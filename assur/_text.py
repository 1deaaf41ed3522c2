"""Text that a console can take, whatever its code page."""

from __future__ import annotations

import sys
from typing import Any

import pandas as pd

_PLAIN = {"°": " deg", "·": "*", "²": "^2", "→": "->", "×": "x", "−": "-", "…": "...", "±": "+-"}


def printable(text: str) -> str:
    """Return text with a plain spelling for each character that standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for sign, plain in _PLAIN.items():
        if sign in text and not sign.encode(encoding, "ignore"):
            text = text.replace(f"[{sign}]", f"[{plain.strip()}]").replace(sign, plain)
    return text.encode(encoding, "backslashreplace").decode(encoding)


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
