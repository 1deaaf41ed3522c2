"""From a run to an ordinary solve of its rows, which must ask for the efforts that were given."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from assur._chain.run import Happening
from assur._chain.schedule import Schedule
from assur._dynamics.record import Record, Rows
from assur._dynamics.watches import LEVELS, MARGIN
from assur._errors import ModelError, reworded, warn
from assur._model.values import Array
from assur._solver import verdict
from assur._solver.between import solution_at
from assur._solver.solve import SELF_LOCKING, Solution, solve


def over_time(record: Record, duration: float, steps: int) -> Solution:
    """Return the rows of an even grid up to the run's end, and one there."""
    time = np.linspace(0, duration, steps + 1)
    if record.end < duration:
        time = np.append(time[time < record.end * (1 - 1e-9)], record.end)
    solution = solved(record, time, lambda schedule: schedule)
    if solution.locked:
        return over_time(_before_locking(record, solution), duration, steps)
    return solution


def solved(record: Record, time: Array, shaped: Callable[[Schedule], Schedule]) -> Solution:
    machine, rows = record.machine, record.rows(time)
    solution = solve(machine.plan, machine.loading, shaped(rows.schedule))
    if error := verdict.assembly_error(solution):
        raise error
    _compare(record, rows, solution)
    return solution


@np.errstate(all="ignore")
def _compare(record: Record, rows: Rows, solution: Solution) -> None:
    machine, equations, time = record.machine, record.equations, rows.schedule.time
    assert time is not None
    values = [rows.found[equations.values.start + i] for i, _ in equations.watching(MARGIN)]
    clear = np.all([rows.found[equations.zone] == 0, *(x > LEVELS[-1] for x in values)], axis=0)
    for name in machine.efforts:
        given = rows.found["effort", name]
        miss = np.where(clear, np.abs(solution.forces.effort(name) - given), 0.0)
        wrong = miss > 1e-6 * np.abs(given).max()
        if wrong.any():
            wrong &= miss > 1e-6 * np.nanmax(solution.forces.borne()) / machine.plan.unit(name)
        if wrong.any():
            raise ModelError(
                f"{machine.who}: at {time[wrong.argmax()]:.6g} s the forces ask for another "
                f'effort of "{name}" than was given. Make each load a function of the state '
                "alone, with no memory and nothing random."
            )
    if rows.missed.any():
        warn(
            f"{machine.who}: a load changes at {time[rows.missed.argmax()]:.6g} s and changes back "
            "within one step, which the motion misses. Give each end of the pulse a test of its "
            "own, as in (x > a) & (x < b), or tighten tolerance=."
        )


def _before_locking(record: Record, solution: Solution) -> Record:
    """End a run where a solve first finds self-locking, which a trace does not search for."""
    row, index = min((int(rows.argmax()), i) for i, rows in solution.locked.items())
    assert solution.schedule.time is not None
    free, locked = solution.schedule.time[[max(row - 1, 0), row]]
    for _ in range(8 * bool(row)):
        time = np.linspace(free, locked, 33)
        locks = np.any([np.arange(33) == 32, *solution_at(solution, time).locked.values()], axis=0)
        free, locked = time[[max(int(locks.argmax()) - 1, 0), locks.argmax()]]
    if not row:
        error = verdict.locking_error(solution)
        assert error
        raise reworded(error, record.machine.who, "")
    at = {name: float(x[0]) for name, x in record.positions(np.array([free])).items()}
    group = str(record.machine.plan.steps[index].group)
    return record.cut(float(free), Happening(SELF_LOCKING, group, float(free), at, True))
