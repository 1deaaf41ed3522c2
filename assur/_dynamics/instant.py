"""The passes at one traced instant: the medium of a simulation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

from assur._chain.functions import Function, Quantities
from assur._chain.kinematics import Drive, Scene, at_rest, place
from assur._chain.outputs import Output, ripple_of
from assur._chain.passes import Passes
from assur._chain.plan import Plan, Step
from assur._chain.sections import Key, Kinematics
from assur._dynamics.foreign import ForeignGroup, foreign_function
from assur._dynamics.machine import Machine
from assur._dynamics.prescribed import drive_at
from assur._elementwise import aside, is_traced, through
from assur._plane import Pose, Scalar, Vector, nearest_turn, unit, wrap
from assur._solver.recorded import call_on_traces
from assur._solver.solve import Solution
from assur._tracing.graph import BY_SAMPLE, Graph
from assur._tracing.switches import TINY
from assur._tracing.traced import Traced


@frozen(eq=False)
class Tracker:
    """A further state that roughly follows a link's "angle", "x" or "y".

    It counts the link's turns, and is the guess of a group that iterates. So the equation of motion
    depends on the state alone, and not on the call before.
    """

    link: str
    part: str

    def position(self, kinematics: Kinematics) -> Scalar:
        at = kinematics.scene.links[self.link].position
        return kinematics.angle(self.link) if self.part == "angle" else self._of(at)

    def rate(self, kinematics: Kinematics) -> Scalar:
        link = kinematics.scene.links[self.link]
        return link.omega if self.part == "angle" else self._of(link.velocity)

    def _of(self, vector: Vector) -> Scalar:
        return vector.real if self.part == "x" else vector.imag


class Instant:
    """The time and the free drivers' states are inputs. `start` is an ordinary solve of the first.

    Attributes:
        settings: the inputs that stay as they are set, such as ("branch", 2), by key.
        wound_up: for each torsional spring, a setting and the turns at the start that it takes.
        directions: for each card's output, a setting and the direction that it is to remember.
        known: the values that a result takes over where a speed is on a step, by key.
        read: the keys of all that users' functions have read.
        watching: whether the functions that are now called act on nothing.
    """

    def __init__(self, machine: Machine, start: Solution, foreign: bool) -> None:
        self.graph, self._start = Graph(), start
        self.time, self.zeros = self._input(), self._input()
        self.settings: dict[tuple[str, Any], Traced] = {}
        self.wound_up: dict[tuple[str, Any], Scalar] = {}
        self.directions: dict[tuple[str, Any], Scalar] = {}
        self.known: dict[Key, Scalar] = {}
        self.read: set[Key] = set()
        self.watching = False
        self._trackers: dict[tuple[str, str], tuple[Tracker, Traced]] = {}
        plan = machine.plan
        if foreign:
            plan = evolve(
                plan, steps=[evolve(x, group=ForeignGroup(x, self.graph)) for x in plan.steps]
            )
        self.drives = {name: self._drive(machine, name) for name in plan.drivers}
        self.margins: dict[int, Scalar] = {}
        self.passes = Passes(
            self._placed(plan, machine.plan.steps),
            self.drives,
            self.time,
            machine.loading,
            self,
            {},
        )

    @property
    def trackers(self) -> list[tuple[Tracker, Traced]]:
        return list(self._trackers.values())

    def setting(self, kind: str, of: object = "") -> Traced:
        if (kind, of) not in self.settings:
            self.settings[kind, of] = self._input()
        return self.settings[kind, of]

    def follow(self, link: str, direction: Vector) -> Scalar:
        return nearest_turn(np.angle(direction), self._tracked(link, "angle"))

    def wound(self, angle: Scalar) -> Scalar:
        key = "turns", len(self.wound_up)
        self.wound_up[key] = angle - wrap(angle)
        return angle - self.setting(*key)

    def settled(self, key: Key, value: Scalar) -> Scalar:
        self.known[key] = value
        return value

    def headings(self) -> Mapping[str, Scalar]:
        return {name: drive.velocity for name, drive in self.drives.items()}

    def direction(self, output: Output, slope: Scalar, bend: Scalar) -> Scalar:
        """Return the rate, whose zero can be located. At rest, a setting gives it its sign.

        The output must go back faster than a lift table's ripple for its direction to change.
        """
        key, least = ("direction", output.request), TINY
        if ripple_of(self._start.plan):
            least = self._start.arrivals.least_change(output, self.headings())
        rate = slope + least * self.setting(*key)
        with self.graph.stepwise():
            self.directions[key] = np.where(rate >= 0, 1.0, -1.0)
        return rate

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        output, found = self._start.stroke(output, ends)
        return output, [x[0] for x in found]

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        def read(key: Key) -> Scalar:
            self.read.add(key)
            value = quantities.read(key)
            return through(aside, value) if self.watching else value

        try:
            return call_on_traces(who, function, parts, quantities, read, self.zeros)
        except Exception as error:  # users' code may fail on a traced value in any way
            if isinstance(error, Warning):
                raise
            self.graph.refusal = None
        return foreign_function(who, function, parts, self.graph, read, self._start.quantities)

    def _input(self) -> Traced:
        return Traced(self.graph, self.graph.input(BY_SAMPLE))

    def _tracked(self, link: str, part: str) -> Traced:
        if (link, part) not in self._trackers:
            self._trackers[link, part] = Tracker(link, part), self._input()
        return self._trackers[link, part][1]

    def _drive(self, machine: Machine, name: str) -> Drive:
        """A prescribed driver can be shifted, to look to either side of a change point."""
        if name in machine.efforts:
            return Drive(self._input(), self._input(), self._input())
        own = drive_at(machine.prescribed[name], self.time) if name in machine.moved else Drive(0.0)
        position, velocity = (self.setting(x, name) for x in ("position", "velocity"))
        return Drive(own.position + position, own.velocity + velocity, own.acceleration)

    def _placed(self, plan: Plan, steps: Sequence[Step]) -> Scene[Pose]:
        scene, at = at_rest(plan), {name: x.position for name, x in self.drives.items()}
        for step, own in zip(plan.steps, steps, strict=True):
            branch = self.setting("branch", step.index) if own.has_branches else 1.0
            rough = {x: self._tracked(x, "angle") for x in step.links if x in plan.followed}
            placement = place(scene, step, at, branch, self._guess(own), rough)
            scene.add(step, placement.poses)
            if is_traced(placement.margin):
                self.margins[step.index] = placement.margin
        return scene

    def _guess(self, step: Step) -> list[Pose] | None:
        if not step.group.iterates:
            return None
        parts = ([self._tracked(link, x) for x in ("x", "y", "angle")] for link in step.links)
        return [Pose(x + 1j * y, unit(angle), angle=angle) for x, y, angle in parts]
