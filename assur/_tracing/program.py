"""A traced solve, split by what its values vary with, and run with NumPy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from attrs import frozen

from assur._model.values import Array
from assur._plane import unwrap as unwrapped
from assur._tracing.graph import BY_BOTH, BY_DESIGN, BY_SAMPLE, Graph, Node, Term, unwrap
from assur._tracing.loops import Replay, in_order, last_uses
from assur._tracing.reductions import KINDS
from assur._tracing.stepping import Step, with_memory
from assur._tracing.traced import NUMBERS

T = TypeVar("T")
Call = tuple[Any, list[Any]]

# Values in one chunk: small enough that the live arrays stay in the processor's cache.
CHUNK, _IN_STEP = 12_000, 4_000


@frozen(eq=False)
class Rows:
    """The samples of a run: the inputs' values, the weights, and where angles start afresh."""

    inputs: Mapping[Node, Array]
    weights: Array
    restart: int

    def marks(self) -> Array:
        """Return a row of the weights, one of the samples' numbers, and one of fresh starts."""
        numbers = np.arange(len(self.weights))
        return np.array([self.weights, numbers, (numbers == 0) | (numbers == self.restart)])


def follow(angle: Array, restart: int | None = None) -> Array:
    """Unwrap angles along the samples, from within half a turn of zero at 0 and at `restart`."""
    parts = np.split(angle, [restart or angle.shape[-1]], axis=-1)
    return np.concatenate([unwrapped(part) for part in parts], axis=-1)


def evaluate(terms: Sequence[Term], inputs: Mapping[Node, Array]) -> list[Any]:
    """Return values that vary by design alone, or by sample alone."""
    return Replay(terms)(inputs)


def filled(model: T, inputs: Mapping[Node, Array], kept: Sequence[object]) -> T:
    """Return a copy of any object with numbers for its traced values. What is `kept` is shared."""
    memo: dict[int, Any] = {id(each): each for each in kept}
    return deepcopy(model, memo | {NUMBERS: lambda term: evaluate([term], inputs)[0]})


