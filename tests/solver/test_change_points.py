import attrs
import numpy as np
import pytest

from assur import RRR, Crank, Link, Mechanism, Motion, SingularityWarning, deg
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


def test_two_parallelograms_change_together():
    first = four_bar(3, 1, 3, 1)
    ground = attrs.evolve(first.ground, points=first.ground.points | {"O6": (5, 0)})
    chain = Mechanism(ground, [*first.groups, RRR("B", "C", "O6", bar("5", 2), bar("6", 1))])
    result = quietly(chain, Motion.cycle(1))
    close(result.links["6", "angle"], result.links["2", "angle"], 1e-8)
    assert sorted(angles_of(result, "change point")) == [0, 0, 180, 180]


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
