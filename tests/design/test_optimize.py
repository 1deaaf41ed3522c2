"""Optima against closed forms, and against the best of a dense sweep."""

import math
import pickle
from contextlib import contextmanager

import attrs
import numpy as np
import pandas as pd
import pytest

import assur
from assur import Friction, InfeasibleError, ModelError, Motion, deg
from assur_library import four_bar, slider_crank, triad_six_bar
from tests.models import close

CYCLE = Motion.cycle(20, 72)
STROKE = (lambda s: s.points["B"].x, "range")
MOMENT = (lambda s: s.motor_moment, "peak")
SWING = (lambda s: s.links["rocker"].angle, "range")
ANGLE = (lambda s: s.transmission_angle, "min")
BOUNDS = {"crank": (0.05, 0.15), "coupler": (0.2, 0.5), "rocker": (0.15, 0.4)}
LIMITS = {"swing": (*SWING, deg(45), None), "angle": (*ANGLE, deg(50), None)}


def quickly(*arguments, **options):
    return assur.optimize(*arguments, **{"generations": 8, **options})


@pytest.mark.parametrize(
    "build", [slider_crank, lambda crank, rod: slider_crank(crank=math.fabs(crank), rod=rod)]
)
def test_the_longest_stroke_at_a_transmission_angle(build):
    bounds, limits = {"crank": (0.05, 0.3), "rod": (0.2, 0.4)}, {"angle": (*ANGLE, deg(50), None)}
    best = quickly(build, bounds, CYCLE, (*STROKE, -1), limits, generations=2)
    close([*best.design.values()], [0.4 * np.cos(deg(50)), 0.4], 1e-6)
    close(best.value, 2 * best.design["crank"])
    assert best.limits.loc["angle", ["holds", "active"]].all()


def test_a_value_is_held_and_a_dimension_is_fixed():
    bounds = {"rod": (0.35, 0.35), "crank": (0.05, 0.3)}
    best = quickly(slider_crank, bounds, CYCLE, MOMENT, {"stroke": (*STROKE, 0.25, 0.25)})
    assert list(best.design) == ["rod", "crank"]
    close([*best.design.values()], [0.35, 0.125], 2e-7)


def rubbing(**lengths):
    plain = four_bar(**lengths)
    return attrs.evolve(plain, loads=[Friction(x, 0.1, 0.01) for x in ("O2", "A", "B", "O4")])


@pytest.mark.parametrize("build", [four_bar, rubbing])
def test_no_design_of_a_dense_sweep_is_better(build):
    best = quickly(build, BOUNDS, CYCLE, MOMENT, LIMITS)
    random = np.random.default_rng(0)
    designs = pd.DataFrame({k: random.uniform(*x, 5000) for k, x in BOUNDS.items()})
    table = assur.sweep(build, designs, CYCLE, {"moment": MOMENT, "swing": SWING, "angle": ANGLE})
    assert best.value <= table.moment[(table.swing >= deg(45)) & (table.angle >= deg(50))].min()
    result = best.mechanism.solve(CYCLE)
    close(result.motor_moment.abs().max(), best.value)
    assert np.ptp(result.links["rocker", "angle"]) >= deg(45)
    assert np.sin(assur.transmission(result).iloc[:, 0]).min() >= np.sin(deg(50))


def test_a_triad():
    bounds = {"crank": (0.03, 0.07)}
    best = quickly(triad_six_bar, bounds, Motion.cycle(9, 36), MOMENT, generations=1)
    designs = pd.DataFrame({"crank": np.linspace(*bounds["crank"], 9)})
    table = assur.sweep(triad_six_bar, designs, Motion.cycle(9, 36), {"moment": MOMENT})
    close(best.value, table.moment.min())


def test_a_seed_gives_one_design():
    one, other = (quickly(four_bar, BOUNDS, CYCLE, MOMENT, LIMITS, seed=3) for _ in range(2))
    assert one.design == other.design


def test_a_start_in_a_narrow_place_is_not_lost():
    narrow = {"crank": (lambda s: abs(s.points["A"].x - 0.12345) < 1e-7, "max", 1, None)}
    start = {"crank": 0.12345}
    best = quickly(four_bar, {"crank": (0.05, 0.15)}, Motion.at(0, 9), MOMENT, narrow, start=start)
    close(best.design["crank"], 0.12345, 1e-6)


def test_limits_that_no_design_keeps():
    limits = {"stroke": (*STROKE, 0.5, None), "angle": (*ANGLE, deg(10), None)}
    with pytest.raises(InfeasibleError, match='Relax "stroke", or') as caught:
        quickly(slider_crank, {"crank": (0.05, 0.2)}, CYCLE, MOMENT, limits)
    assert caught.value.nearest.design == {"crank": 0.2}
    assert caught.value.nearest.limits.holds.to_list() == [False, True]
    assert pickle.loads(pickle.dumps(caught.value)).nearest.design == {"crank": 0.2}


def test_bounds_in_which_nothing_closes():
    with pytest.raises(InfeasibleError, match=r'none of .* works: .* are "cannot close"'):
        quickly(four_bar, {"crank": (0.5, 0.6)}, CYCLE, MOMENT)


def test_an_optimum_that_would_jam_is_warned_of():
    with pytest.warns(UserWarning, match="transmission angle falls to"):
        quickly(slider_crank, {"crank": (0.05, 0.348)}, CYCLE, (*STROKE, -1))


def test_progress_rises_to_the_end(monkeypatch):
    shares = []
    monkeypatch.setattr(
        "assur._design.optimize.progress_of_a_run", contextmanager(lambda: iter([shares.append]))
    )
    quickly(four_bar, {"crank": (0.05, 0.1)}, CYCLE, MOMENT)
    assert shares == sorted(shares) and len(shares) > 8 and shares[-1] == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bounds": {"crank": (0.2, 0.1)}}, 'bounds of "crank"'),
        ({"bounds": {"crank": (0.1, 0.1)}}, "no dimension can vary"),
        ({"minimize": MOMENT[0]}, "minimize must be"),
        ({"minimize": (MOMENT[0], "worst")}, "worst"),
        ({"limits": {"swing": (*SWING, 1)}}, 'limit "swing" must be'),
        ({"limits": {"swing": (*SWING, 2, 1)}}, "low, 2, above its high"),
        ({"start": {"crank": 9}}, "outside its bounds"),
        ({"start": {"rod": 9}}, 'start has "rod"'),
        ({"seed": -1}, "seed"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ModelError, match=message):
        quickly(four_bar, **{"bounds": BOUNDS, "motion": CYCLE, "minimize": MOMENT} | changes)


def test_a_limit_in_degrees_is_refused():
    steep = (lambda s: s.transmission["RRR(A, B, O4)"].pressure_angle, "max", None, 40)
    for limit in (steep, (*ANGLE, 40, None)):
        with pytest.raises(ModelError, match=r'"angle" is on an angle in radians; write deg\(40\)'):
            assur.optimize(
                four_bar, {"crank": (0.05, 0.1)}, CYCLE, MOMENT, {"angle": limit}, generations=1
            )


def test_a_fixed_count_stays_whole():
    def build(times, crank):
        return slider_crank(crank=sum(crank for _ in range(times)))

    best = assur.optimize(
        build, {"times": (2, 2), "crank": (0.02, 0.1)}, CYCLE, STROKE, generations=1
    )
    close(best.value, 0.08)