class Program:
    """The reductions of some traced values.

    What varies only by design or only by sample is worked out beforehand, so that `body` holds
    just the arithmetic that is needed for each design at each sample.
    """

    def __init__(self, graph: Graph, outputs: Sequence[tuple[str, Term]]) -> None:
        self.graph, self.outputs = graph, outputs
        nodes, later = with_memory(graph, (term for _, term in outputs))
        self.body = [node for node in nodes if node.varies == BY_BOTH]
        self.remembers = bool(later)
        used = [x for node in self.body for x in node.sources] + [term for _, term in outputs]
        used += later.values()
        nodes = list(dict.fromkeys(term for term in used if isinstance(term, Node)))
        self.by_design = [node for node in nodes if node.varies == BY_DESIGN]
        self.by_sample = [node for node in nodes if node.varies == BY_SAMPLE]

    @cached_property
    def work(self) -> int:
        """About how many operations one design takes at one sample. A loop takes three rounds."""
        loops = (item for item in in_order(self.body) if not isinstance(item, Node))
        return len(self.body) + 2 * sum(len(loop.body) for loop in loops)

    def calls(self, designs: int, samples: int) -> int:
        """Return how often NumPy is called for each operation."""
        if self.remembers:
            return samples * -(-designs // _IN_STEP)
        return -(-designs // max(1, CHUNK // samples))

    @cached_property
    def step(self) -> Step:
        with self.graph.recording(verbatim=True):  # no rule may reach behind what is given
            return Step(self.graph, self.outputs, self.by_design, self.by_sample)

    def tables(self, designs: Mapping[Node, Array], count: int, rows: Rows) -> tuple[Array, Array]:
        """Return the values by design and by sample, a row for each."""
        return (
            np.array(evaluate(self.by_design, designs), float).reshape(-1, count),
            np.array(evaluate(self.by_sample, rows.inputs), float).reshape(-1, len(rows.weights)),
        )

    def run(self, by_design: Array, by_sample: Array, rows: Rows) -> Array:
        """Return each output's reduction for each design."""
        if self.remembers:
            parts = np.array_split(by_design, -(-by_design.shape[1] // _IN_STEP), axis=1)
            return np.hstack([self._in_steps(part, by_sample, rows) for part in parts])
        count, samples = by_design.shape[1], len(rows.weights)
        lanes = min(count, max(1, CHUNK // samples))
        columns = np.empty((len(by_design), lanes, 1))
        calls, results = self._bound(columns, by_sample, (lanes, samples), rows.restart)
        found = np.empty((len(self.outputs), count))
        for start in range(0, count, lanes):
            part = slice(min(start, count - lanes), start + lanes)  # the last chunk overlaps
            columns[..., 0] = by_design[:, part]
            for function, arguments in calls:
                function(*arguments)
            for row, (kind, _), result in zip(found, self.outputs, results, strict=True):
                row[part] = KINDS[kind].whole(result, rows.weights)
        return found

    def _in_steps(self, by_design: Array, by_sample: Array, rows: Rows) -> Array:
        """Go from sample to sample, for all the designs at once."""
        step, known = self.step, dict(zip(self.by_design, by_design, strict=True))
        replay = Replay([*step.results, *step.later.values()], step.order)
        values = [known.get(x.arguments[0], x.arguments[0]) for x in step.later]  # type: ignore[arg-type]
        for column in np.vstack([by_sample, rows.marks()]).T:
            known.update(zip([*step.by_sample, *step.later], [*column, *values], strict=True))
            found = replay(known)
            values = found[len(step.results) :]
        return np.array(
            [np.broadcast_to(x, by_design.shape[1]) for x in found[: len(step.results)]]
        )

    def _bound(
        self, columns: Array, by_sample: Array, shape: tuple[int, int], restart: int
    ) -> tuple[list[Call], list[Array]]:
        """Tie each operation to buffers, which are used again once their value is dead."""
        held: dict[Term, Any] = dict(zip(self.by_design, columns, strict=True))
        held |= dict(zip(self.by_sample, by_sample, strict=True))
        spare: dict[bool, list[Any]] = {False: [], True: []}

        def release(spent: list[Node]) -> None:
            for x in (x for x in spent if x.varies == BY_BOTH):
                spare[x.is_test].append(held[x])

        def bound(node: Node) -> Call:
            arguments, free = [held.get(x, x) for x in node.arguments], spare[node.is_test]
            held[node] = free.pop() if free else np.empty(shape, bool if node.is_test else float)
            function: Any = node.function
            if function is unwrap:
                function, arguments = follow, [np.broadcast_to(arguments[0], shape), restart]
            if isinstance(function, np.ufunc):
                return _KEYWORD_OUT.get(function, function), [*arguments, held[node]]
            return _into, [held[node], function, *arguments]

        calls: list[Call] = []
        order = in_order(self.body)
        uses = last_uses(order, (term for _, term in self.outputs))
        for item, spent in zip(order, uses, strict=True):
            if isinstance(item, Node):
                release(spent)
                calls.append(bound(item))
                continue
            calls += map(bound, item.carries)
            body = [*map(bound, item.body)]
            parts = (
                [held.get(x, x) for x in each] for each in (item.going, item.carries, item.updates)
            )
            calls.append((_repeat, [body, *parts]))
            release(spent)
        return calls, [np.broadcast_to(held.get(x, x), shape) for _, x in self.outputs]


def _repeat(body: list[Call], going: list[Any], carries: list[Array], updates: list[Any]) -> None:
    while True:
        for function, arguments in body:
            function(*arguments)
        if not any(map(np.any, going)):
            return
        for carry, update in zip(carries, [*map(np.copy, updates)], strict=True):
            carry[...] = update


def _into(out: Array, function: Any, *arguments: Any) -> None:
    out[...] = function(*arguments)


# NumPy wants these two to name their output.
_KEYWORD_OUT: dict[Any, Any] = {
    np.maximum: lambda a, b, out: np.maximum(a, b, out=out),
    np.minimum: lambda a, b, out: np.minimum(a, b, out=out),
}
