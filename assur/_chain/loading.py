"""From a mechanism's loads to forces and couples on its links."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import define, field, frozen

from assur._chain.plan import Pair, Site
from assur._chain.sections import Key, Kinematics
from assur._errors import ModelError
from assur._model.links import GROUND
from assur._model.loads import Force, Friction, Load, Spring, Torque
from assur._model.table import Curve
from assur._plane import Scalar, Vector, Wrench, dot, vector
from assur._units import System

Call = Callable[[Load, Callable[[Any], Any], int], Sequence[Scalar]]
Wound = Callable[[Scalar], Scalar]
# A unit tension's wrench on a spring's first link; its length, its stretch, and their rate.
Strain = tuple[Wrench, Scalar, Scalar, Scalar]


@frozen(eq=False)
class Action:
    """What one load does to one link: a wrench about a site."""

    name: str
    load: Load
    site: Site
    wrench: Wrench
    # Elastic energy, counted with one end of a spring.
    energy: Scalar = 0.0
    # A spring's; a torsional one has an angle for its length.
    length: Scalar = 0.0
    tension: Scalar = 0.0


@define(eq=False)
class Loading:
    """A mechanism's loads with their names resolved. `rubbing` has each friction's pairs."""

    gravity: Vector
    applied: dict[str, tuple[Force | Torque | Spring, tuple[Site, ...]]] = field(factory=dict)
    friction: dict[Pair, Friction] = field(factory=dict)
    rubbing: dict[str, list[Pair]] = field(factory=dict)


def apply(
    loading: Loading,
    kinematics: Kinematics,
    call: Call,
    wound: Wound,
    settled: Callable[[Key, Scalar], Scalar],
) -> list[Action]:
    """Evaluate every load."""
    actions: list[Action] = []
    for name, (load, sites) in loading.applied.items():
        if isinstance(load, Spring):
            kind = partial(_torsional, wound) if load.b is None else _linear
            pull, length, stretch, rate = kind(load, sites, kinematics)
            tension, energy = _tension(load, length, stretch, rate, kinematics.plan.units)
            actions += [
                Action(name, load, sites[0], pull * tension, energy, length, tension),
                Action(name, load, sites[1], -(pull * tension), 0.0, length, tension),
            ]
            continue
        amounts = [
            amount
            for part, count in parts_of(load)
            for amount in (call(load, part, count) if callable(part) else [part])
        ]
        amounts = [settled(("load", name, "xy"[i]), x) for i, x in enumerate(amounts)]
        if isinstance(load, Torque):
            actions.append(Action(name, load, sites[0], Wrench(0j, amounts[0])))
        else:
            force = vector((amounts[0], amounts[1]))
            if load.local:
                force = force * kinematics.scene.links[load.link].direction
            actions.append(Action(name, load, sites[0], Wrench(force)))
    return actions


def parts_of(load: Force | Torque) -> list[tuple[Any, int]]:
    """Return a load's numbers and functions, each with how many values it stands for."""
    if isinstance(load.value, tuple):
        return [(part, 1) for part in load.value]
    return [(load.value, 1 if isinstance(load, Torque) else 2)]


def values_of(load: Force | Torque | Spring) -> list[Any]:
    """Return all that a load is given by: numbers, functions and tables."""
    return [load.tension] if isinstance(load, Spring) else [part for part, _ in parts_of(load)]


def _tension(
    spring: Spring, length: Scalar, stretch: Scalar, rate: Scalar, units: System
) -> tuple[Scalar, Scalar]:
    """Return the tension, and the energy stored since the stretch was zero or the table began."""
    tension = spring.preload + spring.stiffness * stretch + spring.damping * rate
    energy = (spring.preload + spring.stiffness * stretch / 2) * stretch
    if (table := spring.tension) is None:
        return tension, energy
    curve = Curve(table, (), None)
    try:
        factor = curve.x_factor("length" if spring.b else "angle", units)
        x = length * factor
        tension = tension + curve.at(x, units)
    except ModelError as error:
        raise ModelError(f"{spring}: {error}") from error
    return tension, energy + table._area(x) * curve.y_factor(units) / factor


def _linear(spring: Spring, sites: Sequence[Site], kinematics: Kinematics) -> Strain:
    a, b = (kinematics.scene.site(site) for site in sites)
    length = np.abs(b.position - a.position)
    # Where the ends meet the pull has no direction, which the solver reports.
    axis = (b.position - a.position) * np.where(
        length > 1e-12 * kinematics.plan.size, 1 / length, np.nan
    )
    free = 0.0 if spring.free_length is None else spring.free_length
    return Wrench(axis), length, length - free, dot(axis, b.velocity - a.velocity)


def _torsional(
    wound: Wound, spring: Spring, sites: Sequence[Site], kinematics: Kinematics
) -> Strain:
    first, second = (site.link for site in sites)
    free = 0.0 if spring.free_angle is None else spring.free_angle
    twist = kinematics.angle(second) - kinematics.angle(first) - free
    plan, both = kinematics.plan, {first, second}
    motors = [{pair.link, pair.owner} for pair in plan.drivers.values()]
    geared = both & plan.wheels and both <= {GROUND, *plan.counted}
    if not (both in motors or geared):  # a crank's coordinate counts its own turns, and a wheel's
        twist = wound(twist)
    links = kinematics.scene.links
    return Wrench(0j, 1.0), twist + free, twist, links[second].omega - links[first].omega
