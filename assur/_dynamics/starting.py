"""A machine at the start of a run: its equations, its assembly, and their inputs."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve

from assur._chain.kinematics import Drive
from assur._chain.loading import parts_of
from assur._chain.schedule import Schedule
from assur._dynamics.bridging import Bridge, Search
from assur._dynamics.equations import Equations
from assur._dynamics.instant import Instant
from assur._dynamics.machine import Machine
from assur._dynamics.phase import recell
from assur._errors import ModelError, reworded
from assur._model.loads import Spring
from assur._model.motor import Kloss, Motor, Straight
from assur._model.table import Curve, Table
from assur._model.values import Array
from assur._solver import verdict
from assur._solver.solve import Solution, solve
from assur._tracing.graph import Untraceable

# In radians or sizes: where the assembly is taken, if the start is on a change point.
_ASIDE = 2e-3
_MOST_KEPT = 8
_kept: dict[Hashable, Equations] = {}
_keeping = threading.Lock()


class Start:
    """The free drivers' `states` are each a position and a velocity.

    Attributes:
        machine: if it starts on a change point, with a plan that holds the assembly chosen.
        bridge: that change point's zone.
    """

    def __init__(self, machine: Machine, states: Mapping[str, tuple[float, float]]) -> None:
        self.machine, self.states = machine, dict(states)
        for name, motion in machine.prescribed.items():
            timed = name in machine.moved
            found = motion._states_at(np.zeros(1))[:2, 0] if timed else (motion.position[0], 0.0)
            self.states[name] = float(found[0]), float(found[1])
        self._solution = solution = self._solved({})
        if error := verdict.assembly_error(solution):
            raise reworded(error, machine.who, "Change the start.")
        self._aside: dict[str, float] = {}
        self.bridge: Bridge | None = None
        if solution.singular:
            self._aside = self._way_off()
            self._solution = self._solved(self._aside)
        # In a trace an error would be less plain.
        _ = self._solution.actions
        self._traced = machine
        self.x = self._inputs()
        if solution.singular:
            self._onto_a_bridge(str(machine.plan.steps[min(solution.singular)].group))

    def __getstate__(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name != "equations"}

    @cached_property
    def equations(self) -> Equations:
        return equations_of(self._traced, self._solution)

    def _solved(self, aside: Mapping[str, float]) -> Solution:
        machine, drives = self.machine, {}
        for name in machine.plan.drivers:
            position, velocity = self.states[name]
            # An acceleration tells a card that a driver at rest will move, and which way.
            moves = float(name in machine.efforts)
            if name in machine.moved:
                steps = np.diff(machine.prescribed[name].position)
                moves = float(np.sign(next(iter(steps[steps != 0]), 1.0)))
            drives[name] = Drive(
                *np.array([[position + aside.get(name, 0.0)], [velocity], [moves]])
            )
        return solve(machine.plan, machine.loading, Schedule(drives, np.zeros(1), anchored=True))

    def _way_off(self) -> dict[str, float]:
        """Return a small move the way that the drivers go, or else forwards."""
        names, unit = [*self.machine.efforts, *self.machine.moved], self.machine.plan.unit
        way = np.array([self.states[name][1] / unit(name) for name in names])
        way = way if way.any() else 0.37 ** np.arange(len(names))
        way *= _ASIDE / float(self.machine.plan.fastest) / np.linalg.norm(way)
        return {name: x * unit(name) for name, x in zip(names, way, strict=True)}

    @cached_property
    def _seeded(self) -> Machine:
        return evolve(self.machine, plan=self._solution.redrawn() or self.machine.plan)

    def _inputs(self) -> Array:
        equations, machine, kinematics = self.equations, self.machine, self._solution.kinematics
        x = np.zeros(len(equations.inputs))
        x[equations.state] = [
            *(self.states[name][0] + self._aside.get(name, 0.0) for name in equations.free),
            *(self.states[name][1] for name in equations.free),
            *(np.ravel(each.position(kinematics))[0] for each in equations.trackers),
        ]
        for (kind, of), place in equations.settings.items():
            if kind == "effort":
                x[place] = machine.efforts[of]  # type: ignore[assignment]
            elif kind == "position":
                x[place] = (
                    self._aside[of]
                    if of in self._aside
                    else (of not in machine.moved) * self.states[of][0]
                )
            elif kind == "direction":
                x[place] = np.ravel(self._solution.gauge(of, False).direction)[0]
            elif kind == "branch":
                seed = self._seeded.plan.steps[of].seed
                x[place] = seed.branch if seed else 1.0
        if equations.has("turns"):
            recell(equations, equations.motion, x)
            report = equations.report("turns")
            for key, turns in report.by_key(x).items():
                x[equations.settings[key]] = turns
        return x

    def _onto_a_bridge(self, group: str) -> None:
        """Go back from beside a singular start to the start itself."""
        machine, regular = (
            self.machine,
            self._solution.closed().all() and not self._solution.singular,
        )
        if regular:
            recell(self.equations, self.equations.motion, self.x)
            search = Search(machine, self.equations, self.x)
        if not (regular and (found := search.bridge(last_chance=True))):
            raise ModelError(
                f"{machine.who}: the start is a limit of {group}, or a singular position that it "
                "cannot pass. Start a little off it; see mechanism.reach()."
            )
        back = [x / machine.plan.unit(name) for name, x in self._aside.items()]
        self.x -= back @ search.tangents
        self.x[1 : 1 + len(machine.efforts)] = [self.states[name][0] for name in machine.efforts]
        self.machine, self.bridge = self._seeded, found


def equations_of(machine: Machine, start: Solution) -> Equations:
    """Trace a machine, unless it was lately, and has no code that could now give other values."""
    key = _key(machine)
    equations = _kept.get(key)
    if equations is None:
        equations = _traced(machine, start)
    if key is not None:
        with _keeping:
            _kept[key] = equations
            if len(_kept) > _MOST_KEPT:
                del _kept[next(iter(_kept))]
    return equations


@np.errstate(all="ignore")
def _traced(machine: Machine, start: Solution) -> Equations:
    for foreign in (False, True):
        try:
            instant = Instant(machine, start, foreign)
            equations = Equations(machine, instant)
            instant.graph.raise_refusal()
            return equations
        except (ModelError, Warning):
            raise
        except Exception as error:  # a user's group may fail on a traced value in any way
            if foreign and isinstance(error, Untraceable):
                raise ModelError(
                    f"{machine.who} cannot trace a contact's touch(): {error}. Write it with "
                    "NumPy's element-wise functions and np.where."
                ) from error
            if foreign:
                raise
    raise AssertionError


def _key(machine: Machine) -> Hashable | None:
    plan, loads = machine.plan, (x for x, _ in machine.loading.applied.values())
    functions = [x for load in loads if not isinstance(load, Spring) for x, _ in parts_of(load)]
    functions += [x.curve if isinstance(x, Motor) else x for x in machine.efforts.values()]
    if (
        machine.until
        or machine.moved
        or any(callable(x) and type(x) not in (Table, Curve, Straight, Kloss) for x in functions)
        or not plan.is_built_in
    ):
        return None
    sources = [
        (name, x) if callable(x) or isinstance(x, Motor) else name
        for name, x in machine.efforts.items()
    ]
    # A trace is added to as it is used, so each thread has its own.
    return threading.get_ident(), plan, machine.loading, machine.laps, *sources
