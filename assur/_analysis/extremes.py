"""The ends of a slider's stroke or a rocker's swing."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import field, frozen

from assur._analysis.requests import asked
from assur._errors import ModelError
from assur._model.values import OutputName
from assur._result.result import Result
from assur._solver.repeating import more_turns
from assur._text import printable
from assur._units import System


@frozen(eq=False, repr=False)
class Extremes:
    """The outcome of `extremes`. A travel is in m, and a link's angle in rad.

    Attributes:
        low, high: the least and the greatest travel or angle.
        low_at, high_at: the driver's position there (rad or m); on a dwell, at one of its ends.
        stroke: high − low; for a rocker, its swing.
        time_ratio: the crank's longer turn between the two over its shorter; after `steady`, by
            the clock. None unless the motion is a cycle, and the output has no dwell.
        reversals: every place where the output turns back: position, angle_deg for a crank, value,
            and value_deg for an angle.

    Each angle is also in degrees, as `at=` takes it: `low_at_deg`, `high_at_deg`, `low_deg`,
    `high_deg` and `stroke_deg`. They are None for a length.
    """

    low: float
    high: float
    low_at: float
    high_at: float
    stroke: float
    time_ratio: float | None
    reversals: pd.DataFrame
    _kinds: tuple[str, str] = field(alias="_kinds")
    _units: System = field(alias="_units")

    low_deg = property(lambda self: self._degrees("low"))
    high_deg = property(lambda self: self._degrees("high"))
    stroke_deg = property(lambda self: self._degrees("stroke"))
    low_at_deg = property(lambda self: self._degrees("low_at"))
    high_at_deg = property(lambda self: self._degrees("high_at"))

    def _kind(self, name: str) -> str:
        return self._kinds[name.endswith("_at")]

    def _degrees(self, name: str) -> float | None:
        return float(np.degrees(getattr(self, name))) if self._kind(name) == "angle" else None

    def __repr__(self) -> str:
        parts = [
            f"{name}={self._units.shown(getattr(self, name), self._kind(name))}"
            for name in ("low", "high", "low_at", "high_at", "stroke")
        ]
        ratio = self.time_ratio and f"{self.time_ratio:.6g}"
        return printable(f"Extremes({', '.join(parts)}, time_ratio={ratio})")


def extremes(result: Result, output: OutputName) -> Extremes:
    """Find an output's extreme positions on the result's motion, to machine precision.

    The result's step size does not matter. Of several drivers, one may move. `output` is

    - a link: its travel if it slides, else its angle;
    - a guide or a (guide, link) pair: that travel;
    - ("P", "x"), ("P", "y") or ("P", angle): a point's coordinate along that direction;
    - a point, or a link that only translates: along the line between the ends of its path.

    >>> import assur, assur_library
    >>> result = assur_library.slider_crank(crank=0.1).solve(assur.Motion.cycle(1))
    >>> round(assur.extremes(result, "slider").stroke, 6)  # twice the crank
    0.2
    """
    course, wanted = asked(result, output, "extremes")
    solution = course.solution
    plan, path, driver = solution.plan, solution.path, solution.driver
    if not path.moves:
        raise ModelError(
            "extremes needs a motion that moves; solve Motion.cycle or Motion.between."
        )
    if solution.meets_gap():
        raise ModelError("extremes: this motion meets a gap; keep it within mechanism.reach().")
    places = np.append([path.low, path.high], course.reversals(wanted, "extremes"))
    position, value = path.positions(places)[driver], course.value(wanted, places)
    reversals = pd.DataFrame({"position": position[2:], "value": value[2:]})
    if plan.turns(driver):
        reversals.insert(1, "angle_deg", np.degrees(position[2:]))
    if wanted.turns:
        reversals["value_deg"] = np.degrees(value[2:])
    if path.left_out is not None:
        if reversals.empty or abs(course.gain(wanted)) > 1e-6 * np.ptp(value):
            raise ModelError(
                f'extremes: "{wanted.name}" is not back after the cycle. It turns fully and has no '
                "extremes, or it needs more turns=."
                + (f" {more_turns(solution)}" if plan.couplings else "")
            )
        position, value = position[2:], value[2:]
    low, high = int(value.argmin()), int(value.argmax())
    ratio = None
    if path.left_out is not None and not course.dwells(wanted).size:
        # Over several turns the output may repeat sooner than the cycle does.
        again = position[np.abs(value - value[low]) < 1e-9 * np.ptp(value)]
        period = path.high - path.low
        if plan.couplings and np.ptp(np.diff(again, append=again[0] + period)) < 1e-4:
            period /= len(again)  # behind gears, that need not be whole turns
        else:
            period /= max(1, int((np.abs(np.sin((again - position[low]) / 2)) < 1e-4).sum()))
        out = (position[high] - position[low]) % period
        if run := solution.schedule.run:  # whose speed varies
            ends = position[low] + np.array([0, out, period])
            laps, within = np.divmod(ends - path.low, path.high - path.low)
            first, second, third = laps * run.end * path.sense + run.when(path.low + within)
            out, period = abs(second - first), abs(third - first)
        ratio = float(max(out / (period - out), (period - out) / out))
    least, most = float(value[low]), float(value[high])
    kinds = wanted.kind, plan.kind_of("drive", (driver, "position"))
    at = float(position[low]), float(position[high])
    return Extremes(least, most, *at, most - least, ratio, reversals, kinds, plan.units)
