"""Running one batch of designs on the fastest engine that can take them."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from typing import Any, NoReturn

import numpy as np
from attrs import frozen

from assur._design.blueprint import Blueprint, Job, design
from assur._design.engines import ArrayEngine, Engine, TracedEngine
from assur._design.judging import IN_DOUBT, OK, Codes, judge, try_one
from assur._design.standins import Columns
from assur._errors import ModelError, is_withholding, withholding
from assur._model.values import Array
from assur._tracing.graph import Untraceable

# Rough seconds for an ordinary solve of a chain that is followed from its drawing.
_ONE_SOLVE = 0.015
ONE_BY_ONE = "one by one"


@frozen(eq=False)
class Outcome:
    """A batch's status codes, a row for each metric, the engine used, and a design's refusal.

    `solved_singly` counts the designs that got an ordinary solve.
    """

    codes: Codes
    metrics: Array
    engine: str
    refusal: Exception | None
    solved_singly: int


class Runner:
    """Runs the batches of one sweep. It is traced on first use, so that it can be sent away."""

    def __init__(self, job: Job, wish: str, designs: int, threads: int) -> None:
        self._job, self._wish, self._designs, self._threads = job, wish, designs, threads
        self._engine: Engine | None = None
        self._failure: Exception | None = None
        # A cluster's workers must keep as quiet as the thread that sends them the work.
        self._is_quiet = is_withholding()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_engine": None, "_failure": None}

    @np.errstate(all="ignore")
    def is_traced(self, columns: Columns) -> bool:
        """Choose the engine. Under engine="compiled", refuse a job that cannot be compiled."""
        if not (self._engine or self._failure):
            blueprint = None
            try:
                blueprint = Blueprint(self._job, columns)
                self._engine = engine = TracedEngine(blueprint)
                work = self._designs, len(engine.rows.weights)
                if self._wish == "compiled" or (
                    self._wish == "auto" and engine.watcher.is_worth_compiling(*work)
                ):
                    engine.compile(self._threads)
                elif (
                    self._wish == "auto"
                    and blueprint.walks
                    and engine.watcher.on_numpy(*work) > _ONE_SOLVE * self._designs
                ):
                    self._engine, self._failure = None, Untraceable("ordinary solves are faster")
            except Exception as error:
                # Users' code may fail on a traced value in any way. A real fault shows again later.
                if isinstance(error, Warning):
                    raise
                if self._wish == "compiled":
                    _refuse(error)
                self._failure = error
                with suppress(Exception):
                    if blueprint and not self._engine:
                        self._engine = ArrayEngine(blueprint)
        return isinstance(self._engine, TracedEngine)

    def __call__(self, columns: Columns, count: int) -> Outcome:
        with withholding() if self._is_quiet and not is_withholding() else nullcontext():
            return self._run(columns, count)

    @np.errstate(all="ignore")
    def _run(self, columns: Columns, count: int) -> Outcome:
        self.is_traced(columns)
        codes, name, refusal = np.full(count, IN_DOUBT, np.int8), ONE_BY_ONE, None
        metrics = np.full((len(self._job.metrics), count), np.nan)
        try:
            if self._engine:
                (codes, metrics), name = judge(self._engine, columns, count), self._engine.name
        except Exception as error:
            if self._wish == "compiled" or isinstance(error, ImportError):
                raise
        in_doubt = np.flatnonzero(codes == IN_DOUBT).tolist()
        for row in in_doubt:
            trial = try_one(self._job, design(columns, row))
            codes[row], metrics[:, row], reason = trial.code, trial.metrics, trial.refusal
            refusal = refusal or reason
            # What failed alike with no numbers at all is a fault of the model, not of a design.
            if reason and self._failure and str(reason) == str(self._failure):
                raise reason
        metrics[:, codes != OK] = np.nan
        return Outcome(codes, metrics, name, refusal, len(in_doubt))


def _refuse(error: Exception) -> NoReturn:
    cause = error.__cause__ if isinstance(error.__cause__, Untraceable) else error
    if isinstance(cause, ModelError):
        raise error
    where = f"{str(error).partition(': its function')[0]}: " if cause is not error else ""
    raise ModelError(
        f'engine="compiled" cannot trace this sweep: {where}{cause}. Use NumPy\'s '
        'element-wise functions and np.where, or engine="auto".'
    ) from error
