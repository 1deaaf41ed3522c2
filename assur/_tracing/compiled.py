"""One fused loop for a program, compiled by numba.

The innermost loop runs over a block of designs, with no dependence between them, so it becomes
vector instructions. All its state lies in one local array at fixed offsets, which lets the compiler
prove that. The source holds only numbered names: no user's name, and no constant of the model.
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
from assur._tracing.graph import Node, Term, Untraceable, as_number, unwrap
from assur._tracing.program import Program, Rows
from assur._tracing.reductions import KINDS

LANES = 64
_SHARE = 100_000
MAX_OPERATIONS = 20_000

_GREATER, _LESSER = (
    f"({{0}} if ({{0}} {sign} {{1}}) | ({{0}} != {{0}}) else {{1}})" for sign in "><"
)
_SOURCE: dict[Any, str] = {
    np.add: "{0} + {1}",
    np.subtract: "{0} - {1}",
    np.multiply: "{0} * {1}",
    np.divide: "{0} / {1}",
    np.negative: "-{0}",
    np.absolute: "abs({0})",
    np.maximum: _GREATER,
    np.minimum: _LESSER,
    np.sign: "1.0 if {0} > 0.0 else -1.0 if {0} < 0.0 else {0}",
    np.where: "{1} if {0} else {2}",
    as_number: "1.0 if {0} else 0.0",
    **{
        function: f"np.{function.__name__}({', '.join(f'{{{i}}}' for i in range(function.nin))})"
        for function in (
            *(np.sqrt, np.exp, np.log, np.log10, np.power, np.remainder, np.floor_divide),
            *(np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan, np.arctan2, np.tanh),
            *(np.rint, np.floor, np.ceil, np.fmin, np.fmax, np.copysign, np.isfinite, np.isnan),
            *(np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal),
            *(np.logical_and, np.logical_or, np.logical_xor, np.logical_not),
        )
    },
}
_FOLDS = {"max": (_GREATER, "-np.inf"), "min": (_LESSER, "np.inf"), "sum": ("{0} + {1}", "0.0")}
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
        self._outputs, self._constants = len(program.outputs), [0.0]
        self._names: dict[Node, str] = {node: f"s{k}" for k, node in enumerate(program.by_sample)}
        self._names |= {node: f"d{k}" for k, node in enumerate(program.by_design)}
        self._slots = len(program.by_design) + self._outputs
        self.source = self._write(program)

    def run(self, by_design: Array, by_sample: Array, rows: Rows, threads: int) -> Array:
        """Return each output's reduction for each design."""
        count, kernel = by_design.shape[1], compile_kernel(self.source)
        found = np.empty((self._outputs, count))
        shared = (
            by_design,
            by_sample,
            np.array(self._constants),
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

    def _name(self, term: Term) -> str:
        if isinstance(term, Node):
            return self._names[term]
        self._constants.append(term)
        return f"c{len(self._constants) - 1}"

    def _slot(self, number: int | None = None) -> str:
        if number is None:
            number, self._slots = self._slots, self._slots + 1
        return f"state[{number * LANES} + j]"

    def _write(self, program: Program) -> str:
        inputs = len(program.by_design)
        body, reset = [f"d{k} = {self._slot(k)}" for k in range(inputs)], []
        for k, node in enumerate(program.body):
            self._names[node] = f"v{k}"
            body += self._operation(node)
        for k, (kind, term) in enumerate(program.outputs, inputs):
            reset.append(f"{self._slot(k)} = {_FOLDS[KINDS[kind].fold][1]}")
            body += self._reduction(self._slot(k), kind, term)
        return _TEMPLATE.format(
            lanes=LANES,
            slots=self._slots,
            inputs=inputs,
            outputs=self._outputs,
            constants=_block([f"c{k} = constants[{k}]" for k in range(len(self._constants))], 1),
            reset=_block(reset, 3),
            samples=_block([f"s{k} = by_sample[{k}, i]" for k in range(len(program.by_sample))], 3),
            body=_block(body, 4),
        )

    def _operation(self, node: Node) -> list[str]:
        name, arguments = self._names[node], [self._name(term) for term in node.arguments]
        if node.function is unwrap:
            slot = self._slot()
            start = f"x = 0.0 if fresh else {slot}"
            return [start, f"{name} = x + wrap({arguments[0]} - x)", f"{slot} = {name}"]
        if node.function not in _SOURCE:
            what = getattr(node.function, "__name__", "a table look-up")
            raise Untraceable(f"{what} has no compiled form for a value that varies by design")
        return [f"{name} = {_SOURCE[node.function].format(*arguments)}"]

    def _reduction(self, total: str, kind: str, term: Term) -> list[str]:
        step, fold, x = KINDS[kind].step, _FOLDS[KINDS[kind].fold][0], self._name(term)
        before = {key: self._slot() for key in "pq" if f"{{{key}}}" in step}
        return [
            *(f"{key} = {slot}" for key, slot in before.items()),
            f"x = {step.format(x=x, p='p', q='q')}",
            f"y = {total}",
            f"{total} = {fold.format('x', 'y')}",
            *(f"{slot} = {new}" for slot, new in zip(before.values(), (x, "p"), strict=False)),
        ]


def _block(lines: list[str], depth: int) -> str:
    return "\n".join("    " * depth + line for line in lines or ["pass"])


@lru_cache(maxsize=64)
def compile_kernel(source: str) -> Callable[..., None]:
    """Compile once for each structure: equal structures write equal source."""
    with needs("numba", "fast", 'engine="compiled"'):
        import numba
    scope: dict[str, Any] = {"np": np, "wrap": numba.njit(wrap, inline="always")}
    exec(source, scope)
    table, line = "float64[:, ::1]", "float64[::1]"
    signature = f"void({table}, {table}, {line}, {line}, intp, {table}, intp, intp)"
    # Fused multiply-add is the only liberty taken, so NaN keeps its meaning.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    kernel: Callable[..., None] = numba.njit(signature, **options)(scope["kernel"])
    return kernel


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
