"""The passes, wired together: from poses to rates, loads, reactions and totals."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from attrs import evolve

from assur._chain import exerted, transmission
from assur._chain.functions import Function, Quantities
from assur._chain.kinematics import Drive, Scene, move
from assur._chain.loading import Action, Loading, apply
from assur._chain.outputs import STILL, Gauge, Output, output_of
from assur._chain.sections import Key, Kinematics, Section
from assur._chain.statics import Forces, balance
from assur._chain.totals import Totals
from assur._elementwise import denoised
from assur._model.values import OutputName
from assur._plane import TURN, Mask, Movement, Pose, Scalar, Vector, wrap

# What is undefined is NaN, for the caller to judge.
quietly = np.errstate(all="ignore")
# Of the drivers' pace squared: an output's acceleration this small is rounding.
_STRAIGHT = 1e-9


class Medium(Protocol):
    """How values are held: by sample, by design and sample, or traced."""

    def follow(self, link: str, direction: Vector) -> Scalar:
        """Return a link's angle, with no jump of a turn from sample to sample."""

    def wound(self, angle: Scalar) -> Scalar:
        """Return an angle, less the whole turns that it has when its history starts."""

    def settled(self, key: Key, value: Scalar) -> Scalar:
        """Return a joint's sense or a load's value. On a step, a simulation may know better."""

    def headings(self) -> Mapping[str, Scalar]:
        """Return the drivers' velocities, or where they rest the way that they are going."""

    def direction(self, output: Output, slope: Scalar, bend: Scalar) -> Scalar:
        """Return a value that is negative while an output falls, and while it rests after a fall.

        `slope` and `bend` are its first and second derivatives along the `headings`.
        """

    def stroke(self, output: Output, ends: bool) -> tuple[Output, Sequence[Scalar]]:
        """Return an output as meant over the driver's whole way, and if asked its two ends."""

    def call(
        self, who: object, function: Function, parts: int, quantities: Quantities
    ) -> Sequence[Scalar]:
        """Return the `parts` values that a user's function of the state gives."""


class Passes:
    """All that follows from the links' poses. Rates and reactions are NaN where `undefined`."""

    def __init__(
        self,
        poses: Scene[Pose],
        drives: Mapping[str, Drive],
        time: Scalar | None,
        loading: Loading,
        medium: Medium,
        undefined: Mapping[int, Mask],
    ) -> None:
        self.plan, self.poses, self.loading = poses.plan, poses, loading
        self._drives, self._time, self._medium, self._undefined = drives, time, medium, undefined
        self._gauges: dict[object, Gauge] = {}

    @cached_property
    @quietly
    def kinematics(self) -> Kinematics:
        """The forward pass."""
        scene = move(self.poses, self._drives, self._undefined)
        return Kinematics(scene, self._drives, self._medium.follow, self._medium.settled)

    @cached_property
    @quietly
    def actions(self) -> list[Action]:
        """What the loads do to the links."""

        def call(who: object, function: Function, parts: int) -> Sequence[Scalar]:
            return self._medium.call(who, function, parts, self._offer(self.kinematics.sections))

        return apply(self.loading, self.kinematics, call, self._medium.wound, self._medium.settled)

    @cached_property
    @quietly
    def forces(self) -> Forces:
        """The backward pass."""
        return self.under(self.actions)

    @quietly
    def under(self, actions: Sequence[Action]) -> Forces:
        """Return the backward pass for other loads in place of the mechanism's."""
        return balance(self.kinematics, self.loading, actions, self._undefined)

    @quietly
    def geared(self, speeds: Mapping[str, Scalar]) -> Scene[Movement]:
        """Return the movements at other, steady speeds: at 1, derivatives by that coordinate."""
        drives = {k: Drive(x.position, speeds.get(k, 0.0)) for k, x in self._drives.items()}
        return move(self.poses, drives, self._undefined)

    @property
    def quantities(self) -> Quantities:
        # Not cached: they refer back to this, and the cycle would keep large arrays alive.
        totals = Totals(self.forces, lambda: self.geared(dict.fromkeys(self._drives, 1.0)))
        sections = self.forces.sections
        at = {name: drive.position for name, drive in self._drives.items()}
        sections |= {
            "transmission": transmission.section(self.poses, at),
            "loads": exerted.section(self.forces, self.loading),
            "totals": totals.section(),
        }
        worst = partial(transmission.worst, self.poses, at)
        return self._offer(
            sections, motor_moment=self.forces.motor_moment, transmission_angle=worst
        )

    @quietly
    def evaluate(self, who: object, function: Function) -> Scalar:
        """Return a function of the whole state, forces included."""
        return self._medium.call(who, function, 1, self.quantities)[0]

    def _offer(self, sections: Mapping[str, Section], **series: Callable[[], Scalar]) -> Quantities:
        time = {} if self._time is None else {"time": lambda: self._time}
        return Quantities(self.kinematics, sections, time | series, self.gauge)

    def gauge(self, name: OutputName, share: bool) -> Gauge:
        if (name, share) in self._gauges:
            return self._gauges[name, share]
        output = evolve(output_of(self.plan, name, "its card"), request=name)
        if share or output.unaimed:
            output, ends = self._medium.stroke(output, share)
        value, stroke = output.value(self.kinematics), np.nan
        if share:
            stroke = ends[1] - ends[0]
            from_middle = value - (ends[0] + ends[1]) / 2
            if output.turns:
                # Within a stroke of less than a turn, the angle's whole turns do not matter.
                from_middle = np.where(stroke < TURN, wrap(from_middle), from_middle)
            value = 0.5 + from_middle / stroke
        headings, unit = self._medium.headings(), output.unit(self.plan)
        going = output.state(self.geared(headings))
        pace = sum(abs(x) / self.plan.unit(k) for k, x in headings.items())
        slope = denoised(going.velocity, STILL * unit * pace)
        bend = denoised(going.acceleration, _STRAIGHT * unit * pace**2)
        direction = self._medium.direction(output, slope, bend)
        self._gauges[name, share] = Gauge(value, direction, output, stroke)
        return self._gauges[name, share]
