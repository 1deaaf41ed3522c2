"""Link angles without jumps of a whole turn."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from assur._assembly.assembly import Layout
from assur._chain.plan import Plan
from assur._model.links import GROUND
from assur._model.values import Array
from assur._plane import TURN, Scalar, Vector


def link_angle(layout: Layout, scan: Layout | None, link: str) -> Scalar:
    """Return a link's continuous angle on a layout; `scan` is the survey's, if there is one."""

    def unwrapped(name: str) -> Scalar:
        direction = layout.scene.links[name].direction
        if scan is None:
            return unwrap(direction, layout.s.shape)
        return _unwrap_along(scan, name, layout.s, direction)

    return summed_angle(layout.scene.plan, link, layout.positions.__getitem__, unwrapped)


def summed_angle(
    plan: Plan, link: str, position: Callable[[str], Scalar], unwrapped: Callable[[str], Scalar]
) -> Scalar:
    """Return a link's angle. A crank's is its carrier's plus its coordinate, turns and all."""
    total = 0.0
    while link != GROUND:
        driver = plan.step_of[link].driver
        if driver is None or not plan.turns(driver) or plan.drivers[driver].link != link:
            return total + unwrapped(link)
        total, link = total + position(driver), plan.drivers[driver].owner
    return total


def unwrap(direction: Vector, shape: tuple[int, ...]) -> Array:
    """Return the angles of a series of directions, passing over NaN."""
    angle = np.array(np.broadcast_to(np.angle(direction), shape))
    known = np.isfinite(angle)
    angle[known] = np.unwrap(angle[known])
    return angle


def _unwrap_along(scan: Layout, link: str, s: Array, direction: Vector) -> Array:
    """Return a link's angles at the places `s`, with the turns counted on the survey's scan.

    So the step size does not matter. The first one is within half a turn of zero.
    """
    dense = unwrap(scan.scene.links[link].direction, scan.s.shape)
    known = np.isfinite(dense)
    if not known.any():
        return unwrap(direction, s.shape)
    angle = np.broadcast_to(np.angle(direction), s.shape)
    turns = np.rint((np.interp(s, scan.s[known], dense[known]) - angle) / TURN)
    return np.asarray(angle + TURN * (turns - first_known(turns)))


def first_known(series: Array) -> float:
    return float(series[np.isfinite(series).argmax()])
