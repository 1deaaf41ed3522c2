"""Plane geometry. Vectors are complex numbers, and a direction is a unit complex number."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen

from assur._errors import ModelError
from assur._units import has_unit

# One equation serves a number, an array over positions and designs, and a traced value.
# No static type spans the three, so these names only say what is meant.
Scalar: TypeAlias = Any
Vector: TypeAlias = Any
Mask: TypeAlias = Any
XY: TypeAlias = tuple[float, float]

TURN = 2 * np.pi
_ROUNDING = 4e-15
# Half a turn either way counts as +π, whichever side rounding has put it on.
_HALF_TURN = np.pi + 1e-9
_CONSTANTS = (int, float, complex)


def deg(degrees: Scalar) -> Scalar:
    """Convert degrees to radians."""
    return _plain(degrees, "deg", "rad") * (np.pi / 180)


def rpm(turns_per_minute: Scalar) -> Scalar:
    """Convert turns a minute to rad/s."""
    return _plain(turns_per_minute, "rpm", "rad/s") * (np.pi / 30)


def _plain(value: Scalar, who: str, unit: str) -> Scalar:
    if has_unit(value):
        raise ModelError(f'{who}() takes a plain number; convert a quantity with .m_as("{unit}").')
    return value


def polar(radius: Scalar, angle: Scalar) -> XY:
    """Return the (x, y) pair at `radius`, `angle` radians counter-clockwise from +x."""
    return radius * np.cos(angle), radius * np.sin(angle)


def vector(pair: XY) -> Vector:
    """Return an (x, y) pair as a complex number."""
    return pair[0] + 1j * pair[1]


def unit(angle: Scalar) -> Vector:
    """Return the direction `angle` radians counter-clockwise from +x."""
    return np.exp(1j * angle)


def dot(a: Vector, b: Vector) -> Scalar:
    """Return the scalar product a·b."""
    return (a.conjugate() * b).real


def cross(a: Vector, b: Vector) -> Scalar:
    """Return a×b, positive where b is counter-clockwise from a."""
    return (a.conjugate() * b).imag


def angle_between(a: Vector, b: Vector) -> Scalar:
    """Return the angle between two vectors, from 0 to π."""
    return np.arctan2(np.abs(cross(a, b)), dot(a, b))


def resolve(total: Vector, a: Vector, b: Vector) -> tuple[Scalar, Scalar]:
    """Return x, y such that x·a + y·b = total."""
    inverse = np.reciprocal(cross(a, b))
    return cross(total, b) * inverse, cross(a, total) * inverse


def from_moments(a: Vector, about_a: Scalar, b: Vector, about_b: Scalar) -> Vector:
    """Return the force F with a×F = about_a and b×F = about_b: the transpose of `resolve`."""
    inverse = np.reciprocal(cross(a, b))
    return about_a * inverse * b - about_b * inverse * a


def root(margin: Scalar) -> Scalar:
    """Return the square root of a margin, and 0 where it is negative or only rounding."""
    return np.sqrt(np.where(margin > _ROUNDING, margin, 0.0))


def coriolis(omega: Scalar, sliding: Vector) -> Vector:
    """Return the Coriolis acceleration of a velocity `sliding` on a carrier turning at `omega`."""
    return 2j * omega * sliding


def wrap(angle: Scalar) -> Scalar:
    """Return the same angle above −π and up to π."""
    return angle - TURN * np.ceil((angle - _HALF_TURN) * (1 / TURN))


def nearest_turn(angle: Scalar, rough: Scalar) -> Scalar:
    """Return the same angle within half a turn of another."""
    return angle + TURN * np.rint((rough - angle) * (1 / TURN))


def unwrap(angle: Scalar) -> Scalar:
    """Return angles with the first, and each step along the last axis, wrapped."""
    steps = np.diff(angle, prepend=0.0)
    return angle + TURN * np.rint((wrap(steps) - steps) * (1 / TURN)).cumsum(axis=-1)


def spread(value: Scalar, count: int) -> Scalar:
    """Return one value for each of `count` samples."""
    return value if getattr(value, "shape", ()) == (count,) else np.broadcast_to(value, count)


def is_zero(value: Scalar) -> bool:
    """Tell whether a value is the constant 0, so that whole arrays of work can be skipped."""
    return issubclass(type(value), _CONSTANTS) and value == 0


@frozen(eq=False)
class Pose:
    """Where a link, a point or a guide is: its origin and the direction of its x axis.

    A link that takes part in a higher pair also has its `angle`, with whole turns (rad).
    """

    position: Vector
    direction: Vector
    angle: Scalar = field(default=None, kw_only=True)

    def _mapped(self, change: Callable[[Any], Any]) -> Pose:
        angle = None if self.angle is None else change(self.angle)
        return Pose(change(self.position), change(self.direction), angle=angle)

    def at(self, local: Vector) -> Pose:
        """Return the pose of the point at `local` in these axes."""
        if is_zero(local):
            return self
        return Pose(self.position + self.direction * local, self.direction)


@frozen(eq=False)
class Movement(Pose):
    """A pose with the velocity and acceleration of its origin, and its angular ones (rad)."""

    velocity: Vector = 0j
    omega: Scalar = 0.0
    acceleration: Vector = 0j
    alpha: Scalar = 0.0

    def at(self, local: Vector) -> Movement:
        """Return the movement of the point at `local` in these axes."""
        return self if is_zero(local) else self._carried(self.direction * local)

    def under(self, position: Vector) -> Movement:
        """Return the movement of this body's point that is now at the world `position`."""
        return self._carried(position - self.position)

    def acceleration_at(self, arm: Vector) -> Vector:
        """Return the acceleration of the point `arm` from the origin, in world axes."""
        return self.acceleration + (1j * self.alpha - self.omega * self.omega) * arm

    def pivoted(self, direction: Vector, omega: Scalar, alpha: Scalar) -> Movement:
        """Return the movement of a link that is pinned here by its origin."""
        return Movement(self.position, direction, self.velocity, omega, self.acceleration, alpha)

    def slid(self, velocity: Scalar, acceleration: Scalar) -> Movement:
        """Return the movement of a link that slides past here along the x axis."""
        sliding = velocity * self.direction
        return Movement(
            self.position,
            self.direction,
            self.velocity + sliding,
            self.omega,
            self.acceleration + coriolis(self.omega, sliding) + acceleration * self.direction,
            self.alpha,
        )

    def _carried(self, arm: Vector) -> Movement:
        velocity, acceleration = self.velocity, self.acceleration
        if not (is_zero(self.omega) and is_zero(self.alpha)):
            velocity, acceleration = velocity + 1j * self.omega * arm, self.acceleration_at(arm)
        return Movement(
            self.position + arm, self.direction, velocity, self.omega, acceleration, self.alpha
        )


@frozen(eq=False)
class Wrench:
    """A force in world axes, with a counter-clockwise moment about an agreed point."""

    force: Vector = 0j
    moment: Scalar = 0.0

    def __add__(self, other: Wrench) -> Wrench:
        return Wrench(_sum(self.force, other.force), _sum(self.moment, other.moment))

    def __neg__(self) -> Wrench:
        return Wrench(0 - self.force, -self.moment)  # NumPy subtracts complex arrays faster

    def __sub__(self, other: Wrench) -> Wrench:
        return self + -other

    def __mul__(self, factor: Scalar) -> Wrench:
        return Wrench(self.force * factor, self.moment * factor)

    def acting_at(self, arm: Vector) -> Wrench:
        """Return this wrench about another point, from which `arm` leads to the present one."""
        if is_zero(arm) or is_zero(self.force):
            return self
        return Wrench(self.force, _sum(self.moment, cross(arm, self.force)))


def _sum(a: Scalar, b: Scalar) -> Scalar:
    return b if is_zero(a) else a if is_zero(b) else a + b
