"""The drivers' way through their samples, as a function of one parameter `s`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from assur._errors import ModelError
from assur._model.values import MAX_POSITIONS, Array
from assur._plane import TURN
from assur._solver.plan import Plan
from assur._solver.schedule import Schedule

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

    def grid(self) -> Array:
        """Return the scan, which reaches two steps past each end."""
        count = max(1, int(np.ceil((self.high - self.low) / SPACING - 1e-6)))
        if self.period is None:
            count = min(count, max(_MOST_LINEAR_SCAN, len(self.samples)))
        elif count > MAX_POSITIONS:
            raise ModelError(
                f"The motion spans {count / 360:,.0f} turns, and the limit is "
                f"{MAX_POSITIONS // 360:,}; check that its positions are in radians."
            )
        inside = np.linspace(self.low, self.high, count + 1)[: None if self.high > self.low else 1]
        beyond = SPACING * np.array([1.0, 2.0])
        return np.concatenate([self.low - beyond[::-1], inside, self.high + beyond])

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
            ends += list(_turning_points(schedule.time, drive.position, drive.velocity) / self.unit)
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
        if schedule.spans:
            corners = np.vstack([corners, corners[0] + list(schedule.spans.values())])
        # The way to the first sample leads through the positions at which groups were drawn.
        drawn = [step.group.drawn_at for step in plan.steps]
        self._drawn = [each for each in drawn if isinstance(each, Mapping)]
        lead = [[each[name] for name in self._names] for each in self._drawn]
        corners = np.vstack([*lead, corners])
        units = np.array([plan.unit(name) for name in self._names])
        s = np.append(0, np.linalg.norm(np.diff(corners, axis=0) / units, axis=1).cumsum())
        self._lead, self.samples = s[: len(lead)], s[len(lead) :][: len(schedule)]
        self.low, self.high = float(self.samples[0]), float(s[-1])
        self.left_out = self.high if schedule.spans else None
        moved = np.append(True, np.diff(s) > 0)
        self._s, self._corners = s[moved], corners[moved]
        if len(self._s) == 1:
            self._s, self._corners = np.array([0.0, 1.0]), np.vstack([corners[0]] * 2)
        self._slopes = np.diff(self._corners, axis=0) / np.diff(self._s)[:, None]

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


def _turning_points(time: Array, position: Array, velocity: Array) -> Array:
    """Estimate how far the driver goes where it turns back between two samples."""
    i = np.flatnonzero(velocity[:-1] * velocity[1:] < 0)
    step = time[i + 1] - time[i]
    u = velocity[i] / (velocity[i] - velocity[i + 1])
    bulge = step * u * (1 - u) * ((1 - u) * velocity[i] - u * velocity[i + 1])
    return np.asarray(position[i] + (position[i + 1] - position[i]) * u * u * (3 - 2 * u) + bulge)
