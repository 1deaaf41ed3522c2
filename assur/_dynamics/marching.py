"""How long a step may be, and the steps of DOP853 as one loop for numba.

The loop has SciPy's coefficients and its control of the step. Like `stepping.by_scipy` it stops
after a step in which a switch may have changed; all else is left to the same code.
"""

from __future__ import annotations

import threading
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from assur._errors import needs
from assur._model.values import Array

# In one step: how far a link may go (radians or sizes), what share of a margin may be used up,
# and how many half widths of a change point's zone may be crossed.
_REACH, _USED, _CROSSED = 0.4, 0.4, 1.5
NUDGE = 1e-6
_compiling = threading.Lock()


def paced(h: float, out: Array, pace: int, units: Array) -> float:
    """Shorten a step so that no link goes far in it. `units` is empty if none need be watched."""
    if out[pace] * h > _REACH:
        h = _REACH / out[pace]
    for i in range(len(units)):
        gain = abs(out[len(units) + i]) / units[i]
        if gain * h * h > 2 * _REACH:
            h = np.sqrt(2 * _REACH / gain)
    return h


def nudge(state: Array, h: float, out: Array, drivers: int) -> None:
    """Move a state by a small part of where a step will take it."""
    for i in range(len(state)):
        state[i] += NUDGE * h * (out[i] + (out[drivers + i] * h / 2 if i < drivers else 0.0))


def guarded(h: float, out: Array, nudged: Array, zone: int, margins: int) -> float:
    """Shorten a step so that it leaps no singular position. The margins follow the zone."""
    share = max(1.0, abs(nudged[zone] - out[zone]) / (NUDGE * _CROSSED))
    for i in range(zone + 1, zone + 1 + margins):
        if out[i] > 0 and out[i] - nudged[i] > share * NUDGE * _USED * out[i]:
            share = min((out[i] - nudged[i]) / (NUDGE * _USED * out[i]), 1e3)
    return h / share


def wavers(shares: Any, values: Any, last: float, low: float, high: float) -> bool:
    """Tell whether a switch's value may have left its cell and come back, unseen by any stage.

    The `values` are at these `shares` of a step, the first at its start, and `last` at its end.
    """
    bulge, room = 0.0, np.inf
    for j in range(1, len(shares)):
        bulge = max(bulge, abs(values[j] - values[0] - shares[j] * (last - values[0])))
        room = min(room, values[j] - low, high - values[j])
    return bool(bulge > 0.1 * abs(last - values[0]) and room < 4 * bulge)


@cache
def tableau() -> Array:
    """Return rows of weights on the 16 stages: for each stage, for the two errors, for the powers
    of the dense output, and last the stages' times."""
    from scipy.integrate import DOP853 as method

    def wide(rows: Any) -> Array:
        return np.pad(np.atleast_2d(rows), ((0, 0), (0, 16 - np.shape(rows)[-1])))

    first, last, whole = np.eye(16)[0], np.eye(16)[12], wide(method.B)[0]
    nested = np.vstack([whole, first - whole, 2 * whole - first - last, method.D])
    factors = np.cumprod([Polynomial([0, 1] if i % 2 == 0 else [1, -1]) for i in range(7)])
    powers = np.array([np.pad(x.coef, (0, 8 - len(x.coef)))[1:] for x in factors]).T @ nested
    stages = [wide(method.A), whole, method.A_EXTRA, wide(method.E5), wide(method.E3)]
    return np.vstack([*stages, powers, np.r_[method.C, 1, method.C_EXTRA]])


def _call(kernel: Any, x: Array, out: Array) -> None:
    """Stands for a call of compiled code, by its `addresses`."""
    raise NotImplementedError


