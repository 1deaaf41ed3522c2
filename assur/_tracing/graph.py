"""A record of real arithmetic, with constants folded and each expression kept once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
from attrs import define, setters

# What a value varies with, as bits.
BY_DESIGN, BY_SAMPLE = 1, 2
BY_BOTH = BY_DESIGN | BY_SAMPLE

TESTS = {
    np.less,
    np.less_equal,
    np.greater,
    np.greater_equal,
    np.equal,
    np.not_equal,
    np.logical_and,
    np.logical_or,
    np.logical_xor,
    np.logical_not,
    np.isfinite,
    np.isnan,
    np.isinf,
}


class Untraceable(TypeError, AttributeError):
    """Code asked a traced value for something that needs its number."""


@define(eq=False, repr=False, on_setattr=setters.NO_OP)
class Node:
    """An input (`function` is None), or an element-wise function of nodes and constants.

    A value that a loop carries has its start for an argument. Its `feedback` is its next value, the
    test on which the loop goes on, and whatever else belongs to that loop.
    """

    order: int
    function: Callable[..., Any] | None
    arguments: tuple[Node | float, ...]
    varies: int
    is_test: bool = False
    feedback: tuple[Node | float, ...] = ()

    @property
    def sources(self) -> tuple[Node | float, ...]:
        return self.arguments + self.feedback


Term = Node | float


def as_number(test: Any) -> Any:
    return np.asarray(test, float)


def carried(start: Any) -> Any:
    return start


def earlier(start: Any) -> Any:
    """Stands for a value at the sample before, and at the first for `start`."""
    raise NotImplementedError


def unwrap(angle: Any) -> Any:
    """Stands for following an angle along the samples; each engine does that in its own way."""
    raise NotImplementedError


class Graph:
    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], Node] = {}
        self.verbatim = False
        # The last use of a traced value that failed, which the code that asked may have caught.
        self.refusal: Exception | None = None
        # Tests that hold where the record cannot stand in for the code.
        self.doubts: list[Any] = []
        # The nodes whose steps and kinks, if they have any, an integrator is to locate.
        self.located: set[Node] = set()
        self._stepwise = False
        # What each value from the sample before is to be at the next.
        self.later: dict[Node, Term] = {}
        # The values of loops that may start from their answer at the sample before.
        self.warm: set[Node] = set()
        # For a traced `if`, while that is allowed: how the usual design decides it.
        self.usual: Callable[[Any], bool] | None = None
        self.deciding = False
        # Values by design, each with what is to be told their numbers.
        self.reports: list[tuple[Any, Callable[[Any], None]]] = []

    @contextmanager
    def recording(self, *, verbatim: bool) -> Iterator[None]:
        """A user's code is recorded verbatim: to it, 0·x is still an array."""
        self.verbatim, before = verbatim, self.verbatim
        try:
            yield
        finally:
            self.verbatim = before

    @contextmanager
    def stepwise(self, on: bool = True) -> Iterator[None]:
        self._stepwise, before = on, self._stepwise
        try:
            yield
        finally:
            self._stepwise = before

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.refusal = error
            raise

    def raise_refusal(self) -> None:
        refusal, self.refusal = self.refusal, None
        if refusal:
            raise refusal

    @property
    def size(self) -> int:
        return len(self._known)

    def quotients(self, first: int) -> list[Node]:
        """Return the values by design for which Python raises where NumPy gives NaN or infinity.

        They are among the `first` nodes, or those of a user's functions.
        """
        nodes = [*islice(self._known.values(), first), *self.located]
        risky = (np.divide, np.power, np.remainder, np.floor_divide)
        return [x for x in nodes if x.varies == BY_DESIGN and x.function in risky]

    def input(self, varies: int) -> Node:
        node = Node(len(self._known), None, (), varies)
        self._known[(node,)] = node
        return node

    def carry(self, start: Term, varies: int = BY_BOTH) -> Node:
        """Return a loop's value, whose `feedback` is yet to be set."""
        node = self.input(varies)
        node.function, node.arguments = carried, (start,)
        return node

    def earlier(self, start: Term) -> Node:
        """Return a value from the sample before, which `later` is yet to be told."""
        node = self.input(BY_BOTH)
        node.function, node.arguments = earlier, (start,)
        return node

    def apply(self, function: Callable[..., Any], *terms: Term) -> Term:
        varies = 0
        for term in terms:
            if isinstance(term, Node):
                varies |= term.varies
        if not varies:
            return float(function(*terms))
        rule = None if self.verbatim else _RULES.get(function)
        if rule and (simple := rule(self, *terms)) is not None:
            return simple
        key = (function, *terms)
        if (node := self._known.get(key)) is None:
            varies = BY_BOTH if function is unwrap else varies
            node = self._known[key] = Node(
                len(self._known), function, terms, varies, function in TESTS
            )
        if self._stepwise:
            self.located.add(node)
        return node

    def minus(self, term: Term) -> Term:
        return self.apply(np.negative, term)


