"""Arrays by position and link, or by position and pair, and what stands for them in a trace."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from assur._elementwise import is_traced
from assur._plane import Scalar

Table = Any


def table(columns: Sequence[Scalar], count: int, kind: type = complex) -> Table:
    for column in filter(is_traced, columns):
        return column.stacked(columns)
    found: Table = np.empty((count, len(columns)), kind)
    for i, column in enumerate(columns):
        found[:, i] = column
    return found


def columns_of(table: Table) -> list[Scalar]:
    return list(table.items[0] if is_traced(table) else table.T)


def viewed(table: Table, kind: type) -> Table:
    """Return complex columns as pairs of real ones, or the other way round."""
    return (table if is_traced(table) else np.ascontiguousarray(table)).view(kind)


def count_of(*values: Scalar) -> int:
    """Return for how many positions some values stand."""
    return 1 if any(map(is_traced, values)) else max(map(np.size, values))
