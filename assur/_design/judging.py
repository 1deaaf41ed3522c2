"""From readings to a status and metrics. What they leave in doubt is solved on its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assur._assembly import margins
from assur._chain.schedule import make_schedule
from assur._design.engines import Columns, Engine, Job, Readings
from assur._errors import ModelError
from assur._model.values import Array
from assur._plane import Mask
from assur._solver.solve import Solution
from assur._tracing.reductions import KINDS, parts

STATUSES = ("ok", "invalid", "cannot close", "singular", "self-locking")
OK, INVALID, CANNOT_CLOSE, SINGULAR, SELF_LOCKING, IN_DOUBT = range(6)

Codes = NDArray[np.int8]
_FINER = 16
# Past these steps of a link or a driver (rad), whole turns might be miscounted.
_LONGEST_LEAP, _LONGEST_STEP = np.pi / 2, 0.8


def judge(engine: Engine, job: Job, columns: Columns, count: int) -> tuple[Codes, Array]:
    """Return each design's status code, perhaps IN_DOUBT, and a row for each metric."""
    valid, zero, found = engine.read(columns, count)
    codes = np.where(valid, _closure(found, None, zero), INVALID).astype(np.int8)
    follows_angles = any(key[0] == "angle" for key in found)
    if engine.schedule.continuous:
        # Any sample's verdict may rest on a change point before it, so each is given anew.
        rows = np.flatnonzero(valid)
        for finer in (1, _FINER):
            sampled = {
                key: value[rows] for key, value in found.items() if key[0] in ("margin", "bend")
            }
            if finer == 1 and engine.scans_samples:
                scanned = sampled
            elif rows.size:
                scanned = engine.scan(
                    {k: x[rows] for k, x in columns.items()},
                    len(rows),
                    engine.scan_positions(finer),
                )
            else:
                break
            codes[rows] = _closure(sampled, scanned, zero[rows])
            rows = rows[codes[rows] == IN_DOUBT]
    metrics = np.array([_statistic(found, name, kind) for name, (_, kind) in job.metrics.items()])
    metrics = metrics.reshape(len(job.metrics), count)
    unsure = np.full(count, follows_angles and engine.longest_step() > _LONGEST_STEP)
    locked = np.zeros(count, bool)
    between = engine.between.read(columns, count)[2] if engine.between else {}
    for (role, *_), value in [*found.items(), *between.items()]:
        if role == "locked":
            locked |= value > 0
        elif role in ("load", "angle"):
            unsure |= ~(value < (_LONGEST_LEAP if role == "angle" else np.inf))
    codes[(codes == OK) & unsure] = IN_DOUBT
    codes[(codes == OK) & locked] = SELF_LOCKING
    codes[(codes == OK) & ~np.isfinite(metrics).all(axis=0)] = IN_DOUBT
    return codes, metrics


def _closure(sampled: Readings, scanned: Readings | None, zero: Array) -> Codes:
    """Judge by the first group whose margin is not plainly positive; later ones depend on it."""
    codes = np.full(len(zero), OK, np.int8)
    for key in (key for key in sampled if key[0] == "margin"):
        least, floor = sampled[key], 2 * np.maximum(margins.SINGULAR, zero)
        if scanned is not None:
            least = np.minimum(least, scanned[key])
            floor = floor + margins.DEPTH * scanned["bend", key[1]]
        unclear: Mask = (codes == OK) & ~(least > floor)
        codes[unclear] = np.where(least < -2 * zero, CANNOT_CLOSE, IN_DOUBT)[unclear]
    return codes


def _statistic(found: Mapping[tuple[str, ...], Array], name: str, kind: str) -> Array:
    if kind == "range":
        return found["metric", name, "max"] - found["metric", name, "min"]
    return np.sqrt(found["metric", name, kind]) if kind == "rms" else found["metric", name, kind]


def solve_one(job: Job, arguments: Mapping[str, Any]) -> tuple[int, Array, Exception | None]:
    """Return one design's status code and metrics by an ordinary solve, and why it is invalid."""
    nothing = np.full(len(job.metrics), np.nan)
    try:
        mechanism = job.mechanism(arguments)
    except (ValueError, ArithmeticError) as error:
        return INVALID, nothing, error
    schedule = make_schedule(mechanism._plan, job.motion)
    try:
        solution = Solution(mechanism._plan, mechanism._loading, schedule)
        if solution.meets_gap():
            return CANNOT_CLOSE, nothing, None
        if solution.forces.locked or solution.jams:
            return SELF_LOCKING, nothing, None
        if solution.events or solution.layout.singular:
            return SINGULAR, nothing, None
        found: Readings = {}
        for name, (function, statistic) in job.metrics.items():
            value = solution.evaluate(f'Metric "{name}"', function)[None]
            found |= {
                ("metric", name, k): KINDS[k].whole(value, schedule.weights())
                for k in parts(statistic)
            }
    except ModelError as error:
        return INVALID, nothing, error
    metrics = np.array(
        [_statistic(found, name, kind)[0] for name, (_, kind) in job.metrics.items()]
    )
    if not np.isfinite(metrics).all():
        return INVALID, nothing, ModelError("A metric is undefined for it.")
    return OK, metrics, None