# Complex arithmetic on the frame leaves zeros and ones behind, which these rules drop. They also
# put operands in one order and signs in front, so that equal values are seen to be equal.


def _negated(term: Term) -> Term | None:
    return term.arguments[0] if isinstance(term, Node) and term.function is np.negative else None


def _out_of_order(a: Term, b: Term) -> bool:
    return isinstance(a, Node) and (not isinstance(b, Node) or b.order < a.order)


def _product(graph: Graph, a: Term, b: Term) -> Term | None:
    if _out_of_order(a, b):
        return graph.apply(np.multiply, b, a)
    if not isinstance(a, Node) and a in (0, 1, -1):
        return 0.0 if a == 0 else b if a == 1 else graph.minus(b)
    return _sign_first(graph, np.multiply, a, b)


def _sign_first(graph: Graph, function: np.ufunc, a: Term, b: Term) -> Term | None:
    if (plain := _negated(a)) is not None:
        return graph.minus(graph.apply(function, plain, b))
    if (plain := _negated(b)) is not None:
        return graph.minus(graph.apply(function, a, plain))
    return None


def _sum(graph: Graph, a: Term, b: Term) -> Term | None:
    if _out_of_order(a, b):
        return graph.apply(np.add, b, a)
    if (plain := _negated(a)) is not None:
        return graph.apply(np.subtract, b, plain)
    if (plain := _negated(b)) is not None:
        return graph.apply(np.subtract, a, plain)
    return b if a == 0 else None


def _difference(graph: Graph, a: Term, b: Term) -> Term | None:
    if _out_of_order(a, b):
        return graph.minus(graph.apply(np.subtract, b, a))
    if (plain := _negated(a)) is not None:
        return graph.minus(graph.apply(np.add, plain, b))
    if (plain := _negated(b)) is not None:
        return graph.apply(np.add, a, plain)
    return graph.minus(b) if a == 0 else None


def _choice(_: Graph, test: Term, a: Term, b: Term) -> Term | None:
    if isinstance(test, Node):
        return a if a == b else None
    return a if test else b


_RULES: dict[Any, Callable[..., Term | None]] = {
    np.negative: lambda _, a: _negated(a),
    np.multiply: _product,
    np.divide: lambda graph, a, b: _sign_first(graph, np.divide, a, b),
    np.add: _sum,
    np.subtract: _difference,
    np.where: _choice,
}


def needed(outputs: Iterable[Term], given: Iterable[Node] = ()) -> list[Node]:
    """Return the nodes that the outputs depend on, each after its arguments, but no `given`."""
    found, given = set[Node](), set(given)
    waiting = list(outputs)
    while waiting:
        if isinstance(node := waiting.pop(), Node) and node not in found and node not in given:
            found.add(node)
            waiting += node.sources
    return sorted(found, key=lambda node: node.order)
