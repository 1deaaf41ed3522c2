"""The best design within bounds and limits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from assur._chain.functions import Function
from assur._design import requests
from assur._design.judging import try_one
from assur._design.polishing import Polish
from assur._design.problem import Problem
from assur._design.searching import search, starts
from assur._design.slopes import Slopes
from assur._errors import InfeasibleError, ModelError, suggestion, warn, withholding
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import deg
from assur._progress import progress_of_a_run
from assur._solver.repeating import doubt_period
from assur._solver.solve import Solution
from assur._text import printable

_OBJECTIVE = "minimize"
# How many designs are polished in each round, and for how many iterations at most.
_POLISHES = ((16, 15), (4, 100), (1, 100))
# While no design keeps the limits, so many are polished for that alone.
_MENDED = 4
# The search's share of the progress bar.
_SEARCH = 0.5
_POOR_TRANSMISSION = deg(10)
_LIMIT = "(function of the state, statistic, low, high), with None for an open end"


@frozen(eq=False, repr=False)
class Optimum:
    """The outcome of `optimize`. Its figures are from an ordinary solve.

    Attributes:
        design: each dimension by name.
        mechanism: what `build` makes of it.
        value: the metric that was minimised.
        limits: a row for each, with its metric's `value`, its `low` and `high`, whether it `holds`,
            and whether it is `active`, which means that the value is at one of its ends.
    """

    design: dict[str, float]
    mechanism: Mechanism
    value: float
    limits: pd.DataFrame

    def __repr__(self) -> str:
        design = ", ".join(f"{name}={x:.6g}" for name, x in self.design.items())
        limits = self.limits.to_string(float_format="{:.6g}".format, na_rep="")
        return printable(f"{self.value:.6g} with {design}" + f"\n{limits}" * len(self.limits[:1]))


def optimize(
    build: Callable[..., Mechanism],
    bounds: Mapping[str, tuple[float, float]],
    motion: Motion | Mapping[str, Motion],
    minimize: tuple[Function, str] | tuple[Function, str, int],
    limits: Mapping[str, tuple[Function, str, float | None, float | None]] | None = None,
    *,
    seed: int = 0,
    start: Mapping[str, float] | None = None,
    generations: int = 60,
    client: Any = None,
) -> Optimum:
    """Find the design with the least value of a metric, among those that work and keep the limits.

    A global search by sweeps comes first, and then a polish with exact derivatives.

    Args:
        build, motion: as for `sweep`.
        bounds: (low, high) for each argument of `build` that may vary.
        minimize: a metric, as (function, statistic). A third item of −1 maximises it.
        limits: by name, (function, statistic, low, high). None leaves an end open, and equal ends
            hold a value. The state's `transmission_angle` is the worst of any group (rad).
        seed: the same seed gives the same design.
        start: a design to try among the first; by default the middle of the bounds.
        generations: of the global search. More find a narrow optimum more surely.
        client: a Dask client, on whose workers the sweeps then run.

    Raises:
        InfeasibleError: no design keeps the limits. Its `nearest` is the one that comes closest.

    >>> import assur, assur_library
    >>> best = assur.optimize(
    ...     assur_library.slider_crank,
    ...     {"crank": (0.05, 0.3)},
    ...     assur.Motion.cycle(1),
    ...     (lambda s: s.points["B"].x, "range", -1),
    ...     {"angle": (lambda s: s.transmission_angle, "min", assur.deg(60), None)},
    ... )
    >>> round(best.design["crank"], 6)  # half the rod
    0.175
    """
    given = requests.by_name(bounds, "optimize: bounds", '{"crank": (0.05, 0.2)}')
    ends = {k: requests.interval(x, f'optimize: the bounds of "{k}"') for k, x in given.items()}
    objective, sign = _objective(minimize)
    limited, allowed = _limits({} if limits is None else limits)
    metrics = {_OBJECTIVE: objective, **limited}
    job = requests.job_for("optimize", build, "names in bounds", ends, motion, metrics)
    # As given, so that a count stays a whole number.
    fixed = {name: next(iter(given[name])) for name, (low, high) in ends.items() if low == high}
    if not (free := {name: x for name, x in ends.items() if name not in fixed}):
        raise ModelError("optimize: no dimension can vary; give one a high above its low.")
    problem = Problem(evolve(job, fixed=fixed), free, sign, allowed)
    first = _place(problem, {} if start is None else dict(start.items()), list(ends))
    generations = values.count(generations, "optimize: generations", 100_000)
    # Designs on the way are nobody's concern, and the one that is found warns for itself.
    with withholding(), np.errstate(all="ignore"), progress_of_a_run() as report:
        search(
            problem,
            first,
            generations,
            values.seed(seed, "optimize"),
            client,
            lambda x: report(_SEARCH * x),
        )
        polish = Polish(problem, Slopes(problem.job, "optimize", problem.high - problem.low))
        done = 0
        for count, iterations in _POLISHES:
            places = [*starts(problem, count), *[first] * (start is not None and not done)]
            for place in places:
                polish(place, iterations)
                done += 1
                report(min(1, _SEARCH + (1 - _SEARCH) * done / sum(x for x, _ in _POLISHES)))
            for place in places[:_MENDED]:
                if not problem.is_solved():
                    polish(place, iterations, only_limits=True)
        report(1)
    return _optimum(problem, list(ends))


def _objective(given: Any) -> tuple[Any, int]:
    if not isinstance(given, tuple | list) or list(given[2:]) not in ([], [1], [-1]):
        raise ModelError(
            "optimize: minimize must be (function of the state, statistic), as in (lambda s: s."
            'motor_moment, "peak"). A third item of -1 maximises it.'
        )
    return tuple(given[:2]), int([*given[2:], 1][0])


def _limits(given: Any) -> tuple[dict[str, Any], Array]:
    """Return the limits' metrics, and their ends."""
    values.instance(given, Mapping, "optimize: limits", f"a dict of {_LIMIT}")
    ends = []
    for name, limit in given.items():
        what = f'optimize: the limit "{name}"'
        if name == _OBJECTIVE:
            raise ModelError(f"{what} needs another name.")
        if not isinstance(limit, tuple | list) or len(limit) != 4:
            raise ModelError(f"{what} must be {_LIMIT}.")
        low, high = (
            open_end
            if x is None or x == open_end
            else values.number(x, f"{what}: each end", values.ANY_NUMBER)
            for x, open_end in zip(limit[2:], (-np.inf, np.inf), strict=True)
        )
        if low > high:
            raise ModelError(f"{what} has its low, {low:g}, above its high, {high:g}.")
        ends.append((low, high))
    return {name: tuple(x[:2]) for name, x in given.items()}, np.reshape(ends, (-1, 2))


