"""What changes at an event: the modes, a hold, a change point's zone, or the run's end."""

from __future__ import annotations

import numpy as np

from assur._assembly.assembly import CHANGE_POINT, LIMIT
from assur._chain.plan import Step
from assur._dynamics.bridging import Bridge, Evaluate, Search
from assur._dynamics.holding import Hold, find_hold
from assur._dynamics.phase import Phase, recell
from assur._dynamics.record import Stretch
from assur._dynamics.starting import Start
from assur._dynamics.watches import GRIP, LEVELS, MARGIN
from assur._model.values import Array


class Phases:
    """The phases of one run. `phase` is the present one.

    Attributes:
        rests: whether it holds every driver still.
        events: each with its kind, group and time.
        peak: the fastest speed so far, in radians or sizes a second.
    """

    def __init__(self, start: Start, x: Array) -> None:
        self._machine, self._equations = start.machine, start.equations
        self.phase = Phase(start.equations, start.equations.motion, x.copy(), start.bridge, None)
        self.stretches: list[Stretch] = []
        self.events: list[tuple[str, Step | None, float]] = []
        self.ended, self.rests, self.peak = False, False, 0.0
        # For each watch that ends the run, the cell in which it goes on, once that is known.
        watches = enumerate(start.equations.watches, start.equations.first_watch)
        self._sides = {i: watch.side for i, watch in watches if watch.event}

    @property
    def undecided(self) -> bool:
        """Whether a value that is to end the run at zero has been zero so far."""
        return None in self._sides.values()

    def end(self, kind: str, step: Step | None, time: float) -> None:
        if not self.ended:
            self.events.append((kind, step, time))
        self.ended = True

    def begin(
        self, function: Evaluate, time: float, state: Array, later: float, ahead: Array
    ) -> tuple[Array, Array]:
        """Begin a phase, by the state `ahead` at a moment `later`.

        Return its first state, whose speeds may have been put on their steps, and its output.
        """
        equations, old, first = self._equations, self.phase, not self.stretches
        x = old.x.copy()
        x[0], x[equations.state] = later, ahead
        bridge = self._bridge(function, x, time, crossing=time > later - time)
        before, hold, decided = x[equations.modes].copy(), old.hold, np.empty(0, int)
        recell(
            equations,
            bridge.across(function) if bridge else function,
            x,
            hold.members if hold else (),
        )
        changed = (x[equations.modes] != before) & (not first)
        if equations.blending and (first or hold or changed[equations.blending].any()):
            evaluate = bridge.across(equations.holding) if bridge else equations.holding
            hold, decided, state, ahead = self._held(evaluate, x, state, changed)
        equations.remember_directions(x)
        x[0], x[equations.state] = time, state
        self.stretches.append(
            Stretch(x.copy(), bridge, hold and hold.bound_to(None), bool(decided.size))
        )
        self.phase = Phase(equations, function, x, bridge, hold)
        out = self.phase(later, ahead)
        moves = self._machine.moved or state[equations.speeds].any()
        self.rests = bool(hold and not moves and hold.holds_all(out))
        self.watch(out, time)
        return state, out

    def watch(self, out: Array, time: float) -> None:
        """Take the watches' cells from an output, and end the run if one says so."""
        equations, values = self._equations, out[self._equations.values]
        for i, watch in enumerate(equations.watches, equations.first_watch):
            cell = self.phase.x[equations.modes][i] = equations.switches[i].cell(values[i])
            if watch.kind == MARGIN and cell == 0:
                self.end(LIMIT, watch.step, time)
        self.mind_endings(out, time)
        self.phase.bound(i for i, side in self._sides.items() if side is None)

    def mind_endings(self, out: Array, time: float, grips: bool = True) -> None:
        equations = self._equations
        for i, side in self._sides.items():
            watch, value = equations.watches[i - equations.first_watch], out[equations.values][i]
            if np.isfinite(value) and (grips or watch.kind != GRIP):
                cell = equations.switches[i].cell(value)
                if side is None:
                    self._sides[i] = cell if value else None
                elif cell != side:
                    self.end(watch.event, watch.step, time)

    def _bridge(self, function: Evaluate, x: Array, time: float, crossing: bool) -> Bridge | None:
        """Enter, pass or leave the zone of a change point. At the start it is not `crossing`."""
        equations, bridge, zone = self._equations, self.phase.bridge, self._equations.first_watch
        modes = x[equations.modes]
        if bridge:
            way = bridge.across(function)(x)[equations.zone]
            cell = equations.switches[zone].cell(way)
            if crossing and {cell, modes[zone]} == {1, 2}:
                self.events += [(CHANGE_POINT, step, time) for step in bridge.groups.values()]
            if cell in (1, 2):
                return bridge
            bridge.on_side(x, np.sign(way))
            return None
        if not (margins := [i for i, _ in equations.watching(MARGIN)]):
            return None
        cells = LEVELS.searchsorted(function(x)[equations.values][margins], "right")
        if (cells < (modes[margins] if self.stretches else len(LEVELS))).any():
            return Search(self._machine, equations, x).bridge(last_chance=cells.min() <= 1)
        return None

    def _held(
        self, evaluate: Evaluate, x: Array, state: Array, changed: np.ndarray
    ) -> tuple[Hold | None, np.ndarray, Array, Array]:
        """Decide the switches that are on a step of the speeds. `x` is a moment ahead.

        Return the hold, those switches, and the state now and ahead.
        """
        equations, speeds = self._equations, self._equations.speeds
        state, ahead = state.copy(), x[equations.state].copy()
        x[equations.state][speeds] = state[speeds]
        hold, decided = find_hold(equations, evaluate, x, self.phase.hold, changed, self.peak)
        if hold:
            state[speeds] = ahead[speeds] = hold.onto_steps(evaluate(x), state[speeds], self.peak)
        if decided.size:
            x[equations.state] = ahead
            recell(equations, evaluate, x, decided)
        return hold, decided, state, ahead
