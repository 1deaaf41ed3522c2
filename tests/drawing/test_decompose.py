import random

import numpy as np
import pytest
from hypothesis import given, settings

import assur
import assur_library
from assur import ModelError, Motion, SingularityWarning, decompose, deg, invert
from tests import reference
from tests.chains import Chain, recipes
from tests.models import close, library_result, place, quietly

POINTS = {"A": (0, 0), "B": (0.6, 0.8), "C": (3.5, 2.9), "D": (4, 0)}
LINKS = {"ground": ["A", "D"], "AB": ["A", "B"], "BC": ["B", "C"], "CD": ["C", "D"]}


def drawing_of(result):
    """Return a result's first position as arguments of decompose."""
    plan, first = result.mechanism._plan, result.points.iloc[0]
    points = {name: (first[name, "x"], first[name, "y"]) for name in plan.points}
    links = {name: list(on) for name, on in plan.points_on.items()}
    return points, links


def assert_as_drawn(mechanism, points, motion):
    result = mechanism.solve(motion)
    close([place(result, name)[0] for name in points], [complex(*at) for at in points.values()])
    assert result.check().passed.all()
    return result


@pytest.mark.parametrize("side", [1, -1])
def test_four_bar_with_a_coupler_point_and_masses(side):
    points = POINTS | {"C": (3.5, 2.9 * side), "P": (2, 3), "in line": (1.2, 1.6)}
    links = LINKS | {"BC": ["P", "C", "B"], "AB": ["B", "in line", "A"]}
    masses = {"CD": {"mass": 2, "inertia": 0.5}, "BC": {"mass": 3, "center": "P"}}
    mechanism = decompose(points, links, drivers=["AB"], masses=masses, gravity=(0, -1))
    assert [type(group).__name__ for group in mechanism.groups] == ["Crank", "RRR"]
    result = assert_as_drawn(mechanism, points, Motion.at(np.arctan2(0.8, 0.6), 1))
    close(result.totals.potential_energy, 3 * 3 + 2 * 1.45 * side)


@pytest.mark.parametrize(
    "name", ["jansen_leg", "watt_six_bar", "stephenson_six_bar", "triad_six_bar"]
)
def test_library_drawings_in_any_order(name):
    original = library_result(name)
    points, links = drawing_of(original)
    mechanism = decompose(points, links, ["crank"])
    result = mechanism.solve(Motion.cycle(5))
    close(result.points[original.points.columns], original.points)
    assert mechanism.structure().assur_class == (3 if "triad" in name else 2)
    shuffle = random.Random(0)
    for _ in range(3):
        listed = {
            k: shuffle.sample(v, len(v)) for k, v in shuffle.sample(list(links.items()), len(links))
        }
        assert (
            decompose(dict(shuffle.sample(list(points.items()), len(points))), listed, ["crank"])
            == mechanism
        )


def test_stephenson_driven_from_the_other_side_is_a_triad():
    original = library_result("stephenson_six_bar")
    points, links = drawing_of(original)
    mechanism = decompose(points, links, ["output"])
    assert isinstance(mechanism.groups[1], assur.Triad)
    assert mechanism.structure().formula == "I(ground, output) → III(crank, rocker, link, coupler)"
    output = original.links["output"].iloc[:3]
    result = mechanism.solve(Motion.at(output.angle, output.omega, output.alpha))
    close(result.points[original.points.columns], original.points.iloc[:3], 1e-8)


def test_class_four_group():
    points = {
        "O": (0, 0),
        "A": (0.04, 0.02),
        "B": (2, 1.5),
        "C": (2.2, -1),
        "D": (4, 1.2),
        "E": (5, -1.6),
        "Q": (6, 1),
    }
    links = {
        "ground": ["O", "Q"],
        "1": ["O", "A"],
        "2": ["A", "B", "C"],
        "3": ["B", "D"],
        "4": ["C", "E"],
        "5": ["D", "E", "Q"],
    }
    mechanism = decompose(points, links, ["1"], masses={x: {"mass": 1} for x in "2345"})
    assert mechanism.structure().formula == "I(ground, 1) → IV(2, 3, 4, 5)"
    assert_as_drawn(mechanism, points, Motion.cycle(2, 12, np.arctan2(1, 2)))


