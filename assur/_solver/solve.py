"""One solve: the survey, the forward and backward passes, and what they met on the way."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial

import numpy as np

from assur._assembly import angles, wording
from assur._assembly.assembly import Assembly, Layout
from assur._assembly.path import make_path
from assur._assembly.survey import LIMIT, SAME, Event, Survey
from assur._chain.kinematics import Drive, Scene, move
from assur._chain.loading import Loading, apply
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule, between_samples
from assur._chain.state import Kinematics, Section
from assur._chain.statics import Forces, balance
from assur._chain.totals import Totals
from assur._errors import ModelError
from assur._model.values import Array
from assur._plane import Mask, Movement, Scalar
from assur._solver.evaluation import SampleEvaluator, time_series

# glibc returns freed memory to the system until it has seen one large block freed, and faulting it
# back in would be a third of every small solve. This block is never touched, so it costs nothing.
np.empty(2_000_000)


SELF_LOCKING = "self-locking"


class Solution:
    """A mechanism solved over a schedule. Positions are found at once, the rest on first use.

    Nothing here raises for a position that cannot be taken: it is NaN, and on record.
    With `like`, a single driver's states take the assembly that this other solution has there.
    """

    def __init__(
        self, plan: Plan, loading: Loading, schedule: Schedule, like: Solution | None = None
    ) -> None:
        self.plan, self.loading, self.schedule = plan, loading, schedule
        self.path = make_path(plan, schedule)
        self.assembly: Assembly = like.assembly if like else Assembly(plan, self.path)
        if like and like.path.left_out is not None:
            low, length = like.path.low, like.path.high - like.path.low
            self.path.samples = low + (self.path.samples - low) % length
        self.survey: Survey | None = None
        self.events: list[Event] = []
        with np.errstate(all="ignore"):
            layout = self.assembly.begin(self.path.samples, schedule.positions)
            if schedule.continuous and self.path.high > self.path.low:
                self.survey = Survey(self.assembly)
                self.events = self.survey.events()
            for step in plan.steps:
                if self.survey is None and like is None:
                    self.assembly.choose(layout, step, lambda: np.arange(len(schedule)))
                self.assembly.add(layout, step)
        layout.margins.clear()
        layout.beside.clear()
        self.layout = layout

    def __getstate__(self) -> dict[str, object]:
        # The cached passes hold closures, and are quick to redo.
        cached = {k for k, v in vars(Solution).items() if isinstance(v, cached_property)}
        return {key: value for key, value in vars(self).items() if key not in cached}

    def barriers(self) -> list[Event]:
        """Return the limits that the motion would have to pass, in the order that it meets them."""
        low, high = self.path.low + SAME, self.path.high - SAME
        found = [event for event in self.events if event.kind == LIMIT and low < event.s < high]
        start, sense = self.path.samples[0], self.path.sense() if found else 1.0
        return sorted(found, key=lambda e: ((e.s - start) * sense < 0, abs(e.s - start)))

    def meets_gap(self) -> bool:
        """Tell whether a sample is out of reach, or a limit lies between two."""
        return bool(self.layout.failed or self.barriers())

    def where(self, row: int) -> str:
        return wording.place(self.plan, self.schedule.positions, row)

    def moved(self, layout: Layout, drives: Mapping[str, Drive]) -> Scene[Movement]:
        """Return the movements of a layout, with NaN rates where a group is singular or lost."""
        with np.errstate(all="ignore"):
            return move(layout.scene, drives, self._undefined(layout))

    def geared(self, layout: Layout | None = None) -> Scene[Movement]:
        """Return the movements at unit speed of the only driver: derivatives by its coordinate."""
        layout = layout or self.layout
        return self.moved(layout, {k: Drive(v, 1.0) for k, v in layout.positions.items()})

    @cached_property
    def kinematics(self) -> Kinematics:
        scene = self.moved(self.layout, self.schedule.drives)
        angle = partial(angles.link_angle, self.layout, self.survey.layout if self.survey else None)
        return Kinematics(scene, self.schedule.drives, angle, self.schedule.time)

    @cached_property
    def forces(self) -> Forces:
        with np.errstate(all="ignore"):
            actions = apply(self.loading, self.kinematics, self._evaluator())
            forces = balance(self.kinematics, self.loading, actions, self._undefined(self.layout))
            forces.locked = {k: self._rows(v) for k, v in forces.locked.items() if np.any(v)}
            self._refuse_unexplained_nan(forces)
        return forces

    @cached_property
    def jams(self) -> list[Event]:
        """Where friction starts to jam a group between two samples that are themselves free."""
        if not self.loading.friction or self.survey is None:
            return []
        places, drives = between_samples(self.plan, self.schedule)
        if len(places) == 1:
            return []
        corners = np.append(self.path.samples, self.path.left_out or 0.0)
        s = np.interp(places, np.arange(len(corners)), corners)
        with np.errstate(all="ignore"):
            layout = self.assembly.layout(s, {name: x.position for name, x in drives.items()})
            # Locking does not depend on the loads, so none are applied and no angle is read.
            kinematics = Kinematics(self.moved(layout, drives), drives, float, None)
            locked = balance(kinematics, self.loading, [], self._undefined(layout)).locked
        found = []
        for index, rows in locked.items():
            rows = np.broadcast_to(rows, s.shape)
            seen: Mask = self.forces.locked.get(index, self._rows(False))
            unseen = (
                rows & ~seen[places.astype(int)] & ~seen[np.ceil(places).astype(int) % len(seen)]
            )
            starts = s[unseen & ~np.roll(rows, 1)]
            found += [Event(SELF_LOCKING, self.plan.steps[index], float(x)) for x in starts]
        return found

    @property
    def sections(self) -> dict[str, Section]:
        # Not cached: they refer back to this, and the cycle would keep large arrays alive.
        return self.forces.sections | {"totals": Totals(self.forces, self.geared).section()}

    def valid(self, forces: Forces | None = None) -> Mask:
        """Tell which samples have every quantity defined."""
        marks = [*self._undefined(self.layout).values(), *(forces or self.forces).locked.values()]
        return ~np.any([self._rows(False), *marks], axis=0)

    def evaluate(self, who: object, function: Callable[..., Scalar]) -> Array:
        """Return a function of the whole state, forces included, at each sample."""
        series = time_series(self.kinematics) | {"motor_moment": self.forces.motor_moment}
        with np.errstate(all="ignore"):
            (found,) = self._evaluator().evaluate(who, function, 1, self.sections, series)
        return np.broadcast_to(found, len(self.schedule))

    def _evaluator(self) -> SampleEvaluator:
        return SampleEvaluator(
            self.kinematics, len(self.schedule), self.schedule.continuous, self.where
        )

    def _rows(self, mask: Mask) -> Mask:
        return np.broadcast_to(mask, len(self.schedule))

    def _undefined(self, layout: Layout) -> dict[int, Mask]:
        marks = dict(layout.singular)
        for step in self.plan.steps if layout.lost else ():
            if (lost := layout.lost.get(step.links[0])) is not None:
                marks[step.index] = lost | marks.get(step.index, False)
        return marks

    def _refuse_unexplained_nan(self, forces: Forces) -> None:
        """Catch what no margin foretold: an overflow, a spring of no length, a faulty group."""
        overflow = "check its dimensions, masses and speed, and its margin if the group is your own"
        links = self.kinematics.scene.links
        suspects: list[tuple[object, str, list[Scalar]]] = []
        for step in self.plan.steps:
            rates = [
                x for name in step.links for x in (links[name].acceleration, links[name].alpha)
            ]
            suspects.append((step.group, overflow, rates))
        for action in forces.actions:
            remedy = "a spring's ends must not meet"
            suspects.append((action.load, remedy, [action.wrench.force, action.wrench.moment]))
        for step in reversed(self.plan.steps):
            passed = [forces.passed[pair] for pair in step.pairs]
            suspects.append(
                (step.group, overflow, [x for w in passed for x in (w.force, w.moment)])
            )
        for part, remedy, arrays in suspects:
            for array in arrays:
                # A squared norm is the quickest look at every value.
                if np.isfinite(np.vdot(array, array)):
                    continue
                if (bad := ~np.isfinite(array) & self.valid(forces)).any():
                    where = self.where(int(bad.argmax()))
                    raise ModelError(f"{part} has no finite result at {where}; {remedy}.")
