"""A user's function of the state, called on traced values."""

from __future__ import annotations

from collections.abc import Callable

from assur._chain.functions import Function, Quantities, State, call
from assur._chain.sections import Key
from assur._plane import Scalar
from assur._tracing.graph import Node
from assur._tracing.traced import Traced, number_term


def call_on_traces(
    who: object,
    function: Function,
    parts: int,
    quantities: Quantities,
    read: Callable[[Key], Scalar],
    zeros: Traced,
) -> list[Scalar]:
    """Return a function's values. That it can be traced proves it one of each state on its own."""
    graph = zeros.graph

    def present(key: Key) -> Traced:
        with graph.recording(verbatim=False), graph.stepwise(False):
            value = read(key)
        # In a solve even a constant is an array, of which .size or .sum() is no constant.
        return (value if Traced.by_sample(value) else zeros + value).read_only()  # type: ignore[no-any-return]

    with graph.recording(verbatim=True), graph.stepwise():
        found = call(who, function, State(quantities, present), parts)
    graph.raise_refusal()
    terms = [number_term(x) for x in found]
    return [Traced(graph, x) if isinstance(x, Node) else x for x in terms]
