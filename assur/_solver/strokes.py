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
from assur._plane import TURN
from assur._solver.course import Course
from assur._solver.dwells import Arrivals

if TYPE_CHECKING:
    from assur._solver.solve import Solution

_WHO = "its card"


class Strokes:
    """The outputs' strokes in the assembly of an `unloaded` solve, each found when first needed.

    `arrivals` tell from which side an output came where it stands still.
    """

    def __init__(self, unloaded: Callable[[], Solution]) -> None:
        self._unloaded, self.arrivals = unloaded, Arrivals(unloaded)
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

    def aimed(self, output: Output) -> Output:
        """Return an output with its axis."""
        first = self._courses[0]
        if output.name not in self._aimed:
            self._aimed[output.name] = first.aimed(output, _WHO, only_straight=not first.repeats)
        return evolve(self._aimed[output.name], request=output.request)

    def ends(self, output: Output, at: Mapping[str, Array], values: Callable[[], Array]) -> Array:
        """Return the ends of an output's stroke at some positions, where it has these `values`."""
        path = self._courses[0].solution.path
        s = at[path.driver] / path.plan.unit(path.driver)
        places = [course.nearest(s) for course in self._courses]
        away = [
            np.maximum(course.low - x, x - course.high)
            for course, x in zip(self._courses, places, strict=True)
        ]
        ends, nearest = np.empty((2, len(s))), np.argmin(away, axis=0)
        for i in np.unique(nearest).tolist():
            course, rows = self._courses[i], nearest == i
            if (output.name, i) not in self._ends:
                self._ends[output.name, i] = course.stroke(output, _WHO)
            low, high = self._ends[output.name, i]
            ends[:, rows] = [[low], [high]]
            if output.wraps and high - low >= TURN:
                # The course may count the link's whole turns from another start.
                ahead = values()[rows] - course.value(output, places[i][rows])
                ends[:, rows] += TURN * np.rint(ahead / TURN)
        return ends
