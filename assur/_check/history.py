"""A simulation's frames beside the integrals of their rates, and its energy beside the work done.

The rates come from ordinary solves at Gauss's points in each of the integrator's steps, so that the
rows may be as far apart as a user likes.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assur._chain import exerted
from assur._model.values import Array
from assur._plane import dot, spread, vector
from assur._solver.between import solution_at
from assur._solver.solve import Solution

ROWS = [("time integral", "position"), ("time integral", "velocity"), ("energy balance", "energy")]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_AT_ONCE = 200_000
# In tolerances: what is allowed at once, and for each step. Beyond the last, nothing passes.
_ALLOWED, _FOR_EACH_STEP, _LOOSEST = 300, 30, 2e-2

# A frame, a column, the column of its rate, the row that it counts for, and its unit.
Series = tuple[str, tuple[str, ...], str, int, float]


@np.errstate(all="ignore")
def verdict(solution: Solution, frames: Mapping[str, pd.DataFrame]) -> tuple[Array, np.ndarray]:
    """Return each of the `ROWS`' error, and whether that passes."""
    run, time, series = solution.schedule.run, solution.schedule.time, _series(solution)
    assert run and time is not None
    edges = np.union1d(run.knots[run.knots < time[-1]], time)
    edges = _finer(solution, edges)
    halves, parts = np.diff(edges) / 2, [np.zeros((len(series) + 2, 1))]
    size = max(1, _AT_ONCE // len(series))
    for first in range(0, len(halves), size):
        half = halves[first : first + size]
        nodes = edges[first : first + len(half), None] + half[:, None] * (1 + _NODES)
        rates = _rates(solution_at(solution, nodes.ravel()), series)
        parts.append(rates.reshape(len(rates), *nodes.shape) @ _WEIGHTS * half)
    *integrals, work, flow = np.hstack(parts).cumsum(axis=1)[:, np.searchsorted(edges, time)]
    claimed = [frames[frame][column].to_numpy() / unit for frame, column, _, _, unit in series]
    claimed.append(frames["totals"]["kinetic_energy"].to_numpy())
    valid, rows = solution.valid(), np.array([x[3] for x in series] + [2])
    if not valid.any():
        return np.full(3, np.nan), np.zeros(3, bool)
    found = np.array(claimed)[:, valid]
    misses = np.ptp(found - np.array([*integrals, work])[:, valid], axis=1)
    scales = [1.0, np.abs(found[rows == 1]).max(), max(found[-1].max(), flow[-1] / len(run.knots))]
    errors = np.array([misses[rows == i].max() for i in range(3)])
    errors = np.where(errors == 0, 0.0, errors / scales)
    allowed = 1e-9 + run.tolerance * (_ALLOWED + _FOR_EACH_STEP * len(run.knots))
    # Below a thousandth of a radian in the whole run, a speed's tolerance is no longer relative.
    allowed *= max(1.0, 1e-3 / (run.end * scales[1] or 1))
    return errors, errors <= min(allowed, _LOOSEST)


def _finer(solution: Solution, edges: Array) -> Array:
    """Divide the steps in which a link turns far, as one may whose angle does not matter."""
    links = solution_at(solution, edges).kinematics.scene.links.values()
    fastest = np.nan_to_num(np.max([spread(np.abs(x.omega), len(edges)) for x in links], axis=0))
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
        link.mass * dot(forces.gravity, links[name].at(vector(link.center)).velocity)
        for name, link in at.plan.bodies.items()
    ]
    found = [sections[frame].reader(key[0])(rate) / unit for frame, key, rate, _, unit in series]
    found += [sum(powers), sum(map(np.abs, powers))]
    table, time = np.array([spread(x, len(at.places)) for x in found], float), at.schedule.time
    # On a change point the rates have a limit, but no value.
    known = ~at.undefined()
    for row in table if known.any() and time is not None else ():
        row[~known] = np.interp(time[~known], time[known], row[known])  # type: ignore[index]
    return table
