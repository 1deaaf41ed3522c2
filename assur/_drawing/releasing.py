"""Freeing surplus constraints, one at a time, each by a massless block.

A surplus constraint lets forces stand in the links with no load. A joint that carries such a
self-stress gives way along it: a pin gets a slot, and a sliding pair a pin.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, frozen

from assur._assembly import wording
from assur._drawing.equations import Equations
from assur._drawing.sketch import Body, Sketch, Sliding
from assur._errors import ModelError, warn
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model.links import GROUND
from assur._model.loads import Force, Load, Spring
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import Pose, dot, spread, wrap

# Of the size: a misfit that rounded coordinates explain, and a joint's play takes up.
_PLAY = 1e-4
# Nearer a singular position than this margin, any misfit is magnified.
_NEAR_SINGULAR = 1e-2
_RIGID = (
    "Rigid links could not move so. Give exact coordinates, in a position that is no dead centre, "
    "or take a link out."
)


@frozen
class Release:
    """The old `joint` of `link` now gives way in the new joint `gives`, through `block`.

    `twin` is the point that a freed pin leaves on the link.
    """

    joint: str
    link: str
    gives: str
    block: str
    twin: str = ""

    def __str__(self) -> str:
        return f'"{self.joint}" on "{self.link}" (in "{self.gives}")'


def released(sketch: Sketch) -> tuple[Sketch, list[Release]]:
    """Return the sketch with the fewest constraints freed that leave no surplus."""
    done: list[Release] = []
    while (surplus := Equations(sketch).surplus())[0] and not surplus[1]:
        trials = (x for x in _trials(sketch) if Equations(x[0]).surplus() == (surplus[0] - 1, 0))
        if not (trial := next(trials, None)):
            raise ModelError(f"decompose: the surplus constraints lock the drawing. {_RIGID}")
        sketch = trial[0]
        # A joint that is freed again is still the user's, and not its block's.
        first = next((x for x in done if x.block == trial[1].link), trial[1])
        done.append(evolve(trial[1], joint=first.joint, link=first.link))
    return sketch, done


def _trials(sketch: Sketch) -> Iterator[tuple[Sketch, Release]]:
    """Yield each way to free one constraint; first on plain bars, whose slot stays along them."""
    equations, pins = Equations(sketch, as_drawn=True), sketch.pins()
    stresses = equations.stresses(10 * _PLAY)
    joints = Counter(body for _, *bodies in stresses for body in bodies)
    driven = {(m.joint, body) for m in sketch.motors for body in (m.link, m.carrier)}
    motored = {body for _, body in driven}

    def rank(key: tuple[str, ...]) -> tuple[object, ...]:
        joint, link, *carrier = key
        on_frame = GROUND in pins.get(joint, ())
        # Among equals the place decides, from the right, so that the points' names do not.
        lines = (x.line.position for x in sketch.slides if x.name == joint)
        place = next(lines) if carrier else sketch.points[joint]
        kind = bool(carrier), link == GROUND, joints[link], link in motored, on_frame
        return *kind, -place.real, -place.imag

    for key in sorted(sorted(stresses, reverse=True), key=rank):
        if key[:2] not in driven and np.abs(stress := stresses[key]).max(initial=0) > 1e-2:
            if key[2:]:
                yield from _pinned(sketch, equations, key, stress)
            else:
                yield _slotted(sketch, key[0], key[1], complex(*np.linalg.svd(stress)[0][:, 0]))


def _slotted(old: Sketch, pin: str, link: str, along: complex) -> tuple[Sketch, Release]:
    sketch = old.copy()
    own, place = sketch.bodies[link].points, sketch.points[pin]
    outwards = sum(place - sketch.points[name] for name in own)
    slot, block = sketch.fresh(f"{pin} slot"), sketch.fresh(f"{pin} block")
    line = Pose(place, along if dot(along, outwards) >= 0 else -along)
    own[own.index(pin)] = twin = sketch.fresh(f"{pin} on {link}")
    sketch.points[twin], sketch.bodies[block] = place, Body([pin])
    sketch.slides.append(Sliding(slot, block, link, line))
    if sketch.owners.get(pin) == link:
        sketch.owners[pin] = block
    return sketch, Release(pin, link, slot, block, twin)


def _pinned(
    old: Sketch, equations: Equations, key: tuple[str, ...], stress: Array
) -> Iterator[tuple[Sketch, Release]]:
    (guide, link, _), slides = key, [(x.name, x.link, x.carrier) for x in old.slides]
    slide = old.slides[index := slides.index((guide, link, key[2]))]
    own = [old.points[name] for name in old.bodies[link].points] or [slide.line.position]
    nearest = float(dot(slide.line.direction, own[0] - slide.line.position))
    for travel in (nearest, nearest + equations.size):
        # The pin must lie where the self-stress has a moment.
        if np.abs(stress[1] - travel / equations.size * stress[0]).max() > 1e-2:
            sketch = old.copy()
            pin, block = sketch.fresh(f"{guide} pin"), sketch.fresh(f"{guide} block")
            sketch.points[pin], sketch.bodies[block] = slide.line.at(travel).position, Body([pin])
            sketch.bodies[link].points.append(pin)
            sketch.slides[index] = evolve(slide, link=block)
            yield sketch, Release(guide, link, pin, block)


def moved(loads: Sequence[Load], releases: Sequence[Release]) -> Sequence[Load]:
    """Return the loads, with those at a freed pin kept at their place."""
    for each in {(x.joint, x.link): x for x in reversed(releases)}.values():
        loads = [_moved(load, each) for load in loads]
    return loads


def _moved(load: Load, release: Release) -> Load:
    pin, link = release.joint, release.link
    if isinstance(load, Force) and (load.at, load.link) == (pin, link):
        return evolve(load, at=release.twin or pin)
    if isinstance(load, Spring) and load.links:
        ends = zip((load.a, load.b or load.a), load.links, strict=True)
        first, second = (release.block if end == (pin, link) else end[1] for end in ends)
        return evolve(load, links=(first, second))
    return load


def vouch(mechanism: Mechanism, releases: Sequence[Release]) -> None:
    """Refuse releases that would have to give as the mechanism moves, and warn of the others."""
    plan, doubt = plan_of(mechanism), ""
    drawn = solution_for(mechanism, {k: Motion.at(x) for k, x in (plan.drawn_at or {}).items()})
    joints = plan.joints()
    for driver in plan.drivers:
        course = drawn.whole_courses(driver, "decompose")[0]
        start = course.solution.places[0]
        s = np.append(start, course.scan[(course.scan > course.low) & (course.scan < course.high)])
        s = np.append(s, 2 * start - s) if course.repeats else s
        state = course.solution.unloaded(s)
        gives, poses = [], state.poses.links
        for pair in (joints[each.gives][0] for each in releases):
            own, other = state.poses.site(pair.own), state.poses.site(pair.other)
            travel = dot(other.direction, own.position - other.position) / plan.size
            turn = np.angle(poses[pair.link].direction / poses[pair.owner].direction)
            given = spread(travel if pair.slides else turn, len(s))
            gives.append(np.abs(given - given[0] if pair.slides else wrap(given - given[0])))
        if not (rows := np.flatnonzero(np.max(gives, axis=0) > _PLAY)).size:
            continue
        row = rows[np.abs(s[rows] - start).argmin()]
        between = (s - start) * (s - s[row]) <= 0
        where = (
            f"{releases[np.argmax(gives, axis=0)[row]]} would have to give at {state.where(row)}"
        )
        least = np.min(state.margins(), axis=0)
        if not least[between].min() < _NEAR_SINGULAR * least[0]:
            raise ModelError(
                f"decompose: the surplus constraints lock the drawing: {where}. {_RIGID}"
            )
        doubt = f" The drawing is not exact, and results fail from a dead centre on: {where}."
    warn(
        f"decompose has freed {len(releases)} surplus constraint{'s' * (len(releases) > 1)}: "
        f"{wording.listing(map(str, releases))}. Motion and effort are right. The reactions "
        "there, and their friction, may be far off: the freed constraints carry nothing, so the "
        f"others take all, and peak near their dead centres.{doubt}"
    )
