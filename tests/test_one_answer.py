"""However a random machine is asked, it gives one answer. ASSUR_SEEDS="0 500" tries more."""

import os

import attrs
import numpy as np
import pandas as pd
import pytest

import assur
from assur import Force, Motion
from tests.machines import Machine
from tests.models import close, place, quietly
from tests.sweeps import assert_agrees

SEEDS = range(*map(int, os.environ.get("ASSUR_SEEDS", "0 24").split()))
FRAMES = ("points", "slides", "reactions", "drive")


def assert_same(first, second, rows=slice(None)):
    """Compare with some `rows` of the second, wherever neither is close to a singularity."""
    close(first.points.isna().sum(axis=1), second.points.isna().sum(axis=1).iloc[rows])
    good = first.valid.to_numpy() & second.valid.to_numpy()[rows]
    assert (good == first.valid.to_numpy()).all()
    for name in FRAMES if good.any() else ():
        a, b = getattr(first, name).to_numpy()[good], getattr(second, name).to_numpy()[rows][good]
        scale = 1 + np.abs(b).max(axis=1, keepdims=True, initial=0)
        assert (np.abs(a - b) <= 1e-6 * scale).all(), name


def solved(mechanism, motion):
    return quietly(mechanism, motion, errors="nan")


def states(motion, rows=slice(None)):
    return Motion.at(motion.position[rows], motion.velocity[rows], motion.acceleration[rows])


def stroke(machine):
    """Return most of the range in which it was drawn, or over two turns."""
    ranges = machine.drawn.reach(machine.at)
    if not ranges.end_group.iloc[0] and "end_deg" in ranges:
        return machine.at - 7, machine.at + 8
    turns = 2 * np.pi * np.arange(-3, 4) if "end_deg" in ranges else [0]
    found = [(a + x, b + x) for a, b in ranges[["start", "end"]].to_numpy() for x in turns]
    low, high = np.transpose([(a, b) for a, b in found if a < machine.at < b])
    low, high = max(low.max(), machine.at - 7), min(high.min(), machine.at + 8)
    return machine.at + 0.97 * (low - machine.at), machine.at + 0.97 * (high - machine.at)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_drawn_machine_is_a_function_of_its_driver(seed):
    machine = Machine(seed)
    drawn, (low, high) = machine.drawn, stroke(machine)
    home = solved(drawn, Motion.at(machine.at))
    for name, point in machine.points.items():
        close(place(home, name), point)
    move = Motion.between(low, high, 2, "constant velocity", 60)
    fine = solved(drawn, move)
    assert "limit" not in set(fine.events.kind)
    assert fine.check().passed.all()
    assert_same(
        solved(drawn, Motion.between(low, high, 2, "constant velocity", 3)),
        fine,
        slice(0, None, 20),
    )
    for rows in (machine.random.permutation(61), [0], [41]):
        assert_same(solved(drawn, states(move, rows)), fine, rows)
    close(
        solved(drawn, states(move)).links.xs("angle", axis=1, level=1),
        fine.links.xs("angle", axis=1, level=1),
        1e-6,
    )
    back = Motion.between(high, low, 1, steps=7)
    assert_same(solved(drawn, back), solved(drawn, states(back)))
    if machine.kinds[0] == "crank":
        for cycle in (
            Motion.cycle(2, 36),
            Motion.cycle(-2, 5, 0.3, turns=3),
            Motion.cycle(1, 7, 40),
        ):
            assert_same(
                solved(drawn, cycle),
                solved(drawn, states(cycle, slice(None, None, -1))),
                slice(None, None, -1),
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_composed_machine_follows_from_the_start_of_its_motion(seed):
    machine = Machine(seed)
    for keep, end in zip((0, 2), stroke(machine), strict=True):
        composed = machine.composed(keep)
        move = Motion.between(machine.at, end, 1, steps=int(machine.random.integers(1, 30)))
        result = solved(composed, move)
        assert_same(result, solved(machine.drawn, move))
        if result.events.empty:
            assert_same(solved(composed, states(move)), result)
    if machine.kinds[0] == "crank":
        coarse, fine = (Motion.cycle(-3, steps, machine.at, turns=2) for steps in (3, 90))
        assert_same(solved(composed, coarse), solved(composed, fine), slice(None, None, 30))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_script_gives_the_same_result(seed):
    machine = Machine(seed)
    motion = Motion.between(*stroke(machine), 1, steps=9)
    for mechanism in (machine.drawn, machine.composed()):
        scope = {"__name__": "case"}
        exec(mechanism.script(motion), scope)
        assert_same(solved(scope["mechanism"], scope["motion"]), solved(mechanism, motion))


def sweep_of(seed):
    """Return a machine's `build`, designs, some motions, and metrics."""
    machine = Machine(seed)
    low, high = stroke(machine)
    last = machine.drawn.groups[-1].scheme().links[-1].name
    metrics = {
        "effort": (lambda s: s.reactions["O", "arm"].force, "rms"),
        "angle": (lambda s: s.links[last].angle, "mean"),
    }
    designs = pd.DataFrame({"shift": [0, 0.01, -0.03, 0.4], "load": [1, 2, 3, 4]})
    motions = [
        Motion.between(machine.at, machine.at + 0.2 * (high - machine.at), 1, steps=12),
        Motion.at(np.linspace(low, high, 24), 1),
        Motion.at(low, -1),
        *[Motion.cycle(-2, 24)] * (machine.kinds[0] == "crank"),
    ]
    mechanism = machine.drawn if seed % 2 else machine.composed()

    def build(shift, load):
        points = {k: (x + shift * (k != "O"), y) for k, (x, y) in mechanism.ground.points.items()}
        pull = Force("arm", "A", lambda s: (load * s.points["A"].y, 0))
        ground = attrs.evolve(mechanism.ground, points=points)
        return attrs.evolve(mechanism, ground=ground, loads=[*mechanism.loads[::2], pull])

    return build, designs, motions, metrics


@pytest.mark.parametrize("seed", SEEDS)
def test_sweeps_agree_with_solves(seed):
    build, designs, motions, metrics = sweep_of(seed)
    for motion in motions:
        assert_agrees(build, designs, motion, metrics, ran=any, singly=any)


@pytest.mark.parametrize("motion", range(3))
def test_those_sweeps_do_not_only_compare_solves_with_themselves(motion):
    """Many of these machines have change points, which only an ordinary solve can judge.

    Hardly any can make a whole turn, so the fourth motion compares the reasons for that alone.
    """
    tables = (
        assur.sweep(build, designs, motions[motion], metrics, engine="numpy")
        for build, designs, motions, metrics in map(sweep_of, SEEDS)
    )
    assert any((x.status == "ok").sum() > x.attrs["solved_singly"] for x in tables)
