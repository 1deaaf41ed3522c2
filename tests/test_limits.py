"""Very many parts, and very large numbers."""

import cProfile
import pstats

import pytest

import assur
from assur import Force, Link, ModelError, Motion, Spring, Table, Torque
from assur_library import four_bar
from tests.stored import STARTER


def test_building_takes_calls_in_proportion_to_the_loads():
    def calls(count):
        loads = [Torque("rocker", 1), Force("coupler", "B", (1, 0)), Spring("O2", "B")] * count
        with cProfile.Profile() as profile:
            four_bar(loads=loads)
        return pstats.Stats(profile).total_calls

    assert calls(400) < 4.2 * calls(100)


def test_unnamed_loads_are_numbered_past_the_users_names():
    loads = [
        Torque("rocker", 1),
        Torque("rocker", 2, name="torque on rocker 2"),
        Torque("rocker", 3),
    ]
    found = four_bar(loads=loads).solve(Motion.at(0)).loads
    assert [found[f"torque on rocker{x}", "moment"].item() for x in ("", " 2", " 3")] == [1, 2, 3]


def test_too_many_groups_are_refused_before_any_is_built(tmp_path):
    (path := tmp_path / "model.toml").write_text("format = 1\n" + "[[groups]]\n" * 2001)
    with pytest.raises(ModelError, match="2,001 groups; the limit is 2,000"):
        assur.load(path)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("length = 0.35", "length = 1e308", 'Link "coupler": length is too large'),
        ("length = 0.35", "length = 1e-300", 'Link "coupler": length is too small'),
        ("mass = 1.2", "mass = 1e150", 'Link "coupler" has 1e.150 in its mass'),
        ("value = -5", "value = -1e200", 'Torque on "rocker": value is too large'),
        ("branch = 1", "drawn_at = '1e80 rad'", "RRR.*drawn_at is too large"),
        ("120 rpm", "1e100 rpm", 'The motion of "crank" has 1.05e.99 in its velocity'),
        ("O4 = [0.4, 0]", "O4 = [1e200, 0]", '"O4".* is too large'),
    ],
)
def test_a_number_that_cannot_be_computed_with_is_named(tmp_path, old, new, named):
    (path := tmp_path / "model.toml").write_text(
        STARTER.replace(old, new).replace("120 rpm", "1e5 rpm"), "utf-8"
    )
    with pytest.raises(ModelError, match=named):
        mechanism, motion = assur.load(path)
        mechanism.solve(motion)


def test_in_python_too():
    with pytest.raises(ModelError, match='Link "a": mass is too large'):
        Link("a", 1, mass=10**400)
    with pytest.raises(ModelError, match=r"rpm\(\) was given a number too large"):
        assur.rpm(10**400)
    with pytest.raises(ModelError, match="largest y is too large"):
        Table([0, 1], [0, 1e300])
    result = four_bar(loads=[Torque("crank", -2, name="T")]).solve(Motion.at(0))
    assert assur.capacity(result, "T", {"crank": (-1e300, 9)}).limited_by.item() == "crank"
