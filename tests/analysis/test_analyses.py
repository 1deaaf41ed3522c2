from itertools import combinations

import attrs
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import assur
from assur import Crank, Ground, Link, Mechanism, ModelError, Motion, Torque, deg
from tests import reference
from tests.models import (
    close,
    four_bar,
    library_result,
    place,
    quietly,
    slider_crank,
    slotted_lever,
    yoke,
)


def test_duty(solved):
    row = assur.duty(solved("crank_rocker")).loc["1"]
    # The load's work: a triangle of force over the tip's arc from 100° to the limit.
    work = 3000 / 2 * 0.7 * deg(21.82137)
    close([row.work, row.mean_power], [work, 1599.59], 1e-6)
    row = assur.duty(yoke().solve(Motion.cycle(-2))).loc["2"]
    close([abs(row.peak_effort), row.rms_power, row.work], [2, 4 / np.sqrt(2), 0])


def test_path_of_a_rockers_tip(solved):
    path, rocker = assur.point_path(solved("crank_rocker"), "D"), solved("crank_rocker").links["3"]
    close(path.speed, 0.7 * rocker.omega.abs())
    close(path.tangential, 0.7 * rocker.alpha * np.sign(rocker.omega))
    close(path.normal, 0.7 * rocker.omega**2)
    close(path.curvature, 1 / 0.7, 1e-8)


def test_path_at_rest():
    result = slider_crank(2, 5).solve(Motion.at(0, 0, 3))
    close(assur.point_path(result, "A"), [[0, 6, 0, 0.5]])
    assert np.isnan(assur.point_path(result, "B").curvature.iloc[0])


def test_balance_holds_the_centre_of_mass_still(solved):
    found = assur.balance(solved("crank_rocker"), {"1": 100, "3": 100})
    close(found.counterweights, [[100, -0.0675, 0], [100, -1.005, 0]])
    shaking = found.figures.loc["shaking force [N]", "peak"]
    assert shaking.after < 1e-9 * shaking.before
    result = found.mechanism.solve(Motion.cycle(3))
    close(result.totals[["center_vx", "center_vy"]], 0)
    assert (
        found.figures.after["driver 1 on 1, effort [N·m]", "peak"]
        > 2 * solved("crank_rocker").motor_moment.abs().max()
    )


def test_balance_takes_half_of_a_reciprocating_mass():
    # The crank's own half and the block turn with the pin; of the yoke, half is the best.
    found = assur.balance(yoke().solve(Motion.cycle(3)), {"2": 4})
    close(found.counterweights.x, -(0.5 + 1 + 0.5) / 4)
    close(found.figures.after["shaking force [N]", "rms"], 0.5 * 9)


@pytest.mark.parametrize("speed", [25.0, -25.0])
def test_flywheel_holds_the_fluctuation_in_the_equation_of_motion(speed):
    load = Torque("3", lambda s: 900 * np.sin(s.drive["1"].position))
    mechanism = attrs.evolve(reference.mechanism("crank_rocker"), loads=[load])
    wheel = assur.flywheel(mechanism.solve(Motion.cycle(speed, 12)), 0.08)
    static = mechanism.solve(Motion.at(np.linspace(0, 2 * np.pi, 721)))
    resistance, inertia = (
        CubicSpline(np.radians(x.index), np.append(x.iloc[:-1], x.iloc[0]), bc_type="periodic")
        for x in (static.motor_moment, static.totals.equivalent_inertia + wheel.inertia)
    )

    def rates(_, state):
        angle, omega = state
        return omega, (
            wheel.motor_moment - resistance(angle) - inertia(angle, 1) * omega**2 / 2
        ) / inertia(angle)

    times = np.linspace(0, 0.6, 6000)
    angle, omega = solve_ivp(
        rates, (0, 0.6), [0, wheel.speed.iloc[0]], t_eval=times, rtol=1e-10, atol=1e-10
    ).y
    close([np.ptp(omega) / 25, (omega.max() + omega.min()) / 2 / speed], [0.08, 1], 1e-5)
    close(wheel.speed, np.interp(np.abs(np.radians(wheel.speed.index)), np.abs(angle), omega), 1e-5)


def test_flywheel_that_is_not_needed():
    def wheel(inertia):
        crank = Crank("O", "A", Link("1", 1, inertia=inertia))
        load = Torque("1", lambda s: 5 * np.sin(s.drive["1"].position))
        return assur.flywheel(
            Mechanism(Ground({"O": (0, 0)}), [crank], loads=[load]).solve(Motion.cycle(10)), 0.05
        )

    # The textbook rule for a constant inertia: J = ΔE / (δ·ω²), with ΔE = 10.
    close(wheel(0.5).inertia, 1.5, 1e-5)
    close([wheel(4).inertia, wheel(4).fluctuation], [0, 0.025], 1e-6)


