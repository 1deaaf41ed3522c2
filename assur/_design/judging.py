"""From readings to a status and metrics. What they leave in doubt is solved on its own."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from assur._assembly import margins
from assur._design.blueprint import Job, design
from assur._design.engines import Engine
from assur._design.running import Readings
from assur._design.standins import Columns
from assur._errors import ModelError
from assur._mechanism.door import loading_of, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model.values import Array
from assur._plane import Mask
from assur._solver.solve import Solution, solve
from assur._solver.verdict import refuse_unexplained_nan
from assur._tracing.reductions import KINDS, parts

STATUSES = (
    "ok",
    "invalid",
    "cannot close",
    "singular",
    "self-locking",
    "lost contact",
    "slack strand",
)
OK, INVALID, CANNOT_CLOSE, SINGULAR, SELF_LOCKING, LOST_CONTACT, SLACK_STRAND, IN_DOUBT = range(8)

Codes = NDArray[np.int8]
_FINER = 16
# Past these steps of a link or a driver (rad), whole turns might be miscounted.
_LONGEST_LEAP, _LONGEST_STEP = np.pi / 2, 0.8


def judge(engine: Engine, columns: Columns, count: int) -> tuple[Codes, Array]:
    """Return each design's status code, perhaps IN_DOUBT, and a row for each metric."""
    blueprint, found = engine.blueprint, engine.read(columns, count)
    valid, odd, zero = blueprint.vet(columns, count)
    odd = odd | engine.undercut(columns, count)
    codes = np.where(valid, _closure(found, None, zero), INVALID).astype(np.int8)

    def scan(rows: np.ndarray, at: Mapping[str, Array]) -> Readings:
        return engine.scan({name: x[rows] for name, x in columns.items()}, len(rows), at)

    # Any sample's verdict may rest on a change point before it, so each is given anew.
    rows = np.flatnonzero(valid)
    if blueprint.walks:  # which is its own scan, but also passes states that a solve need not take
        codes[rows] = np.where(_closure(found, found, zero)[rows] == OK, OK, IN_DOUBT)
    for finer in (1, _FINER) if engine.schedule.continuous and not blueprint.walks else ():
        if rows.size:
            sampled = {key: x[rows] for key, x in found.items() if key[0] in ("margin", "bend")}
            own = finer == 1 and engine.scans_samples
            scanned = sampled if own else scan(rows, blueprint.scan(finer))
            codes[rows] = _closure(sampled, scanned, zero[rows])
            rows = rows[codes[rows] == IN_DOUBT]
    if not blueprint.walks and blueprint.approach and (rows := np.flatnonzero(valid)).size:
        scanned = scan(rows, blueprint.approach)
        codes[rows[_closure(scanned, scanned, zero[rows]) != OK]] = IN_DOUBT
    metrics = blueprint.job.metrics
    table = np.reshape(
        [_statistic(found, k, kind) for k, (_, kind) in metrics.items()], (-1, count)
    )
    unsure, locked = np.zeros(count, bool), np.zeros(count, bool)
    between = engine.between.read(columns, count) if engine.between else {}
    for (role, *_), value in [*found.items(), *between.items()]:
        if role == "locked":
            locked |= value > 0
        elif role in ("doubt", "hop"):
            unsure |= ~(value <= 0)
        elif role == "load":
            unsure |= ~np.isfinite(value)
        elif role == "angle" and (engine.schedule.continuous or blueprint.has_drawing):
            unsure |= ~(value < _LONGEST_LEAP) | (blueprint.longest_step() > _LONGEST_STEP)
    codes[(codes == OK) & unsure | odd] = IN_DOUBT
    if (rows := np.flatnonzero(codes == INVALID)).size:
        # `build` may catch a refusal. Designs that fail the same condition take the same way.
        faults = blueprint.first_faults({name: x[rows] for name, x in columns.items()})
        for alike in (rows[faults == fault] for fault in np.unique(faults)):
            if try_one(blueprint.job, design(columns, alike[0])).code != INVALID:
                codes[alike] = IN_DOUBT
    codes[(codes == OK) & locked] = SELF_LOCKING
    for each in (x for x in blueprint.plan.couplings if ("grip", x.name, "min") in found):
        least, bend, peak = (found["grip", each.name, kind] for kind in ("min", "bend", "peak"))
        holds = least >= margins.DEPTH * bend * engine.schedule.continuous
        holds &= blueprint.is_fine or not engine.schedule.continuous or peak == 0
        parted = np.where(least < -1e-6 * peak, _parting(each.contact.parting), IN_DOUBT)
        codes = np.where((codes == OK) & ~holds, parted, codes).astype(np.int8)
    codes[(codes == OK) & ~np.isfinite(table).all(axis=0)] = IN_DOUBT
    return codes, table


def _parting(kind: str) -> int:
    return SLACK_STRAND if kind == STATUSES[SLACK_STRAND] else LOST_CONTACT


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


def statistic_of(series: Array, statistic: str, weights: Array) -> float:
    """Return a statistic of one design's values by sample."""
    found = {("metric", "", k): KINDS[k].whole(series[None], weights) for k in parts(statistic)}
    return float(_statistic(found, "", statistic)[0])  # type: ignore[arg-type]


@frozen(eq=False)
class Trial:
    """One design's ordinary solve. Only one that is OK has `metrics`, and their `series`."""

    code: int
    metrics: Array
    refusal: Exception | None = None
    mechanism: Mechanism | None = None
    solution: Solution | None = None
    series: Array = field(factory=lambda: np.empty(0))


def try_one(job: Job, arguments: Mapping[str, Any]) -> Trial:
    failed = partial(Trial, metrics=np.full(len(job.metrics), np.nan))
    try:
        mechanism = job.mechanism(arguments)
    except (ValueError, ArithmeticError) as error:
        return failed(INVALID, refusal=error)
    plan = plan_of(mechanism)
    schedule = make_schedule(plan, job.motion)
    try:
        solution = solve(plan, loading_of(mechanism), schedule)
        if (code := status_of(solution)) != OK:
            return failed(code)
        series = np.zeros((len(job.metrics), len(schedule)))
        for row, (name, (function, _)) in zip(series, job.metrics.items(), strict=True):
            row += solution.evaluate(f'Metric "{name}"', function)
    except ModelError as error:
        return failed(INVALID, refusal=error)
    kinds, weights = (kind for _, kind in job.metrics.values()), schedule.weights()
    metrics = np.array([statistic_of(*each, weights) for each in zip(series, kinds, strict=True)])
    if not np.isfinite(metrics).all():
        return failed(INVALID, refusal=ModelError("A metric is undefined for it."))
    return Trial(OK, metrics, None, mechanism, solution, series)


def status_of(solution: Solution) -> int:
    if solution.meets_gap():
        return CANNOT_CLOSE
    refuse_unexplained_nan(solution)
    if solution.locked or solution.jams:
        return SELF_LOCKING
    if solution.events or solution.singular:
        return SINGULAR
    return _parting(solution.partings[0].kind) if solution.partings else OK
