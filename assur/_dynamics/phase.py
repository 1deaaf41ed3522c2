"""The equations as they hold from one event to the next."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from math import isfinite

import numpy as np

from assur._dynamics.bridging import Bridge, Evaluate
from assur._dynamics.equations import Equations
from assur._dynamics.holding import Hold
from assur._model.values import Array

_DEEPEST_NESTING = 30


class Phase:
    """Evaluates a smooth `function` with the modes and settings of `x`.

    Attributes:
        low, high: the switches' values lie from the one up to the other while the phase lasts.
        undefined: the last x that had no rates.
    """

    def __init__(
        self,
        equations: Equations,
        function: Evaluate,
        x: Array,
        bridge: Bridge | None,
        hold: Hold | None,
    ) -> None:
        self.equations, self.x, self.bridge, self.hold = equations, x, bridge, hold
        self.undefined: Array | None = None
        function = self._noting if hold else function
        self._function = bridge.across(function) if bridge else function
        if hold:
            self._function = partial(hold.solved, self._function)
        self.low = self.high = np.empty(0)

    def bound(self, unwatched: Iterable[int] = ()) -> None:
        """Take the bounds from the modes."""
        pairs = zip(self.equations.switches, self.x[self.equations.modes].tolist(), strict=True)
        self.low, self.high = np.array([switch.bounds(mode) for switch, mode in pairs]).T.copy()
        for i in unwatched:
            self.low[i], self.high[i] = -np.inf, np.inf
        if self.hold:
            self.low[self.hold.members], self.high[self.hold.members] = -1.0, 1.0

    def __call__(self, time: float, state: Array) -> Array:
        x, equations = self.x, self.equations
        x[0], x[equations.state] = time, state
        out = self._function(x)
        if not isfinite(sum(out[equations.rates].tolist())):
            # A piece may have no value past its end, as a root has none. The next one stands in.
            held = self.hold.members if self.hold else ()
            rates = recell(equations, self._function, x := x.copy(), held)[equations.rates]
            if np.isfinite(rates).all():
                out[equations.rates] = rates
            elif np.isfinite(x).all() and not self.hold:
                self.undefined = x
        return out

    def jacobian(self, time: float, state: Array) -> Array:
        """Return the rates' derivatives by the state, from nudges that stay clear of rounding."""
        rates, columns = self(time, state)[: len(state)], []
        for i, nudge in enumerate(1e-8 * (1 + np.abs(state))):
            (moved := state.copy())[i] += nudge
            columns.append((self(time, moved)[: len(state)] - rates) / nudge)
        return np.transpose(columns)

    def strays(self, out: Array) -> np.ndarray:
        """Tell which switches have left their cells, in one output or a row of them."""
        values = out[..., self.equations.values]
        return (values < self.low) | (values >= self.high)

    def _noting(self, x: Array) -> Array:
        out = self.equations.holding(x)
        if not isfinite(sum(out[self.equations.rates].tolist())) and np.isfinite(x).all():
            self.undefined = x.copy()
        return out


def recell(equations: Equations, function: Evaluate, x: Array, kept: Iterable[int] = ()) -> Array:
    """Set the modes in x to the cells that the values are in, and return the output then."""
    modes, kept = x[equations.modes], set(kept)
    switches = [
        x for x in enumerate(equations.switches[: equations.first_watch]) if x[0] not in kept
    ]
    for _ in range(_DEEPEST_NESTING):
        values, settled = (out := function(x))[equations.values].tolist(), True
        for i, switch in switches:
            if isfinite(values[i]) and (cell := switch.cell(values[i])) != modes[i]:
                modes[i], settled = cell, False
        if settled:
            break
    return out
