"""Every way in which a chain can be put together at one position."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np
from attrs import evolve

from assur._assembly import margins
from assur._assembly.finding import find_assembly
from assur._assembly.path import make_path
from assur._chain.kinematics import Scene, at_rest, place
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import ModelError
from assur._groups.protocol import Given, Group
from assur._model.values import Named, settle
from assur._plane import Pose, Scalar

MAX_ASSEMBLIES = 4_096


def assemblies(plan: Plan, schedule: Schedule) -> list[tuple[Group, ...]]:
    """Return the groups of each assembly, at a schedule's one state."""
    at = _as_drawn_at({name: float(x[0]) for name, x in schedule.positions.items()})
    zero, drivers = margins.tolerance(plan), schedule.positions
    found: list[tuple[tuple[Group, ...], Scene[Pose]]] = [((), at_rest(plan))]
    for step in plan.steps:
        position = drivers[step.driver] if step.driver else np.zeros(1)
        earlier, found = found, []
        for groups, scene in earlier:
            outer = scene.outer(step)
            for group in step.group.assemblies(
                outer, Given(plan.size, position=position, links=scene.met(step)), at
            ):
                group = group._seated([each.seat for each in step.couplings])
                rough = _counted(plan, (*groups, group), schedule) if step.zero else None
                own = evolve(step, group=group)
                placement = place(scene, own, drivers, group.branch or 1, rough=rough)
                if np.all(margins.closes(step, placement.margin, zero)):
                    found.append(((*groups, group), scene.copy().add(step, placement.poses)))
                    if step.has_branches and np.all(placement.margin <= zero):
                        break  # both branches are the same here
            if len(found) > MAX_ASSEMBLIES:
                raise ModelError(
                    f"The chain has over {MAX_ASSEMBLIES:,} assemblies, which is the limit."
                )
    return [_with_zero(plan, *each) if plan.followed else each[0] for each in found]


def _as_drawn_at(positions: Mapping[str, float]) -> float | Mapping[str, float]:
    return Named(positions) if len(positions) > 1 else next(iter(positions.values()))


def _counted(plan: Plan, groups: Sequence[Group], schedule: Schedule) -> dict[str, Scalar]:
    """Return the angles of the last group's links, with the whole turns that a solve gives them."""
    steps = [evolve(step, group=x) for step, x in zip(plan.steps, groups, strict=False)]
    links = find_assembly(make_path(evolve(plan, steps=steps), schedule)).sampled.scene.links
    return {name: np.nan_to_num(links[name].angle) for name in plan.followed & set(links)}


def _with_zero(plan: Plan, groups: Sequence[Group], scene: Scene[Pose]) -> tuple[Group, ...]:
    """Return the groups, with turns still counted from where they were before the new drawing."""
    zero, groups = next(step.zero for step in plan.steps if step.zero), list(groups)
    if step := next((x for x in plan.steps if x.couplings and not x.group.iterates), None):
        groups[step.index] = twin = copy(groups[step.index])
        settle(twin, drawn_at=_as_drawn_at(zero))
    elif wound := [x for x in sorted(plan.followed) if abs(scene.links[x].angle) > np.pi]:
        raise ModelError(
            f'assemblies: link "{wound[0]}" has made whole turns, which a new drawing would lose; '
            "ask for a position nearer the drawing."
        )
    return tuple(groups)
