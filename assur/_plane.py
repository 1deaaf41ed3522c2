"""Plane geometry. Vectors are complex numbers, and a direction is a unit complex number."""

from __future__ import annotations

import sys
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
    """Convert degrees to radians.

    >>> import assur
    >>> round(assur.deg(180), 5)
    3.14159
    """
    return _plain(degrees, "deg", "rad") * (np.pi / 180)


def rpm(turns_per_minute: Scalar) -> Scalar:
    """Convert turns a minute to rad/s.

    >>> import assur
    >>> round(assur.rpm(60), 5)  # one turn a second
    6.28319
    """
    return _plain(turns_per_minute, "rpm", "rad/s") * (np.pi / 30)


def _plain(value: Scalar, who: str, unit: str) -> Scalar:
    if has_unit(value):
        raise ModelError(f'{who}() takes a plain number; convert a quantity with .m_as("{unit}").')
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ModelError(f"{who}() was given a number too large to compute with.")
    return value


def polar(radius: Scalar, angle: Scalar) -> XY:
    """Return the (x, y) pair at `radius`, `angle` radians counter-clockwise from +x.

    >>> import assur
    >>> print("{:.3f} {:.3f}".format(*assur.polar(2, assur.deg(30))))
    1.732 1.000
    """
    return radius * np.cos(angle), radius * np.sin(angle)


def vector(pair: XY) -> Vector:
    """Return an (x, y) pair as a complex number."""
    return pair[0] + 1j * pair[1]


def unit(angle: Scalar) -> Vector:
    """Return the direction `angle` radians counter-clockwise from +x."""
    return np.exp(1j * angle)


def dot(a: Vector, b: Vector) -> Scalar:
    """Return the scalar product a·b.

    >>> from assur.protocol import dot
    >>> dot(1 + 2j, 3 + 4j)
    11.0
    """
    return (a.conjugate() * b).real


def cross(a: Vector, b: Vector) -> Scalar:
    """Return a×b, positive where b is counter-clockwise from a.

    >>> from assur.protocol import cross
    >>> cross(2 + 0j, 3j)
    6.0
    """
    return (a.conjugate() * b).imag


def angle_between(a: Vector, b: Vector) -> Scalar:
    """Return the angle between two vectors, from 0 to π."""
    return np.arctan2(np.abs(cross(a, b)), dot(a, b))


def resolve(total: Vector, a: Vector, b: Vector) -> tuple[Scalar, Scalar]:
    """Return x, y such that x·a + y·b = total.

    >>> from assur.protocol import resolve
    >>> print(*resolve(5 + 2j, 1 + 0j, 1 + 1j))
    3.0 2.0
    """
    inverse = np.reciprocal(cross(a, b))
    return cross(total, b) * inverse, cross(a, total) * inverse


def from_moments(a: Vector, about_a: Scalar, b: Vector, about_b: Scalar) -> Vector:
    """Return the force F with a×F = about_a and b×F = about_b: the transpose of `resolve`.

    >>> from assur.protocol import from_moments
    >>> print(from_moments(1 + 0j, 4, 1j, -3))
    (3+4j)
    """
    inverse = np.reciprocal(cross(a, b))
    return about_a * inverse * b - about_b * inverse * a


def root(margin: Scalar) -> Scalar:
    """Return the square root of a margin, and 0 where it is negative or only rounding.

    >>> from assur.protocol import root
    >>> print(root(0.25), root(-0.25))
    0.5 0.0
    """
    return np.sqrt(np.where(margin > _ROUNDING, margin, 0.0))


