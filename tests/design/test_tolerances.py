import numpy as np
import pandas as pd
import pytest

import assur
from assur import ModelError, Motion
from assur_library import four_bar, slider_crank
from tests.models import close

CYCLE = Motion.cycle(20, 120)
REACH = {"reach": (lambda s: s.points["B"].x, "max")}
MOMENT = {"moment": (lambda s: s.motor_moment, "rms")}
LENGTHS = {"crank": 0.1, "coupler": 0.35, "rocker": 0.3}


def test_a_sum_of_two_lengths():
    spreads = {"crank": 0.003, "rod": (0, 0.008)}
    found = assur.tolerances(slider_crank, {"crank": 0.1, "rod": 0.35}, spreads, CYCLE, REACH)
    close(found.bands.iloc[0, :5].to_numpy(float), [0.45, 0.447, 0.461, 0.449, 0.459])
    close(found.shares.loc["reach"], [9 / 25, 16 / 25])
    assert found.bands.linear.all()
    assert "64.0%" in repr(found)


def test_the_statistical_band_is_that_of_random_designs():
    spreads = {"crank": 3e-4, "coupler": 9e-4, "rocker": 6e-4}
    bands = assur.tolerances(four_bar, LENGTHS, spreads, CYCLE, MOMENT).bands.loc["moment"]
    random = np.random.default_rng(1)
    designs = pd.DataFrame(
        {k: random.normal(LENGTHS[k], x / 3, 20_000) for k, x in spreads.items()}
    )
    moments = assur.sweep(four_bar, designs, CYCLE, MOMENT).moment
    close(bands.statistical_high - bands.statistical_low, 6 * moments.std(), 0.02)


def test_a_corner_that_cannot_close_is_warned_of():
    with pytest.warns(UserWarning, match="does not work: with rocker=0.149"):
        found = assur.tolerances(four_bar, {"rocker": 0.152}, {"rocker": 0.003}, CYCLE, MOMENT)
    assert not found.bands.linear.any()


def test_only_the_metric_that_is_not_linear_is_marked():
    metrics = REACH | {"bowl": (lambda s: (s.points["A"].x - 0.1) ** 2, "min")}
    with pytest.warns(UserWarning, match='"bowl" is not linear'):
        found = assur.tolerances(slider_crank, {"crank": 0.1}, {"crank": 0.001}, CYCLE, metrics)
    assert found.bands.linear.to_list() == [True, False]


@pytest.mark.parametrize(
    ("spreads", "message"),
    [
        ({"crnk": 0.1}, 'needs a number in design; did you mean "crank"'),
        ({"crank": -0.1}, 'spread of "crank"'),
        ({"crank": (0.1, -0.1)}, 'spread of "crank"'),
        ({}, "spreads"),
    ],
)
def test_refusals(spreads, message):
    with pytest.raises(ModelError, match=message):
        assur.tolerances(four_bar, LENGTHS, spreads, CYCLE, MOMENT)
