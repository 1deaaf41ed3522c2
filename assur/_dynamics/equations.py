"""A machine's traced equation of motion, as the functions that an integrator needs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np
from attrs import evolve, frozen

from assur._dynamics.balance import Terms, accelerated, balance, changed
from assur._dynamics.instant import Instant
from assur._dynamics.machine import Machine
from assur._dynamics.watches import Watch, watches
from assur._elementwise import zero_within
from assur._model.values import Array
from assur._plane import Scalar
from assur._tracing.graph import BY_SAMPLE, Node, Term, needed
from assur._tracing.loops import Replay
from assur._tracing.rewriting import derivatives, rewritten
from assur._tracing.scalar import Function
from assur._tracing.switches import Switch, with_switches
from assur._tracing.traced import Traced, number_term


@frozen(eq=False)
class Report:
    """Gives quantities by key, for a column of inputs at each of many instants."""

    keys: Sequence[Hashable]
    inputs: Sequence[Node]
    replay: Replay

    @np.errstate(all="ignore")
    def __call__(self, x: Array) -> Array:
        found = np.empty((len(self.keys), *x.shape[1:]))
        for i, value in enumerate(self.replay(dict(zip(self.inputs, x, strict=True)))):
            found[i] = value
        return found

    def by_key(self, x: Array) -> dict[Any, Any]:
        """Return what follows the head."""
        return {k: x for k, x in zip(self.keys, self(x), strict=True) if isinstance(k, tuple)}


class Equations:
    """Functions of an array x, which holds the time, the state, the modes and the settings.

    The state is the free drivers' positions, their velocities, and the `trackers`. Each function's
    values start alike: the state's rates, the switches' values, and the links' `pace`. The last
    switches only watch.

    Attributes:
        state, modes: where those are in x. `rates`, `values` and `zone` are in the output.
        speeds: where those are in the state. `units` has a radian or the size for each.
        timed: whether something goes by the time in a way that a long step could miss.
    """

    def __init__(self, machine: Machine, instant: Instant) -> None:
        self._graph, self.free = instant.graph, list(machine.efforts)
        drives = [instant.drives[name] for name in self.free]
        self.units = np.array([machine.plan.unit(name) for name in self.free], float)
        self.speeds = slice(len(drives), 2 * len(drives))
        self._time = _node(instant.time)
        positions, self._speeds, unknown = (
            [_node(getattr(x, part)) for x in drives]
            for part in ("position", "velocity", "acceleration")
        )
        found, self.watches = balance(machine, instant), watches(machine, instant)
        found |= {("watch", i): x.value for i, x in enumerate(self.watches)}
        found["pace"] = _pace(machine, instant)
        found |= instant.directions.items()
        self.trackers, tracking = _needed_trackers(instant, found)
        found |= {("turns", i): x for (_, i), x in instant.wound_up.items()}
        terms = {key: number_term(x) for key, x in found.items()}
        terms = changed(self._graph, terms, {instant.zeros.term: 0.0})
        values, switches = with_switches(self._graph, [*terms.values()], self._speeds, unknown)
        terms = dict(zip(terms, values, strict=True))
        terms |= {("switch", i): x.value for i, x in enumerate(switches)}
        self.timed, self.by_time = self._time_in(terms)
        self._terms = terms = accelerated(
            self._graph, terms, dict(zip(self.free, unknown, strict=True))
        )
        self.first_watch = len(switches)
        self.switches = [evolve(x, value=terms["switch", i]) for i, x in enumerate(switches)]
        self.switches += [
            Switch(terms["watch", i], x.breaks, self._graph.input(BY_SAMPLE))
            for i, x in enumerate(self.watches)
        ]
        self.blending = [i for i, x in enumerate(self.switches) if x.blends]
        self._states = [*positions, *self._speeds, *tracking]
        self._rates = [
            *self._speeds,
            *self._all("acceleration", self.free),
            *self._all("tracker", self.trackers),
        ]
        size, count = len(self._states), len(self.switches)
        self.inputs = [self._time, *self._states, *(x.mode for x in self.switches)]
        self.settings = {key: len(self.inputs) + i for i, key in enumerate(instant.settings)}
        self.inputs += map(_node, instant.settings.values())
        self.state, self.modes = slice(1, 1 + size), slice(1 + size, 1 + size + count)
        self.rates, self.values = slice(0, size), slice(size, size + count)
        self.zone = size + self.first_watch
        self._head = [*self._rates, *(x.value for x in self.switches), terms["pace"]]
        self.is_paced = isinstance(terms["pace"], Node)

    @cached_property
    def motion(self) -> Function:
        return Function(self._graph, self.inputs, self._head)

    @cached_property
    def holding(self) -> Function:
        """After the head: the accelerations' scales, and a row for each switch that blends.

        It has the value with its rounding, its rate, and its derivative by each free speed.
        """
        graph, values = self._graph, [self.switches[i].value for i in self.blending]

        def raw(node: Any, arguments: list[Term]) -> Term:
            plain = node.function is zero_within
            return arguments[0] if plain else graph.apply(node.function, *arguments)

        rates = {self._time: 1.0, **dict(zip(self._states, self._rates, strict=True))}
        ways: list[Mapping[Any, Term]] = [rates, *({x: 1.0} for x in self._speeds)]
        columns = [
            rewritten(graph, values, (x for x in needed(values) if x.function is zero_within), raw),
            *(derivatives(graph, values, by) for by in ways),
        ]
        rows = [x for row in zip(*columns, strict=True) for x in row]
        return Function(
            self._graph, self.inputs, [*self._head, *self._all("scale", self.free), *rows]
        )

    @cached_property
    def _directions(self) -> Report | None:
        return self.report("direction") if self.has("direction") else None

    def remember_directions(self, x: Array) -> None:
        """Set in x the way that each card's output now goes, which is to last through a rest."""
        for key, direction in self._directions.by_key(x).items() if self._directions else ():
            x[self.settings[key]] = 1.0 if direction >= 0 else -1.0

    def report(self, *kinds: str) -> Report:
        """Return the head, and all quantities of some kinds."""
        keys = [key for key in self._terms if isinstance(key, tuple) and key[0] in kinds]
        terms = [*self._head, *(self._terms[key] for key in keys)]
        return Report([*range(len(self._head)), *keys], self.inputs, Replay(terms))

    @cached_property
    def rows(self) -> Report:
        return self.report("drive", "effort", "known")

    def watching(self, kind: str) -> list[tuple[int, Watch]]:
        """Return the watches of one kind, each after its number among the switches."""
        return [(i, x) for i, x in enumerate(self.watches, self.first_watch) if x.kind == kind]

    def has(self, kind: str) -> bool:
        return any(isinstance(key, tuple) and key[0] == kind for key in self._terms)

    def _all(self, kind: str, parts: Iterable[Hashable]) -> list[Term]:
        return [self._terms[kind, part] for part in parts]

    def _time_in(self, terms: Terms) -> tuple[bool, bool]:
        """Tell whether the time acts other than in straight lines, and whether at all."""
        acting = [x for key, x in terms.items() if key[0] in ("excess", "switch", "watch")]
        if self._time not in needed(acting):
            return False, False
        return self._time in needed(derivatives(self._graph, acting, {self._time: 1.0})), True


