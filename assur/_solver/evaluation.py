"""Calling a user's function of the state, and checking what comes back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from assur._assembly.angles import first_known
from assur._chain.kinematics import blank
from assur._chain.loading import Evaluator
from assur._chain.state import Kinematics, Section, State
from assur._errors import ModelError
from assur._model.loads import Load
from assur._model.values import Array
from assur._plane import Mask, Scalar, wrap


def call(who: object, function: Callable[[State], Any], state: State) -> Any:
    """Call a function of the state, so that whatever it raises names `who`."""
    try:
        return function(state)
    except ModelError as error:
        raise ModelError(f"{who}: {error}") from error
    except Exception as error:
        raise ModelError(
            f"{who}: its function raised {type(error).__name__}: {error}\nIt is called once, with "
            "whole arrays: use NumPy's functions, and np.where in place of if."
        ) from error


def split(who: object, returned: Any, parts: int) -> Sequence[Any]:
    """Return the one number, or the x and y, that a function gave."""
    if parts == 1:
        return [returned]
    # Two values in one array could be two samples as well as an x and a y.
    stacked = isinstance(returned, np.ndarray) and returned.ndim > 0
    if not (stacked or isinstance(returned, tuple | list)) or len(returned) != 2:
        found = f"shape {returned.shape}" if stacked else type(returned).__name__
        raise ModelError(f"{who}: its function must return an (x, y) pair, and returned {found}.")
    return [returned[0], returned[1]]


def series(who: object, value: Any, shape: tuple[int, ...]) -> Array:
    """Return a number, or one for each sample, as an array."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise ModelError(f"{who}: its function must return real numbers, not {array.dtype.name}.")
    if array.shape not in ((), shape, shape[-1:], (*shape[:-1], 1) if len(shape) > 1 else ()):
        raise ModelError(
            f"{who}: its function returned shape {array.shape}; "
            f"return one number, or one for each of the {shape[-1]} positions."
        )
    return array.astype(float, copy=False)


def time_series(kinematics: Kinematics) -> dict[str, Callable[[], Scalar]]:
    return {} if kinematics.time is None else {"time": lambda: kinematics.time}


class SampleEvaluator(Evaluator):
    """Evaluates functions on the samples of one solve. `where` describes a sample."""

    def __init__(
        self, kinematics: Kinematics, count: int, continuous: bool, where: Callable[[int], str]
    ) -> None:
        self._kinematics, self._shape = kinematics, (count,)
        self._continuous, self._where = continuous, where

    def call(self, load: Load, function: Callable[[Any], Any], parts: int) -> Sequence[Scalar]:
        kinematics = self._kinematics
        return self.evaluate(load, function, parts, kinematics.sections, time_series(kinematics))

    def evaluate(
        self,
        who: object,
        function: Callable[[Any], Any],
        parts: int,
        sections: Mapping[str, Section],
        extra: Mapping[str, Callable[[], Scalar]],
    ) -> list[Array]:
        """Return a function's values; NaN exactly where something that it read is NaN."""
        unknown: Mask = np.zeros(self._shape, bool)

        def present(value: Scalar) -> Array:
            np.logical_or(unknown, np.isnan(value), out=unknown)
            return np.broadcast_to(value, self._shape)

        returned = call(who, function, State(self._kinematics.plan, sections, extra, present))
        if parts == 2 and self._shape == (2,) and isinstance(returned, np.ndarray):
            raise ModelError(f"{who}: with two positions an array is ambiguous; return (x, y).")
        found = [series(who, part, self._shape) for part in split(who, returned, parts)]
        for part in found:
            if (bad := ~np.isfinite(part) & ~unknown).any():
                raise ModelError(
                    f"{who}: its function returned NaN or infinity at "
                    f"{self._where(int(bad.argmax()))}; make it finite at every position."
                )
        return [blank(part, unknown) for part in found] if unknown.any() else found

    def wound(self, angle: Scalar) -> Scalar:
        if not self._continuous:
            return wrap(angle)
        first = first_known(np.atleast_1d(angle))
        return angle - (first - wrap(first))
