"""How far the metrics stray when the dimensions are made to tolerances."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from assur._design import requests
from assur._design.blueprint import Job, Metrics
from assur._design.judging import OK, STATUSES
from assur._design.sensitivity import labelled
from assur._design.slopes import Slopes
from assur._design.sweep import rate
from assur._errors import ModelError, suggestion, warn
from assur._mechanism import doubts
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._text import printable

# A linear estimate may miss a solve by this share of the worst-case band's half width.
_MISS = 0.1
_ALL_CORNERS_UP_TO = 6


@frozen(eq=False, repr=False)
class Tolerances:
    """The outcome of `tolerances`. Both frames have a row for each metric.

    Attributes:
        bands: `nominal`; `worst_low` and `worst_high`, with every dimension at its worst end;
            `statistical_low` and `statistical_high`, at three standard deviations; and `linear`,
            which is False where solves show that these estimates are unsafe.
        shares: each dimension's share of the variance. A row sums to 1, unless nothing varies.
    """

    bands: pd.DataFrame
    shares: pd.DataFrame

    def __repr__(self) -> str:
        shares = self.shares.to_string(float_format="{:.1%}".format)
        bands = self.bands.to_string(float_format="{:.6g}".format)
        return printable(f"{bands}\n\nShares of the variance\n{shares}")


def tolerances(
    build: Callable[..., Mechanism],
    design: Mapping[str, Any],
    spreads: Mapping[str, float | tuple[float, float]],
    motion: Motion | Mapping[str, Motion],
    metrics: Metrics,
) -> Tolerances:
    """Estimate each metric's worst-case and statistical band, from its exact derivatives.

    `spreads` has a dimension's ± tolerance in its own unit, or its (lower, upper) deviations. The
    statistical band takes the errors as independent and normal, with each tolerance six standard
    deviations wide. The other arguments are as for `sensitivity`.

    Warns:
        UserWarning: where designs within the tolerances do not work, or miss the linear estimate.

    >>> import assur, assur_library
    >>> stroke = {"stroke": (lambda s: s.points["B"].x, "range")}
    >>> build, motion = assur_library.slider_crank, assur.Motion.cycle(1)
    >>> found = assur.tolerances(build, {"crank": 0.1}, {"crank": 0.001}, motion, stroke)
    >>> print(round(found.bands.worst_high["stroke"], 6))
    0.202
    """
    design = requests.by_name(design, "tolerances: design", '{"crank": 0.1}')
    job = requests.job_for("tolerances", build, "names in design", design, motion, metrics)
    numbers, deviations = requests.dimensions(design, "tolerances"), {}
    for name, x in requests.by_name(spreads, "tolerances: spreads", '{"crank": 1e-4}').items():
        what = f'tolerances: the spread of "{name}"'
        if np.ndim(design.get(name, 0)):
            raise ModelError(f"{what} is of several numbers; give build an argument for each.")
        if name not in numbers:
            raise ModelError(f"{what} needs a number in design; {suggestion(name, numbers)}")
        half = None if np.ndim(x) else values.non_negative(x, what)
        deviations[name] = requests.interval(x, what) if half is None else (-half, half)
    job = evolve(job, fixed={name: x for name, x in design.items() if name not in deviations})
    numbers, slopes = {name: numbers[name] for name in deviations}, Slopes(job, "tolerances")
    found = slopes.vouched(numbers).values()
    low, high = np.transpose([*deviations.values()])
    middle, half = (low + high) / 2, (high - low) / 2
    nominal = np.array([x.value for x in found])
    gradients = np.reshape([x.gradient for x in found], (-1, len(numbers)))
    rounding = 1e-9 * np.array([x.magnitude for x in found])
    effects = gradients * half * (np.abs(gradients * half) > 1e-3 * rounding[:, None])
    center, worst = nominal + gradients @ middle, np.abs(effects).sum(axis=1)
    variance = (effects**2).sum(axis=1)
    bands = {"nominal": nominal}
    for name, width in (("worst", worst), ("statistical", np.sqrt(variance))):
        bands |= {f"{name}_low": center - width, f"{name}_high": center + width}
    errors = middle + half * _corners(np.sign(effects))
    allowed = _MISS * np.abs(gradients) @ np.maximum(-low, high) + rounding
    linear = _is_linear(job, numbers, errors, nominal + errors @ gradients.T, allowed)
    shares = effects**2 / np.where(variance > 0, variance, 1.0)[:, None]
    return Tolerances(
        labelled(pd.DataFrame(bands, list(metrics)).assign(linear=linear), slopes),
        labelled(pd.DataFrame(shares, list(metrics), list(numbers)), slopes),
    )


def _corners(worst: Array) -> Array:
    """Return signs for the dimensions: each metric's worst, each on its own, and other corners."""
    count = worst.shape[1]
    if count <= _ALL_CORNERS_UP_TO:
        others = np.array([*product((-1, 1), repeat=count)])
    else:
        others = np.random.default_rng(0).choice((-1, 1), (2**_ALL_CORNERS_UP_TO, count))
    return np.unique(np.vstack([worst, -worst, np.eye(count), -np.eye(count), others]), axis=0)


def _is_linear(
    job: Job, design: Mapping[str, float], errors: Array, expected: Array, allowed: Array
) -> np.ndarray:
    """Solve the designs with these errors, and warn of each metric that is not as expected."""
    designs = pd.DataFrame(errors + np.array([*design.values()]), columns=list(design))
    with doubts.at_most(0):
        found = rate(job, designs)
    if (failed := np.flatnonzero(found.codes != OK)).size:
        shown = ", ".join(f"{name}={x:.6g}" for name, x in designs.iloc[failed[0]].items())
        warn(
            f"tolerances: a design within these tolerances does not work: with {shown} its status "
            f'is "{STATUSES[found.codes[failed[0]]]}". No band is safe. Move the design away from '
            "that limit, or tighten the tolerances."
        )
        return np.zeros(len(allowed), bool)
    linear = np.abs(found.metrics.T - expected).max(axis=0) <= allowed
    for name, solved, estimate, safe in zip(
        job.metrics, found.metrics, expected.T, linear, strict=True
    ):
        if not safe:
            warn(
                f'tolerances: "{name}" is not linear over these tolerances, as near a limit or an '
                f"optimum. Solves at their ends give {solved.min():.6g} to {solved.max():.6g}, "
                f"and the estimate is {estimate.min():.6g} to {estimate.max():.6g}. "
                "Use a sweep of random designs."
            )
    return np.asarray(linear)
