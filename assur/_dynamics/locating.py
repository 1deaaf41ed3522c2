"""The time within a step at which a switch first leaves its cell."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from assur._dynamics.phase import Phase
from assur._dynamics.stepping import Steps, state_in
from assur._model.values import Array
from assur._tracing.switches import TINY

# A value that sets out along a bound of its cell is at first only rounding.
_PAST_THE_START = (0.0, 1e-6, 1e-4, 1e-2, 0.1, 0.5)
# A value that wavers is fitted by Chebyshev's series at these shares, and that read on a grid.
_NODES, _GRID = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2, np.linspace(0, 1, 49)
_TO_SERIES, _ON_THE_GRID = (
    np.linalg.inv(chebvander(2 * _NODES - 1, 8)),
    chebvander(2 * _GRID - 1, 8),
)
_MOST_HALVINGS = 10


def moment(piece: Array) -> float:
    """Return the time within which events count as one, and past which the next phase is read."""
    return float(max(1e-8 * piece[1], 16 * np.spacing(piece[0] + piece[1])))


def first_event(phase: Phase, steps: Steps, quiet: float) -> float | None:
    """Return the time of the first event in the last of some steps, after the time `quiet`."""
    piece = steps.pieces[-1]
    search = Search(phase, piece, quiet)
    start, end = search.start, piece[0] + piece[1]
    if end <= start:
        return None
    stray = 1.0 if steps.stray is None else min(steps.stray, 1.0)
    times: Iterable[float] = (
        piece[0] + piece[1] * x for x in (stray, 0.25, 0.5, 0.75, 1.0) if x >= stray
    )
    if steps.wavers:
        times = chain(search.suspects(start, end, _MOST_HALVINGS), times)
    found = next((time for time in times if time > start and search.strays(time)), None)
    if found is None:
        return None
    waiting, last = search.strays(found), found
    while waiting:
        found = search.crossing(waiting.pop(), last)
        if (earlier := found - moment(piece)) <= start:
            break
        waiting, last = search.strays(earlier) - (search.strays(start) - waiting), earlier
    return found


class Search:
    """The switches along one step's own curve."""

    def __init__(self, phase: Phase, piece: Array, quiet: float) -> None:
        self._phase, self._piece, self.start = phase, piece, max(piece[0], quiet)
        self._outs: dict[float, Array] = {}

    def strays(self, time: float) -> set[int]:
        """Return those out of their cells. −1 stands for the rates, which may end unannounced."""
        out = self._out(time)
        undefined = not np.isfinite(out[self._phase.equations.rates]).all()
        return {*np.flatnonzero(self._phase.strays(out)).tolist(), *[-1] * undefined}

    def crossing(self, i: int, last: float) -> float:
        """Return when a switch leaves its cell, which it is out of at the time `last`."""
        from scipy.optimize import brentq

        phase = self._phase
        inside = (self.start + share * (last - self.start) for share in _PAST_THE_START)
        if (first := next((time for time in inside if i not in self.strays(time)), None)) is None:
            return float(self.start)
        bound = phase.high[i] if self._values(last)[i] >= phase.high[i] else phase.low[i]

        def beyond(time: float) -> float:
            way = abs(self._values(time)[i] - bound)
            return (way if 0 < way < np.inf and i >= 0 else TINY) * (
                1 if i in self.strays(time) else -1
            )

        exact = 1e-14 * self._piece[1]
        return float(brentq(beyond, first, last, xtol=exact, rtol=1e-15, maxiter=200, disp=False))

    def suspects(self, start: float, end: float, halvings: int) -> Iterator[float]:
        """Yield in order the times at which a switch is out of its cell, or nearest its bounds."""
        values = np.nan_to_num([self._values(start + x * (end - start)) for x in _NODES])
        series, spread = _TO_SERIES @ (values - values[0]), np.ptp(values, axis=0)
        room = self._room(_ON_THE_GRID @ series + values[0])
        doubt = np.abs(series[-2:]).sum(axis=0) - 1e-12 * np.abs(values).max(axis=0)
        if halvings and (doubt > np.maximum(room.min(axis=0) / 8, 1e-3 * spread)).any():
            middle = (start + end) / 2
            yield from self.suspects(start, middle, halvings - 1)
            yield from self.suspects(middle, end, halvings - 1)
            return
        times, wide = start + _GRID * (end - start), np.pad(room, ((1, 1), (0, 0)), "edge")
        dips = (room <= wide[:-2]) & (room <= wide[2:]) & (room < 0.01 * spread) & (spread > 0)
        for row, i in np.argwhere(dips | (room < -1e-3 * spread)):
            yield times[row]
            # One that sets out along a bound is nearest at the start.
            if dips[row, i] and times[row] > self.start:
                yield self._nearest(
                    int(i), times[max(row - 1, 0)], times[min(row + 1, len(times) - 1)]
                )

    def _nearest(self, i: int, low: float, high: float) -> float:
        from scipy.optimize import minimize_scalar

        def room(share: float) -> float:
            return float(self._room(self._values(low + share * (high - low)))[i])

        return low + (high - low) * float(minimize_scalar(room, bounds=(0.0, 1.0)).x)

    def _out(self, time: float) -> Array:
        if time not in self._outs:
            self._outs[time] = self._phase(time, state_in(self._piece, time))
        return self._outs[time]

    def _values(self, time: float) -> Array:
        return self._out(time)[self._phase.equations.values]

    def _room(self, values: Array) -> Array:
        return np.minimum(values - self._phase.low, self._phase.high - values)
