"""Saving edits the user's own file, in whatever style that is written."""

import base64
import difflib
import re
import tomllib

import numpy as np
import pytest

import assur
import assur_library
from assur import Force, Friction, Motion, Spring, Torque
from assur._modelfile.draft import Draft
from assur._modelfile.tables import tables_of
from assur._modelfile.text import as_typed, comments_in
from assur._workbench.thinning import thinned
from tests.benches import User, four_bar, some_edit
from tests.models import ROOT
from tests.stored import STARTER
from tests.styles import Stylist

LOADS = [
    Torque("rocker", -5),
    Force("coupler", "B", (3, 0), name="push"),
    Spring("O2", "B", 40, 0.3),
    Friction("A", 0.1, 0.01),
]
MODELS = ["four_bar", "shaper", "triad_six_bar", "valve_train", "scotch_yoke", "watt_six_bar"]


def styled(path, seed, name="four_bar"):
    """Write a file with some defaults spelt out, and return a user who has it open."""
    mechanism = getattr(assur_library, name)(**{"loads": LOADS} if name == "four_bar" else {})
    motion = Motion.cycle(assur.rpm(90), 12, turns=mechanism.period())
    tables = tables_of(Draft.of(mechanism, motion), mechanism)
    for table in (*tables["links"].values(), *tables.get("loads", ()), tables["motion"]):
        table.update({k: x for k, x in table.defaults.items() if seed % 2 and x != {}})
    if seed % 3 == 0:
        tables["motions"] = {mechanism.groups[0].link.name: tables.pop("motion")}
    path.write_bytes(Stylist(seed).content(tables))
    return User(path=path)


def saved(user, path):
    assert not user.ask("save")
    assert user.seen["saved"]
    return path.read_bytes()


def changed_lines(old, new):
    """Return the lines that are gone and those that are new, with their ends."""
    lines = [as_typed(x).splitlines(keepends=True) for x in (old, new)]
    steps = list(difflib.ndiff(*lines))
    return tuple([x[2:] for x in steps if x[0] == sign] for sign in "-+")


@pytest.mark.parametrize("seed", range(12))
def test_no_edit_changes_no_byte_and_one_edit_one_line(path, seed):
    user = styled(path, seed)
    first = old = path.read_bytes()
    assert saved(user, path) == first
    for part, label, value, section in [
        ("link coupler", "Mass", 2.5, ""),
        ("link rocker", "Inertia", 0, ""),
        ("mechanism", "Gravity y", -1.62, ""),
        ("mechanism", "Speed", 45, "Driver crank"),
        ("mechanism", "Name", "Mine", ""),
        (["load", 0], "Torque", -7, ""),
        (["load", 1], "Force y", 4, ""),
        (["load", 1], "Force x", 0, ""),
    ]:
        assert not user.set(part, label, value, section)
        gone, added = changed_lines(old, new := saved(user, path))
        assert (len(gone) <= 1, len(added), new[:3] == old[:3]) == (True, 1, True), (gone, added)
        assert comments_in(as_typed(new)) == comments_in(as_typed(old))
        assert assur.load(path)[0] == user.mechanism
        old = new
    for _ in range(8):
        user.ask("undo")
    assert saved(user, path) == first


@pytest.mark.parametrize("name", MODELS)
def test_a_mass_is_one_line_in_any_mechanism(path, name):
    user = styled(path, len(name), name)
    old, link = path.read_bytes(), list(user.state.draft.drawn.bodies)[-1]
    assert not user.set(["link", link], "Mass", 7.25)
    gone, added = changed_lines(old, saved(user, path))
    assert (len(gone) <= 1, len(added)) == (True, 1), (gone, added)


@pytest.mark.parametrize("seed", range(8))
def test_a_new_name_changes_only_the_name(path, seed):
    user = styled(path, seed)
    old = as_typed(path.read_bytes())
    assert not user.set("link coupler", "Name", "rod")
    assert not user.set("point O4", "Name", "Q")
    assert not user.set("link rod", "Name", "conrod")
    new = as_typed(saved(user, path))
    expected = re.sub(r"\bO4\b", "Q", old.replace("coupler", "conrod"))
    assert changed_lines(*(re.sub("[\"']", "", x).encode() for x in (expected, new))) == ([], [])


