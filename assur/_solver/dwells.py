"""The direction in which an output last moved, where it stands still.

The spline through a lift table ripples on a dwell. So there is a dead band: an output whose rate
lies within that ripple counts as still.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from assur._chain.outputs import STILL, Output, ripple_of
from assur._chain.schedule import Schedule, between_samples
from assur._model.values import Array
from assur._plane import Mask, Scalar, spread
from assur._solver.between import states_between
from assur._solver.course import Course

if TYPE_CHECKING:
    from assur._solver.solve import Solution

# In radians or sizes: so far past the end of a dwell that even a smooth law's rate is no rounding.
_JUST_AHEAD = 1e-4


class Arrivals:
    """How outputs came to where they are, in the motion of an `unloaded` solve."""

    def __init__(self, unloaded: Callable[[], Solution]) -> None:
        self._unloaded = unloaded
        self._courses: dict[str, Course] = {}
        self._top_rates: dict[tuple[str, str], float] = {}

    def directions(self, output: Output, places: Array, schedule: Schedule, way: Array) -> Array:
        """Return −1 or 1 at some states of this motion.

        `way` is the sign of the output's acceleration there, or 0 if it has none or has stopped.
        """
        motion = self._motion.schedule
        directions = np.zeros(len(places))
        is_one_cycle = bool(motion.spans and self._motion.path.driver)
        if motion.continuous and not is_one_cycle:
            directions = self._from_the_motion(output, places, schedule, way)
        # Where the motion does not tell, each driver is taken to have come the way that it goes.
        for driver in sorted(motion.drives, key=lambda name: name not in motion.moving()):
            if directions.all():
                break
            behind = self._from_a_course(output, driver, schedule)
            directions = np.where(directions == 0, behind, directions)
        return np.where(directions == 0, 1.0, directions)

    def only_ripples(self, output: Output, schedule: Schedule) -> Mask:
        """Tell at which states no driver moves the output by more than a lift table's ripple."""
        is_still = np.ones(len(schedule), bool)
        for driver in self._moving():
            rate = self._course(driver).rate(output, self._places(driver, schedule))
            is_still &= np.abs(rate) <= self._least_rate(output, driver)
        return is_still

    def _moving(self) -> list[str]:
        return self._motion.schedule.moving() or list(self._motion.schedule.drives)

    def _course(self, driver: str) -> Course:
        if driver not in self._courses:
            self._courses[driver] = self._motion.whole_courses(driver, "its card")[0]
        return self._courses[driver]

    def _places(self, driver: str, schedule: Schedule) -> Array:
        """Return where some states lie on a driver's course."""
        course = self._course(driver)
        return course.nearest(schedule.positions[driver] / course.solution.plan.unit(driver))

    def _least_rate(self, output: Output, driver: str) -> float:
        """Return the rate on a driver's course up to which the output counts as still."""
        if not (ripple := ripple_of(self._motion.plan)):
            return STILL
        if (key := (output.name, driver)) not in self._top_rates:
            course = self._course(driver)
            rates = np.abs(course.rate(output, course.scan))
            self._top_rates[key] = float(np.nanmax(rates, initial=0.0))
        return STILL + ripple * self._top_rates[key]

    def least_change(self, output: Output, travels: Mapping[str, Array]) -> Scalar:
        """Return the change up to which the output counts as still, as the drivers go so far."""
        plan = self._motion.plan
        ripples = (
            self._least_rate(output, driver) * np.abs(travel) / plan.unit(driver)
            for driver, travel in travels.items()
        )
        return (STILL + sum(ripples)) * output.unit(plan)

    @cached_property
    def _motion(self) -> Solution:
        return self._unloaded()

    @cached_property
    def _finely(self) -> Solution:
        """The whole motion, in steps of a degree or so."""
        motion = self._motion
        own = np.arange(len(motion.schedule) + bool(motion.schedule.spans))
        rows = np.union1d(own, between_samples(motion.plan, motion.schedule)[0])
        return motion.at(*states_between(motion, rows))

    def _from_the_motion(
        self, output: Output, places: Array, schedule: Schedule, way: Array
    ) -> Array:
        """Return the sign of the output's last change before each state; 0 if it had none."""
        fine, here = self._finely, self._motion.at(places, schedule)
        past, now = (spread(output.value(x.kinematics), len(x.places)) for x in (fine, here))
        # One driver may pass a place twice, and then only the time tells the states apart.
        if fine.path.driver and fine.schedule.time is not None and schedule.time is not None:
            before = np.searchsorted(fine.schedule.time, schedule.time, "right") - 1
        elif fine.path.driver:
            return np.zeros(len(places))
        else:
            before = np.searchsorted(fine.places, places, "right") - 1
        before = np.clip(before, 0, len(past) - 1)
        passed = {name: fine.schedule.positions[name] for name in self._moving()}
        travels = {name: _changes(x) for name, x in passed.items()}
        steps = _signs(_changes(past), self.least_change(output, travels))
        arrivals = _carried_on(steps[:-1], repeats=bool(self._motion.schedule.spans))
        travels = {name: schedule.positions[name] - x[before] for name, x in passed.items()}
        since = _signs(now - past[before], self.least_change(output, travels))
        arrived = np.where(since == 0, arrivals[before], since)
        turns_back = (way != 0) & (steps[before + 1] != 0)
        return np.where(turns_back, way, arrived)

    def _from_a_course(self, output: Output, driver: str, schedule: Schedule) -> Array:
        """Return the direction on one driver's own way; 0 if that driver never moves the output."""
        course, senses = self._course(driver), self._senses(driver, schedule)
        s, least = self._places(driver, schedule), self._least_rate(output, driver)
        scan = course.scan[(course.scan >= course.low) & (course.scan < course.high)]
        rates = _signs(course.rate(output, scan), least)
        if not rates.any():
            return np.zeros(len(s))
        forwards = _carried_on(rates, course.repeats)
        backwards = -_carried_on(rates[::-1], course.repeats)[::-1]
        # The nearest place of the scan that the driver has passed. A cycle's go round.
        row = np.searchsorted(scan, s) - (senses > 0)
        row = row % len(scan) if course.repeats else np.clip(row, 0, len(scan) - 1)
        arrived = np.where(senses > 0, forwards[row], backwards[row])
        ahead = senses * _signs(course.rate(output, s + senses * _JUST_AHEAD), least)
        return np.where(ahead == 0, arrived, ahead)

    def _senses(self, driver: str, schedule: Schedule) -> Array:
        """Return the way that a driver goes; at rest, that which it first takes, or forwards."""
        motion, drive, count = self._motion.schedule, schedule.drives[driver], len(schedule)
        steps = np.diff(motion.positions[driver]) * motion.continuous
        first = motion.spans.get(driver) or next(iter(steps[steps != 0]), 0.0)
        senses = np.ones(count)
        for rate in (drive.acceleration, first, drive.velocity):  # the last counts most
            signs = _signs(spread(rate, count), 0.0)
            senses = np.where(signs == 0, senses, signs)
        return senses


def _changes(values: Array) -> Array:
    """Return the change up to each value, and none after the last."""
    return np.diff(values, prepend=values[0], append=values[-1])


def _signs(values: Array, rounding: Scalar) -> Array:
    """Return −1, 1, or 0 for rounding and for NaN."""
    return np.where(np.abs(values) > rounding, np.sign(values), 0.0)


def _carried_on(signs: Array, repeats: bool) -> Array:
    """Return the signs with each 0 replaced by the last that was not; in a cycle, going round."""
    moving = np.flatnonzero(signs)
    if not moving.size:
        return signs
    last = np.searchsorted(moving, np.arange(len(signs)), "right") - 1
    return np.where((last >= 0) | repeats, signs[moving[last]], 0.0)
