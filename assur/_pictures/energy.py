"""The mechanism reduced to its driver, and Wittenbauer's diagram."""

from __future__ import annotations

from contextlib import suppress
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assur._analysis.requests import whole
from assur._analysis.wittenbauer import EnergyAndInertia, allowed_fluctuation, require_cycle
from assur._errors import ModelError
from assur._mechanism.door import solution_of
from assur._pictures.charts import Curve, chart
from assur._pictures.labels import Labels
from assur._pictures.panels import GRID, legend, panel, tidy, type_size
from assur._pictures.symbols import BLUE, GREEN, RED
from assur._result.result import Result
from assur._text import rounded
from assur._textbook.cycle import NUMBERED, reduced_to_driver


def reduced(result: Result) -> Figure:
    """Plot the reduced moment and the reduced inertia, or for a linear driver force and mass.

    The moment on the crank has the power of all loads, weights and friction, and is positive
    counter-clockwise. The inertia on the crank has the kinetic energy of all links. A cycle also
    gets the excess work: that of the reduced moment and a constant motor moment, from the start.

    >>> import assur, assur_library
    >>> result = assur_library.shaper().solve(assur.Motion.cycle(6))
    >>> [panel.get_ylabel() for panel in assur.draw.reduced(result).axes]
    ['reduced moment [N·m]', 'reduced inertia [kg·m²]', 'excess work [J]']
    """
    solution = solution_of(result, "reduced")
    found, label = reduced_to_driver(solution, "reduced"), solution.plan.units.label
    kinds = ("moment", "inertia") if solution.plan.turns(solution.driver) else ("force", "mass")
    panels = [[Curve(f"reduced {k}", label(k), x)] for k, x in zip(kinds, found, strict=True)]
    with suppress(ModelError):
        curve = curve_of(result, "reduced")
        panels.append([Curve("excess work", label("energy"), curve.work[:: curve.finer])])
    return cast(Figure, chart(solution, result.mechanism.name, panels))


def curve_of(result: Result, who: str) -> EnergyAndInertia:
    solution = solution_of(result, who)
    require_cycle(solution, who)
    if solution.schedule.run:
        raise ModelError(f"{who} is for a constant motor moment; solve Motion.cycle(speed).")
    return EnergyAndInertia(whole(result, who), who)


def wittenbauer(result: Result, fluctuation: float = 0.05, *, ax: Axes | None = None) -> Axes:
    """Draw Wittenbauer's diagram of a cycle: the excess work (J) against the reduced inertia.

    The tangents have the slopes ω²/2 of the fastest and the slowest speed that `fluctuation`
    allows. They meet to the left, at minus the inertia that `assur.flywheel` gives. The numbers are
    those of the plan of positions.

    >>> import assur, assur_library
    >>> result = assur_library.shaper().solve(assur.Motion.cycle(6))
    >>> assur.draw.wittenbauer(result, 0.02).figure.savefig("wittenbauer.png")
    """
    fluctuation = allowed_fluctuation(fluctuation, "wittenbauer")
    curve, units = curve_of(result, "wittenbauer"), solution_of(result, "wittenbauer").plan.units
    ax, points = panel(ax, 7.5, 4.6), curve.inertia / units.inertial + 1j * curve.work
    labels, ring, lines, names = Labels(ax), np.append(points, points[0]), [], []
    ax.plot(ring.real, ring.imag, color=BLUE, lw=1.6, gid="curve")
    labels.strokes.append(ring[:: 1 + len(ring) // 400])
    for number in range(NUMBERED):
        place = points[round(number * len(points) / NUMBERED)]
        ax.plot(place.real, place.imag, "o", color=BLUE, ms=3)
        labels.add(str(number + 1), place, BLUE, type_size(ax, 8))
    ends, heights = np.array([0, 1.05 * curve.inertia.max()]), list(curve.work)
    for side, word, color in ((1, "fastest", RED), (-1, "slowest", GREEN)):
        slope, intercept, _ = curve.tangent(fluctuation, side)
        line = ends / units.inertial + 1j * (intercept + slope * ends)
        lines += ax.plot(line.real, line.imag, color=color, lw=1, gid=word)
        names.append(f"{word}, {rounded(np.sqrt(2 * slope), 4)} rad/s")
        labels.strokes.append(line)
        heights.append(intercept)
    needed, unit = curve.needed(fluctuation) / units.inertial, units.label("inertia")
    wheel = f"add {rounded(needed, 5)} {unit}" if needed > 0 else "no flywheel"
    title = f"Wittenbauer, δ = {fluctuation:g}: {wheel}"
    tidy(ax, title, f"reduced inertia [{unit}]", f"excess work [{units.label('energy')}]")
    ax.grid(color=GRID, lw=0.7)
    spare = 0.08 * np.ptp(heights) or 1.0
    ax.set(xlim=(0, None), ylim=(min(heights) - spare, max(heights) + spare))
    legend(ax, lines, names)
    return ax
