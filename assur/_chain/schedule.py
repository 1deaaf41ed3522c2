"""Where every driver is at each sample, and between samples."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._chain.run import Run
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN, Mask, Scalar, spread

# Of a driver's fastest speed: one this small is rounding.
_AT_REST = 1e-12
# Of that speed too: enough to show a direction, and too little to outweigh a moving driver's.
_CREEP = 1e-9
# Of a measured motion's range: a shorter stroke is noise, or a fitted curve's ripple on a rest.
_RIPPLE = 1e-3


@frozen(eq=False)
class Schedule:
    """Where every driver is at each sample.

    Attributes:
        continuous: whether the mechanism moves from each sample to the next.
        spans: for a cycle, how far each driver has gone at its left-out end point; else empty.
        motions: those over time that the drives come from, which know them between samples.
        anchored: whether a torsional spring's turns count from the first of some separate states.
        settled: by key, what a simulation found where the states alone do not tell, and else NaN:
            the share of friction that holds a machine at rest, or a load that is on a step.
        run: that simulation, which knows the drives between samples.
    """

    drives: Mapping[str, Drive]
    time: Array | None = None
    continuous: bool = False
    spans: Mapping[str, float] = {}
    motions: Mapping[str, Motion] = {}
    anchored: bool = False
    settled: Mapping[tuple[str, ...], Array] = {}
    run: Run | None = None

    def __len__(self) -> int:
        return len(next(iter(self.drives.values())).position)

    @property
    def positions(self) -> dict[str, Array]:
        return {name: drive.position for name, drive in self.drives.items()}

    @property
    def simulated(self) -> Run | None:
        """The run, if it is one over time, which has its own events. A steady one is a cycle."""
        return None if self.spans else self.run

    def compact(self) -> dict[str, Drive]:
        """Return the drives with each constant rate as one number, which spares whole arrays."""
        return {
            name: Drive(d.position, *(_compact(x) for x in (d.velocity, d.acceleration)))
            for name, d in self.drives.items()
        }

    def moving(self) -> list[str]:
        """Return the drivers that are not held still; a lone driver always counts."""
        return [
            name
            for name, x in self.drives.items()
            if len(self.drives) == 1
            or (np.ptp(x.position) or np.any(x.velocity) or np.any(x.acceleration))
            or self.spans.get(name)
        ]

    def headings(self) -> dict[str, Array]:
        """Return velocities that say which way the drivers go, at rest too.

        At rest in a motion that is the way they came, or at its start will go. In a lone state it
        is the way they speed up, or else forwards.
        """
        count, moving = len(self), self.moving() or list(self.drives)
        ways = np.array([self._steadied_velocity(name) for name in self.drives], float)
        others: list[Scalar] = [[spread(x.acceleration, count) for x in self.drives.values()]]
        if self.continuous:
            steps = np.diff([*self.positions.values()], prepend=np.nan)
            steps[:, 0] = [self.spans.get(name, 0.0) for name in self.drives]
            if (rows := np.flatnonzero(steps.any(axis=0))).size:
                last = np.searchsorted(rows, np.arange(count), "right") - 1
                others.insert(0, steps[:, rows[np.maximum(last, 0)]])
        for other in (*others, [[name in moving] for name in self.drives]):
            fastest = np.nan_to_num(np.abs(ways)).max(axis=1, keepdims=True) * self.continuous
            ways = np.where((np.abs(ways) > _AT_REST * fastest).any(axis=0), ways, other)
        return dict(zip(self.drives, ways, strict=True))

    def _steadied_velocity(self, driver: str) -> Array:
        """Return a driver's velocity, with the sign of its last true move where its data ripple.

        A motion that follows laws is exact, and each of its reversals is a true one.
        """
        drive, motion = self.drives[driver], self.motions.get(driver)
        velocity = np.asarray(spread(drive.velocity, len(self)), float)
        if motion is None or motion._span or motion._follows_laws:
            return velocity
        ways = _true_ways(drive.position, velocity, _RIPPLE * np.ptp(motion.position))
        if not (ways * velocity < 0).any():
            return velocity
        speed = np.abs(velocity)
        return np.asarray(ways * np.maximum(speed, _CREEP * np.nanmax(speed)))

    def has_stopped(self) -> Mask:
        """Tell at which samples of a motion all drivers have come to rest, after they moved."""
        count = len(self)
        if not self.continuous or self.spans:
            return np.zeros(count, bool)
        speeds = np.abs([spread(x.velocity, count) for x in self.drives.values()])
        fastest = np.nan_to_num(speeds).max(axis=1, keepdims=True)
        steps = np.diff([*self.positions.values()]).any(axis=0)
        has_moved = np.append(False, np.logical_or.accumulate(steps))
        return has_moved & (speeds <= _AT_REST * fastest).all(axis=0)

    def weights(self) -> Array:
        """Return each sample's share of the time, for means. They sum to 1."""
        if self.spans and self.run:
            slowness = 1 / np.abs(self.drives[self.moving()[0]].velocity)
            return np.asarray(slowness / slowness.sum())
        if self.time is None or self.spans or len(self) == 1:
            return np.full(len(self), 1 / len(self))
        halves = np.diff(self.time) / (2 * (self.time[-1] - self.time[0]))
        return np.asarray(np.append(halves, 0) + np.append(0, halves))


