"""Function generators, quick returns and cognates."""

import math

import numpy as np
import pytest

import assur
from assur import RRR, Crank, Ground, InfeasibleError, Link, Mechanism, ModelError, Motion, deg
from assur.synthesis import cognates, function, quick_return
from tests.candidates import CASES, assert_runs, at_targets, lengths, place
from tests.models import close

SCALES = np.radians([(90, 210), (195, 255)])


def test_freudensteins_exact_case():
    expected = CASES["function"]["computed"]
    (best,) = function(np.exp, (0, 1), *SCALES)
    close(lengths(best), expected["lengths"])
    rocker = best.mechanism.solve(Motion.at(best.angles)).links["rocker", "angle"]
    close(np.degrees([best.angles, rocker]).T % 360, expected["pairs_deg"])
    close(np.degrees(best.structural_error.abs().max()), expected["largest_error_deg"], 1e-6)
    assert_runs(best, deg(30), full_turn=False)


@pytest.mark.parametrize("points", [3, 7])
def test_free_starts_do_no_worse_and_their_error_is_true(points):
    best = function(np.exp, (0, 1), deg(120), deg(60), points=points, frame=50)[0]
    assert np.degrees(best.structural_error.abs().max()) < 0.165
    x = best.structural_error.index.to_numpy()
    start = best.angles.mean() - deg(60)
    pointer = (place(best.mechanism.solve(Motion.at(start + deg(120) * x))) - (50, 0)) @ [1, 1j]
    rest = np.unwrap(np.angle(pointer)) - deg(60) * np.expm1(x) / np.expm1(1)
    assert np.ptp(rest - best.structural_error) < 1e-9


@pytest.mark.parametrize(("ratio", "swing"), [(1, 40), (1.25, 50), (1.4, 30)])
def test_a_rockers_time_ratio_and_swing(ratio, swing):
    found = quick_return(ratio, swing=deg(swing), rocker=0.3)
    assert [x.transmission for x in found] == sorted((x.transmission for x in found), reverse=True)
    for each in found:
        ends = assur.extremes(each.mechanism.solve(Motion.cycle(1)), "rocker")
        close([ends.time_ratio, ends.stroke_deg, each.dimensions["rocker"]], [ratio, swing, 0.3])
        close(np.diff(each.angles), 2 * np.pi * ratio / (1 + ratio))
        assert_runs(each, deg(30))


@pytest.mark.parametrize("ratio", [1, 1.2, 3])
def test_a_sliders_time_ratio_and_stroke(ratio):
    for each in quick_return(ratio, stroke=0.4):
        ends = assur.extremes(each.mechanism.solve(Motion.cycle(1)), "slider")
        close([ends.time_ratio, ends.stroke], [ratio, 0.4])
        close(at_targets(each), each.targets)
        assert_runs(each, deg(30))


def hoeken():
    coupler = Link("coupler", 2.5, points={"P": (5, 0)})
    groups = [Crank("O2", "A", Link("crank", 1)), RRR("A", "B", "O4", coupler, Link("rocker", 2.5))]
    return Mechanism(Ground({"O2": (0, 0), "O4": (2, 0)}), groups)


def test_the_cognates_of_hoekens_linkage():
    expected, original = CASES["cognates"]["computed"], hoeken()
    first, second = cognates(original)
    close(sorted(lengths(first)), sorted(expected["cognate_3"]))
    close(sorted(lengths(second)), sorted(expected["cognate_2"]))
    curve = place(original.solve(Motion.cycle(1)))
    for each in (first, second):
        pivots = np.array([*each.mechanism.ground.points.values()])
        assert np.abs(pivots - expected["third_pivot"]).max(axis=1).min() < 1e-9
        apart = np.abs(at_targets(each)[:, None] - curve).max(axis=2)
        assert apart.min(axis=1).max() < 1e-8
        assert_runs(each, deg(10), full_turn=each is first)
    assert len(first.targets) == 360 > len(second.targets) > 60


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: quick_return(1.6, swing=deg(60)), InfeasibleError, "lower transmission"),
        (lambda: quick_return(1, stroke=1, longest=0.4), InfeasibleError, "allow longest="),
        (lambda: quick_return(0.8, stroke=1), ModelError, "time_ratio"),
        (lambda: quick_return(1.2), ModelError, "swing"),
        (lambda: quick_return(1.2, swing=45), ModelError, "radians"),
        (lambda: function(np.sin, (0, np.pi), *SCALES), ModelError, "same at both ends"),
        (lambda: function(np.exp, (0, 1), (90, 210), 1), ModelError, "radians"),
        (lambda: function(np.exp, (0, 1), (0, 1), (0, 1)), InfeasibleError, "starts free"),
        (lambda: cognates(hoeken(), "O4"), ModelError, 'name one on "coupler"'),
        (lambda: cognates(quick_return(1, stroke=1)[0]), ModelError, "four-bar"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_identity_is_a_parallelogram():
    (best,) = assur.synthesis.function(lambda x: x, (0, 1), *[(deg(50), deg(130))] * 2, frame=3)
    close(
        [best.dimensions["coupler"], best.dimensions["crank"] / best.dimensions["rocker"]], [3, 1]
    )
    close(best.structural_error, 0)


def test_arguments_that_cannot_be_meant():
    with pytest.raises(assur.ModelError, match=r"f\(0\) fails"):
        assur.synthesis.function(math.log, (0, 1), deg(60), deg(60))
    with pytest.raises(assur.ModelError, match="has no rocker"):
        assur.synthesis.quick_return(1.2, stroke=1, rocker=2)
