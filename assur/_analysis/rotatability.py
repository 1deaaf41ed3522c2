"""Whether a crank can turn fully."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from assur._assembly import margins, wording
from assur._assembly.holding import holding
from assur._assembly.path import Path
from assur._assembly.reach import doubt_window, whole_way
from assur._chain.plan import Pair, Plan
from assur._errors import ModelError
from assur._mechanism import doubts
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import all_but_one
from assur._model import values
from assur._model.links import GROUND
from assur._model.motion import Motion

_BY_SHORTEST = ("double-crank", "crank-rocker", "double-rocker", "rocker-crank")


def grashof(mechanism: Mechanism) -> str:
    """Return the class of the four-bar that the crank drives, or of the first if there are more.

    It is "crank-rocker", "double-crank", "double-rocker" or "rocker-crank" (the driven link rocks,
    and the other could turn) under Grashof's condition, "change-point" on it, else "triple-rocker".

    >>> import assur, assur_library
    >>> assur.grashof(assur_library.four_bar(frame=0.4, crank=0.1, coupler=0.35, rocker=0.3))
    'crank-rocker'
    """
    values.instance(mechanism, Mechanism, "grashof: the argument", "a Mechanism")
    lengths = np.array(_lengths(plan_of(mechanism)))
    if (short := 2 * lengths.max() - lengths.sum()) > -1e-12 * lengths.max():
        gap = wording.length(plan_of(mechanism), max(short, 0))
        longest = ("frame", "crank", "coupler", "rocker")[lengths.argmax()]
        raise ModelError(
            f"grashof: this is no four-bar that can move, since the other three bars together are "
            f"{gap} shorter than the {longest}; check the lengths."
        )
    excess = 2 * (lengths.min() + lengths.max()) - lengths.sum()
    if abs(excess) <= margins.tolerance(plan_of(mechanism)) * lengths.min() / 4:
        return "change-point"
    return "triple-rocker" if excess > 0 else _BY_SHORTEST[lengths.argmin()]


def _lengths(plan: Plan) -> list[float]:
    """Return the lengths of frame, crank, coupler and rocker."""
    motor, moving, inner, fixed = four_bar_of(plan, "grashof")
    arms = [abs(plan.points_on[pair.link][inner] - pair.own.at) for pair in (moving, fixed)]
    return [abs(fixed.other.at - motor.other.at), abs(moving.other.at - motor.own.at), *arms]


def four_bar_of(plan: Plan, who: str) -> tuple[Pair, Pair, str, Pair]:
    """Return the joints of the first four-bar, from the crank's pivot round to the rocker's."""
    cranks = {p.link: p for p in plan.drivers.values() if p.owner == GROUND and not p.slides}
    for step in plan.steps:
        outer = sorted(
            (p for p in step.pairs if p.name in step.outer), key=lambda p: p.owner == GROUND
        )
        if len(step.links) != 2 or any(pair.slides for pair in step.pairs):
            continue
        (inner,), (moving, fixed) = {p.name for p in step.pairs} - set(step.outer), outer
        if moving.owner in cranks and fixed.owner == GROUND:
            return cranks[moving.owner], moving, inner, fixed
    raise ModelError(f"{who} needs a four-bar: a Crank on the frame, and an RRR back to the frame.")


@doubts.at_most(1)
def full_turn_range(
    build: Callable[[float], Mechanism],
    low: float,
    high: float,
    samples: int = 60,
    *,
    drivers: Mapping[str, float | Motion] | None = None,
) -> pd.DataFrame:
    """Return the ranges of one dimension, within `low` to `high`, in which the crank turns fully.

    The frame has a row for each, with its `start` and `end`. `build` makes the mechanism from that
    dimension. Ends are refined to about 1e-10; an end equal to `low` or `high` is only that of the
    search. A range narrower than one of `samples` steps may be missed. A value for which the model
    is invalid counts as not turning. `drivers` holds any other drivers still.

    >>> from assur import full_turn_range
    >>> from assur_library import four_bar
    >>> ranges = full_turn_range(lambda x: four_bar(crank=x), 0.1, 0.4, samples=8)
    >>> ranges.round(6).values.tolist()  # up to coupler + rocker − frame
    [[0.1, 0.25]]
    """
    low, high = (
        values.number(low, "full_turn_range: low"),
        values.number(high, "full_turn_range: high"),
    )
    if not callable(build) or low >= high:
        raise ModelError("full_turn_range takes a function of the dimension, then low below high.")
    refusals = []
    searched: Path | None = None  # the way of the last geared machine that turned

    def turns(value: float) -> bool:
        nonlocal searched
        try:
            mechanism = build(value)
        except ModelError as error:
            refusals.append(error)
            return False
        values.instance(mechanism, Mechanism, "full_turn_range: what build returns", "a Mechanism")
        crank, held = all_but_one(plan_of(mechanism), drivers, "full_turn_range")
        if plan_of(mechanism).couplings:
            way = whole_way(holding(plan_of(mechanism), crank, held), crank, held, None)
            free = any(not (each.opened_by or each.ended_by) for each in way.ranges)
            searched = way.path if free else searched
            return free
        motions = {name: Motion.at(x) for name, x in held.items()} | {crank: Motion.cycle(0, 1)}
        return not solution_for(mechanism, motions).meets_gap()

    def end(inside: float, outside: float) -> float:
        for _ in range(40):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if turns(middle) else (inside, middle)
        return inside

    grid = np.linspace(
        low, high, values.count(samples, "full_turn_range: samples", 10**5) + 1
    ).tolist()
    good = np.array([turns(value) for value in grid])
    if len(refusals) == len(grid):
        raise refusals[0]
    runs = np.flatnonzero(np.diff(good, prepend=False, append=False)).reshape(-1, 2)
    rows = [
        (
            end(grid[a], grid[a - 1]) if a else low,
            end(grid[b - 1], grid[b]) if b < len(grid) else high,
        )
        for a, b in runs
    ]
    if searched:
        doubt_window(searched, np.empty(0), "full_turn_range")
    return pd.DataFrame(rows, columns=["start", "end"], dtype=float)
