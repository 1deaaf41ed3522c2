"""The matrix method: Newton's and Euler's equations of every link in one linear system.

Lengths are in units of the mechanism's size, so a moment here is a force.
"""

from __future__ import annotations

import numpy as np

from assur._chain.plan import Site
from assur._check.blocks import Matrix, Pattern
from assur._check.constraints import Constraints, Places, inner
from assur._check.contacts import ContactForce, about
from assur._model.links import GROUND
from assur._model.values import Array
from assur._solver.solve import Solution


def unknowns(constraints: Constraints) -> list[tuple[str, str, str]]:
    """Return the joint, link and quantity of each unknown."""
    plan = constraints.plan
    names = [
        (pair.name, pair.link, quantity)
        for pair in plan.pairs
        for quantity in (("normal", "moment") if pair.slides else ("fx", "fy"))
    ]
    # A higher pair's unknown is what it exerts along its link's own coordinate.
    for each in (plan.couplings[i] for i in constraints.tying):
        names.append(
            (each.name, each.contact.link, "moment" if each.seat.joint_axis is None else "force")
        )
    return names + [(pair.name, pair.link, "effort") for pair in plan.drivers.values()]


class NewtonEuler:
    """The equations at some samples: Σ forces = m·a, and Σ moments about the centre = I·α.

    `claimed` holds the result's fx, fy and moment in each pair, and then in each higher one.
    Friction and the loaded flanks are worked out from them, so the solution agrees with them only
    if they obey Coulomb's law.
    """

    def __init__(
        self,
        constraints: Constraints,
        solution: Solution,
        rows: np.ndarray,
        motion: tuple[Array, Array, Array],
        claimed: Array,
    ) -> None:
        plan = constraints.plan
        self._constraints, self._solution, self._rows = constraints, solution, rows
        self._q, self._v, self._a = q, _, _ = motion
        links = plan.links.values()
        self.centers = Places(plan, [Site(link.name, complex(*link.center)) for link in links])
        self._center = self.centers.position(q)
        self._centers_and_origin = np.pad(self._center, ((0, 0), (0, 1), (0, 0)))
        # Each unknown is so much of a unit wrench (fx, fy, moment) on a pair's link.
        along, across = (np.pad(axis, ((0, 0), (0, 0), (0, 1))) for axis in constraints.axes(q))
        fx, fy, couple = (np.broadcast_to(unit, along.shape) for unit in np.eye(3))
        slides = np.array([pair.slides for pair in plan.pairs])[:, None]
        self._free = np.where(slides, along, couple)
        self._held = np.stack([np.where(slides, across, fx), np.where(slides, couple, fy)], axis=2)
        self._driven = [plan.pairs.index(pair) for pair in plan.drivers.values()]
        claimed, higher = np.split(claimed, [len(plan.pairs)], axis=1)
        senses = [solution.schedule.settled.get(("sense", x.name)) for x in plan.couplings]
        self.contacts = [
            ContactForce(constraints, i, q, self._v, x, None if sense is None else sense[rows])
            for i, (x, sense) in enumerate(zip(higher.swapaxes(0, 1), senses, strict=True))
        ]
        names = [plan.couplings[i].name for i in constraints.tying]
        self._unknown = [names.index(each.shares or each.name) for each in plan.couplings]
        self.friction = self._coulomb(claimed, across)
        self.loads = self._applied()

    def matrix(self) -> Matrix:
        constraints, (count, pairs) = self._constraints, self._free.shape[:2]
        # An effort acts at its link's origin, which may lie beside the guide.
        efforts = about(constraints.own.arms(self._q), np.zeros(2), self._free)
        units = np.concatenate([self._held.reshape(count, -1, 3), efforts[:, self._driven]], 1)
        parts = [self._exerted(np.append(np.repeat(np.arange(pairs), 2), self._driven), units)]
        parts += [self._pressing(contact, contact.unit) for contact in self.contacts]
        rows, entries = (np.hstack(each) for each in zip(*parts, strict=True))
        columns = np.delete(
            np.arange(len(constraints.steps[0])), slice(2 * pairs, constraints.held)
        )
        columns = np.append(columns, 2 * pairs + np.array(self._unknown, int)).repeat(6)
        # A link's equations hold only its own group's unknowns and later ones.
        unknowns, links = constraints.steps
        return Matrix(Pattern(rows, columns, -links, -unknowns), entries)

    def known(self) -> Array:
        """Return the right-hand side: inertia, less gravity, loads and friction."""
        found = np.pad(-self.loads.reshape(len(self._rows), -1), ((0, 0), (0, 3)))
        rubs = np.flatnonzero(
            [x in self._solution.loading.friction for x in self._solution.plan.pairs]
        )
        parts = [self._exerted(rubs, (self._free * self.friction[..., None])[:, rubs])]
        for rows, entries in parts + [self._pressing(x, x.idle) for x in self.contacts]:
            np.subtract.at(found.T, rows, entries.T)
        return found[:, :-3]

    def reactions(self, found: Array) -> Array:
        """Return fx, fy and the moment in each pair, from the solved unknowns."""
        amounts = found[:, : self._constraints.lower].reshape(len(found), -1, 2, 1)
        return np.asarray(
            (self._held * amounts).sum(axis=2) + self._free * self.friction[..., None]
        )

    def contact_reactions(self, found: Array) -> list[Array]:
        """Return the same for each higher pair, on its link and on its mate."""
        amounts = found[:, self._constraints.lower :]
        return [
            x.reactions(amounts[:, i]) for x, i in zip(self.contacts, self._unknown, strict=True)
        ]

    def _pressing(self, contact: ContactForce, wrench: Array) -> tuple[np.ndarray, Array]:
        """Return the equations that a wrench in a higher pair adds to, and what it adds."""
        names = [*self._solution.plan.links, GROUND]
        links = np.array([[names.index(name) for name in contact.coupling.links[:2]]])
        return self._between(links, np.zeros((len(wrench), 1, 2)), wrench[:, None])

    def _exerted(self, pairs: np.ndarray, wrenches: Array) -> tuple[np.ndarray, Array]:
        """Return the same for a wrench in each of these lower pairs."""
        own, other = self._constraints.own, self._constraints.other
        links = np.column_stack([own.links, other.links])[pairs]
        return self._between(links, own.position(self._q)[:, pairs], wrenches)

    def _between(
        self, links: np.ndarray, points: Array, wrenches: Array
    ) -> tuple[np.ndarray, Array]:
        """Each wrench acts on the first of its two links, and its opposite on the second."""
        centers = self._centers_and_origin
        both = [
            sign * about(centers[:, on], points, wrenches)
            for sign, on in zip((1, -1), links.T, strict=True)
        ]
        rows = 3 * links[..., None] + np.arange(3)
        return rows.ravel(), np.stack(both, axis=2).reshape(len(wrenches), rows.size)

    def _applied(self) -> Array:
        """Return the weight, loads and d'Alembert loads on each link, about its centre."""
        solution, size = self._solution, self._solution.plan.size
        links, count = solution.plan.links.values(), len(solution.schedule)
        gravity = np.array([solution.loading.gravity.real, solution.loading.gravity.imag])
        acceleration = self.centers.acceleration(self._q, self._v, self._a) * size
        inertial = solution.plan.units.inertial
        force = (
            inertial * np.array([link.mass for link in links])[:, None] * (gravity - acceleration)
        )
        couple = -inertial * np.array([link.inertia for link in links]) * self._a[..., 2] / size
        loads = np.concatenate([force, couple[..., None]], axis=-1)
        places = Places(solution.plan, [action.site for action in solution.forces.actions])
        points = places.position(self._q).swapaxes(0, 1)
        for action, link, point in zip(solution.forces.actions, places.links, points, strict=True):
            if link < len(links):
                wrench = action.wrench
                parts = (wrench.force.real, wrench.force.imag, wrench.moment / size)
                load = np.stack([np.broadcast_to(x, count)[self._rows] for x in parts], axis=-1)
                loads[:, link] += about(self._center[:, link], point, load)
        return loads

    def _coulomb(self, claimed: Array, across: Array) -> Array:
        constraints, plan = self._constraints, self._solution.plan
        speeds = constraints.relative_velocity(self._q, self._v)
        pace = np.abs(speeds.reshape(len(speeds), -1)[:, constraints.rows]).sum(axis=1)
        friction = np.zeros(claimed.shape[:2])
        for i, pair in enumerate(plan.pairs):
            if (law := self._solution.loading.friction.get(pair)) is None:
                continue
            if law.radius is not None:
                pressing = np.hypot(claimed[:, i, 0], claimed[:, i, 1]) * law.radius / plan.size
            else:
                pressing = np.abs(inner(claimed[:, i], across[:, i]))
            if law.length is not None:
                pressing = np.maximum(
                    pressing, 2 * np.abs(claimed[:, i, 2]) * plan.size / law.length
                )
            speed, full = speeds[:, i, constraints.free[i]], law.coefficient * pressing
            # Where the speed is lost in rounding, any friction up to the full value is right.
            still = np.clip(inner(claimed[:, i], self._free[:, i]), -full, full)
            friction[:, i] = np.where(np.abs(speed) <= 1e-9 * pace, still, -np.sign(speed) * full)
        return friction
