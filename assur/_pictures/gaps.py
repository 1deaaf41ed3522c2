"""How near a group that cannot close comes to closing."""

from __future__ import annotations

import numpy as np
from attrs import frozen

from assur._assembly import wording
from assur._pictures.symbols import Points, arc
from assur._plane import cross, dot
from assur._solver.solve import Solution
from assur._text import rounded


@frozen(eq=False)
class Gap:
    """Where the inner pin could be from each side, the links at their nearest, and what is left."""

    group: str
    loci: list[Points]
    bars: list[tuple[complex, complex]]
    span: Points
    text: str


def gap_of(solution: Solution, index: int, row: int) -> Gap:
    plan, count = solution.plan, len(solution.schedule)
    step = plan.steps[index]
    inner = [pair.name for pair in step.pairs if pair.name not in step.outer and not pair.slides]
    feet, loci, bars = list[complex](), [], []
    for pair in (pair for pair in step.pairs if pair.name in step.outer):
        pose = solution.poses.site(pair.other)
        foot, axis = (
            complex(np.broadcast_to(x, count)[row]) for x in (pose.position, pose.direction)
        )
        arms = [
            plan.points_on[pair.link][x] - pair.own.at
            for x in inner
            if x in plan.points_on[pair.link]
        ]
        if not arms and step.driver and not plan.turns(step.driver):
            arms = [solution.schedule.positions[step.driver][row]]  # a cylinder's length
        if pair.slides:
            along = dot(axis, feet[0] - foot) if feet else 0.0
            offset = cross(pair.own.axis, arms[0]) if arms else 0.0
            loci.append(foot + axis * (along + plan.size * np.linspace(-2, 2, 721) + 1j * offset))
        else:
            loci.append(arc(foot, abs(arms[0]) if arms else 0.0, steps=720))
        feet.append(foot)
        bars.append(not pair.slides)
    if len(inner) != 1 or len(loci) != 2 or not any(bars):
        return Gap(
            str(step.group), loci, [(foot, foot) for foot in feet], np.array(feet), "no assembly"
        )
    nearest = np.unravel_index(np.abs(loci[0][:, None] - loci[1]).argmin(), (721, 721))
    span = np.array([locus[i] for locus, i in zip(loci, nearest, strict=True)])
    drawn = [(foot if bar else end, end) for foot, end, bar in zip(feet, span, bars, strict=True)]
    width = abs(span[1] - span[0])
    # The search is by half degrees, so a hairline gap gets no figure.
    return Gap(
        str(step.group),
        loci,
        drawn,
        span,
        f"gap {wording.length(plan, float(rounded(width, 2)))}"
        if width > 0.03 * plan.size
        else "gap",
    )
