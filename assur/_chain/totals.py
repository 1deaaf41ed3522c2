"""Sums over the whole mechanism: centre of mass, energies, shaking, and the load on the frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from assur._chain.kinematics import Scene
from assur._chain.sections import Section
from assur._chain.statics import Forces, on_owner, weight_and_inertia
from assur._model.links import GROUND
from assur._plane import Movement, Scalar, Vector, Wrench, dot, vector

TOTALS = (
    *(f"center_{quantity}" for quantity in ("x", "y", "vx", "vy", "ax", "ay")),
    "kinetic_energy",
    "potential_energy",
    "equivalent_inertia",
    *(f"{load}_{part}" for load in ("shaking", "frame") for part in ("fx", "fy", "moment")),
)


class Totals:
    """The totals of a solution. `geared` gives the movements at unit speed of its only driver."""

    def __init__(self, forces: Forces, geared: Callable[[], Scene[Movement]]) -> None:
        self._forces, self._geared = forces, geared
        self._scene, self._plan = forces.kinematics.scene, forces.kinematics.plan

    def section(self) -> Section:
        single = len(self._plan.drivers) == 1
        quantities = tuple(x for x in TOTALS if single or x != "equivalent_inertia")
        return Section("totals", (), [()], quantities, lambda: self._read)

    def _read(self, name: str) -> Scalar:
        kind, _, part = name.partition("_")
        if kind == "center":
            mass = sum((link.mass for link in self._plan.bodies.values()), np.float64(0))
            center = self._mass_moments[part[:-1]] * np.reciprocal(mass)
            return center.real if part[-1] == "x" else center.imag
        if kind in ("shaking", "frame"):
            load = self._shaking if kind == "shaking" else self._frame
            return {"fx": load.force.real, "fy": load.force.imag, "moment": load.moment}[part]
        if kind == "potential":
            elastic = sum(action.energy for action in self._forces.actions)
            return elastic - dot(self._forces.gravity, self._mass_moments[""])
        if kind == "kinetic":
            return kinetic_energy(self._scene)
        return 2 * kinetic_energy(self._geared()) / self._plan.units.inertial

    @cached_property
    def _mass_moments(self) -> dict[str, Vector]:
        sums = dict.fromkeys(("", "v", "a"), 0j)
        for name, link in self._plan.bodies.items():
            center = self._scene.links[name].at(vector(link.center))
            for key, value in zip(
                sums, (center.position, center.velocity, center.acceleration), strict=True
            ):
                sums[key] = sums[key] + link.mass * value
        return sums

    @cached_property
    def _shaking(self) -> Wrench:
        total = Wrench()
        for name, link in self._plan.bodies.items():
            movement = self._scene.links[name]
            total += weight_and_inertia(link, movement, 0j).acting_at(movement.position)
        return total

    @cached_property
    def _frame(self) -> Wrench:
        total = Wrench()
        for pair, wrench in self._forces.passed.items():
            if pair.owner == GROUND:
                total += on_owner(self._scene, pair, wrench)
        for each in self._forces.pressed.values():
            if each.line.coupling.contact.mate == GROUND:
                total += -each.wrench.acting_at(each.line.point)
        for action in self._forces.actions:
            if action.site.link == GROUND:
                total += action.wrench.acting_at(action.site.at)
        return total


def kinetic_energy(scene: Scene[Movement]) -> Scalar:
    total = 0.0
    for name, link in scene.plan.bodies.items():
        center = scene.links[name].at(vector(link.center))
        total = (
            total
            + link.mass * dot(center.velocity, center.velocity)
            + link.inertia * center.omega**2
        )
    return total / 2
