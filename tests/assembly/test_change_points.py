from functools import reduce
from itertools import pairwise

import attrs
import numpy as np
import pytest

from assur import (
    RRR,
    AssemblyError,
    Crank,
    Ground,
    Link,
    Mechanism,
    Motion,
    SingularityWarning,
    deg,
)
from tests.models import angles_of, bar, close, four_bar, quietly, slider_crank, slotted_lever

PLACINGS = [{}, {"scale": 1e3}, {"scale": 1e-6}, {"scale": 1e6}, {"shift": (3e4 + 0.1, -1e4 / 3)}]


@pytest.mark.parametrize("placing", PLACINGS)
@pytest.mark.parametrize(("start", "changes"), [(0, [0, 180]), (0.5, [180, 360])])
def test_parallelogram_stays_one(start, changes, placing):
    with pytest.warns(SingularityWarning, match=r"RRR\(A, B, O4\): change point at") as caught:
        result = four_bar(3, 1, 3, 1, **placing).solve(Motion.cycle(2, start=deg(start)))
    assert len(caught) == 1
    assert caught[0].filename == __file__
    close(result.links["4", "angle"], result.links["2", "angle"], 1e-8)
    close(result.links["4", "omega"][result.valid], 2, 1e-6)
    close(angles_of(result, "change point"), changes, 1e-9)
    assert result.check().passed.all()


def test_sample_on_a_change_point_has_its_position_and_nothing_else():
    result = quietly(four_bar(3, 1, 3, 1), Motion.cycle(2))
    assert (
        list(result.valid.index[~result.valid]) == angles_of(result, "singular sample") == [0, 180]
    )
    close(result.points["B"].loc[[0, 180], ["x", "y"]], [[4, 0], [2, 0]], 1e-11)
    assert result.points["B"].loc[0, "vx":].isna().all()
    assert (
        result.reactions.loc[180].isna().drop([("O2", x, "moment") for x in ("2", "ground")]).all()
    )
    assert np.isnan(result.motor_moment.loc[0])
    close(result.points["A", "vy"].loc[0], 2)


@pytest.mark.parametrize("steps", [2, 3, 7, 360, 1000])
@pytest.mark.parametrize("speed", [1, -1])
def test_crossed_parallelogram_stays_crossed(steps, speed):
    result = quietly(four_bar(3, 1, 3, 1, branch=-speed), Motion.cycle(speed, steps))
    crank, rocker = result.links["2", "angle"], result.links["4", "angle"]
    # The antiparallelogram: tan(rocker/2) = −2·tan(crank/2).
    close(np.sin(rocker / 2) * np.cos(crank / 2), -2 * np.sin(crank / 2) * np.cos(rocker / 2))


def test_states_take_the_branch_literally():
    result = four_bar(3, 1, 3, 1).solve(Motion.at(deg(np.array([90, 270])), 1))
    assert (result.points["B", "y"] > 0).all()
    assert result.events.empty


@pytest.mark.parametrize("placing", PLACINGS[:4])
@pytest.mark.parametrize("start", [0, -90, -90.5])
def test_kite_is_smooth(start, placing):
    result = quietly(four_bar(1, 1, 2, 2, **placing), Motion.cycle(1, start=deg(start)))
    half, scale = result.links["2", "angle"] / 2, placing.get("scale", 1)
    # B lies on the bisector of the crank and the frame.
    side = 1 if start == 0 else -1
    distance = np.cos(half) + side * np.sqrt(4 - np.sin(half) ** 2)
    close(result.points["B", "x"] / scale, distance * np.cos(half))
    close(result.points["B", "y"] / scale, distance * np.sin(half))
    assert result.links["4", "alpha"].abs().max() < 1
    assert angles_of(result, "change point") == [0]
    assert result.check().passed.all()


