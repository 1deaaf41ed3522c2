"""Theo Jansen's walking leg."""

from __future__ import annotations

from typing import Unpack

import numpy as np

from assur import RRR, Crank, Ground, Mechanism
from assur_library._parts import Options, bar, dimensions, triangle


def _apex(base: float, from_start: float, from_end: float) -> tuple[float, float]:
    along = (base**2 + from_start**2 - from_end**2) / (2 * base)
    with np.errstate(invalid="ignore"):  # sides that make no triangle are refused by Link
        return along, np.sqrt(from_start**2 - along**2)


@dimensions
def jansen_leg(
    *,
    a: float = 38.0,
    b: float = 41.5,
    c: float = 39.3,
    d: float = 40.1,
    e: float = 55.8,
    f: float = 39.4,
    g: float = 36.7,
    h: float = 65.7,
    i: float = 49.0,
    j: float = 50.0,
    k: float = 61.9,
    l: float = 7.8,  # noqa: E741
    m: float = 15.0,
    scale: float = 0.01,
    mass_per_length: float = 0.2,
    **options: Unpack[Options],
) -> Mechanism:
    """Return one leg of a Strandbeest, whose point "foot" walks a flat path.

    The letters and their defaults are Jansen's own, in units of `scale` metres.

    >>> import assur, assur_library
    >>> foot = assur_library.jansen_leg().solve(assur.Motion.cycle(1)).points["foot"]
    >>> print(f"stride {foot.x.max() - foot.x.min():.2f}, lift {foot.y.max() - foot.y.min():.2f}")
    stride 0.68, lift 0.22
    """
    a, b, c, d, e, f, g, h, i, j, k, l, m = (  # noqa: E741
        scale * length for length in (a, b, c, d, e, f, g, h, i, j, k, l, m)
    )
    hip = triangle("hip", b, "D", _apex(b, d, e), mass_per_length)
    shin = triangle("shin", g, "foot", _apex(g, i, h), mass_per_length)
    groups = [
        Crank("O", "A", bar("crank", m, mass_per_length)),
        RRR("A", "B", "P", bar("j", j, mass_per_length), hip, branch=-1),
        RRR("A", "C", "P", bar("k", k, mass_per_length), bar("c", c, mass_per_length)),
        RRR("D", "E", "C", bar("f", f, mass_per_length), shin, branch=-1),
    ]
    return Mechanism(Ground({"O": (0, 0), "P": (-a, -l)}), groups, name="Jansen leg", **options)
