"""Free-body diagrams and force polygons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import frozen
from matplotlib.axes import Axes

from assur._chain.contacts import Pressed
from assur._chain.kinematics import Scene
from assur._chain.plan import Site
from assur._chain.statics import unit_effort, weight_and_inertia
from assur._errors import ModelError
from assur._groups.belt import Strands
from assur._groups.protocol import Group
from assur._mechanism.door import solution_of
from assur._model.loads import Spring
from assur._pictures.canvas import Canvas, rounded
from assur._pictures.polygons import in_row
from assur._pictures.scheme import NAME_STYLES
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import BLUE, GREEN, GREY, ORANGE, RED, dot, pin
from assur._plane import Movement, Vector, Wrench, vector
from assur._result.between import valid_row
from assur._result.result import Result
from assur._solver.solve import Solution

Part = str | Sequence[str] | Group


@frozen
class Acting:
    """A force and a couple on the free body."""

    name: str
    color: str
    at: complex
    force: complex
    moment: float


def free_body(
    result: Result, part: Part, at: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a link, a list of links or a group, with all that acts on it at `at`, as for `scheme`.

    Reactions are blue, loads red, efforts green, weights grey, and the inertia force −m·a and
    moment −I·α orange. Longer arrows are larger forces, but not to scale; `force_polygon` is.
    """
    solution, row = valid_row(solution_of(result, "free_body"), at, "The free body")
    (links, acting), label = _cut_free(solution, part, row, "free_body"), solution.plan.units.label
    shapes = Shapes(solution, links, row)
    outlines = list(shapes.outlines(row, links))
    body = np.concatenate([[each.at for each in acting], *(points for _, points in outlines)])
    reach = max(np.ptp(body.real), np.ptp(body.imag), 26 * shapes.unit)
    largest = max((abs(each.force) for each in acting), default=0)
    tips = [
        each.at + each.force / abs(each.force) * reach * (0.14 + 0.24 * abs(each.force) / largest)
        if each.force
        else each.at + 0.2j * reach
        for each in acting
    ]
    title = f"Free body of {', '.join(links)} at {solution.where(row)}"
    canvas = Canvas(ax, np.append(body, tips), title, None)
    canvas.outlines(outlines)
    plan, couples = solution.plan, list[complex]()
    for name, site in {k: Site(x, v) for x in links for k, v in plan.points_on[x].items()}.items():
        place = complex(shapes.path(site)[row])
        marks = (pin if name in plan.joints() else dot)(place, shapes.unit)
        canvas.outlines((mark.style, mark.points) for mark in marks)
        canvas.label(name, place, **NAME_STYLES["point"])
    for each, tip in zip(acting, tips, strict=True):
        # Here the arrow's place says whose weight or inertia it is.
        kind = each.name.split()[0] if each.color in (ORANGE, GREY) else each.name
        if each.force:
            canvas.arrow(each.at, tip, each.color, f"force:{each.name}")
            canvas.label(
                f"{kind}\n{rounded(abs(each.force), 5)} {label('force')}", tip, each.color, 8.5
            )
        if each.moment:
            radius = reach * (0.08 + 0.035 * sum(abs(x - each.at) < 0.1 * reach for x in couples))
            couples.append(each.at)
            top = canvas.turning(each.at, radius, each.moment, each.color, f"moment:{each.name}")
            canvas.label(
                f"{kind}\n{rounded(abs(each.moment), 5)} {label('moment')}", top, each.color, 8.5
            )
    canvas.finish()
    return canvas.ax


