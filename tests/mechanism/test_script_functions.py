"""A script has each function as it was run, with what it holds; or the function is named."""

import collections
import enum
import importlib
import math
import os.path
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np
import pandas as pd
import pytest
import scipy.special
from scipy.special import erf

from assur import Link, ModelError, Motion, Motor, Table, Torque
from assur_library import four_bar
from tests.models import close

MOTION = Motion.cycle(9, 5)
Pair = collections.namedtuple("Pair", "a b")


class Typed(NamedTuple):
    a: float
    b: float = 2.0


class Clever(NamedTuple):
    a: float

    def twice(self):
        return 2 * self.a


class Mode(enum.IntEnum):
    FAST = 3


def omega(s):
    return s.links["rocker"].omega


def doubled(function):
    def wrapper(s):
        return 2 * function(s)

    return wrapper


def writable():
    pair, typed, chosen = Pair(2.0, 3), Typed(1.5), {"rocker"}
    dc, mains = Motor.dc(2, 50), Motor.induction(750, 147, 157, breakdown=2.5, starting=2)
    sparse, namesake = collections.defaultdict(float, a=1.0), Link("rocker", 7.0)
    float_, sin = 2.0, math.sin
    first = second = [1.0]

    def hiding(np, Table):  # the names that the script itself has for a module and a class
        return lambda s: np[0] * Table(omega(s))

    def annotated(s):
        def inner(x: Mode) -> pd.Series:
            return x * float_

        return inner(omega(s))

    def scaled(s):
        return helper.gain * helper(s)

    def helper(s):
        return omega(s)

    def is_first(other):
        return other is first

    helper.gain = 4
    return [
        lambda s: erf(omega(s)) + scipy.special.j0(omega(s)),
        lambda s: pair.a * pair[1] + typed.b * omega(s),
        lambda s: dc.curve(omega(s)) + mains.curve(omega(s)),
        (lambda c: lambda s: -c * omega(s))(3),
        lambda s: sparse["a"] + sparse["b"] + ("rocker" in chosen) + namesake.length,
        lambda s: sin(1) * np.sin(omega(s)) + len(os.path.join("a", "b")),
        lambda s: 1.0 * is_first(second),
        hiding(np.array([2.0]), Table([-99, 99], [0, 1])),
        doubled(doubled(omega)),
        annotated,
        scaled,
    ]


def test_whatever_is_written_gives_the_same_loads_in_another_process(tmp_path):
    mechanism = four_bar(loads=[Torque("rocker", x) for x in writable()])
    (path := tmp_path / "case.py").write_text(
        mechanism.script(MOTION) + "    print(mechanism.solve(motion).loads.values.tolist())\n",
        "utf-8",
    )
    said = subprocess.check_output([sys.executable, path], cwd=tmp_path, text=True)
    assert said.splitlines()[-1] == str(mechanism.solve(MOTION).loads.values.tolist())


@attrs.frozen
class Doubling:
    gain: float = attrs.field(converter=lambda x: 2 * x)


def holding(value):
    def brake(s):
        return 0 * id(value)

    return brake


def counting():
    count = 0

    def brake(s):
        nonlocal count
        count += 1
        return count

    return brake


def by_text():
    def brake(s):
        return eval("1")

    return brake


@pytest.mark.parametrize(
    "function",
    [
        *map(holding, [Clever(1), Mode.FAST, pd.Series([1]), np.vectorize(math.sin), object()]),
        *map(holding, [np.random.default_rng().normal, Doubling(1), sys.modules[__name__]]),
        counting(),
        by_text(),
    ],
)
def test_all_else_is_refused_by_the_functions_name(function):
    with pytest.raises(ModelError, match=r'Torque on "rocker".*"brake" \(test_script_functions.py'):
        four_bar(loads=[Torque("rocker", function)]).script()


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Write a module of the user's, and import it."""
    monkeypatch.syspath_prepend(tmp_path)

    def imported(name, text):
        (tmp_path / f"{name}.py").write_text(text)
        importlib.invalidate_caches()
        monkeypatch.delitem(sys.modules, name, raising=False)
        return importlib.import_module(name)

    return imported


def moment_by_script(function):
    scope = {"__name__": "case"}
    exec(four_bar(mass_per_length=0, loads=[Torque("crank", function)]).script(), scope)
    return scope["mechanism"].solve(Motion.at(0, 10)).motor_moment


BRAKE = 'brake = lambda s: -2 * s.links["crank"].omega\n'


@pytest.mark.parametrize(
    "edited", [BRAKE.replace(*x) for x in [("2", "5"), ("2", "2.0"), ("*", "+"), ("omega", "(")]]
)
def test_an_edited_function_is_refused(module, tmp_path, edited):
    brake = module("my_loads", BRAKE).brake
    (tmp_path / "my_loads.py").write_text(edited)
    with pytest.raises(ModelError, match=r"the lambda \(my_loads.py, line 1\) has changed"):
        moment_by_script(brake)


def test_a_function_that_has_only_moved_is_found(module, tmp_path):
    brake = module("my_moved_loads", BRAKE).brake
    (tmp_path / "my_moved_loads.py").write_text("other = lambda s: 1\n\n" + BRAKE)
    close(moment_by_script(brake), 20)


def test_a_users_module_is_written_as_it_is_in_memory(module):
    figures = module("my_figures", "GAIN = 2\n")
    figures.GAIN = 3
    text = four_bar(loads=[Torque("crank", lambda s: -figures.GAIN)]).script()
    assert ("my_figures" in text, "GAIN=3" in text) == (False, True)


def test_settings_are_written_as_they_are_read():
    class Settings:
        gain = 2

    close(moment_by_script(lambda s: -Settings.gain * s.links["crank"].omega), 20)


def test_a_users_class_whose_constant_has_changed_is_refused(module):
    text = (
        "import attrs\nK = 2\n@attrs.frozen\nclass Brake:\n    def __call__(self, s): return -K\n"
    )
    mine = module("my_classes", text)
    close(moment_by_script(mine.Brake()), 2)
    mine.K = 7
    with pytest.raises(ModelError, match='Brake reads "K", which differs from its file'):
        moment_by_script(mine.Brake())


@pytest.mark.parametrize(
    ("written", "read", "value"),
    [
        ("K = {} * math.pi", "K", 2 * math.pi),
        ("K = dict(gain={})", "K['gain']", 2),
        ("J = {}\nK = np.array([0, math.sqrt(2 * J)])", "K[1]", 2),
    ],
)
def test_a_users_class_whose_computed_constant_was_edited_is_refused(module, written, read, value):
    text = (
        f"import attrs, math, numpy as np\n{written}\nL = np.array([1])\nL[0] = 0\n"
        f"@attrs.frozen\nclass Brake:\n    def __call__(self, s): return L[0] - {read}\n"
    )
    mine = module("my_computed", text.format(2))
    close(moment_by_script(mine.Brake()), value)
    Path(mine.__file__).write_text(text.format(3.5))
    with pytest.raises(ModelError, match='Brake reads "K", which differs from its file'):
        moment_by_script(mine.Brake())
