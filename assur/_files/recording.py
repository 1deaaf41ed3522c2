"""A measured motion: time and position from a file, and rates from a spline through them."""

from __future__ import annotations

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from assur._errors import ModelError
from assur._files import choice, headings, smoothing, units
from assur._files.columns import Column, Sheet
from assur._files.headings import POSITIONS

Array = NDArray[np.float64]

_FEWEST_ROWS = 4


def read(
    sheet: Sheet, time: str | int | None, position: str | int | None, unit: str | float | None
) -> tuple[Array, Array, float, bool | None]:
    """Return times (s), positions as written, their factor to SI, and whether they are angles."""
    times, positions = choice.motion(sheet, time, position)
    if len(times.values) < _FEWEST_ROWS:
        raise ModelError(f"{sheet.path}: accelerations need at least {_FEWEST_ROWS} rows.")
    if (back := np.flatnonzero(np.diff(times.values) <= 0)).size:
        raise sheet.error(
            times.lines[back[0] + 1],
            "time must rise from row to row; sort the rows, or write the times with more digits.",
        )
    return _seconds(sheet, times), positions.values, *_factor(sheet, positions, unit)


def _seconds(sheet: Sheet, times: Column) -> Array:
    if times.is_clock:
        return times.values
    clock = headings.stated(times.headings, ("time",))
    start, span = times.values[0], np.ptp(times.values)
    # Days since 1900, as a spreadsheet counts them, or fractions of a second since 1970.
    if not clock and ((36_526 < start < 73_050 and span < 1) or start > 1e11):
        raise sheet.error(
            times.lines[0],
            f"the time {start:.12g} looks like a date as a number; put its unit in the heading, as "
            '"time [d]", "time [ms]" or "time [s]".',
        )
    if clock and clock.kind != "time":
        raise sheet.error(
            times.lines[0],
            f'the time, column {" ".join(times.headings)}, is in "{clock.name}"; its unit must be '
            "one of s, ms, min, h or the like. Correct the heading, or choose another with time=.",
        )
    return times.values * (clock.size if clock else 1)


def _factor(
    sheet: Sheet, positions: Column, given: str | float | None
) -> tuple[float, bool | None]:
    if isinstance(given, Real) and np.isfinite(given) and given != 0:
        return float(given), None
    unit = stated = headings.stated(positions.headings, POSITIONS)
    if given is not None:
        unit = units.named(str(given))
        if unit.kind not in POSITIONS:
            raise ModelError(
                f"{sheet.path}: unit must be one of rad, deg, rev, m, cm, mm, in or the like, "
                f"not {given!r}."
            )
        # Volts or percent are a sensor's own, and the caller may know what they stand for.
        if stated and stated.kind not in ("unknown", "other") and not stated.is_like(unit):
            raise ModelError(
                f'{sheet.path}: the heading says {stated.name}, but unit="{given}"; correct one.'
            )
    if unit is None or unit.kind not in POSITIONS:
        raise sheet.error(
            positions.lines[0],
            f"the position, column {' '.join(positions.headings) or 2}, has no known unit of angle "
            'or length. Choose another with position=, or give unit="deg", "rad", "m" or "mm".',
        )
    if unit.kind == "angle":
        steps = np.diff(positions.values) * unit.size
        wraps = (np.abs(steps) > np.pi) & (steps * np.median(steps) <= 0)
        if wraps.any():
            raise sheet.error(
                positions.lines[int(wraps.argmax()) + 1],
                "the angle jumps by over half a turn; let it count on past 360°.",
            )
    return unit.size, unit.kind == "angle"


def differentiate(time: Array, position: Array, noise: float | None, at: Array) -> list[Array]:
    """Return a quintic spline and its two derivatives. `noise` is RMS; None estimates it."""
    from scipy import interpolate

    # Scaled, so that the fit does not depend on the units.
    span = time[-1] - time[0]
    u, wanted = (time - time[0]) / span, (at - time[0]) / span
    if noise == 0:
        spline = interpolate.make_interp_spline(u, position, k=5 if len(u) > 5 else 3)
    else:
        spline = smoothing.fit(u, position, noise)
    return [spline(wanted, order) / span**order for order in range(3)]
