"""Derivatives against closed forms, and against central differences of ordinary solves."""

import math
import runpy

import attrs
import numpy as np
import pandas as pd
import pytest

import assur
import assur_library as library
from assur import (
    RRP,
    Crank,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Spring,
    Table,
    Torque,
)
from tests import gearing, models
from tests.chains import KINDS, Chain
from tests.models import ROOT, close
from tests.sweeps import by_solve

MACHINES = runpy.run_path(str(ROOT / "benchmarks" / "machines.py"))["MACHINES"]
STATISTICS = ("max", "min", "peak", "range", "mean", "rms")
MOMENTS = {x: (lambda s: s.motor_moment + 1, x) for x in STATISTICS}
CYCLE = Motion.cycle(9, 90, start=0.1)
STROKE = {"stroke": (lambda s: s.points["B"].x, "range")}
quietly = pytest.mark.filterwarnings("ignore:sensitivity.*has a (step|kink)")


def assert_as_differences(build, design, motion, metrics, method="exact"):
    found = assur.sensitivity(build, design, motion, metrics)
    assert found.attrs["method"] == method, found.attrs
    assert (list(found.index), list(found.columns)) == (list(metrics), list(design))
    nominal = np.array([*design.values()], float)
    sizes = np.where(nominal == 0, 0.1, np.abs(nominal))
    steps = np.diag(1e-5 * sizes)
    ahead, behind = (
        by_solve(build, pd.DataFrame(nominal + x, columns=list(design)), motion, metrics)
        for x in (steps, -steps)
    )
    # By each dimension's own size, so that the columns of a row can be compared.
    expected = (ahead[list(metrics)] - behind[list(metrics)]).T.to_numpy(float) / 2e-5
    noise = 1e-8 * ahead[list(metrics)].abs().max(axis=None)
    miss = np.abs(found.to_numpy() * sizes - expected)
    assert (miss <= 1e-6 * np.abs(expected).max(axis=1, keepdims=True) + noise).all()
    assert expected.any()


@quietly
@pytest.mark.parametrize("seed", range(20))
def test_random_chains(seed):
    chain = Chain(seed, np.random.default_rng(seed).choice(KINDS, 1 + seed % 4))
    rubs = seed % 2

    def build(scale, turn, stretch, friction, torque):
        plain = chain.build(scale=scale, turn=turn, stretch=stretch)
        pins = ["PO", *(f"J{i}" for i, kind in enumerate(chain.kinds) if kind[1] == "R")]
        loads = [Friction(pin, friction, 0.02) for pin in pins * rubs]
        loads += [
            Friction(f"J{i}", friction) for i, x in enumerate(chain.kinds * rubs) if x[1] == "P"
        ]
        return attrs.evolve(plain, loads=[*plain.loads, *loads, Torque("a0", torque)])

    metrics = MOMENTS | {
        "bearing": (lambda s: s.reactions["PO", "crank"].force, "rms"),
        "acceleration": (lambda s: s.points["Pb0"].ax, "peak"),
        "angle": (lambda s: s.links["a0"].angle, "mean"),
        "energy": (lambda s: s.totals.kinetic_energy, "max"),
    }
    design = {"scale": 1, "turn": 0.2, "stretch": 1, "friction": 0.03, "torque": 0}
    motion = Motion.at(chain.angle + np.linspace(-0.02, 0.02, 5), 3, -2)
    assert_as_differences(lambda turn, **x: build(turn=turn - 0.2, **x), design, motion, metrics)


@quietly
@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("motion", [CYCLE, Motion.between(0.3, 2.5, 1, steps=40)], ids=str)
def test_real_machines(name, motion):
    assert_as_differences(*MACHINES[name], motion, MOMENTS)


