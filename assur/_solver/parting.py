"""Where a follower leaves its cam, or a belt's strand goes slack."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from assur._assembly import margins
from assur._assembly.assembly import Event
from assur._chain.kinematics import Drive
from assur._chain.passes import quietly
from assur._chain.plan import Coupling
from assur._chain.reference import ROUNDING
from assur._chain.schedule import between_samples
from assur._errors import ModelError
from assur._model.values import Array
from assur._plane import spread
from assur._solver.between import states_between

if TYPE_CHECKING:
    from assur._solver.solve import Solution

# Of the contact's largest force: a pull this small is rounding.
NO_PULL = 1e-9


def partings(solution: Solution) -> list[Event]:
    """Return an event where each stretch of parting begins; of separate states, for each one."""
    found = []
    for step in solution.plan.steps:
        for coupling in (
            x for x in step.couplings if solution.forces.pressed[x.name].grip is not None
        ):
            found += [
                Event(coupling.contact.parting, step, float(s))
                for s in Grip(solution, coupling).starts()
            ]
    return found


class Grip:
    """The force that holds one pair together, along a motion that runs `faster` times as fast."""

    def __init__(self, solution: Solution, coupling: Coupling, faster: float = 1.0) -> None:
        self._solution, self._name, self._faster = solution, coupling.name, faster

    @quietly
    def __call__(self, rows: Array) -> Array:
        """Return it at places that are counted in rows."""
        s, states = states_between(self._solution, np.append(0, rows))
        k = self._faster
        drives = {
            n: Drive(x.position, k * x.velocity, k * k * x.acceleration)
            for n, x in states.drives.items()
        }
        time = None if states.time is None else states.time / (k or 1)
        forces = self._solution.at(s, evolve(states, drives=drives, time=time)).forces
        return np.asarray(spread(forces.pressed[self._name].grip, len(s))[1:], float)

    def scan(self) -> Array:
        """Return the rows, and places between them so that nothing hides."""
        schedule = self._solution.schedule
        rows = np.arange(len(schedule) + bool(schedule.spans), dtype=float)
        return np.union1d(rows, between_samples(self._solution.plan, schedule)[0])

    def least(self) -> float:
        """Return its least value on the whole motion."""
        return margins.least(self, self.scan())

    def starts(self) -> Array:
        """Return the places on the path at which it turns negative."""
        solution, pressed = self._solution, self._solution.forces.pressed[self._name]
        grip = spread(pressed.grip, len(solution.schedule))
        noise = NO_PULL * np.nan_to_num(np.abs(pressed.force)).max()
        noise = max(noise, ROUNDING * solution.sizes.force)
        if not (solution.schedule.continuous and solution.path.moves):
            return np.asarray(
                solution.places[grip < -noise][: 1 if solution.schedule.continuous else None]
            )
        try:
            rows = self._starts(noise)
        except ModelError:  # a load that is known at the samples only
            rows = np.flatnonzero(np.diff((grip < -noise) * 1, prepend=0) > 0).astype(float)
        return states_between(solution, rows)[0] if rows.size else rows

    def _starts(self, noise: float) -> Array:
        rows = self.scan()
        grip = self(rows)
        scale = np.nan_to_num(np.abs(grip)).max() or 1.0
        noise = max(noise, NO_PULL * scale)
        if (i := margins.dips(rows, grip / scale, 1e-12)).size:
            rows = np.union1d(rows, margins.lowest(self, rows[i - 1], rows[i + 1], 1e-6 * scale)[0])
            grip = self(rows)
        parted = grip < -noise
        i = np.flatnonzero(parted[1:] & ~parted[:-1])
        found = (
            margins.edge(lambda x: self(x) + noise, rows[i], rows[i + 1]) if i.size else rows[:0]
        )
        # A cycle may begin within a stretch that starts near its end.
        begun = parted[0] and not (self._solution.schedule.spans and parted[-1] and i.size)
        return np.append(rows[: int(begun)], found)
