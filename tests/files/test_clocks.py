"""Clock times and dates as time."""

import datetime as dt

import pytest

from assur import ModelError, Motion, Table
from tests.models import close

SECONDS = [0, 0.75, 1.5, 3]
# Over midnight, and the end of a year.
STAMPS = [dt.datetime(2025, 12, 31, 23, 59, 59) + dt.timedelta(seconds=x) for x in SECONDS]


def log(heading, stamps, delimiter=";"):
    rows = (f"{stamp}{delimiter}{5 * i}\n" for i, stamp in enumerate(stamps))
    return f"{heading}{delimiter}x [mm]\n" + "".join(rows)


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("Time", "%H:%M:%S.%f"),
        ("Time [hh:mm:ss]", "%H:%M:%S,%f"),
        ("Stamp", "%I:%M:%S.%f %p"),
        ("Time", "%M:%S.%f"),
        ("Timestamp", "%Y-%m-%dT%H:%M:%S.%fZ"),
        ("When", "%Y/%m/%d %H:%M:%S.%f+01:00"),
        ("Datum", "%d.%m.%Y %H:%M:%S,%f"),
        ("Date", "%m/%d/%y %I:%M:%S.%f %p"),
        ("Date", "%d/%m/%Y %H:%M:%S.%f"),
        ("Date", "%d-%b-%Y %H:%M:%S.%f"),
        ("Date", "%B %d, %Y %H:%M:%S.%f"),
        ("Date;Time", "%d.%m.%Y;%H:%M:%S.%f"),
        ("Time;Date", "%H:%M:%S.%f;%Y-%m-%d"),
    ],
)
def test_text(saved, heading, form):
    path = saved(log(heading, [stamp.strftime(form) for stamp in STAMPS]))
    close(Motion.read(path).time, SECONDS, 1e-12)
    assert Table.read(path) == Table(SECONDS, [0, 5, 10, 15], unit="s", y_unit="mm")


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_forms_may_vary_down_a_column(saved, delimiter):
    close(Motion.read(saved(log("t", STAMPS, delimiter))).time, SECONDS)


@pytest.mark.parametrize(
    "cells",
    [
        STAMPS,
        [stamp.time() for stamp in STAMPS],
        [dt.timedelta(seconds=86399 + x) for x in SECONDS],
        [STAMPS[0].time(), STAMPS[1].time(), *(x.replace(year=1900) for x in STAMPS[2:])],
    ],
)
def test_cells(workbook, cells):
    path = workbook([["Time", "x [mm]"], *([cell, 5 * i] for i, cell in enumerate(cells))])
    close(Motion.read(path).time, SECONDS)


@pytest.mark.parametrize(
    ("heading", "stamps", "step"),
    [
        ("t", [f"01/02/2026 10:00:0{i}" for i in range(4)], 1),
        ("t [dd/mm/yyyy]", [f"0{i}/02/2026" for i in range(1, 5)], 86400),
        ("t", [f"02/{i}/2026" for i in range(11, 15)], 86400),
        ("t [mm:ss]", ["0:58", "0:59", "1:00", "1:01"], 1),
        ("t [hh:mm]", ["23:58", "23:59", "0:00", "0:01"], 60),
        ("t", [f"10:00:00:{i}00" for i in range(4)], 0.1),
        ("t", [f"0 days 00:00:0{i}" for i in range(4)], 1),
        ("t", ["01:59:58+01:00", "01:59:59+01:00", "03:00:00+02:00", "03:00:01+02:00"], 1),
    ],
)
def test_what_settles_a_reading(saved, heading, stamps, step):
    close(Motion.read(saved(log(heading, stamps))).time, [0, step, 2 * step, 3 * step])


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        ([f"0{i}/02/2026" for i in range(1, 5)], "line 3.*day or month first"),
        ([46095.5 + i / 86400 for i in range(4)], "line 2.*date as a number"),
        ([1_773_532_797_000 + i for i in range(4)], "line 2.*date as a number"),
        (["0:58", "0:59", "1:00", "1:01"], "line 2.*hours or minutes"),
        ([f"{i}.02.2026" for i in range(26, 30)], "line 5.*no date"),
        (["1:00:00", "1:00:01", "1:00:75", "1:02:00"], "line 4.*no time of day"),
        (["1:00:00", "1:00:01", "", "1:00:03"], "line 4.*empty"),
        (["1:00:00", "1:00:02", "1:00:01", "1:00:03"], "line 4: time must rise"),
    ],
)
def test_doubt_is_refused(saved, stamps, message):
    with pytest.raises(ModelError, match=message):
        Motion.read(saved(log("t", stamps)))


@pytest.mark.parametrize(
    ("heading", "other", "times"),
    [
        ("Time;Elapsed [ms]", "{i}0", [0, 0.01, 0.02, 0.03]),
        ("Stamp;Aika", "{i}.5", [0.5, 1.5, 2.5, 3.5]),
        ("Time;Sample", "{i}", SECONDS),
        ("Stamp;Angle [deg]", "{i}", SECONDS),
    ],
)
def test_a_clock_beside_other_columns(saved, heading, other, times):
    rows = [f"{stamp};{other.format(i=i)}" for i, stamp in enumerate(STAMPS)]
    close(Motion.read(saved(log(heading, rows))).time, times)


def test_another_column_never_stands_in_for_the_time(saved):
    with pytest.raises(ModelError, match=r'line 2: column 1 .* "10h00m00s"'):
        Motion.read(saved(log("Time;q", [f"10h00m0{i}s;{i}.5" for i in range(4)])))
    rows = "".join(f"10:00:0{i};{i}.5;{i * i}\n" for i in range(4))
    with pytest.raises(ModelError, match="two columns could be the time"):
        Motion.read(saved("Stamp;q;r\n" + rows), unit="m")
