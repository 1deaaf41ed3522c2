"""Published benchmarks and textbook examples; docs/validation.md names the sources."""

import numpy as np
import pytest
from pytest import approx

import assur
from assur import Motion, Motor, SingularityWarning, Table, Torque, deg, rpm
from tests.models import close, place
from tests.running import drive, last, parallelograms, pendulum, rotor, run


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_andrews_squeezer(case, engine):
    squeezer = case("squeezer")
    result = run(
        squeezer["mechanism"], squeezer["START"], 0.03, 0.033, tolerance=1e-12, engine=engine
    )
    assert last(result).position == approx(15.81077119629904, abs=5e-9)
    assert last(result).velocity == approx(1139.920302151208, rel=1e-9)
    close(drive(result)[1].acceleration.iloc[[0, -1]], [14222.4439199541, -24631.76316945196], 5e-7)
    forces = [
        [result.reactions["E", k, x].iloc[[0, -1]] for x in ("fx", "fy")]
        for k in ("K3", "K4", "K6")
    ]
    published = [
        [[98.5668703962411, 199.1753333731910], [-6.12268834425566, -29.75531228015052]],
        [[0, 23.06654119098399], [0, 31.45271365475927]],
        [[0, 22.64249232082739], [0, 11.61740700019673]],
    ]
    close(np.array(forces), published, 5e-7)


def test_pendulum():
    result = run(pendulum(), Motion.at(np.pi), 10)
    assert place(result, "P")[-1] == approx(-0.275087 - 0.961419j, abs=1e-6)
    swing = run(pendulum(), Motion.at(np.pi), 10, until=lambda s: s.drive["bob"].velocity)
    assert 2 * swing.events.time[0] == approx(2.3678419475762, abs=1e-8)


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_double_four_bar_passes_its_change_points(engine):
    with pytest.warns(SingularityWarning, match="change point at"):
        result = assur.simulate(parallelograms(), Motion.at(deg(90), -1), 10, engine=engine)
    assert last(result).position == approx(-30.179800860191, abs=2e-7)
    assert last(result).velocity == approx(-1.506642180842, abs=2e-7)
    close(result.links["top 1", "angle"], 0, 1e-9)
    close(result.events.position, np.repeat(-np.pi * np.arange(10), 2), 1e-9)
    assert set(result.events.kind) == {"change point"}
    assert result.check().passed.all()


def test_double_four_bar_swings_at_its_frequency():
    mechanism = parallelograms()
    crossed = assur.Mechanism(
        mechanism.ground, mechanism.assemblies(deg(-90))[-1].groups, gravity=mechanism.gravity
    )
    result = run(crossed, deg(-90) + 1e-5, 2, until=lambda s: s.drive["crank"].velocity)
    close(result.links["top 1", "angle"], 0)
    assert np.pi / result.events.time[0] == approx(3.383045964807, rel=1e-7)


def test_start_through_a_gearbox():
    motor = Motor(30, inertia=0.6, ratio=9, efficiency=0.95)
    result = run(
        rotor(45, Torque("rotor", -100)),
        0,
        10,
        motor,
        until=lambda s: s.drive["rotor"].velocity - rpm(60),
    )
    assert result.events.time[0] == approx(3.660, abs=5e-4)
    assert result.events.time[0] == approx(
        rpm(60) * (45 + 0.95 * 81 * 0.6) / (0.95 * 270 - 100), rel=1e-9
    )


def test_load_step_on_a_flywheel():
    rated = 50e3 / rpm(960)
    motor = Motor(Table([0, 1000], [25 * rated, 0], unit="rpm"))
    machine = rotor(2356.603 * 0.9**2, Torque("rotor", lambda s: np.where(s.time < 2, -300, -1800)))
    result = run(machine, Motion.at(0, rpm(1000 - 40 * 300 / rated)), 12, motor)
    assert last(result).motor_torque == approx(2 * rated, rel=2e-4)
    close(result.drive["rotor", "motor_torque"].loc[:2], 300)
