"""The mechanism: a frame, a chain of groups, and loads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, Literal

import numpy as np
import pandas as pd
from attrs import evolve, field, frozen

from assur._assembly.holding import holding
from assur._assembly.period import MOST_TURNS
from assur._assembly.reach import period_of, reach, whole_way
from assur._chain.loading import Loading
from assur._chain.plan import Plan
from assur._errors import AssemblyError, ModelError, noting
from assur._groups.protocol import Group
from assur._mechanism import doubts
from assur._mechanism.assemblies import assemblies
from assur._mechanism.attaching import resolve_loads
from assur._mechanism.formula import Structure, describe
from assur._mechanism.planning import make_plan
from assur._mechanism.scheduling import all_but_one, make_schedule
from assur._mechanism.script import write_script
from assur._model import values
from assur._model.links import Ground
from assur._model.loads import Load
from assur._model.motion import Motion
from assur._plane import XY
from assur._result.result import Result
from assur._solver import verdict
from assur._solver.repeating import doubt_load_period
from assur._solver.solve import solve
from assur._units import system_named


@frozen
class Mechanism:
    """A planar linkage.

    Args:
        ground: the frame.
        groups: drivers and Assur groups, each after those that it hangs on.
        loads: forces, torques, springs and friction.
        gravity: its acceleration; (0, -9.81) for a vertical plane, or (0, -9810) in millimetres.
        name: for headings.
        units: "m" (kg, N), "mm" (kg, N) or "inch" (lb, lbf), for every number of the model, its
            motions and its results. Time is in s and angles in rad. With None, any consistent
            units work, and labels assume SI.

    >>> from assur import RRP, Crank, Ground, Guide, Link, Mechanism
    >>> ground = Ground(points={"O": (0, 0)}, guides={"rail": Guide()})
    >>> groups = [Crank("O", "A", Link("crank", 0.1)),
    ...           RRP("A", "B", "rail", Link("rod", 0.35), Link("piston", mass=2))]
    >>> Mechanism(ground, groups, gravity=(0, -9.81), name="Engine").structure().mobility
    1
    """

    ground: Ground
    groups: Sequence[Group]
    loads: Sequence[Load] = field(default=(), kw_only=True)
    gravity: XY = field(default=(0.0, 0.0), kw_only=True)
    name: str = field(default="", kw_only=True)
    units: Literal["m", "mm", "inch"] | None = field(default=None, kw_only=True)
    _plan: Plan = field(init=False, eq=False, repr=False)
    _loading: Loading = field(init=False, eq=False, repr=False)
    _warned: Sequence[str] = field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        values.instance(self.ground, Ground, "Mechanism: ground", "a Ground(points={...})")
        values.instance(self.name, str, "Mechanism: name", "text")
        values.showable(self.name, "Mechanism: name")
        values.settle(
            self,
            groups=_listed(self.groups, "groups"),
            loads=_listed(self.loads, "loads"),
            gravity=values.pair(self.gravity, "Mechanism: gravity"),
        )
        with noting() as warned:
            plan = make_plan(self.ground, self.groups, system_named(self.units, "Mechanism"))
            loading = resolve_loads(plan, self.loads, self.gravity)
            if not values.in_a_sweep():
                doubts.doubt_units(plan.units, *doubts.magnitudes(plan, loading))
        values.settle(self, _plan=plan, _loading=loading, _warned=tuple(warned))

    def solve(
        self,
        motion: Motion | Mapping[str, Motion | float],
        errors: Literal["raise", "nan"] = "raise",
    ) -> Result:
        """Find the motion of every link, the reactions and the drivers' efforts.

        Args:
            motion: the driver's, or a dict of motions by driver name, in which a number is a
                position to hold.
            errors: "nan" leaves NaN where the chain cannot close or is self-locking.

        Raises:
            AssemblyError: the motion cannot take or pass some position.

        Warns:
            SingularityWarning: once, if `result.events` is not empty.
            UserWarning: if a cycle covers only a part of the period of a load's table.

        >>> import assur, assur_library
        >>> result = assur_library.slider_crank(crank=0.1, rod=0.35).solve(assur.Motion.cycle(10))
        >>> print(result.points["B", "x"].max().round(6))
        0.45
        """
        if errors not in ("raise", "nan"):
            raise ModelError(f'solve: errors must be "raise" or "nan", not {errors!r}.')
        with noting() as warned:
            solution = solve(self._plan, self._loading, make_schedule(self._plan, motion))
            verdict.judge(solution, errors)
            doubt_load_period(solution)
        solution.warned = warned
        return Result(self, solution)

    @property
    def drawn_at(self) -> dict[str, float] | None:
        """Each driver's position in the drawing (rad or m), as from `decompose`; else None."""
        return self._plan.drawn_at

    def reach(
        self, start: float | None = None, *, drivers: Mapping[str, float | Motion] | None = None
    ) -> pd.DataFrame:
        """Return the ranges of one driver in which the chain closes, one to a row.

        The columns are start and end (rad or m; infinite if a slider has no limit), for a crank
        start_deg and end_deg, and start_group and end_group, which set the limits. A crank that
        turns fully has one row, 0° to 360° or to its `period`, with no groups. `branch` and `near`
        hold in the drawing, or else at the first regular position from `start` upwards: by default
        0° for a crank, and a slider's lowest.

        `drivers` holds any others, as in `reach(drivers={"tilt": 1.4})`.

        >>> import assur_library
        >>> assur_library.slider_crank(crank=0.2, rod=0.1).reach().end_deg.round(6).to_list()
        [30.0, 210.0]
        """
        driver, held = all_but_one(self._plan, drivers, "reach()")
        start = None if start is None else values.number(start, "reach: start")
        return reach(whole_way(holding(self._plan, driver, held), driver, held, start), "reach()")

    def period(self, *, drivers: Mapping[str, float | Motion] | None = None) -> int | None:
        """Return after how many turns of the crank every link is back; None if over 2,000.

        `Motion.cycle(speed, turns=mechanism.period())` is then the whole of a geared machine's
        cycle. `drivers` holds any others.

        >>> import assur_library
        >>> assur_library.valve_train().period()  # its camshaft turns at half the speed
        2
        """
        driver, held = all_but_one(self._plan, drivers, "period()")
        if not self._plan.turns(driver):
            raise ModelError(f'period() needs a crank, and "{driver}" cannot turn.')
        plan = holding(self._plan, driver, held)
        return period_of(plan, driver, held, (plan.drawn_at or {}).get(driver, 0.0), MOST_TURNS)[0]

    def assemblies(self, position: float | Mapping[str, float]) -> list[Mechanism]:
        """Return this mechanism in each way that it can be put together at a driver position.

        `position` is in rad or m, or a dict by driver. The list is empty where the chain cannot
        close. It is complete for dyads and triads; other groups are searched from many starts.

        >>> import assur, assur_library
        >>> len(assur_library.four_bar().assemblies(assur.deg(60)))  # open and crossed
        2
        """
        given = (
            position
            if isinstance(position, Mapping)
            else {self._plan.only_driver("A single position"): position}
        )
        states = {
            name: Motion.at(values.number(x, "assemblies: position")) for name, x in given.items()
        }
        state = make_schedule(self._plan, states)
        with np.errstate(all="ignore"), doubts.at_most(0):
            return [evolve(self, groups=groups) for groups in assemblies(self._plan, state)]

    def structure(self) -> Structure:
        """Return the links, pairs, mobility, independent loops, class and structural formula.

        >>> import assur_library
        >>> found = assur_library.triad_six_bar().structure()
        >>> found.mobility, found.loops, found.assur_class
        (1, 2, 3)
        """
        return describe(self._plan)

    def script(self, motion: Motion | Mapping[str, Motion] | None = None) -> str:
        """Return a case script that builds this mechanism group by group, and solves `motion`.

        The default motion is one turn of a lone crank; other mechanisms get none. A load's function
        is copied with the values that it holds; one that cannot be is refused by its name.

        >>> import assur_library
        >>> "RRR(" in assur_library.four_bar().script()
        True
        """
        return write_script(self, motion)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(f"{self.name or 'Mechanism'}: {self.structure()}")

    def _repr_html_(self) -> str:
        # The one import that points up: a notebook asks the object itself for its picture.
        from assur._pictures.notebook import picture_of

        lines = "<br>".join(map(escape, self.structure()._text().split("\n")))
        try:
            picture = picture_of(self)
        except (ModelError, AssemblyError) as error:
            picture = f"<p>It cannot be drawn: {escape(str(error))}</p>"
        return f"<div>{picture}<p>{lines}</p></div>"


def _listed(items: Any, what: str) -> tuple[Any, ...]:
    if isinstance(items, str | Mapping | set) or not isinstance(items, Iterable):
        raise ModelError(f"Mechanism: {what} must be a list, as in {what}=[...].")
    return tuple(items)
