import numpy as np
import pytest

import assur
from assur import Force, ModelError, Motion, deg, draw, synthesis
from tests.candidates import CASES, assert_runs, at_targets, lengths
from tests.models import close

LOOP = [(0, 0), (1, 0), (2, 0), (3, 0), (1.5, 0.6)]


@pytest.fixture(scope="module")
def found():
    return synthesis.path(LOOP, units="mm")


@pytest.mark.parametrize(
    ("limit", "goal"), [(30, "reached_with_transmission_30"), (0, "best_published")]
)
@pytest.mark.parametrize("name", CASES["paths"])
def test_standard_cases(name, limit, goal):
    case = CASES["paths"][name]
    timing = case["angles_deg"] and np.radians(case["angles_deg"])
    found = synthesis.path(
        case["points"], angles=timing, transmission=deg(limit), longest=case["longest"]
    )
    errors = [np.sum((at_targets(x) - case["points"]) ** 2) for x in found]
    assert errors[0] <= 1.02 * case[goal]
    np.testing.assert_allclose([x.error for x in found], np.sort(errors), 1e-6, 1e-16)
    assert len({tuple(np.round([*x.dimensions.values()], 2)) for x in found}) == len(found) > 1
    for each in found:
        assert_runs(each, deg(limit))
        assert assur.grashof(each.mechanism) == "crank-rocker"
        frame = np.hypot(*np.subtract(*each.mechanism.ground.points.values()))
        assert max(frame, *lengths(each)) <= case["longest"]
        if timing is not None:
            close(np.abs(each.angles - each.angles[0]), timing)


@pytest.mark.parametrize(
    ("count", "span", "timed"),
    [(12, 5.8, False), (14, -3, False), (9, -4, True), (150, 6.2, False)],
)
def test_a_known_coupler_curve_is_found_again(count, span, timed):
    angles = 1 + span * np.linspace(0, 1, count) ** 1.2
    pin = 30 * np.exp(1j * angles)
    way = 100 - pin
    bend = np.arccos((90**2 + abs(way) ** 2 - 70**2) / (2 * 90 * abs(way)))
    curve = 5000 + 1j * (pin + (40 + 55j) * np.exp(1j * (np.angle(way) + bend)))
    points = np.column_stack([curve.real, curve.imag])
    best = synthesis.path(points, angles=angles if timed else None)[0]
    np.testing.assert_allclose(at_targets(best), points, atol=1e-5, rtol=0)
    assert_runs(best, deg(30))


def test_a_seed_gives_the_same_candidates(found):
    assert [x.dimensions for x in synthesis.path(LOOP)] == [x.dimensions for x in found]


def test_a_candidate_becomes_a_machine(found):
    best = found[0]
    machine = best.build(mass_per_length=2, loads=[Force("coupler", "P", (0, -1))])
    result, x = machine.solve(Motion.cycle(9)), best.dimensions
    sides = np.hypot([x["Px"], x["Px"] - x["coupler"]], x["Py"]).sum()
    links = machine.groups[0].link, machine.groups[1].first, machine.groups[1].second
    close(sum(link.mass for link in links), 2 * (sum(lengths(best)) + sides))
    assert machine.units == "mm" and result.check().passed.all()
    height = {"height": (lambda s: s.points["A"].y, "max")}
    slopes = assur.sensitivity(best.build, x, Motion.cycle(9), height)
    assert slopes.attrs["method"] == "exact"
    close(slopes.loc["height"], [name in ("crank", "O2y") for name in x])
    with pytest.raises(TypeError, match='no "crnk"; it takes crank'):
        best.build(crnk=1)


def test_the_figure_shows_each_on_its_targets(found):
    figure = draw.candidates(found[:4])
    assert len(figure.axes) == 4
    for ax in (*figure.axes, draw.candidates(found[0])):
        (rings,) = (line for line in ax.lines if line.get_gid() == "targets")
        close(rings.get_xydata(), LOOP)
        assert ax.get_xlabel() == "x [mm]"
    with pytest.raises(ModelError, match=r"from assur.synthesis"):
        draw.candidates([found[0].mechanism])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"points": LOOP[:2]}, "give from 3"),
        ({"points": [1, 2, 3]}, "rows of"),
        ({"points": [(1, 1)] * 4}, "all in one place"),
        ({"points": [*LOOP, (np.nan, 0)]}, "points"),
        ({"angles": [0, 2, 1, 4, 3]}, "in this order"),
        ({"angles": [0, 1]}, "give one for each"),
        ({"angles": [0, 20, 40, 60, 80]}, "radians"),
        ({"transmission": 40}, r"deg\(40\)"),
        ({"longest": 0}, "longest"),
        ({"units": "cm"}, "units"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ModelError, match=message):
        synthesis.path(**{"points": LOOP} | changes)


def test_wrapped_angles_come_back_in_order():
    best = synthesis.path(LOOP, angles=np.radians([300, 340, 20, 60, 180]))[0]
    close(np.abs(np.diff(best.angles)), np.radians([40, 40, 40, 120]))
