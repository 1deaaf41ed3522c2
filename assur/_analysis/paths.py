"""A point's motion along and across its path."""

from __future__ import annotations

import numpy as np
import pandas as pd

from assur._chain.kinematics import Scene
from assur._mechanism.door import solution_of
from assur._plane import Mask, Movement, Scalar, cross, dot
from assur._result.frames import index_of, series_of
from assur._result.result import Result


def point_path(result: Result, point: str) -> pd.DataFrame:
    """Return a point's speed (m/s), tangential and normal acceleration (m/s²), and curvature (1/m).

    `tangential` is positive while the point speeds up; `normal` and `curvature` are magnitudes. At
    rest all acceleration is tangential. Where one driver moves, the curvature is free of its speed,
    and is NaN only where the path itself stops or turns back.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar(crank=0.1).solve(assur.Motion.cycle(20))
    >>> path = assur.point_path(result, "A")
    >>> path.loc[30, ["speed", "normal", "curvature"]].round(6).to_list()  # ω·r, ω²·r, 1/r
    [2.0, 40.0, 10.0]
    """
    solution = solution_of(result, "point_path")
    site = solution.plan.point(point, "point_path")
    scene = solution.kinematics.scene
    shape = solution.geared({solution.driver: 1.0}) if solution.driver else scene
    moving, traced = scene.site(site), shape.site(site)
    speed, rests = np.abs(moving.velocity), _rests(scene, moving, 1e-12)
    with np.errstate(all="ignore"):
        tangential = dot(moving.velocity, moving.acceleration) / speed
        normal = np.abs(cross(moving.velocity, moving.acceleration)) / speed
        curvature = (
            np.abs(cross(traced.velocity, traced.acceleration)) / np.abs(traced.velocity) ** 3
        )
    columns = {
        "speed": speed,
        "tangential": np.where(rests, np.abs(moving.acceleration), tangential),
        "normal": np.where(rests, 0.0, normal),
        # Its rounding grows as 1/speed², so it is given up sooner.
        "curvature": np.where(_rests(shape, traced, 1e-6), np.nan, curvature),
    }
    index = index_of(solution)
    return pd.DataFrame({name: series_of(index, x, name) for name, x in columns.items()})


def _rests(scene: Scene[Movement], point: Movement, share: float) -> Mask:
    return np.abs(point.velocity) <= share * pace(scene)


def pace(scene: Scene[Movement]) -> Scalar:
    """Return the largest speed in the mechanism, against which another counts as zero."""
    fastest = 0.0
    for link in scene.links.values():
        fastest = np.fmax(fastest, np.abs(link.velocity) + np.abs(link.omega) * scene.plan.size)
    return fastest
