"""The one door from the upper floors to what lies behind a mechanism or a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import wraps
from typing import ParamSpec

import numpy as np
import pandas as pd

from assur._chain.loading import Loading
from assur._chain.plan import Plan
from assur._errors import noting
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.motion import Motion
from assur._result.result import Result
from assur._solver.solve import Solution, solve

Arguments = ParamSpec("Arguments")


def plan_of(mechanism: Mechanism) -> Plan:
    return mechanism._plan


def loading_of(mechanism: Mechanism) -> Loading:
    return mechanism._loading


def solution_of(result: Result, who: str) -> Solution:
    values.instance(result, Result, f"{who}: the first argument", "a result of mechanism.solve")
    return result._solution


def solution_for(
    mechanism: Mechanism,
    motion: Motion | Mapping[str, Motion | float],
    reaching: float | None = None,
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


def keeping_warnings(call: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a call's result remember what it warned of, as that of `solve` does."""

    @wraps(call)
    def noted(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with noting() as warned:
            result = call(*arguments, **options)
        result._solution.warned = warned
        return result

    return noted


def warnings_of(result: Result) -> list[str]:
    """Return what was warned of as the mechanism was built and solved, except for events."""
    return list(dict.fromkeys([*result.mechanism._warned, *result._solution.warned]))
