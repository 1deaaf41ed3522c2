import inspect
import os
import tomllib

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import assur
import assur_library
from assur import RRR, Card, Force, Link, Mechanism, ModelError, Motion, Table, Torque, deg, rpm
from assur._modelfile import curves, files, motions, parts, sketches, tables
from assur._modelfile.records import Record
from assur.protocol import Group
from tests.benches import User
from tests.chains import Chain, recipes
from tests.gearing import KINDS, random_chain
from tests.models import ROOT, four_bar
from tests.stored import MODELS, bits

KEPT = ROOT / "tests" / "data" / "format_1"


def require_round_trip(path, mechanism, motion=None):
    loaded = assur.load(assur.save(path, mechanism, motion))
    assert loaded == (mechanism, motion)
    assert bits(loaded) == bits((mechanism, motion))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.toml"


@pytest.mark.parametrize("name", MODELS)
def test_format_1_opens_for_good(name, path):
    mechanism, motion = assur.load(KEPT / f"{name}.toml")
    assert bits((mechanism, motion)) == bits(MODELS[name]())
    assert mechanism.solve(motion or Motion.cycle(1, 12)).check().passed.all()
    require_round_trip(path, mechanism, motion)


def test_format_1_sketches_open_for_good():
    user = User(path=KEPT / "unfinished_wheels.toml")
    assert (user.points["C"], user.seen["targets"]) == ([1.5, 1], [[1, 3]])
    assert user.state.draft.locked == [("B", "C")]
    assert user.state.draft.drawn.bodies["bar 1"].mass == 2
    for link in ("bar 1", "plate 1", "slider 1", "cylinder 1 rod"):
        user.delete("link", link)
    wheels = MODELS["wheels"]()[0]
    assert user.mechanism.groups[1:] == wheels.groups[1:]
    # The other lacks one link of the dyads, and with that link it is their mechanism again.
    user, (mechanism, motion) = User(path=KEPT / "unfinished_dyads.toml"), MODELS["dyads"]()
    assert user.state.loose == ["y"]
    user.add("bar", "P", "E")
    expected = mechanism.solve(motion).motor_moment
    assert user.solved().motor_moment.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)


def test_the_kept_files_use_every_key_of_the_format(monkeypatch):
    unread, read = {}, Record.read

    def noting(record, given, *others, **known):
        unread.setdefault(record.make, set(record.keys)).difference_update(given)
        return read(record, given, *others, **known)

    monkeypatch.setattr(Record, "read", noting)
    for file in KEPT.iterdir():
        files.read(file.read_bytes(), file.name)
    modules = (curves, parts, sketches, tables)
    records = [x for module in modules for x in vars(module).values() if isinstance(x, Record)]
    records += [*parts.GROUP_RECORDS.values(), *parts.LOAD_RECORDS.values()]
    assert {x.make for x in records} | set(motions._MAKERS.values()) <= unread.keys()
    assert {make.__name__: keys for make, keys in unread.items() if keys} == {}


def test_every_built_in_part_has_all_its_arguments_in_the_format():
    public = [getattr(module, x) for module in (assur, assur.protocol) for x in module.__all__]
    groups = {x for x in public if inspect.isclass(x) and issubclass(x, Group)} - {Group}
    assert groups == parts.GROUP_RECORDS.keys()
    for kind, record in (parts.GROUP_RECORDS | parts.PAIR_RECORDS | parts.LOAD_RECORDS).items():
        arguments = {x for x in inspect.signature(kind).parameters if x[0] != "_"}
        assert arguments ^ record.keys.keys() == ({"value", "fx", "fy"} if kind is Force else set())


@pytest.mark.parametrize("name", assur_library.__all__)
def test_the_library(name, path):
    require_round_trip(path, getattr(assur_library, name)(gravity=(0, -9.81)))


@pytest.mark.parametrize("name", ["conveyor", "engine", "excavator", "pumpjack", "steel_four_bar"])
def test_cases_give_the_same_frames(name, case, solved, path):
    require_round_trip(path, case(name)["mechanism"], case(name)["motion"])
    mechanism, motion = assur.load(path)
    assert mechanism.solve(motion).reactions.equals(solved(name).reactions)


def test_random_chains(tmp_path):
    require_round_trip(tmp_path / "m.toml", random_chain(3, KINDS[:7], rubbing=True))

    @settings(max_examples=6)
    @given(recipes)
    def chains(recipe):
        chain = Chain(*recipe).build()
        plain = [x for x in chain.loads if not callable(getattr(x, "value", 0))]
        require_round_trip(tmp_path / "m.toml", attrs.evolve(chain, loads=plain))

    chains()


def test_any_number_and_any_name(tmp_path):
    numbers = st.floats(allow_nan=False, allow_infinity=False, min_value=-1e150, max_value=1e150)
    letters = st.characters(exclude_categories=["Cc", "Cs", "Cn"]) | st.sampled_from("\t\n\"'\\.#[")
    names = st.text(letters, min_size=1).filter(lambda x: x.strip() and x != "ground")

    @settings(max_examples=40)
    @given(numbers, st.floats(-9, 9), names)
    def survives(number, angle, name):
        ground = assur.Ground({"O": (0, 0)}, {f"{name}!": assur.Guide((number, 0), angle)})
        crank = assur.Crank("O", f"{name}?", Link(name, 1))
        mechanism = Mechanism(ground, [crank], loads=[Torque(name, number, name=name)], name=name)
        require_round_trip(tmp_path / "m.toml", mechanism, {name: Motion.at(angle, number)})

    survives()


