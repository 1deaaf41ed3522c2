"""A table that names a unit is converted, or the user is told. Sizes are from the definitions."""

import functools
import warnings
from math import pi

import pytest

import assur
from assur import (
    Card,
    Crank,
    Force,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Motor,
    Rack,
    Slider,
    Spring,
    Table,
    Torque,
    rpm,
)
from assur._files import units
from tests.models import close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

G, POUND, INCH = 9.80665, 0.45359237, 0.0254
LBF, MM_HG = POUND * G, 13.5951 * G
PREFIXES = {
    "nano": ("n", 1e-9), "micro": ("µ", 1e-6), "milli": ("m", 1e-3), "centi": ("c", 1e-2),
    "deci": ("d", 0.1), "deca": ("da", 10), "hecto": ("h", 100), "kilo": ("k", 1e3),
    "mega": ("M", 1e6), "giga": ("G", 1e9), "": ("", 1),
}  # fmt: skip
DEFINED = {
    "meter": ("m", 1), "second": ("s", 1), "radian": ("rad", 1), "degree": ("deg", pi / 180),
    "gram": ("g", 1e-3), "newton": ("N", 1), "pascal": ("Pa", 1), "bar": ("bar", 1e5),
    "joule": ("J", 1), "watt": ("W", 1), "hertz": ("Hz", 2 * pi), "volt": ("V", 1),
    "ampere": ("A", 1), "liter": ("l", 1e-3), "revolutions_per_minute": ("rpm", pi / 30),
    "inch": ("in", INCH), "foot": ("ft", 12 * INCH), "yard": ("yd", 36 * INCH),
    "thou": ("thou", INCH / 1000), "micron": ("micron", 1e-6), "minute": ("min", 60),
    "hour": ("h", 3600), "day": ("d", 86400), "week": ("week", 604800), "turn": ("rev", 2 * pi),
    "arcminute": ("arcmin", pi / 10800), "arcsecond": ("arcsec", pi / 648000),
    "metric_ton": ("t", 1e3), "revolutions_per_second": ("rps", 2 * pi), "pound": ("lbm", POUND),
    "ounce": ("ozm", POUND / 16), "force_pound": ("lbf", LBF), "force_ounce": ("ozf", LBF / 16),
    "force_kilogram": ("kgf", G), "force_gram": ("gf", G / 1000),
    "force_metric_ton": ("tf", 1e3 * G),
    "kip": ("kip", 1e3 * LBF), "foot_pound": ("ft_lb", 12 * INCH * LBF),
    "pound_force_per_square_inch": ("psi", LBF / INCH**2),
    "kip_per_square_inch": ("ksi", 1e3 * LBF / INCH**2), "torr": ("Torr", 101325 / 760),
    "standard_atmosphere": ("atm", 101325), "horsepower": ("hp", 6600 * INCH * LBF),
    "mile_per_hour": ("mph", 0.44704), "percent": ("%", 0.01), "kelvin": ("K", 1), "ohm": ("Ω", 1),
    "degree_Celsius": ("°C", 1), "degree_Fahrenheit": ("°F", 1),
}  # fmt: skip
# Each system's units of length and of force.
SYSTEMS = {"m": (1, 1), "mm": (1e-3, 1), "inch": (INCH, LBF)}
# The power of length in a force's place.
KINDS = {"force": 0, "pressure": -2, "moment": 1, "power": 1}


def piston(*loads, units=None):
    ground = Ground({"S": (-1, 0)}, {"bore": Guide()})
    return Mechanism(
        ground, [Slider("bore", "P", Link("piston", mass=1))], loads=loads, units=units
    )


def pushed(value, units):
    return piston(Force("piston", "P", (value, 0)), units=units)


def effort(mechanism):
    return mechanism.solve(Motion.at(0.5)).drive["piston", "effort"].item()


def five(y_unit):
    return Table([0, 1], [5, 5], y_unit=y_unit)


