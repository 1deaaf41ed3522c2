"""A whole motion: its numbered positions, and the mechanism reduced to its driver."""

from __future__ import annotations

import numpy as np

from assur._chain.passes import quietly
from assur._chain.reference import ROUNDING
from assur._chain.statics import weight_and_inertia
from assur._chain.totals import kinetic_energy
from assur._model.values import Array
from assur._plane import dot, spread
from assur._result.frames import index_of
from assur._solver.between import end_time
from assur._solver.solve import Solution

NUMBERED = 12


def numbered(solution: Solution, count: int = NUMBERED) -> list[float]:
    """Return the labels of positions that are evenly spread over a motion, from its first."""
    index, schedule = index_of(solution), solution.schedule
    labels = index.to_numpy(float)
    if schedule.spans and index.name == "angle_deg":
        return list(labels[0] + np.degrees(sum(schedule.spans.values())) * np.arange(count) / count)
    if index.name == "time" and len(labels) > 1:
        end = end_time(solution) or labels[-1]
        return list(np.linspace(labels[0], end, count, endpoint=not schedule.spans))
    return list(
        labels[np.linspace(0, len(labels) - 1, min(count, len(labels))).round().astype(int)]
    )


@quietly
def reduced_to_driver(solution: Solution, who: str) -> tuple[Array, Array]:
    """Return the driver's effort that has the power of loads, weights and friction together, and
    the driver's inertia that has the kinetic energy of all links.
    """
    driver, plan = solution.only_driver(who), solution.plan
    geared, effort = solution.geared({driver: 1.0}), solution.forces.effort(driver)
    for name, link in plan.bodies.items():
        inertia = weight_and_inertia(link, solution.kinematics.scene.links[name], 0j)
        rates = geared.links[name]
        effort = effort + dot(inertia.force, rates.velocity) + inertia.moment * rates.omega
    count, rounding = len(solution.schedule), ROUNDING * solution.forces.borne() / plan.unit(driver)
    rounding = rounding + ROUNDING * solution.sizes.of_kind(
        plan.kind_of("drive", (driver, "effort"))
    )
    effort = np.where(np.abs(effort) <= rounding, 0.0, -effort)
    return spread(effort, count), spread(2 * kinetic_energy(geared) / plan.units.inertial, count)
