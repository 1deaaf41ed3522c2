import contextlib
import functools
import io
import runpy

import attrs
import numpy as np
import pytest

import assur
import assur_library
from assur import Link, Motion
from tests import reference
from tests.models import CASES, ROOT, close


@pytest.mark.parametrize("name", CASES)
def test_case_passes_its_check(solved, name):
    assert solved(name).check().passed.all()


@pytest.mark.parametrize("name", sorted(set(CASES) & set(reference.EXACT)))
def test_case_gives_the_exact_values(case, name):
    reference.assert_exact(name, case(name)["mechanism"].solve(reference.motion(name)))


@functools.cache
def as_a_script(name):
    """Return the variables that a case leaves when it is run, and what it prints."""
    # The cases reconfigure stdout, which a StringIO does not allow.
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as out:
        found = runpy.run_path(str(ROOT / "cases" / f"{name}.py"), run_name="__main__")
    out.seek(0)
    return found, out.read()


@pytest.mark.parametrize("name", CASES)
def test_case_prints_its_tables(name):
    expected = {
        "conveyor": 'Motor moment of "2": -12862.9 N·m',
        "conveyor_design": "Shares of the variance",
        "dwell": "of 30.0°",
        "crank_rocker": "-1.005",
        "moving_guide": "0.20547",
    }
    assert expected.get(name, "force [N]") in as_a_script(name)[1]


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


def test_optimised_conveyor_keeps_its_stroke():
    study, _ = as_a_script("conveyor_design")
    best = study["best"].mechanism
    before, after = (x.solve(study["motion"]) for x in (study["mechanism"], best))
    close(np.ptp(after.points["D", "x"]), np.ptp(before.points["D", "x"]), 1e-6)
    assert after.motor_moment.abs().max() < 0.74 * before.motor_moment.abs().max()


def test_transfer_arm_has_a_lower_bearing_load_on_its_path(solved):
    study, _ = as_a_script("transfer_arm")
    after = study["best"].mechanism.solve(study["motion"])
    load = study["bearing_load"]
    assert load(after).max() < 0.85 * load(solved("transfer_arm")).max()
    assert study["path_error"](after).max() <= study["ALLOWED"]
    assert after.check().passed.all()


def test_six_bars_output_dwells():
    study, _ = as_a_script("dwell")
    during, in_all = study["wander"](study["best"].mechanism)
    assert during < 0.3 and in_all >= 30


def test_excavators_cylinders_give_the_power_that_is_taken(case):
    study = case("excavator")
    close(*study["power_balance"](), 1e-3)
    close(study["result"].points["TIP", "y"], -1.5)


@pytest.mark.parametrize("stages", [1, 3, 8])
def test_scissor_lift_by_virtual_work(case, stages):
    study = case("scissor_lift")
    lift = assur_library.scissor_lift(stages=stages)
    cylinder, *others = lift.groups
    light = attrs.evolve(cylinder, barrel=Link("barrel"), rod=Link("rod"))
    heights = np.array([1, 3, 5])
    result = assur.follow(
        attrs.evolve(lift, groups=[light, *others]), {"deck": Motion.at(heights * stages / 3)}
    )
    expected = study["by_virtual_work"](heights, arm_mass=20 * stages / 3) * stages / 3
    close(result.drive["lift", "effort"], expected)


def test_boot_lid_by_its_closed_form(case, solved):
    study = case("boot_lid")
    hand = assur.capacity(solved("boot_lid"), "hand", {"lid": (0, 0)}).factor
    close(hand * 1.1, study["closed_form"](study["motion"].position))
    rests = study["rests"]()
    assert rests.stable.to_list() == [False, True]
    close(study["closed_form"](rests.position.to_numpy()), 0)


def test_pumpjacks_motor_does_the_cards_work(case, solved):
    stroke = assur.extremes(solved("pumpjack"), ("H", "y")).stroke
    close(assur.duty(solved("pumpjack")).work, case("pumpjack")["card_work"](stroke), 1e-4)
