"""Small machines whose motion from efforts is known, and ways to run them."""

import warnings

import numpy as np

import assur
from assur import RRR, Crank, Ground, Guide, Link, Mechanism, SingularityWarning, Slider

G = 9.81


def rotor(inertia=2.0, *loads, **options):
    link = Link("rotor", 0.1, inertia=inertia)
    return Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", link)], loads=loads, **options)


def block(mass=2.0, *loads, slope=0.0, gravity=G):
    """A block on a rail through the origin. "W" is on that rail, 10 m back."""
    ground = Ground({"W": assur.polar(-10, slope)}, {"rail": Guide((0, 0), slope)})
    groups = [Slider("rail", "P", Link("block", mass=mass))]
    return Mechanism(ground, groups, loads=loads, gravity=(0, -gravity))


def pendulum(*loads):
    link = Link("bob", 1, mass=1, center=(1, 0))
    return Mechanism(Ground({"O": (0, 0)}), [Crank("O", "P", link)], loads=loads, gravity=(0, -G))


def double_pendulum(*loads):
    upper, lower = (Link(name, 1, mass=1, center=(1, 0)) for name in ("upper", "lower"))
    groups = [Crank("O", "A", upper), Crank("A", "B", lower)]
    return Mechanism(Ground({"O": (0, 0)}), groups, loads=loads, gravity=(0, -G))


def parallelograms(count=2, *loads):
    """Uniform rods of 1 m and 1 kg, as in the IFToMM benchmark of the double four-bar."""

    def rod(name):
        return Link(name, 1, mass=1, inertia=1 / 12, center=(0.5, 0))

    ground = Ground({f"O{i}": (i, 0) for i in range(count + 1)})
    dyads = [
        RRR(f"A{i}", f"A{i + 1}", f"O{i + 1}", rod(f"top {i}"), rod(f"crank {i + 1}"))
        for i in range(count)
    ]
    groups = [Crank("O0", "A0", rod("crank")), *dyads]
    return Mechanism(ground, groups, loads=loads, gravity=(0, -G))


def run(*arguments, **options):
    """Simulate in Python, where the warning is not what the test is about, and check the result."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SingularityWarning)
        result = assur.simulate(*arguments, **{"engine": "python", "steps": 200, **options})
    check = result.check()
    assert check.passed.all(), check
    return result


def drive(result, name=None):
    """Return the time, and a driver's frame."""
    return result.drive.index.to_numpy(), result.drive[name or result.drive.columns[0][0]]


def last(result, name=None):
    return drive(result, name)[1].iloc[-1]


def first_zero(function, low, high):
    from scipy.optimize import brentq

    x = np.linspace(low, high, 2000)
    i = np.flatnonzero(np.diff(np.sign([function(each) for each in x])))[0]
    return brentq(function, x[i], x[i + 1], xtol=1e-14)
