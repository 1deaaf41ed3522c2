"""The names in a drawing change no force and no motion, and none is taken from the user."""

import warnings

import numpy as np
import pytest

from assur import Force, Friction, ModelError, Motion, Torque, decompose, deg
from tests.models import close

pytestmark = pytest.mark.filterwarnings("ignore:decompose")

UP = deg(90)


def place(mechanism, point, at=0.5):
    return mechanism.solve(Motion.at(at)).points[point].iloc[0, :2]


def test_a_sliders_new_point_has_a_name_of_its_own():
    drawing = {"ram pin": (1, 1)}, {"ground": ["ram pin"], "ram": []}, ["ram"]
    close(place(decompose(*drawing, slides={"rail": ("ram", "ground", 0)}), "ram pin"), [1, 1])


def test_a_freed_pins_twin_has_a_name_of_its_own():
    hubs = {"A": (0, 0), "B": (2, 0), "C": (4, 0), "a": (0, 0.3), "b": (2, 0.3), "c": (4, 0.3)}
    mine = {name: (7, i) for i, name in enumerate(["c on w3", "c slot", "c block"])}
    parts = {"w1": ["A", "a"], "w2": ["B", "b"], "w3": ["C", "c"], "rod": ["a", "b", "c"]}
    parts["ground"] = ["A", "B", "C", *mine]
    push = Force("w3", "c", (10, 0))
    wheels = decompose(hubs | mine, parts, ["w1"], loads=[push], redundant="release")
    for name, at in mine.items():
        close(place(wheels, name, 1), at)
    close(wheels.solve(Motion.at(1)).motor_moment, 10 * 0.3 * np.sin(1))


def test_a_block_does_not_take_the_name_of_a_later_guide():
    points = {"O": (0, 0), "A": (0.1, 0), "B": (0.5, 0), "C": (0.7, 0.3)}
    links = {"ground": ["O"], "crank": ["O", "A"], "rod": ["A", "B"], "tie": ["B", "C"]}
    slides = {"s": ("B", "ground", 0), "s block": ("C", "ground", 0)}
    names = decompose(points, links, ["crank"], slides=slides).solve(Motion.at(0.1)).slides.columns
    assert {x[:2] for x in names} == {("s", "s block 2"), ("s block", "s block block")}


def test_the_same_constraint_is_freed_whatever_the_points_are_called():
    places = [(0, 0), (2, 0), (4, 0), (0, 0.3), (2, 0.3), (4, 0.3)]
    on = {"ground": [0, 1, 2], "w1": [0, 3], "w2": [1, 4], "w3": [2, 5], "rod": [3, 4, 5]}
    found = []
    for names in ("ABCabc", "cbaCBA", "QAZmxb"):
        links = {link: [names[i] for i in own] for link, own in on.items()}
        loads = [Torque("w3", -40), Torque("w2", 9)]
        wheels = decompose(
            dict(zip(names, places, strict=True)), links, ["w1"], loads=loads, redundant="release"
        )
        reactions = wheels.solve(Motion.at(1)).reactions
        found.append([reactions[x, "ground", "force"].item() for x in names[:3]])
    close(found[1:], [found[0]] * 2)


def jaw(names="OABCD", lean=0.0, **options):
    """A rod of 2 lifts a jaw whose pins B and C ride in upright slots."""
    o, a, b, c, d = names
    points = {o: (0, 0), a: (0.3, 0), b: (-1, 3), c: (2, 3 + lean), d: (0.3, 2)}
    links = {"ground": [o], "crank": [o, a], "rod": [a, d], "jaw": [b, c, d]}
    slides = {"left": (b, "ground", UP), "right": (c, "ground", -UP)}
    return decompose(points, links, ["crank"], slides=slides, **options)


@pytest.mark.parametrize("names", ["OABCD", "DCBAO", "BODAC"])
@pytest.mark.parametrize("lean", [0, 1e-4, 0.5])
def test_a_jaw_in_two_parallel_slots_slides(names, lean):
    result = jaw(names, lean).solve(Motion.cycle(2, 12))
    angle = np.radians(result.points.index)
    across, up = 0.3 * np.cos(angle) - 0.3, 0.3 * np.sin(angle)
    rise = np.sqrt(4 - across**2)
    close(result.points[names[4], "y"], up + rise)
    close(result.points[names[4], "vy"], 2 * (across + 0.3 + across * up / rise))
    close(result.links["jaw", "omega"] + 1, 1)


def test_the_two_slots_are_said_to_be_one_guide():
    with warnings.catch_warnings(record=True, action="always") as said:
        both = jaw(loads=[Friction("left", 0.1), Friction("right", 0.1)])
    assert 'taken to slide in "left"' in str(said[0].message)
    assert both.loads == (Friction("left", 0.1),)
    with pytest.raises(ModelError, match="give both the same friction"):
        jaw(loads=[Friction("right", 0.1)])
    with pytest.raises(ModelError, match="Leave the blocks out"):
        jaw(masses={"left block": {"mass": 1}})


def test_such_a_jaw_may_be_the_driver():
    slides = {"left": ("B", "ground", 0), "right": ("C", "ground", 3.1416)}
    driven = decompose(
        {"B": (0, 0), "C": (0, 1)}, {"ground": [], "jaw": ["B", "C"]}, ["jaw"], slides=slides
    )
    close(place(driven, "C"), [0.5, 1])


def test_a_frictions_length_says_which_point_it_is_centred_on():
    points = {"A": (0.6, 0.2), "B": (0.5, -0.2), "C": (0.1, 0)}
    links, slides = {"ground": [], "jaw": ["C", "B", "A"]}, {"way": ("jaw", "ground", 0)}
    loads = [Force("jaw", "B", (0, 30)), Friction("way", 0.2, length=0.1)]
    with pytest.warns(UserWarning, match='centred on "A", the first point of "jaw" by name'):
        jaw = decompose(points, links, ["jaw"], slides=slides, loads=loads)
    result = jaw.solve(Motion.at(jaw.drawn_at["jaw"], 1))
    close(result.drive["jaw", "effort"], 0.2 * 2 * (30 * 0.1) / 0.1)  # μ·2|M|/length
