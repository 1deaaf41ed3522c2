"""Code that cannot be traced, as single operations of a trace that call it on numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from assur._chain.functions import Function, Quantities, State, call_on_samples
from assur._chain.plan import Step
from assur._chain.sections import Key
from assur._elementwise import is_traced
from assur._errors import ModelError
from assur._groups.protocol import Given, Group, Placement, Scheme
from assur._model.values import Array
from assur._plane import Movement, Pose, Scalar, Wrench, spread
from assur._tracing.graph import Graph
from assur._tracing.traced import number_term, wrapped

Numeric = Callable[[Sequence[Array]], Sequence[Scalar]]


class Call:
    """A function from some arrays to several. Each result is a node, and they share one call."""

    def __init__(self, function: Numeric, who: object) -> None:
        self._function, self._who = function, who
        self._last: tuple[bytes, Array] = (b"?", np.empty(0))

    def recorded(self, graph: Graph, arguments: Sequence[Scalar], count: int) -> list[Scalar]:
        terms = [number_term(x) for x in arguments]
        return [wrapped(graph, graph.apply(partial(self._part, i), *terms)) for i in range(count)]

    def _part(self, i: int, *arguments: Any) -> Any:
        table = np.array(np.broadcast_arrays(0.0, *arguments), float)
        if (key := table.tobytes()) != self._last[0]:
            self._last = key, self._results(table.reshape(len(table), -1))
        return self._last[1][i].reshape(table.shape[1:])

    def _results(self, table: Array) -> Array:
        found, count = self._called(table), table.shape[1]
        for row in (count // 3, count - 1) if count > 1 else ():
            alone = self._called(table[:, [row]])[:, 0]
            if (np.abs(alone - found[:, row]) > 1e-9 * np.abs(found).max(axis=1)).any():
                raise ModelError(
                    f"{self._who} gives other values on many states than on one. Make it a "
                    "function of each state on its own, with no x.min() or the like."
                )
        return found

    def _called(self, table: Array) -> Array:
        with np.errstate(all="ignore"):
            found = self._function(list(table[1:]))
        return np.array([spread(np.asarray(x, float), table.shape[1]) for x in found])


def foreign_function(
    who: object,
    function: Function,
    parts: int,
    graph: Graph,
    read: Callable[[Key], Scalar],
    start: Quantities,
) -> list[Scalar]:
    """Record a user's function. A call on the `start` tells which quantities it reads."""
    keys: dict[Key, None] = {}

    def noted(key: Key) -> Array:
        keys[key] = None
        return np.full(3, np.ravel(start.read(key))[0])

    call_on_samples(who, function, parts, State(start, noted), 3)

    def on_numbers(columns: Sequence[Array]) -> Sequence[Scalar]:
        count, known = len(columns[0]) if columns else 1, dict(zip(keys, columns, strict=True))
        try:
            return call_on_samples(who, function, parts, State(start, known.__getitem__), count)
        except ModelError:  # a step may have tried a state that the run never takes
            return [np.nan] * parts

    return Call(on_numbers, f"{who}: its function").recorded(graph, [*map(read, keys)], parts)


class ForeignGroup(Group):
    """A group whose methods are traced where they can be, and else called."""

    def __init__(self, step: Step, graph: Graph) -> None:
        self._step, self._graph = step, graph

    def scheme(self) -> Scheme:
        return self._step.group.scheme()

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        pose = Pose(0j, 0j, angle=0.0 if self._step.couplings else None)
        form = Placement([pose] * len(self._step.links), 0.0)
        return self._either("position", form, outer, given)  # type: ignore[no-any-return]

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        def coasting(links: Mapping[str, Movement]) -> dict[str, Movement]:
            return {k: attrs.evolve(x, acceleration=0j, alpha=0.0) for k, x in links.items()}

        # Velocities come from a call of their own, so that they are seen to need no accelerations.
        form = [Movement(0j, 0j)] * len(poses)
        steady = attrs.evolve(given, acceleration=0.0, links=coasting(given.links))
        first = self._either("motion", form, coasting(outer), poses, steady)
        second = self._either("motion", form, outer, poses, given)
        return [
            Movement(pose.position, pose.direction, a.velocity, a.omega, b.acceleration, b.alpha)
            for pose, a, b in zip(poses, first, second, strict=True)
        ]

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        form = [Wrench()] * (len(self._step.pairs) + len(self._step.couplings))
        return self._either("reactions", form, links, loads)  # type: ignore[no-any-return]

    def _either(self, name: str, form: Any, *arguments: Any) -> Any:
        method = getattr(self._step.group, name)
        try:
            found = method(*arguments)
            self._graph.raise_refusal()
        except Exception:  # users' code may fail on a traced value in any way
            self._graph.refusal = None
        else:
            return found

        def on_numbers(columns: Sequence[Array]) -> Sequence[Scalar]:
            return list(_parts(form, method(*_filled(arguments, iter(columns), is_traced))))

        inputs = list(_parts(arguments, arguments, is_traced))
        call = Call(on_numbers, self._step.group)
        return _filled(form, iter(call.recorded(self._graph, inputs, len([*_parts(form, form)]))))


def _members(thing: Any) -> dict[Any, Any] | None:
    if is_traced(thing):
        return None
    if attrs.has(type(thing)):
        return attrs.asdict(thing, recurse=False)
    if isinstance(thing, Mapping | list | tuple):
        return dict(thing if isinstance(thing, Mapping) else enumerate(thing))
    return None


def _is_number(form: Any) -> bool:
    return form is not None


def _is_complex(form: Any) -> bool:
    return form.imaginary is not None if is_traced(form) else isinstance(form, complex)


def _parts(form: Any, thing: Any, wanted: Callable[[Any], bool] = _is_number) -> Iterator[Scalar]:
    """Yield the real numbers of a thing, wherever a form of the same shape has a wanted one."""
    if (members := _members(form)) is not None:
        own = _members(thing) or {}
        for key, member in members.items():
            yield from _parts(member, own[key], wanted)
    elif wanted(form):
        thing = np.nan if thing is None else thing
        yield from (thing.real, thing.imag) if _is_complex(form) else (thing,)


def _filled(form: Any, parts: Iterator[Scalar], wanted: Callable[[Any], bool] = _is_number) -> Any:
    """Return a thing of this form from its `_parts`."""
    if (members := _members(form)) is None:
        if not wanted(form):
            return form
        return next(parts) + 1j * next(parts) if _is_complex(form) else next(parts)
    found = {key: _filled(member, parts, wanted) for key, member in members.items()}
    if attrs.has(type(form)):
        return type(form)(**found)
    return found if isinstance(form, Mapping) else list(found.values())
