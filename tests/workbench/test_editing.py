"""Drawing and reshaping, against mechanisms that are composed by hand."""

import numpy as np
import pytest

import assur_library
from assur import (
    RPR,
    RRP,
    RRR,
    Crank,
    Cylinder,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    Motion,
    Spring,
    Table,
    Torque,
    deg,
    rpm,
)
from tests.benches import User, four_bar

G = {"gravity": (0, -9.81)}


def efforts(result):
    return result.drive.xs("effort", axis=1, level=1).to_numpy()


def require_efforts(user, mechanism, motion):
    expected = efforts(mechanism.solve(motion))
    assert np.abs(expected).max() > 0.01
    assert efforts(user.solved()) == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())


def lengths(user):
    return [user.length(*pair) for pair in ("AB", "BC", "CD")]


def test_a_four_bar_with_every_kind_of_load():
    user = four_bar()
    user.set("mechanism", "Speed", -90, "Driver bar 1")
    for key, value in {"Mass": 2, "Inertia": 0.05, "Centre x": 0.1, "Centre y": 0.02}.items():
        user.set("link bar 2", key, value)
    user.add("point", ("bar 2", (0.1, 0.5)))
    for part, button, boxes in [
        ("point E", "Add a force", {"Force x": 30, "Turns with the link": True}),
        ("link bar 3", "Add a torque", {"Torque": -4}),
        ("point D", "Add friction", {"Coefficient": 0.2, "Journal radius": 0.01}),
        ("point D", "Add a torsion spring", {"Stiffness": 3, "Free angle": 80}),
    ]:
        user.set(part, button)
        for label, value in boxes.items():
            assert not user.set(None, label, value)
    user.add("spring", "C", (0.9, 0.4))
    user.set(None, "Stiffness", 100)
    coupler = Link("2", 0.5, mass=2, inertia=0.05, center=(0.1, 0.02), points={"E": (0.4, 0.3)})
    loads = [Force("2", "E", (30, 0), local=True), Torque("3", -4), Friction("D", 0.2, 0.01)]
    loads += [Spring("D", stiffness=3, free_angle=deg(80)), Spring("C", "F", 100, 0.5)]
    ground = Ground({"A": (0, 0), "D": (0.4, 0), "F": (0.9, 0.4)})
    groups = [Crank("A", "B", Link("1", 0.1)), RRR("B", "C", "D", coupler, Link("3", 0.4))]
    require_efforts(user, Mechanism(ground, groups, loads=loads, **G), Motion.cycle(rpm(-90)))
    assert user.formula == ["I(ground, bar 1)", "II(bar 2, bar 3)"]
    assert user.peak() == pytest.approx(user.solved().summary.peak.iloc[-2], rel=1e-5)


def crank(user, tip=(0, 0.3)):
    user.add("bar", (0, 0), tip)
    user.add("pivot", "A")
    user.add("driver", ("bar 1", (0, 0.1)))
    return user


def test_a_slider_whose_rail_follows_it():
    user = crank(User())
    user.add("bar", "B", (0.4, 0))
    user.add("slider", "C", "C")
    user.set("link slider 1", "Mass", 5)
    user.set("point C", "y", 0.6)
    user.set("guide rail 1", "Angle", 10)
    assert user.points["C"] == pytest.approx([0.4, 0.6])
    user.set("link bar 2", "Length B–C", 1.2)
    groups = [
        Crank("A", "B", Link("1", 0.3)),
        RRP("B", "C", "r", Link("2", 1.2), Link("3", mass=5)),
    ]
    ground = Ground({"A": (0, 0)}, {"r": Guide((0.4, 0.6), deg(10))})
    require_efforts(user, Mechanism(ground, groups, **G), Motion.cycle(rpm(60)))


def test_a_slot_in_a_lever_that_stays_straight():
    user = crank(User(), (0.3, 0))
    user.add("bar", (0, -0.5), (0.6, 0.3))
    user.add("pivot", "C")
    user.add("slider", "B", ("bar 2", (0.3, -0.1)))
    user.set("link bar 2", "Mass", 3)
    user.move("B", (0.1, 0.2))
    assert user.length("C", "D") == pytest.approx(1)
    groups = [
        Crank("A", "B", Link("1", 0.05**0.5)),
        RPR("B", "s", "C", Link("2"), Link("3", 1, mass=3)),
    ]
    require_efforts(
        user, Mechanism(Ground({"A": (0, 0), "C": (0, -0.5)}), groups, **G), Motion.cycle(rpm(60))
    )


