"""Following one output with one driver: between two dead centres, each value has one position."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from assur._assembly.path import SAME
from assur._assembly.period import MOST_TURNS
from assur._assembly.reach import is_window, searched
from assur._chain.outputs import Output
from assur._chain.passes import quietly
from assur._errors import AssemblyError
from assur._following.targets import Found, Targets
from assur._model.values import Array
from assur._plane import TURN, wrap
from assur._solver.course import Course

# Of the stroke: how near a motion must turn back to its end, for the driver to go on past it.
_TOUCHES = 1e-5
# Of the stroke: a target this far past its end is on it.
_SLACK = 1e-9


@frozen
class Turn:
    """Where a target turns back after the sample `row`; `briskly` if it does not pause there."""

    row: int
    value: float
    briskly: bool


@quietly
def positions(
    courses: Sequence[Course],
    wider: Callable[[int], Sequence[Course]],
    targets: Targets,
    start: float,
) -> Found:
    """Return the driver's positions, on the stroke nearest `start` that holds all targets.

    `wider` gives the courses over so many turns, for an output that goes on past these.
    """
    found = _positions(courses, targets, start)
    for turns in (MOST_TURNS // 10, MOST_TURNS):
        if isinstance(found, int):
            found = _positions(courses := wider(turns), targets, start)
    if isinstance(found, int):
        advice = f"It was sought {searched(courses[0].solution.path)}; give near= closer to it."
        raise targets.refusal(found, False, None, advice)
    return found


def _positions(courses: Sequence[Course], targets: Targets, start: float) -> Found | int:
    """Return the positions, or the first row whose target lies past the end of the search."""
    ((key, output),), refusals = targets.outputs.items(), []
    wanted, turns = targets.schedule.drives[key].position, _turns(targets, key)
    for course in courses:
        unit = course.solution.plan.unit(course.solution.path.driver)
        curve = Curve(course, output, wanted, len(turns), targets.schedule.continuous)
        for stroke in curve.strokes_near(start / unit):
            shifted = curve.shifted(wanted, stroke, start / unit, targets.schedule.continuous)
            found = _strokes(curve, stroke, shifted, turns, wanted[0] - shifted[0])
            if isinstance(found, np.ndarray):
                s, way = curve.inverse(shifted, found), course.solution
                return {way.path.driver: s * unit}, way.unloaded(course.folded(s)).poses
            refusals.append((curve, *found))
    curve, row, _, stroke, value = refusals[0]
    path, place = curve.course.solution.path, curve.end_near(stroke, value)
    if is_window(path) and min(place - path.low, path.high - place) < SAME:
        return row
    raise _refusal(targets, *max(refusals, key=lambda each: each[1]))


class Curve:
    """An output against the driver's place, cut at its dead centres and dwells into strokes."""

    def __init__(
        self, course: Course, output: Output, wanted: Array, turns: int, continuous: bool
    ) -> None:
        self.course, self.output = course, output
        low, high = course.low, course.high
        dead, self.dwells = course.reversals(output, "follow"), course.dwells(output)
        if self.dwells.size:
            # No motion gets over a dwell. Separate states may lie either side of one halfway.
            level = np.isclose(
                course.value(output, self.dwells)[:, None], course.value(output, dead)
            )
            dead = np.union1d(dead, self.dwells[level.any(axis=1) | continuous])
        dead = dead if course.repeats else dead[(dead > low + 1e-6) & (dead < high - 1e-6)]
        s = np.append(course.scan[(course.scan > low) & (course.scan < high)], [low, high])
        s = s[: len(s) - course.repeats]
        s = np.union1d(s[np.abs(s[:, None] - dead).min(axis=1, initial=1) > 1e-6], dead)
        values = course.value(output, s)
        s, values = s[np.isfinite(values)], values[np.isfinite(values)]
        self._gain, periods = 0.0, np.zeros((1, 1))
        if course.repeats:
            self._gain = TURN * round(course.gain(output) / TURN) * output.turns
            span = np.ptp(
                wanted if output.wraps or not self._gain else np.append(wanted, values[0])
            )
            most = 2 + turns + int(span / (abs(self._gain) or np.inf))
            periods = np.arange(-most, most + 1.0)[:, None]
        self.s, self.values = (
            (s + periods * (high - low)).ravel(),
            (values + periods * self._gain).ravel(),
        )
        cuts = np.flatnonzero(np.tile(np.isin(s, dead), len(periods)))
        self.cuts = np.unique([0, *cuts, len(self.s) - 1])

    def ends(self, stroke: int) -> Array:
        return np.asarray(self.values[self.cuts[stroke : stroke + 2]])

    def moves(self, stroke: int) -> bool:
        """Tell whether there is such a stroke, and it is no dwell."""
        unit = self.output.unit(self.course.solution.plan)
        return 0 <= stroke < len(self.cuts) - 1 and np.ptp(self.ends(stroke)) > 1e-12 * unit

    def end_near(self, stroke: int, value: float) -> float:
        """Return the place of that end of a stroke which is nearer to a value."""
        return float(self.s[self.cuts[stroke + np.abs(self.ends(stroke) - value).argmin()]])

    def extent(self, stroke: int) -> float:
        """Return a stroke's length, or less where it is endless: the scale for what is small."""
        return float(
            min(np.ptp(self.ends(stroke)), 10 * self.output.unit(self.course.solution.plan))
        )

    def strokes_near(self, start: float) -> list[int]:
        """Return the strokes within a period of a place, nearest first; on a tie, forwards."""
        ends = self.s[self.cuts] - (start + 1e-5)
        away = np.maximum(ends[:-1], -ends[1:])
        most = self.course.high - self.course.low if self.course.repeats else np.inf
        return [int(i) for i in np.argsort(away) if away[i] < most / 2 and self.moves(i)]

    def shifted(self, wanted: Array, stroke: int, start: float, continuous: bool) -> Array:
        """Return an angle's targets with the whole turns that they have on a stroke."""
        ends = self.ends(stroke)
        if not self.output.wraps:
            return wanted
        if np.ptp(ends) <= TURN:
            around = ends.mean()
        else:
            here = np.interp(start, self.s, self.values)
            around, continuous = np.clip(here, ends.min() + np.pi, ends.max() - np.pi), True
        off = around + wrap(wanted - around) - wanted
        return np.asarray(wanted + TURN * np.rint((off[0] if continuous else off) / TURN))

    def inverse(self, wanted: Array, strokes: np.ndarray) -> Array:
        """Return where the output has these values, by Newton's method within brackets."""
        below, above, s = (np.empty(len(wanted)) for _ in range(3))
        for stroke in np.unique(strokes):
            own, sense = strokes == stroke, int(np.sign(np.diff(self.ends(stroke))[0])) or 1
            part = slice(self.cuts[stroke], self.cuts[stroke + 1] + 1)
            places, values = self.s[part][::sense], self.values[part][::sense]
            i = np.clip(np.searchsorted(values, wanted[own]), 1, len(values) - 1)
            below[own], above[own] = places[i - 1], places[i]
            s[own] = np.interp(wanted[own], values, places)
        course, rows = self.course, np.arange(len(s))
        unit, period = self.output.unit(course.solution.plan), course.high - course.low
        for _ in range(60):
            x = s[rows]
            home = course.folded(x)
            periods = np.rint((x - home) / period)
            miss = (course.value(self.output, home) + periods * self._gain - wanted[rows]) / unit
            below[rows], above[rows] = np.where(miss < 0, [x, above[rows]], [below[rows], x])
            step = x - miss / course.rate(self.output, home)
            inside = (step - below[rows]) * (step - above[rows]) <= 0
            met = np.abs(miss) <= 4e-16 * (1 + np.abs(wanted[rows]) / unit)
            s[rows] = np.where(met, x, np.where(inside, step, (below[rows] + above[rows]) / 2))
            if not (rows := rows[np.abs(s[rows] - x) > 1e-13]).size:
                break
        return s


