"""The wrench in a higher pair, from virtual work and one fact about its direction.

A wrench is (fx, fy, moment about the world's origin), on the pair's link. Its work on the link's
coordinate is the unknown, and the law fixes that on the mate's. What is left is a force through
both their joints, which the pressure angle, the pretension or the follower's shape settles.
"""

from __future__ import annotations

import numpy as np

from assur._chain.plan import Coupling
from assur._check import laws
from assur._check.constraints import Constraints, inner, left, rotated
from assur._groups.belt import Strands
from assur._groups.cam import Lobe
from assur._groups.gear import Mesh
from assur._groups.rack import RackMesh
from assur._linear import solve
from assur._model.values import Array


class ContactForce:
    """One higher pair at some samples. `claimed` is the result's reaction on its link.

    `at_rest` is the sense that a simulation has settled, where it is not NaN.

    Attributes:
        unit, idle: its wrench for a unit of the unknown, and with none.
        points: those about which the link's reaction and the mate's are given; None on the line.
        drag: what its loss adds to the work on the mate's coordinate.
    """

    def __init__(
        self,
        constraints: Constraints,
        index: int,
        q: Array,
        v: Array,
        claimed: Array,
        at_rest: Array | None,
    ) -> None:
        plan, gauges = constraints.plan, constraints.gauges
        self.coupling: Coupling = plan.couplings[index]
        contact, seat, both = (
            self.coupling.contact,
            self.coupling.seat,
            slice(2 * index, 2 * index + 2),
        )
        self._size, self._q, self._claimed = plan.size, q, claimed
        self._center, self._joint = gauges.other.position(q)[:, both].swapaxes(0, 1)
        self._axes = gauges.axes(q)[0][:, both].swapaxes(0, 1)
        self._link, self._carrier = (x.of(q)[:, 2 * index + 1] for x in (gauges.own, gauges.other))
        twists = [
            _moment_row(at) if axis is None else _force_row(along)
            for at, along, axis in zip(
                (self._center, self._joint),
                self._axes,
                (seat.center_axis, seat.joint_axis),
                strict=True,
            )
        ]
        slope = constraints.laws(q)[1][:, index]
        speed = constraints.coordinates(gauges.relative_velocity(q, v))[0][:, index]
        pace = np.abs(v).max(axis=(1, 2))
        self.points: tuple[Array, Array] | None = None
        self.drag, self.idle = np.zeros(len(q)), np.zeros((len(q), 3))
        if not isinstance(contact, Mesh | RackMesh | Strands | Lobe):
            speed = (
                speed if at_rest is None else np.where(np.isnan(at_rest), np.sign(speed), at_rest)
            )
            self._take_as_given(
                constraints.coordinates(gauges.relative(q))[0][:, index],
                np.sign(speed) if at_rest is None else speed,
            )
            return
        row, per_unit, always = self._direction(contact)
        more = np.ones(len(q))
        if isinstance(contact, Mesh) and self.points:
            borne = inner(twists[1], about(np.zeros(2), self.points[0], claimed))
            flow = np.sign(borne * slope * speed) * (np.abs(speed) > 1e-11 * pace)
            more = np.select(
                [flow > 0, flow < 0], [1 / contact.efficiency, contact.efficiency], 1.0
            )
            if at_rest is not None:
                # While friction holds a simulated machine, any loss up to the full one is right.
                held = contact.efficiency ** -(np.sign(borne * slope) * at_rest)
                more = np.where(np.abs(at_rest) <= 1, held, more)
            self.drag = (1 - more) * slope * borne
        known = np.zeros((len(q), 3, 2))
        known[:, 0, 0], known[:, 1, 0], known[:, 2, 0], known[:, 2, 1] = (
            more * slope,
            1,
            per_unit,
            always,
        )
        self.unit, self.idle = np.moveaxis(solve(np.stack([*twists, row], axis=1), known), 2, 0)

    def _direction(
        self, contact: Mesh | RackMesh | Strands | Lobe
    ) -> tuple[Array, Array | float, float]:
        """Return a row of weights, and what they make of the wrench: per unknown, and besides."""
        seat, span = self.coupling.seat, self._joint - self._center
        if isinstance(contact, Lobe):
            turned = rotated(np.array([1.0, 0.0]), self._link[:, 2])
            if contact.roller is None:
                return _force_row(turned if seat.joint_axis is None else left(turned)), 0, 0
            arm = (contact.arm or 0) / self._size * (seat.joint_axis is None)
            return _moment_row(self._link[:, :2] + arm * turned), 0, 0
        mate, link = (x / self._size for x in laws.radii(contact, seat))
        distance = np.linalg.norm(span, axis=1, keepdims=True)
        if isinstance(contact, Strands):
            self.points = self._joint, self._center
            cosine = np.sqrt(1 - ((mate - link) / distance[0, 0]) ** 2)
            chain = np.sign(self._claimed[:, 2]) / abs(link) * (contact.pretension == 0)
            return _force_row(-span / distance), cosine * chain, 2 * contact.pretension * cosine
        if isinstance(contact, Mesh):
            pitch = self._center + span / distance * mate
            # It pushes a wheel towards its centre, and a ring away from that.
            ring = contact.internal and contact.teeth[1] > contact.teeth[0]
            parting = (self._joint - pitch) / abs(link) * (-1 if ring else 1)
        elif seat.joint_axis is None:
            pitch = self._joint - left(self._axes[0]) * link
            parting = (self._joint - pitch) / abs(link)
        else:
            pitch = self._center - left(self._axes[1]) * mate
            parting = (pitch - self._center) / abs(mate)
        self.points = pitch, pitch
        flank = np.sign(inner(left(parting), self._claimed[:, :2]))[:, None]
        return _force_row(parting - np.tan(contact.pressure_angle) * flank * left(parting)), 0, 0

    def _take_as_given(self, x: Array, sense: Array) -> None:
        """Take a user's own line of action. Virtual power then tests it against the law."""
        contact, seat, size = self.coupling.contact, self.coupling.seat, self._size
        x = x * (1 if seat.center_axis is None else size)

        def world(z: complex) -> Array:
            return rotated(
                np.stack([np.real(z) + 0 * x, np.imag(z) + 0 * x], -1), self._carrier[:, 2]
            )

        def wrenches(flank: Array) -> tuple[Array, list[Array]]:
            touch = contact.touch(x, seat, flank, sense)
            both = (
                np.column_stack([world(w.force), w.moment / size + 0 * x])
                for w in (touch.unit, touch.idle)
            )
            return self._carrier[:, :2] + world(touch.point) / size, list(both)

        _, (unit, idle) = wrenches(0 * x)
        point, (unit, idle) = wrenches(np.sign(inner(self._claimed - idle, unit)))
        self.points = point, point
        self.unit, self.idle = (about(np.zeros(2), point, each) for each in (unit, idle))

    def reactions(self, unknown: Array) -> Array:
        """Return the reactions on its link and on its mate."""
        wrench = self.unit * unknown[:, None] + self.idle
        if self.points is None:
            return np.pad(np.stack([wrench, -wrench], axis=1)[..., :2], ((0, 0), (0, 0), (0, 1)))
        link, mate = (about(point, np.zeros(2), wrench) for point in self.points)
        return np.stack([link, -mate], axis=1)


def about(center: Array, point: Array, wrench: Array) -> Array:
    """Return a wrench that is given about `point`, about `center`."""
    moment = wrench[..., 2] + inner(left(point - center), wrench[..., :2])
    return np.concatenate([wrench[..., :2], moment[..., None]], axis=-1)


def _force_row(direction: Array) -> Array:
    return np.pad(direction, ((0, 0), (0, 1)))


def _moment_row(point: Array) -> Array:
    return np.pad(-left(point), ((0, 0), (0, 1)), constant_values=1)
