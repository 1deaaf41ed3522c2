"""Velocity and acceleration polygons.

Each relative part is worked out from the links' rates and laid head to tail, so a polygon closes on
a point's image only if the result is right.
"""

from __future__ import annotations

import numpy as np
from attrs import evolve, fields
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from assur._mechanism.door import solution_of
from assur._model.links import GROUND
from assur._pictures.canvas import Canvas, rounded
from assur._pictures.symbols import BLUE, GREEN, GREY, INK, ORANGE, RED
from assur._plane import Movement, coriolis
from assur._result.between import valid_row
from assur._result.result import Result

_COLORS = {
    "absolute": INK,
    "relative": BLUE,
    "normal": RED,
    "tangential": BLUE,
    "Coriolis": ORANGE,
    "sliding": GREEN,
}


def velocity_polygon(result: Result, at: float | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the velocities (m/s) at `at`, which is as for `scheme`, from the pole p.

    Each image bears its point's name and magnitude. "B on 4" is the guide's carrier under B.
    """
    return _polygon(result, at, ax, "velocity")


def acceleration_polygon(
    result: Result, at: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the accelerations (m/s²) as `velocity_polygon` does, with each relative part."""
    return _polygon(result, at, ax, "acceleration")


def in_row(movement: Movement, row: int) -> Movement:
    found = {each.name: np.ravel(getattr(movement, each.name)) for each in fields(Movement)}
    return evolve(movement, **{name: x[row if len(x) > 1 else 0] for name, x in found.items()})


def _polygon(result: Result, at: float | None, ax: Axes | None, quantity: str) -> Axes:
    solution, row = valid_row(solution_of(result, f"{quantity}_polygon"), at, "The polygon")
    plan, kinematics = solution.plan, solution.kinematics
    links = {name: in_row(link, row) for name, link in kinematics.scene.links.items()}
    arrows: list[tuple[str, str, complex, complex]] = []
    images: list[tuple[str, complex]] = [("p", 0j)]

    def chain(target: str, start: complex, parts: dict[str, complex]) -> complex:
        for kind, part in parts.items():
            arrows.append((kind, target, start, start + part))
            start += part
        return start

    def carried(link: str, target: str, place: complex) -> complex:
        """Lay the parts that lead from a link's outer pin to another place on it."""
        pins = [p for p in plan.pairs if p.link == link and not p.slides]
        outer = min(pins, key=lambda p: p.name not in plan.step_of[link].outer, default=None)
        first = links[link].at(outer.own.at if outer else 0j)
        arm = place - first.position
        parts = {"normal": -(first.omega**2) * arm, "tangential": 1j * first.alpha * arm}
        parts = {"relative": 1j * first.omega * arm} if quantity == "velocity" else parts
        return chain(target, getattr(first, quantity), parts)

    for name in plan.points:
        if (site := plan.sites[name]).link != GROUND:
            images.append(
                (
                    name,
                    chain(name, 0j, {"absolute": getattr(links[site.link].at(site.at), quantity)}),
                )
            )
    for link in plan.links:
        for name, local in plan.points_on[link].items():
            carried(link, name, links[link].at(local).position)
    for pair in (pair for pair in plan.pairs if pair.slides):
        slider, moves = links[pair.link], kinematics.sliding(pair)
        name = next((x for x, local in plan.points_on[pair.link].items() if local == 0), "")
        if not name:
            name = pair.link
            images.append((name, chain(name, 0j, {"absolute": getattr(slider, quantity)})))
        axis = slider.direction * pair.own.axis
        speed, gain = (
            np.broadcast_to(x, len(solution.schedule))[row] * axis
            for x in (moves.velocity, moves.acceleration)
        )
        under = carried(pair.owner, name, slider.position)
        if pair.owner != GROUND:
            images.append((f"{name} on {pair.owner}", under))
        parts = {"Coriolis": coriolis(slider.omega, speed), "sliding": gain}
        chain(name, under, {"sliding": speed} if quantity == "velocity" else parts)

    extent = np.array([0j, *(end for *_, end in arrows)])
    span = max(np.ptp(extent.real), np.ptp(extent.imag))
    extent = np.append(extent, 1j * (extent.imag.min() - 0.06 * span))  # room for the legend
    title = f"{quantity.capitalize()} polygon at {solution.where(row)}"
    title += "" if span else ": all are zero; give the motion a speed"
    canvas = Canvas(ax, extent, title, plan.units.label(quantity))
    least = 1e-9 * canvas.longest
    shown = [arrow for arrow in arrows if abs(arrow[3] - arrow[2]) > least]
    for kind, target, start, end in sorted(shown, key=lambda arrow: arrow[0] != "absolute"):
        canvas.arrow(
            start, end, _COLORS[kind], f"{kind}:{target}", lw=2.2 if kind == "absolute" else 1.1
        )
    places: dict[complex, list[str]] = {}
    for name, image in images:
        places.setdefault(next((x for x in places if abs(x - image) <= least), image), []).append(
            name
        )
    for place, names in places.items():
        canvas.ax.plot(place.real, place.imag, "o", ms=3, color=INK, zorder=5)
        text = ", ".join(names) + (f"\n{rounded(abs(place), 4)}" if abs(place) > least else "")
        canvas.label(text, place, GREY if " on " in names[0] else INK, 10, fontstyle="italic")
    kinds = [kind for kind in _COLORS if any(arrow[0] == kind for arrow in shown)]
    if kinds:
        handles = [Line2D([], [], color=_COLORS[kind]) for kind in kinds]
        canvas.ax.legend(
            handles,
            kinds,
            ncols=5,
            fontsize=8,
            frameon=False,
            loc="lower center",
            handlelength=1.2,
            columnspacing=1,
            borderpad=0,
        )
    canvas.finish()
    return canvas.ax
