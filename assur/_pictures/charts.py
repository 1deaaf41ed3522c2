"""Quantities over the motion, or against one another."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assur._chain.functions import State
from assur._errors import ModelError
from assur._mechanism.door import afresh, solution_of
from assur._model import values
from assur._model.values import Array
from assur._pictures.labels import literal
from assur._pictures.panels import EDGE, GRID, Picture, legend, panel, room_of, tidy, type_size
from assur._pictures.symbols import series_style
from assur._result.frames import axis_label, column_name, index_of, spelled, unit_of
from assur._result.result import Result
from assur._solver.solve import Solution
from assur._units import SI


class Curve(NamedTuple):
    name: str
    unit: str
    values: Array

    @property
    def label(self) -> str:
        return literal(f"{self.name} [{self.unit}]".strip() if self.unit else self.name)


def plot(
    result: Result,
    *quantities: str | tuple[str, ...] | pd.Series[float],
    x: str | tuple[str, ...] | pd.Series[float] | None = None,
    ax: Axes | None = None,
) -> Axes | Figure:
    """Plot quantities against the driver's position or time, or against `x`. Angles are in degrees.

    Each, and `x` too, is "motor_moment", "time", a column such as `("points", "D", "vx")`, or a
    Series over the result's rows. By default the drivers' efforts are plotted. Each unit gets a
    panel: one is returned as Axes, and several as a Figure.

    >>> import assur, assur_library
    >>> result = assur_library.slider_crank().solve(assur.Motion.cycle(9))
    >>> assur.draw.plot(result, ("points", "B", "vx"), x=("points", "B", "x")).get_xlabel()
    'B x [m]'
    """
    solution, result = solution_of(result, "plot"), afresh(result, "plot")
    panels: dict[str, list[Curve]] = {}
    for quantity in quantities or [("drive", name, "effort") for name in solution.plan.drivers]:
        curve = _in_degrees(_curve(result, quantity))
        panels.setdefault(curve.unit, []).append(curve)
    if len(panels) > 1 and ax is not None:
        raise ModelError(f"plot: one panel cannot show the units {list(panels)}; leave out ax=.")
    along = None if x is None else _in_degrees(_curve(result, x))
    return chart(solution, result.mechanism.name, list(panels.values()), along, ax)


def chart(
    solution: Solution,
    title: str,
    panels: Sequence[Sequence[Curve]],
    along: Curve | None = None,
    ax: Axes | None = None,
) -> Axes | Figure:
    """Draw curves over a solution's rows, in a panel for each list of them."""
    figure = None if len(panels) == 1 else Picture(7, 0.8 + 2.1 * len(panels))
    axes = list(figure.subplots(len(panels), sharex=True)) if figure else [panel(ax, 7, 3.6)]
    index, schedule, units = index_of(solution), solution.schedule, solution.plan.units
    x, rising = along.values if along else index.to_numpy(), np.sign(np.diff(index))
    joined = schedule.continuous or (
        index.name != "sample" and len(x) > 12 and abs(rising.sum()) == len(rising)
    )
    for each, curves in zip(axes, panels, strict=True):
        lines = list[Any]()
        for i, curve in enumerate(curves):
            color, dashes = series_style(i)
            points = np.array([x, curve.values], float)
            points = _closed(points) if along and schedule.spans else points
            dots: dict[str, Any] = {"ls": "", "marker": "o", "ms": 3}
            style = {"dashes": dashes, "lw": 1.6} if joined else dots
            lines += each.plot(*points, color=color, **style)
        names, unit = [curve.name.split() for curve in curves], curves[0].unit
        shared = " ".join(word for word in names[0] if all(word in name for name in names))
        label = curves[0]._replace(name=re.sub(r"( (of|at|on))+$", "", shared)).label
        across = along.label if along else axis_label(solution, index)
        tidy(each, title * (each is axes[0]), across * (each is axes[-1]), label)
        each.grid(color=GRID, lw=0.7)
        each.margins(x=0 if joined and not along else 0.05)
        if len(curves) > 1:
            legend(each, lines, [literal(curve.name) for curve in curves])
        for kind in ("moment", "power") if len(curves) == 1 and not units.is_si else ():
            if unit == units.label(kind):
                _add_si_axis(each, units.size(kind), SI.label(kind))
    if schedule.spans and index.name == "angle_deg" and not along:
        # From the start to the end, so that a clockwise cycle also reads from the left.
        ends = x[0], x[0] + np.degrees(sum(schedule.spans.values()))
        count = 9 if room_of(axes[-1]).real > 260 else 5
        axes[-1].set(xlim=ends, xticks=np.linspace(*ends, count))
    return figure or axes[0]


def _closed(points: Array) -> Array:
    """A cycle leaves out its last step, which is drawn if it leads back to the start."""
    ring = np.c_[points, points[:, 0]]
    steps = np.abs(np.diff(ring))
    return ring if (steps[:, -1] <= 2 * steps[:, :-1].max(axis=1, initial=0)).all() else points


def _in_degrees(curve: Curve) -> Curve:
    return Curve(curve.name, "°", np.degrees(curve.values)) if curve.unit == "rad" else curve


def _add_si_axis(ax: Axes, size: float, label: str) -> None:
    si = ax.secondary_yaxis(
        "right", functions=(lambda x: np.multiply(x, size), lambda x: np.divide(x, size))
    )
    si.set_ylabel(f"[{label}]", fontsize=type_size(ax, 9.5))
    si.tick_params(labelsize=type_size(ax, 8.5), color=EDGE)
    si.spines["right"].set_color(EDGE)


def _curve(result: Result, quantity: Any) -> Curve:
    solution = solution_of(result, "plot")
    if isinstance(quantity, pd.Series):
        if not quantity.index.equals(index_of(solution)):
            raise ModelError(f"plot: the series {quantity.name!r} is not over this result's rows.")
        key = (
            tuple(map(str, quantity.name))
            if isinstance(quantity.name, tuple)
            else (str(quantity.name or ""),)
        )
        # A driver and a guide share some names of quantities, so the part decides.
        frames = [
            x
            for x, section in solution.quantities.sections.items()
            if key[:-1] in section.parts and key[-1] in section.quantities_of(key[:-1])
        ]
        unit = unit_of(solution, frames[0] if frames else "", key)
        if "kind" in quantity.attrs:
            unit = solution.plan.units.label(quantity.attrs["kind"])
        return Curve(spelled(key), quantity.attrs.get("unit", unit), quantity.to_numpy(float))
    values.instance(quantity, (str, tuple, list), "plot: each quantity", "a name, column or Series")
    key = (quantity,) if isinstance(quantity, str) else tuple(quantity)
    if key == ("motor_moment",):
        return _curve(result, result.motor_moment)
    if key == ("time",):
        if solution.schedule.time is None:
            raise ModelError("plot: this result has no time; solve a cycle or a motion over time.")
        return Curve("time", "s", solution.schedule.time)
    require_column(result, key, "plot")
    series = getattr(result, key[0])[key[1:] if key[2:] else key[1]]
    unit = unit_of(solution, key[0], key[1:])
    return Curve(column_name(solution, key), unit, series.to_numpy(float))


def require_column(result: Result, key: tuple[str, ...], who: str) -> None:
    quantities = solution_of(result, who).quantities
    try:
        with np.errstate(all="ignore"):
            State(quantities, quantities.raw)._column(key)
    except ModelError as error:
        raise ModelError(f"{who}: {error}") from None
