"""What every search is asked for, and what to say when nothing meets it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from attrs import evolve, frozen

from assur._errors import InfeasibleError, ModelError
from assur._model import values
from assur._plane import Scalar, Vector, deg
from assur._units import system_named

# With no limit, a linkage still stays this far from locking (rad).
_LEAST = deg(0.1)
# With no `longest`, links are at most this many times the size of the task.
USUAL = 10
# A search aims this far inside a limit, so that rounding does not pass it.
INSIDE = 1e-9


@frozen
class Demands:
    """The least transmission angle (rad), and the longest link."""

    who: str
    transmission: float
    longest: float
    units: Any

    @classmethod
    def of(cls, who: str, transmission: Any, longest: Any, usual: float, units: Any) -> Demands:
        who = f"synthesis.{who}"
        system_named(units, who)
        angle = values.non_negative(
            0 if transmission is None else transmission, f"{who}: transmission"
        )
        if angle >= np.pi / 2:
            raise ModelError(
                f"{who}: transmission is in radians, and must be under 90°; for degrees write "
                f"deg({angle if angle > 2 else 30:g})."
            )
        length = usual if longest is None else values.positive(longest, f"{who}: longest")
        return cls(who, max(angle, _LEAST), length, units)

    @property
    def margin(self) -> float:
        """The least sin² of the transmission angle to aim at."""
        return float(np.sin(self.transmission + INSIDE) ** 2)

    def refuse(
        self, search: Callable[[Demands], list[Any]], otherwise: str, others: Any = ()
    ) -> NoReturn:
        """Say which demands are in the way, by searching again without each.

        `others` are further searches, each with the words for what it leaves out.
        """
        remedies, loose = [], evolve(self, transmission=_LEAST)
        far = 1e3 * self.longest
        if self.transmission > _LEAST and (found := search(loose)):
            best = np.floor(10 * np.degrees(max(x.transmission for x in found))) / 10
            remedies.append(f"lower transmission to deg({best:g})")
        if np.isfinite(far) and (found := search(evolve(self, longest=far))):
            least = min(length_of(x.dimensions) for x in found)
            remedies.append(f"allow longest={1.005 * least:.4g}")
        remedies += [words for words, without in others if without(self)]
        if not remedies and self.transmission > _LEAST and np.isfinite(far):
            both = search(evolve(loose, longest=far))
            remedies += ["lower transmission and raise longest, both"] * bool(both)
        raise InfeasibleError(
            f"{self.who}: no linkage was found that does this with a transmission angle of "
            f"{values.degrees(self.transmission)} or more"
            + f" and links of up to {self.longest:.4g}" * bool(np.isfinite(far))
            + ". "
            + (f"There is one if you {', or '.join(remedies)}." if remedies else otherwise)
        )


def length_of(dimensions: dict[str, float]) -> float:
    """Return the longest link's length, the frame's included."""
    frame = math.hypot(*(dimensions.get(f"O4{x}", 0) - dimensions.get(f"O2{x}", 0) for x in "xy"))
    return max(frame, *(x for name, x in dimensions.items() if name.islower()))


def points_of(given: Any, who: str, fewest: int, most: int) -> Vector:
    """Return rows of (x, y) as vectors."""
    what = f"synthesis.{who}: points"
    values.plain(given, what)
    try:
        found = np.array(given)
    except ValueError:
        found = np.empty(0)
    if found.ndim != 2 or found.shape[1] != 2 or found.dtype.kind not in "iuf":
        raise ModelError(f"{what} must be rows of (x, y), as in [(0, 0), (1, 0.2), (2, 0)].")
    if not fewest <= len(found) <= most:
        raise ModelError(f"{what} has {len(found):,} rows; give from {fewest} to {most:,}.")
    x, y = (values.column(column, what) for column in found.T)
    return x + 1j * y


def angles_of(given: Any, who: str, count: int) -> Scalar:
    """Return an angle for each point."""
    found = values.column(given, what := f"synthesis.{who}: angles")
    if len(found) != count:
        raise ModelError(f"{what} has {len(found)} values, for {count} points; give one for each.")
    if np.ptp(found) > 2 * np.pi + 1e-9:
        raise ModelError(f"{what} span more than a turn. They are in radians; use deg(...).")
    return found


def size_of(points: Vector) -> float:
    """Return the diagonal of the box around some points."""
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))
