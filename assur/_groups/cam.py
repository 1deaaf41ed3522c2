"""A disc cam, whose profile follows from the lift that it is to give."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import ClassVar, Self

import numpy as np
from attrs import field, frozen

from assur._errors import ModelError, warn
from assur._groups.contact import Contact, Rates, Seat, Touch
from assur._groups.follower import Driven
from assur._model import values
from assur._model.lift import Lift
from assur._model.links import Link
from assur._plane import Scalar, Vector, Wrench, cross, dot, is_zero, unit
from assur._units import System


@frozen(eq=False)
class Shape:
    """A cam where it meets its follower, in the carrier's axes.

    Attributes:
        pitch: the roller's centre; for a flat face, the foot of the cam's centre on it.
        point, normal: where they touch, and the direction out of the cam.
        curvature_radius: the profile's; negative where it is hollow.
        clearance: dimensionless; zero or less where the profile is undercut.
    """

    pitch: Vector
    point: Vector
    normal: Vector
    pressure_angle: Scalar
    curvature_radius: Scalar
    clearance: Scalar


@frozen
class Lobe(Contact):
    """A cam's contact. Its force is the normal one. `arm` leads from a pivot to the roller."""

    lift: Lift
    base_radius: float
    roller: float | None
    grooved: bool
    side: int
    arm: float | None

    parting = "lost contact"
    quantities: ClassVar[Mapping[str, str]] = {
        "normal": "force",
        "pressure_angle": "angle",
        "curvature_radius": "length",
    }

    def law(self, x: Scalar, seat: Seat) -> Rates:
        lift, slope, bend = self.lift._states(x)
        span, reach = seat.center - seat.joint, self._reach(seat)
        if seat.joint_axis is not None:
            return dot(seat.joint_axis, span) + reach + lift, slope, bend
        return np.angle(span) + self.side * (reach + lift), self.side * slope, self.side * bend

    def _reach(self, seat: Seat) -> Scalar:
        """Return the follower's travel, or angle, from the cam's centre on the base circle."""
        span = seat.center - seat.joint
        radius = self.base_radius + (0.0 if self.roller is None else self.roller)
        distance = np.abs(span)
        if seat.joint_axis is not None:
            offset = 0.0 if self.roller is None else cross(seat.joint_axis, span)
            return np.sqrt(radius**2 - offset**2)
        if self.roller is None or self.arm is None:
            return np.arcsin(radius / distance)
        return np.arccos((distance**2 + self.arm**2 - radius**2) / (2 * distance * self.arm))

    def shape(self, x: Scalar, seat: Seat) -> Shape:
        y, slope, bend = self.law(x, seat)
        if self.roller is None:
            return self._under_a_face(seat, y, slope, bend)
        if seat.joint_axis is not None:
            pitch, way, curl = seat.joint + y * seat.joint_axis, seat.joint_axis, 0j
        else:
            arm = self.arm * unit(y)
            pitch, way, curl = seat.joint + arm, 1j * arm, -arm
        # The pitch curve's two derivatives by x, as seen from the cam.
        spoke, moves = pitch - seat.center, way * slope
        first = moves - 1j * spoke
        second = way * bend + curl * slope * slope - 2j * moves - spoke
        normal = 1j * first / np.abs(first)
        curvature = -cross(first, second) / np.abs(first) ** 3
        pressure = np.arctan2(np.abs(cross(way, normal)), np.abs(dot(way, normal)))
        tightest = np.abs(curvature) if self.grooved else curvature
        point, radius = pitch - self.roller * normal, 1 / curvature - self.roller
        return Shape(pitch, point, normal, pressure, radius, 1 - self.roller * tightest)

    def on_cam(self, x: Scalar, seat: Seat) -> tuple[list[Vector], Vector, Vector]:
        """Return the flanks' points, the pitch point and the normal, as seen from the cam's centre.

        A groove has two flanks, the inner one first.
        """
        shape, back = self.shape(x, seat), unit(-x)
        point, pitch = ((each - seat.center) * back for each in (shape.point, shape.pitch))
        return [point, 2 * pitch - point][: 1 + self.grooved], pitch, shape.normal * back

    def _under_a_face(self, seat: Seat, y: Scalar, slope: Scalar, bend: Scalar) -> Shape:
        """The face is at the distance p from the centre, and its normal at ψ on the cam."""
        span = seat.joint - seat.center
        if seat.joint_axis is not None:
            normal, turn, turn_rate = seat.joint_axis, -1.0, 0.0
            p, rate, gain = dot(normal, span) + y, slope, bend
        else:
            normal, turn, turn_rate = 1j * self.side * unit(y), slope - 1, bend
            p, lever = dot(normal, span), dot(1j * normal, span)
            rate, gain = lever * slope, lever * bend - p * slope * slope
        radius = p + (gain - rate * turn_rate / turn) / (turn * turn)  # p + d²p/dψ²
        foot, clearance = seat.center + p * normal, np.minimum(radius / p, -turn)
        return Shape(foot, foot + 1j * normal * rate / turn, normal, 0 * p, radius, clearance)

    def touch(self, x: Scalar, seat: Seat, flank: Scalar, sense: Scalar) -> Touch:
        shape = self.shape(x, seat)
        return Touch(shape.point, Wrench(shape.normal))

    def readings(self, x: Scalar, seat: Seat, force: Scalar) -> Mapping[str, Scalar]:
        shape = self.shape(x, seat)
        return {name: getattr(shape, name) for name in self.quantities} | {"normal": force}

    def grip(self, force: Scalar) -> Scalar | None:
        return None if self.grooved else force

    def _vet_reach(self, seat: Seat) -> None:
        reach = self._reach(seat)
        values.require(
            reach > 0,
            f"{self}: the follower cannot touch the base circle; change base_radius, or move "
            f'"{self.joint}".',
        )
        if seat.joint_axis is None:
            most = np.pi / 2 if self.roller is None else np.pi
            values.require(
                reach + self.lift._height < most,
                f"{self}: the follower would swing out of the cam's reach. Its lift is in rad.",
            )

    def _vet(self, seat: Seat) -> None:
        if seat.center_axis is not None:
            raise ModelError(
                f'{self}: "{self.center}" is a guide; name the point that the cam turns about.'
            )
        swings = seat.joint_axis is None
        if swings and self.roller is not None and self.arm is None:
            raise ModelError(
                f'{self}: link "{self.link}" needs a length, from its pivot to its roller.'
            )
        if not swings and self.side != 1:
            raise ModelError(f"{self}: side= is for a swinging follower; turn the guide instead.")
        self._vet_reach(seat)
        for angle, jump in self.lift._corners():
            if (
                not values.in_a_sweep()
                and jump
                and (is_zero(self.roller) or (jump > 0 and not self.grooved))
            ):
                warn(
                    f"{self}: the lift's velocity jumps at {values.degrees(angle)}, and the "
                    "forces leave out that jolt."
                    + " The follower would leave the cam there."
                    * bool(jump < 0 and not self.grooved)
                )
            if not is_zero(self.roller):
                values.require(
                    (np.abs(jump) if self.grooved else -jump) <= 0,
                    f"{self} is undercut at {values.degrees(angle)}, where the lift's velocity "
                    "jumps. Use laws from rest to rest there.",
                )
        if values.in_a_sweep():
            return  # which scans all its designs at once
        if (clearance := self.shape(scan := self.lift._scan(), seat).clearance).min() <= 0:
            first, worst = scan[(clearance <= 0).argmax()], scan[clearance.argmin()]
            raise ModelError(
                f"{self} is undercut from {values.degrees(first)} of the cam, and most at "
                f"{values.degrees(worst)}. Enlarge base_radius, or give the lift more angle"
                + ("." if self.roller is None else " or a smaller roller.")
            )

    def __str__(self) -> str:
        return f'Cam "{self.name}"'


