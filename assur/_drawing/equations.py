"""A sketch's constraints as a matrix. Its null spaces show loose and over-constrained links."""

from __future__ import annotations

import numpy as np

from assur._drawing.sketch import Sketch
from assur._errors import ModelError
from assur._groups.protocol import Group
from assur._model.links import GROUND
from assur._model.values import Array
from assur._plane import cross

MAX_LINKS = 600


class Equations:
    """The unknowns are three for each moving link and two for each pin, which is a node too.

    The geometry is random, so that only the connections count, unless it is `as_drawn`.
    """

    def __init__(self, sketch: Sketch, *, as_drawn: bool = False) -> None:
        if len(sketch.bodies) > MAX_LINKS:
            raise ModelError(
                f"The drawing has {len(sketch.bodies):,} links; the limit is {MAX_LINKS}."
            )
        self.links, pins = sorted(set(sketch.bodies) - {GROUND}), sketch.pins()
        self._first = {name: 3 * i for i, name in enumerate(self.links)}
        self.node = np.repeat(
            np.arange(len(self.links) + len(pins)), [3] * len(self.links) + [2] * len(pins)
        )
        self._rows: list[Array] = []
        # For each row, its joint and then the bodies that it holds.
        self.keys: list[tuple[str, ...]] = []
        places = np.array([*sketch.points.values()] * as_drawn or [0j])
        middle, random = places.mean(), np.random.default_rng(1)
        self.size = float(np.abs(places - middle).max()) or 1.0
        given = sketch.given()
        # A whole group's own equations stand for those of its pairs.
        pairs = {(x.name, x.link) for each in sketch.whole for x in sketch.scheme_of(each).pairs}
        for i, (pin, bodies) in enumerate(pins.items()):
            at = (sketch.points[pin] - middle) / self.size if as_drawn else 0j
            x, y = (at.real, at.imag) if as_drawn else random.normal(size=2)
            for body in (x for x in bodies if (pin, x) not in pairs):
                for axis, weights in enumerate(((1, 0, -y), (0, 1, x))):
                    self._add(weights, pin, body)[3 * len(self.links) + 2 * i + axis] = -1
        slides = sorted(sketch.slides, key=lambda slide: (slide.name, slide.link))
        lines = {slide.name: random.normal(size=4) for slide in slides}
        for slide in (slide for slide in slides if slide.link not in given):
            normal, at = 1j * slide.line.direction, (slide.line.position - middle) / self.size
            drawn = normal.real, normal.imag, cross(at, normal)
            for weights in (drawn if as_drawn else tuple(lines[slide.name][:3]), (0, 0, 1)):
                self._add(weights, slide.name, slide.link, slide.carrier)
        for group in sketch.whole:
            self._add_whole(sketch, group, list(pins), random)
        self.passive = len(self._rows)
        for motor in sorted(sketch.motors, key=lambda motor: motor.name):
            if motor.link in given:
                continue
            x, y, _, arm = lines[motor.joint] if sketch.slide_of(motor) else (0, 0, 0, 1)
            self._add((y, -x, arm), motor.joint, motor.link, motor.carrier)
        self.matrix = np.array(self._rows).reshape(-1, len(self.node))

    def _add(self, weights: tuple[float, ...], joint: str, *bodies: str) -> Array:
        row = np.zeros(len(self.node))
        for body, sign in zip(bodies, (1, -1), strict=False):
            if body != GROUND:
                row[self._first[body] : self._first[body] + 3] = np.multiply(weights, sign)
        self._rows.append(row)
        self.keys.append((joint, *bodies))
        return row

    def _add_whole(
        self, sketch: Sketch, group: Group, pins: list[str], random: np.random.Generator
    ) -> None:
        """Whatever a whole group's equations are, they settle its links from what it hangs on."""
        scheme = sketch.scheme_of(group)
        own, joints = [x.name for x in scheme.links], {x.name for x in scheme.pairs}
        joints |= {x.center for x in scheme.contacts}
        links = {*own, *(x.mate for x in scheme.contacts)}
        links |= {x.carrier for x in sketch.slides if x.name in joints}
        nodes = [i for i, name in enumerate(self.links) if name in links]
        nodes += [len(self.links) + i for i, name in enumerate(pins) if name in joints]
        columns = np.isin(self.node, nodes)
        for _ in range(3 * len(own)):
            self._rows.append(columns * random.normal(size=len(columns)))
            self.keys.append((str(group), *own))

    def surplus(self) -> tuple[int, int]:
        """Return how many constraints are surplus, and how many are lacking."""
        stresses, motions = null_spaces(self.matrix)
        return len(stresses), len(motions)

    def stresses(self, tolerance: float) -> dict[tuple[str, ...], Array]:
        """Return by joint and bodies its share of each self-stress that needs no driver.

        A pin's two rows are a force; a sliding pair's the normal force, and the moment about the
        guide's origin.
        """
        found = null_spaces(self.matrix[: self.passive], tolerance)[0].T
        return {self.keys[row]: found[row : row + 2] for row in range(0, self.passive, 2)}


def null_spaces(rows: Array, tolerance: float = 1e-12) -> tuple[Array, Array]:
    """Return the self-stresses and the free motions, one to a row."""
    left, sizes, right = (
        np.linalg.svd(rows) if rows.size else (np.eye(0), np.empty(0), np.eye(rows.shape[1]))
    )
    rank = int((sizes > tolerance).sum())
    return left[:, rank:].T, right[rank:]
