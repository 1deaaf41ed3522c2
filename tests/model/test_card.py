import pickle

import numpy as np
import pytest

import assur
import assur_library as library
from assur import Card, Force, ModelError, Motion, Torque, deg, rpm
from tests.models import close, four_bar, yoke
from tests.sweeps import assert_agrees

# 10 + 10·x on the way out, and −4·x on the way back.
LOOP = Card([0, 1, 1, 0], [10, 20, -4, 0])


def loop(share, rising):
    return np.where(rising, 10 + 10 * share, -4 * share)


def carded(value, crank=1):
    return yoke(crank, loads=[Force("4", (0, 0), (value, 0), name="card")])


@pytest.mark.parametrize(
    "motion",
    [
        Motion.cycle(3, 7, 0.1),
        Motion.cycle(-3, 7, 0.1),
        Motion.cycle(0, 7, 0.1),
        Motion.at(2, -1),
        Motion.at([1, 4]),
        Motion.between(0.5, 1, 1).dwell(1),
        Motion.between(2, 1, 1),
    ],
)
def test_a_share_is_of_the_true_stroke_whatever_the_motion(motion):
    angle, backwards = motion.position, motion.velocity.min() < -0.1
    expected = loop((1 + np.cos(angle)) / 2, (np.sin(angle) < 0) != backwards)
    result = carded(LOOP.against("4", share=True, scale=2), 0.3).solve(motion)
    close(result.loads["card", "fx"], 2 * expected)
    assert result.check().passed.all()


@pytest.mark.parametrize("start", range(4))
def test_it_may_start_anywhere_and_be_in_the_outputs_own_units(start):
    x, y = np.roll([-300, 300, 300, -300], start), np.roll(LOOP.y, start)
    card = Card([*x, x[0]], [*y, y[0]], unit="mm")
    angle = deg(np.array([0, 100, 180, 250]))
    for value in (card.against("4"), card.against(("A", "x")), card.against("4", share=True)):
        found = carded(value, 0.3).solve(Motion.at(angle)).loads["card", "fx"]
        close(found, loop((1 + np.cos(angle)) / 2, [False, False, True, True]))


@pytest.mark.parametrize(
    "card",
    [
        Card([0.1, 0.7, 0.7, 0.1], [-9, -9, 0, 0]),
        Card([0, 0.1, 0.1, 0.7, 0.7, 1], [0, 0, -9, -9, 0, 0]),
    ],
)
def test_a_cut_over_part_of_the_stroke_takes_its_area_as_work(card):
    result = carded(card.against("4", share=True)).solve(Motion.cycle(1, 36_000))
    close(assur.duty(result).work, 9 * 0.6 * 2, 2e-4)


def test_a_rocker_that_swings_through_half_a_turn():
    # Turned so that its angle passes 180°.
    def machine(*loads):
        links = four_bar(4, 1, 3, 2.5).groups
        ground = assur.Ground({"O2": (0, 0), "O4": assur.polar(4, deg(60))})
        return assur.Mechanism(ground, links, loads=loads)

    swing = np.pi + deg(60) - np.arccos((16 + 6.25 - np.array([4, 2]) ** 2) / 20)
    in_degrees = Card(np.degrees(swing)[[0, 1, 1, 0]], LOOP.y, unit="deg")
    for value in (LOOP.against("4", share=True), in_degrees.against("4")):
        for angle in (1, 2.5, 4.5):
            result = machine(Torque("4", value, name="card")).solve(Motion.at(angle, 1))
            rocker = result.links["4"]
            share = (rocker.angle % (2 * np.pi) - swing[0]) / np.ptp(swing)
            close(result.loads["card", "moment"], loop(share, rocker.omega > 0))


@pytest.mark.parametrize("share", [True, False])
@pytest.mark.parametrize("motion", [Motion.cycle(9, 24), Motion.between(2, 1, 1, steps=6)])
def test_a_sweep_gives_each_design_its_own_stroke(share, motion):
    def build(crank, offset):
        load = Force("slider", "B", (LOOP.against("slider", share, 30), 0), name="card")
        return library.slider_crank(crank=crank, offset=offset, loads=[load])

    designs = {"crank": [0.05, 0.1, 0.15, 0.2], "offset": [0, 0.03, 0.05, 0]}
    metrics = {
        "moment": (lambda s: s.motor_moment, "rms"),
        "power": (lambda s: s.loads["card"].power, "mean"),
    }
    assert assert_agrees(build, designs, motion, metrics, ["numpy"]) == ["ok"] * 4


