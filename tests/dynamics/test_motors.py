"""Motors, steady running, and flywheels."""

import attrs
import numpy as np
import pytest
from pytest import approx

import assur
import assur_library as library
from assur import Friction, Link, ModelError, Motion, Motor, Table, Torque, draw, rpm, steady
from tests import models
from tests.gearing import valve
from tests.models import close
from tests.running import (
    G,
    block,
    double_pendulum,
    drive,
    last,
    parallelograms,
    pendulum,
    rotor,
    run,
)

INDUCTION = {
    "power": 7500,
    "rated_speed": rpm(1450),
    "synchronous_speed": rpm(1500),
    "breakdown": 3,
}
RATED = 7500 / rpm(1450)


def test_a_dc_motor_starts_as_an_exponential():
    result = run(rotor(0.05), 0, 0.1, Motor.dc(1.2, rpm(3000), inertia=2e-5, ratio=30), steps=4000)
    (t, found), lag = drive(result), (0.05 / 900 + 2e-5) * rpm(3000) / 1.2
    close(found.motor_speed, rpm(3000) * (1 - np.exp(-t / lag)), 1e-8)
    close(found.effort, 0.05 * found.acceleration)
    figures = assur.duty(result).loc["rotor"]
    assert figures.peak_motor_torque == approx(1.2)
    assert figures.rms_motor_torque == approx(
        1.2 * np.sqrt(lag / 0.2 * (1 - np.exp(-0.2 / lag))), rel=1e-5
    )
    assert figures.mean_motor_speed == approx(
        rpm(3000) * (1 - lag / 0.1 * (1 - np.exp(-0.1 / lag))), rel=1e-6
    )
    assert figures.work == approx(0.025 * last(result).velocity ** 2, rel=1e-5)


def test_a_motor_moves_a_slider_through_a_screw():
    result = run(block(50), 0, 1, Motor(0.5, inertia=1e-4, ratio=600))
    close(drive(result)[1].acceleration, 300 / (50 + 36))


@pytest.mark.parametrize("starting", [None, 2.2])
def test_an_induction_motor_has_its_catalogue_figures(starting):
    curve = Motor.induction(**INDUCTION, starting=starting).curve
    assert curve(rpm(1450)) == approx(RATED)
    assert curve(rpm(1500)) == 0 > curve(rpm(1510))
    assert curve(np.linspace(0, rpm(1500), 100_001)).max() == approx(3 * RATED)
    assert curve(0) == approx((starting or 1.12) * RATED, rel=1e-9 if starting else 5e-3)


