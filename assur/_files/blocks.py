"""Finding the tables in a file, among titles, headings, units and notes."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import define

from assur._files.grid import Grid, Indices, Kind
from assur._files.headings import as_units, bare, plain
from assur._files.numerals import readings

_SAMPLE = 50


@define(eq=False)
class Block:
    """A table.

    Attributes:
        rows: those of its numbers.
        head: the cells of its rows of names and units.
        strays: rows between the head and the numbers, which may be spoilt ones of the table.
        used: the columns with values in the first rows.
        line: where it starts.
        cut: the line of a row of text after which this table seems to go on.
    """

    rows: Indices
    head: list[list[str]]
    strays: Indices
    used: list[int]
    line: int
    cut: int | None = None

    def headings(self, column: int) -> list[str]:
        rows = [*self.head[:1], *map(as_units, self.head[1:])]
        return [row[column] for row in rows if column < len(row) and row[column]]

    def named(self, name: str) -> list[int]:
        """Return the columns that have this name, with its unit or else without."""
        cells = [(column, cell) for row in self.head for column, cell in enumerate(row) if cell]
        for spelt in (plain, bare):
            if found := {column for column, cell in cells if spelt(cell) == plain(name)}:
                return sorted(found)
        return []


def find(grid: Grid, is_spaced: bool) -> list[Block]:
    """Return the runs of rows with numbers, parted wherever a heading stands between two."""
    every = np.arange(len(grid.lines))
    filled, meant = grid.count(Kind.FILLED), grid.count(Kind.MEANT)
    is_kept = (filled > 0) & ~grid.has(Kind.REMARK, every, 0)
    data = np.flatnonzero(grid.data())
    if not data.size:
        return []
    is_heading = is_kept & (grid.count(Kind.TEXT) > 1) & (meant == 0)
    runs = np.split(data, np.flatnonzero(np.diff(np.cumsum(is_heading)[data])) + 1)
    blocks, start = [], 0
    for run, following in zip(runs, [*(run[0] for run in runs[1:]), len(every)], strict=True):
        used = grid.columns(Kind.VALUE | Kind.CLOCK, run[:_SAMPLE])
        # A spoilt last row must not pass for closing text, nor the next table's title for a row.
        after = every[run[-1] + 1 : following]
        if following < len(every):
            is_joined = grid.lines[after] - after == grid.lines[run[-1]] - run[-1]
            after = after[np.logical_and.accumulate(is_joined & (filled[after] > 0))]
        is_timed = grid.has(Kind.CLOCK, after, used[0]) & (meant[run[-1]] == 1)
        end = max([run[-1], *after[is_kept[after] & ((meant[after] > 0) | is_timed)]]) + 1
        rows, above = every[run[0] : end], every[start : run[0]]
        head = _head(grid, above[filled[above] > 0], run, used, is_spaced)
        strays = above[is_kept[above] & (above > max(head, default=-1))]
        line = int(grid.lines[min(head, default=run[0])])
        blocks.append(Block(rows[is_kept[rows]], list(head.values()), strays, used, line))
        start = end
    return _joined(grid, blocks)


def is_summary(grid: Grid, block: Block) -> bool:
    """Tell facts about a run, one row of them or each after its label, from a table."""
    return len(block.rows) == 1 or not grid.has(Kind.VALUE, block.rows, 0).any()


def _head(
    grid: Grid, above: Indices, data: Indices, used: list[int], is_spaced: bool
) -> dict[int, list[str]]:
    """Return the rows of names and units nearest above the numbers."""
    found: dict[int, list[str]] = {}
    numeric = grid.columns(Kind.VALUE, data[:_SAMPLE])
    first = numeric[0] if len(numeric) > 1 else used[0]
    for row in above[::-1]:
        cells = grid.row(row)
        if is_spaced:
            width = max(len(grid.row(each)) for each in data[:_SAMPLE])
            cells = _regrouped(cells, width)
        fits = len(cells) == width if is_spaced else len(cells) > first + 1
        unit_alone = len(cells) == first + 1 and len(cells[-1].split()) == 1 and not found
        if (fits or unit_alone) and not any(readings(cells[c]) for c in used if c < len(cells)):
            found = {row: cells} | found
        elif found:
            break
        if len(found) == 3:
            break
    return found


def _regrouped(cells: list[str], width: int) -> list[str]:
    """Rejoin names of several words, where each ends with its unit in brackets."""
    cells = cells[1:] if cells[0] == "#" else cells
    names = re.findall(r"\S.*?(?:[\])]|$)", " ".join(cells))
    return names if len(cells) > len(names) == width else cells


def _joined(grid: Grid, blocks: list[Block]) -> list[Block]:
    """Join a table whose heading is repeated on each page, and mark one cut by other text."""
    groups = [[blocks[0]]]
    for before, block in pairwise(blocks):
        goes_on = before.used == block.used and _goes_on(grid, before, block)
        head = groups[-1][0].head
        if goes_on and head and block.head[-1:] == head[-1:] and not block.strays.size:
            groups[-1].append(block)
            continue
        old, new = ({plain(x) for row in each for x in row if x} for each in (head, block.head))
        if goes_on and not old & new and not re.search(r"[\[(]", "".join(new)):
            groups[-1][0].cut = block.line
        groups.append([block])
    for group in groups:
        group[0].rows = np.concatenate([block.rows for block in group])
    return [group[0] for group in groups]


def _goes_on(grid: Grid, before: Block, block: Block) -> bool:
    """Tell whether the first column keeps its direction from one block through the next."""
    ends = grid.cells(np.append(before.rows[[0, -1]], block.rows[[0, -1]]), block.used[0])
    numbers = [min(readings(cell).values(), key=abs, default=None) for cell in ends]
    keys: list[Any] = list(ends if None in numbers else numbers)
    return keys in (sorted(keys), sorted(keys, reverse=True))