def test_sliders_in_a_triad():
    points = {
        "O": (0, 0),
        "A": (0.1, 0.05),
        "B": (2, 1),
        "C": (3, 0.2),
        "D": (3.2, 2),
        "Q": (3.5, -2),
    }
    links = {
        "ground": ["O", "Q"],
        "1": ["O", "A"],
        "2": ["A", "B"],
        "plate": ["B", "C", "D"],
        "3": ["C", "Q"],
        "4": ["D"],
    }
    masses = {x: {"mass": 1, "inertia": 0.1} for x in ("2", "plate", "3", "4")}
    mechanism = decompose(
        points,
        links,
        ["1"],
        slides={"rail": ("4", "ground", 0.4)},
        masses=masses,
        loads=[assur.Friction("rail", 0.1)],
    )
    assert mechanism.structure().assur_class == 3
    assert_as_drawn(mechanism, points, Motion.cycle(2, 12, np.arctan2(1, 2)))


@pytest.mark.parametrize("pair", [("block", "lever"), ("lever", "block")])
def test_shaper_from_its_drawing(pair):
    original = library_result("shaper")
    slides = {
        "slot": (*pair, original.links["lever", "angle"].iloc[0]),
        "rail": ("ram", "ground", 0),
    }
    mechanism = decompose(*drawing_of(original), ["crank"], slides=slides)
    assert [type(group).__name__ for group in mechanism.groups] == ["Crank", "RPR", "RRP"]
    result = mechanism.solve(Motion.cycle(5))
    close(result.points[original.points.columns], original.points)
    close(result.slides["rail"], original.slides["rail"])


def test_linear_drivers():
    original = library_result("front_loader")
    points, links = drawing_of(original)
    links = {name: on for name, on in links.items() if " " not in name}
    mechanism = decompose(points, links, cylinders={"lift": ("A", "B"), "tilt": ("S", "U")})
    assert [type(group).__name__ for group in mechanism.groups] == ["Cylinder"] * 2
    assert_as_drawn(mechanism, points, {"lift": Motion.at(0.8, 1), "tilt": Motion.at(1.1, 1)})
    points = {"A": (5, 1), "B": (2, 3), "O": (0, 0)}
    links = {"ground": ["O"], "ram": ["A"], "rod": ["A", "B"], "lever": ["O", "B"]}
    assert_as_drawn(
        decompose(points, links, ["ram"], slides={"rail": ("ram", "ground", 0)}),
        points,
        Motion.at(5, 1),
    )


def test_cylinder_between_two_moving_links():
    points = POINTS | {"E": (1.5, 2), "F": (4.2, 1)}
    links = LINKS | {"BC": ["B", "C", "E"], "CD": ["C", "D", "F"]}
    mechanism = decompose(
        points,
        links,
        cylinders={"jack": ("E", "F")},
        masses={"BC": {"mass": 3}, "jack rod": {"mass": 1}},
    )
    assert_as_drawn(mechanism, points, Motion.between(np.hypot(2.7, 1), 2.8, 1, steps=5))


def test_a_hundred_links():
    points = {f"O{i}": (4 * i, 0) for i in range(51)} | {
        f"A{i}": (4 * i + 1, 3 + i % 2) for i in range(51)
    }
    links = {"ground": [f"O{i}" for i in range(51)]} | {
        f"r{i}": [f"O{i}", f"A{i}"] for i in range(51)
    }
    links |= {f"c{i}": [f"A{i}", f"A{i + 1}"] for i in range(50)}
    structure = decompose(points, links, ["r0"]).structure()
    assert (len(structure.links), structure.loops, structure.mobility) == (102, 50, 1)


