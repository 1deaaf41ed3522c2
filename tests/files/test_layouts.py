"""Counters, several tables, quotes, formulas and the order of points."""

import re
import zipfile

import numpy as np
import pytest
from openpyxl.styles import Font
from openpyxl.worksheet.formula import ArrayFormula

from assur import ModelError, Motion, Table
from tests.models import close


def csv(heading, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([heading, *rows, ""])


ROWS = np.arange(6)
TIME, ANGLE, TORQUE = ROWS / 25, 10 + 12 * ROWS, [5, 9, 4, 7, 8, 5]


@pytest.mark.parametrize("counter", ["Frame", "Sample #", "№", "Messpunkt", "Próbka", ""])
@pytest.mark.parametrize("start", [0, 1, 1001])
def test_counters_are_skipped(saved, counter, start):
    path = saved(csv(f"{counter},Time,Angle", ROWS + start, TIME, ANGLE))
    close(Motion.read(path, unit="deg").velocity, np.radians(300))
    path = saved(csv(f"Time,{counter},Angle", TIME, ROWS + start, ANGLE))
    close(Motion.read(path, unit="deg").velocity, np.radians(300))
    path = saved(csv(f"{counter},Crank [deg],Torque", ROWS + start, ANGLE, TORQUE))
    assert Table.read(path) == Table.read(path, y="torque") == Table(ANGLE, TORQUE, unit="deg")


def test_an_encoder_is_no_counter(saved):
    close(
        Motion.read(saved(csv("t,counts,force", TIME, ANGLE, TORQUE)), unit=2).position, 2 * ANGLE
    )


def test_a_counter_may_have_gaps(saved):
    close(Table.read(saved(csv("Frame,a,b", [1, 2, 4, 5, 6, 9], ANGLE, TORQUE))).x, ANGLE)


@pytest.mark.parametrize("name", ["angle", "Kurbel [deg]", "t", "x", "Time (s)", "phi"])
def test_data_may_run_like_a_counter(saved, name):
    table = Table.read(saved(csv(f"{name},lift [mm],force", ROWS, ANGLE, TORQUE)))
    close([table.x, table.y], [ROWS, ANGLE])


def test_a_counter_is_never_guessed_to_be_data(saved):
    with pytest.raises(ModelError, match='"k" may only count'):
        Table.read(saved(csv("k,a,b", ROWS, ANGLE, TORQUE)))
    with pytest.raises(ModelError, match='"u" may only count'):
        Table.read(saved(csv("u,lift [mm],force", ROWS, ROWS**2, TORQUE)))
    path = saved(csv("Frame,Angle [rad]", ROWS, TIME))
    with pytest.raises(ModelError, match='"Frame" counts rows'):
        Motion.read(path)
    close(Motion.read(path, time="Frame").velocity, 0.04)


SUMMARY = 'Results\n,Peak load,Modulus\n,(N),(MPa)\n"1","512.3","2100.5"\n\n'
PULL = csv("Extension,Load\n(mm),(N)", TIME, TORQUE)
TURN = csv("Angle [deg],Torque [Nm]", ANGLE, TORQUE)


@pytest.mark.parametrize("text", [SUMMARY + PULL, PULL + "\n" + SUMMARY])
@pytest.mark.parametrize("names", [("Extension", "Load"), (0, 1), ()])
def test_a_summary_is_passed_over(saved, text, names):
    assert Table.read(saved(text), *names) == Table(TIME, TORQUE, unit="mm", y_unit="N")


@pytest.mark.parametrize("between", ["", "\n", "\nRun,2\n"])
def test_tables_are_found_by_name(saved, between):
    path = saved(PULL + between + TURN)
    assert Table.read(path, "extension", "load") == Table(TIME, TORQUE, unit="mm", y_unit="N")
    assert Table.read(path, y="torque") == Table(ANGLE, TORQUE, unit="deg", y_unit="N·m")
    with pytest.raises(ModelError, match="a second table starts"):
        Table.read(path)
    with pytest.raises(ModelError, match='no column "torque"'):
        Table.read(path, "extension", "torque")


def test_a_repeated_heading(saved):
    close(Table.read(saved("x,y\n0,5\n1,6\nx,y\n2,7\n3,8\n")).y, [5, 6, 7, 8])
    with pytest.raises(ModelError, match="line 8: a second table"):
        Table.read(saved(TURN + TURN), "angle", "torque")


@pytest.mark.parametrize("line", [3, 4, 7])
@pytest.mark.parametrize("names", [("x", "y"), ()])
def test_a_row_of_text_does_not_cut_a_table_short(saved, line, names):
    lines = csv("x,y", ANGLE, TORQUE).split("\n")
    lines.insert(line - 1, "sensor,lost")
    with pytest.raises(ModelError, match=f"line {line}: text interrupts"):
        Table.read(saved("\n".join(lines)), *names)


@pytest.mark.parametrize(
    "notes",
    [
        ["idle", '"', '"', "cut", "", ""],
        ["idle", '"', '"', '"', '"', '"'],
        ["", '"about', "", "", "", ""],
        ["", '"about', "", '5"', "", ""],
        ['"a', '"b, c"', '"d" e', "", "", '"'],
        ["", '"two\nlines"', "", '"three\n\nlines, 4"', "", '"say ""so""\n"'],
    ],
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_quotes_swallow_no_rows(saved, notes, place):
    columns = [["x", *ANGLE], ["y", *TORQUE]]
    columns.insert(place, ["note", *notes])
    assert Table.read(saved(csv("", *columns)), "x", "y") == Table(ANGLE, TORQUE)


def test_headings_with_quotes(saved):
    table = Table.read(saved(csv('"Crank\nangle [deg]","Torque\n[Nm]"', ANGLE, TORQUE)))
    assert table == Table(ANGLE, TORQUE, unit="deg", y_unit="N·m")
    assert Table.read(saved(csv('"Rig 3\nx,y', ANGLE, TORQUE)), "x") == Table(ANGLE, TORQUE)


@pytest.mark.parametrize(
    "rows",
    [
        [[0, "=A2*2"], [90, "=A3*2"]],
        [["=0", "=A2*2"], ["=A2+90", "=A3*2"]],
        [[0, "=A2*2", 3], [90, 180, 3]],
        [[0, ArrayFormula("B2:B3", "=A2:A3*2"), 3], [90, None, 3]],
        [[0, ArrayFormula("B2:B3", "=A2:A3*2")], [90]],
    ],
)
def test_formulas_without_values_are_named(workbook, rows):
    with pytest.raises(ModelError, match=r"row 2: column \d .* formula with no value"):
        Table.read(workbook([["angle", "force", "k"], *rows]))


def with_stored(path, value):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, part))
    return path


