"""The mechanisms that candidates are, from their dimensions. All can be traced."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from assur._groups.crank import Crank
from assur._groups.rpr import RPR
from assur._groups.rrp import RRP
from assur._groups.rrr import RRR
from assur._mechanism.mechanism import Mechanism
from assur._model.links import Ground, Guide, Link
from assur._plane import XY, is_zero

Dimensions = Mapping[str, float]


def four_bar(
    x: Dimensions,
    mass_per_length: float,
    options: Mapping[str, Any],
    *,
    branch: int,
    carrier: str = "coupler",
) -> Mechanism:
    """The point P, and Q if it has one, is on the `carrier`."""
    points = {name: (x[f"{name}x"], x[f"{name}y"]) for name in "PQ" if f"{name}x" in x}
    crank, coupler, rocker = (
        _bars(name, x[name], mass_per_length, points if name == carrier else {})
        for name in ("crank", "coupler", "rocker")
    )
    ground = Ground({name: (x[f"{name}x"], x[f"{name}y"]) for name in ("O2", "O4")})
    groups = [Crank("O2", "A", crank), RRR("A", "B", "O4", coupler, rocker, branch=branch)]
    return Mechanism(ground, groups, **{"name": "Four-bar", **options})


def slider_crank(x: Dimensions, mass_per_length: float, options: Mapping[str, Any]) -> Mechanism:
    crank, rod = (_bars(name, x[name], mass_per_length) for name in ("crank", "rod"))
    ground = Ground({"O2": (0, 0)}, {"rail": Guide((0, x["offset"]))})
    groups = [Crank("O2", "A", crank), RRP("A", "P", "rail", rod, Link("slider"))]
    return Mechanism(ground, groups, **{"name": "Offset slider-crank", **options})


def shaper(x: Dimensions, mass_per_length: float, options: Mapping[str, Any]) -> Mechanism:
    crank, rod = (_bars(name, x[name], mass_per_length) for name in ("crank", "rod"))
    lever = _bars("lever", x["lever"], mass_per_length, {"B": (x["lever"], 0)})
    ground = Ground({"O2": (0, x["frame"]), "O4": (0, 0)}, {"rail": Guide((0, x["height"]))})
    groups = [
        Crank("O2", "A", crank),
        RPR("A", "slot", "O4", Link("block"), lever),
        RRP("B", "P", "rail", rod, Link("slider")),
    ]
    return Mechanism(ground, groups, **{"name": "Crank-shaper", **options})


def _bars(
    name: str, length: float, mass_per_length: float, points: Mapping[str, XY] | None = None
) -> Link:
    """Return a slender bar; for a coupler, with one more from each of its pins to P."""
    link = Link(name, length, points=points or {})
    if is_zero(mass_per_length):
        return link
    sides = [(0.0, (length, 0.0))]
    if name == "coupler" and points:
        sides += [(0.0, points["P"]), (length, points["P"])]
    for foot, (x, y) in sides:
        side = np.hypot(x - foot, y)
        mass = mass_per_length * side
        link = link.with_mass(mass, ((x + foot) / 2, y / 2), mass * side**2 / 12)
    return link
