"""Steps in a load are located, and a machine that is held stays at rest."""

import numpy as np
import pytest
from pytest import approx

import assur
import assur_library as library
from assur import Card, Force, Friction, Motion, Motor, Spring, Table, Torque, deg
from tests import models
from tests.gearing import gears
from tests.models import close
from tests.running import G, block, double_pendulum, drive, last, rotor, run

PULSES = {
    "where": lambda s: np.where((s.time > 0.4123) & (s.time < 0.4124), 2e4, 0),
    "abs": lambda s: 2e4 * (abs(s.time - 0.41235) < 5e-5),
    "heaviside": lambda s: (
        2e4 * (np.heaviside(s.time - 0.4123, 0) - np.heaviside(s.time - 0.4124, 0))
    ),
    "select": lambda s: np.select([s.time < 0.4123, s.time < 0.4124], [0, 2e4]),
    "interp": lambda s: np.interp(s.time, [0, 0.4123, 0.41235, 0.4124], [0, 0, 4e4, 0]),
    "table": Table([0.4123, 0.4124], [2e4, 2e4], outside="zero").against("time"),
    "remainder": lambda s: 1e4 * ((s.time + 0.33765) % 0.5 > 0.4999),
}


@pytest.mark.parametrize("engine", ["python", "compiled"])
@pytest.mark.parametrize("kind", PULSES)
def test_a_pulse_between_rows_is_found(kind, engine):
    result = run(rotor(2), 0, 1, PULSES[kind], steps=3, engine=engine)
    assert last(result).velocity == approx(1, rel=1e-8)
    assert last(result).position == approx(
        1 - (0.41230 if kind == "remainder" else 0.41235), rel=1e-8
    )


def test_a_smooth_pulse_is_not_stepped_over():
    result = run(rotor(2), 0, 10, lambda s: np.exp(-(((s.time - 7) / 0.01) ** 2)), steps=2)
    assert last(result).velocity == approx(0.01 * np.sqrt(np.pi) / 2, rel=1e-7)
    bump = Torque("rotor", lambda s: -np.exp(-(((s.drive["rotor"].position - 70) / 0.05) ** 2)))
    result = run(rotor(2, bump), Motion.at(0, 1), 100, steps=2)
    assert last(result).velocity ** 2 == approx(1 - 0.05 * np.sqrt(np.pi), rel=1e-7)


def test_a_row_on_a_step_has_the_functions_own_value():
    for effort, value in (
        (lambda s: 2.0 * (s.time >= 0.5), 2),
        (lambda s: 2.0 * (s.time > 0.5), 0),
    ):
        found = run(rotor(2), 0, 1, effort, steps=4).drive["rotor"].loc[0.5]
        assert (found.effort, found.acceleration) == (value, value / 2)


def test_a_contact_with_no_value_past_its_end():
    wall = Force("block", "P", (lambda s: -1e4 * np.maximum(s.points["P"].x - 1, 0) ** 1.5, 0))
    assert last(run(block(2, wall), Motion.at(0, 2), 1)).velocity == approx(-2, rel=1e-7)


COULOMB = {
    "Friction": Friction("rail", 0.25),
    "sign": Force("block", "P", (lambda s: -0.5 * G * np.sign(s.points["P"].vx), 0)),
    "where": Force(
        "block", "P", (lambda s: np.where(s.drive["block"].velocity > 0, -0.5 * G, 0.5 * G), 0)
    ),
    "table": Force(
        "block",
        "P",
        (
            Table([-900, 0, 0, 900], np.array([1, 1, -1, -1]) * 0.5 * G).against(
                "points", "P", "vx"
            ),
            0,
        ),
    ),
    "card": Force(
        "block", "P", (Card([-2, 2, 2, -2], np.array([-1, -1, 1, 1]) * 0.5 * G).against("block"), 0)
    ),
}


