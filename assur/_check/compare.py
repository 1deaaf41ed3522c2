"""Solving a result's samples again by the independent methods, and comparing."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assur._assembly import margins
from assur._check import history, newton
from assur._check.blocks import Matrix
from assur._check.constraints import ALONG, Constraints, Places, inner
from assur._check.newton_euler import NewtonEuler, unknowns
from assur._model.values import Array
from assur._solver.solve import Solution

_ROWS = [
    ("Newton-Raphson", "position"),
    ("Jacobian", "velocity"),
    ("Jacobian", "acceleration"),
    ("matrix method", "reactions"),
    ("matrix method", "effort"),
    ("virtual power", "effort"),
]
# Near a singularity rounding grows as this power of the condition number, in either method.
_SENSITIVITY = np.array([1, 2, 3, 4, 3, 3])
_STRICTEST, _LOOSEST = 1e-9, 1e-2
# Of the inertia and the loads: with the strictest tolerance, this still lies above their rounding.
_LEAST_FORCE = 1e-4
_LINKS_AT_ONCE = 100_000


class Comparison:
    """A solution's frames, as the user holds them, beside the independent methods."""

    def __init__(self, solution: Solution, frames: Mapping[str, pd.DataFrame]) -> None:
        self._solution, self._plan, self._frames = solution, solution.plan, frames
        self._constraints = Constraints(self._plan)
        self._units = np.array([self._plan.unit(name) for name in self._plan.drivers])
        self._points = Places(self._plan, [self._plan.sites[name] for name in self._plan.points])
        self._counted = np.array([name in self._plan.counted for name in self._plan.links])
        self._slides = [i for i, pair in enumerate(self._plan.pairs) if pair.slides]

    def verdict(self, among: np.ndarray | None = None) -> pd.DataFrame:
        valid = self._solution.valid()
        rows = np.flatnonzero(valid) if among is None else among[valid[among]]
        error, passed = np.full(len(_ROWS), np.nan), np.zeros(len(_ROWS), bool)
        if rows.size:
            previous = self._previous(rows)
            chunks = -(-len(rows) * len(self._plan.links) // _LINKS_AT_ONCE)
            parts = np.array_split(np.arange(len(rows)), min(chunks, len(rows)))
            with np.errstate(all="ignore"):
                found = [self._compare(rows[part], previous[part]) for part in parts]
                miss, scale, condition = (np.concatenate(x) for x in zip(*found, strict=True))
                scale = np.fmax(scale, np.median(np.nan_to_num(scale), axis=0))
                errors = np.where(miss == 0, 0.0, miss / scale)
            # Where a run comes to a limit, the effort is what is left of the reactions' terms.
            powers = _SENSITIVITY + (np.arange(6) > 3) * bool(self._solution.schedule.simulated)
            noise = 10 * margins.rounding(self._plan) * condition[:, None] ** powers
            error = errors.max(axis=0)
            passed = (errors <= np.minimum(_STRICTEST + noise, _LOOSEST)).all(axis=0)
        names = _ROWS
        if self._solution.schedule.run:
            more = history.verdict(self._solution, self._frames)
            names, error, passed = names + history.ROWS, *map(np.append, (error, passed), more)
        index = pd.MultiIndex.from_tuples(names, names=["method", "quantity"])
        return pd.DataFrame({"error": error, "passed": passed}, index)

    def matrix(self, row: int) -> pd.DataFrame:
        rows, plan = np.array([row]), self._plan
        with np.errstate(all="ignore"):
            equations, _, _ = self._equations(rows, rows)
        names = unknowns(self._constraints)
        turning = [q == "moment" for _, _, q in names[: self._constraints.held]]
        turning += [plan.turns(name) for name in plan.drivers]
        table = np.column_stack([equations.matrix().full()[0], equations.known()[0]])
        table[2::3] *= plan.size
        table[:, np.flatnonzero(turning)] /= plan.size
        index = pd.MultiIndex.from_product(
            [list(plan.links), ["fx", "fy", "moment"]], names=["link", "equation"]
        )
        columns = pd.MultiIndex.from_tuples(
            [*names, ("known", "", "")], names=["joint", "link", "unknown"]
        )
        return pd.DataFrame(table + 0.0, index, columns)

    def _previous(self, rows: np.ndarray) -> np.ndarray:
        """Return the sample that each comes from: the one before, if no gap is between."""
        solution = self._solution
        previous = np.append(rows[0], rows[:-1])
        if not solution.schedule.continuous:
            return rows
        limits = np.sort([event.s for event in solution.barriers])
        stretch = np.searchsorted(limits, solution.places)
        return np.where(stretch[previous] == stretch[rows], previous, rows)

    def _drivers(self, rows: np.ndarray, quantity: str) -> Array:
        drives = self._solution.schedule.drives.values()
        return np.asarray(
            np.column_stack([getattr(d, quantity)[rows] for d in drives]) / self._units
        )

    def _claimed(
        self, frame: str, keys: list[tuple[str, ...]], rows: np.ndarray, *quantities: str
    ) -> Array:
        table = self._frames[frame]
        columns = [table.columns.get_loc((*key, each)) for key in keys for each in quantities]
        return np.array(table.to_numpy()[np.ix_(rows, np.array(columns, int))], float).reshape(
            len(rows), len(keys), len(quantities)
        )

    def _equations(
        self, rows: np.ndarray, previous: np.ndarray
    ) -> tuple[NewtonEuler, tuple[Array, Array, Array], Matrix]:
        constraints, plan, count = self._constraints, self._plan, len(self._solution.schedule)
        # Each sample is reached from the one before, which by induction is one long continuation.
        poses = [self._solution.poses.links[name] for name in plan.links]
        at, towards = (
            np.column_stack(
                [np.broadcast_to(getattr(pose, part), count)[previous] for pose in poses]
            )
            for part in ("position", "direction")
        )
        q = np.stack([at.real / plan.size, at.imag / plan.size, np.angle(towards)], axis=-1)
        for i, pose in enumerate(poses):
            if pose.angle is not None:
                q[:, i, 2] = np.broadcast_to(pose.angle, count)[previous]
        start, end = self._drivers(previous, "position"), self._drivers(rows, "position")
        q = newton.follow(constraints, newton.correct(constraints, q, start), start, end)
        jacobian = constraints.jacobian(q)
        demand = constraints.demand(self._drivers(rows, "velocity"))
        v = jacobian.solve(demand[..., None]).reshape(q.shape)
        excess = constraints.coasting(q, v, self._drivers(rows, "acceleration"))
        a = -jacobian.solve(excess[..., None]).reshape(q.shape)
        keys: list[tuple[str, ...]] = [(pair.name, pair.link) for pair in plan.pairs]
        claimed = self._reactions(keys + [(x.name, x.contact.link) for x in plan.couplings], rows)
        return (
            NewtonEuler(constraints, self._solution, rows, (q, v, a), claimed),
            (q, v, a),
            jacobian,
        )

    def _reactions(self, keys: list[tuple[str, ...]], rows: np.ndarray) -> Array:
        return np.asarray(
            self._claimed("reactions", keys, rows, "fx", "fy", "moment") / [1, 1, self._plan.size]
        )

    def _compare(self, rows: np.ndarray, previous: np.ndarray) -> tuple[Array, Array, Array]:
        """Return each sample's misses, the scales to judge them by, and its condition number."""
        equations, (q, v, a), jacobian = self._equations(rows, previous)
        misses, scales = self._kinematics(rows, q, v, a)
        found = equations.matrix().solve(equations.known()[..., None])[..., 0]
        reactions = equations.reactions(found)
        misses.append(self._reaction_miss(rows, q, reactions, equations.contact_reactions(found)))
        claimed = self._claimed(
            "drive", [(name,) for name in self._plan.drivers], rows, "effort", "power"
        )
        claimed = claimed / self._plan.size
        speed = self._drivers(rows, "velocity")
        for efforts in (
            found[:, self._constraints.held :],
            self._virtual_power(equations, q, jacobian),
        ):
            power = (claimed[..., 1] - efforts * speed) / np.where(speed == 0, 1.0, speed)
            misses.append(_largest(claimed[..., 0] * self._units - efforts, power))
        # Where no force is left at all, rounding is judged by a small part of inertia and loads.
        size, links = self._plan.size, self._plan.bodies.values()
        inertial = scales[2] * sum(link.mass * size + link.inertia / size for link in links)
        floor = _LEAST_FORCE * (inertial + self._solution.sizes.force)
        scales += [_largest(found, reactions, equations.loads, floor[:, None])] * 3
        return np.column_stack(misses), np.column_stack(scales), jacobian.condition()

    def _kinematics(
        self, rows: np.ndarray, q: Array, v: Array, a: Array
    ) -> tuple[list[Array], list[Array]]:
        constraints, plan, points = self._constraints, self._plan, self._points
        slides: list[tuple[str, ...]] = [
            (plan.pairs[i].name, plan.pairs[i].link) for i in self._slides
        ]
        speed = constraints.relative_velocity(q, v)[..., ALONG]
        coriolis = 2 * constraints.other.of(v)[..., 2] * speed
        gain = constraints.relative_acceleration(q, v, a)[..., ALONG]
        orders = [
            (points.position(q), "", q, "angle", {"travel": constraints.relative(q)[..., ALONG]}),
            (points.velocity(q, v), "v", v, "omega", {"velocity": speed}),
            (
                points.acceleration(q, v, a),
                "a",
                a,
                "alpha",
                {"acceleration": gain, "coriolis": coriolis},
            ),
        ]
        misses = []
        for linear, prefix, links, angular, sliding in orders:
            own = self._claimed(
                "points", [(x,) for x in plan.points], rows, prefix + "x", prefix + "y"
            )
            turned = (
                self._claimed("links", [(x,) for x in plan.links], rows, angular)[..., 0]
                - links[..., 2]
            )
            slid = self._claimed("slides", slides, rows, *sliding) / plan.size
            misses.append(
                _largest(
                    own / plan.size - linear,
                    np.where(self._counted | (links is not q), turned, 2 * np.sin(turned / 2)),
                    slid - np.stack(list(sliding.values()), axis=-1)[:, self._slides],
                )
            )
        return misses, [np.ones(len(rows)), _largest(v), _largest(a, v * v[..., 2:])]

    def _reaction_miss(
        self, rows: np.ndarray, q: Array, reactions: Array, higher: list[Array]
    ) -> Array:
        plan = self._plan
        keys: list[tuple[str, ...]] = [(pair.name, pair.link) for pair in plan.pairs]
        points, owners = self._constraints.own.position(q), []
        index = {pair: i for i, pair in enumerate(plan.pairs)}
        for name, pairs in plan.joints().items():
            here = [index[pair] for pair in pairs]
            total = reactions[:, here].sum(axis=1)
            arms = points[:, here] - points[:, here[:1]]
            total[:, 2] += (
                arms[..., 0] * reactions[:, here, 1] - arms[..., 1] * reactions[:, here, 0]
            ).sum(axis=1)
            keys.append((name, pairs[0].owner))
            owners.append(-total)
        keys += [(each.name, link) for each in plan.couplings for link in each.links[:2]]
        expected = np.concatenate([reactions, np.stack(owners, axis=1), *higher], axis=1)
        force = self._claimed("reactions", keys, rows, "force")[..., 0]
        return _largest(
            self._reactions(keys, rows) - expected,
            force - np.hypot(expected[..., 0], expected[..., 1]),
        )

    def _virtual_power(self, equations: NewtonEuler, q: Array, jacobian: Matrix) -> Array:
        """Return each effort as minus the loads' power when that driver alone has unit speed."""
        constraints, efforts = self._constraints, []
        pairs = np.arange(len(constraints.free))
        speeds = jacobian.solve(constraints.demand(np.eye(len(self._plan.drivers))).T)
        for v in np.moveaxis(speeds, 2, 0).reshape(-1, *q.shape):
            centers = np.concatenate([equations.centers.velocity(q, v), v[..., 2:]], axis=-1)
            rubbing = constraints.relative_velocity(q, v)[:, pairs, constraints.free]
            efforts.append(
                -inner(equations.loads, centers).sum(axis=1) - inner(equations.friction, rubbing)
            )
            if equations.contacts:
                mates, _ = constraints.coordinates(constraints.gauges.relative_velocity(q, v))
                efforts[-1] -= inner(np.transpose([x.drag for x in equations.contacts]), mates)
        return np.column_stack(efforts)


def _largest(*arrays: Array) -> Array:
    """Return the largest magnitude in each row."""
    return np.asarray(np.hstack([np.abs(x).reshape(len(x), x[0].size) for x in arrays]).max(axis=1))
