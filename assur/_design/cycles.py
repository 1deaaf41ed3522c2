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
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._solver.repeating import unrepeated

# Of each column. Among more different counts than this, hardly any motion suits them all.
_MOST_VALUES = 24


def doubt_cycles(job: Job, columns: Mapping[str, np.ndarray], working: np.ndarray) -> None:
    """Warn if the motion is only a part of the cycle of one of the `working` rows."""
    motions = job.motion.values() if isinstance(job.motion, Mapping) else [job.motion]
    if not (working.size and any(isinstance(x, Motion) and x._span for x in motions)):
        return

    def built(row: int) -> Mechanism:
        design = {name: column[[row]].tolist()[0] for name, column in columns.items()}
        return evolve(job, fixed=design).mechanism({})

    with withholding():
        first = built(working[0])
        has_choices = any(column.dtype.kind not in "iuf" for column in columns.values())
        if not (has_choices or _may_have_a_period(first)):
            return
        has_a_belt = any(isinstance(x.contact, Strands) for x in plan_of(first).couplings)
        any_number_tells = has_a_belt or _reads_a_period(first, job)
        places = {0}.union(*(_telling(x[working], any_number_tells) for x in columns.values()))
        mechanisms = (built(working[place]) if place else first for place in sorted(places))
        solutions = (solution_for(x, job.motion) for x in mechanisms if _may_have_a_period(x))
        sentence = next(filter(None, map(unrepeated, solutions)), "")
    if sentence:
        warn(f"sweep has only a part of the cycle of a design: {sentence}")


def _may_have_a_period(mechanism: Mechanism) -> bool:
    return bool(plan_of(mechanism).couplings or functions_of(loading_of(mechanism)))


def _reads_a_period(mechanism: Mechanism, job: Job) -> bool:
    """Tell whether a load reads a periodic table."""
    if not functions_of(loading_of(mechanism)):
        return False
    solution = solution_for(mechanism, job.motion)
    return bool(solution.actions and solution.periodic)


def _telling(column: np.ndarray, any_number_tells: bool) -> list[int]:
    """Return the places of the values of a column that may each give another period."""
    if column.dtype.kind == "f" and (column != np.rint(column)).any():
        return [int(column.argmin()), int(column.argmax())] if any_number_tells else []
    keys = (
        column if column.dtype.kind != "O" else [x if isinstance(x, str) else id(x) for x in column]
    )
    return pd.Series(keys).drop_duplicates().index[:_MOST_VALUES].to_list()
