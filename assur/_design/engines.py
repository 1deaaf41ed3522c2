"""The ways to run the passes over a batch of designs: traced, or on arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property, reduce
from typing import Any

import numpy as np
from attrs import evolve, frozen

from assur._assembly import margins
from assur._assembly.path import Path, make_path
from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule, between_samples, make_schedule
from assur._design import passes
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.loads import Friction
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN, Mask
from assur._solver import evaluation
from assur._tracing.compiled import Kernel
from assur._tracing.graph import BY_DESIGN, BY_SAMPLE, Graph, Node, unwrap
from assur._tracing.program import Program, Rows, evaluate, follow
from assur._tracing.reductions import KINDS
from assur._tracing.traced import Traced, number_term

Columns = Mapping[str, Array]
Readings = dict[tuple[str, ...], Array]

_ARRAY_CHUNK = 40_000


@frozen(eq=False)
class Job:
    """What a sweep does with each design."""

    build: Callable[..., Mechanism]
    motion: Motion | Mapping[str, Motion]
    metrics: passes.Metrics

    def mechanism(self, arguments: Mapping[str, Any]) -> Mechanism:
        built = self.build(**arguments)
        if not isinstance(built, Mechanism):
            raise TypeError(f"sweep: build must return a Mechanism, not {type(built).__name__}.")
        return built

    def friction_between(self, mechanism: Mechanism, schedule: Schedule) -> Job | None:
        """Return the job of friction alone in the states between the samples, if there are any."""
        if not mechanism._loading.friction:
            return None
        places, drives = between_samples(mechanism._plan, schedule)

        def build(**arguments: Any) -> Mechanism:
            whole = self.mechanism(arguments)
            return evolve(whole, loads=[x for x in whole.loads if isinstance(x, Friction)])

        motion = {name: Motion.at(drive.position, drive.velocity) for name, drive in drives.items()}
        return Job(build, motion, {}) if len(places) > 1 else None


class Engine(ABC):
    """Reads the watched values of many designs.

    Attributes:
        scans_samples: whether the samples are themselves a scan of the whole path.
        between: an engine for the states between coarse samples, where friction may jam.
    """

    name = "numpy"
    plan: Plan
    schedule: Schedule
    scans_samples = False
    between: Engine | None = None

    @abstractmethod
    def read(self, columns: Columns, count: int) -> tuple[Mask, Array, Readings]:
        """Return which designs are valid, the margin that is zero for each, and all readings."""

    @abstractmethod
    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        """Return the margins' readings over these driver positions."""

    def scan_positions(self, finer: int) -> dict[str, Array]:
        """Return the drivers' positions on an even scan of the motion's path."""
        path = self._path
        return path.positions(np.linspace(path.low, path.high, max(path.steps(), 8) * finer + 1))

    def longest_step(self) -> float:
        return float(np.abs(np.diff(self._path.samples)).max(initial=0))

    @cached_property
    def _path(self) -> Path:
        strokes = [
            np.ptp(x) for name, x in self.schedule.positions.items() if not self.plan.turns(name)
        ]
        # The designs differ in size, so a linear driver's stroke is scanned as a turn is.
        size = max(strokes, default=0.0) / TURN or 1.0
        return make_path(evolve(self.plan, size=size), self.schedule)


