"""A finished run, which gives the drivers' states at any time."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import define, evolve, field, frozen

from assur._chain.kinematics import Drive
from assur._chain.run import Happening
from assur._chain.schedule import Schedule
from assur._dynamics.bridging import Bridge
from assur._dynamics.equations import Equations
from assur._dynamics.holding import Hold
from assur._dynamics.machine import Machine
from assur._dynamics.phase import Phase
from assur._dynamics.prescribed import drive_at
from assur._dynamics.starting import Start
from assur._dynamics.stepping import POWERS
from assur._model.values import Array
from assur._plane import spread

# Of a step: a row this close to an event is on it.
_AT_AN_EVENT = 1e-7
_MOST_CORNERS = 400_000


@frozen(eq=False)
class Stretch:
    """A phase as it began. `on_a_step` tells whether a speed was then on one."""

    x: Array
    bridge: Bridge | None
    hold: Hold | None
    on_a_step: bool


@frozen(eq=False)
class Rows:
    """Some instants: their schedule, and the equations' quantities by key.

    `missed` marks those at which a switch is in another cell than the integrator had it in.
    """

    schedule: Schedule
    found: Mapping[Hashable, Array]
    missed: np.ndarray


@define(eq=False, slots=False)
class Record:
    """`pieces` are as in `Steps`. Each holds from its start to that of the next."""

    start: Start
    tolerance: float
    pieces: Array
    stretches: Sequence[Stretch]
    end: float
    peak: float
    events: list[Happening] = field(factory=list)
    stiffness: float = 0.0

    @property
    def machine(self) -> Machine:
        return self.start.machine

    @property
    def equations(self) -> Equations:
        return self.start.equations

    @property
    def efforts(self) -> Mapping[str, Any]:
        return self.machine.efforts

    @property
    def knots(self) -> Array:
        starts = self.pieces[:, 0]
        return np.unique(np.append(starts[starts < self.end], self.end))

    @cached_property
    def way(self) -> tuple[Array, Array]:
        knots = self.knots
        parts = int(np.clip(_MOST_CORNERS // len(knots), 1, 8))
        time = np.interp(
            np.arange(parts * (len(knots) - 1) + 1) / parts, np.arange(len(knots)), knots
        )
        return time, np.column_stack(list(self.positions(time).values()))

    def positions(self, time: Array) -> dict[str, Array]:
        machine = self.machine
        found = dict(zip(machine.efforts, self.state(time), strict=False))
        for name, motion in machine.prescribed.items():
            at = drive_at(motion, time).position if name in machine.moved else motion.position[0]
            found[name] = spread(at, len(time))
        return {name: found[name] for name in machine.plan.drivers}

    def state(self, time: Array) -> Array:
        """Return a column for each time."""
        pieces = self.pieces[self._piece(time)]
        share, table = (
            (time - pieces[:, 0]) / pieces[:, 1],
            pieces[:, 2:].T.reshape(8, -1, len(time)),
        )
        found: Array = table[-1]
        for power in POWERS[-2::-1]:
            found = found * share + table[power]
        return found

    def when(self, positions: Array) -> Array:
        knots = self.knots
        passed = self.state(knots)[0]
        sense = np.sign(passed[-1] - passed[0])
        leg = np.clip(np.searchsorted(sense * passed, sense * positions), 1, len(knots) - 1)
        time = np.interp(sense * positions, sense * passed, knots)
        for _ in range(8):
            position, speed = self.state(time)[:2]
            time = np.clip(time - (position - positions) / speed, knots[leg - 1], knots[leg])
        return np.asarray(time)

    def states(self, time: Array) -> Schedule:
        return self.rows(time).schedule

    @np.errstate(all="ignore")
    def rows(self, time: Array) -> Rows:
        equations, report = self.equations, self.equations.rows
        phases = np.maximum(np.searchsorted(self._begun, time, "right") - 1, 0)
        x = self._inputs[phases].T.copy()
        x[0], x[equations.state] = time, self.state(time)
        # Where a speed has been located at zero, it is zero.
        speeds = x[equations.state][equations.speeds]
        speeds[(1e-11 * self.peak > np.abs(speeds.T / equations.units).T) & (time == self.end)] = (
            0.0
        )
        held, gains = self._held(x, phases)
        out = self._evaluated(x, phases)
        # On an event a row has its functions' own values, but a speed's step is as in the phase.
        edges = np.abs(time - [self._begun[phases], np.append(self._begun[1:], self.end)[phases]])
        on_events = edges.min(axis=0) <= _AT_AN_EVENT * self.pieces[self._piece(time), 1]
        stepped = np.array([*(each.on_a_step for each in self.stretches), True])
        kept = held | on_events & stepped[phases + edges.argmin(axis=0)]
        missed = np.zeros(len(time), bool)
        for _ in range(equations.first_watch):
            before = x[equations.modes].copy()
            for i, switch in enumerate(equations.switches[: equations.first_watch]):
                value = out[equations.values.start + i]
                free = np.isfinite(value) & ~(kept & switch.blends)
                x[equations.modes.start + i, free] = switch.cell(value[free])
            if not (rows := (x[equations.modes] != before).any(axis=0)).any():
                break
            out[:, rows], missed = (
                self._evaluated(x[:, rows], phases[rows]),
                missed | rows & ~on_events,
            )
        count, found = len(equations.free), dict(zip(report.keys, out, strict=True))
        gains = np.where(gains == 0, 0.0, out[count : 2 * count])
        drives = {
            k: Drive(x[1 + i], x[1 + count + i], gains[i]) for i, k in enumerate(equations.free)
        }
        for name in self.machine.prescribed:
            drives[name] = Drive(
                *(found["drive", name, x] for x in ("position", "velocity", "acceleration"))
            )
        settled = {
            key[1]: value
            if key[1][0].startswith("motor")
            else np.where(held | on_events, value, np.nan)
            for key, value in found.items()
            if isinstance(key, tuple) and key[0] == "known"
        }
        drives = {name: drives[name] for name in self.machine.plan.drivers}
        return Rows(
            Schedule(drives, time, True, anchored=True, settled=settled, run=self), found, missed
        )

    def cut(self, end: float, event: Happening) -> Record:
        """Return the run as if an event had ended it earlier."""
        events = [x for x in self.events if x.time < end and not x.ends]
        return evolve(self, end=end, events=[*events, event])

    @cached_property
    def _begun(self) -> Array:
        return np.ascontiguousarray(self._inputs[:, 0])

    @cached_property
    def _inputs(self) -> Array:
        return np.array([stretch.x for stretch in self.stretches])

    @cached_property
    def _special(self) -> dict[str, np.ndarray]:
        """The numbers of the stretches that have a bridge, and of those with a hold."""
        return {
            k: np.flatnonzero([getattr(x, k) is not None for x in self.stretches])
            for k in ("bridge", "hold")
        }

    def _among(self, kind: str, phases: np.ndarray) -> list[tuple[Stretch, np.ndarray]]:
        if not self._special[kind].size:
            return []
        found = np.intersect1d(self._special[kind], phases)
        return [(self.stretches[i], np.flatnonzero(phases == i)) for i in found]

    def _piece(self, time: Array) -> np.ndarray:
        return np.maximum(np.searchsorted(self.pieces[:, 0], time, "right") - 1, 0)

    def _evaluated(self, x: Array, phases: np.ndarray) -> Array:
        out = self.equations.rows(x)
        for stretch, rows in self._among("bridge", phases):
            assert stretch.bridge
            out[:, rows] = stretch.bridge.across(self.equations.rows)(x[:, rows])
        return out

    def _held(self, x: Array, phases: np.ndarray) -> tuple[np.ndarray, Array]:
        """Set the shares where a speed stays on a step. Return where, and the accelerations."""
        equations, count = self.equations, len(self.equations.free)
        held, gains = np.zeros(len(phases), bool), np.full((count, len(phases)), np.nan)
        speeds = slice(1 + count, 1 + 2 * count)
        for stretch, rows in self._among("hold", phases):
            assert stretch.hold
            hold, last = stretch.hold.bound_to(equations), b""
            phase = Phase(equations, equations.holding, stretch.x.copy(), stretch.bridge, hold)
            for row in rows.tolist():
                if (key := x[int(not equations.by_time) :, row].tobytes()) != last:
                    out, last = phase(x[0, row], x[equations.state, row]), key
                    if phase.x[speeds].any():
                        phase.x[speeds] = hold.onto_steps(out, phase.x[speeds], self.peak)
                x[1:, row], gains[:, row] = phase.x[1:], out[count : 2 * count]
            held[rows] = True
        return held, gains
