"""A run from its start to its end: steps through each phase, and what changes at each event."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from assur._assembly.assembly import CHANGE_POINT
from assur._chain.run import Happening
from assur._dynamics.choosing import Method
from assur._dynamics.failures import MOST_STEPS, Failure
from assur._dynamics.locating import first_event, moment
from assur._dynamics.record import Record, Stretch
from assur._dynamics.starting import Start
from assur._dynamics.stepping import Stepper, Steps, resting, state_in
from assur._dynamics.switching import Phases
from assur._model.values import Array

# Shares of the duration: the first step, and the longest where something goes by the time.
_FIRST_STEP, _LONGEST_STEP = 1e-4, 1 / 500
# So many events in a row with no time between them are chatter.
# Each time there have been so many more, they are looked at for a rattle.
_CHATTER, _RATTLE = 100, 1_000
# After so many steps, their length tells how many more there will be.
_FAIR_TRIAL = 3_000
# How far a driver may go: in sizes, or in the radians that a result can hold.
_FARTHEST, _MOST_RADIANS = 1e9, 170_000


class Integration:
    """One run. `x` has its start, and the settings."""

    def __init__(
        self, start: Start, x: Array, duration: float, tolerance: float, engine: str
    ) -> None:
        self._start, self._equations = start, start.equations
        self._duration, self._tolerance = duration, tolerance
        plan, machine = start.machine.plan, start.machine
        winds = [plan.winds(name) or plan.turns(name) for name in machine.efforts]
        self._reach = (
            np.where(winds, _MOST_RADIANS / plan.fastest, _FARTHEST) * self._equations.units
        )
        self._open_ended = bool(machine.until or machine.laps)
        self._method = Method(start.equations, engine, machine.who, duration, self._open_ended)
        self._phases = Phases(start, x)
        self._time, self._state = 0.0, x[start.equations.state].copy()
        self._step, self._quiet, self._count, self._idle = _FIRST_STEP * duration, 0.0, 0, 0
        self._pieces: list[Array] = []

    @np.errstate(all="ignore")
    def run(self, progress: Callable[[float], object] = lambda _: None) -> Record:
        phases = self._phases
        self._note_speeds(self._state)
        self._begin_phase(self._state)
        while not phases.ended and self._time < self._duration:
            before, steps, event = self._time, self._advanced(), None
            self._time, self._state, self._step = steps.time, steps.state, steps.step
            self._pieces.append(steps.pieces)
            self._note_speeds(steps.pieces[:, 2:], steps.state)
            if steps.suspect and len(steps.pieces):
                event = first_event(phases.phase, steps, self._quiet)
            if event is not None:
                self._pass(steps.pieces[-1], event)
            elif steps.stuck:
                self._fail()
            elif phases.undecided:
                phases.watch(phases.phase(self._time, self._state), self._time)
            if not phases.ended and self._time < self._duration:
                self._review(len(steps.pieces), self._time - before)
            progress(self._time / self._duration)
        return self._record()

    def _advanced(self) -> Steps:
        longest = self._duration * (_LONGEST_STEP if self._equations.timed else 1)
        stepper = Stepper(
            self._phases.phase, self._tolerances(), longest, self._quiet, self._duration
        )
        if self._phases.rests:
            return stepper.at_rest(self._time, self._state, 100)
        return self._method.advance(
            stepper, self._time, self._state, self._step, self._phases.undecided
        )

    def _tolerances(self) -> Array:
        """A position is as exact after many turns as at first, and a speed relative to itself."""
        equations, size = self._equations, self._start.machine.plan.size
        absolute = self._tolerance * equations.units
        slowest = 1e-3 * max(self._phases.peak, 1 / self._duration)
        slowest = max(slowest, self._rounded_speed())
        rough = [1e-8 * (1 if x.part == "angle" else size) for x in equations.trackers]
        found = np.array([np.concatenate([absolute, absolute * slowest, rough])] * 2)
        found[1], found[1, equations.speeds] = 3e-14, self._tolerance
        return found

    def _rounded_speed(self) -> float:
        """Return the speed whose tolerance is what a stiff spring makes of rounding."""
        return 2e-13 * self._method.swiftest / self._tolerance

    def _pass(self, piece: Array, time: float) -> None:
        """Go back to an event within the last step, and begin the next phase there."""
        phases = self._phases
        self._idle = self._idle + 1 if time - self._quiet < 10 * moment(piece) else 0
        self._time, self._state, self._quiet = time, state_in(piece, time), time + moment(piece)
        if self._idle > _CHATTER or self._rattles(time):
            self._failure().chatters()
        out = phases.phase(self._quiet, ahead := state_in(piece, self._quiet))
        # Where a speed comes to zero and stays, only the old phase shows it pass.
        phases.mind_endings(out, time, grips=False)
        if phases.rests:
            self._step = _FIRST_STEP * self._duration
            if not np.isfinite(out[self._equations.rates]).all():
                self._fail()
        if not phases.ended:
            self._begin_phase(ahead)

    def _rattles(self, time: float) -> bool:
        """Tell whether events come ever faster as the motion dies, as on a step in position."""
        stretches, equations = self._phases.stretches, self._equations
        if (count := len(stretches)) % _RATTLE:
            return False
        quarter, half = (stretches[count // x].x[0] for x in (4, 2))
        speed = np.abs(self._state[equations.speeds] / equations.units).max()
        doubles = time - half < min(1.2 * (half - quarter), (self._duration - time) / 3)
        return bool(doubles and speed < 0.05 * self._phases.peak)

    def _begin_phase(self, ahead: Array) -> None:
        phases, function = self._phases, self._method.function
        self._state, out = phases.begin(function, self._time, self._state, self._quiet, ahead)
        gain = np.abs(out[self._equations.rates]).max()
        if not self._time and not gain < 1e12 * max(phases.peak, 1 / self._duration) ** 2:
            self._failure().require_inertia(1e-14, rubs=True)
        if not (phases.ended or np.isfinite(gain)):
            self._fail()

    def _fail(self) -> None:
        phase = self._phases.phase
        undefined = phase.undefined is not None
        failure = Failure(self._record(), phase.x if phase.undefined is None else phase.undefined)
        self._phases.end(*failure.explained(undefined), self._time)

    def _failure(self) -> Failure:
        return Failure(self._record(), self._phases.phase.x)

    def _note_speeds(self, *states: Array) -> None:
        speeds, units = self._equations.speeds, self._equations.units
        fastest = (np.abs(x[..., speeds] / units).max(initial=0) for x in states)
        self._phases.peak = float(max(self._phases.peak, *fastest))

    def _review(self, steps: int, time: float) -> None:
        """Give up early on a run that cannot end well, and let the method suit the rest."""
        self._count += steps
        gone = (self._state - self._start.x[self._equations.state])[: len(self._reach)]
        if not (np.abs(gone) < self._reach).all():
            self._failure().blows_up()
        if step := self._method.review(self._phases.phase, self._time, self._state, steps, time):
            ahead = (self._duration - self._time) / step
            hopeless = ahead > (1e6 if self._open_ended else 3) * MOST_STEPS
            if self._count > (_FAIR_TRIAL if hopeless else MOST_STEPS):
                self._failure().too_long(self._count + ahead, step)

    def _record(self) -> Record:
        phases, pieces = (
            self._phases,
            np.vstack([*self._pieces, resting(self._time, 1.0, self._state)]),
        )
        stretches = phases.stretches or [Stretch(phases.phase.x, None, None, False)]
        record = Record(
            self._start,
            self._tolerance,
            pieces[: max(len(pieces) - 1, 1)],
            stretches,
            self._time,
            phases.peak,
        )
        coarser = self._rounded_speed() / max(phases.peak, 1e-3 / self._duration)
        record.stiffness = self._method.stiffness * max(1.0, coarser)
        at = record.positions(np.array([x[2] for x in phases.events])) if phases.events else {}
        for i, (kind, step, time) in enumerate(phases.events):
            group, positions = (
                str(step.group) if step else "",
                {k: float(x[i]) for k, x in at.items()},
            )
            record.events.append(Happening(kind, group, time, positions, kind != CHANGE_POINT))
        return record
