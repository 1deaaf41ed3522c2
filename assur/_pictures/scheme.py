"""The kinematic scheme."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from assur._analysis.centers import instant_centers
from assur._analysis.one_state import some_state
from assur._errors import ModelError
from assur._mechanism.door import plan_of, solution_for, solution_of
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.links import GROUND
from assur._model.loads import Spring
from assur._model.motion import Motion
from assur._pictures.canvas import Canvas
from assur._pictures.gaps import gap_of
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import BLUE, GREEN, GREY, INK, ORANGE, RED, Points, arc, series_style
from assur._plane import deg
from assur._result.between import rows_at
from assur._result.result import Result
from assur._text import rounded

NAME_STYLES: dict[str, dict[str, Any]] = {
    "point": {"color": INK, "size": 10.5, "fontstyle": "italic"},
    "link": {"color": BLUE, "size": 9.5},
    "guide": {"color": GREY, "size": 9},
}
_PATH_COLORS = (ORANGE, GREEN, "#8e44ad", RED)


def scheme(
    subject: Result | Mechanism,
    at: float | Sequence[float] | Mapping[str, float] | None = None,
    *,
    paths: Sequence[str] = (),
    centers: bool | Sequence[str] = False,
    loads: bool = False,
    groups: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the kinematic scheme. What cannot close is left out, and its gap is shown.

    Args:
        at: degrees, travel or time, as a result's rows are labelled, anywhere within its motion;
            by default its first row. For a mechanism, the crank's angle in degrees or the travel,
            or a dict of them by driver; by default a position at which it closes. With a list, the
            first is drawn in full and the others faintly.
        paths: points whose paths over the result's motion are traced.
        centers: mark the instant centres near the picture, of all links or of those listed.
        loads: show the applied forces and torques.
        groups: give each driver and Assur group its own colour.

    >>> import assur, assur_library
    >>> result = assur_library.shaper().solve(assur.Motion.cycle(6))
    >>> assur.draw.scheme(result, 30, paths=["B"]).figure.savefig("scheme.png")
    """
    result, rows = _positions(subject, at, loads)
    paths = [paths] if isinstance(paths, str) else paths
    solution, row = solution_of(result, "scheme"), rows[0]
    shapes, label = Shapes(solution), solution.plan.units.label
    traces = [shapes.trace(name) for name in paths]
    gaps = [gap_of(solution, i, row) for i, failed in solution.failed.items() if failed[row]]
    pulls = _pulls(shapes, row) if loads else []
    extent = np.concatenate(
        [
            shapes.extent(np.array(rows)),
            *(trace[np.isfinite(trace)] for trace in traces),
            *(np.ravel(gap.bars) for gap in gaps),
            [at + 7 * shapes.unit * force / abs(force) for at, force, _ in pulls if force],
        ]
    )
    poles = _poles(result, row, centers, extent) if centers else {}
    title = f"{result.mechanism.name or 'Mechanism'} at {solution.where(row)}"
    title += "".join(f"\n{gap.group} cannot close" for gap in gaps[:2])
    canvas = Canvas(ax, np.append(extent, list(poles)), title, label("length"))
    for other in rows[1:]:
        canvas.outlines(shapes.outlines(other), faint=True)
    for step in solution.plan.steps if groups else ():
        canvas.outlines(shapes.outlines(row, step.links), color=series_style(step.index)[0])
    canvas.outlines(shapes.outlines(row, [GROUND, ""] if groups else None))
    add_paths(canvas, shapes, paths)
    add_names(canvas, shapes, row)
    for gap in gaps:
        for locus in gap.loci:
            canvas.ax.plot(locus.real, locus.imag, color=RED, lw=0.7, ls=":")
        for bar in gap.bars:
            canvas.line(np.array(bar), color=RED, lw=2, zorder=2.2)
        canvas.line(gap.span, color=RED, lw=1.3, ls="--", marker="x", zorder=4, gid="gap")
        canvas.label(gap.text, complex(gap.span.mean()), RED)
    for place, force, moment in pulls:
        if force:
            tip = place + 7 * shapes.unit * force / abs(force)
            canvas.arrow(place, tip, RED, "load")
            canvas.label(f"{rounded(abs(force), 4)} {label('force')}", tip, RED, 9)
        if moment:
            top = canvas.turning(place, 2.4 * shapes.unit, moment, RED, "load")
            canvas.label(f"{rounded(abs(moment), 4)} {label('moment')}", top, RED, 9)
    for place, text in poles.items():
        canvas.line(arc(place, 0.75 * shapes.unit), color=GREEN, lw=1.1, zorder=5, gid="center")
        canvas.label(text, place, GREEN, 8)
    return canvas.ax


