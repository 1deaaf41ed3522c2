"""The order in which a record with loops is run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from assur._tracing.graph import Node, Term, carried, needed


class Loop:
    """Nodes that feed back into each other. Iterations that need each other become one loop.

    The `carries` take their start, and `body` is run. While any of `going` holds, the carries take
    their `updates` and it is run again.
    """

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes
        self.carries = [node for node in nodes if node.function is carried]
        self.body = [node for node in nodes if node.function is not carried]
        self.updates = [node.feedback[0] for node in self.carries]
        self.going = list(dict.fromkeys(node.feedback[1] for node in self.carries))


def in_order(nodes: Sequence[Node]) -> list[Node | Loop]:
    """Return nodes, as `needed` gives them, with each loop as one item after all that it reads."""
    if not any(node.feedback for node in nodes):
        return list(nodes)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    index: dict[Term, int] = {node: i for i, node in enumerate(nodes)}
    edges = np.array([(index[a], index[b]) for a in nodes for b in a.sources if b in index])
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), (len(nodes), len(nodes)))
    labels = connected_components(graph, connection="strong")[1]
    parts: dict[int, list[Node]] = {}
    for node, label in zip(nodes, labels.tolist(), strict=True):
        parts.setdefault(label, []).append(node)
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(parts, ()))
    for later, earlier in labels[edges].tolist():
        if later != earlier:
            sorter.add(later, earlier)
    ordered = (parts[label] for label in sorter.static_order())
    return [Loop(part) if len(part) > 1 else part[0] for part in ordered]


class Replay:
    """Some terms, as a NumPy function of the inputs' arrays."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._terms = list(terms)
        self._order = in_order([node for node in needed(self._terms) if node.function])

    def __call__(self, inputs: Mapping[Node, Any]) -> list[Any]:
        known: dict[Term, Any] = dict(inputs.items())
        get = known.get

        def run(nodes: Iterable[Any]) -> None:
            for node in nodes:
                if type(node) is Node:
                    known[node] = node.function(*[get(x, x) for x in node.arguments])  # type: ignore[misc]
                    continue
                run(node.nodes)
                while any(np.any(get(x, x)) for x in node.going):
                    known.update(zip(node.carries, [get(x, x) for x in node.updates], strict=True))
                    run(node.body)

        run(self._order)
        return [get(term, term) for term in self._terms]
