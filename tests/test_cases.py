import runpy

import numpy as np
import pytest

from tests import reference
from tests.models import CASES, ROOT, close


@pytest.mark.parametrize("name", CASES)
def test_case_passes_its_check(solved, name):
    assert solved(name).check().passed.all()


@pytest.mark.parametrize("name", sorted(set(CASES) & set(reference.EXACT)))
def test_case_gives_the_exact_values(case, name):
    reference.assert_exact(name, case(name)["mechanism"].solve(reference.motion(name)))


@pytest.mark.parametrize("name", CASES)
def test_case_prints_its_tables(name, capsys):
    runpy.run_path(str(ROOT / "cases" / f"{name}.py"), run_name="__main__")
    printed = capsys.readouterr().out
    expected = {
        "conveyor": 'Motor moment of "2": -12862.9 N·m',
        "conveyor_design": "100,000 of 100,000",
        "crank_rocker": "-1.005",
        "moving_guide": "0.20547",
    }
    assert expected.get(name, "force [N]") in printed


@pytest.mark.parametrize(
    ("name", "relative", "absolute"),
    [("conveyor", 5e-3, 5e-3), ("moving_guide", 0, 5e-5), ("steel_four_bar", 6e-3, 0.01)],
)
def test_printed_figures_within_their_rounding(case, name, relative, absolute):
    table = case(name)["published"]()
    miss = (table.computed - table.printed).abs()
    assert (miss <= np.maximum(relative * table.printed.abs(), absolute)).all()


def test_conveyors_drawn_figures(case):
    computed = case("conveyor")["read_off_drawings"]().computed
    np.testing.assert_allclose(
        computed, [8.3805, 197.1004, 355, 3.29847, 0.59726, 3.60869, 0.96333], rtol=1e-5
    )


def test_crank_rockers_figures(case, solved):
    computed = case("crank_rocker")["published"]().computed
    np.testing.assert_allclose(computed, [31.82137, 1599.59, 0.15, 1.85], rtol=1e-6)
    both = case("crank_rocker")["frame_force"](solved("crank_rocker"))
    close(both.iloc[:, ::2], both.iloc[:, 1::2])


def test_optimised_conveyor_keeps_its_stroke(case):
    study = case("conveyor_design")
    best = study["optimise"](generations=15)
    before, after = (study["build"](**x).solve(study["motion"]) for x in (study["ORIGINAL"], best))
    close(np.ptp(after.points["D", "x"]), np.ptp(before.points["D", "x"]), 1e-4)
    assert after.motor_moment.abs().max() < 0.9 * before.motor_moment.abs().max()
