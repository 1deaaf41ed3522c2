"""The forward and backward passes for many designs, and what must be watched in them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import define, field, frozen

from assur._assembly import margins
from assur._assembly.angles import summed_angle
from assur._chain.kinematics import Drive, Scene, at_rest, move, nearness, place
from assur._chain.loading import Evaluator, apply
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._chain.state import Kinematics, State
from assur._chain.statics import balance
from assur._chain.totals import Totals
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.loads import Load, Spring
from assur._plane import Pose, Scalar, wrap
from assur._solver import evaluation
from assur._tracing.graph import Untraceable
from assur._tracing.reductions import parts

Metrics = Mapping[str, tuple[Callable[[Any], Any], str]]


@frozen(eq=False)
class Watch:
    """A value to reduce over the samples, by one of the kinds in `reductions.KINDS`."""

    kind: str
    value: Scalar


@define(eq=False)
class Medium(Evaluator):
    """How values are held: as arrays over designs and samples, or traced.

    Attributes:
        present: makes a quantity of the state fit for a user's function.
        accept: checks what that function returned.
        follow: takes the whole turns out of an angle's steps along the samples.
    """

    present: Callable[[Scalar], Scalar]
    accept: Callable[[object, Any], Scalar]
    follow: Callable[[Scalar], Scalar]
    continuous: bool
    state: State = field(init=False)
    followed: list[Scalar] = field(factory=list)
    returned: list[Scalar] = field(factory=list)

    def call(self, load: Load, function: Callable[[Any], Any], parts: int) -> Sequence[Scalar]:
        found = evaluation.split(load, evaluation.call(load, function, self.state), parts)
        self.returned += [self.accept(load, part) for part in found]
        return self.returned[-parts:]

    def unwrapped(self, angle: Scalar) -> Scalar:
        self.followed.append(self.follow(angle))
        return self.followed[-1]

    def wound(self, angle: Scalar) -> Scalar:
        return self.unwrapped(angle) if self.continuous else wrap(angle)


def branches(plan: Plan, schedule: Schedule) -> list[Scalar]:
    """Return each group's branch, with `near` settled at the first position."""
    found, scene = [], at_rest(plan)
    first = {name: position[0] for name, position in schedule.positions.items()}
    nearing = any(step.group.near is not None for step in plan.steps)
    for step in plan.steps:
        if step.group.iterates:
            raise Untraceable(f"{step.group} is solved by iteration")
        # A change point between the drawing and the motion would go unseen.
        unseen = step.group.near is not None or not schedule.spans or len(plan.drivers) > 1
        if step.group.drawn_at is not None and schedule.continuous and unseen:
            raise Untraceable(f"{step.group} has a drawn_at, which this motion may not pass")
        branch = 1.0 if step.group.branch is None else step.group.branch
        if step.group.near is not None:
            lead = nearness(scene, step, first)
            regular = place(scene, step, first).margin > margins.SINGULAR
            tied = np.logical_and(regular, np.abs(lead) < margins.tolerance(plan))
            values.require(np.logical_not(tied), f"{step.group}: near is between the assemblies.")
            branch = np.sign(lead)
        found.append(branch)
        if nearing:
            scene.add(step, place(scene, step, first, branch).poses)
    return found


def positions(
    plan: Plan, chosen: Sequence[Scalar], at: Mapping[str, Scalar]
) -> tuple[Scene[Pose], dict[tuple[str, ...], Watch]]:
    """Place every group, and watch each margin for its least value and its sharpest bend."""
    scene = at_rest(plan)
    watches: dict[tuple[str, ...], Watch] = {}
    for step, branch in zip(plan.steps, chosen, strict=True):
        placement = place(scene, step, at, branch)
        scene.add(step, placement.poses)
        if not (isinstance(placement.margin, float) and placement.margin > 0.5):
            watches["margin", str(step.index)] = Watch("min", placement.margin)
            watches["bend", str(step.index)] = Watch("bend", placement.margin)
    return scene, watches


def forces(
    mechanism: Mechanism,
    poses: Scene[Pose],
    drives: Mapping[str, Drive],
    time: Scalar | None,
    metrics: Metrics,
    medium: Medium,
) -> dict[tuple[str, ...], Watch]:
    """Run the rest of the solve, and watch the metrics and whatever would spoil them."""
    plan = mechanism._plan
    angle = partial(
        summed_angle,
        plan,
        position=lambda name: drives[name].position,
        unwrapped=lambda name: medium.unwrapped(np.angle(poses.links[name].direction)),
    )
    kinematics = Kinematics(move(poses, drives, {}), drives, angle, time)
    series = evaluation.time_series(kinematics)
    medium.state = State(plan, kinematics.sections, series, medium.present)
    actions = apply(mechanism._loading, kinematics, medium)
    found = balance(kinematics, mechanism._loading, actions, {})
    totals = Totals(
        found, lambda: move(poses, {k: Drive(d.position, 1.0) for k, d in drives.items()}, {})
    )
    sections = found.sections | {"totals": totals.section()}
    state = State(plan, sections, series | {"motor_moment": found.motor_moment}, medium.present)

    watches: dict[tuple[str, ...], Watch] = {}
    for name, (function, statistic) in metrics.items():
        who = f'Metric "{name}"'
        value = medium.accept(who, evaluation.call(who, function, state))
        for kind in parts(statistic):
            watches["metric", name, kind] = Watch(kind, value)
    pulls = [action.wrench.force.real for action in actions if isinstance(action.load, Spring)]
    for role, kind, watched in (
        ("load", "peak", medium.returned + pulls),
        ("locked", "max", [1.0 * mask for mask in found.locked.values()]),
        ("angle", "leap", medium.followed if medium.continuous else []),
    ):
        watches |= {(role, str(i)): Watch(kind, value) for i, value in enumerate(watched)}
    return watches
