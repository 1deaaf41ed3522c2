"""The forward pass: from the motion of a group's outer joints to that of its links."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Generic, Self, TypeVar, cast

import numpy as np
from attrs import evolve, frozen

from assur._chain.plan import Pair, Plan, Site, Step
from assur._errors import ModelError
from assur._groups.protocol import Given, Placement
from assur._model.links import GROUND
from assur._plane import (
    Mask,
    Movement,
    Pose,
    Scalar,
    Vector,
    coriolis,
    dot,
    is_zero,
    nearest_turn,
    wrap,
)

P = TypeVar("P", bound=Pose)


@frozen(eq=False)
class Drive:
    """A driver's coordinate and its rates."""

    position: Scalar
    velocity: Scalar = 0.0
    acceleration: Scalar = 0.0


class Scene(Generic[P]):
    """The poses or movements of the links solved so far."""

    def __init__(self, plan: Plan, ground: P) -> None:
        self.plan = plan
        self.links: dict[str, P] = {GROUND: ground}

    def site(self, site: Site) -> P:
        """Return the pose or movement of a point or guide."""
        here = cast(P, self.links[site.link].at(site.at))
        if site.axis is None or is_zero(site.axis - 1):
            return here
        return evolve(here, direction=here.direction * site.axis)

    def arm(self, site: Site) -> Vector:
        """Return the world vector from a link's origin to one of its sites."""
        return 0j if is_zero(site.at) else self.links[site.link].direction * site.at

    def outer(self, step: Step) -> dict[str, P]:
        return {name: self.site(self.plan.sites[name]) for name in step.outer}

    def of(self, step: Step) -> list[P]:
        return [self.links[name] for name in step.links]

    def met(self, step: Step) -> dict[str, P]:
        return {name: self.links[name] for name in step.meets}

    def copy(self) -> Scene[P]:
        twin = Scene(self.plan, self.links[GROUND])
        twin.links |= self.links
        return twin

    def add(self, step: Step, links: Sequence[P]) -> Self:
        self.links.update(zip(step.links, links, strict=True))
        return self


# NumPy numbers, so that a group fixed to the frame meets no ZeroDivisionError.
_ORIGIN, _X_AXIS = np.complex128(0), np.complex128(1)


def at_rest(plan: Plan) -> Scene[Pose]:
    """Return a scene that holds only the frame."""
    return Scene(plan, Pose(_ORIGIN, _X_AXIS, angle=0.0))


def place(
    scene: Scene[Pose],
    step: Step,
    positions: Mapping[str, Scalar],
    branch: Scalar = 1.0,
    guess: Sequence[Pose] | None = None,
    rough: Mapping[str, Scalar] | None = None,
) -> Placement:
    """Solve one group's position problem. `rough` is as for `with_angles`."""
    position = 0.0 if step.driver is None else positions[step.driver]
    given = Given(scene.plan.size, branch, position, guess=guess, links=scene.met(step))
    found = step.group.position(scene.outer(step), given)
    if scene.plan.couplings:
        found = evolve(found, poses=with_angles(scene, step, found.poses, positions, rough or {}))
    if step.extends:
        return Placement(found.poses, np.where(step.extends * position > 0, found.margin, -1.0))
    return found


def with_angles(
    scene: Scene[Pose],
    step: Step,
    poses: Sequence[Pose],
    positions: Mapping[str, Scalar],
    rough: Mapping[str, Scalar],
) -> list[Pose]:
    """Give each link whose turns matter its angle; one that is followed, that nearest `rough`."""
    plan, found = scene.plan, []
    for name, pose in zip(step.links, poses, strict=True):
        if (tie := plan.counted.get(name)) is not None:
            turn = (
                np.angle(tie.other.axis / tie.own.axis)
                if tie.slides
                else positions[step.driver or ""]
            )
            angle = scene.links[tie.owner].angle + turn
        elif name in plan.followed:
            angle = np.angle(pose.direction)
            angle = nearest_turn(angle, rough[name]) if name in rough else wrap(angle)
        elif name in plan.counted and pose.angle is None:
            raise ModelError(f'{step.group} has a contact, so its pose of "{name}" needs angle=.')
        else:
            angle = pose.angle if name in plan.counted else None
        found.append(Pose(pose.position, pose.direction, angle=angle))
    return found


def nearness(scene: Scene[Pose], step: Step, positions: Mapping[str, Scalar]) -> Scalar:
    """Return how much nearer `near` is to assembly +1 than to assembly −1, over the size."""
    assert step.group.near is not None
    x, y = step.group.near
    plus, minus = (
        abs(step.group.landmark(place(scene, step, positions, branch).poses) - (x + 1j * y))
        for branch in (1.0, -1.0)
    )
    return (minus - plus) / scene.plan.size


def move(
    poses: Scene[Pose], drives: Mapping[str, Drive], singular: Mapping[int, Mask]
) -> Scene[Movement]:
    """Add velocities and accelerations to the poses; NaN where a group is marked singular."""
    plan = poses.plan
    scene = Scene(plan, Movement(_ORIGIN, _X_AXIS, angle=0.0))
    for step in plan.steps:
        drive = Drive(0.0) if step.driver is None else drives[step.driver]
        given = Given(
            plan.size,
            1.0,
            drive.position,
            drive.velocity,
            drive.acceleration,
            links=scene.met(step),
        )
        links = step.group.motion(scene.outer(step), poses.of(step), given)
        if step.index in singular:
            links = [_without_rates(link, singular[step.index]) for link in links]
        if plan.couplings:
            links = [
                evolve(x, angle=poses.links[k].angle)
                for k, x in zip(step.links, links, strict=True)
            ]
        scene.add(step, links)
    return scene


def blank(value: Scalar, rows: Mask) -> Scalar:
    """Return the value with NaN in the marked rows."""
    return value * np.where(rows, np.nan, 1.0)


def _without_rates(link: Movement, rows: Mask) -> Movement:
    rates = (link.velocity, link.omega, link.acceleration, link.alpha)
    return Movement(link.position, link.direction, *(blank(rate, rows) for rate in rates))


@frozen(eq=False)
class Sliding:
    """A sliding link's motion along its guide."""

    travel: Scalar
    velocity: Scalar
    acceleration: Scalar
    coriolis: Scalar


def sliding(scene: Scene[Movement], pair: Pair) -> Sliding:
    """Return the motion of a sliding pair; the Coriolis term is positive to the guide's left."""
    shoe, guide = scene.site(pair.own), scene.site(pair.other)
    under, axis = guide.under(shoe.position), guide.direction
    velocity = dot(axis, shoe.velocity - under.velocity)
    return Sliding(
        dot(axis, shoe.position - guide.position),
        velocity,
        dot(axis, shoe.acceleration - under.acceleration),
        coriolis(guide.omega, velocity).imag,
    )
