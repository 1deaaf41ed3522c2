"""Whatever `build` and the loads do, a sweep's row is that design's solve."""

import copy
from numbers import Real

import numpy as np
import pandas as pd
import pytest

import assur
from assur import Force, Friction, Link, ModelError, Motion, Torque, deg
from tests.models import close, four_bar, slider_crank
from tests.sweeps import assert_agrees

PEAK = {"peak": (lambda s: s.motor_moment, "peak")}
TURN = Motion.cycle(3, 36)
PINS = [Friction("B", 0.1, 0.01)]


def in_millimetres(x):
    x /= 1000
    return 3 + x


def aliased(x):
    rod = x * 1.0
    other = rod
    other += 5
    return 3 + rod


def caught(x):
    try:
        return 3 + float(x)
    except TypeError:
        return 9


def guarded(x):
    try:
        return 3 + np.minimum(1 / x, 4)
    except ZeroDivisionError:
        return 5


def looked_up(x):
    try:
        return {1: 4, 2: 5}[x]
    except (KeyError, TypeError):
        return 3


def rounded(x):
    try:
        return 3 + np.round(x / 2)
    except Exception:
        return 9


def with_a_fallback(x):
    try:
        return Link("rod", 2 * x).length
    except ModelError:
        return 3


RODS = {
    "looked up": looked_up,
    "rounded": rounded,
    "fallback": with_a_fallback,
    "in place": in_millimetres,
    "aliased": aliased,
    "caught": caught,
    "guarded": guarded,
    "counted": lambda x: 3 + ((x > 0) + (x > 1)),
    "inverted": lambda x: 6 + ~(x > 1),
    "bits": lambda x: 3 + (x & 1),
    "int": lambda x: 3 + x if isinstance(x + 1, int) else 9,
    "real": lambda x: 3 + x if isinstance(x / 2, float) and isinstance(x, Real) else 9,
    "copied": lambda x: 3 + copy.deepcopy([x])[0],
    "max": lambda x: 3 + np.max(x),
}


@pytest.mark.parametrize("loads", [[], PINS])
@pytest.mark.parametrize("kind", RODS)
def test_dimensions_behave_as_pythons_numbers(kind, loads):
    designs = pd.DataFrame({"x": [0, 1, 2, 3]})
    status = assert_agrees(
        lambda x: slider_crank(1, RODS[kind](x), loads=loads),
        designs,
        TURN,
        PEAK,
        ["numpy"],
        any,
        singly=1,
    )
    assert status == ["ok"] * 4
    assert designs.x.to_list() == [0, 1, 2, 3]


def changed_in_place(s):
    moment = 2 * s.points["B"].x
    same = moment
    same += 7
    return moment


def copied_first(s):
    moment = 2 * s.points["B"].x
    # Before 2.1, NumPy refuses to clip without a limit.
    no_limit = None if np.lib.NumpyVersion(np.__version__) >= "2.1.0" else np.inf
    for other in (+moment, np.clip(moment, None, no_limit)):
        other *= 2
    return moment


def tried(s):
    try:
        return s.points["B"].x - s.points["B"].x.min()
    except Exception:
        return 0


FUNCTIONS = {
    "copied first": copied_first,
    "tried": tried,
    "asked": lambda s: 1 + isinstance(s.points["B"].x, np.ndarray),
    "integers": lambda s: np.full_like(np.where(s.points["B"].x > 4, 1, 0), 2.5),
    "least": lambda s: s.points["B"].x - s.points["B"].x.min(),
    "hidden": lambda s: np.asarray(s.points["B"].x).mean(),
    "rolled": lambda s: np.roll(s.points["B"].vx, 1),
    "counter": lambda s: np.cumsum(np.ones_like(s.points["B"].x)),
    "constant": lambda s: s.points["O2"].x.size,
    "folded": lambda s: (0 * s.points["B"].x + 1).sum(),
    "in place": changed_in_place,
}


