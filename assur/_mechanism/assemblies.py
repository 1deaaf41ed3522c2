"""Every way in which a chain can be put together at one position."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from assur._assembly import margins
from assur._chain.kinematics import Scene, at_rest, place
from assur._chain.plan import Plan
from assur._errors import ModelError
from assur._groups.protocol import Given, Group
from assur._model.values import Named
from assur._plane import Pose

MAX_ASSEMBLIES = 4_096


def assemblies(plan: Plan, positions: Mapping[str, float]) -> list[tuple[Group, ...]]:
    """Return the groups of each assembly."""
    at = Named(positions) if len(positions) > 1 else next(iter(positions.values()))
    zero, drivers = margins.tolerance(plan), {k: np.array([x]) for k, x in positions.items()}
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
                placement = place(scene, evolve(step, group=group), drivers, group.branch or 1)
                if np.all(margins.closes(step, placement.margin, zero)):
                    found.append(((*groups, group), scene.copy().add(step, placement.poses)))
                    if step.has_branches and np.all(placement.margin <= zero):
                        break  # both branches are the same here
            if len(found) > MAX_ASSEMBLIES:
                raise ModelError(
                    f"The chain has over {MAX_ASSEMBLIES:,} assemblies, which is the limit."
                )
    return [groups for groups, _ in found]
