"""The medium of a sweep that records."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from assur._chain.functions import Function, Quantities
from assur._chain.kinematics import Drive
from assur._chain.loading import Loading
from assur._chain.outputs import Output
from assur._chain.passes import Passes
from assur._chain.schedule import Schedule
from assur._design.blueprint import Blueprint
from assur._design.running import Inputs
from assur._design.strokes import Stroke
from assur._design.walking import Walk, Walker
from assur._design.watching import Designs, placing
from assur._model.values import Array
from assur._plane import Mask, Scalar
from assur._solver.recorded import call_on_traces
from assur._tracing import graph
from assur._tracing.program import Rows
from assur._tracing.traced import Traced


class Tracing(Designs):
    """A function that can be traced is one of each state on its own.

    Attributes:
        strokes: those whose ends the trace takes as further dimensions.
        reports: as the graph's.
    """

    def __init__(self, blueprint: Blueprint, schedule: Schedule) -> None:
        super().__init__(blueprint.plan, schedule.continuous)
        self._blueprint, self._schedule, self._input = blueprint, schedule, Inputs(blueprint.graph)
        self.strokes: list[Stroke] = []
        self.reports: list[tuple[Any, Callable[[Any], None]]] = []
        blueprint.graph.doubts, blueprint.graph.reports = self.doubts, self.reports
        self._walk = walk = Walk(blueprint) if blueprint.walks else None
        states = walk.schedule if walk else schedule
        self._zeros = self._input(np.zeros(len(states)))
        self.time = None if states.time is None else self._input(states.time)
        self.drives = {name: self._drive(name, x) for name, x in states.drives.items()}
        at = {name: drive.position for name, drive in self.drives.items()}
        if walk:
            self.own = self._of_samples(np.ones(len(schedule))) > 0
            self.poses, self.margins = Walker(blueprint, *map(self._input, walk.ratios)).placing(at)
        else:
            self.poses, self.margins = placing(blueprint.plan, blueprint.branches, at)

    def passes(self, loading: Loading) -> Passes:
        return Passes(self.poses, self.drives, self.time, loading, self, {})

    def rows(self, seam: bool) -> Rows:
        """To scan a cycle's `seam`, its first two samples come again without weight."""
        weights = self._schedule.weights()
        if self._walk:
            return Rows(self._input.series, self._walk.widened(weights), int(self._walk.own[0]))
        inputs = {node: np.append(x, x[: 2 * seam]) for node, x in self._input.series.items()}
        return Rows(inputs, np.append(weights, [0.0] * (2 * seam)), len(weights))

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        self.strokes.append(stroke := Stroke(self._blueprint, output))
        return output, [Traced(self._blueprint.graph, x) for x in stroke.ends]

    def headings(self) -> dict[str, Scalar]:
        return {name: self._of_samples(x) for name, x in self._schedule.headings().items()}

    def has_stopped(self) -> Mask:
        rows = self._schedule.has_stopped()
        return self._of_samples(1.0 * rows) > 0 if rows.any() else False

    def unwrap(self, angle: Scalar) -> Scalar:
        return (angle if isinstance(angle, Traced) else angle + self._zeros).through(graph.unwrap)

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        return call_on_traces(who, function, parts, quantities, quantities.read, self._zeros)

    def _of_samples(self, series: Array) -> Traced:
        return self._input(self._walk.widened(series) if self._walk else series)

    def _drive(self, name: str, drive: Drive) -> Drive:
        position = self._input(drive.position)
        if self._walk and self._walk.lead.any():
            back = self._blueprint.origin[name] - drive.position[0]
            position = position + self._input(self._walk.lead) * back
        rates = (self._input(x) if np.any(x) else 0.0 for x in (drive.velocity, drive.acceleration))
        return Drive(position, *rates)
