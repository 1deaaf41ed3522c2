"""The motions of all drivers, checked and brought to one series of samples."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._errors import ModelError, suggestion
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN, Scalar, spread

MAX_LINK_POSITIONS = 50_000_000


@frozen(eq=False)
class Schedule:
    """Where every driver is at each sample.

    Attributes:
        continuous: whether the mechanism moves from each sample to the next.
        spans: for a cycle, how far each driver has gone at its left-out end point; else empty.
    """

    drives: Mapping[str, Drive]
    time: Array | None = None
    continuous: bool = False
    spans: Mapping[str, float] = {}

    def __len__(self) -> int:
        return len(next(iter(self.drives.values())).position)

    @property
    def positions(self) -> dict[str, Array]:
        return {name: drive.position for name, drive in self.drives.items()}

    def compact(self) -> dict[str, Drive]:
        """Return the drives with each constant rate as one number, which spares whole arrays."""
        return {
            name: Drive(d.position, *(_compact(x) for x in (d.velocity, d.acceleration)))
            for name, d in self.drives.items()
        }

    def weights(self) -> Array:
        """Return each sample's share of the time, for means. They sum to 1."""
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
    # A length's whole stroke counts as one turn.
    shares = [
        np.abs(np.diff(x)) / (TURN if plan.turns(k) else np.ptp(x) or 1) for k, x in corners.items()
    ]
    pieces = np.ceil(360 * np.max(shares, axis=0) - 1e-6).astype(int) * schedule.continuous
    fills = [i + np.arange(1, pieces[i]) / pieces[i] for i in np.flatnonzero(pieces > 1)]
    places = np.concatenate([[0.0], *fills])
    leg = places.astype(int)
    return places, {
        name: Drive(
            np.interp(places, np.arange(len(x)), x), np.diff(x, append=x[-1])[leg] * (places > 0)
        )
        for name, x in corners.items()
    }


def make_schedule(plan: Plan, given: Motion | Mapping[str, Motion]) -> Schedule:
    """Check that the motions fit the drivers and each other."""
    motions = _by_driver(plan, given)
    count = max(len(motion) for motion in motions.values())
    if count * len(plan.links) > MAX_LINK_POSITIONS:
        raise ModelError(
            f"{count:,} positions of {len(plan.links):,} links are over the limit of "
            f"{MAX_LINK_POSITIONS:,} positions × links; solve the motion in parts."
        )
    flowing = {k: m for k, m in motions.items() if m.time is not None or m._span}
    for name, motion in motions.items():
        if motion._span and not plan.turns(name):
            raise ModelError(f'Driver "{name}" cannot turn; use Motion.between or Motion.at.')
        if motion._is_angle not in (None, plan.turns(name)):
            read, needed = ("angles", "a length") if motion._is_angle else ("lengths", "an angle")
            raise ModelError(f'Driver "{name}" needs {needed}, but its motion\'s file has {read}.')
        if len(motion) != count and (len(motion) > 1 or name in flowing):
            raise ModelError(
                f'The motion of "{name}" has {len(motion)} positions and another has {count}; '
                "give them the same steps."
            )
        if flowing and len(motion) < count and (motion.velocity[0] or motion.acceleration[0]):
            raise ModelError(
                f'Driver "{name}" is held in one position while another moves, yet has a velocity '
                "or acceleration; leave those out, or give it a motion over time."
            )
    drives = {
        name: Drive(*(spread(x, count) for x in (m.position, m.velocity, m.acceleration)))
        for name, m in motions.items()
    }
    cyclic = flowing and all(m._span or len(m) == 1 for m in motions.values())
    spans = {name: m._span or 0.0 for name, m in motions.items()}
    spans = spans if cyclic and any(spans.values()) else {}
    if (time := _shared_time(flowing)) is not None:
        for name, motion in motions.items():
            motion._check_velocity(time, name)
    return Schedule(drives, time, bool(flowing), spans)


def _compact(rate: Scalar) -> Scalar:
    return rate[0] if getattr(rate, "strides", ()) == (0,) else rate


def _by_driver(plan: Plan, given: Motion | Mapping[str, Motion]) -> dict[str, Motion]:
    example = "{" + ", ".join(f'"{name}": Motion...' for name in plan.drivers) + "}"
    if not isinstance(given, Mapping):
        values.instance(given, Motion, "The motion", "a Motion, such as Motion.cycle(rpm(60))")
        if len(plan.drivers) > 1:
            raise ModelError(f"The mechanism has several drivers; give each a motion: {example}.")
        return dict.fromkeys(plan.drivers, given)
    for name, motion in given.items():
        if name not in plan.drivers:
            raise ModelError(f'There is no driver "{name}"; {suggestion(name, plan.drivers)}')
        values.instance(motion, Motion, f'The motion of "{name}"', "a Motion")
    for name in plan.drivers:
        if name not in given:
            raise ModelError(f'Driver "{name}" has no motion; hold it still with Motion.at(...).')
    return {name: given[name] for name in plan.drivers}


def _shared_time(motions: Mapping[str, Motion]) -> Array | None:
    times = [(name, m.time) for name, m in motions.items() if m.time is not None]
    if not times:
        return None
    first, time = times[0]
    for name, other in times[1:]:
        if np.abs(other - time).max() > 1e-9 * (time[-1] - time[0]):
            raise ModelError(
                f'The motions of "{first}" and "{name}" are sampled at different times; '
                "give them the same duration and steps."
            )
    return time
