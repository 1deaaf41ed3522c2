"""One fused loop for a program, compiled by numba.

The innermost loop runs over a block of designs, with no dependence between them, so it becomes
vector instructions. All its state lies in one local array at fixed offsets, which lets the compiler
prove that.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from assur._errors import needs
from assur._model.values import Array
from assur._plane import wrap
from assur._tracing.graph import Node, Term, Untraceable, unwrap
from assur._tracing.program import Program, Rows
from assur._tracing.reductions import KINDS
from assur._tracing.source import FUNCTIONS, GREATER, LESSER, Writer, cell, indented

LANES = 64
_SHARE = 100_000
MAX_OPERATIONS = 20_000

_FOLDS = {"max": (GREATER, "-np.inf"), "min": (LESSER, "np.inf"), "sum": ("{0} + {1}", "0.0")}
_TEMPLATE = """\
def kernel(by_design, by_sample, constants, weights, restart, found, first, last):
    state = np.zeros({slots} * {lanes})
{constants}
    for start in range(first, last, {lanes}):
        for k in range({inputs}):
            for j in range({lanes}):
                state[k * {lanes} + j] = by_design[k, min(start + j, last - 1)]
        for j in range({lanes}):
{reset}
        for i in range(len(weights)):
            w = weights[i]
            fresh = (i == 0) | (i == restart)
{samples}
            for j in range({lanes}):
{body}
        for k in range({outputs}):
            for j in range(min({lanes}, last - start)):
                found[k, start + j] = state[({inputs} + k) * {lanes} + j]
"""


class Kernel:
    """A program as one compiled loop."""

    def __init__(self, program: Program) -> None:
        if len(program.body) > MAX_OPERATIONS:
            raise Untraceable(f"it has over {MAX_OPERATIONS:,} operations, which is the limit")
        names: dict[Term, str] = {node: f"s{k}" for k, node in enumerate(program.by_sample)}
        names |= {node: f"d{k}" for k, node in enumerate(program.by_design)}
        self._outputs, self._writer = len(program.outputs), Writer(names)
        self._slots = len(program.by_design) + self._outputs
        self.source = self._write(program)
        for function in self._writer.foreign.values():
            what = getattr(function, "__name__", "a function")
            raise Untraceable(f"{what} has no compiled form for a value that varies by design")

    def run(self, by_design: Array, by_sample: Array, rows: Rows, threads: int) -> Array:
        """Return each output's reduction for each design."""
        count, kernel = by_design.shape[1], compile_kernel(self.source)
        found = np.empty((self._outputs, count))
        shared = (
            by_design,
            by_sample,
            np.array(self._writer.constants),
            np.array(rows.weights),
            rows.restart,
        )
        # Threads take small shares in turn, so that a slow one holds nobody up.
        share = LANES * max(1, _SHARE // (LANES * len(rows.weights)))
        starts = deque(range(0, count, share))

        def work() -> None:
            with suppress(IndexError):
                while True:
                    start = starts.popleft()
                    kernel(*shared, found, start, min(start + share, count))

        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(work) for _ in range(min(threads, len(starts)) - 1)]
            work()
            for other in others:
                other.result()
        return found

    def _slot(self, number: int | None = None) -> str:
        if number is None:
            number, self._slots = self._slots, self._slots + 1
        return f"state[{number * LANES} + j]"

    def _write(self, program: Program) -> str:
        inputs = len(program.by_design)
        body, reset = [f"d{k} = {self._slot(k)}" for k in range(inputs)], []
        for item in program.order:
            follows = isinstance(item, Node) and item.function is unwrap
            body += self._unwrapped(item) if follows else self._writer.lines([item])
        for k, (kind, term) in enumerate(program.outputs, inputs):
            reset.append(f"{self._slot(k)} = {_FOLDS[KINDS[kind].fold][1]}")
            body += self._reduction(self._slot(k), kind, term)
        return _TEMPLATE.format(
            lanes=LANES,
            slots=self._slots,
            inputs=inputs,
            outputs=self._outputs,
            constants=_block(self._writer.reading_constants(), 1),
            reset=_block(reset, 3),
            samples=_block([f"s{k} = by_sample[{k}, i]" for k in range(len(program.by_sample))], 3),
            body=_block(body, 4),
        )

    def _unwrapped(self, node: Any) -> list[str]:
        slot, angle = self._slot(), self._writer.name(node.arguments[0])
        name = self._writer.names[node] = f"u{self._slots}"
        start = f"x = 0.0 if fresh else {slot}"
        return [start, f"{name} = x + wrap({angle} - x)", f"{slot} = {name}"]

    def _reduction(self, total: str, kind: str, term: Term) -> list[str]:
        step, fold, x = KINDS[kind].step, _FOLDS[KINDS[kind].fold][0], self._writer.name(term)
        before = {key: self._slot() for key in "pq" if f"{{{key}}}" in step}
        return [
            *(f"{key} = {slot}" for key, slot in before.items()),
            f"x = {step.format(x=x, p='p', q='q')}",
            f"y = {total}",
            f"{total} = {fold.format('x', 'y')}",
            *(f"{slot} = {new}" for slot, new in zip(before.values(), (x, "p"), strict=False)),
        ]


def _block(lines: list[str], depth: int) -> str:
    return "\n".join(indented(lines or ["pass"], depth))


@lru_cache(maxsize=64)
def compile_kernel(source: str) -> Callable[..., None]:
    """Compile once for each structure: equal structures write equal source."""
    table, line = "float64[:, ::1]", "float64[::1]"
    return jitted(source, f"void({table}, {table}, {line}, {line}, intp, {table}, intp, intp)")


def jitted(source: str, signature: str, how: str = "njit") -> Callable[..., None]:
    """Compile the function `kernel` of some source."""
    with needs("numba", "fast", 'engine="compiled"'):
        import numba
    helpers = {"wrap": numba.njit(wrap, inline="always"), "cell": numba.njit(cell)}
    scope: dict[str, Any] = {"np": np, **FUNCTIONS, **helpers}
    exec(source, scope)
    # Fused multiply-add is the only liberty taken, so NaN keeps its meaning.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    kernel: Callable[..., None] = getattr(numba, how)(signature, **options)(scope["kernel"])
    return kernel


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
