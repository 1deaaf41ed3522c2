"""The form for the selected part of a sketch, or for the whole."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve

from assur._drawing.sketch import Sliding
from assur._model import masses, values
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Spring, Torque
from assur._modelfile.draft import Draft
from assur._pictures.symbols import hull
from assur._plane import Pose, unit
from assur._units import System, system_named
from assur._workbench import editing, naming, reshaping
from assur._workbench.building import angle_between
from assur._workbench.fields import Field, Sections, button, choice, flag, note, number, text
from assur._workbench.load_forms import load_form, title_of
from assur._workbench.motion_forms import motion_form
from assur._workbench.opening import GRAVITY
from assur._workbench.rig import size_of
from assur._workbench.state import NOTHING, Part, State

_NO = "—"


def parts_of(draft: Draft) -> dict[Part, str]:
    """Return all that can be selected, each with its title."""
    sketch = draft.drawn
    guides = (x.name for x in sketch.slides if not editing.is_cylinder(sketch, x))
    return {
        NOTHING: "Mechanism",
        **{("point", x): f"Point {x}" for x in sketch.points},
        **{("link", x): f"Link {x}" for x in sketch.bodies if x != GROUND},
        **{("guide", x): f"Guide {x}" for x in guides},
        **{("load", i): title_of(load) for i, load in enumerate(draft.loads)},
    }


def form_of(state: State, part: Part) -> Sections:
    (kind, name), sketch = part, state.draft.drawn
    units = system_named(state.draft.units, "units")
    motors = [
        x
        for x in sketch.motors
        if kind == "mechanism" or (kind == "link" and name in _driven(state, x))
    ]
    if kind == "mechanism":
        own = [*_whole(state.draft, units)]
    elif kind == "load":
        own = load_form(state.draft, name, units)
    else:
        own = [text("Name", name, lambda draft, new: naming.rename(draft, part, new))]
        own += {"point": _point, "link": _link, "guide": _guide}[kind](state.draft, name, units)
    sections = {"": own + [button("Delete", lambda x: editing.delete(x, part))] * (part != NOTHING)}
    for slide in (x for x in sketch.slides if kind == "link" and x.link == name):
        if not editing.is_cylinder(sketch, slide):
            sections[f"Guide {slide.name}"] = [*_guide(state.draft, slide.name, units)]
    return sections | {f"Driver {x.name}": motion_form(state, x, units) for x in motors}


def _driven(state: State, motor: Any) -> list[str]:
    slide = state.draft.drawn.slide_of(motor)
    return [motor.link] + [motor.carrier] * bool(
        slide and editing.is_cylinder(state.draft.drawn, slide)
    )


def _whole(draft: Draft, units: System) -> Iterator[Field]:
    def name(draft: Draft, new: str) -> None:
        draft.name = values.showable(new.strip(), "The name")

    def declare(draft: Draft, new: str) -> None:
        if not draft.drawn.points:
            draft.gravity = (0.0, -GRAVITY[new] if any(draft.gravity) else 0.0)
        draft.units = new

    def gravity(axis: int, draft: Draft, new: float) -> None:
        draft.gravity = _with(draft.gravity, axis, new)

    yield text("Name", draft.name, name)
    # Once there are numbers, other units would give them another meaning.
    free = draft.units is None or not draft.drawn.points
    yield choice("Units", draft.units or "not declared", [*GRAVITY] if free else [], declare)
    for axis, letter in enumerate("xy"):
        yield number(
            f"Gravity {letter}",
            draft.gravity[axis],
            units.label("acceleration"),
            partial(gravity, axis),
        )


def _with(pair: tuple[float, float], axis: int, new: float) -> tuple[float, float]:
    return (pair[0], new) if axis else (new, pair[1])


def _place(label: str, at: complex, draft: Draft, units: System, put: Any) -> Iterator[Field]:
    """Yield the boxes of x and y, which show no rounding error."""
    tiny = 1e-11 * size_of(draft.drawn)
    for axis, (letter, value) in enumerate(zip("xy", (at.real, at.imag), strict=True)):
        change = partial(
            lambda i, draft, new: put(draft, complex(*_with((at.real, at.imag), i, new))), axis
        )
        yield number(label + letter, value * (abs(value) > tiny), units.label("length"), change)


def _point(draft: Draft, name: str, units: System) -> Iterator[Field]:
    sketch, there = draft.drawn, editing.links_at(draft.drawn, name)
    moving = [link for link in there if link != GROUND]
    yield from _place(
        "", sketch.points[name], draft, units, lambda x, to: reshaping.move(x, name, to)
    )
    yield flag("Fixed to the frame", GROUND in there, lambda x, on: editing.fix(x, name, on))
    others = [
        x for x in sketch.points if not any(x in sketch.bodies[link].points for link in there)
    ]
    if others:
        yield choice("Join to", _NO, others, lambda x, onto: editing.join(x, name, onto))
    if len(there) > 1:
        yield choice("Detach", _NO, moving, lambda x, link: editing.detach(x, name, link))
    loads: dict[str, Any] = {"Add a force": Force(moving[-1], name, (0, 0))} if moving else {}
    if len(there) > 1:
        pair = there[0], there[1]
        loads["Add friction"] = Friction(name, 0, 0)
        loads["Add a torsion spring"] = Spring(
            name, free_angle=angle_between(sketch, *pair), links=pair
        )
    for label, load in loads.items():
        yield button(label, partial(editing.add_load, load=load))


def _link(draft: Draft, name: str, units: System) -> Iterator[Field]:
    sketch, body, group = draft.drawn, draft.drawn.bodies[name], draft.drawn.given().get(name)

    def weigh(key: str, draft: Draft, new: float) -> None:
        setattr(draft.drawn.bodies[name], key, values.non_negative(new, key.capitalize()))

    def center(draft: Draft, local: complex) -> None:
        draft.drawn.bodies[name].center = body.pose.at(local).position

    if group:
        yield note(f"It belongs to {group}, whose own figures are edited in the file.")
    for pair in () if group else reshaping.sides_of(sketch, name):
        yield from _side(draft, name, pair, units)
    for key in ("mass", "inertia"):
        yield number(key.capitalize(), getattr(body, key), units.label(key), partial(weigh, key))
    yield from _place("Centre ", body.local(body.center or 0j), draft, units, center)
    yield note(f"The centre of mass is measured {_axes_of(draft, name)}.")
    if len(body.points) > 1 and not group:
        yield button("Spread the mass evenly", partial(_spread, name))
    carriers = [] if group else editing.carriers_of(sketch, name)
    ram = any(name in (x.link, x.carrier) and editing.is_cylinder(sketch, x) for x in sketch.slides)
    if carriers and not ram:
        now = next((x.carrier for x in sketch.motors if x.link == name), _NO)
        yield choice(
            "Driven on",
            now,
            [_NO, *carriers],
            lambda x, on: editing.drive(x, name, None if on == _NO else on),
        )
    yield button("Add a torque", partial(editing.add_load, load=Torque(name, 0)))
    for slide in (x for x in sketch.slides if ram and name in (x.link, x.carrier)):
        yield button("Add friction", partial(editing.add_load, load=Friction(slide.name, 0)))


def _side(draft: Draft, link: str, pair: tuple[str, str], units: System) -> Iterator[Field]:
    others = [x for x in draft.locked if set(x) != set(pair)]

    def lock(draft: Draft, on: bool) -> None:
        draft.locked = others + [pair] * on

    def resize(draft: Draft, new: float) -> None:
        reshaping.set_length(draft, link, *pair, values.positive(new, "The length"))

    length, label = abs(draft.drawn.points[pair[1]] - draft.drawn.points[pair[0]]), "–".join(pair)
    yield number(f"Length {label}", length, units.label("length"), resize)
    yield flag(f"Lock {label}", len(others) < len(draft.locked), lock)


def _axes_of(draft: Draft, link: str) -> str:
    body, anchors = draft.drawn.bodies[link], reshaping.anchors_of(draft.drawn, link)
    heading = (
        f"towards {anchors[1]}"
        if anchors[1:]
        else f"at {np.angle(body.pose.direction, deg=True) + 0:.4g}°"
    )
    return f"from {anchors[0] if anchors else 'the link’s origin'}, with x {heading}"


def _spread(link: str, draft: Draft) -> None:
    """Set the centre and the inertia to those of a slender bar or a plate through the points."""
    body = draft.drawn.bodies[link]
    corners = hull(np.array([draft.drawn.points[x] for x in body.points]))
    if len(corners) < 3:
        center, square = corners.mean(), abs(corners[-1] - corners[0]) ** 2 / 12
    else:
        area, center, inertia = masses.polygon(list(corners), 1.0, f'Link "{link}"')
        square = inertia / area
    body.center, body.inertia = complex(center), float(f"{body.mass * square:.10g}")


def _guide(draft: Draft, name: str, units: System) -> Iterator[Field]:
    sketch = draft.drawn
    slides: list[Sliding] = [x for x in sketch.slides if x.name == name]
    line, shoe = slides[0].line, slides[0].shoe or 0j

    def turn(draft: Draft, angle: float) -> None:
        """About what slides on it, so that little has to move."""
        axis = complex(unit(angle))
        reshaping.set_line(
            draft, name, Pose(shoe + (line.position - shoe) / line.direction * axis, axis)
        )

    def carry(draft: Draft, carrier: str) -> None:
        draft.drawn.slides = [
            evolve(x, carrier=carrier) if x.name == name else x for x in sketch.slides
        ]
        draft.drawn.motors = [
            evolve(x, carrier=carrier) if x.joint == name else x for x in sketch.motors
        ]

    yield number("Angle", float(np.angle(line.direction)), "°", turn)
    yield from _place(
        "Origin ",
        line.position,
        draft,
        units,
        lambda x, to: reshaping.set_line(x, name, Pose(to, line.direction)),
    )
    if not any(x.link in sketch.given() for x in slides):
        free = [x for x in sketch.bodies if all(x != slide.link for slide in slides)]
        yield choice("Carried by", slides[0].carrier, free, carry)
    yield button("Add friction", partial(editing.add_load, load=Friction(name, 0)))
