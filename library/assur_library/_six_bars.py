"""Six-bars of pins alone."""

from __future__ import annotations

from typing import Unpack

from attrs import evolve

from assur import RRR, Crank, Ground, Link, Mechanism, Triad
from assur_library._parts import Options, bar, dimensions, triangle

XY = tuple[float, float]


def _two_loops(
    name: str, frame: float, pivot: XY, links: list[Link], options: Options
) -> Mechanism:
    groups = [
        Crank("O2", "A", links[0]),
        RRR("A", "B", "O4", links[1], links[2]),
        RRR("C", "D", "O6", links[3], links[4]),
    ]
    ground = Ground({"O2": (0, 0), "O4": (frame, 0), "O6": pivot})
    return Mechanism(ground, groups, name=name, **options)


@dimensions
def watt_six_bar(
    *,
    frame: float = 0.4,
    crank: float = 0.1,
    coupler: float = 0.35,
    rocker: float = 0.3,
    point: XY = (0.2, -0.14),
    link: float = 0.36,
    output: float = 0.22,
    pivot: XY = (0.8, 0.0),
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return Watt's six-bar: two four-bars in series (m, kg/m).

    The second, C-D-O6, hangs from `point` on the first one's rocker. `pivot` is O6.

    >>> import assur, assur_library
    >>> print(*assur_library.watt_six_bar().groups)
    Crank(O2, A) RRR(A, B, O4) RRR(C, D, O6)
    """
    links = [
        bar("crank", crank, mass_per_length),
        bar("coupler", coupler, mass_per_length),
        triangle("rocker", rocker, "C", point, mass_per_length),
        bar("link", link, mass_per_length),
        bar("output", output, mass_per_length),
    ]
    return _two_loops("Watt six-bar", frame, pivot, links, options)


@dimensions
def stephenson_six_bar(
    *,
    frame: float = 0.4,
    crank: float = 0.1,
    coupler: float = 0.35,
    rocker: float = 0.3,
    point: XY = (0.22, 0.16),
    link: float = 0.42,
    output: float = 0.3,
    pivot: XY = (0.65, 0.22),
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return Stephenson's six-bar: a dyad C-D-O6 on `point` of a four-bar's coupler (m, kg/m).

    >>> import assur, assur_library
    >>> structure = assur_library.stephenson_six_bar().structure()
    >>> structure.loops, structure.assur_class
    (2, 2)
    """
    links = [
        bar("crank", crank, mass_per_length),
        triangle("coupler", coupler, "C", point, mass_per_length),
        bar("rocker", rocker, mass_per_length),
        bar("link", link, mass_per_length),
        bar("output", output, mass_per_length),
    ]
    return _two_loops("Stephenson six-bar", frame, pivot, links, options)


@dimensions
def triad_six_bar(
    *,
    crank: float = 0.08,
    link: float = 0.4,
    lower: float = 0.47,
    upper: float = 0.4,
    plate: float = 0.29,
    point: XY = (0.13, 0.16),
    lower_pivot: XY = (0.49, -0.25),
    upper_pivot: XY = (0.55, 0.66),
    near: tuple[XY, XY, XY] = ((0.47, 0.07), (0.75, 0.14), (0.56, 0.26)),
    mass_per_length: float = 2.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return Stephenson's six-bar driven from its other side, which makes a triad (m, kg/m).

    The plate has B at its origin, C at `plate` along x, and D at `point`. `near` is roughly where
    those three are with the crank at 0°.

    >>> import assur, assur_library
    >>> assur_library.triad_six_bar().structure().assur_class
    3
    """
    body = triangle("plate", plate, "D", point, mass_per_length)
    body = evolve(body, points={"B": (0, 0), "C": (plate, 0), "D": point})
    lengths = {"link": link, "lower": lower, "upper": upper}
    legs = [bar(name, length, mass_per_length) for name, length in lengths.items()]
    groups = [
        Crank("O2", "A", bar("crank", crank, mass_per_length)),
        Triad(("A", "O4", "O6"), ("B", "C", "D"), legs, body, near=near, drawn_at=0),
    ]
    ground = Ground({"O2": (0, 0), "O4": lower_pivot, "O6": upper_pivot})
    return Mechanism(ground, groups, name="Triad six-bar", **options)
