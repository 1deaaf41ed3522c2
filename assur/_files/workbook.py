"""From an xlsx workbook to rows of cells."""

from __future__ import annotations

import datetime as dt
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from assur._errors import ModelError, needs, suggestion
from assur._files.grid import Grid
from assur._files.numerals import unmarked

_MAX_UNPACKED = 200_000_000
# Cells with only a format or a formula that gave "", and then the rows that these leave empty.
_BLANKS = (
    re.compile(rb'<(?:\w+:)?c r="[^>]*+(?:(?<=/)>|></(?:\w+:)?c>)'),
    re.compile(rb'<c r="[^>]*t="str"[^>]*><f[^>]*+>(?:[^<]*</f>)?<v(?: ?/>|></v>)</c>'),
    re.compile(rb'<(?:\w+:)?row r="[^>]*+(?:(?<=/)>|></(?:\w+:)?row>)'),
)

Cells = dict[tuple[int, int], Any]


def read(path: Path, content: bytes, sheet: str | None) -> Grid:
    """Return the cells of the sheet named, or else of the only one with a table."""
    with needs("openpyxl", "xlsx", "Reading a workbook"):
        import openpyxl
    try:
        parts = _parts(content)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True)
        pages = {
            page.title: _cells(page)
            for page in book.worksheets
            if sheet is None or page.title.casefold() == sheet.casefold()
        }
        if any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts.values()):
            typed = openpyxl.load_workbook(packed, read_only=True)
            is_stale = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
            for title, cells in pages.items():
                _show_formulas(cells, _cells(typed[title]), is_stale)
    except Exception as error:
        raise ModelError(f"{path} cannot be read as xlsx ({error}); save it as CSV.") from error
    if not pages:
        raise ModelError(f'{path} has no sheet "{sheet}"; {suggestion(sheet, book.sheetnames)}')
    grids = {title: _grid(cells) for title, cells in pages.items()}
    filled = [title for title, grid in grids.items() if grid.data().sum() >= 2]
    if len(filled) > 1:
        raise ModelError(f"{path} has tables on the sheets {filled}; choose one with sheet=.")
    return grids[filled[0]] if filled else next(iter(grids.values()))


def _parts(content: bytes) -> dict[str, bytes]:
    """Return a workbook's files without blank cells, for openpyxl pads each row out to its last."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise ValueError(f"it unpacks to over {_MAX_UNPACKED // 10**6} MB")
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name in parts:
        for blank in _BLANKS if "worksheets/" in name else ():
            parts[name] = blank.sub(b"", parts[name])
    return parts


def _cells(page: Any) -> Cells:
    page.reset_dimensions()  # some programs state them wrongly
    return {
        (row, column): value
        for row, values in enumerate(page.values, 1)
        for column, value in enumerate(values, 1)
        if value is not None
    }


def _show_formulas(cells: Cells, typed: Cells, is_stale: bool) -> None:
    """Put in the formulas that were never calculated, lest they pass for empty cells or zeros."""
    from openpyxl.utils import range_boundaries

    last_row, last_column = (max((place[i] for place in typed), default=0) for i in (0, 1))
    formulas = {place for place, value in typed.items() if str(value).startswith("=")}
    for place, value in typed.items():
        # An array formula is written only in the first cell of its range.
        if hasattr(value, "ref"):
            _, _, right, bottom = range_boundaries(value.ref)
            rows = range(place[0], min(bottom or last_row, last_row + 1) + 1)
            columns = range(place[1], min(right or last_column, last_column + 1) + 1)
            formulas |= {(row, column) for row in rows for column in columns}
    # Some programs store 0 for every formula, and leave it to Excel to calculate them.
    are_zeros = is_stale and not any(cells.get(place) for place in formulas)
    cells.update({place: "=?" for place in formulas if are_zeros or place not in cells})


def _grid(cells: Cells) -> Grid:
    rows: dict[int, list[str]] = {}
    for (row, column), value in sorted(cells.items()):
        texts = rows.setdefault(row, [])
        texts += [""] * (column - 1 - len(texts)) + [_text(value)]
    return Grid.of(rows.items())


def _text(value: Any) -> str:
    if isinstance(value, float):
        return unmarked(value)
    # A clock that has run past midnight comes as one of the calendar's first days.
    if isinstance(value, dt.datetime) and value < dt.datetime(1900, 2, 28):
        value -= dt.datetime(1899, 12, 31)
    return str(value).replace("\u200b", "")
