"""The two other four-bars that trace a coupler curve, by Roberts' theorem."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from assur._analysis.rotatability import four_bar_of
from assur._errors import ModelError
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.motion import Motion
from assur._plane import TURN, Vector, deg, spread, wrap
from assur._synthesis.candidate import Candidate, of_four_bar, verified
from assur._synthesis.demands import Demands
from assur._synthesis.shapes import FourBars

_WHO = "synthesis.cognates"
_STEPS = 360


def cognates(
    four_bar: Mechanism | Candidate, point: str = "P", *, transmission: float | None = deg(10)
) -> list[Candidate]:
    """Return the two other four-bars that trace the same curve as a `point` of the coupler.

    A cognate's `targets` are the longest stretch of the curve over which one of its side links
    can drive it, within the `transmission` limit (rad). The one with the longer stretch is first.
    So a crank-rocker's first cognate is a crank-rocker with the whole curve and the same timing,
    and its second is a double-rocker with a part.

    >>> import assur
    >>> found = assur.synthesis.path([(0, 0), (1, 0), (2, 0), (3, 0), (1.5, 0.6)])
    >>> [assur.grashof(x.mechanism) for x in assur.synthesis.cognates(found[0])]
    ['crank-rocker', 'double-rocker']
    """
    values.instance(
        four_bar, (Mechanism, Candidate), f"{_WHO}: four_bar", "a Mechanism or a candidate"
    )
    mechanism = four_bar if isinstance(four_bar, Mechanism) else four_bar.mechanism
    plan = plan_of(mechanism)
    plan.only_driver(_WHO)
    motor, moving, inner, fixed = four_bar_of(plan, _WHO)
    traced = plan.point(point, _WHO)
    if traced.link != moving.link:
        raise ModelError(f'{_WHO}: "{point}" is on "{traced.link}"; name one on "{moving.link}".')
    low, high = (
        four_bar._range
        if isinstance(four_bar, Candidate)
        else mechanism.reach().iloc[0][["start", "end"]]
    )
    closed, way = high - low > TURN - 1e-9, np.linspace(low, high, _STEPS + 1)
    way = way if closed else way[1:-1]
    poses = solution_for(mechanism, Motion(way, way, 1, 0)).poses
    sites = motor.other, moving.other, plan.sites[inner], fixed.other, traced
    o2, a, b, o4, p = (spread(poses.site(x).position, len(way)) for x in sites)
    share = np.nanmedian(((p - a) / (b - a)).view(float).reshape(-1, 2), axis=0).view(complex)[0]
    if min(abs(share), abs(1 - share)) < 1e-9:
        raise ModelError(
            f'{_WHO}: "{point}" is at a pin, so its curve is a circle; name another point.'
        )
    # Each link of a cognate stays parallel to one of the original.
    o3, first = o2 + share * (o4 - o2), o2 + (p - a) + share * (a - o2)
    both = (o2, o2 + (p - a), first, o3), (o4, o4 + (p - b), p - first + o3, o3)

    @np.errstate(all="ignore")
    def search(demands: Demands) -> list[Candidate]:
        ways = (
            [*_driven(x, p, closed, demands), *_driven(x[::-1], p, closed, demands)] for x in both
        )
        found = [max(each, key=_merit) for each in ways if each]
        return sorted(found, key=_merit, reverse=True)

    demands = Demands.of("cognates", transmission, None, np.inf, mechanism.units)
    return search(demands) or demands.refuse(search, "Check that the four-bar can move.")


def _merit(candidate: Candidate) -> tuple[int, float]:
    return len(candidate.angles), round(candidate.transmission, 9)


def _driven(
    joints: tuple[Vector, ...], p: Vector, closed: bool, demands: Demands
) -> Iterator[Candidate]:
    """Yield the cognate with its first link for a crank, if that drives it anywhere."""
    # A stretch of a closed curve may pass its start.
    rows = np.arange(2 * _STEPS + 1) % _STEPS if closed else np.arange(len(p))
    pivot, a, b, other, p = (x[rows] for x in (*joints, p))
    bars, angles = FourBars.through(pivot, a, b, other, p), np.angle(a - pivot)
    turns = wrap(np.diff(angles))
    low = angles[:-1] + np.minimum(turns, 0)
    runs = bars[:-1].least_margin(low, low + np.abs(turns)) >= demands.margin
    runs &= bars.branch[:-1] == bars.branch[1:]
    starts, ends = np.flatnonzero(np.diff(runs, prepend=False, append=False)).reshape(-1, 2).T
    if not starts.size:
        return
    start, count = starts[(ends - starts).argmax()], min((ends - starts).max() + 1, _STEPS)
    angles = angles[start] % TURN + np.append(0, turns[start : start + count - 1].cumsum())
    over = None if closed and runs.all() else (angles.min(), angles.max())
    aims = {"P": p[start : start + count]}
    if found := verified(*of_four_bar(bars[start]), angles, aims, demands, over):
        yield found
