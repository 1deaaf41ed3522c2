"""What outputs do while one driver goes over a stretch: where they turn back, and their strokes."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from assur._assembly import margins
from assur._assembly.assembly import Range
from assur._assembly.path import JUST_PAST, SAME, SPACING
from assur._assembly.reach import TURNS
from assur._chain.outputs import Output
from assur._chain.passes import quietly
from assur._chain.sections import Kinematics
from assur._errors import ModelError
from assur._model.values import Array
from assur._plane import Movement, Vector, cross, dot, spread

if TYPE_CHECKING:
    from assur._solver.solve import Solution

# A rate this far below the driver's is rounding.
_STILL = 1e-8


@frozen(eq=False, slots=False)
class Course:
    """The places from `low` to `high` on the line of a solution's one moving driver.

    Attributes:
        repeats: whether `high` is `low` again, a period later.
        endless: whether the driver could go on, though it does not repeat.
    """

    solution: Solution
    low: float
    high: float
    repeats: bool = False
    endless: bool = False

    @classmethod
    def of_motion(cls, solution: Solution) -> Course:
        """Return the stretch that a solution's own motion covers."""
        path = solution.path
        return cls(solution, path.low, path.high, path.left_out is not None)

    @classmethod
    def of_range(cls, way: Solution, whole: Range) -> Course:
        """Return a range of a driver's whole way; of a crank that turns fully, one period."""
        start = float(way.places[0])
        if way.path.turns and way.path.period and not (whole.opened_by or whole.ended_by):
            for period in way.path.period * np.arange(1, TURNS):
                if not way.strays(start, period):
                    return cls(way, start, start + period, repeats=True)
        return cls(way, whole.start, whole.end, endless=not (whole.opened_by and whole.ended_by))

    def folded(self, s: Array) -> Array:
        """Return the places within one period that stand for these."""
        return self.low + (s - self.low) % (self.high - self.low) if self.repeats else s

    def nearest(self, s: Array) -> Array:
        """Return these places, moved by whole periods onto the course or next to it."""
        path, middle = self.solution.path, (self.low + self.high) / 2
        if self.repeats:
            return self.folded(s)
        if path.turns and path.period and self.high - self.low <= path.period:
            return np.asarray(s - path.period * np.rint((s - middle) / path.period))
        return s

    def at(self, s: Array) -> Kinematics:
        """Return the motion at these places, at unit speed of the driver."""
        return self.solution.unloaded(s).kinematics

    @cached_property
    def scan(self) -> Array:
        """Places close enough that nothing hides between them, to just past both ends."""
        if not self.solution.path.moves:
            return np.unique(self.solution.places)
        s = self.solution.scanned()
        return s[(s > self.low - 2.5 * SPACING) & (s < self.high + 2.5 * SPACING)]

    @quietly
    def value(self, output: Output, s: Array) -> Array:
        return np.asarray(spread(output.value(self.at(s)), len(s)), float)

    @quietly
    def rate(self, output: Output, s: Array) -> Array:
        """Return the derivative by `s`, in radians or sizes."""
        plan = self.solution.plan
        scale = plan.unit(self.solution.path.driver) / output.unit(plan)
        return np.asarray(spread(output.state(self.at(s).scene).velocity * scale, len(s)), float)

    @quietly
    def reversals(self, output: Output, who: object) -> Array:
        """Return the places where an output turns back, to machine precision."""
        s = self.scan
        found = self.rate(output, s)
        if not np.nanmean(np.abs(found)) > _STILL:
            raise ModelError(
                f'{who}: "{output.name}" does not move; name a slider, a rocker or a moving point.'
            )
        moves, own = np.abs(found) > 1e-12, (s >= self.low) & (s < self.high)
        # The turn on a dwell that lies across the cycle's start is seen only by going round.
        across = self.repeats and not moves[own][[0, -1]].all() and self.dwells(output).size
        rows = np.flatnonzero(moves & own if across else moves)
        s, rising = s[rows], found[rows] > 0
        if across:
            s, rising = np.append(s, s[0] + self.high - self.low), np.append(rising, rising[0])
        if not (i := np.flatnonzero(rising[:-1] != rising[1:])).size:
            return np.empty(0)
        turns = margins.edge(
            lambda x: self.rate(output, self.folded(x) if across else x),
            s[i + ~rising[i]],
            s[i + rising[i]],
        )
        if across:
            return np.sort(self.folded(turns))
        turns = turns[(turns > self.low - SAME) & (turns < self.high + SAME)]
        left_out = self.high if self.solution.path.left_out is None else self.solution.path.left_out
        return np.asarray(turns[np.abs(turns - left_out) > SAME] if self.repeats else turns)

    @quietly
    def dwells(self, output: Output) -> Array:
        """Return the places where an output comes to stand still for a while, or sets off again."""
        s = self.scan
        if not self.solution.plan.couplings:
            return s[:0]  # only a cam makes a true dwell
        still = self.rate(output, s) == 0
        still &= np.roll(still, 1) | np.roll(still, -1)
        if not (i := np.flatnonzero(still[:-1] != still[1:])).size:
            return s[:0]
        inside, outside = s[i + ~still[i]], s[i + still[i]]
        ends = margins.edge(lambda x: -np.abs(self.rate(output, x)), inside, outside)
        return np.asarray(ends[(ends >= self.low) & (ends < self.high)])

    def gain(self, output: Output) -> float:
        """Return how much further an output is after the course than before it."""
        first, second = (self.value(output, end + JUST_PAST) for end in (self.low, self.high))
        gain = np.nan_to_num(second - first)
        return float(gain[np.abs(gain).argmax()])

    def stroke(self, output: Output, who: object) -> tuple[float, float]:
        """Return the least and the greatest value."""
        turns = self.reversals(output, who)
        found = self.value(output, np.append(turns, [self.low, self.high]))
        # Behind gears that never all come round together, the output alone may still repeat.
        halves = np.array_split(found[:-2], 2)
        recurs = len(turns) > 3 and all(np.ptp(x) > (1 - 1e-9) * np.ptp(found) for x in halves)
        bounded = np.ptp(found) < 1e6 * output.unit(self.solution.plan)
        if (
            (self.endless and not recurs)
            or not bounded
            or (self.repeats and abs(self.gain(output)) > np.ptp(found) / 1e6)
        ):
            raise ModelError(
                f'{who}: "{output.name}" has no stroke, since it can go on without end. '
                "Name a slider or a rocker that a crank moves, or leave out share=."
            )
        return float(found.min()), float(found.max())

    @quietly
    def aimed(self, output: Output, who: object, *, only_straight: bool = False) -> Output:
        """Return the output with an axis, if it is a bare point or a link that only translates."""
        if not output.unaimed:
            return output
        plan, s = self.solution.plan, self.scan
        s = np.unique(np.clip(s, self.low, self.high))
        traced = self._traced(output, s)
        known, unit = np.isfinite(traced.position), plan.unit(self.solution.path.driver)
        if output.unaimed == "link":
            turning = np.fmax(np.abs(traced.omega) * unit, np.abs(traced.alpha) * unit**2)
            speed = np.abs(traced.velocity) * unit / plan.size
            # Most of the way, since rates lose their digits beside a singular position.
            translates = turning[known] < _STILL * np.maximum(1, speed[known])
            swing = np.abs(traced.direction[known] - traced.direction[known][:1]).max(initial=0)
            if not (translates.any() and swing < 1e-6 and (speed > _STILL).any()):
                return evolve(output, unaimed="")
        axis = self._chord(output, s[known]) if known.any() else 0j
        if not abs(axis) > _STILL * plan.size:
            rates = np.nan_to_num([traced.velocity * unit, traced.acceleration * unit**2]).ravel()
            axis = next(iter(rates[np.abs(rates) > _STILL * plan.size]), 1 + 0j)
        axis /= abs(axis)
        if only_straight and np.ptp(cross(axis, traced.position[known])) > 1e-6 * plan.size:
            point = output.name if output.unaimed == "point" else "POINT"
            raise ModelError(
                f'{who}: "{output.name}" moves on a curve whose ends depend on the motion. '
                f'Give a point and a direction, as in ("{point}", "y").'
            )
        # Up or to the right, whichever way the motion runs.
        forwards = axis.real if abs(axis.real) > abs(axis.imag) + 1e-9 else axis.imag
        return evolve(output, axis=axis * np.sign(forwards), unaimed="")

    def _traced(self, output: Output, s: Array) -> Movement:
        at = self.at(s).scene.site(output.site)
        parts = at.position, at.direction, at.velocity, at.omega, at.acceleration, at.alpha
        return Movement(*(spread(x, len(s)) for x in parts))

    def _chord(self, output: Output, s: Array) -> Vector:
        """Return the line between the ends of a path; for a loop, its longest chord."""
        moves, traced = self.solution.path.moves, self._traced(output, s)
        going = np.abs(traced.velocity) > 1e-12 * np.nan_to_num(np.abs(traced.velocity)).max()
        places, ways = s[going], traced.velocity[going]
        ends = np.empty(0) if self.repeats else s[[0, -1]]
        if self.repeats:
            places, ways = (
                np.append(places, places[:1] + self.high - self.low),
                np.append(ways, ways[:1]),
            )
        for i in np.flatnonzero(dot(ways[:-1], ways[1:]) < 0):
            ends = np.append(
                ends,
                self._farthest(output, ways[i], places[i : i + 2]) if moves else places[i : i + 2],
            )
        few = traced.position[:: 1 + len(s) // 720]
        longest = _longest(few)
        chord = _longest(self._traced(output, ends).position) if ends.size else 0j
        if abs(chord) > 1e-6 * abs(longest) or not moves or not longest:
            return chord or longest
        for _ in range(3):  # so that it does not depend on the scan
            along = dot(longest, traced.position)
            tips = [
                self._farthest(
                    output, side * longest, s[(side * along).argmax()] + SPACING * np.array([-1, 1])
                )
                for side in (1, -1)
            ]
            longest = _longest(self._traced(output, np.concatenate(tips)).position)
        return longest

    def _farthest(self, output: Output, way: Vector, bracket: Array) -> Array:
        """Return the place within a bracket at which a point has gone farthest one way."""
        along = evolve(output, axis=way / abs(way))
        return margins.edge(lambda x: self.rate(along, x), bracket[:1], bracket[1:])


def _longest(points: Vector) -> complex:
    chords = np.nan_to_num(points[:, None] - points).ravel()
    return complex(chords[np.abs(chords).argmax()])