def _turns(targets: Targets, key: str) -> list[Turn]:
    """Return where a target over time turns back, which may be between two samples."""
    time, speed = targets.schedule.time, targets.schedule.drives[key].velocity
    rows = np.flatnonzero(np.abs(speed) > 1e-12 * np.abs(speed).max())
    i = np.flatnonzero(speed[rows[:-1]] * speed[rows[1:]] < 0)
    if time is None or not i.size:
        return []
    times = np.linspace(time[rows[i]], time[rows[i + 1]], 33).T
    states = targets.schedule.motions[key]._states_at(times.ravel()).reshape(3, -1, 33)
    found = []
    for row, (x, v, a) in zip(rows[i], states.swapaxes(0, 1), strict=True):
        top = (x * speed[row]).argmax()
        briskly = bool(abs(a[top]) > 0.1 * np.abs(a).max() and np.count_nonzero(v) > 31)
        found.append(Turn(row, x[top] - (v[top] ** 2 / (2 * a[top]) if briskly else 0), briskly))
    return found


def _strokes(
    curve: Curve, stroke: int, wanted: Array, turns: Sequence[Turn], shift: float
) -> np.ndarray | tuple[int, bool, int, float]:
    """Return each sample's stroke; or what fails: row, whether on the way to it, stroke, value.

    A target that turns back briskly at a dead centre takes the driver on, to the next stroke.
    """
    strokes, first = np.empty(len(wanted), int), 0
    for turn in [*turns, None]:
        ends, after = curve.ends(stroke), len(wanted) if turn is None else turn.row + 1
        strokes[first:after], extent = stroke, curve.extent(stroke)
        beyond = np.abs(wanted[first:after] - np.clip(wanted[first:after], *np.sort(ends)))
        if (rows := first + np.flatnonzero(beyond > _SLACK * extent)).size:
            return int(rows[0]), False, stroke, wanted[rows[0]]
        if turn:
            value = turn.value - shift
            side = int(np.abs(ends - value).argmin())
            if abs(ends[side] - value) <= _TOUCHES * extent:
                onward = stroke + (2 * side - 1) * turn.briskly
                stroke = onward if curve.moves(onward) else stroke
            elif not ends.min() < value < ends.max():
                return after, True, stroke, value
        first = after
    return strokes


def _refusal(
    targets: Targets, curve: Curve, row: int, passed: bool, stroke: int, value: float
) -> AssemblyError:
    ends, place = curve.ends(stroke), curve.end_near(stroke, value)
    last = {k: x[0] for k, x in curve.course.solution.path.positions(np.array([place])).items()}
    if curve.output.wraps:
        ends = ends - TURN * np.rint(ends.mean() / TURN)
    low, high = (targets.shown(curve.output, x) for x in np.sort(ends))
    way = f"from {low} to {high}" + " without a dwell" * bool(curve.dwells.size)
    advice = f'"{curve.output.name}" goes {way}; keep its motion within that.'
    return targets.refusal(row, passed, last, advice)
