"""A bearing's polar load diagram."""

from __future__ import annotations

from functools import partial
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from assur._errors import ModelError
from assur._mechanism.door import afresh, solution_of
from assur._pictures.charts import require_column
from assur._pictures.labels import Labels
from assur._pictures.panels import GRID, panel, tidy, type_size
from assur._pictures.symbols import BLUE, RED
from assur._result.frames import index_of
from assur._result.result import Result
from assur._text import rounded


def bearing(
    result: Result, joint: str, link: str, *, local: bool = False, ax: Axes | None = None
) -> Axes:
    """Draw the polar diagram of the force (N) that a joint exerts on a link.

    With `local` its direction is in the link's own axes, which shows where the bearing wears.
    A given `ax` must be polar.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> assur.draw.bearing(result, "B", "rocker").figure.savefig("bearing.png")
    """
    solution, result = solution_of(result, "bearing"), afresh(result, "bearing")
    index = index_of(solution)
    require_column(result, ("reactions", joint, link, "fx"), "bearing")
    if ax is not None and ax.name != "polar":
        raise ModelError('bearing: ax must be polar; make it with projection="polar".')
    load = (result.local_reactions if local else result.reactions)[joint][link].to_numpy()
    force = load[:, 0] + 1j * load[:, 1]
    ax = panel(ax, 5.4, 5.5, projection="polar")
    curve = np.append(force, force[0]) if solution.schedule.spans else force
    ax.plot(
        np.angle(curve),
        np.abs(curve),
        "-" if solution.schedule.continuous else "o",
        color=BLUE,
        lw=1.6,
    )
    top = int(np.nan_to_num(np.abs(force)).argmax())
    peak = float(np.nan_to_num(abs(force[top]))) or 1.0
    labels, marked = Labels(ax), list[complex]()
    labels.strokes.append((np.angle(curve) + 1j * np.abs(curve))[:: 1 + len(curve) // 400])
    suffix = {"angle_deg": "°", "time": " s"}.get(index.name, "")
    for row in [top, *range(0, len(force), -(-len(force) // 12))]:
        if np.isfinite(force[row]) and all(abs(force[row] - x) > 0.2 * peak for x in marked):
            place, color = complex(np.angle(force[row]), abs(force[row])), BLUE if marked else RED
            ax.plot(place.real, place.imag, "o", color=color, ms=3.5)
            labels.add(rounded(index[row], 4) + suffix, place, color, type_size(ax, 8))
            marked.append(force[row])
    unit = solution.plan.units.label("force")
    ax.set_ylim(0, 1.18 * peak)
    ax.yaxis.set_major_locator(MaxNLocator(3))
    ax.yaxis.set_major_formatter(FuncFormatter(partial(_with_unit, unit)))
    # The scale goes where the curve is not.
    spokes = np.arange(22.5, 360, 45)
    crowding = [
        np.nansum(np.abs(force) * (np.cos(np.angle(force) - x) > 0.9)) for x in np.radians(spokes)
    ]
    cast(PolarAxes, ax).set_rlabel_position(spokes[np.argmin(crowding)])
    ax.grid(color=GRID, lw=0.7)
    largest = f"peak {rounded(abs(force[top]), 6)} {unit} at {solution.where(top)}"
    tidy(ax, f"Force at {joint} on {link}, in {'its own' if local else 'world'} axes\n{largest}")
    return ax


def _with_unit(unit: str, value: float, _: object) -> str:
    return f"{rounded(value, 6)} {unit}" if value else ""