def test_a_cylinder():
    user = User()
    user.add("bar", (0, 0), (0.4, 0))
    user.add("cylinder", (0.1, -0.3), "B")
    user.add("pivot", "A")
    user.set("link bar 1", "Mass", 100)
    user.move("C", (0, -0.3))
    assert not user.seen["faults"]
    for label, value in {"From": 0.3, "To": 0.6, "Time": 2, "Law": "harmonic"}.items():
        user.set("link cylinder 1 rod", label, value, "Driver cylinder 1")
    ram = Cylinder("C", "B", "A", Link("1"), Link("2"), Link("3", 0.4, mass=100), near=(0.4, 0))
    hoist = Mechanism(Ground({"A": (0, 0), "C": (0, -0.3)}), [ram], **G)
    require_efforts(user, hoist, Motion.between(0.3, 0.6, 2, "harmonic"))


def test_plates_make_a_triad_and_spread_their_mass():
    user = crank(User(), (1, 0))
    user.add("plate", (5, 0), (8, 0), (6, 2))
    user.add("bar", "B", "C")
    for corner, pivot in (("D", (8, -4)), ("E", (6, 6))):
        user.add("bar", corner, pivot)
        user.add("pivot", user.seen["points"][-1][0])
    assert user.formula[1].startswith("III(")
    user.set("link plate 1", "Mass", 36)
    user.set("link plate 1", "Spread the mass evenly")
    # A triangle's is m·(a² + b² + c²)/36, about the mean of its corners.
    plate = user.state.draft.drawn.bodies["plate 1"]
    assert (plate.inertia, plate.center) == pytest.approx((9 + 8 + 5, (19 + 2j) / 3))


def test_a_drag_changes_only_the_links_at_that_joint_and_keeps_centres_in_place():
    user = four_bar()
    user.set("link bar 2", "Mass", 1)
    before = user.points
    user.move("C", (0.7, 0.8), "drag")
    assert user.mechanism.groups[1].first.length == 0.5
    user.move("C", (0.7, 0.8))
    assert user.points == {k: pytest.approx(x) for k, x in (before | {"C": [0.7, 0.8]}).items()}
    assert user.mechanism.groups[1].first == Link("bar 2", 1, mass=1)


def test_typed_lengths_leave_each_other_and_the_frame_alone():
    user = four_bar()
    for link, pair, length in (("1", "A–B", 0.15), ("2", "B–C", 0.3), ("3", "D–C", 0.25)):
        assert not user.set(f"link bar {link}", f"Length {pair}", length)
    crank, dyad = user.mechanism.groups
    assert (crank.link.length, dyad.first.length, dyad.second.length) == (0.15, 0.3, 0.25)
    assert dict(user.mechanism.ground.points) == {"A": (0, 0), "D": (0.4, 0)}
    assert user.points["C"][1] > 0
    # No four-bar has these sides, so the coupler gives way too, and says so.
    user.set("link bar 3", "Length D–C", 2)
    assert lengths(user)[2] == pytest.approx(2)
    assert "other lengths" in user.answer["notices"][0]


def test_a_locked_length_holds():
    user = four_bar()
    user.set("link bar 3", "Lock D–C", True)
    user.move("C", (1.4, 1))
    assert user.points["C"] == pytest.approx([0.4 + 0.4 / 2**0.5, 0.4 / 2**0.5], abs=3e-3)
    assert lengths(user)[2] == pytest.approx(0.4, abs=1e-12)
    assert "unlock" in user.set("point C", "y", 0.9)
    user.set("link bar 2", "Lock B–C", True)
    held = lengths(user)
    user.move("B", (0, 0.1))
    assert lengths(user) == pytest.approx([0.1, *held[1:]], abs=1e-12)
    assert user.points["B"] == pytest.approx([0, 0.1])


def test_loose_and_over_constrained_links_are_marked_and_mended():
    user = four_bar()
    user.add("bar", "C", (0.8, 0.5))
    assert (user.state.loose, user.seen["peaks"]) == (["bar 4"], [])
    assert "mobility 2 and 1 driver" in user.seen["faults"][0]
    assert sum(user.seen["sheet"]["dashed"]) == 1
    user.add("pivot", "E")
    assert user.state.tight == ["bar 1", "bar 2", "bar 3", "bar 4"]
    user.set("point E", "Fixed to the frame", False)
    user.add("bar", (0.9, 0.1), (0.85, 0.45))
    user.add("pivot", "F")
    user.move("G", "E")
    assert (len(user.formula), user.seen["faults"], "G" in user.points) == (3, [], False)
    assert "both on" in user.move("C", "B")
    user.set("point E", "Detach", "bar 5")
    assert user.state.loose == ["bar 4", "bar 5"]