def test_scripts_pickles_and_other_positions_keep_it(tmp_path):
    machine, motion = carded(LOOP.against(("A", "x"), share=True)), Motion.cycle(rpm(60), 8, 0.1)
    scope, result = {"__name__": "script"}, machine.solve(motion)
    exec(machine.script(motion), scope)
    assert scope["mechanism"] == machine == pickle.loads(pickle.dumps(machine))
    close(pickle.loads(pickle.dumps(result)).loads, result.loads)
    close(assur.flywheel(result, 0.1).motor_moment, -(15 + 2) * 2 / (2 * np.pi), 1e-6)
    assert "from a card" in assur.write_report(result, tmp_path / "r.html").read_text("utf-8")


def test_a_measured_card_from_a_file(tmp_path):
    path = tmp_path / "card.csv"
    rows = "0;9\n50;14,5\n49,5;15\n100;14\n60;8\n0,4;8,8\n"
    path.write_text("Position [in];Load [kN]\n" + rows)
    card = Card.read(path)
    assert (card.unit, card.y_unit, len(card.x)) == ("in", "kN", 6)
    with pytest.warns(UserWarning, match="y is in kN"):
        machine = carded(card.against("4", share=True), 1.27)
    declared = assur.Mechanism(machine.ground, machine.groups, loads=machine.loads, units="m")
    close(
        declared.solve(Motion.at(np.arccos([0.2, 0.6]), [1, -1])).loads["card", "fx"],
        [8000, 14_400],
    )
    path.write_text("x,y\n" + "".join(f"{i},{i % 2 * 9 + i / 9}\n" for i in range(40)))
    with pytest.raises(ModelError, match="unsorted"):
        Card.read(path)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Card([0, 1], [1]), "one y for each x"),
        (lambda: Card([0, 1, 0, 1], [1, 2, 9, 3]), "four-stroke"),
        (lambda: Card([0, 80], [1, 2]).against("4", share=True), "from 0 to 1"),
        (lambda: Card([0, 0.3], [1, 2]).against("4", share=True), "from 0 to 1"),
        (lambda: Card([0, 9], [1, 2], unit="cm3").against("4"), "share=True"),
        (lambda: LOOP.against(4), "must be a name"),
        (lambda: carded(LOOP.against("ram")), "no link or guide"),
        (lambda: carded(LOOP).solve(Motion.at(1)), "card.against"),
        (lambda: carded(LOOP.against("4")).solve(Motion.at(3)), "card runs from 0 to 1"),
        (lambda: carded(LOOP.against("2", share=True)).solve(Motion.at(3)), "has no stroke"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_a_sweep_of_cranks_that_only_rock_or_of_a_double_peak():
    def rocking(crank):
        return library.four_bar(crank=crank, loads=[Torque("rocker", LOOP.against("rocker", True))])

    def toggle(scale):
        load = Force("ram", (0, 0), (LOOP.against("ram", True, scale), 0), local=True)
        return library.toggle_press(loads=[load])

    metrics, motion = (
        {"moment": (lambda s: s.motor_moment, "mean")},
        Motion.between(1, 1.5, 1, steps=5),
    )
    assert (
        assert_agrees(rocking, {"crank": [0.1, 0.3]}, motion, metrics, ["numpy"], singly=1)
        == ["ok"] * 2
    )
    assert assert_agrees(toggle, {"scale": [1, 2]}, motion, metrics, ["numpy"]) == ["ok"] * 2


def test_each_range_of_reach_has_its_own_stroke():
    machine = four_bar(4, 3, 1, 3.5, loads=[Torque("4", LOOP.against("4", True), name="card")])
    both = machine.solve(Motion.at([1, -1])).loads["card", "moment"]
    close(both, [machine.solve(Motion.at(x)).loads["card", "moment"].iloc[0] for x in (1, -1)])


def test_a_lifts_stroke_is_from_flat_to_upright():
    lift = library.scissor_lift(
        loads=[Force("deck", "load", (0, LOOP.against("deck", True)), name="card")]
    )
    close(assur.follow(lift, {"deck": Motion.at([1, 3])}).loads["card", "fy"], [12.5, 17.5], 1e-7)


def test_a_card_far_shorter_than_the_stroke_is_doubted():
    short = Card([50, 250, 250, 50], LOOP.y, unit="mm").against("4", share=True)
    with pytest.warns(UserWarning, match="200 mm is stretched to .* 600 mm"):
        carded(short, 0.3).solve(Motion.at(1))
