"""What a solve met, as a frame."""

from __future__ import annotations

import numpy as np
import pandas as pd

from assur._solver import verdict
from assur._solver.solve import Solution


def events(solution: Solution) -> pd.DataFrame:
    """Return a row for each event, in the order of the motion."""
    plan, path = solution.plan, solution.path
    found = [
        (e.s, e.kind, str(e.step.group))
        for e in solution.events + solution.jams + solution.partings
    ]
    for kind, step, rows in verdict.marked(solution):
        found += [(s, kind, str(step.group)) for s in solution.places[rows]]
    for index, rows in solution.failed.items() if not solution.barriers else ():
        found += [(s, "cannot close", str(plan.steps[index].group)) for s in solution.places[rows]]
    found.sort(key=lambda each: round(each[0] * path.sense, 9))
    frame = pd.DataFrame([each[1:] for each in found], columns=["kind", "group"], dtype=str)
    positions = path.positions(np.array([each[0] for each in found], float))
    if len(positions) > 1:
        places = [verdict.position_in(positions, i) for i in frame.index]
        return frame.assign(position=pd.Series(places, dtype=object))
    ((driver, frame["position"]),) = positions.items()
    if plan.turns(driver):
        frame["angle_deg"] = np.degrees(frame["position"]).round(9) + 0.0
    return frame
