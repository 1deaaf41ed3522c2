"""The plan of positions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._model import values
from assur._model.links import GROUND
from assur._pictures.canvas import Canvas
from assur._pictures.scheme import add_names, add_paths
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import GREY, RED, Points, arc
from assur._result.between import rows_at
from assur._result.result import Result
from assur._text import counted
from assur._textbook.cycle import NUMBERED, numbered


def positions(
    result: Result,
    at: float | None = None,
    *,
    count: int = NUMBERED,
    paths: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the plan of positions: the mechanism in `count` evenly spaced positions, to a scale.

    They are numbered from 1, which is the motion's first. The position `at`, as for `scheme`, is
    drawn in full. `paths` are the points to trace and to number, besides the crank's pin. By
    default all points are traced, and the last one is numbered.

    >>> import assur, assur_library
    >>> result = assur_library.shaper().solve(assur.Motion.cycle(6))
    >>> assur.draw.positions(result, 30, count=8).figure.savefig("positions.png")
    """
    whole = solution_of(result, "positions")
    if len(whole.schedule) < 2:
        raise ModelError("positions needs several positions; solve a cycle or a motion over time.")
    labels = numbered(whole, values.count(count, "positions: count", 72))
    solution, (row, *rows) = rows_at(whole, [at, *labels], loads=False)
    shapes, plan = Shapes(solution), solution.plan
    moving = [name for name in plan.points if plan.sites[name].link != GROUND]
    named = [paths] if isinstance(paths, str) else paths
    cranks = [pair for name, pair in plan.drivers.items() if plan.turns(name)]
    pins = [next((x for x in moving if plan.sites[x].link == pair.link), "") for pair in cranks]
    circles = [
        arc(center, abs(shapes.path(plan.sites[pin])[row] - center), steps=120)
        for pair, pin in zip(cranks, pins, strict=True)
        if pin and np.isfinite(center := shapes.path(pair.own)[row])
    ]
    circling = [x for pair, x in zip(cranks, pins, strict=True) if pair.owner == GROUND]
    traced = [x for x in (moving if named is None else named) if x not in circling]
    extent = np.concatenate(
        [shapes.extent(np.array([row, *rows])), *circles, *map(shapes.trace, traced)]
    )
    title = f"{result.mechanism.name or 'Mechanism'} in {counted(len(rows), 'position')}"
    canvas = Canvas(
        ax, extent[np.isfinite(extent)], f"{title}, in full at {solution.where(row)}", None
    )
    for other in rows:
        canvas.outlines(shapes.outlines(other), faint=True)
    canvas.outlines(shapes.outlines(row))
    for circle in circles:
        canvas.line(circle, color=GREY, lw=0.9, ls="-.", zorder=3.4, gid="crank circle")
    add_paths(canvas, shapes, traced)
    for name in filter(None, dict.fromkeys([*pins, *(traced[-1:] if named is None else named)])):
        _number(canvas, shapes.path(plan.sites[name])[rows])
    add_names(canvas, shapes, row)
    canvas.scale_bar(plan.units.label("length"))
    return canvas.ax


def _number(canvas: Canvas, places: Points) -> None:
    """Mark a point's places. Those that nearly meet share a label."""
    canvas.ax.plot(places.real, places.imag, "o", color=RED, ms=2.2, zorder=3.6)
    numbers: dict[complex, list[str]] = {}
    for number, place in enumerate(places, 1):
        if np.isfinite(place):
            near = (x for x in numbers if abs(x - place) < 0.006 * canvas.longest)
            numbers.setdefault(next(near, place), []).append(str(number))
    for place, texts in numbers.items():
        canvas.label(", ".join(texts), place, RED, 8)
