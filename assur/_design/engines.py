"""The ways to run the passes over a batch of designs: traced, or on arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from attrs import evolve

from assur._chain.functions import Function, Quantities, State, call, call_on_samples
from assur._chain.loading import Loading
from assur._chain.outputs import Output
from assur._chain.passes import Passes
from assur._chain.schedule import Schedule, between_samples
from assur._design.blueprint import Blueprint, design, functions_of
from assur._design.running import Inputs, Readings, Watcher, evenly
from assur._design.standins import Columns
from assur._design.strokes import Stroke
from assur._design.tracing import Tracing
from assur._design.watching import Designs, Watch, outcomes, placing
from assur._groups.cam import Lobe
from assur._mechanism.door import loading_of
from assur._model.card import CardValue
from assur._model.table import Curve, Table
from assur._model.values import Array
from assur._plane import Mask, Scalar, unwrap
from assur._tracing.graph import Node, Untraceable
from assur._tracing.program import Rows, evaluate
from assur._tracing.reductions import KINDS

_ARRAY_CHUNK = 40_000
_PLAINLY_CLEAR = 1e-9


class Engine(ABC):
    """Reads the watched values of many designs, on the motion or for friction alone on `states`.

    Attributes:
        scans_samples: whether the samples are themselves a scan of the whole path.
        between: an engine for the states between coarse samples, where friction may jam.
        threads: for compiled code; 0 for NumPy.
    """

    scans_samples, threads = False, 0

    def __init__(self, blueprint: Blueprint, states: Schedule | None = None) -> None:
        self.blueprint, self._unloaded = blueprint, states is not None
        self.schedule = blueprint.schedule if states is None else states
        self._metrics = {} if self._unloaded else blueprint.job.metrics
        self.between: Engine | None = None
        if blueprint.loading.friction and not (self._unloaded or blueprint.walks):
            rows, drives = between_samples(evolve(blueprint.outline, size=np.inf), self.schedule)
            self.between = type(self)(blueprint, Schedule(drives)) if len(rows) > 1 else None

    @property
    def name(self) -> str:
        return "compiled" if self.threads else "numpy"

    @abstractmethod
    def read(self, columns: Columns, count: int) -> Readings:
        """Return all readings over the samples."""

    @abstractmethod
    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        """Return the margins' readings over these driver positions."""

    def undercut(self, columns: Columns, count: int) -> Mask:
        """Tell which designs have a cam that is not plainly clear of being undercut."""
        found = (
            self._run(columns, count, watcher, {}, rows)["least",] for watcher, rows in self._cams
        )
        return ~np.all([np.ones(count, bool), *(x > _PLAINLY_CLEAR for x in found)], axis=0)

    @cached_property
    def _cams(self) -> list[tuple[Watcher, Rows]]:
        graph, found = self.blueprint.graph, []
        for each in self.blueprint.plan.couplings:
            if isinstance(cam := each.contact, Lobe):
                clearance = cam.shape(cam.lift._scan(inputs := Inputs(graph)), each.seat).clearance
                found.append(
                    (Watcher(graph, {("least",): Watch("min", clearance)}), evenly(inputs.series))
                )
        return found

    def _run(
        self, columns: Columns, count: int, watcher: Watcher, further: dict[Node, Array], rows: Rows
    ) -> Readings:
        return watcher.read(self.blueprint.inputs(columns) | further, count, rows, self.threads)

    def _applied(self, loading: Loading) -> Loading:
        return evolve(loading, applied={}) if self._unloaded else loading


class TracedEngine(Engine):
    """Runs the passes once with traced values, then replays the record."""

    def __init__(self, blueprint: Blueprint, states: Schedule | None = None) -> None:
        super().__init__(blueprint, states)
        self._medium = medium = Tracing(blueprint, self.schedule)
        passes = medium.passes(self._applied(blueprint.loading))
        self.watcher = Watcher(
            blueprint.graph, medium.margins | outcomes(passes, medium, self._metrics)
        )
        self.scans_samples = states is None and blueprint.is_fine
        self.rows = medium.rows(seam=self.scans_samples)

    def compile(self, threads: int) -> None:
        """Refuse now what cannot be compiled. The code is made when it is first run."""
        if isinstance(self.between, TracedEngine):
            self.between.compile(threads)
        _ = self.watcher.kernel
        self.threads = threads

    def read(self, columns: Columns, count: int) -> Readings:
        run, ends = partial(self._run, columns, count), dict[Node, Array]()
        for stroke in self._medium.strokes:
            ends.update(zip(stroke.ends, stroke.found(run), strict=True))
        for value, listener in self._medium.reports:
            listener(evaluate([value.term], self.blueprint.inputs(columns) | ends)[0])
        return run(self.watcher, ends, self.rows)

    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        inputs = {self._medium.drives[name].position.term: x for name, x in at.items()}
        return self._run(columns, count, self._margins, {}, evenly(inputs))

    @cached_property
    def _margins(self) -> Watcher:
        return Watcher(self.blueprint.graph, self._medium.margins)


