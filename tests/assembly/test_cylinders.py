"""Cylinders in general groups, and lifts whose stages all lie flat at once."""

import numpy as np
import pytest

import assur
from assur import AssemblyError, Force, Motion, deg
from tests.models import close, quietly

WEIGHT = 1000


def scissor_lift(stages, drawn, reaches):
    """Arms of length 1, with the cylinder from the lowest stage to the stage `reaches` above."""
    c, s = np.cos(deg(drawn)), np.sin(deg(drawn))
    points = {
        f"{side}{i}": (x, i * s) for i in range(stages + 1) for side, x in (("L", 0), ("R", c))
    }
    points |= {"P": (c / 4, s / 4), "Q": (0.75 * c, (reaches + 0.75) * s)}
    links = {"ground": ["L0"], "foot": ["R0"], "deck": [f"L{stages}"], "roller": [f"R{stages}"]}
    for i in range(stages):
        points[f"M{i}"] = c / 2, (i + 0.5) * s
        links[f"a{i}"] = [f"L{i}", f"M{i}", f"R{i + 1}"] + ["P"] * (i == 0) + ["Q"] * (i == reaches)
        links[f"b{i}"] = [f"R{i}", f"M{i}", f"L{i + 1}"]
    return assur.decompose(
        points,
        links,
        slides={"floor": ("foot", "ground", 0), "under": ("roller", "deck", 0)},
        cylinders={"ram": ("P", "Q")},
        loads=[Force("deck", f"L{stages}", (0, -WEIGHT))],
    )


@pytest.mark.parametrize(
    ("stages", "drawn", "reaches"), [(2, 10, 1), (2, 30, 1), (2, 60, 1), (5, 45, 1), (6, 20, 5)]
)
def test_a_scissor_lift_stops_where_it_is_flat(stages, drawn, reaches):
    lift, rise = scissor_lift(stages, drawn, reaches), reaches + 0.5
    close(lift.reach()[["start", "end"]], [[0.5, rise]])
    angle = np.radians([80, 40, 5, 0.5])
    length = np.hypot(np.cos(angle) / 2, rise * np.sin(angle))
    result = lift.solve(Motion.at(length))
    close(result.points[f"L{stages}", "y"], stages * np.sin(angle))
    # Virtual work: the weight times the deck's rise per unit of the cylinder's.
    push = WEIGHT * stages * length / ((rise**2 - 0.25) * np.sin(angle))
    close(result.drive["ram", "effort"], push, 1e-8)
    for motion in (Motion.at(0.45), Motion.at(0.5 - 1e-7), Motion.between(1, 0.45, 1, steps=3)):
        with pytest.raises(AssemblyError, match=r"from 0\.5 to"):
            lift.solve(motion)
    lowered = quietly(lift, Motion.between(1, 0.5, 1, steps=4))
    assert lowered.valid.to_list() == [True] * 4 + [False]
    close(lowered.points[f"L{stages}", "y"].iloc[-1], 0, 1e-5)


def car_jack():
    h = 0.35 / 2**0.5
    links = {"ground": "O", "a": "OL", "b": "OR", "c": "LT", "d": "RT", "saddle": "T"}
    return assur.decompose(
        {"O": (0, 0), "L": (-h, h), "R": (h, h), "T": (0, 2 * h)},
        {name: list(points) for name, points in links.items()},
        slides={"up": ("saddle", "ground", deg(90))},
        cylinders={"screw": ("L", "R")},
    )


def test_a_cylinder_has_no_negative_length():
    jack, scope = car_jack(), {}
    exec(jack.script(), scope)
    for each in (jack, scope["mechanism"], assur.invert(jack, "a", at=0.3)):
        close(each.reach()[["start", "end"]], [[0, 0.7]])
        with pytest.raises(AssemblyError, match=r"travel -0\.3"):
            each.solve(Motion.at(-0.3))
    assert jack.assemblies(-0.3) == []


def test_an_endless_range_has_an_answer():
    ram = assur.decompose(
        {"O": (0, 0.5), "S": (1, 0)},
        {"ground": ["O"], "block": ["S"]},
        slides={"rail": ("block", "ground", 0)},
        cylinders={"ram": ("O", "S")},
    )
    ((start, end),) = ram.reach()[["start", "end"]].to_numpy()
    assert (round(start, 9), end) == (0.5, np.inf)
    with pytest.raises(AssemblyError, match=r"from 0\.5 to inf"):
        ram.solve(Motion.at(0.4))
    close(ram.solve(Motion.at([1.3, 1e4])).points["S", "x"], np.sqrt([1.44, 1e8 - 0.25]))
