import os
from pathlib import Path

import attrs
import openpyxl
import pandas as pd
import pytest

import assur
from assur import Crank, Ground, Link, Mechanism, Motion
from tests.models import close, four_bar, quietly

FRAMES = [
    "points",
    "links",
    "slides",
    "reactions",
    "drive",
    "totals",
    "losses",
    "summary",
    "events",
    "loads",
    "local_reactions",
    "contacts",
]


def test_every_frame_with_units(solved, tmp_path):
    result = solved("shaper")
    files = {
        path.stem: pd.read_csv(path) for path in assur.write_csv(result, tmp_path / "new" / "csv")
    }
    sheets = pd.read_excel(assur.write_xlsx(result, tmp_path / "all.xlsx"), sheet_name=None)
    for tables in (files, sheets):
        assert list(tables) == FRAMES
        for name in FRAMES[:7]:
            close(tables[name].set_index("angle [deg]"), getattr(result, name), 1e-14)
            assert all(header.endswith("]") and "[]" not in header for header in tables[name])
        assert {"joint rail on ram moment [N·m]", "joint A on crank fx [N]"} <= set(
            tables["reactions"]
        )
        assert "driver crank effort [N·m]" in tables["drive"]


def test_linear_drivers_nan_and_events(solved, tmp_path):
    assur.write_csv(solved("front_loader"), tmp_path)
    assert {"time [s]", "driver lift effort [N]"} <= set(pd.read_csv(tmp_path / "drive.csv"))
    result = quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1, 12), errors="nan")
    sheets = pd.read_excel(assur.write_xlsx(result, tmp_path / "gap.xlsx"), sheet_name=None)
    assert sheets["points"]["point B x [m]"].isna().to_list() == (~result.valid).to_list()
    assert sheets["events"].kind.to_list() == ["limit"] * 4


def test_names_stay_text(tmp_path):
    result = Mechanism(Ground({"=1+1": (0, 0)}), [Crank("=1+1", "A", Link("@x", 1))]).solve(
        Motion.at(0)
    )
    book = openpyxl.load_workbook(assur.write_xlsx(result, tmp_path / "a.xlsx"))
    assert (book["summary"]["A2"].value, book["summary"]["A2"].data_type) == ("=1+1", "s")
    assur.write_csv(result, tmp_path)
    assert pd.read_csv(tmp_path / "summary.csv").iloc[0, :2].to_list() == ["'=1+1", "'@x"]
    assert "point =1+1 x [m]" in pd.read_csv(tmp_path / "points.csv")


def test_failure_leaves_existing_files(solved, tmp_path, monkeypatch):
    def half_written(_, path):
        path.write_text("half")
        raise OSError("disk full")

    monkeypatch.setattr(openpyxl.Workbook, "save", half_written)
    (tmp_path / "old.xlsx").write_text("old")
    (tmp_path / "points.csv").write_text("old")
    (tmp_path / "events.csv").mkdir()
    with pytest.raises(OSError, match="disk full"):
        assur.write_xlsx(solved("steel_four_bar"), tmp_path / "old.xlsx")
    with pytest.raises(OSError, match=r"events\.csv"):
        assur.write_csv(solved("steel_four_bar"), tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()} == {
        "old.xlsx": "old",
        "points.csv": "old",
    }


@pytest.mark.parametrize("held", ["points.csv", "reactions.csv", "events.csv"])
def test_a_file_that_is_held_open_keeps_the_whole_old_set(held, solved, tmp_path, monkeypatch):
    assur.write_csv(solved("shaper"), tmp_path)
    (tmp_path / "links.csv").unlink()
    before, replace = {x.name: x.read_bytes() for x in tmp_path.iterdir()}, os.replace

    def refusing(source, target):
        if Path(target).name == held:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    with pytest.raises(PermissionError, match=f"{held} cannot be replaced, so nothing was"):
        assur.write_csv(solved("conveyor"), tmp_path)
    assert {x.name: x.read_bytes() for x in tmp_path.iterdir()} == before


def test_a_workbook_counts_the_columns_of_points(tmp_path):
    crank = Link("crank", 1, points={f"p{i}": (0, i) for i in range(2729)})
    result = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", crank)]).solve(Motion.at(0))
    with pytest.raises(assur.ModelError, match="16,384 columns"):
        assur.write_xlsx(result, tmp_path / "wide.xlsx")


@pytest.mark.parametrize("name", ["a\r=1+1", "a\x01", "\x1b[2J", "a\x85", "a\ufffe"])
def test_control_characters_are_refused(name):
    for make in (
        Link,
        lambda x: Ground({x: (0, 0)}),
        lambda x: attrs.evolve(four_bar(4, 1, 3, 3), name=x),
    ):
        with pytest.raises(assur.ModelError, match="has the character"):
            make(name)


def test_a_line_break_in_a_name_stays_in_its_cell(tmp_path):
    groups = [Crank("O", "A", Link("a\n=1+1", 1))]
    assur.write_csv(Mechanism(Ground({"O": (0, 0)}), groups).solve(Motion.at(0)), tmp_path)
    assert set(pd.read_csv(tmp_path / "summary.csv").link) == {"a\n=1+1"}
