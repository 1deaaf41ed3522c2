import attrs
import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from assur import Crank, Ground, Link, Mechanism, ModelError, Motion, deg
from tests.models import close, yoke

# Each law's peak velocity and acceleration for a unit rise in unit time, as in cam design tables.
PEAKS = {
    "constant acceleration": (2, 4),
    "Trapezoidal_velocity": (1.5, 4.5),
    "harmonic": (np.pi / 2, np.pi**2 / 2),
    "cycloidal": (2, 2 * np.pi),
    "modified sine": (4 * np.pi / (4 + np.pi), 4 * np.pi**2 / (4 + np.pi)),
    "Modified trapezoidal": (2, 8 * np.pi / (2 + np.pi)),
    "3-4-5": (15 / 8, 10 / np.sqrt(3)),
}


@pytest.mark.parametrize("law", PEAKS)
def test_law(law):
    motion = Motion.between(5, 2, 2, law=law, steps=12_000)
    close([motion.position[0], motion.position[-1], motion.time[-1]], [5, 2, 2])
    close(motion.velocity[[0, -1]], 0)
    close([-motion.velocity.min() * 2 / 3, motion.acceleration.max() * 4 / 3], PEAKS[law], 1e-6)
    close(5 + cumulative_trapezoid(motion.velocity, motion.time), motion.position[1:], 1e-7)
    close(cumulative_trapezoid(motion.acceleration, motion.time), motion.velocity[1:], 1e-3)


def test_rise_dwell_return():
    motion = (
        Motion.between(0, 1, 1, "harmonic", 4)
        .dwell(0.5)
        .then(Motion.between(1, 0, 2, "cycloidal", 2))
    )
    close(motion.time, [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2.5, 3.5])
    close(motion.position[4:], [1, 1, 1, 0.5, 0])
    close(motion.acceleration[4:7], [-(np.pi**2) / 2, 0, 0])
    assert yoke().solve(motion).points.index.name == "time"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: Motion.between(0, 1, 1).then(Motion.between(2, 0, 1)),
            "position would jump from 1 to 2",
        ),
        (lambda: Motion.between(0, 1, 1, "constant velocity").dwell(1), "velocity would jump"),
        (lambda: Motion.cycle(1).dwell(1), "motions over time"),
        (lambda: Motion.between(0, 1, 1, "cycloid"), 'did you mean "cycloidal"'),
        (lambda: Motion.between(0, 1, 0), "duration must be above zero"),
        (lambda: Motion.between(0, 1, 1, ramp=0.6), "at most 0.5"),
    ],
)
def test_bad_motion(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_cycle_runs_in_the_speeds_direction_and_leaves_out_its_end():
    assert list(yoke().solve(Motion.cycle(-2, 4, deg(30))).links.index) == [30, -60, -150, -240]
    assert list(yoke().solve(Motion.cycle(2, 2, turns=2)).links.index) == [0, 180, 360, 540]


ARM = Mechanism(
    Ground({"O": (0, 0)}), [Crank("O", "A", Link("a", 1, mass=1)), Crank("A", "B", Link("b", 1))]
)


@pytest.mark.parametrize(
    "other", [Motion.cycle(0), Motion.at(np.linspace(0, 1, 360)), Motion.at([1] * 360, 2)]
)
def test_a_driver_cannot_move_at_another_speed_than_its_own(other):
    with pytest.raises(ModelError, match='velocity of "b" does not agree'):
        ARM.solve({"a": Motion.cycle(10), "b": other})


def test_states_that_fit_another_drivers_time():
    cycle = Motion.cycle(10)
    result = ARM.solve({"a": cycle, "b": Motion.at(cycle.time**2, 2 * cycle.time, 2)})
    close(result.links["b", "omega"], 10 + 2 * cycle.time)


@pytest.mark.parametrize("velocity", [0, -2, np.degrees(2)])
def test_arrays_whose_velocity_is_not_their_slope(velocity):
    time = np.linspace(0, 1, 20)
    with pytest.warns(UserWarning, match='velocity of "a" does not agree') as caught:
        ARM.solve({"a": Motion(time, 2 * time, velocity, 0), "b": Motion.at(0)})
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("steps", [1, 2, 3, 5, 50])
@pytest.mark.parametrize("law", ["cycloidal", "harmonic", "trapezoidal", "constant acceleration"])
def test_the_laws_agree_with_themselves_at_any_steps(law, steps):
    motion = (
        Motion.between(0, 1, 1, law, steps).dwell(3, 4).then(Motion.between(1, -2, 1, law, steps))
    )
    assert ARM.solve({"a": motion, "b": Motion.at(0)}).valid.all()


def two_cranks():
    cranks = [Crank("O", "A", Link("a", 1)), Crank("O", "B", Link("b", 1))]
    return Mechanism(Ground({"O": (0, 0)}), cranks)


def test_motions_share_one_time_axis_each_by_its_own_law():
    short = Motion.at(1).dwell(0.5, 2).then(Motion.between(1, 3, 1, "harmonic", 3))
    motions = {"a": short, "b": Motion.between(0, 1, 2, "3-4-5", 7)}
    result = two_cranks().solve(motions)
    time = result.drive.index.to_numpy()
    close(time, np.union1d(short.time, motions["b"].time))
    phase, runs = np.pi * np.clip(time - 0.5, 0, 1), (time > 0.499) & (time < 1.501)
    expected = 2 - np.cos(phase), np.pi * np.sin(phase), np.pi**2 * np.cos(phase) * runs
    close(result.drive["a"].to_numpy().T[:3], expected, 1e-12)
    close(result.drive["b", "position"], np.polyval([6, -15, 10, 0, 0, 0], time / 2), 1e-12)
    scope = {"__name__": "script"}
    exec(two_cranks().script(motions), scope)
    close(scope["mechanism"].solve(scope["motion"]).drive, result.drive, 1e-14)


def test_arrays_are_read_between_their_samples_by_the_quintic():
    time, curve = np.array([0, 0.7, 1.2, 2]), np.polynomial.Polynomial([0, 0, 1, 0.3, 0.1, 0.02])
    given = Motion(time, *(curve.deriv(order)(time) for order in range(3)))
    drive = two_cranks().solve({"a": given, "b": Motion.between(0, 1, 2, steps=9)}).drive["a"]
    close(drive.to_numpy().T[:3], [curve.deriv(order)(drive.index) for order in range(3)])


@pytest.mark.parametrize("steps", [360, 100])
def test_cycles_that_end_together_are_one_cycle(steps):
    motions = {"a": Motion.cycle(1, steps), "b": Motion.cycle(-2, 360, 1, turns=2)}
    result = two_cranks().solve(motions)
    time = np.arange(720) * np.pi / 360
    close(result.drive.xs("position", axis=1, level=1).T, [time, 1 - 2 * time])


def test_a_driver_that_stops_dead_is_doubted():
    with pytest.warns(UserWarning, match='"b" stops dead at 3.14159 s.*more turns='):
        result = two_cranks().solve({"a": Motion.cycle(1, 8), "b": Motion.cycle(2, 8)})
    close(result.drive["b"].iloc[-1], [2 * np.pi, 0, 0, 0, 0])


def test_a_changed_copy_forgets_its_law():
    halved = Motion.between(0, 2, 1, "constant velocity", 2)
    halved = attrs.evolve(halved, position=halved.position / 2, velocity=1)
    drive = two_cranks().solve({"a": halved, "b": Motion.between(0, 1, 1, steps=3)}).drive
    close(drive["a", "position"], drive.index)
