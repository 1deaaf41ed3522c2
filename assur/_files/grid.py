"""A file's cells, each known as a number, a clock time or text.

A million cells have only a few forms, such as "-11.111". Each form is examined once, and all else
is done on arrays.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from enum import IntFlag

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from assur._files import clocks, numerals

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Kind(IntFlag):
    EMPTY = 1
    TEXT = 2
    NUMBER = 4
    CLOCK = 8
    FORMULA = 16
    SPOILT = 32
    REMARK = 64
    FILLED = TEXT | NUMBER | CLOCK | FORMULA | SPOILT
    VALUE = NUMBER | FORMULA
    MEANT = VALUE | SPOILT


_KINDS = {
    Kind.NUMBER: numerals.NUMBER,
    Kind.CLOCK: clocks.STAMP,
    Kind.FORMULA: re.compile("=[^=].*"),
    Kind.SPOILT: numerals.SPOILT,
}
_REMARK = re.compile(r"(#|//|%)(?![A-Z/0]+[!?]|N/A)")


class Grid:
    """Rows of trimmed text, from all their cells in order and each row's line and length."""

    def __init__(self, cells: list[str], lines: ArrayLike, lengths: ArrayLike) -> None:
        self.lines, self._lengths = np.array(lines, np.intp), np.array(lengths, np.intp)
        self._starts = np.cumsum(self._lengths) - self._lengths
        # A last, empty cell stands for all those beyond the end of a row.
        cells = [*map(str.strip, cells), ""]
        self._cells = np.array(cells, object)
        self._forms, self.forms = _forms(cells)
        self._kinds = np.array([_kind(form) for form in self.forms], np.uint8)[self._forms]

    @classmethod
    def of(cls, rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
        """Return the grid of rows given as their line and their cells."""
        cells: list[str] = []
        lines, lengths = [], []
        for line, row in rows:
            if row:
                cells += row
                lines.append(line)
                lengths.append(len(row))
        return cls(cells, lines, lengths)

    def row(self, row: int) -> list[str]:
        cells = list(self._cells[self._starts[row] :][: self._lengths[row]])
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def cells(self, rows: Indices, column: int) -> NDArray[np.object_]:
        return self._cells[self._at(rows, column)]

    def form_of(self, rows: Indices, column: int) -> Indices:
        """Return each cell's place in `forms`."""
        return self._forms[self._at(rows, column)]

    def has(self, kind: Kind, rows: Indices, column: int) -> Mask:
        return np.asarray(self._kinds[self._at(rows, column)] & kind.value != 0)

    def count(self, kind: Kind) -> Indices:
        """Return how many cells of a kind each row has."""
        return np.add.reduceat(self._kinds & kind.value != 0, self._starts, dtype=np.intp)

    def places(self, kind: Kind, rows: Indices) -> tuple[Indices, Indices]:
        """Return the row and the column of each cell of a kind in these rows."""
        lengths = self._lengths[rows]
        row = np.repeat(rows, lengths)
        column = np.arange(len(row)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        found = self._kinds[self._starts[row] + column] & kind.value != 0
        return row[found], column[found]

    def columns(self, kind: Kind, rows: Indices) -> list[int]:
        """Return the columns that have a cell of a kind in these rows."""
        return [int(c) for c in np.flatnonzero(np.bincount(self.places(kind, rows)[1]))]

    def data(self) -> Mask:
        """Tell the rows with two numbers or, where those are rarer, with a time and a number."""
        is_kept = ~self.has(Kind.REMARK, np.arange(len(self.lines)), 0)
        values = self.count(Kind.VALUE) * is_kept
        timed = (values == 1) & (self.count(Kind.CLOCK) > 0)
        return np.asarray((values > 1) | timed & (timed.sum() > (values > 1).sum()))

    def _at(self, rows: Indices, column: int) -> Indices:
        return np.where(column < self._lengths[rows], self._starts[rows] + column, -1)


def _forms(cells: list[str]) -> tuple[Indices, list[str]]:
    """Return each cell's form, in which every digit but a leading zero is 1, and those forms."""
    text = np.frombuffer(bytearray("\0".join(cells), "utf-8", "replace"), np.uint8)
    is_digit = (text >= ord("0")) & (text <= ord("9"))
    text[is_digit & ((text != ord("0")) | np.roll(is_digit, 1))] = ord("1")
    codes, forms = pd.factorize(np.array(text.tobytes().decode().split("\0"), object))
    return codes, list(forms)


def _kind(form: str) -> int:
    kind = next((kind for kind, x in _KINDS.items() if x.fullmatch(form)), Kind.TEXT)
    # The 0 of "#DIV/0!" leads, so it is in the form.
    return (kind if form else Kind.EMPTY).value | (Kind.REMARK.value if _REMARK.match(form) else 0)
