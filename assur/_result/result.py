"""What `solve` returns."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from assur._check.compare import Comparison
from assur._errors import ModelError
from assur._result import energy, frames
from assur._result.summary import Sheet, statistics
from assur._solver import verdict
from assur._solver.solve import Solution

if TYPE_CHECKING:
    from assur._mechanism.mechanism import Mechanism


class Result:
    """A solved motion, as pandas frames that are built on first use.

    Rows are labelled by `angle_deg` or `travel`, or by `time` for a motion over time. Vectors are
    in world axes, and angles and moments are counter-clockwise positive. Units below are SI.
    """

    def __init__(self, mechanism: Mechanism, solution: Solution) -> None:
        self._mechanism, self._solution = mechanism, solution

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism that was solved."""
        return self._mechanism

    @cached_property
    def points(self) -> pd.DataFrame:
        """By point: x, y (m), vx, vy (m/s), ax, ay (m/s²)."""
        return self._frame("points")

    @cached_property
    def links(self) -> pd.DataFrame:
        """By link: angle (rad, with no jump of 2π), omega (rad/s), alpha (rad/s²)."""
        return self._frame("links")

    @cached_property
    def slides(self) -> pd.DataFrame:
        """By guide and sliding link: travel (m), velocity and acceleration along the guide.

        `coriolis` is 2·ω·velocity (m/s²), positive to the left of the guide.
        """
        return self._frame("slides")

    @cached_property
    def reactions(self) -> pd.DataFrame:
        """By joint and link: fx, fy, force (N) and moment (N·m) that the joint exerts on the link.

        Friction is included and the driver's effort is not. A sliding pair's moment is about the
        point of the guide line at `travel`.
        """
        return self._frame("reactions")

    @cached_property
    def drive(self) -> pd.DataFrame:
        """By driver: position, velocity, acceleration, effort (N·m or N, along it), power (W)."""
        return self._frame("drive")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The centre of mass, energies (J), equivalent inertia, and shaking and frame loads.

        `shaking_*` is inertia alone, and `frame_*` all that the frame receives; their moments are
        about the world origin. A mechanism with no mass has NaN for its centre, and one with
        several drivers has no `equivalent_inertia`.
        """
        frame = self._frame("totals")
        return frame if "equivalent_inertia" in frame else frames.TotalsOfSeveralDrivers(frame)

    @cached_property
    def motor_moment(self) -> pd.Series[float]:
        """The effort of the only crank (N·m): the moment that the motor exerts on it."""
        return self._series(self._solution.forces.motor_moment(), "motor_moment")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """The power lost (W, never negative) in each joint that has friction."""
        lost = {k: self._series(v, k) for k, v in energy.losses(self._solution).items()}
        return pd.DataFrame(lost, self._index).rename_axis(columns="joint")

    @cached_property
    def efficiency(self) -> float:
        """One less the friction work over the work put in.

        Work is put in by each driver, each load, and the links' own energy, where its net work over
        the motion is positive. At a single position it is a ratio of powers.
        """
        return energy.efficiency(self._solution)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """For each joint's load and each driver's effort and power: unit, peak, peak_at, mean, rms.

        The peak is the value of largest magnitude, with its sign. Means are over time.
        """
        return statistics(self._solution, self.reactions, self.drive)

    @cached_property
    def valid(self) -> pd.Series[bool]:
        """True at the positions where nothing is NaN."""
        return pd.Series(self._solution.valid(), self._index, dtype=bool, name="valid")

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each change point, limit, singular sample and self-locking sample.

        The columns are kind, group, position (rad or m; a tuple for several drivers), and for a
        single crank angle_deg.
        """
        return verdict.events(self._solution)

    def check(self) -> pd.DataFrame:
        """Solve the valid positions again by independent methods, and compare with the frames.

        Returns a row per method and quantity. `error` is the largest difference, relative to the
        largest value of its kind. `passed` allows 1e-9, and near a singular position what rounding
        can explain there.
        """
        return self._comparison().verdict()

    def matrix(self, at: float | None = None) -> pd.DataFrame:
        """Return the matrix method's equations at the row labelled `at`, by default the first.

        There are three rows per link (forces, and moments about its centre of mass) and a column
        per unknown. The last column, "known", is the right-hand side.
        """
        row = self._row(at, "The matrix")
        return self._comparison().matrix(row)

    def __repr__(self) -> str:
        return self._sheet().text()

    def _repr_html_(self) -> str:
        return self._sheet().html()

    def _sheet(self) -> Sheet:
        return Sheet(self._mechanism.name, self._solution, self.reactions, self.drive)

    def _comparison(self) -> Comparison:
        held = {x: getattr(self, x) for x in ("points", "links", "slides", "reactions", "drive")}
        if "motor_moment" in vars(self):
            crank = self._solution.plan.only_crank()
            # The user holds the effort twice, and a change to either must show.
            held["drive"] = drive = self.drive.copy()
            drive[crank, "effort"] += self.motor_moment - self._solution.forces.motor_moment()
        return Comparison(self._solution, held)

    def _row(self, at: float | None, what: str) -> int:
        """Return the row labelled `at`, which must be valid."""
        row = frames.row_of(self._index, at)
        if not self.valid.iloc[row]:
            where = self._solution.where(row)
            raise ModelError(f"{what} is undefined at {where}; choose a position that is valid.")
        return row

    @cached_property
    def _index(self) -> Any:
        return frames.make_index(self._solution)

    def _frame(self, name: str) -> pd.DataFrame:
        return frames.make_frame(self._solution.sections[name], self._index)

    def _series(self, found: Any, name: str) -> pd.Series[float]:
        return pd.Series(
            found + np.zeros(len(self._index)), self._index.view(), name=name, copy=False
        )
