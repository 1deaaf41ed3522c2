"""Passing a change point on the smooth assembly.

There a group's rates are 0/0, and close by they lose their digits. So within a narrow zone the
equations are interpolated from states on both sides of it, each with its side's branch.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen
from numpy.polynomial import Polynomial

from assur._assembly import margins
from assur._chain.plan import Step
from assur._dynamics.equations import Equations
from assur._dynamics.machine import Machine
from assur._dynamics.watches import LEVELS, MARGIN
from assur._model.values import Array

Evaluate = Callable[[Array], Array]

# In half widths of the zone, and the weights that give the value in their middle.
_STENCIL = np.array([-4.0, -3.0, -2.0, 2.0, 3.0, 4.0])
_WEIGHTS = np.linalg.inv(np.vander(_STENCIL))[-1]
# In radians or sizes: the widest half width, and the step for a margin's derivatives.
_WIDEST, _NUDGE = 0.01, 1e-4


@frozen(eq=False)
class Bridge:
    """A zone across a change point.

    Attributes:
        half: the change of x over half its width.
        branches: by place in x, each branch that changes, as it is where `half` points.
        groups: the place in the output of each margin that touches zero here, with its group.
        zone: the place in the output of the way from the change point, in half widths. That goes
            as the first of those margins to the power `root`.
    """

    half: Array
    branches: dict[int, float]
    groups: dict[int, Step]
    zone: int
    root: float = 0.5

    def on_side(self, x: Array, side: float) -> Array:
        """Set the branches of one side."""
        for place, branch in self.branches.items():
            x[place] = branch * side
        return x

    def beside(self, evaluate: Evaluate, x: Array) -> Array:
        return np.array(
            [evaluate(self.on_side((x.T + k * self.half).T, np.sign(k))) for k in _STENCIL]
        )

    def across(self, evaluate: Evaluate) -> Evaluate:
        """Return a function as it is within the zone."""

        def bridged(x: Array) -> Array:
            beside = self.beside(evaluate, x)
            out: Array = (beside.T @ _WEIGHTS).T
            away = np.abs(beside[:, next(iter(self.groups))]) ** self.root
            out[self.zone] = (np.sign(_STENCIL) * _WEIGHTS) @ away * 6 / (away[1] + away[4])
            out[list(self.groups)] = 1.0
            return out

        return bridged


class Search:
    """Looks for a change point beside a state."""

    def __init__(self, machine: Machine, equations: Equations, x: Array) -> None:
        self._machine, self._equations, self._x = machine, equations, x
        self._evaluate, first = equations.motion, equations.values.start
        self._margins = {first + i: w.step for i, w in equations.watching(MARGIN) if w.step}
        self._zero = 10 * float(margins.tolerance(machine.plan))
        self._out = self._evaluate(x)
        self.tangents = np.array([self._tangent(x) for x in (*machine.efforts, *machine.moved)])

    def bridge(self, last_chance: bool) -> Bridge | None:
        """Return the zone that the state is in. One that is too wide waits for the last chance."""
        widest = _WIDEST / float(self._machine.plan.fastest)
        for place in (x for x in self._margins if self._out[x] < 1e-2):
            if not (valley := self._valley(place)):
                continue
            tangent, floor, bend = valley
            width = max(abs(floor), min(np.sqrt(2 * LEVELS[-1] / bend), widest))
            if (middle := self._touch(place, tangent, floor, width)) is None:
                continue
            if (width := max(width, abs(middle))) <= widest or last_chance:
                return self._members(self._x + middle * tangent, width * tangent, -middle)
        return None

    def _tangent(self, driver: str) -> Array:
        """Return the change of x for a radian, or the size, of one driver's way."""
        equations, count = self._equations, len(self._machine.efforts)
        if driver in equations.free:
            position = 1 + equations.free.index(driver)
            velocity = position + count
        else:
            position, velocity = (equations.settings[x, driver] for x in ("position", "velocity"))
        found, faster = np.zeros(len(self._x)), self._x.copy()
        found[position] = self._machine.plan.unit(driver)
        if equations.trackers:
            faster[velocity] += found[position]
            change = (self._evaluate(faster) - self._out)[equations.rates]
            found[equations.state][2 * count :] = change[2 * count :]
        return found

    def _valley(self, place: int) -> tuple[Array, float, float] | None:
        """Return the way across a margin's valley, how far its floor is, and its curvature."""

        def margin(shift: Array) -> float:
            return float(self._evaluate(self._x + _NUDGE * shift)[place])

        ways, here = self.tangents, self._out[place]
        slopes = np.array([margin(x) - margin(-x) for x in ways]) / (2 * _NUDGE)
        bends = [
            [margin(a + b) + margin(-a - b) - margin(a - b) - margin(b - a) for a in ways / 2]
            for b in ways / 2
        ]
        if not np.isfinite(bends).all():
            return None
        curvatures, directions = np.linalg.eigh(np.array(bends) / _NUDGE**2)
        bend, slope = curvatures[-1], slopes @ directions[:, -1]
        # A zero that is a lone point of several drivers' space is passed on one side.
        if (
            bend <= 0
            or (curvatures[:-1] > 1e-2 * bend).any()
            or abs(here - slope**2 / bend / 2) > here / 2
        ):
            return None
        return directions[:, -1] @ ways, -slope / bend, bend

    def _touch(self, place: int, tangent: Array, middle: float, width: float) -> float | None:
        """Return where along a tangent a margin touches zero, if it does."""
        s = middle + width * np.append(_STENCIL, [-0.7, 0.7])
        found = [self._evaluate(self._x + x * tangent)[place] for x in s]
        if not np.isfinite(found).all():
            return None
        curve = Polynomial.fit(s, found, len(s) - 1)
        flat = curve.deriv().roots().real
        flat = flat[np.abs(flat - middle) < 4 * width]
        if not flat.size or abs(curve(flat).min()) > self._zero:
            return None
        return float(flat[curve(flat).argmin()])

    def _members(self, middle: Array, half: Array, side: float) -> Bridge | None:
        """Find the groups that change together. None if the zone holds any other singularity."""
        bridge = Bridge(half, {}, {}, self._equations.zone)
        beside = bridge.beside(self._evaluate, middle)
        for place, step in self._margins.items():
            found = beside[:, place]
            if not (found > 0).all():
                return None
            if abs(found @ _WEIGHTS) > self._zero:
                curve = Polynomial.fit(_STENCIL, found, 5)
                if curve(np.linspace(-4, 4, 161)).min() < 1e-3 * found.max():
                    return None
                continue
            if step.has_one_assembly or self._rubs(step):
                return None
            # The signed root of a margin like δ² passes zero; that of one like δ⁴ turns back.
            flips = found[[0, 5]].sum() < 8 * found[[2, 3]].sum()
            if not bridge.groups:
                bridge = evolve(bridge, root=0.5 if flips else 0.25)
            bridge.groups[place] = step
            if flips and step.has_branches:
                branch = self._equations.settings["branch", step.index]
                bridge.branches[branch] = self._x[branch] * np.sign(side)
                beside = bridge.beside(self._evaluate, middle)
        return bridge if bridge.groups else None

    def _rubs(self, step: Step) -> bool:
        """Friction in a group's own pairs jams it before it gets to a change point."""
        laws: Sequence[Any] = [self._machine.loading.friction.get(pair) for pair in step.pairs]
        return any(law and law.coefficient and law.radius != 0 for law in laws)
