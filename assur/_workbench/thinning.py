"""Fewer positions of a very long motion, so that the page answers at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._model.motion import Motion

# A motion of more than the first is shown at about the second.
MOST_POSITIONS, _SHOWN = 100_000, 7_200
# A crank that makes very many turns is shown for the first of them, in steps of 10°.
_FEWEST_STEPS = 36


def thinned(motions: Mapping[str, Motion | float]) -> dict[str, Motion | float]:
    """Return the motions as they are shown. One that is short enough is the same object."""
    moving = [x for x in motions.values() if isinstance(x, Motion) and len(x) > 1]
    return {
        name: _fewer(x, is_alone=len(moving) == 1) if _is_long(x) else x
        for name, x in motions.items()
    }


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


def _fewer(motion: Motion | float, is_alone: bool) -> Motion:
    assert isinstance(motion, Motion)
    if turns := motion._turns:
        steps = min(len(motion) // turns, max(_SHOWN // turns, _FEWEST_STEPS))
        # Several cycles must still end together.
        turns = min(turns, _SHOWN // _FEWEST_STEPS) if is_alone else turns
        return Motion.cycle(motion.velocity[0], steps, motion.position[0], turns=turns)
    rows = np.linspace(0, len(motion) - 1, _SHOWN + 1).round().astype(int)
    return Motion(
        None if motion.time is None else motion.time[rows],
        motion.position[rows],
        motion.velocity[rows],
        motion.acceleration[rows],
        _is_angle=motion._is_angle,
        _mixed=motion._mixed,
    )
