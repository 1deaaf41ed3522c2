"""From a mechanism's loads to forces and couples on its links."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import define, field, frozen

from assur._chain.plan import Pair, Site
from assur._chain.sections import Kinematics
from assur._model.loads import Force, Friction, Load, Spring, Torque
from assur._plane import Scalar, Vector, Wrench, dot, vector

Call = Callable[[Load, Callable[[Any], Any], int], Sequence[Scalar]]
Wound = Callable[[Scalar], Scalar]


@frozen(eq=False)
class Action:
    """What one load does to one link: a wrench about a site."""

    load: Load
    site: Site
    wrench: Wrench
    # Elastic energy, counted with one end of a spring.
    energy: Scalar = 0.0


@define(eq=False)
class Loading:
    """A mechanism's loads with their names resolved."""

    gravity: Vector
    applied: list[tuple[Force | Torque | Spring, tuple[Site, ...]]] = field(factory=list)
    friction: dict[Pair, Friction] = field(factory=dict)


def apply(loading: Loading, kinematics: Kinematics, call: Call, wound: Wound) -> list[Action]:
    """Evaluate every load."""
    actions: list[Action] = []
    for load, sites in loading.applied:
        if isinstance(load, Spring):
            kind = partial(_torsional, wound) if load.b is None else _linear
            wrench, energy = kind(load, sites, kinematics)
            actions += [Action(load, sites[0], wrench, energy), Action(load, sites[1], -wrench)]
            continue
        amounts = [
            amount
            for part, count in parts_of(load)
            for amount in (call(load, part, count) if callable(part) else [part])
        ]
        if isinstance(load, Torque):
            actions.append(Action(load, sites[0], Wrench(0j, amounts[0])))
        else:
            force = vector((amounts[0], amounts[1]))
            if load.local:
                force = force * kinematics.scene.links[load.link].direction
            actions.append(Action(load, sites[0], Wrench(force)))
    return actions


def parts_of(load: Force | Torque) -> list[tuple[Any, int]]:
    """Return a load's numbers and functions, each with how many values it stands for."""
    if isinstance(load.value, tuple):
        return [(part, 1) for part in load.value]
    return [(load.value, 1 if isinstance(load, Torque) else 2)]


def _tension(spring: Spring, stretch: Scalar, rate: Scalar) -> tuple[Scalar, Scalar]:
    """Return the tension, and the energy stored since the stretch was zero."""
    tension = spring.preload + spring.stiffness * stretch + spring.damping * rate
    return tension, (spring.preload + spring.stiffness * stretch / 2) * stretch


def _linear(spring: Spring, sites: Sequence[Site], kinematics: Kinematics) -> tuple[Wrench, Scalar]:
    a, b = (kinematics.scene.site(site) for site in sites)
    length = np.abs(b.position - a.position)
    # Where the ends meet the pull has no direction, which the solver reports.
    axis = (b.position - a.position) * np.where(
        length > 1e-12 * kinematics.plan.size, 1 / length, np.nan
    )
    free = 0.0 if spring.free_length is None else spring.free_length
    tension, energy = _tension(spring, length - free, dot(axis, b.velocity - a.velocity))
    return Wrench(tension * axis), energy


def _torsional(
    wound: Wound, spring: Spring, sites: Sequence[Site], kinematics: Kinematics
) -> tuple[Wrench, Scalar]:
    first, second = (site.link for site in sites)
    free = 0.0 if spring.free_angle is None else spring.free_angle
    twist = kinematics.angle(second) - kinematics.angle(first) - free
    motors = [{pair.link, pair.owner} for pair in kinematics.plan.drivers.values()]
    if {first, second} not in motors:  # a crank's coordinate counts its own turns
        twist = wound(twist)
    links = kinematics.scene.links
    tension, energy = _tension(spring, twist, links[second].omega - links[first].omega)
    return Wrench(0j, tension), energy