def _node(value: Traced) -> Node:
    assert isinstance(value.term, Node)
    return value.term


def _pace(machine: Machine, instant: Instant) -> Scalar:
    """Return how fast those links go whose places matter, in radians or sizes a second.

    A lone wheel or slider does not count, unless a function reads where it is.
    """
    plan, links = machine.plan, instant.passes.kinematics.scene.links
    names = {x for step in plan.steps if len(step.links) > 1 for x in step.links}
    for frame, part, *rest in (key for key in instant.read if len(key) > 2):
        if frame == "gauge" or rest[-1] not in ("velocity", "omega", "acceleration", "alpha"):
            owners = {"points": plan.sites, "drive": plan.drivers}.get(frame)
            named = {x for x in (part, rest[0]) if x in plan.links}
            names |= {owners[part].link} if owners else named or set(plan.links)  # type: ignore[index]
    speeds = [
        abs(x)
        for link in (links[name] for name in plan.links if name in names)
        for x in (link.omega, link.velocity.real / plan.size, link.velocity.imag / plan.size)
    ]
    return reduce(np.fmax, speeds, 0.0)


def _needed_trackers(
    instant: Instant, found: dict[Hashable, Scalar]
) -> tuple[list[Any], list[Node]]:
    """Return the trackers that anything reads, and their inputs. Their rates go into `found`."""
    rates = {x: x.rate(instant.passes.kinematics) for x, _ in instant.trackers}
    used = set(needed(map(number_term, [*found.values(), *instant.wound_up.values()])))
    while True:
        kept = {x: _node(node) for x, node in instant.trackers if node.term in used}
        more = used.union(needed(number_term(rates[x]) for x in kept))
        if more == used:
            found |= {("tracker", x): rates[x] for x in kept}
            return list(kept), list(kept.values())
        used = more
