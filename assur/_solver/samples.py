"""The medium of a solve: one array over the samples for each quantity."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from attrs import field, frozen

from assur._assembly import wording
from assur._assembly.assembly import Assembly
from assur._assembly.layout import Layout
from assur._chain.functions import Function, Quantities, State, call_on_samples
from assur._chain.kinematics import blank, move
from assur._chain.outputs import Output, is_dwelling, past_a_dead_centre, ripple_of
from assur._chain.schedule import Schedule
from assur._chain.sections import Key, Kinematics
from assur._errors import ModelError
from assur._model.table import Reading, readings_of_tables
from assur._model.values import Array
from assur._plane import Scalar, Vector, spread, wrap
from assur._solver.strokes import Strokes


@frozen(eq=False)
class Samples:
    assembly: Assembly
    places: Array
    layout: Layout
    schedule: Schedule
    strokes: Strokes
    # Each reading of a table that has a period, with the load or the function that made it.
    periodic: list[tuple[object, Reading]] = field(factory=list)

    def where(self, row: int) -> str:
        return wording.where(self.layout.scene.plan, self.layout.positions, row)

    def follow(self, link: str, direction: Vector) -> Scalar:
        return self.assembly.angle(link, self.places, self.layout)

    def settled(self, key: Key, value: Scalar) -> Scalar:
        known = self.schedule.settled.get(key)
        return value if known is None else np.where(np.isnan(known), value, known)

    def headings(self) -> dict[str, Array]:
        return self.schedule.headings()

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        output = self.strokes.aimed(output)
        if not ends:
            return output, ()

        def angles() -> Scalar:
            drives = self.schedule.drives
            scene = move(self.layout.scene, drives, {})
            kinematics = Kinematics(scene, drives, self.follow, self.settled)
            return spread(output.value(kinematics), len(self.places))

        return output, list(self.strokes.ends(output, self.layout.positions, angles))

    def direction(self, output: Output, slope: Scalar, bend: Scalar) -> Scalar:
        has_stopped = self.schedule.has_stopped()
        direction = np.sign(past_a_dead_centre(slope, bend, has_stopped))
        plan, arrivals = self.layout.scene.plan, self.strokes.arrivals
        rippling = bool(ripple_of(plan)) and arrivals.only_ripples(output, self.schedule)
        dwelling = is_dwelling(plan, slope, bend) | rippling
        if not np.any(dwelling):
            return direction
        way = np.where(has_stopped | rippling, 0.0, direction)
        arrived = arrivals.directions(output, self.places, self.schedule, way)
        return np.where(dwelling, arrived, direction)

    def wound(self, angle: Scalar) -> Scalar:
        first = np.ravel(angle)[np.isfinite(angle).argmax()]
        counts = self.schedule.continuous or self.schedule.anchored
        return angle - (first - wrap(first)) if counts else wrap(angle)

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        """Return a function's values; NaN exactly where something that it read is NaN."""
        count = len(self.places)
        unknown = np.zeros(count, bool)

        def state(read: Callable[[Key], Scalar]) -> State:
            def present(key: Key) -> Array:
                value = np.broadcast_to(read(key), count)
                np.logical_or(unknown, np.isnan(value), out=unknown)
                return value

            return State(quantities, present)

        # A function that divides by a speed, as vx / abs(vx), needs even its rounding.
        for read in (quantities.read, quantities.raw):
            with readings_of_tables() as readings:
                found = call_on_samples(who, function, parts, state(read), count)
            if not (bad := ~np.isfinite(sum(found)) & ~unknown).any():
                self.periodic.extend((who, x) for x in readings if x.table.period)
                return [blank(part, unknown) for part in found] if unknown.any() else found
        raise ModelError(
            f"{who}: its function returned NaN or infinity at {self.where(int(bad.argmax()))}; "
            "make it finite at every position."
        )
