"""Fewer positions of a very long motion, so that the page answers at once."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import gcd

import numpy as np

from assur._model.motion import Motion

# A motion of more than the first is shown at about the second.
MOST_POSITIONS, _SHOWN = 100_000, 7_200
# A crank that makes very many turns is shown for the first of them, in steps of 10°.
_FEWEST_STEPS = 36


def thinned(motions: Mapping[str, Motion | float]) -> dict[str, Motion | float]:
    """Return the motions as they are shown. One that is short enough is the same object."""
    if not any(map(_is_long, motions.values())):
        return dict(motions)
    moving = {k: x for k, x in motions.items() if isinstance(x, Motion) and len(x) > 1}
    share = _share_of_turns([x._turns for x in moving.values()])
    fewer = {k: _fewer(x, share) for k, x in moving.items() if _is_long(x) or share < 1}
    return {**motions, **fewer}


def remarks(motions: Mapping[str, Motion | float]) -> list[str]:
    """Return a sentence on each motion that is shown at fewer positions."""
    sentences = []
    for name, shown in thinned(motions).items():
        whole = motions[name]
        if isinstance(whole, Motion) and isinstance(shown, Motion) and shown is not whole:
            turns = (
                f", over its first {shown._turns:,} turns" if shown._turns < whole._turns else ""
            )
            sentences.append(
                f'The motion of "{name}" has {len(whole):,} positions. The figures here and in '
                f"reports are for {len(shown):,}{turns}; the model keeps them all."
            )
    return sentences


def _is_long(motion: Motion | float) -> bool:
    return isinstance(motion, Motion) and len(motion) > MOST_POSITIONS


def _share_of_turns(turns: list[int]) -> Fraction:
    """Return the share of each cycle that is shown, so that all still end together."""
    if not all(turns):
        return Fraction(1)
    repeats = gcd(*turns)
    shown = repeats * (_SHOWN // _FEWEST_STEPS) // max(turns)
    return Fraction(min(max(shown, 1), repeats), repeats)


def _fewer(motion: Motion, share: Fraction) -> Motion:
    if turns := motion._turns:
        steps = min(len(motion) // turns, max(_SHOWN // turns, _FEWEST_STEPS))
        return Motion.cycle(motion.velocity[0], steps, motion.position[0], turns=int(turns * share))
    # Half the rows go where the speed changes, or a quick move beside a long rest would get none.
    change = np.cumsum(np.abs(np.diff(motion.velocity, prepend=motion.velocity[0])))
    progress = np.linspace(0, 1, len(motion)) + change / (change[-1] or 1.0)
    rows = np.unique(np.searchsorted(progress, np.linspace(0, progress[-1], _SHOWN + 1)))
    return Motion(
        None if motion.time is None else motion.time[rows],
        motion.position[rows],
        motion.velocity[rows],
        motion.acceleration[rows],
        _is_angle=motion._is_angle,
        _mixed=motion._mixed,
    )
