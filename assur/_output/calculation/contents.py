"""The sheet's sections, in the order of a course project."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from assur._errors import ModelError
from assur._mechanism.door import afresh, solution_of
from assur._mechanism.formula import Structure, roman
from assur._output import given
from assur._output.calculation import cycle, forces, lever, motion, writing
from assur._output.calculation.paper import Paper, document
from assur._output.findings import Findings, between_rows
from assur._output.given import Listing
from assur._pictures.bodies import force_polygon, free_body
from assur._pictures.lever import lever as draw_lever
from assur._pictures.polygons import acceleration_polygon, velocity_polygon
from assur._pictures.positions import positions
from assur._pictures.scheme import scheme
from assur._result.between import valid_row
from assur._result.frames import index_of, when_and_where
from assur._result.result import Result
from assur._solver.solve import Solution
from assur._text import counted
from assur._textbook.acting import all_acting, cut_free
from assur._textbook.lever import Lever
from assur._textbook.state import State
from assur._viewer.columns import columns_of, thinned

MOST_LINKS = 60
_MOST_CHECKED = 1_440
_KINDS = {"R": "pin", "P": "sliding", "H": "higher"}


def write_calculation(held: Result, path: Path, at: float | None, fluctuation: float) -> None:
    result, solution = afresh(held, "write_report"), solution_of(held, "write_report")
    if (count := len(solution.plan.links)) > MOST_LINKS:
        raise ModelError(
            f"write_report: a calculation sheet is for up to {MOST_LINKS} links, and this "
            f"mechanism has {count}; write an HTML report."
        )
    title = f"{result.mechanism.name or 'Mechanism'}: kinematic and force analysis"
    rows, _ = thinned(columns_of(result), _MOST_CHECKED, joined=solution.schedule.continuous)
    with document(title, path) as paper:
        sheet = Calculation(paper, result, _hardest(solution) if at is None else at)
        sheet.write(Findings(held, rows), fluctuation)


def _hardest(solution: Solution) -> float:
    """Return the label of the row in which a driver's effort is largest."""
    if not (valid := solution.valid()).any():
        raise ModelError("write_report: no position of this result is valid; see its events.")
    effort = solution.forces.effort(solution.driver or next(iter(solution.plan.drivers)))
    size = np.where(valid, np.abs(effort), -1.0)
    # Of peaks that differ only by rounding, the first.
    return float(index_of(solution)[int((size >= size.max() * (1 - 1e-9)).argmax())])


