"""A curve y(x) from a file, with the units that its headings state."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from assur._files import units
from assur._files.columns import Sheet
from assur._files.units import Unit

Array = NDArray[np.float64]


def read(
    sheet: Sheet, x: str | int | None, y: str | int | None
) -> tuple[Array, Array, Unit | None, Unit | None]:
    """Return x and y as written, in an order in which x does not turn back, and their units."""
    xs, ys = sheet.pick(x, y)
    if (row := disorder(xs.values)) is not None:
        raise sheet.error(xs.lines[row], "x turns back; sort the rows, or name the columns x=, y=.")
    if not xs.headings and [*xs.values[:2], ys.values[0]] == [0, 0, 1]:
        raise sheet.error(xs.lines[0], '"0, 1" looks like column numbers; name the columns.')
    found = units.stated(xs.headings, units.POSITIONS)
    return xs.values, ys.values, units.named(found) if found else None, None


def disorder(x: Array) -> int | None:
    """Return the first row that goes against the direction of those before it."""
    steps = np.sign(np.diff(x))
    back = np.flatnonzero(steps * steps[np.argmax(steps != 0)] < 0) if steps.size else steps
    return int(back[0]) + 1 if back.size else None
