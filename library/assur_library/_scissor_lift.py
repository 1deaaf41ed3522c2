"""A scissor lift of any number of stages."""

from __future__ import annotations

from numbers import Integral
from typing import Any, Unpack

import numpy as np

from assur import RPR, RRP, RRR, Cylinder, Force, Ground, Guide, Link, Mechanism, ModelError
from assur.protocol import Group
from assur_library._parts import Options, bar, dimensions, ram


@dimensions
def scissor_lift(
    *,
    stages: int = 2,
    arm: float = 2.0,
    base: tuple[float, float] = (0.5, -0.3),
    eye: float = 1.4,
    mass_per_length: float = 10.0,
    deck_mass: float = 120.0,
    payload: float = 5000.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a lift under gravity, whose link "deck" the cylinder "lift" raises (m, kg).

    Arms of length `arm` cross at their middles. The lowest is pivoted at the origin, and the
    cylinder runs from `base` to `eye` along it. `payload` is a weight on the deck (N). The deck is
    at stages·arm·sin θ, with θ the angle of "a1". The defaults work with "lift" from 1.0 to 1.5 m;
    it has no end stops, so its reach goes on past flat and past upright.

    >>> import assur, assur_library
    >>> lift = assur_library.scissor_lift(stages=2, arm=2)
    >>> result = lift.solve(assur.Motion.at(lift.drawn_at["lift"]))  # it is drawn at 30°
    >>> round(result.points["load", "y"].item(), 6)
    2.0
    """
    if not isinstance(stages, Integral) or stages < 1:
        raise ModelError(f"scissor_lift: stages must be a whole number from 1 up, not {stages!r}.")

    def beam(name: str, pin: float, **points: tuple[float, float]) -> Link:
        return bar(name, pin, mass_per_length, arm, points=points)

    # The arms "a" rise from the left to the right, and the arms "b" from the right to the left.
    first = beam("a1", eye, M1=(arm / 2, 0), R1=(arm, 0))
    mass = mass_per_length * arm
    second = Link(
        "b1",
        arm / 2,
        mass=mass,
        inertia=mass * arm**2 / 12,
        center=(0, 0),
        points={"L1": (-arm / 2, 0)},
    )
    # Drawn at 30°, so that one length of the cylinder has one answer, below flat too.
    drawn: dict[str, Any] = {"drawn_at": np.hypot(eye * 0.75**0.5 - base[0], eye / 2 - base[1])}
    groups: list[Group] = [
        Cylinder("A", "B", "L0", *ram("lift", 0.8, 25, 12), first, name="lift", branch=-1, **drawn),
        RRP("M1", "R0", "floor", second, Link("foot"), **drawn),
    ]
    for i in range(2, int(stages) + 1):
        rising = beam(f"a{i}", arm / 2, **{f"R{i}": (arm, 0.0)})
        falling = beam(f"b{i}", arm / 2, **{f"L{i}": (arm, 0.0)})
        groups.append(RRR(f"L{i - 1}", f"M{i}", f"R{i - 1}", rising, falling, **drawn))
    deck = Link("deck", arm, mass=deck_mass, points={"load": (arm / 2, 0)})
    groups.append(RPR(f"R{int(stages)}", "track", f"L{int(stages)}", Link("roller"), deck, **drawn))
    options["loads"] = [
        Force("deck", "load", (0, -payload), name="payload"),
        *options.get("loads", ()),
    ]
    options.setdefault("gravity", (0, -9.81))
    ground = Ground({"L0": (0, 0), "A": base}, {"floor": Guide()})
    return Mechanism(ground, groups, name="Scissor lift", **options)
