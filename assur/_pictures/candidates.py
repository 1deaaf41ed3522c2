"""Candidates on their targets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assur._errors import ModelError
from assur._mechanism.door import solution_for
from assur._model import values
from assur._model.motion import Motion
from assur._pictures.canvas import Canvas
from assur._pictures.panels import Picture
from assur._pictures.scheme import add_names, add_paths
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import GREEN
from assur._synthesis.candidate import Candidate

_MOST, _MOST_MARKS = 12, 40


def candidates(found: Candidate | Sequence[Candidate], *, ax: Axes | None = None) -> Axes | Figure:
    """Draw candidates from `assur.synthesis`, each at its first target and with the path of P.

    Targets are green rings, and a pose has an arrow along the body's x axis. One candidate is
    returned as Axes, and several as a Figure with a panel for each.

    >>> from assur import deg, draw, synthesis
    >>> found = synthesis.quick_return(1.2, swing=deg(40))
    >>> draw.candidates(found[:2]).savefig("candidates.png")
    """
    listed: list[Any] = [*found] if isinstance(found, list | tuple) else [found]
    for each in listed:
        values.instance(each, Candidate, "candidates: each one", "from assur.synthesis")
    if not 0 < len(listed) <= (_MOST if ax is None else 1):
        raise ModelError(f"candidates: give from 1 to {_MOST}, as with found[:6]; or one with ax=.")
    if len(listed) == 1:
        return _drawn(listed[0], "", ax)
    columns = 2 if len(listed) in (2, 4) else 3
    rows = -(-len(listed) // columns)
    figure = Picture(4.5 * columns, 4.0 * rows)
    for i, each in enumerate(listed):
        _drawn(each, f"[{i}] ", figure.add_subplot(rows, columns, i + 1))
    return figure


def _drawn(candidate: Candidate, number: str, ax: Axes | None) -> Axes:
    way = np.union1d(np.linspace(*candidate._range, 361), candidate.angles[:1])
    solution = solution_for(candidate.mechanism, Motion(way, way, 1, 0))
    shapes, row = Shapes(solution), int(np.searchsorted(way, candidate.angles[0]))
    every = -(-len(candidate.angles) // _MOST_MARKS)
    targets, *heads = (x[::every] for x in candidate._aims.values())
    tips = [x + 0.3 * (head - x) for each in heads for x, head in zip(targets, each, strict=True)]
    trace = shapes.path(solution.plan.sites["P"])
    extent = np.concatenate([shapes.extent(np.array([row])), trace, targets, tips])
    title = f"{number}{candidate.mechanism.name}\n{candidate._figures().capitalize()}"
    canvas = Canvas(ax, extent, title, solution.plan.units.label("length"))
    canvas.outlines(shapes.outlines(row))
    add_paths(canvas, shapes, ["P"])
    rings: dict[str, Any] = {
        "ls": "",
        "marker": "o",
        "ms": 6,
        "mfc": "none",
        "mew": 1.2,
        "zorder": 5,
    }
    canvas.ax.plot(targets.real, targets.imag, color=GREEN, gid="targets", **rings)
    for target, tip in zip(targets, tips, strict=False):
        canvas.arrow(target, tip, GREEN, "pose")
    add_names(canvas, shapes, row)
    return canvas.ax
