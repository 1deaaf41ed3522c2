"""A job's metrics and their derivatives at one design: exact, or else by differences."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from assur._chain.reference import ROUNDING
from assur._design import differences
from assur._design.blueprint import Job
from assur._design.judging import CANNOT_CLOSE, OK, SELF_LOCKING, STATUSES, Trial, try_one
from assur._design.series import Series
from assur._design.tangent import Tangent
from assur._errors import ModelError, warn, withholding
from assur._mechanism import doubts
from assur._model.values import Array
from assur._plane import spread
from assur._solver.between import states_between
from assur._solver.repeating import doubt_period
from assur._solver.solve import Solution
from assur._tracing.graph import Untraceable

Design = Mapping[str, float]

# A step of this share balances rounding against curvature.
_STEP = 4e-6
# A derivative is in doubt if it may be out by this share, and that is not trifling for its metric.
_OUT, _TRIFLING = 0.05, 1e-3


class Slopes:
    """The trace is kept from design to design. `reason` says why differences are used, if so.

    `sizes` say how much counts as much in each dimension, where bounds tell that.
    """

    def __init__(self, job: Job, who: str, sizes: Array | None = None) -> None:
        self._job, self._who, self._sizes, self.reason = job, who, sizes, ""
        self._tangent: Tangent | None = None

    @property
    def method(self) -> str:
        return "differences" if self.reason else "exact"

    def at(self, design: Design, trial: Trial) -> dict[str, Series]:
        """Return the metrics of a design that works."""
        assert trial.solution
        with doubts.at_most(0):
            exact = self._exact(design, trial)
            parts = [(x,) for x in exact] if exact else self._differences(design, trial)
        weights = trial.solution.schedule.weights()
        return {
            name: Series(statistic, values, weights, *own)
            for (name, (_, statistic)), values, own in zip(
                self._job.metrics.items(), trial.series, parts, strict=True
            )
        }

    def vouched(self, design: Design) -> dict[str, Series]:
        """Return the metrics of a user's design, with a warning where a derivative may mislead."""
        trial = try_one(self._job, design)
        if trial.code != OK:
            self._refuse(design, trial)
        assert trial.solution
        doubt_period(trial.solution, self._who)
        found = self._past_zeros(design, trial, self.at(design, trial))
        schedule, names = trial.solution.schedule, list(design)
        shifts = np.zeros((len(design), len(schedule)))
        if self._tangent and schedule.continuous:
            shifts = self._tangent.shifts(design, trial.solution)
        rounding = _rounding(trial.solution)
        for row, (name, series) in enumerate(found.items()):
            if schedule.continuous and not self._tangent:
                shifts = self._shifts(design, trial, row)
            slope, (falling, rising) = series.gradient, series.sides()
            little = rounding if series.magnitude <= rounding else _TRIFLING * series.magnitude
            trifling = little / self._sizes_of(design)
            least = np.maximum(_OUT * np.abs(slope), trifling)
            left_out = series.by_steps(shifts, bool(schedule.spans))
            if (kinks := np.abs(rising - falling) > least).any():
                i = int(kinks.argmax())
                warn(
                    f'{self._who}: "{name}" has a kink here, as where several samples tie for its '
                    f'extreme. Its derivative by "{names[i]}" is {falling[i]:.4g} on one '
                    f"side and {rising[i]:.4g} on the other, and their mean is used."
                )
            elif (steps := np.abs(left_out) > least).any():
                i = int(steps.argmax())
                warn(
                    f'{self._who}: "{name}" has a step, which moves between the samples as '
                    f'"{names[i]}" changes. Its derivative is {slope[i]:.4g} at fixed '
                    f"samples, but about {slope[i] + left_out[i]:.2g} with the step's moving. "
                    "Give a load's step a short ramp that holds a few samples, or use a sweep."
                )
            elif (rough := series.uncertainty > least / 10).any():
                i = int(rough.argmax())
                warn(
                    f'{self._who}: the differences of "{name}" by "{names[i]}" do not settle, so '
                    f"its derivative of {slope[i]:.4g} may be out by {series.uncertainty[i]:.2g}. "
                    "Make build and the loads smooth there, or use a sweep."
                )
        return found

    def _shifts(self, design: Design, trial: Trial, row: int) -> Array:
        """Return by differences how fast the steps of one metric move on, by dimension."""
        assert trial.solution
        solution, values = trial.solution, trial.series[row]
        repeats = bool(solution.schedule.spans)
        metric, (function, _) = list(self._job.metrics.items())[row]

        def between(rows: Array) -> Array:
            with withholding():
                states = solution.at(*states_between(solution, rows))
                return np.asarray(spread(states.evaluate(metric, function), len(rows)), float)

        def change(name: str, step: float) -> Array:
            return np.asarray(self._change(design, trial, name, step)[row])

        steps = differences.true_steps(values, repeats, between)
        return np.array(
            [
                differences.step_shifts(partial(change, name), values, steps, size, repeats)
                for name, size in zip(design, self._sizes_of(design), strict=True)
            ]
        )

    def _past_zeros(
        self, design: Design, trial: Trial, found: dict[str, Series]
    ) -> dict[str, Series]:
        """A trace gives the magnitude of a zero force no slope, though any change may raise it."""
        if self.reason or not (zeros := [name for name, x in found.items() if not x.value]):
            return found
        self.reason = "a metric is exactly 0, where a magnitude has no derivative"
        other = self.at(design, trial)
        for exact, rough in ((found[name], other[name]) for name in zeros):
            allowed = 100 * rough.uncertainty + _TRIFLING * np.abs(rough.sides()).max()
            if (np.abs(rough.sides() - exact.sides()) > allowed).any():
                return other
        self.reason = ""
        return found

    def _sizes_of(self, design: Design) -> Array:
        own = np.abs([*design.values()])
        return np.where(own > 1e-9, own, 1.0) if self._sizes is None else self._sizes

    def _refuse(self, design: Design, trial: Trial) -> None:
        if trial.refusal:
            raise trial.refusal
        if trial.code in (CANNOT_CLOSE, SELF_LOCKING):
            self._job.mechanism(design).solve(self._job.motion)  # which says where
        raise ModelError(
            f'{self._who}: this design\'s status is "{STATUSES[trial.code]}", so its metrics have '
            "no derivatives. Solve it to see where, and change its dimensions or the motion."
        )

    def _exact(self, design: Design, trial: Trial) -> list[Array]:
        """Return the slopes, or none. A trace is believed only if it gives the solve's values."""
        assert trial.solution
        rounding = _rounding(trial.solution)
        for fresh in (False, True)[self._tangent is None :] if not self.reason else ():
            try:
                with np.errstate(all="ignore"):
                    if fresh or not self._tangent:
                        self._tangent = Tangent(self._job, design, trial.solution)
                    if not self._tangent.holds_around(design, _STEP * self._sizes_of(design)):
                        raise Untraceable("the designs right beside this one are of another kind")
                found = self._tangent.read(design, trial.solution)
                for (values, slopes), solved in zip(found, trial.series, strict=True):
                    if not np.abs(values - solved).max() <= 1e-6 * np.abs(solved).max() + rounding:
                        raise Untraceable("its trace does not give the values of a solve")
                    if not np.isfinite(slopes).all():
                        raise Untraceable("a derivative is not finite at some sample")
                return [slopes for _, slopes in found]
            except Exception as error:  # users' code may fail on a traced value in any way
                if isinstance(error, Warning):
                    raise
                if fresh:
                    cause = error.__cause__ or error
                    self._tangent, self.reason = None, str(cause) or type(cause).__name__
        return []

    def _differences(self, design: Design, trial: Trial) -> list[tuple[Array, ...]]:
        """Return each metric's slopes, their kinks and their errors, by dimension and sample."""
        found: list[tuple[Array, ...]] = []
        for name, size in zip(design, self._sizes_of(design), strict=True):
            change = partial(self._change, design, trial, name)
            try:
                if self._sizes is None:
                    best = differences.with_best_steps(change, design[name], trial.series)
                    found.append((best.slopes, best.kink, best.error))
                else:
                    found.append(differences.with_step(change, _STEP * size)[:1])
            except LookupError:
                raise ModelError(
                    f'{self._who}: "{name}" cannot change by a little from {design[name]:g}, so '
                    "there is no derivative by it. If it is a count or a choice, set it inside "
                    "build."
                ) from None
        return [tuple(x) for x in np.transpose(found, (2, 1, 0, 3))]

    def _change(self, design: Design, trial: Trial, name: str, step: float) -> Array:
        with withholding(), np.errstate(all="ignore"):
            beside = try_one(self._job, {**design, name: float(design[name] + step)})
        if beside.code != OK:
            raise LookupError
        return np.asarray(beside.series - trial.series)


def _rounding(solution: Solution) -> float:
    """Return what rounding may leave of a metric that is rightly zero. It may be of any kind."""
    return 1e-9 + ROUNDING * max(map(solution.sizes.of_kind, ("force", "moment", "power")))
