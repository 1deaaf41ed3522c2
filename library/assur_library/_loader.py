"""A tractor's front loader."""

from __future__ import annotations

from typing import Unpack

from assur import Cylinder, Force, Ground, Link, Mechanism
from assur_library._parts import Options, dimensions, ram


@dimensions
def front_loader(
    *,
    height: float = 1.6,
    lift_base: tuple[float, float] = (0.2, 0.9),
    lift_arm: float = 1.2,
    boom: float = 2.6,
    tilt_base: tuple[float, float] = (1.3, 0.45),
    tilt_arm: float = 0.4,
    boom_mass: float = 220.0,
    bucket_mass: float = 180.0,
    payload: float = 10_000.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a boom and bucket under gravity, driven by the cylinders "lift" and "tilt" (m, kg).

    The boom's pivot is at `height`, and `tilt_base` is on the boom. `payload` is a weight in the
    bucket (N). The defaults work with "lift" from 0.8 to 1.7 m and "tilt" from 1.1 to 1.7 m.

    >>> import assur, assur_library
    >>> held = {"lift": assur.Motion.at(1.2), "tilt": assur.Motion.at(1.4)}
    >>> light, heavy = (assur_library.front_loader(payload=x).solve(held).totals for x in (0, 5000))
    >>> round(light.frame_fy.item() - heavy.frame_fy.item(), 6)  # the tractor bears the payload
    5000.0
    """
    arm = Link(
        "boom",
        lift_arm,
        mass=boom_mass,
        inertia=boom_mass * boom**2 / 12,
        center=(boom / 2, 0),
        points={"S": tilt_base, "T": (boom, -0.1)},
    )
    bucket = Link(
        "bucket",
        tilt_arm,
        mass=bucket_mass,
        inertia=bucket_mass * 0.35**2,
        center=(0.1, -0.4),
        points={"load": (0.15, -0.5)},
    )
    groups = [
        Cylinder("A", "B", "O", *ram("lift", 0.7, 25, 12), arm, name="lift", branch=-1),
        Cylinder("S", "U", "T", *ram("tilt", 0.7, 18, 9), bucket, name="tilt"),
    ]
    options["loads"] = [Force("bucket", "load", (0, -payload)), *options.get("loads", ())]
    options.setdefault("gravity", (0, -9.81))
    ground = Ground({"O": (0, height), "A": lift_base})
    return Mechanism(ground, groups, name="Front loader", **options)
