"""The first state: of an empty sheet, a file or a mechanism."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from attrs import evolve

from assur._analysis.one_state import some_state
from assur._drawing.sketch import Body, Sketch
from assur._errors import AssemblyError, ModelError, warn
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model.links import GROUND
from assur._model.loads import Force
from assur._model.motion import Motion
from assur._modelfile import files
from assur._modelfile.draft import Draft
from assur._plane import Pose, spread
from assur._solver.solve import Solution
from assur._workbench.building import build
from assur._workbench.editing.removing import prune
from assur._workbench.posing import sketch_at
from assur._workbench.state import State, heard

GRAVITY = {"m": 9.81, "mm": 9810.0, "inch": 386.09}


def empty(units: str = "m") -> State:
    sketch = Sketch(bodies={GROUND: Body([], axes=Pose(0j, 1 + 0j))})
    return build(Draft(sketch=sketch, units=units, gravity=(0.0, -GRAVITY[units]), motion={}), None)


def of_content(content: bytes, name: str) -> State:
    with heard():  # building it says the same again
        draft, mechanism = files.read(content, name)
    if mechanism:
        return of_mechanism(draft, mechanism)
    draft.motion = draft.motions
    prune(draft)
    return build(draft, None)


def of_mechanism(draft: Draft, mechanism: Mechanism) -> State:
    """Return a state that has this very mechanism, until its shape is edited."""
    solution, row = _pose(mechanism, draft)
    draft.sketch = sketch_at(mechanism, solution, row)
    if assumed := draft.motion is None:
        warn("The model has no motion, so one is assumed.")
    draft.motion = draft.motions
    if not solution.closed()[row]:
        group = solution.plan.steps[min(solution.failed)].group
        warn(f"{group} cannot close, so a joint is left open. Drop its two halves together.")
        _follow_open_pins(draft)
        prune(draft)
        return build(evolve(draft, chain=None), mechanism)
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


def _pose(mechanism: Mechanism, draft: Draft) -> tuple[Solution, int]:
    """Return the drawing, or else the motion's first position that is well clear of locking."""
    motions = [] if draft.motion is None else [draft.motion]
    if drawn := plan_of(mechanism).drawn_at:
        motions.insert(0, {name: Motion.at(x) for name, x in drawn.items()})
    for motion in motions:
        solution = solution_for(mechanism, motion)
        least = np.min([spread(x, len(solution.schedule)) for x in solution.margins()], axis=0)
        if (least := np.where(solution.undefined(), 0, least)).max() > 0:
            return solution, int((least >= 0.05 * least.max()).argmax())
    return some_state(mechanism), 0


def _can_be_redrawn(state: State) -> bool:
    """Tell whether the sketch, unedited, gives the same motion as the mechanism."""
    with heard(), suppress(ModelError, AssemblyError):
        twin = build(evolve(state.draft, chain=None), state.mechanism)
        if state.mechanism and twin.mechanism:
            both = [solution_for(x, state.motion) for x in (state.mechanism, twin.mechanism)]
            return _alike(*both)
    return state.mechanism is None


def _alike(one: Solution, other: Solution) -> bool:
    """A link may get other axes, as from a general group that is a dyad, but no other motion."""
    rows, plan = one.closed() & other.closed(), one.plan
    if not rows.any():
        return not one.closed().any()
    for name in plan.points:
        places = [x.poses.site(x.plan.sites[name]).position for x in (one, other)]
        if np.abs(spread(places[0] - places[1], len(rows))[rows]).max() > 1e-5 * plan.size:
            return False
    for link, pose in one.poses.links.items():
        turn = spread(pose.direction * np.conj(other.poses.links[link].direction), len(rows))[rows]
        if np.abs(turn - turn[0]).max() > 1e-5:
            return False
    return True
