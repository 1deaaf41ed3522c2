"""A group that has a drawing follows from it, however it is asked."""

import attrs
import numpy as np
import pytest

import assur
from assur import RRP, AssemblyError, Crank, Force, Guide, Link, Motion, deg
from assur_library import triad_six_bar
from tests.models import bar, close, four_bar, place, quietly


def parallelogram(second_crank=False):
    points = {"O": (0, 0), "Q": (3, 0), "A": (0, 1), "B": (3, 1)}
    links = {"ground": ["O", "Q"], "crank": ["O", "A"], "top": ["A", "B"], "rocker": ["Q", "B"]}
    if second_crank:
        points, links = points | {"T": (4, 1)}, links | {"arm": ["B", "T"]}
    drivers = ["crank", ("arm", "top")][: 1 + second_crank]
    return assur.decompose(points, links, drivers, loads=[Force("top", "B", (0, -1))])


@pytest.mark.parametrize("degrees", [np.arange(5, 360, 10.0), [275], [-3605, 1e7 + 5, 95]])
def test_statics_keeps_the_parallelogram(degrees):
    angle = np.radians(degrees)
    result = parallelogram().solve(Motion.at(angle))
    close(result.motor_moment, np.cos(angle))
    close(np.ptp(result.links["rocker", "angle"].to_numpy() - angle), 0)
    assert result.events.empty


def test_statics_with_two_drivers():
    angle = np.radians([300, 20, 200, -100])
    result = parallelogram(True).solve({"crank": Motion.at(angle), "arm": Motion.at(-3 * angle)})
    close(result.drive["crank", "effort"], np.cos(angle))


@pytest.mark.parametrize(
    "motion", [Motion.cycle(1, 7, 0.1), Motion.cycle(-1, 7, 0.1), Motion.at([0.1, 7, -9, 50])]
)
def test_a_linkage_that_repeats_in_two_turns_counts_them_from_the_drawing(motion):
    result = quietly(four_bar(1, 1, 2, 2, branch=-1, drawn_at=deg(-90)), motion)
    # The kite's B lies on the bisector of the crank and the frame.
    half = motion.position / 2
    close(place(result, "B"), (np.cos(half) + np.sqrt(4 - np.sin(half) ** 2)) * np.exp(1j * half))


@pytest.mark.parametrize("turns", [0, 1, -3])
def test_a_crank_that_only_rocks_is_in_the_same_place_a_turn_later(turns):
    base = four_bar(3, 1, 3, 1, drawn_at=deg(170))
    ground = attrs.evolve(base.ground, guides={"rail": Guide((2, 0), deg(90))})
    stop = RRP("B", "C", "rail", bar("5", 0.2), Link("6"), drawn_at=deg(170))
    chain = attrs.evolve(base, ground=ground, groups=[*base.groups, stop])
    move = Motion.between(deg(160 + 360 * turns), deg(201 + 360 * turns), 1, steps=5)
    for motion in (move, Motion.at(move.position)):
        close(place(quietly(chain, motion), "B"), 3 + np.exp(1j * move.position))


def test_a_state_out_of_reach_does_not_hide_the_next():
    base = triad_six_bar()
    crank, triad = base.groups
    lever = Crank("O", "O2", Link("lever", 0.5))
    x, y = base.ground.points["O2"]
    points = {k: v for k, v in base.ground.points.items() if k != "O2"} | {"O": (x - 0.5, y)}
    groups = [lever, crank, attrs.evolve(triad, drawn_at={"lever": 0, "crank": 0})]
    chain = attrs.evolve(base, ground=assur.Ground(points), groups=groups)
    states = {"lever": Motion.at([0, 3, 0]), "crank": Motion.at([1, 0, 2])}
    result = chain.solve(states, errors="nan")
    assert result.valid.to_list() == [True, False, True]
    close(place(result, "D")[::2], place(base.solve(Motion.at([1, 2])), "D"))
    with pytest.raises(AssemblyError, match='"lever" at 171'):
        chain.solve(states)


@pytest.mark.parametrize("before", [[], [(30, 150)], [(180, 0), (30, 150)]])
def test_a_state_does_not_depend_on_those_before_it(before):
    """The crank pins meet at (50°, 130°), on the line from (70°, 150°) to (40°, 120°)."""
    span = 2 * np.cos(deg(50))
    points = {"O": (0, 0), "Q": (span, 0), "A": (0, 1), "C": (span, 1), "B": (span / 2, 2)}
    links = {"ground": "OQ", "a": "OA", "c": "QC", "left": "AB", "right": "CB"}
    five_bar = assur.decompose(points, {k: list(v) for k, v in links.items()}, ["a", "c"])
    a, c = np.radians([*before, (70, 150), (40, 120)]).T
    result = five_bar.solve({"a": Motion.at(a), "c": Motion.at(c)}, errors="nan")
    a, b, c = (place(result, name)[-1] for name in "ABC")
    assert ((b - a) / (c - a)).imag > 0


def test_a_state_just_past_a_change_point_between_two_before_it():
    states = {"crank": Motion.at([2, np.pi + 2e-4, 2], 1), "arm": Motion.at([0, 1, 2])}
    close(parallelogram(True).solve(states).links["rocker", "omega"], 1, 1e-6)
