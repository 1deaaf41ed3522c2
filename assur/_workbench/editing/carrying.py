"""A link's axes, centre, outline and forces, as they go with a change of its shape."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from attrs import evolve

from assur._drawing.sketch import Body, Sketch
from assur._errors import ModelError
from assur._model.links import GROUND
from assur._model.loads import Force, Load
from assur._modelfile.draft import Draft
from assur._plane import Pose, cross, dot, unit
from assur._workbench.editing.rig import Rig


def tiny_in(sketch: Sketch) -> float:
    """Return how near is on the spot, or on the line."""
    return 1e-9 * sketch.size


def sides_of(sketch: Sketch, link: str) -> list[tuple[str, str]]:
    """Return the pairs of points whose distances give a link's shape."""
    own = sorted(sketch.bodies[link].points, key=lambda x: x not in anchors_of(sketch, link))
    return [(a, b) for a, b in combinations(own, 2) if a in own[:2]]


def anchors_of(sketch: Sketch, link: str) -> Sequence[str]:
    """Return the point at a link's origin and one that its x axis leads to, if it has them."""
    body, tiny = sketch.bodies[link], tiny_in(sketch)
    if link == GROUND or link in sketch.given():
        return ()
    local = {x: body.local(sketch.points[x]) for x in body.points}
    origin = [x for x, at in local.items() if abs(at) < tiny][:1]
    ahead = [x for x, at in local.items() if abs(at.imag) < tiny < at.real]
    ahead.sort(key=lambda x: abs(local[x] - (body.length or local[x])) > tiny)
    return origin and origin + ahead[: not any(x.link == link for x in sketch.slides)]


def take(draft: Draft, rig: Rig) -> None:
    """Move the sketch to where a rig has gone."""
    sketch = draft.drawn
    anchors = {link: own for link in rig.bent if (own := anchors_of(sketch, link))}
    before = {
        link: {x: sketch.bodies[link].local(sketch.points[x]) for x in sketch.bodies[link].points}
        for link in anchors
    }
    rig.apply()
    for link, own in anchors.items():
        body, origin = sketch.bodies[link], sketch.points[own[0]]
        arm, span = sketch.points[own[-1]] - origin, abs(before[link][own[-1]]) * len(own[1:])
        if span and abs(arm) < tiny_in(sketch):
            raise ModelError(f'Link "{link}" would have no length; delete it instead.')
        shift = origin - body.pose.position
        sketch.slides = [
            evolve(x, shoe=x.shoe + x.line.direction * dot(x.line.direction, shift))
            if x.link == link
            else x
            for x in sketch.slides
        ]
        carried = _along_a_side(sketch, body, before[link])
        body.carry(partial(_anew, carried, body))
        if span:
            body.length = body.length and body.length * abs(arm) / span
        body.axes = Pose(origin, arm / abs(arm) if span else body.pose.direction)
        draft.loads = [_carried(x, link, body, carried) for x in draft.loads]


def _along_a_side(
    sketch: Sketch, body: Body, before: Mapping[str, complex]
) -> Callable[[complex], complex]:
    """Return where a place in a link's old axes has gone.

    It keeps its share of the side whose line is nearest the centre of mass, the longest of several.
    So a bar's centre stays in its middle, whatever other points the bar has.
    """
    center, tiny = body.local(body.center or 0j), tiny_in(sketch)

    def rank(side: tuple[str, str]) -> tuple[float, float]:
        a, b = (before[name] for name in side)
        aside = abs(cross(b - a, center - a)) / abs(b - a)
        return round(aside / (1e3 * tiny)), -abs(b - a)

    sides = [(a, b) for a, b in combinations(before, 2) if abs(before[a] - before[b]) > tiny]
    if not sides:
        pose = body.pose
        return lambda local: complex(pose.at(local).position)
    a, b = min(sides, key=rank)
    old, new = before[b] - before[a], sketch.points[b] - sketch.points[a]

    def carried(local: complex) -> complex:
        along = (local - before[a]) / old
        return complex(
            sketch.points[a] + new * along.real + 1j * unit(np.angle(new)) * along.imag * abs(old)
        )

    return carried


def _anew(carried: Callable[[complex], complex], body: Body, place: complex) -> complex:
    return carried(body.local(place))


def _carried(load: Load, link: str, body: Body, carried: Callable[[complex], complex]) -> Load:
    if not isinstance(load, Force) or load.link != link or isinstance(load.at, str):
        return load
    new = body.local(carried(old := complex(*load.at)))
    return load if abs(new - old) <= 1e-12 * abs(old) else evolve(load, at=(new.real, new.imag))
