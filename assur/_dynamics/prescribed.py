"""A prescribed driver's motion at a traced time."""

from __future__ import annotations

import numpy as np

from assur._chain.kinematics import Drive
from assur._elementwise import Cell, stepwise
from assur._model.motion import Motion
from assur._model.pieces import Pieces
from assur._model.timing import SAME_TIME, quintics
from assur._plane import Scalar


def drive_at(motion: Motion, time: Scalar) -> Drive:
    """Return the state of a motion over time. A cycle runs on; all else rests beyond its ends."""
    assert motion.time is not None
    if motion._span:
        return Drive(motion.position[0] + motion.velocity[0] * time, motion.velocity[0])
    # The last sample still belongs to the motion, whatever the rounding of its time.
    ends = motion.time.copy()
    ends[-1] += SAME_TIME * np.ptp(ends)
    curve = _between_laws(motion, ends)
    found = [curve(time, order) for order in range(3)]
    for move in (move for move in motion._moves if move.end != move.start):
        start, end = ends[move.row], ends[move.row + move.steps]
        with stepwise(time):
            own = (time >= start) & (time < end)
            states = move.states(np.clip((time - start) / move.duration, 0, 1))
            found = [np.where(own, x, other) for x, other in zip(states, found, strict=True)]
    return Drive(*found)


def _between_laws(motion: Motion, ends: np.ndarray) -> Pieces:
    """Return the curves through the samples; where a law holds, its first position."""
    from scipy.interpolate import BPoly, PPoly

    assert motion.time is not None
    states = np.array([motion.position, motion.velocity, motion.acceleration])
    steps = np.arange(len(motion) - 1)
    curves = PPoly.from_bernstein_basis(BPoly(quintics(motion.time, states, steps)[0], motion.time))
    table = np.pad(curves.c, ((0, 0), (1, 1)))
    table[-1] = np.append(motion.position[0], motion.position)
    kept = np.ones(len(motion) + 1, bool)
    for move in motion._moves:
        table[:-1, move.row + 1] = 0
        kept[move.row + 2 : move.row + move.steps + 1] = False
    return Pieces(Cell(ends[kept[1:]]), np.append(ends[0], ends)[kept], table[:, kept])
