"""Where on their links some point masses do the most good. A place is a complex number."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from assur._chain.loading import Action
from assur._chain.plan import Site
from assur._chain.statics import weight_and_inertia
from assur._errors import ModelError
from assur._model.links import Link
from assur._model.loads import Torque
from assur._model.values import Array
from assur._plane import Vector, spread
from assur._result.frames import frame_of
from assur._solver.solve import Solution

# Of the effort: what a mass moment as great as that effort costs, so that ties go to the least.
_THRIFT = 1e-6


def against_shaking(solution: Solution, masses: Mapping[str, float]) -> Vector:
    """Return the places of least RMS shaking force."""
    weights, moving = np.sqrt(solution.schedule.weights()), solution.kinematics.scene.links
    # The shaking force is linear in each counterweight's mass moment, a complex number.
    totals = frame_of(solution, "totals")
    force = (totals.shaking_fx + 1j * totals.shaking_fy).to_numpy()
    force = force / solution.plan.units.inertial - sum(
        mass * moving[name].acceleration for name, mass in masses.items()
    )
    effects = {
        name: weights * (link.acceleration_at(link.direction) - link.acceleration)
        for name, link in moving.items()
    }
    largest = max(np.abs(effect).max() for effect in effects.values())
    for name in masses:
        if np.abs(effects[name]).max() <= 1e-9 * largest:
            raise ModelError(
                f'balance: link "{name}" does not turn in this motion, so no place on it is better '
                "than another. Give the driver a speed, or choose another link."
            )
    matrix = np.column_stack([effects[name] for name in masses])
    return np.linalg.lstsq(matrix, weights * force, rcond=1e-10)[0] / list(masses.values())


def against_effort(solution: Solution, masses: Mapping[str, float], *, peak: bool) -> Vector:
    """Return the places of least RMS or peak effort.

    The effort is linear in the mass moments, but for friction and for a weight's inertia about its
    link's origin. So the search starts from a few places.
    """
    from scipy.optimize import least_squares

    driver, plan, count = solution.only_driver("balance"), solution.plan, len(solution.schedule)
    scale = np.abs(solution.forces.effort(driver)).max() or 1.0
    amounts = np.repeat(list(masses.values()), 2)
    amounts = amounts / amounts.max()

    def effort(x: Array) -> Array:
        added = []
        for (name, mass), at in zip(masses.items(), plan.size * x.reshape(-1, 2), strict=True):
            weight = Link(name, mass=mass * plan.units.inertial, center=tuple(at))
            wrench = weight_and_inertia(
                weight, solution.kinematics.scene.links[name], solution.loading.gravity
            )
            added.append(Action("", Torque(name, 0), Site(name, 0j), wrench))
        return np.asarray(
            spread(solution.under([*solution.actions, *added]).effort(driver), count) / scale
        )

    origin, roots = np.zeros(len(amounts)), np.sqrt(solution.schedule.weights())
    effects = [np.abs(effort(x) - effort(origin)).max() for x in np.eye(len(amounts))]
    for name, effect in zip(masses, np.reshape(effects, (-1, 2)).max(axis=1), strict=True):
        if effect < 1e-9:
            raise ModelError(
                f'balance: no place on link "{name}" changes the effort in this motion. Give the '
                "mechanism gravity=, or choose another link."
            )
    thrift = _THRIFT * max(effects) * amounts
    exact: dict[str, Any] = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-15}

    def misses(x: Array) -> Array:
        return np.append(roots * effort(x), thrift * x)

    fits = [
        least_squares(misses, start, "3-point", **exact)
        for start in (origin, origin + 0.5, origin - 0.5)
    ]
    best = min(fits, key=lambda fit: round(np.log(fit.cost + 1e-30), 9)).x
    return plan.size * np.array(_least_peak(effort, best) if peak else best).view(complex)


def _least_peak(effort: Callable[[Array], Array], start: Array) -> Array:
    """Lower a bound on the effort, which is held at ever more of the samples that break it."""
    from scipy.optimize import minimize

    found, count = start, len(effort(start))
    rows = np.arange(0, count, -(-count // 360))

    def room(x: Array) -> Array:
        return np.ravel(x[-1] - np.outer([1, -1], effort(x[:-1])[rows]))

    settings: dict[str, Any] = {
        "method": "SLSQP",
        "constraints": {"type": "ineq", "fun": room},
        "options": {"ftol": 1e-13, "maxiter": 200},
    }
    for _ in range(20):
        bounded = np.append(found, np.abs(effort(found)).max())
        found = minimize(itemgetter(-1), bounded, **settings).x[:-1]
        sizes = np.abs(effort(found))
        peaks = (sizes >= np.roll(sizes, 1)) & (sizes >= np.roll(sizes, -1))
        if not (higher := np.flatnonzero(peaks & (sizes > sizes[rows].max()))).size:
            break
        rows = np.union1d(rows, higher)
    return min(found, start, key=lambda x: np.abs(effort(x)).max())
