"""Units in headings. Sizes are from their definitions."""

import subprocess
import sys
from math import pi

import pytest

from assur import ModelError, Motion, Table
from assur._files import curves, units
from assur._files.columns import Sheet
from tests.models import close

LBF = 0.45359237 * 9.80665
SPELLINGS = [
    ("moment", 1, "Nm|N·m|N m|N.m|NM|J|Н·м|Нм|newton metres|Ｎ・ｍ"),
    ("moment", 1e-3, "N-mm|N.mm|N*mm|N mm|Nmm|newton-mm|mNm|mN·m|NMM"),
    ("moment", 1e3, "kNm|kN.m|KNM|knm|кН·м|kJ"),
    ("moment", 10, "daNm"),
    ("moment", 9.80665, "kgf·m|kgfm|кгс·м|kpm"),
    ("moment", LBF * 0.3048, "lb-ft|ft-lb|ftlb|lbf ft|ft·lbs|LB-FT|foot-pounds"),
    ("moment", LBF * 0.0254, "lbf·in|in-lb|in lbf|lb.in"),
    ("moment", LBF * 0.0254 / 16, "oz-in"),
    ("force", LBF, "lb|lbs|lbf|LBF|pounds"),
    ("force", 1e3, "kN|KN|kn|Kn|кН|КН|kilonewtons"),
    ("force", 1e-3, "mN"),
    ("force", 1e6, "MN"),
    ("mass", 1, "kg|KG|кг"),
    ("mass", 0.45359237, "lbm"),
    ("inertia", 1e-6, "kg·mm²|kg mm^2|kgmm2"),
    ("inertia", 0.45359237 * 0.0254**2, "lb·in²"),
    ("pressure", 1e6, "MPa|MPA|mpa|N/mm²|МПа"),
    ("pressure", 1e5, "bar|barg|BAR|бар"),
    ("pressure", LBF / 0.0254**2, "psi|PSI|lb/in²"),
    ("length", 1e-9, "nm"),
    ("length", 1e-6, "µm|um|мкм|microns"),
    ("length", 1e-3, "мм|MM|ｍｍ|millimetres"),
    ("time", 1e-3, "ms|MS|Ms|mS|мс|msec|millis"),
    ("time", 1e-6, "us|μs|мкс|micros"),
    ("time", 60, "min|MIN|мин"),
    ("angle", pi / 180, "°|º|град|Degrees|°CA|°KW"),
    ("angular velocity", pi / 30, "rpm|RPM|1/min|min⁻¹|об/мин|r/min|rev/min|U/min"),
    ("angular velocity", 2 * pi, "Hz|rev/s|Гц"),
    ("angular velocity", pi / 180, "deg/s|°/s|degrees per second"),
    ("angular acceleration", 1, "rad/s²|rad/s^2|rad/s/s|rad s-2"),
    ("velocity", 1e-3, "mm/s|мм/с"),
    ("damping", 1, "N·s/m|Ns/m"),
    ("other", 1, "V|°C|℃|mm/mm"),
    ("other", 0.01, "%"),
]


@pytest.mark.parametrize(("kind", "size", "spellings"), SPELLINGS)
def test_spellings(kind, size, spellings):
    for text in spellings.split("|"):
        unit = units.named(text)
        assert (text, unit.kind, unit.size) == (text, kind, pytest.approx(size, rel=1e-12, abs=0))
        assert units.named(unit.name) == unit


@pytest.mark.parametrize(
    "text", ["grad", "mil", "ton", "mn", "1/s", "point", "at", "unit", "0.1 mm", "mm/10", "", "/"]
)
def test_doubtful_words_are_no_units(text):
    assert units.named(text) == units.Unit(text, "unknown")