def test_every_way_to_make_a_motion(path, tmp_path):
    (tmp_path / "run.csv").write_text(
        "t [s],angle [deg]\n" + "".join(f"{t},{t * t}\n" for t in range(9))
    )
    one, two = Motion.between(0, 0.3, 0.7, steps=7), Motion.between(0.3, 1, 0.1, "harmonic", 3)
    mechanism = four_bar(4, 1, 3.5, 3)
    for motion in (
        Motion.cycle(0, 5),
        Motion.cycle(-3.3, 7, deg(350), turns=3),
        Motion.at(0.5, rpm(10), -2),
        Motion.at(0, [0.0, -0.0]),
        Motion.at(1).dwell(2).then(Motion.between(1, 0, 1)),
        one.then(two).dwell(0.3),
        one.then(two.dwell(0.3).then(Motion.between(1, 0, 0.9))),
        attrs.evolve(one, time=one.time + 5),
        Motion.read(tmp_path / "run.csv"),
        mechanism.solve(Motion.cycle(3, 8)).motion,
        {"2": 0.25},
    ):
        require_round_trip(path, mechanism, motion)


def test_the_file_reads_like_a_script_and_one_change_is_one_line(case, path):
    conveyor = case("conveyor")["mechanism"]
    before = assur.save(path, conveyor, case("conveyor")["motion"]).read_text().splitlines()
    found = tomllib.loads(path.read_text())
    assert before[0] == "format = 1"
    assert found["links"]["3"] == {"length": 4, "mass": 61.26, "inertia": 81.68}
    assert found["motion"] == {"type": "cycle", "speed": "40 rpm", "steps": 360}
    after = assur.save(path, conveyor, Motion.cycle(rpm(45))).read_text().splitlines()
    assert [x for x, old in zip(after, before, strict=True) if x != old] == ['speed = "45 rpm"']


class Mine(RRR):
    pass


class MyLink(Link):
    pass


def drag(state):
    return -state.links["rocker"].omega


def with_group(group):
    plain = assur_library.four_bar()
    return attrs.evolve(plain, groups=[plain.groups[0], group])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: assur_library.four_bar(loads=[Torque("rocker", drag)]),
            'Torque on "rocker".*drag',
        ),
        (
            lambda: assur_library.four_bar(
                loads=[Force("rocker", "B", lambda s: (0, 1), name="F")]
            ),
            r'"F".*<lambda> is a Python function',
        ),
        (
            lambda: assur_library.four_bar(loads=[Force("rocker", "B", (0, np.sin))]),
            "sin is a Python function",
        ),
        (
            lambda: with_group(Mine("A", "B", "O4", Link("a", 0.35), Link("b", 0.3))),
            r"Mine\(A, B, O4\) cannot be saved: Mine is a class of your own",
        ),
        (
            lambda: with_group(RRR("A", "B", "O4", MyLink("a", 0.35), Link("b", 0.3))),
            "MyLink is a class of your own",
        ),
    ],
)
def test_code_is_refused_by_name_before_anything_is_written(make, words, path):
    path.write_text("mine")
    with pytest.raises(ModelError, match=f"{words}.*script"):
        assur.save(path, make())
    assert [x.read_text() for x in path.parent.iterdir()] == ["mine"]


def test_what_could_not_be_loaded_is_not_saved(path, monkeypatch):
    mechanism = assur_library.four_bar()
    with pytest.raises(ModelError, match='no driver "crak"; did you mean "crank"'):
        assur.save(path, mechanism, {"crak": Motion.cycle(1)})
    with pytest.raises(ModelError, match="first argument must be a path"):
        assur.save(mechanism, path)
    with pytest.raises(ModelError, match=r"must end in \.toml"):
        assur.save(path.with_suffix(".py"), mechanism)
    monkeypatch.setattr(files, "MAX_BYTES", 2000)
    with pytest.raises(ModelError, match="over the limit"):
        assur.save(path, mechanism, Motion.at(np.linspace(0, 1, 200)))
    assert not list(path.parent.iterdir())


def test_a_failed_write_leaves_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    old = assur.save(path, assur_library.four_bar()).read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        assur.save(path, assur_library.shaper())
    assert [x.read_bytes() for x in path.parent.iterdir()] == [old]


def test_a_long_table_is_stored_whole(path):
    x = np.linspace(0, 360, 5001)
    loads = [Torque("rocker", Table(x, np.sin(x), unit="deg"))]
    loads.append(Torque("rocker", Card(np.sin(deg(x)), x, unit="rad").against("rocker", True)))
    require_round_trip(path, assur_library.four_bar(loads=loads))
    assert max(map(len, path.read_text().splitlines())) <= 110
