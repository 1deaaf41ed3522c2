"""Which links' whole turns matter to the higher pairs, and how each is counted."""

from __future__ import annotations

from functools import reduce

import numpy as np
from attrs import evolve

from assur._chain.kinematics import at_rest, nearness, place
from assur._chain.passes import quietly
from assur._chain.plan import Plan, Step
from assur._model import values
from assur._model.links import GROUND
from assur._plane import Scalar, deg

# Gears that step up more than this are scanned as if they did not.
_FASTEST = 64.0
_TRIES = 721


def count_turns(plan: Plan) -> None:
    """Fill in the plan's `counted`, `followed` and `fastest`, and its steps' `zero`."""
    waiting = [link for each in plan.couplings for link in each.links]
    waiting += [link for step in plan.steps if step.couplings for link in step.links]
    while waiting:
        if (link := waiting.pop()) == GROUND or link in plan.counted:
            continue
        step = plan.step_of[link]
        ties = (x for x in step.pairs if x.link == link and (x.slides or x.driven))
        plan.counted[link] = tie = next((x for x in ties if x.owner not in step.links), None)
        if tie:
            waiting.append(tie.owner)
        elif not step.couplings:
            plan.followed.add(link)
    plan.fastest = _fastest(plan)
    if plan.followed and not values.in_a_sweep():
        # A general group's own is that of its drawing, and only stands in.
        ranked = sorted(plan.steps, key=lambda step: step.group.iterates)
        given = (step.drawn_at for step in ranked if step.couplings)
        at = next((x for x in given if x is not None), None)
        zero = dict.fromkeys(plan.drivers, at) if isinstance(at, float) else at
        zero = zero or plan.drawn_at or _first_closing(plan)
        for link in plan.followed:
            step = plan.steps[plan.step_of[link].index] = evolve(plan.step_of[link], zero=zero)
            plan.step_of.update(dict.fromkeys(step.links, step))


@quietly
def _first_closing(plan: Plan) -> dict[str, float]:
    """Return the drivers' positions, nearest zero in a fixed list, where followed links close."""
    steps = np.arange(_TRIES)
    offsets = deg((steps + 1) // 2 * -((-1.0) ** steps))[:, None] + np.zeros(len(plan.drivers))
    if len(plan.drivers) > 1:
        offsets = np.repeat(offsets, 8, axis=0)
        offsets *= np.random.default_rng(0).uniform(-1, 1, offsets.shape)
    at = {name: x * plan.unit(name) for name, x in zip(plan.drivers, offsets.T, strict=True)}
    scene, closes = at_rest(plan), np.ones(len(offsets), bool)
    for step in plan.steps[: 1 + max(plan.step_of[link].index for link in plan.followed)]:
        branch = step.group.branch or (
            np.sign(nearness(scene, step, at)) if step.has_branches else 1
        )
        found = place(scene, step, at, branch)
        scene.add(step, found.poses)
        closes &= found.margin > -1e-12
    return {name: float(x[closes.argmax()]) + 0.0 for name, x in at.items()}


def _fastest(plan: Plan) -> Scalar:
    """Return about the most that a link turns for a unit of a driver.

    A last wheel has no limit to meet, so it counts only if its loads could part a pair.
    """
    speeds: dict[str, Scalar] = {GROUND: 0.0}
    fastest: Scalar = 1.0
    for step in plan.steps:
        before = [speeds[x] for x in (*step.meets, *(p.owner for p in step.pairs)) if x in speeds]
        speed = reduce(np.maximum, before, float(step.driver is not None))
        fastest = np.maximum(fastest, speed)
        speeds |= dict.fromkeys(step.links, speed)
        for link in step.links:
            speeds[link] = speed * _ratio(plan, step, link)
    if any(each.contact.parting for each in plan.couplings):
        fastest = reduce(np.maximum, speeds.values(), fastest)
    return np.minimum(fastest, _FASTEST)


def _ratio(plan: Plan, step: Step, link: str) -> Scalar:
    for each in (x for x in step.couplings if x.contact.link == link):
        seat = each.seat
        if not each.contact.sided:  # a cam, whose slope varies
            return 1.0
        slope = np.abs(each.contact.law(0.0, seat)[1])
        slope = slope * (1 if seat.center_axis is None else plan.size)
        slope = slope / (1 if seat.joint_axis is None else plan.size)
        return slope + (seat.carrier != GROUND)
    return 1.0
