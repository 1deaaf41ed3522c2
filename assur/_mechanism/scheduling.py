"""Checking the motions of all drivers, and bringing them to one series of samples."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real

import numpy as np

from assur._chain.kinematics import Drive
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import ModelError, suggestion, warn
from assur._model import values
from assur._model.motion import Motion
from assur._model.timing import SAME_TIME
from assur._model.values import Array
from assur._plane import spread

MAX_LINK_POSITIONS = 50_000_000


def make_schedule(plan: Plan, given: Motion | Mapping[str, Motion | float]) -> Schedule:
    """Check that the motions fit the drivers and each other."""
    if not isinstance(given, Mapping):
        values.instance(given, Motion, "The motion", "a Motion, such as Motion.cycle(rpm(60))")
        if len(plan.drivers) > 1:
            example = "{" + ", ".join(f'"{name}": Motion...' for name in plan.drivers) + "}"
            raise ModelError(f"The mechanism has several drivers; give each a motion: {example}.")
        given = dict.fromkeys(plan.drivers, given)
    motions = by_driver(plan, given)
    for name in plan.drivers:
        if name not in motions:
            raise ModelError(f'Driver "{name}" has no motion; hold it still with Motion.at(...).')
    return aligned(plan, motions, {name: plan.turns(name) for name in motions})


def by_driver(plan: Plan, given: Mapping[str, Motion | float]) -> dict[str, Motion]:
    """Return some drivers' motions, in the order of the chain. A number holds one still."""
    for name, motion in given.items():
        if name not in plan.drivers:
            raise ModelError(f'There is no driver "{name}"; {suggestion(name, plan.drivers)}')
        values.instance(
            motion, (Motion, Real), f'The motion of "{name}"', "a Motion, or a position"
        )
    found = {name: given[name] for name in plan.drivers if name in given}
    return {k: x if isinstance(x, Motion) else Motion.at(x) for k, x in found.items()}


def left_over(plan: Plan, drivers: object, who: str) -> dict[str, Motion]:
    """Return the motions of a `drivers=` argument."""
    if not isinstance(drivers, Mapping | None):
        raise ModelError(f'{who}: drivers must be a dict by name, as in {{"tilt": 1.4}}.')
    return by_driver(plan, drivers or {})


def all_but_one(plan: Plan, drivers: object, who: str) -> tuple[str, dict[str, float]]:
    """Return the driver that `drivers=` leaves free, and where it holds the others."""
    motions = left_over(plan, drivers, who)
    free = [name for name in plan.drivers if name not in motions]
    if len(free) != 1:
        example = ", ".join(f'"{name}": ...' for name in list(plan.drivers)[1:])
        raise ModelError(
            f"{who} needs one driver that is free, and {len(free)} are; "
            + (
                f"hold all others, as in drivers={{{example}}}."
                if example
                else "leave out drivers=."
            )
        )
    for name, motion in motions.items():
        if np.ptp(motion.position) or motion.velocity.any() or motion.acceleration.any():
            raise ModelError(f'{who}: "{name}" must be held still; give it one position.')
    return free[0], {k: float(x._in_units(plan.units).position[0]) for k, x in motions.items()}


def vetted(
    plan: Plan, motions: Mapping[str, Motion], turns: Mapping[str, bool]
) -> dict[str, Motion]:
    """Return motions in the mechanism's units, if each is an angle or a length as it must be."""
    for name, motion in motions.items():
        part = f'{"Driver" if name in plan.drivers else "Output"} "{name}"'
        if motion._span and not turns[name]:
            raise ModelError(f"{part} cannot turn; use Motion.between or Motion.at.")
        if motion.time is not None and not motion._span:
            for kind in ("position", "velocity", "acceleration"):
                largest = np.nanmax(np.abs(getattr(motion, kind)), initial=0.0)
                values.number(largest, f"{part}: the largest {kind} of its motion")
        if motion._is_angle not in (None, turns[name]):
            read, needed = ("angles", "a length") if motion._is_angle else ("lengths", "an angle")
            raise ModelError(f"{part} needs {needed}, but its motion's file has {read}.")
    return {name: motion._in_units(plan.units) for name, motion in motions.items()}


