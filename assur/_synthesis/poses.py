"""Four-bars whose coupler carries a body through poses."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
from attrs import evolve
from numpy.typing import ArrayLike

from assur._errors import ModelError, suggestion
from assur._model import values
from assur._model.values import Array
from assur._plane import TURN, XY, deg, unit
from assur._synthesis.burmester import Body
from assur._synthesis.candidate import Candidate, Proposal, distinct, of_four_bar, verified
from assur._synthesis.demands import USUAL, Demands, angles_of, points_of, size_of
from assur._synthesis.guiding import EXACT_UP_TO, Guiding

_JOINTS = ("O2", "A", "O4", "B")
_ANYWHERE = np.repeat([[-np.inf], [np.inf]], 8, axis=1)
_MOST_POSES = 100


def poses(
    points: ArrayLike,
    angles: ArrayLike,
    *,
    regions: Mapping[str, XY | tuple[XY, XY]] | None = None,
    full_turn: bool = False,
    transmission: float | None = deg(30),
    longest: float | None = None,
    seed: int = 0,
    units: Literal["m", "mm", "inch"] | None = None,
) -> list[Candidate]:
    """Find four-bars that carry a body through poses in their order, best first.

    Two to five poses are met exactly, by Burmester's theory, and more by least squares. The body's
    origin is the coupler's point "P", and "Q" is on its x axis. The error counts both.

    Args:
        points: the body's origin in each pose, as rows of (x, y).
        angles: the direction of its x axis in each (rad, counter-clockwise).
        regions: for any of the joints, an (x, y) or two opposite corners of a box. The fixed pivots
            "O2" and "O4" are in world axes, and their moving pins "A" and "B" in the body's.
        full_turn: whether the crank must turn fully. Otherwise the transmission limit holds from
            the first pose to the last.
        transmission, longest, seed, units: as for `path`.

    >>> import assur
    >>> origins, angles = [(0, 0), (1, 0.6), (1.6, 1.5)], [0, 0.3, 0.9]
    >>> best = assur.synthesis.poses(origins, angles, regions={"O2": (0, 2)})[0]
    >>> best.error, best.mechanism.ground.points["O2"]
    (0.0, (0.0, 2.0))
    """
    origins = points_of(points, "poses", 2, _MOST_POSES)
    directions = unit(angles_of(angles, "poses", len(origins)))
    box, full_turn = _box(regions), values.flag(full_turn, "synthesis.poses: full_turn")
    seed, middle = values.seed(seed, "synthesis.poses"), origins.mean()
    shift = np.array([middle, 0, middle, 0]).view(float)
    stated = np.abs((box - shift)[np.isfinite(box)]).max(initial=0)
    size = max(size_of(origins), stated / USUAL) or 1.0
    body = Body((origins - middle) / size, directions)
    apart = np.abs(np.diff(body.origins)) + np.abs(np.diff(directions))
    if apart.min() < 1e-9:
        i = int(apart.argmin())
        raise ModelError(
            f"synthesis.poses: poses {i + 1} and {i + 2}, counted from 1, are the same; "
            "leave one out."
        )
    aims = {"P": origins, "Q": origins + size * directions}

    def proposal(task: Guiding, demands: Demands, x: Array, branch: float) -> Proposal:
        own, turned = task.bars(x, np.array([branch]))[0], task.angles(x)
        pivot, other = _within(shift + size * x[:8], box).view(complex)[::2]
        maker, dimensions = of_four_bar(evolve(own.scaled(size), pivot=pivot, other=other))
        q = size * (own.point + task.heading(x)[0])
        dimensions |= {"Qx": float(q.real), "Qy": float(q.imag)}
        turned = turned - TURN * np.floor(turned[0] / TURN)
        over = None if task.full_turn else (turned.min(), turned.max())
        exact = len(origins) <= EXACT_UP_TO
        return dimensions, partial(verified, maker, dimensions, turned, aims, demands, over, exact)

    @np.errstate(all="ignore")
    def search(demands: Demands, box: Array = box, full_turn: bool = full_turn) -> list[Candidate]:
        scaled = evolve(demands, longest=demands.longest / size)
        task = Guiding(body, (box - shift) / size, full_turn, scaled)
        rows = task.proposals(np.random.default_rng(seed))
        if len(origins) > EXACT_UP_TO:
            rows = iter(sorted(rows, key=lambda row: task.error(*row)))
        found = distinct(proposal(task, demands, *row) for row in rows)
        return sorted(found, key=lambda each: each.error)

    demands = Demands.of("poses", transmission, longest, USUAL * size, units)
    others = [("leave out full_turn", partial(search, full_turn=False))] * full_turn
    others += [("leave out the regions", partial(search, box=_ANYWHERE))] * bool(regions)
    otherwise = (
        "Each exact solution would change its assembly, or meet the poses out of order. Move a "
        "pose, leave one out, or give more than five for a least-squares fit."
    )
    if np.allclose(directions, directions[0], rtol=0, atol=1e-9):
        otherwise = (
            "A body that does not turn needs a parallelogram, whose poses lie on one circle. For a "
            "straight line, use a slider."
        )
    return search(demands) or demands.refuse(search, otherwise, others)


def _within(x: Array, box: Array) -> Array:
    """Return coordinates with any rounding past a region's edge taken off."""
    inside = np.clip(x, *box)
    return np.where(np.isclose(inside, x, 1e-12, 1e-12 * np.abs(x).max()), inside, x)


def _box(regions: Any) -> Array:
    """Return the lowest and the highest x and y of each joint."""
    box, regions = _ANYWHERE.copy(), {} if regions is None else regions
    values.instance(regions, Mapping, "synthesis.poses: regions", 'a dict, as in {"O2": (0, 0)}')
    for name, region in regions.items():
        what = f'synthesis.poses: the region of "{name}"'
        if name not in _JOINTS:
            raise ModelError(f"{what} is of no joint; {suggestion(name, _JOINTS)}")
        corners = values.two(region, what, "an (x, y), or two corners of a box")
        corners = corners if np.ndim(corners[0]) else (region, region)
        k = 2 * _JOINTS.index(name)
        box[:, k : k + 2] = np.sort([values.pair(x, what) for x in corners], axis=0)
    return box
