"""The loop equations of any group of pins and sliding pairs.

Each pair says: link's origin − owner's origin + span = 0, where the span depends only on angles and
travels. Summing pairs around a loop cancels the origins, which leaves one real unknown per link: an
angle for each set of links that turn together, and a travel for each free sliding pair. A mesh ties
angles too, so that the links of a set turn at fixed ratios.
Arrays are (position, link) or (position, pair).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from assur._elementwise import is_traced, iterate
from assur._errors import ModelError
from assur._groups.contact import Seat
from assur._groups.protocol import Given, Scheme, Slide
from assur._linear import solve
from assur._model.links import Guide
from assur._plane import TURN, Mask, Movement, Pose, Scalar, Wrench, cross, dot, unit, vector

# An array, or in a trace what stands for one.
Table = Any

_LONGEST_STEP = 0.5
# After a Newton step this short, the next would be rounding.
_LAST_STEP = 1e-8
# A travel of this many sizes is on its way to infinity, between guides that turn parallel.
_FARTHEST = 1e6


def table(columns: Sequence[Scalar], count: int, kind: type = complex) -> Table:
    for column in filter(is_traced, columns):
        return column.stacked(columns)
    found: Table = np.empty((count, len(columns)), kind)
    for i, column in enumerate(columns):
        found[:, i] = column
    return found


def _columns(table: Table) -> list[Scalar]:
    return list(table.items[0] if is_traced(table) else table.T)


def _viewed(table: Table, kind: type) -> Table:
    """Return complex columns as pairs of real ones, or the other way round."""
    return (table if is_traced(table) else np.ascontiguousarray(table)).view(kind)


def _count(*values: Scalar) -> int:
    return 1 if any(map(is_traced, values)) else max(map(np.size, values))


def _newton_step(jacobian: Table, miss: Table, angles: int) -> Table:
    """Return Newton's step, or Levenberg's where that would leap, as on a singular position."""
    change, worst = solve(jacobian, -miss[..., None]), np.abs(miss).max(axis=1)
    # Travels enter linearly, so only a turn can be too long.
    turn = np.abs(change[:, :angles]).max(axis=(1, 2), initial=0)
    leaps = ~(turn <= np.minimum(_LONGEST_STEP, 3 * np.sqrt(worst)))
    if leaps.any():
        transposed = jacobian[leaps].swapaxes(1, 2)
        damping = 0.1 * worst[leaps, None, None] * np.eye(miss.shape[1])
        change[leaps] = solve(
            transposed @ jacobian[leaps] + damping, -transposed @ miss[leaps, :, None]
        )
    return change[..., 0]


class Loops:
    """The constant part of a group's equations, and their solution."""

    def __init__(self, scheme: Scheme, who: object, seats: Sequence[Seat] = ()) -> None:
        index = {link.name: i for i, link in enumerate(scheme.links)}
        self.pairs = pairs = scheme.pairs
        shape = len(pairs), len(index)
        self.incidence, self.arms = np.zeros(shape), np.zeros(shape, complex)
        self.own = np.array([index[pair.link] for pair in pairs])
        self.axes = np.array([unit(p.angle) if isinstance(p, Slide) else 0j for p in pairs])
        self.twists = -np.angle(self.axes)
        self.outer = [pair.name not in scheme.creates for pair in pairs]
        for row, pair in enumerate(pairs):
            self.incidence[row, self.own[row]] = 1
            self.arms[row, self.own[row]] = vector(pair.at)
            if not self.outer[row]:
                owner, place = scheme.creates[pair.name]
                self.incidence[row, index[owner.name]] = -1
                at = place.origin if isinstance(place, Guide) else place
                self.arms[row, index[owner.name]] = -vector(at)
                self.twists[row] += place.angle if isinstance(place, Guide) else 0.0
        self.slides = self.axes != 0
        self.driven = np.array([pair.driven for pair in pairs])
        self.sliding = np.flatnonzero(self.slides & ~self.driven)
        # Sliding pairs and motors fix the angle between their two links.
        self.fixing = np.flatnonzero(self.slides | self.driven & ~self.slides)
        tied = self.incidence[self.fixing]
        if np.linalg.matrix_rank(self.incidence) < len(index):
            raise ModelError(f"{who}: some links hang on no outer joint; connect them.")
        if self.fixing.size and np.linalg.matrix_rank(tied) < len(tied):
            raise ModelError(f"{who}: its sliding pairs form a loop, which fixes no position.")
        # Each mesh says: link − ratio·mate + (ratio − 1)·carrier = phase.
        self.phases: list[float] = []
        self.meshes: list[dict[str, float]] = []
        for mesh, seat in zip(scheme.contacts, seats, strict=True):
            phase, ratio, _ = mesh.law(0.0, seat)
            weights = {mesh.link: 1.0, mesh.mate: -ratio, seat.carrier: ratio - 1}
            tied = np.vstack([tied, [weights.pop(name, 0.0) for name in index]])
            self.phases.append(phase)
            self.meshes.append(weights)
        if seats and np.linalg.matrix_rank(tied) < len(tied):
            raise ModelError(f"{who}: a mesh fixes an angle that its other pairs fix already.")
        self.tied, self.to_angles = tied, np.linalg.pinv(tied)
        together = np.abs(np.eye(len(index)) - self.to_angles @ tied) > 1e-9
        self.sets = np.unique(together[together.any(axis=1)], axis=0).T.astype(float)
        if seats:
            self.sets = np.linalg.svd(tied)[2][len(tied) :].T
        self.to_origins = -np.linalg.pinv(self.incidence)
        self.loops = np.linalg.svd(self.incidence)[0][:, len(index) :]
        self.loop_arms = self.arms.T @ self.loops
        # By link, what a turn of each set adds to each loop.
        self.swings = (1j * self.sets[..., None] * self.loop_arms[:, None]).reshape(len(index), -1)

    def _outside(self, outer: Mapping[str, Pose], quantity: str, count: int) -> Table:
        columns = [
            getattr(outer[p.name], quantity) if out else 0
            for p, out in zip(self.pairs, self.outer, strict=True)
        ]
        return table(columns, count)

    def _prescribed(
        self, turning: Table, coordinate: Scalar, given: Given, quantity: str
    ) -> tuple[Table, Table]:
        """Return the angles and travels, or their rates, with every unknown at zero."""
        drive = table([coordinate], len(turning), float) * self.driven
        meshed = [
            phase * (quantity == "angle")
            - sum(x * getattr(given.links[k], quantity) for k, x in earlier.items())
            for phase, earlier in zip(self.phases, self.meshes, strict=True)
        ]
        known = np.hstack(
            [(turning + drive * ~self.slides)[:, self.fixing], table(meshed, len(turning), float)]
        )
        return known @ self.to_angles.T, drive * self.slides

    def _changed(self, angles: Table, travels: Table, change: Table) -> tuple[Table, Table]:
        sets = self.sets.shape[1]
        if self.sliding.size:
            travels = travels + change[:, sets:] @ np.eye(len(self.pairs))[self.sliding]
        return angles + change[:, :sets] @ self.sets.T, travels

    def _slid(self, directions: Table, travels: Table) -> Table:
        return -travels * directions[:, self.own] * self.axes

    def _spans(self, directions: Table, travels: Table) -> Table:
        spans: Table = directions @ self.arms.T
        return spans + self._slid(directions, travels) if self.slides.any() else spans

    def _closure(self, spans: Table) -> Table:
        """Return each loop's x and y."""
        return _viewed(spans @ self.loops, float)

    def _transposed_jacobian(self, directions: Table, travels: Table) -> Table:
        count, sets = len(directions), self.sets.shape[1]
        rows = np.zeros(
            (count, sets + len(self.sliding), self.loops.shape[1]), complex, like=directions
        )
        rows[:, :sets] = (directions @ self.swings).reshape(count, sets, self.loops.shape[1])
        for pair in np.flatnonzero(self.slides):
            along = -directions[:, self.own[pair], None] * (self.axes[pair] * self.loops[pair])
            for turns in np.flatnonzero(ratios := self.sets[self.own[pair]]):
                rows[:, turns] += 1j * ratios[turns] * travels[:, pair, None] * along
            rows[:, sets + np.flatnonzero(self.sliding == pair)] = along[:, None]
        return rows.view(float)

    def _travels(self, origins: Table, directions: Table, fixed: Scalar) -> Table:
        gap = origins @ self.incidence.T + directions @ self.arms.T - fixed
        return dot(directions[:, self.own] * self.axes, gap)

    def place(
        self, outer: Mapping[str, Pose], given: Given, guess: Sequence[Pose], iterations: int
    ) -> tuple[list[Pose], Table]:
        """Return the poses by Newton–Raphson, and the margin: −1 where it does not converge."""
        held = [*outer.values(), *given.links.values(), guess[0]]
        count = _count(guess[0].direction) and _count(
            given.position, *(x for pose in held for x in (pose.position, pose.direction))
        )
        fixed, size = self._outside(outer, "position", count), given.size
        turning = np.angle(self._outside(outer, "direction", count)) + self.twists
        angles, travels = self._prescribed(turning, given.position, given, "angle")
        directions = table([pose.direction for pose in guess], count)
        drawn = self._travels(table([pose.position for pose in guess], count), directions, fixed)
        turns = np.angle((directions * unit(-angles)) @ self.sets)
        if self.meshes:
            # A lower pair fixes an angle only up to whole turns, which the guess must tell.
            rough = table([pose.angle for pose in guess], count, float)
            off = np.rint((rough - angles) @ self.tied.T / TURN)[:, : len(self.fixing)]
            angles = angles + TURN * off @ self.to_angles.T[: len(self.fixing)]
            turns = (rough - angles) @ self.sets
        start = np.hstack([turns, drawn[:, self.sliding]])
        angles, travels = self._changed(angles, travels, start)
        close = self._closed_in_a_trace if is_traced(angles) else self._closed
        angles, directions, travels, closed = close(angles, travels, fixed, size, iterations)
        origins = (self._spans(directions, travels) - fixed) @ self.to_origins.T
        if is_traced(closed):
            margin = np.where(closed, _columns(self._margin(directions, travels, size))[0], -1.0)
        else:
            margin = np.full(count, -1.0)
            found = self._margin(directions[closed], travels[closed], size)
            margin[closed] = np.nan_to_num(found[:, 0])
        counted = [np.where(closed, x, np.nan) if self.meshes else None for x in _columns(angles)]
        columns = zip(_columns(origins), _columns(directions), counted, strict=True)
        return [Pose(origin, axis, angle=angle) for origin, axis, angle in columns], margin

    def _closed(
        self, angles: Table, travels: Table, fixed: Table, size: float, iterations: int
    ) -> tuple[Table, Table, Table, Mask]:
        """Return the angles, directions and travels that close the loops, and where they do."""
        scale = np.append(np.ones(self.sets.shape[1]), np.full(len(self.sliding), size))
        spread, directions = size + np.abs(fixed).sum(axis=1), np.empty(angles.shape, complex)
        rows, closed = np.arange(len(angles)), np.zeros(len(angles), bool)
        for _ in range(iterations):
            directions[rows] = now = unit(angles[rows])
            miss = self._closure(self._spans(now, travels[rows]) - fixed[rows])
            worst = np.abs(miss).max(axis=1, initial=0)
            slid = np.abs(travels[rows]).sum(axis=1)
            noise = 2e-15 * (spread[rows] + slid)
            closed[rows], going = (worst <= noise) & (slid < _FARTHEST * size), worst > noise
            if not (rows := rows[going]).size:
                break
            jacobian = self._transposed_jacobian(now[going], travels[rows]).swapaxes(1, 2)
            change = scale * _newton_step(
                jacobian * (scale / size), miss[going] / size, self.sets.shape[1]
            )
            angles[rows], travels[rows] = self._changed(angles[rows], travels[rows], change)
        directions[~closed] = np.nan
        return angles, directions, travels, closed

    def _closed_in_a_trace(
        self, angles: Table, travels: Table, fixed: Table, size: Scalar, iterations: int
    ) -> tuple[Table, Table, Table, Mask]:
        """The same for one state whose guess is close, so that no step needs damping."""
        scales = [1.0] * self.sets.shape[1] + [1 / size] * len(self.sliding)

        def improved(change: Sequence[Scalar]) -> tuple[list[Scalar], Mask]:
            turned, slid = self._changed(angles, travels, angles.of(change))
            miss = self._closure(self._spans(unit(turned), slid) - fixed)
            jacobian = self._transposed_jacobian(unit(turned), slid).swapaxes(1, 2)
            step = solve(jacobian, -miss[..., None])[..., 0]
            length = sum(abs(x) * k for x, k in zip(_columns(step), scales, strict=True))
            return _columns(step + angles.of(change)), length > _LAST_STEP

        change, unsettled = iterate(improved, [0.0] * len(scales), iterations)
        angles, travels = self._changed(angles, travels, angles.of(change))
        closed = np.isfinite(sum(_columns(angles))) & np.logical_not(unsettled)
        return angles, unit(angles) * np.where(closed, 1.0, np.nan), travels, closed

    def _margin(self, directions: Table, travels: Table, size: float) -> Table:
        """Return a column. A determinant would be a product that dwindles with each loop."""
        jacobian = self._scaled_jacobian(directions, travels, size)
        # Where meshes alone fix every angle there is no loop, and nothing can be singular.
        if not (unknowns := jacobian.shape[1]):
            return table([1.0 + 0 * _columns(directions)[0].real], len(directions), float)
        inverse = solve(jacobian, np.broadcast_to(np.eye(unknowns), jacobian.shape))
        return unknowns / (inverse * inverse).sum(axis=(1, 2))[:, None]

    def _scaled_jacobian(self, directions: Table, travels: Table, size: float) -> Table:
        """Return the transposed Jacobian, with each row over its usual length."""
        share = (self.loops**2).sum(axis=1)
        squares = (np.abs(self.loop_arms) ** 2).sum(axis=1)
        squares = squares + np.bincount(self.own, self.slides * share * size**2, len(squares))
        lengths = np.sqrt(np.append(squares @ self.sets**2, share[self.sliding]))
        return self._transposed_jacobian(directions, travels) / lengths[:, None]

    def _levers(self, poses: Sequence[Pose]) -> tuple[Table, Table]:
        """Return the directions and travels. An outer guide's is no lever on any link, so is 0."""
        count = _count(*(pose.direction for pose in poses), *(pose.position for pose in poses))
        directions = table([pose.direction for pose in poses], count)
        travels = self._travels(table([pose.position for pose in poses], count), directions, 0j)
        return directions, travels * np.logical_not(self.outer)

    def move(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> list[Movement]:
        """Return the exact rates: the loops stay closed, so their derivatives are zero."""
        count = _count(*(pose.direction for pose in poses), *(pose.position for pose in poses))
        directions = table([pose.direction for pose in poses], count)
        origins = table([pose.position for pose in poses], count)
        travels = self._travels(origins, directions, self._outside(outer, "position", count))
        jacobian = self._transposed_jacobian(directions, travels).swapaxes(1, 2)

        def rates(angular: str, coordinate: Scalar, known: Table) -> tuple[Table, Table, Table]:
            def spans(turning: Table, sliding: Table) -> Table:
                return (
                    self._spans(1j * turning * directions, travels)
                    + self._slid(directions, sliding)
                    + known
                )

            set_rates = self._prescribed(
                self._outside(outer, angular, count).real, coordinate, given, angular
            )
            change = solve(jacobian, -self._closure(spans(*set_rates))[..., None])[..., 0]
            turning, sliding = self._changed(*set_rates, change)
            return turning, sliding, spans(turning, sliding) @ self.to_origins.T

        omega, speed, velocity = rates(
            "omega", given.velocity, -self._outside(outer, "velocity", count)
        )
        # The normal and Coriolis terms need only velocities.
        known = self._spans(-(omega**2) * directions, travels) + self._slid(
            2j * omega * directions, speed
        )
        alpha, _, acceleration = rates(
            "alpha", given.acceleration, known - self._outside(outer, "acceleration", count)
        )
        columns = (origins, directions, velocity, omega, acceleration, alpha)
        return [Movement(*link) for link in zip(*map(_columns, columns), strict=True)]

    def balance(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> list[Wrench]:
        """Return the reactions: forces that balance each link, plus one round each loop."""
        directions, travels = self._levers(links)
        count = len(directions)
        applied = table([load.moment for load in loads], count, float)
        slid = self._slid(directions, travels)

        def moments(forces: Table) -> Table:
            on_owners = cross(slid, forces) @ (self.incidence < 0)
            return applied + cross(directions, forces @ self.arms.conj()) + on_owners

        forces = table([load.force for load in loads], count) @ self.to_origins
        along = dot(directions[:, self.own] * self.axes, forces)[:, self.sliding]
        unbalanced = np.hstack([-moments(forces) @ self.sets, along])
        round_loops = solve(self._transposed_jacobian(directions, travels), unbalanced[..., None])
        forces = forces + _viewed(round_loops[..., 0], complex) @ self.loops.T
        couples = np.zeros(forces.shape, like=forces)
        couples[:, self.fixing], left = np.hsplit(
            -moments(forces) @ self.to_angles, [len(self.fixing)]
        )
        pairs = [Wrench(*pair) for pair in zip(_columns(forces), _columns(couples), strict=True)]
        return pairs + [Wrench(0j, moment) for moment in _columns(left)]
