"""From a run to an ordinary solve of its rows, which must ask for the efforts that were given."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from attrs import evolve

from assur._assembly.assembly import LIMIT
from assur._chain.reference import ROUNDING
from assur._chain.run import Happening
from assur._chain.schedule import Schedule
from assur._dynamics.record import Record, Rows
from assur._dynamics.watches import LEVELS, MARGIN
from assur._errors import ModelError, reworded, warn
from assur._model.values import Array
from assur._plane import spread
from assur._solver import verdict
from assur._solver.between import solution_at
from assur._solver.solve import SELF_LOCKING, Solution, solve

# Of an effort: how much may be rounding in the row at a limit. Else the run ends earlier.
_AT_A_LIMIT = 1e-3
# Of the forces: how far a solve's effort may be from the one given, with no fault in a load.
_AGREEMENT = 1e-6


def over_time(record: Record, duration: float, steps: int) -> Solution:
    """Return the rows of an even grid up to the run's end, and one there."""
    time = np.linspace(0, duration, steps + 1)
    if record.end < duration:
        time = np.append(time[time < record.end * (1 - 1e-9)], record.end)
    solution, errors = solved(record, time, lambda schedule: schedule)
    if solution.locked:
        return over_time(_before_locking(record, solution), duration, steps)
    limit = next((event for event in record.events if event.kind == LIMIT), None)
    if limit and errors[-1] > _AT_A_LIMIT and len(record.knots) > 3:
        earlier = float(record.knots[-3])
        return over_time(record.cut(earlier, evolve(limit, time=earlier)), duration, steps)
    return solution


def solved(
    record: Record, time: Array, shaped: Callable[[Schedule], Schedule]
) -> tuple[Solution, Array]:
    """Return the solve, and by row how far its efforts are from those given, as a share."""
    machine, rows = record.machine, record.rows(time)
    solution = solve(machine.plan, machine.loading, shaped(rows.schedule))
    if error := verdict.assembly_error(solution):
        raise error
    return solution, _compare(record, rows, solution)


@np.errstate(all="ignore")
def _compare(record: Record, rows: Rows, solution: Solution) -> Array:
    machine, equations, time = record.machine, record.equations, rows.schedule.time
    assert time is not None
    values = [rows.found[equations.values.start + i] for i, _ in equations.watching(MARGIN)]
    clear = np.all([rows.found[equations.zone] == 0, *(x > LEVELS[-1] for x in values)], axis=0)
    errors = np.zeros(len(time))
    for name in machine.efforts:
        given = rows.found["effort", name]
        miss = np.abs(solution.forces.effort(name) - given)
        own = solution.sizes.of_kind(machine.plan.kind_of("drive", (name, "effort")))
        most = np.abs(given).max()
        if not (miss > _AGREEMENT * most + ROUNDING * own).any():
            continue
        borne = spread(solution.forces.borne(), len(time)) / machine.plan.unit(name)
        # Not the largest, which may be the rounding of a singular row.
        usual = np.median(np.nan_to_num(borne)) / 3000
        errors = np.fmax(errors, miss / max(usual, most, ROUNDING * own))
        largest = np.fmax.reduce(borne[clear], initial=max(most, own))
        if (wrong := clear & (miss > _AGREEMENT * largest)).any():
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
    return errors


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
