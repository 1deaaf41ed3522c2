"""All that a model file holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import define, evolve

from assur._drawing.sketch import Sketch
from assur._groups.protocol import Group
from assur._mechanism.mechanism import Mechanism
from assur._model.links import Ground
from assur._model.loads import Load
from assur._model.motion import Motion
from assur._plane import XY

Motions = Motion | Mapping[str, Motion | float]


@define(eq=False)
class Draft:
    """A model that need not be finished: it has a `chain`, or a `sketch` of one, or both.

    Attributes:
        locked: pairs of points whose distance the workbench keeps.
        targets: the points of a path that a linkage is wanted for.
        renamed: the present names of parts, by those that they had when the model was opened.
        load_places: each load's number then, or None for a new one. Before any edit it is None.
    """

    chain: tuple[Ground, Sequence[Group]] | None = None
    sketch: Sketch | None = None
    loads: Sequence[Load] = ()
    gravity: XY = (0.0, 0.0)
    name: str = ""
    units: Any = None
    motion: Motions | None = None
    locked: Sequence[tuple[str, str]] = ()
    targets: Sequence[XY] = ()
    renamed: Mapping[str, str] = {}
    load_places: Sequence[int | None] | None = None

    @classmethod
    def of(cls, mechanism: Mechanism, motion: Motions | None) -> Draft:
        chain = mechanism.ground, mechanism.groups
        options = mechanism.loads, mechanism.gravity, mechanism.name, mechanism.units
        return cls(chain, None, *options, motion)

    @property
    def drawn(self) -> Sketch:
        assert self.sketch
        return self.sketch

    @property
    def motions(self) -> dict[str, Motion | float]:
        """The motions of a draft that has a sketch, by driver."""
        if isinstance(self.motion, Motion):
            return {self.drawn.motors[0].name: self.motion}
        return dict(self.motion or {})

    def mechanism(self) -> Mechanism:
        assert self.chain
        return Mechanism(
            *self.chain, loads=self.loads, gravity=self.gravity, name=self.name, units=self.units
        )

    def copy(self) -> Draft:
        return evolve(self, sketch=self.sketch and self.sketch.copy())
