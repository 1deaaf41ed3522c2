"""How each point's velocity or acceleration follows from another's.

Each relative part is worked out from the links' rates and laid head to tail, so a polygon closes on
a point's image only if the result is right.
"""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from assur._chain.plan import Pair, Step
from assur._model.links import GROUND
from assur._plane import coriolis, vector
from assur._textbook.notation import Symbol
from assur._textbook.state import State, significant

_MARKS = {"relative": "", "normal": "n", "tangential": "t", "Coriolis": "c", "sliding": "s"}


@frozen(eq=False)
class Leg:
    """The way from the image of `base` to that of `target`: across `link`, or along its guide.

    Attributes:
        start, end: the two points' own rates.
        parts: by kind, the vectors that lead from one to the other.
        length: the distance between the points; for a sliding pair, the speed along the guide.
    """

    base: str
    target: str
    link: str
    start: complex
    end: complex
    parts: dict[str, complex]
    length: float
    guide: str = ""


class Polygon:
    """The "velocity" or the "acceleration" polygon of a state."""

    def __init__(self, state: State, quantity: str) -> None:
        self.state, self.quantity, self._scale = state, quantity, state.pace(quantity)
        self.legs = {step.index: list(self._legs(step)) for step in state.plan.steps}
        self.images: dict[str, complex] = {}
        for leg in (leg for legs in self.legs.values() for leg in legs):
            self.images |= {leg.base: leg.start, leg.target: leg.end}
        fixed = {"", *state.plan.points_on[GROUND]}
        self.images = {name: x for name, x in self.images.items() if name not in fixed}

    def symbol(self, point: str) -> Symbol:
        return Symbol(self.quantity[0], point)

    def part_symbol(self, leg: Leg, kind: str) -> Symbol:
        whose = leg.target if leg.guide else f"{leg.target}/{leg.base}"
        return Symbol(self.quantity[0], whose, _MARKS[kind])

    def to_center(self, link: str) -> Leg:
        """Return the way to a link's centre of mass."""
        center = vector(self.state.plan.links[link].center)
        return self._across(link, "S", self.state.links[link].at(center).position)

    def _legs(self, step: Step) -> Iterator[Leg]:
        state = self.state
        for link in step.links:
            for name, local in state.plan.points_on[link].items():
                if name != self._base(link)[0]:
                    yield self._across(link, name, state.links[link].at(local).position)
        for pair in (pair for pair in step.pairs if pair.slides):
            name, local = self._base(pair.link)
            place, under = state.links[pair.link].at(local).position, ""
            if pair.owner != GROUND:
                yield self._across(pair.owner, under := f"{name} on {pair.owner}", place)
            yield self._along(pair, under, name, place)

    def _base(self, link: str) -> tuple[str, complex]:
        """Return the point from which a link's others are reached: a pin, and best an outer one."""
        step = self.state.plan.step_of[link]
        pins = {pair.name for pair in step.pairs}
        return min(
            self.state.plan.points_on[link].items(),
            key=lambda each: (each[0] not in step.outer, each[0] not in pins),
            default=(link, 0j),
        )

    def _across(self, link: str, target: str, place: complex) -> Leg:
        base, local = self._base(link)
        first = self.state.links[link].at(local)
        arm = place - first.position
        parts = {"normal": -(first.omega**2) * arm, "tangential": 1j * first.alpha * arm}
        if self.quantity == "velocity":
            parts = {"relative": 1j * first.omega * arm}
        ends = self._rate(link, first.position), self._rate(link, place)
        length = significant(abs(arm), self.state.plan.size)
        return Leg(base, target, link, *ends, self._rounded(parts), length)

    def _along(self, pair: Pair, under: str, name: str, place: complex) -> Leg:
        slider, moves = self.state.links[pair.link], self.state.solution.kinematics.sliding(pair)
        speed, gain = (
            self.state.of(x) * slider.direction * pair.own.axis
            for x in (moves.velocity, moves.acceleration)
        )
        parts = {"Coriolis": coriolis(slider.omega, speed), "sliding": gain}
        if self.quantity == "velocity":
            parts = {"sliding": speed}
        ends = self._rate(pair.owner, place), self._rate(pair.link, place)
        return Leg(under, name, pair.owner, *ends, self._rounded(parts), abs(speed), pair.name)

    def _rate(self, link: str, place: complex) -> complex:
        rate = getattr(self.state.links[link].under(place), self.quantity)
        return complex(significant(complex(rate), self._scale))

    def _rounded(self, parts: dict[str, complex]) -> dict[str, complex]:
        return {kind: significant(complex(x), self._scale) for kind, x in parts.items()}
