"""Taking parts away, and what depends on them."""

from __future__ import annotations

from itertools import compress

from assur._drawing.sketch import Sketch
from assur._errors import ModelError, warn
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Load, Spring
from assur._modelfile.draft import Draft
from assur._workbench.editing import naming
from assur._workbench.state import NOTHING, Part


def delete(draft: Draft, part: Part) -> Part:
    sketch, (kind, name) = draft.drawn, part
    links, cylinders = [name] * (kind == "link"), sketch.cylinders()
    if links and name in sketch.bodies:
        naming.name_links(draft, *sketch.bodies[name].points)
    if kind == "load":
        draft.loads = [x for i, x in enumerate(draft.loads) if i != name]
    elif kind == "path":
        draft.targets = ()
    elif kind == "guide":
        sketch.slides = [x for x in sketch.slides if x.name != name]
    elif kind == "point":
        sliding = {link for x in sketch.slides for link in (x.link, x.carrier)}
        for link in sketch.links_at(name):
            own = sketch.bodies[link].points
            own.remove(name)
            links += [link] * (link != GROUND and len(own) < 2 - (link in sliding))
    for slide in cylinders:
        links += [slide.link, slide.carrier] * bool({slide.link, slide.carrier} & set(links))
    if kind == "link" and (group := sketch.given().get(name)):
        links += [x.name for x in group.scheme().links]
        sketch.whole = [x for x in sketch.whole if x is not group]
    for link in links:
        sketch.bodies.pop(link, None)
    return NOTHING


def prune(draft: Draft, before: Draft | None = None) -> None:
    """Take away what an edit has left with nothing to hold on to.

    A load that had nothing `before` is a slip in the user's file, and stays to be corrected.
    """
    sketch, bodies = draft.drawn, draft.drawn.bodies
    sketch.points = {k: x for k, x in sketch.points.items() if sketch.links_at(k)}
    sketch.slides = [x for x in sketch.slides if x.link in bodies and x.carrier in bodies]
    sketch.motors = [
        x
        for x in sketch.motors
        if sketch.slide_of(x) or {x.link, x.carrier} <= set(sketch.links_at(x.joint))
    ]
    motions, drivers = draft.motions, {motor.name for motor in sketch.motors}
    draft.motion = {name: x for name, x in motions.items() if name in drivers}
    gone = [f'the motion of "{name}"' for name in motions if name not in drivers]
    draft.locked = [
        x for x in draft.locked if set(sketch.links_at(x[0])) & set(sketch.links_at(x[1]))
    ]
    _require_hangers(sketch)
    adrift = [x for x in before.loads if not holds(before.drawn, x)] if before else []
    is_kept = [load in adrift or holds(sketch, load) for load in draft.loads]
    gone += [str(load) for load, kept in zip(draft.loads, is_kept, strict=True) if not kept]
    draft.loads = list(compress(draft.loads, is_kept))
    if gone:
        warn(f"Removed with it: {', '.join(gone)}. Undo brings that back.")


def _require_hangers(sketch: Sketch) -> None:
    for group in sketch.whole:
        scheme = sketch.scheme_of(group)
        links = [*(x.name for x in scheme.links), *(x.mate for x in scheme.contacts)]
        lost = [x for x in links if x not in sketch.bodies]
        held = {(pin, link) for pin, there in sketch.pins().items() for link in there}
        held |= {(x.name, x.link) for x in sketch.slides}
        lost += [x.name for x in scheme.pairs if (x.name, x.link) not in held]
        if lost:
            raise ModelError(
                f'{group} needs "{lost[0]}" as it is; delete that group\'s link first.'
            )


def holds(sketch: Sketch, load: Load) -> bool:
    """Tell whether a sketch has all that a load acts on."""
    if isinstance(load, Friction):
        return load.joint in sketch.pins() or any(x.name == load.joint for x in sketch.slides)
    if isinstance(load, Spring):
        ends = [sketch.links_at(x) for x in (load.a, load.b or load.a)]
        return (
            all(x in y for x, y in zip(load.links, ends, strict=True)) if load.links else all(ends)
        )
    if isinstance(load, Force) and isinstance(load.at, str):
        return load.link in sketch.links_at(load.at)
    return load.link in sketch.bodies
