"""Following one assembly of a group that has no closed form."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from assur._groups.protocol import Placement
from assur._model.values import Array
from assur._plane import Pose

Attempt = Callable[[Array, Sequence[Pose] | None], Placement]
# Along the last axis, each link's origin in sizes and its direction. Where a mesh needs the
# links' angles, each follows as a further origin.
Shapes = NDArray[np.complex128]

_FIRST_STEP, _SHORTEST_STEP = 1e-3, 2e-15
# Steps tried in one call. Only those that pass in a row are kept.
_STRIDE = np.arange(1.0, 21.0)
# Links that move this many times as fast as the driver may be, and are, running into a limit.
_FAST, _STEEP = 5.0, 300.0
# A track stops about this short of its limit, on which a sample may still lie.
_LEAST_MARGIN, _SLACK = 1e-13, 2e-10


@frozen(eq=False)
class Track:
    """Nodes along one assembly, with NaN past its limits. `ends` lie either side of each limit."""

    s: Array
    shapes: Shapes
    size: float
    ends: Array
    angled: bool

    def guess(self, s: Array) -> list[Pose]:
        """Return poses close to this assembly's, and NaN where it cannot be reached."""
        columns = [np.interp(s, self.s, x, np.nan, np.nan) for x in self.shapes.T]
        return _poses(np.transpose(columns), self.size, self.angled)


def follow(
    attempt: Attempt,
    anchors: Array,
    ends: Array,
    longest: Callable[[Array], Array],
    size: float,
    zero: float,
    angled: bool = False,
) -> Track:
    """Walk both ways from each place of the drawing, to the `ends` or halfway to the next.

    A step is kept only if it lands where the two before it pointed, to within a small part of the
    distance to the next assembly, and changes the margin by less than twofold. So steps shrink
    near any singularity, and can neither hop to another assembly nor skip a gap.
    """

    def tried(s: Array, guess: Shapes | None) -> tuple[Shapes, Array]:
        found = attempt(s.ravel(), None if guess is None else _poses(guess, size, angled))
        columns = [x for pose in found.poses for x in (pose.position / size, pose.direction)]
        columns += [
            x
            for pose in found.poses
            if angled
            for x in (0.0 if pose.angle is None else pose.angle, 1 + 0j)
        ]
        shapes = np.transpose([np.broadcast_to(x, s.size) for x in columns])
        return shapes.reshape(*s.shape, -1), np.resize(found.margin, s.shape)

    bounds = np.concatenate([ends[:1], (anchors[1:] + anchors[:-1]) / 2, ends[-1:]])
    s, target = np.tile(anchors, 2), np.append(bounds[:-1], bounds[1:])
    sense = np.repeat([-1.0, 1.0], len(anchors))
    shape, margin = tried(s, None)
    shape[~(margin >= 0)] = np.nan
    slope, step = np.zeros_like(shape), np.where(margin >= 0, _FIRST_STEP, 0.0)
    nodes, left = [(s.copy(), shape.copy())], np.full(len(s), np.inf)
    while True:
        room = np.minimum(sense * (target - s), 1.7 * left)
        step = np.minimum(np.minimum(step, longest(s)), room / len(_STRIDE))
        if not (i := np.flatnonzero(step > _SHORTEST_STEP * np.maximum(1, np.abs(s)))).size:
            break
        even = np.outer(step[i], np.arange(-1.0, len(_STRIDE) + 1))
        # Before a limit, links move as the root of the way `left`, so steps are even in that.
        ahead = s[i, None] + sense[i, None] * even * (1 - even / (4 * left[i, None]))
        trail = shape[i, None] + slope[i, None] * even[..., None]
        trail[:, 2:], margins = tried(ahead[:, 2:], trail[:, 2:])
        margins = np.column_stack([margin[i], margin[i], margins])
        good = _sound(trail, margins, step[i, None], zero).cumprod(axis=1).astype(bool)
        nodes.append((ahead[:, 2:][good], trail[:, 2:][good]))
        kept, rows = good.sum(axis=1), np.arange(len(i))
        s[i], shape[i], margin[i] = (x[rows, kept + 1] for x in (ahead, trail, margins))
        step[i] *= 1 - even[rows, kept + 1] / (2 * left[i])
        slope[i] = (shape[i] - trail[rows, kept]) / step[i, None]
        fall = (margins[rows, kept] - margin[i]) / np.abs(s[i] - ahead[rows, kept])
        closing = (fall > 0) & (np.abs(slope[i]).max(axis=1) > _FAST)
        left[i] = np.where(closing, margin[i] / fall, np.inf)
        step[i] *= np.select([good[:, -1], kept > 4, kept > 0], [8.0, 1.0, 0.5], 0.125)
    edge = s + sense * _SLACK
    stopped = sense * (target - edge) > 0
    nodes += [(edge, shape), ((edge + sense * _SLACK)[stopped], shape[stopped] * np.nan)]
    places, shapes = (np.concatenate(parts) for parts in zip(*nodes, strict=True))
    order = np.argsort(places)
    return Track(
        places[order],
        shapes[order],
        size,
        np.append(s[stopped], (edge + sense * _SLACK)[stopped]),
        angled,
    )


def _sound(trail: Shapes, margins: Array, step: Array, zero: float) -> NDArray[np.bool_]:
    """Tell which steps stay on their assembly. Each trail starts with two nodes that are known."""
    moves = np.diff(trail, axis=1)
    bends = np.abs(np.diff(moves, axis=1))
    # Assemblies differ in their angles. Origins need only be kept from passing infinity.
    bounded = (bends[..., ::2] <= 0.3 * (1 + np.abs(trail[:, 2:, ::2]))).all(axis=2)
    # Only a change point may be stepped over. Other assemblies may branch off at a limit too.
    steep = np.abs(moves[:, 1:]).max(axis=2) > _STEEP * step
    before, after = (x + np.where(steep, 0.0, zero) for x in (margins[:, 1:-1], margins[:, 2:]))
    on_course = bounded & (bends[..., 1::2].max(axis=2) <= 0.05 * np.sqrt(after))
    closes = margins[:, 2:] >= np.where(steep, _LEAST_MARGIN, 0.0)
    return np.asarray(closes & on_course & (after < 2 * before) & (before < 2 * after))


def _poses(shapes: Shapes, size: float, angled: bool) -> list[Pose]:
    columns = shapes.reshape(-1, shapes.shape[-1]).T
    count = len(columns) // (4 if angled else 2)
    return [
        Pose(
            columns[2 * i] * size,
            columns[2 * i + 1],
            angle=columns[2 * (count + i)].real if angled else None,
        )
        for i in range(count)
    ]
