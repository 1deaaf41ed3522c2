"""What a reader must know before relying on a result."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from assur._chain.run import UNTIL
from assur._mechanism.door import afresh, check_of, solution_of, warnings_of
from assur._output.given import Listing
from assur._result.events import CANNOT_CLOSE
from assur._result.result import Result
from assur._solver.repeating import PARTIAL, unrepeated
from assur._solver.solve import Solution
from assur._text import counted, rounded

_MOST_EVENTS = 40


class Findings:
    """A result's faults and its check at some rows. An all-clear needs evidence of its own.

    Attributes:
        faults: a sentence for each kind. With none, `clear` says what was found to hold.
        verdict: the check's outcome, in a sentence.
    """

    def __init__(self, held: Result, rows: np.ndarray) -> None:
        result = afresh(held, "write_report")
        solution = solution_of(result, "write_report")
        events = result.events.to_dict("records")
        self.faults = _without_numbers(solution) + _met(events)
        if sentence := unrepeated(solution):
            self.faults.append(PARTIAL + sentence)
        self.faults += [f"Warning: {x}" for x in warnings_of(result) if not x.startswith(PARTIAL)]
        self.clear = "" if self.faults else _clear(solution)
        self.events = _listed(solution, events[:_MOST_EVENTS])
        self.more_events = max(0, len(events) - _MOST_EVENTS)
        self.passed, self.check = False, Listing([], [])
        self.verdict = "Nothing was checked, since no position has a result."
        if valid := int(solution.valid()[rows].sum()):
            self._check(held, result, rows, valid, int(solution.valid().sum()))

    def _check(self, held: Result, result: Result, rows: np.ndarray, some: int, every: int) -> None:
        check: Any = check_of(held, rows)
        self.passed = bool(check["passed"].all())
        self.check = Listing(
            ["method", "quantity", "outcome", "relative error"],
            [
                [*names, "passed" if good else "FAILED", f"{error:.1e}"]
                for names, error, good in check.itertuples()
            ],
            3,
        )
        where = f"{some:,} of " * (some < every) + counted(every, "solved position")
        self.verdict = f"The check by independent methods passed at {where}."
        if not self.passed:
            edited = check_of(result, rows)["passed"].all()
            self.verdict = "The check by independent methods FAILED" + (
                " on the result's frames, which were edited. The numbers here are the solve's "
                "own, and pass."
                if edited
                else ". Do not rely on this result."
            )


def between_rows(solution: Solution, shown: Solution) -> str:
    """Return a caution if a position that was added to a motion's rows is only estimated."""
    schedule = solution.schedule
    if shown is solution or schedule.time is None or schedule.spans or schedule.run:
        return ""
    motions = (schedule.motions.get(name) for name in schedule.moving())
    if all(x is not None and (x._moves or x._span) for x in motions):
        return ""
    return (
        "The chosen time lies between two rows, so the drivers' motion there is interpolated. "
        "For exact figures, choose a row's time or solve more steps."
    )


def _without_numbers(solution: Solution) -> list[str]:
    valid, closed, undefined = solution.valid(), solution.closed(), solution.undefined()
    kinds = {
        "out of reach": ~closed,
        "singular": closed & undefined,
        "self-locking": ~valid & ~undefined,
    }
    return [
        f"{count:,} of {counted(len(valid), 'position')} {'is' if count == 1 else 'are'} {kind}, "
        "and left out of the peaks."
        for kind, rows in kinds.items()
        if (count := int(rows.sum()))
    ]


def _met(events: list[dict[Any, Any]]) -> list[str]:
    """Positions that cannot close are counted already, and `until` is no fault."""
    kinds = Counter(x["kind"] for x in events if x["kind"] not in (UNTIL, CANNOT_CLOSE))
    listed = ", ".join(f"{kind} ({count:,})" for kind, count in kinds.items())
    return [f"See the events: {listed}."] * bool(kinds)


def _clear(solution: Solution) -> str:
    if solution.schedule.continuous:
        return "The motion meets no limit, change point, singular or self-locking position."
    if len(solution.schedule) == 1:
        return "This position is neither singular nor self-locking. No other was solved."
    return (
        f"Each of the {len(solution.schedule):,} positions closes, and none is singular or "
        "self-locking. They are separate, so this says nothing of the ways between them."
    )


def _listed(solution: Solution, events: list[dict[Any, Any]]) -> Listing:
    plan, timed = solution.plan, bool(solution.schedule.simulated)
    units = {x: "°" if plan.turns(x) else plan.units.label("length") for x in plan.drivers}
    factors = [np.degrees(1) if plan.turns(x) else 1.0 for x in plan.drivers]
    rows = [
        [
            event["kind"],
            event["group"],
            *(rounded(x, 6) for x in np.multiply(event["position"], factors).round(9)),
            *([rounded(event["time"], 6)] if timed else []),
        ]
        for event in events
    ]
    places = [f"{name} [{unit}]" for name, unit in units.items()]
    return Listing(["event", "group", *places, *["time [s]"] * timed], rows, 2)