def force_polygon(
    result: Result, part: Part, at: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the forces of `free_body` head to tail and to scale (N). They close."""
    solution, row = valid_row(solution_of(result, "force_polygon"), at, "The free body")
    links, acting = _cut_free(solution, part, row, "force_polygon")
    unit = solution.plan.units.label("force")
    # In order of direction, the polygon is convex and no two sides cross.
    forces = sorted((each for each in acting if each.force), key=lambda each: np.angle(each.force))
    corners = np.cumsum([0j, *(each.force for each in forces)])
    title = f"Force polygon of {', '.join(links)} at {solution.where(row)}"
    canvas = Canvas(ax, corners, title + ("" if forces else ": no force acts"), unit)
    for each, start, end in zip(forces, corners, corners[1:], strict=False):
        canvas.arrow(start, end, each.color, f"force:{each.name}")
        canvas.label(
            f"{each.name}\n{rounded(abs(each.force), 5)} {unit}", (start + end) / 2, each.color, 8.5
        )
    canvas.finish()
    return canvas.ax


def _cut_free(solution: Solution, part: Part, row: int, who: str) -> tuple[list[str], list[Acting]]:
    plan, forces, scene = solution.plan, solution.forces, solution.kinematics.scene
    names: Any = [x.name for x in part.scheme().links] if isinstance(part, Group) else part
    links = [
        plan.link(x, who).name for x in (names if isinstance(names, list | tuple) else [names])
    ]
    if not links:
        raise ModelError(f"{who}: name a link or more.")
    found: dict[tuple[str, str, object], tuple[complex, Wrench]] = {}

    def add(name: str, color: str, site: Site, wrench: Wrench, key: object = None) -> None:
        _, earlier = found.get((name, color, key), (0j, Wrench()))
        found[name, color, key] = in_row(scene.site(site), row).position, earlier + wrench

    for pair in plan.pairs:
        if sign := (pair.link in links) - (pair.owner in links):
            add(
                f"at {pair.name}",
                BLUE,
                pair.own,
                forces.reaction(pair) * sign,
                pair.slides and pair,
            )
            if pair.driven:
                (driver,) = (name for name, each in plan.drivers.items() if each is pair)
                site = Site(pair.link, 0j) if pair.slides else pair.own
                add(
                    f"effort {driver}",
                    GREEN,
                    site,
                    unit_effort(scene, pair) * (sign * forces.effort(driver)),
                )
    for pressed in forces.pressed.values():
        own, mate, carrier = pressed.line.coupling.links
        if (own in links) != (mate in links):
            for name, at, wrench in _contact_forces(pressed, own if own in links else mate, scene):
                add(name, BLUE, Site(carrier, at), wrench)
    for action in (each for each in forces.actions if each.site.link in links):
        name = "spring" if isinstance(action.load, Spring) else "load"
        add(name, RED, action.site, action.wrench, action)
    for name in links:
        link = plan.bodies[name]
        center, suffix = Site(name, vector(link.center)), f" of {name}" * (len(links) > 1)
        inertia = weight_and_inertia(link, scene.links[name], 0j).acting_at(-scene.arm(center))
        add(f"inertia{suffix}", ORANGE, center, inertia)
        add(f"weight{suffix}", GREY, center, Wrench(link.mass * forces.gravity))
    table = np.array(
        [
            [
                np.broadcast_to(x, len(solution.schedule))[row]
                for x in (w.force, w.moment / plan.size)
            ]
            for _, w in found.values()
        ],
        complex,
    )
    table[np.abs(table) < 1e-11 * np.abs(table).max()] = 0
    acting = [
        Acting(name, color, complex(place), complex(force), float(moment.real * plan.size))
        for ((name, color, _), (place, _)), (force, moment) in zip(
            found.items(), table, strict=True
        )
        if force or moment
    ]
    return links, acting


def _contact_forces(
    pressed: Pressed, link: str, scene: Scene[Movement]
) -> list[tuple[str, Vector, Wrench]]:
    """Return what a higher pair exerts on a link, each at its place in the carrier's axes."""
    coupling = pressed.line.coupling
    contact, carrier = coupling.contact, scene.links[coupling.seat.carrier]
    if not isinstance(contact, Strands):
        at = (pressed.line.point - carrier.position) / carrier.direction
        return [(f"at {contact.name}", at, pressed.reaction(link, scene.links))]
    found: list[tuple[str, Vector, Wrench]] = []
    slack = contact.grip(pressed.force)
    for side, ends in zip((1, -1), contact.tangents(coupling.seat), strict=True):
        here, there = ends if link == contact.mate else ends[::-1]
        pull = (slack + np.maximum(side * pressed.force, 0)) * (there - here) / abs(there - here)
        found.append(
            (f"{contact.name}, strand {len(found) + 1}", here, Wrench(pull * carrier.direction))
        )
    return found
