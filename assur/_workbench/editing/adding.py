"""What each tool adds to a sketch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
from attrs import evolve, frozen

from assur._drawing import decomposition
from assur._drawing.equations import MAX_LINKS
from assur._drawing.sketch import Body, Sketch, Sliding
from assur._errors import ModelError, suggestion
from assur._model.links import GROUND
from assur._model.loads import Friction, Load, Spring
from assur._modelfile.draft import Draft
from assur._pictures.symbols import hull
from assur._plane import Pose
from assur._workbench.editing import naming, reshaping
from assur._workbench.editing.joining import carriers_of, drive, fix
from assur._workbench.state import Part

# Of a symbol's size: a spot this near a side is on it already.
_ON = 1e-9


@frozen
class Spot:
    """Where the pointer was: on a `point`, or else on a `link`, or on nothing."""

    at: complex
    point: str | None = None
    link: str | None = None


def settled(sketch: Sketch, spot: Spot, unit: float) -> Spot:
    """Return a spot on the point, or on the link's side, that is within a symbol or two of it.

    The page may not have seen that point yet, and its grid knows nothing of a slanted bar.
    """
    near = [name for name, at in sketch.points.items() if abs(at - spot.at) < unit]
    if spot.point or near:
        return evolve(spot, point=spot.point or near[0])
    own = sketch.bodies[spot.link].points if spot.link in sketch.bodies else []
    corners = hull(np.array([sketch.points[name] for name in own] or [0j]))
    sides = [(a, b) for a, b in zip(corners, np.roll(corners, 1), strict=True) if a != b]
    feet = [a + (b - a) * np.clip(((spot.at - a) / (b - a)).real, 0.02, 0.98) for a, b in sides]
    foot = min(feet, key=lambda x: abs(x - spot.at), default=spot.at)
    return evolve(spot, at=complex(foot)) if _ON * unit < abs(foot - spot.at) < 2 * unit else spot


def add_link(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Add a bar or a plate, which is joined to what lies under its corners."""
    sketch = draft.drawn
    points = [_point(sketch, spot) for spot in spots]
    places = [sketch.points[name] for name in points]
    if len(set(places)) < max(2, len(places)):
        raise ModelError("Two corners of that link are in one place; choose others.")
    axes = Pose(places[0], (places[1] - places[0]) / abs(places[1] - places[0]))
    name = naming.numbered(sketch, "bar" if len(points) == 2 else "plate")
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
    block, guide = (
        naming.numbered(sketch, "slider"),
        naming.numbered(sketch, "slot" if slot else "rail"),
    )
    _add_body(sketch, block, Body([point], center=pin, axes=line))
    sketch.slides.append(Sliding(guide, block, second.link or "" if slot else GROUND, line, pin))
    if slot:
        reshaping.set_line(draft, guide, slot)
    return "link", block


def add_cylinder(draft: Draft, spots: Sequence[Spot]) -> Part:
    """A base in the open is fixed to the frame."""
    sketch, spots = draft.drawn, [evolve(spots[0], link=spots[0].link or GROUND), spots[1]]
    ends, name = [_point(sketch, spot) for spot in spots], naming.numbered(sketch, "cylinder")
    if sketch.points[ends[0]] == sketch.points[ends[1]]:
        raise ModelError("The cylinder's two ends are in one place; choose others.")
    decomposition.add_cylinder(sketch, name, ends)
    length = abs(sketch.points[ends[1]] - sketch.points[ends[0]])
    sketch.motors[-1] = evolve(sketch.motors[-1], kept=True, at=length)
    for link, share in ((f"{name} barrel", 0.35), (f"{name} rod", -0.35)):
        body = sketch.bodies.pop(link)
        _add_body(sketch, link, evolve(body, center=body.pose.at(share * length).position))
    return "link", f"{name} rod"


def add_spring(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Add one of no stiffness, at its free length. An end in the open is fixed to the frame."""
    sketch = draft.drawn
    a, b = (_point(sketch, evolve(spot, link=spot.link or GROUND)) for spot in spots)
    apart = (x for x in product(sketch.links_at(a), sketch.links_at(b)) if x[0] != x[1])
    if a == b or not (links := next(apart, None)):
        raise ModelError("Both ends of that spring are on one link; choose another end.")
    length = float(f"{abs(sketch.points[b] - sketch.points[a]):.6g}")
    return add_load(draft, Spring(a, b, 0.0, length, links=links))


def add_load(draft: Draft, load: Load) -> Part:
    rubbing = [x.joint for x in draft.loads if isinstance(x, Friction)]
    if isinstance(load, Friction) and load.joint in rubbing:
        raise ModelError(f"{load} is there already; select it to change it.")
    draft.loads = [*draft.loads, load]
    return "load", len(draft.loads) - 1


def add_driver(draft: Draft, spots: Sequence[Spot]) -> Part:
    """Drive the link under the pointer, or the one at a pin; on the frame if it is joined to it."""
    sketch, spot = draft.drawn, spots[0]
    there = sketch.links_at(spot.point) if spot.point else [spot.link or GROUND]
    if (link := _known(there[-1], sketch.bodies, "link")) == GROUND:
        raise ModelError("Click on the link that is to be driven, or on its pivot.")
    carriers = there[:-1] or carriers_of(sketch, link)
    if not carriers:
        raise ModelError(f'"{link}" has no joint to be driven in; fix a pivot on it first.')
    drive(draft, link, carriers[0])
    return "link", link


def _known(name: str, among: Mapping[str, object], kind: str) -> str:
    if name not in among:
        raise ModelError(f'There is no {kind} "{name}"; {suggestion(name, among)}')
    return name


def _point(sketch: Sketch, spot: Spot) -> str:
    if spot.point is not None:
        return _known(spot.point, sketch.points, "point")
    sketch.points[name := naming.next_letter(sketch)] = spot.at
    if spot.link is not None:
        sketch.bodies[_known(spot.link, sketch.bodies, "link")].points.append(name)
    return name


def _add_body(sketch: Sketch, name: str, body: Body) -> None:
    if len(sketch.bodies) >= MAX_LINKS:
        raise ModelError(f"A sketch may have {MAX_LINKS} links; delete one first.")
    sketch.bodies[name] = evolve(body, place=1 + max(x.place for x in sketch.bodies.values()))
