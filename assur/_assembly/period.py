"""After how many turns of a crank a chain is as it was."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import ceil

import numpy as np

from assur._assembly.assembly import Assembly
from assur._assembly.path import JUST_PAST, core_length
from assur._chain.plan import Plan
from assur._model.links import GROUND
from assur._plane import TURN, Scalar, spread

MOST_TURNS = 2_000
# A change point, or a higher group, may take a few rounds to come back.
_MOST_ROUNDS = 4

# Gives the assembly over so many turns from a start. For a slider, a turn is 2π sizes.
Survey = Callable[[int], Assembly]


def period(survey: Survey, most: int | None = None) -> tuple[int | None, int]:
    """Return the period in turns, or None if it is too long; and the `slowest` turns.

    With no `most`, a period counts as too long where it is far beyond those.
    """
    turns, slow = 1, 1
    while True:
        way = survey(turns)
        gains = _gains(way, turns)
        slow = max(slow, _slowest(way.path.plan, turns, *gains))
        if not (strays := way.strays(way.path.samples[0], turns * TURN)):
            return turns, slow
        longest = most or min(max(200, 3 * slow), MOST_TURNS)
        turned, slid = (x.get(strays[0], 0.0) for x in gains)
        gain = Fraction(turned).limit_denominator(MOST_TURNS)
        if abs(gain - turned) > 1e-9 or slid:
            return None, slow
        rounds = gain.denominator
        if rounds == 1:
            geared = any(step.group.iterates and step.couplings for step in way.path.plan.steps)
            rounds = _rounds(survey, strays[0], turns, longest // turns if geared else _MOST_ROUNDS)
        if not 0 < (turns := turns * rounds) <= longest:
            return None, slow


def beats(plan: Plan, driver: str) -> bool:
    """Tell whether some loop closes on two wheels, so that their phase matters."""
    wheels: dict[str, set[str]] = {GROUND: set()}
    for step in plan.steps:
        sided = [each for each in step.couplings if each.contact.sided and not step.group.iterates]
        bearers = {pair.owner for pair in step.pairs} | set(() if sided else step.meets)
        under = set[str]().union(*(wheels.get(x, ()) for x in bearers))
        if len(under) > 1 and (step.group.iterates or not step.couplings):
            return True
        turns = (sided or step.driver == driver) and not step.pairs[0].slides
        wheels |= {x: under | ({x} if turns else set()) for x in step.links}
    return False


def slowest(survey: Survey) -> int:
    """Return the turns in which each wheel goes round once, and each rack past all the chain."""
    way = survey(1)
    return _slowest(way.path.plan, 1, *_gains(way, 1))


def _slowest(plan: Plan, turns: int, turned: Mapping[str, float], slid: Mapping[str, float]) -> int:
    shares = [*turned.values(), *(x / (2 * core_length(plan)) for x in slid.values())]
    return max((ceil(turns / abs(x) - 1e-9) for x in shares), default=1)


def _gains(way: Assembly, turns: int) -> tuple[dict[str, float], dict[str, float]]:
    """Return how far those links have gone that go steadily: in turns, and in sizes."""
    s = way.path.samples[0] + np.add.outer([0, turns * TURN], JUST_PAST).ravel()
    links, size = way.layout(s).scene.links, way.path.plan.size

    def steady(series: Mapping[str, Scalar]) -> dict[str, Scalar]:
        gains = {k: np.diff(spread(x, 4).reshape(2, 2), axis=0)[0] for k, x in series.items()}
        return {k: a for k, (a, b) in gains.items() if abs(a - b) < 1e-9 and abs(a) > 1e-7}

    turned = steady({k: x.angle / TURN for k, x in links.items() if x.angle is not None})
    slid = steady({k: x.position / size for k, x in links.items()})
    return turned, {k: abs(x) for k, x in slid.items()}


def _rounds(survey: Survey, link: str, turns: int, most: int) -> int:
    """Return after how many times these turns a link is back, or 0."""
    tried = 1
    while tried < most:
        first, tried = tried + 1, min(4 * tried, most)
        way = survey(tried * turns)
        for rounds in range(first, tried + 1):
            if link not in way.strays(way.path.samples[0], rounds * turns * TURN):
                return rounds
    return 0