def add_paths(canvas: Canvas, shapes: Shapes, points: Sequence[str]) -> None:
    for i, name in enumerate([points] if isinstance(points, str) else points):
        trace = shapes.trace(name)
        dots = "." if np.isnan(trace[1::2]).all() else ""
        style = {"color": _PATH_COLORS[i % 4], "lw": 1.1, "marker": dots, "ms": 2}
        canvas.line(trace, zorder=3.5, gid=f"path {name}", **style)


def add_names(canvas: Canvas, shapes: Shapes, row: int) -> None:
    for kind, style in NAME_STYLES.items():
        for name in shapes.names:
            place = complex(name.part.world(name.at, row))
            if name.kind == kind and np.isfinite(place):
                canvas.label(name.text, place, **style)


def _positions(subject: Result | Mechanism, at: Any, loads: bool) -> tuple[Result, list[int]]:
    wanted = list(at) if isinstance(at, list | tuple | range | np.ndarray) else [at]
    if not wanted:
        raise ModelError("scheme: at is empty; give one position or more.")
    if not isinstance(subject, Mechanism):
        solution, rows = rows_at(solution_of(subject, "scheme"), wanted, loads=loads)
        return Result(subject.mechanism, solution), rows
    plan = plan_of(subject)
    if at is None:
        return Result(subject, some_state(subject)), [0]
    states = [
        x if isinstance(x, Mapping) else {plan.only_driver("A single position"): x or 0.0}
        for x in wanted
    ]
    motions = {}
    for name in states[0]:
        column = values.column([state.get(name) for state in states], "scheme: at")
        motions[name] = Motion.at(
            deg(column) if name in plan.drivers and plan.turns(name) else column
        )
    return Result(subject, solution_for(subject, motions)), list(range(len(states)))


def _pulls(shapes: Shapes, row: int) -> list[tuple[complex, complex, float]]:
    """Return the place, force and moment of each applied load."""
    found, count = [], len(shapes.solution.schedule)
    for action in shapes.solution.actions:
        force, moment = (
            np.broadcast_to(x, count)[row] for x in (action.wrench.force, action.wrench.moment)
        )
        place = complex(shapes.path(action.site)[row])
        if not isinstance(action.load, Spring) and np.isfinite(force + moment + place):
            found.append((place, complex(force), float(moment)))
    return found


def _poles(
    result: Result, row: int, links: bool | Sequence[str], extent: Points
) -> dict[complex, str]:
    """Return the instant centres within a picture's width of the mechanism, by place."""
    table = instant_centers(result, None if isinstance(links, bool) else links).iloc[row]
    middle = (
        complex(extent.real.min() + extent.real.max(), extent.imag.min() + extent.imag.max()) / 2
    )
    reach = max(np.ptp(extent.real), np.ptp(extent.imag))
    poles: dict[complex, str] = {}
    for (first, second, _), x, y in zip(
        table.index[::3], table.iloc[::3], table.iloc[1::3], strict=True
    ):
        if abs(complex(x, y) - middle) < reach:
            place = next((p for p in poles if abs(p - complex(x, y)) < 1e-6 * reach), complex(x, y))
            poles[place] = f"{poles.get(place, '')}\nI({first}, {second})".strip()
    return poles