def test_stored_values_are_read_unless_they_are_stand_ins(workbook):
    rows = [["x", "y"], [0, "=3+4"], [1, "=3+4"]]
    close(Table.read(with_stored(workbook(rows), 7)).y, [7, 7])
    with pytest.raises(ModelError, match="formula with no value"):
        Table.read(with_stored(workbook(rows), 0))


def test_far_formats_and_exact_numbers(workbook):
    def paint(sheet):
        for row in (*range(1, 3000), 1_048_576):
            sheet.cell(row, 16_384).font = Font(bold=True)

    numbers = [1.234, -1e-7, 2.5e20, 0.001]
    path = workbook([["x", "y"], *enumerate(numbers)], paint)
    assert list(Table.read(path, decimal=",").y) == numbers


X = np.arange(0, 361, 15.0)
Y = np.round(100 * np.sin(np.radians(X)), 3)
EVERY = np.arange(len(X))


@pytest.mark.parametrize(
    "order",
    [
        [0, 1, 3, 2, *EVERY[4:]],
        [*np.delete(EVERY, [6, 12, 18]), 18, 12, 6],
        [*EVERY[::2], *EVERY[1::2]],
        [*EVERY[12:], *EVERY[:12]],
        [*EVERY, 4, 9],
        *(np.random.default_rng(seed).permutation(EVERY) for seed in range(5)),
    ],
)
def test_digitised_points_are_sorted(saved, order):
    assert Table.read(saved(csv("x,y", X[order], Y[order]))) == Table(X, Y)


@pytest.mark.parametrize("second", [10, 9.99])
@pytest.mark.parametrize("way", [1, -1])
def test_a_step_stays_a_step(saved, second, way):
    x, y = [0, 5, 10, second, 20, 15, 25], [0, 0, 0, 8, 8, 8, 8]
    close(Table.read(saved(csv("x,y", x[::way], y[::way])))([7, 12]), [0, 8])


TURNED = np.linspace(0.1, 0.1 + 2 * np.pi, 40)
SHUFFLED = np.random.default_rng(0).permutation(TURNED)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (np.cos(TURNED), np.sin(TURNED)),
        (np.cos(SHUFFLED), np.sin(SHUFFLED)),
        (np.cos(TURNED), np.cos(TURNED) + 0.05 * np.sin(TURNED)),
        ([*X, *X[::-1]], [*Y, *Y[::-1] - 20]),
        ([*X, *X + 7], [*Y, *Y / 2]),
        ([0, 1, 2, 1.5, 0], [0, 5, 0, -5, 0]),
        (TORQUE[:5], ANGLE[:5]),
        ([0, 1, 2, 3, 1], [0, 0, 5, 5, 5]),
    ],
)
def test_two_branches_are_not_mixed(saved, x, y):
    with pytest.raises(ModelError, match=r"line \d+: x turns back"):
        Table.read(saved(csv("x,y", x, y)))
