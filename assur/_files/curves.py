"""A curve y(x) from a file, with the units that its headings state."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from assur._files import choice, headings, units
from assur._files.columns import Column, Sheet
from assur._files.units import Unit

Array = NDArray[np.float64]

# Of the range of x or of y: how far a point picked off a plot may be out.
_SLIP = 0.005


def read(
    sheet: Sheet, x: str | int | None, y: str | int | None
) -> tuple[Array, Array, Unit | None, Unit | None]:
    """Return x and y as written, in an order in which x does not turn back, and their units."""
    xs, ys, of_x, of_y = _columns(sheet, x, y)
    points: tuple[Array, Array] | None = xs.values, ys.values
    if (row := disorder(xs.values)) is not None:
        if (slip := _mistyped(xs.values, ys.values, row)) is not None:
            raise sheet.error(
                xs.lines[slip], "x turns back, at what looks like a slip; correct it."
            )
        # A clock that goes back has been reset; it was not picked off a plot.
        points = None if xs.is_clock else _sorted(xs.values, ys.values)
    if points is None:
        raise sheet.error(
            xs.lines[row or 0],
            "x turns back, and sorting would mix two branches; keep one stroke to a table, or "
            "name the columns x=, y=.",
        )
    return *points, of_x, of_y


def read_loop(
    sheet: Sheet, x: str | int | None, y: str | int | None
) -> tuple[Array, Array, Unit | None, Unit | None]:
    """Return x and y of a closed diagram, as and in the order written, and their units."""
    xs, ys, of_x, of_y = _columns(sheet, x, y)
    is_open = abs(ys.values[-1] - ys.values[0]) > 0.1 * np.ptp(ys.values) and len(xs.values) > 8
    if disorder(xs.values) is None and (_zigzags(ys.values) or is_open or xs.is_clock):
        raise sheet.error(
            xs.lines[0],
            "x goes one way only. A card needs both strokes, unsorted, in the order traced; "
            "if x is another column, name it with x=.",
        )
    return xs.values, ys.values, of_x, of_y


def _columns(
    sheet: Sheet, x: str | int | None, y: str | int | None
) -> tuple[Column, Column, Unit | None, Unit | None]:
    xs, ys = choice.curve(sheet, x, y)
    if not xs.headings and [*xs.values[:2], ys.values[0]] == [0, 0, 1]:
        raise sheet.error(xs.lines[0], '"0, 1" looks like column numbers; name the columns.')
    of_x = _unit(xs, ("time",) if headings.is_time(xs.headings) else headings.POSITIONS)
    return xs, ys, of_x, _unit(ys, ("force",))


def disorder(x: Array) -> int | None:
    """Return the first row that goes against the direction of those before it."""
    steps = np.sign(np.diff(x))
    back = np.flatnonzero(steps * steps[np.argmax(steps != 0)] < 0) if steps.size else steps
    return int(back[0]) + 1 if back.size else None


def _unit(column: Column, expected: tuple[str, ...]) -> Unit | None:
    return units.named("s") if column.is_clock else headings.stated(column.headings, expected)


def _mistyped(x: Array, y: Array, row: int) -> int | None:
    """Return the one row that is out of order, if its y fits where it stands and not at its x."""
    for i in (i for i in (row - 1, row) if 0 < i < len(x) - 1 and len(x) > 4):
        others = np.delete(x, i), np.delete(y, i)
        is_far = np.abs(x[[i - 1, i + 1]] - x[i]).min() > 4 * _SLIP * np.ptp(x)
        is_far &= y[i - 1] != y[i] != y[i + 1]  # a point on a level may belong anywhere on it
        if is_far and disorder(others[0]) is None and (y[i] - y[i - 1]) * (y[i + 1] - y[i]) >= 0:
            order = np.argsort(others[0], kind="stable")
            if abs(np.interp(x[i], others[0][order], others[1][order]) - y[i]) > 0.2 * np.ptp(y):
                return i
    return None


def _sorted(x: Array, y: Array) -> tuple[Array, Array] | None:
    """Return the points by rising x; None if they are not of one curve."""
    if np.sign(np.diff(x)).sum() < 0:
        x, y = x[::-1], y[::-1]
    # Points in the order of y that go far back in x are a curve x(y): the columns are swapped.
    if disorder(y) is None and np.diff(y).all() and np.diff(x).min() < -0.1 * np.ptp(x):
        return None
    slip_x, slip_y = _SLIP * np.ptp(x), _SLIP * np.ptp(y)
    # The two ends of a step may be picked a hair out of order, and must not change places.
    dx, is_jump = np.diff(x), np.abs(np.diff(y)) > 20 * slip_y
    leans = is_jump & (dx < 0) & (-dx < min(slip_x, np.median(np.abs(dx)) / 4))
    x = np.append(x[0], np.where(leans, x[:-1], x[1:]))
    order = np.argsort(x, kind="stable")
    xs, ys = x[order], y[order]
    is_step = (np.diff(xs) == 0) & (np.abs(np.diff(ys)) > 4 * slip_y)
    is_closed = abs(x[-1] - x[0]) <= slip_x and abs(y[-1] - y[0]) <= slip_y
    # Only neighbouring rows show which side of a step is which.
    if (is_step & (np.diff(order) > 1)).any() or _zigzags(ys):
        return None
    if _has_strokes(x, y, order) or (is_closed and len(x) < 8):
        return None
    is_new = np.append(True, (np.diff(xs) != 0) | (np.diff(ys) != 0))
    return xs[is_new], ys[is_new]


def _has_strokes(x: Array, y: Array, order: NDArray[np.intp]) -> bool:
    """Tell whether points of overlapping passes fit their own pass better than the sorted curve."""
    way = np.sign(np.diff(x))
    run = np.cumsum(np.append(0, np.diff(way) != 0))
    low, high = np.sort(x[1:][way < 0]), np.sort(x[:-1][way < 0])
    is_retraced = np.searchsorted(low, x, "right") > np.searchsorted(high, x)
    inner = np.flatnonzero((way[:-1] * way[1:] > 0) & is_retraced[1:-1]) + 1
    if len(set(run[inner])) < 2:
        return False
    own, mixed = _bends(x, y)[inner], _bends(x[order], y[order])[np.argsort(order)][inner]
    return bool(mixed.mean() > 1.5 * own.mean() + _SLIP * np.ptp(y))


def _bends(x: Array, y: Array) -> Array:
    """Return how far each point lies from the line between its neighbours."""
    span = x[2:] - x[:-2]
    share = np.divide(x[1:-1] - x[:-2], span, out=np.full_like(span, 0.5), where=span != 0)
    return np.pad(np.abs(y[:-2] + share * (y[2:] - y[:-2]) - y[1:-1]), 1)


def _zigzags(y: Array) -> bool:
    """Tell whether sorted points leap to and fro, as those of a loop do in whatever order."""
    leaps = np.diff(y)
    leaps = np.sign(leaps[np.abs(leaps) > 0.15 * np.ptp(y)])
    return bool(np.count_nonzero(np.diff(leaps)) > max(5, len(y) / 4))