@pytest.mark.parametrize(
    "motion", [Motion.cycle(1, 3), Motion.cycle(-5, 360, 1), Motion.cycle(0, 5, turns=2)]
)
def test_conveyors_stroke(case, motion):
    ends = assur.extremes(case("conveyor")["mechanism"].solve(motion), "6")
    # The crank and coupler are in line at both ends.
    base, heading = np.hypot(3.7, 2), np.arctan2(-2, 3.7)
    stretched, folded = (heading + np.arccos((base**2 + x**2 - 9) / (2 * base * x)) for x in (5, 3))
    close(
        np.exp(1j * np.array([ends.high_at, ends.low_at])),
        np.exp(1j * np.array([stretched, folded + np.pi])),
        1e-14,
    )
    assert round(ends.stroke, 6) == 4.158904
    close(ends.time_ratio, (np.pi + folded - stretched) / (np.pi - folded + stretched), 1e-13)


def test_extremes_on_the_first_sample_and_at_a_motions_end():
    ends = assur.extremes(slider_crank(1, 3).solve(Motion.cycle(1)), "rail")
    close([ends.high_at, ends.low_at, ends.stroke, ends.time_ratio], [0, np.pi, 2, 1], 1e-14)
    assert len(ends.reversals) == 2
    ends = assur.extremes(yoke().solve(Motion.between(-1, 2, 1)), "4")
    close([ends.high, ends.low, ends.low_at], [1, np.cos(2), 2])
    assert ends.time_ratio is None


def test_transmission_angles():
    motion = Motion.cycle(1, 24)
    angles = [
        assur.transmission(each.solve(motion)).droplevel(0, axis=1)
        for each in (four_bar(4, 1, 3, 2.5), slider_crank(1, 3), slotted_lever(3, 1, 0.5), yoke())
    ]
    close(np.cos(angles[0].transmission_angle), (9 + 6.25 - 17 + 8 * np.cos(motion.position)) / 15)
    close(np.sin(angles[1].pressure_angle), np.abs(np.sin(motion.position)) / 3, 1e-7)
    close(np.sin(angles[2].pressure_angle), 0.5 / np.sqrt(10 - 6 * np.cos(motion.position)))
    close(angles[3].transmission_angle, np.pi / 2)


def test_mechanical_advantage_is_the_ratio_of_static_loads():
    result = four_bar(4, 1, 3, 2.5, loads=[Torque("4", 1)]).solve(Motion.cycle(0, 24))
    close(assur.mechanical_advantage(result, "4"), 1 / result.motor_moment.abs())
    assert assur.mechanical_advantage(yoke().solve(Motion.at([0, np.pi / 2])), "4").to_list() == [
        np.inf,
        1,
    ]


@pytest.mark.parametrize(
    ("lengths", "expected"),
    [
        ((4, 1, 3, 3), "crank-rocker"),
        ((1, 3, 3.5, 3), "double-crank"),
        ((4, 3, 1, 3), "double-rocker"),
        ((4, 3, 3, 1), "rocker-crank"),
        ((0.3, 0.1, 0.3, 0.1), "change-point"),
        ((4, 2, 2.5, 2.5), "triple-rocker"),
    ],
)
def test_grashof(lengths, expected):
    assert assur.grashof(four_bar(*lengths)) == expected


def test_full_turn_ranges_are_grashofs():
    found = assur.full_turn_range(lambda frame: four_bar(frame, 2, 4, 3), 0.1, 9, 20)
    close(found, [[0.1, 1], [3, 5]])


@pytest.mark.parametrize("name", [*reference.EXACT])
def test_kennedys_theorem(name):
    result = reference.mechanism(name).solve(reference.motion(name))
    centers = assur.instant_centers(result).iloc[0]

    def homogeneous(pair):
        x, y, direction = centers[pair]
        point = np.array([np.cos(direction), np.sin(direction), 0] if np.isnan(x) else [x, y, 1])
        return point / np.linalg.norm(point)

    rigid = {"3", "4", "5"} if name == "chain_RRR" else set()  # a triangle, with no relative motion
    for three in (
        x for x in combinations(result.mechanism.structure().links, 3) if set(x) != rigid
    ):
        assert abs(np.linalg.det([homogeneous(pair) for pair in combinations(three, 2)])) < 1e-9


