"""How fast each metric changes with each dimension."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import pandas as pd
from attrs import evolve

from assur._design import requests
from assur._design.blueprint import Job, Metrics
from assur._design.slopes import Slopes
from assur._errors import ModelError, withholding
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion


def sensitivity(
    build: Callable[..., Mechanism],
    design: Mapping[str, Any],
    motion: Motion | Mapping[str, Motion],
    metrics: Metrics,
) -> pd.DataFrame:
    """Return exact derivatives, with a row for each metric and a column for each dimension.

    Each is in the metric's unit over the dimension's, and positive where both rise together.
    `build`, `motion` and `metrics` are as for `sweep`. `design` has the arguments of `build`; a
    count, and any that is no single number, gets no column.

    What cannot be traced is done by differences. The frame's heading then says so,
    `attrs["method"]` is "differences" and not "exact", and `attrs["reason"]` says why.

    Warns:
        UserWarning: where a metric has a kink, or a step that moves between the samples.

    >>> import assur, assur_library
    >>> stroke = {"stroke": (lambda s: s.points["B"].x, "range")}
    >>> design = {"crank": 0.1, "rod": 0.35}
    >>> assur.sensitivity(assur_library.slider_crank, design, assur.Motion.cycle(1), stroke)
            crank  rod
    stroke    2.0  0.0
    """
    design = requests.by_name(design, "sensitivity: design", '{"crank": 0.1}')
    job = requests.job_for("sensitivity", build, "names in design", design, motion, metrics)
    numbers = requests.dimensions(design, "sensitivity")
    if not (numbers := {k: x for k, x in numbers.items() if not _is_a_count(job, design, k)}):
        raise ModelError("sensitivity: design has no number to differentiate by; add one.")
    fixed = {name: x for name, x in design.items() if name not in numbers}
    slopes = Slopes(evolve(job, fixed=fixed), "sensitivity")
    found = [series.gradient + 0.0 for series in slopes.vouched(numbers).values()]
    return labelled(pd.DataFrame(found, list(metrics), list(numbers), float), slopes)


def _is_a_count(job: Job, design: Mapping[str, Any], name: str) -> bool:
    """Tell a whole number that `build` takes, but with no fraction more or less."""

    def builds(value: Any) -> bool:
        try:
            with withholding():
                evolve(job, fixed={**design, name: value}).mechanism({})
        except (TypeError, ValueError, LookupError):
            return False
        return True

    whole = design[name]
    if not isinstance(whole, Integral):
        return False
    return not any(builds(int(whole) + x) for x in (1e-6, -1e-6)) and builds(whole)


def labelled(frame: pd.DataFrame, slopes: Slopes) -> pd.DataFrame:
    """Return a frame that says how its derivatives were found."""
    frame.attrs["method"] = slopes.method
    if slopes.reason:
        frame.attrs["reason"], frame.columns.name = slopes.reason, "by differences"
    return frame
