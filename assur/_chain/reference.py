"""The sizes beside which a quantity may be only rounding.

A tolerance must not be a share of the quantity that it judges, which may rightly be zero: the
effort of an engine that runs by itself, or the load on a bearing between three planets. So it is a
share of these sizes, which come from what the model is given: its dimensions, masses, loads and
motion. No reaction takes part, since those are without bound beside a singular position.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from assur._chain.loading import Action
from assur._chain.sections import Kinematics
from assur._model.loads import Spring
from assur._plane import Scalar, Vector

# Of a reference size: what a long chain of double-precision operations may leave of a zero.
ROUNDING = 1e-11
# A spring counts with at least the force of this stretch, in sizes or radians.
_LEAST_STRETCH = 1e-3

# Each kind's powers of length, time and force.
_POWERS = {
    "length": (1, 0, 0),
    "velocity": (1, -1, 0),
    "acceleration": (1, -2, 0),
    "time": (0, 1, 0),
    "angle": (0, 0, 0),
    "angular velocity": (0, -1, 0),
    "angular acceleration": (0, -2, 0),
    "force": (0, 0, 1),
    "moment": (1, 0, 1),
    "energy": (1, 0, 1),
    "power": (1, -1, 1),
}


@frozen
class Sizes:
    """A solution's reference sizes, in its own units.

    Attributes:
        length: the mechanism's largest dimension.
        time: in which the drivers go a radian or that length; 1 s if they rest.
        force: the most that the loads, weights and inertia come to, with none cancelling another.
            It is 0 only where there are none of them, and then every force is exactly 0.
    """

    length: float
    time: float
    force: float

    @classmethod
    def of(cls, kinematics: Kinematics, actions: Sequence[Action], gravity: Vector) -> Sizes:
        length = float(kinematics.plan.extent)
        pace = _largest(np.sqrt(_pace_squared(kinematics)))
        force = _largest(given_force(kinematics, actions, gravity))
        return cls(length, 1 / pace if pace else 1.0, force)

    @property
    def moment(self) -> float:
        return self.of_kind("moment")

    @property
    def energy(self) -> float:
        return self.of_kind("energy")

    def of_kind(self, kind: str) -> float:
        """Return the size of a kind of quantity; 0 for one that has none."""
        if kind not in _POWERS:
            return 0.0
        length, time, force = _POWERS[kind]
        return self.length**length * self.time**time * self.force**force


def given_force(kinematics: Kinematics, actions: Sequence[Action], gravity: Vector) -> Scalar:
    """Return the reference force at each sample. A moment counts as a force at the full length."""
    plan, length = kinematics.plan, kinematics.plan.extent
    mass = sum(link.mass for link in plan.bodies.values())
    inertia = sum(link.inertia for link in plan.bodies.values())
    total = mass * abs(gravity) + (mass * length + inertia / length) * _pace_squared(kinematics)
    for action in actions:
        force, moment = action.wrench.force, action.wrench.moment
        total = total + abs(force.real) + abs(force.imag) + abs(moment) / length
        if isinstance(spring := action.load, Spring):
            lever = length if spring.b else 1 / length
            total = total + spring.stiffness * _LEAST_STRETCH * lever
    return total


def _pace_squared(kinematics: Kinematics) -> Scalar:
    """Return the drivers' speeds squared and their accelerations, in radians or lengths."""
    plan, total = kinematics.plan, 0.0
    for name, drive in kinematics.drives.items():
        unit = 1.0 if plan.turns(name) else plan.extent
        total = total + (drive.velocity / unit) ** 2 + abs(drive.acceleration) / unit
    return total


def _largest(values: Scalar) -> float:
    return float(np.max(values, initial=0.0, where=np.isfinite(values)))
