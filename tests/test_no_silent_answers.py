"""Where an answer may not be the one that was meant, there is a warning."""

import math

import numpy as np
import pandas as pd
import pytest

import assur
from assur import (
    RRP,
    Card,
    Crank,
    Force,
    Friction,
    Gear,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Motor,
    Slider,
    Table,
    Torque,
    deg,
)
from assur_library import four_bar, geared_five_bar, slider_crank
from tests.models import close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FOUR_STROKE = Table([0, 360, 400, 720], [0, 0, -90, 0], unit="deg", period=720)
MOMENT = {"M": (lambda s: s.motor_moment, "mean")}


def test_capacity_at_rest_with_friction():
    loads = [Force("slider", "B", (1, 0), name="F"), Friction("rail", 0.3)]
    press, limits = slider_crank(crank=0.1, rod=0.35, loads=loads), {"crank": (-50, 50)}
    for motion in (Motion.at(deg(90)), Motion.cycle(0, 4), Motion.between(1, 2, 1)):
        with pytest.warns(UserWarning, match="where friction is left out"):
            assur.capacity(press.solve(motion), "F", limits)
    creeping = assur.capacity(press.solve(Motion.at(deg(90), 1e-6)), "F", limits)
    close(creeping.factor, 500 * (1 - 0.3 * np.tan(np.arcsin(0.1 / 0.35))), 1e-6)


@pytest.mark.parametrize("first", [100, 0.5, -0.25])
def test_a_clock_that_does_not_start_with_the_run(first):
    groups = [Slider("rail", "P", Link("cart")), Crank("P", "Q", Link("bob", 0.3, mass=1))]
    machine, move = Mechanism(Ground({}, {"rail": Guide()}), groups), Motion.between(0, 1, 1)
    late = Motion(move.time + first, move.position, move.velocity, move.acceleration)
    with pytest.warns(UserWarning, match=f'"cart" starts at {first} s'):
        assur.simulate(machine, 0, 2, drivers={"cart": late}, steps=4)
    if first > 1:
        with pytest.warns(UserWarning, match="when the others have been over"):
            machine.solve({"cart": late, "bob": move})


@pytest.mark.parametrize("steps", [180, 1800])
def test_a_moving_step_under_differences(steps):
    def building(load):  # `math` cannot be traced
        return lambda crank: slider_crank(crank=math.fabs(crank), loads=[load])

    cut = Card([0, 0.3, 0.3, 0.4, 0.4, 1], [0, 0, -1000, -1000, 0, 0]).against("slider")
    motion = Motion.cycle(9, steps)
    with pytest.warns(UserWarning, match="has a step, which moves between the samples"):
        assur.sensitivity(building(Force("slider", "B", (cut, 0))), {"crank": 0.1}, motion, MOMENT)
    fixed = Torque("crank", Table([0, 99.5, 99.5, 360], [0, 0, 50, 50], unit="deg"))
    found = assur.sensitivity(building(fixed), {"crank": 0.1}, motion, MOMENT)
    assert (found.attrs["method"], abs(found.crank["M"]) < 1e-4) == ("differences", True)


@pytest.mark.parametrize(
    ("value", "turns"),
    [
        (FOUR_STROKE, 2),
        (lambda s: 3 * FOUR_STROKE(np.degrees(s.drive["crank"].position)), 2),
        (Table([0, 0.1, 3], [0, 9, 0], unit="s", period=3).against("time"), 3),
        (Table([0, 10, 100], [0, 9, 0], unit="deg", period=100), 5),
    ],
)
def test_a_part_of_a_loads_period(value, turns, tmp_path):
    def build(crank=0.1):
        return four_bar(crank=crank, loads=[Torque("crank", value)])

    advice, one_turn = rf"Motion.cycle\(speed, turns={turns}\)", Motion.cycle(2 * np.pi, 24)
    with pytest.warns(UserWarning, match=advice):
        result = build().solve(one_turn)
    for figure in (
        lambda: assur.duty(result),
        lambda: result.summary,
        lambda: assur.sweep(build, pd.DataFrame({"crank": [0.1]}), one_turn, MOMENT),
        lambda: assur.sensitivity(build, {"crank": 0.1}, one_turn, MOMENT),
    ):
        with pytest.warns(UserWarning, match=advice):
            figure()
    assert f"turns={turns}" in str(result)
    whole = build().solve(Motion.cycle(2 * np.pi, 24, turns=turns))
    assert "only a part" not in str(whole) + str(assur.duty(whole))


def test_a_table_that_repeats_sooner_or_is_read_to_and_fro_is_no_cause():
    twice = Table([0, 90, 360, 450, 720], [0, 9, 0, 9, 0], unit="deg", period=720)
    typed = Table([0, 1, 6.2832], [0, 9, 0], unit="rad", period=6.2832)

    def two_cylinders(s):
        return twice(np.add.outer([0, 100], np.degrees(s.drive["crank"].position))).sum(axis=0)

    for value in (twice, typed, two_cylinders, FOUR_STROKE.against("links", "rocker", "angle")):
        result = four_bar(loads=[Torque("crank", value)]).solve(Motion.cycle(9, 24))
        assert "only a part" not in str(result)


