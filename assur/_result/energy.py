"""Where the power goes."""

from __future__ import annotations

import numpy as np

from assur._chain import exerted
from assur._chain.reference import ROUNDING
from assur._chain.statics import weight_and_inertia
from assur._errors import ModelError
from assur._plane import Scalar, dot
from assur._solver.solve import Solution


def losses(solution: Solution) -> dict[str, Scalar]:
    """Return the power that friction takes in each joint and mesh that has it."""
    forces, links = solution.forces, solution.kinematics.scene.links
    meshes = {
        x.name: forces.pressed[x.name].loss(links) for x in solution.plan.couplings if x.is_lossy
    }
    return meshes | {
        pairs[0].name: -exerted.power(solution.forces, solution.loading, name)
        for name, pairs in solution.loading.rubbing.items()
    }


def efficiency(solution: Solution) -> float:
    """Return the share of the work put in that friction leaves."""
    forces, scene = solution.forces, solution.kinematics.scene
    if not solution.valid().all():
        raise ModelError("Efficiency needs every position; this result has NaN. See its events.")
    powers: dict[object, Scalar] = {
        name: forces.effort(name) * drive.velocity
        for name, drive in solution.schedule.drives.items()
    }
    # Gravity and inertia count as one source: the energy that the links themselves give up.
    powers[None] = 0.0
    for name, link in solution.plan.bodies.items():
        movement = scene.links[name]
        load = weight_and_inertia(link, movement, forces.gravity)
        powers[None] = (
            powers[None] + dot(load.force, movement.velocity) + load.moment * movement.omega
        )
    for name in solution.loading.applied:
        powers["load", name] = exerted.power(forces, solution.loading, name)
    weights = solution.schedule.weights()
    put_in = sum(max(float((weights * power).sum()), 0.0) for power in powers.values())
    flowing = sum(float((weights * np.abs(power)).sum()) for power in powers.values())
    if put_in <= 1e-9 * flowing + ROUNDING * solution.sizes.of_kind("power"):
        raise ModelError("No work is put in, so there is no efficiency; add a load and a speed.")
    return max(0.0, 1 - float((weights * sum(losses(solution).values())).sum()) / put_in)
