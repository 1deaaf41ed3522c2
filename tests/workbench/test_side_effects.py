"""An edit changes what it is meant to, and says so where it must change more."""

import attrs
import numpy as np
import pytest

import assur_library
from assur import RRP, Force, Friction, Guide, Link, Motion, Spring, Table, Torque, deg
from tests.benches import User, four_bar


def said(user):
    return " ".join(user.answer["notices"])


@pytest.mark.parametrize(("label", "value"), [("Drawn at", 270), ("Speed", -60), ("Start", 200)])
def test_a_parallelogram_stays_one(label, value):
    mechanism = assur_library.four_bar(frame=0.4, crank=0.1, coupler=0.4, rocker=0.1)
    user = User(mechanism, Motion.cycle(6, start=deg(0.5)))
    assert not user.set("mechanism", label, value, "Driver crank")
    assert np.abs(user.solved().links["coupler", "omega"]).max() < 1e-6


@pytest.mark.parametrize("pin", ["A", "B", "D"])
def test_a_new_torsion_spring_is_slack(pin):
    user = four_bar()
    user.set("mechanism", "Drawn at", 270, "Driver bar 1")
    user.set(f"point {pin}", "Add a torsion spring")
    user.set(None, "Stiffness", 10)
    assert user.mechanism.solve(Motion.at(deg(270))).motor_moment.item() == pytest.approx(
        0, abs=1e-9
    )


def test_a_new_zero_for_the_driver_is_said():
    user = four_bar()
    user.add("point", ("bar 1", (0, 0.1)))
    user.set("point B", "Detach", "bar 2")
    user.move("F", "E")
    assert not said(user)
    user.delete("point", "B")
    assert 'Check the motion of "bar 1"' in said(user)


def test_another_driver_is_said_to_matter_and_a_lost_motion_is_named():
    table = Table([0, 360], [0, 1], unit="deg", outside="hold")
    user = User(assur_library.four_bar(loads=[Torque("crank", table)]), Motion.cycle(90))
    user.set("link crank", "Name", "input")
    assert not said(user)
    user.set("link input", "Driven on", "—")
    assert 'Removed with it: the motion of "input"' in said(user)
    user.add("driver", "O4")
    assert 'Check Torque on "input"' in said(user)


def test_friction_at_a_pin_of_three_links():
    plain = assur_library.four_bar(loads=[Friction("B", 0.3, 0.02), Torque("rocker", 20)])
    ram = RRP("B", "C", "rail", Link("rod", 0.5), Link("ram", mass=9))
    ground = attrs.evolve(plain.ground, guides={"rail": Guide((0, 0.25))})
    user = User(attrs.evolve(plain, ground=ground, groups=[*plain.groups, ram]), Motion.cycle(9))
    peak = user.peak()
    user.add("driver", "O4")
    assert 'pin "B" is now fixed in "rocker"' in said(user)
    user.add("driver", "O2")
    assert user.peak() != peak
    user.set("point B", "Pin fixed in", "coupler")
    assert user.peak() == peak


def test_a_spring_goes_with_its_link():
    user = User(assur_library.four_bar(loads=[Spring("O2", "B", 9, 0.1)]), Motion.cycle(1))
    user.set("point B", "Detach", "coupler")
    assert user.state.draft.loads == [Spring("O2", "C", 9, 0.1, links=("ground", "coupler"))]


def test_a_typed_length_keeps_a_plates_other_sides_and_its_points_on_the_line():
    user = four_bar()
    for place in ((0.1, 0.5), (0.25, 0.2), (0.5, 0.1)):
        user.add("point", ("bar 2", place))
    sides = ["BE", "CE", "BF", "BG", "CG", "AB", "CD"]
    before = [user.length(*x) for x in sides]
    user.set("link bar 2", "Length B–C", 0.55)
    assert [user.length(*x) for x in (*sides, "CF")] == pytest.approx([*before, 0.3])
    assert said(user) == "That has changed C–F too."
    user.set("link bar 2", "Length C–E", 0.4)
    assert [user.length(*x) for x in ("BC", "BE", "CE")] == pytest.approx([0.55, 0.5, 0.4])


def test_a_cylinder_that_is_driven_again_keeps_its_name():
    user = User(assur_library.scissor_lift(loads=[Friction("lift", 0.1)]))
    user.add("driver", ("a1", (0, 0)))
    user.add("driver", ("lift rod", (0, 0)))
    assert (list(user.state.draft.motions), user.seen["faults"]) == (["lift"], [])


def test_a_followers_own_point_moves_on_it():
    user = User(assur_library.valve_train(), Motion.cycle(1, 12, turns=2))
    user.set("point retainer", "y", -0.03)
    assert user.points["retainer"] == pytest.approx([0, -0.03])


def test_a_booms_centre_stays_in_its_middle_wherever_its_eye_is():
    user = User()
    user.add("bar", (0, 0), (0.4, 0.3))
    user.add("pivot", "A")
    # The grid puts the click beside the slanted bar.
    user.ask(
        "add",
        name="cylinder",
        spots=[{"at": [0.2, -0.1]}, user.spot(("bar 1", (0.15, 0.12)))],
        unit=0.01,
    )
    assert user.length("A", "D") + user.length("D", "B") == pytest.approx(0.5, abs=1e-12)
    user.set("link bar 1", "Mass", 100)
    for edit in (
        ("link bar 1", "Length A–B", 1),
        ("link bar 1", "Length A–D", 0.25),
        ("point D", "y", 0.1),
    ):
        assert not user.set(*edit)
        middle = complex(*np.add(user.points["A"], user.points["B"]) / 2)
        assert user.state.draft.drawn.bodies["bar 1"].center == pytest.approx(middle)
    assert user.length("A", "B") == pytest.approx(1)


def test_a_tracing_point_moves_no_centre_and_a_force_keeps_its_share_of_a_bar():
    user = User(
        assur_library.four_bar(loads=[Force("coupler", (0.07, 0.02), (0, 5))]), Motion.cycle(9)
    )
    peak = user.peak()
    user.add("point", ("coupler", (1, 1)))
    user.move("C", (2, 0.5))
    assert user.peak() == peak
    user.set("link coupler", "Length A–B", 0.4)
    assert user.mechanism.loads[0].at == pytest.approx((0.08, 0.02))


def test_a_counterweight_stays_behind_its_crank():
    user = four_bar()
    user.set("link bar 1", "Centre x", -0.05)
    user.add("point", ("bar 1", (0.1, 0.3)))
    user.move("E", (0.3, 0.1))
    assert user.mechanism.groups[0].link.center == (-0.05, 0)


def test_a_bar_joins_a_point_that_the_page_has_not_seen_yet():
    user = User()
    for ends in ([(0, 0), (0.1, 0)], [(0.1, 0), (0.4, 0.4)]):
        user.ask("add", name="bar", spots=[*map(user.spot, ends)], unit=0.01)
    assert list(user.points) == ["A", "B", "C"]


def test_declaring_units_says_that_nothing_is_converted():
    user = User(assur_library.four_bar(), Motion.cycle(1))
    user.set("mechanism", "Units", "inch")
    assert "None was converted" in said(user)
