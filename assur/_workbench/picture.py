"""A sketch as outlines for the page, finished or not. Its parts can be picked there."""

from __future__ import annotations

from typing import Any

import numpy as np

from assur._drawing.sketch import Motor, Sliding
from assur._mechanism.door import plan_of
from assur._model.links import GROUND
from assur._model.loads import Force, Load, Spring, Torque
from assur._model.motion import Motion
from assur._pictures import symbols, wheels
from assur._pictures.shapes import Name, Part
from assur._pictures.symbols import BLUE, GREEN, ORANGE, RED, STYLES, Glyph, Points, Style
from assur._plane import Pose, dot, vector
from assur._solver.solve import Solution
from assur._viewer.view import scheme_of
from assur._workbench import state as states
from assur._workbench.editing.removing import holds
from assur._workbench.readings import Readings

# Red and orange are kept for what is wrong, and pink for paths.
GROUP_COLORS = (BLUE, GREEN, "#8e44ad", "#8d5a2b", "#148f9b", "#5b6f1f", "#3b3f9e")
_STYLES = STYLES | {
    "load": Style(10, 1.6, RED),
    "drive": Style(10, 1.6),
    "range": Style(0, 5, "#8fd3a8"),
    "lock": Style(11, 1.1, fill="#f6d860"),
}


def color_of(number: int) -> str:
    return GROUP_COLORS[number % len(GROUP_COLORS)]


def tints_of(state: states.State) -> dict[str, str]:
    """Return each link's colour: its group's, or that of its fault."""
    if state.mechanism:
        return {k: color_of(x.index) for k, x in plan_of(state.mechanism).step_of.items()}
    return dict.fromkeys(state.loose, ORANGE) | dict.fromkeys(state.tight, RED)


