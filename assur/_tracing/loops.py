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
    """Some terms, as a NumPy function of the inputs' arrays, or of all that an `order` reads."""

    def __init__(self, terms: Iterable[Term], order: Sequence[Node | Loop] | None = None) -> None:
        self._terms = list(terms)
        if order is None:
            order = in_order([node for node in needed(self._terms) if node.function])
        # Each array is let go after its last use, so that its memory serves the next.
        self._steps = list(zip(order, last_uses(order, self._terms), strict=True))

    def __call__(self, inputs: Mapping[Node, Any]) -> list[Any]:
        known: dict[Term, Any] = dict(inputs.items())
        get = known.get

        def run(nodes: Iterable[Any]) -> None:
            for node in nodes:
                known[node] = node.function(*[get(x, x) for x in node.arguments])

        for item, spent in self._steps:
            run(item.nodes if isinstance(item, Loop) else [item])
            while isinstance(item, Loop) and any(np.any(get(x, x)) for x in item.going):
                known.update(zip(item.carries, [get(x, x) for x in item.updates], strict=True))
                run(item.body)
            for node in spent:
                del known[node]
        return [get(term, term) for term in self._terms]


def last_uses(order: Sequence[Node | Loop], kept: Iterable[Term]) -> list[list[Node]]:
    """Return for each item the nodes that none after it reads. A loop reads in all its rounds."""
    seen, found = set(kept), []
    for item in reversed(order):
        nodes = item.nodes if isinstance(item, Loop) else [item]
        read = dict.fromkeys(x for node in nodes for x in node.sources if isinstance(x, Node))
        found.append([x for x in read if x not in seen])
        seen.update(read)
    return found[::-1]
