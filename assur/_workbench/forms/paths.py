"""Linkages for the points that were clicked, from `synthesis.path`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import define

from assur._errors import ModelError, warn
from assur._mechanism.door import solution_for
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._plane import XY, deg, spread
from assur._synthesis.candidate import Candidate
from assur._synthesis.path import path
from assur._units import system_named
from assur._workbench import opening
from assur._workbench.drives import SPEED
from assur._workbench.editing.adding import Spot
from assur._workbench.editing.removing import delete
from assur._workbench.forms.fields import Sections, button, choice, note, number
from assur._workbench.picture import color_of
from assur._workbench.readings import path_of
from assur._workbench.state import Part, State

PATH: Part = ("path", "")
_MOST_TARGETS = 200


def add_target(draft: Draft, spots: Sequence[Spot]) -> Part:
    if len(draft.targets) >= _MOST_TARGETS:
        raise ModelError(f"A path may have {_MOST_TARGETS} points here; clear them first.")
    draft.targets = [*draft.targets, (spots[0].at.real, spots[0].at.imag)]
    return PATH


@define(eq=False)
class Search:
    """The candidates that were `found` for some `targets`, and the one that is `shown` in full."""

    transmission: float = deg(30)
    longest: float | None = None
    targets: Sequence[XY] = ()
    found: Sequence[Candidate] = ()
    shown: int = 0

    def _current(self, draft: Draft) -> Sequence[Candidate]:
        return self.found if list(self.targets) == list(draft.targets) else ()

    def form(self, draft: Draft) -> Sections:
        length = system_named(draft.units, "units").label("length")
        fields = [
            note("Click three or more points with the Path tool, in the order of travel."),
            number(
                "Transmission over",
                self.transmission,
                "°",
                lambda _, x: setattr(self, "transmission", x),
            ),
            number(
                "Longest link",
                self.longest,
                length,
                lambda _, x: setattr(self, "longest", x),
                optional=True,
            ),
            button("Find linkages", self._find),
            button("Clear the points", lambda draft: delete(draft, PATH)),
        ]
        if not (found := self._current(draft)):
            return {"": fields}
        names = [f"{i + 1}: {x._figures()}" for i, x in enumerate(found)]
        pick = choice(
            "Candidate",
            names[self.shown],
            names,
            lambda _, x: setattr(self, "shown", names.index(x)),
        )
        return {
            "": fields,
            "Candidates": [
                pick,
                note(repr(found[self.shown])[1:-1]),
                button("Use this linkage", self._use),
            ],
        }

    def _find(self, draft: Draft) -> None:
        if len(draft.targets) < 3:
            raise ModelError("A path needs three points or more; click them with the Path tool.")
        # Links far longer than the path would not fit on the sheet.
        longest = self.longest or 3 * float(np.hypot(*np.ptp(draft.targets, axis=0))) or None
        self.found = path(
            draft.targets, transmission=self.transmission, longest=longest, units=draft.units
        )
        self.targets, self.shown = draft.targets, 0

    def _use(self, draft: Draft) -> State:
        chosen = self.found[self.shown]
        mechanism = chosen.build(gravity=draft.gravity, name=draft.name)
        new = Draft.of(mechanism, _motion(chosen, SPEED))
        new.targets, self.found = draft.targets, ()
        if draft.drawn.points:
            warn("The linkage has taken the sketch's place; Undo brings that back.")
        return opening.of_mechanism(new, mechanism)

    def outlines(self, draft: Draft) -> list[dict[str, Any]]:
        """Return each candidate's curve, and its links as they stand at the first target."""
        found = []
        for i, each in enumerate(self._current(draft)):
            solution = solution_for(each.mechanism, Motion.cycle(1, 180, each.angles[0]))
            at = {
                k: spread(solution.poses.site(x).position, 180)
                for k, x in solution.plan.sites.items()
            }
            bars = np.array([at[x][0] for x in ("O2", "A", "P", "B", "A", "B", "O4")])
            curve = np.append(at["P"], at["P"][0])
            found.append(
                {
                    "color": color_of(i),
                    "shown": i == self.shown,
                    "curve": path_of(curve),
                    "bars": path_of(bars),
                }
            )
        return found


def _motion(candidate: Candidate, speed: float) -> Motion:
    return Motion.cycle(speed if candidate.angles[-1] >= candidate.angles[0] else -speed)