def test_state_on_the_kites_pivot_has_no_position():
    with pytest.warns(SingularityWarning, match="singular sample at 360°"):
        result = four_bar(1, 1, 2, 2).solve(Motion.at(2 * np.pi))
    assert result.points["B"].isna().all(axis=None)


@pytest.mark.parametrize("placing", PLACINGS)
def test_slider_passes_through_the_pivot(placing):
    result = quietly(slider_crank(1, 1, **placing), Motion.cycle(1))
    travel = result.slides["rail", "4", "travel"] / placing.get("scale", 1)
    close(travel, 2 * np.cos(result.links["2", "angle"]), 1e-8)
    close(np.ptp(travel), 4)
    close(angles_of(result, "change point"), [90, 270])


@pytest.mark.parametrize("placing", PLACINGS[:4])
def test_block_passes_over_the_levers_pivot(placing):
    result = quietly(slotted_lever(1, 1, **placing), Motion.cycle(2, start=deg(-90)))
    # An inscribed angle is half the central one.
    close(result.links["4", "angle"], result.links["2", "angle"] / 2 - np.pi / 2)
    close(result.links["4", "omega"][result.valid], 1)
    assert angles_of(result, "change point") == [0]
    assert result.check().passed.all()


def test_offset_slot_has_a_change_point_where_the_travel_is_zero():
    result = quietly(slotted_lever(2, 1, offset=1), Motion.cycle(1, start=deg(-90)))
    travel = result.slides["slot", "3", "travel"]
    close(travel, -np.sqrt(8) * np.sin(result.links["2", "angle"] / 2))


def test_near_miss_is_no_change_point():
    result = four_bar(3, 1, 3, 1.0001 + 1e-4).solve(Motion.cycle(1, 12, deg(15)))
    assert (result.points["B", "y"] > 0).all()
    assert result.events.empty
    assert result.check().passed.all()


@pytest.mark.parametrize("start", [0, 0.3])
def test_a_row_of_parallelograms_changes_together(start):
    ground = Ground({f"O{i}": (3 * i, 0) for i in range(13)})
    dyads = [
        RRR(f"A{i}", f"A{i + 1}", f"O{i + 1}", bar(f"c{i}", 3), bar(f"r{i}", 1)) for i in range(12)
    ]
    result = quietly(
        Mechanism(ground, [Crank("O0", "A0", bar("2", 1)), *dyads]), Motion.cycle(1, start=start)
    )
    close(result.links["r11", "angle"], result.links["2", "angle"], 1e-8)
    close(np.sin(np.radians(angles_of(result, "change point"))), np.zeros(24))


def test_swing_through_a_change_point_and_back():
    time = np.linspace(0, 4 * np.pi, 23)
    result = quietly(four_bar(3, 1, 3, 1), Motion(time, np.cos(time), -np.sin(time), -np.cos(time)))
    close(result.links["4", "angle"], np.cos(time))


def test_change_point_among_several_drivers():
    first = four_bar(3, 1, 3, 1)
    chain = attrs.evolve(first, groups=[*first.groups, Crank("B", "T", Link("arm", 1, mass=1))])
    time = np.linspace(0, 1, 14)
    motions = {"2": Motion(time, 1 + 3 * time, 3, 0), "arm": Motion(time, time**2, 2 * time, 2)}
    result = quietly(chain, motions)
    close(result.links["4", "angle"], 1 + 3 * time)
    close(result.events.position[0][0], np.pi, 1e-7)
    assert result.check().passed.all()


def test_near_picks_at_the_first_regular_position():
    result = quietly(four_bar(3, 1, 3, 1, near=(4, 0.5)), Motion.cycle(1, 8))
    close(result.links["4", "angle"], result.links["2", "angle"])


def with_an_arm(mechanism, carried=False):
    """Add a second driver, on the four-bar or carrying it."""
    if not carried:
        return attrs.evolve(mechanism, groups=[*mechanism.groups, Crank("B", "T", Link("arm", 1))])
    base = Crank("O2", "O4", Link("arm", 3, points={"O": (0, 0)}))
    crank = attrs.evolve(mechanism.groups[0], pivot="O")
    return Mechanism(Ground({"O2": (0, 0)}), [base, crank, mechanism.groups[1]])


