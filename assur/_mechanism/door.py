"""The one door from the upper floors to what lies behind a mechanism or a result."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assur._chain.loading import Loading
from assur._chain.plan import Plan
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._result.result import Result
from assur._solver.solve import Solution, solve


def plan_of(mechanism: Mechanism) -> Plan:
    return mechanism._plan


def loading_of(mechanism: Mechanism) -> Loading:
    return mechanism._loading


def solution_of(result: Result, who: str) -> Solution:
    values.instance(result, Result, f"{who}: the first argument", "a result of mechanism.solve")
    return result._solution


def solution_for(
    mechanism: Mechanism, motion: Motion | Mapping[str, Motion], reaching: float | None = None
) -> Solution:
    """Solve with no verdict. `reaching` is a position of the only driver to survey as well."""
    plan = mechanism._plan
    return solve(plan, mechanism._loading, make_schedule(plan, motion), reaching)


def check_of(result: Result, rows: np.ndarray) -> pd.DataFrame:
    """Return `result.check()` for some rows only."""
    return result._comparison().verdict(rows)


def afresh(result: Result, who: str) -> Result:
    """Return a twin whose frames no user holds, and so none has edited."""
    solution = solution_of(result, who)
    return Result(result.mechanism, solution)
