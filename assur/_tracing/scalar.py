"""A record as a function of one state: Python on plain floats, or compiled by numba."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from attrs import define

from assur._model.values import Array
from assur._tracing.compiled import MAX_OPERATIONS, jitted
from assur._tracing.graph import Node, Term, needed
from assur._tracing.loops import in_order
from assur._tracing.source import FUNCTIONS, Writer, indented

_SIGNATURE = "void(float64[::1], float64[::1], float64[::1])"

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
    kernel: Callable[[Array, Array, Array], None] | None = None
    runs: int = 0
    steps: int = 0


@lru_cache(maxsize=64)
def _structure(source: str) -> Structure:
    return Structure(compile(source, "<traced>", "exec"))


class Function:
    """Gives the outputs' values for those of the inputs. What is undefined is NaN."""

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Term]) -> None:
        nodes = needed(outputs)
        used = set(nodes)
        writer = Writer({node: f"x{k}" for k, node in enumerate(inputs)})
        order = in_order([node for node in nodes if node.function])
        writer.fold(order, outputs)
        body = [f"x{k} = x[{k}]" for k, node in enumerate(inputs) if node in used]
        body += writer.lines(order)
        body += [f"out[{k}] = {writer.name(term)}" for k, term in enumerate(outputs)]
        # Python reads the constants once, and the compiled code in each call.
        head, reading = "def kernel(x, constants, out):", writer.reading_constants()
        self.source = "\n".join([head, *indented(reading + body)])
        self.structure = _structure("\n".join([*reading, head, *indented(body)]))
        self.operations, self.size = len(nodes), len(outputs)
        self.constants, self._constants = np.array(writer.constants), writer.constants
        self._foreign = writer.foreign
        self._quick = self._made(_MATH, float, self._constants)
        self._out = [0.0] * self.size

    @property
    def can_compile(self) -> bool:
        return not self._foreign and self.operations <= MAX_OPERATIONS

    def compile(self) -> None:
        if not self.structure.kernel:
            self.structure.kernel = jitted(self.source, _SIGNATURE)

    def __call__(self, x: Array) -> Array:
        out = self._out.copy()
        try:
            self._quick(x.tolist(), self._constants, out)
        except (ArithmeticError, ValueError):  # Python raises where NumPy gives NaN or infinity
            with np.errstate(all="ignore"):
                self._careful(x, self.constants, out)
        return np.array(out, float)

    def compiled(self, x: Array) -> Array:
        out = np.empty(self.size)
        self.structure.kernel(x, self.constants, out)  # type: ignore[misc]
        return out

    @cached_property
    def _careful(self) -> Any:
        return self._made(FUNCTIONS, np.float64, self.constants)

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
