import attrs
import numpy as np
import pytest

import assur
import assur_library as library
from assur import Force, Friction, ModelError, Motion, Torque, capacity, deg
from tests.analysis.test_rest import G, pendulum
from tests.models import close

HAND = Force("arm", "A", (0, -2), name="hand")
ANGLES = deg(np.array([0, 60, 180]))


@pytest.mark.parametrize("load", ["hand", HAND])
def test_a_lever_bears_what_its_own_weight_leaves(load):
    table = capacity(pendulum(HAND).solve(Motion.at(ANGLES)), load, {"arm": (-20, 30)})
    close(table.factor, (np.array([30, 30, -20]) / np.cos(ANGLES) - G) / 2)
    assert table.limited_by.to_list() == ["arm"] * 3
    assert table.index.to_list() == [0, 60, 180]


def test_hand_force_and_the_ends_of_the_scale():
    result = pendulum(HAND, Torque("arm", 1)).solve(Motion.at(deg(np.array([0, 90]))))
    close(capacity(result, "hand", {"arm": (0, 0)}).factor.iloc[0], (1 - G) / 2)
    assert np.isnan(capacity(result, "hand", {"arm": (0, 0)}).factor.iloc[1])
    free = capacity(result, "hand", {"arm": (-5, None)})
    assert np.isposinf(free.factor).all()
    assert free.limited_by.isna().all()


def test_the_factor_brings_one_cylinder_to_its_limit_with_friction_too():
    limits = {"boom": (-3e5, 7e5), "arm": (-2.5e5, 5e5), "bucket": (-2e5, 3.5e5)}
    rubbing = [Friction(pin, 0.15, 0.06) for pin in "OFQKM"]
    states = {
        "boom": Motion.at([2.1, 2.5, 2.9, 2.3], 0.1),
        "arm": Motion.at([2.3, 2.8, 3.2, 2.9], -0.1),
        "bucket": Motion.at([2.3, 1.7, 2.0, 1.9], 0.1),
    }

    def solved(factor):
        dig = Force("bucket", "TIP", (lambda _: factor, 0), local=True, name="dig")
        return library.excavator(loads=[dig, *rubbing]).solve(states)

    table = capacity(solved(1), "dig", limits)
    efforts = solved(table.factor.to_numpy()).drive.xs("effort", axis=1, level="quantity")
    low, high = np.transpose([limits[name] for name in efforts])
    room = np.minimum(efforts - low, high - efforts)
    close(room.min(axis=1) / 1e5, 0)
    assert room.idxmin(axis=1).to_list() == table.limited_by.to_list()
    assert table.limited_by.nunique() > 1


@pytest.mark.parametrize(
    ("load", "limits", "message"),
    [
        ("hnad", {"arm": (0, 1)}, 'did you mean "hand"'),
        (attrs.evolve(HAND, value=(1, 1)), {"arm": (0, 1)}, "no force, torque or spring of this"),
        ("hand", {"ram": (0, 1)}, 'no driver "ram"'),
        ("hand", {"arm": (1, 0)}, "pull is negative"),
        ("hand", {"arm": 5}, r"\(low, high\)"),
        ("hand", (0, 1), "by driver"),
    ],
)
def test_refusals(load, limits, message):
    with pytest.raises(ModelError, match=message):
        capacity(pendulum(HAND).solve(Motion.at(0)), load, limits)


def test_a_counterweight_of_least_rms_moment_cancels_the_first_harmonic():
    load = Torque(
        "arm", lambda s: 3 * np.sin(s.drive["arm"].position) + np.cos(3 * s.drive["arm"].position)
    )
    found = assur.balance(pendulum(load).solve(Motion.cycle(2)), {"arm": 4}, minimize="rms effort")
    close(found.counterweights[["x", "y"]], [[-1 / 4, -3 / (4 * G)]], 1e-8)
    close(found.figures.after["driver arm on arm, effort [N·m]", "rms"], np.sqrt(0.5), 1e-8)


@pytest.mark.parametrize("steps", [360, 3600])
def test_a_counterweight_of_least_peak_moment_leaves_a_chebyshev_ripple(steps):
    # The best a·cos to take from cos·|cos| leaves a ripple of 3 − 2√2.
    load = Torque(
        "arm", lambda s: np.cos(s.drive["arm"].position) * abs(np.cos(s.drive["arm"].position))
    )
    result = pendulum(load).solve(Motion.cycle(2, steps))
    found = assur.balance(result, {"arm": 4}, minimize="peak effort")
    close(
        found.figures.after["driver arm on arm, effort [N·m]", "peak"],
        3 - 2 * np.sqrt(2),
        20 / steps**2 + 1e-8,
    )


def test_a_weight_on_a_rocker_is_placed_with_its_inertia_and_friction():
    loads = [Force("rocker", "B", (0, -300)), Friction("O4", 0.2, 0.02)]
    result = library.four_bar(gravity=(0, -G), loads=loads).solve(Motion.cycle(6, 90))
    found = assur.balance(result, {"rocker": 40}, minimize="rms effort")
    place, (crank, dyad) = found.counterweights.to_numpy()[0, 1:], result.mechanism.groups

    def rms(at):
        heavy = attrs.evolve(dyad, second=dyad.second.with_mass(40, at))
        moment = (
            attrs.evolve(result.mechanism, groups=[crank, heavy])
            .solve(Motion.cycle(6, 90))
            .motor_moment
        )
        return np.sqrt((moment**2).mean())

    assert all(rms(place) < rms(place + step) for step in 1e-3 * np.vstack([np.eye(2), -np.eye(2)]))


def test_counterweight_refusals():
    result = library.four_bar().solve(Motion.cycle(6))
    for aim, message in (("peak", 'did you mean "peak effort"'), ("rms effort", "gravity=")):
        with pytest.raises(ModelError, match=message):
            assur.balance(result, {"crank": 1}, minimize=aim)


def test_of_two_factors_under_friction_the_larger_is_taken():
    def solved(factor):
        loads = [
            Force("slider", "B", (lambda _: -0.2 * factor, lambda _: factor), name="push"),
            Torque("crank", 1),
        ]
        return library.slider_crank(loads=[*loads, Friction("rail", 0.8)]).solve(
            Motion.at(np.arange(1, 7), 1e-3)
        )

    factor = capacity(solved(1.0), "push", {"crank": (0, 0)}).factor.to_numpy()
    assert np.isfinite(factor).all()
    close(solved(factor).motor_moment, 0)
    above = np.array([solved(factor + x).motor_moment for x in np.geomspace(1e-3, 1e4, 15)])
    assert (np.sign(above) == np.sign(above[0])).all()
