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


@frozen(eq=False)
class Steps:
    """Some steps, and the time, state and length of step to go on with.

    Attributes:
        pieces: a row for each: its start, its length, and then for each power from 0 to 7 of the
            share of that length, the coefficients of the state.
        stray: a share of the last step at which a switch seemed to have left its cell.
        stuck: whether no further step could be taken.
    """

    pieces: Array
    time: float
    state: Array
    step: float
    stray: float | None = None
    stuck: bool = False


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
        first = min(step, self.end - time)
        solver: Any = (Radau if stiff else DOP853)(
            function,
            time,
            state,
            self.end,
            first_step=first,
            atol=atol,
            rtol=rtol.max() if stiff else rtol,
        )
        pieces, out, stray, stuck = list[Array](), outs[0], None, False
        while len(pieces) < most and time < self.end and stray is None and not stuck:
            solver.max_step = self._shortened(solver.h_abs, time, state, out)
            del times[:], outs[:]
            phase.undefined = None
            try:
                stuck = solver.step() is not None
            except ValueError:  # Radau's Jacobian is undefined
                stuck = True
            if stuck:
                break
            out = next(
                x
                for t, x in zip(times[::-1], outs[::-1], strict=True)
                if t >= solver.t - 1e-9 * solver.step_size
            )
            out, length = phase(solver.t, solver.y) if stiff else out, solver.t - time
            curve = solver.dense_output()(time + length * _NODES).T - state
            if stuck := not np.isfinite(curve).all():
                break
            pieces.append(np.concatenate([[time, length], state, (_TO_POWERS @ curve).ravel()]))
            if (strays := phase.strays(np.array(outs))).any():
                at = np.array(times)[strays.any(axis=1)]
                at = at[(at > self.quiet) & (at <= solver.t + 1e-9 * length)]
                stray = float(at.min() - time) / length if at.size else None
            # Before a place past which nothing is defined, the steps would shrink without end.
            stuck = phase.undefined is not None and length < 1e-12 * max(step, time)
            time, state = solver.t, solver.y
        return Steps(
            np.reshape(pieces, (-1, 2 + 8 * len(state))), time, state, solver.h_abs, stray, stuck
        )

    def compiled(self, time: float, state: Array, step: float, most: int) -> Steps:
        """Where the rates are undefined it is `stuck`, and SciPy must go on."""
        phase, equations = self.phase, self.phase.equations
        x, function = phase.x, equations.motion
        x[0], x[equations.state] = time, state
        pieces = np.empty((most, 2 + 8 * len(state)))
        count, step, stray = marching.march()(
            function.structure.kernel,
            x,
            function.constants,
            marching.tableau(),
            np.array([phase.low, phase.high]),
            self.tolerances,
            self._paced,
            np.array([step, self.longest, self.quiet, self.end]),
            np.array([len(self.phase.equations.units), *self._guards], np.intp),
            pieces,
        )
        ends = float(x[0]), x[equations.state].copy(), step
        return Steps(pieces[:count].copy(), *ends, stray if stray >= 0 else None, np.isnan(stray))

    def at_rest(self, time: float, state: Array, most: int) -> Steps:
        """Nothing moves, so it is only watched."""
        pieces, stray = list[Array](), None
        while len(pieces) < most and time < self.end and stray is None:
            later = min(time + self.longest, self.end)
            pieces.append(resting(time, later - time, state))
            out, time = self.phase(later, state), later
            if self.phase.strays(out).any() or not np.isfinite(out[: len(state)]).all():
                stray = 1.0
        return Steps(np.array(pieces), time, state, pieces[-1][1], stray)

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