@pytest.mark.parametrize("kind", FUNCTIONS)
def test_a_function_sees_one_design_with_all_its_samples(kind):
    function = FUNCTIONS[kind]
    designs = pd.DataFrame({"crank": np.repeat([0.5, 1, 0.5], 3), "gain": [1, 2, 3] * 3})

    def build(crank, gain):
        return slider_crank(crank, 4, loads=[Torque("2", lambda s: gain * function(s))])

    assert assert_agrees(build, designs, TURN, PEAK, ["numpy"]) == ["ok"] * 9


def test_a_metric_sees_one_design():
    metrics = {"x": (FUNCTIONS["least"], "max")}
    table = assur.sweep(lambda r: slider_crank(r, 4), pd.DataFrame({"r": [1, 2, 1]}), TURN, metrics)
    close(table.x, [2, 4, 2])


@pytest.mark.parametrize("motion", [TURN, Motion.cycle(-3, 36, deg(180)), Motion.at([0, np.pi])])
@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_half_a_turn_is_plus_pi(motion, engine):
    spring = Torque("3", lambda s: -10 * (s.links["3"].angle - np.pi))

    def build(crank):
        return slider_crank(crank, 3, branch=-1, loads=[spring])

    close(build(1).solve(motion).links["3", "angle"].iloc[0], np.pi)
    metrics = PEAK | {"angle": (lambda s: s.links["3"].angle, "mean")}
    assert_agrees(build, {"crank": [1, 0.7]}, motion, metrics, [engine])


def test_a_dead_centre_has_no_speed():
    drag = Force("4", "B", lambda s: (0, -100 * np.sign(s.points["B"].vy)))

    def build(angle):
        return slider_crank(1, 3, 0, angle, loads=[drag])

    motion, pin = Motion.cycle(3, 12, turns=2), lambda s: s.reactions["B", "4"].force
    assert_agrees(build, {"angle": deg(np.array([30, 60, 90]))}, motion, {"pin": (pin, "mean")})
    # Only the slider's own inertia is left, r·ω²·(1 ∓ r/l).
    close(pin(build(deg(90)).solve(motion)).loc[[90, 270, 450, 630]], [12, 6, 12, 6])


def test_a_load_may_divide_by_a_speed_that_is_only_rounding():
    drag = Force("4", "B", lambda s: (0, -s.points["B"].vy / np.abs(s.points["B"].vy)))
    motion = Motion.at([0, deg(270)], 1)
    assert slider_crank(1, 3, 0.0, deg(90), loads=[drag]).solve(motion).valid.all()


def test_a_drawn_dyad_follows_its_drawing():
    designs = {"frame": [3, 4], "crank": 1, "coupler": 3, "rocker": [1, 3]}
    metrics = {"y": (lambda s: s.points["B"].y, "min")}
    for motion in (Motion.at([4, 5], 1), Motion.between(4, 5, 1)):
        status = assert_agrees(
            lambda **x: four_bar(**x, drawn_at=1), designs, motion, metrics, singly=1
        )
        assert status == ["ok", "ok"]


@pytest.mark.parametrize(
    "column",
    [
        pd.Categorical(["a", None, "b", None]),
        pd.Series([None, np.nan, True, 1], dtype=object),
        pd.Series([[1], [2], [1], {}]),
        pd.array([1, None, 2, 1], "Int64"),
        pd.to_datetime(["2026-01-01", "2026-01-02"] * 2).as_unit("ns"),
        pd.array([True, None, False, None], "boolean"),
    ],
)
def test_every_row_is_built_from_its_own_cell(column):
    cells = pd.Series(column).tolist()
    cells = [np.nan if x is pd.NA and column.dtype == "Int64" else x for x in cells]
    rods = {repr(cell): 3.0 + i for i, cell in enumerate(cells)}

    def build(kind, crank):
        rod = rods[repr(kind)]
        if isinstance(kind, list):
            kind.append(0)
        return slider_crank(crank, rod)

    designs = pd.DataFrame({"kind": column, "crank": [1, 1.1, 1.2, 1.3]})
    table = assur.sweep(build, designs, TURN, {"x": (lambda s: s.points["B"].x, "max")})
    close(table.x, designs.crank + [rods[repr(cell)] for cell in cells])
