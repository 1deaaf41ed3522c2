"""A table of metrics over a table of designs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from attrs import evolve

from assur._design.batches import Outcome, Runner
from assur._design.blueprint import Job, Metrics
from assur._design.cycles import doubt_cycles
from assur._design.judging import IN_DOUBT, INVALID, OK, STATUSES
from assur._design.requests import job_for
from assur._errors import ModelError, needs, suggestion, warn
from assur._mechanism import doubts
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.motion import Motion
from assur._progress import progress
from assur._tracing.compiled import processors

_TRACED_BATCH, _OTHER_BATCH = 32_768, 512
_BATCHES_PER_WORKER = 4

Batch = tuple[Runner, np.ndarray, dict[str, np.ndarray]]


def sweep(
    build: Callable[..., Mechanism],
    designs: pd.DataFrame,
    motion: Motion | Mapping[str, Motion],
    metrics: Metrics,
    *,
    engine: Literal["auto", "numpy", "compiled"] = "auto",
    client: Any = None,
) -> pd.DataFrame:
    """Solve many designs, and return a row for each with its metrics and `status`.

    The status is "ok", or with NaN metrics "invalid", "cannot close", "singular", "self-locking",
    "lost contact" or "slack strand". `attrs["engine"]` of the frame says what ran, and
    `attrs["solved_singly"]` how many rows got an ordinary solve instead, which is far slower.

    Args:
        build: a function of named dimensions that returns a mechanism.
        designs: a column for each argument of `build` that varies.
        motion: as for `Mechanism.solve`.
        metrics: by name, (function of the state, statistic over the motion). The statistic is
            "max", "min", "peak" (the largest magnitude), "range", "mean" or "rms".
        engine: "compiled" needs the extra `fast`. "auto" takes it where that saves time.
        client: a Dask client, on whose workers the batches then run.

    >>> import assur, assur_library, pandas as pd
    >>> designs = pd.DataFrame({"crank": [0.05, 0.1, 0.5]})
    >>> metrics = {"stroke": (lambda s: s.points["B", "x"], "range")}
    >>> found = assur.sweep(assur_library.slider_crank, designs, assur.Motion.cycle(9), metrics)
    >>> found.stroke.round(6).to_list(), found.status.to_list()
    ([0.1, 0.2, nan], ['ok', 'ok', 'cannot close'])
    """
    values.instance(designs, pd.DataFrame, "sweep: designs", "a DataFrame, a column to an argument")
    if engine not in (engines := ("auto", "numpy", "compiled")):
        raise ModelError(f'sweep: there is no engine "{engine}"; {suggestion(engine, engines)}')
    if designs.columns.has_duplicates:
        raise ModelError("sweep: each column needs its own name.")
    job = job_for("sweep", build, "columns", designs.columns, motion, metrics)
    with progress(len(designs), "design") as advance, doubts.at_most(1):
        found = rate(job, designs, engine, client, advance)
    if found.refusal and len(designs) > 1 and (found.codes == INVALID).all():
        warn(f"Every design is invalid. One of them: {found.refusal}")
    doubt_cycles(job, _columns(designs), np.flatnonzero(found.codes == OK))
    table = pd.DataFrame(found.metrics.T, designs.index, list(metrics), copy=False)
    statuses = pd.CategoricalDtype(list(STATUSES))
    table["status"] = pd.Categorical.from_codes(found.codes, dtype=statuses)
    table.attrs["engine"] = found.engine
    table.attrs["solved_singly"] = found.solved_singly
    return table


def rate(
    job: Job,
    designs: pd.DataFrame,
    engine: str = "auto",
    client: Any = None,
    advance: Callable[[int], object] = lambda _: None,
) -> Outcome:
    """Run all the batches of a sweep. `advance` is told how many designs each had."""
    workers = None if client is None else max(1, sum(client.nthreads().values()))
    batches = _batches(job, designs, engine, workers)
    codes = np.full(len(designs), IN_DOUBT, np.int8)
    found, engines, refusal = np.full((len(job.metrics), len(designs)), np.nan), set(), None
    solved_singly = 0
    for rows, outcome in _here(batches) if client is None else _on_cluster(batches, client):
        codes[rows], found[:, rows] = outcome.codes, outcome.metrics
        engines.add(outcome.engine)
        refusal = refusal or outcome.refusal
        solved_singly += outcome.solved_singly
        advance(len(rows))
    return Outcome(codes, found, ", ".join(sorted(engines)), refusal, solved_singly)


def _batches(job: Job, designs: pd.DataFrame, engine: str, workers: int | None) -> Iterator[Batch]:
    """Split the designs into batches; first by any columns that are not numbers."""
    columns = _columns(designs)
    numeric = {name: x for name, x in columns.items() if x.dtype.kind in "iuf"}
    others = [name for name in columns if name not in numeric]
    for rows in _alike([columns[name] for name in others], len(designs)):
        fixed = {name: columns[name][rows[:1]].tolist()[0] for name in others}
        own = evolve(job, fixed={**job.fixed, **fixed})
        runner = Runner(own, engine, len(rows), 1 if workers else processors())
        size = _TRACED_BATCH if runner.is_traced(numeric) else _OTHER_BATCH
        if workers:
            size = min(size, -(-len(rows) // (workers * _BATCHES_PER_WORKER)))
        for start in range(0, len(rows), size):
            part = rows[start : start + size]
            yield runner, part, {name: x[part] for name, x in numeric.items()}


def _columns(designs: pd.DataFrame) -> dict[str, np.ndarray]:
    return {str(name): _cells(column) for name, column in designs.items()}


def _cells(column: pd.Series[Any]) -> np.ndarray:
    """Return a column as `build` should see it: no int as a float, and no date as an int."""
    values.plain(column, f'sweep: the column "{column.name}"')
    kind = getattr(column.dtype, "categories", column).dtype.kind
    if kind in "iu" and column.hasnans:
        return np.array([np.nan if pd.isna(x) else int(x) for x in column.astype(object)], object)
    return column.to_numpy(object if kind in "mM" else None)


def _alike(columns: list[np.ndarray], count: int) -> list[np.ndarray]:
    """Return the rows of each combination of values. To pandas, None is NaN and True is 1."""
    if not columns:
        return [np.arange(count)] if count else []
    found: dict[object, list[int]] = {}
    for row, cells in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        found.setdefault(tuple(map(_identity, cells)), []).append(row)
    return [np.array(rows) for rows in found.values()]


def _identity(cell: object) -> object:
    try:
        hash(cell)
    except TypeError:
        return id(cell)
    return type(cell), "NaN" if isinstance(cell, float) and np.isnan(cell) else cell


def _here(batches: Iterable[Batch]) -> Iterator[tuple[np.ndarray, Outcome]]:
    for runner, rows, columns in batches:
        yield rows, runner(columns, len(rows))


def _on_cluster(batches: Iterable[Batch], client: Any) -> Iterator[tuple[np.ndarray, Outcome]]:
    """Each task carries its own data, so that Dask can run it again if its worker dies."""
    with needs("distributed", "cluster", "A sweep on a cluster"):
        from distributed import as_completed
    waiting = {
        client.submit(runner, columns, len(rows), pure=False): rows
        for runner, rows, columns in batches
    }
    try:
        for future in as_completed(list(waiting), loop=client.loop):  # type: ignore[no-untyped-call]
            outcome = future.result()
            yield waiting.pop(future), outcome
    finally:
        client.cancel(list(waiting))
