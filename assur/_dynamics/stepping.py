"""Steps through one phase, up to the first in which a switch may have changed."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen

from assur._dynamics import marching
from assur._dynamics.phase import Phase
from assur._dynamics.watches import MARGIN
from assur._model.values import Array

# A step's curve is read at these shares of it, which fix its seven powers.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 8)[1:])) / 2
_TO_POWERS = np.linalg.inv(np.vander(_NODES, 8, increasing=True)[:, 1:])
POWERS = np.arange(8)
# The shares of a step at which a machine at rest is looked at. They keep time with no period.
_GLANCES = (0.0, 0.29, 0.618, 1.0)


@frozen(eq=False)
class Steps:
    """Some steps, and the time, state and length of step to go on with.

    Attributes:
        pieces: a row for each: its start, its length, and then for each power from 0 to 7 of the
            share of that length, the coefficients of the state.
        stray: a share of the last step at which a switch seemed to have left its cell.
        wavers: whether one may have done so unseen.
        stuck: whether no further step could be taken.
    """

    pieces: Array
    time: float
    state: Array
    step: float
    stray: float | None = None
    wavers: bool = False
    stuck: bool = False

    @property
    def suspect(self) -> bool:
        return self.wavers or self.stray is not None


def state_in(piece: Array, time: float) -> Array:
    return ((time - piece[0]) / piece[1]) ** POWERS @ piece[2:].reshape(8, -1)  # type: ignore[no-any-return]


def resting(time: float, step: float, state: Array) -> Array:
    return np.concatenate([[time, step], state, np.zeros(7 * len(state))])


@frozen(eq=False, slots=False)
class Stepper:
    """Steps to the `end`. No switch is minded up to the time `quiet`, just past the last event.

    Attributes:
        tolerances: a row of absolute and one of relative ones.
    """

    phase: Phase
    tolerances: Array
    longest: float
    quiet: float
    end: float

    def by_scipy(self, time: float, state: Array, step: float, most: int, stiff: bool) -> Steps:
        from scipy.integrate import DOP853, Radau

        phase, rates = self.phase, self.phase.equations.rates
        times: list[float] = []
        outs: list[Array] = []

        def function(t: float, y: Array) -> Array:
            times.append(t)
            outs.append(phase(t, y))
            return outs[-1][rates]

        atol, rtol = self.tolerances
        options = {"first_step": min(step, self.end - time), "atol": atol, "rtol": rtol}
        if stiff:
            options |= {"rtol": rtol.max(), "jac": phase.jacobian}
        solver: Any = (Radau if stiff else DOP853)(function, time, state, self.end, **options)
        pieces, out, stray, wavers, stuck = list[Array](), outs[0], None, False, False
        while len(pieces) < most and time < self.end and stray is None and not (wavers or stuck):
            solver.max_step = self._shortened(solver.h_abs, time, state, out)
            times[:], outs[:], phase.undefined = [time], [out], None
            try:
                stuck = solver.step() is not None
            except ValueError:  # Radau's Jacobian is undefined
                stuck = True
            if stuck:
                break
            if stiff:
                function(solver.t, solver.y)
            out, length = outs[-1], solver.t - time
            curve = solver.dense_output()(time + length * _NODES).T - state
            if stuck := not np.isfinite(curve).all():
                break
            pieces.append(np.concatenate([[time, length], state, (_TO_POWERS @ curve).ravel()]))
            # What came before the last 15 stages belongs to steps that were rejected.
            stray, wavers = self._seen(
                pieces[-1], [time, *times[1:][-15:]], [outs[0], *outs[1:][-15:]], out
            )
            # Before a place past which nothing is defined, the steps would shrink without end.
            stuck = phase.undefined is not None and length < 1e-12 * max(step, time)
            time, state = solver.t, solver.y
        table = np.reshape(pieces, (-1, 2 + 8 * len(state)))
        return Steps(table, time, state, solver.h_abs, stray, wavers, stuck)

    def compiled(self, time: float, state: Array, step: float, most: int) -> Steps:
        """Where the rates are undefined it is `stuck`, and SciPy must go on."""
        phase, equations = self.phase, self.phase.equations
        x, function = phase.x, equations.motion
        x[0], x[equations.state] = time, state
        pieces = np.empty((most, 2 + 8 * len(state)))
        count, step, stray, wavers = marching.march()(
            np.array(function.native.addresses, np.uintp),
            x,
            marching.tableau(),
            np.array([phase.low, phase.high]),
            self.tolerances,
            self._paced,
            np.array([step, self.longest, self.quiet, self.end]),
            np.array([len(self.phase.equations.units), *self._guards], np.intp),
            pieces,
        )
        ends = float(x[0]), x[equations.state].copy(), step
        return Steps(
            pieces[:count].copy(), *ends, stray if stray >= 0 else None, wavers, np.isnan(stray)
        )

    def at_rest(self, time: float, state: Array, most: int) -> Steps:
        """Nothing moves, so it is only watched."""
        pieces, stray, wavers = list[Array](), None, False
        outs = [self.phase(max(time, self.quiet), state)]
        while len(pieces) < most and time < self.end and stray is None and not wavers:
            later = min(time + self.longest, self.end)
            pieces.append(resting(time, later - time, state))
            times = [time + share * (later - time) for share in _GLANCES]
            outs, time = [outs[-1], *(self.phase(t, state) for t in times[1:])], later
            stray, wavers = self._seen(pieces[-1], times, outs, outs[-1])
            if stray is None and not np.isfinite(np.array(outs)[:, : len(state)]).all():
                stray = 1.0
        return Steps(np.array(pieces), time, state, pieces[-1][1], stray, wavers)

    def _seen(
        self, piece: Array, times: list[float], outs: list[Array], last: Array
    ) -> tuple[float | None, bool]:
        """Return `stray` and `wavers`, from the outputs at a step's start and within it."""
        phase, table, shares = self.phase, np.array(outs), (np.array(times) - piece[0]) / piece[1]
        within = shares < 1 + 1e-9
        strays = phase.strays(table).any(axis=1) & within & (np.array(times) > self.quiet)
        values, ends = table[within][:, phase.equations.values], last[phase.equations.values]
        # Most are far from their bounds, which one look at them all shows.
        room = np.minimum(values - phase.low, phase.high - values).min(axis=0)
        wavers = any(
            marching.wavers(
                shares[within].tolist(), values[:, i].tolist(), ends[i], phase.low[i], phase.high[i]
            )
            for i in np.flatnonzero(room < 4 * np.ptp(values, axis=0))
        )
        return float(shares[strays].min()) if strays.any() else None, wavers

    @cached_property
    def _paced(self) -> Array:
        return (
            self.phase.equations.units
            if self.phase.equations.is_paced
            else self.phase.equations.units[:0]
        )

    @cached_property
    def _guards(self) -> tuple[int, int]:
        equations = self.phase.equations
        return equations.zone, len(equations.watching(MARGIN))

    def _shortened(self, step: float, time: float, state: Array, out: Array) -> float:
        step = marching.paced(
            min(step, self.longest), out, self.phase.equations.values.stop, self._paced
        )
        if not self._guards[1]:
            return step
        marching.nudge(state := state.copy(), step, out, len(self.phase.equations.units))
        nudged = self.phase(time + marching.NUDGE * step, state)
        return marching.guarded(step, out, nudged, *self._guards)
