"""A run from its start to its end: steps through each phase, and what changes at each event."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from assur._assembly.assembly import CHANGE_POINT, LIMIT
from assur._chain.plan import Step
from assur._chain.run import UNTIL, Happening
from assur._dynamics.bridging import Bridge, Evaluate, Search
from assur._dynamics.choosing import Method
from assur._dynamics.failures import MOST_STEPS, Failure
from assur._dynamics.holding import Hold, find_hold
from assur._dynamics.locating import first_event, moment
from assur._dynamics.phase import Phase, recell
from assur._dynamics.record import Record, Stretch
from assur._dynamics.starting import Start
from assur._dynamics.stepping import Stepper, Steps, resting, state_in
from assur._dynamics.watches import GRIP, MARGIN
from assur._model.values import Array

# Where something goes by the time, no step is longer than this share of the duration.
_LONGEST_STEP = 1 / 500
# So many events in a row with no time between them are chatter.
_CHATTER = 100
# After so many steps, their length tells how many more there will be.
_FAIR_TRIAL = 3_000
# In sizes, and in the radians that a result can hold.
_FARTHEST, _MOST_RADIANS = 1e9, 170_000


class Integration:
    """One run. `x` has its start, and the settings."""

    def __init__(
        self, start: Start, x: Array, duration: float, tolerance: float, engine: str
    ) -> None:
        self._start, self._machine, self._equations = start, start.machine, start.equations
        self._duration, self._tolerance, self._x = duration, tolerance, x.copy()
        plan, free = start.machine.plan, start.equations.free
        self._units = np.array([plan.unit(name) for name in free], float)
        self._reach = np.array(
            [
                _MOST_RADIANS / plan.fastest if plan.winds(k) or plan.turns(k) else _FARTHEST
                for k in free
            ]
        )
        self._method = Method(start.equations, engine, start.machine.who)
        self._speeds = slice(len(free), 2 * len(free))
        self._time, self._state, self._step = 0.0, x[start.equations.state].copy(), 1e-4 * duration
        self._quiet, self._peak, self._count, self._idle = 0.0, 0.0, 0, 0
        self._bridge: Bridge | None = start.bridge
        self._hold: Hold | None = None
        self._pieces: list[Array] = []
        self._stretches: list[Stretch] = []
        self._events: list[tuple[str, Step | None, float]] = []
        self._ended = False
        # For each watch that ends the run, the cell in which it goes on.
        watches = enumerate(start.equations.watches, start.equations.first_watch)
        self._sides = {i: watch.side for i, watch in watches if watch.event}

    @np.errstate(all="ignore")
    def run(self, progress: Callable[[float], object] = lambda _: None) -> Record:
        self._begin()
        while not self._ended and self._time < self._duration:
            before, phase = self._time, self._phase
            steps = self._advanced()
            self._time, self._state, self._step = steps.time, steps.state, steps.step
            if len(steps.pieces):
                self._pieces.append(steps.pieces)
                self._note_speeds(steps.pieces[:, 2:][:, self._speeds], steps.state[self._speeds])
            last = steps.pieces[-1] if steps.stray is not None else None
            event = (
                None if last is None else first_event(phase, last, steps.stray or 0, self._quiet)
            )
            if last is not None and event is not None:
                self._pass(last, event)
            elif steps.stuck:
                self._fail(phase)
            elif None in self._sides.values():
                self._watch(phase(self._time, self._state))
            self._count += len(steps.pieces)
            self._review(len(steps.pieces), self._time - before)
            progress(self._time / self._duration)
        return self._record()

    def _begin(self) -> None:
        equations, x = self._equations, self._x
        self._note_speeds(self._state[self._speeds])
        x[equations.modes][[i for i, _ in equations.watching(MARGIN)]] = np.inf
        self._switch(self._state, starting=True)

    def _advanced(self) -> Steps:
        count, equations = len(self._units), self._equations
        # A position is as exact after many turns as at first. A speed is exact relative to itself.
        tolerances = np.full((2, len(self._state)), [[min(self._tolerance, 1e-8)], [3e-14]])
        tolerances[0, 2 * count :] = [
            1e-8 * (1 if x.part == "angle" else self._machine.plan.size) for x in equations.trackers
        ]
        tolerances[0, :count] = self._tolerance * self._units
        tolerances[0, self._speeds] = (
            self._tolerance * self._units * 1e-3 * max(self._peak, 1 / self._duration)
        )
        tolerances[1, self._speeds] = self._tolerance
        longest = self._duration * (_LONGEST_STEP if equations.timed else 1)
        stepper = Stepper(
            self._phase, tolerances, self._units, longest, self._quiet, self._duration
        )
        if self._rests:
            return stepper.at_rest(self._time, self._state, 100)
        return self._method.advance(
            stepper, self._time, self._state, self._step, None in self._sides.values()
        )

    def _pass(self, piece: Array, time: float) -> None:
        """Go back to an event within the last step, and begin the next phase there."""
        self._idle = self._idle + 1 if time - self._quiet < 10 * moment(piece) else 0
        self._time, self._state, self._quiet = time, state_in(piece, time), time + moment(piece)
        ahead = state_in(piece, self._quiet)
        if self._idle > _CHATTER:
            Failure(self._record(), self._phase.x).chatters()
        out = self._phase(self._quiet, ahead)
        if not np.isfinite(out[self._equations.rates]).all() and self._rests:
            return self._fail(self._phase)
        # Where a speed comes to zero and stays, only the old phase shows it pass.
        self._watch(out, ending_only=True)
        if not self._ended:
            self._step = min(self._step, 1e-4 * self._duration) if self._rests else self._step
            self._x = self._phase.x.copy()
            self._switch(ahead)
        return None

    def _switch(self, ahead: Array, starting: bool = False) -> None:
        """Begin a phase at the present time. `ahead` is the state a moment later."""
        equations, x = self._equations, self._x
        x[0], x[equations.state] = self._quiet, ahead
        self._cross(x)
        before, held = x[equations.modes].copy(), self._hold.members if self._hold else ()
        out = recell(equations, self._smooth(self._method.function), x, held)
        if (
            starting
            and not np.abs(out[equations.rates]).max()
            < 1e12 * max(self._peak, 1 / self._duration) ** 2
        ):
            Failure(self._record(), x).require_inertia(1e-14, True)
        changed = (x[equations.modes] != before) & (not starting)
        on_a_step = False
        if equations.blending and (starting or self._hold or changed[equations.blending].any()):
            ahead, on_a_step = self._find_hold(ahead, changed)
        x[0], x[equations.state] = self._time, self._state
        self._stretches.append(
            Stretch(x.copy(), self._bridge, self._hold and self._hold.bound_to(None), on_a_step)
        )
        self._phase = Phase(equations, self._method.function, x, self._bridge, self._hold)
        out = self._phase(self._quiet, ahead)
        still = self._hold and not (self._machine.moved or self._state[self._speeds].any())
        self._rests = bool(self._hold and still and self._hold.holds_all(out))
        self._watch(out)
        if not (self._ended or np.isfinite(out[equations.rates]).all()):
            self._fail(self._phase)

    def _smooth(self, function: Evaluate) -> Evaluate:
        return self._bridge.across(function) if self._bridge else function

    def _cross(self, x: Array) -> None:
        """Enter, pass or leave the zone of a change point, or end at a limit."""
        equations, zone = self._equations, self._equations.first_watch
        modes = x[equations.modes]
        values = self._smooth(self._method.function)(x)[equations.values]
        if self._bridge:
            cell = equations.switches[zone].cell(values[zone])
            if (
                self._stretches
                and cell + modes[zone] == 3
                and self._quiet > 2 * (self._quiet - self._time)
            ):
                self._events += [
                    (CHANGE_POINT, step, self._time) for step in self._bridge.groups.values()
                ]
            if cell in (0, 3):
                self._bridge.on_side(x, np.sign(values[zone]))
                self._bridge = None
            return
        cells = {i: equations.switches[i].cell(values[i]) for i, _ in equations.watching(MARGIN)}
        if any(cell < min(modes[i], 4) for i, cell in cells.items()):
            found = Search(self._machine, equations, x).bridge(last_chance=min(cells.values()) <= 1)
            self._bridge = found[0] if found else None

    def _find_hold(self, ahead: Array, changed: np.ndarray) -> tuple[Array, bool]:
        """Decide the switches that are on a step of the speeds.

        Return the state a moment later, and whether there are any.
        """
        equations, x, speeds = self._equations, self._x, self._speeds
        evaluate = self._smooth(equations.holding)
        x[equations.state][speeds] = self._state[speeds]
        self._hold, decided = find_hold(
            equations, evaluate, x, self._hold, changed, self._units, self._peak
        )
        if self._hold:
            self._state, ahead = self._state.copy(), ahead.copy()
            self._state[speeds] = ahead[speeds] = self._hold.onto_steps(
                evaluate(x), self._state[speeds], self._peak
            )
        if decided.size:
            x[equations.state] = ahead
            recell(equations, evaluate, x, decided)
        return ahead, bool(decided.size)

    def _watch(self, out: Array, ending_only: bool = False) -> None:
        """Take the watches' cells from an output, and end the run if one says so."""
        equations, modes = self._equations, self._phase.x[self._equations.modes]
        for i, watch in enumerate(equations.watches, equations.first_watch):
            value = out[equations.values.start + i]
            cell = equations.switches[i].cell(value)
            if watch.event and self._sides[i] is None and value * 0 == 0 != value:
                self._sides[i] = cell
            if watch.kind == MARGIN and cell == 0 and not ending_only:
                self._end(LIMIT, watch.step)
            elif watch.event and np.isfinite(value) and self._sides[i] not in (None, cell):
                if not (ending_only and watch.kind == GRIP):
                    self._end(watch.event, watch.step)
            if not ending_only:
                modes[i] = cell
        self._phase.bound(i for i, side in self._sides.items() if side is None)

    def _end(self, kind: str, step: Step | None) -> None:
        if not self._ended:
            self._events.append((kind, step, self._time))
        self._ended = True

    def _fail(self, phase: Phase) -> None:
        x = phase.x if phase.undefined is None else phase.undefined
        self._end(*Failure(self._record(), x).explained(phase.undefined is not None))

    def _note_speeds(self, *speeds: Array) -> None:
        self._peak = max(self._peak, *(float(np.abs(x / self._units).max()) for x in speeds))

    def _review(self, steps: int, time: float) -> None:
        """Give up early on a run that cannot end well, and let the method suit the rest."""
        if self._ended or self._time >= self._duration:
            return
        gone = (
            np.abs(self._state - self._start.x[self._equations.state])[: len(self._units)]
            / self._units
        )
        if not (gone < self._reach).all():
            Failure(self._record(), self._phase.x).blows_up()
        if (
            step := self._method.review(
                self._phase, self._time, self._state, steps, time, self._duration, bool(self._sides)
            )
        ) is None:
            return
        ahead = (self._duration - self._time) / step
        open_ended = (
            any(watch.kind == UNTIL for watch in self._equations.watches) or self._machine.laps
        )
        hopeless = self._count > _FAIR_TRIAL and ahead > (1e6 if open_ended else 3) * MOST_STEPS
        if hopeless or self._count > MOST_STEPS:
            Failure(self._record(), self._phase.x).too_long(self._count + ahead, step)

    def _record(self) -> Record:
        pieces = np.concatenate(self._pieces or [[resting(0.0, 1.0, self._state)]])
        # A step whose event lay before the start of the next is left whole, but is never read there.
        stretches = self._stretches or [Stretch(self._x, None, None, False)]
        record = Record(self._start, self._tolerance, pieces, stretches, self._time, self._peak)
        if self._events:
            at = record.positions(np.array([time for _, _, time in self._events]))
            record.events = [
                Happening(
                    kind,
                    str(step.group) if step else "",
                    time,
                    {k: float(x[i]) for k, x in at.items()},
                    kind != CHANGE_POINT,
                )
                for i, (kind, step, time) in enumerate(self._events)
            ]
        return record
