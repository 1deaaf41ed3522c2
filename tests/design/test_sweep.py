import inspect
import math
import tracemalloc

import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.interpolate import CubicSpline

import assur
import assur_library as library
from assur import (
    Force,
    Friction,
    ModelError,
    Motion,
    Spring,
    Table,
    Torque,
    deg,
)
from assur._tracing import native
from tests.chains import Chain, recipes
from tests.models import close, four_bar, library_result, slider_crank
from tests.sweeps import ENGINES, assert_agrees

PEAK = {"peak": (lambda s: s.motor_moment, "peak")}
TURN = Motion.cycle(3)


@pytest.mark.parametrize(
    "motion", [TURN, Motion.cycle(-3, 12, deg(15)), Motion.between(0.2, 4, 1, steps=9)]
)
def test_hard_inputs_get_their_status(motion):
    rows = [
        (4, 1, 3, 3),
        (4, -1, 3, 3),
        (4, 3, 2, 3.5),
        (3, 1, 3, 1),
        (4, 1, 2.5, 2.4999),
        (4, 1, 2.5, 2.5001),
        (4, 1, np.nan, 3),
        (1, 3, 3.5, 3),
        (4, 1, 2.5, 2.5 - 1e-8),
    ]
    designs = pd.DataFrame(rows, list("abcdefghi"), ["frame", "crank", "coupler", "rocker"])
    metrics = {
        name: (lambda s: s.reactions["B", "4"].force, name)
        for name in ("max", "min", "mean", "rms")
    }
    metrics |= PEAK | {"swing": (lambda s: s.links["4"].angle, "range")}
    # The steps of the move are too long for an engine to count a link's turns.
    status = assert_agrees(four_bar, designs, motion, metrics, singly=3 * (len(motion) == 10))
    assert status == [
        "ok",
        "invalid",
        "cannot close",
        "singular",
        "cannot close",
        "ok",
        "invalid",
        "ok",
        "cannot close",
    ]


def test_states_have_no_history_and_parallel_guides_cannot_be_passed():
    designs = {"frame": [3, 4], "crank": 1, "coupler": [3, 2.5], "rocker": [1, 2.4999]}
    assert assert_agrees(four_bar, designs, Motion.at([1, 4], 2, 1), PEAK) == ["ok", "ok"]
    assert (
        assert_agrees(
            library.tangent_mechanism, {"distance": [1, 2]}, Motion.cycle(1, 7, 0.1), PEAK
        )
        == ["cannot close"] * 2
    )


def agrees_on_a_random_chain(recipe, engine):
    chain = Chain(*recipe)
    metrics = PEAK | {
        "bearing": (lambda s: s.reactions["J0", "a0"].force, "rms"),
        "energy": (lambda s: s.totals.kinetic_energy + s.totals.frame_moment, "mean"),
    }
    designs = {"stretch": np.linspace(-0.1, 1.6, 12)}
    for motion in (Motion.between(chain.angle, chain.angle + 0.3, 1, steps=10), TURN):
        assert_agrees(
            lambda stretch: chain.build(stretch=stretch), designs, motion, metrics, [engine]
        )


@settings(max_examples=15)
@given(recipes)
def test_numpy_agrees_with_solve_on_random_chains(recipe):
    agrees_on_a_random_chain(recipe, "numpy")


@settings(max_examples=25)
@given(recipes)
def test_compiled_agrees_with_solve_on_random_chains(recipe):
    agrees_on_a_random_chain(recipe, "compiled")