@quietly
def test_a_triad_with_friction():
    def build(crank, link, friction, mass_per_length):
        loads = [Friction(pin, friction, 0.01) for pin in library.triad_six_bar().groups[1].outer]
        return library.triad_six_bar(
            crank=crank, link=link, mass_per_length=mass_per_length, loads=loads
        )

    design = {"crank": 0.08, "link": 0.4, "friction": 0.1, "mass_per_length": 2}
    assert_as_differences(build, design, CYCLE, MOMENTS)


@quietly
@pytest.mark.parametrize("kind", gearing.KINDS)
def test_higher_pairs(kind):
    motion = Motion.at([0.7, 0.71], 0.3, 0.1)
    chains = (gearing.random_chain(seed, [kind], rubbing=True) for seed in range(20))
    plain = next(x for x in chains if models.quietly(x, motion, errors="nan").events.empty)

    def build(crank, gravity):
        first, *others = plain.groups
        first = attrs.evolve(first, link=attrs.evolve(first.link, length=crank * first.link.length))
        return attrs.evolve(plain, groups=[first, *others], gravity=(0, gravity))

    assert_as_differences(build, {"crank": 1, "gravity": -9.81}, motion, MOMENTS)


def test_several_drivers():
    def build(load, gravity):
        loads = [Force("bucket", "TIP", (load, 0))]
        return attrs.evolve(library.excavator(), loads=loads, gravity=(0, gravity))

    motion = {"boom": 2.5, "arm": Motion.between(2.4, 3.2, 4), "bucket": 2}
    metrics = {x: (lambda s, x=x: s.drive[x].effort, "rms") for x in motion}
    assert_as_differences(build, {"load": 5e3, "gravity": -9.81}, motion, metrics)


def test_a_torsional_spring_that_winds_up_in_inches():
    def build(frame, stiffness, free):
        spring = Spring("O4", stiffness=stiffness, free_angle=free)
        drag_link = library.four_bar(
            frame=frame, crank=0.3, coupler=0.35, rocker=0.32, loads=[spring]
        )
        return attrs.evolve(drag_link, units="inch")

    assert_as_differences(build, {"frame": 0.1, "stiffness": 3, "free": 7}, CYCLE, MOMENTS)


def test_slider_cranks_stroke_by_its_closed_form():
    r, rod, e = 0.1, 0.35, 0.05
    design = {"crank": r, "rod": rod, "offset": e}
    out, back = np.sqrt((rod + r) ** 2 - e**2), np.sqrt((rod - r) ** 2 - e**2)
    motion = Motion.at([np.arcsin(e / (rod + r)), np.pi + np.arcsin(e / (rod - r))])
    found = assur.sensitivity(library.slider_crank, design, motion, STROKE)
    far, near = (rod + r) / out, (rod - r) / back
    close(found.loc["stroke"], [far + near, far - near, e / back - e / out], 1e-13)


@pytest.mark.parametrize("build", [library.four_bar, library.slider_crank, library.triad_six_bar])
def test_the_states_transmission_angle_is_the_frames(build):
    def worst(result):
        return np.pi / 2 - assur.transmission(result).xs("pressure_angle", axis=1, level=1).max(
            axis=1
        )

    metrics = {"least": (lambda s: s.transmission_angle, "min")}
    ahead, behind = (worst(build(crank=0.08 + x).solve(CYCLE)).min() for x in (1e-7, -1e-7))
    found = assur.sensitivity(build, {"crank": 0.08}, CYCLE, metrics)
    assert found.attrs["method"] == "exact"
    close(found.crank, (ahead - behind) / 2e-7, 1e-6)
    for engine in ("numpy", "compiled"):
        table = assur.sweep(build, pd.DataFrame({"crank": [0.08]}), CYCLE, metrics, engine=engine)
        close(table.least, (ahead + behind) / 2)


