"""Each group's transmission angle."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np

from assur._chain.kinematics import Scene, place
from assur._chain.plan import Plan, Step
from assur._chain.sections import Section
from assur._errors import ModelError
from assur._model.values import many_designs
from assur._plane import Pose, Scalar

_RIGHT = np.pi / 2


def section(poses: Scene[Pose], at: Mapping[str, Scalar]) -> Section:
    with many_designs():  # a group may make its scheme anew, from dimensions that are traced
        steps = {str(step.group): step for step in _with_loops(poses.plan)}

    def reader(group: str) -> Callable[[str], Scalar]:
        angle = _angle(poses, steps[group], at)
        return lambda key: angle if key == "transmission_angle" else np.abs(_RIGHT - angle)

    quantities = "transmission_angle", "pressure_angle"
    return Section("transmission", ("group",), [(x,) for x in steps], quantities, reader)


def worst(poses: Scene[Pose], at: Mapping[str, Scalar]) -> Scalar:
    """Return the least angle of any group, with one over 90° counted as its supplement."""
    if not (steps := _with_loops(poses.plan)):
        raise ModelError("no group of this mechanism has a transmission angle.")
    return _RIGHT - reduce(np.fmax, (np.abs(_RIGHT - _angle(poses, x, at)) for x in steps))


def _with_loops(plan: Plan) -> list[Step]:
    return [step for step in plan.steps if len(step.links) > 1 and not step.couplings]


def _angle(poses: Scene[Pose], step: Step, at: Mapping[str, Scalar]) -> Scalar:
    own = poses.of(step)
    with many_designs():
        if (angle := step.group.transmission(own)) is not None:
            return angle
    margin = place(poses, step, at, guess=own if step.group.iterates else None).margin
    # At a right angle the arcsine has no derivative, and would spoil those of all samples.
    angle = np.where(margin >= 1, _RIGHT, np.arcsin(np.sqrt(np.clip(margin, 0, 1))))
    return np.where(np.isnan(own[0].direction.real), np.nan, angle)