def coriolis(omega: Scalar, sliding: Vector) -> Vector:
    """Return the Coriolis acceleration of a velocity `sliding` on a carrier turning at `omega`.

    >>> from assur.protocol import coriolis
    >>> coriolis(3, 5 + 0j)  # 2·ω·v, to the left of the sliding
    30j
    """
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

    >>> from assur.protocol import Pose
    >>> upright = Pose(position=1 + 0j, direction=1j)  # at (1, 0), with its x axis up
    >>> upright.at(2).position
    (1+2j)
    """

    position: Vector
    direction: Vector
    angle: Scalar = field(default=None, kw_only=True)

    def _mapped(self, change: Callable[[Any], Any]) -> Pose:
        angle = None if self.angle is None else change(self.angle)
        return Pose(change(self.position), change(self.direction), angle=angle)

    def at(self, local: Vector) -> Pose:
        """Return the pose of the point at `local` in these axes.

        >>> from assur.protocol import Pose
        >>> Pose(5 + 0j, 1j).at(2 + 1j).position  # 2 ahead and 1 to the left, facing up
        (4+2j)
        """
        if is_zero(local):
            return self
        return Pose(self.position + self.direction * local, self.direction)


@frozen(eq=False)
class Movement(Pose):
    """A pose with the velocity and acceleration of its origin, and its angular ones (rad).

    >>> from assur.protocol import Movement
    >>> wheel = Movement(position=0.5j, direction=1 + 0j, velocity=2 + 0j, omega=-4)
    >>> wheel.at(0.5j).velocity  # the top of a rolling wheel
    (4+0j)
    """

    velocity: Vector = 0j
    omega: Scalar = 0.0
    acceleration: Vector = 0j
    alpha: Scalar = 0.0

    def at(self, local: Vector) -> Movement:
        """Return the movement of the point at `local` in these axes.

        >>> from assur.protocol import Movement
        >>> tip = Movement(0j, 1 + 0j, omega=10).at(0.5)
        >>> tip.velocity, tip.acceleration  # ω·r across, and ω²·r inwards
        (5j, (-50+0j))
        """
        return self if is_zero(local) else self._carried(self.direction * local)

    def under(self, position: Vector) -> Movement:
        """Return the movement of this body's point that is now at the world `position`.

        >>> from assur.protocol import Movement
        >>> wheel = Movement(0.5j, 1 + 0j, velocity=2 + 0j, omega=-4)
        >>> abs(wheel.under(0j).velocity)  # a rolling wheel is at rest on the road
        0.0
        """
        return self._carried(position - self.position)

    def acceleration_at(self, arm: Vector) -> Vector:
        """Return the acceleration of the point `arm` from the origin, in world axes.

        >>> from assur.protocol import Movement
        >>> Movement(0j, 1 + 0j, omega=10, alpha=4).acceleration_at(0.5 + 0j)  # −ω²·r and α·r
        (-50+2j)
        """
        return self.acceleration + (1j * self.alpha - self.omega * self.omega) * arm

    def pivoted(self, direction: Vector, omega: Scalar, alpha: Scalar) -> Movement:
        """Return the movement of a link that is pinned here by its origin.

        >>> from assur.protocol import Movement
        >>> pin = Movement(0j, 1 + 0j, velocity=3 + 0j)
        >>> pin.pivoted(direction=1 + 0j, omega=2, alpha=0).at(2).velocity
        (3+4j)
        """
        return Movement(self.position, direction, self.velocity, omega, self.acceleration, alpha)

    def slid(self, velocity: Scalar, acceleration: Scalar) -> Movement:
        """Return the movement of a link that slides past here along the x axis.

        >>> from assur.protocol import Movement
        >>> slot = Movement(0j, 1 + 0j, omega=3)
        >>> slot.slid(velocity=5, acceleration=1).acceleration  # 1 along it, and 2·ω·v across
        (1+30j)
        """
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
    """A force in world axes, with a counter-clockwise moment about an agreed point.

    >>> from assur.protocol import Wrench
    >>> total = Wrench(3 + 0j, moment=1) + Wrench(4j, moment=2)
    >>> total.force, total.moment
    ((3+4j), 3)
    """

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
        """Return this wrench about another point, from which `arm` leads to the present one.

        >>> from assur.protocol import Wrench
        >>> Wrench(-10j).acting_at(2 + 0j).moment  # 10 N down, 2 m to the right
        -20.0
        """
        if is_zero(arm) or is_zero(self.force):
            return self
        return Wrench(self.force, _sum(self.moment, cross(arm, self.force)))


def _sum(a: Scalar, b: Scalar) -> Scalar:
    return b if is_zero(a) else a if is_zero(b) else a + b
