"""From an edited sketch to its mechanism, or to the reason why there is none."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from attrs import evolve

from assur._drawing.composing import compose
from assur._drawing.ordering import Unsound
from assur._drawing.sketch import Sketch
from assur._errors import AssemblyError, ModelError, suggestion
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model.loads import Force, Load, Spring
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._plane import vector, wrap
from assur._text import counted
from assur._workbench.alike import is_the_same_machine, with_earlier_assembly
from assur._workbench.doubting import counts_from_zero, doubt_changes
from assur._workbench.drives import fill_motions
from assur._workbench.editing.naming import held_by
from assur._workbench.editing.removing import holds
from assur._workbench.posing import sketch_at
from assur._workbench.state import State, heard
from assur._workbench.thinning import thinned
from assur._workbench.tidying import tidied


def build(
    draft: Draft, last: Mechanism | None, *, passing: bool = False, before: Sketch | None = None
) -> State:
    """Return the state of a draft. Its sketch is then as the mechanism stands, if there is one.

    One that a drag is only `passing` through is never kept, and is spared the tidying. `before`
    is the sketch that it was edited from.
    """
    if len(draft.drawn.bodies) == 1:
        return State(draft, fault="Draw bars, fix pivots, and choose a driver.")
    if adrift := next((x for x in draft.loads if not holds(draft.drawn, x)), None):
        return State(evolve(draft, chain=None), None, last, _adrift(adrift, draft.drawn))
    made = draft.copy()
    try:
        with heard() as doubts:
            mechanism = made.mechanism() if draft.chain else _composed(made, last, passing)
            fill_motions(made, mechanism)
            make_schedule(plan_of(mechanism), thinned(made.motions))
            if last and not (draft.chain or passing):
                mechanism = with_earlier_assembly(made, mechanism, last, before)
                made.chain = mechanism.ground, mechanism.groups
    except Unsound as error:
        unsound = _explained(error, len(draft.drawn.motors))
        return State(draft, None, last, unsound, error.loose, error.tight)
    except (ModelError, AssemblyError) as error:
        fault = error.args[0] if draft.drawn.motors else "The sketch is rigid, and has no driver."
        return State(evolve(draft, chain=None), None, last, fault)
    if not (draft.chain or passing):
        doubt_changes(last, mechanism, draft.drawn, made.drawn)
    return State(made, mechanism, mechanism, doubts=doubts)


def keeps_its_assembly(draft: Draft) -> bool:
    """Tell whether a chain moves as its sketch does, as it may not under a new motion."""
    if draft.chain is None:
        return False
    with heard(), suppress(ModelError, AssemblyError):
        composed = build(evolve(draft, chain=None), None).mechanism
        return bool(composed and is_the_same_machine(draft, composed, draft.mechanism()))
    return False


def _composed(draft: Draft, last: Mechanism | None, passing: bool) -> Mechanism:
    old, new = draft.drawn, draft.drawn.copy()
    chain = compose(new)
    draft.chain, draft.sketch = chain if passing else tidied(*chain, new, old, last), new
    draft.loads = [_restated(load, old, new) for load in draft.loads]
    mechanism = draft.mechanism()
    if passing and not new.whole:
        return mechanism
    # A gear or a cam has its own law, which the sketch knows nothing of.
    drawn = solution_for(mechanism, {motor.name: Motion.at(motor.at) for motor in new.motors})
    draft.sketch = sketch_at(mechanism, drawn, 0)
    if not drawn.closed()[0]:
        raise ModelError(
            f"{drawn.plan.steps[min(drawn.failed)].group} cannot close where the gears or cams "
            "now put it. Drag its joints, or undo."
        )
    return mechanism


def _adrift(load: Load, sketch: Sketch) -> str:
    """Say what is wrong with a load from a file, whose names the sketch does not have."""
    names = (getattr(load, key, None) for key in ("link", "at", "a", "b", "joint"))
    unknown = [x for x in names if isinstance(x, str) and x not in sketch.names()]
    hint = (
        f' There is no "{unknown[0]}"; {suggestion(unknown[0], sorted(sketch.names()))}'
        if unknown
        else ""
    )
    return f"{load} has nothing to act on.{hint} Correct it in the file, or delete it here."


def _explained(error: Unsound, drivers: int) -> str:
    if error.tight:
        return "The red links are over-constrained; take out a link, a joint or a driver there." + (
            " The orange ones are loose." * bool(error.loose)
        )
    if error.mobility == 1 and not drivers:
        return "The sketch has mobility 1; choose its driver."
    return (
        f"The orange links are loose: the sketch has mobility {error.mobility} and "
        f"{counted(drivers, 'driver')}. Join them, fix a pivot, or add a driver."
    )


def _restated(load: Load, old: Sketch, new: Sketch) -> Load:
    """Return the same load, where another kind of group has given its link other axes."""
    if isinstance(load, Spring):
        return _restated_spring(load, old, new)
    if not isinstance(load, Force) or not _has_moved(load.link, old, new):
        return load
    before, after = old.bodies[load.link], new.bodies[load.link]
    if not isinstance(load.at, str):
        at = after.local(before.pose.at(vector(load.at)).position)
        load = evolve(load, at=(at.real, at.imag))
    if load.local and not counts_from_zero(load):
        value = vector(load.value) * before.pose.direction / after.pose.direction  # type: ignore[arg-type]
        load = evolve(load, value=(value.real, value.imag))
    return load


def _restated_spring(spring: Spring, old: Sketch, new: Sketch) -> Spring:
    if (links := held_by(spring, old)) != held_by(spring, new):
        spring = evolve(spring, links=links)
    if spring.b is None and any(_has_moved(link, old, new) for link in links):
        before, after = (angle_between(sketch, *links) for sketch in (old, new))
        spring = evolve(spring, free_angle=(spring.free_angle or 0.0) + float(wrap(after - before)))
    return spring


def angle_between(sketch: Sketch, first: str, second: str) -> float:
    turn = sketch.bodies[second].pose.direction / sketch.bodies[first].pose.direction
    return float(wrap(np.angle(turn)))


def _has_moved(link: str, old: Sketch, new: Sketch) -> bool:
    before, after = old.bodies[link].pose, new.bodies[link].pose
    shift = abs(after.position - before.position) / old.size
    return bool(shift + abs(after.direction - before.direction) > 1e-7)