@pytest.mark.parametrize("name", library.__all__)
def test_library_functions_are_builds(name):
    build, result = getattr(library, name), library_result(name)
    defaults = {
        k: p.default
        for k, p in inspect.signature(build).parameters.items()
        if isinstance(p.default, float)
    }
    designs = pd.DataFrame({k: v * np.array([1, 1.001, -1]) for k, v in defaults.items()})
    driver = result.drive.columns[0][0]
    schedule = result._solution.schedule
    motion = (
        TURN
        if schedule.spans
        else {k: Motion(schedule.time, *attrs.astuple(d)) for k, d in schedule.drives.items()}
    )
    metrics = {"effort": (lambda s: s.drive[driver].effort, "rms")}
    status = assert_agrees(build, designs, motion, metrics)
    assert status == ["ok", "ok", "invalid"]


def test_loads_friction_and_near_can_vary():
    gas = Table([0, 180, 360], [0, -50, 0], unit="deg", period=360)

    def build(rod, mu, drag, stiffness, side):
        loads = [
            Force(
                "4", "B", lambda s: (np.where(s.points["B"].vx > 0, -drag, 0) + drag * gas(s), 0)
            ),
            Friction("rail", mu),
            Spring("O2", "B", stiffness, 1, damping=0.3),
            Spring("A", stiffness=stiffness, free_angle=1),
        ]
        return slider_crank(1, rod, 0.1, near=(side, 0), loads=loads)

    designs = {
        "rod": [3, 3, 1.3, 3],
        "mu": [0.1, 0, 2, -1],
        "drag": [5, 9, 1, 1],
        "stiffness": 4.0,
        "side": [9, -9, 9, 9],
    }
    metrics = PEAK | {
        "inertia": (lambda s: s.totals.equivalent_inertia, "max"),
        "x": (lambda s: s.points["B"].x, "min"),
    }
    assert assert_agrees(build, designs, TURN, metrics) == ["ok", "ok", "self-locking", "invalid"]


def test_load_that_fails_for_one_design_marks_only_that():
    def build(limit):
        return slider_crank(1, 3, loads=[Torque("2", lambda s: np.sqrt(limit - s.points["B"].x))])

    metrics = {"stroke": (lambda s: s.points["B"].x, "range")}
    assert assert_agrees(build, {"limit": [5, 3, 6]}, TURN, metrics) == ["ok", "invalid", "ok"]


SPLINE = CubicSpline([0, 1, 2, 5], [0, 1, 0, 1])
UNTRACEABLE = {
    "math": (lambda x: slider_crank(1, 3 + math.cos(x)), "one by one"),
    "if": (lambda x: slider_crank(1, 3 if x > 1 else 4), "one by one"),
    "mixes designs": (lambda x: slider_crank(1, 3 + np.max(x)), "one by one"),
    "mixes samples": (
        lambda x: slider_crank(x, 4, loads=[Torque("2", lambda s: s.points["B"].x.mean())]),
        "numpy",
    ),
    "spline": (
        lambda x: slider_crank(x, 4, loads=[Torque("2", lambda s: SPLINE(s.points["B"].x))]),
        "numpy",
    ),
}


@pytest.mark.parametrize("kind", UNTRACEABLE)
def test_what_cannot_be_traced_falls_back_or_is_refused(kind):
    (build, ran), designs = UNTRACEABLE[kind], pd.DataFrame({"x": [0.5, 1.0, 1.5]})
    assert assert_agrees(build, designs, TURN, PEAK, ["auto"], ran) == ["ok"] * 3
    with pytest.raises(ModelError, match='engine="compiled" cannot trace'):
        assur.sweep(build, designs, TURN, PEAK, engine="compiled")


@pytest.mark.parametrize(
    "loads",
    [
        [Friction(p, 0.1, 0.1) for p in "AB"],
        [Torque("2", lambda s: np.interp(s.points["B"].x, [0, 4, 9], [0, 3, 1]))],
    ],
    ids=["pin friction", "look-up"],
)
def test_iterations_and_look_ups_are_traced(loads):
    designs = {"x": [0.5, 1.0, 1.5]}
    assert (
        assert_agrees(lambda x: slider_crank(x, 4, loads=loads), designs, TURN, PEAK) == ["ok"] * 3
    )


