import pickle

import attrs
import numpy as np
import pytest

from assur import (
    RRP,
    RRR,
    AssemblyError,
    Cylinder,
    Force,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    SingularityWarning,
    Slider,
    deg,
)
from tests import reference
from tests.models import (
    angles_of,
    bar,
    close,
    four_bar,
    quietly,
    slider_crank,
    slotted_lever,
    tangent,
    yoke,
)

PLACINGS = [{}, {"scale": 1e3}, {"scale": 1e-6}, {"scale": 1e6}, {"shift": (4e4 + 0.1, -1e4 / 3)}]
# The cosine rule, with the coupler and rocker of 4 / 3 / 2 / 3.5 folded and stretched.
LOW, HIGH = np.arccos((25 - np.array([1.5, 5.5]) ** 2) / 24)


@pytest.mark.parametrize("placing", PLACINGS)
def test_limits_to_machine_precision(placing):
    reach = four_bar(4, 3, 2, 3.5, **placing).reach()
    expected = [[LOW, HIGH], [2 * np.pi - HIGH, 2 * np.pi - LOW]]
    close(reach[["start", "end"]], expected, 1e-11 if "shift" in placing else 1e-15)
    assert set(reach.start_group) == set(reach.end_group) == {"RRR(A, B, O4)"}


def test_error_names_the_dyad_the_gap_and_the_ranges():
    with pytest.raises(AssemblyError) as caught:
        four_bar(4, 3, 2, 3.5).solve(Motion.cycle(1))
    error = pickle.loads(pickle.dumps(caught.value))
    assert "RRR(A, B, O4) cannot close at 0°" in str(error)
    assert "gap runs from -18.573° to 18.573°" in str(error)
    assert "18.573° to 102.636°, 257.364° to 341.427°" in str(error)
    assert (error.group, error.position) == ("RRR(A, B, O4)", 0)
    close(error.reach.start[0], LOW)


def test_nan_only_in_the_dyad_and_what_depends_on_it():
    base = four_bar(4, 3, 2, 3.5)
    ground = attrs.evolve(base.ground, guides={"rail": Guide()})
    after = RRP("B", "C", "rail", bar("5", 9), Link("6", mass=1))
    beside = RRP("A", "D", "rail", bar("7", 9), Link("8", mass=1))
    drag = Force("8", "D", lambda s: (-s.points["D"].vx, 0))
    with pytest.warns(SingularityWarning, match="limit at 18.573°"):
        result = Mechanism(ground, [*base.groups, after, beside], loads=[drag]).solve(
            Motion.cycle(1), errors="nan"
        )
    folded = np.arccos(np.cos(result.links["2", "angle"]))
    outside = (folded < LOW) | (folded > HIGH)
    assert (result.valid == ~outside).all()
    for lost in (
        result.points[["B", "C"]],
        result.links[["3", "4", "5", "6"]],
        result.reactions[["B", "O4"]],
    ):
        assert lost.isna().eq(outside, axis=0).all(axis=None)
    assert (result.motor_moment.isna() == outside).all()
    for kept in (result.points[["A", "D"]], result.links[["2", "7"]], result.reactions["D"]):
        assert kept.notna().all(axis=None)
    assert len(angles_of(result, "limit")) == 4
    assert result.check().passed.all()


def test_a_load_that_reads_nan_gives_nan():
    base = four_bar(4, 3, 2, 3.5)
    ground = attrs.evolve(base.ground, guides={"rail": Guide()})
    beside = RRP("A", "D", "rail", bar("7", 9), Link("8"))
    load = Force("8", "D", lambda s: (np.where(s.points["B"].y > 0, 1, 2), 0))
    result = Mechanism(ground, [*base.groups, beside], loads=[load]).solve(Motion.at([0, 1]), "nan")
    assert result.reactions["D", "8", "fx"].isna().to_list() == [True, False]


@pytest.mark.parametrize("placing", PLACINGS)
@pytest.mark.parametrize("rocker", [2.4999, 2.5 - 1e-8])
def test_gap_between_two_samples(rocker, placing):
    mechanism, motion = four_bar(4, 1, 2.5, rocker, **placing), Motion.cycle(1, 12, deg(15.3))
    with pytest.raises(AssemblyError, match=r"RRR\(A, B, O4\) cannot pass 179\.") as caught:
        mechanism.solve(motion)
    close(caught.value.position, np.arccos((17 - (2.5 + rocker) ** 2) / 8), 1e-7)
    result = quietly(mechanism, motion, errors="nan")
    assert result.valid.all()
    assert len(angles_of(result, "limit")) == 2
    assert mechanism.solve(Motion.at(motion.position)).events.empty


@pytest.mark.parametrize(
    "mechanism", [slider_crank(1, 1.2, -0.20001), slotted_lever(2, 1, 1.00001)]
)
def test_gap_between_samples_in_the_other_dyads(mechanism):
    time = np.linspace(0, 1, 5)
    with pytest.raises(AssemblyError, match="between two samples"):
        mechanism.solve(Motion(time, 5 * time - 2, 5, 0))


