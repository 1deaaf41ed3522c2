"""Adding parts to a sketch, joining them, and taking them away."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from string import ascii_uppercase

import numpy as np
from attrs import evolve, frozen

from assur._drawing import decomposition
from assur._drawing.equations import MAX_LINKS, Equations
from assur._drawing.sketch import Body, Sketch, Sliding
from assur._errors import ModelError, suggestion, warn
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Load, Spring
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._plane import Pose
from assur._workbench import naming, reshaping
from assur._workbench.drives import SPEED
from assur._workbench.rig import size_of
from assur._workbench.state import NOTHING, Part


@frozen
class Spot:
    """Where the pointer was: on a `point`, or else on a `link`, or on nothing."""

    at: complex
    point: str | None = None
    link: str | None = None


def add_link(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Add a bar or a plate, which is joined to what lies under its corners."""
    sketch = draft.drawn
    points = [_point(sketch, spot) for spot in spots]
    places = [sketch.points[name] for name in points]
    if len(set(places)) < max(2, len(places)):
        raise ModelError("Two corners of that link are in one place; choose others.")
    axes = Pose(places[0], (places[1] - places[0]) / abs(places[1] - places[0]))
    name = _numbered(sketch, "bar" if len(points) == 2 else "plate")
    _add_body(sketch, name, Body(points, center=complex(np.mean(places)), axes=axes))
    return "link", name


def add_pivot(draft: Draft, spots: Sequence[Spot]) -> Part:
    fix(draft, point := _point(draft.drawn, spots[0]), True)
    return "point", point


def add_point(draft: Draft, spots: Sequence[Spot]) -> Part:
    if spots[0].link is None:
        raise ModelError("A point needs a link. Click on one, or select one first.")
    return "point", _point(draft.drawn, evolve(spots[0], point=None))


