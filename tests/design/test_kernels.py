"""Compiled code: its functions, the cache that keeps it, and when `auto` makes it."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import assur
from assur import Motion, Table
from assur._design import running
from assur._tracing import native
from assur_library import four_bar, slider_crank
from tests.sweeps import assert_agrees

PEAK = {"peak": (lambda s: s.motor_moment, "peak")}
SWEEP = """
import assur, assur_library, pandas
metrics = {"peak": (lambda s: s.motor_moment, "peak")}
designs, motion = pandas.DataFrame({"crank": [0.1]}), assur.Motion.cycle(10)
print(assur.sweep(assur_library.four_bar, designs, motion, metrics, engine="compiled").peak[0])
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSUR_CACHE", str(tmp_path / "kernels"))
    forget()
    return tmp_path / "kernels"


def forget():
    """Be as a new process is."""
    native.compiled.cache_clear()
    native._loaded.clear()
    running._spent.clear()


def sweeps_rightly():
    forget()
    assert_agrees(four_bar, {"crank": [0.1, 0.12]}, Motion.cycle(10), PEAK, ["compiled"])


def engine_for(count):
    designs = pd.DataFrame({"crank": np.linspace(0.05, 0.12, count)})
    return assur.sweep(four_bar, designs, Motion.cycle(10), PEAK).attrs["engine"]


def test_functions_are_numpys():
    knots = np.linspace(-40, 40, 300) ** 3 / 1600
    table = Table(knots, np.cos(np.arange(300)))
    functions = {
        "sin": lambda x: np.sin(50 * x),
        "cos": lambda x: np.cos(50 * x),
        "tan": lambda x: np.tan(x / 5),
        "exp": lambda x: np.exp(-3 * x),
        "tanh": lambda x: np.tanh(x - 3),
        "log": lambda x: np.log(x + 0.1),
        "power": lambda x: (x + 1) ** 1.7,
        "arctan2": lambda x: np.arctan2(np.sin(x + 0.3), 3 * np.cos(x)),
        "arccos": lambda x: np.arccos(x / 7),
        "interp": lambda x: np.interp(x, [1, 2, 2.5, 5], [3, -1, 4, 0]),
        "table": lambda x: table(10 * x - 30),
    }
    metrics = {
        f"{statistic} {name}": (lambda s, f=f: f(30 * s.points["A"].x + 3), statistic)
        for name, f in functions.items()
        for statistic in ("rms", "min")
    }
    designs = {"crank": [0.02, 0.07, 0.1]}
    assert assert_agrees(four_bar, designs, Motion.cycle(10), metrics) == ["ok"] * 3


def test_a_kept_kernel_is_not_compiled_again(cache, monkeypatch):
    sweeps_rightly()
    assert list(cache.iterdir())
    monkeypatch.delattr(native, "module")
    sweeps_rightly()


@pytest.mark.parametrize("harm", [lambda x: b"", lambda x: x[:-9], lambda x: x[:99] + x[:98:-1]])
def test_a_broken_file_is_replaced(cache, harm):
    sweeps_rightly()
    whole = {path: path.read_bytes() for path in cache.iterdir()}
    for path, data in whole.items():
        path.write_bytes(harm(data))
    sweeps_rightly()
    assert {path: path.read_bytes() for path in cache.iterdir()} == whole


def test_another_structures_file_is_never_run(cache):
    assert_agrees(slider_crank, {"crank": [0.1]}, Motion.cycle(10), PEAK, ["compiled"])
    others = set(cache.iterdir())
    sweeps_rightly()
    for path in set(cache.iterdir()) - others:
        path.write_bytes(min(others).read_bytes())
    sweeps_rightly()


def test_a_folder_that_cannot_be_written_does_no_harm(cache):
    cache.write_text("a file in its place")
    sweeps_rightly()
    assert cache.read_text() == "a file in its place"


def test_the_least_used_files_go(cache, monkeypatch):
    monkeypatch.setattr(native, "_MOST_FILES", 3)
    cache.mkdir()
    for age, name in enumerate(["notes.txt", "a.kernel", "b.kernel", "c.kernel"]):
        (cache / name).touch()
        os.utime(cache / name, (age, age))
    sweeps_rightly()
    names = {path.name for path in cache.iterdir()}
    assert len(names) == 4
    assert {"notes.txt", "c.kernel"} <= names


def test_processes_share_the_folder(cache):
    runs = [subprocess.Popen([sys.executable, "-c", SWEEP], stdout=subprocess.PIPE) for _ in "abc"]
    expected = four_bar().solve(Motion.cycle(10)).motor_moment.abs().max()
    assert [float(run.communicate()[0]) for run in runs] == pytest.approx([expected] * 3)
    assert len(list(cache.iterdir())) == 1


def test_auto_compiles_what_pays(cache):
    assert [engine_for(n) for n in (3, 20_000, 3)] == ["numpy", "compiled", "numpy"]


def test_auto_compiles_a_small_sweep_that_comes_again_and_again(cache):
    engines = [engine_for(300) for _ in range(20)]
    assert (engines[0], engines[-1]) == ("numpy", "compiled")
    forget()
    assert engine_for(300) == "compiled"


@pytest.mark.parametrize("samples", [1, 11, 12, 13, 25])
def test_samples_need_not_fill_the_kernels_blocks(samples):
    metrics = {
        **{x: (lambda s: s.motor_moment, x) for x in ("max", "mean", "rms")},
        "early": (lambda s: s.points["A"].x, "range"),
    }
    motion = Motion.at(np.linspace(0.3, 2, samples), 10)
    assert_agrees(four_bar, {"crank": np.linspace(0.05, 0.12, 9)}, motion, metrics, ["compiled"])
