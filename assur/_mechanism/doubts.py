"""One warning for a model whose numbers look as if they were in other units than it takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from assur._chain.loading import Loading
from assur._chain.plan import Plan
from assur._errors import warn
from assur._plane import Scalar
from assur._units import STANDARD_GRAVITY, System

# The size of each unit of length in which gravity gets written, in m.
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "in": 0.0254, "ft": 0.3048}
# Few linkages are this many metres across, and few this many millimetres or less.
_LARGE = 25.0

_allowed: ContextVar[list[None] | None] = ContextVar("allowed", default=None)


@contextmanager
def at_most(count: int) -> Iterator[None]:
    """Let only so many of the mechanisms made meanwhile warn: they are copies of one model."""
    token = _allowed.set([None] * count)
    try:
        yield
    finally:
        _allowed.reset(token)


def magnitudes(plan: Plan, loading: Loading) -> tuple[Scalar, Scalar, list[tuple[str, Any, Any]]]:
    """Return what `doubt_units` judges by."""
    bodies = [(name, link.mass, link.inertia) for name, link in plan.links.items()]
    return plan.span, abs(loading.gravity), bodies


def doubt_units(
    system: System, size: float, gravity: float, bodies: Sequence[tuple[str, float, float]]
) -> None:
    """Warn if the magnitudes do not fit the units. `bodies` has each link's name, mass, inertia."""
    written_in = next(
        (k for k, x in _LENGTHS.items() if abs(gravity * x / STANDARD_GRAVITY - 1) < 0.03), None
    )
    size = size or 1.0
    doubt = (_declared if system.name else _undeclared)(system, size, written_in, bodies)
    if doubt and (allowed := _allowed.get()) != []:
        (allowed or [None]).pop()
        warn(doubt)


def _undeclared(
    _: System, size: float, gravity: str | None, bodies: Sequence[tuple[str, float, float]]
) -> str | None:
    mass = max(mass for _, mass, _ in bodies)
    # In kg/m³ of a cube of its size, were that in mm. Tonnes make it a thousand times less.
    density = mass / (size / 1000) ** 3
    in_kilograms = density > (1.0 if gravity == "mm" else 0.05) and mass < 50 * size
    if size >= _LARGE and in_kilograms and gravity in (None, "m", "mm"):
        return (
            f"This mechanism is {size:.4g} across and its heaviest link has a mass of {mass:.4g}, "
            "which looks like millimetres and kilograms. With no units= it is taken in consistent "
            "units, so its inertia forces would come out 1,000 times too large. Write "
            + ('units="mm", gravity=(0, -9810)' if gravity else 'units="mm"')
            + ' in Mechanism(...) or decompose(...); or units="inch", or units="m" if it is metres.'
        )
    if gravity not in (None, "m") and size < (_LARGE if gravity == "mm" else 1.0):
        return (
            f"Gravity is in {gravity}/s², but a mechanism {size:.4g} across looks like metres. "
            'Write gravity=(0, -9.81), or say what the lengths are with units="mm" or "inch".'
        )
    return None


def _declared(
    system: System, size: float, gravity: str | None, bodies: Sequence[tuple[str, float, float]]
) -> str | None:
    length, said = system.label("length"), f'With units="{system.name}"'
    if gravity not in (None, length):
        right = f"{9.81 / system.length if length != 'in' else 386.09:g}"
        return f"{said} gravity is in {length}/s², not {gravity}/s²; write gravity=(0, -{right})."
    for name, mass, inertia in bodies if not system.is_si else ():
        if mass * system.mass > 1e6:
            return (
                f'{said}, link "{name}" has a mass of {mass:.4g} {system.label("mass")}. A density '
                f"is per {length}³ here: steel's is {7850 * system.length**3 / system.mass:.3g}."
            )
        if 0 < inertia < 2e-7 * mass * size**2 and system.name == "mm":
            return (
                f'{said}, link "{name}" has an inertia of {inertia:.4g} kg·mm², which looks like '
                "kg·m²; multiply it by 1e6."
            )
    return None
