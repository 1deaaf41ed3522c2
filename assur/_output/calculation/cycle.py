"""The whole motion: its diagrams, and the flywheel."""

from __future__ import annotations

from typing import Any

import numpy as np

from assur._analysis.flywheel import flywheel
from assur._analysis.wittenbauer import EnergyAndInertia
from assur._chain.reference import ROUNDING
from assur._errors import AssemblyError, ModelError
from assur._mechanism.door import solution_of
from assur._output.calculation.forces import consistent
from assur._output.calculation.paper import Paper, blank_panel
from assur._output.calculation.writing import amount, number, operand, sign
from assur._output.given import Listing
from assur._pictures.charts import plot
from assur._pictures.energy import curve_of, reduced, wittenbauer
from assur._pictures.panels import entitle
from assur._plane import spread
from assur._result.between import rows_at
from assur._result.frames import axis_label, index_of
from assur._result.result import Result
from assur._result.summary import Sheet, statistics
from assur._textbook.cycle import numbered, reduced_to_driver
from assur._textbook.state import State

_MOST_CURVES = 12


def write_diagrams(paper: Paper, result: Result) -> None:
    solution = solution_of(result, "write_report")
    plan = solution.plan
    last = plan.steps[-1].links[-1]
    slide = next((x for x in plan.pairs if x.slides and x.link == last), None)
    output: list[tuple[str, ...]] = [("links", last, x) for x in ("angle", "omega", "alpha")]
    if slide:
        output = [("slides", slide.name, last, x) for x in ("travel", "velocity", "acceleration")]
    forces = statistics(solution_of(result, "write_report")).query("quantity == 'force'")["peak"]
    largest = forces.fillna(0).nlargest(_MOST_CURVES).index
    joints = [("reactions", *x) for x in forces.index if x in largest]
    some = f"{_MOST_CURVES} largest " * (len(forces) > len(joints))
    for title, quantities in (
        (f"The motion of link {last}", output),
        ("The effort of the drive", []),
        (f"The {some}joint forces", joints),
    ):
        _add_chart(paper, plot(result, *quantities), title)


def _add_chart(paper: Paper, drawn: Any, title: str) -> None:
    figure = drawn.figure
    entitle(figure.axes[0], title)
    figure.set_size_inches(7, 0.8 + 1.8 * len(figure.axes))
    paper.figure(drawn)


def write_peaks(paper: Paper, result: Result) -> None:
    sheet = Sheet(result.mechanism.name, solution_of(result, "write_report"))
    paper.say("The peaks over all positions:", "lead")
    rows = [
        [*x[: sheet.words], *(y.replace("-", "−") for y in x[sheet.words :])] for x in sheet.rows
    ]
    paper.table(Listing(sheet.header, rows, sheet.words))
    for note in sheet.notes:
        paper.say(note.replace("result.events", "the events above"))


def write_reduced_motion(paper: Paper, result: Result) -> None:
    whole = solution_of(result, "write_report")
    plan, driver, label = whole.plan, whole.driver, whole.plan.units.label
    _add_chart(paper, reduced(result), "The mechanism reduced to its driver")
    try:
        solution, rows = rows_at(whole, numbered(whole))
    except ModelError as error:
        paper.say(f"The numbered positions are not tabulated. {error}")
        return
    index = index_of(solution)
    effort = spread(solution.forces.effort(driver), len(index))
    kinds = ("moment", "inertia") if plan.turns(driver) else ("force", "mass")
    header = [f"effort [{label(kinds[0])}]", *(f"reduced {x} [{label(x)}]" for x in kinds)]
    columns = np.array([index, effort, *reduced_to_driver(solution, "write_report")])[:, rows]
    scales = np.nan_to_num(np.abs(columns)).max(axis=1, keepdims=True)
    scales[1:3] = np.maximum(scales[1:3], solution.sizes.of_kind(kinds[0]))  # the two efforts
    noise = ROUNDING * scales
    cells = np.where(np.abs(columns) < noise, 0.0, columns).T
    table = [[str(i), *map(number, row)] for i, row in enumerate(cells, 1)]
    paper.say("In each numbered position:", "lead")
    paper.table(Listing(["position", axis_label(solution, index), *header], table))


def write_flywheel(paper: Paper, result: Result, state: State, fluctuation: float) -> None:
    label = state.plan.units.label
    whole = solution_of(result, "write_report")
    if not whole.valid().all() or whole.barriers or whole.jams:
        paper.say("No flywheel is sized, since the result does not cover a whole cycle.")
        return
    try:
        wheel = flywheel(result, fluctuation)
        curve = None if state.solution.schedule.run else curve_of(result, "flywheel")
    except (ModelError, AssemblyError) as error:
        paper.say(f"No flywheel is sized: {str(error).removeprefix('flywheel: ')}")
        return
    if curve:
        paper.figure(wittenbauer(result, fluctuation, ax=blank_panel(3.8)))
        _tangents(paper, curve, state, fluctuation)
    else:
        paper.say(
            "Wittenbauer's diagram is for a constant motor moment. Here the motor follows its own "
            "curve, so the flywheel is found by running the machine with it."
        )
    reached = f"the speed fluctuates by {number(round(wheel.fluctuation, 9))}"
    paper.say(
        f"With a flywheel of {amount(wheel.inertia, label('inertia'))} on the crank, {reached}."
        if wheel.inertia
        else f"No flywheel is needed: without one, {reached}."
    )


def _tangents(paper: Paper, curve: EnergyAndInertia, state: State, fluctuation: float) -> None:
    units, k = state.plan.units, consistent(state)
    paper.say(
        f"The motor gives the constant moment {amount(curve.motor_moment, units.label('moment'))}. "
        "The excess work A is that of this moment and the reduced one, from the first position. "
        f"The speed may fluctuate by δ = {number(fluctuation)}. Each tangent touches the curve at "
        f"some ({sign('I', 'r')}, A), and cuts the axis of work at b."
    )
    cuts, speed = [], abs(curve.speed)
    for side, mark, way, word in ((1, "max", "+", "fastest"), (-1, "min", "−", "slowest")):
        slope, intercept, step = curve.tangent(fluctuation, side)
        omega, inertia = np.sqrt(2 * slope), curve.inertia[step] / units.inertial
        paper.say(f"The crank is {word} at {np.degrees(curve.angle[step]):.1f}°:", "lead")
        numbers = f"{number(speed)}·(1 {way} {number(fluctuation)} / 2)"
        paper.line(sign("ω", mark), f"ω·(1 {way} δ / 2)", numbers, amount(omega, "rad/s"))
        paper.line(
            sign("b", mark),
            f"A − {sign('I', 'r')}·{sign('ω', mark)}² / 2",
            f"{number(curve.work[step])} − {number(inertia)}·{number(omega)}²{k} / 2",
            amount(intercept, units.label("energy")),
        )
        cuts.append(intercept)
    paper.say("The tangents meet at the flywheel's inertia:", "lead")
    paper.line(
        sign("I", "f"),
        f"({sign('b', 'max')} − {sign('b', 'min')}) / (ω²·δ)",
        f"({number(cuts[0])} − {operand(cuts[1])}) / ({number(speed)}²·{number(fluctuation)}{k})",
        amount(curve.needed(fluctuation) / units.inertial, units.label("inertia")),
    )