class Picture:
    """`size` is that of a symbol. `last` is a solution that has the wheels' and cams' shapes."""

    def __init__(
        self, state: states.State, readings: Readings, last: Solution | None, size: float
    ) -> None:
        self._state, self._sketch, self._unit = state, state.draft.drawn, size
        self._readings, self._parts = readings, dict[states.Part, Part]()
        self._rams = self._sketch.cylinders()
        self._names, self._stems = list[Name](), dict[str, float]()
        if last and self._sketch.whole:
            self._draw_wheels(last)
        for slide in self._sketch.slides:
            (self._draw_cylinder if slide in self._rams else self._draw_slide)(slide)
        for link in (name for name in self._sketch.bodies if name != GROUND):
            self._draw_link(link)
        for point in self._sketch.points:
            self._draw_point(point)
        for motor in self._sketch.motors:
            self._draw_motor(motor)
        for number, load in enumerate(state.draft.loads):
            if holds(self._sketch, load):
                self._draw_load(number, load)
        for pair in state.draft.locked:
            at = np.mean([self._sketch.points[x] for x in pair])
            self._add(states.NOTHING, *_padlock(complex(at), size))

    def data(self) -> dict[str, Any]:
        tints, faulty = tints_of(self._state), {*self._state.loose, *self._state.tight}
        scheme = scheme_of([*self._parts.values()], self._names, self._unit, _number, _STYLES)
        return scheme | {
            "tags": [None if x[0] in ("mechanism", "point") else x for x in self._parts],
            "tints": [tints.get(name) if kind == "link" else None for kind, name in self._parts],
            "dashed": [kind == "link" and name in faulty for kind, name in self._parts],
        }

    def _add(self, tag: states.Part, *glyphs: Glyph) -> Part:
        if tag not in self._parts:
            self._parts[tag] = Part("", np.zeros(1, complex), np.ones(1, complex), np.ones(1))
        self._parts[tag].glyphs += glyphs
        return self._parts[tag]

    def _draw_wheels(self, last: Solution) -> None:
        for each in last.plan.couplings:
            found = wheels.bodies(each, last.poses) + wheels.fittings(each, last.poses, self._unit)
            if not set(each.links) <= self._sketch.bodies.keys():
                continue
            self._stems[each.contact.link] = wheels.stem(each, self._unit)
            for link, glyph in found:
                pose = self._sketch.bodies[link].pose
                tag = states.NOTHING if link == GROUND else ("link", link)
                self._add(tag, Glyph(glyph.style, pose.position + pose.direction * glyph.points))

    def _shoe(self, slide: Sliding) -> complex:
        stem = self._stems.get(slide.link, 0.0)
        return complex((slide.shoe or 0j) + stem * slide.line.direction)

    def _draw_link(self, name: str) -> None:
        sketch, body = self._sketch, self._sketch.bodies[name]
        corners = [sketch.points[x] for x in body.points]
        slides = [x for x in sketch.slides if name in (x.link, x.carrier)]
        rams = [x for x in slides if x in self._rams]
        corners += [self._shoe(x) for x in slides if x.link == name and x not in rams]
        if name in self._stems and slides:
            corners.append(body.pose.position)
        if body.length and not rams:
            corners += [body.pose.position, body.pose.at(body.length).position]
        outline = symbols.hull(np.array(corners or [body.pose.position]))
        part = self._add(("link", name), *symbols.body(outline))
        label = outline.mean() if len(outline) != 2 else 0.62 * outline[0] + 0.38 * outline[1]
        for ram in rams:
            share = 0.88 if ram.link == name else 0.45
            label = ram.line.position + share * ((ram.shoe or 0j) - ram.line.position)
        self._names.append(Name(name, "link", part, complex(label)))
        if (
            body.mass
            and body.center is not None
            and all(abs(body.center - x) > self._unit for x in corners)
        ):
            part.glyphs += symbols.center_of_mass(body.center, self._unit)

    def _draw_slide(self, slide: Sliding) -> None:
        line, shoe, size = slide.line, self._shoe(slide), self._unit
        self._add(("link", slide.link), *symbols.block(shoe, line.direction, size))
        here = dot(line.direction, shoe - line.position)
        travel = self._readings.travel(slide) + self._stems.get(slide.link, 0.0)
        travel = np.append(travel, here + 2 * size * np.array([-1, 1]))
        if self._readings.solution is None:
            travel = np.append(travel, here + 6 * size * np.array([-1, 1]))
        start, end = (
            line.at(x).position for x in (travel.min() - 3 * size, travel.max() + 3 * size)
        )
        if slide.carrier == GROUND:
            part = self._add(("guide", slide.name), *symbols.rail(start, end, size))
        else:
            body = self._sketch.bodies[slide.carrier]
            own = [self._sketch.points[x] for x in body.points] or [start]
            feet = [line.at(dot(line.direction, x - line.position)).position for x in own]
            at, foot = min(zip(own, feet, strict=True), key=lambda x: abs(x[0] - x[1]))
            bars = np.array([start, end]), np.array([at, foot, start])
            part = self._add(("link", slide.carrier), *(Glyph("bar", x) for x in bars))
        if all(name.text != slide.name for name in self._names):
            self._names.append(Name(slide.name, "guide", part, end))

    def _draw_cylinder(self, slide: Sliding) -> None:
        line, length = slide.line, abs((slide.shoe or 0j) - slide.line.position)
        tube = symbols.barrel(
            line.position, line.direction, 0.12 * length, 0.65 * length, self._unit
        )
        self._add(("link", slide.carrier), *tube)
        piston = line.at(0.5 * length + 0.8j * self._unit * np.array([-1, 1])).position
        rod = line.at(length * np.array([0.5, 1])).position
        self._add(("link", slide.link), Glyph("rod", rod), Glyph("rod", piston))

    def _draw_point(self, name: str) -> None:
        at, there = self._sketch.points[name], self._sketch.links_at(name)
        tracing = len(there) == 1 and (
            self._state.mechanism or len(self._sketch.bodies[there[0]].points) > 2
        )
        mark = symbols.dot if tracing and there != [GROUND] else symbols.pin
        part = self._add(("point", name), *mark(at, self._unit))
        if GROUND in there:
            part.glyphs += symbols.support(at, -1j, self._unit)
        self._names.append(Name(name, "point", part, at))

    def _draw_motor(self, motor: Motor) -> None:
        motion, size = self._state.draft.motions.get(motor.name), self._unit
        sense = -1 if isinstance(motion, Motion) and motion.velocity[len(motion) // 4] < 0 else 1
        ranges = self._readings.ranges if self._readings.driver == motor.name else []
        if slide := self._sketch.slide_of(motor):
            shoe = Pose(slide.shoe or 0j, slide.line.direction)
            way = shoe.at(size * (1.9j + 2 * sense * np.array([-1, 1]))).position
            limit = 3 * self._sketch.size
            reached = [
                slide.line.at(np.clip(x, motor.at - limit, motor.at + limit) - 1.9j * size).position
                for x in ranges
            ]
        else:
            pivot, zero = self._sketch.points[motor.joint], self._sketch.bodies[motor.carrier].pose
            way = symbols.arc(pivot, 2.3 * size, 0.1, np.pi - 0.1, 12)[::sense]
            reached = [
                pivot + zero.direction * symbols.arc(0j, 5 * size, x[0], x[1], 60) for x in ranges
            ]
        self._add(
            states.NOTHING, *_arrow("drive", way, size), *(Glyph("range", x) for x in reached)
        )

    def _draw_load(self, number: int, load: Load) -> None:
        sketch, size, tag = self._sketch, self._unit, ("load", number)
        if isinstance(load, Spring):
            start = sketch.points[load.a]
            if load.b is None:
                self._add(tag, *symbols.spiral(start, size))
            elif span := sketch.points[load.b] - start:
                (coil,) = symbols.coil(size / abs(span))
                self._add(tag, Glyph(coil.style, start + span * coil.points))
        elif isinstance(load, Torque):
            sense = -1 if self._readings.greatest(load).real < 0 else 1
            way = symbols.arc(sketch.bodies[load.link].center or 0j, 2.6 * size, -2.4, 0.9, 12)
            self._add(tag, *_arrow("load", way[::sense], size))
        elif isinstance(load, Force) and (force := self._readings.greatest(load)):
            pose, at = sketch.bodies[load.link].pose, load.at
            start = sketch.points[at] if isinstance(at, str) else pose.at(vector(at)).position
            heading = force / abs(force) * (pose.direction if load.local else 1)
            self._add(tag, *_arrow("load", start + size * heading * np.array([0.6, 7]), size))


def _number(column: Points) -> float:
    return float(column[0])


def _arrow(style: str, way: Points, size: float) -> list[Glyph]:
    heading = (way[-1] - way[-2]) / abs(way[-1] - way[-2])
    head = way[-1] + size * heading * np.array([-1 + 0.45j, 0, -1 - 0.45j])
    return [Glyph(style, way), Glyph(style, head)]


def _padlock(at: complex, size: float) -> list[Glyph]:
    box = at + 0.65 * size * np.array([-1 - 1j, 1 - 1j, 1 + 0.5j, -1 + 0.5j])
    return [
        Glyph("drive", symbols.arc(at + 0.35j * size, 0.45 * size, 0, np.pi, 8)),
        Glyph("lock", box),
    ]
