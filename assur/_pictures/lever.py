"""Zhukovsky's lever."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from assur._mechanism.door import solution_of
from assur._pictures import symbols
from assur._pictures.bodies import COLORS, amount
from assur._pictures.canvas import Canvas, Note
from assur._pictures.polygons import name_images
from assur._result.between import valid_row
from assur._result.result import Result
from assur._text import rounded
from assur._textbook.lever import Lever
from assur._textbook.state import State


def lever(
    result: Result, at: float | None = None, *, driver: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw Zhukovsky's lever, and give the driver's effort that balances it.

    It is the velocity polygon, turned 90° clockwise, with each load, weight, inertia force and
    friction force at its point's image. A dotted line is a force's arm about the pole p. A couple
    is drawn on its link. With several drivers, name one; the others are held.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> assur.draw.lever(result, 60).figure.savefig("lever.png")
    """
    state = State(*valid_row(solution_of(result, "lever"), at, "The lever"))
    found, plan = Lever(state, driver, "lever"), state.plan
    images = {
        link: {name: found.image(link, state.links[link].at(x).position) for name, x in on.items()}
        for link, on in plan.points_on.items()
        if link in plan.links
    }
    body = np.array(
        [0j, *(x for on in images.values() for x in on.values())]
        + [term.image for term in found.terms if term.image is not None]
    )
    reach = max(np.ptp(body.real), np.ptp(body.imag)) or abs(found.speed) * plan.size
    notes, places = [], []
    for term in found.terms:
        acting, color = term.acting, COLORS[term.acting.kind]
        if term.image is None:
            places.append(complex(np.mean([*images[acting.link].values()] or [0j])))
            value, tip = amount(state, term.value, "moment"), places[-1] + 0.04j * reach
        else:
            places.append(term.image)
            tip = term.image + 0.16 * reach * acting.wrench.force / term.value
            value = amount(state, term.value, "force")
        notes.append(Note(term.symbol, value, tip, color))
    kind = plan.kind_of("drive", (found.driver, "effort"))
    title = f"Zhukovsky's lever at {state.solution.where(state.row)} gives "
    title += f"{rounded(found.effort, 5)} {plan.units.label(kind)}"
    extent = np.append(body, [x.at for x in notes])
    canvas = Canvas(ax, extent, title, plan.units.label("velocity"), notes)
    for on in images.values():
        glyphs = symbols.body(symbols.hull(np.array([*on.values()] or [0j])))
        canvas.outlines((x.style, x.points) for x in glyphs)
        for image in on.values():
            canvas.line(np.array([0, image]), color=symbols.GREY, lw=0.7)
    for term, place, note in zip(found.terms, places, notes, strict=True):
        if term.image is None:
            canvas.turning(
                place, 0.04 * reach, term.value, note.color, f"moment:{term.acting.name}"
            )
            continue
        foot = -1j * term.factor * term.acting.wrench.force / term.value
        canvas.line(np.array([0, foot, place]), color=note.color, lw=0.6, ls=":")
        canvas.arrow(place, note.at, note.color, f"force:{term.acting.name}")
    moving = {name: x for on in images.values() for name, x in on.items() if x}
    name_images(canvas, moving)
    return canvas.ax
