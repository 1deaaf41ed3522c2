"""The whole mechanism as constraint equations on each link's x, y and angle.

Each pair has three relative coordinates, in the axes of its owner's site: along, across and angle.
A pin holds the first two at zero and a sliding pair the last two; a driver sets the third.
A higher pair ties the free coordinates of its link and its mate on their carrier.
Lengths are in units of the mechanism's size. Arrays are (sample, link or pair, 3).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from assur._chain.plan import Plan, Site
from assur._check.blocks import Matrix, Pattern
from assur._check.laws import law
from assur._model.links import GROUND
from assur._model.values import Array

ALONG, ACROSS, ANGLE = range(3)


def rotated(points: Array, angle: Array) -> Array:
    x, y, cos, sin = points[..., 0], points[..., 1], np.cos(angle), np.sin(angle)
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)


def left(vectors: Array) -> Array:
    """Return vectors turned a quarter counter-clockwise."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def inner(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(axis=-1))


class Places:
    """Sites on links, as arrays."""

    def __init__(self, plan: Plan, sites: Sequence[Site]) -> None:
        index = {name: i for i, name in enumerate([*plan.links, GROUND])}
        self.links = np.array([index[site.link] for site in sites], int)
        self.local = np.array([(s.at.real, s.at.imag) for s in sites]).reshape(-1, 2) / plan.size
        self.angles = np.array([0.0 if s.axis is None else np.angle(s.axis) for s in sites])

    def of(self, values: Array) -> Array:
        """Return the coordinates, or rates, of each site's link. The frame's are zero."""
        return np.concatenate([values, np.zeros_like(values[:, :1])], axis=1)[:, self.links]

    def arms(self, q: Array) -> Array:
        return rotated(self.local, self.of(q)[..., 2])

    def position(self, q: Array) -> Array:
        return self.of(q)[..., :2] + self.arms(q)

    def velocity(self, q: Array, v: Array) -> Array:
        rates = self.of(v)
        return rates[..., :2] + rates[..., 2:] * left(self.arms(q))

    def acceleration(self, q: Array, v: Array, a: Array) -> Array:
        arms, omega, gains = self.arms(q), self.of(v)[..., 2:], self.of(a)
        return np.asarray(gains[..., :2] + gains[..., 2:] * left(arms) - omega**2 * arms)


class Joints:
    """The relative coordinates of some sites on others."""

    def __init__(self, plan: Plan, ends: Sequence[tuple[Site, Site]]) -> None:
        self.own, self.other = (Places(plan, [each[i] for each in ends]) for i in (0, 1))
        self.free = np.array([ANGLE if own.axis is None else ALONG for own, _ in ends], int)

    def axes(self, q: Array) -> tuple[Array, Array]:
        """Return each pair's directions along and across."""
        along = rotated(np.array([1.0, 0.0]), self.other.of(q)[..., 2] + self.other.angles)
        return along, left(along)

    def _projected(self, q: Array, vectors: Array) -> tuple[Array, Array]:
        along, across = self.axes(q)
        return inner(along, vectors), inner(across, vectors)

    def _turned(self, values: Array) -> Array:
        return self.own.of(values)[..., 2] - self.other.of(values)[..., 2]

    def relative(self, q: Array) -> Array:
        x, y = self._projected(q, self.own.position(q) - self.other.position(q))
        return np.stack([x, y, self._turned(q) + self.own.angles - self.other.angles], axis=-1)

    def relative_velocity(self, q: Array, v: Array) -> Array:
        x, y, _ = np.moveaxis(self.relative(q), -1, 0)
        vx, vy = self._projected(q, self.own.velocity(q, v) - self.other.velocity(q, v))
        omega = self.other.of(v)[..., 2]
        return np.stack([vx + omega * y, vy - omega * x, self._turned(v)], axis=-1)

    def relative_acceleration(self, q: Array, v: Array, a: Array) -> Array:
        x, y, _ = np.moveaxis(self.relative(q), -1, 0)
        vx, vy = self._projected(q, self.own.velocity(q, v) - self.other.velocity(q, v))
        ax, ay = self._projected(
            q, self.own.acceleration(q, v, a) - self.other.acceleration(q, v, a)
        )
        omega, alpha = self.other.of(v)[..., 2], self.other.of(a)[..., 2]
        along = ax + 2 * omega * vy + alpha * y - omega**2 * x
        across = ay - 2 * omega * vx - alpha * x - omega**2 * y
        return np.stack([along, across, self._turned(a)], axis=-1)

    def slopes(self, q: Array) -> Array:
        """Return each relative coordinate's derivatives by its two links': (sample, 3·joint, 6)."""
        found, point = np.zeros((len(q), len(self.free), 3, 2, 3)), self.own.position(q)
        axes = self.axes(q)
        for side, (sign, places) in enumerate(((1.0, self.own), (-1.0, self.other))):
            # Either link moves the pair's point about its own origin.
            swing = left(point - places.of(q)[..., :2])
            for k, axis in enumerate(axes):
                found[:, :, k, side, :2] = sign * axis
                found[:, :, k, side, 2] = sign * inner(axis, swing)
            found[:, :, ANGLE, side, 2] = sign
        return found.reshape(len(q), -1, 6)

    @property
    def coordinates_of_links(self) -> np.ndarray:
        """For each joint, the numbers of its two links' six coordinates."""
        links = np.column_stack([self.own.links, self.other.links])
        return np.reshape(3 * links[..., None] + np.arange(3), (-1, 6))


