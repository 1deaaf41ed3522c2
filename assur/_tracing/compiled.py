"""A program as one compiled loop over the samples, for a vector of designs at a time."""

from __future__ import annotations

import ctypes
import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from assur._model.values import Array
from assur._tracing import native
from assur._tracing.graph import Untraceable
from assur._tracing.llvm import Text
from assur._tracing.program import Program, Rows
from assur._tracing.stages import staged

LANES = 8
# Samples that each stage takes in turn.
_BLOCK = 12
MAX_OPERATIONS = 100_000
# Operations in a share of the work that a thread takes.
_SHARE = 20_000_000
_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, *[ctypes.c_int64] * 4)


class Kernel:
    """It is written at once, and compiled when it is first run."""

    def __init__(self, program: Program) -> None:
        if len(program.body) > MAX_OPERATIONS:
            raise Untraceable(f"it has over {MAX_OPERATIONS:,} operations, which is the limit")
        self._program, text = program, Text(program.graph, LANES)
        _write(text, program)
        arrays = ", ".join(f"double* noalias %{x}" for x in ("by_design", "by_sample", "found"))
        self.text = text.finished(f"{arrays}, i64 %designs, i64 %samples, i64 %first, i64 %last")
        self._data = text.data()

    def run(self, by_design: Array, by_sample: Array, rows: Rows, threads: int) -> Array:
        """Return each output's reduction for each design."""
        code, count = native.compiled(self.text), by_design.shape[1]
        kernel, padded = _SIGNATURE(code.address), -(-count // LANES) * LANES
        if padded > count:
            by_design = np.hstack([by_design, by_design[:, [-1] * (padded - count)]])
        by_sample = np.vstack([by_sample, rows.marks()]).T
        found = np.empty((len(self._program.outputs), padded))
        arrays = [*self._data, *map(np.ascontiguousarray, (by_design, by_sample)), found]
        shared = *(x.ctypes.data for x in arrays), padded, len(by_sample)
        # Threads take small shares in turn, so that a slow one holds nobody up.
        share = LANES * max(1, _SHARE // (LANES * len(by_sample) * (len(self._program.body) + 9)))
        starts = deque(range(0, padded, share))

        def work() -> None:
            with suppress(IndexError):
                while True:
                    start = starts.popleft()
                    kernel(*shared, start, min(start + share, padded))

        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(work) for _ in range(min(threads, len(starts)) - 1)]
            try:
                work()
            finally:
                starts.clear()
            for other in others:
                other.result()
        return found[:, :count]


def _write(text: Text, program: Program) -> None:
    """Write the loops: over vectors of designs, over blocks of samples, and those of the stages."""
    step, (stages, slots) = program.step, staged(program.step)
    width = LANES * (max(slots.values(), default=0) + 1)
    handed = text.add(f"alloca double, i64 {width * _BLOCK}, align 64")
    (first,) = text.phis(["i64"], ["%first"])

    def of_design(row: int) -> str:
        return text.add(f"add i64 {text.add(f'mul i64 %designs, {row}')}, {first}")

    for k, node in enumerate(program.by_design):
        text.give(node, text.load("%by_design", of_design(k)))
    starts = [text.value(node.arguments[0]) for node in step.later]
    block, *earlier = text.phis(["i64"] + [text.number] * len(starts), ["0", *starts])
    left = text.add(f"sub i64 %samples, {block}")
    more = text.add(f"icmp sgt i64 {left}, {_BLOCK}")
    count = text.add(f"select i1 {more}, i64 {_BLOCK}, i64 {left}")
    given, memory = text.names, dict(zip(step.later, earlier, strict=True))
    columns = {node: k for k, node in enumerate(step.by_sample)}
    for stage in stages:
        kept = [memory[node] for node in stage.remembers]
        within, *kept = text.phis(["i64"] + [text.number] * len(kept), ["0", *kept])
        text.names = given | dict(zip(stage.remembers, kept, strict=True))
        sample = text.add(f"add i64 {block}, {within}")
        row = text.place("%by_sample", text.add(f"mul i64 {sample}, {len(columns)}"))
        shelf = text.place(handed, text.add(f"mul i64 {within}, {width}"))
        for term in stage.reads:
            if term in columns:
                text.give(term, text.spread(row, columns[term]))
            elif term in slots and term not in stage.makes:
                text.give(term, text.load(shelf, LANES * slots[term]))
        text.write(stage.items)
        for node in (node for node in stage.makes if node in slots):
            text.store(node, shelf, LANES * slots[node])
        memory.update({node: text.value(step.later[node]) for node in stage.remembers})
        updates = [text.add(f"add i64 {within}, 1"), *(memory[x] for x in stage.remembers)]
        text.close([within, *kept], updates, text.add(f"icmp slt i64 {updates[0]}, {count}"))
    text.close([block, *earlier], [text.add(f"add i64 {block}, {_BLOCK}"), *memory.values()], more)
    for k, result in enumerate(step.results):
        text.store(result, "%found", of_design(k))
    later = text.add(f"add i64 {first}, {LANES}")
    text.close([first], [later], text.add(f"icmp slt i64 {later}, %last"))


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
