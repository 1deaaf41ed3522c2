"""The drivers' way from a drawing through their samples, as a function of one parameter `s`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from assur._assembly import margins
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import ModelError
from assur._model.links import GROUND
from assur._model.values import MAX_POSITIONS, Array
from assur._plane import TURN, dot

# The scan for gaps and change points looks once a degree, or as finely for a length.
SPACING = TURN / 360
# Where to look whether a cycle repeats: past its start, since two assemblies may cross on it.
JUST_PAST = SPACING * np.array([0.3, 1.3])
# Places on the path closer than this are the same place.
SAME = 1e-9
_LONGEST_EVEN_SCAN, _LONGEST_SCAN = 100_000, 1_000_000
# No scan of more steps would fit in memory.
_MOST_STEPS = 20 * MAX_POSITIONS

Drawn = float | Mapping[str, float] | None


class Path(ABC):
    """A way through the drivers' coordinates. One unit of `s` is a radian, or the mechanism's size.

    Attributes:
        samples: `s` at each sample.
        low, high: the range that the motion covers.
        left_out: the end of a cycle, which repeats its start.
        driver: the one whose coordinate `s` is; empty if it leads several.
        turns: whether that is a crank.
    """

    samples: Array
    low: float
    high: float
    left_out: float | None = None
    driver, turns = "", False
    # After this much of a crank's angle the chain is as before, unless a change point lies between.
    # With gears it is more than a turn, or None if there is no telling.
    period: float | None = TURN

    def __init__(self, plan: Plan, schedule: Schedule) -> None:
        self.plan, self.schedule = plan, schedule

    @cached_property
    def zero(self) -> float:
        """The margin that cannot be told from zero."""
        return float(margins.tolerance(self.plan))

    @property
    def spacing(self) -> float:
        """The scan's step: finer where gears step the drivers' speed up."""
        return SPACING / float(self.plan.fastest)

    @property
    def band(self) -> float:
        """The margin up to which a group is singular."""
        return max(margins.SINGULAR, self.zero)

    @abstractmethod
    def positions(self, s: Array) -> dict[str, Array]:
        """Return the drivers' coordinates."""

    @abstractmethod
    def heading(self, s: Array) -> Mapping[str, Array | float]:
        """Return the derivatives of the coordinates by `s`."""

    @abstractmethod
    def locate(self, drawn_at: Drawn) -> Array:
        """Return each place where the path starts from a drawing, by default the first sample."""

    @abstractmethod
    def grid(self, marks: list[float]) -> Array:
        """Return a scan that holds these places, and reaches two steps past the outermost."""

    @property
    def moves(self) -> bool:
        return self.schedule.continuous and self.high > self.low

    @cached_property
    def sense(self) -> float:
        """+1 if `s` first rises along the motion, and −1 if it first falls."""
        start, ahead = self.samples[0], self.left_out
        ahead = self.samples[np.argmax(self.samples != start)] if ahead is None else ahead
        return -1.0 if ahead < start else 1.0

    def drawings(self) -> list[float]:
        """Return the place of each group's drawing."""
        return [float(self.locate(x)[0]) for step in self.plan.steps for x in step.origins]


