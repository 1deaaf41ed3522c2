"""Instant centres of relative rotation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from assur._analysis.paths import pace
from assur._chain.kinematics import Scene
from assur._chain.sections import Key, Section
from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._mechanism.scheduling import MAX_LINK_POSITIONS
from assur._model import values
from assur._model.links import GROUND
from assur._plane import Movement, Scalar, Vector
from assur._result.frames import index_of, make_frame
from assur._result.result import Result

# A relative motion this far below the mechanism's own is rounding.
_STILL = 1e-8
_PARALLEL = 1e-10


def instant_centers(result: Result, links: Sequence[str] | None = None) -> pd.DataFrame:
    """Return the instant centre of every pair of links, or of `links`, the earlier link first.

    A finite centre has `x` and `y` (m). One at infinity has instead the `direction` of the line
    that leads to it (rad, from 0 to π). What does not apply is NaN, and all three are where two
    links share no joint and have no relative motion at all. Where one driver moves, the centres do
    not depend on its speed.

    >>> import assur, assur_library
    >>> result = assur_library.slider_crank(crank=0.1, rod=0.35).solve(assur.Motion.at(0))
    >>> centers = assur.instant_centers(result)
    >>> round(centers["ground", "rod", "x"].item(), 6)  # at dead centre, the slider's pin
    0.45
    """
    solution = solution_of(result, "instant_centers")
    plan = solution.plan
    if links is not None:
        example = "a list of link names (for one position, take .loc[...] of the frame)"
        values.instance(links, (list, tuple), "instant_centers: links", example)
    for name in links or ():
        if name != GROUND:
            plan.link(name, "instant_centers")
    names = [name for name in (GROUND, *plan.links) if links is None or name in links]
    if len(names) ** 2 * len(solution.schedule) > 2 * MAX_LINK_POSITIONS:
        raise ModelError(f"instant_centers: over {MAX_LINK_POSITIONS:,} centres; choose links=.")
    driver = solution.driver
    scene = solution.geared({driver: 1.0}) if driver else solution.kinematics.scene
    fastest = pace(scene)

    def read(first: str, second: str) -> dict[str, Scalar]:
        place, normal = _by_joint(scene, first, second) or _by_motion(scene, first, second, fastest)
        direction = np.angle(normal * np.exp(1e-12j)) % np.pi - 1e-12
        return {"x": place.real, "y": place.imag, "direction": direction.round(14)}

    pairs: list[Key] = list(combinations(names, 2))
    section = Section(
        "centers",
        ("first", "second"),
        pairs,
        ("x", "y", "direction"),
        lambda *x: read(*x).__getitem__,
    )
    return make_frame(section, index_of(solution))


_NOWHERE = complex(np.nan, np.nan)


def _by_joint(scene: Scene[Movement], first: str, second: str) -> tuple[Vector, Vector] | None:
    plan = scene.plan
    for name in plan.points_on[first].keys() & plan.points_on[second].keys():
        return scene.site(plan.sites[name]).position, _NOWHERE
    for pair in plan.step_of[second].pairs:
        if pair.slides and {pair.link, pair.owner} == {first, second}:
            return _NOWHERE, 1j * scene.site(pair.other).direction
    return None


def _by_motion(
    scene: Scene[Movement], first: str, second: str, fastest: Scalar
) -> tuple[Vector, Vector]:
    size, link = scene.plan.size, scene.links[second]
    under = scene.links[first].under(link.position)
    velocity, omega = link.velocity - under.velocity, link.omega - under.omega
    # Links at relative rest for an instant, as at a dead centre, turn about where they start to.
    rests = np.abs(velocity) + np.abs(omega) * size <= _STILL * fastest
    velocity = np.where(rests, link.acceleration - under.acceleration, velocity)
    omega = np.where(rests, link.alpha - under.alpha, omega)
    rigid = rests & (np.abs(velocity) + np.abs(omega) * size <= _STILL * fastest**2 / size)
    far = np.abs(omega) * size <= _PARALLEL * np.abs(velocity)
    place = np.where(far | rigid, _NOWHERE, link.position + 1j * velocity / omega)
    return place, np.where(far & ~rigid, 1j * velocity, _NOWHERE)
