"""A simulation's frames beside the integrals of their rates, and its energy beside the work done.

The rates come from ordinary solves at Gauss's points in each of the integrator's steps, so that the
rows may be as far apart as a user likes.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assur._chain import exerted
from assur._chain.totals import kinetic_energy
from assur._model.values import Array
from assur._solver.between import solution_at
from assur._solver.solve import Solution

ROWS = [("time integral", "position"), ("time integral", "velocity"), ("energy balance", "energy")]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_AT_ONCE = 200_000
# The least margin at which rates are integrated: just outside the zone of a change point.
_REGULAR = 4e-5
# In tolerances: what is allowed at once, and for each step. Beyond the last, nothing passes.
_ALLOWED, _FOR_EACH_STEP, _LOOSEST = 300, 30, 2e-2

# A frame, a column, the column of its rate, the row that it counts for, and its unit.
Series = tuple[str, tuple[str, ...], str, int, float]


@np.errstate(all="ignore")
def verdict(solution: Solution, frames: Mapping[str, pd.DataFrame]) -> tuple[Array, np.ndarray]:
    """Return each of the `ROWS`' error, and whether that passes."""
    run, time, series = solution.schedule.run, solution.schedule.time, _series(solution)
    assert run and time is not None
    edges = _finer(solution, np.union1d(run.knots[run.knots < time[-1]], time))
    size = max(1, _AT_ONCE // len(series))
    parts = [
        _gains(solution, edges[i : i + size + 1], series) for i in range(0, len(edges) - 1, size)
    ]
    gains, values, known = (
        np.concatenate(x, axis=-1) for x in zip(_first(solution, series), *parts, strict=True)
    )
    # Across a singular position the rates have no digits, so there the values are taken as given.
    values = pd.DataFrame(values.T).ffill().bfill().to_numpy().T
    gains[:-1] = np.where(known, gains[:-1], np.diff(values, prepend=values[:, :1]))
    *integrals, flow = np.nan_to_num(gains).cumsum(axis=1)[:, np.searchsorted(edges, time)]
    claimed = [frames[frame][column].to_numpy() / unit for frame, column, _, _, unit in series]
    claimed.append(frames["totals"]["kinetic_energy"].to_numpy())
    valid, rows = solution.valid(), np.array([x[3] for x in series] + [2])
    if not valid.any():
        return np.full(3, np.nan), np.zeros(3, bool)
    misses = np.ptp((np.array(claimed) - integrals)[:, valid], axis=1)
    # Below a thousandth of a radian in the whole run, a speed's tolerance is no longer relative.
    fastest, energy = (
        np.abs(values[rows == 1]).max(),
        max(values[-1].max(), flow[-1] / len(run.knots)),
    )
    speed = max(fastest, 1e-3 / (run.end or 1))
    errors = np.array([misses[rows == i].max() for i in range(3)])
    errors = np.where(
        errors == 0, 0.0, errors / [1.0, speed, energy * speed / fastest if fastest else np.inf]
    )
    allowed = 1e-9 + run.tolerance * (_ALLOWED + _FOR_EACH_STEP * len(run.knots) + run.stiffness)
    return errors, errors <= min(allowed, _LOOSEST)


def _first(solution: Solution, series: list[Series]) -> tuple[Array, Array, np.ndarray]:
    values = _values(solution, series)[:, :1]
    return np.zeros((len(series) + 2, 1)), values, np.ones(1, bool)


def _gains(
    solution: Solution, edges: Array, series: list[Series]
) -> tuple[Array, Array, np.ndarray]:
    """Return by interval the `_rates`' integrals, the last `_values`, and if those are sound."""
    half = np.diff(edges) / 2
    nodes = edges[:-1, None] + half[:, None] * (1 + _NODES)
    at, values = solution_at(solution, nodes.ravel()), _values(solution_at(solution, edges), series)
    gains = _rates(at, series).reshape(-1, *nodes.shape) @ _WEIGHTS * half
    regular = np.all([x > _REGULAR for x in at.margins()], axis=0).reshape(nodes.shape).all(axis=1)
    ends = np.asarray(np.isfinite(values).all(axis=0))
    return gains, values[:, 1:], regular & ends[1:] & ends[:-1] & np.isfinite(gains).all(axis=0)


def _values(at: Solution, series: list[Series]) -> Array:
    """Return a row for each series, and the kinetic energy."""
    sections = at.kinematics.sections
    found = [sections[frame].reader(key[0])(key[1]) / unit for frame, key, _, _, unit in series]
    return np.array(
        [np.broadcast_to(x, len(at.places)) for x in (*found, kinetic_energy(at.kinematics.scene))]
    )


def _finer(solution: Solution, edges: Array) -> Array:
    """Divide the steps in which a link turns far, as one may whose angle does not matter."""
    links = solution_at(solution, edges).kinematics.scene.links.values()
    fastest = np.nan_to_num(
        np.max([np.broadcast_to(np.abs(x.omega), len(edges)) for x in links], axis=0)
    )
    counts = np.append(
        0, np.ceil(np.diff(edges) * np.maximum(fastest[1:], fastest[:-1]) + 1e-9).cumsum()
    )
    return np.asarray(np.interp(np.arange(counts[-1] + 1), counts, edges))


def _series(solution: Solution) -> list[Series]:
    plan, run = solution.plan, solution.schedule.run
    assert run
    size = max(plan.size, *(abs(site.at) for site in plan.sites.values()))
    return [
        *(("points", (k, x), f"v{x}", 0, size) for k in plan.points for x in "xy"),
        *(("links", (k, "angle"), "omega", 0, 1.0) for k in plan.links),
        *(("drive", (k, "position"), "velocity", 0, plan.unit(k)) for k in plan.drivers),
        *(("drive", (k, "velocity"), "acceleration", 1, plan.unit(k)) for k in run.efforts),
    ]


def _rates(at: Solution, series: list[Series]) -> Array:
    """Return a row for each series, then the net power, and all the power that flows."""
    forces, links, sections = at.forces, at.kinematics.scene.links, at.kinematics.sections
    powers = [forces.effort(name) * x.velocity for name, x in at.kinematics.drives.items()]
    powers += [
        exerted.power(forces, at.loading, x) for x in (*at.loading.applied, *at.loading.rubbing)
    ]
    powers += [-forces.pressed[x.name].loss(links) for x in at.plan.couplings if x.is_lossy]
    powers += [
        link.mass * (links[name].at(complex(*link.center)).velocity * np.conj(forces.gravity)).real
        for name, link in at.plan.bodies.items()
    ]
    found = [sections[frame].reader(key[0])(rate) / unit for frame, key, rate, _, unit in series]
    found += [sum(powers), sum(map(np.abs, powers))]
    return np.array([np.broadcast_to(x, len(at.places)) for x in found], float)
