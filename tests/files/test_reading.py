import numpy as np
import openpyxl
import pandas as pd
import pytest

from assur import ModelError, Motion, Table, Torque
from tests.models import close, yoke

CLEAN = "Angle [°],Force [N]\n0,-1.5\n90.5,1200.25\n180,3\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [[0, 90.5, 180], [-1.5, 1200.25, 3]]


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251"],
)
def test_encodings(saved, encoding):
    assert Table.read(saved(CLEAN, encoding), "ANGLE", "force") == Table(
        *EXPECTED, unit="deg", y_unit="N"
    )


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        "sep=;\n" + GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", "  "),
        GERMAN.replace("1200", "1.200"),
        GERMAN.replace("1200", "1\u00a0200"),
        CLEAN.replace("1200.25", '"1,200.25"'),
        CLEAN.replace("1200.25", "1.20025E+03").replace("-", "−"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", ",,\n\n,,\n"),
        CLEAN.replace(",", " , "),
        "Rig 3, run 7\n\n" + CLEAN + "End of data\n",
        "Speed,3000\nLoad,50,60\n" + CLEAN,
        "# exported\n" + CLEAN.replace("180", "# pause\n180"),
        "angle,force\n[deg],[N]\n" + CLEAN.split("\n", 1)[1],
        CLEAN.split("\n", 1)[1],
        "note,angle,force,more\na,0,-1.5,7\nb,90.5,1200.25,8\n,180,3,\n",
        "date,angle,force\n01.02.2026,0,-1.5\n02.02.2026,90.5,1200.25\n03.02.2026,180,3\n",
        pd.DataFrame(np.transpose(EXPECTED), columns=["angle", "force"]).to_csv(),
    ],
)
def test_forms_give_the_clean_numbers(saved, text):
    table = Table.read(saved(text))
    close([table.x, table.y], EXPECTED, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x;y\n0;1,200\n1;2,500\n", 'line 2: "1,200" could be'),
        ("x;y\n0;950\n1;2.500\n", 'line 3: "2.500" could be'),
        ("x;y\n0;1,5\n1;2.5\n", "line 3.*one mark throughout"),
        ("x,y\n0,1,5\n1,2,5\n", "line 2: 3 values where 2"),
        ("0,950\n1,2,500\n2,900\n", "line 2: 3 values where 2"),
        ("x,y\n0,n/a\n1,2\n2,3\n", 'line 2.*"n/a"'),
        ("0,\n1,2\n2,3\n", "line 1.*empty"),
        ("x,y\n0,1\n1,\n2,3\n", "line 3.*empty"),
        ("x,y\n0,1\n1,2\n2,\n", "line 4.*empty"),
        ("x,y\n0,1\n1,NaN\n2,3\n", "line 3"),
        ("x,y\n0,1\n1,1e999\n", "line 3"),
        ("x,y\n0,1\n#N/A,2\n2,3\n", "line 3"),
        ("x,y,z\n0,1 kN,5\n1,2 kN,6\n", 'line 2.*"1 kN"'),
        ("x,y\n0,1\n1,2\nTotal,3\n", 'line 4.*"Total"'),
        ("x,y\n0,1\n2,2\n1,3\n", "line 4: x turns back"),
        ("x,y\n0,1\n2,2\n1,3\n0,4\n", "line 4: x turns back"),
        ("", "no row with two numbers"),
        ("Angle,0,90,180,270\nForce,100,200,300,400\n", "line 1.*transpose"),
        ("0,1\n0,5\n90,7\n", "line 1.*column numbers"),
        ("x\n1\n2\n", "no row with two numbers"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"PK\x03\x04 broken", "cannot be read as xlsx"),
        (b"0,1\n" * 5_000_001, "limit of 20 MB"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_doubt_is_refused_with_its_line(saved, text, message):
    with pytest.raises(ModelError, match=f"curve.csv.*{message}"):
        Table.read(saved(text))


def test_options_settle_doubt(saved):
    path = saved("x;y;Δp\n0;1,200;7\n1;2,500;8\n", "cp1253")
    close(Table.read(path, decimal=",").y, [1.2, 2.5])
    close(Table.read(path, decimal=".").y, [1200, 2500])
    close(Table.read(path, y="Δp", encoding="cp1253").y, [7, 8])
    close(Table.read(path, 2, 0).x, [7, 8])
    with pytest.raises(ModelError, match='no column "xx"; did you mean "x"'):
        Table.read(path, "xx")
    with pytest.raises(ModelError, match="heading says deg"):
        Table.read(saved(CLEAN), unit="rad")
    with pytest.raises(ModelError, match="check the path"):
        Table.read(path.with_name("missing.csv"))


def test_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "curve.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("run 1")
    for row in (
        ["Rig 3"],
        [],
        [None, "Angle", "Force"],
        [None, "deg", "N"],
        [None, 0, -1.5],
        [None, "90.5", 1200.25],
        [None, 180, 3],
    ):
        sheet.append(row)
    book.save(path)
    assert Table.read(path) == Table(*EXPECTED, unit="deg", y_unit="N")
    book.copy_worksheet(sheet)["C6"] = "=1+1"
    book.save(path)
    with pytest.raises(ModelError, match="choose one with sheet="):
        Table.read(path)
    with pytest.raises(ModelError, match=r"row 6.*formula with no value"):
        Table.read(path, sheet="run 1 copy")


def recorded(heading, time, position):
    return heading + "\n" + "".join(f"{t},{x}\n" for t, x in zip(time, position, strict=True))


@pytest.mark.parametrize(
    ("heading", "clock", "factor"),
    [
        ("time,angle [rad]", 1, 1),
        ("T (ms),Angle (Degrees)", 1e3, 180 / np.pi),
        ("time_s,angle_deg", 1, 180 / np.pi),
        ("time,x\nmin,mm", 1 / 60, 1e3),
        ("TimeMs,AngleDeg", 1e3, 180 / np.pi),
        ("Time in days,x [µm]", 1 / 86400, 1e6),
        ("t / h,x in cm", 1 / 3600, 100),
        ("time-ns,angle°", 1e9, 180 / np.pi),
    ],
)
def test_motion_has_the_derivatives_of_its_positions(saved, heading, clock, factor):
    time = np.linspace(0, 1.4, 90) ** 2
    motion = Motion.read(saved(recorded(heading, time * clock, np.sin(time) * factor)))
    close([motion.time, motion.position], [time, np.sin(time)])
    close([motion.velocity, motion.acceleration], [np.cos(time), -np.sin(time)], 1e-4)


def test_smoothing_tames_noise(saved):
    time = np.linspace(0, 3, 300)
    path = saved(
        recorded("t,x", time, np.sin(time) + np.random.default_rng(0).normal(0, 1e-3, 300))
    )
    raw, smooth = (Motion.read(path, unit="m", smoothing=x, steps=50) for x in (0, 1.1e-3))
    assert np.abs(raw.acceleration).max() > 20
    close(smooth.acceleration[5:-5], -np.sin(smooth.time[5:-5]), 0.03)


def test_motion_finds_its_time_column(saved):
    motion = Motion.read(saved(recorded("angle [rad],Time", [0, 2, 4, 6], [0, 1, 2, 3])))
    close(motion.velocity, 2)


@pytest.mark.parametrize(
    ("heading", "time", "position", "message"),
    [
        ("time,angle", range(4), range(4), "no known unit"),
        ("", range(4), range(4), "no known unit"),
        ("time,angle [grad]", range(4), range(4), "no known unit"),
        ("time,speed [deg/s]", range(4), range(4), "no known unit"),
        ("time,speed deg/s", range(4), range(4), "no known unit"),
        ("time [mm],x [m]", range(4), range(4), "must be one of s"),
        ("Time in frames,x [m]", range(4), range(4), "must be one of s"),
        ("time,x\nticks,m", range(4), range(4), "must be one of s"),
        ("time,x / 0.1 mm", range(4), range(4), "no known unit"),
        ("time,angle [deg]", range(4), [340, 350, 0, 10], "line 4: the angle jumps"),
        ("time,x [m]", [0, 1, 1, 2], range(4), "line 4: time must rise"),
        ("time,x [m]", range(3), range(3), "at least 4 rows"),
    ],
)
def test_motion_never_guesses(saved, heading, time, position, message):
    with pytest.raises(ModelError, match=message):
        Motion.read(saved(recorded(heading, time, position)))


def test_lengths_cannot_drive_a_crank(saved):
    motion = Motion.read(saved(recorded("time,stroke [mm]", range(4), [0] * 4))).dwell(1)
    with pytest.raises(ModelError, match='"2" needs an angle'):
        yoke().solve(motion)


def test_kilonewtons_are_not_applied_silently(saved):
    table = Table.read(saved("angle [deg],torque [kNm]\n0,1\n360,1\n"))
    with pytest.warns(UserWarning, match="applied as written"):
        yoke(loads=[Torque("2", table)]).solve(Motion.at(0))
    close(
        yoke(loads=[Torque("2", table.against(scale=1e3))]).solve(Motion.at(0)).motor_moment, -1e3
    )


def test_a_mistyped_x_is_not_sorted_into_the_curve(saved):
    rows = "0,0\n30,5\n60,10\n90,15\n12,20\n150,25\n180,30\n210,10\n"
    with pytest.raises(ModelError, match=r"line 6.*a slip"):
        Table.read(saved("x,y\n" + rows))


def test_a_counter_with_no_heading_is_doubted(saved):
    path = saved("".join(f"{i},{i / 25},{12 * i}\n" for i in range(8)))
    with pytest.raises(ModelError, match="may only count the rows"):
        Motion.read(path, unit="deg")
    close(Motion.read(path, 1, 2, unit="deg").velocity, np.radians(300))


def test_kilograms_are_not_applied_as_newtons(saved):
    with pytest.warns(UserWarning, match="y is in kg"):
        Table.read(saved("angle [deg],load (kg)\n0,1\n360,1\n")).against()


@pytest.mark.parametrize(
    ("text", "x", "y"),
    [
        ("speed_m_min,Force kN at 20 C\n0,1\n5,2\n", "m/min", "kN"),
        ("speed_mm_s,Force @ 50 mm/min kN\n0,1\n5,2\n", "mm/s", "kN"),
        ("x [mm],Load [t]\n0,1\n5,2\n", "mm", "t"),
        ("Travel,Unit,Load,Unit\n0,in,1,lbF\n5,in,2,lbF\n", "in", "lbf"),
        ("t,F(t)\n0,1\n5,2\n", None, None),
    ],
)
def test_units_that_stand_in_odd_places(saved, text, x, y):
    table = Table.read(saved(text))
    assert (table.unit, table.y_unit) == (x, y)
