"""The forces in a group's higher pairs.

On given flanks they are linear in the loads: each is so much of a unit wrench, and together they
cancel the imbalances that the group reports. The flanks follow from the forces' signs.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import frozen

from assur._chain import friction
from assur._chain.plan import Coupling, Step
from assur._chain.sections import Key, Kinematics, Section
from assur._groups.belt import Strands
from assur._plane import Movement, Scalar, Vector, Wrench, dot


@frozen(eq=False)
class Line:
    """A higher pair's line of action in world axes: its wrench on its link, about `point`."""

    coupling: Coupling
    x: Scalar
    point: Vector
    unit: Wrench
    idle: Wrench

    @classmethod
    def of(cls, kinematics: Kinematics, coupling: Coupling, flank: Scalar) -> Line:
        contact, seat = coupling.contact, coupling.seat
        _, mate, carrier = (kinematics.scene.links[name] for name in coupling.links)
        x, speed = seat._coordinate(mate, carrier), mate_speed(kinematics, coupling)
        touch = contact.touch(x, seat, flank, kinematics.sense((contact.name,), speed))
        unit, idle = (
            Wrench(x.force * carrier.direction, x.moment) for x in (touch.unit, touch.idle)
        )
        return cls(coupling, x, carrier.at(touch.point).position, unit, idle)

    def loads(self, wrench: Wrench, links: Mapping[str, Movement]) -> dict[str, Wrench]:
        """Return what a wrench here is on the link and on the mate, about their origins."""
        link, mate, _ = self.coupling.links
        return {
            name: each.acting_at(self.point - links[name].position)
            for name, each in ((link, wrench), (mate, -wrench))
        }


@frozen(eq=False)
class Pressed:
    """A higher pair under its force."""

    line: Line
    force: Scalar

    @property
    def wrench(self) -> Wrench:
        wrench: Wrench = self.line.unit * self.force
        return wrench + self.line.idle

    @property
    def grip(self) -> Scalar | None:
        return self.line.coupling.contact.grip(self.force)

    def point(self, link: str, links: Mapping[str, Movement]) -> Vector:
        """Return where it is taken to act on its link or its mate: for a belt, on that pulley."""
        (_, mate, carrier), coupling = self.line.coupling.links, self.line.coupling
        if link == mate and isinstance(coupling.contact, Strands):
            return links[carrier].at(coupling.seat.center).position
        return self.line.point

    def reaction(self, link: str, links: Mapping[str, Movement]) -> Wrench:
        """Return its wrench on its link or its mate, about `point`."""
        if link == self.line.coupling.contact.link:
            return self.wrench
        return -self.wrench.acting_at(self.line.point - self.point(link, links))

    def loss(self, links: Mapping[str, Movement]) -> Scalar:
        """Return the power that it takes."""
        link, mate = (links[name].under(self.line.point) for name in self.line.coupling.links[:2])
        wrench = self.wrench
        slip = dot(wrench.force, mate.velocity - link.velocity)
        return np.maximum(slip + wrench.moment * (mate.omega - link.omega), 0.0)


class Meshed:
    """A group's reactions on given flanks. The contacts' forces follow, as moments."""

    def __init__(self, kinematics: Kinematics, step: Step, flanks: Sequence[Scalar]) -> None:
        self._step, self._links = step, kinematics.scene.links
        self.lines = [Line.of(kinematics, *x) for x in zip(step.couplings, flanks, strict=True)]
        names = [each.name for each in step.couplings]
        self._own = [i for i, each in enumerate(step.couplings) if not each.shares]
        # For each contact, the unknown that is its force.
        self._unknown = [self._own.index(names.index(x.shares or x.name)) for x in step.couplings]
        self._responses = [
            self._reactions(
                self.added(
                    self._none(),
                    [x.unit * (k == j) for x, k in zip(self.lines, self._unknown, strict=True)],
                )
            )
            for j in range(len(self._own))
        ]

    def _none(self) -> list[Wrench]:
        return [Wrench()] * len(self._step.links)

    def _reactions(self, loads: Sequence[Wrench]) -> Sequence[Wrench]:
        return self._step.group.reactions([self._links[x] for x in self._step.links], loads)

    def added(self, loads: Sequence[Wrench], wrenches: Sequence[Wrench]) -> list[Wrench]:
        """Return the links' loads with a wrench in each contact."""
        total = dict(zip(self._step.links, loads, strict=True))
        for line, wrench in zip(self.lines, wrenches, strict=True):
            for name, load in line.loads(wrench, self._links).items():
                if name in total:
                    total[name] += load
        return list(total.values())

    def __call__(self, loads: Sequence[Wrench]) -> list[Wrench]:
        free, pairs = self._reactions(loads), len(self._step.pairs)
        matrix = [[each[pairs + i].moment for each in self._responses] for i in self._own]
        forces, _ = friction.eliminate(matrix, [-free[pairs + i].moment for i in self._own])
        lower = [
            friction.combined(free[i], [x[i] for x in self._responses], forces)
            for i in range(pairs)
        ]
        return [*lower, *(Wrench(0j, forces[k]) for k in self._unknown)]


def section(pressed: Mapping[str, Pressed]) -> Section:
    def reader(name: str) -> Callable[[str], Scalar]:
        line, force = pressed[name].line, pressed[name].force
        return line.coupling.contact.readings(line.x, line.coupling.seat, force).__getitem__

    further: dict[Key, Mapping[str, str]] = {
        (name,): each.line.coupling.contact.quantities for name, each in pressed.items()
    }
    return Section("contacts", ("contact",), list(further), (), reader, further)


def mate_speed(kinematics: Kinematics, coupling: Coupling) -> Scalar:
    """Return how fast a contact's mate moves on the carrier, in radians or sizes a second."""
    _, mate, carrier = (kinematics.scene.links[name] for name in coupling.links)
    speed = coupling.seat._rates(mate, carrier)[0]
    return speed / (1.0 if coupling.seat.center_axis is None else kinematics.plan.size)
