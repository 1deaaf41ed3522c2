"""A measured motion: time and position from a file, and rates from a spline through them."""

from __future__ import annotations

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from assur._errors import ModelError
from assur._files import units
from assur._files.columns import Column, Sheet

Array = NDArray[np.float64]

_TIME_NAMES = ("time", "t", "timestamp", *(f"{x}_{u}" for x in ("t", "time") for u in units.TIMES))
_FEWEST_ROWS = 4


def read(
    sheet: Sheet, time: str | int | None, position: str | int | None, unit: str | float | None
) -> tuple[Array, Array, float, bool | None]:
    """Return times (s), positions as written, their factor to SI, and whether they are angles."""
    if time is None and len(named := sheet.named(_TIME_NAMES)) == 1:
        time = named[0]
    times, positions = sheet.pick(time, position)
    if len(times.values) < _FEWEST_ROWS:
        raise ModelError(f"{sheet.path}: accelerations need at least {_FEWEST_ROWS} rows.")
    if (back := np.flatnonzero(np.diff(times.values) <= 0)).size:
        raise sheet.error(
            times.lines[back[0] + 1], "time must rise from row to row; sort the rows."
        )
    clock = units.stated(times.headings, units.TIMES)
    if clock == "?":
        known = ", ".join(units.TIMES)
        raise ModelError(f"{sheet.path}: the unit of {times.headings} must be one of {known}.")
    return (
        times.values * units.TIMES[clock or "s"],
        positions.values,
        *_factor(sheet, positions, unit),
    )


def _factor(
    sheet: Sheet, positions: Column, given: str | float | None
) -> tuple[float, bool | None]:
    if isinstance(given, Real) and np.isfinite(given) and given != 0:
        return float(given), None
    known = units.POSITIONS
    unit = units.agreed(
        None if given is None else str(given),
        units.stated(positions.headings, known),
        known,
        sheet.path,
    )
    if unit is None:
        raise sheet.error(
            positions.lines[0],
            f"the position, column {' '.join(positions.headings) or 2}, has no known unit. Choose "
            'another with position=, or give unit="deg", "rad", "m" or "mm".',
        )
    if unit in units.ANGLES:
        steps = np.diff(positions.values) * known[unit]
        wraps = (np.abs(steps) > np.pi) & (steps * np.median(steps) <= 0)
        if wraps.any():
            raise sheet.error(
                positions.lines[int(wraps.argmax()) + 1],
                "the angle jumps by over half a turn; let it count on past 360°.",
            )
    return known[unit], unit in units.ANGLES


def differentiate(time: Array, position: Array, noise: float | None, at: Array) -> list[Array]:
    """Return a quintic spline and its two derivatives. It misses the data by `noise`, RMS."""
    from scipy import interpolate

    degree = 5 if len(time) > 5 else 3
    # Scaled, so that the fit does not depend on the units.
    span = time[-1] - time[0]
    u, wanted = (time - time[0]) / span, (at - time[0]) / span
    if noise:
        knots, _, failed, _ = interpolate.splrep(
            u, position / noise, k=degree, s=len(u), full_output=True
        )
        if failed > 0:
            raise ModelError("Motion.read: no spline fits so closely; raise smoothing, or use 0.")
        spline = interpolate.BSpline(knots[0], np.asarray(knots[1]) * noise, degree)
    else:
        spline = interpolate.make_interp_spline(u, position, k=degree)
    return [spline(wanted, order) / span**order for order in range(3)]
