"""The form for the selected part of a sketch, or for the whole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from assur._errors import warn
from assur._model import values
from assur._model.links import GROUND
from assur._modelfile.draft import Draft
from assur._plane import XY
from assur._units import System, system_named
from assur._workbench.editing import naming
from assur._workbench.editing.removing import delete
from assur._workbench.forms.fields import (
    Field,
    Sections,
    button,
    choice,
    pair,
    text,
)
from assur._workbench.forms.loads import load_form, title_of
from assur._workbench.forms.motions import motion_form
from assur._workbench.forms.shapes import guide_form, link_form, point_form
from assur._workbench.opening import GRAVITY
from assur._workbench.state import NOTHING, Part, State

_FORMS = {"point": point_form, "link": link_form, "guide": guide_form}


def parts_of(draft: Draft) -> dict[Part, str]:
    """Return all that can be selected, each with its title."""
    sketch = draft.drawn
    guides = (x.name for x in sketch.slides if x not in sketch.cylinders())
    return {
        NOTHING: "Mechanism",
        **{("point", x): f"Point {x}" for x in sketch.points},
        **{("link", x): f"Link {x}" for x in sketch.bodies if x != GROUND},
        **{("guide", x): f"Guide {x}" for x in guides},
        **{("load", i): title_of(load) for i, load in enumerate(draft.loads)},
    }


def form_of(state: State, part: Part) -> Sections:
    """A link's form also has its guides, and its driver."""
    (kind, name), draft, sketch = part, state.draft, state.draft.drawn
    units, more = system_named(draft.units, "units"), dict[str, Sequence[Field]]()
    motors = sketch.motors * (part == NOTHING)
    if part == NOTHING:
        own = [*_whole(draft, units)]
    elif kind == "load":
        own = load_form(draft, name, units)
    else:
        own = [text("Name", name, lambda draft, new: naming.rename(draft, part, new))]
        own += _FORMS[kind](draft, name, units)
    if part != NOTHING:
        own.append(button("Delete", lambda draft: delete(draft, part)))
    if kind == "link":
        rams = [x.link for x in sketch.cylinders() if x.carrier == name]
        motors = [motor for motor in sketch.motors if motor.link in (name, *rams)]
        for slide in (x for x in sketch.slides if x.link == name and x not in sketch.cylinders()):
            more[f"Guide {slide.name}"] = [*guide_form(draft, slide.name, units)]
    return {"": own, **more} | {f"Driver {x.name}": motion_form(state, x, units) for x in motors}


def _whole(draft: Draft, units: System) -> Iterator[Field]:
    def name(draft: Draft, new: str) -> None:
        draft.name = values.showable(new.strip(), "The name")

    def declare(draft: Draft, new: str) -> None:
        if not draft.drawn.points:
            draft.gravity = (0.0, -GRAVITY[new] if any(draft.gravity) else 0.0)
        else:
            warn(f'Every number is now taken to be in the units "{new}". None was converted.')
        draft.units = new

    def gravity(draft: Draft, new: XY) -> None:
        draft.gravity = new

    yield text("Name", draft.name, name)
    # Once there are numbers, other units would give them another meaning.
    free = draft.units is None or not draft.drawn.points
    yield choice("Units", draft.units or "not declared", [*GRAVITY] if free else [], declare)
    yield from pair("Gravity ", draft.gravity, units.label("acceleration"), gravity)
