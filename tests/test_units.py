"""One machine in each system of units gives the same physical answers, labelled in that system."""

import re

import attrs
import numpy as np
import pandas as pd
import pytest

import assur
from assur import (
    RRP,
    RRR,
    AssemblyError,
    Crank,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    Motion,
    Slider,
    Spring,
    Torque,
    draw,
    rpm,
)
from tests.sweeps import assert_agrees

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# How many of a system's lengths, masses and forces make a metre, a kilogram and a newton.
PER_SI = {
    "m": (1, 1, 1),
    "mm": (1000, 1, 1),
    "inch": (1 / 0.0254, 1 / 0.45359237, 1 / 4.4482216152605),
}
OTHERS = pytest.mark.parametrize("units", ["mm", "inch"])
TURN = Motion.cycle(rpm(90), 72, 0.04)


def press(units, crank=0.05):
    """A toggle press with gravity, springs, a damper and friction."""
    m, kg, n = PER_SI[units]

    def bar(name, length, mass):
        return Link(name, length * m, mass=mass * kg, inertia=mass * length**2 / 12 * kg * m**2)

    ground = Ground(
        {"O": (0, 0), "Q": (0.25 * m, 0.2 * m)}, {"rail": Guide((0.25 * m, 0), -np.pi / 2)}
    )
    rod = Link.bar("rod", 0.2 * m, width=0.04 * m, thickness=0.02 * m, density=7850 * kg / m**3)
    groups = [
        Crank("O", "A", bar("crank", crank, 2)),
        RRR("A", "B", "Q", bar("coupler", 0.19, 3), bar("lever", 0.2, 4), branch=-1),
        RRP("B", "C", "rail", rod, Link("ram", mass=40 * kg)),
    ]
    loads = [
        Force("ram", "C", lambda s: (0, 900 * n * np.tanh(-s.points["C"].vy / m))),
        Torque("lever", 3 * n * m),
        Spring("O", "B", 2000 * n / m, 0.1 * m, preload=20 * n, damping=30 * n / m),
        Spring("Q", stiffness=5 * n * m, free_angle=-1, damping=0.2 * n * m),
        Friction("rail", 0.1, length=0.08 * m),
        Friction("B", 0.1, 0.01 * m),
    ]
    return Mechanism(ground, groups, loads=loads, gravity=(0, -9.81 * m), units=units)


def same(found, si, factor):
    found, si = np.asarray(found, float) / factor, np.asarray(si, float)
    np.testing.assert_allclose(found, si, rtol=0, atol=1e-9 * max(np.nanmax(np.abs(si)), 1e-3))


def factor_of(column, units):
    m, kg, n = PER_SI[units]
    word = (column[-1] if isinstance(column, tuple) else column).split("_")[-1]
    for words, factor in (
        ("x y vx vy ax ay travel velocity acceleration coriolis speed tangential normal", m),
        ("fx fy force", n),
        ("moment effort power energy work rail B", n * m),
        ("inertia", kg * m**2),
        ("curvature", 1 / m),
        ("angle omega alpha direction", 1),
    ):
        if word in words.split():
            return factor
    raise KeyError(column)


@OTHERS
@pytest.mark.parametrize(
    "frame",
    [
        *(
            lambda r, x=x: getattr(r, x)
            for x in ["points", "links", "slides", "reactions", "totals", "losses"]
        ),
        lambda r: r.drive.iloc[:, 3:],
        lambda r: assur.duty(r).iloc[:, :7],
        lambda r: assur.point_path(r, "B"),
        assur.transmission,
        lambda r: assur.instant_centers(r, ["ground", "coupler"]).iloc[:, :2],
    ],
)
def test_frames(units, frame):
    found, si = (frame(press(x).solve(TURN)) for x in (units, "m"))
    for column in si:
        same(found[column], si[column], factor_of(column, units))


@OTHERS
def test_analyses(units):
    (m, kg, n), found, si = PER_SI[units], press(units).solve(TURN), press("m").solve(TURN)
    assert found.check().passed.all()
    same(found.efficiency, si.efficiency, 1)
    same(assur.extremes(found, "ram").stroke, assur.extremes(si, "ram").stroke, m)
    same(1 / assur.mechanical_advantage(found, "ram"), 1 / assur.mechanical_advantage(si, "ram"), m)
    wheel, right = assur.flywheel(found, 0.05), assur.flywheel(si, 0.05)
    same(wheel.inertia, right.inertia, kg * m**2)
    same(wheel.motor_moment, right.motor_moment, n * m)
    same(wheel.speed, right.speed, 1)
    assert f"({right.inertia:.6g} kg·m²)" in repr(wheel)
    weights, right = assur.balance(found, {"lever": 5 * kg}), assur.balance(si, {"lever": 5})
    same(weights.counterweights, right.counterweights, [kg, m, m])
    same(weights.figures.iloc[:2], right.figures.iloc[:2], n)
    same(assur.duty(found)["peak_effort [N·m]"], assur.duty(si).peak_effort, 1)
    same(assur.duty(found)["rms_power [W]"], assur.duty(si).rms_power, 1)
    for copy in (assur.invert(found.mechanism, "lever"), *found.mechanism.assemblies(0)):
        assert copy.units == units