def _march(
    kernel: Any,
    x: Array,
    table: Array,
    bounds: Array,
    tolerances: Array,
    units: Array,
    times: Array,
    counts: Any,
    pieces: Array,
) -> tuple[int, float, float, bool]:
    """Step on from x, and fill `pieces`. Return their number, the next step, where in the last
    a switch was out of bounds (−1 if nowhere, NaN if the rates were undefined), and if one wavered.
    """
    h, longest, quiet, end = times[0], times[1], times[2], times[3]
    drivers, zone, margins = counts[0], counts[1], counts[2]
    size, switches = tolerances.shape[1], bounds.shape[1]
    stages, nudged = np.empty((16, size + switches + 1)), np.empty(size + switches + 1)
    t, y, done, rejected = x[0], x[1 : 1 + size].copy(), 0, False
    new, wavered = y.copy(), False
    _call(kernel, x, stages[0])
    while done < len(pieces) and t < end:
        h = paced(min(h, longest), stages[0], size + switches, units)
        if margins:
            x[0] = t + NUDGE * h
            for i in range(size):
                x[1 + i] = y[i]
            nudge(x[1 : 1 + size], h, stages[0], drivers)
            _call(kernel, x, nudged)
            h = guarded(h, stages[0], nudged, zone, margins)
        later = min(t + h, end)
        step, error, stray = later - t, 0.0, 2.0
        for s in range(1, 16):
            x[0] = t + table[25, s] * step
            for i in range(size):
                total = 0.0
                for j in range(s):
                    total += table[s, j] * stages[j, i]
                x[1 + i] = y[i] + step * total
            _call(kernel, x, stages[s])
            for i in range(switches):
                value = stages[s, size + i]
                if (value < bounds[0, i] or value >= bounds[1, i]) and x[0] > quiet:
                    stray = min(stray, table[25, s])
            if s == 12:
                fifth, third = 0.0, 0.0
                for i in range(size):
                    new[i], a, b = x[1 + i], 0.0, 0.0
                    for j in range(13):
                        a += table[16, j] * stages[j, i]
                        b += table[17, j] * stages[j, i]
                    scale = tolerances[0, i] + tolerances[1, i] * max(abs(y[i]), abs(new[i]))
                    fifth, third = fifth + (a / scale) ** 2, third + (b / scale) ** 2
                error = step * fifth / np.sqrt((fifth + 0.01 * third + 1e-300) * size)
                if not error < 1:
                    break
        if error >= 1 and step > 1e-14 * t:
            h, rejected = step * max(0.2, 0.9 * error**-0.125), True
            continue
        pieces[done, 0], pieces[done, 1], check = t, step, error
        for i in range(size):
            pieces[done, 2 + i] = y[i]
            for k in range(7):
                total = 0.0
                for j in range(16):
                    total += table[18 + k, j] * stages[j, i]
                pieces[done, 2 + (k + 1) * size + i] = step * total
                check += 0.0 * total
        if not (check < 1 and step > 0):
            stray = np.nan
        else:
            h = step * min(1.0 if rejected else 10.0, 0.9 * (error + 1e-300) ** -0.125)
            t, done, rejected = later, done + 1, False
            for i in range(switches):
                values = stages[:, size + i]
                wavered |= wavers(table[25], values, values[12], bounds[0, i], bounds[1, i])
            for i in range(size):
                y[i] = new[i]
            for i in range(size + switches + 1):
                stages[0, i] = stages[12, i]
        if wavered or not stray > 1:
            break
    x[0] = t
    for i in range(size):
        x[1 + i] = y[i]
    return done, h, -1.0 if stray > 1 else stray, wavered


@cache
def can_march() -> bool:
    """Tell whether numba loads and compiles the loop. It may refuse a newer NumPy, for one."""
    try:
        march()
    except Exception:  # a broken binary package fails in many ways
        return False
    return True


def march() -> Any:
    """Return the loop, compiled. It is the same for every machine, so numba keeps it on disk."""
    with _compiling:
        return _compiled()


@cache
def _compiled() -> Any:
    with needs("numba", "fast", 'engine="compiled"'):
        import numba
        from llvmlite import ir
        from numba.extending import intrinsic, overload, register_jitable

    types: Any = numba.types

    @intrinsic
    def jump(_: Any, *addresses: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
            target, *arguments = (builder.extract_value(values[0], i) for i in range(5))
            kind = ir.FunctionType(ir.VoidType(), [x.type for x in arguments])
            builder.call(builder.inttoptr(target, kind.as_pointer()), arguments)

        return numba.void(types.StarArgTuple.from_types(addresses)), code

    @overload(_call)
    def call(kernel, x, out):  # type: ignore[no-untyped-def]
        return lambda kernel, x, out: jump(
            kernel[0], kernel[1], kernel[2], x.ctypes.data, out.ctypes.data
        )

    for helper in (paced, nudge, guarded, wavers):
        register_jitable(error_model="numpy")(helper)
    line, table = types.float64[::1], types.float64[:, ::1]
    signature = (types.uintp[::1], line, table, table, table, line, line, types.intp[::1], table)
    try:
        return numba.njit(signature, cache=True, error_model="numpy")(_march)
    except Exception:  # there is no folder to write to, or the files in it are broken
        with suppress(Exception):  # this empties the cache, for the next process to fill
            numba.njit(cache=True)(_march).recompile()
        return numba.njit(signature, error_model="numpy")(_march)
