"""Running one batch of designs on the fastest engine that can take them."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np
from attrs import frozen

from assur._design.engines import ArrayEngine, Job, TracedEngine
from assur._design.judging import IN_DOUBT, OK, Codes, judge, solve_one
from assur._errors import ModelError
from assur._model.values import Array
from assur._tracing.graph import Untraceable

# Below this many designs × samples, compiling takes far longer than NumPy does.
_WORTH_COMPILING = 1_000_000
ONE_BY_ONE = "one by one"


@frozen(eq=False)
class Outcome:
    """A batch's status codes, a row for each metric, the engine used, and a design's refusal."""

    codes: Codes
    metrics: Array
    engine: str
    refusal: Exception | None


class Runner:
    """Runs the batches of one sweep. It is traced on first use, so that it can be sent away."""

    def __init__(self, job: Job, wish: str, designs: int, threads: int) -> None:
        self._job, self._wish, self._designs, self._threads = job, wish, designs, threads
        self._traced: TracedEngine | Exception | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_traced": None}

    def is_traced(self, names: list[str]) -> bool:
        """Trace the job. Under engine="compiled", refuse one that cannot be."""
        if self._traced is None:
            with np.errstate(all="ignore"):
                self._traced = self._trace(names)
        return isinstance(self._traced, TracedEngine)

    def _trace(self, names: list[str]) -> TracedEngine | Exception:
        engine = None
        try:
            engine = TracedEngine(self._job, names)
            worth = self._designs * len(engine.schedule) >= _WORTH_COMPILING
            if self._wish == "compiled" or (self._wish == "auto" and worth and find_spec("numba")):
                engine.compile(self._threads)
        except Exception as error:
            # Users' code may fail on a traced value in any way. A real fault shows again later.
            if self._wish != "compiled":
                return engine or error
            cause = error.__cause__ if isinstance(error.__cause__, Untraceable) else error
            if isinstance(cause, ModelError):
                raise
            where = f"{str(error).partition(': its function')[0]}: " if cause is not error else ""
            raise ModelError(
                f'engine="compiled" cannot trace this sweep: {where}{cause}. Use NumPy\'s '
                'element-wise functions and np.where, or engine="auto".'
            ) from error
        return engine

    def __call__(self, given: Mapping[str, np.ndarray], count: int) -> Outcome:
        self.is_traced(list(given))
        with np.errstate(all="ignore"):
            try:
                codes, metrics, name = self._together(given, count)
            except Exception as error:
                if self._wish == "compiled" or isinstance(error, ImportError):
                    raise
                codes, name = np.full(count, IN_DOUBT, np.int8), ONE_BY_ONE
                metrics = np.empty((len(self._job.metrics), count))
            refusal = None
            for row in np.flatnonzero(codes == IN_DOUBT).tolist():
                codes[row], metrics[:, row], reason = solve_one(self._job, _design(given, row))
                refusal = refusal or reason
                # What failed alike with no numbers at all is a fault of the model, not of a design.
                if (
                    reason
                    and isinstance(self._traced, Exception)
                    and str(reason) == str(self._traced)
                ):
                    raise reason
        metrics[:, codes != OK] = np.nan
        return Outcome(codes, metrics, name, refusal)

    def _together(self, given: Mapping[str, np.ndarray], count: int) -> tuple[Codes, Array, str]:
        columns = {name: column.astype(float, copy=False) for name, column in given.items()}
        if isinstance(self._traced, TracedEngine):
            return *judge(self._traced, self._job, columns, count), self._traced.name
        engine = ArrayEngine(self._job, columns)
        codes, metrics = judge(engine, self._job, columns, count)
        # Code that mixes designs, as x.max() does, runs on arrays but is wrong there.
        good = np.flatnonzero(codes == OK).tolist()
        for row in {*good[:1], *good[len(good) // 2 :][:1], *good[-1:]} or {0}:
            code, alone, _ = solve_one(self._job, _design(given, row))
            same = np.allclose(alone, metrics[:, row], 1e-9, 1e-12 * np.abs(alone).max(initial=0))
            if codes[row] not in (code, IN_DOUBT) or (codes[row] == OK and not same):
                raise Untraceable("arrays give another answer")
        return codes, metrics, engine.name


def _design(columns: Mapping[str, np.ndarray], row: int) -> dict[str, Any]:
    return {name: column[row].item() for name, column in columns.items()}
