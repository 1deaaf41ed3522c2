"""Four-bars whose rocker's angle is a function of the crank's, by Freudenstein's equation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from attrs import evolve

from assur._errors import ModelError
from assur._mechanism.door import solution_for
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN, cross, deg, unit
from assur._synthesis.candidate import Candidate, distinct, of_four_bar, verified
from assur._synthesis.demands import USUAL, Demands
from assur._synthesis.shapes import FourBars

_WHO = "synthesis.function"
_SHARES = np.linspace(0, 1, 201)
_STARTS = deg(np.arange(0.0, 360.0, 3.0))
# Where the starts are free, no link is under this share of the longest.
_SHORTEST = 0.05


def function(
    f: Callable[[float], float],
    interval: tuple[float, float],
    crank: tuple[float, float] | float,
    rocker: tuple[float, float] | float,
    *,
    frame: float = 1,
    points: int = 3,
    transmission: float | None = deg(30),
    longest: float | None = None,
    units: Literal["m", "mm", "inch"] | None = None,
) -> list[Candidate]:
    """Find four-bars whose rocker shows y = f(x) while the crank shows x, best first.

    Both scales are even. The pivots are at (0, 0) and (`frame`, 0), and angles are from +x. The
    rocker's point "P" is its pointer. It is at the pin B, or opposite it if the equation asks for
    that; the crank may likewise come out half a turn from its scale, as `angles` then shows.

    Args:
        interval: x at the start and at the end.
        crank, rocker: the angle at the start and at the end (rad). One number is the signed turn
            between those, and leaves the start to be chosen for the least structural error.
        points: how many precision points, by Chebyshev's spacing. Over three are fitted.
        transmission, longest, units: as for `path`, but only over the interval.

    >>> import assur, numpy as np
    >>> turns = np.radians([(90, 210), (195, 255)])
    >>> best = assur.synthesis.function(np.exp, (0, 1), *turns)[0]
    >>> print(np.degrees(best.structural_error.abs().max()).round(3))
    0.165
    """
    first, last = values.pair(interval, f"{_WHO}: interval")
    frame, points = (
        values.positive(frame, f"{_WHO}: frame"),
        values.count(points, f"{_WHO}: points", 100),
    )
    if not callable(f) or first == last or points < 3:
        raise ModelError(
            f"{_WHO} needs a function of x, two different x, and three points or more."
        )
    precise = (1 - np.cos((np.arange(points) + 0.5) * np.pi / points)) / 2
    shares = np.append(precise, _SHARES)
    x = first + shares * (last - first)
    y = np.array([_value(f, each) for each in x.tolist()])
    if not abs(y[-1] - y[points]) > 1e-9 * np.ptp(y):
        raise ModelError(
            f"{_WHO}: f is the same at both ends, which leaves the rocker no scale; "
            "take a part of the interval."
        )
    (cranks, turn), (rockers, swing) = _scale(crank, "crank"), _scale(rocker, "rocker")
    starts = np.reshape(np.meshgrid(cranks, rockers), (2, -1, 1))
    inputs = starts[0] + turn * shares
    outputs = starts[1] + swing * (y - y[points]) / (y[-1] - y[points])

    def checked(demands: Demands, bars: FourBars, angles: Array, wanted: Array) -> Candidate | None:
        aims = {"P": bars.other + bars.rocker * unit(wanted[:points])}
        over = angles.min(), angles.max()
        found = verified(*of_four_bar(bars, "rocker"), angles[:points], aims, demands, over)
        if not found:
            return None
        solution = solution_for(found.mechanism, Motion.at(angles[points:]))
        pointer = solution.poses.site(solution.plan.sites["P"]).position - bars.other
        error = np.angle(pointer * unit(-wanted[points:]))
        index = pd.Index(x[points:], name="x")
        return evolve(found, structural_error=pd.Series(error, index, name="structural_error"))

    @np.errstate(all="ignore")
    def search(
        demands: Demands, inputs: Array = inputs, outputs: Array = outputs
    ) -> list[Candidate]:
        signed = _freudenstein(inputs[:, :points], outputs[:, :points], frame)
        angles = inputs + np.pi * (signed.crank < 0)
        bars = evolve(signed, crank=abs(signed.crank), rocker=abs(signed.rocker))
        margin = bars.least_margin(*np.sort(angles[:, [points, -1]]).T[..., None])
        runs = (margin >= demands.margin) & (bars.longest <= demands.longest) & (bars.branch != 0)
        if len(inputs) > 1:
            runs &= np.min([bars.crank, bars.coupler, bars.rocker], 0) > _SHORTEST * bars.longest
            runs &= (signed.crank > 0) | (np.ptp(inputs[:, 0]) == 0)
            runs &= (signed.rocker > 0) | (np.ptp(outputs[:, 0]) == 0)
        rows = np.flatnonzero(runs)
        pointer = bars[rows].placed(angles[rows])[2] * np.sign(signed.rocker[rows])
        rows = rows[np.abs(np.angle(pointer * unit(-outputs[rows]))).max(axis=1).argsort()]
        return distinct(
            (bars[i, 0].dimensions(), partial(checked, demands, bars[i, 0], angles[i], outputs[i]))
            for i in rows
        )

    def with_free_starts(demands: Demands) -> list[Candidate]:
        free = np.reshape(np.meshgrid(_STARTS, _STARTS), (2, -1, 1))
        return search(
            demands, free[0] + inputs[0] - starts[0, 0], free[1] + outputs[0] - starts[1, 0]
        )

    demands = Demands.of("function", transmission, longest, USUAL * frame, units)
    others = [
        ("give crank and rocker as one turn each, to leave their starts free", with_free_starts)
    ]
    return search(demands) or demands.refuse(
        search,
        "Give the crank or the rocker a smaller turn, or take a part of the interval.",
        others,
    )


def _value(f: Callable[[float], float], x: float) -> float:
    try:
        y = f(x)
    except (ValueError, ArithmeticError) as error:
        raise ModelError(f"{_WHO}: f({x:g}) fails ({error}); take another interval.") from error
    return float(values.number(y, f"{_WHO}: f({x:g})"))


def _scale(given: Any, link: str) -> tuple[Array, float]:
    """Return the angles at which a link may start, and its turn."""
    what = f"{_WHO}: {link}"
    values.plain(given, what)
    if np.ndim(given):
        start, end = (values.number(x, what) for x in values.two(given, what, "(start, end)"))
        starts, turn = np.array([start]), end - start
    else:
        starts, turn = _STARTS, values.number(given, what)
    if not 0 < abs(turn) <= TURN:
        raise ModelError(
            f"{what} must turn, by at most a whole turn. It is in radians; use deg(...)."
        )
    return starts, turn


def _freudenstein(inputs: Array, outputs: Array, frame: float) -> FourBars:
    """Solve K₁·cos ψ − K₂·cos φ + K₃ = cos(φ − ψ). A negative link points the other way.

    The branch is 0 where the precision points are not all on one.
    """
    matrix = np.stack([np.cos(outputs), -np.cos(inputs), np.ones_like(inputs)], axis=-1)
    # Where many linkages fit, as parallelograms do for y = x, the one nearest to this is taken.
    usual = np.array([[2.0], [2.0], [1.0]])
    lacking = np.cos(inputs - outputs)[..., None] - matrix @ usual
    k1, k2, k3 = (usual + np.linalg.pinv(matrix, 1e-12) @ lacking).swapaxes(0, 1)
    crank, rocker = frame / k1, frame / k2
    coupler = np.sqrt(crank**2 + rocker**2 + frame**2 - 2 * crank * rocker * k3)
    a, b = crank * unit(inputs), frame + rocker * unit(outputs)
    branch = np.trunc(np.sign(cross(frame - a, b - a)).mean(axis=1, keepdims=True))
    return FourBars(0j, frame + 0j, crank, coupler, rocker, rocker + 0j, branch)
