"""Splitting a sketch into Assur groups, in an order in which they can be solved.

The constraints are written as a matrix for a random geometry, so that only the connections count.
Its null spaces show the loose and the over-constrained links. Its block triangular form, from a
matching of equations to unknowns, has the Assur groups as its diagonal blocks.
"""

from __future__ import annotations

import heapq

import numpy as np

from assur._drawing.sketch import Sketch
from assur._errors import ModelError
from assur._model.links import GROUND
from assur._model.values import Array

MAX_LINKS = 600


class _Equations:
    """The unknowns are three for each moving link and two for each pin, which is a node too."""

    def __init__(self, sketch: Sketch) -> None:
        self.links, pins = sorted(set(sketch.bodies) - {GROUND}), sketch.pins()
        self._first = {name: 3 * i for i, name in enumerate(self.links)}
        self.node = np.repeat(
            np.arange(len(self.links) + len(pins)), [3] * len(self.links) + [2] * len(pins)
        )
        self.rows: list[Array] = []
        self.bodies: list[tuple[str, ...]] = []
        random = np.random.default_rng(1)
        for i, bodies in enumerate(pins.values()):
            x, y = random.normal(size=2)
            for body in bodies:
                for axis, weights in enumerate(((1, 0, -y), (0, 1, x))):
                    self._add(weights, body)[3 * len(self.links) + 2 * i + axis] = -1
        slides = sorted(sketch.slides, key=lambda slide: (slide.name, slide.link))
        lines = {slide.name: random.normal(size=4) for slide in slides}
        for slide in slides:
            self._add(tuple(lines[slide.name][:3]), slide.link, slide.carrier)
            self._add((0, 0, 1), slide.link, slide.carrier)
        self.passive = len(self.rows)
        for motor in sorted(sketch.motors, key=lambda motor: motor.name):
            x, y, _, arm = lines[motor.joint] if sketch.slide_of(motor) else (0, 0, 0, 1)
            self._add((y, -x, arm), motor.link, motor.carrier)

    def _add(self, weights: tuple[float, ...], *bodies: str) -> Array:
        row = np.zeros(len(self.node))
        for body, sign in zip(bodies, (1, -1), strict=False):
            if body != GROUND:
                row[self._first[body] : self._first[body] + 3] = np.multiply(weights, sign)
        self.rows.append(row)
        self.bodies.append(bodies)
        return row


def order_groups(sketch: Sketch) -> list[list[str]]:
    """Return the links of each driver and Assur group."""
    from scipy import optimize
    from scipy.sparse import csgraph

    if len(sketch.bodies) > MAX_LINKS:
        raise ModelError(f"The drawing has {len(sketch.bodies):,} links; the limit is {MAX_LINKS}.")
    equations = _Equations(sketch)
    matrix = np.array(equations.rows).reshape(-1, len(equations.node))
    matched, unknown_of = optimize.linear_sum_assignment(matrix == 0)
    if matrix.shape[0] != matrix.shape[1] or not matrix[matched, unknown_of].all():
        raise _refusal(equations, matrix)
    # The node whose unknown an equation settles needs every other node in that equation.
    rows, columns = np.nonzero(matrix)
    needer, needed = equations.node[unknown_of[rows]], equations.node[columns]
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
    ready = [(len(members[i]), members[i], i) for i in range(count) if not waits[i]]
    heapq.heapify(ready)
    order = []
    while ready:
        _, links, done = heapq.heappop(ready)
        order += [links] if links else []
        for i in range(count):
            if done in waits[i]:
                waits[i].remove(done)
                if not waits[i]:
                    heapq.heappush(ready, (len(members[i]), members[i], i))
    return order


def _refusal(equations: _Equations, matrix: Array) -> ModelError:
    def null_spaces(rows: Array) -> tuple[Array, Array]:
        left, sizes, right = (
            np.linalg.svd(rows) if rows.size else (np.eye(0), np.empty(0), np.eye(rows.shape[1]))
        )
        rank = int((sizes > 1e-12).sum())
        return left[:, rank:].T, right[rank:]

    def involved(space: Array) -> np.ndarray:
        return np.flatnonzero(np.abs(space).max(axis=0, initial=0) > 1e-9)

    mobility = len(null_spaces(matrix[: equations.passive])[1])
    stresses, motions = null_spaces(matrix)
    nodes = set(equations.node[involved(motions)])
    loose = [name for i, name in enumerate(equations.links) if i in nodes]
    tight = sorted(
        {body for row in involved(stresses) for body in equations.bodies[row]} - {GROUND}
    )
    drivers, counted = len(matrix) - equations.passive, matrix.shape[1] - equations.passive
    message = f"The drawing has mobility {mobility} and {drivers} driver{'s' * (drivers != 1)}"
    message += "." if counted == mobility else f", though a count of its pairs gives {counted}."
    if loose:
        message += f" Loose: {', '.join(loose)}; add a joint, a link or a driver there."
    if tight:
        message += (
            f" Over-constrained: {', '.join(tight)}; take one out, or merge links that are rigid."
        )
    return ModelError(message)
