"""The first state: of an empty sheet, a file or a mechanism."""

from __future__ import annotations

from contextlib import suppress

from attrs import evolve

from assur._drawing.sketch import Body, Sketch
from assur._errors import AssemblyError, ModelError, warn
from assur._mechanism.door import solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model.links import GROUND
from assur._model.loads import Force
from assur._modelfile import files
from assur._modelfile.document import Document
from assur._modelfile.draft import Draft
from assur._modelfile.tables import tables_of
from assur._plane import Pose
from assur._workbench.alike import move_alike, pose_of
from assur._workbench.building import build
from assur._workbench.editing.removing import holds, prune
from assur._workbench.posing import sketch_at
from assur._workbench.state import State, heard
from assur._workbench.unclosed import Unclosed

GRAVITY = {"m": 9.81, "mm": 9810.0, "inch": 386.09}


def empty(units: str = "m") -> State:
    sketch = Sketch(bodies={GROUND: Body([], axes=Pose(0j, 1 + 0j))})
    return build(Draft(sketch=sketch, units=units, gravity=(0.0, -GRAVITY[units]), motion={}), None)


def of_content(content: bytes, name: str) -> State:
    with heard():  # building it says the same again
        draft, mechanism = files.read(content, name)
    stored = tables_of(draft, mechanism)
    if mechanism:
        state = of_mechanism(draft, mechanism)
    else:
        draft.motion, draft.locked = draft.motions, list(draft.locked)
        state = build(draft, None)
    origin = state.origin
    origin.document, origin.first = Document(content, stored), content
    origin.opened = state.tables()
    return state


def of_mechanism(draft: Draft, mechanism: Mechanism) -> State:
    """Return a state that has this very mechanism, until its shape is edited."""
    solution, row = pose_of(mechanism, draft.motion)
    draft.sketch = sketch_at(mechanism, solution, row)
    if assumed := draft.motion is None:
        warn("The model has no motion, so one is assumed.")
    draft.motion = draft.motions
    if not solution.closed()[row]:
        group = solution.plan.steps[min(solution.failed)].group
        warn(f"{group} cannot close, so a joint is left open. Drop its two halves together.")
        _follow_open_pins(draft)
        left_out = {i: x for i, x in enumerate(draft.loads) if not holds(draft.drawn, x)}
        draft.load_places = [i for i in range(len(draft.loads)) if i not in left_out]
        prune(draft)
        state = build(evolve(draft, chain=None), mechanism)
        state.origin.unclosed = Unclosed(draft.copy(), left_out)
        return state
    state = build(draft, None)
    if _can_be_redrawn(state):
        return state
    if assumed:  # that motion has its own assembly, which the sketch must show
        return of_mechanism(evolve(draft, motion=state.motion), mechanism)
    return evolve(state, rigid=_RIGID)


_RIGID = (
    "A sketch would not give this mechanism back exactly, so its links and joints stay as they "
    "are here. Its loads and its motion can be edited."
)


def _follow_open_pins(draft: Draft) -> None:
    bodies = draft.drawn.bodies
    draft.loads = [
        evolve(x, at=f"{x.at}'")
        if isinstance(x, Force) and isinstance(x.at, str) and x.at not in bodies[x.link].points
        else x
        for x in draft.loads
    ]


def _can_be_redrawn(state: State) -> bool:
    """Tell whether the sketch, unedited, gives the same motion as the mechanism."""
    with heard(), suppress(ModelError, AssemblyError):
        twin = build(evolve(state.draft, chain=None), None)
        if state.mechanism and twin.mechanism:
            both = (solution_for(x, state.shown_motions) for x in (state.mechanism, twin.mechanism))
            return move_alike(*both)
    return state.mechanism is None