@pytest.mark.parametrize("seed", range(12))
def test_any_edits_keep_the_model_and_every_comment(path, seed):
    user, random = styled(path, seed, MODELS[seed % 2]), np.random.default_rng(seed)
    notes = comments_in(as_typed(path.read_bytes()))
    for _ in range(5):
        some_edit(user, random)
        text = as_typed(saved(user, path))
        assert set(notes) <= set(comments_in(text))
        assert User(path=path).mechanism == user.mechanism
        # A file that had to be written anew would have this line.
        assert "format = 1" not in text or Stylist(seed).equals == " = "


@pytest.mark.parametrize("seed", range(8))
def test_a_load_comes_and_goes_with_its_own_lines(path, seed):
    user = styled(path, seed)
    old = path.read_bytes()
    user.set("link crank", "Add a torque")
    gone, _ = changed_lines(old, saved(user, path))
    assert len(gone) <= 1  # a list in brackets, or a last line that had no end
    user.delete("load", 1)
    gone, _ = changed_lines(old, saved(user, path))
    assert not any(re.search("stiffness|coefficient", x) and "Force" not in x for x in gone[:-1])
    assert assur.load(path)[0] == user.mechanism


def test_a_default_and_its_comment_stay(path):
    path.write_text(
        old := STARTER.replace("inertia = 0.008", "inertia = 0  # TODO measure"), "utf-8"
    )
    user = User(path=path)
    user.set("link coupler", "Mass", 0)
    assert saved(user, path).decode() == old.replace("mass = 1.2", "mass = 0")


def test_comments_of_a_part_that_is_gone_move_to_the_end(path):
    path.write_text(STARTER, "utf-8")
    user = User(path=path)
    user.delete("load", 0)
    kept, strays = (
        saved(user, path).decode().split("# These comments stood by parts that are gone:")
    )
    assert kept.rstrip() == re.sub(r"(?s)\[\[loads.*?\n\n", "", STARTER).rstrip()
    assert strays.strip().startswith("# Counter-clockwise")


def test_a_file_with_no_motion_gets_one_only_when_that_is_edited(path):
    path.write_text(old := STARTER.partition("[motion]")[0], "utf-8")
    user = User(path=path)
    user.set("link coupler", "Mass", 2)
    assert saved(user, path).decode() == old.replace("mass = 1.2", "mass = 2")
    user.set("mechanism", "Speed", 30, "Driver crank")
    assert tomllib.loads(saved(user, path).decode())["motion"]["speed"] == "30 rpm"


def test_open_and_export_keep_the_comments():
    user = User()
    user.ask("open", name="mine.toml", value=base64.b64encode(STARTER.encode()).decode())
    user.set("link coupler", "Mass", 2)
    expected = STARTER.replace("mass = 1.2", "mass = 2")
    for request in ({"do": "export", "name": "toml"}, {"do": "save"}):
        user.ask(**request)
        assert base64.b64decode(user.answer["download"]["content"]).decode() == expected
    assert user.seen["text"] == expected  # which is what the browser keeps


def test_a_sketchs_load_on_a_misspelt_link_stays(path):
    user = four_bar(User(path=path))
    user.set("point D", "Fixed to the frame", False)
    slip = b'\n[[loads]]\ntype = "Torque"\nlink = "bar3"\nvalue = -5\n'
    path.write_bytes(old := saved(user, path) + slip)
    later = User(path=path)
    assert saved(later, path) == old
    later.add("pivot", "D")
    assert re.search('no "bar3"; did you mean "bar 3"', later.seen["faults"][0])
    assert (slip in saved(later, path), later.seen["peaks"]) == (True, [])
    later.delete("load", 0)
    assert later.mechanism


