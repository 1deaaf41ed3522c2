"""Driver positions, ranges and events in words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from assur._chain.plan import Plan
from assur._plane import Mask

_MOST_LISTED = 8


def coordinate(plan: Plan, driver: str, value: float) -> str:
    """Return a driver's position, in degrees for a crank."""
    return angle(value) if plan.turns(driver) else length(plan, value)


def angle(value: float) -> str:
    return f"{round(np.degrees(value), 3) + 0.0:.10g}°"


def length(plan: Plan, value: float) -> str:
    """Return a length, with its unit if the mechanism declares one."""
    unit = f" {plan.units.label('length')}" if plan.units.name and np.isfinite(value) else ""
    return f"{0.0 if abs(value) < 1e-12 * plan.size else value:.6g}{unit}"


def where(plan: Plan, positions: Mapping[str, np.ndarray], row: int) -> str:
    """Return the drivers' positions in one row."""
    parts = {name: coordinate(plan, name, each[row]) for name, each in positions.items()}
    if len(parts) > 1:
        return "(" + ", ".join(f'"{name}" at {text}' for name, text in parts.items()) + ")"
    ((name, text),) = parts.items()
    return text if plan.turns(name) else f"travel {text}"


def listing(items: Iterable[str]) -> str:
    """Join a few items, and count the rest."""
    items = list(items)
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def runs(plan: Plan, positions: Mapping[str, np.ndarray], rows: Mask) -> str:
    """Return the marked rows, with neighbours joined into ranges."""
    edges = np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2)
    return listing(
        " to ".join(where(plan, positions, row) for row in dict.fromkeys((first, after - 1)))
        for first, after in edges
    )


def ranges(plan: Plan, driver: str, reach: pd.DataFrame) -> str:
    """Return a sentence on the ranges in which the chain closes."""
    if reach.empty:
        return "It closes at no position: check the lengths, the pivots and the earlier branches."
    spans = listing(
        f"{coordinate(plan, driver, start)} to {coordinate(plan, driver, end)}"
        for start, end in zip(reach["start"], reach["end"], strict=True)
    )
    return f'The chain closes with "{driver}" from {spans}.'
