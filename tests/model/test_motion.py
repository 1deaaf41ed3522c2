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
