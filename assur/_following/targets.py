"""Outputs with the motions that they are to have.

Arrays are (sample, output), in radians or sizes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve, frozen

from assur._assembly import wording
from assur._chain.kinematics import Drive, Scene
from assur._chain.outputs import Output
from assur._chain.plan import Plan
from assur._chain.schedule import Schedule
from assur._errors import AssemblyError, ModelError
from assur._mechanism.scheduling import aligned
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import Mask, Movement, Pose, Scalar, wrap
from assur._solver.verdict import position_in

# The free drivers' positions that meet the targets, and the links' poses there.
Found = tuple[dict[str, Array], Scene[Pose]]


@frozen(eq=False)
class Targets:
    """The outputs by their keys in `schedule`, which also has the drivers that are left over."""

    plan: Plan
    outputs: Mapping[str, Output]
    schedule: Schedule

    @classmethod
    def of(
        cls,
        plan: Plan,
        outputs: Sequence[Output],
        motions: Sequence[Motion],
        drivers: Mapping[str, Motion],
    ) -> Targets:
        for output in outputs:
            if output.unaimed == "point":
                raise ModelError(
                    f'follow: where several drivers move, "{output.name}" needs a direction, '
                    f'as in ("{output.name}", "x") and ("{output.name}", "y").'
                )
        named = {x.name + " (output)" * (x.name in drivers): x for x in outputs}
        if len(named) < len(outputs):
            raise ModelError("follow: two outputs have one name; give each once.")
        turns = {k: x.turns for k, x in named.items()} | {k: plan.turns(k) for k in drivers}
        every = dict(zip(named, motions, strict=True)) | dict(drivers)
        return cls(plan, named, aligned(plan, every, turns))

    def driving(self, free: Mapping[str, Array]) -> Schedule:
        """Return the schedule of all drivers, with the free ones at these positions, at rest."""
        own = self.schedule
        drives = {
            name: Drive(free[name], 0 * free[name], 0 * free[name])
            if name in free
            else own.drives[name]
            for name in self.plan.drivers
        }
        motions = {k: x for k, x in own.motions.items() if k not in self.outputs}
        # The outputs' cycle is none of the drivers, whose speeds vary.
        return evolve(own, drives=drives, spans={}, motions=motions)

    def wanted(self, quantity: str) -> Array:
        return self._table([getattr(self.schedule.drives[key], quantity) for key in self.outputs])

    def measured(self, scene: Scene[Movement], quantity: str) -> Array:
        return self._table([getattr(x.state(scene), quantity) for x in self.outputs.values()])

    def missed(self, found: Array, wanted: Array) -> Array:
        """Return how far some positions are past others; the short way, where they wrap."""
        return np.where(self.wraps, wrap(found - wanted), found - wanted)

    @property
    def wraps(self) -> Mask:
        return np.array([output.wraps for output in self.outputs.values()])

    def rests(self) -> Mask:
        """Tell at which samples nothing is to move."""
        rates = [x for d in self.schedule.drives.values() for x in (d.velocity, d.acceleration)]
        return ~np.any(rates, axis=0)

    @staticmethod
    def margin(jacobian: Array) -> Array:
        """Return how far the outputs are from a dead centre, as a group's margin does."""
        known = np.nan_to_num(jacobian, posinf=0, neginf=0)
        return np.asarray(np.linalg.svd(known, compute_uv=False)[:, -1] ** 2)

    def where(self, row: int) -> str:
        """Return one sample's targets in words."""
        parts = [
            f'"{x.name}" at {self.shown(x, self.schedule.drives[key].position[row])}'
            for key, x in self.outputs.items()
        ]
        time, count = self.schedule.time, len(self.schedule)
        when = f" (sample {row})" * (count > 1) if time is None else f" (at {time[row]:g} s)"
        return ", ".join(parts) + when

    def shown(self, output: Output, value: float) -> str:
        return wording.angle(value) if output.turns else wording.length(self.plan, value)

    def refusal(
        self, row: int, passed: bool, last: Mapping[str, Scalar] | None, advice: str
    ) -> AssemblyError:
        """Return the error for a target out of reach, or if `passed` for the way to it."""
        steps = [
            self.plan.step_of.get(x.site.link, self.plan.steps[0]) for x in self.outputs.values()
        ]
        group = max(steps, key=lambda step: step.index).group
        message = f"follow: {'the way to ' * passed}{self.where(row)} is out of reach."
        if last is None:
            return AssemblyError(f"{message} {advice}", str(group))
        at = {name: np.array([last[name]]) for name in self.plan.drivers}
        message += f" The drivers get as far as {wording.where(self.plan, at, 0)}."
        return AssemblyError(f"{message} {advice}", str(group), position_in(at, 0))

    def _table(self, columns: Sequence[Array]) -> Array:
        units = [output.unit(self.plan) for output in self.outputs.values()]
        return np.asarray(np.column_stack(np.broadcast_arrays(*columns)) / units)
