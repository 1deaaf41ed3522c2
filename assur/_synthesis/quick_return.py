"""Linkages whose output comes back sooner than it goes out."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np
from attrs import evolve

from assur._errors import ModelError
from assur._groups.rrr import triangle
from assur._model import values
from assur._model.values import Array
from assur._plane import TURN, Vector, deg, unit
from assur._synthesis import linkages
from assur._synthesis.candidate import MOST, Candidate, Proposal, distinct, of_four_bar, verified
from assur._synthesis.demands import Demands
from assur._synthesis.shapes import FourBars

_WHO = "synthesis.quick_return"
# The crank's length over the coupler's, which is all that is left free.
_RATIOS = np.geomspace(1e-3, 0.999, 4000)
# With no `longest`, links are at most this many strokes or rockers.
_USUAL = 4


def quick_return(
    time_ratio: float,
    *,
    swing: float | None = None,
    stroke: float | None = None,
    rocker: float | None = None,
    transmission: float | None = deg(30),
    longest: float | None = None,
    units: Literal["m", "mm", "inch"] | None = None,
) -> list[Candidate]:
    """Find linkages with a time ratio, and a rocker's `swing` (rad) or a slider's `stroke`.

    A swing gives crank-rockers, the best transmission angle first. `rocker` is 1 long by default.
    A stroke gives offset slider-cranks, and then a crank-shaper, which reaches far higher ratios.
    "P" is on the output. The slow stroke is from `angles[0]` counter-clockwise to `angles[1]`.

    Args:
        time_ratio: the slow stroke's time over the quick one's; 1 or more.
        longest: the most that a link may measure; by default four times the stroke or the rocker.
        transmission, units: as for `path`.

    >>> import assur
    >>> best = assur.synthesis.quick_return(1.2, swing=assur.deg(45))[0]
    >>> round(assur.extremes(best.mechanism.solve(assur.Motion.cycle(1)), "rocker").time_ratio, 9)
    1.2
    """
    ratio = values.positive(time_ratio, f"{_WHO}: time_ratio")
    if ratio < 1:
        raise ModelError(
            f"{_WHO}: time_ratio is the slow stroke's time over the quick one's; "
            f"write {1 / ratio:.6g}."
        )
    if (swing is None) == (stroke is None):
        raise ModelError(f"{_WHO} needs either swing=, for a rocker, or stroke=, for a slider.")
    if stroke is not None and rocker is not None:
        raise ModelError(f"{_WHO}: a slider's stroke has no rocker; leave rocker= out.")
    # The slow stroke takes half a turn and this much more.
    excess = np.pi * (ratio - 1) / (ratio + 1)
    if stroke is not None:
        size = values.positive(stroke, f"{_WHO}: stroke")
        search, otherwise = partial(_sliders, excess, size), "Lower the time ratio."
    else:
        size, swing = (
            values.positive(1 if rocker is None else rocker, f"{_WHO}: rocker"),
            values.positive(swing, f"{_WHO}: swing"),
        )
        if swing >= np.pi:
            raise ModelError(f"{_WHO}: swing is in radians, and must be under 180°; use deg(...).")
        search = partial(_rockers, excess, size * unit(np.pi / 2 + np.array([swing, -swing]) / 2))
        otherwise = "Lower the time ratio or the swing."
    demands = Demands.of("quick_return", transmission, longest, _USUAL * size, units)
    with np.errstate(all="ignore"):
        return search(demands) or demands.refuse(search, otherwise)


def _dead_centers(excess: float, ends: Vector) -> tuple[Vector, Array, Array, Array]:
    """Return pivots, cranks and couplers that are folded at one end and stretched at the other.

    Last come the crank's angles there.
    """
    ratios, side = np.tile(_RATIOS, 2), np.repeat([1.0, -1.0], len(_RATIOS))
    # The pivot sees the two ends `excess` apart.
    coupler = abs(ends[1] - ends[0]) / np.sqrt(
        2 * (1 + ratios**2 - (1 - ratios**2) * np.cos(excess))
    )
    crank = ratios * coupler
    back = triangle(ends[0], coupler - crank, ends[1], coupler + crank, side).poses[0].direction
    pivot = ends[0] + (coupler - crank) * back
    return pivot, crank, coupler, np.angle([back, ends[1] - pivot]).T % TURN


def _slow_first(angles: Array, ends: Vector) -> tuple[Array, dict[str, Vector]]:
    if (angles[1] - angles[0]) % TURN < np.pi - 1e-9:
        angles, ends = angles[::-1], ends[::-1]
    return angles[0] + np.array([0, (angles[1] - angles[0]) % TURN]), {"P": ends}


def _rockers(excess: float, ends: Vector, demands: Demands) -> list[Candidate]:
    pivot, crank, _, angles = _dead_centers(excess, ends)
    folded, stretched = (
        FourBars.through(pivot, pivot + crank * unit(x), end, 0j, end)
        for x, end in zip(angles.T, ends, strict=True)
    )
    bars = evolve(folded, point=folded.rocker + 0j)
    margin = bars.least_margin(0.0, TURN)
    runs = (margin >= demands.margin) & (bars.longest <= demands.longest)
    rows = np.flatnonzero(runs & (folded.branch == stretched.branch))
    return distinct(
        (
            bars[i].dimensions(),
            partial(
                verified,
                *of_four_bar(bars[i], "rocker"),
                *_slow_first(angles[i], ends),
                demands,
                exact=True,
            ),
        )
        for i in rows[np.argsort(-margin[rows])][::5]
    )


def _sliders(excess: float, stroke: float, demands: Demands) -> list[Candidate]:
    ends = np.array([0j, stroke])
    pivot, crank, rod, angles = (x[len(_RATIOS) :] for x in _dead_centers(excess, ends))
    margin = 1 - ((crank + np.abs(pivot.imag)) / rod) ** 2
    rows = np.flatnonzero((margin >= demands.margin) & (rod <= demands.longest) & (pivot.real < 0))

    def proposal(i: int) -> Proposal:
        x = {"crank": float(crank[i]), "rod": float(rod[i]), "offset": float(0 - pivot[i].imag)}
        aims = _slow_first(angles[i], ends - pivot[i])
        return x, partial(verified, linkages.slider_crank, x, *aims, demands, exact=True)

    found = distinct(map(proposal, rows[np.argsort(-margin[rows])][::5]))[: MOST - 1]
    return found + [x for x in [excess and _shaper(excess / 2, stroke, demands)] if x]


def _shaper(half: float, stroke: float, demands: Demands) -> Candidate | None:
    """The lever swings by `half` each way, and the rail halves the rise of its tip."""
    lever = stroke / (2 * np.sin(half))
    rise = lever * (1 - np.cos(half))
    # The block stays well inside the lever, and the rod is too flat to turn the ram back early.
    frame = 0.85 * lever / (1 + np.sin(half))
    rod = max(0.3 * lever, 0.6 * rise / np.cos(max(half, demands.transmission)))
    if max(lever, rod) > demands.longest:
        return None
    x = {"frame": frame, "crank": frame * np.sin(half), "lever": lever, "rod": rod}
    x = {name: float(value) for name, value in (x | {"height": lever - rise / 2}).items()}
    ends = np.sqrt(rod**2 - rise**2 / 4) + 1j * x["height"] + np.array([0.5, -0.5]) * stroke
    angles = TURN + np.array([-half, np.pi + half])
    return verified(linkages.shaper, x, angles, {"P": ends}, demands, exact=True)
