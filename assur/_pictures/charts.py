"""Quantities over the motion, and a bearing's polar load diagram."""

from __future__ import annotations

import re
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from assur._chain.functions import State
from assur._errors import ModelError
from assur._mechanism.door import afresh, solution_of
from assur._model import values
from assur._pictures.canvas import Picture, literal, panel, tidy
from assur._pictures.labels import Label, arrange
from assur._pictures.symbols import BLUE, RED, SERIES_COLORS
from assur._result.frames import axis_label, index_of, unit_of
from assur._result.result import Result
from assur._units import SI


def plot(
    result: Result, *quantities: str | tuple[str, ...] | pd.Series[float], ax: Axes | None = None
) -> Axes | Figure:
    """Plot quantities against the driver's position or time, with angles in degrees.

    Each is "motor_moment", a column such as `("points", "D", "vx")`, or a Series over the result's
    rows. By default they are the drivers' efforts. Each unit gets a panel: one is returned as Axes,
    and several as a Figure.
    """
    solution, result = solution_of(result, "plot"), afresh(result, "plot")
    index, units = index_of(solution), solution.plan.units
    curves: dict[str, list[tuple[str, np.ndarray]]] = {}
    for quantity in quantities or [("drive", name, "effort") for name in solution.plan.drivers]:
        name, unit, found = _curve(result, quantity)
        if unit == "rad":
            unit, found = "°", np.degrees(found)
        curves.setdefault(unit, []).append((name, found))
    if len(curves) == 1:
        axes = [panel(ax, 7, 3.6)]
    elif ax is None:
        figure = Picture(7, 0.8 + 2.1 * len(curves))
        axes = list(figure.subplots(len(curves), sharex=True))
    else:
        raise ModelError(f"plot: one panel cannot show the units {list(curves)}; leave out ax=.")
    x = index.to_numpy()
    joined = solution.schedule.continuous or (
        len(x) > 12 and abs(np.sign(np.diff(x)).sum()) == len(x) - 1
    )
    for each, (unit, lines) in zip(axes, curves.items(), strict=True):
        drawn = [
            each.plot(
                x,
                y,
                "-" if joined else "o",
                color=SERIES_COLORS[i % len(SERIES_COLORS)],
                lw=1.6,
                ms=4,
            )[0]
            for i, (_, y) in enumerate(lines)
        ]
        names = [literal(name) for name, _ in lines]
        shared = [word for word in names[0].split() if all(word in name.split() for name in names)]
        label = re.sub(r"( (of|at|on))+$", "", " ".join(shared))
        each.set_ylabel(f"{label} [{unit}]".strip() if unit else label, fontsize=9.5)
        if len(names) > 1:
            each.legend(
                drawn, names, fontsize=8.5, frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
            )
        for kind in ("moment", "power") if len(names) == 1 and not units.is_si else ():
            if unit == units.label(kind):
                _add_si_axis(each, units.size(kind), SI.label(kind))
        each.grid(color="#e3e7ec", lw=0.7)
        each.margins(x=0 if joined else 0.05)
        tidy(each, result.mechanism.name if each is axes[0] else "")
    axes[-1].set_xlabel(axis_label(solution, index), fontsize=9.5)
    if solution.schedule.spans and index.name == "angle_deg":
        ends = np.degrees([solution.path.low, solution.path.high])
        axes[-1].set(xlim=ends, xticks=np.linspace(*ends, 9))  # type: ignore[call-overload]
    return axes[0] if len(axes) == 1 else figure


def _add_si_axis(ax: Axes, size: float, label: str) -> None:
    si = ax.secondary_yaxis(
        "right", functions=(lambda x: np.multiply(x, size), lambda x: np.divide(x, size))
    )
    si.set_ylabel(f"[{label}]", fontsize=9.5)
    si.tick_params(labelsize=8.5, color="#9aa3ad")
    si.spines["right"].set_color("#9aa3ad")


def _curve(result: Result, quantity: Any) -> tuple[str, str, np.ndarray]:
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
        return _spelled(key), unit, quantity.to_numpy(float)
    values.instance(quantity, (str, tuple, list), "plot: each quantity", "a name, column or Series")
    key = (quantity,) if isinstance(quantity, str) else tuple(quantity)
    if key == ("motor_moment",):
        return _curve(result, result.motor_moment)
    _column(result, key, "plot")
    series = getattr(result, key[0])[key[1:] if key[2:] else key[1]]
    name = _spelled(key[1:])
    if key[0] == "drive" and key[-1] == "effort":
        name = "motor moment" if solution.plan.turns(key[1]) else "driving force"
        name += f" of {key[1]}" * (len(solution.plan.drivers) > 1)
    elif key[0] in ("reactions", "local_reactions"):
        name = f"{key[3]} at {key[1]} on {key[2]}"
    return name, unit_of(solution, key[0], key[1:]), series.to_numpy(float)


def _spelled(key: tuple[str, ...]) -> str:
    return " ".join([*key[:-1], key[-1].replace("_", " ")])


def _column(result: Result, key: tuple[str, ...], who: str) -> None:
    quantities = solution_of(result, who).quantities
    try:
        with np.errstate(all="ignore"):
            State(quantities, quantities.raw)._column(key)
    except ModelError as error:
        raise ModelError(f"{who}: {error}") from None


def bearing(
    result: Result, joint: str, link: str, *, local: bool = False, ax: Axes | None = None
) -> Axes:
    """Draw the polar diagram of the force (N) that a joint exerts on a link.

    With `local` its direction is in the link's own axes, which shows where the bearing wears.
    A given `ax` must be polar.
    """
    solution, result = solution_of(result, "bearing"), afresh(result, "bearing")
    index = index_of(solution)
    _column(result, ("reactions", joint, link, "fx"), "bearing")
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
    marks: list[Label] = []
    suffix = {"angle_deg": "°", "time": " s"}.get(index.name, "")
    for row in [top, *range(0, len(force), -(-len(force) // 12))]:
        if np.isfinite(force[row]) and all(abs(force[row] - x.at) > 0.2 * peak for x in marks):
            marks.append(Label(f"{index[row]:.4g}{suffix}", force[row], 8))
    corner, radius = 1.18 * peak * (1 + 1j), 0.4 * min(ax.bbox.size) * 72 / ax.figure.dpi
    offsets = arrange(marks, [curve[:: 1 + len(curve) // 400]], -corner, 2 * corner, radius / peak)
    for mark, (offset, _) in zip(marks, offsets, strict=True):
        place, color = (np.angle(mark.at), abs(mark.at)), RED if mark is marks[0] else BLUE
        ax.plot(*place, "o", color=color, ms=3.5)
        ax.annotate(
            mark.text,
            place,
            (offset.real, offset.imag),
            textcoords="offset points",
            fontsize=mark.size,
            color=color,
            ha="center",
            va="center",
        )
    ax.set_ylim(0, 1.18 * peak)
    ax.yaxis.set_major_locator(MaxNLocator(4))
    # The scale goes where the curve is not.
    spokes = np.arange(22.5, 360, 45)
    crowding = [
        np.nansum(np.abs(force) * (np.cos(np.angle(force) - x) > 0.9)) for x in np.radians(spokes)
    ]
    cast(PolarAxes, ax).set_rlabel_position(spokes[np.argmin(crowding)])
    ax.grid(color="#e3e7ec", lw=0.7)
    axes = "its own" if local else "world"
    unit = solution.plan.units.label("force")
    largest = f"peak {abs(force[top]):.6g} {unit} at {solution.where(top)}"
    tidy(ax, f"Force at {joint} on {link} [{unit}], in {axes} axes\n{largest}")
    return ax