class TracedEngine(Engine):
    """Builds and solves once with traced values, then replays the record."""

    def __init__(self, job: Job, names: list[str]) -> None:
        self._graph = graph = Graph()
        self._designs = {name: graph.input(BY_DESIGN) for name in names}
        self._samples: dict[Node, Array] = {}
        with values.many_designs() as conditions:
            mechanism = job.mechanism({name: Traced(graph, x) for name, x in self._designs.items()})
            self.plan = plan = mechanism._plan
            self.schedule = schedule = make_schedule(plan, job.motion)
            chosen = passes.branches(plan, schedule)
            drives = {
                name: Drive(
                    self._input(d.position), self._rate(d.velocity), self._rate(d.acceleration)
                )
                for name, d in schedule.drives.items()
            }
            self._positions = {name: drive.position.term for name, drive in drives.items()}
            poses, placing = passes.positions(
                plan, chosen, {k: d.position for k, d in drives.items()}
            )
            time = None if schedule.time is None else self._input(schedule.time)
            medium = passes.Medium(self._present, self._accept, self._follow, schedule.continuous)
            watches = placing | passes.forces(mechanism, poses, drives, time, job.metrics, medium)
        self._fixed = [
            number_term(x)
            for x in (reduce(np.logical_and, conditions, True), margins.tolerance(plan))
        ]
        self._keys = list(placing), list(watches)
        self._programs = [
            Program([(w.kind, number_term(w.value)) for w in each.values()])
            for each in (placing, watches)
        ]
        self._kernels: list[Kernel] = []
        self._threads = 1
        steps = [abs(span) / len(schedule) for span in schedule.spans.values()]
        self.scans_samples = bool(steps) and max(steps) <= TURN / 360 * (1 + 1e-9)
        if filling := job.friction_between(mechanism, schedule):
            self.between = TracedEngine(filling, names)

    def compile(self, threads: int) -> None:
        if isinstance(self.between, TracedEngine):
            self.between.compile(threads)
        self._kernels = [Kernel(program) for program in self._programs]
        self.name, self._threads = "compiled", threads

    def read(self, columns: Columns, count: int) -> tuple[Mask, Array, Readings]:
        # A cycle's first two samples come again without weight, so that its seam is scanned too.
        again = 2 if self.scans_samples else 0
        inputs = {node: np.append(x, x[:again]) for node, x in self._samples.items()}
        rows = Rows(inputs, np.append(self.schedule.weights(), [0.0] * again), len(self.schedule))
        valid, zero = (
            np.broadcast_to(x, count) for x in evaluate(self._fixed, self._inputs(columns))
        )
        return valid != 0, zero, self._run(1, columns, count, rows)

    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        inputs = {self._positions[name]: x for name, x in at.items()}
        return self._run(0, columns, count, Rows(inputs, np.zeros(len(next(iter(at.values())))), 0))

    def _run(self, which: int, columns: Columns, count: int, rows: Rows) -> Readings:
        program = self._programs[which]
        if not program.outputs:
            return {}
        tables = program.tables(self._inputs(columns), count, rows)
        if self._kernels:
            found = self._kernels[which].run(*tables, rows, self._threads)
        else:
            found = program.run(*tables, rows)
        return dict(zip(self._keys[which], found, strict=True))

    def _inputs(self, columns: Columns) -> dict[Node, Array]:
        return {node: columns[name] for name, node in self._designs.items()}

    def _input(self, series: Array) -> Any:
        node = self._graph.input(BY_SAMPLE)
        self._samples[node] = series
        return Traced(self._graph, node)

    def _rate(self, series: Array) -> Any:
        return self._input(series) if series.any() else 0.0

    def _present(self, value: Any) -> Any:
        return value if isinstance(value, Traced) else np.float64(value)

    def _accept(self, _: object, value: Any) -> Any:
        term = number_term(value)
        return Traced(self._graph, term) if isinstance(term, Node) else term

    def _follow(self, angle: Any) -> Any:
        return angle.through(unwrap) if isinstance(angle, Traced) else follow(np.array([angle]))[0]


class ArrayEngine(Engine):
    """Builds and solves chunk by chunk, with a column of numbers for each dimension."""

    def __init__(self, job: Job, columns: Columns) -> None:
        self._job = job
        with values.many_designs():
            mechanism = job.mechanism({name: x[:2, None] for name, x in columns.items()})
        self.plan = mechanism._plan
        self.schedule = make_schedule(self.plan, job.motion)
        if filling := job.friction_between(mechanism, self.schedule):
            self.between = ArrayEngine(filling, columns)

    def read(self, columns: Columns, count: int) -> tuple[Mask, Array, Readings]:
        found = self._run(columns, count, None)
        return found.pop(("valid",)) != 0, found.pop(("zero",)), found

    def scan(self, columns: Columns, count: int, at: Mapping[str, Array]) -> Readings:
        return self._run(columns, count, at)

    def _run(self, columns: Columns, count: int, scan: Mapping[str, Array] | None) -> Readings:
        at = scan or self.schedule.positions
        samples = len(next(iter(at.values())))
        lanes = max(1, _ARRAY_CHUNK // samples)
        parts = [
            self._chunk(
                {name: x[start : start + lanes, None] for name, x in columns.items()},
                (min(lanes, count - start), samples),
                scan,
            )
            for start in range(0, count, lanes)
        ]
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def _chunk(
        self, columns: Columns, shape: tuple[int, int], scan: Mapping[str, Array] | None
    ) -> Readings:
        schedule = self.schedule
        with values.many_designs() as conditions:
            mechanism = self._job.mechanism(columns)
            plan = mechanism._plan
            chosen = passes.branches(plan, schedule)
        poses, watches = passes.positions(plan, chosen, scan or schedule.positions)
        if scan is None:
            medium = passes.Medium(
                lambda value: np.broadcast_to(value, shape),
                lambda who, value: evaluation.series(who, value, shape),
                lambda angle: follow(np.broadcast_to(angle, shape)),
                schedule.continuous,
            )
            watches |= passes.forces(
                mechanism, poses, schedule.drives, schedule.time, self._job.metrics, medium
            )
            watches["valid",] = passes.Watch("min", reduce(np.logical_and, conditions, True))
            watches["zero",] = passes.Watch("max", margins.tolerance(plan))
        weights = schedule.weights()
        return {
            key: KINDS[w.kind].whole(np.broadcast_to(w.value, shape), weights)
            for key, w in watches.items()
        }