def test_a_curve_from_a_file(tmp_path):
    (tmp_path / "motor.csv").write_text("speed [rpm],torque [Nm]\n0,1.2\n3000,0\n")
    motors = Motor(Table.read(tmp_path / "motor.csv")), Motor.dc(1.2, rpm(3000))
    close(*(run(rotor(1e-3), 0, 1, motor).drive for motor in motors), 1e-8)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Motor("strong"), "curve"),
        (lambda: Motor(1, ratio=0), "ratio"),
        (lambda: Motor(1, efficiency=95), "efficiency is at most 1"),
        (lambda: Motor(Table([0, 1], [1, 0], unit="mm")), "no speed of a rotor"),
        (lambda: Motor(Table([0, 1], [1, 0], y_unit="kW")), "no torque"),
        (lambda: Motor(Table([0, 1], [1, 0]).against("time")), "leave out .against"),
        (lambda: Motor.dc(1, 0), "free_speed"),
        (lambda: Motor.induction(**INDUCTION | {"breakdown": 150}), "over the rated one"),
        (lambda: Motor.induction(**INDUCTION | {"rated_speed": rpm(1500)}), "must be below"),
        (lambda: Motor.induction(**INDUCTION, starting=4), "at most breakdown"),
    ],
)
def test_motors_that_are_refused(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_speeds_in_rpm_are_doubted():
    with pytest.warns(UserWarning, match=r"write rpm\(1500\)"):
        Motor.induction(7500, 1450, 1500, breakdown=3)


def fanned(inertia=0.5):
    """With a drag in ω² and a moment in sin θ, ω² obeys a linear equation in the angle."""
    ripple = Torque("rotor", lambda s: 30 * np.sin(s.links["rotor"].angle))
    return rotor(inertia, ripple, Torque("rotor", lambda s: -0.4 * s.links["rotor"].omega ** 2))


def fanned_speed(angle, inertia):
    return np.sqrt(
        100 + 30 * (0.4 * np.sin(angle) - inertia / 2 * np.cos(angle)) / (0.16 + inertia**2 / 4)
    )


@pytest.mark.parametrize("inertia", [0.5, 500])
def test_steady_running_has_its_closed_form(inertia):
    result = steady(fanned(inertia), 40)
    assert result.drive.index.to_list() == list(range(360))
    speed = fanned_speed(np.radians(np.arange(360)), inertia)
    close(result.drive["rotor", "velocity"], speed, 1e-8)
    assert result.check().passed.all()
    figures = assur.duty(result).loc["rotor"]
    assert figures.work == approx(80 * np.pi)
    assert figures.mean_power == approx(40 / np.mean(1 / speed))
    assert result.matrix(at=10.5).loc[("rotor", "moment"), "known"].item() == approx(40)


def test_steady_is_where_a_start_ends_up():
    loads = [Friction(x, 0.1, 0.02) for x in ("A", "B")]
    mechanism = library.four_bar(
        loads=[*loads, Torque("rocker", lambda s: -0.5 * s.links["rocker"].omega)], gravity=(0, -G)
    )
    motor = Motor.dc(0.4, rpm(3000), inertia=2e-5, ratio=20, efficiency=0.9)
    result = steady(mechanism, motor, steps=4)
    started = run(mechanism, 0, 9, motor, until=lambda s: s.drive["crank"].position - 6.5 * np.pi)
    close(started.drive.iloc[-1].iloc[1:], result.drive.loc[90].iloc[1:], 1e-7)
    again = mechanism.solve(result.motion)
    close(again.reactions, result.reactions)


def test_steady_takes_the_stable_speed_of_an_induction_motor():
    motor = Motor.induction(**INDUCTION, inertia=0.03, ratio=-10)
    result = steady(rotor(2, Torque("rotor", 10 * RATED)), motor)
    close(result.drive["rotor", "velocity"], -rpm(145))
    assert result.drive.index[1] == -1
    near_breakdown = steady(rotor(2, Torque("rotor", 29.99 * RATED)), motor)
    close(near_breakdown.drive["rotor", "motor_torque"], 2.999 * RATED, 1e-8)


def test_speed_picks_among_several():
    motor = Motor(lambda w: -(w - 10) * (w - 20) * (w - 50) / 100)
    found = [
        steady(rotor(9), motor, speed=x).drive["rotor", "velocity"].mean() for x in (None, 12, 40)
    ]
    close(found, [50, 10, 50], 1e-8)


def test_a_four_stroke_cycle():
    firing = Torque(
        "rotor", Table([0, 360, 360, 540, 540, 720], [0, 0, 80, 80, 0, 0], period=720, unit="deg")
    )
    engine = rotor(1, firing, Torque("rotor", lambda s: -0.002 * s.links["rotor"].omega ** 2))
    assert steady(engine, 0, turns=2).drive["rotor", "velocity"].pow(2).mean() == approx(
        1e4, rel=1e-5
    )
    with pytest.raises(ModelError, match="turns=2"):
        steady(engine, 0)


def test_steady_through_change_points_and_with_a_held_driver():
    with pytest.warns(assur.SingularityWarning, match="change point"):
        result = steady(parallelograms(1), Motor.dc(20, 10), steps=25)
    assert result.check().passed.all()
    close(result.links["top 0", "angle"].dropna(), 0)
    held = steady(double_pendulum(), Motor.dc(20, 10), drivers={"upper": 0})
    close(held.drive["lower"], steady(pendulum(), Motor.dc(20, 10)).drive["bob"], 1e-8)
    assert held.check().passed.all()


def test_steady_tells_of_lost_contact():
    with pytest.warns(assur.SingularityWarning, match="lost contact"):
        steady(valve(roller=0.01), Motor.dc(5, rpm(1000), inertia=1))


def test_with_no_net_work_speed_is_the_mean():
    result = steady(pendulum(), 0, speed=8)
    close(
        result.totals.kinetic_energy
        + result.totals.potential_energy
        - result.totals.kinetic_energy.iloc[0],
        0,
        1e-8,
    )
    assert 1 / (1 / result.drive["bob", "velocity"]).mean() == approx(8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            lambda: (rotor(2, Torque("rotor", -50)), Motor.dc(4, 100, ratio=10)),
            "stalls. At best it gives .* 39.99.* take 50",
        ),
        (lambda: (pendulum(), Motor.dc(4, 1)), 'stalls, with "bob" at'),
        (lambda: (rotor(2, Torque("rotor", -5)), 4), "stalls"),
        (lambda: (pendulum(), 1), "speeds up without end"),
        (lambda: (pendulum(), 0), "Give speed="),
        (lambda: (rotor(), lambda s: s.time), '"time"'),
        (lambda: (block(), 1), "needs a crank"),
        (lambda: (double_pendulum(), 1), "hold all others"),
        (lambda: (rotor(2, assur.Spring("O", stiffness=1)), Motor.dc(4, 100)), "winds up"),
    ],
)
def test_steady_refusals(arguments, message):
    with pytest.raises(ModelError, match=message):
        steady(*arguments())


def test_steady_needs_a_full_turn():
    with pytest.raises(assur.AssemblyError, match="turns fully"):
        steady(models.four_bar(4, 3, 2, 2.5), Motor.dc(4, 100))


