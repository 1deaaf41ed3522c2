"""A state as the data that the page shows. The page's script has no mechanics of its own."""

from __future__ import annotations

from base64 import b64encode
from typing import Any

from assur._solver.solve import Solution
from assur._units import system_named
from assur._workbench.bench import Bench
from assur._workbench.forms.fields import Sections
from assur._workbench.forms.parts import form_of, parts_of
from assur._workbench.forms.paths import PATH
from assur._workbench.picture import Picture, color_of, tints_of
from assur._workbench.readings import Readings
from assur._workbench.state import NOTHING, Part, State


class Showing:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._read: tuple[State, Readings] | None = None
        self._solved: Solution | None = None

    def readings(self, state: State) -> Readings:
        if not self._read or self._read[0] is not state:
            self._read = state, Readings(state)
        return self._read[1]

    def parts(self, state: State) -> dict[Part, str]:
        return parts_of(state.draft) | {PATH: "Path to follow"}

    def form(self, state: State, part: Part) -> Sections:
        return self._bench.search.form(state.draft) if part == PATH else form_of(state, part)

    def passing(self, state: State, selected: Part, unit: float) -> dict[str, Any]:
        """Return what follows a drag."""
        found = self._common(state, Readings(state, thorough=False), selected, unit)
        alike = state.mechanism and self._bench.state.mechanism  # a drag changes no joint
        return found if alike else found | {"structure": _structure(state)}

    def settled(self, state: State, selected: Part, unit: float) -> dict[str, Any]:
        """Return all that is shown of a state that is kept."""
        draft, readings, parts = state.draft, self.readings(state), self.parts(state)
        self._solved = readings.solution or self._solved
        units = system_named(draft.units, "units")
        unit = unit if 1e-12 < unit < 1e12 else draft.drawn.size / 44
        return self._common(state, readings, selected if selected in parts else NOTHING, unit) | {
            "title": draft.name,
            "structure": _structure(state),
            "length": units.label("length"),
            "metre": 1 / units.length,
            "parts": list(parts.items()),
            "targets": list(draft.targets),
            "candidates": self._bench.search.outlines(draft),
            "moving": readings.moving(unit, tints_of(state)),
        }

    def keeping(self) -> dict[str, Any]:
        """Return where the present state stands in the history, and whether it is saved."""
        bench, origin = self._bench, self._bench.state.origin
        text = bench.text
        is_plain = text is None or text.encode() == bench.content
        return {
            "revision": bench.revision,
            "key": bench.key,
            "run": bench.run,
            "file": bench.keeper and bench.keeper.path.name,
            "text": text,
            "bytes": None if is_plain else b64encode(bench.content or b"").decode(),
            "saved": bench.is_saved,
            "spare": {
                "needed": bench.needs_a_spare,
                "findable": bench.has_its_address,
                "model": origin.name,
                "version": origin.version,
                "untouched": bench.content == origin.first and not origin.version,
            },
            "undo": bool(bench.done),
            "redo": bool(bench.undone),
        }

    def _common(
        self, state: State, readings: Readings, selected: Part, unit: float
    ) -> dict[str, Any]:
        sketch = state.draft.drawn
        form = self.form(state, selected)
        picture = Picture(
            state, readings, readings.solution or self._solved, unit or sketch.size / 44
        )
        return {
            "selected": selected,
            "form": [[title, [x.data() for x in fields]] for title, fields in form.items()],
            "sheet": picture.data(),
            "points": [[name, at.real, at.imag] for name, at in sketch.points.items()],
            "faults": readings.faults,
            "doubts": readings.doubts + [state.rigid] * bool(state.rigid),
            "curves": readings.curves(),
            "peaks": readings.peaks(),
            "paths": readings.paths(),
        }


def _structure(state: State) -> dict[str, Any] | None:
    if not state.mechanism:
        return None
    counts, formula = state.mechanism.structure()._text().split("\n", 1)
    return {
        "counts": counts,
        "terms": [[x, color_of(i)] for i, x in enumerate(formula.split(" → "))],
    }
