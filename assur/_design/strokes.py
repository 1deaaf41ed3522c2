"""The ends of an output's stroke in each design, for a card that is laid over it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from assur._assembly import margins
from assur._assembly.path import SPACING
from assur._chain.kinematics import Drive, move
from assur._chain.outputs import Output, output_of
from assur._design.blueprint import Blueprint
from assur._design.running import Inputs, Readings, Watcher, evenly
from assur._design.watching import Watch, placing
from assur._model.values import Array
from assur._plane import wrap
from assur._tracing.graph import BY_DESIGN, Node, Untraceable, unwrap
from assur._tracing.program import Rows
from assur._tracing.traced import Traced

# Runs a watcher on a batch of designs, which have these further inputs.
Read = Callable[[Watcher, dict[Node, Array], Rows], Readings]

_SCAN, _SIDES = SPACING * np.arange(362.0, dtype=float), (-1.0, 1.0)


class Stroke:
    """A scan of one turn finds each end to a degree, and Newton's method then finds it exactly.

    `ends` stand for the least and the greatest value in a trace.
    """

    def __init__(self, blueprint: Blueprint, asked: Output) -> None:
        plan, graph = blueprint.plan, blueprint.graph
        (driver, *others), output = plan.drivers, output_of(plan, asked.request, "its card")
        if others or plan.couplings or not plan.turns(driver) or output.unaimed or blueprint.walks:
            raise Untraceable(f'the stroke of "{output.name}" needs a survey')
        self.ends, self._turns = [graph.input(BY_DESIGN) for _ in _SIDES], output.turns
        self._angle, self._inputs = graph.input(BY_DESIGN), Inputs(graph)
        self._offset = self._inputs(_SCAN)

        def state(angle: Traced) -> tuple[Drive, dict[tuple[str, ...], Watch]]:
            poses, watches = placing(plan, blueprint.branches, {driver: angle})
            return output.state(move(poses, {driver: Drive(angle, 1.0)}, {})), watches

        found, watches = state(self._offset)
        value = found.position + 0 * self._offset
        value = value.through(unwrap) if output.turns else value
        watches |= {("summit", str(x)): Watch("summit", x * value) for x in _SIDES}
        watches |= {(kind,): Watch(kind, value) for kind in ("min", "max", "mean")}
        self._scan = Watcher(graph, watches)
        found, _ = state(Traced(graph, self._angle) + self._offset)
        step = found.velocity / found.acceleration
        self._newton = Watcher(
            graph, {("step",): Watch("max", step), ("end",): Watch("max", found.position)}
        )

    def found(self, read: Read) -> list[Array]:
        """Return the least and the greatest value; NaN where a survey must tell."""
        # With these weights, the mean is what the output gains in a turn.
        weights = (np.arange(362) == 360) - (np.arange(362) == 0) * 1.0
        scan = read(self._scan, {}, Rows(self._inputs.series, weights, 0))
        plain = np.abs(scan["mean",]) < 1e-9 * (scan["max",] - scan["min",])
        for key in (key for key in scan if key[0] == "margin"):
            plain &= scan[key] > margins.SINGULAR + margins.DEPTH * scan["bend", key[1]]
        here, ends = evenly(dict.fromkeys(self._inputs.series, np.zeros(1))), []
        for side, kind in zip(_SIDES, ("min", "max"), strict=True):
            angle = top = SPACING * scan["summit", str(side)]
            for _ in range(4):
                found = read(self._newton, {self._angle: angle}, here)
                angle = angle - found["step",]
            rough, end = scan[kind,], found["end",]
            sure = plain & (np.abs(found["step",]) < 1e-8) & (np.abs(angle - top) < SPACING)
            ends.append(np.where(sure, rough + wrap(end - rough) if self._turns else end, np.nan))
        return ends