@pytest.mark.parametrize(
    ("points", "links", "drivers", "message"),
    [
        (
            {"E": (5, 2)},
            {"CD": ["C", "E"], "ED": ["E", "D"]},
            ["AB"],
            "mobility 2 and 1 driver. Loose: BC, CD, ED;",
        ),
        (
            {},
            {"AC": ["A", "C"]},
            ["AB"],
            "mobility 0 and 1 driver. Over-constrained: AB, AC, BC, CD;",
        ),
        ({}, {}, ["AB", "CD"], "mobility 1 and 2 drivers. Over-constrained: AB, BC, CD;"),
        ({}, {}, [], "mobility 1 and 0 drivers. Loose: AB, BC, CD;"),
        (
            {"E": (5, 2), "F": (6, 3)},
            {"BC": ["B", "C"], "twin": ["B", "C"], "CD": ["C", "D", "E"], "tail": ["E", "F"]},
            ["AB"],
            "mobility 2 and 1 driver, though a count of its pairs gives 1. Loose: tail;.*twin;",
        ),
        ({}, {"BC": ["B", "X"]}, ["AB"], 'no point "X"'),
        ({"E": (1, 1)}, {}, ["AB"], "E lie on no link"),
        ({}, {}, ["BC"], 'no joint with "ground"'),
        ({}, {}, "AB", "must be a list"),
        ({"C": (4, 0)}, {}, ["AB"], "coincide"),
    ],
)
def test_bad_drawing(points, links, drivers, message):
    with pytest.raises(ModelError, match=message):
        decompose(POINTS | points, LINKS | links, drivers)


def test_dyad_drawn_straight_is_reported():
    with pytest.warns(SingularityWarning, match="two assemblies meet") as caught:
        decompose(POINTS | {"C": (2.3, 0.4)}, LINKS, ["AB"])
    assert caught[0].filename == __file__


def test_conveyor_with_link_4_fixed_keeps_every_relative_angle():
    mechanism, motion = reference.mechanism("conveyor"), Motion.cycle(4, 24)
    before, after = mechanism.solve(motion), invert(mechanism, "4").solve(motion)
    for link in "2356":
        close(
            np.exp(1j * after.links[link, "angle"]),
            np.exp(1j * (before.links[link, "angle"] - before.links["4", "angle"])),
        )
        close(after.links[link, "alpha"], before.links[link, "alpha"] - before.links["4", "alpha"])
    close(after.links["frame", "angle"], -before.links["4", "angle"])
    close(after.slides.iloc[:, :3], before.slides.iloc[:, :3])
    assert after.check().passed.all()


def test_inversion_with_another_driver():
    # With its crank fixed, a crank-rocker becomes a drag link.
    assert (
        assur.grashof(invert(assur_library.four_bar(), "crank", ["frame"], at=1)) == "double-crank"
    )
    pump = invert(assur_library.slider_crank(), drivers=["slider"], at=deg(90))
    close(pump.solve(Motion.at(np.sqrt(0.35**2 - 0.1**2))).points["A"].iloc[0, :2], [0, 0.1])


@settings(max_examples=40)
@given(recipes)
def test_any_link_can_be_fixed(recipe):
    chain = Chain(*recipe)
    mechanism, motion = chain.build(), Motion.at(chain.angle, 2, -3)
    fixed = random.Random(recipe[0]).choice(mechanism.structure().links)
    inverted = invert(mechanism, fixed, at=chain.angle)
    sign = 1 if inverted._plan.drivers["crank"].link == "crank" else -1
    before, after = (
        mechanism.solve(motion),
        inverted.solve(Motion.at(sign * chain.angle, sign * 2, sign * -3)),
    )
    points = before.points.columns.unique(0)
    spans = [
        np.abs([place(x, p) - place(x, q) for p in points for q in points[:3]])
        for x in (before, after)
    ]
    close(spans[1], spans[0], 1e-8)
    base = before.links[fixed, "omega"] if fixed != "ground" else 0
    for link in set(before.links.columns.unique(0)) - {fixed}:
        close(after.links[link, "omega"], before.links[link, "omega"] - base, 1e-8)
    assert after.check().passed.all()


@pytest.mark.parametrize(("fixed", "sign"), [("piston", -1), ("rod", 1), ("lever", 1)])
def test_a_linear_drive_keeps_its_coordinate(fixed, sign):
    mechanism = reference.mechanism("slider_driven")
    before = mechanism.solve(Motion.at(0.6))
    after = invert(mechanism, fixed, at=0.45).solve(Motion.at(sign * 0.6))
    close(abs(place(after, "A") - place(after, "O")), abs(place(before, "A") - place(before, "O")))


@pytest.mark.parametrize("speed", [1, -1])
def test_drawn_parallelogram_stays_one_from_any_start(speed):
    mechanism = decompose({"A": (0, 0), "B": (0, -1), "C": (3, -1), "D": (3, 0)}, LINKS, ["AB"])
    result = quietly(mechanism, Motion.cycle(speed, 8))
    close(place(result, "C"), place(result, "B") + 3)
