"""A rack and its pinion, whichever drives."""

from __future__ import annotations

import numpy as np
from attrs import field, frozen

from assur._errors import ModelError
from assur._groups.contact import Contact, Rates, Seat, Touch, link_name
from assur._groups.follower import Driven
from assur._groups.gear import STANDARD, Toothed
from assur._model import values
from assur._model.links import Link
from assur._plane import Scalar, Vector, Wrench, cross


@frozen
class RackMesh(Toothed):
    """The mesh of a pinion with a rack, whose guide is its pitch line."""

    def pinion(self, seat: Seat) -> tuple[Vector, Vector, Scalar]:
        """Return its centre, the guide's direction, and its radius: negative on the right."""
        if seat.joint_axis is None:
            return seat.joint, seat.center_axis, cross(seat.center_axis, seat.joint - seat.center)
        return seat.center, seat.joint_axis, cross(seat.joint_axis, seat.center - seat.joint)

    def law(self, x: Scalar, seat: Seat) -> Rates:
        *_, radius = self.pinion(seat)
        ratio = 1 / radius if seat.joint_axis is None else radius
        return self.phase + ratio * x, ratio, 0.0

    def touch(self, x: Scalar, seat: Seat, flank: Scalar, sense: Scalar) -> Touch:
        center, axis, radius = self.pinion(seat)
        away = np.sign(radius) * (1j if seat.joint_axis is None else -1j)
        force = axis * (1 + flank * np.tan(self.pressure_angle) * away)
        return Touch(center - 1j * axis * radius, Wrench(force))

    def _vet(self, seat: Seat) -> None:
        if (seat.center_axis is None) == (seat.joint_axis is None):
            raise ModelError(f"{self} needs a pinion's centre and a guide.")
        values.require(
            np.abs(self.pinion(seat)[2]) > 1e-9 * np.abs(seat.joint - seat.center),
            f"{self}: its guide is the pitch line; move it a pitch radius from the centre.",
        )

    def __str__(self) -> str:
        return f'Rack "{self.name}"'


@frozen
class Rack(Driven):
    """A rack `link` on `guide`, in mesh with a pinion on `mate` about `center`.

    The guide is the pitch line, so the pitch radius r is its distance from the centre. The rack's
    travel is phase + r·(θ_mate − θ_carrier) with the pinion on the guide's left, and
    phase − r·(θ_mate − θ_carrier) with it on the right.

    If `mate` slides on the guide, it is the rack, and `link` is the pinion that it drives about
    `center`. `phase` is then that pinion's angle at zero travel (rad). The same holds for a fixed
    rack, where the guide is the mate's own: `center` is then on a carriage that slides on it.

    >>> from assur import Crank, Ground, Guide, Link, Mechanism, Motion, Rack
    >>> rack = Rack("O", "mesh", "rail", "pinion", Link("table", mass=40))
    >>> ground = Ground({"O": (0, 0.05)}, {"rail": Guide()})
    >>> axis = Mechanism(ground, [Crank("O", "A", Link("pinion", 0.05)), rack])
    >>> round(axis.solve(Motion.at(2)).slides["rail", "table", "travel"].item(), 6)  # r·θ
    0.1
    """

    center: str
    mesh: str
    guide: str
    mate: str
    link: Link
    pressure_angle: float = field(default=STANDARD, kw_only=True)
    phase: float = field(default=0.0, kw_only=True)

    _joint_fields = ("center", "mesh", "guide")
    _link_fields = ("link",)

    def _made(self) -> tuple[Link, Contact]:
        values.settle(self, mate=link_name(self.mate))
        drives = self.mate in self._riders.get(self.guide, ())
        center, joint = (self.guide, self.center) if drives else (self.center, self.guide)
        options = {"pressure_angle": self.pressure_angle, "phase": self.phase}
        return self.link, RackMesh(self.mesh, self.link, self.mate, center, joint, **options)
