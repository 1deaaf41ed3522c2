"""Checking the motions of all drivers, and bringing them to one series of samples."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import ModelError, suggestion, warn
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import spread

MAX_LINK_POSITIONS = 50_000_000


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
    motions = {name: motion._in_units(plan.units) for name, motion in motions.items()}
    drives = {
        name: Drive(*(spread(x, count) for x in (m.position, m.velocity, m.acceleration)))
        for name, m in motions.items()
    }
    cyclic = flowing and all(m._span or len(m) == 1 for m in motions.values())
    spans = {name: m._span or 0.0 for name, m in motions.items()}
    spans = spans if cyclic and any(spans.values()) else {}
    if (time := _shared_time(flowing)) is not None:
        for name, motion in motions.items():
            _check_velocity(motion, time, name)
    return Schedule(drives, time, bool(flowing), spans)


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


def _check_velocity(motion: Motion, time: Array, driver: str) -> None:
    """Refuse, or for arrays over time doubt, a velocity that does not lead to the positions."""
    if len(time) < 2 or (motion._span and motion.time is not None):
        return
    position, velocity = (spread(x, len(time)) for x in (motion.position, motion.velocity))
    steps, moves = np.diff(time), np.diff(position)
    miss = moves - steps * (velocity[1:] + velocity[:-1]) / 2
    # Coarse samples leave room for what the velocity does between them.
    room = steps * np.abs(np.diff(velocity)) / 2 + 1e-12 * np.abs(position).max()
    if (np.abs(miss.cumsum()) <= room.cumsum() + 0.02 * np.ptp(position)).all():
        return
    message = f'The velocity of "{driver}" does not agree with its positions over the time'
    if motion.time is None:
        raise ModelError(
            f"{message} that another driver's motion takes; give it a motion over time too."
        )
    if (np.abs(miss) > room).sum() > 4:  # a few steps may each be a whole move, from rest to rest
        warn(f"{message}; check its sign and its unit.")
