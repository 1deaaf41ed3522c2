"""How well the links pass force on."""

from __future__ import annotations

import numpy as np
import pandas as pd

from assur._analysis.requests import asked
from assur._chain.transmission import section
from assur._mechanism.door import solution_of
from assur._model.values import OutputName
from assur._result.frames import index_of, make_frame, series_of
from assur._result.result import Result


def transmission(result: Result) -> pd.DataFrame:
    """Return the `transmission_angle` and `pressure_angle` of each group that has a loop (rad).

    The first is the angle at the inner pin of an RRR or a Cylinder, between the rod and the guide's
    normal of an RRP, between the slot's normal and the line of pins of an RPR, and between the
    guides of a PRP or RPP. It is best at 90° and locks at 0° or 180°. The second is its distance
    from 90°. A higher group has the pressure angle of its worst bar, cylinder or slider: between
    that one's force and the way that its pin would move without it. With none of those, NaN.
    Groups with a higher pair are left out; a cam's pressure angle is in `result.contacts`.

    >>> import assur, assur_library, numpy as np
    >>> result = assur_library.slider_crank(crank=0.1, rod=0.2).solve(assur.Motion.cycle(1))
    >>> angles = np.degrees(assur.transmission(result)["RRP(A, B, rail)"])
    >>> print(angles.pressure_angle.max().round(6))  # arcsin(crank / rod)
    30.0
    """
    solution = solution_of(result, "transmission")
    at = solution.schedule.positions
    return make_frame(section(solution.poses, at), index_of(solution))


def mechanical_advantage(result: Result, output: OutputName) -> pd.Series[float]:
    """Return the output's force or moment per unit of the driver's, without friction or inertia.

    It is the magnitude of the driver's speed over the output's, and infinite at a dead centre.
    `output` is as for `extremes`. From a crank to a slider its unit is 1/m.

    >>> import assur, assur_library
    >>> result = assur_library.slider_crank(crank=0.1).solve(assur.Motion.at(assur.deg(90)))
    >>> round(assur.mechanical_advantage(result, "slider").item(), 6)  # 1 / crank
    10.0
    """
    _, wanted = asked(result, output, "mechanical_advantage")
    solution = solution_of(result, "mechanical_advantage")
    plan, driver = solution.plan, solution.driver
    with np.errstate(all="ignore"):
        rate = np.abs(wanted.state(solution.geared({driver: 1.0})).velocity)
        still = rate < 1e-13 * wanted.unit(plan) / plan.unit(driver)
        found = np.where(still, np.inf, 1 / rate)
    series, length = (
        series_of(index_of(solution), found, "mechanical_advantage"),
        plan.units.label("length"),
    )
    series.attrs["unit"] = {1: f"1/{length}", 0: "1", -1: length}[plan.turns(driver) - wanted.turns]
    return series
