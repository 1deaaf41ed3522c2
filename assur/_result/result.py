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
from assur._solver.repeating import doubt_period
from assur._solver.solve import Solution

if TYPE_CHECKING:
    from assur._mechanism.mechanism import Mechanism


class Result:
    """A solved motion, as pandas frames that are built on first use.

    Rows are labelled by `angle_deg` or `travel`, or by `time` for a motion over time. Vectors are
    in world axes, and angles and moments are counter-clockwise positive. Units below are SI;
    a mechanism that declares others has all in those.
    Editing a frame changes no other answer, except that `check` compares the frames as they are.

    >>> import assur, assur_library
    >>> result = assur_library.slider_crank(crank=0.1, rod=0.35).solve(assur.Motion.cycle(10))
    >>> result.points["B", "x"].loc[[0, 180]].round(6).to_list()  # rod ± crank
    [0.45, 0.25]
    """

    def __init__(self, mechanism: Mechanism, solution: Solution) -> None:
        self._mechanism, self._solution = mechanism, solution
        self._room = frames.room_for(solution)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_room": {}}

    @property
    def mechanism(self) -> Mechanism:
        """The mechanism that was solved.

        >>> import assur, assur_library
        >>> assur_library.four_bar().solve(assur.Motion.at(0)).mechanism.name
        'Four-bar'
        """
        return self._mechanism

    @property
    def motion(self) -> Motion | dict[str, Motion]:
        """The driver's motion at the rows, or a dict by driver: what `solve` and `script` take.

        >>> import assur, assur_library
        >>> assur_library.four_bar().solve(assur.Motion.cycle(10, steps=4)).motion.velocity.tolist()
        [10.0, 10.0, 10.0, 10.0]
        """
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
        """By point: x, y (m), vx, vy (m/s), ax, ay (m/s²).

        >>> import assur, assur_library
        >>> result = assur_library.four_bar(crank=0.1).solve(assur.Motion.cycle(10))
        >>> result.points["A"].loc[0, ["x", "vy", "ax"]].round(6).to_list()  # r, ω·r, −ω²·r
        [0.1, 1.0, -10.0]
        """
        return self._frame("points")

    @cached_property
    def links(self) -> pd.DataFrame:
        """By link: angle (rad, with no jump of 2π), omega (rad/s), alpha (rad/s²).

        >>> import assur, assur_library
        >>> result = assur_library.slider_crank(crank=0.1, rod=0.4).solve(assur.Motion.cycle(10))
        >>> print(result.links["rod", "omega"].loc[0].round(6))  # −ω·crank/rod
        -2.5
        """
        return self._frame("links")

    @cached_property
    def slides(self) -> pd.DataFrame:
        """By guide and sliding link: travel (m), velocity and acceleration along the guide.

        `coriolis` is 2·ω·velocity (m/s²), positive to the left of the guide.

        >>> import assur, assur_library
        >>> result = assur_library.scotch_yoke(crank=0.1).solve(assur.Motion.cycle(10))
        >>> print(result.slides["rail", "yoke", "velocity"].loc[90].round(6))  # −ω·r
        -1.0
        """
        return self._frame("slides")

    @cached_property
    def reactions(self) -> pd.DataFrame:
        """By joint and link: fx, fy, force (N) and moment (N·m) that the joint exerts on the link.

        Friction is included and the driver's effort is not. A sliding pair's moment is about the
        point of the guide line at `travel`, a mesh's about its pitch point, and a belt's about
        that link's pulley.

        >>> import assur, assur_library
        >>> yoke = assur_library.scotch_yoke(yoke_mass=2, gravity=(0, -9.81))
        >>> round(yoke.solve(assur.Motion.at(0)).reactions["rail", "yoke", "fy"].item(), 6)  # m·g
        19.62
        """
        return self._frame("reactions")

    @cached_property
    def local_reactions(self) -> pd.DataFrame:
        """By joint and link: the force (N) `along` that link's x axis, and `across` it (y).

        >>> import assur, assur_library
        >>> push = assur.Force("slider", "B", (-400, 0))
        >>> press = assur_library.slider_crank(crank=0.3, rod=0.5, loads=[push])
        >>> result = press.solve(assur.Motion.at(assur.deg(90)))
        >>> round(result.local_reactions["A", "rod", "along"].item(), 6)  # 400·5/4
        500.0
        """
        return self._frame("local_reactions")

    @cached_property
    def loads(self) -> pd.DataFrame:
        """By load: fx, fy, force (N) and moment (N·m) on its link, and the power it puts in (W).

        A spring also has its `length` (m), or if torsional its `angle` (rad), and its `tension`.
        Its force is that on the end `b`, or on `a` if `b` is on the frame.

        >>> import assur, assur_library
        >>> brake = assur.Torque("crank", -5, name="brake")
        >>> result = assur_library.four_bar(loads=[brake]).solve(assur.Motion.at(0, velocity=10))
        >>> result.loads["brake", "power"].item()
        -50.0
        """
        return self._frame("loads")

    @cached_property
    def contacts(self) -> pd.DataFrame:
        """By contact: a mesh's `tangential` and `radial` force, a belt's `tight` and `slack` (N).

        A cam has its `normal` force (N; negative where it would have to pull), `pressure_angle`
        (rad) and the profile's `curvature_radius` (m; negative where it is hollow).

        >>> import assur, assur_library
        >>> result = assur_library.valve_train(preload=220).solve(assur.Motion.at(0))
        >>> round(result.contacts["nose", "normal"].item(), 6)  # closed, so the preload
        220.0
        """
        return self._frame("contacts")

    @cached_property
    def drive(self) -> pd.DataFrame:
        """By driver: position, velocity, acceleration, effort (N·m or N, along it), power (W).

        One that a `Motor` moves also has its `motor_torque` (N·m) and `motor_speed` (rad/s).

        >>> import assur, assur_library
        >>> four_bar = assur_library.four_bar(loads=[assur.Torque("crank", -5)])
        >>> drive = four_bar.solve(assur.Motion.cycle(10)).drive["crank"]
        >>> drive[["effort", "power"]].mean().round(6).to_list()
        [5.0, 50.0]
        """
        return self._frame("drive")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The centre of mass, energies (J), equivalent inertia, and shaking and frame loads.

        `shaking_*` is inertia alone, and `frame_*` all that the frame receives; their moments are
        about the world origin. A mechanism with no mass has NaN for its centre, and one with
        several drivers has no `equivalent_inertia`.

        >>> import assur, assur_library
        >>> yoke = assur_library.scotch_yoke(block_mass=0, yoke_mass=2, mass_per_length=0)
        >>> print(yoke.solve(assur.Motion.cycle(10)).totals.shaking_fx.max().round(6))  # m·ω²·r
        20.0
        """
        frame = self._frame("totals")
        return frame if "equivalent_inertia" in frame else frames.TotalsOfSeveralDrivers(frame)

    @cached_property
    def motor_moment(self) -> pd.Series[float]:
        """The effort of the only crank (N·m): the moment that the motor exerts on it.

        >>> import assur, assur_library
        >>> yoke = assur_library.scotch_yoke(loads=[assur.Force("block", "A", (0, -100))])
        >>> result = yoke.solve(assur.Motion.cycle(0))
        >>> result.motor_moment.loc[[0, 60, 180]].round(6).to_list()  # 100·0.1·cos θ
        [10.0, 5.0, -10.0]
        """
        return frames.series_of(self._index, self._solution.forces.motor_moment(), "motor_moment")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """The power lost (W, never negative) in each joint that has friction, and each mesh.

        >>> import assur, assur_library
        >>> loads = [assur.Force("crank", "O2", (0, -1000)), assur.Friction("O2", 0.1, 0.02)]
        >>> four_bar = assur_library.four_bar(mass_per_length=0, loads=loads)
        >>> result = four_bar.solve(assur.Motion.at(0, velocity=10))
        >>> round(result.losses["O2"].item(), 6)  # μ·radius·force·ω
        20.0
        """
        lost = {
            k: frames.series_of(self._index, v, k) for k, v in energy.losses(self._solution).items()
        }
        table = pd.DataFrame(lost, self._index.view()).rename_axis(columns="joint")
        table.attrs["kind"] = "power"
        return table

    @cached_property
    def efficiency(self) -> float:
        """The share of the work put in that friction does not take: 1 − lost / put in.

        Work is put in by each driver, each load, and the links' own energy, where its net work over
        the motion is positive. At a single position it is a ratio of powers.

        >>> import assur, assur_library
        >>> drive = assur_library.geared_conveyor(loads=[assur.Torque("2", -5000)])
        >>> round(drive.solve(assur.Motion.at(0, 0.01)).efficiency, 3)  # (1 + 4·0.98²)/5
        0.968
        """
        doubt_period(self._solution, "The efficiency")
        return energy.efficiency(self._solution)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each joint's load, spring's tension, and driver's effort and power.

        The columns are unit, peak, peak_at, mean, rms, min and max. The peak is the value of
        largest magnitude, with its sign. Means are over time.

        >>> import assur, assur_library
        >>> yoke = assur_library.scotch_yoke(block_mass=0, yoke_mass=2)
        >>> summary = yoke.solve(assur.Motion.cycle(10)).summary
        >>> print(summary.loc[("A", "block", "force"), "peak"].round(6))  # m·ω²·r, with r = 0.1
        20.0
        """
        doubt_period(self._solution, "The summary")
        return statistics(self._solution)

    @cached_property
    def valid(self) -> pd.Series[bool]:
        """True at the positions where nothing is NaN.

        >>> import assur, assur_library, warnings
        >>> short = assur_library.slider_crank(crank=0.2, rod=0.1)
        >>> with warnings.catch_warnings(action="ignore"):
        ...     result = short.solve(assur.Motion.at([0, 0.5, 1]), errors="nan")
        >>> result.valid.to_list()  # it closes up to 30°
        [True, True, False]
        """
        return pd.Series(self._solution.valid(), self._index.view(), dtype=bool, name="valid")

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each change point, limit, singular sample and self-locking sample.

        A state that is out of reach, with no limit on the motion to tell so, is "cannot close".
        "lost contact" and "slack strand" have a row where each such stretch begins.

        The columns are kind, group, position (rad or m; a tuple for several drivers), and for a
        single crank angle_deg. A result of `simulate` also has each event's time, and last the one
        that ended it.

        >>> import assur, assur_library, warnings
        >>> short = assur_library.slider_crank(crank=0.2, rod=0.1)
        >>> with warnings.catch_warnings(action="ignore"):
        ...     events = short.solve(assur.Motion.between(0, 1, 1), errors="nan").events
        >>> events.kind.to_list(), events.angle_deg.round(6).to_list()
        (['limit'], [30.0])
        """
        return events(self._solution)

    def check(self) -> pd.DataFrame:
        """Solve the valid positions again by independent methods, and compare with the frames.

        Returns a row per method and quantity. `error` is the largest difference, relative to the
        largest value of its kind. `passed` allows 1e-9, and near a singular position what rounding
        can explain there. After `simulate` or `steady`, further rows test that positions and speeds
        are the integrals of their rates, and that the energy is the work done.

        >>> import assur, assur_library
        >>> print(assur_library.four_bar().solve(assur.Motion.cycle(10, 36)).check().passed.all())
        True
        """
        return self._comparison().verdict()

    def matrix(self, at: float | None = None) -> pd.DataFrame:
        """Return the matrix method's equations at `at`: degrees, travel or time, as the rows are.

        There are three rows per link (forces, and moments about its centre of mass) and a column
        per unknown. The last column, "known", is the right-hand side.

        >>> import assur, assur_library
        >>> result = assur_library.four_bar().solve(assur.Motion.cycle(10))
        >>> result.matrix(at=30).shape  # 3 links; 4 pins, the motor moment and "known"
        (9, 10)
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
