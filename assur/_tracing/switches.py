"""Taking the steps and kinks out of a record, so that an integrator can locate them.

Each becomes a switch: a value, the cells into which some breaks part its line, and an input, its
mode, that says which cell counts. The record is then smooth for as long as the modes stay. A mode
between two cells gives a blend of both, as for a speed that stays on a step.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from assur._elementwise import Cell, Pick, aside
from assur._model.values import Array
from assur._tracing.graph import BY_SAMPLE, Graph, Node, Term, as_number, needed
from assur._tracing.rewriting import dependents, is_level, rewritten
from assur._tracing.traced import Traced, number_term, wrapped

TINY = 1e-300
# Its cells are: below zero, zero, above.
SIGN = np.array([0.0, TINY])
_FROM_ZERO, _ABOVE_ZERO = SIGN[:1], SIGN[1:]


@frozen(eq=False)
class Switch:
    """`breaks` rise, and each starts a cell. With None they are the whole numbers."""

    value: Term
    breaks: Array | None
    mode: Node
    blends: bool = False

    def cell(self, value: Any) -> Any:
        return np.floor(value) if self.breaks is None else self.breaks.searchsorted(value, "right")

    def bounds(self, cell: float) -> tuple[float, float]:
        """Return where a cell starts, and where the next does."""
        if self.breaks is None:
            return cell, cell + 1
        i, count = int(cell), len(self.breaks)
        return self.breaks[i - 1] if i else -np.inf, self.breaks[i] if i < count else np.inf


# What each function is, given one that makes a switch of a value and its breaks.
_SWITCHED: dict[Any, Callable[..., Any]] = {
    np.greater: lambda mode, a, b: mode(a - b, _ABOVE_ZERO),
    np.greater_equal: lambda mode, a, b: mode(a - b, _FROM_ZERO),
    np.less: lambda mode, a, b: 1 - mode(a - b, _FROM_ZERO),
    np.less_equal: lambda mode, a, b: 1 - mode(a - b, _ABOVE_ZERO),
    np.sign: lambda mode, x: mode(x, SIGN) - 1,
    np.absolute: lambda mode, x: x * (2 * mode(x, _FROM_ZERO) - 1),
    np.maximum: lambda mode, a, b: _blend(mode(a - b, _FROM_ZERO), a, b),
    np.minimum: lambda mode, a, b: _blend(mode(a - b, _FROM_ZERO), b, a),
    np.copysign: lambda mode, a, b: abs(a) * (2 * mode(b, _FROM_ZERO) - 1),
    np.floor: lambda mode, x: mode(x, None),
    np.ceil: lambda mode, x: -mode(-x, None),
    np.rint: lambda mode, x: mode(x + 0.5, None),
    np.floor_divide: lambda mode, a, b: mode(a / b, None),
    np.remainder: lambda mode, a, b: a - b * mode(a / b, None),
}
_SWITCHED |= {np.fmax: _SWITCHED[np.maximum], np.fmin: _SWITCHED[np.minimum]}
# On shares of truth.
_LOGIC: dict[Any, Callable[..., Any]] = {
    np.logical_and: lambda a, b: a * b,
    np.logical_or: lambda a, b: a + b - a * b,
    np.logical_xor: lambda a, b: a + b - 2 * a * b,
    np.logical_not: lambda a: 1 - a,
    as_number: lambda a: a,
}


def _blend(share: Any, a: Any, b: Any) -> Any:
    return np.where(share >= 1, a, np.where(share <= 0, b, b + share * (a - b)))


def with_switches(
    graph: Graph, terms: Sequence[Term], speeds: Sequence[Node], unknown: Sequence[Node]
) -> tuple[list[Term], list[Switch]]:
    """Return the terms with a switch for each located step, and those switches.

    One that follows from `speeds` blends. A step that follows from the `unknown` is left as it is.
    """
    nodes = needed(terms)
    moving = _moving(nodes)
    fast = dependents(speeds, [node for node in nodes if node.function is not aside])
    unknowns = dependents(unknown, nodes)
    steps = {
        node
        for node in graph.located.intersection(nodes)
        if (node.function in _SWITCHED or isinstance(node.function, Cell))
        and node not in unknowns
        and not moving.isdisjoint(node.arguments)
    }
    switches: dict[tuple[Term, int], Switch] = {}
    # The tests, and the cells, that may now be anything between two values.
    shared: set[Term] = set()

    def rule(node: Any, arguments: list[Term]) -> Term:
        function, given = node.function, [wrapped(graph, x) for x in arguments]

        def mode(value: Any, breaks: Array | None) -> Any:
            key = number_term(value), id(breaks)
            if key not in switches:
                switches[key] = Switch(key[0], breaks, graph.input(BY_SAMPLE), node in fast)
            return Traced(graph, switches[key].mode)

        if node in steps and isinstance(function, Cell):
            exact = node in fast and function.nominal is not None
            found = mode(given[0], function.nominal if exact else function.breaks)
        elif node in steps:
            found = _SWITCHED[function](mode, *given)
        elif shared.isdisjoint(node.arguments):
            return graph.apply(function, *arguments)
        elif isinstance(function, Pick):
            low, high = np.floor(given[0]), np.ceil(given[0])
            found = _blend(given[0] - low, high.through(function), low.through(function))
        elif function is np.where:
            found = _blend(*given)
        elif function in _LOGIC:
            found = _LOGIC[function](*(wrapped(graph, number_term(x)) for x in given))
        else:
            return graph.apply(function, *arguments)
        if node.is_test and node not in fast:
            return (found > 0.5).term  # type: ignore[no-any-return]
        if node in fast and (node.is_test or isinstance(function, Cell)):
            shared.add(node)
        return number_term(found)

    return rewritten(graph, terms, steps, rule), list(switches.values())


def _moving(nodes: Sequence[Node]) -> set[Term]:
    """Return the nodes that change other than by steps."""
    found: set[Term] = set()
    for node in nodes:
        if not node.function or not (is_level(node) or found.isdisjoint(node.arguments)):
            found.add(node)
    return found
