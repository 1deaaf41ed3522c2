"""What `solve` returns."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from assur._check.compare import Comparison
from assur._model.motion import Motion
from assur._result import energy, frames
from assur._result.between import valid_row
from assur._result.events import events
from assur._result.summary import Sheet, statistics
from assur._solver.solve import Solution

if TYPE_CHECKING:
    from assur._mechanism.mechanism import Mechanism


class Result:
    """A solved motion, as pandas frames that are built on first use.

    Rows are labelled by `angle_deg` or `travel`, or by `time` for a motion over time. Vectors are
    in world axes, and angles and moments are counter-clockwise positive. Units below are SI;
    a mechanism that declares others has all in those.
    Editing a frame changes no other answer, except that `check` compares the frames as they are.
    """

    def __init__(self, mechanism: Mechanism, solution: Solution) -> None:
        self._mechanism, self._solution = mechanism, solution
        self._room = frames.room_for(solution)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_room": {}}

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism that was solved."""
        return self._mechanism

    @property
    def motion(self) -> Motion | dict[str, Motion]:
        """The driver's motion at the rows, or a dict by driver: what `solve` and `script` take."""
        schedule = self._solution.schedule
        spans = {} if schedule.run else schedule.spans  # a steady run is no cycle at one speed
        found = {
            name: Motion(
                schedule.time,
                x.position,
                x.velocity,
                x.acceleration,
                _span=spans.get(name) or None,
            )
            if not spans or spans[name]
            else Motion.at(x.position[0])
            for name, x in schedule.drives.items()
        }
        return found if len(found) > 1 else next(iter(found.values()))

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
        point of the guide line at `travel`, a mesh's about its pitch point, and a belt's about
        that link's pulley.
        """
        return self._frame("reactions")

    @cached_property
    def local_reactions(self) -> pd.DataFrame:
        """By joint and link: the force (N) `along` that link's x axis, and `across` it (y)."""
        return self._frame("local_reactions")

    @cached_property
    def loads(self) -> pd.DataFrame:
        """By load: fx, fy, force (N) and moment (N·m) on its link, and the power it puts in (W).

        A spring also has its `length` (m), or if torsional its `angle` (rad), and its `tension`.
        Its force is that on the end `b`, or on `a` if `b` is on the frame.
        """
        return self._frame("loads")

    @cached_property
    def contacts(self) -> pd.DataFrame:
        """By contact: a mesh's `tangential` and `radial` force, a belt's `tight` and `slack` (N).

        A cam has its `normal` force (N; negative where it would have to pull), `pressure_angle`
        (rad) and the profile's `curvature_radius` (m; negative where it is hollow).
        """
        return self._frame("contacts")

    @cached_property
    def drive(self) -> pd.DataFrame:
        """By driver: position, velocity, acceleration, effort (N·m or N, along it), power (W).

        One that a `Motor` moves also has its `motor_torque` (N·m) and `motor_speed` (rad/s).
        """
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
        return frames.series_of(self._index, self._solution.forces.motor_moment(), "motor_moment")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """The power lost (W, never negative) in each joint that has friction, and each mesh."""
        lost = {
            k: frames.series_of(self._index, v, k) for k, v in energy.losses(self._solution).items()
        }
        return pd.DataFrame(lost, self._index.view()).rename_axis(columns="joint")

    @cached_property
    def efficiency(self) -> float:
        """One less the friction work over the work put in.

        Work is put in by each driver, each load, and the links' own energy, where its net work over
        the motion is positive. At a single position it is a ratio of powers.
        """
        return energy.efficiency(self._solution)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """For each joint's load, spring's tension, and driver's effort and power, its figures.

        They are unit, peak, peak_at, mean, rms, min and max. The peak is the value of largest
        magnitude, with its sign. Means are over time.
        """
        return statistics(self._solution)

    @cached_property
    def valid(self) -> pd.Series[bool]:
        """True at the positions where nothing is NaN."""
        return pd.Series(self._solution.valid(), self._index.view(), dtype=bool, name="valid")

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each change point, limit, singular sample and self-locking sample.

        A state that is out of reach, with no limit on the motion to tell so, is "cannot close".
        "lost contact" and "slack strand" have a row where each such stretch begins.

        The columns are kind, group, position (rad or m; a tuple for several drivers), and for a
        single crank angle_deg. A result of `simulate` also has each event's time, and last the one
        that ended it.
        """
        return events(self._solution)

    def check(self) -> pd.DataFrame:
        """Solve the valid positions again by independent methods, and compare with the frames.

        Returns a row per method and quantity. `error` is the largest difference, relative to the
        largest value of its kind. `passed` allows 1e-9, and near a singular position what rounding
        can explain there. After `simulate` or `steady`, further rows test that positions and speeds
        are the integrals of their rates, and that the energy is the work done.
        """
        return self._comparison().verdict()

    def matrix(self, at: float | None = None) -> pd.DataFrame:
        """Return the matrix method's equations at `at`: degrees, travel or time, as the rows are.

        There are three rows per link (forces, and moments about its centre of mass) and a column
        per unknown. The last column, "known", is the right-hand side.
        """
        solution, row = valid_row(self._solution, at, "The matrix")
        return Comparison(solution, {"reactions": frames.frame_of(solution, "reactions")}).matrix(
            row
        )

    def __repr__(self) -> str:
        return Sheet(self._mechanism.name, self._solution).text()

    def _repr_html_(self) -> str:
        return Sheet(self._mechanism.name, self._solution).html()

    def _comparison(self) -> Comparison:
        held = {x: getattr(self, x) for x in ("points", "links", "slides", "reactions", "drive")}
        if self._solution.schedule.run:
            held["totals"] = self.totals
        if "motor_moment" in vars(self):
            crank = self._solution.plan.only_crank()
            # The user holds the effort twice, and a change to either must show.
            held["drive"] = drive = self.drive.copy()
            drive[crank, "effort"] += self.motor_moment - self._solution.forces.motor_moment()
        return Comparison(self._solution, held)

    @cached_property
    def _index(self) -> Any:
        return frames.index_of(self._solution)

    def _frame(self, name: str) -> pd.DataFrame:
        section = self._solution.quantities.sections[name]
        return frames.make_frame(section, self._index, self._room.pop(name, None))
