"""A chain whose free drivers go wherever some targets ask, by Newton's method."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from attrs import evolve, frozen

from assur._assembly import margins
from assur._chain.kinematics import Scene, at_rest, nearness, place
from assur._chain.plan import Plan, Step
from assur._errors import ModelError
from assur._following.targets import Targets
from assur._linear import solve
from assur._model.values import Array
from assur._plane import Mask, Movement, Pose, Scalar, dot, spread, wrap

# From a step, the links before it, the drivers' positions and a guess at its own links.
Branch = Callable[[Step, Scene[Pose], dict[str, Array], Sequence[Pose]], Scalar]

FROM_AFAR = 50
_LONGEST_STEP, _STARTS = 0.4, 300
# Newton's method needs only rough slopes, and one pass over nudged copies gives them all.
_NUDGE = 3e-8


@frozen(eq=False)
class States:
    """Rows of all drivers' positions and of the outputs', in radians or sizes.

    Attributes:
        poses, branches: by link, and by group.
        margin: the groups' least; −1 where the targets are not met.
        leverage: the same for the outputs, which is zero at a dead centre.
        sign: that of the outputs' determinant, which tells an elbow up from an elbow down.
    """

    poses: Sequence[Pose]
    at: Array
    outputs: Array
    branches: Array
    margin: Array
    leverage: Array
    sign: Array

    def __len__(self) -> int:
        return len(self.at)

    def rows(self, rows: Sequence[int] | np.ndarray) -> States:
        poses = [_some(pose, len(self), rows) for pose in self.poses]
        others = self.at, self.outputs, self.branches, self.margin, self.leverage, self.sign
        return States(poses, *(x[rows] for x in others))

    def branch(self, step: Step, *_: object) -> Scalar:
        """Return a group's branch in the first row."""
        return self.branches[0, step.index]


