"""Why a run cannot go on: an event that ends it, or an error."""

from __future__ import annotations

from typing import NoReturn

import numpy as np

from assur._assembly import wording
from assur._assembly.assembly import LIMIT
from assur._chain.kinematics import Drive
from assur._chain.plan import Step
from assur._chain.schedule import Schedule
from assur._dynamics.record import Record
from assur._dynamics.watches import LEVELS, MARGIN
from assur._errors import ModelError
from assur._model.values import Array
from assur._solver.solve import SELF_LOCKING, solve

MOST_STEPS = 1_000_000


class NoInertia(ModelError):
    """A driver's acceleration is not fixed by its effort."""


class Failure:
    """A run so far, and the inputs `x` at which it fails."""

    def __init__(self, record: Record, x: Array) -> None:
        self._record, self._machine, self._x = record, record.machine, x
        self._report = record.equations.report("inertia", "locked", "drive")
        self._found = self._report.by_key(x)

    def explained(self, undefined: bool) -> tuple[str, Step]:
        """Return the event that ends the run where no step can be taken; or raise the error."""
        machine, equations = self._machine, self._record.equations
        values = self._report(self._x)[equations.values]
        for i, watch in equations.watching(MARGIN):
            if watch.step and not values[i] > LEVELS[1]:
                return LIMIT, watch.step
        self._refuse_loads()
        for step in reversed(machine.plan.steps):
            if self._found.get(("locked", step.index), 0) > 0:
                return SELF_LOCKING, step
        rubbing = [
            step
            for step in machine.plan.steps
            if any(x in machine.loading.friction for x in step.pairs)
            or any(x.is_lossy for x in step.couplings)
        ]
        self.require_inertia(1e-7, bool(rubbing))
        if rubbing and (undefined or self._found["inertia", ""] < 1e-4 * self._usual_inertia()):
            return SELF_LOCKING, rubbing[-1]
        if undefined:
            self._refuse(
                "no accelerations fit the loads",
                "Check the functions that read accelerations or reactions, and that a spring's "
                "ends do not meet.",
            )
        self.blows_up()

    def require_inertia(self, share: float, rubs: bool = False) -> None:
        """Friction, where it `rubs`, may make the inertia seem less than none."""
        least, floor = self._found["inertia", ""], share * self._usual_inertia()
        if (least > floor or (rubs and least < -floor) or np.isnan(least)) and floor + max(
            least, 0
        ) != 0:
            return
        machine = self._machine
        own = {k: self._found["inertia", k] for k in machine.efforts}
        names = [k for k, x in own.items() if not x > floor] or list(own)
        self._refuse(
            " and ".join(f'"{name}"' for name in names)
            + " has no inertia"
            + " of its own" * (len(own) > 1),
            "Give the links mass and inertia, or the Motor its inertia=."
            + " A load that grows with the acceleration takes inertia away." * bool(least < -floor),
            NoInertia,
        )

    def blows_up(self) -> NoReturn:
        self._refuse(
            f"the run blows up, at {self._speeds()}",
            "Check the signs of dampers and efforts, and the units; or shorten the duration.",
        )

    def chatters(self) -> NoReturn:
        self._refuse(
            "a load switches back and forth without end",
            "Round its step off, as with np.tanh(x / width), or make it a stiff spring.",
        )

    def too_long(self, steps: float, step: float) -> NoReturn:
        self.require_inertia(1e-7, True)
        self._refuse(
            f"the run would take {steps:.2g} steps, and the limit is {MOST_STEPS:,}; they are down "
            f"to {step:.2g} s, at {self._speeds()}",
            "Shorten the duration, loosen tolerance=, or soften what is fastest. Look for a run "
            "that blows up, and for a step in a function that cannot be traced: write that with "
            "np.where.",
        )

    def _usual_inertia(self) -> float:
        plan = self._machine.plan
        whole = sum(x.mass * plan.size**2 + x.inertia for x in plan.bodies.values())
        return float(min(whole / plan.unit(k) ** 2 for k in self._machine.efforts))

    def _drives(self) -> dict[str, tuple[float, float]]:
        free, x = list(self._machine.efforts), self._x
        found = {name: (x[1 + i], x[1 + len(free) + i]) for i, name in enumerate(free)}
        for name in self._machine.prescribed:
            found[name] = (
                self._found["drive", name, "position"],
                self._found["drive", name, "velocity"],
            )
        return {name: found[name] for name in self._machine.plan.drivers}

    def _speeds(self) -> str:
        plan, drives = self._machine.plan, self._drives()
        name = max(self._machine.efforts, key=lambda k: abs(drives[k][1]) / plan.unit(k))
        unit = plan.units.label(plan.kind_of("drive", (name, "velocity")))
        return f"a speed of {drives[name][1]:.3g} {unit}"

    def _refuse(self, what: str, remedy: str, kind: type[ModelError] = ModelError) -> NoReturn:
        at = {name: np.array([x[0]]) for name, x in self._drives().items()}
        where = wording.where(self._machine.plan, at, 0)
        raise kind(f"{self._machine.who}: at {self._x[0]:.6g} s and {where}, {what}. {remedy}")

    def _refuse_loads(self) -> None:
        """Let an ordinary solve of this state name the function or table that has no value."""
        machine, time = self._machine, np.unique([0.0, self._x[0]])
        first = self._record.start.states
        drives = {
            name: Drive(*np.array([[*first[name], 0], [*state, 0]])[-len(time) :].T)
            for name, state in self._drives().items()
        }
        if not np.isfinite(self._x).all():
            return
        schedule = Schedule(drives, time, True, run=self._record)
        solution = solve(machine.plan, machine.loading, schedule)
        try:
            _ = solution.actions
            for who, function in machine.functions().values():
                solution.evaluate(who, function)
        except ModelError as error:
            raise ModelError(f"{machine.who}: at {time[-1]:.6g} s, {error}") from error
