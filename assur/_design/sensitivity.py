"""How fast each metric changes with each dimension."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from attrs import evolve

from assur._design import requests
from assur._design.blueprint import Metrics
from assur._design.slopes import Slopes
from assur._errors import ModelError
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
    `build`, `motion` and `metrics` are as for `sweep`. `design` has the arguments of `build`; any
    that are no numbers get no column.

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
    if not (numbers := requests.dimensions(design, "sensitivity")):
        raise ModelError("sensitivity: design has no number to differentiate by; add one.")
    fixed = {name: x for name, x in design.items() if name not in numbers}
    slopes = Slopes(evolve(job, fixed=fixed), "sensitivity")
    found = [series.gradient + 0.0 for series in slopes.vouched(numbers).values()]
    return labelled(pd.DataFrame(found, list(metrics), list(numbers), float), slopes)


def labelled(frame: pd.DataFrame, slopes: Slopes) -> pd.DataFrame:
    """Return a frame that says how its derivatives were found."""
    frame.attrs["method"] = slopes.method
    if slopes.reason:
        frame.attrs["reason"], frame.columns.name = slopes.reason, "by differences"
    return frame