def test_limit_passed_while_turning_back_between_samples():
    time = np.array([-0.5, 0.5])
    swing = Motion(time, HIGH + 0.01 - time**2, -2 * time, -2)
    with pytest.raises(AssemblyError, match=r"cannot pass 102\.636°"):
        four_bar(4, 3, 2, 3.5).solve(swing)


def test_motion_may_end_on_a_limit():
    motion = Motion([0, 1, 2], [1, 1.5, HIGH], 0.4, 0)
    result = quietly(four_bar(4, 3, 2, 3.5), motion)
    assert result.valid.to_list() == [True, True, False]
    close(result.links["4", "angle"].iloc[-1] - result.links["3", "angle"].iloc[-1], np.pi, 1e-7)
    assert set(result.events.kind) == {"limit", "singular sample"}


def test_range_across_zero_is_one_row():
    limit = np.arccos((17 - 4.5**2) / 8)
    close(four_bar(4, 1, 2.5, 2).reach()[["start", "end"]], [[-limit, limit]], 1e-15)


def test_range_narrower_than_the_scan():
    reach = four_bar(4, 1, 1.5, 1.500001).reach(start=0.008)
    close(reach.end, [np.arccos((17 - 3.000001**2) / 8)], 1e-11)


def test_full_turn_and_no_turn():
    assert yoke().reach().iloc[0].to_list() == [0, 2 * np.pi, 0, 360, "", ""]
    assert four_bar(9, 1, 1, 1).reach().empty
    with pytest.raises(AssemblyError, match="closes at no position"):
        four_bar(9, 1, 1, 1).solve(Motion.at(0))


def test_each_limit_names_its_own_dyad():
    base = four_bar(4, 3, 2, 3.5)
    ground = attrs.evolve(base.ground, guides={"rail": Guide((0, 3))})
    reach = Mechanism(
        ground, [*base.groups, RRP("A", "D", "rail", bar("7", 1.5), Link("8"))]
    ).reach()
    close(reach[["start", "end"]], [[deg(30), HIGH]], 1e-15)
    assert (reach.start_group[0], reach.end_group[0]) == ("RRP(A, D, rail)", "RRR(A, B, O4)")


@pytest.mark.parametrize("placing", PLACINGS)
@pytest.mark.parametrize("motion", [Motion.at(deg(90)), Motion.cycle(1), Motion.cycle(1, 7, 0.1)])
def test_parallel_guides_are_out_of_reach(motion, placing):
    with pytest.raises(AssemblyError, match=r"PRP\(arm, B, rail\) cannot \w+ (at )?90°") as caught:
        tangent(**placing).solve(motion)
    close(caught.value.reach[["start_deg", "end_deg"]], [[-90, 90], [90, 270]], 1e-14)
    travel = quietly(tangent(**placing), motion, errors="nan").slides["rail", "4", "travel"]
    assert not (travel.abs() > 60 * placing.get("scale", 1)).any()


def test_reach_of_linear_drivers():
    ground = Ground({"O": (100, 3)}, {"rail": Guide()})
    slider = Slider("rail", "A", Link("1"))
    reach = Mechanism(ground, [slider, RRR("A", "B", "O", bar("2", 3), bar("3", 2))]).reach()
    close(reach[["start", "end"]], [[96, 104]], 1e-15)
    assert Mechanism(ground, [slider]).reach().iloc[0, :2].to_list() == [-np.inf, np.inf]
    cylinder = Cylinder("A", "B", "O", Link("barrel"), Link("rod"), Link("arm", 2))
    lift = Mechanism(Ground({"A": (0, 0), "O": (3, 4)}), [cylinder])
    close(lift.reach()[["start", "end"]], [[3, 7]], 1e-15)
    with pytest.raises(AssemblyError, match="travel -4"):
        lift.solve(Motion.at(-4))


def test_reach_needs_one_driver():
    with pytest.raises(ModelError, match="one driver"):
        reference.mechanism("front_loader").reach()
    with pytest.raises(AssemblyError, match=r'"lift" at 9, "tilt" at 1\.4') as caught:
        reference.mechanism("front_loader").solve({"lift": Motion.at(9), "tilt": Motion.at(1.4)})
    assert caught.value.position == (9, 1.4)


def test_range_of_more_than_a_turn_past_a_change_point():
    base = four_bar(4, 1, 3, 2)
    ground = attrs.evolve(base.ground, points=base.ground.points | {"P": (4, 4)})
    chain = Mechanism(ground, [*base.groups, RRR("B", "C", "P", bar("5", 2.5), bar("6", 2.5))])
    ((start, end),) = chain.reach()[["start", "end"]].to_numpy()
    assert end - start > 2 * np.pi
    for limit in (start, end):
        last = quietly(chain, Motion.between(0, limit, 1)).points["B"].iloc[-1]
        close(np.hypot(last.x - 4, last.y - 4), 5)
