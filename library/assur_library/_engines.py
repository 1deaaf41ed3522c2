"""Piston engines, with all cylinders projected onto one plane."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Unpack

from assur import RRP, Crank, Ground, Guide, Link, Mechanism, ModelError, deg, polar
from assur_library._parts import Options, bar, dimensions


@dimensions
def inline_engine(
    *,
    cylinders: int = 4,
    crank: float = 0.045,
    rod: float = 0.15,
    throws: Sequence[float] | None = None,
    piston_mass: float = 0.45,
    rod_mass: float = 0.55,
    crank_inertia: float = 0.02,
    **options: Unpack[Options],
) -> Mechanism:
    """Return an in-line engine with upright bores "bore1", … and pistons "piston1", … (m, kg).

    `throws` are the crank pins' angles on the shaft (rad). By default they fire evenly over 720°,
    except that a twin's are opposite. The shaft is balanced, with `crank_inertia` (kg·m²).

    >>> import assur, assur_library
    >>> for cylinders in (4, 6):  # a four shakes at twice its speed, and a six hardly at all
    ...     result = assur_library.inline_engine(cylinders=cylinders).solve(assur.Motion.cycle(100))
    ...     print(cylinders, f"{result.totals.shaking_fy.abs().max():.0f} N")
    4 410 N
    6 0 N
    """
    _check(cylinders)
    spread = deg(720 if cylinders > 2 else 360)
    throws = [spread * n / cylinders for n in range(cylinders)] if throws is None else throws
    return _engine(
        "In-line engine",
        cylinders,
        [deg(90)],
        throws,
        (crank, rod),
        (piston_mass, rod_mass, crank_inertia),
        options,
    )


@dimensions
def v_engine(
    *,
    cylinders: int = 2,
    bank_angle: float = deg(90),
    crank: float = 0.045,
    rod: float = 0.15,
    throws: Sequence[float] | None = None,
    piston_mass: float = 0.45,
    rod_mass: float = 0.55,
    crank_inertia: float = 0.02,
    **options: Unpack[Options],
) -> Mechanism:
    """Return a V engine, named as `inline_engine` is, with two rods on each crank pin (m, kg, rad).

    Odd cylinders are in the right bank. By default the `throws` are spread evenly over a turn.

    >>> import assur, assur_library
    >>> result = assur_library.v_engine(bank_angle=assur.deg(90)).solve(assur.Motion.cycle(1))
    >>> [round(result.slides[f"bore{n}", f"piston{n}", "travel"].idxmax()) for n in (1, 2)]
    [45, 135]
    """
    _check(cylinders)
    pins = (cylinders + 1) // 2
    throws = [deg(360) * n / pins for n in range(pins)] if throws is None else throws
    banks = [deg(90) - bank_angle / 2, deg(90) + bank_angle / 2]
    return _engine(
        "V engine",
        cylinders,
        banks,
        throws,
        (crank, rod),
        (piston_mass, rod_mass, crank_inertia),
        options,
    )


def _check(cylinders: object) -> None:
    if not isinstance(cylinders, Integral) or not 1 <= int(cylinders) < 2000:
        raise ModelError(f"cylinders must be a whole number from 1 to 1999, not {cylinders!r}.")


def _engine(
    name: str,
    cylinders: int,
    banks: Sequence[float],
    throws: Sequence[float],
    lengths: tuple[float, float],
    masses: tuple[float, float, float],
    options: Options,
) -> Mechanism:
    (crank, rod), (piston_mass, rod_mass, crank_inertia) = lengths, masses
    needed = -(-cylinders // len(banks))
    if len(throws) != needed:
        raise ModelError(f"{name}: {cylinders} cylinders need {needed} throws, not {len(throws)}.")
    # The crank's angle is that of its first pin.
    pins = {f"A{n}": polar(crank, throw - throws[0]) for n, throw in enumerate(throws[1:], 2)}
    shaft = Link("crank", crank, inertia=crank_inertia, center=(0, 0), points=pins)
    bores, dyads = {}, []
    for n in range(1, cylinders + 1):
        pin, bank = divmod(n - 1, len(banks))
        bores[f"bore{n}"] = Guide(angle=banks[bank])
        links = (
            bar(f"rod{n}", rod, rod_mass / (rod + (rod == 0))),
            Link(f"piston{n}", mass=piston_mass),
        )
        dyads.append(RRP(f"A{pin + 1}", f"B{n}", f"bore{n}", *links))
    ground = Ground({"O": (0, 0)}, bores)
    return Mechanism(ground, [Crank("O", "A1", shaft), *dyads], name=name, **options)
