"""What is opened stays as it was, but for what is edited."""

import base64
import io
import runpy
import zipfile

import attrs
import numpy as np
import pytest

import assur
import assur_library
from assur import RRR, Link, ModelError, Motion, Torque
from assur._workbench import opening
from tests.benches import User, four_bar
from tests.chains import KINDS as DYADS
from tests.chains import Chain
from tests.gearing import KINDS, random_chain
from tests.models import quietly
from tests.stored import MODELS, STARTER


def links_of(mechanism):
    return {link.name: link for group in mechanism.groups for link in group.scheme().links}


def require_only_the_mass_changes(mechanism, motion):
    user = User(mechanism, motion)
    assert (user.mechanism, user.state.rigid) == (mechanism, "")
    name, link = next(iter(links_of(mechanism).items()))
    motion = user.state.motion
    for mass in (link.mass + 1, link.mass):
        assert not user.set(["link", name], "Mass", repr(float(mass)))
        assert links_of(user.mechanism)[name].mass == mass
    assert user.mechanism.ground == mechanism.ground
    assert [*map(str, user.mechanism.groups)] == [*map(str, mechanism.groups)]
    assert user.mechanism.loads == mechanism.loads
    before, after = (quietly(x, motion, errors="nan") for x in (mechanism, user.mechanism))
    for frame in ("points", "links", "reactions", "drive"):
        expected = getattr(before, frame)
        found = getattr(after, frame)[expected.columns].to_numpy()
        scale = np.nanmax(np.abs(expected.to_numpy()))
        assert found == pytest.approx(expected.to_numpy(), abs=1e-8 * scale, nan_ok=True)
    return user


@pytest.mark.parametrize("name", assur_library.__all__)
def test_the_library_keeps_every_number(name):
    mechanism = getattr(assur_library, name)(gravity=(0, -9.81))
    user = require_only_the_mass_changes(
        mechanism, Motion.cycle(1, 24) if "geared" in name else None
    )
    assert links_of(user.mechanism) == links_of(mechanism)


@pytest.mark.parametrize("name", ["conveyor", "engine", "shaper", "pumpjack", "boot_lid", "triad"])
def test_cases_with_tables_cards_and_functions(name, case):
    require_only_the_mass_changes(case(name)["mechanism"], case(name)["motion"])


@pytest.mark.parametrize("seed", range(4))
def test_random_chains(seed):
    chain = Chain(seed, np.roll(DYADS, seed)[:4])
    require_only_the_mass_changes(chain.build(), Motion.at(chain.angle, 2, 1))
    require_only_the_mass_changes(
        random_chain(seed, KINDS[seed::4]), Motion.between(0, 7, 1, steps=9)
    )


def test_gears_and_cams_are_shown_solved_and_saved_untouched(tmp_path):
    mechanism, _ = MODELS["wheels"]()
    user = User(path=assur.save(tmp_path / "wheels.toml", mechanism, Motion.cycle(3, 24)))
    assert {"pitch", "cam", "strand"} <= {x["style"] for x in user.seen["sheet"]["outlines"]}
    user.move("S", (-0.25, 0.1))
    user.move("A", (0.02, 0.06))
    assert 'places "P" itself' in user.move("P", (0, 0.1))
    assert "Gear(O, mesh, Q) needs" in user.delete("point", "Q")
    assert 'refers to "shaft"' in user.set("link shaft", "Name", "input")
    user.ask("save")
    saved, _ = assur.load(tmp_path / "wheels.toml")
    assert saved.groups[1:] == mechanism.groups[1:]
    assert saved.ground.points["S"] == (-0.25, 0.1)
    assert user.peak() == pytest.approx(user.solved().summary.peak.iloc[-2], rel=1e-5)


def test_a_dyad_can_be_hung_on_a_wheel():
    user = User(assur_library.geared_five_bar(), Motion.cycle(1, turns=2))
    user.add("bar", "C", np.add(user.points["C"], (0.9, 0)))
    user.add("slider", "D", "D")
    assert (user.formula[-1], user.seen["faults"]) == ("II(bar 1, slider 1)", [])
    assert user.solved().check().passed.all()


class Mine(RRR):
    pass


def test_python_functions_and_own_groups_are_solved_but_not_saved():
    plain = assur_library.four_bar(loads=[Torque("rocker", lambda s: -s.links["rocker"].omega)])
    mine = Mine("A", "B", "O4", Link("coupler", 0.35), Link("rocker", 0.3))
    user = User(attrs.evolve(plain, groups=[plain.groups[0], mine]), Motion.cycle(5))
    user.move("O4", (0.45, 0))
    assert (user.mechanism.groups[1], user.mechanism.loads) == (mine, plain.loads)
    assert user.length("B", "O4") == pytest.approx(0.3)
    assert user.peak() > 0
    assert "Mine is a class of your own" in user.ask("save")
    assert not user.seen["saved"]


def test_a_load_that_fails_is_a_fault_and_no_loss():
    def load(state):
        return [1.0][int(state.points["B"].y.max() > 0.35)]

    user = User(assur_library.four_bar(loads=[Torque("rocker", load)]), Motion.cycle(5))
    user.move("B", (0.3, 0.5))
    assert ("IndexError" in user.seen["faults"][0], user.seen["peaks"]) == (True, [])
    user.ask("undo")
    assert not user.seen["faults"]