def test_flywheel_for_a_motor_has_its_closed_form():
    def fluctuation(inertia):
        swing = 30 / np.hypot(0.4, inertia / 2)
        fast, slow = np.sqrt(100 + swing), np.sqrt(100 - swing)
        return 2 * (fast - slow) / (fast + slow)

    cycle = fanned().solve(Motion.cycle(10))
    sized = assur.flywheel(cycle, 0.05, motor=Motor(40))
    assert fluctuation(0.5 + sized.inertia) == approx(0.05, rel=1e-6)
    assert (sized.fluctuation, sized.motor_moment) == approx((0.05, 40), rel=1e-6)
    close(sized.speed, fanned_speed(np.radians(cycle.drive.index), 0.5 + sized.inertia), 1e-7)
    assert assur.flywheel(steady(fanned(), 40), inertia=3).fluctuation == approx(
        fluctuation(3.5), rel=1e-7
    )
    assert assur.flywheel(cycle, 1.5, motor=40).inertia == 0


def test_the_fluctuation_of_a_given_flywheel_at_a_constant_moment():
    cycle = pendulum().solve(Motion.cycle(10))
    # The energy swings by twice the weight's moment, which is inertia × mean² × fluctuation.
    assert assur.flywheel(cycle, inertia=4).fluctuation == approx(2 * G / 500, rel=1e-6)
    with pytest.raises(ModelError, match="either"):
        assur.flywheel(cycle, 0.1, inertia=4)
    with pytest.raises(ModelError, match="stalls"):
        assur.flywheel(pendulum().solve(Motion.cycle(1)), inertia=0.1)


def test_a_flywheel_gets_a_weak_motor_round():
    motor = Motor.dc(4, 1)
    sized = assur.flywheel(pendulum().solve(Motion.cycle(1)), 0.1, motor=motor)
    bob = Link("bob", 1, mass=1, center=(1, 0), inertia=sized.inertia)
    speed = steady(
        attrs.evolve(pendulum(), groups=[assur.Crank("O", "P", bob)]), motor, steps=2000
    ).drive["bob", "velocity"]
    assert 2 * np.ptp(speed) / (speed.max() + speed.min()) == approx(0.1, rel=1e-4)


def test_the_run_is_drawn_on_its_curve():
    motor = Motor.induction(**INDUCTION, inertia=0.03, ratio=10)
    result = run(rotor(2, Torque("rotor", -100)), 0, 1, motor)
    lines = {line.get_label(): line.get_xydata() for line in draw.motor(result).lines}
    close(lines["run"][:, 1], motor.curve(rpm(lines["run"][:, 0])))
    close(lines["load on the shaft"][:, 1], result.motor_moment / 10)
    assert lines["motor's curve"][:, 1].max() == approx(3 * RATED, rel=1e-4)
    with pytest.raises(ModelError, match="with a Motor"):
        draw.motor(pendulum().solve(Motion.cycle(1)))


def punch(degrees, mean):
    loads = np.array([0, 0, -1, -1, 0, 0]) * mean * 360 / degrees
    return Torque(
        "rotor", Table([0, 1, 1, 1 + degrees, 1 + degrees, 360], loads, unit="deg", period=360)
    )


def test_a_narrow_load_counts_by_its_work():
    result = steady(rotor(50, punch(10, 8.5)), Motor.dc(10, 100))
    assert result.drive["rotor", "velocity"].mean() == approx(15, rel=1e-4)
    balanced = steady(rotor(50, punch(10, 2)), 2, speed=10)
    assert np.ptp(balanced.totals.kinetic_energy) == approx(2 * np.radians(350), rel=1e-6)


def test_a_pendulum_that_barely_gets_round():
    result = steady(pendulum(), 0, speed=3, start=0.5)
    assert 1 / (1 / result.drive["bob", "velocity"]).mean() == approx(3)
    assert result.drive.index[0] == approx(np.degrees(0.5))


@pytest.mark.parametrize("ratio", [20, -20])
def test_the_time_ratio_of_steady_running_goes_by_the_clock(ratio):
    mechanism = library.four_bar(
        loads=[Torque("rocker", lambda s: -2 * s.links["rocker"].omega)], gravity=(0, -G)
    )
    result = steady(mechanism, Motor.dc(0.6, rpm(3000), inertia=4e-5, ratio=ratio), steps=20_000)
    slowness, rising = 1 / result.drive["crank", "velocity"], result.links["rocker", "omega"] > 0
    by_the_clock = slowness[rising].sum() / slowness[~rising].sum()
    assert assur.extremes(result, "rocker").time_ratio == approx(
        max(by_the_clock, 1 / by_the_clock), rel=5e-4
    )


def test_a_motor_that_turns_the_other_way_is_told_so():
    with pytest.raises(ModelError, match="turning clockwise; give the Motor a negative ratio"):
        assur.flywheel(pendulum().solve(Motion.cycle(-10)), 0.05, motor=Motor.dc(20, 10))
