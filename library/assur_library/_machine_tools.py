"""Quick-returns and presses: six-bars that drive a ram."""

from __future__ import annotations

from typing import Unpack

from assur import RPR, RRP, RRR, Crank, Ground, Guide, Link, Mechanism, deg
from assur_library._parts import Options, bar, dimensions


def _slotted(
    name: str,
    ground: Ground,
    crank: Link,
    lever: Link,
    rod: Link,
    masses: tuple[float, float],
    options: Options,
) -> Mechanism:
    groups = [
        Crank("O2", "A", crank),
        RPR("A", "slot", "O4", Link("block", mass=masses[0]), lever),
        RRP("B", "C", "rail", rod, Link("ram", mass=masses[1])),
    ]
    return Mechanism(ground, groups, name=name, **options)


@dimensions
def shaper(
    *,
    frame: float = 0.35,
    crank: float = 0.12,
    lever: float = 0.65,
    rod: float = 0.22,
    height: float = 0.7,
    block_mass: float = 1.0,
    ram_mass: float = 40.0,
    mass_per_length: float = 15.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a crank-shaper, whose slotted lever rocks (m, kg, kg/m).

    The crank's pivot is `frame` above the lever's, and the ram's "rail" is `height` above it.

    >>> import assur, assur_library
    >>> shaper = assur_library.shaper(frame=0.3, crank=0.12, lever=0.65)
    >>> result = shaper.solve(assur.Motion.cycle(1))
    >>> round(assur.extremes(result, "ram").stroke, 6)  # 2·lever·crank / frame
    0.52
    """
    ground = Ground({"O4": (0, 0), "O2": (0, frame)}, {"rail": Guide((0, height))})
    slotted = bar("lever", lever, mass_per_length, points={"B": (lever, 0)})
    links = bar("crank", crank, mass_per_length), slotted, bar("rod", rod, mass_per_length)
    return _slotted("Shaper", ground, *links, (block_mass, ram_mass), options)


@dimensions
def whitworth(
    *,
    frame: float = 0.08,
    crank: float = 0.2,
    arm: float = 0.14,
    rod: float = 0.5,
    block_mass: float = 1.0,
    ram_mass: float = 20.0,
    mass_per_length: float = 10.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a Whitworth quick-return, whose slotted lever turns fully (m, kg, kg/m).

    The crank's pivot is `frame` above the lever's. The rod hangs on the lever's tail, `arm` long.

    >>> import assur, assur_library
    >>> result = assur_library.whitworth(frame=0.1, crank=0.2).solve(assur.Motion.cycle(1))
    >>> round(assur.extremes(result, "ram").time_ratio, 6)  # 240° over 120°
    2.0
    """
    ground = Ground({"O4": (0, 0), "O2": (0, frame)}, {"rail": Guide()})
    tail = mass_per_length * arm
    slotted = bar("lever", frame + crank, mass_per_length, points={"B": (-arm, 0)})
    slotted = slotted.with_mass(tail, (-arm / 2, 0), tail * arm**2 / 12)
    links = bar("crank", crank, mass_per_length), slotted, bar("rod", rod, mass_per_length)
    return _slotted("Whitworth quick-return", ground, *links, (block_mass, ram_mass), options)


@dimensions
def toggle_press(
    *,
    crank: float = 0.08,
    coupler: float = 0.42,
    upper: float = 0.3,
    lower: float = 0.3,
    distance: float = 0.5,
    ram_mass: float = 30.0,
    mass_per_length: float = 15.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a knuckle press, whose ram travels down its "rail" from the pivot O4 (m, kg, kg/m).

    The crank's pivot is level with the straight toggle's knee B, `distance` to its left. The
    toggle just straightens if crank + coupler = distance.

    >>> import assur, assur_library
    >>> result = assur_library.toggle_press(upper=0.3, lower=0.3).solve(assur.Motion.cycle(1))
    >>> round(assur.extremes(result, "ram").high, 6)  # the toggle is straight
    0.6
    """
    ground = Ground({"O4": (0, 0), "O2": (-distance, -upper)}, {"rail": Guide(angle=deg(-90))})
    knee = bar("coupler", coupler, mass_per_length), bar("upper", upper, mass_per_length)
    groups = [
        Crank("O2", "A", bar("crank", crank, mass_per_length)),
        RRR("A", "B", "O4", *knee, branch=-1),
        RRP("B", "C", "rail", bar("lower", lower, mass_per_length), Link("ram", mass=ram_mass)),
    ]
    return Mechanism(ground, groups, name="Toggle press", **options)