class Line(Path):
    """One driver's coordinate: the same `s` is the same assembly, however it is reached.

    Any other drivers stay at their first sample, and a drawing must have them there.
    """

    def __init__(
        self, plan: Plan, schedule: Schedule, driver: str, reaching: float | None = None
    ) -> None:
        super().__init__(plan, schedule)
        self.driver, drive = driver, schedule.drives[driver]
        self.unit, self.turns = float(plan.unit(self.driver)), plan.turns(self.driver)
        self.samples = drive.position if self.turns else drive.position / self.unit
        ends = [self.samples.min(), self.samples.max()]
        if schedule.spans:
            self.left_out = self.samples[0] + schedule.spans[self.driver] / self.unit
            ends.append(self.left_out)
        elif schedule.time is not None:
            passed = turning_points(schedule)[1][:, list(schedule.drives).index(driver)] / self.unit
            ends += [passed.min(), passed.max()] if passed.size else []
        if reaching is not None:
            ends.append(reaching / self.unit)
        self.low, self.high = float(min(ends)), float(max(ends))
        if self.turns and schedule.continuous and self.high - self.low > MAX_POSITIONS * SPACING:
            raise ModelError(
                f"The motion spans {(self.high - self.low) / TURN:,.0f} turns, and the limit is "
                f"{MAX_POSITIONS // 360:,}; check that its positions are in radians."
            )

    def positions(self, s: Array) -> dict[str, Array]:
        return {
            name: s * self.unit if name == self.driver else np.full(len(s), drive.position[0])
            for name, drive in self.schedule.drives.items()
        }

    def heading(self, s: Array) -> dict[str, float]:
        return {name: self.unit * (name == self.driver) for name in self.schedule.drives}

    def locate(self, drawn_at: Drawn) -> Array:
        at = drawn_at[self.driver] if isinstance(drawn_at, Mapping) else drawn_at
        return self.samples[:1] if at is None else np.array([at / self.unit])

    def grid(self, marks: list[float]) -> Array:
        low, high = min(marks), max(marks)
        geared = self.plan.winds(self.driver)
        if geared and high - low > MAX_POSITIONS * self.spacing:
            raise ModelError(
                f"The way from the drawing through the motion spans {(high - low) / TURN:,.0f} "
                f"turns, and here the limit is {MAX_POSITIONS * self.spacing // TURN:,.0f}."
            )
        if self.turns or geared or high - low < _LONGEST_EVEN_SCAN * SPACING:
            return _filled(marks, self.spacing)
        # No chain stretches past its core. Out there only sliding pairs are open, and little moves.
        middle, half = self.core()
        far = half * 1.02 ** np.arange(1, np.log1p((max(-low, high) + abs(middle)) / half) * 51)
        s = np.concatenate(
            [middle - far, _filled([middle - half, middle + half], SPACING), far + middle]
        )
        near = [_filled([mark], SPACING) for mark in marks]
        return apart(np.concatenate([s[(s > low) & (s < high)], *near]))

    def core(self) -> tuple[float, float]:
        """Return the middle and half the length of the travel in which links can reach a pivot."""
        guide, pairs = self.plan.drivers[self.driver].other, self.plan.pairs
        pivots = [pair.other.at for pair in pairs if pair.owner == GROUND and not pair.slides]
        middle = dot(guide.axis, pivots[0] - guide.at) if guide.link == GROUND and pivots else 0.0
        return float(middle) / self.unit, core_length(self.plan)


class Polyline(Path):
    """Several drivers, moving in straight lines from the drawing and from sample to sample.

    With `star`, the way goes back to the drawing before each sample.
    """

    def __init__(self, plan: Plan, schedule: Schedule, star: bool = False) -> None:
        super().__init__(plan, schedule)
        self._names = list(schedule.drives)
        drawn = [origin for step in plan.steps for origin in step.origins]
        lead = np.array([self._row(each) for each in drawn if each is not None] + [self._row(None)])
        before, stops = turning_points(schedule)
        if star:
            before = np.arange(len(schedule) - 1)
            stops = np.tile(lead[-2:][0], (len(before), 1))
        corners, sampled = corners_of(schedule, before, stops)
        corners, sampled = np.vstack([lead, corners]), sampled + len(lead)
        units = np.array([plan.unit(name) for name in self._names])
        s = np.append(0, np.linalg.norm(np.diff(corners, axis=0) / units, axis=1).cumsum())
        starts = np.append(np.arange(len(lead)), sampled - 1 if star else sampled[:0])
        self._starts, self.samples = (s[starts], corners[starts]), s[sampled]
        self.low, self.high = float(self.samples[0]), float(s[-1])
        self._passed, self._units = s[len(lead) :], units
        self.left_out = self.high if schedule.spans else None
        moved = np.append(True, np.diff(s) > 0)
        self._s, self._corners = s[moved], corners[moved]
        if len(self._s) == 1:
            self._s, self._corners = np.array([0.0, 1.0]), np.vstack([corners[0]] * 2)
        self._slopes = np.diff(self._corners, axis=0) / np.diff(self._s)[:, None]

    def grid(self, marks: list[float]) -> Array:
        """Every corner is in it, so that it is straight from point to point."""
        return _filled([*marks, *self._s], max(self.spacing, self._s[-1] / _LONGEST_SCAN))

    def positions(self, s: Array) -> dict[str, Array]:
        leg = self._leg(s)
        corners = self._corners[leg] + self._slopes[leg] * (s - self._s[leg])[:, None]
        return dict(zip(self._names, corners.T, strict=True))

    def heading(self, s: Array) -> dict[str, Array]:
        return dict(zip(self._names, self._slopes[self._leg(s)].T, strict=True))

    def locate(self, drawn_at: Drawn) -> Array:
        s, corners = self._starts
        return np.unique(s[(corners == self._row(drawn_at)).all(axis=1)])

    def passed_at(self, time: Array, positions: Mapping[str, Array]) -> Array:
        """Return the places of some states of a simulation."""
        rows, run = self.schedule.time, self.schedule.run
        assert run and rows is not None
        corners = run.way[0][(run.way[0] > rows[0]) & (run.way[0] < rows[-1])]
        corners = (
            np.append(rows, run.end) if self.schedule.spans else np.sort(np.append(corners, rows))
        )
        s = np.interp(time, corners, self._passed)
        miss = np.column_stack([positions[k] - x for k, x in self.positions(s).items()])
        return np.asarray(s + (miss * self._slopes[self._leg(s)] / self._units**2).sum(axis=1))

    def _row(self, drawn_at: Drawn) -> list[float]:
        if isinstance(drawn_at, Mapping):
            return [drawn_at[name] for name in self._names]
        return [position[0] for position in self.schedule.positions.values()]

    def _leg(self, s: Array) -> np.ndarray:
        return np.clip(np.searchsorted(self._s, s, "right") - 1, 0, len(self._slopes) - 1)


