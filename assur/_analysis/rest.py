"""The positions in which a free driver needs no effort."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve

from assur._analysis.requests import starting
from assur._assembly import margins, wording
from assur._assembly.path import SPACING
from assur._assembly.period import MOST_TURNS
from assur._assembly.reach import TURNS, doubt_window, is_window, periods_off, searched
from assur._chain.kinematics import Drive
from assur._chain.passes import quietly
from assur._chain.reference import given_force
from assur._chain.schedule import Schedule
from assur._chain.totals import kinetic_energy
from assur._errors import ModelError, warn
from assur._groups.cam import Lobe
from assur._mechanism.door import plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import all_but_one
from assur._model import values
from assur._model.motion import Motion
from assur._model.table import rows_beyond
from assur._model.values import Array
from assur._plane import TURN, spread
from assur._solver.course import Course

# Of the loads' and joint forces' work, with none cancelling: an effort this small is rounding.
_NONE = 1e-11
_MOST_TURNS = 200
# Steps for differences: the usual one, one that clears a change point, and one beside a limit.
_NUDGES = (5e-5, 3e-3, 1e-8)


def equilibria(
    mechanism: Mechanism, *, drivers: Mapping[str, Motion | float] | None = None
) -> pd.DataFrame:
    """Return a row for each position in which the mechanism rests with its driver let go.

    The columns are `position` (rad or m), `stable`, `frequency` of small free swings (rad/s; NaN
    if unstable), and for a crank `angle_deg`. Friction and damping are left out. The driver's whole
    reach is searched, as far as the loads' tables go. `drivers` holds any other drivers still,
    as `{"tilt": Motion.at(1.4)}`.

    >>> from assur import Crank, Ground, Link, Mechanism, equilibria
    >>> bob = Crank("O", "A", Link("pendulum", 0.1, mass=1, center=(0.1, 0)))
    >>> rest = equilibria(Mechanism(Ground({"O": (0, 0)}), [bob], gravity=(0, -10)))
    >>> rest.loc[rest.stable, ["angle_deg", "frequency"]].round(6).values.tolist()  # √(g/l)
    [[270.0, 10.0]]
    """
    values.instance(mechanism, Mechanism, "equilibria: the first argument", "a Mechanism")
    plan = plan_of(mechanism)
    driver, held = all_but_one(plan, drivers, "equilibria")
    state = starting(mechanism, driver, (plan.drawn_at or {}) | held, "equilibria")
    courses = state.whole_courses(driver, "equilibria")
    if courses[0].repeats:
        periods, turns = Statics(courses[0]).repetition()
        if turns > TURNS:
            courses = state.whole_courses(driver, "equilibria", turns)
        course, path = courses[0], courses[0].solution.path
        whole = Course(course.solution, path.low, path.high)
        courses = [
            evolve(course, high=course.low + periods * (course.high - course.low))
            if periods
            else whole
        ]
    elif is_window(courses[0].solution.path) and (turns := Statics(courses[0]).unwinding()):
        courses = state.whole_courses(driver, "equilibria", turns)
    searches, path = [Statics(course) for course in courses], courses[0].solution.path
    found = pd.concat([search.rests() for search in searches])
    if found.empty and any(search.is_cut_short for search in searches):
        warn("equilibria found no rest as far as the loads' tables go; extend them.")
    elif found.empty and is_window(path):
        warn(f"equilibria found no rest {searched(path)}, and has searched no farther.")
    else:
        doubt_window(path, found["position"].to_numpy() / plan.unit(driver), "equilibria")
    found = found.sort_values("position", ignore_index=True)
    return found.assign(angle_deg=np.degrees(found["position"])) if plan.turns(driver) else found


class Statics:
    """The effort that holds the mechanism still, along a course."""

    def __init__(self, course: Course) -> None:
        self._course, self._way = course, course.solution
        self._plan, self._driver = self._way.plan, self._way.path.driver
        self._unit = float(self._plan.unit(self._driver))
        scan = course.scan
        self._scan = scan if course.repeats else np.unique(np.clip(scan, course.low, course.high))
        self.is_cut_short, self._anchor = False, np.empty(0)
        # A torsional spring's turns count from the start, or from the nearest that its table has.
        s = np.append(self._way.places[0], self._scan)
        s = s[np.isfinite(self.effort(s))]
        self._anchor = s[np.argsort(np.abs(s - self._way.places[0]))[:1]]

    def effort(self, s: Array, side: float = 1.0) -> Array:
        """Return the work for a unit of `s`; NaN where it is undefined or a table ends."""
        return np.asarray(side * self._loaded(s)[0])

    @quietly
    def _loaded(self, s: Array) -> Array:
        """Return the effort, and the size of what cancels in it."""
        found, rows, way = np.full((2, len(s)), np.nan), np.arange(len(s)), self._way
        while rows.size:
            places, lead = np.append(self._anchor, s[rows]), len(self._anchor)
            drives = {k: Drive(x, 0 * x, 0 * x) for k, x in way.path.positions(places).items()}
            try:
                forces = way.at(places, Schedule(drives, anchored=bool(lead))).forces
            except ModelError as error:
                if not (beyond := spread(rows_beyond(error), len(places))[lead:]).any():
                    raise
                rows, self.is_cut_short = rows[~beyond], True
                continue
            passed, extent = forces.passed.values(), self._plan.extent
            size = sum(np.abs(x.force) * self._plan.size + np.abs(x.moment) for x in passed)
            size = size + given_force(forces.kinematics, forces.actions, forces.gravity) * extent
            for row, x in zip(found, (forces.effort(self._driver) * self._unit, size), strict=True):
                row[rows] = spread(x, len(places))[lead:]
            break
        return found

    def repetition(self) -> tuple[int, int]:
        """Return after how many courses the effort repeats, or 0; and the turns to search."""
        course = self._course
        period = course.high - course.low
        shifts = np.arange(-2, 2)
        found, size = self._loaded(
            np.add.outer(period * shifts, self._scan[self._scan < course.high]).ravel()
        )
        found, noise = found.reshape(len(shifts), -1), 1e-6 * np.nan_to_num(size).max()
        for periods in (1, 2):
            differs = ~np.isclose(found[periods:], found[:-periods], 0, noise, equal_nan=True)
            # A point beside a change point may have lost its digits.
            if differs.sum() <= 2 * len(self._way.events):
                return periods, TURNS
        # A spring that winds up with the crank shifts the effort alike in each turn.
        drift = np.nan_to_num(np.diff(found, axis=0))
        if not abs(np.median(drift)) > noise:
            return 0, TURNS
        turns = np.nanmax(np.abs(found[2])) / abs(np.median(drift)) * period / TURN
        if not turns < _MOST_TURNS:
            raise ModelError(
                f"equilibria: the loads differ from turn to turn, and no spring unwinds within "
                f"{_MOST_TURNS} turns; check its stiffness, or the loads' period."
            )
        return 0, int(turns) + TURNS

    def unwinding(self) -> int:
        """Return the turns to search, if the effort has no zero yet or heads for one far out."""
        path, effort = self._way.path, self.effort(self._scan)
        turns = 50.0 if (effort > 0).all() or (effort < 0).all() else 0.0
        for s in np.array_split(self._scan - path.samples[0], 4)[::3]:
            if not np.isfinite(effort := self.effort(s + path.samples[0])).all():
                continue
            slope, level = np.polyfit(s, effort, 1)
            steady = abs(slope) * np.ptp(s) > max(np.ptp(effort) / 2, _NONE * abs(level))
            if steady and -level / slope / s.mean() > 0.3:
                turns = max(turns, abs(level / slope) / TURN)
        # Four times as far, so that a rest there is plainly the last.
        return int(4 * min(turns, MOST_TURNS / 2))

    @quietly
    def rests(self) -> pd.DataFrame:
        course = self._course
        s, rising, steps = self._zeros()
        if course.repeats:
            period = course.high - course.low
            _, once = np.unique(np.round((s + 1e-7) % period, 7), return_index=True)
            s, rising, steps = s[once], rising[once], steps[once]
            off = period * np.floor((s + 1e-7) / period)
        else:
            off = periods_off(self._way.path, course.low, course.high) + 0 * s
        stiffness, inertia = self._springiness(s)
        frequency = np.where(steps, np.inf, np.sqrt(np.maximum(stiffness, 0) / inertia))
        return pd.DataFrame(
            {
                "position": (s - off) * self._unit,
                "stable": rising,
                "frequency": np.where(rising, frequency, np.nan),
            }
        )

    def _zeros(self) -> tuple[Array, np.ndarray, np.ndarray]:
        """Return where the effort is zero, whether it rises through it, and whether by a step."""
        s = self._scan
        known = np.isfinite(self.effort(s))
        if not known.any():
            raise ModelError("equilibria: the loads' tables cover no position; extend them.")
        if (i := np.flatnonzero(known[:-1] != known[1:])).size:
            ends = margins.edge(lambda x: 0 * self.effort(x), s[i + ~known[i]], s[i + known[i]])
            s = np.union1d(s, ends)
        effort, size = self._loaded(s)
        self._refuse_neutral(s, np.abs(effort) <= _NONE * size)
        # Two rests may lie between two points of the scan, or meet there.
        touches, scale = np.empty(0), np.nanmedian(np.abs(effort))
        for side in (1.0, -1.0):
            if (i := margins.dips(s, side * effort / scale, 0.0)).size:
                at, least = margins.lowest(partial(self.effort, side=side), s[i - 1], s[i + 1])
                touches = np.append(touches, at[np.abs(least) <= _NONE * size[i]])
                s = np.union1d(s, at)
                effort, size = self._loaded(s)
        plain = np.abs(effort) > _NONE * size
        s, effort = s[plain], effort[plain]
        i = np.flatnonzero(effort[:-1] * effort[1:] < 0)
        rising = effort[i] < 0
        if not i.size:
            return touches, np.zeros(len(touches), bool), np.zeros(len(touches), bool)
        above = margins.edge(self.effort, s[i + rising], s[i + ~rising])
        below = margins.edge(partial(self.effort, side=-1.0), s[i + ~rising], s[i + rising])
        left = np.abs(self.effort(above)) + np.abs(self.effort(below))
        around = np.abs(effort[i]) + np.abs(effort[i + 1])
        # The sign also changes through infinity, and across a stretch that no table covers.
        real = (left <= 4 * around) & (np.abs(above - below) < SPACING / 4)
        steps = (left > 1e-4 * around) & (np.abs(above - below) < 1e-9)
        real &= rising | ~steps
        no = np.zeros(len(touches), bool)
        zeros = (above + below) / 2
        return (
            np.append(zeros[real], touches),
            np.append(rising[real], no),
            np.append(steps[real], no),
        )

    def _refuse_neutral(self, s: Array, idle: np.ndarray) -> None:
        runs = np.flatnonzero(np.diff(idle, prepend=False, append=False)).reshape(-1, 2)
        for first, after in runs[s[runs[:, 1] - 1] - s[runs[:, 0]] > 3 * SPACING]:
            low, high = (
                wording.coordinate(self._plan, self._driver, x * self._unit)
                for x in np.clip(s[[first, after - 1]], self._course.low, self._course.high)
            )
            raise ModelError(
                f'equilibria: "{self._driver}" needs no effort anywhere from {low} to {high}, '
                "so it rests in all those positions"
                + (
                    ", as on a cam's dwell. Read its effort from Motion.cycle(0) instead."
                    if any(isinstance(x.contact, Lobe) for x in self._plan.couplings)
                    else ". If that is not meant, add gravity= or a load."
                )
            )

    def _springiness(self, s: Array) -> Array:
        """Return the effort's slope and the inertia, both by `s`, from places either side."""
        found = np.full((2, len(s)), np.nan)
        for nudge in _NUDGES:
            if (rows := np.isnan(found).any(axis=0)).any():
                beside = np.add.outer(s[rows], nudge * np.array([-2, -1, 1, 2])).ravel()
                energy = kinetic_energy(self._course.at(beside).scene) + 0 * beside
                found[0, rows] = self.effort(beside).reshape(-1, 4) @ [1, -8, 8, -1] / (12 * nudge)
                inertia = energy.reshape(-1, 4) @ [-1, 4, 4, -1] / 3
                # Where all that has mass is at a dead centre, only rounding is left of it.
                found[1, rows] = inertia * (inertia > 1e-2 * energy[::4]) * self._unit**2
        return found
