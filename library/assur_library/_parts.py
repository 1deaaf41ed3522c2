"""Links that the library's mechanisms share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypedDict

import numpy as np

from assur import Force, Friction, Link, Mechanism, Spring, Torque

P = ParamSpec("P")


class Options(TypedDict, total=False):
    """What every function passes on to `Mechanism`."""

    loads: Sequence[Force | Torque | Spring | Friction]
    gravity: tuple[float, float]


def dimensions(function: Callable[P, Mechanism]) -> Callable[P, Mechanism]:
    """Make a misspelt keyword an error that lists the function's own."""
    known = [*list(inspect.signature(function).parameters)[:-1], *Options.__annotations__]

    @functools.wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> Mechanism:
        for name in keywords.keys() - known:
            raise TypeError(f'{function.__name__} has no "{name}"; it takes {", ".join(known)}.')
        return function(*arguments, **keywords)

    return checked


def bar(
    name: str, length: float, mass_per_length: float, span: float | None = None, **features: Any
) -> Link:
    """Return a slender uniform bar along its x axis, `span` long if it reaches past its pin."""
    span = length if span is None else span
    mass = mass_per_length * span
    return Link(
        name, length, mass=mass, inertia=mass * span**2 / 12, center=(span / 2, 0), **features
    )


def triangle(
    name: str, length: float, corner: str, at: tuple[float, float], mass_per_length: float
) -> Link:
    """Return a ternary link, as a frame of three slender bars."""
    link, (x, y) = bar(name, length, mass_per_length, points={corner: at}), at
    for foot in (0, length):
        side = np.hypot(x - foot, y)
        mass = mass_per_length * side
        link = link.with_mass(mass, ((x + foot) / 2, y / 2), mass * side**2 / 12)
    return link


def ram(name: str, length: float, barrel: float, rod: float) -> tuple[Link, Link]:
    """Return a cylinder's barrel and rod, of these masses and each `length` long."""
    return (
        Link(
            f"{name} barrel", mass=barrel, inertia=barrel * length**2 / 12, center=(length / 2, 0)
        ),
        Link(f"{name} rod", mass=rod, inertia=rod * length**2 / 12, center=(-length / 2, 0)),
    )
