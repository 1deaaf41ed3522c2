"""From a sketch to a frame and a chain of groups."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from assur._drawing.framing import Framing, Joint, reversed_slide
from assur._drawing.ordering import order_groups
from assur._drawing.sketch import Motor, Sketch, Sliding
from assur._elementwise import real
from assur._errors import ModelError, SingularityWarning, warn
from assur._groups.protocol import Group
from assur._model.links import GROUND, Ground, Guide, Link
from assur._plane import Pose, dot, nearest_turn


def compose(sketch: Sketch) -> tuple[Ground, list[Group]]:
    """Return a sketch's frame and groups. It is left with their axes, lines and owners."""
    order, given = order_groups(sketch), sketch.given()
    rank = {GROUND: -1} | {link: i for i, links in enumerate(order) for link in links}
    _orient_slides(sketch, order, rank)
    owners = _owners(sketch, rank)
    lines = {slide.name: slide.line for slide in sketch.slides}
    framing = Framing(sketch, {GROUND: Pose(0j, 1 + 0j)}, lines=lines)
    makers = []
    for links in order:
        if whole := next((given[link] for link in links if link in given), None):
            makers.append(framing.whole(whole, links))
            continue
        joints = _joints(sketch, links, owners)
        motors = [joint.motor for joint in joints if joint.motor]
        if len(motors) > 1:
            raise ModelError(
                f'Drivers "{motors[0].name}" and "{motors[1].name}" fall into one group, which can '
                "have only one. Drive other joints, or give a shared pin to an earlier link."
            )
        makers.append(framing.group(links, joints, next(iter(motors), None)))
    if framing.straight:
        warn(
            f"The dyad at {', '.join(framing.straight)} is drawn where its two assemblies meet, so "
            "branch=+1 is taken. Draw another position to choose.",
            SingularityWarning,
        )
    made = {link: _link(framing, link, owners) for links in order for link in links}
    drawn = {
        motor.name: _coordinate(framing, motor)
        for motor in sorted(sketch.motors, key=lambda m: m.name)
    }
    at = drawn if len(drawn) > 1 else next(iter(drawn.values()), 0.0)
    groups = [make(made, at) for make in makers]
    if all(group.drawn_at is None for group in groups) and order[0][0] not in given:
        groups[0] = evolve(groups[0], drawn_at=at)  # type: ignore[misc]
    for link, axes in framing.axes.items():
        body = sketch.bodies[link]
        body.axes, body.owned = axes, tuple(x for x in body.points if owners.get(x) == link)
    sketch.slides = [evolve(slide, line=framing.lines[slide.name]) for slide in sketch.slides]
    sketch.motors = [evolve(motor, at=drawn[motor.name]) for motor in sketch.motors]
    return Ground(*_features(framing, GROUND, owners)), groups


def _orient_slides(sketch: Sketch, order: Sequence[Sequence[str]], rank: dict[str, int]) -> None:
    """Put each guide on the link that is solved first, and an RPP's slot on its yoke."""

    def rides_earlier(link: str) -> bool:
        return any(
            link in (s.link, s.carrier) and min(rank[s.link], rank[s.carrier]) < rank[link]
            for s in sketch.slides
        )

    sharing, given = Counter(slide.name for slide in sketch.slides), sketch.given()
    slides = []
    for slide in sorted(sketch.slides, key=lambda slide: (slide.name, slide.link)):
        in_dyad = rank[slide.link] == rank[slide.carrier] and len(order[rank[slide.link]]) == 2
        in_dyad &= slide.link not in given
        if rank[slide.link] < rank[slide.carrier] or (in_dyad and rides_earlier(slide.link)):
            is_shared = sharing[slide.name] > 1
            name = sketch.fresh(f"{slide.name} on {slide.link}") if is_shared else slide.name
            turned = evolve(reversed_slide(slide), name=name)
            sketch.motors = [
                evolve(m, joint=name, link=turned.link, carrier=turned.carrier)
                if sketch.slide_of(m) is slide
                else m
                for m in sketch.motors
            ]
            slide = turned
        slides.append(slide)
    sketch.slides = slides