@pytest.mark.parametrize("name", units._PREFIXES)
def test_every_unit_and_prefix_in_each_system(name):
    symbol, size = DEFINED[name]
    for letters, factor in map(PREFIXES.get, ["", *units._PREFIXES[name].split()]):
        unit = units.named(letters + symbol)
        assert (letters, unit.size) == (letters, pytest.approx(factor * size, rel=1e-12, abs=0))
        assert unit.kind != "unknown"
        for system, (length, force) in SYSTEMS.items() if unit.kind in KINDS else ():
            found = effort(pushed(five(letters + symbol).against(scale=-0.003), system))
            right = 0.015 * factor * size / force / length ** KINDS[unit.kind]
            assert found == pytest.approx(right, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("pascals", "headings"),
    [
        (
            1e3,
            "p [kPa]|PRESSURE (KPA)|p/kPa|pressure kPa(g)|p [kPa, gauge]|Давление, кПа|压力 [千帕]",
        ),
        (1e5, "p [bar(g)]|p (bar g)|pressure_bar_abs|Druck in bar(ü)|p [BARA]|p [бар изб.]|bar"),
        (1e5, "p [bar] [g]|p (bar) (g)|p bar [a]"),
        (1e6, "p [MPag]|p [N/mm² abs]|p [Mpa]|p [ΜPa]"),
        (1e4 * G, "p [kg/cm²]|P [KG/CM2]|p [kp/cm²]|Давление, кгс/см2|p [atü]|p [kg/sq.cm]"),
        (MM_HG, "pressure mmHg|p [mm Hg]|p [MMHG]|p, мм рт. ст."),
        (25.4 * MM_HG, "p [inHg abs]|p (in. Hg)"),
        (25.4 * G, "p [in H2O]|p [inches of water]"),
        (1e3 * G, "p [mWS]|p [t/m²]"),
        (LBF / INCH**2, "p psid|p [psig]|p [PSIA]|p [lb/in²]"),
    ],
)
def test_pressures_as_people_write_them(tmp_path, pascals, headings):
    for heading in headings.split("|"):
        (path := tmp_path / "gas.csv").write_text(f"x [m];{heading}\n0;5\n1;5\n", "utf-8")
        found = effort(pushed(Table.read(path).against(scale=-0.002), "m"))
        assert (heading, found) == (heading, pytest.approx(0.01 * pascals, rel=1e-12))


@pytest.mark.parametrize("system", [None, *SYSTEMS])
@pytest.mark.parametrize("unit", ["ksc", "mPa", "Mg", "V", "%", "kg·cm", "tons"])
def test_a_unit_that_is_not_converted_is_named(unit, system):
    curve = five(unit).against(scale=-0.002)
    card = Card([0, 1, 1, 0], [5, 5, 5, 5], y_unit=unit).against("piston", scale=-0.002)
    for value in (curve, card, lambda s: curve(s)):
        with pytest.warns(UserWarning, match=f'"{unit}", which cannot be converted.*y_unit='):
            close(effort(pushed(value, system)), 0.01)


def test_with_no_declared_units_a_scale_is_no_licence():
    for unit, scale in (("bar", 0.002), ("kN", 2), ("lbf", 1), ("kg", 9.81)):
        with pytest.warns(UserWarning, match=f"in {unit}, and is applied as written. Declare"):
            pushed(five(unit).against(scale=scale), None)
    with pytest.warns(UserWarning, match='"Pa", which is no force'):
        pushed(five("Pa"), None)
    with pytest.warns(UserWarning, match="in kN"):
        piston(Spring("S", "P", tension=five("kN")))
    with pytest.warns(UserWarning, match='effort of "piston".* in kN'):
        assur.simulate(piston(), 0, 0.01, five("kN").against(scale=2), steps=2)


def test_what_is_plainly_right_is_not_doubted(tmp_path):
    close(effort(pushed(five("kN").against(scale=-1000), None)), 5000)
    (path := tmp_path / "cell.csv").write_text("x [m],signal [V]\n0,5\n1,5\n")
    close(effort(pushed(Table.read(path, y_unit="1").against(scale=-40), "m")), 200)


def test_a_unit_is_part_of_equality():
    for make in (five, lambda unit: Card([0, 1, 1], [0, 1, 2], y_unit=unit)):
        assert len({make("N·m"), make("Nm"), make("kN·m"), make(None)}) == 3
    cached = functools.cache(effort)
    found = [cached(pushed(five(unit), "m")) for unit in ("N", "kN")]
    assert found == [-5, -5000]


