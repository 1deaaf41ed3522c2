"""Following one assembly of a group that has no closed form."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from assur._groups.protocol import Placement
from assur._model.values import Array
from assur._plane import Pose

Attempt = Callable[[Array, Sequence[Pose] | None], Placement]
Shapes = NDArray[np.complex128]

_LONGEST_STEP = np.pi / 90
_FIRST_STEP = 1e-3
_SEAM = 1e-7
_SHORTEST_STEP = 2e-15
# Steps tried in one call. Only those that pass in a row are kept.
_STRIDE = np.arange(1.0, 21.0)


class Track:
    """Nodes along one assembly, extended on demand from where it was drawn.

    A step is kept only if it lands where the two before it pointed, to within a small part of the
    distance to the next assembly, and changes the margin by less than twofold. So steps shrink
    near any singularity, and can neither hop to another assembly nor skip a gap.
    """

    def __init__(
        self, attempt: Attempt, start: float, period: float | None, size: float, zero: float
    ) -> None:
        self._attempt, self._period, self._size, self._zero = attempt, period, size, zero
        self._s = np.array([start])
        self._shapes, self._margins = self._try(self._s, None)
        self.started = bool(self._margins[0] >= 0)
        self._blocked = dict.fromkeys((-1, 1), not self.started)

    def guess(self, s: Array) -> list[Pose]:
        """Return poses close to this assembly's, and NaN where it cannot be reached."""
        self._extend(1, s.max())
        self._extend(-1, s.min())
        if self._period and any(self._blocked.values()):
            # Past a limit, the crank may still get there the other way round.
            self._extend(1, self._s[0] + self._period)
            self._extend(-1, self._s[-1] - self._period)
            low, high = self._s[0], self._s[-1]
            back, ahead = (high - s) % self._period, (s - low) % self._period
            # An assembly may span more than a turn. A seam keeps its two ends from passing as one.
            seam = np.where(s > high, back, ahead * (s < low)) > self._period - 2 * _SEAM
            s = np.where(
                seam, np.nan, np.where(s > high, high - back, np.where(s < low, low + ahead, s))
            )
        # A hair of slack keeps the last node inside after a shift by whole turns.
        inside = self.started & (s >= self._s[0] - 1e-14) & (s <= self._s[-1] + 1e-14)
        mask = np.where(inside, 1.0, np.nan)
        return self._poses(np.array([np.interp(s, self._s, row) * mask for row in self._shapes]))

    def seams(self, low: float, high: float) -> Array:
        """Return a place just past each end of this assembly, for every turn in a range."""
        if not (self.started and self._period and any(self._blocked.values())):
            return np.empty(0)
        above = np.arange(self._s[-1] + _SEAM, high, self._period)
        found = np.append(above, np.arange(self._s[0] - _SEAM, low, -self._period))
        return found[(found > low) & (found < high)]

    def _poses(self, shapes: Shapes) -> list[Pose]:
        return [Pose(a * self._size, b) for a, b in zip(shapes[::2], shapes[1::2], strict=True)]

    def _try(self, s: Array, guess: Shapes | None) -> tuple[Shapes, Array]:
        found = self._attempt(s, None if guess is None else self._poses(guess))
        rows = [x for pose in found.poses for x in (pose.position / self._size, pose.direction)]
        return np.array([np.broadcast_to(x, s.shape) for x in rows]), found.margin

    def _extend(self, sense: int, target: float) -> None:
        # Seen in the direction of travel, so that the newest node is always the last.
        s, shapes, margins = self._s[::sense], self._shapes[:, ::sense], self._margins[::sense]
        pieces = [(s, shapes, margins)]
        s, shapes, margins = s[-2:], shapes[:, -2:], margins[-2:]
        step = abs(s[-1] - s[0]) or _FIRST_STEP
        while not self._blocked[sense] and sense * (target - s[-1]) > 0:
            ahead = s[-1] + sense * step * _STRIDE
            slope = (shapes[:, -1] - shapes[:, 0]) / ((s[-1] - s[0]) or 1.0)
            found, margin = self._try(ahead, shapes[:, -1:] + slope[:, None] * (ahead - s[-1]))
            trail = np.hstack(
                [shapes[:, -1:] - slope[:, None] * sense * step, shapes[:, -1:], found]
            )
            # Assemblies differ in their angles. Origins need only be kept from passing infinity.
            bends = np.abs(np.diff(trail, 2))
            bounded = (bends[::2] <= 0.3 * (1 + np.abs(found[::2]))).all(axis=0)
            miss = np.where(bounded, bends[1::2].max(axis=0), np.inf)
            room = np.append(margins[-1], margin) + self._zero
            ratio = room[1:] / room[:-1]
            good = (margin >= 0) & (miss <= 0.05 * np.sqrt(room[1:])) & (ratio < 2) & (ratio > 0.5)
            kept = len(good) if good.all() else int(good.argmin())
            if kept:
                pieces.append((ahead[:kept], found[:, :kept], margin[:kept]))
                s = np.append(s, ahead[:kept])[-2:]
                shapes, margins = np.hstack([shapes, found[:, :kept]])[:, -2:], margin[:kept]
            growth = 8.0 if kept == len(good) else 1.0 if kept > 4 else 0.5 if kept else 0.125
            step = min(step * growth, _LONGEST_STEP)
            self._blocked[sense] = step < _SHORTEST_STEP * max(1.0, abs(s[-1]))
        if len(pieces) > 1:
            self._s, self._shapes, self._margins = (
                np.concatenate(parts, axis=-1)[..., ::sense] for parts in zip(*pieces, strict=True)
            )
