"""What a solve met, as a frame."""

from __future__ import annotations

import numpy as np
import pandas as pd

from assur._chain.run import Happening
from assur._model.values import Array
from assur._solver import verdict
from assur._solver.solve import Solution

CANNOT_CLOSE = "cannot close"
# Each event's kind and group, the drivers' positions, and in a simulation the times.
Listing = tuple[list[tuple[str, str]], dict[str, Array], Array | None]


def events(solution: Solution) -> pd.DataFrame:
    """Return a row for each event, in the order of the motion."""
    plan = solution.plan
    found, positions, time = (_of_a_run if solution.schedule.simulated else _of_a_solve)(solution)
    frame = pd.DataFrame(found, columns=["kind", "group"], dtype=str)
    if len(positions) > 1:
        places = [verdict.position_in(positions, i) for i in frame.index]
        frame["position"] = pd.Series(places, dtype=object)
    else:
        ((driver, frame["position"]),) = positions.items()
        if plan.turns(driver):
            frame["angle_deg"] = np.degrees(frame["position"]).round(9) + 0.0
    return frame if time is None else frame.assign(time=time)


def _of_a_solve(solution: Solution) -> Listing:
    plan, path = solution.plan, solution.path
    found = [
        (e.s, e.kind, str(e.step.group))
        for e in solution.events + solution.jams + solution.partings
    ]
    for kind, step, rows in verdict.marked(solution):
        found += [(s, kind, str(step.group)) for s in solution.places[rows]]
    for index, rows in solution.failed.items() if not solution.barriers else ():
        found += [(s, CANNOT_CLOSE, str(plan.steps[index].group)) for s in solution.places[rows]]
    found.sort(key=lambda each: round(each[0] * path.sense, 9))
    return [x[1:] for x in found], path.positions(np.array([x[0] for x in found], float)), None


def _of_a_run(solution: Solution) -> Listing:
    schedule = solution.schedule
    assert schedule.run and schedule.time is not None
    found = list(schedule.run.events)
    for kind, step, rows in verdict.marked(solution):
        for row in np.flatnonzero(rows):
            at = {name: x[row] for name, x in schedule.positions.items()}
            found.append(Happening(kind, str(step.group), schedule.time[row], at))
    found.sort(key=lambda event: (event.time, event.ends))
    positions = {k: np.array([x.positions[k] for x in found], float) for k in schedule.drives}
    return [(x.kind, x.group) for x in found], positions, np.array([x.time for x in found], float)
