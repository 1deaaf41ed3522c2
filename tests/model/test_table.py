import pickle

import numpy as np
import pytest

from assur import Force, ModelError, Motion, Table, Torque, deg
from assur_library import four_bar
from tests.models import close, yoke

X, Y = [0, 1, 3], [10, 20, 0]


def test_it_interpolates_and_refuses_outside():
    table = Table(X, Y)
    close(table([0, 0.5, 2, 3 + 1e-14]), [10, 15, 10, 0])
    assert pickle.loads(pickle.dumps(table)) == Table(X[::-1], Y[::-1])
    assert np.isnan(table(np.nan))
    with pytest.raises(ModelError, match="runs from 0 to 3, and is read at 4"):
        table([1, 4])


@pytest.mark.parametrize(
    ("outside", "expected"), [("hold", [10, 0]), ("zero", [0, 0]), ("extend", [0, -10])]
)
def test_outside(outside, expected):
    close(Table(X, Y, outside=outside)([-1, 4]), expected)


def test_periodic_and_stepped():
    close(Table(X, Y, period=4)([3.5, 4.5, -3]), [5, 15, 20])
    close(Table(X, Y, period=10, outside="zero")([5, 11]), [0, 20])
    close(Table([0, 1, 1, 2], [0, 0, 5, 5])([0.99, 1.01]), [0, 5])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Table([0, 2, 1], Y), "turns back at 1"),
        (lambda: Table([0, 1], Y), "one y for each x"),
        (lambda: Table(X, Y, period=720), "not one period"),
        (lambda: Table([0, 360, 720], Y, period=4 * np.pi), "not one period"),
        (lambda: Table(X, Y, outside="clip"), "outside must be"),
        (lambda: Table(X, Y, unit="grad"), "unit must be"),
    ],
)
def test_bad_table(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def static_moment(load):
    return yoke(loads=[load]).solve(Motion.at(deg(np.array([90, 450])))).motor_moment


def test_as_a_load_over_two_turns():
    close(static_moment(Torque("2", Table([0, 360, 720], [0, 8, 0], unit="deg"))), [-2, -6])
    curve = Table([-1000, 1000], [1, 5], unit="mm").against(
        "slides", "rail", "4", "travel", scale=2
    )
    close(static_moment(Force("4", (0, 0), (curve, 0))), 6)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (Table([0, 720], [0, 1]), 'unit="deg" or "rad"'),
        (Table([0, 720], [0, 1]).against("links", "2", "angle"), 'unit="deg" or "rad"'),
        (Table([0, 720], [0, 1], unit="deg").against("points", "A", "x"), "no angle"),
        (Table([0, 360], [0, 1], unit="deg"), "is read at 450"),
        (Table(X, Y).against("points", "A"), "no whole column"),
    ],
)
def test_degrees_are_never_guessed(value, message):
    with pytest.raises(ModelError, match=f'Torque on "2".*{message}'):
        static_moment(Torque("2", value))


@pytest.mark.parametrize("steps", [12, 360, 3600])
@pytest.mark.parametrize(("speed", "start"), [(1, 0), (-1, 0), (1, 30), (1, 720)])
def test_a_sample_on_a_step_gets_the_value_after_it(steps, speed, start):
    table = Table([0, 120, 120, 300, 300, 360], [5, 5, -100, -100, 0, 0], unit="deg", period=360)
    mechanism = four_bar(mass_per_length=0, loads=[Torque("crank", table)])
    moment = mechanism.solve(Motion.cycle(speed, steps, deg(start))).motor_moment
    moment.index %= 360
    assert moment.loc[[0, 120, 300]].to_list() == [-5, 100, 0]
