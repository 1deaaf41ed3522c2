"""The whole mechanism as constraint equations on each link's x, y and angle.

Each pair has three relative coordinates, in the axes of its owner's site: along, across and angle.
A pin holds the first two at zero and a sliding pair the last two; a driver sets the third.
Lengths are in units of the mechanism's size. Arrays are (sample, link or pair, 3).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from assur._chain.plan import Plan, Site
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


class Constraints:
    """The 3·links equations of a mechanism. The drivers' come last, in their own order."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.own = Places(plan, [pair.own for pair in plan.pairs])
        self.other = Places(plan, [pair.other for pair in plan.pairs])
        self.free = np.array([ALONG if pair.slides else ANGLE for pair in plan.pairs])
        held = [3 * i + k for i, free in enumerate(self.free) for k in range(3) if k != free]
        driven = [plan.pairs.index(pair) for pair in plan.drivers.values()]
        self.rows = np.array(held + [3 * i + self.free[i] for i in driven])
        self.held = len(held)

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

    def excess(self, relative: Array, drivers: Array) -> Array:
        """Return by how much relative coordinates, or their rates, miss the equations."""
        return np.asarray(relative.reshape(len(relative), -1)[:, self.rows] - self.demand(drivers))

    def demand(self, drivers: Array) -> Array:
        return np.concatenate([np.zeros((len(drivers), self.held)), drivers], axis=1)

    def residual(self, q: Array, drivers: Array) -> Array:
        excess = self.excess(self.relative(q), drivers)
        return np.where(self.rows % 3 == ANGLE, np.arctan2(np.sin(excess), np.cos(excess)), excess)

    def jacobian(self, q: Array) -> Array:
        count, links, _ = q.shape
        pairs = np.arange(len(self.free))
        matrix = np.zeros((count, len(pairs), links + 1, 3, 3))
        point = self.own.position(q)
        for sign, places in ((1.0, self.own), (-1.0, self.other)):
            # Either link moves the pair's point about its own origin.
            swing = left(point - places.of(q)[..., :2])
            for k, axis in enumerate(self.axes(q)):
                matrix[:, pairs, places.links, k, :2] = sign * axis
                matrix[:, pairs, places.links, k, 2] = sign * inner(axis, swing)
            matrix[:, pairs, places.links, ANGLE, 2] = sign
        return matrix[:, :, :-1].swapaxes(2, 3).reshape(count, 3 * len(pairs), -1)[:, self.rows]
