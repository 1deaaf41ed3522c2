import re

import numpy as np
import pytest

from assur import InfeasibleError, ModelError, Motion, deg, draw, synthesis
from assur._synthesis.burmester import Body, dyads
from assur_library import four_bar
from tests.candidates import CASES, assert_runs, at_targets, place
from tests.models import close

GIVEN, COMPUTED = CASES["five_poses"]["given"], CASES["five_poses"]["computed"]
ORIGINS, ANGLES = np.array(GIVEN["origins"]), np.radians(GIVEN["angles_deg"])


def of_a_four_bar(count):
    result = four_bar().solve(Motion.at(np.linspace(0.5, 4.5, count)))
    return 0.6 * place(result, "A") + 0.4 * place(result, "B"), result.links["coupler", "angle"] + 1


def assert_meets(candidate, origins, angles):
    close(at_targets(candidate), origins)
    axis = (at_targets(candidate, "Q") - origins) @ [1, 1j]
    close(axis / abs(axis), np.exp(1j * np.asarray(angles)))


def test_burmesters_four_points():
    body = Body(ORIGINS @ [1, 1j] / 15, np.exp(1j * ANGLES))
    anywhere = np.repeat([[-np.inf], [np.inf]], 4, axis=1)
    centers, points = dyads(body, anywhere, 10, np.random.default_rng(0))
    order = np.argsort(centers.real)
    close(15 * centers[order], np.array(COMPUTED["centres"]) @ [1, 1j], 1e-6)
    first = body.carried(points[order, None])[:, 0]
    close(15 * first, np.array(COMPUTED["circle_points"]) @ [1, 1j], 1e-6)


def test_five_poses_say_which_transmission_angle_they_allow():
    with pytest.raises(InfeasibleError, match="lower transmission") as caught:
        synthesis.poses(ORIGINS, ANGLES)
    advised = deg(float(re.search(r"deg\((.*?)\)", str(caught.value))[1]))
    for each in synthesis.poses(ORIGINS, ANGLES, transmission=advised):
        assert_meets(each, ORIGINS, ANGLES)
        assert_runs(each, advised, full_turn=False)
        for pivot in each.mechanism.ground.points.values():
            assert np.abs(np.subtract(COMPUTED["centres"], pivot)).max(axis=1).min() < 1e-5


@pytest.mark.parametrize("left_out", [0, 2])
def test_four_poses_with_pivots_on_their_curve(left_out):
    origins, angles = np.delete(ORIGINS, left_out, 0), np.delete(ANGLES, left_out)
    regions = {"O2": (0, 0), "O4": (9, 0)}
    (best,) = synthesis.poses(origins, angles, regions=regions, transmission=deg(15))
    close([best.dimensions[x] for x in ("crank", "coupler", "rocker")], [15, 5, 13], 1e-7)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9])
def test_the_poses_of_a_four_bar_are_met(count):
    origins, angles = of_a_four_bar(count)
    found = synthesis.poses(origins, angles, full_turn=True)
    for each in found if count <= 5 else found[:1]:
        assert_meets(each, origins, angles)
        assert_runs(each, deg(30))


def test_many_poses_are_fitted_no_worse_than_by_their_source():
    origins, angles = of_a_four_bar(8)
    noise = np.random.default_rng(0).normal(0, 1e-3, origins.shape)
    best = synthesis.poses(origins + noise, angles)[0]
    assert np.sum((at_targets(best) - origins - noise) ** 2) < best.error < 2 * np.sum(noise**2)
    assert_runs(best, deg(30), full_turn=False)


def test_pivots_keep_to_their_regions():
    origins, angles = of_a_four_bar(3)
    regions = {"O2": ((-0.05, 0.05), (0.05, -0.05)), "O4": ((0.3, -0.1), (0.5, 0))}
    found = synthesis.poses(origins, angles, regions=regions)
    for each in found:
        assert_meets(each, origins, angles)
        for name, pivot in each.mechanism.ground.points.items():
            low, high = np.sort(regions[name], axis=0)
            assert (low <= pivot).all() and (pivot <= high).all()
    ax = draw.candidates(found[0])
    assert sum(x.get_gid() == "pose" for x in ax.get_children()) == 3


def test_a_region_that_holds_no_pivot_is_named():
    with pytest.raises(InfeasibleError, match="leave out the regions"):
        synthesis.poses(*of_a_four_bar(4), regions={"O2": (0.03, 0.2)})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"regions": {"O3": (0, 0)}}, "is of no joint"),
        ({"regions": {"O2": 3}}, 'region of "O2"'),
        ({"points": [(0, 0), (0, 0)], "angles": [1, 1]}, "poses 1 and 2, counted from 1, are"),
        ({"points": [(0, 0), (1, 0), (2, 0)], "angles": [1, 1, 1]}, "use a slider"),
        ({"angles": GIVEN["angles_deg"]}, "radians"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ModelError, match=message):
        synthesis.poses(**{"points": ORIGINS, "angles": ANGLES} | changes)