class Constraints(Joints):
    """The 3·links equations: the lower pairs', the higher pairs', and then the drivers'.

    Attributes:
        gauges: for each higher pair, its mate and then its link on their carrier.
        lower, held: how many equations come before the higher pairs', and before the drivers'.
    """

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan, [(pair.own, pair.other) for pair in plan.pairs])
        self.plan, ends = plan, []
        shoes = {(pair.name, pair.link): pair.own for pair in plan.pairs if pair.slides}
        for each in plan.couplings:
            contact, seat = each.contact, each.seat
            for link, joint, at, axis in (
                (contact.mate, contact.center, seat.center, seat.center_axis),
                (contact.link, contact.joint, seat.joint, seat.joint_axis),
            ):
                site = plan.sites[joint]
                own = site if site.link == link else shoes.get((joint, link))
                own = own or Site(link, plan.points_on[link][joint])
                ends.append((own, Site(seat.carrier, at, axis)))
        self.gauges = Joints(plan, ends)
        self.tying = np.array([i for i, x in enumerate(plan.couplings) if not x.shares], int)
        held = [3 * i + k for i, free in enumerate(self.free) for k in range(3) if k != free]
        driven = [plan.pairs.index(pair) for pair in plan.drivers.values()]
        self.rows = np.array(held + [3 * i + self.free[i] for i in driven])
        self.lower, self.held = len(held), len(held) + len(self.tying)
        # The group of each equation, and of each link's three coordinates.
        steps = np.repeat([plan.step_of[name].index for name in plan.links], 3)
        coupled = [self.gauges.own.links[2 * i + 1] for i in self.tying]
        links = np.insert(self.own.links[self.rows // 3], self.lower, coupled)
        self.steps = steps[3 * links], steps
        lower = self.coordinates_of_links[self.rows // 3]
        higher = self.gauges.coordinates_of_links.reshape(-1, 12)[self.tying]
        rows = np.delete(np.arange(len(steps)), slice(self.lower, self.held))
        rows = np.append(rows.repeat(6), np.arange(self.lower, self.held).repeat(12))
        self._pattern = Pattern(rows, np.append(lower, higher), *self.steps)

    def coordinates(self, relative: Array) -> tuple[Array, Array]:
        """Return the mates' and the links' free coordinates, from all three of each gauge."""
        free = self.gauges.free
        found = relative[:, np.arange(len(free)), free]
        return found[:, ::2], found[:, 1::2]

    def laws(self, q: Array) -> Array:
        """Return the links' coordinates that the laws ask for, and their two derivatives."""
        x, _ = self.coordinates(self.gauges.relative(q))
        units = np.where(self.gauges.free == ALONG, self.plan.size, 1.0).reshape(-1, 2)
        found = np.empty((3, *x.shape))
        for i, (each, (of_x, of_y)) in enumerate(zip(self.plan.couplings, units, strict=True)):
            scale = of_x ** np.arange(3)[:, None] / of_y
            found[..., i] = law(each.contact, each.seat, x[:, i] * of_x) * scale
        return found

    def demand(self, drivers: Array) -> Array:
        return np.concatenate([np.zeros((len(drivers), self.held)), drivers], axis=1)

    def _joined(self, lower: Array, higher: Array) -> Array:
        return np.concatenate(
            [lower[:, : self.lower], higher[:, self.tying], lower[:, self.lower :]], axis=1
        )

    def _excess(self, relative: Array, drivers: Array) -> Array:
        excess = relative.reshape(len(relative), -1)[:, self.rows]
        excess[:, self.lower :] -= drivers
        return np.asarray(excess)

    def residual(self, q: Array, drivers: Array) -> Array:
        excess = self._excess(self.relative(q), drivers)
        lower = np.where(self.rows % 3 == ANGLE, np.arctan2(np.sin(excess), np.cos(excess)), excess)
        if not self.plan.couplings:
            return lower
        return self._joined(lower, self.coordinates(self.gauges.relative(q))[1] - self.laws(q)[0])

    def coasting(self, q: Array, v: Array, drivers: Array) -> Array:
        """Return by how much the accelerations would miss the equations, were the links' zero."""
        lower = self._excess(self.relative_acceleration(q, v, 0 * q), drivers)
        if not self.plan.couplings:
            return lower
        (speed, _), (_, slope, bend) = (
            self.coordinates(self.gauges.relative_velocity(q, v)),
            self.laws(q),
        )
        mate, link = self.coordinates(self.gauges.relative_acceleration(q, v, 0 * q))
        return self._joined(lower, link - slope * mate - bend * speed**2)

    def jacobian(self, q: Array) -> Matrix:
        entries = [self.slopes(q)[:, self.rows]]
        if self.plan.couplings:
            mate, link = self.coordinates(self.gauges.slopes(q).reshape(len(q), -1, 3, 6))
            higher = np.concatenate([-self.laws(q)[1][..., None] * mate, link], axis=2)
            entries.append(higher[:, self.tying])
        return Matrix(self._pattern, np.hstack([x.reshape(len(q), -1) for x in entries]))
