"""What must be watched while the passes run over many designs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from assur._chain.functions import Function, Quantities
from assur._chain.kinematics import Scene, at_rest, place
from assur._chain.outputs import Output, is_dwelling, past_a_dead_centre, ripple_of
from assur._chain.passes import Passes
from assur._chain.plan import Plan
from assur._chain.sections import Key
from assur._design.blueprint import Metrics
from assur._plane import Mask, Pose, Scalar, Vector, wrap
from assur._tracing.graph import Untraceable
from assur._tracing.reductions import parts


@frozen(eq=False)
class Watch:
    """A value to reduce over the samples, by one of the kinds in `reductions.KINDS`."""

    kind: str
    value: Scalar


Watches = dict[tuple[str, ...], Watch]


class Designs(ABC):
    """The medium of a sweep. It keeps the angles that it has followed from sample to sample."""

    def __init__(self, plan: Plan, continuous: bool) -> None:
        self._plan = plan
        self._continuous, self.followed = continuous, list[Scalar]()
        self.doubts: list[Mask] = []
        # Where there are further states besides the samples, the test for a sample.
        self.own: Mask | None = None

    @abstractmethod
    def unwrap(self, angle: Scalar) -> Scalar:
        """Take the whole turns out of an angle's steps along the samples."""

    @abstractmethod
    def headings(self) -> Mapping[str, Scalar]:
        """Return the way that the drivers are going."""

    @abstractmethod
    def has_stopped(self) -> Mask:
        """Tell where all drivers have come to rest."""

    @abstractmethod
    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        """Return what a user's function gives for each design, as in a solve of that design."""

    @abstractmethod
    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        """Return an output and the ends of its stroke, or refuse."""

    def watch(self, kind: str, value: Scalar) -> Watch:
        """Return a watch on the samples alone."""
        if self.own is None or kind in ("bend", "leap"):
            return Watch(kind, value)
        return Watch(
            kind, np.where(self.own, value, {"max": -np.inf, "min": np.inf}.get(kind, 0.0))
        )

    def settled(self, key: Key, value: Scalar) -> Scalar:
        return value

    def direction(self, output: Output, slope: Scalar, bend: Scalar) -> Scalar:
        """Only an ordinary solve knows from which side an output came to a dwell."""
        dwelling = np.logical_or(is_dwelling(self._plan, slope, bend), ripple_of(self._plan) > 0)
        self.doubts.append(dwelling if self.own is None else np.logical_and(dwelling, self.own))
        return np.sign(past_a_dead_centre(slope, bend, self.has_stopped()))

    def follow(self, link: str, direction: Vector) -> Scalar:
        return self._followed(np.angle(direction))

    def wound(self, angle: Scalar) -> Scalar:
        return self._followed(angle) if self._continuous else wrap(angle)

    def _followed(self, angle: Scalar) -> Scalar:
        self.followed.append(self.unwrap(angle))
        return self.followed[-1]


def require_no_survey(plan: Plan) -> None:
    if plan.followed:
        raise Untraceable(f'the turns of "{min(plan.followed)}" need a survey')
    if any(x.seat.center_axis is not None for step in plan.steps[:-1] for x in step.couplings):
        raise Untraceable("the turns of a pinion that a rack drives need a survey")


def placing(
    plan: Plan, branches: Sequence[Scalar], at: Mapping[str, Scalar]
) -> tuple[Scene[Pose], Watches]:
    """Place every group, and watch each margin for its least value and its sharpest bend."""
    require_no_survey(plan)
    scene, watches = at_rest(plan), Watches()
    for step, branch in zip(plan.steps, branches, strict=True):
        placement = place(scene, step, at, branch)
        scene.add(step, placement.poses)
        if not (issubclass(type(placement.margin), float) and placement.margin > 0.5):
            watches["margin", str(step.index)] = Watch("min", placement.margin)
            watches["bend", str(step.index)] = Watch("bend", placement.margin)
    return scene, watches


def outcomes(passes: Passes, medium: Designs, metrics: Metrics) -> Watches:
    """Watch the metrics, and whatever would spoil them."""
    watches, wrenches = Watches(), [action.wrench for action in passes.actions]
    for name, (function, statistic) in metrics.items():
        value = passes.evaluate(f'Metric "{name}"', function)
        watches |= {("metric", name, kind): medium.watch(kind, value) for kind in parts(statistic)}
    for coupling in passes.plan.couplings:
        pressed = passes.forces.pressed[coupling.name]
        if pressed.grip is not None:
            watches |= {
                ("grip", coupling.name, x): medium.watch(x, pressed.grip)
                for x in ("min", "bend", "peak")
            }
    if medium.own is not None:
        # A solve looks for jams at places of its own.
        jams = (
            np.logical_and(x, ~medium.own) for x in (*passes.forces.locked.values(), *medium.doubts)
        )
        watches |= {("doubt", f"jam {i}"): Watch("max", 1.0 * x) for i, x in enumerate(jams)}
    for role, kind, watched in (
        ("load", "peak", [x for w in wrenches for x in (w.force.real, w.force.imag, w.moment)]),
        ("locked", "max", [1.0 * mask for mask in passes.forces.locked.values()]),
        ("doubt", "max", [1.0 * mask for mask in medium.doubts]),
        ("angle", "leap", medium.followed),
    ):
        varying = (
            x
            for x in watched
            if not (issubclass(type(x), float) and np.isfinite(x)) or role == "locked"
        )
        watches |= {(role, str(i)): medium.watch(kind, value) for i, value in enumerate(varying)}
    return watches
