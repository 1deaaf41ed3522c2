"""Rates from noisy positions, against closed forms."""

import numpy as np
import pytest

from assur import Motion
from assur._files.recording import differentiate
from tests.models import close


def rms(x):
    return np.sqrt(np.mean(x**2))


@pytest.mark.parametrize("told", [0.002, None])
@pytest.mark.parametrize("is_even", [True, False])
@pytest.mark.parametrize(
    ("rows", "seeds", "bound"), [(50, 8, 0.2), (2000, 4, 0.08), (50_000, 1, 0.04)]
)
def test_noise_is_not_chased(rows, seeds, bound, is_even, told):
    for seed in range(seeds):
        random = np.random.default_rng(seed)
        t = np.cumsum(np.ones(rows) if is_even else random.uniform(0.1, 1.9, rows))
        t *= 2 * np.pi / t[-1]
        _, velocity, acceleration = differentiate(
            t, np.sin(t) + random.normal(0, 0.002, rows), told, t
        )
        assert rms(velocity - np.cos(t)) < bound / 10
        assert rms(acceleration + np.sin(t)) < bound / 2
        assert np.abs(acceleration).max() < 1 + bound


@pytest.mark.parametrize("smoothing", [2, "auto"])
def test_a_noisy_file_in_millimetres(tmp_path, smoothing):
    t, path = np.linspace(0, 2 * np.pi, 2000), tmp_path / "run.csv"
    x = 1000 * np.sin(t) + np.random.default_rng(0).normal(0, 2, len(t))
    np.savetxt(path, np.c_[t, x], "%.9f", ",", header="time [s],travel [mm]", comments="")
    motion = Motion.read(path, smoothing=smoothing)
    assert rms(motion.acceleration + np.sin(motion.time)) < 0.04


@pytest.mark.parametrize("pause", [2, 600])
@pytest.mark.parametrize(("noise", "bound"), [(0.002, 0.03), (0, 1e-4)])
def test_a_pause_in_the_record(pause, noise, bound):
    t = np.append(np.linspace(0, 6, 1000), np.linspace(6, 12, 1000) + pause)
    x = np.sin(t) + np.random.default_rng(0).normal(0, noise, len(t))
    assert rms(differentiate(t, x, None, t)[2] + np.sin(t)) < bound


def test_a_lone_late_row():
    t = np.append(np.linspace(0, 6, 1000), 600)
    x = np.sin(t) + np.random.default_rng(0).normal(0, 0.01, len(t))
    assert rms(differentiate(t, x, None, t[:-1])[2] + np.sin(t[:-1])) < 0.1


def test_many_cycles_are_not_taken_for_noise():
    t = np.linspace(0, 400 * np.pi, 10_000)
    x = 1e4 + 50 * t + np.sin(t) + np.random.default_rng(0).normal(0, 0.01, len(t))
    assert rms(differentiate(t, x, None, t)[2] + np.sin(t)) < 0.05


@pytest.mark.parametrize("rows", [4, 5, 9, 500])
@pytest.mark.parametrize("size", [0, 3])
def test_clean_data_stay_as_they_are(rows, size):
    t = np.linspace(0, 2, rows)
    close(
        differentiate(t, size * t**2, None, t), [size * t**2, 2 * size * t, 0 * t + 2 * size], 1e-4
    )
