"""Carrying an assembly over to the way of one driver, while the others are held."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from assur._assembly.assembly import Assembly
from assur._assembly.finding import find_assembly
from assur._assembly.path import make_path
from assur._chain.kinematics import Drive
from assur._chain.plan import Plan, Seed
from assur._chain.schedule import Schedule
from assur._model.values import Array
from assur._plane import TURN, spread

_TRIES = 72


def redrawn(assembly: Assembly) -> Plan | None:
    """Return the plan as if drawn at its first regular sample, if any closes."""
    path, layout = assembly.path, assembly.sampled
    count, closed = len(layout.s), layout.closed()
    if not closed.any():
        return None
    regular = closed & ~np.any([np.zeros(count, bool), *layout.singular.values()], axis=0)
    row = int((regular if regular.any() else closed).argmax())
    at = {name: float(x[row]) for name, x in path.schedule.positions.items()}
    steps = []
    for step, choice in zip(path.plan.steps, assembly.choices, strict=True):
        poses = [pose._mapped(lambda x: spread(x, count)[row]) for pose in layout.scene.of(step)]
        branch = float(spread(choice.branch_at(layout.s), count)[row])
        steps.append(evolve(step, seed=Seed(at, branch, poses)))
    return evolve(path.plan, steps=steps)


def holding(plan: Plan, driver: str, held: Mapping[str, float]) -> Plan:
    """Return the plan with its drawing brought to where the other drivers are held."""
    drawn = plan.drawn_at or next((step.zero for step in plan.steps if step.zero), None)
    if len(plan.drivers) == 1 or not drawn:
        return plan
    # With the others moved, the chain may close only some way from the drawn position.
    steps = np.arange(_TRIES)
    offsets = (steps + 1) // 2 * (-1.0) ** steps * (TURN / _TRIES) * plan.unit(driver)
    for tried in (offsets[:1], offsets):
        states = states_of(plan, driver, drawn[driver] + tried, held)
        if found := redrawn(find_assembly(make_path(plan, states))):
            return found
    return plan


def states_of(
    plan: Plan, driver: str, positions: Array, held: Mapping[str, float], continuous: bool = False
) -> Schedule:
    """Return the drivers at rest: one at each of `positions`, the others where they are held."""
    at = {k: positions if k == driver else np.full(len(positions), held[k]) for k in plan.drivers}
    return Schedule({k: Drive(x, 0 * x, 0 * x) for k, x in at.items()}, None, continuous)
