"""A stated unit is converted or refused: on a pint quantity, a table or a file's motion."""

import attrs
import numpy as np
import pandas as pd
import pint
import pytest

import assur
from assur import Force, Guide, Link, ModelError, Motion, Spring, Table, Torque, deg, rpm
from assur_library import slider_crank
from tests.models import close, yoke
from tests.sweeps import assert_agrees

Q = pint.UnitRegistry().Quantity
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def lever(units, *loads):
    groups = [assur.Crank("O", "A", Link("arm", 10))]
    return assur.Mechanism(assur.Ground({"O": (0, 0)}), groups, loads=loads, units=units)


def moment(units, load, motion=None):
    return lever(units, load).solve(motion or Motion.at(0)).motor_moment.iloc[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: Link("a", Q(3, "mm")),
        lambda: Link("a", 1, center=Q([1, 2], "mm")),
        lambda: Guide(angle=Q(30, "deg")),
        lambda: Force("a", "A", (0, Q(1, "kN"))),
        lambda: Force("a", "A", Q([0, 1], "kN")),
        lambda: Spring("A", "B", Q(1, "N/mm"), 1),
        lambda: Motion.at(Q(30, "deg")),
        lambda: Motion.at([Q(30, "deg"), Q(40, "deg")]),
        lambda: deg(Q(np.array([30, 40]), "deg")),
        lambda: rpm(Q(60, "rpm")),
        lambda: Motion.cycle(Q(60, "rpm")),
        lambda: Motion.between(0, 1, Q(5, "ms")),
        lambda: Table([0, 1], Q([1, 2], "kN")),
        lambda: Table([0, 1], [1, 2])(Q(5, "percent")),
        lambda: yoke().reach(Q(1, "deg")),
        lambda: yoke().solve(Motion.at(0)).matrix(Q(0, "deg")),
        lambda: moment(None, Torque("arm", lambda _: Q(1, "kN*m"))),
        lambda: moment(None, Force("arm", "A", lambda s: (0, Q(s.points["A"].x, "kN")))),
    ],
)
def test_refused(call):
    with pytest.raises(ModelError, match="quantit"):
        call()


@pytest.mark.parametrize(("units", "newtons"), [("m", 1), ("mm", 1), ("inch", 1 / 4.4482216152605)])
def test_a_loads_function_may_return_a_quantity(units, newtons):
    for value in (
        lambda _: (0, Q(2, "kN")),
        lambda _: Q([0, 2], "kN"),
        (0, lambda s: s.points["A"].x * Q(0.2, "kN")),
    ):
        close(moment(units, Force("arm", "A", value)), -10 * 2000 * newtons)
    with pytest.raises(ModelError, match="kilonewton is no pint unit of moment"):
        moment(units, Torque("arm", lambda _: Q(2, "kN")))


def test_quantities_in_a_sweep():
    def build(k):
        return lever("mm", Torque("arm", lambda s: k * s.points["A"].x * Q(1, "N*m")))

    metrics = {"M": (lambda s: s.motor_moment, "peak")}
    assert assert_agrees(build, {"k": [1, 2]}, Motion.at(0), metrics, ["numpy"], any) == ["ok"] * 2
    with pytest.raises(ModelError, match="quantity"):
        metrics = {"x": (lambda _: Q(1, "mm"), "max")}
        assur.sweep(lambda k: lever("mm"), pd.DataFrame({"k": [1]}), Motion.at(0), metrics)


def test_a_table_is_read_at_a_quantity():
    close(Table([0, 100], [0, 1], unit="mm")(Q(5, "cm")), 0.5)


@pytest.mark.parametrize(("units", "right"), [("m", 2e3), ("mm", 2e6), ("inch", 17701.4915826544)])
def test_a_tables_y_is_converted(units, right):
    table = Table([0, 360], [2, 2], unit="deg", y_unit="kN·m")
    for value in (table, table.against(scale=1), lambda s: table(s)):
        mechanism, scope = lever(units, Torque("arm", value)), {"__name__": "case"}
        exec(mechanism.script(), scope)
        for each in (mechanism, scope["mechanism"]):
            close(each.solve(Motion.at(1)).motor_moment, -right)


def test_a_pressure_times_an_area():
    gas = Table([0, 360], [30, 30], unit="deg", y_unit="bar")
    close(moment("mm", Force("arm", "A", (0, gas.against(scale=500)))), -10 * 3 * 500)
    with pytest.raises(ModelError, match='"bar", which is no force'):
        lever("mm", Force("arm", "A", (0, gas)))


def test_converting_twice_is_doubted():
    table = Table([0, 360], [2, 2], unit="deg", y_unit="kN")
    with pytest.warns(UserWarning, match="converted to N already"):
        lever("mm", Force("arm", "A", (0, table.against(scale=-1000))))


@pytest.mark.parametrize(
    ("unit", "column", "motion", "right"),
    [
        ("rpm", ("links", "arm", "omega"), Motion.cycle(rpm(600)), 600),
        ("ms", ("time",), Motion.between(0, 1, 0.4), 400),
        ("cm", ("points", "A", "x"), Motion.at(0), 1),
        ("m/min", ("points", "A", "vy"), Motion.at(0, 50), 30),
    ],
)
def test_a_tables_x_is_converted(unit, column, motion, right):
    table = Table([0, 1000], [0, 1000], unit=unit)
    close(moment("mm", Torque("arm", table.against(*column)), motion), -right)
    with pytest.raises(ModelError, match=r"is in .* yet is read against an angle"):
        moment("mm", Torque("arm", table), motion)


def test_a_files_lengths_move_a_mechanism_in_its_own_units(tmp_path):
    (path := tmp_path / "m.csv").write_text(
        "t [s],x [cm]\n0,0\n1,0\n2,0\n3,0\n".replace(",0", ",2.54")
    )
    groups = [assur.Slider("rail", "A", Link("cart"))]
    cart = assur.Mechanism(assur.Ground(guides={"rail": Guide()}), groups)
    motion = attrs.evolve(Motion.read(path), velocity=0).dwell(1)
    for units, right in ((None, 0.0254), ("mm", 25.4), ("inch", 1)):
        mechanism, scope = attrs.evolve(cart, units=units), {"__name__": "case"}
        exec(mechanism.script(motion), scope)
        for each in (motion, scope["motion"]):
            close(mechanism.solve(each).points["A", "x"], right)
    with pytest.raises(ModelError, match="joins lengths from a file"):
        mechanism.solve(motion.then(Motion.between(0.0254, 5, 1)))


@pytest.mark.parametrize("unit", ["t", "kg", "tons", "bar", "N·m"])
def test_a_sign_makes_no_force_of_something_else(unit):
    table = Table([0, 360], [5, 5], unit="deg", y_unit=unit)
    with pytest.raises(ModelError, match="which is no force"):
        lever("mm", Force("arm", "A", (0, table.against(scale=-1))))


def test_a_conversion_inside_an_area_is_doubted():
    gas = Table([0, 360], [5, 5], unit="deg", y_unit="bar")
    load = Force("slider", "B", (gas.against(scale=-1e5 * 0.002), 0))
    with pytest.warns(UserWarning, match="is in bar, and is applied as written"):
        undeclared = slider_crank(loads=[load])
    with pytest.warns(UserWarning, match="bar are converted to Pa already"):
        attrs.evolve(undeclared, units="m")


def test_a_table_that_is_read_at_a_quantity_gives_one():
    table = Table([0, 100], [5, 5], unit="mm", y_unit="kN")
    load = Force("arm", "A", lambda s: (0, table(Q(s.points["A"].x, "mm"))))
    close(moment("mm", load), -10 * 5000)
