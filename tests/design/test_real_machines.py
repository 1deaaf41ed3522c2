"""The machines of `benchmarks/machines.py` on both engines, against ordinary solves."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assur
import assur_library as library
from assur import Friction, Motion, deg
from tests.sweeps import assert_agrees

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "machines.py"))
MACHINES = BENCHMARK["MACHINES"]
METRICS = {
    "peak": (lambda s: s.motor_moment, "peak"),
    "rms": (lambda s: s.motor_moment, "rms"),
}
MOTIONS = {
    "fine": Motion.cycle(10),
    "coarse and clockwise": Motion.cycle(-7, 12, start=1),
    "a move": Motion.between(0.3, 2.5, 1, steps=40),
}


def scattered(nominal, count=10):
    """From close to the nominal design to so far that some fail."""
    random, width = np.random.default_rng(1), np.linspace(0.02, 0.9, count)
    return {k: v * (1 + width * random.uniform(-1, 1, count)) for k, v in nominal.items()}


@pytest.mark.parametrize("motion", MOTIONS)
@pytest.mark.parametrize("name", MACHINES)
def test_each_row_is_that_designs_solve(name, motion):
    build, nominal = MACHINES[name]
    # Only a fine cycle shows that a follower stays on its cam.
    singly = any if name == "a cam" and motion != "fine" else 0
    assert "ok" in assert_agrees(build, scattered(nominal), MOTIONS[motion], METRICS, singly=singly)


@pytest.mark.parametrize("name", MACHINES)
def test_ordinary_designs_need_no_ordinary_solve(name):
    (build, nominal), calls = MACHINES[name], []

    def counted(**design):
        calls.append(design)
        return build(**design)

    table = assur.sweep(counted, BENCHMARK["designs"](nominal, 200), MOTIONS["fine"], METRICS)
    assert (table.status == "ok").all()
    assert len(calls) < 5


def test_a_triad_up_to_and_past_its_limit():
    def build(crank):
        return library.triad_six_bar(crank=crank)

    found = assert_agrees(build, {"crank": np.linspace(0.05, 0.3, 11)}, Motion.cycle(5), METRICS)
    assert {"ok", "cannot close"} <= set(found)


def test_friction_up_to_and_past_self_locking():
    def build(coefficient):
        loads = [Friction(pin, coefficient, 0.1) for pin in ("A", "B", "O4")]
        return library.four_bar(loads=[*loads, assur.Torque("rocker", 5)])

    designs = {"coefficient": [0, 0.1, 0.5, 0.9, 1.1, 1.3, 2, 5]}
    assert {"ok", "self-locking"} <= set(
        assert_agrees(build, designs, Motion.cycle(5), METRICS, singly=1)
    )


def test_a_drawing_may_be_on_either_assembly():
    designs = {"ax": 0.05, "ay": [0.087, 0.087, -0.087], "bx": 0.33, "by": [0.29, -0.29, 0.29]}
    found = assert_agrees(BENCHMARK["drawn"], designs, Motion.cycle(5, 90, start=deg(200)), METRICS)
    assert found == ["ok"] * 3


def test_a_triad_with_friction():
    def build(crank):
        pins = library.triad_six_bar().groups[1].outer
        loads = [Friction(pin, 0.1, 0.01) for pin in pins]
        return library.triad_six_bar(crank=crank, loads=loads, gravity=(0, -9.81))

    designs = pd.DataFrame({"crank": [0.06, 0.08]})
    assert assert_agrees(build, designs, Motion.cycle(5, 60), METRICS) == ["ok"] * 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "designs",
    [
        {"ax": 0.1, "ay": 0, "bx": 0.33, "by": [0.29, -0.29] * 50},
        {"ax": 0, "ay": 0.1, "bx": [0.3, -0.3], "by": 0.1},
        {"ax": 0, "ay": 0.1, "bx": [0.3, 0, 0.31], "by": [0.3, 0.1, 0.3]},
    ],
)
def test_drawings_need_not_have_a_sound_middle(designs):
    assert "ok" in assert_agrees(BENCHMARK["drawn"], designs, Motion.at(1.5, 1), METRICS)
