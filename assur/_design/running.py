"""Running traced watches over designs and samples, with NumPy or compiled."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from assur._design.watching import Watches
from assur._model.values import Array
from assur._tracing import native
from assur._tracing.compiled import Kernel
from assur._tracing.graph import BY_SAMPLE, Graph, Node, Untraceable
from assur._tracing.program import Program, Rows
from assur._tracing.traced import Traced, number_term

Readings = dict[tuple[str, ...], Array]

# Rough seconds for one operation: on one value in NumPy, for a call of NumPy, and to compile.
_ON_A_VALUE, _FOR_A_CALL, _TO_COMPILE = 7e-10, 1.5e-6, 1.5e-4
# The same to load LLVM, to compile anything, and to find out whether that has been done.
_LOADING, _COMPILING, _LOOKING = 0.08, 0.02, 0.002
# What NumPy has taken so far on each structure. At the price of compiling, that is compiled.
_spent: defaultdict[int, float] = defaultdict(float)


class Inputs:
    """Series over the samples, as inputs of a trace."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.series = graph, dict[Node, Array]()

    def __call__(self, series: Array) -> Traced:
        self.series[node := self.graph.input(BY_SAMPLE)] = series
        return Traced(self.graph, node)


class Watcher:
    """The program that reads some watches."""

    def __init__(self, graph: Graph, watches: Watches) -> None:
        self._keys = list(watches)
        self._program = Program(graph, [(x.kind, number_term(x.value)) for x in watches.values()])

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self._program)

    def read(self, designs: dict[Node, Array], count: int, rows: Rows, threads: int) -> Readings:
        """With no `threads` it runs on NumPy."""
        if not self._keys:
            return {}
        tables = self._program.tables(designs, count, rows)
        if threads and self._program.body:
            found = self.kernel.run(*tables, rows, threads)
        else:
            found = self._program.run(*tables, rows)
        return dict(zip(self._keys, found, strict=True))

    def on_numpy(self, designs: int, samples: int) -> float:
        """Return about how long NumPy takes."""
        calls = self._program.calls(designs, samples)
        return self._program.work * (designs * samples * _ON_A_VALUE + calls * _FOR_A_CALL)

    def is_worth_compiling(self, designs: int, samples: int) -> bool:
        plain = self.on_numpy(designs, samples)
        looking = _LOOKING + 1e-5 * len(self._program.body)
        if not native.is_available() or plain < looking:
            return False
        try:
            text = self.kernel.text
        except Untraceable:
            return False
        _spent[hash(text)] += plain
        loading = _LOADING * (not native.is_loaded())
        if _spent[hash(text)] < loading or not native.can_load():
            return False
        compiling = _COMPILING + _TO_COMPILE * len(self._program.body)
        return _spent[hash(text)] > loading + compiling or native.is_kept(text)


def evenly(series: dict[Node, Array]) -> Rows:
    """Return the rows of a scan, which has no means."""
    return Rows(series, np.zeros(len(next(iter(series.values())))), 0)