def test_a_four_bars_least_transmission_by_the_cosine_law():
    metrics = {
        "worst": (lambda s: s.transmission_angle, "min"),
        "own": (lambda s: s.transmission["RRR(A, B, O4)"].transmission_angle, "min"),
    }
    found = assur.sensitivity(library.four_bar, {"crank": 0.1}, Motion.cycle(1), metrics)
    angle = np.arccos((0.35**2 + 0.3**2 - 0.3**2) / (2 * 0.35 * 0.3))
    close(found.crank, -0.3 / (0.35 * 0.3 * np.sin(angle)))


@pytest.mark.parametrize(
    "build",
    [
        lambda crank: library.four_bar(crank=math.sqrt(crank**2)),
        lambda crank: library.four_bar(crank=crank if crank < 1 else 1),
        lambda crank: library.four_bar(crank=crank * (2 if type(crank) is float else 1)),
        lambda crank: library.four_bar(crank=np.arcsinh(crank)),
    ],
)
def test_what_cannot_be_traced_is_done_by_differences_and_says_so(build):
    assert_as_differences(build, {"crank": 0.06}, CYCLE, MOMENTS, "differences")
    found = assur.sensitivity(build, {"crank": 0.06}, CYCLE, MOMENTS)
    assert "by differences" in str(found)
    assert found.attrs["reason"]


@pytest.mark.parametrize("number", [float, lambda x: x])
def test_a_mass_of_zero_has_a_derivative(number):
    def build(mass):
        return library.slider_crank(slider_mass=number(mass), mass_per_length=0)

    metrics = {
        "force": (lambda s: s.reactions["B", "slider"].fx, "min"),
        "size": (lambda s: -s.reactions["B", "slider"].force, "min"),
    }
    found = assur.sensitivity(build, {"mass": 0}, Motion.at(0, 10), metrics)
    close(found.mass, -0.1 * 10**2 * (1 + 0.1 / 0.35), 1e-8)


def test_what_is_no_number_gets_no_column():
    design = {"crank": 0.1, "loads": [Torque("crank", 2)], "gravity": (0, -9.81)}
    assert list(assur.sensitivity(library.four_bar, design, CYCLE, MOMENTS)) == ["crank"]


def test_a_tie_is_a_kink():
    def build(torque):
        return library.slider_crank(loads=[Torque("crank", torque)])

    with pytest.warns(UserWarning, match='"peak" has a kink.*-1 on one side and 1 on the other'):
        found = assur.sensitivity(
            build, {"torque": 0}, Motion.cycle(9), {"peak": (lambda s: s.motor_moment, "peak")}
        )
    close(found.torque, 0)


@pytest.mark.parametrize("ramp", [0, 0.02])
def test_a_step_that_moves_is_warned_of(ramp):
    """The load does work only beyond x = 0.4, so a longer rod adds 1,000 N times its gain."""
    table = Table([0, 0.4 - ramp, 0.4 + ramp, 1], [0, 0, -1000, -1000])

    def build(rod):
        load = Force("slider", "B", (table.against("points", "B", "x"), 0))
        return library.slider_crank(rod=rod, mass_per_length=0, slider_mass=0, loads=[load])

    motion = Motion.between(np.pi, 0, np.pi, "constant velocity", 720)
    request = (
        build,
        {"rod": 0.35},
        motion,
        {"work": (lambda s: np.pi * s.drive["crank"].power, "mean")},
    )
    if ramp:
        close(assur.sensitivity(*request).rod, 1000, 0.02)
    else:
        with pytest.warns(UserWarning, match=r'"work" has a step.* about (1e\+03|9.\de\+02)'):
            assur.sensitivity(*request)


def test_refusals():
    def refused(error, text, design, build=library.four_bar):
        with pytest.raises(error, match=text):
            assur.sensitivity(build, design, CYCLE, MOMENTS)

    refused(assur.AssemblyError, "cannot close", {"crank": 0.3})
    refused(ModelError, "must be above zero", {"crank": -1})
    refused(ModelError, "finite", {"crank": np.nan})
    refused(ModelError, "must be a dict", [0.1])
    refused(ModelError, "no number", {"gravity": (0, 1)})
    refused(ModelError, "do not fit build's", {"b": 1}, lambda a: None)
    refused(ModelError, '"singular"', {"crank": 0.3, "coupler": 0.4, "rocker": 0.3})
    refused(
        ModelError,
        "count or a choice",
        {"branch": 1.0},
        lambda branch: library.four_bar(branch=float(branch)),
    )
    refused(ModelError, "count or a choice", {"branch": 1.0})


