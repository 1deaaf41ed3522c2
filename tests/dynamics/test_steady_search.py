"""Steady running finds a narrow range of speeds in which the motor copes."""

import numpy as np
import pytest

from assur import Crank, Ground, Link, Mechanism, ModelError, Motor, Table, Torque, rpm, steady


def speed_under(load, motor, **options):
    shaft = Crank("O", "A", Link("shaft", 0.1, inertia=20))
    machine = Mechanism(Ground({"O": (0, 0)}), [shaft], loads=[Torque("shaft", load)])
    return steady(machine, motor, steps=8, **options).drive["shaft", "velocity"].mean()


@pytest.mark.parametrize(
    ("rated", "synchronous", "ratio", "starting"),
    [(2985, 3000, 1.3, 1.7), (1494, 1500, 7, None), (997, 1000, -3.1, 1.2), (1799, 1800, 2, None)],
)
def test_an_induction_motor_at_its_rated_load(rated, synchronous, ratio, starting):
    motor = Motor.induction(
        132e3, rpm(rated), rpm(synchronous), breakdown=2.2, starting=starting, ratio=ratio
    )
    for options in ({}, {"speed": rpm(rated) / ratio}):
        found = speed_under(-ratio * 132e3 / rpm(rated), motor, **options)
        assert found == pytest.approx(rpm(rated) / ratio, rel=1e-7)


def test_a_narrow_peak_in_a_table_or_a_function():
    table = Table([0, 100, 100.02, 100.04, 200], [1, 1, 9, 1, 0])
    assert speed_under(-5, Motor(table)) == pytest.approx(100.03, rel=1e-7)

    def peak(speed):
        return 1 + 8 * np.exp(-(((speed - 137) / 0.5) ** 2))

    right = 137 + 0.5 * np.sqrt(np.log(2))
    assert speed_under(-5, Motor(peak)) == pytest.approx(right, rel=1e-7)
    assert speed_under(-5, lambda s: peak(s.drive["shaft"].velocity)) == pytest.approx(
        right, rel=1e-7
    )


def test_a_motor_that_is_driven_past_the_end_of_its_table():
    curve = Table([0, 3000], [9, 0], unit="rpm")
    with pytest.raises(
        ModelError, match=r"to 3000 rpm, and the motor is driven past its end at 3000"
    ):
        speed_under(2, Motor(curve))
    extended = Motor(Table(curve.x, curve.y, unit="rpm", outside="extend"))
    assert speed_under(2, extended) == pytest.approx(rpm(3000) * 11 / 9)