def _owners(sketch: Sketch, rank: dict[str, int]) -> dict[str, str]:
    """Give each point to the first link that has it; within a group, to the one most joined."""
    pins = sketch.pins()

    def claim(link: str) -> tuple[int, int, int, str]:
        on = [pins[point] for point in sketch.bodies[link].points if point in pins]
        inner = sum(
            min(rank[x] for x in links) == rank[link]
            and sum(rank[x] == rank[link] for x in links) > 1
            for links in on
        )
        hangs_on = max(
            (low for links in on if (low := min(rank[x] for x in links)) < rank[link]), default=-2
        )
        return rank[link], -inner, -hangs_on, link

    owners = dict(sketch.owners)
    for link, body in sketch.bodies.items():
        for pin in (x for x in body.owned if link in pins.get(x, ())):
            if rank[link] == min(rank[x] for x in pins[pin]):
                owners.setdefault(pin, link)
    for link in sorted(sketch.bodies, key=claim):
        for point in sketch.bodies[link].points:
            owners.setdefault(point, link)
    for i, motor in enumerate(sketch.motors):
        if sketch.slide_of(motor):
            continue
        if rank[motor.link] < rank[motor.carrier]:
            sketch.motors[i] = motor = evolve(motor, link=motor.carrier, carrier=motor.link)
        if rank[owners[motor.joint]] == rank[motor.carrier] == rank[motor.link]:
            owners[motor.joint] = motor.carrier
        elif owners[motor.joint] != motor.carrier:
            # A motor reacts on the owner of its pivot, so the carrier gets a point of its own.
            name = sketch.fresh(f"{motor.joint} on {motor.carrier}")
            sketch.points[name], owners[name] = sketch.points[motor.joint], motor.carrier
            sketch.bodies[motor.carrier].points.append(name)
            own = sketch.bodies[motor.link].points
            own[own.index(motor.joint)] = name
            sketch.motors[i] = evolve(motor, joint=name)
    return owners


def _joints(sketch: Sketch, links: Sequence[str], owners: dict[str, str]) -> list[Joint]:
    ends: list[tuple[str, str, str, Sliding | None]] = [
        (point, link, owners[point], None)
        for link in links
        for point in sketch.bodies[link].points
        if owners[point] != link
    ]
    ends += [(s.name, s.link, s.carrier, s) for s in sketch.slides if s.link in links]
    motors = {(motor.joint, motor.link): motor for motor in sketch.motors}
    return [Joint(*end, motors.get(end[:2])) for end in sorted(ends, key=lambda end: end[:2])]


def _features(
    framing: Framing, link: str, owners: dict[str, str]
) -> tuple[dict[str, tuple[float, float]], dict[str, Guide]]:
    sketch, axes = framing.sketch, framing.axes[link]
    points = {
        name: framing.local(link, sketch.points[name])
        for name in sorted(sketch.bodies[link].points)
        if owners.get(name) == link and name not in framing.created
    }
    used = sorted({s.name for s in sketch.slides if s.carrier == link} - framing.created)
    lines = {name: framing.lines[name] for name in used} | sketch.bodies[link].guides
    guides = {
        name: Guide(
            framing.local(link, line.position), real(np.angle(line.direction / axes.direction))
        )
        for name, line in lines.items()
    }
    return points, guides


def _link(framing: Framing, name: str, owners: dict[str, str]) -> Link:
    sketch, body = framing.sketch, framing.sketch.bodies[name]
    points, guides = _features(framing, name, owners)
    center = body.center
    if center is None and body.mass and (drawn := sorted(set(body.points) & set(owners))):
        center = sum(sketch.points[point] for point in drawn) / len(drawn)
    return Link(
        name,
        framing.lengths.get(name, body.length),
        mass=body.mass,
        inertia=body.inertia,
        center=None if center is None else framing.local(name, center),
        points=points,
        guides=guides,
        outline=[framing.local(name, corner) for corner in body.outline] or None,
    )


def _coordinate(framing: Framing, motor: Motor) -> float:
    """Return a driver's position in the drawing."""
    axes = framing.axes[motor.link]
    if slide := framing.sketch.slide_of(motor):
        line = framing.lines[slide.name]
        return real(
            dot(
                line.direction,
                (axes.position if slide.shoe is None else slide.shoe) - line.position,
            )
        )
    angle = real(np.angle(axes.direction / framing.axes[motor.carrier].direction))
    return real(nearest_turn(angle, motor.at)) if motor.at else angle
