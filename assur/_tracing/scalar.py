"""A record as a function of one state: Python on plain floats, or compiled."""

from __future__ import annotations

import ctypes
import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from attrs import define

from assur._model.values import Array
from assur._tracing import native
from assur._tracing.compiled import MAX_OPERATIONS
from assur._tracing.graph import Graph, Node, Term, needed
from assur._tracing.llvm import Text, has_form
from assur._tracing.loops import in_order
from assur._tracing.source import FUNCTIONS, Writer, indented

_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)

_MATH: dict[str, Any] = FUNCTIONS | {
    name: getattr(math, plain)
    for name in FUNCTIONS
    if hasattr(math, plain := name.replace("arc", "a").replace("power", "pow"))
}


def _cell(constants: Sequence[float], first: float, last: float, x: float) -> float:
    return bisect_right(constants, x, int(first), int(last)) - first


@define(eq=False)
class Structure:
    """What all functions of one source share: its code, and how much it has been used."""

    code: Any
    compiled: bool = False
    runs: int = 0
    steps: int = 0


@lru_cache(maxsize=64)
def _structure(source: str) -> Structure:
    return Structure(compile(source, "<traced>", "exec"))


class Native:
    """A `Function`, compiled. Its code takes both arrays of `data`, the inputs and the outputs."""

    def __init__(self, code: native.Code, data: tuple[Array, Array], size: int) -> None:
        self._code, self._data, self._size = code, data, size
        self.addresses = code.address, *(x.ctypes.data for x in data)
        self._call = _SIGNATURE(code.address)

    def __call__(self, x: Array) -> Array:
        x, out = np.ascontiguousarray(x, float), np.empty(self._size)
        self._call(*self.addresses[1:], x.ctypes.data, out.ctypes.data)
        return out


class Function:
    """Gives the outputs' values for those of the inputs. What is undefined is NaN."""

    def __init__(self, graph: Graph, inputs: Sequence[Node], outputs: Sequence[Term]) -> None:
        nodes = needed(outputs)
        used = set(nodes)
        writer = Writer({node: f"x{k}" for k, node in enumerate(inputs)})
        order = in_order([node for node in nodes if node.function])
        writer.fold(order, outputs)
        body = [f"x{k} = x[{k}]" for k, node in enumerate(inputs) if node in used]
        body += writer.lines(order)
        body += [f"out[{k}] = {writer.name(term)}" for k, term in enumerate(outputs)]
        lines = [*writer.reading_constants(), "def kernel(x, out):", *indented(body)]
        self.structure = _structure("\n".join(lines))
        self._parts = graph, inputs, order, outputs
        self.can_compile = len(nodes) <= MAX_OPERATIONS and all(
            map(has_form, writer.foreign.values())
        )
        self.operations, self.size = len(nodes), len(outputs)
        self._constants = writer.constants
        self._foreign = writer.foreign
        self._quick = self._made(_MATH, float, self._constants)
        self._out = [0.0] * self.size

    @cached_property
    def native(self) -> Native:
        graph, inputs, order, outputs = self._parts
        text = Text(graph, 1)
        text.names.update((node, text.load("%x", k)) for k, node in enumerate(inputs))
        text.write(order)
        for k, term in enumerate(outputs):
            text.store(term, "%out", k)
        self.structure.compiled = True
        return Native(
            native.compiled(text.finished("double* %x, double* %out")), text.data(), self.size
        )

    def __call__(self, x: Array) -> Array:
        out = self._out.copy()
        try:
            self._quick(x.tolist(), out)
        except (ArithmeticError, ValueError):  # Python raises where NumPy gives NaN or infinity
            with np.errstate(all="ignore"):
                self._careful(x, out)
        return np.array(out, float)

    @cached_property
    def _careful(self) -> Any:
        return self._made(FUNCTIONS, np.float64, np.array(self._constants))

    def _made(self, functions: dict[str, Any], number: type, constants: Any) -> Any:
        def plain(function: Any) -> Any:
            return lambda *x: number(function(*x))

        scope = (
            functions
            | {"cell": _cell, "constants": constants}
            | {k: plain(x) for k, x in self._foreign.items()}
        )
        exec(self.structure.code, scope)
        return scope["kernel"]
