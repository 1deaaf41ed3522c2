"""After how many turns of a crank a chain is as it was."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import ceil

import numpy as np

from assur._assembly.assembly import Assembly
from assur._assembly.path import JUST_PAST
from assur._plane import TURN, spread

MOST_TURNS = 2_000
# A change point, or a higher group, may take a few rounds to come back.
_MOST_ROUNDS = 4


def period(survey: Callable[[int], Assembly], most: int | None = None) -> tuple[int | None, int]:
    """Return the period in turns, or None if it is too long; and the slowest wheel's turns.

    `survey` gives the assembly over so many turns from a start. With no `most`, a period counts as
    too long where it is far beyond the slowest wheel's.
    """
    turns, rounds, slowest = 1, 1, 1
    while True:
        way = survey(turns)
        start = float(way.path.samples[0])
        s = start + np.add.outer([0, turns * TURN], JUST_PAST).ravel()
        gains = {
            name: np.diff(spread(pose.angle, len(s)).reshape(2, -1), axis=0)[0] / TURN
            for name, pose in way.layout(s).scene.links.items()
            if pose.angle is not None
        }
        steady = {name: x[0] for name, x in gains.items() if np.ptp(x) < 1e-9 < abs(x[0])}
        slowest = max([slowest, *(ceil(turns / abs(x) - 1e-9) for x in steady.values())])
        if not (strays := way.strays(start, turns * TURN)):
            return turns, slowest
        gain = Fraction(steady.get(strays[0], 0)).limit_denominator(MOST_TURNS)
        if abs(gain - steady.get(strays[0], 0)) > 1e-9:
            return None, slowest
        if gain.denominator > 1:
            turns, rounds = turns * gain.denominator, 1
        else:
            turns, rounds = turns // rounds * (rounds + 1), rounds + 1
        if rounds > _MOST_ROUNDS or turns > (most or min(max(200, 3 * slowest), MOST_TURNS)):
            return None, slowest
