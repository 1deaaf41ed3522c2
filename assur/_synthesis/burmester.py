"""Dyads that guide a body through poses: a point of the body that stays on a circle.

Two poses leave three things free, four leave Burmester's curves, and five his points, of which
there are at most four. Newton's method from many starts serves every number of poses alike, needs
no special case where poses are parallel, and keeps to regions.
"""

from __future__ import annotations

import numpy as np
from attrs import frozen

from assur._model.values import Array
from assur._plane import Vector

_STARTS, _ROUNDS = 500, 60


@frozen(eq=False)
class Body:
    """A body's origin and x axis in each pose, at about unit size."""

    origins: Vector
    directions: Vector

    def carried(self, point: Vector) -> Vector:
        """Return where a point of the body is in each pose."""
        return self.origins + self.directions * point


def dyads(body: Body, box: Array, far: float, random: np.random.Generator) -> tuple[Vector, Vector]:
    """Return centres, and their circle points in the body's axes.

    `box` has the lowest and the highest x and y of both, and `far` is how far to look. With over
    five poses none is exact, so those on the way to the best fit are returned too.
    """
    spread = np.exp(random.uniform(np.log(min(0.2, far / 10)), np.log(far), (_STARTS, 1)))
    x = spread * random.normal(0, 0.6, (_STARTS, 4))
    if len(body.origins) > 3:
        # A short crank is seldom found from a random centre.
        x[::2, :2] = _centers(body.carried(x[::2, 2:3] + 1j * x[::2, 3:]))
    low, high = np.nan_to_num(box, posinf=0, neginf=0)
    x = np.where(np.isfinite(box[0]), random.uniform(low, high, x.shape), x)
    rough = []
    for done in range(_ROUNDS):
        x = _improved(body, x, box)
        if len(body.origins) > 5 and done in (0, 2):
            rough.append(x[: _STARTS // 3])
    misses = np.abs(_misses(body, x)[0]).max(axis=1)
    x = x[np.argsort(misses)][: None if rough else np.count_nonzero(misses < 1e-11)]
    x = x[np.sort(np.unique(x.round(2 if rough else 3), axis=0, return_index=True)[1])]
    x = np.vstack([x[: 20 if rough else None], *np.swapaxes(rough, 0, 1)] if rough else [x])
    centers, points = x[np.abs(x).max(axis=1) < 3 * far].view(complex).T
    return centers, points


def _centers(places: Vector) -> Array:
    """Return the centre of the circle that best fits each row of places."""
    matrix = np.stack([2 * places.real, 2 * places.imag, np.ones(places.shape)], axis=-1)
    return np.asarray((np.linalg.pinv(matrix) @ np.abs(places[..., None]) ** 2)[:, :2, 0])


def _misses(body: Body, x: Array) -> tuple[Array, Array]:
    """Return each pose's radius less their mean, and its derivatives."""
    center, point = x.view(complex).T[..., None]
    arm = body.carried(point) - center
    radius = np.abs(arm)
    outwards = arm / (radius + 1e-300)
    own = outwards * body.directions.conj()
    slopes = np.stack([-outwards.real, -outwards.imag, own.real, own.imag], axis=-1)
    return radius - radius.mean(axis=1, keepdims=True), slopes - slopes.mean(axis=1, keepdims=True)


def _improved(body: Body, x: Array, box: Array) -> Array:
    """Take a step that is damped by the miss, and so becomes Newton's."""
    misses, slopes = _misses(body, x)
    downhill = -(misses[:, None] @ slopes)[:, 0]
    free = ~((x <= box[0]) & (downhill <= 0) | (x >= box[1]) & (downhill >= 0))
    slopes = slopes * free[:, None]
    damping = (misses**2).sum(axis=1) / (1 + (x**2).sum(axis=1)) + 1e-15
    normal = slopes.swapaxes(1, 2) @ slopes + np.eye(4) * damping[:, None, None]
    step = np.linalg.solve(normal, (downhill * free)[..., None])[..., 0]
    return np.ascontiguousarray(np.clip(x + step, *box))
