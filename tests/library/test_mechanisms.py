import numpy as np
import pytest

import assur
import assur_library as library
from assur import ModelError, Motion, deg
from tests.models import close, library_result, place

TURN = Motion.cycle(10)


@pytest.mark.parametrize("name", library.__all__)
def test_defaults_work_and_pass_the_check(name):
    assert library_result(name).check().passed.all()


@pytest.mark.parametrize("name", library.__all__)
def test_misspelt_dimension_is_refused(name):
    with pytest.raises(TypeError, match="lenght"):
        getattr(library, name)(lenght=1)


def test_four_bar_rocks_between_the_cosine_rules_limits():
    limits = np.arccos((0.4**2 + 0.3**2 - np.array([0.45, 0.25]) ** 2) / 0.24)
    close(assur.extremes(library.four_bar().solve(TURN), "rocker").stroke, limits[0] - limits[1])


def test_offset_lengthens_the_slider_cranks_stroke():
    ends = assur.extremes(library.slider_crank(offset=0.05).solve(TURN), "slider")
    close(ends.stroke, np.sqrt(0.45**2 - 0.05**2) - np.sqrt(0.25**2 - 0.05**2))


def test_inverted_slider_crank_swings_between_the_tangents():
    close(
        assur.extremes(library.inverted_slider_crank().solve(TURN), "lever").stroke,
        2 * np.arcsin(1 / 3),
    )


def test_yoke_is_harmonic_and_the_tangent_mechanism_a_tangent():
    close(
        library.scotch_yoke().solve(TURN).slides["rail", "yoke", "travel"],
        0.1 * np.cos(TURN.position),
    )
    result = library_result("tangent_mechanism")
    close(result.points["B", "y"], 0.2 * np.tan(result.drive["crank", "position"]))


@pytest.mark.parametrize(
    ("name", "ratio", "stroke"),
    [("shaper", 0.12 / 0.35, 1.3 * 0.12 / 0.35), ("whitworth", 0.08 / 0.2, 0.28)],
)
def test_quick_return(name, ratio, stroke):
    ends = assur.extremes(library_result(name), "ram")
    close([ends.time_ratio, ends.stroke], [np.pi / np.arccos(ratio) - 1, stroke])


def test_toggle_press_multiplies_force_at_the_bottom():
    result = library_result("toggle_press")
    close(assur.extremes(result, "ram").high, 0.6)
    assert assur.mechanical_advantage(result, "ram").loc[[1, 359]].min() > 1e5


def test_watts_ternary_links_are_neighbours_and_stephensons_are_not():
    for name, neighbours in (
        ("watt_six_bar", True),
        ("stephenson_six_bar", False),
        ("triad_six_bar", False),
    ):
        pairs = getattr(library, name)().structure().pairs[["owner", "link"]]
        ternary = set(pairs.stack().value_counts().loc[lambda count: count == 3].index)
        assert len(ternary) == 2
        assert pairs.isin(ternary).all(axis=1).any() == neighbours


def test_watts_six_bar_is_two_four_bars_in_series():
    watt = library_result("watt_six_bar")
    turned = watt.links["rocker", "angle"] + np.arctan2(-0.14, 0.2)
    second = library.four_bar(frame=0.4, crank=np.hypot(0.2, 0.14), coupler=0.36, rocker=0.22)
    close(second.solve(Motion.at(turned)).links["rocker", "angle"], watt.links["output", "angle"])


def test_jansens_foot_walks_flat_and_lifts():
    result = library_result("jansen_leg")
    foot = place(result, "foot")
    stride = foot[foot.imag < foot.imag.min() + 0.015]
    assert len(stride) > 0.4 * len(foot)
    assert np.ptp(stride.real) > 0.55
    assert np.ptp(foot.imag) > 0.2
    for pin in "APC":
        forces = result.reactions[pin].xs("fy", axis=1, level="quantity")
        assert forces.shape[1] == 3
        close(forces.sum(axis=1), 0)


def orders(mechanism):
    """Return the shaking force's parts that turn with and against the crank, by order."""
    totals = mechanism.solve(TURN).totals
    return np.abs(np.fft.fft(totals.shaking_fx + 1j * totals.shaking_fy)) / len(totals)


@pytest.mark.parametrize("cylinders", range(2, 10))
def test_inline_engines_cancel_their_primary_forces(cylinders):
    found = orders(library.inline_engine(cylinders=cylinders))
    close(found[[1, -1]], 0)
    assert (found[2] > 0.1) == (cylinders in (2, 4))


def test_square_v_twins_primary_force_only_turns_with_the_crank():
    found = orders(library.v_engine(rod_mass=0))
    close(found[[1, -1]], [0.45 * 0.045 * 10**2, 0])
    assert orders(library.v_engine(bank_angle=deg(60)))[-1] > 0.1
    close(orders(library.v_engine(cylinders=8))[[1, -1, 2, -2]], 0)
    assert len(library.v_engine(cylinders=5).groups) == 6
    with pytest.raises(ModelError, match="need 4 throws"):
        library.inline_engine(throws=[0])


def test_loaders_cylinders_do_the_work_of_lifting():
    result = library_result("front_loader")
    lifted = np.diff(
        result.totals.potential_energy.iloc[[0, -1]]
        + 10_000 * result.points["load", "y"].iloc[[0, -1]]
    )
    close(assur.duty(result).work.sum(), lifted, 1e-6)
