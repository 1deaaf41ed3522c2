"""A file's tables, and the numbers in their columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import frozen
from numpy.typing import NDArray

from assur._errors import ModelError, suggestion
from assur._files import blocks, clocks, numerals, text, workbook
from assur._files.blocks import Block
from assur._files.grid import Grid, Indices, Kind
from assur._files.headings import plain

MAX_BYTES = 20_000_000

Wanted = str | int | None


@frozen(eq=False)
class Column:
    """A column's numbers, the line of each, and the headings above it, name before unit."""

    values: NDArray[np.float64]
    lines: Indices
    headings: list[str]
    is_clock: bool


class Sheet:
    """A text file, or one sheet of a workbook."""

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
        self.path, self.decimal = Path(path), decimal
        self.grid, self.delimiter = _load(self.path, sheet, encoding)
        self._blocks = blocks.find(self.grid, self.delimiter == " ")
        if not self._blocks:
            raise ModelError(
                f"{self.path} has no row with two numbers. It needs two columns of plain numbers, "
                "with any units in the heading."
            )

    def error(self, line: int, cause: str) -> ModelError:
        return ModelError(f"{self.path}, {'line' if self.delimiter else 'row'} {line}: {cause}")

    def table(self, *wanted: Wanted) -> Columns:
        """Return the table that has the columns named, or else the only one."""
        names = [each for each in wanted if isinstance(each, str)]
        found = self._blocks
        for name in names:
            known = [x for block in found for row in block.head[:1] for x in row if x]
            if not (found := [block for block in found if block.named(name)]):
                raise ModelError(f'{self.path} has no column "{name}"; {suggestion(name, known)}')
        longest = max(reversed(found), key=lambda block: len(block.rows))
        tables = [
            block
            for block in found
            if block is longest
            or block.head == longest.head
            or not blocks.is_summary(self.grid, block)
        ]
        for block in found:
            if block.cut and (block is longest or block.cut == longest.line):
                raise self.error(block.cut, "text interrupts the numbers; remove the row.")
        if len(tables) > 1:
            raise self.error(
                tables[1].line,
                f"a second table starts, after that at {tables[0].line}; name columns that only "
                "one of them has, or give each a file of its own.",
            )
        return Columns(self, longest)


