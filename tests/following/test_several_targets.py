import attrs
import numpy as np
import pytest

import assur
import assur_library as library
from assur import AssemblyError, Crank, Ground, Link, Mechanism, Motion, SingularityWarning, follow
from tests.following.test_one_target import motion_of
from tests.models import close, place, quietly

ARM = Mechanism(
    Ground({"O": (0, 0)}),
    [Crank("O", "E", Link("upper", 1, mass=1)), Crank("E", "H", Link("lower", 0.8, mass=1))],
)
UP, DOWN = {"upper": 1, "lower": -1}, {"upper": -1, "lower": 1}


def elbow(hand):
    return np.arccos((np.abs(hand) ** 2 - 1.64) / 1.6)


def line(start, end):
    ends = {"x": (start.real, end.real), "y": (start.imag, end.imag)}
    return {("H", axis): Motion.between(*x, 2) for axis, x in ends.items()}


@pytest.mark.parametrize(("near", "side"), [(UP, -1), (DOWN, 1)])
def test_an_arm_keeps_its_elbow_round_and_round(near, side):
    time = np.linspace(0, 15, 200)
    hand = 1.2 * np.exp(1j * time)
    rates = hand, 1j * hand, -hand
    circle = {("H", "x"): Motion(time, *np.real(rates)), ("H", "y"): Motion(time, *np.imag(rates))}
    result = follow(ARM, circle, near=near)
    close(result.drive["lower", "position"], side * elbow(hand))
    close(np.diff(result.drive["upper", "position"]), np.diff(time))
    close(result.drive["upper"][["velocity", "acceleration"]], np.tile([1, 0], (200, 1)))


def test_separate_states_are_reached_round_a_hole():
    hand = np.array([-1.5, 1.5, 1.5j, -1.5j, 0.3])
    result = follow(
        ARM,
        {("H", "x"): Motion.at(hand.real), ("H", "y"): Motion.at(hand.imag)},
        near={"upper": 0.9, "lower": -1.8},
    )
    close(place(result, "H"), hand)
    close(result.drive["lower", "position"], -elbow(hand))


def test_a_motion_out_of_reach_says_where():
    with pytest.raises(AssemblyError, match=r'"H x" at 1.8\d*, "H y" at 0 \(at 1.24 s\)') as caught:
        follow(ARM, line(1 + 0j, 2.12 + 0j), near=UP)
    assert len(caught.value.position) == 2
    across = {("H", "x"): Motion([0, 1], [1, -1], -2, 0), ("H", "y"): Motion.at(0)}
    with pytest.raises(AssemblyError, match="the way to"):
        follow(ARM, across, near=UP)


def test_a_stretched_arm_has_no_rates():
    with pytest.warns(SingularityWarning):
        result = follow(ARM, line(1 + 0j, 1.8 + 0j), near=UP)
    assert result.valid.iloc[:-2].all()
    assert not result.valid.iloc[-1]


def test_with_no_start_a_second_answer_is_named():
    with pytest.warns(UserWarning, match="would do too; choose with near="):
        result = follow(ARM, line(1 + 0j, 1j))
    close(place(result, "H")[[0, -1]], [1, 1j])


def test_an_excavators_tip_gives_back_its_cylinders():
    ends = {"boom": (2.1, 2.9), "arm": (3.2, 2.3), "bucket": (1.7, 2.3)}
    machine = library.excavator()
    forward = machine.solve({k: Motion.between(*x, 5, steps=300) for k, x in ends.items()})
    tip = forward.points["TIP"]
    wanted = {("TIP", x): motion_of(tip[[x, "v" + x, "a" + x]]) for x in "xy"}
    back = follow(machine, wanted | {"bucket": motion_of(forward.links["bucket"])})
    close(back.drive.to_numpy()[:, :3], forward.drive.to_numpy()[:, :3], 1e-10)
    close(back.drive, forward.drive)
    some = follow(machine, wanted, drivers={"bucket": Motion.between(1.7, 2.3, 5, steps=300)})
    close(some.drive, forward.drive)


def test_a_parallelogram_is_followed_through_its_change_point():
    points = {"O": (0, 0), "Q": (2, 0), "A": (0, 1), "B": (2, 1), "H": (2.5, 1.5)}
    links = {"ground": ["O", "Q"], "a": ["O", "A"], "bar": ["A", "B"], "b": ["Q", "B"]}
    machine = assur.decompose(points, links | {"hand": ["B", "H"]}, ["a", ("hand", "bar")])
    angles = {"b": Motion.between(1, -0.9, 1), "hand": Motion.between(0.5, 1, 1)}
    with pytest.warns(SingularityWarning, match="change point"):
        result = follow(machine, angles)
    close(result.drive["a", "position"], angles["b"].position)


def test_a_triad_is_followed_beside_another_driver():
    six = library.triad_six_bar()
    hand = Crank("B", "H", Link("hand", 0.1))
    triad = attrs.evolve(six.groups[1], drawn_at={"crank": six.drawn_at["crank"], "hand": 0})
    machine = Mechanism(six.ground, [six.groups[0], triad, hand])
    forward = quietly(
        machine, {"crank": Motion.between(0.6, 2, 1), "hand": Motion.between(0, 1, 1)}
    )
    wanted = {"hand": motion_of(forward.links["hand"])}
    wanted[("B", "x")] = motion_of(forward.points["B"][["x", "vx", "ax"]])
    close(follow(machine, wanted, near={"crank": 1, "hand": 0}).drive, forward.drive)


def test_a_target_past_a_cylinders_toggle_is_refused():
    beyond = {("TIP", "x"): Motion.between(7.5, 12, 6), ("TIP", "y"): Motion.at(-1.5)}
    with pytest.raises(AssemblyError, match=r'"TIP x" at 9.*"arm" at 2\.08'):
        follow(library.excavator(), beyond, drivers={"bucket": 2.0})
