import runpy

import attrs
import pandas as pd
import pytest

import assur
import assur_library
from assur import Crank, Ground, Link, Mechanism, Motion
from tests.models import CASES, ROOT


def arm(length, mass, gravity=0, units=None, inertia=0):
    groups = [Crank("O", "A", Link("arm", length, mass=mass, inertia=inertia))]
    return Mechanism(Ground({"O": (0, 0)}), groups, gravity=(0, -gravity), units=units)


@pytest.mark.parametrize(
    ("model", "advice"),
    [
        ((200, 2), 'millimetres and kilograms.*Write units="mm" in'),
        ((200, 2, 9.81), r'units="mm", gravity=\(0, -9810\)'),
        ((200, 2, 9810), "1,000 times too large"),
        ((40, 0.02), 'units="mm"'),
        ((1500, 800), 'units="mm"'),
        ((0.2, 2, 9810), r"Gravity is in mm/s².*\(0, -9\.81\)"),
        ((200, 2, 9.81, "mm"), r"gravity=\(0, -9810\)"),
        ((8, 2, 32.2, "inch"), r"not ft/s²; write gravity=\(0, -386\.09\)"),
        ((0.2, 2, 9800, "m"), r"gravity=\(0, -9\.81\)"),
        ((200, 200 * 40 * 20 * 7850, 0, "mm"), "steel's is 7.85e-06"),
        ((200, 2, 0, "mm", 0.007), "looks like kg·m²"),
    ],
)
def test_one_warning_says_what_to_write(model, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        mechanism = arm(*model)
        assur.balance(mechanism.solve(Motion.cycle(1, 12)), {"arm": 1})
        mechanism.assemblies(0)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "model",
    [
        (0.2, 2, 9.81),
        (200, 0),
        (200, 0.002, 9810),  # millimetres and tonnes
        (30, 0.01, 386),  # inches and lbf·s²/in
        (60, 80_000, 9.81),  # a dragline's boom
        (200, 2, 9.81, "m"),
        (200, 2, 1620, "mm"),
    ],
)
def test_consistent_units_pass(model):
    assert arm(*model).solve(Motion.at(0)).valid.all()


@pytest.mark.parametrize("rounded", [lambda x: x, round])
def test_a_sweep_warns_once(rounded):
    metrics, designs = (
        {"M": (lambda s: s.motor_moment, "peak")},
        pd.DataFrame({"x": [200, 300, 400]}),
    )
    with pytest.warns(UserWarning, match='units="mm"') as caught:
        assur.sweep(lambda x: arm(rounded(x), 2), designs, Motion.at(0), metrics)
    assert len(caught) == 1


@pytest.mark.filterwarnings("error::UserWarning")
def test_no_case_or_library_mechanism_warns():
    built = [getattr(assur_library, name)(gravity=(0, -9.81)) for name in assur_library.__all__]
    built += [runpy.run_path(str(ROOT / "cases" / f"{name}.py"))["mechanism"] for name in CASES]
    assert all(attrs.evolve(each) == each for each in built)
