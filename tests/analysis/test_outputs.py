import numpy as np
import pytest

import assur
import assur_library as library
from assur import RRR, AssemblyError, Crank, Ground, Link, Mechanism, ModelError, Motion, deg
from tests.assembly.test_cylinders import scissor_lift
from tests.models import close, four_bar, place, quietly

ROCKER = four_bar(4, 1, 3, 2.5)
# The rocker's pin at the two dead centres, by the cosine rule.
ENDS = 4 - 2.5 * np.exp(-1j * np.arccos((16 + 6.25 - np.array([4, 2]) ** 2) / 20))
CHORD = (ENDS[0] - ENDS[1]) / abs(ENDS[0] - ENDS[1])


@pytest.mark.parametrize(
    "motion", [Motion.cycle(1, 7), Motion.cycle(-1, 7, 2), Motion.between(0, 6, 1)]
)
def test_a_point_goes_along_the_line_between_its_ends(motion):
    result = ROCKER.solve(motion)
    for output, axis in (("B", CHORD), (("B", "x"), 1), (("B", np.angle(CHORD)), CHORD)):
        ends = assur.extremes(result, output)
        close([ends.high, ends.low], (ENDS / axis).real)
    assert ends.low_deg is None


def test_a_loops_ends_are_its_farthest_points():
    close(assur.extremes(ROCKER.solve(Motion.cycle(1, 5)), "A").stroke, 2)
    machine = library.stephenson_six_bar()
    path = place(machine.solve(Motion.cycle(1, 2000)), "C")
    longest = np.abs(path[:, None] - path).max()
    close(assur.extremes(machine.solve(Motion.cycle(1, 5)), "C").stroke, longest, 1e-6)


def test_a_points_advantage():
    result = ROCKER.solve(Motion.cycle(2, 9))
    close(
        assur.mechanical_advantage(result, ("A", "y")), 1 / np.abs(np.cos(deg(40) * np.arange(9)))
    )
    close(assur.mechanical_advantage(ROCKER.solve(Motion.at(1)), "A"), 1)


@pytest.mark.parametrize(
    "motion", [Motion.between(1.4, 0.7, 1), Motion.at([0.7, 1.4]), Motion.at(1)]
)
def test_a_deck_that_only_translates(motion):
    result = scissor_lift(2, 30, 1).solve(motion)
    # The cylinder's length² is 1/4 + 2·sin², and the deck is at 2·sin.
    length = motion.position
    close(assur.mechanical_advantage(result, "deck"), np.sqrt((length**2 - 0.25) / 2) / length)
    if motion.time is not None:
        ends = assur.extremes(result, "deck")
        close([ends.low, ends.high], np.sqrt(2 * (np.array([0.7, 1.4]) ** 2 - 0.25)))


def test_a_coupler_that_translates_for_an_instant_means_its_angle():
    result = library.slider_crank().solve(Motion.at(deg(90)))
    assert np.isinf(assur.mechanical_advantage(result, "rod").iloc[0])


def boom_angle(lift):
    base = complex(0.2, -0.7)
    return np.angle(base) + np.arccos((abs(base) ** 2 + 1.44 - lift**2) / (2.4 * abs(base)))


def test_one_driver_moves_there_and_back_while_the_other_is_held():
    lift = Motion.between(1, 1.5, 1).then(Motion.between(1.5, 0.8, 1))
    result = library.front_loader().solve({"lift": lift, "tilt": Motion.at(1.4)})
    ends = assur.extremes(result, "boom")
    close([ends.low, ends.high, ends.low_at], [boom_angle(0.8), boom_angle(1.5), 0.8])
    slope = boom_angle(lift.position + 1e-30j).imag / 1e-30
    close(assur.mechanical_advantage(result, "boom"), 1 / slope)
    close(assur.point_path(result, "B").curvature, 1 / 1.2)
    close(assur.instant_centers(result)["ground", "bucket", "y"], 1.6)


def test_several_moving_drivers_or_none_are_refused():
    moves = {"lift": Motion.between(1, 1.5, 1), "tilt": Motion.between(1.3, 1.4, 1)}
    for motion, message in (
        (moves, '"lift", "tilt" do'),
        (dict.fromkeys(moves, Motion.at(1.3)), "none does"),
    ):
        with pytest.raises(ModelError, match=message):
            assur.mechanical_advantage(library.front_loader().solve(motion), "boom")


def five_bar(crank=1.0, **assembly):
    dyad = RRR("A", "C", "B", Link("c", 3, mass=1), Link("d", 2.5, mass=1), **assembly)
    cranks = [Crank("O", "A", Link("a", crank, mass=1)), Crank("D", "B", Link("b", 1))]
    return Mechanism(Ground({"O": (0, 0), "D": (5, 0)}), [*cranks, dyad])


@pytest.mark.parametrize("assembly", [{}, {"drawn_at": {"a": 0, "b": deg(100)}}])
def test_a_five_bar_with_a_crank_held_is_a_four_bar(assembly):
    held = {"b": Motion.at(np.pi)}
    result = five_bar(**assembly).solve({"a": Motion.cycle(3)} | held)
    ends = assur.extremes(result, ("C", "x"))
    close([ends.high, ends.low], ENDS.real)
    dyad = five_bar().groups[2]
    same = Mechanism(Ground({"O": (0, 0), "B": (4, 0)}), [five_bar().groups[0], dyad])
    close(
        assur.flywheel(result, 0.05).inertia,
        assur.flywheel(same.solve(Motion.cycle(3)), 0.05).inertia,
    )
    close(assur.full_turn_range(five_bar, 0.1, 3, 6, drivers=held).end, 1.5, 1e-8)


@pytest.mark.parametrize("assembly", [{}, {"drawn_at": {"a": 3, "b": 3}}])
def test_reach_with_the_others_held(assembly):
    machine, limit = five_bar(**assembly), np.arccos((37 - 5.5**2) / 12)
    close(machine.reach(drivers={"b": 0})[["start", "end"]], [[-limit, limit]])
    with pytest.raises(AssemblyError, match='closes with "a" from') as caught:
        machine.solve({"a": Motion.cycle(1), "b": Motion.at(0)})
    close(caught.value.reach.end, limit)
    for drivers, message in (
        (None, r'drivers=\{"b": ...\}'),
        ({"b": Motion.cycle(1)}, "held still"),
    ):
        with pytest.raises(ModelError, match=message):
            machine.reach(drivers=drivers)


def test_a_triads_transmission_angle_is_that_of_its_worst_leg():
    result = library.triad_six_bar().solve(Motion.cycle(1, 12))
    legs = [(place(result, a), place(result, b)) for a, b in (("A", "B"), ("O4", "C"), ("O6", "D"))]
    angles = []
    for i, (foot, pin) in enumerate(legs):
        (a, b), (c, d) = legs[i - 1], legs[i - 2]
        # Without this leg, the plate turns about where the other two meet.
        pole = a + (b - a) * (np.conj(c - a) * (d - c)).imag / (np.conj(b - a) * (d - c)).imag
        angles.append(np.arcsin(np.abs(np.sin(np.angle((pin - pole) / (pin - foot))))))
    close(assur.transmission(result).iloc[:, 0], np.min(angles, axis=0))


def test_a_scissor_lifts_transmission_angle_is_healthy():
    result = quietly(scissor_lift(2, 30, 1), Motion.at([0.87, 1.2]))
    angles = np.degrees(assur.transmission(result).xs("transmission_angle", axis=1, level=1))
    assert (angles > 20).all(axis=None)