def legs(*degrees, law="cycloidal", steps=100):
    moves = [Motion.between(deg(a), deg(b), 1, law, steps) for a, b in pairwise(degrees)]
    return reduce(Motion.then, moves)


@pytest.mark.parametrize("carried", [False, True])
@pytest.mark.parametrize(
    ("crank", "arm_speed"),
    [
        (legs(90, 180, 180, 270), 0.3),
        (legs(90, 180, 270, law="harmonic", steps=1000), 0.3),
        (legs(90, 180, 90), 0.3),
        (legs(90, 180.3, 90), 0.3),
        (legs(170, 190.3, law="constant velocity"), 300),
        (legs(100, 500, law="constant velocity", steps=3), -1),
    ],
)
def test_another_driver_never_picks_the_branch(crank, arm_speed, carried):
    arm = Motion(crank.time, arm_speed * crank.time, arm_speed, 0)
    result = quietly(with_an_arm(four_bar(3, 1, 3, 1), carried), {"2": crank, "arm": arm})
    close(np.exp(1j * result.links["4", "angle"]), np.exp(1j * result.links["2", "angle"]), 1e-6)
    assert "change point" in set(result.events.kind)


def test_overshoot_between_samples_with_several_drivers():
    time = np.linspace(0, 1, 4)
    swing = Motion(
        time, deg(60 + 45 * np.sin(np.pi * time)), deg(45) * np.pi * np.cos(np.pi * time), 0
    )
    with pytest.raises(AssemblyError, match=r"at 102\.636°"):
        with_an_arm(four_bar(4, 3, 2, 3.5)).solve({"2": swing, "arm": Motion.at(0)})


def test_drawn_at_anchors_the_branch():
    mechanism = four_bar(3, 1, 3, 1, branch=-1, drawn_at=deg(-90))
    for motion in (Motion.cycle(1, 7, 0.1), Motion.cycle(-1, 7, 0.1), Motion.between(1, 2, 1)):
        result = quietly(mechanism, motion)
        close(result.links["4", "omega"], motion.velocity)


@pytest.mark.parametrize(("crank", "tie"), [(2, 3), (2, 1), (2.9, 1), (2.99, 3)])
@pytest.mark.parametrize("steps", [360, 7])
def test_parallelogram_driven_by_a_crossed_one(crank, tie, steps):
    ground = Ground({"O2": (0, 0), "O4": (3, 0), "O6": (3 + tie, 0)})
    groups = [
        Crank("O2", "A", bar("2", crank)),
        RRR("A", "B", "O4", bar("3", 3), bar("4", crank), branch=-1),
        RRR("B", "D", "O6", bar("5", tie), bar("6", crank), branch=-1),
    ]
    result = quietly(Mechanism(ground, groups), Motion.cycle(1, steps, deg(45.5)))
    close(result.links["6", "angle"], result.links["4", "angle"], 1e-8)
    close(angles_of(result, "change point"), [180, 180, 360, 360], 1e-6)


@pytest.mark.parametrize("carried", [False, True])
@pytest.mark.parametrize(
    ("turn", "past", "steps"), [(0.1, 0.027, 7), (10, 0.027, 7), (-100, 0.027, 7), (3, 0.03, 10)]
)
def test_check_follows_a_change_point_while_another_driver_races(carried, turn, past, steps):
    motions = {
        name: Motion.between(*ends, 1, "constant velocity", steps)
        for name, ends in {"2": (np.pi - 0.03, np.pi + past), "arm": (0, turn)}.items()
    }
    result = quietly(with_an_arm(four_bar(3, 1, 3, 1), carried), motions)
    close(result.links["4", "angle"], result.links["2", "angle"])
    assert result.check().passed.all()
