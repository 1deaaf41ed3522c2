"""New terms from old ones: with some nodes replaced, or differentiated."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from assur._elementwise import Cell, Pick, aside, same, zero_within
from assur._tracing.graph import Graph, Node, Term, Untraceable, as_number, carried, needed, unwrap
from assur._tracing.traced import number_term, wrapped

# Gives the new term for a node, from its new arguments.
Rule = Callable[[Node, list[Term]], Term]

_LEVEL = {np.sign, np.floor, np.ceil, np.rint, np.trunc, np.floor_divide, as_number, same, carried}
# For each argument, the derivative by it: from the arguments, and last the value.
_PARTIALS: dict[Any, tuple[Callable[..., Any], ...]] = {
    np.divide: (lambda a, b, y: 1 / b, lambda a, b, y: -y * (1 / b)),
    np.absolute: (lambda x, y: np.where(x < 0, -1.0, 1.0),),
    np.sqrt: (lambda x, y: 0.5 / y,),
    np.exp: (lambda x, y: y,),
    np.log: (lambda x, y: 1 / x,),
    np.log10: (lambda x, y: 1 / (x * np.log(10)),),
    np.power: (lambda a, b, y: b * a ** (b - 1), lambda a, b, y: y * np.log(a)),
    np.remainder: (lambda a, b, y: 1.0, lambda a, b, y: -np.floor(a / b)),
    np.log2: (lambda x, y: 1 / (x * np.log(2)),),
    np.log1p: (lambda x, y: 1 / (1 + x),),
    np.expm1: (lambda x, y: 1 + y,),
    np.exp2: (lambda x, y: y * np.log(2),),
    np.cbrt: (lambda x, y: 1 / (3 * y * y),),
    np.fmod: (lambda a, b, y: 1.0, lambda a, b, y: -np.trunc(a / b)),
    np.copysign: (lambda a, b, y: np.sign(a) * np.sign(y), lambda a, b, y: 0.0),
    np.sinh: (lambda x, y: np.cosh(x),),
    np.cosh: (lambda x, y: np.sinh(x),),
    np.sin: (lambda x, y: np.cos(x),),
    np.cos: (lambda x, y: -np.sin(x),),
    np.tan: (lambda x, y: 1 + y * y,),
    np.tanh: (lambda x, y: 1 - y * y,),
    np.arcsin: (lambda x, y: 1 / np.sqrt(1 - x * x),),
    np.arccos: (lambda x, y: -1 / np.sqrt(1 - x * x),),
    np.arctan: (lambda x, y: 1 / (1 + x * x),),
    np.arctan2: (lambda a, b, y: b / (a * a + b * b), lambda a, b, y: -a / (a * a + b * b)),
    zero_within: (lambda x, band, y: 1.0, lambda x, band, y: 0.0),
    aside: (lambda x, y: 1.0,),
    unwrap: (lambda x, y: 1.0,),
}
# These have no finite derivative at some argument, as the size of a force has none at zero.
_STEEP = {np.sqrt, np.cbrt, np.power, np.arcsin, np.arccos, np.arctan2}


def is_level(node: Node) -> bool:
    """Tell whether a node changes only by steps, or is to count as constant."""
    return node.is_test or node.function in _LEVEL or isinstance(node.function, Cell | Pick)


def dependents(sources: Iterable[Term], nodes: Sequence[Node]) -> set[Term]:
    """Return the sources, and those of some nodes that follow from them."""
    found, size = set(sources), -1
    loops = any(node.feedback for node in nodes)
    while size < 0 or (loops and len(found) > size):
        size = len(found)
        for node in nodes:
            if not found.isdisjoint(node.sources):
                found.add(node)
    return found


def rewritten(graph: Graph, terms: Sequence[Term], seeds: Iterable[Term], rule: Rule) -> list[Term]:
    """Return the terms made anew by a rule, wherever they follow from the `seeds`."""
    nodes = needed(terms)
    stale, new = dependents(seeds, nodes), dict[Term, Term]()
    for node in (node for node in nodes if node in stale):
        arguments = [new.get(x, x) for x in node.arguments]
        new[node] = (
            graph.carry(arguments[0], node.varies) if node.feedback else rule(node, arguments)
        )
    for node in (node for node in nodes if node.feedback and node in stale):
        twin: Any = new[node]
        twin.feedback = tuple(new.get(x, x) for x in node.feedback)
        graph.warm.update([twin] * (node in graph.warm))
    return [new.get(x, x) for x in terms]


def replaced(graph: Graph, terms: Sequence[Term], changes: Mapping[Any, Term]) -> list[Term]:
    """Return the terms with other terms in place of some nodes."""

    def rule(node: Any, arguments: list[Term]) -> Term:
        return changes[node] if node in changes else graph.apply(node.function, *arguments)

    return rewritten(graph, terms, changes, rule)


def derivatives(
    graph: Graph, terms: Sequence[Term], rates: Mapping[Any, Term], *, exactly: bool = False
) -> list[Term]:
    """Return how fast the terms change while some inputs change at these rates.

    To do so `exactly`, it takes no differences, and what stands still on a steep place stays so.
    """
    found: dict[Term, Term] = {node: rate for node, rate in rates.items() if rate != 0}
    for node in needed(terms):
        if not (is_level(node) or found.keys().isdisjoint(node.arguments)):
            rate = _chained(graph, node, [found.get(x, 0.0) for x in node.arguments], exactly)
            if rate != 0:
                found[node] = rate
    return [found.get(term, 0.0) for term in terms]


def _chained(graph: Graph, node: Node, rates: list[Term], exactly: bool) -> Term:
    function, arguments, apply = node.function, node.arguments, graph.apply
    assert function
    if function in (np.add, np.subtract, np.negative):
        return apply(function, *rates)
    if function is np.multiply:
        first, second = (
            apply(function, rates[0], arguments[1]),
            apply(function, arguments[0], rates[1]),
        )
        return apply(np.add, first, second)
    if function is np.where:
        return apply(function, arguments[0], *rates[1:])
    if function in (np.maximum, np.minimum, np.fmax, np.fmin):
        return apply(np.where, apply(np.equal, node, arguments[0]), *rates)
    at, by = ([wrapped(graph, x) for x in each] for each in (arguments, rates))
    if function not in _PARTIALS:
        if exactly:
            raise Untraceable(
                f"{getattr(function, '__name__', 'a function')} has no known derivative"
            )
        return _by_differences(graph, function, at, by)
    total: Any = 0.0
    for partial, x, rate in zip(_PARTIALS[function], by, rates, strict=True):
        if rate != 0:
            part = partial(*at, wrapped(graph, node)) * x
            total = total + (
                np.where(x == 0, 0.0, part) if exactly and function in _STEEP else part
            )
    return number_term(total)


def _by_differences(graph: Graph, function: Any, at: list[Any], by: list[Any]) -> Term:
    """Return a central difference, for a function whose derivative is not known."""
    pace = reduce(np.maximum, (abs(rate) / (1e-3 + abs(x)) for x, rate in zip(at, by, strict=True)))
    step = 1e-5 / np.where(pace > 0, pace, 1.0)
    moved = ([number_term(x + h * r) for x, r in zip(at, by, strict=True)] for h in (step, -step))
    ahead, behind = (wrapped(graph, graph.apply(function, *each)) for each in moved)
    return number_term((ahead - behind) / (2 * step))
