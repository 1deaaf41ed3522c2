"""The time within a step at which a switch first leaves its cell."""

from __future__ import annotations

from functools import cache

import numpy as np

from assur._dynamics.phase import Phase
from assur._dynamics.stepping import state_in
from assur._model.values import Array
from assur._tracing.switches import TINY

# A value that sets out along a bound of its cell is at first only rounding.
_PAST_THE_START = (0.0, 1e-6, 1e-4, 1e-2, 0.1, 0.5)


def moment(piece: Array) -> float:
    """Return the time within which events count as one, and past which the next phase is read."""
    return float(max(1e-8 * piece[1], 16 * np.spacing(piece[0] + piece[1])))


def first_event(phase: Phase, piece: Array, stray: float, quiet: float) -> float | None:
    """Return the time of a step's first event after `quiet`. `stray` is a share to look at."""
    from scipy.optimize import brentq

    start, end, equations = max(piece[0], quiet), piece[0] + piece[1], phase.equations

    @cache
    def out(time: float) -> Array:
        return phase(time, state_in(piece, time))

    def strays(time: float) -> set[int]:
        # Switch −1 stands for the rates, which may end with no switch to tell.
        undefined = not np.isfinite(out(time)[equations.rates]).all()
        return {*np.flatnonzero(phase.strays(out(time))).tolist(), *[-1] * undefined}

    def beyond(i: int, upwards: bool, time: float) -> float:
        value = out(time)[equations.values][i]
        way = abs(value - (phase.high[i] if upwards else phase.low[i]))
        return (way if 0 < way < np.inf and i >= 0 else TINY) * (1 if i in strays(time) else -1)

    def crossing(i: int, last: float) -> float:
        inside = (start + share * (last - start) for share in _PAST_THE_START)
        if (first := next((time for time in inside if i not in strays(time)), None)) is None:
            return start
        upwards = out(last)[equations.values][i] >= phase.high[i]
        limits = {"xtol": 1e-14 * piece[1], "rtol": 1e-15, "maxiter": 200, "disp": False}
        return float(brentq(lambda time: beyond(i, upwards, time), first, last, **limits))

    shares = (min(stray, 1.0), *(x for x in (0.25, 0.5, 0.75, 1.0) if x > stray))
    times = (piece[0] + share * piece[1] for share in shares)
    found = next((time for time in times if time > start and strays(time)), None)
    if found is None or end <= start:
        return None
    waiting, last = strays(found), found
    while waiting:
        found = crossing(waiting.pop(), last)
        if (earlier := found - moment(piece)) <= start:
            break
        waiting, last = strays(earlier) - (strays(start) - waiting), earlier
    return found
