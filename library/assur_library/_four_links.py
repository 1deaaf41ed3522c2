"""A crank and one dyad."""

from __future__ import annotations

from typing import Unpack

from assur import PRP, RPP, RPR, RRP, RRR, Crank, Ground, Guide, Link, Mechanism, deg
from assur_library._parts import Options, bar, dimensions


@dimensions
def four_bar(
    *,
    frame: float = 0.4,
    crank: float = 0.1,
    coupler: float = 0.35,
    rocker: float = 0.3,
    branch: int = 1,
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return the four-bar O2-A-B-O4, with its pivots on the x axis (m, kg/m).

    >>> import assur, assur_library
    >>> four_bar = assur_library.four_bar(frame=0.4, crank=0.1, coupler=0.5, rocker=0.4)
    >>> round(four_bar.solve(assur.Motion.at(0)).points["B", "y"].item(), 6)  # a 3-4-5 triangle
    0.4
    """
    links = bar("coupler", coupler, mass_per_length), bar("rocker", rocker, mass_per_length)
    groups = [
        Crank("O2", "A", bar("crank", crank, mass_per_length)),
        RRR("A", "B", "O4", *links, branch=branch),
    ]
    return Mechanism(Ground({"O2": (0, 0), "O4": (frame, 0)}), groups, name="Four-bar", **options)


@dimensions
def slider_crank(
    *,
    crank: float = 0.1,
    rod: float = 0.35,
    offset: float = 0.0,
    branch: int = 1,
    slider_mass: float = 1.0,
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a slider-crank whose "rail" runs along +x, `offset` above the pivot (m, kg, kg/m).

    >>> import assur, assur_library
    >>> result = assur_library.slider_crank(crank=0.06).solve(assur.Motion.cycle(1))
    >>> round(assur.extremes(result, "slider").stroke, 6)  # twice the crank
    0.12
    """
    ground = Ground({"O": (0, 0)}, {"rail": Guide((0, offset))})
    links = bar("rod", rod, mass_per_length), Link("slider", mass=slider_mass)
    groups = [
        Crank("O", "A", bar("crank", crank, mass_per_length)),
        RRP("A", "B", "rail", *links, branch=branch),
    ]
    return Mechanism(ground, groups, name="Slider-crank", **options)


@dimensions
def inverted_slider_crank(
    *,
    frame: float = 0.3,
    crank: float = 0.1,
    lever: float = 0.5,
    offset: float = 0.0,
    block_mass: float = 0.5,
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a crank whose block runs in a lever's "slot", `offset` from O4 (m, kg, kg/m).

    >>> import assur, assur_library
    >>> mechanism = assur_library.inverted_slider_crank(frame=0.2, crank=0.1)
    >>> result = mechanism.solve(assur.Motion.cycle(1))
    >>> round(assur.extremes(result, "lever").stroke_deg, 6)  # 2·arcsin(crank / frame)
    60.0
    """
    links = Link("block", mass=block_mass), bar("lever", lever, mass_per_length)
    groups = [
        Crank("O2", "A", bar("crank", crank, mass_per_length)),
        RPR("A", "slot", "O4", *links, offset=offset),
    ]
    ground = Ground({"O2": (0, 0), "O4": (frame, 0)})
    return Mechanism(ground, groups, name="Inverted slider-crank", **options)


@dimensions
def scotch_yoke(
    *,
    crank: float = 0.1,
    slot_angle: float = deg(90),
    block_mass: float = 0.5,
    yoke_mass: float = 2.0,
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a Scotch yoke, whose travel along "rail" is harmonic (m, rad, kg, kg/m).

    >>> import assur, assur_library
    >>> result = assur_library.scotch_yoke(crank=0.1).solve(assur.Motion.cycle(1))
    >>> result.slides["rail", "yoke", "travel"].loc[[0, 60, 180]].round(6).to_list()
    [0.1, 0.05, -0.1]
    """
    links = Link("block", mass=block_mass), Link("yoke", mass=yoke_mass)
    groups = [
        Crank("O", "A", bar("crank", crank, mass_per_length)),
        RPP("A", "slot", "rail", *links, angle=slot_angle),
    ]
    return Mechanism(
        Ground({"O": (0, 0)}, {"rail": Guide()}), groups, name="Scotch yoke", **options
    )


@dimensions
def tangent_mechanism(
    *,
    distance: float = 0.2,
    arm: float = 0.45,
    block_mass: float = 0.5,
    slider_mass: float = 1.0,
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a slotted crank that moves a slider by distance·tan(angle) (m, kg, kg/m).

    It cannot pass ±90°, so drive it with `Motion.between`.

    >>> import assur, assur_library
    >>> move = assur.Motion.between(0, assur.deg(45), duration=1)
    >>> result = assur_library.tangent_mechanism(distance=0.2).solve(move)
    >>> print(result.slides["rail", "slider", "travel"].max().round(6))
    0.2
    """
    ground = Ground({"O": (0, 0)}, {"rail": Guide((distance, 0), deg(90))})
    groups = [
        Crank("O", "A", bar("crank", arm, mass_per_length, guides={"slot": Guide()})),
        PRP("slot", "B", "rail", Link("block", mass=block_mass), Link("slider", mass=slider_mass)),
    ]
    return Mechanism(ground, groups, name="Tangent mechanism", **options)
