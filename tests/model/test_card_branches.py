"""A card is read at its output's true position, on the branch along which that output arrived."""

import attrs
import numpy as np
import pytest

import assur
from assur import (
    RRR,
    Cam,
    Card,
    Crank,
    Force,
    Friction,
    Gear,
    Ground,
    Guide,
    Lift,
    Link,
    Mechanism,
    Motion,
    Slider,
    Torque,
    deg,
)
from assur_library import slider_crank
from tests.models import close
from tests.sweeps import assert_agrees

RISING, FALLING = -500, 100
LOOP = Card([0, 1, 1, 0], [RISING, RISING, FALLING, FALLING])
WIDE = Card([-9, 9, 9, -9], LOOP.y)


def cam(law="cycloidal", card=None, *more, height=0.01):
    """It rises to 90°, dwells to 180°, falls to 270°, and dwells again."""
    lift = Lift(
        [(law, deg(90), height), ("dwell", deg(90)), (law, deg(90), -height), ("dwell", deg(90))]
    )
    follower = Link("follower", mass=1, points={"T": (0, 0)})
    groups = [
        Crank("O", "A", Link("cam", 0.01, inertia=0.5)),
        Cam("O", "nose", "g", "cam", follower, lift, 0.04, roller=0.01, grooved=True),
    ]
    load = Force("follower", "T", (card or LOOP.against("follower", share=True), 0), name="F")
    return Mechanism(Ground({"O": (0, 0)}, {"g": Guide()}), groups, loads=[load, *more])


def force(result):
    return result.loads["F", "fx"].to_numpy()


@pytest.mark.parametrize("law", ["cycloidal", "harmonic"])
@pytest.mark.parametrize("sense", [1, -1])
def test_a_dwell_keeps_the_branch_of_the_move_before_it(law, sense):
    # Backwards the follower rises from 270° and falls from 90°.
    def right(angle):
        angle = np.asarray(angle).round(6) % 360
        rises = angle < 180 if sense > 0 else (angle > 90) & (angle <= 270)
        return np.where(rises, RISING, FALLING)

    machine, some = cam(law), np.array([45, 135, 225, 315, 1035, -45])
    for motion in (
        Motion.cycle(9 * sense, 72),
        Motion.cycle(9 * sense, 4, deg(315)),
        Motion.at(deg(some), 9 * sense),
        Motion.between(deg(317), deg(317 + 500 * sense), 1, steps=7),
    ):
        close(force(machine.solve(motion)), right(np.degrees(motion.position)))


def test_a_cam_that_turns_back_within_a_dwell():
    motion = Motion.between(0, deg(340), 1, steps=3).then(
        Motion.between(deg(340), deg(280), 1, steps=3)
    )
    close(force(cam().solve(motion))[3:], FALLING)


def test_a_run_agrees_with_its_solve_where_friction_feels_the_branch():
    machine = cam("cycloidal", None, Friction("O", 0.1, 0.01))
    run = assur.simulate(machine, Motion.at(deg(300), 9), 1.2, steps=60)
    angle = np.degrees(run.drive["cam", "position"]) % 360
    close(force(run), np.where(angle < 180, RISING, FALLING))
    assert run.check().passed.all()


def test_sweeps_and_derivatives_on_a_dwell():
    def build(height):
        return cam("cycloidal", WIDE.against("follower"), height=height)

    metrics, motion = {"F": (lambda s: s.loads["F", "fx"], "mean")}, Motion.cycle(9)
    assert_agrees(build, {"height": [0.01, 0.012]}, motion, metrics, singly=2)
    bands = assur.tolerances(build, {"height": 0.01}, {"height": 1e-5}, motion, metrics).bands
    close(bands.nominal, (RISING + FALLING) / 2)


def test_a_press_that_stops_at_its_dead_centre_stays_on_its_branch():
    def build(crank):
        load = Force("slider", "B", (WIDE.against("slider"), 0), name="F")
        return slider_crank(crank=crank, loads=[load])

    motion = Motion.between(0, np.pi, 1, steps=10).dwell(1, 5)
    close(force(build(0.1).solve(motion)), FALLING)
    assert_agrees(
        build, {"crank": [0.1, 0.12]}, motion, {"F": (lambda s: s.loads["F", "fx"], "min")}
    )


def test_another_driver_does_not_change_the_branch():
    ground = Ground({"O": (0, 1)}, {"rail": Guide()})
    groups = [Slider("rail", "P", Link("ram")), Crank("O", "A", Link("fan", 0.1, inertia=1))]
    machine = Mechanism(
        ground, groups, loads=[Force("ram", "P", (WIDE.against("ram"), 0), name="F")]
    )
    back = Motion.between(1, 0, 1, steps=4).dwell(1, 4)
    late = Motion.between(1, 1, 1, steps=4).then(Motion.between(1, 0, 1, steps=4))
    for ram in (back, late):
        close(force(machine.solve({"ram": ram, "fan": Motion.between(0, 9, 2, steps=8)})), FALLING)
    run = assur.simulate(machine, Motion.at(0, 3), 2, drivers={"ram": back}, steps=8)
    close(force(run), FALLING)


def geared_up(value):
    """The wheel swings twelve times as far as the sector, some 480°."""
    ground = Ground({"O": (0, 0), "Q": (0.4, 0), "R": (0.6, 0)})
    groups = [
        Crank("O", "A", Link("crank", 0.1)),
        RRR("A", "B", "Q", Link("rod", 0.35), Link("sector", 0.3)),
        Gear("Q", "mesh", "R", "sector", Link("wheel"), (120, 10)),
    ]
    return Mechanism(ground, groups, loads=[Torque("wheel", value, name="T")])


@pytest.mark.parametrize("start", [0, 2, 4])
def test_a_stroke_of_more_than_a_turn(start):
    ends = assur.extremes(geared_up(0).solve(Motion.cycle(9, 36, start)), "wheel")
    low, high = ends.low - 1, ends.high + 1
    for value, (first, last) in (
        (Card([0, 1, 1], [0, -100, 0]).against("wheel", share=True), (ends.low, ends.high)),
        (Card([low, high, high], [0, -100, 0], unit="rad").against("wheel"), (low, high)),
    ):
        result = geared_up(value).solve(Motion.cycle(9, 36, start))
        wheel = result.links["wheel"]
        right = np.where(wheel.omega > 0, -100 * (wheel.angle - first) / (last - first), 0)
        close(result.loads["T", "moment"], right, 1e-7)


def test_a_wheel_that_is_turns_away_from_its_card():
    machine = geared_up(0)
    angle = machine.solve(Motion.at(1)).links["wheel", "angle"].item() + 2 * np.pi
    card = Card([angle - 1, angle + 1, angle + 1], [0, 1, 0], unit="rad").against("wheel")
    with pytest.warns(UserWarning, match="whole turns away from its card"):
        attrs.evolve(machine, loads=[Torque("wheel", card)]).solve(Motion.at(1))
