import numpy as np
import pytest

import assur
import assur_library as library
from assur import AssemblyError, Force, ModelError, Motion, SingularityWarning, deg, follow
from tests.machines import Machine
from tests.models import close, four_bar, quietly, slider_crank, yoke

RATES = ["position", "velocity", "acceleration"]


def motion_of(frame):
    return Motion(frame.index, *frame.to_numpy().T[:3])


def test_which_input_gives_an_angle():
    pin = 4 + 2.5 * np.exp(1j * deg(110))
    opening = np.arccos((1 + abs(pin) ** 2 - 3**2) / (2 * abs(pin)))
    for near, side in ((deg(100), 1), (deg(-60), -1)):
        result = follow(four_bar(4, 1, 3, 2.5), {"4": Motion.at(deg(110 - 720))}, near=near)
        close(result.drive["2", "position"], np.angle(pin) + side * opening, 1e-13)


def test_which_moment_gives_a_ram_its_law():
    law = Motion.between(0.9, -0.7, 2, "3-4-5")
    result = follow(yoke(loads=[Force("4", (0, 0), (5, 0))]), {"4": law})
    x, v, a = law.position, law.velocity, law.acceleration
    root = np.sqrt(1 - x**2)
    close(result.drive["2"][RATES].T, [np.arccos(x), -v / root, -a / root - x * v**2 / root**3])
    gain = result.drive["2", "acceleration"]
    # The crank and the block on its pin, and the block and yoke along the rail.
    close(result.motor_moment, gain * (1 / 3 + 1) - root * (a - 5))
    assert result.check().passed.all()
    assert result.points.index.name == "time"


@pytest.mark.parametrize("steps", [24, 90])
@pytest.mark.parametrize("speed", [3, -3])
def test_a_rams_own_motion_takes_the_crank_on_through_its_dead_centres(steps, speed):
    machine = slider_crank(1, 3, 0.4)
    forward = machine.solve(Motion.between(0.3, 0.3 + 5 * speed, 5, "constant velocity", 3 * steps))
    back = follow(machine, {"4": motion_of(forward.slides["rail", "4"])}, near=0.3)
    close(back.drive, forward.drive, 1e-6)


def test_a_ram_that_turns_back_short_of_its_end_takes_the_crank_back():
    there = Motion.between(0.5, -0.99, 1, "harmonic")
    result = follow(yoke(), {"4": there.then(Motion.between(-0.99, 0.5, 1, "harmonic"))})
    close(result.drive["2", "position"].iloc[[0, 100, -1]], np.arccos([0.5, -0.99, 0.5]))


def test_rates_are_nan_at_a_dead_centre_unless_it_is_a_state_of_rest():
    with pytest.warns(SingularityWarning, match="singular sample at 0°, 180°"):
        result = follow(yoke(), {"4": Motion.between(1, -1, 1, "harmonic", 10)})
    assert result.valid.to_list() == [False, *[True] * 9, False]
    close(result.drive["2", "velocity"].iloc[1:-1], np.pi)
    still = follow(yoke(), {"4": Motion.at([1, -1])})
    close(still.drive["2"][RATES], [[0, 0, 0], [np.pi, 0, 0]], 1e-7)


def test_an_output_that_turns_fully_may_be_given_a_cycle():
    cycle = Motion.cycle(-2, 50, turns=4)
    result = follow(four_bar(1, 3, 3.5, 3), {"4": cycle})
    close(result.links["4"], np.transpose([cycle.position, cycle.velocity, cycle.acceleration]))
    close(np.diff(result.drive["2", "position"].iloc[::50]), -2 * np.pi)


def test_a_target_out_of_reach_says_where():
    with pytest.raises(AssemblyError, match=r'"4" at -1.1 \(at 0.8 s\).* from -1 to 1') as caught:
        follow(yoke(), {"4": Motion.between(0.5, -1.5, 1, "constant velocity", 10)})
    close(caught.value.position, np.pi)
    overshoot = Motion([0, 1], [0.9, 0.9], [1, -1], [-2, -2])
    with pytest.raises(AssemblyError, match="the way to"):
        follow(yoke(), {"4": overshoot})


def test_one_driver_of_several_and_a_deck():
    loader = library.front_loader()
    law = Motion.between(1, 2.5, 4)
    result = follow(loader, {("load", "y"): law}, drivers={"tilt": 1.4})
    close(
        result.points["load"][["y", "vy", "ay"]].T, [law.position, law.velocity, law.acceleration]
    )
    close(result.drive["tilt", "position"], 1.4)
    lift = follow(library.scissor_lift(stages=3), {"deck": Motion.at([1, 3, 5])})
    close(lift.links["a1", "angle"], np.arcsin(np.array([1, 3, 5]) / 6))


@pytest.mark.filterwarnings("ignore::assur.SingularityWarning")
@pytest.mark.parametrize("seed", range(12))
def test_a_random_machines_output_gives_back_its_drivers_motion(seed):
    machine = Machine(seed)
    forward = quietly(machine.drawn, Motion.between(machine.at, machine.at + 0.002, 1, steps=8))
    point = forward.points["B0"]
    axis = "x" if np.ptp(point.x) > np.ptp(point.y) else "y"
    wanted = motion_of(point[[axis, "v" + axis, "a" + axis]])
    close(follow(machine.drawn, {("B0", axis): wanted}).drive, forward.drive, 1e-7)


AT = Motion.at(1)


@pytest.mark.parametrize(
    ("name", "outputs", "options", "message"),
    [
        ("four_bar", {"rocker": AT, "coupler": AT}, {}, "has 2 for 1"),
        ("four_bar", {"roker": AT}, {}, 'did you mean "rocker"'),
        ("four_bar", {"rocker": 1}, {}, "must be a Motion"),
        ("four_bar", {("B", "z"): AT}, {}, '"x", "y" or an angle'),
        ("four_bar", {("O4", "x"): AT}, {}, "does not move"),
        ("four_bar", {"rocker": AT}, {"near": {"crnak": 1}}, 'did you mean "crank"'),
        ("slider_crank", {"slider": Motion.cycle(1)}, {}, "cannot turn"),
        ("front_loader", {"boom": AT}, {}, "has 1 for 2"),
        ("front_loader", {"boom": AT, "load": AT}, {}, "needs a direction"),
        ("front_loader", {"load": AT}, {"drivers": {"tilt": 1.4}}, "moves on a curve"),
        ("front_loader", {"boom": AT, "bucket": AT}, {"near": 1}, "dict by driver"),
        ("front_loader", {"boom": AT, ("T", "y"): AT}, {}, "do not fix the free drivers"),
    ],
)
def test_bad_requests(name, outputs, options, message):
    with pytest.raises(ModelError, match=message):
        follow(getattr(library, name)(), outputs, **options)


def test_a_springs_length_is_an_output_and_the_motion_found_solves_again():
    machine = library.four_bar(loads=[assur.Spring("O2", "B", name="shock")])
    law = Motion.between(0.44, 0.3, 1)
    result = follow(machine, {"shock": law})
    close(result.loads["shock", "length"], law.position)
    close(machine.solve(result.motion).drive, result.drive)
    time = law.time[49:52]
    close(
        np.diff(result.drive["crank", "velocity"].iloc[[49, 51]]) / np.ptp(time),
        result.drive["crank", "acceleration"].iloc[50],
        1e-2,
    )
    ends = assur.extremes(machine.solve(Motion.cycle(1)), "shock")
    close([ends.low, ends.high], [0.25, 0.45])
    assert machine.solve(Motion.cycle(2, 9)).motion == Motion.cycle(2, 9)
