"""What the page shows of a solve: curves, peaks, paths, and all that casts doubt on them."""

from __future__ import annotations

from typing import Any

import numpy as np

from assur._chain.loading import parts_of
from assur._chain.reference import ROUNDING
from assur._drawing.sketch import Sliding
from assur._errors import AssemblyError, ModelError, reworded
from assur._mechanism.door import solution_for
from assur._model.links import GROUND
from assur._model.loads import Force, Torque
from assur._model.values import Array
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import GREY, SERIES_COLORS
from assur._plane import dot, spread
from assur._result import summary
from assur._result.frames import when_and_where
from assur._solver import verdict
from assur._solver.between import smoothly
from assur._solver.repeating import PARTIAL, unrepeated
from assur._solver.solve import Solution
from assur._viewer.columns import Column, index_column, thinned
from assur._viewer.view import PALETTE, packed, scheme_of
from assur._workbench.state import State, heard
from assur._workbench.thinning import remarks

_MOST_ROWS = 1_440
_REMEDY = "The curves and peaks leave out the rest."


class Readings:
    """With no `solution`, the `faults` say why.

    Attributes:
        ranges: those in which the chain closes, of `driver`, where the motion leaves them.
        doubts: what was warned of.
    """

    def __init__(self, state: State, *, thorough: bool = True) -> None:
        self.solution: Solution | None = None
        self.faults, self.ranges, self.driver = [state.fault], list[Array](), ""
        with heard() as doubts:
            try:
                if state.mechanism:
                    self._solve(solution_for(state.mechanism, state.shown_motions), thorough)
            except (ModelError, AssemblyError) as error:
                self.solution, self.faults = None, [error.args[0]]
        self.doubts = [*state.doubts, *doubts, *remarks(state.draft.motions)]

    def _solve(self, solution: Solution, thorough: bool) -> None:
        verdict.judge(solution, "nan")
        self.solution, self.faults, self.driver = solution, [], solution.driver
        if error := verdict.assembly_error(solution):
            self.faults.append(reworded(error, "", _REMEDY).args[0].removeprefix(": "))
            if error.reach is not None:
                self.ranges = list(error.reach[["start", "end"]].to_numpy())
        if error := verdict.locking_error(solution):
            self.faults.append(reworded(error, "", "").args[0].removeprefix(": "))
        if thorough and not self.faults and (sentence := unrepeated(solution)):
            self.faults.append(PARTIAL + sentence)
        self._series = summary.summarised(solution)
        self._columns, self._sizes = [index_column(solution)], summary.sizes_by_unit(solution)
        for key, (values, unit, figures) in self._series.items():
            values[np.abs(values) < ROUNDING * self._scale(unit, figures.peak)] = 0.0
            frame = "drive" if key[2] == "effort" else "reactions"
            self._columns.append(Column((frame, *key), "", self._name(*key), unit, values))
        self.rows = thinned(self._columns, _MOST_ROWS, joined=solution.schedule.continuous)[0]

    def _scale(self, unit: str, peak: float) -> float:
        """Return the magnitude beside which a value may be only rounding."""
        return float(max(self._sizes[unit], abs(peak)))

    def _name(self, joint: str, link: str, quantity: str) -> str:
        assert self.solution
        plan, driver = self.solution.plan, joint.removeprefix("driver ")
        if quantity not in ("effort", "power"):
            return f"{joint} on {link}" + f", {quantity}" * (quantity != "force")
        word = "Motor moment" if plan.turns(driver) else "Driving force"
        return ("Power" if quantity == "power" else word) + f" of {driver}" * (
            len(plan.drivers) > 1
        )

    def curves(self) -> dict[str, Any] | None:
        """Return what the viewer's charts read."""
        if not (solution := self.solution):
            return None
        of = {
            x: [i for i, c in enumerate(self._columns) if c.key[-1] == x]
            for x in ("effort", "force")
        }
        charts = [{"title": self._columns[i].name, "y": [i]} for i in of["effort"]]
        charts.append({"title": "Joint loads", "y": of["force"]})
        return {
            "columns": [
                {"group": x.group, "name": x.name, "unit": x.unit}
                | {"values": packed(x.values[self.rows], exactly=True)}
                for x in self._columns
            ],
            "count": len(self.rows),
            "joined": solution.schedule.continuous,
            "cyclic": bool(solution.schedule.spans),
            "efforts": of["effort"],
            "charts": charts * (len(self.rows) > 1),
            # Grey is for the curves from before.
            "palette": PALETTE | {"colors": [x for x in SERIES_COLORS if x != GREY]},
        }

    def peaks(self) -> list[dict[str, Any]]:
        """Return the rows of `print(result)`, the drivers' first."""
        if not (solution := self.solution):
            return []
        rows, units, along = [], solution.plan.units, self._columns[0].unit
        for key, (_, unit, figures) in self._series.items():
            scale, driven = self._scale(unit, figures.peak), key[2] in ("effort", "power")
            row = {"name": self._name(*key), "unit": unit, "main": key[2] == "effort"}
            row |= {x: summary.figure(getattr(figures, x), scale) for x in ("peak", "rms")}
            row["at"] = summary.figure(figures.peak_at) + (along if along == "°" else f" {along}")
            kind = driven and solution.plan.kind_of(
                "drive", (key[0].removeprefix("driver "), key[2])
            )
            if kind and units.differs_from_si(kind):  # in which motors are sold
                row["si"] = units.shown(figures.peak, kind).partition(" (")[2].removesuffix(")")
            rows.append((not driven, row))
        return [row for _, row in sorted(rows, key=lambda each: each[0])]

    def paths(self) -> list[dict[str, Any]]:
        """Return each moving point's. One that is no joint is there to be traced."""
        if not self.solution or not (smooth := smoothly(self.solution)):
            return []
        plan, count, joints = smooth.plan, len(smooth.schedule), smooth.plan.joints()
        rows = np.union1d(np.arange(0, count, 1 + count // _MOST_ROWS), [count - 1])
        found = []
        for name in (x for x in plan.points if plan.sites[x].link != GROUND):
            way = spread(smooth.poses.site(plan.sites[name]).position, count)[rows]
            found.append(path_of(way) | {"name": name, "traced": name not in joints})
        return found

    def moving(self, size: float, tints: dict[str, str]) -> dict[str, Any] | None:
        """Return the scheme at each row, for the slider."""
        if not (solution := self.solution):
            return None
        shapes, count = Shapes(solution, unit=size), len(solution.schedule)
        scheme = scheme_of(
            shapes.parts, shapes.names, size, lambda x: packed(spread(x, count)[self.rows])
        )
        return {
            "scheme": scheme | {"tints": [tints.get(part.link) for part in shapes.parts]},
            "where": [when_and_where(solution, row) for row in self.rows],
        }

    def travel(self, slide: Sliding) -> Array:
        """Return the ends of a slide's stroke, as far as it is known."""
        if not self.solution:
            return np.empty(0)
        site = self.solution.poses.site
        pair = next(
            x for x in self.solution.plan.pairs if (x.name, x.link) == (slide.name, slide.link)
        )
        guide = site(pair.other)
        travel = np.ravel(dot(guide.direction, site(pair.own).position - guide.position))
        if not (known := travel[np.isfinite(travel)]).size:
            return np.empty(0)
        # Near parallel guides a slider runs off without end.
        middle, most = np.median(known), 9 * self.solution.plan.size
        return np.array([max(known.min(), middle - most), min(known.max(), middle + most)])

    def greatest(self, load: Force | Torque) -> complex:
        """Return a load's value, as it is given; for one that varies, where it is greatest."""
        parts = [part for part, _ in parts_of(load)]
        if not any(map(callable, parts)):
            return complex(*parts)
        if not (solution := self.solution):
            return 0j
        wrench = next(x.wrench for x in solution.actions if x.load is load)
        found = wrench.moment if isinstance(load, Torque) else wrench.force
        if isinstance(load, Force) and load.local:
            found = found * np.conj(solution.poses.links[load.link].direction)
        found = np.nan_to_num(np.ravel(found))
        return complex(found[np.abs(found).argmax()])


def path_of(way: Any) -> dict[str, Any]:
    return {
        "count": len(way),
        "x": packed(way.real, exactly=True),
        "y": packed(way.imag, exactly=True),
    }
