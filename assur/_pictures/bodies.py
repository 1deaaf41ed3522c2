"""Free-body diagrams and force polygons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from assur._errors import ModelError
from assur._groups.protocol import Group
from assur._mechanism.door import solution_of
from assur._pictures.canvas import Canvas, Note
from assur._pictures.scheme import NAME_STYLES
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import BLUE, GREEN, GREY, ORANGE, RED, dot, pin
from assur._result.between import valid_row
from assur._result.result import Result
from assur._text import rounded
from assur._textbook.acting import Acting, all_acting, cut_free
from assur._textbook.state import State

Part = str | Sequence[str] | Group
COLORS = {
    "reaction": BLUE,
    "contact": BLUE,
    "friction": "#8e44ad",
    "effort": GREEN,
    "load": RED,
    "weight": GREY,
    "inertia": ORANGE,
}


def free_body(
    result: Result, part: Part, at: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a link, a list of links or a group, with all that acts on it at `at`, as for `scheme`.

    Reactions are blue: R at a pin, N across a guide, Q at a contact. Loads F are red, friction is
    purple, efforts are green and weights G grey. The inertia force Φ = −m·a and the inertia moment
    −I·α are orange. Longer arrows are larger forces, but not to scale; `force_polygon` is.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> assur.draw.free_body(result, ["coupler", "rocker"], 60).figure.savefig("dyad.png")
    """
    state, links, acting = _cut_free(result, part, at, "free_body")
    plan, shapes = state.plan, Shapes(state.solution, links, state.row)
    outlines = list(shapes.outlines(state.row, links))
    body = np.concatenate([[each.at for each in acting], *(points for _, points in outlines)])
    reach = max(np.ptp(body.real), np.ptp(body.imag), 26 * shapes.unit)
    largest = max((abs(each.wrench.force) for each in acting), default=0)
    arrows, couples, notes = [], list[tuple[Acting, float]](), []
    # Among many forces, shorter arrows keep clear of the next link's.
    least, more = (0.14, 0.24) if len(acting) <= 8 else (0.09, 0.15)
    for each in acting:
        force, moment, color = each.wrench.force, each.wrench.moment, COLORS[each.kind]
        if force:
            tip = each.at + force / abs(force) * reach * (least + more * abs(force) / largest)
            arrows.append((each, tip))
            notes.append(Note(each.symbol, amount(state, force, "force"), tip, color))
        if moment:
            others = sum(abs(x.at - each.at) < 0.1 * reach for x, _ in couples)
            couples.append((each, radius := reach * least * (0.5 + 0.25 * others)))
            top = each.at + 1j * radius
            notes.append(Note(each.couple, amount(state, moment, "moment"), top, color))
    title = f"Free body of {', '.join(links)} at {state.solution.where(state.row)}"
    canvas = Canvas(ax, np.append(body, [x.at for x in notes]), title, None, notes)
    canvas.outlines(outlines)
    for name in dict.fromkeys(name for link in links for name in plan.points_on[link]):
        place = state.place(plan.sites[name])
        marks = (pin if name in plan.joints() else dot)(place, shapes.unit)
        canvas.outlines((mark.style, mark.points) for mark in marks)
        canvas.label(name, place, **NAME_STYLES["point"])
    for each, tip in arrows:
        canvas.arrow(each.at, tip, COLORS[each.kind], f"force:{each.name}")
    for each, radius in couples:
        canvas.turning(
            each.at, radius, each.wrench.moment, COLORS[each.kind], f"moment:{each.name}"
        )
    return canvas.ax


def force_polygon(
    result: Result, part: Part, at: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the forces of `free_body` head to tail and to scale (N). They close.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> assur.draw.force_polygon(result, "coupler", 60).figure.savefig("forces.png")
    """
    state, links, acting = _cut_free(result, part, at, "force_polygon")
    # In order of direction, the polygon is convex and no two sides cross.
    forces = sorted((x for x in acting if x.wrench.force), key=lambda x: np.angle(x.wrench.force))
    corners = np.cumsum([0j, *(each.wrench.force for each in forces)])
    sides = list(zip(forces, corners, corners[1:], strict=False))
    notes = [
        Note(x.symbol, amount(state, x.wrench.force, "force"), (a + b) / 2, COLORS[x.kind])
        for x, a, b in sides
    ]
    title = f"Force polygon of {', '.join(links)} at {state.solution.where(state.row)}"
    title += "" if forces else ": no force acts"
    canvas = Canvas(ax, corners, title, state.plan.units.label("force"), notes)
    for each, start, end in sides:
        canvas.arrow(start, end, COLORS[each.kind], f"force:{each.name}")
    return canvas.ax


def amount(state: State, value: complex, kind: str) -> str:
    return f"{rounded(abs(value), 5)} {state.plan.units.label(kind)}"


def _cut_free(
    result: Result, part: Part, at: float | None, who: str
) -> tuple[State, list[str], list[Acting]]:
    state = State(*valid_row(solution_of(result, who), at, "The free body"))
    names: Any = [x.name for x in part.scheme().links] if isinstance(part, Group) else part
    names = names if isinstance(names, list | tuple) else [names]
    if not (links := [state.plan.link(x, who).name for x in names]):
        raise ModelError(f"{who}: name a link or more.")
    return state, links, cut_free(all_acting(state), links)