class Calculation:
    """The sheet of a result, worked through at the position `at`."""

    def __init__(self, paper: Paper, result: Result, at: float) -> None:
        self._paper, self._whole, self._at = paper, result, at
        solution = solution_of(result, "write_report")
        self._state = state = State(*valid_row(solution, at, "write_report: the calculation"))
        # With a row of its own, the position is solved once for all figures.
        self._here, self._label = Result(result.mechanism, state.solution), state.plan.units.label
        self._acting, self._where = all_acting(state), when_and_where(state.solution, state.row)
        self._levers = [Lever(state, name, "write_report") for name in state.plan.drivers]
        self._caution = between_rows(solution, state.solution)
        self._is_many = len(solution.schedule) > 1
        self._has_a_way = self._is_many and (solution.schedule.continuous or bool(solution.driver))

    def write(self, findings: Findings, fluctuation: float) -> None:
        self._outcome(findings)
        self._structure(self._whole.mechanism.structure())
        self._positions()
        self._rates()
        self._groups()
        self._lever()
        if self._is_many:
            self._motion(fluctuation)
        self._paper.section("Check by independent methods")
        self._paper.say(findings.verdict, "text" if findings.passed else "fault")
        self._paper.table(findings.check)

    def _outcome(self, findings: Findings) -> None:
        paper = self._paper
        efforts = (lever.effort_of(x) for x in self._levers)
        listed = ", ".join(f"{name} = {writing.amount(x, unit)}" for name, x, unit in efforts)
        paper.say(f"At {self._where}, the drive must give {listed}.")
        for fault in filter(None, [*findings.faults, self._caution]):
            paper.say(fault, "fault")
        paper.say(f"{findings.clear} {findings.verdict}", "text" if findings.passed else "fault")
        if findings.events.rows:
            paper.table(findings.events)
        if findings.more_events:
            paper.say(f"There are {findings.more_events:,} more.")
        paper.say(
            "The x axis points right and y up. Angles, angular rates and moments are positive "
            "counter-clockwise. Vectors are written (x, y). Numbers are rounded to "
            f"{writing.DIGITS} digits, so a line that you repeat may differ in its last ones."
        )
        if not self._is_many:
            paper.say("Solve a cycle to add the plan of positions, the diagrams and the flywheel.")
        paper.section("Given data")
        paper.say("A link's centre of mass, points and guides are in its own axes.")
        paper.table(given.links(self._whole.mechanism))
        paper.table(given.parts(self._whole))

    def _structure(self, found: Structure) -> None:
        paper, plan = self._paper, self._state.plan
        paper.section("Structure")
        drawn = partial(scheme, self._here, self._at, loads=True, groups=True)
        paper.to_scale(drawn, self._label("length"), tallest=4.2)
        pairs = [[a, _KINDS[kind], f"{b}, {c}"] for a, kind, b, c in found.pairs.to_numpy()]
        paper.table(Listing(["pair", "kind", "links"], pairs, 3))
        moving, lower = len(plan.links), len(plan.pairs)
        higher = sum(not each.shares for each in plan.couplings)
        paper.say(
            f"There are n = {counted(moving, 'moving link')}, p₅ = {counted(lower, 'lower pair')} "
            f"and p₄ = {counted(higher, 'higher pair')}"
            + ", without the surplus ones of the planets" * (higher < len(plan.couplings))
            + ". The mobility is:",
            "lead",
        )
        paper.line(
            "W", "3·n − 2·p₅ − p₄", f"3·{moving} − 2·{lower} − {higher}", str(found.mobility)
        )
        paper.say("The structural formula gives each group's class and links, in order:", "lead")
        paper.say(found.formula, "line")
        paper.say(f"The mechanism is of class {roman(found.assur_class)}.")

    def _positions(self) -> None:
        paper = self._paper
        paper.section("Plan of positions" if self._has_a_way else "Position")
        if self._has_a_way:
            paper.to_scale(partial(positions, self._whole, self._at), self._label("length"))
        motion.write_places(paper, self._state)

    def _rates(self) -> None:
        paper = self._paper
        for title, quantity, polygon in (
            ("Velocities", "velocity", velocity_polygon),
            ("Accelerations", "acceleration", acceleration_polygon),
        ):
            paper.section(f"{title} at {self._where}")
            if self._state.is_still(quantity):
                paper.say("All are zero.")
                continue
            paper.to_scale(partial(polygon, self._here, self._at), self._label(quantity))
            motion.Rates(paper, self._state, quantity).write()
        paper.section("Weights and inertia")
        forces.write_inertia(paper, self._state, self._acting)

    def _groups(self) -> None:
        paper = self._paper
        paper.section("Reactions, group by group")
        paper.say(forces.HOW, "lead")
        for step in reversed(self._state.plan.steps):
            body = self._here, step.links, self._at
            paper.part(f"{step.group}: {writing.links(step.links)}")
            paper.to_scale(partial(free_body, *body), tallest=2.6 + 0.8 * min(len(step.links), 3))
            forces.GroupForces(paper, self._state, step, self._acting).write()
            if any(x.wrench.force for x in cut_free(self._acting, step.links)):
                paper.to_scale(partial(force_polygon, *body), self._label("force"), tallest=3.6)

    def _lever(self) -> None:
        paper = self._paper
        paper.section("Check by Zhukovsky's lever")
        paper.say(lever.HOW, "lead")
        for each in self._levers:
            if len(self._levers) > 1:
                paper.part(f"Driver {each.driver}")
            drawn = partial(draw_lever, self._here, self._at, driver=each.driver)
            paper.to_scale(drawn, self._label("velocity"))
            lever.write_lever(paper, each)

    def _motion(self, fluctuation: float) -> None:
        paper, result = self._paper, self._whole
        solution = solution_of(result, "write_report")
        paper.section("Diagrams of the motion" if self._has_a_way else "Peaks")
        if self._has_a_way:
            cycle.write_diagrams(paper, result)
        cycle.write_peaks(paper, result)
        if not solution.driver:
            return
        paper.section("The mechanism reduced to its driver")
        lever.write_reduced(paper, next(x for x in self._levers if x.driver == solution.driver))
        cycle.write_reduced_motion(paper, result)
        if solution.schedule.spans:
            paper.section("Flywheel")
            cycle.write_flywheel(paper, result, self._state, fluctuation)
