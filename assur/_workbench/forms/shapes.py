"""The forms for a point, a link and a guide."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from attrs import evolve

from assur._model import masses, values
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Spring, Torque
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._pictures.symbols import hull
from assur._plane import Pose, nearest_turn, unit
from assur._units import System
from assur._workbench.building import angle_between, build
from assur._workbench.editing import carrying, joining, reshaping
from assur._workbench.editing.adding import add_load
from assur._workbench.forms.fields import (
    NONE,
    Change,
    Field,
    button,
    choice,
    flag,
    note,
    number,
    pair,
)
from assur._workbench.state import Part


def point_form(draft: Draft, name: str, units: System) -> Iterator[Field]:
    sketch, there = draft.drawn, draft.drawn.links_at(name)
    moving = [link for link in there if link != GROUND]
    yield from _place(
        "", sketch.points[name], draft, units, lambda x, to: reshaping.move(x, name, to)
    )
    yield flag("Fixed to the frame", GROUND in there, lambda x, on: joining.fix(x, name, on))
    others = [
        x for x in sketch.points if not any(x in sketch.bodies[link].points for link in there)
    ]
    if others:
        yield choice("Join to", NONE, others, lambda x, onto: joining.join(x, name, onto))
    if len(there) > 1:
        yield choice("Detach", NONE, moving, lambda x, link: joining.detach(x, name, link))
    if len(moving) > 2 and GROUND not in there:
        owner = next((x for x in there if name in sketch.bodies[x].owned), NONE)
        yield choice("Pin fixed in", owner, there, lambda x, link: joining.own(x, name, link))
    if moving:
        yield button("Add a force", partial(add_load, load=Force(moving[-1], name, (0, 0))))
    if len(there) > 1:
        yield button("Add friction", partial(add_load, load=Friction(name, 0, 0)))
        yield button("Add a torsion spring", partial(_add_torsion_spring, name))


def _add_torsion_spring(pin: str, draft: Draft) -> Part:
    """Add one that is slack as drawn. On a crank or a wheel that takes the whole turns too."""
    first, second, *_ = draft.drawn.links_at(pin)
    angle = angle_between(draft.drawn, first, second)
    spring = Spring(pin, free_angle=angle, links=(first, second), name="new")
    if mechanism := build(evolve(draft, chain=None, loads=[spring]), None).mechanism:
        drawn = {motor.name: Motion.at(motor.at) for motor in draft.drawn.motors}
        counted = mechanism.solve(drawn, "nan").loads["new", "angle"].item()
        angle = float(nearest_turn(angle, counted)) if np.isfinite(counted) else angle
    return add_load(draft, evolve(spring, free_angle=angle, name=None))


def link_form(draft: Draft, name: str, units: System) -> Iterator[Field]:
    sketch, body, group = draft.drawn, draft.drawn.bodies[name], draft.drawn.given().get(name)

    def weigh(key: str, draft: Draft, new: float) -> None:
        setattr(draft.drawn.bodies[name], key, values.non_negative(new, key.capitalize()))

    def center(draft: Draft, local: complex) -> None:
        draft.drawn.bodies[name].center = body.pose.at(local).position

    if group:
        yield note(f"It belongs to {group}, whose own figures are edited in the file.")
    for ends in () if group else carrying.sides_of(sketch, name):
        yield from _side(draft, name, ends, units)
    for key in ("mass", "inertia"):
        yield number(key.capitalize(), getattr(body, key), units.label(key), partial(weigh, key))
    yield from _place("Centre ", body.local(body.center or 0j), draft, units, center)
    yield note(f"The centre of mass is measured {_axes_of(draft, name)}.")
    if len(body.points) > 1 and not group:
        yield button("Spread the mass evenly", partial(_spread, name))
    carriers = [] if group else joining.carriers_of(sketch, name)
    rams = [x for x in sketch.cylinders() if name in (x.link, x.carrier)]
    if carriers and not rams:
        now = next((x.carrier for x in sketch.motors if x.link == name), NONE)
        yield choice(
            "Driven on",
            now,
            [NONE, *carriers],
            lambda x, on: joining.drive(x, name, None if on == NONE else on),
        )
    yield button("Add a torque", partial(add_load, load=Torque(name, 0)))
    for slide in rams:
        yield button("Add friction", partial(add_load, load=Friction(slide.name, 0)))


def guide_form(draft: Draft, name: str, units: System) -> Iterator[Field]:
    sketch = draft.drawn
    slides = [x for x in sketch.slides if x.name == name]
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
    yield button("Add friction", partial(add_load, load=Friction(name, 0)))


def _place(label: str, at: complex, draft: Draft, units: System, put: Change) -> Iterator[Field]:
    tiny = 1e-11 * draft.drawn.size
    return pair(
        label, (at.real, at.imag), units.label("length"), lambda x, xy: put(x, complex(*xy)), tiny
    )


def _side(draft: Draft, link: str, ends: tuple[str, str], units: System) -> Iterator[Field]:
    others = [x for x in draft.locked if set(x) != set(ends)]

    def lock(draft: Draft, on: bool) -> None:
        draft.locked = others + [ends] * on

    def resize(draft: Draft, new: float) -> None:
        reshaping.set_length(draft, link, *ends, values.positive(new, "The length"))

    length, label = abs(draft.drawn.points[ends[1]] - draft.drawn.points[ends[0]]), "–".join(ends)
    yield number(f"Length {label}", length, units.label("length"), resize)
    yield flag(f"Lock {label}", len(others) < len(draft.locked), lock)


def _axes_of(draft: Draft, link: str) -> str:
    body, anchors = draft.drawn.bodies[link], carrying.anchors_of(draft.drawn, link)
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
