"""From a text file or a workbook to rows of cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from attrs import frozen

from assur._errors import ModelError, needs, suggestion
from assur._files.numerals import is_number

MAX_BYTES = 20_000_000
_UNPACKED = 10
_SNIFFED_LINES = 300
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]

Cell = str | float


@frozen
class Row:
    """A line that is not blank. A workbook's numbers are floats; all else is trimmed text."""

    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


def read_rows(path: Path, sheet: str | None, encoding: str | None) -> tuple[list[Row], str | None]:
    """Return a file's rows and its delimiter, which is None for a workbook."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}; check the path.") from error
    if len(content) > MAX_BYTES:
        raise ModelError(f"{path} is over the limit of {MAX_BYTES // 10**6} MB; thin it out.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content, sheet), None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(f"{path} is an old or encrypted workbook; save it as xlsx or CSV.")
    if sheet is not None:
        raise ModelError(f"{path} is a text file and has no sheets; leave out sheet=.")
    text = _decoded(path, content, encoding).replace("\ufeff", "").rstrip("\x1a\0")
    text = re.sub(r"\r*\n|\r", "\n", text)
    try:
        head = "\n".join(text.split("\n", _SNIFFED_LINES)[:_SNIFFED_LINES])
        delimiter = max("\t;|, ", key=lambda each: _fit(_split(head, each)))
        return _split(text, delimiter), delimiter
    except csv.Error as error:
        raise ModelError(f"{path} is not a table ({error}); save it as CSV or xlsx.") from error


def _decoded(path: Path, content: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if encoding is None and max(even, odd) > len(content[:400]) // 4:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise ModelError(f"{path} is not {encoding} text; give the right encoding=.") from error
    # Digits are the same in every Windows code page, so at worst a heading is misspelt.
    return content.decode("cp1252", errors="replace")


def _split(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        # A unit in brackets stays with the name before it.
        word = re.compile(r'"[^"]*"|[\[(][^\])]*[\])]|[^ \t]+(?: +[\[(][^\])]*[\])])?')
        lines = [(i, word.findall(line)) for i, line in enumerate(text.split("\n"), 1)]
        lines = [(i, [cell.strip('"') for cell in cells]) for i, cells in lines]
    else:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        lines = [(reader.line_num, cells) for cells in reader]
    return _rows(lines)


def _rows(lines: list[tuple[int, list[Any]]]) -> list[Row]:
    rows = []
    for line, given in lines:
        cells = [_cell(each) for each in given]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).replace("\u200b", "").strip()


def _fit(rows: list[Row]) -> tuple[int, int]:
    """Rate a delimiter: by the rows of numbers it gives, then by how little else they hold."""
    data = [row for row in rows if row.numbers() >= 2]
    return len(data), -sum(cell != "" and not is_number(cell) for row in data for cell in row.cells)


def _workbook(path: Path, content: bytes, sheet: str | None) -> list[Row]:
    with needs("openpyxl", "xlsx", "Reading a workbook"):
        import openpyxl
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > _UNPACKED * MAX_BYTES:
            raise ValueError(f"it unpacks to over {_UNPACKED * MAX_BYTES // 10**6} MB")
        computed, typed = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only)
            for only in (True, False)
        )
        sheets = {
            page.title: _page(page, typed[page.title])
            for page in computed.worksheets
            if sheet is None or page.title.casefold() == sheet.casefold()
        }
    except Exception as error:
        raise ModelError(f"{path} cannot be read as xlsx ({error}); save it as CSV.") from error
    if not sheets:
        raise ModelError(f'{path} has no sheet "{sheet}"; {suggestion(sheet, computed.sheetnames)}')
    filled = [name for name, rows in sheets.items() if sum(r.numbers() >= 2 for r in rows) >= 2]
    if len(filled) > 1:
        raise ModelError(f"{path} has tables on the sheets {filled}; choose one with sheet=.")
    return sheets[filled[0]] if filled else next(iter(sheets.values()))


def _page(computed: Any, typed: Any) -> list[Row]:
    for page in (computed, typed):
        page.reset_dimensions()  # some programs state them wrongly
    # A formula that was never calculated must show as one, not pass for an empty cell.
    return _rows(
        [
            (line, [b if a is None else a for a, b in zip(shown, written, strict=True)])
            for line, (shown, written) in enumerate(
                zip(computed.values, typed.values, strict=True), 1
            )
        ]
    )
