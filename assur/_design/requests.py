"""Checks on what `sweep`, `sensitivity`, `tolerances` and `optimize` are asked."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from assur._design.blueprint import Job
from assur._errors import ModelError, suggestion
from assur._model import values
from assur._tracing.reductions import STATISTICS


def job_for(
    who: str, build: Any, what: str, names: Iterable[Any], motion: Any, metrics: Any
) -> Job:
    """Return the job. `what` says where the `names` of build's arguments are from."""
    if not callable(build):
        raise ModelError(f"{who}: build must be a function that returns a mechanism.")
    try:
        inspect.signature(build).bind(**dict.fromkeys(names))
    except TypeError as error:
        raise ModelError(f"{who}: the {what} do not fit build's arguments: {error}.") from None
    values.instance(metrics, Mapping, f"{who}: metrics", "a dict of (function, statistic) by name")
    for name, metric in metrics.items():
        part = f'Metric "{values.text(name, f"{who}: each metric")}"'
        function, statistic = values.two(metric, part, "(function of the state, statistic)")
        if name == "status" or not callable(function):
            raise ModelError(
                f'{part} needs a function of the state, and a name other than "status".'
            )
        if statistic not in STATISTICS:
            raise ModelError(
                f'{part}: there is no "{statistic}"; {suggestion(statistic, STATISTICS)}'
            )
    return Job(build, motion, dict(metrics))


def by_name(given: Any, what: str, example: str) -> dict[str, Any]:
    """Return a dict, or a row of a frame, as a dict that is not empty."""
    if not hasattr(given, "items") or not len(given):
        raise ModelError(f"{what} must be a dict by build's arguments, such as {example}.")
    return dict(given.items())


def dimensions(design: Mapping[str, Any], who: str) -> dict[str, float]:
    """Return the entries of a design that are numbers."""
    for name, x in design.items():
        values.plain(x, f'{who}: "{name}"')
    return {
        name: values.number(x, f'{who}: "{name}"')
        for name, x in design.items()
        if isinstance(x, Real) and not isinstance(x, bool)
    }


def interval(given: Any, what: str) -> tuple[float, float]:
    low, high = (values.number(x, what) for x in values.two(given, what, "(low, high)"))
    if low > high:
        raise ModelError(f"{what} must be (low, high), and {low:g} is above {high:g}.")
    return low, high
