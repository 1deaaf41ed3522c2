"""The ways to run the passes over a batch of designs: traced, or on arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Any, NoReturn

import numpy as np
from attrs import evolve

from assur._chain.functions import Function, Quantities, State, call, call_on_samples
from assur._chain.kinematics import Drive
from assur._chain.loading import Loading
from assur._chain.outputs import Output
from assur._chain.passes import Passes
from assur._chain.schedule import Schedule, between_samples
from assur._design.blueprint import Blueprint, Columns, Job, design, functions_of
from assur._design.strokes import stroke_ends
from assur._design.watching import Designs, outcomes, placing
from assur._mechanism.door import loading_of
from assur._model.card import CardValue
from assur._model.table import Curve, Table
from assur._model.values import Array
from assur._plane import Scalar, unwrap
from assur._solver.recorded import call_on_traces
from assur._tracing import graph
from assur._tracing.compiled import Kernel
from assur._tracing.program import Program, Rows
from assur._tracing.reductions import KINDS
from assur._tracing.traced import Traced, number_term

Readings = dict[tuple[str, ...], Array]

_ARRAY_CHUNK = 40_000


class Engine(ABC):
    """Reads the watched values of many designs, on the motion or for friction alone on `states`.

    Attributes:
        scans_samples: whether the samples are themselves a scan of the whole path.
        between: an engine for the states between coarse samples, where friction may jam.
    """

    name = "numpy"
    scans_samples = False

    def __init__(self, blueprint: Blueprint, states: Schedule | None = None) -> None:
        self.blueprint, self._unloaded = blueprint, states is not None
        self.schedule = blueprint.schedule if states is None else states
        self._metrics = {} if self._unloaded else blueprint.job.metrics
        self.between: Engine | None = None
        if blueprint.loading.friction and not self._unloaded:
            rows, drives = between_samples(
                evolve(blueprint.plan, size=np.inf, fastest=blueprint.fastest), self.schedule
            )
            self.between = type(self)(blueprint, Schedule(drives)) if len(rows) > 1 else None

    @abstractmethod
    def read(self, columns: Columns, count: int) -> Readings:
        """Return all readings over the samples."""

    @abstractmethod
    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        """Return the margins' readings over these driver positions."""

    def _applied(self, loading: Loading) -> Loading:
        return evolve(loading, applied={}) if self._unloaded else loading


class Tracing(Designs):
    """The medium that records. A function that can be traced is one of each state on its own."""

    def __init__(self, blueprint: Blueprint, schedule: Schedule) -> None:
        super().__init__(schedule.continuous)
        self._graph, self.samples = blueprint.graph, dict[graph.Node, Array]()
        self._graph.doubts = self.doubts
        self._schedule, self._zeros = schedule, self._input(np.zeros(len(schedule)))
        self.time = None if schedule.time is None else self._input(schedule.time)
        self.drives = {
            name: Drive(
                self._input(drive.position),
                *(
                    self._input(x) if np.any(x) else 0.0
                    for x in (drive.velocity, drive.acceleration)
                ),
            )
            for name, drive in schedule.drives.items()
        }
        at = {name: drive.position for name, drive in self.drives.items()}
        self.poses, self.margins = placing(blueprint.plan, blueprint.branches, at)

    def passes(self, loading: Loading) -> Passes:
        return Passes(self.poses, self.drives, self.time, loading, self, {})

    def stroke(self, output: Output, ends: bool) -> NoReturn:
        raise graph.Untraceable(f'a card needs the whole stroke of "{output.name}"')

    def headings(self) -> dict[str, Scalar]:
        return {name: self._input(x) for name, x in self._schedule.headings().items()}

    def unwrap(self, angle: Scalar) -> Scalar:
        return (angle + self._zeros if not isinstance(angle, Traced) else angle).through(
            graph.unwrap
        )

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        return call_on_traces(who, function, parts, quantities, quantities.read, self._zeros)

    def _input(self, series: Array) -> Any:
        node = self._graph.input(graph.BY_SAMPLE)
        self.samples[node] = series
        return Traced(self._graph, node)


class TracedEngine(Engine):
    """Runs the passes once with traced values, then replays the record."""

    def __init__(self, blueprint: Blueprint, states: Schedule | None = None) -> None:
        super().__init__(blueprint, states)
        self._medium = medium = Tracing(blueprint, self.schedule)
        passes = medium.passes(self._applied(blueprint.loading))
        watches = medium.margins, medium.margins | outcomes(passes, medium, self._metrics)
        self._keys = [list(each) for each in watches]
        self._programs = [
            Program([(w.kind, number_term(w.value)) for w in each.values()]) for each in watches
        ]
        self._kernels, self._threads = list[Kernel](), 1
        self.scans_samples = states is None and blueprint.is_fine

    def compile(self, threads: int) -> None:
        if isinstance(self.between, TracedEngine):
            self.between.compile(threads)
        self._kernels = [Kernel(program) for program in self._programs]
        self.name, self._threads = "compiled", threads

    def read(self, columns: Columns, count: int) -> Readings:
        # A cycle's first two samples come again without weight, so that its seam is scanned too.
        again = 2 if self.scans_samples else 0
        inputs = {node: np.append(x, x[:again]) for node, x in self._medium.samples.items()}
        rows = Rows(inputs, np.append(self.schedule.weights(), [0.0] * again), len(self.schedule))
        return self._run(1, columns, count, rows)

    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        inputs = {self._medium.drives[name].position.term: x for name, x in at.items()}
        return self._run(0, columns, count, Rows(inputs, np.zeros(len(next(iter(at.values())))), 0))

    def _run(self, which: int, columns: Columns, count: int, rows: Rows) -> Readings:
        program = self._programs[which]
        if not program.outputs:
            return {}
        tables = program.tables(self.blueprint.inputs(columns), count, rows)
        if self._kernels:
            found = self._kernels[which].run(*tables, rows, self._threads)
        else:
            found = program.run(*tables, rows)
        return dict(zip(self._keys[which], found, strict=True))


class Arrays(Designs):
    """The medium of (design, sample) arrays. A user's function sees one design at a time."""

    def __init__(
        self,
        job: Job,
        columns: Columns,
        shape: tuple[int, int],
        schedule: Schedule,
        ends: Callable[[Output], list[Array]],
    ) -> None:
        super().__init__(schedule.continuous)
        self._schedule, self._ends = schedule, ends
        self._job, self._columns, self._shape, self._calls = job, columns, shape, -1

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        return output, self._ends(output)

    def headings(self) -> dict[str, Array]:
        return self._schedule.headings()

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
        # Only loads and friction may be untraceable: a group's own equations could mix designs.
        _ = Tracing(blueprint, self.schedule).passes(Loading(blueprint.loading.gravity)).forces

    def read(self, columns: Columns, count: int) -> Readings:
        return self._run(columns, count, None)

    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        return self._run(columns, count, at)

    def _run(self, columns: Columns, count: int, scan: Mapping[str, Array] | None) -> Readings:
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
            ends = partial(stroke_ends, plan, branches, count=shape[0])
            medium = Arrays(self.blueprint.job, columns, shape, schedule, ends)
            passes = Passes(
                poses, schedule.drives, schedule.time, self._applied(loading), medium, {}
            )
            watches |= outcomes(passes, medium, self._metrics)
        weights = schedule.weights()
        return {
            key: KINDS[w.kind].whole(np.broadcast_to(w.value, shape), weights)
            for key, w in watches.items()
        }
