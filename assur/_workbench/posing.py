"""A mechanism as a sketch that can be edited, in one of its positions."""

from __future__ import annotations

import numpy as np
from attrs import evolve

from assur._chain.kinematics import Scene
from assur._chain.plan import Pair, Site, Step
from assur._drawing.sketch import Motor, Sketch
from assur._drawing.sketching import poses_in, sketch_of
from assur._groups.crank import Crank
from assur._groups.cylinder import Cylinder
from assur._groups.general import AssurGroup
from assur._groups.prp import PRP
from assur._groups.rpp import RPP
from assur._groups.rpr import RPR
from assur._groups.rrp import RRP
from assur._groups.rrr import RRR
from assur._groups.slider import Slider
from assur._groups.triad import Triad
from assur._mechanism.mechanism import Mechanism
from assur._plane import Pose, unit, vector
from assur._solver.solve import Solution

# What a sketch's pins and guides can tell, unless it has a mesh.
_DRAWN = (Crank, Slider, Cylinder, RRR, RRP, RPR, PRP, RPP, Triad, AssurGroup)


def sketch_at(mechanism: Mechanism, solution: Solution, row: int) -> Sketch:
    """Where a group cannot close, its links are laid out as they are, and a pin is left open."""
    plan, placed = solution.plan, poses_in(solution.poses, row)
    gaps = [x for x in plan.steps if not all(_is_placed(placed, link) for link in x.links)]
    for step in gaps:
        _lay_out(placed, step)
    sketch, used = sketch_of(placed, {}), {pair.name for pair in plan.pairs}
    for name, site in plan.sites.items():
        body = sketch.bodies[site.link]
        if site.axis is None:
            body.owned += (name,)
        elif name not in used:
            body.guides[name] = placed.site(site)
    for name, link in plan.links.items():
        body = sketch.bodies[name]
        body.length, body.place = link.length, plan.step_of[name].index
        body.outline = tuple(body.pose.at(vector(x)).position for x in link.outline or ())
        body.points = [x for x, _ in sorted(plan.points_on[name].items(), key=lambda x: x[1] != 0)]
    for name, pair in plan.drivers.items():
        kept = type(plan.step_of[pair.link].group) is not Crank
        at = float(solution.schedule.positions[name][row])
        sketch.motors.append(Motor(name, pair.name, pair.link, pair.owner, kept, at))
    for step, group in zip(plan.steps, mechanism.groups, strict=True):
        if step.couplings or type(group) not in _DRAWN:
            sketch.whole.append(group)
    _keep_zero(sketch, solution)
    for pair in (pair for step in gaps for pair in step.pairs if not pair.slides):
        place = placed.site(pair.own).position
        if abs(place - sketch.points[pair.name]) > 1e-9 * plan.size:
            own = sketch.bodies[pair.link].points
            own[own.index(pair.name)] = twin = sketch.fresh(f"{pair.name}'")
            sketch.points[twin] = place
    return sketch


def _keep_zero(sketch: Sketch, solution: Solution) -> None:
    """A wheel counts a dyad's turns from one position, which a new drawing would move."""
    zero = next((step.zero for step in solution.plan.steps if step.zero), None)
    wheels = [i for i, x in enumerate(sketch.whole) if x.scheme().contacts and not x.iterates]
    if zero and wheels and all(sketch.whole[i].drawn_at is None for i in wheels):
        at = zero if len(zero) > 1 else next(iter(zero.values()))
        sketch.whole[wheels[0]] = evolve(sketch.whole[wheels[0]], drawn_at=at)  # type: ignore[misc]


def _is_placed(placed: Scene[Pose], link: str) -> bool:
    return bool(np.isfinite(placed.links[link].position + placed.links[link].direction))


def _lay_out(placed: Scene[Pose], step: Step) -> None:
    """Hang each link on one of its pairs; on its guide if it has one, so that only pins part."""
    pins = [x.position for x in placed.outer(step).values()]
    size, waiting = float(placed.plan.size), list(step.links)
    aim = np.mean(pins) + 0.5j * size
    riders = {pair.link for pair in step.pairs if pair.slides}

    def rank(ends: tuple[Pair, Site, Site]) -> tuple[bool, ...]:
        pair, own, _ = ends
        return not pair.slides, own.link in riders, pair.name not in step.outer

    while waiting:
        ends = [(x, *both) for x in step.pairs for both in ((x.own, x.other), (x.other, x.own))]
        ends = [x for x in ends if x[1].link in waiting and x[2].link not in waiting]
        pair, own, other = min(ends, key=rank)
        there = placed.site(other)
        if pair.slides:
            along = ((aim - there.position) / there.direction).real
            there, turn = there.at(size / 2 if pair.driven else along), there.direction / own.axis
        else:
            turn = complex(unit(np.angle(aim - there.position)))
        placed.links[own.link] = Pose(complex(there.position - turn * own.at), turn)
        waiting.remove(own.link)
