"""A sweep's mechanism, built once from stand-ins for its dimensions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cached_property, reduce
from typing import Any

import numpy as np
from attrs import evolve, frozen

from assur._assembly import margins
from assur._assembly.path import SPACING, Path, make_path
from assur._chain.functions import Function
from assur._chain.kinematics import Scene, at_rest, nearness, place
from assur._chain.loading import Loading, parts_of
from assur._chain.plan import Plan, Step
from assur._design.standins import Columns, StandIns
from assur._elementwise import is_traced
from assur._groups.general import Drawn
from assur._groups.protocol import Placement
from assur._mechanism import doubts
from assur._mechanism.door import loading_of, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.card import CardValue
from assur._model.loads import Spring
from assur._model.motion import Motion
from assur._model.table import Curve, Table
from assur._model.values import Array
from assur._plane import TURN, Mask, Pose, Scalar
from assur._tracing.graph import Untraceable
from assur._tracing.program import evaluate, filled
from assur._tracing.traced import number_term

Metrics = Mapping[str, tuple[Function, str]]

_LONGEST_SCAN = 100_000


@frozen(eq=False)
class Job:
    """What a sweep does with each design. `fixed` are the arguments that are no numbers."""

    build: Callable[..., Mechanism]
    motion: Motion | Mapping[str, Motion]
    metrics: Metrics
    fixed: Mapping[str, Any] = {}

    def mechanism(self, arguments: Mapping[str, Any]) -> Mechanism:
        own = {
            name: deepcopy(x) if isinstance(x, list | dict | set | np.ndarray) else x
            for name, x in self.fixed.items()
        }
        built = self.build(**own, **arguments)
        if not isinstance(built, Mechanism):
            raise TypeError(f"build must return a Mechanism, not {type(built).__name__}.")
        return built


def design(columns: Columns, row: int) -> dict[str, Any]:
    return {name: column[row].item() for name, column in columns.items()}


def functions_of(loading: Loading) -> list[Function]:
    """Return the loads' functions, in the order in which a solve calls them."""
    loads = [load for load, _ in loading.applied.values() if not isinstance(load, Spring)]
    return [part for load in loads for part, _ in parts_of(load) if callable(part)]


def _single(value: Scalar) -> Scalar:
    return value if is_traced(value) else np.ravel(value)[0]


