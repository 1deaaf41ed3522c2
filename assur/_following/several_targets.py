"""Following outputs where several drivers move, along straight ways from target to target."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from assur._assembly import margins, track, wording
from assur._chain.kinematics import at_rest
from assur._chain.passes import quietly
from assur._errors import AssemblyError, warn
from assur._following.inverse import FROM_AFAR, Inverse, States, nearest_branch
from assur._following.targets import Found, Targets
from assur._groups.protocol import Placement
from assur._model.values import Array
from assur._plane import TURN, Pose, spread, wrap
from assur._solver.solve import Solution

_SPACING, _MOST_NODES, _ITERATIONS = 0.01, 3_000, 9
# A margin above this is plainly that of no limit, change point or dead centre.
_PLAIN = 1e-4
_ADVICE = "Move the target, or start from another near=."


@quietly
def positions(state: Solution | None, targets: Targets, free: Sequence[str]) -> Found:
    """Return where the free drivers and the links are, from a `state` if there is one."""
    seeded = state.redrawn() if state else None
    if state and not seeded:
        raise AssemblyError(
            f"follow: the chain cannot close at the start, {state.where(0)}; give another near=."
        )
    chain = Inverse(seeded or targets.plan, targets, free)
    here = chain.drawn() if seeded else _any_start(chain)
    parts, row = [], 0
    while row < len(targets.schedule):
        way, under_way = Way(chain, here, row), bool(row) and targets.schedule.continuous
        reached = way.stride() or way.tracked()
        if not reached:
            # The straight way to a first or a separate state may be barred, and another not.
            if not (reached := chain.answers(here, row)) or under_way:
                last = chain.named(here.at[0]) if under_way else None
                raise targets.refusal(row, bool(reached), last, _ADVICE)
            reached = reached.rows([0])
        parts.append(reached)
        row, here = row + len(reached), reached.rows([-1])
    at, poses = chain.named(np.vstack([part.at for part in parts])), at_rest(targets.plan)
    for i, name in enumerate(targets.plan.links):
        position, direction, angle = (
            np.hstack([getattr(part.poses[i], x) for part in parts])
            for x in ("position", "direction", "angle")
        )
        poses.links[name] = Pose(
            position, direction, angle=angle if name in targets.plan.counted else None
        )
    return {name: at[name] for name in free}, poses


def _any_start(chain: Inverse) -> States:
    """Return a state that meets the first targets, where there is none to start from."""
    if not (found := chain.answers(None, 0)):
        raise chain.targets.refusal(0, False, None, "Move the target, or give near=.")
    apart = np.abs(chain.away(found.at, found.at[0])).max(axis=1)
    if (others := np.flatnonzero(apart > 1e-3)).size:
        taken, other = (wording.where(chain.plan, chain.named(found.at), i) for i in (0, others[0]))
        warn(f"follow starts from {taken}, and {other} would do too; choose with near=.")
    return found.rows([0])


class Way:
    """The way from a state through the samples from `row` on, by its length `s`."""

    def __init__(self, chain: Inverse, start: States, row: int) -> None:
        self._chain, self._start = chain, start
        self._continuous, rows = chain.targets.schedule.continuous, slice(row, row + _MOST_NODES)
        wanted = np.vstack([start.outputs, chain.wanted[rows]])
        # Angles go the short way to the first sample, and between separate states.
        steps = np.diff(wanted, axis=0)
        turns = np.rint((wrap(steps) - steps) / TURN) * chain.targets.wraps
        if self._continuous and row:
            turns[0] = np.rint((wanted[0] - chain.wanted[row - 1]) / TURN) * chain.targets.wraps
        wanted[1:] += TURN * (turns[0] if self._continuous else turns.cumsum(axis=0))
        given = np.vstack([start.at, chain.given[rows]]) * ~chain.is_free
        self._corners = np.hstack([given, wanted])
        self._places = np.append(0, np.linalg.norm(np.diff(self._corners, axis=0), axis=1).cumsum())
        # A group with no drawing keeps its literal branch until the motion has begun.
        self._begins = self._places[1] * (row == 0) if self._continuous else np.inf

    def _asked(self, s: Array, free: Array) -> tuple[Array, Array]:
        """Return the drivers' positions with these for the free ones, and the targets."""
        columns = np.transpose([np.interp(s, self._places, x) for x in self._corners.T])
        at, wanted = np.hsplit(columns, [len(self._chain.is_free)])
        at[:, self._chain.is_free] = free
        return at, wanted

    def stride(self) -> States:
        """Return the first samples, solved at once, as far as that plainly keeps the assembly."""
        chain, start, places = self._chain, self._start, self._places
        fill = np.arange(0, min(places[-1], _MOST_NODES * _SPACING), _SPACING)
        samples = places[1:][places[1:] <= _MOST_NODES * _SPACING]
        s, index = np.unique(np.concatenate([samples, [0.0], fill]), return_inverse=True)
        # A few nodes take the many steps from afar, and give the others a close start.
        few = np.append(s[: -1 : 1 + len(s) // 100], s[-1])
        at, wanted = self._asked(few, start.at[:, chain.is_free])
        rough = chain.settled(at, wanted, start.poses, start.branch, _ITERATIONS + 3)
        met = np.union1d([0], np.flatnonzero(rough.margin >= 0))
        free = [np.interp(s, few[met], x[met]) for x in rough.at.T[chain.is_free]]
        at, wanted = self._asked(s, np.transpose(free))
        found = chain.settled(at, wanted, start.poses, start.branch, _ITERATIONS)
        turned = np.abs(np.diff([spread(x.direction, len(s)) for x in found.poses])).max(axis=0)
        plain = (np.minimum(found.margin, found.leverage) > _PLAIN) & (found.sign == start.sign)
        plain[1:] &= (turned < 0.3 * np.sqrt(found.margin[1:])) & (
            np.abs(np.diff(found.at, axis=0)).max(axis=1) < 0.3
        )
        for margin in (found.margin, found.leverage):
            plain[1:] &= np.abs(np.diff(np.log2(margin))) < 1
        rows = index[: len(samples)]
        return found.rows(rows[np.cumprod(plain)[rows] > 0])

    def tracked(self) -> States:
        """Return the first samples, reached in careful steps as a triad's positions are.

        For that, each free driver's position rides along as the origin of one more pose.
        """
        chain, start, size = self._chain, self._start, self._chain.plan.size
        samples = self._places[1 : None if self._continuous else 2]

        def riders(at: Array) -> list[Pose]:
            return [Pose(x * size + 0j, 1 + 0j, angle=0.0) for x in at.T[chain.is_free]]

        def states(s: Array, guess: Sequence[Pose], most: int) -> States:
            links, free = guess[: len(start.poses)], guess[len(start.poses) :]
            at, wanted = self._asked(s, np.transpose([x.position.real / size for x in free]))
            return chain.settled(at, wanted, links, nearest_branch(s < self._begins), most)

        def attempt(s: Array, guess: Sequence[Pose] | None) -> Placement:
            found = states(s, guess or [*start.poses, *riders(start.at)], _ITERATIONS)
            return Placement(
                [*found.poses, *riders(found.at)], np.minimum(found.margin, found.leverage)
            )

        ends, zero = np.array([0, samples[-1]]), float(margins.tolerance(chain.plan))
        way = track.follow(
            attempt,
            ends[:1],
            ends,
            lambda s: 6 * _SPACING + 0 * s,
            size,
            zero,
            bool(chain.plan.couplings),
        )
        found = states(samples, way.guess(samples), FROM_AFAR)
        return found.rows(np.flatnonzero(np.cumprod(found.margin >= 0)))
