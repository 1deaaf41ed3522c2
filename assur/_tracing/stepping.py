"""A program as one step from sample to sample, with all that it must remember."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from assur._plane import wrap
from assur._tracing.graph import BY_BOTH, BY_SAMPLE, Graph, Node, Term, earlier, needed, unwrap
from assur._tracing.loops import in_order
from assur._tracing.reductions import KINDS
from assur._tracing.rewriting import rewritten
from assur._tracing.traced import Traced, number_term, wrapped


def with_memory(graph: Graph, terms: Iterable[Term]) -> tuple[list[Node], dict[Node, Term]]:
    """Return the nodes that some terms need, now or a sample before, and what is remembered."""
    terms, later = list(terms), dict[Node, Term]()
    while True:
        nodes = needed([*terms, *later.values()])
        found = {x: graph.later[x] for x in nodes if x.function is earlier}
        if len(found) == len(later):
            return nodes, later
        later = found


class Step:
    """The nodes in `order` give the `results` so far, and each remembered node's `later` value.

    `by_sample` ends with the three of `Rows.marks`.
    """

    def __init__(
        self,
        graph: Graph,
        outputs: Sequence[tuple[str, Term]],
        by_design: Sequence[Node],
        by_sample: Sequence[Node],
    ) -> None:
        self._graph, self._before = graph, dict[Term, Any]()
        marks = [graph.input(BY_SAMPLE) for _ in range(3)]
        self.weight, self.number, self._fresh = (Traced(graph, x) for x in marks)
        self.by_sample = [*by_sample, *marks]
        self.results = [
            number_term(KINDS[kind].step(wrapped(graph, x), self)) for kind, x in outputs
        ]
        nodes, later = with_memory(graph, self.results)
        if seeds := [x for x in nodes if x.function is unwrap or x in graph.warm]:
            terms = rewritten(graph, [*self.results, *later.values()], seeds, self._unwrapped)
            self.results, values = terms[: len(outputs)], terms[len(outputs) :]
            later, nodes = dict(zip(later, values, strict=True)), needed(terms)
            later |= {x: graph.later[x] for x in nodes if x.function is earlier and x not in later}
            later |= dict(self._warmed(x) for x in nodes if x in graph.warm and x.varies == BY_BOTH)
        body = needed([*self.results, *later.values()], [*self.by_sample, *by_design, *later])
        self.order, self.later = in_order(body), later

    def before(self, x: Any) -> Any:
        if (term := number_term(x)) not in self._before:
            self._before[term] = Traced(self._graph, node := self._graph.earlier(0.0))
            self._graph.later[node] = term
        return self._before[term]

    def folded(self, fold: Callable[[Any], Any], start: float) -> Any:
        node = self._graph.earlier(float(start))
        self._graph.later[node] = number_term(found := fold(Traced(self._graph, node)))
        return found

    def _warmed(self, carry: Node) -> tuple[Node, Term]:
        """Let a loop's value, which must be this step's own copy, start from its last answer."""
        cold, found = (wrapped(self._graph, x) for x in (carry.arguments[0], carry.feedback[0]))
        carry.arguments = (last := self._graph.earlier(carry.arguments[0]),)
        return last, number_term(np.where(np.isfinite(found), found, cold))

    def _unwrapped(self, node: Any, arguments: list[Term]) -> Term:
        if node.function is not unwrap:
            return self._graph.apply(node.function, *arguments)

        def followed(last: Any) -> Any:
            last = np.where(self._fresh > 0, 0.0, last)
            return last + wrap(wrapped(self._graph, arguments[0]) - last)

        return number_term(self.folded(followed, 0.0))
