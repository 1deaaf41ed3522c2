"""Splitting a sketch into Assur groups, in an order in which they can be solved.

The constraints' block triangular form, from a matching of equations to unknowns, has the Assur
groups as its diagonal blocks.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence

import numpy as np

from assur._drawing.equations import Equations, null_spaces
from assur._drawing.sketch import Sketch
from assur._errors import ModelError
from assur._model.links import GROUND
from assur._model.values import Array


class Unsound(ModelError):
    """A sketch has links that are `loose`, or `tight` by more constraints than they can meet."""

    loose: Sequence[str] = ()
    tight: Sequence[str] = ()
    mobility = 0


def order_groups(sketch: Sketch) -> list[list[str]]:
    """Return the links of each driver and Assur group."""
    from scipy import optimize
    from scipy.sparse import csgraph

    equations = Equations(sketch)
    matrix = equations.matrix
    matched, unknown_of = optimize.linear_sum_assignment(matrix == 0)
    if matrix.shape[0] != matrix.shape[1] or not matrix[matched, unknown_of].all():
        raise _refusal(equations, matrix)
    # The node whose unknown an equation settles needs every other node in that equation.
    rows, columns = np.nonzero(matrix)
    needer, needed = equations.node[unknown_of[rows]], equations.node[columns]
    # A pin's owner is solved with or before the others there, which may join their groups.
    index, pins = {name: i for i, name in enumerate(equations.links)}, sketch.pins()
    for pin, owner in sketch.owners.items():
        for link in pins[pin] if owner != GROUND else ():
            needer, needed = np.append(needer, index[link]), np.append(needed, index[owner])
    # Dense, since SciPy 1.13 never returns from a sparse graph that lists an edge twice.
    graph = np.zeros((equations.node[-1] + 1,) * 2)
    graph[needer, needed] = 1
    count, block = csgraph.connected_components(graph, connection="strong")
    # Block by block: along a long chain, the whole matrix is too ill-conditioned to judge.
    for each in range(count):
        own = block[equations.node] == each
        if np.linalg.cond(matrix[np.ix_(own[unknown_of], own)]) > 1e11:
            raise _refusal(equations, matrix)
    members = [
        [x for x, b in zip(equations.links, block, strict=False) if b == i] for i in range(count)
    ]
    waits: list[set[int]] = [set() for _ in range(count)]
    for a, b in zip(block[needer], block[needed], strict=True):
        waits[a] |= {b} - {a}
    places = [min((sketch.bodies[x].place for x in links), default=-1) for links in members]
    ready = [(places[i], len(members[i]), members[i], i) for i in range(count) if not waits[i]]
    heapq.heapify(ready)
    order = []
    while ready:
        *_, links, done = heapq.heappop(ready)
        order += [links] if links else []
        for i in range(count):
            if done in waits[i]:
                waits[i].remove(done)
                if not waits[i]:
                    heapq.heappush(ready, (places[i], len(members[i]), members[i], i))
    return order


def _refusal(equations: Equations, matrix: Array) -> Unsound:
    def involved(space: Array) -> np.ndarray:
        return np.flatnonzero(np.abs(space).max(axis=0, initial=0) > 1e-9)

    mobility = len(null_spaces(matrix[: equations.passive])[1])
    stresses, motions = null_spaces(matrix)
    nodes = set(equations.node[involved(motions)])
    loose = [name for i, name in enumerate(equations.links) if i in nodes]
    tight = sorted(
        {body for row in involved(stresses) for body in equations.keys[row][1:]} - {GROUND}
    )
    drivers, counted = len(matrix) - equations.passive, matrix.shape[1] - equations.passive
    message = f"The drawing has mobility {mobility} and {drivers} driver{'s' * (drivers != 1)}"
    message += "." if counted == mobility else f", though a count of its pairs gives {counted}."
    if loose:
        message += f" Loose: {', '.join(loose)}; add a joint, a link or a driver there."
    if tight:
        message += (
            f" Over-constrained: {', '.join(tight)}; take one out, or merge links that are rigid."
            " If it moves by its special dimensions, as coupled wheels do, decompose it with "
            'redundant="release".'
        )
    error = Unsound(message)
    error.loose, error.tight, error.mobility = loose, tight, mobility
    return error