def add_slider(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Add a block on a rail that points to the second spot, or in a slot of the link there."""
    sketch, (first, second) = draft.drawn, spots
    pin = sketch.points[point := _point(sketch, first)]
    way = sketch.points.get(second.point or "", second.at) - pin
    host = sketch.bodies[_known(second.link or GROUND, sketch.bodies, "link")]
    slot = None if second.link is None or point in host.points else host.pose
    line = Pose(pin, slot.direction if slot else way / abs(way) if way else 1 + 0j)
    block, guide = _numbered(sketch, "slider"), _numbered(sketch, "slot" if slot else "rail")
    _add_body(sketch, block, Body([point], center=pin, axes=line))
    sketch.slides.append(Sliding(guide, block, second.link or "" if slot else GROUND, line, pin))
    if slot:
        reshaping.set_line(draft, guide, slot)
    return "link", block


def add_cylinder(draft: Draft, spots: Sequence[Spot]) -> Part:
    sketch = draft.drawn
    ends, name = [_point(sketch, spot) for spot in spots], _numbered(sketch, "cylinder")
    if sketch.points[ends[0]] == sketch.points[ends[1]]:
        raise ModelError("The cylinder's two ends are in one place; choose others.")
    decomposition.add_cylinder(sketch, name, ends)
    length = abs(sketch.points[ends[1]] - sketch.points[ends[0]])
    sketch.motors[-1] = evolve(sketch.motors[-1], kept=True, at=length)
    for link in (f"{name} barrel", f"{name} rod"):
        body = sketch.bodies.pop(link)
        _add_body(sketch, link, evolve(body, center=body.pose.position))
    return "link", f"{name} rod"


def add_spring(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Add one of no stiffness, at its free length. An end in the open is fixed to the frame."""
    sketch = draft.drawn
    a, b = (_point(sketch, evolve(spot, link=spot.link or GROUND)) for spot in spots)
    apart = (x for x in product(links_at(sketch, a), links_at(sketch, b)) if x[0] != x[1])
    if a == b or not (links := next(apart, None)):
        raise ModelError("Both ends of that spring are on one link; choose another end.")
    length = float(f"{abs(sketch.points[b] - sketch.points[a]):.6g}")
    return add_load(draft, Spring(a, b, 0.0, length, links=links))


def add_load(draft: Draft, load: Load) -> Part:
    draft.loads = [*draft.loads, load]
    return "load", len(draft.loads) - 1


def add_driver(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Drive the link under the pointer, or the one at a pin; on the frame if it is joined to it."""
    sketch, spot = draft.drawn, spots[0]
    there = links_at(sketch, spot.point) if spot.point else [spot.link or GROUND]
    if (link := _known(there[-1], sketch.bodies, "link")) == GROUND:
        raise ModelError("Click on the link that is to be driven, or on its pivot.")
    carriers = there[:-1] or carriers_of(sketch, link)
    if not carriers:
        raise ModelError(f'"{link}" has no joint to be driven in; fix a pivot on it first.')
    drive(draft, link, carriers[0])
    return "link", link


def drive(draft: Draft, link: str, carrier: str | None) -> None:
    """A lone driver hands over to the new one, if the sketch has no freedom for both."""
    sketch, motions = draft.drawn, draft.motions
    if link in sketch.given():
        raise ModelError(f'"{link}" is moved by {sketch.given()[link]}; drive another link.')
    old = [x for x in sketch.motors if x.link == link]
    if carrier is not None and not old and len(sketch.motors) == 1:
        old = sketch.motors * (not Equations(sketch).surplus()[1])
    sketch.motors = [x for x in sketch.motors if x not in old]
    if carrier is None:
        return
    (motor,) = decomposition.motors(evolve(sketch, motors=[]), [(link, carrier)], "The driver")
    name, slides = link, bool(sketch.slide_of(motor))
    while any(x.name == name for x in sketch.motors):
        name += "'"
    before = [motions.pop(x.name, None) for x in old]
    if not slides and not any(isinstance(x, Motion) and len(x) > 1 for x in motions.values()):
        turning = (x for x in before if isinstance(x, Motion) and x._span)
        motions[name] = next(turning, Motion.cycle(SPEED))
    sketch.motors.append(evolve(motor, name=name, kept=slides))
    draft.motion = motions
    if old and (reading := naming.reading_the_driver(draft)):
        warn(f"{', '.join(reading)}: its table is now read against the new driver.")


def fix(draft: Draft, point: str, fixed: bool) -> None:
    own = draft.drawn.bodies[GROUND].points
    own[:] = [x for x in own if x != point] + [point] * fixed


def join(draft: Draft, point: str, onto: str) -> Part:
    sketch = draft.drawn
    if shared := set(links_at(sketch, point)) & set(links_at(sketch, onto)):
        raise ModelError(f'"{point}" and "{onto}" are both on "{min(shared)}", so they stay apart.')
    reshaping.move(draft, point, sketch.points[onto], reach=0)
    if abs(sketch.points[point] - sketch.points[onto]) > 1e-12 * size_of(sketch):
        reshaping.close(draft, point, onto)  # locked lengths have held it back
    naming.rename_point(draft, point, onto)
    return "point", onto


def detach(draft: Draft, point: str, link: str) -> Part:
    """Give a link its own point there, with the loads that it bears."""
    sketch = draft.drawn
    own, twin = sketch.bodies[link].points, next(_letters(sketch))
    own[own.index(point)], sketch.points[twin] = twin, sketch.points[point]
    draft.loads = [naming.with_point(x, point, twin, link) for x in draft.loads]
    return "point", twin


def delete(draft: Draft, part: Part) -> Part:
    sketch, (kind, name) = draft.drawn, part
    links = [name] * (kind == "link")
    if kind == "load":
        draft.loads = [x for i, x in enumerate(draft.loads) if i != name]
    elif kind == "path":
        draft.targets = ()
    elif kind == "guide":
        sketch.slides = [x for x in sketch.slides if x.name != name]
    elif kind == "point":
        sliding = {link for x in sketch.slides for link in (x.link, x.carrier)}
        for link in links_at(sketch, name):
            own = sketch.bodies[link].points
            own.remove(name)
            links += [link] * (link != GROUND and len(own) < 2 - (link in sliding))
    for slide in (x for x in sketch.slides if is_cylinder(sketch, x)):
        links += [slide.link, slide.carrier] * bool({slide.link, slide.carrier} & set(links))
    if kind == "link" and (group := sketch.given().get(name)):
        links += [x.name for x in group.scheme().links]
        sketch.whole = [x for x in sketch.whole if x is not group]
    for link in links:
        sketch.bodies.pop(link, None)
    return NOTHING


def prune(draft: Draft) -> None:
    """Take away what an edit has left with nothing to hold on to."""
    sketch, bodies = draft.drawn, draft.drawn.bodies
    sketch.points = {k: x for k, x in sketch.points.items() if links_at(sketch, k)}
    sketch.slides = [x for x in sketch.slides if x.link in bodies and x.carrier in bodies]
    sketch.motors = [
        x
        for x in sketch.motors
        if sketch.slide_of(x) or {x.link, x.carrier} <= set(links_at(sketch, x.joint))
    ]
    draft.motion = {
        k: x for k, x in draft.motions.items() if any(k == m.name for m in sketch.motors)
    }
    draft.locked = [
        x for x in draft.locked if set(links_at(sketch, x[0])) & set(links_at(sketch, x[1]))
    ]
    _require_hangers(sketch)
    if gone := [str(load) for load in draft.loads if not _holds(sketch, load)]:
        draft.loads = [load for load in draft.loads if _holds(sketch, load)]
        warn(f"Removed with it: {', '.join(gone)}.")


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


def _holds(sketch: Sketch, load: Load) -> bool:
    if isinstance(load, Friction):
        return load.joint in sketch.pins() or any(x.name == load.joint for x in sketch.slides)
    if isinstance(load, Spring):
        ends = [links_at(sketch, x) for x in (load.a, load.b or load.a)]
        return (
            all(x in y for x, y in zip(load.links, ends, strict=True)) if load.links else all(ends)
        )
    if isinstance(load, Force) and isinstance(load.at, str):
        return load.link in links_at(sketch, load.at)
    return load.link in sketch.bodies


def links_at(sketch: Sketch, point: str) -> list[str]:
    return [name for name, body in sketch.bodies.items() if point in body.points]


def carriers_of(sketch: Sketch, link: str) -> list[str]:
    """Return the links on which one could be driven, the frame first."""
    found = {x for point in sketch.bodies[link].points for x in links_at(sketch, point)}
    found |= {x.carrier for x in sketch.slides if x.link == link}
    return [name for name in sketch.bodies if name in found and name != link]


def is_cylinder(sketch: Sketch, slide: Sliding) -> bool:
    """Tell a slide between two moving links that are each pinned at its own end of it."""
    ends = (slide.carrier, slide.line.position), (slide.link, slide.shoe or 0j)
    driven = any(sketch.slide_of(motor) is slide for motor in sketch.motors)
    tiny = 1e-9 * size_of(sketch)
    return (
        driven
        and slide.carrier != GROUND
        and all(
            any(abs(sketch.points[x] - at) < tiny for x in sketch.bodies[link].points)
            for link, at in ends
        )
    )


def _known(name: str, among: Mapping[str, object], kind: str) -> str:
    if name not in among:
        raise ModelError(f'There is no {kind} "{name}"; {suggestion(name, among)}')
    return name


def _point(sketch: Sketch, spot: Spot) -> str:
    if spot.point is not None:
        return _known(spot.point, sketch.points, "point")
    sketch.points[name := next(_letters(sketch))] = spot.at
    if spot.link is not None:
        sketch.bodies[_known(spot.link, sketch.bodies, "link")].points.append(name)
    return name


def _add_body(sketch: Sketch, name: str, body: Body) -> None:
    if len(sketch.bodies) >= MAX_LINKS:
        raise ModelError(f"A sketch may have {MAX_LINKS} links; delete one first.")
    sketch.bodies[name] = evolve(body, place=1 + max(x.place for x in sketch.bodies.values()))


def _letters(sketch: Sketch) -> Iterator[str]:
    taken = sketch.names()
    names = (f"{x}{lap or ''}" for lap in count() for x in ascii_uppercase)
    return (name for name in names if name not in taken)


def _numbered(sketch: Sketch, word: str) -> str:
    taken = {*sketch.names(), *(motor.name for motor in sketch.motors)}
    return next(name for i in count(1) if not {name := f"{word} {i}", f"{name} rod"} & taken)
