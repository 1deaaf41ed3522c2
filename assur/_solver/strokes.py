"""The strokes that cards are laid over."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from assur._assembly.assembly import CHANGE_POINT
from assur._chain.outputs import Output
from assur._model.values import Array
from assur._solver.course import Course

if TYPE_CHECKING:
    from assur._solver.solve import Solution

_WHO = "its card"


class Strokes:
    """The outputs' strokes in the assembly of an `unloaded` solve, each found when first needed."""

    def __init__(self, unloaded: Callable[[], Solution]) -> None:
        self._unloaded = unloaded
        self._aimed: dict[str, Output] = {}
        self._ends: dict[tuple[str, int], tuple[float, float]] = {}
        self._states: dict[str, list[Solution | None]] = {}

    @cached_property
    def _courses(self) -> list[Course]:
        """The driver's ranges. A linear driver's also end at a change point, as a flat lift's."""
        solution = self._unloaded()
        cranks = [name for name in solution.plan.drivers if solution.plan.turns(name)]
        rests = len(cranks) == 1 and not solution.schedule.moving()
        found = []
        for whole in solution.whole_courses(
            cranks[0] if rests else solution.only_driver(_WHO), _WHO
        ):
            way = whole.solution
            cuts = [x.s for x in way.events if x.kind == CHANGE_POINT and not way.path.turns]
            cuts = [whole.low, *(x for x in cuts if whole.low < x < whole.high), whole.high]
            found += [evolve(whole, low=a, high=b) for a, b in pairwise(cuts) if b - a > 1e-6]
        return found

    def at_ends(self, output: Output) -> list[Solution | None]:
        """Return the states in which an output turns back at its least and at its greatest."""
        if output.name not in self._states:
            course, *others = self._courses
            self._states[output.name] = [None, None]
            if not others and (course.repeats or course.endless):
                turns = course.reversals(output, _WHO)
                ends = turns[course.value(output, turns).argsort()[[0, -1]], None]
                self._states[output.name] = [*map(course.solution.unloaded, ends)]
        return self._states[output.name]

    def __call__(self, output: Output, at: Mapping[str, Array] | None) -> tuple[Output, Array]:
        """Return an output with its axis, and the ends of its stroke at each of some positions."""
        first = self._courses[0]
        if output.name not in self._aimed:
            self._aimed[output.name] = first.aimed(output, _WHO, only_straight=not first.repeats)
        output, path = self._aimed[output.name], first.solution.path
        if at is None:
            return output, np.empty(0)
        s = at[path.driver] / path.plan.unit(path.driver)
        away = []
        for course in self._courses:
            middle, half = (course.low + course.high) / 2, (course.high - course.low) / 2
            period = path.period if path.turns and path.period and 2 * half <= path.period else 0
            turns = period * np.rint((s - middle) / (period or 1))
            away.append(np.abs(s - turns - middle) - half)
        ends, nearest = np.empty((2, len(s))), np.argmin(away, axis=0)
        for i in np.unique(nearest).tolist():
            if (output.name, i) not in self._ends:
                self._ends[output.name, i] = self._courses[i].stroke(output, _WHO)
            ends[:, nearest == i] = np.reshape(self._ends[output.name, i], (2, 1))
        return output, ends
