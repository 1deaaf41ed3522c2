"""A backhoe excavator's working gear."""

from __future__ import annotations

import cmath
from typing import Any, Unpack

from assur import RRR, Cylinder, Ground, Link, Mechanism, deg
from assur_library._parts import Options, bar, dimensions, ram


@dimensions
def excavator(
    *,
    boom: float = 5.7,
    arm: float = 2.9,
    bucket: float = 1.45,
    height: float = 1.8,
    boom_mass: float = 1700.0,
    arm_mass: float = 900.0,
    bucket_mass: float = 750.0,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a 20 t excavator's boom, arm and bucket under gravity, each with a cylinder (m, kg).

    The boom's foot "O" is at `height`, and the bucket's teeth are the point "TIP". The lengths are
    from pin to pin, and to the teeth. Whatever they are, it works with "boom" from 2.0 to 3.0 m,
    "arm" from 2.2 to 3.3 m and "bucket" from 1.6 to 2.4 m. A push raises the boom, and draws in the
    arm and the bucket.

    >>> import assur, assur_library
    >>> lengths = {"boom": 2.5, "arm": 2.75, "bucket": 2.0}
    >>> held = {name: assur.Motion.at(length) for name, length in lengths.items()}
    >>> teeth = assur_library.excavator().solve(held).points["TIP"]
    >>> print(f"reach {teeth.x.item():.2f} m, depth {-teeth.y.item():.2f} m")
    reach 7.27 m, depth 1.37 m
    """
    # Each link's x axis runs from its pivot to the pin that swings it, and its body lies askew.
    f, q, tip = boom * _way(-26.5), arm * _way(-154.7), bucket * _way(-102)
    boom_link = _beam("boom", 2.5, boom_mass, f, D=f + (-2.0 + 2.15j), F=f)
    arm_link = _beam("arm", 0.85, arm_mass, q, G=q + (2.37 + 0.64j), N=q + (0.37 + 0.19j), Q=q)
    bucket_link = _beam("bucket", 0.45, bucket_mass, tip, TIP=tip)
    drawn: dict[str, Any] = {"drawn_at": {"boom": 2.5, "arm": 2.75, "bucket": 2.0}}
    groups = [
        Cylinder(
            "A", "B", "O", *ram("boom", 1.8, 220, 130), boom_link, name="boom", branch=-1, **drawn
        ),
        Cylinder("D", "E", "F", *ram("arm", 2.0, 160, 100), arm_link, name="arm", **drawn),
        Cylinder(
            "G",
            "M",
            "N",
            *ram("bucket", 1.4, 90, 50),
            bar("idler", 0.62, 80),
            name="bucket",
            **drawn,
        ),
        RRR("M", "K", "Q", bar("tipping link", 0.6, 120), bucket_link, **drawn),
    ]
    options.setdefault("gravity", (0, -9.81))
    ground = Ground({"O": (0, height), "A": (0.5, height - 0.55)})
    return Mechanism(ground, groups, name="Excavator", **options)


def _way(degrees: float) -> complex:
    return cmath.rect(1, deg(degrees))


def _beam(name: str, lever: float, mass: float, body: complex, **points: complex) -> Link:
    """Return a uniform beam from its pivot to `body`, which a pin at `lever` swings."""
    return Link(
        name,
        lever,
        mass=mass,
        inertia=mass * abs(body) ** 2 / 12,
        center=(body.real / 2, body.imag / 2),
        points={point: (at.real, at.imag) for point, at in points.items()},
    )