class Arrays(Designs):
    """The medium of (design, sample) arrays. A user's function sees one design at a time."""

    def __init__(
        self,
        blueprint: Blueprint,
        columns: Columns,
        shape: tuple[int, int],
        schedule: Schedule,
        ends: Callable[[Output], list[Array]],
    ) -> None:
        super().__init__(blueprint.plan, schedule.continuous)
        self._schedule, self._ends = schedule, ends
        self._job, self._columns, self._shape, self._calls = blueprint.job, columns, shape, -1

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        return output, self._ends(output)

    def headings(self) -> dict[str, Array]:
        return self._schedule.headings()

    def has_stopped(self) -> Mask:
        return self._schedule.has_stopped()

    def unwrap(self, angle: Scalar) -> Scalar:
        return unwrap(np.broadcast_to(angle, self._shape))

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        read = cache(lambda key: np.broadcast_to(quantities.read(key), self._shape))
        self._calls += 1
        if isinstance(function, Curve | Table | CardValue):
            return call(who, function, State(quantities, read), parts)
        found, count = np.full((parts, *self._shape), np.nan), self._shape[1]
        for row in range(self._shape[0]):
            state = State(quantities, partial(lambda row, key: read(key)[row], row))
            # A design that is left NaN gets an ordinary solve, which tells why.
            with suppress(ValueError, ArithmeticError):
                own = function if isinstance(who, str) else self._functions(row)[self._calls]
                for i, part in enumerate(call_on_samples(who, own, parts, state, count)):
                    found[i, row] = part
        return list(found)

    @cached_property
    def _functions(self) -> Any:
        """A load's function may hold its design's numbers, so each design is built for its own."""
        job, columns = self._job, self._columns
        return cache(lambda row: functions_of(loading_of(job.mechanism(design(columns, row)))))


class ArrayEngine(Engine):
    """Runs the passes chunk by chunk, with a column of numbers for each dimension."""

    def __init__(self, blueprint: Blueprint, states: Schedule | None = None) -> None:
        super().__init__(blueprint, states)
        if blueprint.walks:
            raise Untraceable("each state must be reached from those before it")
        self._strokes: dict[str, Stroke] = {}
        # Only loads may be untraceable: a group's own equations could mix designs.
        _ = Tracing(blueprint, self.schedule).passes(Loading(blueprint.loading.gravity)).forces

    def read(self, columns: Columns, count: int) -> Readings:
        return self._in_chunks(columns, count, None)

    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        return self._in_chunks(columns, count, at)

    def _ends(self, columns: Columns, count: int, output: Output) -> list[Array]:
        if output.name not in self._strokes:
            self._strokes[output.name] = Stroke(self.blueprint, output)
        found = self._strokes[output.name].found(partial(self._run, columns, count))
        return [x[:, None] for x in found]

    def _in_chunks(
        self, columns: Columns, count: int, scan: Mapping[str, Array] | None
    ) -> Readings:
        samples = len(next(iter((scan or self.schedule.positions).values())))
        lanes = max(1, _ARRAY_CHUNK // samples)
        parts = [
            self._chunk(
                {name: x[start : start + lanes] for name, x in columns.items()},
                (min(lanes, count - start), samples),
                scan,
            )
            for start in range(0, count, lanes)
        ]
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def _chunk(
        self, columns: Columns, shape: tuple[int, int], scan: Mapping[str, Array] | None
    ) -> Readings:
        schedule, (plan, loading, branches) = self.schedule, self.blueprint.filled(columns)
        poses, watches = placing(plan, branches, scan or schedule.positions)
        if scan is None:
            ends = partial(self._ends, columns, shape[0])
            medium = Arrays(self.blueprint, columns, shape, schedule, ends)
            passes = Passes(
                poses, schedule.drives, schedule.time, self._applied(loading), medium, {}
            )
            watches |= outcomes(passes, medium, self._metrics)
        weights = schedule.weights()
        return {
            key: KINDS[w.kind].whole(np.broadcast_to(w.value, shape), weights)
            for key, w in watches.items()
        }
