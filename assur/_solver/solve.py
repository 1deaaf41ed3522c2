"""One solve: find the assembly, and run the passes on it. `verdict` says what they met."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np
from attrs import evolve

from assur._assembly.assembly import Assembly, Event
from assur._assembly.finding import find_assembly
from assur._assembly.holding import holding, redrawn
from assur._assembly.path import Line, make_path
from assur._assembly.reach import TURNS, distinct_ranges, whole_way
from assur._chain.functions import Quantities
from assur._chain.kinematics import Drive
from assur._chain.loading import Loading
from assur._chain.outputs import output_of
from assur._chain.passes import Passes, quietly
from assur._chain.plan import Plan
from assur._chain.reference import Sizes
from assur._chain.schedule import Schedule, between_samples
from assur._chain.sections import Key
from assur._errors import ModelError
from assur._model.values import Array, OutputName
from assur._plane import Mask, Scalar
from assur._solver.course import Course
from assur._solver.parting import partings
from assur._solver.samples import Samples
from assur._solver.strokes import Strokes
from assur._units import kind_of

SELF_LOCKING = "self-locking"
MOTOR = ("motor_torque", "motor_speed")


def solve(
    plan: Plan, loading: Loading, schedule: Schedule, reaching: float | None = None
) -> Solution:
    """Nothing here raises for a position that cannot be taken: it is NaN, and on record."""
    return Solution(find_assembly(make_path(plan, schedule, reaching)), loading, schedule)


class Solution(Passes):
    """The passes on an assembly: at its own motion's samples, or at other `places` of its path.

    It is all that the floors above know of a solve.
    """

    # What the call that made it warned of, besides its events.
    warned: Sequence[str] = ()

    def __init__(
        self,
        assembly: Assembly,
        loading: Loading,
        schedule: Schedule,
        places: Array | None = None,
        strokes: Strokes | None = None,
    ) -> None:
        self._assembly, self.path, self.schedule = assembly, assembly.path, schedule
        self.places = self.path.samples if places is None else places
        layout = assembly.sampled if places is None else assembly.layout(places, schedule.positions)
        self.failed, self.singular, self.closed = layout.failed, layout.singular, layout.closed
        own = places is None
        self.events, self.barriers = (assembly.events, assembly.barriers) if own else ([], [])
        self._strokes = strokes or Strokes(
            partial(Solution, assembly, Loading(0j), self.path.schedule)
        )
        samples = Samples(assembly, self.places, layout, schedule, self._strokes)
        self.where, self.stroke, self.wound = samples.where, samples.stroke, samples.wound
        self.periodic, self.arrivals = samples.periodic, self._strokes.arrivals
        drives, undefined = schedule.compact(), layout.undefined()
        # Outputs that are followed leave a driver without rates at their dead centres.
        for step in self.path.plan.steps:
            if step.driver and np.isnan(drives[step.driver].velocity).any():
                rows = np.isnan(schedule.drives[step.driver].velocity)
                self.singular = self.singular | {
                    step.index: rows | self.singular.get(step.index, False)
                }
                undefined[step.index] = rows | undefined.get(step.index, False)
        super().__init__(layout.scene, drives, schedule.time, loading, samples, undefined)

    @cached_property
    def driver(self) -> str:
        """The only driver, or the only one that moves; else empty."""
        moving = [self.path.driver] if self.path.driver else self.path.schedule.moving()
        return moving[0] if len(moving) == 1 else ""

    @cached_property
    @quietly
    def sizes(self) -> Sizes:
        """The reference sizes for all tolerances on this solution."""
        return Sizes.of(self.kinematics, self.actions, self.loading.gravity)

    @property
    def quantities(self) -> Quantities:
        """A driver that a motor moves also has that motor's own torque and speed."""
        found, known = super().quantities, self.schedule.settled
        if not (motors := [key[1] for key in known if key[0] == MOTOR[0]]):
            return found
        plain = found.sections["drive"]

        def reader(name: str) -> Callable[[str], Scalar]:
            read = plain.reader(name)
            return lambda key: known[key, name] if key in MOTOR else read(key)

        further: dict[Key, dict[str, str]] = {(x,): {k: kind_of(k) for k in MOTOR} for x in motors}
        found.sections = {**found.sections, "drive": evolve(plain, reader=reader, further=further)}
        return found

    def only_driver(self, who: object) -> str:
        """Return `driver`, which `who` needs."""
        if not self.driver:
            names = ", ".join(f'"{name}"' for name in self.path.schedule.moving())
            raise ModelError(
                f"{who} needs one driver that moves, and here "
                + (f"{names} do; hold all but one with Motion.at(position)." if names else "")
                + "none does; give one a velocity, as in Motion.at(position, 1)." * (not names)
            )
        return self.driver

    def on_line(self, who: object, reaching: float | None = None) -> Solution:
        """Return this motion on a path whose `s` is the coordinate of the driver that moves.

        `reaching` is a position of that driver to survey as well.
        """
        driver, schedule, plan = self.only_driver(who), self.path.schedule, self.plan
        if not self.path.driver:
            plan = self.redrawn() or plan
        elif reaching is None:
            return self
        line = Line(plan, schedule, driver, reaching)
        return Solution(find_assembly(line), self.loading, schedule)

    def redrawn(self) -> Plan | None:
        """Return the plan as if drawn at the first regular sample, if any closes."""
        return redrawn(self._assembly)

    def whole_courses(self, driver: str, who: object, turns: int = TURNS) -> list[Course]:
        """Return all of one driver's ranges in this assembly, the nearest to its start first."""
        first = {name: float(x[0]) for name, x in self.path.schedule.positions.items()}
        plan = self.redrawn() or holding(self.plan, driver, first)
        at = plan.steps[0].seed.at if plan.steps[0].seed else first
        way = whole_way(plan, driver, at, at[driver], turns=turns)
        if not (ranges := distinct_ranges(way)):
            raise ModelError(f"{who}: the chain closes at no position; check its dimensions.")
        start, whole = way.path.samples[0] + 1e-7, Solution(way, self.loading, way.path.schedule)
        ranges = sorted(ranges, key=lambda each: max(each.start - start, start - each.end))
        return [Course.of_range(whole, each) for each in ranges]

    def at(self, places: Array, schedule: Schedule) -> Solution:
        """Return other states of this assembly, which lie at these places of its path."""
        return Solution(self._assembly, self.loading, schedule, places, self._strokes)

    def loaded(self, loading: Loading) -> Solution:
        """Return these states under other loads."""
        places = None if self.places is self.path.samples else self.places
        return Solution(self._assembly, loading, self.schedule, places, self._strokes)

    def unloaded(self, places: Array, drives: Mapping[str, Drive] | None = None) -> Solution:
        """Return this assembly with friction but no loads, by default at unit speed."""
        at = self.path.positions(places).items()
        drives = drives or {k: Drive(x, float(k == self.path.driver)) for k, x in at}
        return Solution(self._assembly, evolve(self.loading, applied={}), Schedule(drives), places)

    def scanned(self) -> Array:
        """Return places along the whole motion, close enough that nothing hides between them."""
        assert self._assembly.scan is not None
        return self._assembly.copies(self._assembly.scan.s)[0]

    def branch(self, index: int) -> Scalar:
        """Return a group's branch at each sample."""
        return self._assembly.choices[index].branch_at(self._assembly.folded(self.places))

    def at_end(self, name: OutputName, side: int) -> Solution | None:
        """Return the state at the low (0) or high (1) end of a stroke; None if a limit sets it."""
        return self._strokes.at_ends(output_of(self.plan, name, "its card"))[side]

    def margins(self) -> list[Array]:
        return self._assembly.layout(self.places, self.schedule.positions).margins

    def strays(self, start: float | None = None, span: float | None = None) -> list[str]:
        """Return the links that are not back where they were after `span`, by default a cycle."""
        start = self.path.low if start is None else start
        return self._assembly.strays(start, span or self.path.high - self.path.low)

    def meets_gap(self) -> bool:
        """Tell whether a sample is out of reach, or a limit lies between two."""
        return bool(self.failed or self.barriers)

    def valid(self) -> Mask:
        """Tell which samples have every quantity defined."""
        return ~np.any([self.undefined(), *self.locked.values()], axis=0)

    def undefined(self) -> Mask:
        """Tell which samples lack a position or a rate."""
        return np.any([np.zeros(len(self.schedule), bool), *self._undefined.values()], axis=0)

    @cached_property
    def locked(self) -> dict[int, Mask]:
        """By group, the samples at which friction jams it, if any."""
        found = self.forces.locked.items()
        return {i: np.broadcast_to(rows, len(self.schedule)) for i, rows in found if np.any(rows)}

    @cached_property
    def partings(self) -> list[Event]:
        """Where a follower would leave its cam, or a strand go slack."""
        return partings(self) if self.plan.couplings and not self.schedule.simulated else []

    @cached_property
    def jams(self) -> list[Event]:
        """Where friction starts to jam a group between two samples that are themselves free."""
        schedule = self.schedule
        if schedule.simulated or not (
            self.loading.friction and schedule.continuous and self.path.moves
        ):
            return []
        rows, drives = between_samples(self.plan, self.schedule)
        corners = np.append(self.places, self.path.left_out or 0.0)
        s, found = np.interp(rows, np.arange(len(corners)), corners), []
        # Locking does not depend on the loads.
        for index, locked in (self.unloaded(s, drives).locked if len(s) > 1 else {}).items():
            seen = self.locked.get(index, np.zeros(len(self.schedule), bool))
            beside = seen[rows.astype(int)] | seen[np.ceil(rows).astype(int) % len(seen)]
            starts = s[locked & ~beside & ~np.roll(locked, 1)]
            found += [Event(SELF_LOCKING, self.plan.steps[index], float(x)) for x in starts]
        return found