@frozen
class Cam(Driven):
    """A `follower` on `joint`, moved by a cam on the link `cam`, which turns about `center`.

    On a guide the follower translates, with its origin on the guide at the roller's centre or on
    the face. It stands on the side of the cam to which the guide points, and the lift is in m.
    On a point it swings, and the lift is in rad. Its x axis then leads to the roller, at its
    length, or lies along the face.

    Args:
        contact: the new contact's name.
        lift: read at the cam's angle from its carrier, and counted from its lowest value.
        base_radius: the cam's own least radius (m).
        roller: its radius (m); 0 for a knife edge, or None for a flat face.
        grooved: the roller runs in a groove, which can pull it too.
        side: +1 if a swinging follower rises counter-clockwise, −1 if clockwise.

    >>> from assur import Cam, Crank, Ground, Guide, Lift, Link, Mechanism, Motion, deg
    >>> lift = Lift([("harmonic", deg(180), 0.01), ("harmonic", deg(180), -0.01)])
    >>> cam = Cam("O", "nose", "stem", "shaft", Link("valve"), lift, 0.02, roller=0.008)
    >>> ground = Ground({"O": (0, 0)}, {"stem": Guide()})
    >>> result = Mechanism(ground, [Crank("O", "A", Link("shaft", 0.02)), cam]).solve(Motion.at(0))
    >>> round(result.slides["stem", "valve", "travel"].item(), 6)  # base radius + roller
    0.028
    """

    center: str
    contact: str
    joint: str
    cam: str
    follower: Link
    lift: Lift
    base_radius: float
    roller: float | None = field(default=None, kw_only=True)
    grooved: bool = field(default=False, kw_only=True)
    side: int = field(default=1, kw_only=True)

    _joint_fields = ("center", "contact", "joint")
    _link_fields = ("follower",)

    def _among(self, riders: Mapping[str, Set[str]], units: System) -> Self:
        twin = self._on(riders)
        kind = "length" if self.joint in riders else "angle"
        values.settle(twin, lift=self.lift._in_units(units, kind, self))
        return twin

    def _made(self) -> tuple[Link, Contact]:
        values.instance(self.lift, Lift, f"{self}: lift", "a Lift([(law, angle, change), ...])")
        base, roller = values.positive(self.base_radius, f"{self}: base_radius"), self.roller
        if roller is not None:
            roller = values.non_negative(roller, f"{self}: roller")
        if values.flag(self.grooved, f"{self}: grooved") and roller is None:
            raise ModelError(f"{self}: a groove needs a roller; give roller= its radius.")
        if self.side not in (1, -1):
            raise ModelError(f"{self}: side must be +1 or -1.")
        names = self.contact, self.follower, self.cam, self.center, self.joint
        lobe = Lobe(*names, self.lift, base, roller, self.grooved, self.side, self.follower.length)
        values.settle(self, cam=lobe.mate)
        return self.follower, lobe
