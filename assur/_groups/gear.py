"""A pair of spur gears."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from attrs import field, frozen

from assur._errors import ModelError
from assur._groups.contact import Contact, Rates, Seat, Touch
from assur._groups.follower import Driven
from assur._model import values
from assur._model.links import Link
from assur._plane import Scalar, Wrench, deg, is_zero

STANDARD = deg(20)


@frozen
class Toothed(Contact):
    """What meshes share. Their force is the tangential one."""

    pressure_angle: float = field(default=STANDARD, kw_only=True)
    phase: float = field(default=0.0, kw_only=True)

    sided = True
    quantities: ClassVar[Mapping[str, str]] = {"tangential": "force", "radial": "force"}

    def __attrs_post_init__(self) -> None:
        for name in ("name", "center", "joint"):
            values.text(getattr(self, name), f"{type(self).__name__}: {name}")
        angle = values.non_negative(self.pressure_angle, f"{self}: pressure_angle")
        values.require(angle < deg(80), f"{self}: pressure_angle is in rad; write as deg(20).")
        values.settle(self, pressure_angle=angle, phase=values.number(self.phase, f"{self}: phase"))

    def readings(self, x: Scalar, seat: Seat, force: Scalar) -> Mapping[str, Scalar]:
        return {"tangential": np.abs(force), "radial": np.abs(force) * np.tan(self.pressure_angle)}


@frozen
class Mesh(Toothed):
    """The mesh of a wheel on `mate`, centred at `center`, with one on `link`, centred at `joint`.

    It is a pair for `AssurGroup`, where a loop closes through the teeth. The rest is as in `Gear`.

    >>> from assur.protocol import Mesh, Seat
    >>> mesh = Mesh("mesh", "ring", "pinion", "O", "Q", teeth=(20, 80), internal=True)
    >>> mesh.law(2, Seat("ground", 0j, 0.3 + 0j))  # a quarter as far, the same way
    (0.5, 0.25, 0.0)
    """

    teeth: tuple[float, float]
    internal: bool = field(default=False, kw_only=True)
    efficiency: float = field(default=1.0, kw_only=True)
    # An earlier mesh that fixes the same motion, and carries the same force: another planet's.
    _shares: str = field(default="", kw_only=True, alias="_shares")

    def __attrs_post_init__(self) -> None:
        Toothed.__attrs_post_init__(self)
        both = values.two(self.teeth, f"{self}: teeth", "(the mate's, the link's)")
        teeth = tuple(values.positive(x, f"{self}: teeth") for x in both)
        efficiency = values.positive(self.efficiency, f"{self}: efficiency")
        values.require(efficiency <= 1, f"{self}: efficiency is at most 1, as 0.97 for 97%.")
        values.settle(self, teeth=teeth, efficiency=efficiency)
        if values.flag(self.internal, f"{self}: internal"):
            values.require(
                teeth[0] != teeth[1], f"{self}: a ring needs more teeth than its pinion."
            )
            # The loss is a couple on a small relative speed, and the tooth force must bear it.
            values.require(
                2 * (1 - efficiency) * np.minimum(*teeth) < efficiency * abs(teeth[0] - teeth[1]),
                f"{self}: teeth that differ so little hardly slide, and cannot lose so much; "
                "raise the efficiency.",
            )

    @property
    def _ratio(self) -> Scalar:
        return (1 if self.internal else -1) * self.teeth[0] / self.teeth[1]

    def law(self, x: Scalar, seat: Seat) -> Rates:
        return self.phase + self._ratio * x, self._ratio, 0.0

    def touch(self, x: Scalar, seat: Seat, flank: Scalar, sense: Scalar) -> Touch:
        ratio, span = self._ratio, seat.joint - seat.center
        distance = np.abs(span)
        # From the link's centre to the pitch point, along the line of centres.
        arm, along = distance / (ratio - 1), span / distance
        parting = flank * np.tan(self.pressure_angle) * (-1 if self.internal else 1)
        couple = 0.0
        if not is_zero(self.efficiency - 1):
            # The mate's moment is `more` times what it would be with no loss.
            more = np.exp(-np.log(self.efficiency) * np.sign(flank * arm * ratio) * sense)
            couple = arm * ratio * (more - 1) / (1 - more * ratio)
        return Touch(seat.joint + arm * along, Wrench((parting + 1j) * along, couple))

    def _vet(self, seat: Seat) -> None:
        require_pins(self, seat)


def require_pins(contact: Contact, seat: Seat) -> None:
    if seat.center_axis is not None or seat.joint_axis is not None:
        raise ModelError(f"{contact}: both wheels turn about points; for a guide, use Rack.")
    apart = np.abs(seat.joint - seat.center) > 0
    values.require(apart, f"{contact}: its two centres are in one place; move one.")


@frozen
class Gear(Driven):
    """A wheel `link` on the point `pivot`, in mesh with a wheel on `mate` about `center`.

    The carrier is the link that holds both centres, and the pitch radii follow from their distance.
    The wheel's origin is its pivot. With minus for an external mesh, its angle is given by

        θ_link − θ_carrier = phase ∓ (z_mate / z_link)·(θ_mate − θ_carrier).

    Args:
        mesh: the new contact's name.
        mate: an earlier link, or "ground".
        teeth: (the mate's, the link's). If `internal`, the one with more is the ring.
        pressure_angle: rad.
        efficiency: the share of the power that passes the teeth, whichever way it flows.
        drawn_at: the drivers' position at which the angles of a mate or carrier in a dyad are taken
            within half a turn; by default that of the drawing, or else 0.

    >>> from assur import Crank, Gear, Ground, Link, Mechanism, Motion
    >>> gear = Gear("O", "mesh", "Q", "pinion", Link("wheel"), teeth=(20, 60))
    >>> ground = Ground({"O": (0, 0), "Q": (0.2, 0)})
    >>> reducer = Mechanism(ground, [Crank("O", "A", Link("pinion", 0.05)), gear])
    >>> round(reducer.solve(Motion.at(0, velocity=30)).links["wheel", "omega"].item(), 6)
    -10.0
    """

    center: str
    mesh: str
    pivot: str
    mate: str
    link: Link
    teeth: tuple[float, float]
    internal: bool = field(default=False, kw_only=True)
    pressure_angle: float = field(default=STANDARD, kw_only=True)
    phase: float = field(default=0.0, kw_only=True)
    efficiency: float = field(default=1.0, kw_only=True)

    _joint_fields = ("center", "mesh", "pivot")
    _link_fields = ("link",)

    def _made(self) -> tuple[Link, Contact]:
        options = {
            x: getattr(self, x) for x in ("internal", "pressure_angle", "phase", "efficiency")
        }
        mesh = Mesh(self.mesh, self.link, self.mate, self.center, self.pivot, self.teeth, **options)
        values.settle(self, mate=mesh.mate, teeth=mesh.teeth)
        return self.link, mesh