class Columns:
    """The columns of one table, by their numbers from 0."""

    def __init__(self, sheet: Sheet, block: Block) -> None:
        self._sheet, self._grid, self._block, self._rows = sheet, sheet.grid, block, block.rows
        self.headings, self.named, self.is_headed = block.headings, block.named, bool(block.head)
        self.error = partial(sheet.error, block.line)
        self.clocks = [
            c for c in block.used if self._grid.has(Kind.CLOCK, self._rows, c).mean() > 0.5
        ]
        self.numeric = [
            c for c in self._grid.columns(Kind.MEANT, self._rows) if c not in self.clocks
        ]
        if sheet.delimiter in (",", " "):
            self._check_widths()

    def __len__(self) -> int:
        return len(self._rows)

    def find(self, wanted: Wanted) -> int | None:
        """Return the column of a name or number."""
        if wanted is None:
            return None
        if isinstance(wanted, int) and 0 <= wanted <= max(self.numeric + self.clocks):
            return wanted
        found = self.named(wanted) if isinstance(wanted, str) else []
        if len(found) > 1:
            raise self.error(f'columns {found} are all "{wanted}"; give a number.')
        if not found:
            raise self.error(f'there is no column "{wanted}"; give a name, or a number from 0.')
        return found[0]

    def varies(self, column: int) -> bool:
        return len(set(self._grid.cells(self._rows[:2], column))) > 1

    def glance(self, column: int) -> NDArray[np.float64]:
        """Return a column's first numbers, leniently, to judge what it holds."""
        found = map(numerals.readings, self._grid.cells(self._rows[:200], column))
        values = np.array([min(each.values(), key=abs) for each in found if each])
        return np.extract(np.isfinite(values), values)

    def read(self, *columns: int) -> list[Column]:
        if len(set(columns)) < len(columns):
            raise ModelError(f"{self._sheet.path}: the same column is asked for twice; name two.")
        # A spoilt first row of data must not pass for a title.
        strays = self._block.strays
        kinds = {c: Kind.CLOCK if c in self.clocks else Kind.VALUE for c in columns}
        is_data = np.any([self._grid.has(kind, strays, c) for c, kind in kinds.items()], axis=0)
        rows = np.append(strays[is_data], self._rows)
        mark = self._sheet.decimal or self._decimal_mark(columns)
        return [
            Column(
                self._times(rows, c) if c in self.clocks else self._numbers(rows, c, mark),
                self._grid.lines[rows],
                self.headings(c) + self._unit_beside(rows, c),
                c in self.clocks,
            )
            for c in columns
        ]

    def _unit_beside(self, rows: Indices, column: int) -> list[str]:
        """Return, as a heading, the unit that a column headed "Unit" gives on each row."""
        if not any(re.match("unit|einheit", plain(x)) for x in self.headings(column + 1)[:1]):
            return []
        cells = self._grid.cells(rows, column + 1)
        if (differs := (cells != cells[0]) & (cells != "")).any():
            raise self._refusal(rows[differs.argmax()], column + 1, "is another unit; keep to one")
        return [f"[{cells[0]}]"] if cells[0] else []

    def _check_widths(self) -> None:
        """Refuse rows that a comma or a space inside a number has split."""
        rows, columns = self._grid.places(Kind.VALUE, self._rows)
        is_last = np.append(np.diff(rows) > 0, True)
        rows, counts = rows[is_last], columns[is_last] + 1
        named = max(map(len, self._block.head), default=0)
        width = named if named > 1 else counts[counts > 1].min(initial=max(counts))
        if (over := np.flatnonzero(counts > width)).size:
            raise self._sheet.error(
                self._grid.lines[rows[over[0]]],
                f"{counts[over[0]]} values where {width} are expected. If a decimal or thousands "
                "mark has split a number, save the file with semicolons or tabs.",
            )

    def _readings(self, rows: Indices, column: int) -> dict[int, dict[str, float]]:
        """Return the readings of each form in a column, by the first row that has that form."""
        forms = pd.Series(self._grid.form_of(rows, column), rows).drop_duplicates()
        found = (numerals.readings(self._grid.forms[form]) for form in forms)
        return dict(zip(forms.index, found, strict=True))

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        """Return the mark that the file's own numbers prove, refusing to guess at 1,234."""
        doubtful: list[tuple[int, int]] = []
        for scope in (columns, self.numeric):
            cells = {(r, c): x for c in scope for r, x in self._readings(self._rows, c).items()}
            if proofs := [place for place, found in cells.items() if len(found) == 1]:
                return next(iter(cells[min(proofs)]))
            doubtful = doubtful or [x for x, found in cells.items() if len({*found.values()}) > 1]
            if not doubtful:
                return "."
        row, column = min(doubtful)
        cell = self._grid.row(row)[column]
        if "." in cell and self._sheet.delimiter in (",", " "):
            return "."
        raise self._sheet.error(
            self._grid.lines[row],
            f'"{cell}" could be about one or about a thousand; give decimal="." or ",".',
        )

    def _numbers(self, rows: Indices, column: int, mark: str) -> NDArray[np.float64]:
        no_number = "is no plain number; correct or remove the row"
        for row, found in self._readings(rows, column).items():
            if mark not in found:
                other_mark = f'lacks the decimal mark "{mark}"; use one mark throughout'
                raise self._refusal(row, column, other_mark if found else no_number)
        values = numerals.values(self._grid.cells(rows, column).tolist(), mark)
        if not (is_finite := np.isfinite(values)).all():
            raise self._refusal(rows[is_finite.argmin()], column, no_number)
        return values

    def _times(self, rows: Indices, column: int) -> NDArray[np.float64]:
        """Return the seconds of a clock column, or of a date and a clock side by side."""
        grid, pair = self._grid, [column]
        firsts = {c: grid.cells(self._rows[:1], c)[0] for c in self.clocks}
        for a, b in ((column - 1, column), (column, column + 1), (column + 1, column)):
            if {a, b} <= {*firsts} and clocks.are_date_and_clock(firsts[a], firsts[b]):
                pair = [a, b]
                break
        for c in pair:
            if not (is_clock := grid.has(Kind.CLOCK, rows, c)).all():
                raise self._refusal(rows[is_clock.argmin()], c, "is no time; correct the row")
        return clocks.seconds(
            [(grid.cells(rows, c), grid.form_of(rows, c)) for c in pair],
            plain(" ".join(x for c in pair for x in self.headings(c))),
            lambda i, cause: self._refusal(rows[i], pair[0], cause),
        )

    def _refusal(self, row: int, column: int, cause: str) -> ModelError:
        cell = self._grid.cells(np.array([row]), column)[0]
        name = "".join(f' ("{x}")' for x in self.headings(column)[:1])
        if cell == "":
            cause = "is empty; fill it in or remove the row"
        elif cell.startswith("="):
            cause = "has a formula with no value; open the file in a spreadsheet and save it again"
        else:
            cause = f'has "{cell[:40]}", which {cause}'
        return self._sheet.error(self._grid.lines[row], f"column {column + 1}{name} {cause}.")


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}; check the path.") from error
    if len(content) > MAX_BYTES:
        raise ModelError(f"{path} is over the limit of {MAX_BYTES // 10**6} MB; thin it out.")
    return content


def _load(path: Path, sheet: str | None, encoding: str | None) -> tuple[Grid, str | None]:
    """Return a file's cells and its delimiter, which is None for a workbook."""
    content = content_of(path)
    if content.startswith(b"PK\x03\x04"):
        return workbook.read(path, content, sheet), None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(f"{path} is an old or encrypted workbook; save it as xlsx or CSV.")
    if sheet is not None:
        raise ModelError(f"{path} is a text file and has no sheets; leave out sheet=.")
    return text.read(path, content, encoding)
