"""Machines with gears, belts and cams."""

from __future__ import annotations

from typing import Unpack

import numpy as np

from assur import (
    RRP,
    RRR,
    Belt,
    Cam,
    Crank,
    Gear,
    Ground,
    Guide,
    Lift,
    Link,
    Mechanism,
    Planetary,
    Spring,
    deg,
    polar,
)
from assur_library._parts import Options, bar, dimensions


@dimensions
def geared_five_bar(
    *,
    frame: float = 0.3,
    crank: float = 0.08,
    second_crank: float = 0.1,
    coupler: float = 0.35,
    second_coupler: float = 0.32,
    teeth: tuple[float, float] = (20, 40),
    phase: float = 0.0,
    mass_per_length: float = 1.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return two cranks in mesh, whose couplers meet at the point "B" (m, kg/m, rad).

    The second crank stands at `phase` when the first is at 0, and turns the other way.

    >>> import assur, assur_library
    >>> assur_library.geared_five_bar(teeth=(20, 40)).period()  # turns of the crank
    2
    """
    wheel = bar("wheel", second_crank, mass_per_length, points={"C": (second_crank, 0)})
    couplers = (
        bar("coupler", coupler, mass_per_length),
        bar("second coupler", second_coupler, mass_per_length),
    )
    groups = [
        Crank("O", "A", bar("crank", crank, mass_per_length)),
        Gear("O", "mesh", "Q", "crank", wheel, teeth, phase=phase),
        RRR("A", "B", "C", *couplers),
    ]
    return Mechanism(
        Ground({"O": (0, 0), "Q": (frame, 0)}), groups, name="Geared five-bar", **options
    )


@dimensions
def geared_conveyor(
    *,
    radii: tuple[float, float] = (0.15, 0.6),
    pretension: float = 6000.0,
    teeth: tuple[float, float, float] = (16, 24, 64),
    planets: int = 3,
    efficiency: float = 0.98,
    rotor_inertia: float = 0.4,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a textbook's conveyor six-bar, driven by "motor" through a belt and a planetary (SI).

    The planetary's arm is the six-bar's crank, link "2", and the pusher is link "6". The defaults
    reduce the speed 20 times, so that 800 rpm gives the textbook's 40.

    >>> import assur, assur_library
    >>> result = assur_library.geared_conveyor().solve(assur.Motion.at(0, assur.rpm(800)))
    >>> round(result.links["2", "omega"].item() / assur.rpm(1), 6)
    40.0
    """
    corner = polar(6.0, np.arccos((3.0**2 + 6.0**2 - 3.2**2) / (2 * 3.0 * 6.0)))
    center = 3.0 - 0.52 * np.cos(deg(75.4)), 0.52 * np.sin(deg(75.4))
    # The teeth have a module of 10 mm.
    arm = Link(
        "2",
        0.005 * (teeth[0] + teeth[1]),
        mass=15.31,
        inertia=1.278,
        center=(0.5, 0),
        points={"A": (1, 0)},
    )
    planet, pulley = Link("planet", mass=14, inertia=0.1), Link("pulley", mass=60, inertia=12)
    rocker = Link("4", 3.0, mass=154.75, inertia=495.76, center=center, points={"C": corner})
    groups = [
        Crank("M", "key", Link("motor", radii[0], mass=40, inertia=rotor_inertia, center=(0, 0))),
        Belt("M", "belt", "O2", "motor", pulley, radii, pretension=pretension),
        Planetary(
            "O2",
            "P",
            "pulley",
            "ground",
            arm,
            planet,
            teeth,
            planets=planets,
            efficiency=efficiency,
        ),
        RRR("A", "B", "O4", Link("3", 4.0, mass=61.26, inertia=81.68), rocker),
        RRP(
            "C",
            "D",
            "rail",
            Link("5", 6.5, mass=99.54, inertia=358.479),
            Link("6", mass=85),
            branch=-1,
        ),
    ]
    ground = Ground({"M": (-2.2, -1.2), "O2": (0, 0), "O4": (3.7, -2)}, {"rail": Guide((0, 3))})
    return Mechanism(ground, groups, name="Geared conveyor", **options)


@dimensions
def valve_train(
    *,
    lift: float = 0.008,
    duration: float = 2.6,
    law: str = "modified sine",
    base_radius: float = 0.022,
    mass: float = 0.12,
    stiffness: float = 30e3,
    preload: float = 220.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a valve under a flat tappet, on a camshaft that the crank drives by a chain (SI).

    The valve is open for `duration` of the camshaft's turn (rad), which takes two of the crank's.
    `mass` is that of valve and tappet, and `preload` the force of the spring on the closed valve.

    >>> import assur, assur_library
    >>> result = assur_library.valve_train(lift=0.008).solve(assur.Motion.cycle(100, turns=2))
    >>> round(assur.extremes(result, "valve").stroke, 6)
    0.008
    """
    lobe = Lift(
        [(law, duration / 2, lift), (law, duration / 2, -lift), ("dwell", 2 * np.pi - duration)]
    )
    valve = Link("valve", mass=mass, points={"retainer": (0.012, 0)})
    groups = [
        Crank("O", "A", Link("crank", 0.018, inertia=0.02)),
        Belt(
            "O", "chain", "Q", "crank", Link("camshaft", inertia=4e-4), (0.022, 0.044), pretension=0
        ),
        Cam("Q", "nose", "stem", "camshaft", valve, lobe, base_radius),
    ]
    ground = Ground(
        {"O": (-0.16, -0.06), "Q": (0, 0), "seat": (0, -base_radius - 0.072)},
        {"stem": Guide((0, 0), deg(-90))},
    )
    spring = Spring("seat", "retainer", stiffness, 0.06, preload=-preload, name="valve spring")
    options["loads"] = [spring, *options.get("loads", ())]
    return Mechanism(ground, groups, name="Valve train", **options)