@pytest.mark.parametrize("encoding", ["mac_roman", "cp1252"])
@pytest.mark.parametrize(
    ("heading", "y", "read"),
    [
        ("angle [°],torque [kN·m]", "torque", ("deg", "kN·m")),
        ("angle °,torque N·mm", 1, ("deg", "N·mm")),
        ("Länge [µm],Größe [N]", "Größe", ("µm", "N")),
        ("ángulo [°],par máx [N·m]", "par máx", ("deg", "N·m")),
        ("durée [s],poussée [daN]", "poussée", ("s", "daN")),
    ],
)
def test_western_code_pages(tmp_path, encoding, heading, y, read):
    (path := tmp_path / "load.csv").write_bytes(f"{heading}\r0,0\r9,8\r".encode(encoding))
    table = Table.read(path, y=y)
    assert (table.unit, table.y_unit) == read


@pytest.mark.parametrize(("system", "taken"), [("mm", "2200 mW"), ("inch", "2200 lbf·in/s")])
def test_a_stalled_motor_says_how_its_power_was_taken(system, taken):
    shaft = Crank("O", "A", Link("shaft", 80, inertia=5e4))
    machine = Mechanism(Ground({"O": (0, 0)}), [shaft], loads=[Torque("shaft", -1e4)], units=system)
    motor = Motor.induction(2200, rpm(1440), rpm(1500), breakdown=2.8)
    with warnings.catch_warnings(action="ignore"), pytest.raises(ModelError, match=taken):
        assur.steady(machine, motor)
    assert taken.split()[1] in Motor.induction.__doc__


def test_a_racks_phase_is_a_length_and_a_pinions_an_angle(tmp_path):
    ground = Ground({"O": (0, 0.05)}, {"rail": Guide()})
    rack = Rack("O", "mesh", "rail", "pinion", Link("table"), phase=0.1)
    pinion = Rack("O", "mesh", "rail", "table", Link("pinion"), phase=0.1)
    for groups, printed in (
        ([Crank("O", "A", Link("pinion", 0.05)), rack], "phase 0.1 [m]"),
        ([Slider("rail", "P", Link("table")), pinion], "phase 5.72958°"),
    ):
        result = Mechanism(ground, groups).solve(Motion.between(0, 0.1, 1, steps=4))
        assert printed in assur.write_report(result, tmp_path / "r.html").read_text("utf-8")


def test_a_table_that_a_function_calls_with_numbers():
    def calling(unit):
        table = five(unit)
        return pushed(lambda s: -200 * table(s.points["P"].x), "mm")

    with pytest.warns(UserWarning, match="calls a table whose y is in kPa"):
        effort(calling("kPa"))
    close([effort(calling(unit)) for unit in ("MPa", "1", None)], 1000)


def test_a_prefix_before_a_capital():
    assert [units.named(x).name for x in ("mBar", "mSec", "mRad")] == ["mbar", "ms", "mrad"]


@pytest.mark.parametrize(
    ("unit", "system"), [("min", "m"), ("h", "mm"), ("t", "m"), ("kg", "mm"), ("lbm", "inch")]
)
def test_a_scale_does_not_make_any_unit_a_force(unit, system):
    with pytest.warns(UserWarning, match=f'is in "{unit}", a unit of (time|mass)'):
        pushed(five(unit).against(scale=3), system)


def test_a_torque_written_as_a_stiffness_is_doubted_and_a_weight_in_si_is_not():
    value = five("lb/ft").against("links", "w", "omega", scale=3)
    with pytest.warns(UserWarning, match="a unit of stiffness"):
        Mechanism(
            Ground({"O": (0, 0)}),
            [Crank("O", "A", Link("w", 4))],
            loads=[Torque("w", value)],
            units="inch",
        )
    close(effort(pushed(five("kg").against(scale=-G), "m")), 5 * G)
    close(effort(pushed(five("mm").against(scale=-2000), "m")), 10)  # a deflection, times N/m


def test_a_press_bar_is_no_pressure(tmp_path):
    (path := tmp_path / "press.csv").write_text("x [m];Press force bar\n0;5\n1;5\n", "utf-8")
    assert Table.read(path).y_unit is None
