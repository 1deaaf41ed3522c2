"""Whether a sweep's motion is the whole cycle of its designs.

A period is set by counts and choices, such as teeth or a table, so one design is solved for each
value of those. With a belt or a periodic table any number may set it, and its extremes are tried.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from attrs import evolve

from assur._design.blueprint import Job, functions_of
from assur._errors import warn, withholding
from assur._groups.belt import Strands
from assur._mechanism.door import loading_of, plan_of, solution_for
from assur._model.motion import Motion
from assur._solver.repeating import unrepeated
from assur._solver.solve import Solution

# Of each column. Among more different counts than this, hardly any motion suits them all.
_MOST_VALUES = 24


def doubt_cycles(job: Job, columns: Mapping[str, np.ndarray], working: np.ndarray) -> None:
    """Warn if the motion is only a part of the cycle of one of the `working` rows."""
    motions = job.motion.values() if isinstance(job.motion, Mapping) else [job.motion]
    if not (working.size and any(isinstance(x, Motion) and x._span for x in motions)):
        return

    with withholding():
        sentence = _first_partial_cycle(job, columns, working)
    if sentence:
        warn(f"sweep has only a part of the cycle of a design: {sentence}")


def _first_partial_cycle(job: Job, columns: Mapping[str, np.ndarray], working: np.ndarray) -> str:
    """Return a sentence on the first design tried that does not repeat, or else nothing."""

    def solved(row: int) -> Solution | None:
        """Return a design's solution, if it has a part that can make its period longer."""
        design = {name: column[[row]].tolist()[0] for name, column in columns.items()}
        mechanism = evolve(job, fixed=design).mechanism({})
        if plan_of(mechanism).couplings or functions_of(loading_of(mechanism)):
            return solution_for(mechanism, job.motion)
        return None

    first = solved(working[0])
    has_choices = any(column.dtype.kind not in "iuf" for column in columns.values())
    if first is None and not has_choices:
        return ""
    with_extremes = first is not None and _any_number_may_set_the_period(first)
    places = {0}
    for column in columns.values():
        places.update(_places_to_try(column[working], with_extremes))
    for place in sorted(places):
        solution = solved(working[place]) if place else first
        if solution is not None and (sentence := unrepeated(solution)):
            return sentence
    return ""


def _any_number_may_set_the_period(solution: Solution) -> bool:
    """Tell whether a design has a belt, or a load that reads a periodic table."""
    if any(isinstance(x.contact, Strands) for x in solution.plan.couplings):
        return True
    return bool(functions_of(solution.loading) and solution.actions and solution.periodic)


def _places_to_try(column: np.ndarray, with_extremes: bool) -> list[int]:
    """Return the places of the values of a column that may each give another period."""
    is_a_dimension = column.dtype.kind == "f" and (column != np.rint(column)).any()
    if is_a_dimension:
        return [int(column.argmin()), int(column.argmax())] if with_extremes else []
    keys = pd.Series(
        column if column.dtype.kind != "O" else [x if isinstance(x, str) else id(x) for x in column]
    )
    return keys.drop_duplicates().index[:_MOST_VALUES].to_list()