class Blueprint(StandIns):
    """That `build` can be traced proves that it treats each design on its own."""

    def __init__(self, job: Job, columns: Columns) -> None:
        super().__init__(columns)
        self.job, self._columns = job, columns
        with values.many_designs() as conditions:
            mechanism = job.mechanism(self.arguments)
            self._built = self.graph.size
            self.plan, self.loading = plan_of(mechanism), loading_of(mechanism)
            self.schedule = make_schedule(self.plan, job.motion)
            self.branches = self._branches()
        self.graph.raise_refusal()
        self._doubts = [number_term(x) for x in self.graph.doubts]
        self._conditions = conditions
        self._vetting = [reduce(np.logical_and, conditions, True), margins.tolerance(self.plan)]
        first = {node: x[0] for node, x in self.inputs(columns).items()}
        doubts.doubt_units(
            self.plan.units, *filled(doubts.magnitudes(self.plan, self.loading), first, [])
        )
        self.fastest = float(
            np.nanmax(evaluate([number_term(self.plan.fastest)], self.inputs(columns))[0])
        )
        self.has_drawing = any(step.has_drawing for step in self.plan.steps)

    @cached_property
    def walks(self) -> bool:
        """Whether each state must be reached from the drawing, by way of those before it."""
        starts = (self._start(step.drawn_at).values() for step in self.plan.steps)
        varies = len(self.plan.drivers) > 1 and any(is_traced(x) for each in starts for x in each)
        return varies or any(step.group.iterates for step in self.plan.steps)

    @cached_property
    def origin(self) -> Mapping[str, Scalar]:
        """The drivers' positions in the drawing, of which a walk can have only one."""
        starts = [self._start(step.drawn_at) for step in self.plan.steps if step.has_drawing]
        if len({tuple(number_term(x[name]) for name in self.plan.drivers) for x in starts}) > 1:
            raise Untraceable("its groups are drawn at different positions")
        return starts[0] if starts else self._start(None)

    def farthest_drawing(self) -> float:
        """Return the longest way of any design from its drawing to the first sample (rad)."""
        first, unit = self._start(None), self.outline.unit
        return max(
            float(np.abs(self._ends(x) - first[k]).max() / unit(k)) for k, x in self.origin.items()
        )

    def drawn(
        self, scene: Scene[Pose], step: Step, at: Mapping[str, Scalar], branch: Scalar
    ) -> Placement:
        """Add a group to a scene of one state, as it is put together there."""
        if step.group.iterates and not (isinstance(step.group, Drawn) and self._is_origin(at)):
            raise Untraceable(f"{step.group} is solved by iteration")
        found = place(scene, step, at, branch)
        poses = [pose._mapped(_single) for pose in found.poses]
        scene.add(step, poses)
        return Placement(poses, _single(found.margin))

    def _is_origin(self, at: Mapping[str, Scalar]) -> bool:
        return all(number_term(at[name]) == number_term(x) for name, x in self.origin.items())

    def _ends(self, value: Scalar) -> Array:
        """Return the least and the greatest that a value is in any design."""
        found = np.ravel(evaluate([number_term(value)], self.inputs(self._columns))[0])
        found = found[np.isfinite(found)]
        return np.array([found.min(), found.max()]) if found.size else np.zeros(2)

    def vet(self, columns: Columns, count: int) -> tuple[Mask, Mask, Array]:
        """Return which designs are valid, which Python might treat otherwise, and their zeros."""
        quotients = self.graph.quotients(self._built)
        terms = [*map(number_term, self._vetting), *self.nodes.values(), *quotients]
        valid, zero, *risky = evaluate(terms, self.inputs(columns))
        odd = ~np.isfinite(sum(risky, np.zeros(count)))
        for doubt in evaluate(self._doubts, self.inputs(columns)):
            odd = odd | (doubt != 0)
        return np.broadcast_to(valid != 0, count), odd, np.broadcast_to(zero, count)

    def first_faults(self, columns: Columns) -> np.ndarray:
        """Return for each of some invalid designs the first condition that it fails."""
        held = evaluate([number_term(x) for x in self._conditions], self.inputs(columns))
        return np.asarray(np.argmin(np.broadcast_arrays(*held), axis=0))

    def filled(self, columns: Columns) -> tuple[Plan, Loading, list[Scalar]]:
        """Return the plan, loading and branches with a column of numbers for each stand-in."""
        opaque = [
            x for x in functions_of(self.loading) if not isinstance(x, Curve | Table | CardValue)
        ]
        inputs = {node: x[:, None] for node, x in self.inputs(columns).items()}
        return filled((self.plan, self.loading, self.branches), inputs, opaque)

    def scan(self, finer: int) -> dict[str, Array]:
        """Return the drivers' positions on an even scan of the motion."""
        return self._scan(self._path.low, self._path.high, finer)

    @cached_property
    def approach(self) -> dict[str, Array] | None:
        """A scan of the way from the drawing through the motion, unless the motion holds it."""
        repeats = self._path.turns and not self.plan.couplings
        if not self.has_drawing or (self.schedule.spans and repeats):
            return None
        marks = [self._path.low, self._path.high]
        if driver := self._path.driver:
            drawings = (self._start(x.drawn_at)[driver] for x in self.plan.steps if x.has_drawing)
            marks += [x / self.outline.unit(driver) for at in drawings for x in self._ends(at)]
        else:
            marks += self._path.drawings()
        return self._scan(min(marks), min(max(marks), min(marks) + TURN if repeats else np.inf))

    @property
    def is_fine(self) -> bool:
        """Whether the motion is a cycle whose samples are as close as a scan's."""
        steps = [abs(span) / len(self.schedule) for span in self.schedule.spans.values()]
        return bool(steps) and max(steps) * self.fastest <= SPACING * (1 + 1e-9)

    def longest_step(self) -> float:
        return float(np.abs(np.diff(self._path.samples)).max(initial=0)) * self.fastest

    def _scan(self, low: float, high: float, finer: int = 1) -> dict[str, Array]:
        most = np.inf if self._path.turns else max(_LONGEST_SCAN, len(self.schedule))
        steps = int(np.clip(np.ceil((high - low) * self.fastest / SPACING - 1e-6), 8, most))
        return self._path.positions(np.linspace(low, high, steps * finer + 1))

    @cached_property
    def _path(self) -> Path:
        return make_path(
            evolve(self.outline, steps=[]) if self.walks else self.outline, self.schedule
        )

    @cached_property
    def outline(self) -> Plan:
        """The plan with one size for all designs, at which a linear driver's stroke is a turn."""
        starts = [self._start(step.group.drawn_at) for step in self.plan.steps]
        strokes = [
            np.ptp(
                [x.min(), x.max(), *(end for start in starts for end in self._ends(start[name]))]
            )
            for name, x in self.schedule.positions.items()
            if not self.plan.turns(name)
        ]
        size = max(strokes, default=0.0) / TURN or 1.0
        return evolve(self.plan, size=size, fastest=self.fastest)

    def _start(self, drawn_at: Any) -> Mapping[str, Scalar]:
        if drawn_at is None:
            return {name: position[0] for name, position in self.schedule.positions.items()}
        return (
            drawn_at
            if isinstance(drawn_at, Mapping)
            else dict.fromkeys(self.plan.drivers, drawn_at)
        )

    def _branches(self) -> list[Scalar]:
        """Return each group's branch, which holds for the designs whose margins stay clear."""
        found: list[Scalar] = []
        scenes: dict[object, Scene[Pose]] = {}
        for step in self.plan.steps:
            group = step.group
            if group.iterates or group.near is None:
                found.append(1.0 if group.iterates or group.branch is None else group.branch)
                continue
            at = self._start(group.drawn_at)
            scene = scenes.setdefault(tuple(map(number_term, at.values())), at_rest(self.plan))
            for earlier, branch in zip(self.plan.steps, found, strict=False):
                if earlier.links[0] not in scene.links:
                    self.drawn(scene, earlier, at, branch)
            lead, regular = (
                nearness(scene, step, at),
                place(scene, step, at).margin > margins.SINGULAR,
            )
            tied = np.logical_and(regular, np.abs(lead) < margins.tolerance(self.plan))
            values.require(np.logical_not(tied), f"{group}: near is between the assemblies.")
            found.append(np.sign(lead))
        return found