@pytest.mark.parametrize(
    ("units", "mass", "gravity", "force"),
    [("mm", 2, 9810, 2 * 9.81), ("inch", 2, 386.0885826771654, 2)],
)
def test_weight_and_inertia_by_hand(units, mass, gravity, force):
    ground = Ground(guides={"up": Guide(angle=np.pi / 2)})
    groups = [Slider("up", "A", Link("cab", mass=mass))]
    lift = Mechanism(ground, groups, gravity=(0, -gravity), units=units)
    result = lift.solve(Motion.at(100, 0, gravity / 2))
    same(result.drive["cab", "effort"], 1.5 * force, 1)
    same(result.totals.potential_energy, 100 * force, 1)
    same(result.totals.equivalent_inertia, mass, 1)


@OTHERS
def test_sweeps_scripts_and_drawings(units):
    def build(crank):
        whole = press(units, crank)
        return attrs.evolve(whole, loads=whole.loads[:4])

    metrics = {
        "M": (lambda s: s.motor_moment, "rms"),
        "T": (lambda s: s.totals.kinetic_energy, "max"),
    }
    assert assert_agrees(build, {"crank": [0.04, 0.05]}, TURN, metrics) == ["ok"] * 2
    assert_agrees(lambda x: press(units, x), {"x": [0.04, 0.05]}, TURN, metrics, ["numpy"])
    scope = {"__name__": "case"}
    exec(press(units).script(TURN), scope)
    same(scope["mechanism"].solve(TURN).reactions, press(units).solve(TURN).reactions, 1)
    m, kg, n = PER_SI[units]
    arm = assur.decompose(
        {"O": (0, 0), "A": (0.3 * m, 0)},
        {"ground": ["O"], "arm": ["O", "A"]},
        ["arm"],
        masses={"arm": {"mass": 2 * kg, "center": "A"}},
        units=units,
    )
    same(arm.solve(Motion.at(0, 10)).reactions["O", "arm", "force"], 2 * 0.3 * 100, n)


def texts(figure):
    figure = figure.figure
    figure.draw_without_rendering()
    return " ".join(x.get_text() for x in figure.findobj(lambda x: hasattr(x, "get_text")))


@pytest.mark.parametrize(
    ("units", "length", "force", "moment"),
    [("mm", "mm", "N", "N·mm"), ("inch", "in", "lbf", "lbf·in")],
)
def test_labels(units, length, force, moment, tmp_path):
    result, si = press(units).solve(TURN), press("m").solve(TURN)
    rows = [line.split() for line in repr(result).split("\n")]
    for line in repr(si).split("\n")[-2:]:
        assert line.split() in rows
    assert f"effort [{moment}]" in repr(result)
    one = repr(press(units).solve(Motion.at(1)))
    assert f"{moment} ({press('m').solve(Motion.at(1)).motor_moment.iloc[0]:.6g} N·m)" in one
    for picture, wanted in (
        (draw.scheme(result, 30, loads=True), [f"x [{length}]", f" {force}", f" {moment}"]),
        (draw.plot(result), [f"[{moment}]", "[N·m]"]),
        (draw.plot(result, assur.point_path(result, "B").normal), [f"[{length}/s²]"]),
        (draw.plot(result, assur.flywheel(result, 0.1).speed), ["[rad/s]"]),
        (draw.bearing(result, "A", "crank"), [f" {force}"]),
        (draw.velocity_polygon(result, 30), [f"[{length}/s]"]),
        (draw.free_body(result, "lever", 30), [f" {force}", f" {moment}"]),
        (draw.force_polygon(result, "lever", 30), [f"[{force}]"]),
    ):
        found = texts(picture)
        assert all(each in found for each in wanted)
        assert not re.search(r"\[m[\]/]", found)
    page = assur.write_report(result, tmp_path / "r.html").read_text(encoding="utf-8")
    tables = "".join(x.read_text(encoding="utf-8") for x in assur.write_csv(result, tmp_path))
    assert f'"unit":"{length}/s"' in page
    assert '"unit":"m"' not in page
    for text in (page.partition("<script")[0], tables):
        assert f"[{moment}]" in text
        assert not re.search(r"\[(m|m/s²?|J|kg·m²)\]", text)
    assert "[N·m]" not in tables
    assert f"point A x [{length}]" in pd.read_csv(tmp_path / "points.csv")


def test_messages_name_the_unit():
    ground = Ground({"O": (0, 300)}, {"rail": Guide()})
    groups = [Slider("rail", "A", Link("1")), RRR("A", "B", "O", Link("2", 300), Link("3", 200))]
    with pytest.raises(AssemblyError, match=r"travel 450 mm.*from -400 mm to 400 mm"):
        Mechanism(ground, groups, units="mm").solve(Motion.at(450))
    with pytest.raises(assur.ModelError, match='did you mean "inch"'):
        Mechanism(ground, groups, units="in")
