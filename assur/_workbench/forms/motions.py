"""The form for a driver: how it moves, and where it is drawn."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from attrs import evolve

from assur._drawing.sketch import Motor
from assur._errors import ModelError
from assur._mechanism.door import solution_for
from assur._model import laws, values
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._modelfile.motions import form_of
from assur._solver.solve import Solution
from assur._units import System
from assur._workbench import drives
from assur._workbench.building import build
from assur._workbench.forms.fields import Field, choice, note, number
from assur._workbench.posing import sketch_at
from assur._workbench.state import State
from assur._workbench.thinning import MOST_POSITIONS

_KINDS = {"cycle": "Constant speed", "between": "From … to", "held": "Held still"}


def motion_form(state: State, motor: Motor, units: System) -> list[Field]:
    turns = not state.draft.drawn.slide_of(motor)
    unit = "°" if turns else units.label("length")
    motion = state.draft.motions.get(motor.name)
    kind, given = form_of(motion) if isinstance(motion, Motion) else ("held", {})
    drawn = {x.name: x.at for x in state.draft.drawn.motors}

    def put(draft: Draft, new: Motion | float) -> None:
        if isinstance(new, Motion):
            most = max(MOST_POSITIONS, len(motion) if isinstance(motion, Motion) else 0)
            values.count(len(new), "In the workbench, the number of positions", most)
        draft.motion = draft.motions | {motor.name: new}

    def switch(draft: Draft, chosen: str) -> None:
        makers: dict[str, Callable[[], Motion | float]] = {
            _KINDS["cycle"]: lambda: Motion.cycle(drives.SPEED),
            _KINDS["between"]: lambda: drives.stroke(state.mechanism, motor.name, drawn),
            _KINDS["held"]: lambda: motor.at,
        }
        put(draft, makers[chosen]())

    def setting(key: str, draft: Draft, new: Any) -> None:
        try:
            put(draft, getattr(Motion, kind)(**given | {key: new}))
        except ModelError as error:
            raise ModelError(error.args[0].replace(f"Motion.{kind}", "The motion")) from None

    def box(key: str, label: str, unit: str = "") -> Field:
        return number(label, given[key], unit, partial(setting, key))

    if motion is None:
        return [note("It gets a motion once the sketch can move.")]
    options = [text for name, text in _KINDS.items() if turns or name != "cycle"]
    fields = [choice("Motion", _KINDS.get(kind, "As given"), options, switch)]
    if kind == "cycle":
        fields += [box("speed", "Speed", "rpm"), box("start", "Start", unit)]
        fields += [box("steps", "Steps a turn"), box("turns", "Turns")]
    elif kind == "between":
        fields += [box("start", "From", unit), box("end", "To", unit), box("duration", "Time", "s")]
        fields += [
            choice("Law", given["law"], laws.NAMES, partial(setting, "law")),
            box("steps", "Steps"),
        ]
    elif isinstance(motion, Motion):
        fields.append(note(f"Its {len(motion):,} positions are kept as they are."))
    else:
        fields.append(number("Held at", motion, unit, put))
    if state.mechanism:
        fields.append(
            number(
                "Drawn at",
                motor.at,
                unit,
                lambda x, at: _draw_at(state, x, drawn | {motor.name: at}),
            )
        )
    return fields


def _draw_at(state: State, draft: Draft, positions: dict[str, float]) -> None:
    # An opened mechanism may have no drawing to carry its assembly there; the sketch's has.
    drawn = build(evolve(draft, chain=None), None)
    states = {name: Motion.at(x) for name, x in positions.items()}
    if state.rigid or not drawn.mechanism:
        raise ModelError(state.rigid or drawn.fault)
    draft.loads = drawn.draft.loads
    redraw(drawn, draft, solution_for(drawn.mechanism, states), 0)


def redraw(state: State, draft: Draft, solution: Solution, row: int) -> None:
    """Take another position as the drawing."""
    if solution.undefined()[row]:
        raise ModelError(f"The mechanism has no one pose at {solution.where(row)}; choose another.")
    assert state.mechanism
    draft.sketch = sketch_at(state.mechanism, solution, row)