def test_the_reachable_range_is_marked():
    user = crank(User(), (0.2, 0))
    user.add("bar", "B", (0.3, 0))
    user.add("slider", "C", "C")
    # The rod of 0.1 reaches its rail while 0.2·|sin θ| is less.
    assert "from -30° to 30°" in user.seen["faults"][0]
    arc = next(x["points"] for x in user.seen["sheet"]["outlines"] if x["style"] == "range")
    assert np.degrees(np.arctan2(arc[1::2], arc[::2]))[[0, -1]] == pytest.approx(
        [-30, 30], abs=0.05
    )
    user.set("mechanism", "Motion", "From … to", "Driver bar 1")
    assert user.seen["faults"] == user.seen["doubts"] == []


def test_another_driver_leaves_each_load_as_it_was():
    loads = [
        Force("coupler", (0.1, 0.05), (20, 30), local=True),
        Spring("B", stiffness=5, free_angle=1, preload=0.5),
        Spring("A", "O4", 100, 0.2),
    ]
    user = User(assur_library.four_bar(loads=loads, **G), Motion.at(1))
    before = user.solved()
    user.add("driver", "O4")
    assert user.formula == ["I(ground, rocker)", "II(crank, coupler)"]
    assert 'Check Spring at "B"' in user.answer["notices"][-1]
    after = user.mechanism.solve(Motion.at(before.links["rocker", "angle"].item()))
    # By virtual work, the two drivers' static efforts do the same work.
    ratio = before.mechanism.solve(Motion.at(1, 1)).links["rocker", "omega"].item()
    assert after.motor_moment.item() * ratio == pytest.approx(before.motor_moment.item())


def test_renaming_and_deleting_reach_the_loads():
    table = Table([-9, 9], [0, 5], unit="rad").against("links", "rocker", "angle")
    loads = [Force("coupler", "B", (9, 0)), Friction("B", 0.1, 0.01), Torque("crank", table)]
    mechanism, motion = assur_library.four_bar(loads=loads), Motion.cycle(5)
    user = User(mechanism, motion)
    for part, name in (("point B", "<knee>"), ("link coupler", "rod"), ("link crank", "input")):
        assert not user.set(part, "Name", name)
    require_efforts(user, mechanism, motion)
    assert list(user.state.draft.motions) == ["input"]
    assert "already" in user.set("point A", "Name", "O4")
    assert 'refers to "rocker"' in user.set("link rocker", "Name", "lever")
    user.delete("link", "rod")
    assert 'Force on "rod"' in user.answer["notices"][0]
    assert [type(load) for load in user.state.draft.loads] == [Torque]


def test_another_position_as_the_drawing_changes_no_length(case):
    mechanism, motion = case("conveyor")["mechanism"], case("conveyor")["motion"]
    user = User(mechanism, motion)
    user.ask("pose", row=90)
    assert user.points["A"] == pytest.approx([0, 1])
    user.set("mechanism", "Drawn at", 180, "Driver 2")
    assert user.points["A"] == pytest.approx([-1, 0])
    assert [x.scheme().links for x in user.mechanism.groups] == [
        x.scheme().links for x in mechanism.groups
    ]
    require_efforts(user, mechanism, motion)


def test_clicked_points_give_linkages():
    user = User()
    user.ask("new", name="mm")
    assert "three points" in user.set("path", "Find linkages")
    targets = [[0, 0], [100, 0], [200, 0], [100, 60]]
    for place in targets:
        user.add("path", place)
    user.set("path", "Find linkages")
    assert len(user.seen["candidates"]) > 1
    user.set("path", "Use this linkage", section="Candidates")
    assert (user.mechanism.units, user.mechanism.gravity) == ("mm", (0, -9810))
    way = user.mechanism.solve(Motion.cycle(1, 7200)).points["P"]
    assert all(np.hypot(way.x - x, way.y - y).min() < 0.3 for x, y in targets)


@pytest.mark.parametrize(
    ("label", "typed", "words"),
    [
        ("Mass", "1,5", "decimal point"),
        ("Mass", "2 kg", "no unit"),
        ("Mass", "-1", "zero or more"),
        ("Mass", "nan", "type a number"),
        ("Length B–C", "0", "above zero"),
        ("Name", " ", "must be a name"),
        ("Colour", "red", "has no"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(label, typed, words):
    user = four_bar()
    before = user.seen["text"], user.seen["revision"]
    assert words in user.set("link bar 2", label, typed)
    assert (user.seen["text"], user.seen["revision"]) == before


def test_units_are_chosen_before_there_are_numbers():
    user = User()
    user.set("mechanism", "Units", "mm")
    assert user.state.draft.gravity == (0, -9810)
    user.add("bar", (0, 0), (200, 0))
    user.add("pivot", "A")
    user.add("driver", "A")
    user.set("link bar 1", "Mass", 2)
    assert user.set("mechanism", "Units", "m")
    # m·g·length/2
    (row, *_) = user.seen["peaks"]
    assert (abs(user.peak()), row["unit"], row["si"].lstrip("-")) == (1962, "N·mm", "1.962 N·m")