def pushed(offset, force, modulus=1.0, place=0.0):
    """An untraceable slider-crank, whose motor moment at 90° is 0.1·force."""
    ground = Ground({"O": (place, 0)}, {"rail": Guide((0, float(offset)))})
    groups = [
        Crank("O", "A", Link("crank", 0.1)),
        RRP("A", "B", "rail", Link("rod", 0.3), Link("ram")),
    ]
    return Mechanism(ground, groups, loads=[Force("ram", "B", (force * modulus, 0))])


@pytest.mark.parametrize("offset", [0, 1e-16, 1e-9, 0.02])
def test_differences_do_not_borrow_their_step_from_another_dimension(offset):
    metrics = {
        "x": (lambda s: s.points["B"].x, "max"),
        "moment": (lambda s: s.motor_moment, "max"),
    }
    design = {"offset": offset, "force": 5e4, "modulus": 2.1e11, "place": 1e3}
    found = assur.sensitivity(pushed, design, Motion.at(np.pi / 2), metrics)
    assert found.attrs["method"] == "differences"
    rise = 0.1 - offset
    close(found.loc["x"], [rise / np.sqrt(0.3**2 - rise**2), 0, 0, 1], 1e-6)
    close(found.loc["moment", ["force", "modulus"]] / [2.1e10, 5e3], 1, 1e-7)


@pytest.mark.parametrize("statistic", ["max", "rms"])
def test_a_load_of_zero_is_a_kink(statistic):
    def build(force):
        return library.slider_crank(
            mass_per_length=0, slider_mass=0, loads=[Force("slider", "B", (force, 0))]
        )

    metric = (lambda s: s.reactions["B", "slider"].force, statistic)
    with pytest.warns(UserWarning, match="has a kink.*-1 on one side and 1 on the other"):
        assur.sensitivity(build, {"force": 0}, Motion.at(0), {"load": metric})


def test_differences_that_do_not_settle_are_told():
    def build(offset):
        return pushed(
            offset + 1e-3 * np.random.default_rng(hash(float(offset)) % 2**32).random(), 1
        )

    metrics = {"x": (lambda s: s.points["B"].x, "max")}
    with pytest.warns(UserWarning, match="do not settle|has a kink"):
        assur.sensitivity(build, {"offset": 0.02}, Motion.at(np.pi / 2), metrics)


def test_a_count_gets_no_column():
    def build(cylinders, crank):
        return library.inline_engine(cylinders=len(range(cylinders)), crank=crank / 25)

    stroke = {"stroke": (lambda s: s.points["B1"].x + s.points["B1"].y, "range")}
    found = assur.sensitivity(build, {"cylinders": 4, "crank": 1}, Motion.cycle(1), stroke)
    assert list(found) == ["crank"]
    close(found.crank, 2 / 25)


@pytest.mark.parametrize("name", ["the triad six-bar", "a Table against a slider's position"])
def test_transmission_angles_of_other_groups_are_exact(name):
    (build, design), motion = MACHINES[name], Motion.cycle(5, 90)
    metrics = {"angle": (lambda s: s.transmission_angle, "min")}
    found = assur.sensitivity(build, design, motion, metrics)
    assert found.attrs["method"] == "exact"
    for key, x in design.items():
        down, up = (
            assur.transmission(build(**{**design, key: x * k}).solve(motion)).iloc[:, 0].min()
            for k in (1 - 1e-5, 1 + 1e-5)
        )
        close(found[key] * x, (up - down) / 2e-5, 1e-6)
