import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from assur import ModelError, Motion, deg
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
