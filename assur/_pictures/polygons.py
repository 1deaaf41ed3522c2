"""Velocity and acceleration polygons."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from assur._mechanism.door import solution_of
from assur._pictures.canvas import Canvas, Note
from assur._pictures.symbols import BLUE, GREEN, INK, ORANGE, RED
from assur._result.between import valid_row
from assur._result.result import Result
from assur._text import rounded
from assur._textbook.relative import Polygon
from assur._textbook.state import State

_COLORS = {
    "relative": BLUE,
    "normal": RED,
    "tangential": BLUE,
    "Coriolis": ORANGE,
    "sliding": GREEN,
}


def velocity_polygon(result: Result, at: float | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the velocities (m/s) at `at`, which is as for `scheme`, from the pole p.

    Each point's own velocity is black. That of B relative to A, marked B/A, is blue, and sliding
    along a guide is green. "B on 4" is the point of the guide's link 4 that lies under B.

    >>> import assur, assur_library
    >>> result = assur_library.shaper().solve(assur.Motion.cycle(6))
    >>> assur.draw.velocity_polygon(result, 30).figure.savefig("velocities.png")
    """
    return _polygon(result, at, ax, "velocity")


def acceleration_polygon(
    result: Result, at: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the accelerations (m/s²) as `velocity_polygon` does, with the value of each part.

    Normal parts are marked n, tangential ones t, Coriolis's c, and those along a guide s.

    >>> import assur, assur_library
    >>> result = assur_library.shaper().solve(assur.Motion.cycle(6))
    >>> assur.draw.acceleration_polygon(result, 30).figure.savefig("accelerations.png")
    """
    return _polygon(result, at, ax, "acceleration")


def _polygon(result: Result, at: float | None, ax: Axes | None, quantity: str) -> Axes:
    state = State(*valid_row(solution_of(result, f"{quantity}_polygon"), at, "The polygon"))
    polygon, unit = Polygon(state, quantity), state.plan.units.label(quantity)
    arrows = [("absolute", name, 0j, image) for name, image in polygon.images.items() if image]
    notes = [
        Note(polygon.symbol(name), f"{rounded(abs(image), 4)} {unit}", image, INK)
        for _, name, _, image in arrows
    ]
    for leg in (leg for legs in polygon.legs.values() for leg in legs):
        start, parts = leg.start, {kind: x for kind, x in leg.parts.items() if x}
        for kind, part in parts.items():
            arrows.append((kind, leg.target, start, start + part))
            # From a fixed pivot or guide, a velocity is the point's own and needs no second name.
            if leg.start or quantity != "velocity":
                value, middle = f"{rounded(abs(part), 4)} {unit}", start + part / 2
                notes.append(Note(polygon.part_symbol(leg, kind), value, middle, _COLORS[kind]))
            start += part
    title = f"{quantity.capitalize()} polygon at {state.solution.where(state.row)}"
    title += "" if arrows else ": all are zero; give the motion a speed"
    canvas = Canvas(ax, np.array([0j, *(end for *_, end in arrows)]), title, unit, notes)
    for kind, target, start, end in arrows:
        width = 2.2 if kind == "absolute" else 1.1
        canvas.arrow(start, end, _COLORS.get(kind, INK), f"{kind}:{target}", lw=width)
    name_images(canvas, {name: x for name, x in polygon.images.items() if not x})
    return canvas.ax


def name_images(canvas: Canvas, images: Mapping[str, complex]) -> None:
    places: dict[complex, list[str]] = {0j: ["p"]}
    for name, image in images.items():
        same = (x for x in places if abs(x - image) <= 1e-9 * canvas.longest)
        places.setdefault(next(same, image), []).append(name)
    for place, names in places.items():
        canvas.ax.plot(place.real, place.imag, "o", ms=3, color=INK, zorder=5)
        canvas.label(", ".join(names), place, fontstyle="italic")
