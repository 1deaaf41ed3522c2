"""A linkage that a search proposes, and the ordinary solve that it must pass."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from attrs import field, frozen

from assur._design.judging import OK, status_of
from assur._errors import ModelError
from assur._mechanism import doubts
from assur._mechanism.door import solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.motion import Motion
from assur._model.values import Array
from assur._plane import TURN, Vector, spread
from assur._synthesis import linkages
from assur._synthesis.demands import Demands
from assur._synthesis.shapes import FourBars
from assur._text import printable

Maker = Callable[[Mapping[str, float], float, Mapping[str, Any]], Mechanism]

MOST = 6
# Two candidates are distinct if some dimension differs by this share of their size.
_DISTINCT = 0.2
# A miss within this share of the coordinates is rounding.
_ROUNDING = 1e-10


@frozen(eq=False, repr=False)
class Candidate:
    """A linkage that does a task. Every figure is from an ordinary solve of its `mechanism`.

    Attributes:
        mechanism: massless, with the driver "crank" and the tracing point "P".
        angles: the crank's at the targets (rad). They rise, or for a clockwise crank fall.
        error: the sum of the squared distances from the targets; 0 if that is only rounding.
        transmission: the least transmission angle (rad), where 130° counts as 50°.
        targets: where P is meant to be, as rows of (x, y).
        dimensions: the lengths and coordinates by name, as `build` takes them.
        structural_error: from `function`, the rocker's angle less the wanted one (rad), by x.
    """

    mechanism: Mechanism
    angles: Array
    error: float
    transmission: float
    targets: Array
    dimensions: dict[str, float]
    structural_error: pd.Series[float] | None = None
    _maker: Maker = field(kw_only=True, alias="_maker")
    # All the targets by point, and the crank's angles between which it is verified.
    _aims: Mapping[str, Vector] = field(kw_only=True, alias="_aims")
    _range: tuple[float, float] = field(kw_only=True, alias="_range")

    def build(self, *, mass_per_length: float = 0.0, **changes: Any) -> Mechanism:
        """Return the mechanism with mass, loads or other dimensions. It can be a sweep's `build`.

        `changes` are any of its `dimensions`, and `loads`, `gravity`, `name` or `units`. Each link
        is a slender bar, and a coupler is a triangle of bars with P. Sliders have no mass.
        """
        options = {"units": self.mechanism.units}
        for name in changes.keys() - self.dimensions.keys():
            if name not in (known := ["loads", "gravity", "name", "units"]):
                every = ", ".join([*self.dimensions, "mass_per_length", *known])
                raise TypeError(f'Candidate.build has no "{name}"; it takes {every}.')
            options[name] = changes[name]
        mass_per_length = values.non_negative(mass_per_length, "Candidate.build: mass_per_length")
        return self._maker(self.dimensions | changes, mass_per_length, options)

    def __repr__(self) -> str:
        lengths = (f"{k} {x:.4g}" for k, x in self.dimensions.items() if k.islower())
        return printable(f"<{self.mechanism.name}: {', '.join(lengths)}; {self._figures()}>")

    def _figures(self) -> str:
        error = f"error {self.error:.3g}"
        if self.structural_error is not None:
            error = f"structural error {np.degrees(self.structural_error.abs().max()):.3g}°"
        return f"{error}, transmission {np.degrees(self.transmission):.1f}°"


# Some dimensions, and the call that verifies them.
Proposal = tuple[dict[str, float], Callable[[], Candidate | None]]


def of_four_bar(bars: FourBars, carrier: str = "coupler") -> tuple[Maker, dict[str, float]]:
    return partial(linkages.four_bar, branch=int(bars.branch), carrier=carrier), bars.dimensions()


def verified(
    maker: Maker,
    dimensions: dict[str, float],
    angles: Array,
    aims: Mapping[str, Vector],
    demands: Demands,
    over: tuple[float, float] | None = None,
    exact: bool = False,
) -> Candidate | None:
    """Return a candidate, if it runs within the demands from end to end, or a whole turn."""
    low, high = over or (float(angles[0]), float(angles[0]) + TURN)
    try:
        with doubts.at_most(0):
            mechanism = maker(dimensions, 0.0, {"units": demands.units})
    except ModelError:  # a link of no length
        return None
    pivots = [complex(*x) for x in mechanism.ground.points.values()]
    # The transmission angle is least at an end, or with the crank along the frame or upright.
    turns = np.append(np.angle(np.diff(pivots))[:, None] + [0, np.pi], TURN / 4 * np.arange(4))
    marks = np.minimum(low + (turns - low) % TURN, high)
    way = np.unique(np.concatenate([np.linspace(low, high, 361), marks, angles]))
    solution = solution_for(mechanism, Motion(way, way, 1, 0))
    if status_of(solution) != OK:
        return None
    with np.errstate(all="ignore"):
        least = float(np.min(solution.quantities.raw(("transmission_angle",))))
    if not least >= demands.transmission:
        return None
    rows, error = np.searchsorted(way, angles), 0.0
    for name, wanted in aims.items():
        place = spread(solution.poses.site(solution.plan.sites[name]).position, len(way))[rows]
        miss, size = np.abs(place - wanted), max(np.abs(wanted).max(), solution.plan.size)
        error += float(miss @ miss) * bool(miss.max() > _ROUNDING * size)
    if exact and error:
        return None
    targets = np.column_stack([aims["P"].real, aims["P"].imag])
    return Candidate(
        mechanism,
        angles,
        error,
        least,
        targets,
        dimensions,
        _maker=maker,
        _aims=aims,
        _range=(low, high),
    )


def distinct(proposals: Iterable[Proposal]) -> list[Candidate]:
    """Verify proposals in turn, but none that is like a candidate, until there are enough."""
    found: list[Candidate] = []
    for dimensions, verify in proposals:
        if not any(_alike(dimensions, x.dimensions) for x in found) and (candidate := verify()):
            found.append(candidate)
            if len(found) == MOST:
                break
    return found


def _alike(one: Mapping[str, float], other: Mapping[str, float]) -> bool:
    if one.keys() != other.keys():
        return False
    size = max(x for name, x in other.items() if name.islower())
    return all(abs(x - other[name]) < _DISTINCT * size for name, x in one.items())
