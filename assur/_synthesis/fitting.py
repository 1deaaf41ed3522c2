"""Least squares for many crank-rockers at once, each fitted to the points of a path.

A shape is the coupler's share of coupler and rocker, and the transmission angles with the crank
along the frame each way. Within simple bounds every shape is a crank-rocker that keeps the limit.
Its size, place and tracing point enter linearly, P = pivot + scale·A + point·direction, and are
solved for outright. Levenberg and Marquardt's method moves the shape and the crank's angles.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import astuple, evolve, frozen

from assur._model.values import Array
from assur._plane import TURN, Scalar, Vector, dot
from assur._synthesis.demands import INSIDE, Demands
from assur._synthesis.shapes import FourBars

_STEP, _LEAST_SHARE = 1e-7, 0.003
# The tracing point may lie this many longest links from the crank's pin.
_REACH = 2.0
# The crank turns at least this share of an even step from each point to the next.
_GAP = 1e-3
# The weight that holds a step to a bound which it would pass.
_STIFF = 1e9


@frozen(eq=False)
class Fits:
    """A row for each fit. `turns` rise from point to point, and `sense` times them are angles."""

    shape: Array
    turns: Array
    sense: Array
    branch: Array
    damping: Array
    linear: Vector = None
    miss: Vector = None
    cost: Any = None

    def __getitem__(self, rows: Any) -> Fits:
        return Fits(*(x[rows] for x in astuple(self)))

    def __len__(self) -> int:
        return len(self.shape)


def of_shape(shape: Array, branch: Array) -> FourBars:
    """Return four-bars on the x axis. A negative crank is one that points the other way."""
    coupler, rocker = shape[..., :1], 1 - shape[..., :1]
    near, far = (
        np.sqrt(coupler**2 + rocker**2 - 2 * coupler * rocker * np.cos(shape[..., i, None]))
        for i in (1, 2)
    )
    return FourBars(0j, (far + near) / 2 + 0j, (far - near) / 2, coupler, rocker, 0j, branch)


class Fitter:
    """The `points` are about the origin and of about unit size, which `longest` is in too."""

    def __init__(self, points: Vector, timed: bool, demands: Demands) -> None:
        self.points, self.timed, self._longest = points, timed, demands.longest * (1 - INSIDE)
        least = demands.transmission + INSIDE
        self.low = np.array([_LEAST_SHARE, least, least])
        self.high = np.array([1 - _LEAST_SHARE, np.pi - least, np.pi - least])

    def placed(self, fits: Fits) -> Fits:
        """Return the fits within their bounds, with the best pivot, scale and tracing point."""
        fits = evolve(fits, shape=fits.shape.clip(self.low, self.high), turns=self._ordered(fits))
        bars = of_shape(fits.shape, fits.branch)
        pin, direction, *_ = bars.placed(fits.sense * fits.turns)
        a, u, p = (x - x.mean(axis=-1, keepdims=True) for x in (pin, direction, self.points))
        aa, uu, au, ap, up = (_inner(x, y) for x, y in ((a, a), (u, u), (a, u), (a, p), (u, p)))
        most = self._longest / bars.longest
        scale = _within((uu * ap - au * up) / (aa * uu - au * au.conj()), most)
        point = _within((up - au.conj() * scale) / uu, _REACH * self._longest)
        scale = _within((ap - au * point) / aa, most)
        pivot = (self.points - scale * pin - point * direction).mean(axis=-1, keepdims=True)
        miss = scale * a + point * u - p
        cost = np.nan_to_num(_inner(miss, miss).real[:, 0], nan=np.inf)
        return evolve(fits, linear=np.hstack([pivot, scale, point]), miss=miss, cost=cost)

    def improved(self, fits: Fits, rounds: int) -> Fits:
        for _ in range(rounds):
            tried = self.placed(self._stepped(fits))
            better = tried.cost < fits.cost
            both = zip(astuple(tried), astuple(fits), strict=True)
            fits = Fits(*(np.where(better, new.T, old.T).T for new, old in both))
            damping = fits.damping * np.where(better, 0.25, 5.0)[:, None]
            fits = evolve(fits, damping=damping.clip(1e-14, 1e4))
        return fits

    def _ordered(self, fits: Fits) -> Array:
        if self.timed:
            return fits.turns
        count = len(self.points)
        ramp = np.arange(count) * (gap := _GAP * TURN / count)
        room = TURN - ramp[-1] - gap * (self.points[0] != self.points[-1])
        turns = np.maximum.accumulate(fits.turns - ramp, axis=1)
        return np.asarray(np.minimum(turns, turns[:, :1] + room) + ramp)

    def _stepped(self, fits: Fits) -> Fits:
        """Take a step in shape, scale, point, pivot and the crank's start, then in each angle."""
        scale, point = fits.linear[:, 1:2], fits.linear[:, 2:]
        nudges = _STEP * np.eye(5, 4, -1)[:, None]
        bars = of_shape(fits.shape + nudges[..., :3], fits.branch)
        pin, direction, *_ = bars.placed(fits.sense * (fits.turns + nudges[..., 3:]))
        traced = scale * pin + point * direction
        *by_shape, way = (traced[1:] - traced[0]) / _STEP
        arm, ones = scale * pin[0], np.ones_like(way)
        linear = [k * x for x in (arm, direction[0], ones) for k in (1, 1j)]
        columns, miss = np.stack([*by_shape, *linear, way * self.timed], axis=-1), fits.miss
        rows, wanted = columns, -miss
        if not self.timed:
            # Each angle takes up what is missed along the path, as far as its damping lets it.
            speed = dot(way, way)
            hold = fits.damping * speed.mean(axis=1, keepdims=True) + 1e-300
            along, left = way.conj() / np.sqrt(speed + 1e-300), np.sqrt(hold / (speed + hold))
            rows, wanted = columns * along[..., None], wanted * along
            rows.real *= left[..., None]
            wanted.real *= left
        step = self._bounded(fits, bars, rows, wanted)
        turn = step[:, -1:]
        if not self.timed:
            turn = -dot(way, miss + (columns @ step[..., None])[..., 0]) / (speed + hold)
        turns = fits.turns + turn.clip(-0.7, 0.7)
        return evolve(fits, shape=fits.shape + step[:, :3], turns=turns)

    def _bounded(self, fits: Fits, bars: FourBars, rows: Vector, wanted: Vector) -> Array:
        """Return the damped step. Where it would pass a bound it is solved again, held to that."""
        rows = np.concatenate([rows.real, rows.imag], axis=1)
        transposed = rows.swapaxes(1, 2)
        normal, known = (
            transposed @ rows,
            transposed @ np.hstack([wanted.real, wanted.imag])[..., None],
        )
        count = len(self.points)
        size = np.ones((len(fits), 10))
        size[:, 5:9] = 0.1
        normal = normal + np.eye(10) * (fits.damping * count * size)[..., None]
        slopes, room = self._bounds(fits, bars)
        held = np.zeros(room.shape, bool)
        for _ in range(4):
            stiff = (slopes * held).swapaxes(1, 2) * (_STIFF * (fits.damping + 1e-4))[..., None]
            step = np.linalg.solve(np.nan_to_num(normal + stiff @ slopes), known + stiff @ room)
            if not (passed := (slopes @ step > room) & ~held).any():
                break
            held |= passed
        return np.asarray(step[..., 0])

    def _bounds(self, fits: Fits, bars: FourBars) -> tuple[Array, Array]:
        """Return how each bounded value rises with the unknowns, and how far it may."""
        scale, point = np.abs(fits.linear[:, 1:2]), fits.linear[:, 2]
        lengths = np.log(np.concatenate([bars.frame, bars.coupler, bars.rocker], axis=-1))
        slopes = np.zeros((len(fits), 10, 10))
        slopes[:, :3, :3], slopes[:, 3:6, :3] = np.eye(3), -np.eye(3)
        slopes[:, 6:9, :3] = (lengths[1:4] - lengths[0]).transpose(1, 2, 0) / _STEP
        slopes[:, 6:9, 3] = 1
        slopes[:, 9, 5], slopes[:, 9, 6] = np.cos(np.angle(point)), np.sin(np.angle(point))
        room = [
            self.high - fits.shape,
            fits.shape - self.low,
            np.log(self._longest / scale) - lengths[0],
            _REACH * self._longest - np.abs(point)[:, None],
        ]
        return slopes, np.nan_to_num(np.hstack(room), posinf=1e3)[..., None]


def _inner(a: Vector, b: Vector) -> Vector:
    return (a.conj() * b).sum(axis=-1, keepdims=True)


def _within(z: Vector, most: Scalar) -> Vector:
    return z * np.minimum(1, most / np.abs(z))
