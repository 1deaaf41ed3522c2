"""Changing one dimension of a sketch. Only the links concerned change shape; the rest follow."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from assur._drawing.sketch import Sketch
from assur._errors import ModelError, warn
from assur._groups.rrr import triangle
from assur._model.links import GROUND
from assur._modelfile.draft import Draft
from assur._plane import Pose, cross
from assur._workbench.editing.carrying import sides_of, take, tiny_in
from assur._workbench.editing.rig import Rig


def move(draft: Draft, point: str, to: complex, reach: float | None = None) -> None:
    """Move a point. A drag, which has the pointer's `reach`, goes as near as the locks allow."""
    sketch = draft.drawn
    rails = _own_rails(sketch, point)
    for line in (x.line for x in sketch.slides if x.name in rails):
        if abs(aside := cross(line.direction, to - sketch.points[point])) < (reach or 0):
            to -= 1j * line.direction * aside
    bent = [name for name in sketch.bodies if _gives(sketch, name, point)]
    rig = Rig(sketch, point, bent, rails)
    for slide in (x for x in sketch.slides if x.carrier in bent and x.carrier != GROUND):
        aside = cross(slide.line.direction, sketch.points[point] - slide.line.position)
        if abs(aside) < tiny_in(sketch):
            rig.keep_on(slide.carrier, slide.line)
    _lock(rig, draft, draft.locked)
    if not rig.reach(to):
        if reach is None:
            raise ModelError(f'Locked lengths or guides keep "{point}" from there; unlock one.')
        rig.approach(to)
    take(draft, rig)


def set_length(draft: Draft, link: str, start: str, end: str, length: float) -> None:
    """Set the distance between two points of a link, and keep its other sides and other links."""
    sketch = draft.drawn
    if not (span := sketch.points[end] - sketch.points[start]):
        raise ModelError(f'"{start}" and "{end}" are in one place; drag them apart first.')
    locked = [pair for pair in draft.locked if set(pair) != {start, end}]
    shape = _reshaped(sketch, link, start, end, length)
    rig = Rig(sketch, bent=[link], shape=shape)
    _lock(rig, draft, locked)
    if rig.reach():
        others = [
            f"{a}–{b}"
            for a, b in sides_of(sketch, link)
            if (a, b) != (start, end)
            and abs(abs(shape[a] - shape[b]) - abs(sketch.points[a] - sketch.points[b]))
            > tiny_in(sketch)
        ]
        if others:
            warn(f"That has changed {', '.join(others)} too.")
        return take(draft, rig)
    if end in sketch.bodies[GROUND].points:
        start, end, span = end, start, -span
    held, draft.locked = draft.locked, locked
    with suppress(ModelError):
        move(draft, end, sketch.points[start] + span * length / abs(span))
    draft.locked = held
    if abs(abs(sketch.points[end] - sketch.points[start]) - length) > tiny_in(sketch):
        raise ModelError("The links cannot be put together with that length; unlock another.")
    warn(f'The links would not fit together so, and the other lengths at "{end}" have changed too.')


def _reshaped(sketch: Sketch, link: str, start: str, end: str, length: float) -> dict[str, complex]:
    """Return a link's points with one side changed. Each is placed by its two sides to the base.

    One that lies on the base, or that its sides no longer reach, keeps its place from the first.
    """
    old = {name: sketch.points[name] for name in sketch.bodies[link].points}
    base, tiny = sides_of(sketch, link)[0], tiny_in(sketch)
    new = old | {end: old[start] + length * (old[end] - old[start]) / abs(old[end] - old[start])}
    for name in old.keys() - set(base) if end in base else [end]:
        first, second = (
            length if (x, name) == (start, end) else abs(old[name] - old[x]) for x in base
        )
        a, b = (old[x] for x in base)
        if abs(side := cross(b - a, old[name] - a)) > tiny * abs(b - a):
            placed = triangle(new[base[0]], first, new[base[1]], second, np.sign(side))
            new[name] = (
                complex(placed.poses[0].at(first).position) if placed.margin >= 0 else new[name]
            )
    return new


def close(draft: Draft, point: str, onto: str) -> None:
    """Bring two points together, though that moves both."""
    sketch = draft.drawn
    rig = Rig(sketch, point, [name for name in sketch.bodies if _gives(sketch, name, point)])
    _lock(rig, draft, draft.locked)
    rig.meet(onto)
    if not rig.reach():
        raise ModelError(f'Locked lengths keep "{point}" from "{onto}"; unlock one.')
    take(draft, rig)


def set_line(draft: Draft, guide: str, line: Pose) -> None:
    """Lay a guide anew, and move what slides on it."""
    rig = Rig(draft.drawn, lines={guide: line})
    if not rig.reach():
        raise ModelError(f'The links do not reach "{guide}" there; drag them nearer first.')
    take(draft, rig)


def _gives(sketch: Sketch, link: str, point: str) -> bool:
    """Tell whether a link changes shape as a point moves. One with no other point goes with it."""
    if point not in (own := sketch.bodies[link].points):
        return False
    if group := sketch.given().get(link):
        scheme = sketch.scheme_of(group)
        if point in scheme.creates:
            raise ModelError(f'{group} places "{point}" itself; edit its figures in the file.')
        return all(pair.name != point for pair in scheme.pairs)
    return len(own) > 1 or link == GROUND


def _own_rails(sketch: Sketch, point: str) -> list[str]:
    """Return the frame's guides that go with a point, since only its slider is on them."""
    names = [x.name for x in sketch.slides]
    return [
        x.name
        for x in sketch.slides
        if x.carrier == GROUND
        and names.count(x.name) == 1
        and sketch.bodies[x.link].points == [point]
        and x.link not in sketch.given()
    ]


def _lock(rig: Rig, draft: Draft, pairs: Iterable[tuple[str, str]]) -> None:
    for a, b in pairs:
        rig.hold(a, b, abs(draft.drawn.points[a] - draft.drawn.points[b]))