@pytest.mark.parametrize("engine", ["python", "compiled"])
@pytest.mark.parametrize("kind", COULOMB)
def test_coulomb_oscillator_loses_equal_amplitudes_and_sticks(kind, engine):
    result = run(block(2, COULOMB[kind], Spring("W", "P", 50, 10)), 0.95, 5, engine=engine)
    (t, found), band = drive(result), 0.5 * G / 50
    swing = np.minimum(np.floor(5 * t / np.pi), 5)
    moving = (0.95 - (2 * swing + 1) * band) * np.cos(5 * t) + band * (-1) ** swing
    close(found.position, np.where(swing < 5, moving, 10 * band - 0.95), 1e-8)
    assert (found.velocity[swing == 5] == 0).all()
    assert (found.acceleration[swing == 5] == 0).all()
    close(found.effort, 0)
    close(result.loads.iloc[-1].xs("fx", level=1).sum(), 0)


def test_friction_holds_until_the_effort_is_enough():
    result = run(block(2, Friction("rail", 0.25)), 0, 2, lambda s: 5 * s.time)
    (t, found), free = drive(result), 0.5 * G / 5
    close(found.position, 5 / 12 * np.maximum(t - free, 0) ** 3, 1e-8)
    assert (found.velocity[t < free] == 0).all()
    close(found.effort, 5 * t)
    close(result.reactions["rail", "block", "fx"], -np.minimum(5 * t, 0.5 * G))


@pytest.mark.parametrize("slope", [13, 15])
def test_a_block_slides_only_past_the_angle_of_friction(slope):
    result = run(block(2, Friction("rail", 0.25), slope=deg(slope)), 0, 1)
    close(
        drive(result)[1].acceleration, min(0, G * (0.25 * np.cos(deg(slope)) - np.sin(deg(slope))))
    )


def test_friction_follows_the_reaction_that_the_acceleration_makes():
    link = assur.Link("arm", 1, mass=3, inertia=0.5, center=(0.5, 0))
    mechanism = assur.Mechanism(
        assur.Ground({"O": (0, 0)}), [assur.Crank("O", "A", link)], loads=[Friction("O", 0.5, 0.8)]
    )
    found = drive(run(mechanism, 0, 1, 6))[1]
    close(
        1.25 * found.acceleration + 0.4 * 1.5 * np.hypot(found.acceleration, found.velocity**2), 6
    )
    assert found.acceleration.iloc[0] == approx(6 / 1.85)


def test_a_stalled_motor_gives_its_stall_torque_and_starts_again():
    load = Torque(
        "rotor", lambda s: np.where(abs(s.time - 2) < 1, -60, -10) * np.sign(s.links["rotor"].omega)
    )
    result = run(rotor(0.2, load), Motion.at(0, 5), 4, Motor.dc(2, 100, ratio=10))
    t, found = drive(result)
    stop = 1 + 0.1 * np.log(25 / 20)
    assert (found.velocity[(t > stop) & (t <= 3)] == 0).all()
    close(found.motor_torque[(t > stop) & (t < 3)], 2)
    close(result.loads.iloc[:, 3][(t > stop) & (t < 3)], -20)
    close(found.velocity[t > 3], 5 * (1 - np.exp(-10 * (t[t > 3] - 3))), 1e-8)


@pytest.mark.parametrize(("load", "gain"), [(-5, 3 / 2.8), (-9, 0), (-12, 0), (-15, -2.5 / 3.25)])
def test_a_gearbox_loses_both_ways_and_holds_between(load, gain):
    motor = Motor(1, inertia=0.01, ratio=10, efficiency=0.8)
    close(drive(run(rotor(2, Torque("rotor", load)), 0, 1, motor))[1].acceleration, gain)


