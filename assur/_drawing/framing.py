"""Recognising a group's kind in a sketch, and laying its links' axes as that kind wants them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np
from attrs import define, evolve, field, frozen

from assur._drawing.rebuilding import rebuilt
from assur._drawing.sketch import Motor, Sketch, Sliding
from assur._elementwise import real
from assur._errors import ModelError
from assur._groups.crank import Crank
from assur._groups.cylinder import Cylinder
from assur._groups.general import AssurGroup
from assur._groups.protocol import Group, Pin, Slide
from assur._groups.prp import PRP
from assur._groups.rpp import RPP
from assur._groups.rpr import RPR
from assur._groups.rrp import RRP
from assur._groups.rrr import RRR
from assur._groups.slider import Slider
from assur._groups.triad import Triad
from assur._model.links import Link
from assur._plane import XY, Pose, cross, dot, resolve

DrawnAt = float | Mapping[str, float]
Make = Callable[[Mapping[str, Link], DrawnAt], Group]


@frozen(eq=False)
class Joint:
    """A pair of the group between `link` and the joint's `owner`; a pin unless it has a `slide`."""

    name: str
    link: str
    owner: str
    slide: Sliding | None = None
    motor: Motor | None = None


@define(eq=False)
class Framing:
    """The axes, lengths and guides laid so far, in world coordinates."""

    sketch: Sketch
    axes: dict[str, Pose] = field(factory=dict)
    lengths: dict[str, float] = field(factory=dict)
    lines: dict[str, Pose] = field(factory=dict)
    # Points and guides that a group creates, and that its links must not list again.
    created: set[str] = field(factory=set)
    # Inner joints of dyads whose drawing shows no branch.
    straight: list[str] = field(factory=list)

    def group(self, links: Sequence[str], joints: Sequence[Joint], motor: Motor | None) -> Make:
        """Lay a group's axes, and return what builds it once its links exist."""
        outer = [joint for joint in joints if joint.owner not in links]
        inner = [joint for joint in joints if joint.owner in links]
        if motor and motor.kept and motor.carrier in self.axes and not self.sketch.slide_of(motor):
            # The carrier's axes may have turned, and the driven link's must turn with them.
            body, old = self.sketch.bodies[motor.link], self.sketch.bodies[motor.carrier].axes
            assert body.axes and old
            turn = self.axes[motor.carrier].direction / old.direction
            body.axes = Pose(body.axes.position, body.axes.direction * turn)
        if len(links) == 1:
            assert motor
            return self._slider(outer[0], motor) if outer[0].slide else self._crank(outer[0], motor)
        special = None
        if len(links) == 2 and not motor:
            special = self._dyad(outer, inner[0])
        elif len(links) == 3 and motor:
            special = self._cylinder(outer, inner, motor)
        elif len(links) == 4 and not motor and not any(joint.slide for joint in joints):
            special = self._triad(outer, inner)
        return special or self._general(links, joints, motor)

    def whole(self, group: Group, links: Sequence[str]) -> Make:
        """Keep the axes of a group that is taken as it is. Only its links are made anew."""
        scheme = group.scheme()
        if others := sorted(set(links) - {link.name for link in scheme.links}):
            raise ModelError(
                f'{group} and link "{others[0]}" each need the other to be placed first. Drive '
                "another link, or write them as one AssurGroup."
            )
        listed = {name for link in scheme.links for name in (*link.points, *link.guides)}
        self.created |= scheme.creates.keys() - listed
        for link in links:
            self._free_axes(link)
        return lambda made, _: rebuilt(
            group, Link, lambda x: made[x.name] if x.name in links else x
        )

    def local(self, link: str, place: complex) -> XY:
        axes = self.axes[link]
        return _xy((place - axes.position) * axes.direction.conjugate())

    def _side(self, sine: float, joint: str) -> int:
        if abs(sine) < 1e-9:
            self.straight.append(joint)
            return 1
        return 1 - 2 * (real(sine) < 0)

    def _at(self, name: str) -> complex:
        return self.sketch.points[name]

    def _bar(self, link: str, start: str, end: str) -> None:
        span = self._at(end) - self._at(start)
        if not span:
            raise ModelError(f'Link "{link}": its pins "{start}" and "{end}" coincide; move one.')
        self.axes[link], self.lengths[link] = Pose(self._at(start), span / abs(span)), abs(span)

    def _riding(self, link: str, guide: str, origin: complex) -> float:
        """Lay a sliding link's axes, and return its offset."""
        line = self.lines[guide]
        self.axes[link] = Pose(origin, line.direction)
        return real(cross(line.direction, origin - line.position))

    def _new_point(self, link: str, kind: str, place: complex) -> str:
        name = self.sketch.fresh(f"{link} {kind}")
        self.sketch.points[name] = place
        self.sketch.bodies[link].points.append(name)
        return name

    def _crank(self, pivot: Joint, motor: Motor) -> Make:
        link, tip = pivot.link, self._crank_axes(pivot, motor)
        self.created.add(tip)
        name = None if motor.name == link else motor.name
        return lambda made, _: Crank(pivot.name, tip, made[link], name=name)

    def _crank_axes(self, pivot: Joint, motor: Motor) -> str:
        """Lay a turning driver's axes, and return the point to which they lead."""
        link, start = pivot.link, self._at(pivot.name)
        body = self.sketch.bodies[link]
        others = [name for name in body.points if self._at(name) != start]
        guides = sorted(s.name for s in self.sketch.slides if link in (s.link, s.carrier))
        heading = self.lines[guides[0]].direction if guides else 1
        if motor.kept and body.axes:
            heading = body.axes.direction
            others = [x for x in others if abs(np.angle((self._at(x) - start) / heading)) < 1e-12]
        if not others:
            reach = reduce(np.maximum, (abs(x - start) for x in self.sketch.points.values()))
            reach = real(reach) or 1.0
            others = [self._new_point(link, "tip", start + reach * heading)]
        self._bar(link, pivot.name, others[0])
        return others[0]

    def _slider(self, guide: Joint, motor: Motor) -> Make:
        link, own = guide.link, self.sketch.bodies[guide.link].points
        line = self.lines[guide.name]
        place = line.position
        if motor.kept and guide.slide and guide.slide.shoe is not None:
            place, reach = guide.slide.shoe, max(map(abs, self.sketch.points.values()), default=0)
            own = [x for x in own if abs(dot(line.direction, self._at(x) - place)) <= 1e-12 * reach]
        pin = min(own) if own else self._new_point(link, "pin", place)
        offset = self._riding(link, guide.name, self._at(pin))
        self.created.add(pin)
        name = None if motor.name == link else motor.name
        return lambda made, _: Slider(guide.name, pin, made[link], offset, name=name)

    def _dyad(self, outer: Sequence[Joint], inner: Joint) -> Make | None:
        one, two = sorted(
            outer, key=lambda joint: (joint.slide is not None, joint.link != inner.owner)
        )
        if inner.slide and one.slide:
            return None  # three sliding pairs, which the general group refuses
        if two.slide and not one.slide and self.sketch.owners.get(inner.name) == two.link:
            return None  # an RRP's pin is its rod's
        self.created.add(inner.name)
        if inner.slide:
            return self._rpp(one, inner, two) if two.slide else self._rpr(two, inner, one)
        a, b, c, first, second = one.name, inner.name, two.name, one.link, two.link
        if one.slide:
            offsets = self._riding(first, a, self._at(b)), self._riding(second, c, self._at(b))
            return lambda made, _: PRP(a, b, c, made[first], made[second], offsets)
        self._bar(first, a, b)
        if two.slide:
            offset = self._riding(second, c, self._at(b))
            branch = self._side(dot(self.axes[first].direction, self.lines[c].direction), b)
            return lambda made, at: RRP(
                a, b, c, made[first], made[second], offset, branch=branch, drawn_at=at
            )
        self._bar(second, c, b)
        branch = self._side(cross(self.axes[first].direction, self.axes[second].direction), b)
        return lambda made, at: RRR(a, b, c, made[first], made[second], branch=branch, drawn_at=at)

    def _rpr(self, pin: Joint, slot: Joint, pivot: Joint) -> Make:
        axis, a, c = self.lines[slot.name].direction, self._at(pin.name), self._at(pivot.name)
        self.axes[pin.link], self.axes[pivot.link] = Pose(a, axis), Pose(c, axis)
        offset = real(cross(axis, a - c))
        self.lines[slot.name] = Pose(c + 1j * offset * axis, axis)
        branch = self._side(dot(axis, a - c) / (abs(a - c) or 1), slot.name)
        names = pin.name, slot.name, pivot.name
        return lambda made, at: RPR(
            *names, made[pin.link], made[pivot.link], offset, branch=branch, drawn_at=at
        )

    def _rpp(self, pin: Joint, slot: Joint, guide: Joint) -> Make:
        rail, line = self.lines[guide.name], self.lines[slot.name]
        if abs(cross(rail.direction, line.direction)) < 1e-9:
            raise ModelError(f'The guides "{slot.name}" and "{guide.name}" are parallel; turn one.')
        travel, _ = resolve(line.position - rail.position, rail.direction, line.direction)
        self.axes[guide.link] = rail.at(real(travel))
        self.lines[slot.name] = Pose(self.axes[guide.link].position, line.direction)
        offset = self._riding(pin.link, slot.name, self._at(pin.name))
        angle, names = (
            real(np.angle(line.direction / rail.direction)),
            (pin.name, slot.name, guide.name),
        )
        return lambda made, _: RPP(*names, made[pin.link], made[guide.link], angle, offset)

    def _cylinder(
        self, outer: Sequence[Joint], inner: Sequence[Joint], motor: Motor
    ) -> Make | None:
        pins = {joint.link: joint for joint in outer if not joint.slide}
        eyes = [j for j in inner if not j.slide and motor.link in (j.link, j.owner)]
        arms = set(pins) - {motor.carrier, motor.link}
        if not (self.sketch.slide_of(motor) and motor.carrier in pins and eyes and arms):
            return None
        (arm,), base, eye = arms, pins[motor.carrier].name, eyes[0].name
        line, ram = self.lines[motor.joint], self._at(eye) - self._at(base)
        if abs(line.position - self._at(base)) + abs(ram - abs(ram) * line.direction) > 1e-9 * abs(
            ram
        ):
            return None  # its travel is not the distance from base to eye
        if self.sketch.owners.get(eye, motor.link) != motor.link:
            return None  # a Cylinder's eye is its rod's
        self.axes[motor.carrier], self.axes[motor.link] = line, Pose(self._at(eye), line.direction)
        self._bar(arm, pins[arm].name, eye)
        self.created |= {eye, motor.joint}
        branch = self._side(cross(line.direction, self.axes[arm].direction), eye)
        names = base, eye, pins[arm].name
        return lambda made, at: Cylinder(
            *names,
            made[motor.carrier],
            made[motor.link],
            made[arm],
            name=motor.name,
            branch=branch,
            drawn_at=at,
        )

    def _triad(self, outer: Sequence[Joint], inner: Sequence[Joint]) -> Make | None:
        plates = {joint.owner for joint in inner}
        feet = {joint.link: joint.name for joint in outer}
        if len(plates) > 1 or len(inner) != 3 or set(feet) != {joint.link for joint in inner}:
            return None
        (plate,), pins = plates, [joint.name for joint in inner]
        for joint in inner:
            self._bar(joint.link, feet[joint.link], joint.name)
        self._free_axes(plate)
        near, ends = [_xy(self._at(name)) for name in pins], [feet[joint.link] for joint in inner]
        return lambda made, at: Triad(
            ends, pins, [made[joint.link] for joint in inner], made[plate], near=near, drawn_at=at
        )

    def _free_axes(self, link: str) -> None:
        body = self.sketch.bodies[link]
        first, *others = [self._at(name) for name in sorted(body.points)] or [0j]
        span = next((point - first for point in others if point != first), 1 + 0j)
        self.axes[link] = body.axes or Pose(first, span / abs(span))

    def _general(self, links: Sequence[str], joints: Sequence[Joint], motor: Motor | None) -> Make:
        for link in links:
            self._free_axes(link)
        for joint in joints:
            if joint.motor and not joint.slide and joint.owner not in links:
                self._crank_axes(joint, joint.motor)
        pairs: list[Pin | Slide] = []
        for joint in joints:
            driven = joint.motor is not None
            if joint.slide:
                line = self.lines[joint.name]
                shoe = (
                    self.axes[joint.link].position if joint.slide.shoe is None else joint.slide.shoe
                )
                shoe = line.at(dot(line.direction, shoe - line.position)).position
                angle = real(np.angle(line.direction / self.axes[joint.link].direction))
                pairs.append(
                    Slide(
                        joint.name, joint.link, self.local(joint.link, shoe), angle, driven=driven
                    )
                )
            else:
                place = self.local(joint.link, self._at(joint.name))
                pairs.append(Pin(joint.name, joint.link, place, driven=driven))
        drawing = {
            x: (*_xy(self.axes[x].position), real(np.angle(self.axes[x].direction))) for x in links
        }
        name = motor.name if motor else None
        return lambda made, at: AssurGroup(
            [made[x] for x in links], pairs, drawing, name=name, drawn_at=at
        )


def reversed_slide(slide: Sliding) -> Sliding:
    """Return the same pair with the guide on the other link, which negates its travel."""
    turned = evolve(slide, link=slide.carrier, carrier=slide.link)
    if slide.shoe is None:
        return turned
    return evolve(turned, line=Pose(slide.shoe, slide.line.direction), shoe=slide.line.position)


def _xy(place: complex) -> XY:
    return real(place.real), real(place.imag)