def test_columns_that_choose_the_structure():
    def build(kind, rod):
        return slider_crank(1, rod) if kind == "slider" else four_bar(4, 1, rod, 3)

    assert_agrees(
        build, {"kind": ["slider", "rocker", "slider"], "rod": [3, 3, 0.5]}, TURN, PEAK, ["numpy"]
    )
    assert_agrees(
        library.inline_engine, {"cylinders": [1, 2, 0]}, TURN, PEAK, ["auto"], "one by one"
    )


def test_it_compiles_once_and_names_are_not_source(monkeypatch):
    sources, compile_kernel = set(), native.compiled
    monkeypatch.setattr(native, "compiled", lambda x: sources.add(x) or compile_kernel(x))
    for name, height in (("import os", 0.3), ("); raise SystemExit #", 0.45)):
        table = assur.sweep(
            lambda height=height, **x: slider_crank(1, *x.values(), height),
            pd.DataFrame({name: [3.0, 4.0]}),
            TURN,
            {name: (lambda s: s.points["B"].x, "max")},
            engine="compiled",
        )
        close(table[name], np.sqrt(np.array([16, 25]) - height**2), 1e-4)
    (source,) = sources
    assert "import" not in source
    assert "raise" not in source


def test_memory_does_not_grow_with_designs_times_positions():
    designs = pd.DataFrame({"crank": np.linspace(0.05, 0.15, 20_000)})
    tracemalloc.start()
    table = assur.sweep(library.four_bar, designs, TURN, PEAK, engine="numpy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 360 * 8 / 3
    close(table.peak, assur.sweep(library.four_bar, designs, TURN, PEAK, engine="compiled").peak)


def test_no_designs_and_no_columns():
    assert assur.sweep(library.four_bar, pd.DataFrame({"crank": []}), TURN, PEAK).shape == (0, 2)
    table = assur.sweep(library.four_bar, pd.DataFrame(index=range(2)), TURN, PEAK)
    close(table.peak, library.four_bar().solve(TURN).motor_moment.abs().max())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"build": lambda rod: library.four_bar(coupler=rod)}, "do not fit"),
        ({"designs": {"crank": [0.1]}}, "must be a DataFrame"),
        ({"metrics": {"m": (lambda s: s.points["Z"].x, "max")}}, 'Metric "m": points has no "Z"'),
        ({"metrics": {"m": (lambda s: s.motor_moment, "avg")}}, 'no "avg"'),
        ({"metrics": {"status": PEAK["peak"]}}, "other than"),
        ({"motion": {"other": TURN}}, 'no driver "other"'),
        (
            {"build": lambda crank: library.four_bar(crank=crank, loads=[Torque("x", 1)])},
            'no link "x"',
        ),
    ],
)
def test_fault_of_the_request_is_raised_not_marked(change, message, engine):
    request = {
        "build": library.four_bar,
        "designs": pd.DataFrame({"crank": [0.1, 0.11]}),
        "motion": TURN,
        "metrics": PEAK,
    }
    with pytest.raises(ModelError, match=message):
        assur.sweep(**request | change, engine=engine)


def test_progress_bar_only_on_a_terminal(capsys, monkeypatch):
    designs = pd.DataFrame({"crank": [0.1, 0.11]})
    assur.sweep(library.four_bar, designs, TURN, PEAK)
    assert not capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assur.sweep(library.four_bar, designs, TURN, PEAK)
    assert "0/2" in capsys.readouterr().err


def test_self_locking_between_samples_and_beside_a_change_point():
    def build(rod, mu):
        return slider_crank(1, rod, loads=[Friction("rail", mu)])

    designs = {"rod": [1.2, 1.2, 1], "mu": [0.68, 0.6, 0.5]}
    status = assert_agrees(build, designs, Motion.cycle(1, 12, deg(15)), PEAK)
    assert status == ["self-locking", "ok", "self-locking"]
