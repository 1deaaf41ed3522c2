"""The drivers' way through their samples, as a function of one parameter `s`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import ModelError
from assur._model.values import MAX_POSITIONS, Array
from assur._plane import TURN

# The scan for gaps and change points looks once a degree, or as finely for a length.
SPACING = TURN / 360
_MOST_LINEAR_SCAN = 100_000


class Path(ABC):
    """A way through the drivers' coordinates. One unit of `s` is a radian, or the mechanism's size.

    Attributes:
        samples: `s` at each sample.
        low, high: the range that the motion covers.
        left_out: the end of a cycle, which repeats its start.
        period: the `s` after which a lone crank is where it was.
    """

    samples: Array
    low: float
    high: float
    left_out: float | None = None
    period: float | None = None

    @abstractmethod
    def positions(self, s: Array) -> dict[str, Array]:
        """Return the drivers' coordinates."""

    @abstractmethod
    def heading(self, s: Array) -> Mapping[str, Array | float]:
        """Return the derivatives of the coordinates by `s`."""

    @abstractmethod
    def locate(self, position: float | Mapping[str, float]) -> float:
        """Return the `s` at which a group was drawn."""

    def nearest(self, position: float | Mapping[str, float]) -> float:
        """Return that `s`, moved by whole turns onto the motion or as near to it as it gets."""
        s = self.locate(position)
        if self.period and not self.low <= s <= self.high:
            target = min((self.low + self.high) / 2, self.low + self.period / 2)
            s += self.period * round((target - s) / self.period)
        return s

    def steps(self, length: float | None = None) -> int:
        """Return how many steps scan a stretch of `s`, by default the motion's."""
        length = self.high - self.low if length is None else length
        count = max(1, int(np.ceil(length / SPACING - 1e-6)))
        if self.period is None:
            return min(count, max(_MOST_LINEAR_SCAN, len(self.samples)))
        if count > MAX_POSITIONS:
            raise ModelError(
                f"The motion spans {count / 360:,.0f} turns, and the limit is "
                f"{MAX_POSITIONS // 360:,}; check that its positions are in radians."
            )
        return count

    def grid(self, including: Sequence[float] = ()) -> Array:
        """Return the scan, which reaches two steps past each end and past the places included."""
        low, high = min([self.low, *including]), max([self.high, *including])
        count = self.steps(high - low)
        inside = np.linspace(low, high, count + 1)[: None if high > low else 1]
        beyond = SPACING * np.array([1.0, 2.0])
        return np.concatenate([low - beyond[::-1], inside, high + beyond])

    def sense(self) -> float:
        """Return +1 if `s` first rises along the motion, and −1 if it first falls."""
        start = self.samples[0]
        ahead = self.left_out
        if ahead is None:
            ahead = self.samples[np.argmax(self.samples != start)]
        return -1.0 if ahead < start else 1.0


class Line(Path):
    """A single driver's coordinate: the same `s` is the same assembly, however it is reached."""

    def __init__(self, plan: Plan, schedule: Schedule) -> None:
        ((self.driver, drive),) = schedule.drives.items()
        self.unit = float(plan.unit(self.driver))
        self.period = TURN if plan.turns(self.driver) else None
        self.samples = drive.position / self.unit
        ends = [self.samples.min(), self.samples.max()]
        if schedule.spans:
            self.left_out = self.samples[0] + schedule.spans[self.driver] / self.unit
            ends.append(self.left_out)
        elif schedule.time is not None:
            ends += list(_turning_points(schedule)[1][:, 0] / self.unit)
        self.low, self.high = float(min(ends)), float(max(ends))

    def positions(self, s: Array) -> dict[str, Array]:
        return {self.driver: s * self.unit}

    def heading(self, s: Array) -> dict[str, float]:
        return {self.driver: self.unit}

    def locate(self, position: float | Mapping[str, float]) -> float:
        return (position[self.driver] if isinstance(position, Mapping) else position) / self.unit


class Polyline(Path):
    """Several drivers, moving in straight lines from sample to sample."""

    def __init__(self, plan: Plan, schedule: Schedule) -> None:
        self._names = list(schedule.drives)
        corners = np.column_stack(list(schedule.positions.values()))
        before, turns = _turning_points(schedule)
        corners = np.insert(corners, before + 1, turns, axis=0)
        sampled = np.arange(len(schedule)) + np.searchsorted(before, np.arange(len(schedule)))
        if schedule.spans:
            corners = np.vstack([corners, corners[0] + list(schedule.spans.values())])
        # The way to the first sample leads through the positions at which groups were drawn.
        drawn = [step.group.drawn_at for step in plan.steps]
        self._drawn = [each for each in drawn if isinstance(each, Mapping)]
        lead = [[each[name] for name in self._names] for each in self._drawn]
        corners = np.vstack([*lead, corners])
        units = np.array([plan.unit(name) for name in self._names])
        s = np.append(0, np.linalg.norm(np.diff(corners, axis=0) / units, axis=1).cumsum())
        self._lead, self.samples = s[: len(lead)], s[len(lead) :][sampled]
        self.low, self.high = float(self.samples[0]), float(s[-1])
        self.left_out = self.high if schedule.spans else None
        moved = np.append(True, np.diff(s) > 0)
        self._s, self._corners = s[moved], corners[moved]
        if len(self._s) == 1:
            self._s, self._corners = np.array([0.0, 1.0]), np.vstack([corners[0]] * 2)
        self._slopes = np.diff(self._corners, axis=0) / np.diff(self._s)[:, None]

    def grid(self, including: Sequence[float] = ()) -> Array:
        """Return the scan with every corner in it, so that it is straight from point to point."""
        even = super().grid(including)
        s = np.union1d(even, self._s[self._s > even[0]])
        return np.asarray(s[np.append(True, np.diff(s) > 1e-13)])

    def _leg(self, s: Array) -> np.ndarray:
        return np.clip(np.searchsorted(self._s, s, "right") - 1, 0, len(self._slopes) - 1)

    def positions(self, s: Array) -> dict[str, Array]:
        leg = self._leg(s)
        corners = self._corners[leg] + self._slopes[leg] * (s - self._s[leg])[:, None]
        return dict(zip(self._names, corners.T, strict=True))

    def heading(self, s: Array) -> dict[str, Array]:
        return dict(zip(self._names, self._slopes[self._leg(s)].T, strict=True))

    def locate(self, position: float | Mapping[str, float]) -> float:
        assert isinstance(position, Mapping)
        return float(self._lead[self._drawn.index(position)])


def make_path(plan: Plan, schedule: Schedule) -> Path:
    return Line(plan, schedule) if len(plan.drivers) == 1 else Polyline(plan, schedule)


def _turning_points(schedule: Schedule) -> tuple[np.ndarray, Array]:
    """Estimate where the drivers are when one turns back between two samples.

    Returns the sample before each, in order, and a row of coordinates from cubics through both.
    """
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