class Inverse:
    """`given` has all drivers' positions at the samples, with 0 for the free ones."""

    def __init__(self, plan: Plan, targets: Targets, free: Sequence[str]) -> None:
        self.plan, self.targets, self._free = plan, targets, free
        self._units = np.array([plan.unit(name) for name in plan.drivers])
        self.is_free = np.array([name in free for name in plan.drivers])
        nowhere = dict.fromkeys(free, np.zeros(len(targets.schedule)))
        self.given = np.column_stack([*targets.driving(nowhere).positions.values()]) / self._units
        self.wanted = targets.wanted("position")

    def named(self, at: Array) -> dict[str, Array]:
        return dict(zip(self.plan.drivers, (at * self._units).T, strict=True))

    def drawn(self) -> States:
        """Return the state in which the plan is drawn."""
        at = np.array([[*(self.plan.drawn_at or {}).values()]]) / self._units
        poses = [pose for step in self.plan.steps if step.seed for pose in step.seed.poses]
        return self.settled(at, self.wanted[:1], poses, own_branch, 0)

    def answers(self, near: States | None, row: int) -> States:
        """Return the states that meet one sample's targets, from many starts; the nearest first."""
        guess, branch = (near.poses, near.branch) if near else (None, own_branch)
        origin, wanted = near.at if near else 0 * self.given[:1], self.wanted[[row]]
        at = self._starts(np.where(self.is_free, origin, self.given[row]), guess, branch)
        if not self.settled(at, wanted, guess, branch, 0).leverage.max() > 1e-13:
            raise ModelError(
                "follow: these outputs do not fix the free drivers. Each driver must move one of "
                'them; for a link that only translates, name a point, as in ("P", "y").'
            )
        # Behind gears, the drivers may have many turns to go.
        for longest in _LONGEST_STEP * 10.0 ** np.arange(5 if self.plan.couplings else 1):
            found = self.settled(at, wanted, guess, branch, FROM_AFAR, longest)
            if (found.margin >= 0).any():
                break
        alike = found.sign * (near.sign if near else 0) >= 0
        found = found.rows(np.flatnonzero((found.margin >= 0) & alike))
        away = self.away(found.at, origin)
        found = evolve(found, at=np.where(self.is_free, origin + away, found.at))
        return found.rows(np.argsort(np.linalg.norm(away, axis=1)))

    def away(self, at: Array, origin: Array) -> Array:
        """Return the free drivers' way from `origin`; the short one where turns do not count."""
        plan = self.plan
        wraps = [not (x.slides or x.link in plan.counted) for x in plan.drivers.values()]
        return np.asarray(np.where(wraps, wrap(at - origin), at - origin) * self.is_free)

    def _starts(self, around: Array, guess: Sequence[Pose] | None, branch: Branch) -> Array:
        """Return random states that close, drawing each driver for those that close so far."""
        random, at = np.random.default_rng(0), np.tile(around, (10 * _STARTS, 1))
        for step in self.plan.steps:
            drawn = [name == step.driver and name in self._free for name in self.plan.drivers]
            at = at + np.outer(random.uniform(-np.pi, np.pi, len(at)), drawn)
            _, margin, _ = self._placed(at, guess, branch, step.index + 1)
            if (closed := np.flatnonzero(margin > 0)).size:
                at = at[random.choice(closed, len(at))]
        return at[:_STARTS]

    def _placed(
        self, at: Array, guess: Sequence[Pose] | None, branch: Branch, steps: int | None = None
    ) -> tuple[Scene[Pose], Array, list[Array]]:
        """Return the poses, the least margin and each group's branch."""
        scene, positions, least = at_rest(self.plan), self.named(at), np.ones(len(at))
        near, branches = dict(zip(self.plan.links, guess or (), strict=False)), []
        for step in self.plan.steps[:steps]:
            own = [near[name] for name in step.links if near]
            side = branch(step, scene, positions, own) if step.has_branches else 1.0
            rough = {k: near[k].angle for k in self.plan.followed if near}
            found = place(
                scene, step, positions, side, own if own and step.group.iterates else None, rough
            )
            scene.add(step, found.poses)
            least = np.minimum(least, found.margin)
            branches.append(spread(side, len(at)))
        return scene, least, branches

    def settled(
        self,
        at: Array,
        wanted: Array,
        guess: Sequence[Pose] | None,
        branch: Branch,
        most: int,
        longest: float = _LONGEST_STEP,
    ) -> States:
        """Return the states that meet `wanted`, within `most` steps from the positions `at`."""
        targets, free, at, count = self.targets, self.is_free, at.copy(), len(at)
        step, noise = np.full(at[:, free].shape, np.nan), 50 * margins.rounding(self.plan)
        nudges = _NUDGE * np.vstack([0 * free, np.eye(len(free))[free]])[:, None]
        every = len(nudges) * count
        guess = [_some(pose, count, np.arange(every) % count) for pose in guess or ()]
        for done in range(most + 1):
            scene, least, branches = self._placed(np.vstack(at + nudges), guess, branch)
            still = Scene(self.plan, Movement(0j, 1 + 0j))
            still.links = {
                k: Movement(x.position, x.direction, angle=x.angle) for k, x in scene.links.items()
            }
            outputs = targets.measured(still, "position") + np.zeros((every, 1))
            outputs, (least, *nudged) = (
                outputs.reshape(len(nudges), count, -1),
                least.reshape(-1, count),
            )
            jacobian = targets.missed(outputs[1:], outputs[0]).transpose(1, 2, 0) / _NUDGE
            miss = targets.missed(outputs[0], wanted)
            met = (np.abs(miss) <= noise * (1 + np.abs(wanted))).all(axis=1) & (least > -noise)
            change = -solve(jacobian, miss[..., None])[..., 0]
            change *= np.minimum(1, longest / np.abs(change).max(axis=1, keepdims=True))
            # A step that has left the chain's reach is taken back by half.
            sound = ((least > 0) & np.isfinite(change).all(axis=1))[:, None]
            change, step = np.where(sound, change, -step / 2), np.where(sound, change, step / 2)
            going = ~met & np.isfinite(change).all(axis=1)
            if done == most or not going.any():
                break
            at[:, free] += np.where(going[:, None], change, 0)
        leverage = targets.margin(jacobian)
        # Beside a singular position, rounding keeps the last digits from settling.
        met |= (np.abs(miss) < 1e-11).all(axis=1) & (least > -noise)
        # Right at a driver's limit those slopes fail. At a change point the margin's own vanishes.
        falls = np.abs(nudged - least).max(axis=0) / _NUDGE
        met &= least >= np.minimum(3e-6 * falls, 1e-4 * falls**2) - noise
        return States(
            [_some(scene.links[name], every, slice(count)) for name in self.plan.links],
            at,
            outputs[0],
            np.column_stack(branches)[:count],
            np.where(met, np.maximum(least, 0), -1.0),
            leverage,
            np.sign(np.nan_to_num(np.linalg.det(jacobian))) * (leverage > margins.SINGULAR),
        )


def own_branch(step: Step, scene: Scene[Pose], at: dict[str, Array], _: object) -> Scalar:
    """Return the branch that a group has at the start, or else the one that it names."""
    if step.seed:
        return step.seed.branch
    return step.group.branch or np.sign(nearness(scene, step, at))


def nearest_branch(literal: Mask) -> Branch:
    """Choose the branch nearest the guess; in the rows `literal`, only for a drawn group."""

    def branch(step: Step, scene: Scene[Pose], at: dict[str, Array], own: Sequence[Pose]) -> Scalar:
        plus, minus = (
            sum(
                dot(pose.direction, near.direction)
                for pose, near in zip(place(scene, step, at, side).poses, own, strict=True)
            )
            for side in (1.0, -1.0)
        )
        keeps = np.tile(literal, len(own[0].direction) // len(literal)) & (
            step.group.drawn_at is None
        )
        return np.where(keeps, own_branch(step, scene, at, own), np.where(plus >= minus, 1.0, -1.0))

    return branch


def _some(pose: Pose, count: int, rows: Sequence[int] | np.ndarray | slice) -> Pose:
    return pose._mapped(lambda x: spread(x, count)[rows])