def _place(problem: Problem, start: Mapping[str, Any], known: list[str]) -> Array:
    for name in start.keys() - known:
        raise ModelError(
            f'optimize: start has "{name}", and bounds has not; {suggestion(name, known)}'
        )
    found = []
    for name, low, high in zip(problem.names, problem.low, problem.high, strict=True):
        x = values.number(start.get(name, (low + high) / 2), f'optimize: the start of "{name}"')
        if not low <= x <= high:
            raise ModelError(f'optimize: "{name}" starts at {x:g}, which is outside its bounds.')
        found.append((x - low) / (high - low))
    return np.array(found)


def _optimum(problem: Problem, names: list[str]) -> Optimum:
    row = problem.ranked()[0]
    design = problem.design(problem.places[row])
    trial, (low, high) = try_one(problem.job, design), problem.limits.T
    assert trial.mechanism and trial.solution
    _refuse_degrees(problem, trial.solution, trial.series[1:])
    found = trial.metrics[1:]
    limits = pd.DataFrame(
        {
            "value": found,
            "low": np.where(np.isfinite(low), low, np.nan),
            "high": np.where(np.isfinite(high), high, np.nan),
            "holds": problem.excess(problem.metrics[row]) == 0,
            "active": np.minimum(abs(found - low), abs(found - high)) < 1e-5 * problem.scales,
        },
        list(problem.job.metrics)[1:],
    )
    whole = {**problem.job.fixed, **design}
    best = Optimum({x: whole[x] for x in names}, trial.mechanism, float(trial.metrics[0]), limits)
    if not limits.holds.all():
        failed = " and ".join(f'"{name}"' for name in limits.index[~limits.holds])
        raise InfeasibleError(
            f"optimize: no design was found that keeps every limit. Relax {failed}, or widen the "
            f"bounds. The nearest, which is this error's .nearest, has the value {best!r}",
            best,
        )
    _doubt_transmission(trial.solution)
    doubt_period(trial.solution, "optimize")
    return best


@np.errstate(all="ignore")
def _refuse_degrees(problem: Problem, solution: Solution, limited: Array) -> None:
    """A transmission or pressure angle is never over π, so such a limit is meant in degrees."""
    quantities, angles = solution.quantities, []
    for section in (quantities.sections[x] for x in ("transmission", "contacts")):
        keys = ((part, x) for part in section.parts for x in section.quantities_of(part))
        angles += [section.reader(*part)(x) for part, x in keys if x.endswith("_angle")]
    with suppress(ModelError):
        angles.append(quantities.raw(("transmission_angle",)))
    for name, series, ends in zip([*problem.job.metrics][1:], limited, problem.limits, strict=True):
        large = ends[np.isfinite(ends) & (ends > np.pi)]
        if large.size and any(np.all(series == x) for x in angles):
            raise ModelError(
                f'optimize: the limit "{name}" is on an angle in radians; write deg({large[0]:g}).'
            )


def _doubt_transmission(solution: Solution) -> None:
    with suppress(ModelError), np.errstate(all="ignore"):
        least = np.min(solution.quantities.raw(("transmission_angle",)))
        if least < _POOR_TRANSMISSION:
            warn(
                f"optimize: the best design's transmission angle falls to {values.degrees(least)}, "
                'so it may jam. Add a limit such as (lambda s: s.transmission_angle, "min", '
                "deg(40), None)."
            )