def test_millions_of_steps_are_shown_fewer_and_kept(path):
    path.write_text(old := STARTER.replace("steps = 360", "steps = 2000000"), "utf-8")
    user = User(path=path)
    assert "2,000,000 positions. The figures here and in reports are for 7,200" in str(user.seen)
    assert user.peak() == pytest.approx(
        User(*assur.load(path)[:1], Motion.cycle(4 * np.pi)).peak(), 1e-3
    )
    user.set("mechanism", "Speed", 60, "Driver crank")
    assert saved(user, path).decode() == old.replace("120 rpm", "60 rpm")


@pytest.mark.parametrize("name", ["higher_groups", "general_drivers", "drivers", "dyads"])
def test_an_edit_that_moves_nothing_restates_no_group(path, name):
    path.write_bytes(old := (ROOT / "tests/data/format_1" / f"{name}.toml").read_bytes())
    user = User(path=path)
    for link in list(user.state.draft.drawn.bodies)[1:4]:
        assert not user.set(["link", link], "Mass", 7.25)
        gone, added = changed_lines(old, new := saved(user, path))
        assert (len(gone) <= 1, added) == (True, ["mass = 7.25\n"])
        old = new


def test_a_typed_length_and_a_new_start_leave_the_assembly_as_it_is_stated(path):
    old = STARTER.replace("branch = 1\n", "near = [0.3, 0.3]  # the upper one\n")
    path.write_text(old, "utf-8")
    user = User(path=path)
    user.set("link crank", "Length O2–A", 0.11)
    old = old.replace("length = 0.1\n", "length = 0.11\n")
    assert saved(user, path).decode() == old
    user.set("mechanism", "Start", 40, "Driver crank")
    assert saved(user, path).decode() == old + 'start = "40 deg"\n'


def test_comments_follow_their_own_load(path):
    load = '\n# {}\n[[loads]]\ntype = "Torque"\nlink = "rocker"\nvalue = {}\n'
    path.write_text(STARTER + load.format("gas", 3) + load.format("bearing", 1), "utf-8")
    user = User(path=path)
    user.delete("load", 1)
    user.set(["load", 1], "Torque", 3)
    assert saved(user, path).decode().startswith(STARTER + load.format("bearing", 3))


def test_a_file_that_cannot_close_stays_a_mechanism_until_its_shape_is_edited(path):
    path.write_text(old := STARTER.replace("length = 0.35", "length = 3.5"), "utf-8")
    user = User(path=path)
    user.set("mechanism", "Name", "Mine")
    assert saved(user, path).decode() == old.replace('"Crank-rocker"', '"Mine"')
    user.add("bar", "A", (1, 1))
    saved(user, path)
    assert "unfinished sketch" in user.seen["notices"][0]


@pytest.mark.parametrize(
    "more", ["", 'type = "Friction"\njoint = "B"\ncoefficient = 0.1\nradius = 0.01']
)
def test_a_mass_or_a_load_is_edited_in_place_in_a_file_that_closes_nowhere(path, more):
    push = 'type = "Force"\nlink = "rocker"\nat = "B"\nfx = 3'
    loads = "".join(f"\n[[loads]]\n{x}\n" for x in (more, push) if x)
    path.write_text(old := STARTER.replace("length = 0.35", "length = 3.5") + loads, "utf-8")
    user = User(path=path)
    user.set("link coupler", "Mass", 2.5)
    assert saved(user, path).decode() == (old := old.replace("mass = 1.2", "mass = 2.5"))
    user.set("link crank", "Add a torque")
    assert changed_lines(old.encode(), saved(user, path))[0] == []
    assert len(assur.load(path)[0].loads) == 3 + bool(more)
    user.add("pivot", "P")
    assert b"[sketch" in saved(user, path)


def test_a_quick_move_beside_a_very_long_rest_keeps_its_peak():
    move, mechanism = Motion.between(0, 1.5, 0.01), assur_library.four_bar()
    peak = mechanism.solve(move).motor_moment.abs().max()
    assert abs(User(mechanism, move.dwell(20, 200_000)).peak()) == pytest.approx(peak, 1e-5)


def test_cycles_of_very_many_turns_are_cut_alike():
    shown = thinned({"a": Motion.cycle(1, 36, turns=3000), "b": Motion.cycle(2, 4, turns=6000)})
    assert [(len(x), x._turns) for x in shown.values()] == [(3600, 100), (800, 200)]
