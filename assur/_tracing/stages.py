"""A step cut into short stages, each of which a kernel runs over a few samples in turn.

A sample's arithmetic is one long chain, in which each operation waits for the one before. A
processor overlaps the chains of several samples only if each is short enough for it to see past.
"""

from __future__ import annotations

from attrs import Factory, define

from assur._tracing.graph import Node, Term
from assur._tracing.loops import Loop
from assur._tracing.stepping import Step

_OPERATIONS = 28
# More values than these between the stages would not stay in the processor's cache.
_MOST_SLOTS = 96


@define
class Stage:
    """Some of a step's items. It `remembers` these values from one sample to the next."""

    items: list[Node | Loop] = Factory(list)
    remembers: list[Node] = Factory(list)
    reads: dict[Node, None] = Factory(dict)
    makes: dict[Node, None] = Factory(dict)


def nodes_of(item: Node | Loop) -> list[Node]:
    return [item] if isinstance(item, Node) else list(item.nodes)


def staged(step: Step) -> tuple[list[Stage], dict[Node, int]]:
    """Return the stages, and a slot for each value that one hands to a later one."""
    stages = _cut(step, _OPERATIONS)
    slots = _slots(stages)
    if max(slots.values(), default=0) < _MOST_SLOTS:
        return stages, slots
    return _cut(step, len(step.order)), {}


def _cut(step: Step, length: int) -> list[Stage]:
    """A remembered value is in the stage that first reads it, which lasts until its update."""
    place: dict[Term, int] = {x: i for i, item in enumerate(step.order) for x in nodes_of(item)}
    stages, waiting, until = [Stage()], dict(step.later), 0

    def read(terms: tuple[Term, ...]) -> None:
        nonlocal until
        for term in (term for term in terms if isinstance(term, Node)):
            stages[-1].reads[term] = None
            if term in waiting:
                stages[-1].remembers.append(term)
                stages[-1].makes[term] = None
                until = max(until, place.get(update := waiting.pop(term), 0))
                read((update,))

    for i, item in enumerate(step.order):
        if len(stages[-1].items) >= length and i > until:
            stages.append(Stage())
        stages[-1].items.append(item)
        for node in nodes_of(item):
            stages[-1].makes[node] = None
            read(node.sources)
    read((*step.results, *waiting))
    return stages


def _slots(stages: list[Stage]) -> dict[Node, int]:
    """A slot is used again once the last stage that reads it has run."""
    last = {term: k for k, stage in enumerate(stages) for term in stage.reads}
    slots, free, count = dict[Node, int](), list[int](), 0
    for k, stage in enumerate(stages):
        for node in stage.makes:
            if last.get(node, k) > k:
                slots[node], count = (free.pop(), count) if free else (count, count + 1)
        free += [slots[x] for x in stage.reads if x in slots and last[x] == k]
    return slots