def core_length(plan: Plan) -> float:
    """Return the sizes that no chain of links can span."""
    return min(4.0 * len(plan.pairs), 100.0)


def make_path(plan: Plan, schedule: Schedule, reaching: float | None = None) -> Path:
    driver, *others = plan.drivers
    return Polyline(plan, schedule) if others else Line(plan, schedule, driver, reaching)


def apart(s: Array) -> Array:
    s = np.sort(s)
    return np.asarray(s[np.append(True, s[1:] - s[:-1] > 1e-13)])


def _filled(marks: list[float], spacing: float) -> Array:
    """Return the marks, with even steps between them and two more at each end."""
    if not (max(marks) - min(marks)) / spacing <= _MOST_STEPS:
        raise ModelError(
            "The way from the drawing through the motion is too long for a mechanism of this size; "
            "check drawn_at, the motion's positions and the links' dimensions."
        )
    s = apart(np.array([min(marks) - 2 * SPACING, *marks, max(marks) + 2 * SPACING]))
    counts = np.append(0, np.maximum(np.ceil((s[1:] - s[:-1]) / spacing - 1e-6), 1).cumsum())
    return np.asarray(np.interp(np.arange(counts[-1] + 1), counts, s))


def corners_of(schedule: Schedule, before: np.ndarray, stops: Array) -> tuple[Array, np.ndarray]:
    """Return a row of coordinates for each corner of the way, and the rows that are samples.

    The others are the `stops`, each after the sample `before` it, and a cycle's end.
    """
    corners = np.insert(np.column_stack([*schedule.positions.values()]), before + 1, stops, axis=0)
    if schedule.spans:
        corners = np.vstack([corners, corners[0] + list(schedule.spans.values())])
    return corners, np.arange(len(schedule)) + np.searchsorted(before, np.arange(len(schedule)))


def turning_points(schedule: Schedule) -> tuple[np.ndarray, Array]:
    """Estimate where the drivers are when one turns back between two samples.

    Returns the sample before each, in order, and a row of coordinates from cubics through both.
    A simulation knows its whole way.
    """
    if schedule.simulated and schedule.time is not None:
        time, corners = schedule.simulated.way
        between = (time > schedule.time[0]) & (time < schedule.time[-1])
        return np.searchsorted(schedule.time, time[between]) - 1, corners[between]
    position, velocity = (
        np.column_stack([getattr(drive, name) for drive in schedule.drives.values()])
        for name in ("position", "velocity")
    )
    i, driver = np.nonzero(velocity[:-1] * velocity[1:] < 0)
    if schedule.time is None:
        return i[:0], position[:0]
    u = velocity[i, driver] / (velocity[i, driver] - velocity[i + 1, driver])
    order = np.lexsort((u, i))
    i, u = i[order], u[order, None]
    step = np.diff(schedule.time)[i, None]
    bulge = step * u * (1 - u) * ((1 - u) * velocity[i] - u * velocity[i + 1])
    return i, position[i] + (position[i + 1] - position[i]) * u * u * (3 - 2 * u) + bulge