def test_one_turn_of_a_motor_behind_a_reducer(tmp_path):
    ground = Ground({"M": (-0.17, 0), "O": (0, 0)}, {"rail": Guide()})
    groups = [
        Crank("M", "key", Link("motor", 0.02)),
        Gear("M", "mesh", "O", "motor", Link("crank", points={"A": (0.1, 0)}), (20, 100)),
        RRP("A", "B", "rail", Link("rod", 0.4), Link("ram", mass=60)),
    ]
    for turns, is_partial in ((1, True), (5, False)):
        result = Mechanism(ground, groups).solve(Motion.cycle(99, 24, turns=turns))
        page = assur.write_report(result, tmp_path / "r.html").read_text("utf-8")
        assert ("repeats after 5 turns" in str(result)) == is_partial
        assert ("The motion meets no limit" in page) != is_partial


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_a_sweep_counts_the_rows_that_it_solved_singly(engine):
    # With a crank of 0.25 the four bars come into line, which only a solve can judge.
    designs = pd.DataFrame({"crank": [0.1, 0.25, 0.12]})
    table = assur.sweep(four_bar, designs, Motion.cycle(9), MOMENT, engine=engine)
    assert table.attrs == {"engine": engine, "solved_singly": 1}


def test_a_sweep_doubts_the_cycle_of_any_design():
    def build(teeth):
        return geared_five_bar(teeth=(60 - teeth, teeth))

    with pytest.warns(UserWarning, match="part of the cycle of a design.*turns=2"):
        assur.sweep(build, pd.DataFrame({"teeth": [30, 40]}), Motion.cycle(9, 24), MOMENT)


def test_capacity_where_the_driver_of_a_rubbing_joint_rests_and_another_moves():
    def factor(friction, swing):
        groups = [Slider("rail", "P", Link("cart")), Crank("P", "Q", Link("arm", 0.3))]
        loads = [Force("arm", "Q", (0, -1), name="F"), friction]
        crane = Mechanism(Ground({}, {"rail": Guide()}), groups, loads=loads)
        result = crane.solve({"cart": Motion.at(0, 1e-6), "arm": Motion.at(0, swing)})
        return assur.capacity(result, "F", {"arm": (-50, 50)}).factor

    with pytest.warns(UserWarning, match="where friction is left out"):
        factor(Friction("P", 0.3, 0.1), 0)
    close(factor(Friction("P", 0.3, 0.1), 1e-6), 50 / 0.33, 1e-6)
    close(factor(Friction("rail", 0.3), 0), 50 / 0.3, 1e-6)


@pytest.mark.parametrize("steps", [12, 24, 36])
def test_coarse_samples_of_a_smooth_curve_are_no_step(steps):
    def build(crank):
        return four_bar(crank=math.fabs(crank), gravity=(0, -9.81))

    slope = assur.sensitivity(build, {"crank": 0.1}, Motion.cycle(9, steps), MOMENT)
    assert (slope.attrs["method"], slope.crank.item()) == (
        "differences",
        pytest.approx(0, abs=0.01),
    )


def test_the_derivative_of_a_metric_that_is_only_rounding():
    def build(inertia):
        wheel = Link("wheel", 0.1, inertia=math.fabs(inertia))
        return Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", wheel)])

    metrics = {"M": (lambda s: s.motor_moment, "rms")}
    close(assur.sensitivity(build, {"inertia": 1.0}, Motion.cycle(9), metrics).inertia, 0)


@pytest.mark.parametrize("is_the_effort", [False, True])
def test_steady_running_needs_a_period_whose_first_turns_are_alike(is_the_effort):
    punch = Table([0, 800, 850, 900, 1440], [0, 0, -300, 0, 0], unit="deg", period=1440)
    wheel = Crank("O", "A", Link("wheel", 0.1, inertia=1))
    loads = [] if is_the_effort else [Torque("wheel", punch)]
    machine, drive = Mechanism(Ground({"O": (0, 0)}), [wheel], loads=loads), Motor.dc(100, 100)

    def effort(s):
        return 100 - s.links["wheel"].omega + punch.against()(s)

    with pytest.raises(ModelError, match=r"period of 1440 deg, and this cycle covers 0\.25"):
        assur.steady(machine, effort if is_the_effort else drive)
    if not is_the_effort:
        close(assur.duty(assur.steady(machine, drive, turns=4)).work, 300 * deg(50), 1e-6)


def test_a_load_that_is_known_at_the_samples_alone_hides_no_period():
    measured = np.zeros(360)
    loads = [Torque("crank", lambda s: measured, name="measured"), Torque("crank", FOUR_STROKE)]
    with pytest.warns(UserWarning, match="repeats after 2 turns"):
        slider_crank(loads=loads).solve(Motion.cycle(9))


def test_a_sweep_doubts_a_period_that_is_no_whole_number():
    def build(period):
        table = Table([0, period / 2, period], [0, -90, 0], unit="rad", period=period)
        return slider_crank(loads=[Torque("crank", table)])

    designs = pd.DataFrame({"period": [2 * np.pi, 4 * np.pi]})
    with pytest.warns(UserWarning, match="sweep has only a part of the cycle"):
        assur.sweep(build, designs, Motion.cycle(9), MOMENT)
