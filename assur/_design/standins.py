"""Traced stand-ins for the dimensions of some designs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._model.values import Array
from assur._tracing.graph import BY_DESIGN, Graph, Node
from assur._tracing.program import evaluate
from assur._tracing.traced import Traced

Columns = Mapping[str, np.ndarray]

# So many designs, from all over the table, decide which structure is the usual one.
_VOTERS = 37


class StandIns:
    """`arguments` are for `build`. What it does with them is recorded in the `graph`."""

    def __init__(self, columns: Columns) -> None:
        self.graph = Graph()
        self.nodes = {name: self.graph.input(BY_DESIGN) for name in columns}
        self.arguments = {name: Traced(self.graph, node) for name, node in self.nodes.items()}
        for name, column in columns.items():
            self.arguments[name].whole = column.dtype.kind != "f"
        self._voters = {
            node: x[np.linspace(0, len(x) - 1, min(len(x), _VOTERS), dtype=int)]
            for node, x in self.inputs(columns).items()
        }
        self.graph.usual = self._usual

    def inputs(self, columns: Columns) -> dict[Node, Array]:
        return {node: columns[name].astype(float, copy=False) for name, node in self.nodes.items()}

    def _usual(self, test: Traced) -> bool:
        """Decide as most designs do, of those that have gone along with each decision so far."""
        found = np.asarray(evaluate([test.term], self._voters)[0], bool)
        usual = bool(found.mean() > 0.5)
        if found.ndim:
            self._voters = {node: x[found == usual] for node, x in self._voters.items()}
        return usual