def between_samples(plan: Plan, schedule: Schedule) -> tuple[Array, dict[str, Drive]]:
    """Return the first state, and those that fill a coarse motion's steps down to about a degree.

    Each has its place in samples, as 2.5, and velocities that only say which way the drivers go.
    """
    ends = {
        k: [x[0] + schedule.spans[k]] if schedule.spans else []
        for k, x in schedule.positions.items()
    }
    corners = {name: np.append(x, ends[name]) for name, x in schedule.positions.items()}
    shares = [np.abs(np.diff(x)) / _turn(plan, k, x) for k, x in corners.items()]
    pieces = (
        np.ceil(360 * plan.fastest * np.max(shares, axis=0) - 1e-6).astype(int)
        * schedule.continuous
    )
    fills = [i + np.arange(1, pieces[i]) / pieces[i] for i in np.flatnonzero(pieces > 1)]
    places = np.concatenate([[0.0], *fills])
    leg = places.astype(int)
    return places, {
        name: Drive(
            np.interp(places, np.arange(len(x)), x), np.diff(x, append=x[-1])[leg] * (places > 0)
        )
        for name, x in corners.items()
    }


def _true_ways(position: Array, velocity: Array, ripple: float) -> Array:
    """Return the sign of the latest stroke that is longer than a `ripple`; 0 if none is.

    A stroke is a run of samples whose velocities have one sign. Before the first, that one counts.
    """
    signs = np.sign(velocity)
    starts = np.flatnonzero(np.diff(signs, prepend=np.nan) != 0)
    # Between coarse samples a stroke may go on, so it is measured to those on either side of it.
    before, after = np.maximum(starts - 1, 0), np.append(starts[1:], len(signs) - 1)
    way_in = np.abs(position[starts] - position[before])
    way_on = np.abs(position[after] - position[starts])
    is_moving = np.abs(signs[starts]) == 1
    true_starts = starts[is_moving & (np.maximum(way_in, way_on) > ripple)]
    if not true_starts.size:
        return np.zeros(len(signs))
    latest = np.searchsorted(true_starts, np.arange(len(signs)), "right") - 1
    return np.asarray(signs[true_starts[np.maximum(latest, 0)]])


def _turn(plan: Plan, driver: str, positions: Array) -> float:
    """Return what counts as a turn: of a length its whole stroke, or less if it turns a pinion."""
    if plan.turns(driver):
        return TURN
    stroke = float(np.ptp(positions)) or 1.0
    return min(stroke, TURN * float(plan.size)) if plan.winds(driver) else stroke


def _compact(rate: Scalar) -> Scalar:
    return rate[0] if getattr(rate, "strides", ()) == (0,) else rate