def aligned(plan: Plan, motions: Mapping[str, Motion], turns: Mapping[str, bool]) -> Schedule:
    """Return the motions of drivers, or of outputs, at one series of samples."""
    motions = vetted(plan, motions, turns)
    timed = {name: motion for name, motion in motions.items() if motion.time is not None}
    _doubt_clocks(timed)
    time = _time_axis(list(timed.values()))
    count = max(map(len, motions.values())) if time is None else len(time)
    require_room(plan, count)
    flows = bool(timed) or any(motion._span for motion in motions.values())
    drives = {}
    for name, motion in motions.items():
        if name not in timed:
            _check_untimed(name, motion, count, flows)
        if time is not None:
            check_velocity(motion, time if motion.time is None else motion.time, name)
        if time is None or motion.time is None or _same(motion.time, time):
            states = motion.position, motion.velocity, motion.acceleration
            drives[name] = Drive(*(spread(x, count) for x in states))
        else:
            doubt_jolts(name, motion, time)
            drives[name] = Drive(*motion._states_at(time))
    spans = {name: motion._span or 0.0 for name, motion in motions.items()}
    held = all(motion._span or len(motion) == 1 for motion in motions.values())
    cyclic = held and any(spans.values()) and (not timed or _one_period(list(timed.values())))
    return Schedule(drives, time, flows, spans if cyclic else {}, timed)


def require_room(plan: Plan, count: int) -> None:
    if count * len(plan.links) > MAX_LINK_POSITIONS:
        raise ModelError(
            f"{count:,} positions of {len(plan.links):,} links are over the limit of "
            f"{MAX_LINK_POSITIONS:,} positions × links; solve the motion in parts."
        )


def _time_axis(motions: list[Motion]) -> Array | None:
    """Return every motion's own times, so that none loses a peak; for cycles, the finest."""
    times = [motion.time for motion in motions if motion.time is not None]
    if not times:
        return None
    finest = max(times, key=len)
    if all(_same(time, finest) for time in times) or _one_period(motions):
        return finest
    time = np.sort(np.concatenate(times))
    return np.asarray(time[np.append(True, np.diff(time) > SAME_TIME * np.ptp(time))])


def _same(time: Array, other: Array) -> bool:
    return time is other or (
        len(time) == len(other) and bool(np.abs(other - time).max() <= SAME_TIME * np.ptp(time))
    )


def _one_period(motions: list[Motion]) -> bool:
    """Tell whether the motions are cycles that end together, or one sample that stands by."""
    ends = [motion._end for motion in motions if motion._span or len(motion) > 1]
    cycles = all(motion._span or len(motion) == 1 for motion in motions)
    return cycles and bool(ends) and max(ends) - min(ends) <= SAME_TIME * max(ends)


def _check_untimed(name: str, motion: Motion, count: int, flows: bool) -> None:
    if len(motion) != count and (len(motion) > 1 or motion._span):
        raise ModelError(
            f'The motion of "{name}" has {len(motion)} positions and no time, and another '
            f"has {count}; give it {count} positions too, or a motion over time."
        )
    if flows and len(motion) < count and (motion.velocity[0] or motion.acceleration[0]):
        raise ModelError(
            f'Driver "{name}" is held in one position while another moves, yet has a '
            "velocity or acceleration; leave those out, or give it a motion over time."
        )


def doubt_clock(who: str, name: str, motion: Motion) -> None:
    """Warn if a motion's clock does not start at 0, as that of a run does."""
    assert motion.time is not None
    first = motion.time[0]
    if abs(first) > SAME_TIME * np.ptp(motion.time):
        effect = "it rests until then" if first > 0 else "its beginning is left out"
        warn(
            f'{who}: the run starts at 0 s, but the motion of "{name}" starts at {first:g} s, so '
            f"{effect}. Subtract its first time from all; for a wait, begin it with a dwell."
        )


def _doubt_clocks(timed: Mapping[str, Motion]) -> None:
    """Warn if a motion starts only after all earlier ones are over, as by another clock."""
    spans = sorted((x.time[0], x._end, k) for k, x in timed.items() if x.time is not None)
    spans = [(start, end, name) for start, end, name in spans if end > start]
    for i, (start, end, name) in enumerate(spans[1:], 1):
        over = max(earlier_end for _, earlier_end, _ in spans[:i])
        if start - over > SAME_TIME * (end - start):
            warn(
                f'The motion of "{name}" starts at {start:g} s, when the others have been over '
                f"since {over:g} s. If they are to run together, subtract its first time from all."
            )


def doubt_jolts(name: str, motion: Motion, time: Array) -> None:
    """Warn if a motion that is shorter than the others starts or stops at speed."""
    assert motion.time is not None
    slack, fast = SAME_TIME * np.ptp(time), 1e-2 * np.abs(motion.velocity).max()
    for does, when, speed, spare in (
        ("starts", motion.time[0], motion.velocity[0], motion.time[0] - time[0]),
        ("stops", motion._end, motion.velocity[-1], time[-1] - motion._end),
    ):
        if spare > slack and abs(speed) > fast:
            remedy = "Give it more turns=" if motion._span else "Use a law from rest to rest"
            warn(
                f'"{name}" {does} dead at {when:g} s while another motion runs, and the '
                f"forces leave out that jolt. {remedy}, or make the motions equally long."
            )


def check_velocity(motion: Motion, time: Array, driver: str) -> None:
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