def test_centres_at_infinity_at_rest_and_at_a_dead_centre():
    result = slider_crank(1, 3).solve(Motion.at([np.pi / 2, 0]))
    centers = assur.instant_centers(result)
    close(centers["ground", "4", "direction"], np.pi / 2)
    close(centers["ground", "3", "direction"].iloc[0], np.pi / 2)
    close(centers["ground", "3"].iloc[1][["x", "y"]], [4, 0])
    assert centers["ground", "4", "x"].isna().all()
    # At the end of the stroke links 4 to 6 all stop, and the rod's centre is still on O4-C.
    mechanism = reference.mechanism("conveyor")
    end = mechanism.solve(Motion.at(assur.extremes(mechanism.solve(Motion.cycle(1)), "6").low_at))
    x, y, _ = assur.instant_centers(end, ["ground", "5"]).iloc[0]
    close(
        [x, ((complex(x, y) - (3.7 - 2j)) / (place(end, "C")[0] - (3.7 - 2j))).imag],
        [place(end, "D")[0].real, 0],
    )


CYCLE = four_bar(4, 1, 3, 3).solve(Motion.cycle(1, 12))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: assur.flywheel(yoke().solve(Motion.between(0, np.pi, 1)), 0.1), "whole turns"),
        (lambda: assur.flywheel(yoke().solve(Motion.cycle(0)), 0.1), "at a speed"),
        (lambda: assur.flywheel(CYCLE, 5), "0.05 for 5%"),
        (lambda: assur.flywheel(library_result("front_loader"), 0.1), "one driver"),
        (lambda: assur.balance(CYCLE, {"7": 1}), 'no link "7"'),
        (lambda: assur.balance(CYCLE, {"2": 0}), "above zero"),
        (lambda: assur.balance(yoke().solve(Motion.cycle(1)), {"4": 1}), "does not turn"),
        (lambda: assur.balance(yoke().solve(Motion.at(1, 1)), {"2": 1}), "whole cycle"),
        (lambda: assur.balance(yoke(), {"2": 1}), "a result of mechanism.solve"),
        (lambda: assur.extremes(CYCLE, "2"), "turns fully"),
        (lambda: assur.extremes(CYCLE, "44"), 'did you mean "4"'),
        (lambda: assur.extremes(yoke().solve(Motion.at(0)), "4"), "a motion that moves"),
        (lambda: assur.duty(yoke().solve(Motion.at(0))), "no duration"),
        (lambda: assur.duty(quietly(four_bar(3, 1, 3, 1), Motion.cycle(1))), "every position"),
        (lambda: assur.instant_centers(CYCLE, 60), "list of link names"),
        (
            lambda: assur.extremes(quietly(slider_crank(1, 1), Motion.cycle(-1, 7, 4)), "4"),
            "does not move",
        ),
        (lambda: assur.point_path(CYCLE, "Z"), 'no point "Z"'),
        (lambda: assur.grashof(yoke()), "needs a four-bar"),
        (lambda: assur.full_turn_range(lambda x: four_bar(4, -1, 3, x), 1, 2), "above zero"),
    ],
)
def test_request_that_makes_no_sense(ask, message):
    with pytest.raises(ModelError, match=message):
        ask()


def test_flywheel_needs_the_loads_whole_period():
    gas = assur.Table([0, 360, 380, 540, 720], [0, 0, 50, 0, 0], period=720, unit="deg")
    engine = yoke(loads=[Torque("2", gas)])
    with pytest.raises(ModelError, match="turns=2"):
        assur.flywheel(engine.solve(Motion.cycle(9)), 0.02)
    close(assur.flywheel(engine.solve(Motion.cycle(9, turns=2)), 0.02).motor_moment, -50 * 90 / 720)


def test_flywheel_of_a_parallelogram():
    # Its equivalent inertia is constant: two bars about their ends, and the coupler's mass.
    mechanism = four_bar(3, 1, 3, 1, loads=[Torque("4", lambda s: 5 * np.sin(s.links["4"].angle))])
    wheel = assur.flywheel(quietly(mechanism, Motion.cycle(10, start=deg(0.5))), 0.02)
    close(wheel.inertia, 10 / (0.02 * 100) - 5 / 3, 1e-5)


def test_flywheel_refuses_a_jam_that_only_its_finer_steps_meet():
    # It locks where μ·tan(rod angle) reaches 1: here within 0.3° of 90°, between two samples.
    mu = np.sqrt(1.2**2 / np.sin(deg(89.7)) ** 2 - 1)
    mechanism = slider_crank(1, 1.2, loads=[assur.Friction("rail", mu)])
    with pytest.raises(assur.SelfLockingError):
        assur.flywheel(mechanism.solve(Motion.cycle(5, start=deg(0.5))), 0.05)
