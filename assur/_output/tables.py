"""Every frame as CSV files or one workbook, with flat headers that carry units."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from assur._errors import ModelError, needs
from assur._files.replacing import replacing, replacing_all
from assur._mechanism.door import afresh, solution_of
from assur._result.frames import axis_label, unit_of
from assur._result.result import Result

# A header begins with a word of ours, so that no name can make it a formula.
_HEADERS = {
    "points": "point {} {}",
    "links": "link {} {}",
    "slides": "guide {} link {} {}",
    "reactions": "joint {} on {} {}",
    "drive": "driver {} {}",
    "totals": "{}",
    "loads": "load {} {}",
    "local_reactions": "joint {} on {} {}",
    "contacts": "contact {} {}",
}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384


def _flat(result: Result) -> dict[str, pd.DataFrame]:
    solution = solution_of(result, "An export")
    power = solution.plan.units.label("power")
    first = axis_label(solution, result.drive.index).replace("crank angle [°]", "angle [deg]")
    tables = {}
    for name, header in _HEADERS.items():
        frame = pd.DataFrame(getattr(result, name))
        keys = [key if isinstance(key, tuple) else (key,) for key in frame.columns]
        tables[name] = frame.set_axis(
            [f"{header.format(*key)} [{unit_of(solution, name, key)}]" for key in keys], axis=1
        )
    tables["losses"] = result.losses.rename(
        columns=lambda joint: f"joint {joint} power lost [{power}]"
    )
    tables = {name: frame.rename_axis(first).reset_index() for name, frame in tables.items()}
    tables["summary"] = result.summary.reset_index().rename(columns={"peak_at": f"peak at {first}"})
    units = ", ".join(unit_of(solution, "drive", (x, "position")) for x in solution.plan.drivers)
    tables["events"] = result.events.rename(
        columns={"position": f"position [{units}]", "angle_deg": "angle [deg]", "time": "time [s]"}
    )
    for name in (
        "loads",
        "local_reactions",
        "contacts",
    ):  # last, so that each other sheet keeps its number
        tables[name] = tables.pop(name)
    return tables


def write_csv(result: Result, folder: str | PathLike[str]) -> list[Path]:
    """Write each frame to NAME.csv in a folder, which is made if need be, and return the paths.

    Files are UTF-8 with a byte-order mark, for spreadsheets. A name in a cell that they would take
    for a formula gets an apostrophe before it. A failure leaves existing files as they were.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> [path.name for path in assur.write_csv(result, "tables")][:2]
    ['points.csv', 'links.csv']
    """
    result = afresh(result, "write_csv")
    tables = {Path(folder) / f"{name}.csv": table for name, table in _flat(result).items()}
    Path(folder).mkdir(parents=True, exist_ok=True)
    with replacing_all(list(tables), ".csv") as drafts:
        for draft, table in zip(drafts, tables.values(), strict=True):
            text = {
                str(x): table[x].map(_defused) for x in table if table[x].dtype.kind not in "fiu"
            }
            table.assign(**text).to_csv(draft, index=False, encoding="utf-8-sig")
    return list(tables)


def _defused(cell: Any) -> Any:
    return "'" + cell if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell


def write_xlsx(result: Result, path: str | PathLike[str]) -> Path:
    """Write a workbook with a sheet for each frame. A failure leaves an existing file as it was.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9, steps=12))
    >>> assur.write_xlsx(result, "four_bar.xlsx").name
    'four_bar.xlsx'
    """
    solution, result = solution_of(result, "write_xlsx"), afresh(result, "write_xlsx")
    with needs("openpyxl", "xlsx", "Writing a workbook"):
        from openpyxl import Workbook
        from openpyxl.cell import WriteOnlyCell
        from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
        from openpyxl.styles import Font
        from openpyxl.utils import get_column_letter
    tables = _flat(result) if len(solution.schedule) <= _SHEET_ROWS else {}
    if not tables or any(
        len(x) > _SHEET_ROWS or x.shape[1] > _SHEET_COLUMNS for x in tables.values()
    ):
        raise ModelError(
            f"A sheet holds {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns; use CSV."
        )

    def cell(sheet: Any, value: Any, bold: bool = False) -> Any:
        if not isinstance(value, str | tuple):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        text.data_type, text.font = "s", Font(bold=bold)
        return text

    with replacing(Path(path), ".xlsx") as draft:
        book = Workbook(write_only=True)
        for name, table in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "B2"
            for number, header in enumerate(table.columns, 1):
                sheet.column_dimensions[get_column_letter(number)].width = max(14, len(header) + 3)
            sheet.append([cell(sheet, header, True) for header in table.columns])
            for row in table.itertuples(index=False):
                sheet.append([cell(sheet, value) for value in row])
            sheet.close()  # one left open would complain if the save failed
        book.save(draft)
    return Path(path)