def test_common_names_need_no_pint():
    code = (
        "import sys; from assur._files.units import named;"
        "print(*(named(x).name for x in 'deg rad rev m cm mm in'.split()), 'pint' in sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert said.strip() == "deg rad rev m cm mm in False"
    assert [units.named(x).name for x in ("degrees", "inch", "turns")] == ["deg", "in", "rev"]


def stated(saved, x="x", y="y"):
    found = curves.read(Sheet(saved(f"{x};{y}\n0;1\n5;2\n"), None, None, None), None, None)[2:]
    return [unit and ("?" if unit.kind == "unknown" else unit.name) for unit in found]


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("deg", "angle (from TDC) [deg]|angle_deg (measured)|angle (deg ATDC)|Угол, град|φ/°"),
        ("deg", "angle (in degrees)|link_2_deg|angle_deg_raw|CA [°CA]|angle (deg, measured)"),
        ("ms", "Time [ms]|TIME (MS)|时间（ms）|t, мс|time.ms|t_ms|time (ms since start)|millis"),
        ("deg", "Joint 10 deg|Angle (0-360) [deg]|Angle [deg] (0 = TDC)|Angle deg (A)"),
        ("ms", "tMs|Zeit Millisekunden|时间(毫秒)"),
        ("s", "t/s|t_s|Time s|t(s)"),
        ("mm", "s/mm|x in mm|Stroke mm|x(t) [mm]|x (A) [mm]"),
        ("in", "x in|x in in|x (in)|x in inches"),
        ("rpm", "Speed [rpm]|rpm|n_rpm|Engine RPM"),
        ("mm/s", "v mm/s|v/(mm/s)|v [mm/s]"),
        ("?", "x [0.1 mm]|x / 0.1 mm|x [mm/10]|x (x1000) [mm]|x [mm] x 10|x_counts|x (ticks)"),
        ("?", "x (Zoll)|t*1000|x [mm] (0.1)|x [mm] (in)|x_0.1mm|x [10^-3 m]"),
        (None, "x|angle (from TDC)|x (measured)|ratio [-]|travel s|time t|x_min|x (run 2)|Point A"),
    ],
)
def test_unit_of_x(saved, unit, headings):
    found = {heading: stated(saved, x=heading)[0] for heading in headings.split("|")}
    assert found == dict.fromkeys(found, unit)


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("kN", "FORCE (KN)|F/kN|force_kN|ForceKN|Сила, кН|Force (min) [kN]|Force in kN"),
        ("N", "Force N|F(N)|Force (in N)|force [n]"),
        ("N·m", "Torque Nm|torque [nm]|TORQUE (NM)|M (at 3000 rpm) [Nm]|Torque N m|M/Nm"),
        ("lbf·ft", "Torque lb-ft|torque_lb_ft"),
        ("in·lbf", "Torque in-lb|Torque (in lb)"),
        ("MN", "Force [MN]"),
        ("bar", "p_bar|pressure bar|Force [bar]"),
        ("?", "FORCE (MN)|Force (tons)|Force in tons|Force [kN x 10]|Force (thousands of N)"),
        (None, "Moment M|Force Ft|Torque min|Force in rod|Force on bar|Torque at 3000 rpm|dF/dx"),
    ],
)
def test_unit_of_y(saved, unit, headings):
    found = {heading: stated(saved, y=heading)[1] for heading in headings.split("|")}
    assert found == dict.fromkeys(found, unit)


def test_rows_of_headings(saved):
    assert Table.read(saved("Ram;Ram\ntravel;force\n0;1\n5;2\n")).unit is None
    table = Table.read(saved("Ram;Ram\ntravel;force\nmm;kN\n0;1\n5;2\n"))
    assert (table.unit, table.y_unit) == ("mm", "kN")
    for head in ("Rig 3;run A\ns;F", "lobe;F\n----;----"):
        assert Table.read(saved(head + "\n0;1\n5;2\n")).unit is None
    assert Table.read(saved("x;F\nmm;Pfund\n0;1\n5;2\n")).y_unit == "Pfund"
    table = Table.read(saved("ram travel [mm] ram force [kN]\n0 1\n5 2\n"))
    assert (table.unit, table.y_unit) == ("mm", "kN")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_cyrillic_recording(saved, encoding):
    motion = Motion.read(saved("Время, мс;Ход, мм\n0;0\n100;2\n200;4\n300;6\n", encoding))
    close(motion.velocity, 0.02)


def test_a_stray_byte_spoils_no_unit(saved):
    assert Table.read(saved("φ [°],y\n0,1\n5,2,".encode() + b"\xe9")).unit == "deg"


def test_a_stated_position_unit_is_not_overruled(saved):
    with pytest.raises(ModelError, match="heading says deg/s"):
        Motion.read(saved("t,speed [deg/s]\n0,0\n1,2\n2,4\n3,6\n"), unit="deg")


def test_another_unit_of_load_is_not_applied_silently(saved):
    with pytest.warns(UserWarning, match="N·mm"):
        Table.read(saved("angle [deg],load (N-mm)\n0,1\n360,2\n")).against()
