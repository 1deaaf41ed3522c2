"""Exact derivatives of the metrics at each sample, by differentiating the traced passes.

An ordinary solve tells the trace all that needs a survey: branches, guesses and whole turns. So
the trace only has to hold near that solve.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial, reduce
from operator import attrgetter
from typing import Any

import numpy as np

from assur._chain.functions import Function, Quantities
from assur._chain.kinematics import Drive, Scene, at_rest, move, place
from assur._chain.outputs import Output, ripple_of
from assur._chain.passes import Passes
from assur._chain.sections import Key
from assur._design.blueprint import Job
from assur._design.standins import StandIns
from assur._elementwise import Cell, constant, through
from assur._mechanism.door import loading_of, plan_of
from assur._model import values
from assur._model.values import Array
from assur._plane import Pose, Scalar, Vector, nearest_turn
from assur._solver.recorded import call_on_traces
from assur._solver.solve import Solution
from assur._tracing.graph import BY_BOTH, BY_SAMPLE, Node, Term, Untraceable, needed
from assur._tracing.loops import Replay
from assur._tracing.program import evaluate
from assur._tracing.rewriting import derivatives
from assur._tracing.traced import Traced, number_term

Reader = Callable[[Solution], Any]
_VECTORS = "position", "direction"
_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal)


class Tangent(StandIns):
    """The medium, and the record. All dimensions' derivatives are rows of the same arrays."""

    def __init__(self, job: Job, design: Mapping[str, float], solution: Solution) -> None:
        super().__init__({name: np.array([x]) for name, x in design.items()})
        with values.many_designs() as conditions:
            mechanism = job.mechanism(self.arguments)
        self.graph.raise_refusal()
        self._doubts = [number_term(x) for x in self.graph.doubts]
        self._valid = number_term(reduce(np.logical_and, conditions, True))
        self._plan, self._solution, self._told = plan_of(mechanism), solution, dict[Node, Reader]()
        self._zeros = self._tell(lambda _: 0.0)
        drives = {
            name: Drive(*(self._drive(name, x) for x in ("position", "velocity", "acceleration")))
            for name in self._plan.drivers
        }
        time = None if solution.schedule.time is None else self._tell(attrgetter("schedule.time"))
        poses = self._placed({name: x.position for name, x in drives.items()}, lambda x: x)
        passes = Passes(poses, drives, time, loading_of(mechanism), self, {})
        self._metrics = [
            number_term(passes.evaluate(f'Metric "{name}"', function))
            for name, (function, _) in job.metrics.items()
        ]
        self._rates = {node: self.graph.input(BY_BOTH) for node in self.nodes.values()}
        self._replay = self._with_derivatives(self._metrics)

    def holds_around(self, design: Mapping[str, float], steps: Array) -> bool:
        """Tell whether `build` would make the same structure beside a design, and may go there."""
        around = np.array([*design.values()]) + np.vstack([np.diag(steps), -np.diag(steps)])
        inputs = self.inputs(dict(zip(design, around.T, strict=True)))
        valid, *doubts = evaluate([self._valid, *self._doubts], inputs)
        either_way = np.broadcast_to(valid, len(around)).reshape(2, -1).any(axis=0)
        return bool(either_way.all()) and not any(map(np.any, doubts))

    def read(self, design: Mapping[str, float], solution: Solution) -> list[tuple[Array, Array]]:
        """Return each metric by sample, and its derivatives by dimension and sample."""
        return self._run(self._replay, design, solution)

    def shifts(self, design: Mapping[str, float], solution: Solution) -> Array:
        """Return how fast a step between a sample and the next moves on, in samples; else 0."""
        found = self._run(self._switches, design, solution)
        shifts = np.zeros((len(design), len(solution.schedule)))
        for (side, _), (value, slopes) in zip(found[::2], found[1::2], strict=True):
            rows = np.flatnonzero((side != np.roll(side, -1)) & ~shifts.any(axis=0))
            later = (rows + 1) % len(side)
            pace = (slopes[:, rows] + slopes[:, later]) / 2 / (value[rows] - value[later])
            shifts[:, rows] = np.where(np.isfinite(pace), pace, 0.0)
        return shifts

    def follow(self, link: str, direction: Vector) -> Scalar:
        return nearest_turn(np.angle(direction), self._tell(lambda x: x.kinematics.angle(link)))

    def wound(self, angle: Scalar) -> Scalar:
        return angle + through(lambda x: self._solution.wound(x) - x, constant(angle + self._zeros))

    def settled(self, key: Key, value: Scalar) -> Scalar:
        return value

    def headings(self) -> dict[str, Scalar]:
        return {
            name: self._tell(partial(lambda k, x: x.schedule.headings()[k], name))
            for name in self._plan.drivers
        }

    def direction(self, output: Output, slope: Scalar, bend: Scalar) -> Scalar:
        """It is the solve's. Where the output turns back is still watched, as a moving step."""
        told = self._tell(lambda x: x.gauge(output.request, False).direction)
        return told if ripple_of(self._plan) else np.where(slope == 0, told, np.sign(slope))

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        """An output rests at the ends of its stroke, so it does not matter that those move on."""
        if output.unaimed:
            raise Untraceable(f'the direction of "{output.name}" needs a survey')
        return output, [self._end(output, side) for side in (0, 1)]

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        return call_on_traces(who, function, parts, quantities, quantities.read, self._zeros)

    def _end(self, output: Output, side: int) -> Scalar:
        def there(solution: Solution) -> Solution:
            if (found := solution.at_end(output.request, side)) is None:
                raise Untraceable(f'the stroke of "{output.name}" ends at a limit')
            return found

        at = {
            name: self._tell(partial(lambda k, x: there(x).schedule.positions[k], name))
            for name in self._plan.drivers
        }
        scene = move(self._placed(at, there), {k: Drive(x) for k, x in at.items()}, {})
        value = output.state(scene).position
        if not output.turns:
            return value
        return nearest_turn(value, self._tell(lambda x: output.value(there(x).kinematics)))

    def _placed(self, at: Mapping[str, Scalar], which: Reader) -> Scene[Pose]:
        """Place the groups in the assembly of a solution, or of one that is made from it."""

        def pose(link: str) -> Pose:
            def told(part: str) -> Traced:
                return self._tell(lambda x: attrgetter(part)(which(x).poses.links[link]))

            x, y, cos, sin = (told(f"{a}.{b}") for a in _VECTORS for b in ("real", "imag"))
            counted = which(self._solution).poses.links[link].angle is not None
            return Pose(x + 1j * y, cos + 1j * sin, angle=told("angle") if counted else None)

        scene = at_rest(self._plan)
        for step in self._plan.steps:
            branch = self._tell(partial(lambda i, x: which(x).branch(i), step.index))
            guess = [*map(pose, step.links)] if step.group.iterates else None
            rough = {x: pose(x).angle for x in step.links if x in self._plan.followed}
            scene.add(step, place(scene, step, at, branch, guess, rough).poses)
        return scene

    def _tell(self, read: Reader) -> Traced:
        self._told[node := self.graph.input(BY_SAMPLE)] = read
        return Traced(self.graph, node)

    def _drive(self, name: str, part: str) -> Scalar:
        def read(solution: Solution) -> Array:
            return getattr(solution.schedule.drives[name], part)  # type: ignore[no-any-return]

        return self._tell(read) if part == "position" or np.any(read(self._solution)) else 0.0

    @cached_property
    def _switches(self) -> Replay:
        """For each step that a load or friction may have: its side, and the value that decides."""
        terms: list[Term] = []
        for node in (x for x in needed(self._metrics) if x.varies == BY_BOTH):
            function, located = node.function, node in self.graph.located
            if function is np.sign or (located and isinstance(function, Cell)):
                terms += [node, node.arguments[0]]
            elif located and function in _COMPARISONS:
                terms += [node, self.graph.apply(np.subtract, *node.arguments)]
        return self._with_derivatives(terms)

    def _with_derivatives(self, terms: list[Term]) -> Replay:
        found = derivatives(self.graph, terms, self._rates, exactly=True)
        return Replay([*terms, *found])

    @np.errstate(all="ignore")
    def _run(
        self, replay: Replay, design: Mapping[str, float], solution: Solution
    ) -> list[tuple[Array, Array]]:
        self._solution, count = solution, len(solution.schedule)
        inputs: dict[Node, Any] = {self.nodes[name]: np.float64(x) for name, x in design.items()}
        inputs.update(zip(self._rates.values(), np.eye(len(design))[..., None], strict=True))
        inputs |= {node: np.zeros(1) + read(solution) for node, read in self._told.items()}
        found = replay(inputs)
        return [
            (value + np.zeros(count), slopes + np.zeros((len(design), count)))
            for value, slopes in zip(found, found[len(found) // 2 :], strict=False)
        ]
