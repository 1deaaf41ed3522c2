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
    Table,
    Torque,
    deg,
)
from assur_library import slider_crank
from tests.models import close
from tests.sweeps import assert_agrees

RISING, FALLING = -500, 100
LOOP = Card([0, 1, 1, 0], [RISING, RISING, FALLING, FALLING])
WIDE = Card([-9, 9, 9, -9], LOOP.y)


def cam(law="cycloidal", card=None, *more, height=0.01, lift=None):
    """It rises to 90°, dwells to 180°, falls to 270°, and dwells again."""
    lift = lift or Lift(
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


def cycloid(u):
    u = np.clip(u, 0, 1)
    return u - np.sin(2 * np.pi * u) / (2 * np.pi)


def harmonic(u):
    return (1 - np.cos(np.pi * np.clip(u, 0, 1))) / 2


def tabulated(law, step, height=0.01):
    """The lift of `cam`, as a table. Its spline ripples on the dwells."""
    angle = np.arange(0, 360, step)
    lift = height * (law(angle / 90) - law(angle / 90 - 2))
    return Lift(Table(angle, lift, unit="deg", period=360))


@pytest.mark.parametrize(("law", "step"), [(cycloid, 2), (cycloid, 0.5), (harmonic, 5)])
def test_a_dwell_in_a_lift_table_keeps_the_branch(law, step):
    machine = cam(lift=tabulated(law, step))
    for sense, motion in (
        (1, Motion.cycle(9, 720)),
        (-1, Motion.cycle(-9, 72)),
        (1, Motion.at(deg(np.array([93, 135, 177, 273, 357])), 9)),
        (1, Motion.between(deg(95), deg(175), 1)),
        (1, Motion.between(deg(300), deg(900), 1, steps=200)),
    ):
        angle = np.degrees(motion.position) % 360
        rises = angle < 180 if sense > 0 else (angle > 90) & (angle < 270)
        # A table tells where a move begins only to within a row.
        is_clear = np.abs((angle + 45) % 90 - 45) > step / 2 + 1
        close(force(machine.solve(motion))[is_clear], np.where(rises, RISING, FALLING)[is_clear])


def test_a_lift_tables_dwell_in_sweeps_derivatives_and_runs():
    def build(gain):
        card = WIDE.against("follower", scale=gain)
        return cam("", card, lift=tabulated(cycloid, 2))

    metrics, motion = {"F": (lambda s: s.loads["F", "fx"], "mean")}, Motion.cycle(9, 360, deg(0.5))
    assert_agrees(build, {"gain": [1.0, 2.0]}, motion, metrics, singly=2)
    close(assur.sensitivity(build, {"gain": 1.0}, motion, metrics).gain, (RISING + FALLING) / 2)
    rubbing = Friction("O", 0.1, 0.01)
    runs = [
        assur.simulate(
            cam("cycloidal", None, rubbing, lift=lift), Motion.at(deg(95), 9), 0.8, steps=30
        )
        for lift in (None, tabulated(cycloid, 2))
    ]
    close(force(runs[1]), force(runs[0]))
    close(*(x.drive["cam", "velocity"] for x in runs), 1e-4)
    assert runs[1].check().passed.all()


@pytest.mark.parametrize("noise", [0, 1e-5])
def test_a_rest_in_a_measured_motion_keeps_the_branch(tmp_path, noise):
    time = np.linspace(0, 4, 401)  # it falls, rests, falls again, and rises
    x = 0.9 - 0.4 * (cycloid(time) + cycloid(time - 2) - cycloid(time - 3))
    x += noise * np.random.default_rng(1).normal(size=len(time))
    rows = "".join(f"{a:.2f},{b:.6f}\n" for a, b in zip(time, x, strict=True))
    (path := tmp_path / "ram.csv").write_text(f"t [s],x [m]\n{rows}")

    def build(mass):
        load = Force("ram", "P", (WIDE.against("ram"), 0), name="F")
        ram = Slider("rail", "P", Link("ram", mass=mass))
        return Mechanism(Ground({}, {"rail": Guide()}), [ram], loads=[load])

    motion = Motion.read(path)
    found = force(build(1).solve(motion))
    close(found[time < 2.95], FALLING)
    close(found[time > 3.05], RISING)
    assert_agrees(
        build, {"mass": [1.0, 2.0]}, motion, {"F": (lambda s: s.loads["F", "fx"], "mean")}
    )


def test_the_two_ends_of_a_card_of_one_turn():
    card = Card([0, 360, 360, 0], [0, -360, 180, 0], unit="deg").against("wheel")
    wheel = Crank("O", "A", Link("wheel", 0.1))
    machine = Mechanism(Ground({"O": (0, 0)}), [wheel], loads=[Torque("wheel", card, name="T")])
    for start, end, per_degree in ((0, 360, -1), (360, 0, 0.5)):
        motion = Motion.between(deg(start), deg(end), 1, steps=4)
        close(machine.solve(motion).loads["T", "moment"], per_degree * np.degrees(motion.position))
