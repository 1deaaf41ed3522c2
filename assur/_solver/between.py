"""The drivers' states between a solution's rows. A place there is counted in rows, as 2.5."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from attrs import astuple

from assur._assembly.path import Polyline
from assur._chain.kinematics import Drive
from assur._chain.schedule import Schedule, between_samples
from assur._model.timing import states_at
from assur._model.values import Array

if TYPE_CHECKING:
    from assur._solver.solve import Solution


def states_between(solution: Solution, rows: Array) -> tuple[Array, Schedule]:
    """Return the places on the path, and the drivers' states there."""
    schedule, path = solution.schedule, solution.path
    if schedule.run and schedule.time is not None:
        if schedule.spans:
            angles = _drive_between(solution, solution.driver, rows).position
            return _states_at(solution, schedule.run.when(angles))
        return _states_at(solution, _between(schedule.time, None, rows))
    drives = {name: _drive_between(solution, name, rows) for name in schedule.drives}
    if path.driver:
        s = drives[path.driver].position / solution.plan.unit(path.driver)
    else:
        s = _between(solution.places, path.left_out, rows)
    time = None if schedule.time is None else _between(schedule.time, end_time(solution), rows)
    return s, Schedule(drives, time, anchored=schedule.continuous)


def smoothly(solution: Solution) -> Solution | None:
    """Return the poses of a whole motion, a cycle's end included, in steps of a degree or so.

    Separate states of one driver stand for the stretch that they span. Those of several give None.
    """
    schedule, path = solution.schedule, solution.path
    if schedule.continuous:
        own = np.arange(len(schedule) + bool(schedule.spans))
        rows = np.union1d(own, between_samples(solution.plan, schedule)[0])
        return (
            solution if len(rows) == len(schedule) else solution.at(*states_between(solution, rows))
        )
    if not path.driver:
        return None
    low, high = solution.places.min(), solution.places.max()
    fill = np.linspace(low, high, int(np.clip(np.degrees(high - low), 360, 20_000)) + 1)
    return solution.unloaded(np.union1d(solution.places, fill))


def solution_at(solution: Solution, time: Array) -> Solution:
    """Return a simulation's states at other times."""
    return solution.at(*_states_at(solution, time))


def _states_at(solution: Solution, time: Array) -> tuple[Array, Schedule]:
    path, run = solution.path, solution.schedule.run
    assert run
    states = run.states(time)
    if isinstance(path, Polyline):
        return path.passed_at(time, states.positions), states
    return states.positions[path.driver] / solution.plan.unit(path.driver), states


def end_time(solution: Solution) -> float | None:
    time = solution.schedule.time
    if time is None or not solution.schedule.spans:
        return None
    if solution.schedule.run:
        return solution.schedule.run.end
    name, span = max(solution.schedule.spans.items(), key=lambda item: abs(item[1]))
    return float(time[0] + span / solution.schedule.drives[name].velocity[0])


def _between(series: Array, end: float | None, places: Array) -> Array:
    series = series if end is None else np.append(series, end)
    return np.asarray(np.interp(places, np.arange(len(series)), series))


def _drive_between(solution: Solution, name: str, places: Array) -> Drive:
    """Return a driver's states between rows."""
    schedule, drive = solution.schedule, solution.schedule.drives[name]
    if schedule.time is None or schedule.spans:
        end = drive.position[0] + schedule.spans[name] if schedule.spans else None
        rates = (np.full(len(places), x[0]) for x in (drive.velocity, drive.acceleration))
        return Drive(_between(drive.position, end, places), *rates)
    time = _between(schedule.time, None, places)
    if name in schedule.motions:
        return Drive(*schedule.motions[name]._states_at(time))
    position, *gains = states_at(schedule.time, np.array(astuple(drive, recurse=False)), (), time)
    # Beside a row with no rates, only the position can be told.
    return Drive(
        np.where(np.isnan(position), _between(drive.position, None, places), position), *gains
    )
