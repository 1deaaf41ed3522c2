"""A motion for a driver that has none yet."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._plane import deg, rpm

SPEED = rpm(60)
_MOST_TURNS, _ROWS, _SECONDS = 120, 2_880, 5


def fill_motions(draft: Draft, mechanism: Mechanism) -> None:
    """The first driver moves, and the others are held where they are drawn."""
    motions, drawn = draft.motions, {motor.name: motor.at for motor in draft.drawn.motors}
    for name in (name for name in drawn if name not in motions):
        moves = any(isinstance(x, Motion) and len(x) > 1 for x in motions.values())
        motions[name] = drawn[name] if moves else _whole(mechanism, name, drawn)
    draft.motion = motions


def _whole(mechanism: Mechanism, driver: str, drawn: Mapping[str, float]) -> Motion:
    held = {name: at for name, at in drawn.items() if name != driver}
    if plan_of(mechanism).turns(driver):
        one_turn = solution_for(mechanism, {**held, driver: Motion.cycle(SPEED)})
        if not one_turn.meets_gap() and not one_turn.singular:
            turns = mechanism.period(drivers=held) or 1
            turns = turns if turns <= _MOST_TURNS else 1
            return Motion.cycle(SPEED, min(360, _ROWS // turns), turns=turns)
    return stroke(mechanism, driver, drawn)


def stroke(mechanism: Mechanism | None, driver: str, drawn: Mapping[str, float]) -> Motion:
    """Return a move about the drawn position that keeps clear of limits and change points."""
    at = drawn[driver]
    if mechanism is None:
        return Motion.between(at, at, _SECONDS)
    plan = plan_of(mechanism)
    most, ends = 1.0 if plan.turns(driver) else plan.size / 3, []
    for end in (at - most, at + most):
        way = solution_for(mechanism, {**drawn, driver: Motion.between(at, end, 1)})
        stops = way.path.positions(np.array([x.s for x in (*way.events, *way.barriers)]))[driver]
        gone = way.schedule.positions[driver][~way.closed()]
        end = min([end, *stops, *gone], key=lambda x: abs(x - at))
        ends.append(at + 0.8 * (end - at))
    if plan.turns(driver):
        low, high = (deg(round(np.degrees(x), 1)) for x in ends)
    else:
        low, high = np.round(ends, 2 - int(np.floor(np.log10(np.ptp(ends) or 1))))
    return Motion.between(low, high, _SECONDS)
