"""Finding two columns of numbers among titles, headings, units and notes."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from assur._errors import ModelError, suggestion
from assur._files.cells import Row, read_rows
from assur._files.numerals import is_meant_as_number, is_number, readings

_COUNTERS = {"", "#", "no", "no.", "nr", "nr.", "row", "index", "id", "unnamed: 0"}


@frozen(eq=False)
class Column:
    """A column's numbers, the line of each, and the headings above it, name before unit."""

    values: NDArray[np.float64]
    lines: list[int]
    headings: list[str]


def plain(heading: str) -> str:
    """Return a heading in lower case with single spaces."""
    return " ".join(unicodedata.normalize("NFC", heading).casefold().lstrip("#").split())


class Sheet:
    """The table in a file: from the first row with two numbers to the last with any."""

    def __init__(
        self,
        path: str | PathLike[str],
        sheet: str | None,
        encoding: str | None,
        decimal: str | None,
    ) -> None:
        if not isinstance(path, str | PathLike):
            raise ModelError(f"The path must be text or a Path, not {type(path).__name__}.")
        if decimal not in (None, ".", ","):
            raise ModelError(f'decimal must be "." or ",", not {decimal!r}.')
        self.path, self._decimal = Path(path), decimal
        rows, self._delimiter = read_rows(self.path, sheet, encoding)
        filled = [i for i, row in enumerate(rows) if row.numbers() >= 2 and not _is_remark(row)]
        if not filled:
            raise ModelError(
                f"{self.path} has no row with two numbers. It needs two columns of plain numbers, "
                "with any units in the heading."
            )
        first = filled[0]
        # Facts about the run may stand above the heading, and may hold numbers too.
        for i in range(first, min(filled[len(filled) // 2], 50)):
            if _is_heading(rows[i]) and all(not is_number(row[0]) for row in rows[first:i]):
                first = next(k for k in filled if k > i)
        self._above = rows[:first]
        self._rows = [row for row in rows[first:] if not _is_remark(row)]
        while not any(map(is_meant_as_number, self._rows[-1].cells)):
            self._rows.pop()
        self._width = max(len(row.cells) for row in self._rows)
        self._head = self._heading_rows()
        self._check_widths()

    def error(self, line: int, cause: str) -> ModelError:
        return ModelError(f"{self.path}, {'line' if self._delimiter else 'row'} {line}: {cause}")

    def headings(self, column: int) -> list[str]:
        return [str(row[column]) for row in self._head if row[column] != ""]

    def named(self, names: Sequence[str]) -> list[int]:
        """Return the columns that have one of these names, with or without its unit."""
        wanted = {plain(name) for name in names}
        for unit in ("$^", r"\s*([\[(/].*|\bin \S+)$"):
            found = [
                column
                for column in range(self._width)
                if wanted & {re.sub(unit, "", plain(x)) for x in self.headings(column)}
            ]
            if found:
                return found
        return []

    def pick(self, *wanted: str | int | None) -> list[Column]:
        """Return columns by name or by number from 0; for None, the next numeric one."""
        chosen = [None if each is None else self._find(each) for each in wanted]
        spare = [c for c in self._numeric() if c not in chosen]
        if (
            None in chosen
            and not self._head
            and len(spare) > len(self._rows) < 4
            and len(spare) > 2
        ):
            raise self.error(self._rows[0].line, "the table seems to run across; transpose it.")
        if chosen.count(None) > len(spare):
            raise self.error(self._rows[0].line, "there are too few columns of numbers.")
        columns = [spare.pop(0) if each is None else each for each in chosen]
        if len(set(columns)) < len(columns):
            raise ModelError(f"{self.path}: the same column is asked for twice; name two.")
        # A spoilt first row of data must not pass for a title.
        after = self._head[-1].line if self._head else 0
        strays = [r for r in self._above if r.line > after and not _is_remark(r)]
        rows = [r for r in strays if any(is_number(r[c]) for c in columns)] + self._rows
        mark = self._decimal_mark(columns)
        return [
            Column(
                np.array([self._number(row, c, mark) for row in rows]),
                [row.line for row in rows],
                self.headings(c),
            )
            for c in columns
        ]

    def _heading_rows(self) -> list[Row]:
        """Return the rows of names and units nearest above the numbers."""
        used = [c for c in range(self._width) if any(is_number(row[c]) for row in self._rows[:50])]
        found: list[Row] = []
        for row in reversed(self._above):
            if self._delimiter == " ":
                row = Row(row.line, row.cells[1:]) if row[0] == "#" else row
            fits = (
                len(row.cells) == self._width
                if self._delimiter == " "
                else len(row.cells) > used[0] + 1
            )
            unit_alone = (
                len(row.cells) == used[0] + 1 and len(str(row.cells[-1]).split()) == 1 and not found
            )
            if (fits or unit_alone) and not any(is_number(row[c]) for c in used):
                found.insert(0, row)
            elif found:
                break
        return found[-3:]

    def _check_widths(self) -> None:
        """Refuse rows that a comma or a space inside a number has split."""
        if self._delimiter not in (",", " "):
            return
        counts = [
            max(i for i, x in enumerate([0.0, *row.cells]) if is_number(x)) for row in self._rows
        ]
        named = max((len(row.cells) for row in self._head), default=0)
        width = named if named > 1 else min(count for count in counts if count > 1)
        for row, count in zip(self._rows, counts, strict=True):
            if count > width:
                raise self.error(
                    row.line,
                    f"{count} values where {width} are expected. If a decimal or thousands mark "
                    "has split a number, save the file with semicolons or tabs.",
                )

    def _numeric(self) -> list[int]:
        found = [c for c in range(self._width) if any(is_meant_as_number(r[c]) for r in self._rows)]
        # Row numbers, as pandas writes them, are no data.
        if len(found) > 2 and self._head and plain(str(self._head[0][found[0]])) in _COUNTERS:
            counted = [readings(row[found[0]]).get(".", math.nan) for row in self._rows]
            if counted[0] in (0, 1) and (np.diff(counted) == 1).all():
                return found[1:]
            if not self.headings(found[0]):
                raise self.error(
                    self._head[0].line,
                    "the first column has no name; name the two to read, as with x= and y=.",
                )
        return found

    def _find(self, wanted: str | int) -> int:
        if isinstance(wanted, int) and 0 <= wanted < self._width:
            return wanted
        found = self.named([wanted]) if isinstance(wanted, str) else []
        if len(found) > 1:
            raise self.error(
                self._head[0].line, f'columns {found} are all "{wanted}"; give a number.'
            )
        if not found:
            names = [x[0] for c in range(self._width) if (x := self.headings(c))]
            raise ModelError(f'{self.path} has no column "{wanted}"; {suggestion(wanted, names)}')
        return found[0]

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        """Return the mark that the file's own numbers prove, refusing to guess at 1,234."""
        if self._decimal:
            return self._decimal
        doubtful = None
        for scope in (columns, range(self._width)):
            for row in self._rows:
                for column in scope:
                    found = readings(row[column])
                    if len(found) == 1:
                        return next(iter(found))
                    if not doubtful and column in columns and len(set(found.values())) > 1:
                        doubtful = row.line, str(row[column])
            if not doubtful:
                return "."
        assert doubtful
        line, cell = doubtful
        if "." in cell and self._delimiter in (",", " "):
            return "."
        raise self.error(
            line, f'"{cell}" could be about one or about a thousand; give decimal="." or ",".'
        )

    def _number(self, row: Row, column: int, mark: str) -> float:
        cell = row[column]
        found = readings(cell)
        if math.isfinite(found.get(mark, math.nan)):
            return found[mark]
        name = "".join(f' ("{x}")' for x in self.headings(column)[:1])
        if cell == "":
            cause = "is empty; fill it in or remove the row"
        elif found and mark not in found:
            cause = f'has "{cell}", but the decimal mark is "{mark}"; use one mark throughout'
        elif str(cell).startswith("="):
            cause = "has a formula with no value; open the workbook and save it again"
        else:
            cause = f'has "{str(cell)[:40]}", which is no plain number; correct or remove the row'
        raise self.error(row.line, f"column {column + 1}{name} {cause}.")


def _is_remark(row: Row) -> bool:
    return bool(re.match(r"(#|//|%)(?![A-Z/0]+[!?]|N/A)", str(row[0])))


def _is_heading(row: Row) -> bool:
    return len(row.cells) > 1 and not any(map(is_meant_as_number, row.cells))