@pytest.mark.parametrize(("load", "moves"), [(20, 1), (28, 0), (35, 0), (40, -1)])
def test_a_lossy_mesh_holds_likewise(load, moves):
    mechanism = gears((20, 60), Torque("out", load), efficiency=0.8)
    result = run(mechanism, 0, 1, Motor(10, inertia=1))
    gain = {1: 10 - load / 3 / 0.8, 0: 0, -1: 10 - load / 3 * 0.8}[moves]
    close(drive(result)[1].acceleration, gain)


def test_a_governor_keeps_its_speed():
    result = run(
        rotor(2, Torque("rotor", lambda s: -s.time)),
        0,
        8,
        lambda s: 6.0 * (s.drive["rotor"].velocity < 4),
    )
    t, found = drive(result)
    reached = 6 - np.sqrt(20)
    close(
        found.velocity,
        np.where(t < reached, 3 * t - t**2 / 4, 4 - np.maximum(t - 6, 0) ** 2 / 4),
        1e-8,
    )
    close(found.effort, np.where((t > reached) & (t < 6), t, 6))


def test_a_linkage_comes_to_rest_within_its_friction():
    joints = ("O2", "A", "B", "O4")
    mechanism = library.four_bar(loads=[Friction(x, 0.2, 0.03) for x in joints], gravity=(0, -G))
    result = run(mechanism, 1.0, 4)
    assert (drive(result)[1].velocity.iloc[-20:] == 0).all()
    either_way = mechanism.solve(Motion.at(last(result).position, [-1e-6, 1e-6])).motor_moment
    assert either_way.iloc[0] < 0 < either_way.iloc[1]
    close(result.motor_moment, 0)


def test_a_slider_reverses_at_its_dead_centres():
    mechanism = models.slider_crank(1, 4, loads=[Friction("rail", 0.3), Force("4", "B", (0, -3))])
    coarse, fine = (run(mechanism, Motion.at(0, 3), 5, 1, tolerance=x) for x in (1e-9, 1e-12))
    close(coarse.drive["2", "position"], fine.drive["2", "position"], 1e-7)
    assert last(fine).position > 4 * np.pi


def test_one_joint_sticks_while_the_other_swings():
    result = run(
        double_pendulum(Friction("A", 0.5, 0.8)),
        {"upper": -1.2, "lower": 0},
        3,
        until=lambda s: s.drive["upper"].velocity,
    )
    from scipy.special import ellipk

    assert (result.drive["lower", "velocity"] == 0).all()
    period = 4 * np.sqrt(5 / (3 * G)) * ellipk(np.sin((np.pi / 2 - 1.2) / 2) ** 2)
    assert result.events.time[0] == approx(period / 2, rel=1e-7)


def test_a_block_rides_on_a_table_until_it_slips():
    table = assur.Link("table", guides={"top": assur.Guide()})
    groups = [
        assur.Slider("rail", "T", table),
        assur.Slider("top", "P", assur.Link("block", mass=2)),
    ]
    mechanism = assur.Mechanism(
        block().ground, groups, loads=[Friction("top", 0.2)], gravity=(0, -G)
    )
    t = np.linspace(0, 1, 11)
    result = run(mechanism, 0, 1, drivers={"table": Motion(t, t**3, 3 * t**2, 6 * t)})
    t, found = drive(result, "block")
    close(found.position, -(np.maximum(t - 0.2 * G / 6, 0) ** 3), 1e-8)


def test_a_five_bar_sticks_in_its_middle_pin():
    bar = models.bar
    groups = [
        assur.Crank("O1", "A", bar("left", 1)),
        assur.Crank("O2", "C", bar("right", 1)),
        assur.RRR("A", "B", "C", bar("3", 2), bar("4", 2)),
    ]
    loads = [Friction(x, 0.6, r) for x, r in (("B", 0.9), ("O1", 0.02), ("A", 0.02))]
    mechanism = assur.Mechanism(
        assur.Ground({"O1": (0, 0), "O2": (1.5, 0)}), groups, loads=loads, gravity=(0, -G)
    )
    result = run(mechanism, {"left": deg(-60), "right": deg(-40)}, 3, steps=60)
    relative = (result.links["3", "omega"] - result.links["4", "omega"]).abs()
    assert ((relative < 1e-9) & (result.links["left", "omega"].abs() > 0.01)).any()
    close(result.drive.xs("effort", axis=1, level=1), 0, 1e-7)


