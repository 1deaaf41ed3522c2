"""Which integrator takes the steps: SciPy's explicit one, its stiff one, or the compiled loop."""

from __future__ import annotations

import numpy as np
from attrs import evolve

from assur._dynamics import marching
from assur._dynamics.bridging import Evaluate
from assur._dynamics.equations import Equations
from assur._dynamics.phase import Phase
from assur._dynamics.stepping import Stepper, Steps
from assur._errors import ModelError
from assur._model.values import Array
from assur._tracing import native

ENGINES = ("auto", "python", "compiled")
# From this run of one structure on, it is compiled.
_REPEATED = 3
# Steps between two reviews, in Python and compiled.
_BATCH, _COMPILED_BATCH = 60, 2_000
# Rough seconds: for a step in Python and for compiling, each besides and for every operation.
# They are fixed, so that the choice, and with it the last digits, do not depend on the load.
_STEP, _COMPILING = (2e-4, 4e-7), (0.6, 1e-4)


class Method:
    """The choice for one run to the `end`, which something may cut short if it is `open_ended`.

    Attributes:
        swiftest, decay: as last measured, about the highest frequency and rate of decay (1/s).
        stiffness: that decay, summed over the time that the stiff method has taken.
    """

    def __init__(
        self, equations: Equations, engine: str, who: str, end: float, open_ended: bool
    ) -> None:
        self._equations, function = equations, equations.motion
        self._end, self._open_ended = end, open_ended
        self._may_compile = engine == "auto" and function.can_compile and native.is_available()
        self._compiled, self._stiff, self._by_hand = False, False, False
        self._steps, self._time, self._patience = 0, 0.0, 0
        self.swiftest = self.decay = self.stiffness = 0.0
        if engine == "compiled" and not function.can_compile:
            raise ModelError(
                f'{who}: engine="compiled" cannot take this machine: it has a function or a group '
                "that cannot be traced, or is too large. Use NumPy's element-wise functions and "
                'np.where, or engine="auto".'
            )
        repeated = function.structure.runs >= _REPEATED or function.structure.compiled
        if engine == "compiled":
            marching.march()
            self._compiled = True
        elif self._may_compile and repeated:
            self._compile_if_possible()

    @property
    def function(self) -> Evaluate:
        return self._equations.motion.native if self._compiled else self._equations.motion

    def advance(
        self, stepper: Stepper, time: float, state: Array, step: float, singly: bool
    ) -> Steps:
        phase = stepper.phase
        if self._compiled and not (self._stiff or self._by_hand or phase.hold or phase.bridge):
            steps = stepper.compiled(time, state, step, 1 if singly else _COMPILED_BATCH)
            self._by_hand = steps.stuck
            return evolve(steps, stuck=False)
        self._by_hand = False
        steps = stepper.by_scipy(time, state, step, 1 if singly else _BATCH, self._stiff)
        self.stiffness += self._stiff * self.decay * (steps.time - time)
        return steps

    def review(
        self, phase: Phase, now: float, state: Array, steps: int, time: float
    ) -> float | None:
        """Count a batch. After enough steps, choose anew, and return their mean length."""
        self._steps, self._time = self._steps + steps, self._time + time
        structure, operations = self._equations.motion.structure, self._equations.motion.operations
        structure.steps += steps * (steps > 1 and not (self._stiff or phase.hold or phase.bridge))
        if self._steps < _BATCH:
            return None
        step, self._steps, self._time = self._time / self._steps, 0, 0.0
        ahead, self._patience = (self._end - now) / step, self._patience - 1
        if (
            self._patience <= 0
            and not phase.hold
            and (self._stiff or ahead > (1e5 if self._compiled else 300))
        ):
            # DOP853 is stable up to about 6, and Radau's steps are dearer.
            stiff = step * self._decay(phase, now, state) > (4.0 if self._stiff else 1.5)
            changed, self._stiff = stiff != self._stiff, stiff
            if changed:
                self._patience = 0 if stiff else 20
                return None
        if self._may_compile and not (self._compiled or self._stiff):
            work = structure.steps + ahead * (steps > 1 and not self._open_ended and ahead < 1e7)
            if work * (_STEP[0] + _STEP[1] * operations) > 2 * (
                _COMPILING[0] + _COMPILING[1] * operations
            ):
                self._compile_if_possible()
        return step

    def _compile_if_possible(self) -> None:
        self._compiled = self._may_compile = native.can_load() and marching.can_march()

    def _decay(self, phase: Phase, time: float, state: Array) -> float:
        """Return the fastest rate at which a disturbance dies away without swinging."""
        count = len(self._equations.free)
        jacobian = phase.jacobian(time, state)[: 2 * count, : 2 * count]
        if not np.isfinite(jacobian).all():
            return 0.0
        self.swiftest = float(np.sqrt(np.abs(jacobian[count:, :count].diagonal()).max()))
        self.decay = float(-np.linalg.eigvals(jacobian).real.min())
        return self.decay
