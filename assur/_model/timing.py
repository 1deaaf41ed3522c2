"""A motion between its samples: by its law, or else by a curve through them."""

from __future__ import annotations

import numpy as np
from attrs import frozen

from assur._model import laws
from assur._model.values import Array

# Times closer than this share of the whole are the same time.
SAME_TIME = 1e-9


@frozen
class Move:
    """A stretch of a motion that follows a law, from its sample `row` on."""

    start: float
    end: float
    duration: float
    law: str
    steps: int
    ramp: float
    row: int = 0

    def states(self, u: Array) -> laws.Rise:
        """Return position, velocity and acceleration, as `u` goes from 0 to 1."""
        rise, pace, gain = laws.rise(self.law, u, self.ramp)
        stroke = self.end - self.start
        rate = stroke / self.duration
        return self.start + stroke * rise, rate * pace, rate / self.duration * gain


def states_at(time: Array, states: Array, moves: tuple[Move, ...], at: Array) -> Array:
    """Return position, velocity and acceleration at any times. Outside `time`, they hold still."""
    nearest = np.searchsorted((time[1:] + time[:-1]) / 2, at)
    found = states[:, nearest]
    between = np.abs(at - time[nearest]) > SAME_TIME * np.ptp(time)
    outside = between & ((at < time[0]) | (at > time[-1]))
    found[1:, outside] = 0
    between &= ~outside
    for move in moves:
        u = (at - time[move.row]) / move.duration
        own = between & (u > 0) & (u < 1)
        found[:, own], between = move.states(u[own]), between & ~own
    if between.any():
        found[:, between] = _interpolated(time, states, at[between])
    return found


def quintics(time: Array, states: Array, row: np.ndarray) -> tuple[Array, np.ndarray]:
    """Return the curves from some samples to the next, and which of them lie across a jump.

    Each is the quintic through both, or across a jump the cubic. It is given by its Bernstein
    coefficients, less its first position.
    """
    powers = (time[row + 1] - time[row]) ** np.arange(3)[:, None]
    (x0, v0, a0), (x1, v1, a1) = states[:, row] * powers, states[:, row + 1] * powers
    # A sample on a jump of acceleration has one side's only, and a quintic would swing past both.
    changes = np.pad(np.abs(np.diff(states[2])), 1)
    jumps = (changes[row + 1] > 3 * np.maximum(changes[row], changes[row + 2])) & (len(time) > 2)
    # The cubic is the quintic that has these accelerations at its ends.
    b0 = np.where(jumps, 6 * (x1 - x0) - 4 * v0 - 2 * v1, a0)
    b1 = np.where(jumps, 6 * (x0 - x1) + 2 * v0 + 4 * v1, a1)
    inner = [x0 + v0 / 5, x0 + 0.4 * v0 + b0 / 20, x1 - 0.4 * v1 + b1 / 20, x1 - v1 / 5]
    return np.array([x0, *inner, x1]) - x0, jumps


def _interpolated(time: Array, states: Array, at: Array) -> Array:
    from scipy.interpolate import BPoly

    row = np.searchsorted(time, at) - 1
    step, (coefficients, jumps) = time[row + 1] - time[row], quintics(time, states, row)
    # Each time gets a piece of its own, so that a long motion costs only where it is read.
    pieces = np.arange(len(at) + 1.0)
    curve = BPoly(coefficients, pieces)
    x, v, a = (curve(pieces[:-1] + (at - time[row]) / step, k) / step**k for k in range(3))
    ends = states[2, [row, row + 1]]
    a = np.where(jumps, np.clip(a, ends.min(axis=0), ends.max(axis=0)), a)
    return np.array([states[0, row] + x, v, a])