def test_a_mechanism_that_closes_nowhere_is_opened_at_a_joint():
    user = User(assur_library.four_bar(coupler=0.05, rocker=0.1), Motion.cycle(1))
    assert user.state.loose == ["coupler", "rocker"]
    assert (user.length("A", "B"), user.length("O4", "B'")) == pytest.approx((0.05, 0.1))
    user.move("B'", "B")
    assert user.formula[1] == "II(coupler, rocker)"


def test_what_a_sketch_would_change_keeps_its_shape(monkeypatch):
    monkeypatch.setattr(opening, "move_alike", lambda *_: False)
    user = User(mechanism := assur_library.four_bar(), Motion.cycle(1))
    assert "stay as they are" in user.move("B", (0.3, 0.5))
    user.set("link rocker", "Add a torque")
    assert (user.mechanism.groups, len(user.mechanism.loads)) == (mechanism.groups, 1)


def test_saving_keeps_comments_and_changes_few_lines(tmp_path):
    (path := tmp_path / "model.toml").write_bytes(old := STARTER.replace("\n", "\r\n").encode())
    user = User(path=path)
    user.ask("save")
    assert path.read_bytes() == old
    user.set("link coupler", "Mass", 2.5)
    user.ask("save")
    new = path.read_bytes().decode().split("\r\n")
    assert [x for x in new if x not in STARTER.split("\n")] == ["mass = 2.5"]
    assert [x for x in STARTER.split("\n") if x not in new] == ["mass = 1.2"]
    user.delete("load", 0)
    user.ask("save")
    assert "Counter-clockwise" in path.read_text("utf-8").splitlines()[-1]
    assert assur.load(path)[0] == user.mechanism
    user.add("bar", "B", (1, 1))
    user.ask("save")
    for _ in range(3):
        user.ask("undo")
    user.ask("save")
    assert path.read_bytes() == old


def test_an_unfinished_sketch_is_saved_and_finished_later(tmp_path):
    user = four_bar(User(path=(path := tmp_path / "new.toml")))
    user.set("link bar 2", "Mass", 2)
    user.set("link bar 2", "Lock B–C", True)
    peak = user.peak()
    user.set("point D", "Fixed to the frame", False)
    user.ask("save")
    with pytest.raises(ModelError, match="unfinished sketch"):
        assur.load(path)
    later = User(path=path)
    later.add("pivot", "D")
    later.ask("save")
    assert (later.peak(), *User(path=path).state.draft.locked) == (peak, ("B", "C"))


def test_a_file_that_changed_on_disk_is_not_overwritten_silently(tmp_path):
    (path := tmp_path / "model.toml").write_text(STARTER, "utf-8")
    user = User(path=path)
    user.set("link coupler", "Mass", 7)
    for mass in (3, 4):  # leave to overwrite one version is none for the next
        path.write_text(theirs := STARTER.replace("mass = 1.2", f"mass = {mass}"), "utf-8")
        user.ask("save", value=mass == 4)
        assert ("conflict" in user.answer, path.read_text("utf-8")) == (True, theirs)
    user.ask("revert")
    assert (links_of(user.mechanism)["coupler"].mass, user.seen["saved"]) == (4, True)
    user.ask("undo")
    path.write_text("spoilt")
    assert "not TOML" in user.ask("revert")
    user.ask("save")
    user.ask("save", value=True)
    assert links_of(assur.load(path)[0])["coupler"].mass == 7


def test_another_model_replaces_the_files_only_when_asked_to(tmp_path):
    (path := tmp_path / "model.toml").write_text(STARTER, "utf-8")
    user = User(path=path)
    user.ask("new", name="shaper")
    user.set("link ram", "Mass", 7)
    user.ask("save")
    assert ("another" in user.answer, path.read_text("utf-8")) == (True, STARTER)
    user.ask("save", name="replace")
    assert (assur.load(path)[0], "#" in path.read_text("utf-8")) == (user.mechanism, False)
    user.set("link ram", "Mass", 8)
    user.ask("save")
    assert user.seen["saved"]


def test_a_repeated_request_is_done_once_and_a_stale_one_never():
    user = four_bar()
    request = {
        "do": "delete",
        "id": "x",
        "revision": user.seen["revision"],
        "selected": ["link", "bar 3"],
    }
    assert user.desk.answer(request)["text"] == user.desk.answer(request)["text"]
    stale = user.desk.answer(request | {"id": "y", "selected": ["link", "bar 2"]})
    assert "another window" in stale["refusal"]
    assert "bar 2" in user.state.draft.drawn.bodies


def test_exports_are_downloads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    user = four_bar(User(path=tmp_path / "my lift.toml"))
    user.set("link bar 2", "Mass", 2)
    found = {}
    for ending in ("py", "html", "zip", "dxf"):
        user.ask("export", name=ending)
        assert user.answer["download"]["name"] == f"my_lift.{ending}"
        found[ending] = base64.b64decode(user.answer["download"]["content"])
    assert not list(tmp_path.iterdir())
    (tmp_path / "case.py").write_bytes(found["py"])
    script = runpy.run_path("case.py")
    assert (script["mechanism"], script["motion"]) == (user.mechanism, user.state.motion)
    assert b"RRR(" in found["py"]
    assert user.seen["peaks"][0]["peak"].encode() in found["html"]
    assert "reactions.csv" in zipfile.ZipFile(io.BytesIO(found["zip"])).namelist()
    assert b"ENTITIES" in found["dxf"]
    user.delete("link", "bar 3")
    assert "no mechanism to export" in user.ask("export", name="py")
