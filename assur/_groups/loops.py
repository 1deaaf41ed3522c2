"""The loop equations of any group of pins and sliding pairs.

Each pair says: link's origin − owner's origin + span = 0, where the span depends only on angles and
travels. Summing pairs around a loop cancels the origins, which leaves one real unknown per link: an
angle for each set of links that turn together, and a travel for each free sliding pair. A mesh ties
angles too, so that the links of a set turn at fixed ratios.
Arrays are (position, link) or (position, pair).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from assur._elementwise import is_traced
from assur._errors import ModelError
from assur._groups.closing import Closing
from assur._groups.contact import Seat
from assur._groups.protocol import Given, Scheme, Slide
from assur._groups.tables import Table, columns_of, count_of, table, viewed
from assur._linear import solve
from assur._model.links import Guide
from assur._plane import TURN, Movement, Pose, Scalar, Wrench, cross, dot, unit, vector


class Loops:
    """The constant part of a group's equations, and their solution."""

    def __init__(self, scheme: Scheme, who: object, seats: Sequence[Seat] = ()) -> None:
        index = {link.name: i for i, link in enumerate(scheme.links)}
        self.pairs = pairs = scheme.pairs
        shape = len(pairs), len(index)
        self.incidence, arms = np.zeros(shape), [[0j] * len(index) for _ in pairs]
        self.own = np.array([index[pair.link] for pair in pairs])
        self.axes = table([unit(p.angle) if isinstance(p, Slide) else 0j for p in pairs], 1)
        twists = [-p.angle if isinstance(p, Slide) else 0.0 for p in pairs]
        self.outer = [pair.name not in scheme.creates for pair in pairs]
        for row, pair in enumerate(pairs):
            self.incidence[row, self.own[row]] = 1
            arms[row][self.own[row]] = vector(pair.at)
            if not self.outer[row]:
                owner, place = scheme.creates[pair.name]
                self.incidence[row, index[owner.name]] = -1
                at = place.origin if isinstance(place, Guide) else place
                arms[row][index[owner.name]] = -vector(at)
                twists[row] += place.angle if isinstance(place, Guide) else 0.0
        self.arms = table([x for row in arms for x in row], 1).reshape(shape)
        self.twists = table(twists, 1, float)
        self.slides = np.array([isinstance(pair, Slide) for pair in pairs])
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

    def changed(self, angles: Table, travels: Table, change: Table) -> tuple[Table, Table]:
        sets = self.sets.shape[1]
        if self.sliding.size:
            travels = travels + change[:, sets:] @ np.eye(len(self.pairs))[self.sliding]
        return angles + change[:, :sets] @ self.sets.T, travels

    def _slid(self, directions: Table, travels: Table) -> Table:
        return -travels * directions[:, self.own] * self.axes

    def _with_slid(self, spans: Table, directions: Table, travels: Table) -> Table:
        return spans + self._slid(directions, travels) if self.slides.any() else spans

    def _spans(self, directions: Table, travels: Table) -> Table:
        return self._with_slid(directions @ self.arms.T, directions, travels)

    def _closure(self, spans: Table) -> Table:
        """Return each loop's x and y."""
        return viewed(spans @ self.loops, float)

    def miss(self, directions: Table, travels: Table, fixed: Table) -> Table:
        return self._closure(self._spans(directions, travels) - fixed)

    def transposed_jacobian(self, directions: Table, travels: Table) -> Table:
        count, sets = len(directions), self.sets.shape[1]
        rows = np.zeros(
            (count, sets + len(self.sliding), self.loops.shape[1]), complex, like=directions
        )
        rows[:, :sets] = (directions @ self.swings).reshape(count, sets, self.loops.shape[1])
        for pair in np.flatnonzero(self.slides):
            along = -directions[:, self.own[pair], None] * (self.axes[:, pair] * self.loops[pair])
            for turns in np.flatnonzero(ratios := self.sets[self.own[pair]]):
                rows[:, turns] += 1j * ratios[turns] * travels[:, pair, None] * along
            rows[:, sets + np.flatnonzero(self.sliding == pair)] = along[:, None]
        return rows.view(float)

    def _travels(self, origins: Table, directions: Table, fixed: Scalar) -> Table:
        if not (self.slides.any() or any(map(is_traced, (origins, directions, fixed)))):
            return np.zeros((len(origins), len(self.pairs)))
        gap = origins @ self.incidence.T + directions @ self.arms.T - fixed
        return dot(directions[:, self.own] * self.axes, gap)

    def place(
        self, outer: Mapping[str, Pose], given: Given, guess: Sequence[Pose], rough: bool
    ) -> tuple[list[Pose], Table]:
        """Return the poses by Newton–Raphson, and the margin: −1 where it does not converge."""
        held = [*outer.values(), *given.links.values(), guess[0]]
        count = count_of(guess[0].direction) and count_of(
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
            near = table([pose.angle for pose in guess], count, float)
            off = np.rint((near - angles) @ self.tied.T / TURN)[:, : len(self.fixing)]
            angles = angles + TURN * off @ self.to_angles.T[: len(self.fixing)]
            turns = (near - angles) @ self.sets
        start = np.hstack([turns, drawn[:, self.sliding]])
        angles, travels = self.changed(angles, travels, start)
        angles, directions, travels, closed = Closing(self, fixed, size, rough)(angles, travels)
        origins = (self._spans(directions, travels) - fixed) @ self.to_origins.T
        if is_traced(angles):
            margin = np.where(closed, columns_of(self._margin(directions, travels, size))[0], -1.0)
        else:
            margin = np.full(count, -1.0)
            found = self._margin(directions[closed], travels[closed], size)
            margin[closed] = np.nan_to_num(found[:, 0])
        counted = [np.where(closed, x, np.nan) if self.meshes else None for x in columns_of(angles)]
        columns = zip(columns_of(origins), columns_of(directions), counted, strict=True)
        return [Pose(origin, axis, angle=angle) for origin, axis, angle in columns], margin

    def _margin(self, directions: Table, travels: Table, size: float) -> Table:
        """Return a column. A determinant would be a product that dwindles with each loop."""
        jacobian = self._scaled_jacobian(directions, travels, size)
        # Where meshes alone fix every angle there is no loop, and nothing can be singular.
        if not (unknowns := jacobian.shape[1]):
            return table([1.0 + 0 * columns_of(directions)[0].real], len(directions), float)
        inverse = solve(jacobian, np.broadcast_to(np.eye(unknowns), jacobian.shape))
        return unknowns / (inverse * inverse).sum(axis=(1, 2))[:, None]

    def _scaled_jacobian(self, directions: Table, travels: Table, size: float) -> Table:
        """Return the transposed Jacobian, with each row over its usual length."""
        share = (self.loops**2).sum(axis=1)
        squares = (np.abs(self.loop_arms) ** 2).sum(axis=1)
        if self.slides.any():
            rails = np.bincount(self.own, self.slides * share, len(squares))
            squares = squares + table([size * size], 1, float)[0] * rails
        lengths = np.sqrt(np.hstack([squares @ self.sets**2, share[self.sliding]]))
        return self.transposed_jacobian(directions, travels) / lengths[:, None]

    def _levers(self, poses: Sequence[Pose]) -> tuple[Table, Table]:
        """Return the directions and travels. An outer guide's is no lever on any link, so is 0."""
        count = count_of(*(pose.direction for pose in poses), *(pose.position for pose in poses))
        directions = table([pose.direction for pose in poses], count)
        travels = self._travels(table([pose.position for pose in poses], count), directions, 0j)
        return directions, travels * np.logical_not(self.outer)

    def move(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> list[Movement]:
        """Return the exact rates: the loops stay closed, so their derivatives are zero."""
        count = count_of(*(pose.direction for pose in poses), *(pose.position for pose in poses))
        directions = table([pose.direction for pose in poses], count)
        origins = table([pose.position for pose in poses], count)
        travels = self._travels(origins, directions, self._outside(outer, "position", count))
        jacobian = self.transposed_jacobian(directions, travels).swapaxes(1, 2)

        def rates(angular: str, coordinate: Scalar, known: Table) -> tuple[Table, Table, Table]:
            def spans(turning: Table, sliding: Table) -> Table:
                turned = self._spans(1j * turning * directions, travels)
                return self._with_slid(turned + known, directions, sliding)

            set_rates = self._prescribed(
                self._outside(outer, angular, count).real, coordinate, given, angular
            )
            change = solve(jacobian, -self._closure(spans(*set_rates))[..., None])[..., 0]
            turning, sliding = self.changed(*set_rates, change)
            return turning, sliding, spans(turning, sliding) @ self.to_origins.T

        omega, speed, velocity = rates(
            "omega", given.velocity, -self._outside(outer, "velocity", count)
        )
        # The normal and Coriolis terms need only velocities.
        normal = self._spans(-(omega**2) * directions, travels)
        known = self._with_slid(normal, 2j * omega * directions, speed)
        alpha, _, acceleration = rates(
            "alpha", given.acceleration, known - self._outside(outer, "acceleration", count)
        )
        columns = (origins, directions, velocity, omega, acceleration, alpha)
        return [Movement(*link) for link in zip(*map(columns_of, columns), strict=True)]

    def balance(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> list[Wrench]:
        """Return the reactions: forces that balance each link, plus one round each loop."""
        directions, travels = self._levers(links)
        count = len(directions)
        applied = table([load.moment for load in loads], count, float)

        def moments(forces: Table) -> Table:
            found = applied + cross(directions, forces @ self.arms.conj())
            if not self.slides.any():
                return found
            return found + cross(self._slid(directions, travels), forces) @ (self.incidence < 0)

        forces = table([load.force for load in loads], count) @ self.to_origins
        unbalanced = -moments(forces) @ self.sets
        if self.sliding.size:
            along = dot(directions[:, self.own] * self.axes, forces)[:, self.sliding]
            unbalanced = np.hstack([unbalanced, along])
        round_loops = solve(self.transposed_jacobian(directions, travels), unbalanced[..., None])
        forces = forces + viewed(round_loops[..., 0], complex) @ self.loops.T
        couples = np.zeros(forces.shape, like=forces)
        couples[:, self.fixing], left = np.hsplit(
            -moments(forces) @ self.to_angles, [len(self.fixing)]
        )
        pairs = [
            Wrench(*pair) for pair in zip(columns_of(forces), columns_of(couples), strict=True)
        ]
        return pairs + [Wrench(0j, moment) for moment in columns_of(left)]