def test_a_stiff_damper_takes_few_steps():
    result = run(block(1e-3, Spring("W", "P", 50, 10, damping=1e3), gravity=0), 0.3, 20)
    t, found = drive(result)
    slow = np.roots([1e-3, 1e3, 50]).max()
    close(found.position, 0.3 * np.exp(slow * t), 1e-7)
    assert len(result._solution.schedule.run.knots) < 3000


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_step_at_the_top_of_a_swing_is_found(engine):
    brake = Torque("rotor", lambda s: np.where(s.points["A"].x > 0.1 * np.cos(deg(0.05)), -100, 0))
    result = run(
        rotor(10, brake),
        Motion.at(1, 20),
        20,
        until=lambda s: s.drive["rotor"].position - 1 - 20 * np.pi,
        engine=engine,
    )
    assert 5 * (400 - last(result).velocity ** 2) == approx(10 * 100 * deg(0.1), rel=1e-6)
    train = run(
        rotor(1),
        0,
        10,
        lambda s: 1.0 * (np.sin(200 * np.pi * s.time) > 0.9),
        steps=7,
        engine=engine,
    )
    assert last(train).velocity == approx(10 * np.arccos(0.9) / np.pi, rel=1e-7)


@pytest.mark.parametrize("phase", np.linspace(-1.5, 1.2, 7))
def test_until_finds_a_level_that_is_barely_reached(phase):
    swinging = block(1, Spring("W", "P", 1, 10), gravity=0)
    result = run(
        swinging,
        Motion.at(np.sin(phase), np.cos(phase)),
        5,
        until=lambda s: s.points["P"].x - 0.9999,
    )
    assert result.events.time[0] == approx(np.arcsin(0.9999) - phase, abs=1e-6)


def test_a_machine_at_rest_feels_a_push_that_keeps_time_with_its_steps():
    def travel(duration, cycles):
        def push(s):
            return 0.5 + 5 * np.sin(100 * np.pi * s.time) * (s.time < cycles / 50)

        return last(run(block(1, Friction("rail", 1 / G)), 0, duration, push)).position

    assert travel(10, 3) == approx(travel(0.1, 3), rel=1e-6)
    assert travel(10, 3) > 5e-4


@pytest.mark.parametrize("start", [0, 1, -1.5])
def test_friction_in_a_pin_that_never_turns_changes_nothing(start):
    def triangle(*pins):
        bar = models.bar
        groups = [
            assur.Crank("O", "A", bar("crank", 1)),
            assur.RRR("A", "B", "O", bar("a", 0.8), bar("b", 0.7)),
        ]
        loads = [Friction(x, 0.15, 0.1) for x in ("O", *pins)]
        return assur.Mechanism(assur.Ground({"O": (0, 0)}), groups, loads=loads, gravity=(0, -G))

    close(run(triangle("A", "B"), start, 6).drive, run(triangle(), start, 6).drive, 1e-7)


def test_a_motor_stalls_against_a_card(case):
    result = run(case("pumpjack")["mechanism"], 0, 20, Motor.dc(200, assur.rpm(1000), ratio=100))
    assert abs(last(result).velocity) < 1e-6
    assert last(result).effort == approx(20_000)


def test_a_stiff_mount_settles_on_its_deflection():
    mount = block(1, Spring("W", "P", 1e9, 10, damping=1e5), slope=deg(90))
    assert last(run(mount, 0, 10)).position == approx(-G / 1e9, rel=1e-5)


def test_a_pendulum_that_hangs_still_passes_its_check():
    from tests.running import pendulum

    close(drive(run(pendulum(), deg(-90), 10))[1].position, deg(-90))
