import attrs
import numpy as np
import pytest

from assur import (
    PRP,
    RPP,
    RRP,
    RRR,
    Crank,
    Cylinder,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Spring,
    Torque,
)

GROUND = Ground({"O2": (0, 0), "O4": (4, 0)}, {"rail": Guide()})
CRANK, THREE, FOUR = (
    Crank("O2", "A", Link("2", 1)),
    Link("3", 4, points={"P": (1, 1)}),
    Link("4", 3),
)
DYAD = RRR("A", "B", "O4", THREE, FOUR)
RAM = RRP("B", "C", "rail", Link("5", 5), Link("6"))


def chain(*groups):
    return Mechanism(GROUND, [CRANK, *groups])


def loaded(*loads):
    return Mechanism(GROUND, [CRANK, DYAD, RAM], loads=loads)


BAD = [
    (
        lambda: chain(RRR("A", "B", "O5", THREE, FOUR)),
        '"O5" is not defined before RRR(A, B, O5); did you mean "O4"',
    ),
    (lambda: chain(RAM, DYAD), "RRR(A, B, O4) creates it, so list that group first"),
    (lambda: chain(RRR("A", "B", "P", THREE, FOUR)), "on that group's own link"),
    (lambda: chain(RRR("A", "O2", "O4", THREE, FOUR)), '"O2" is already defined on "ground"'),
    (lambda: chain(RRR("A", "P", "O4", THREE, FOUR)), '"P" is already defined'),
    (lambda: chain(RRR("A", "B", "O4", FOUR, FOUR)), 'already a link "4"'),
    (lambda: chain(RRR("A", "B", "rail", THREE, FOUR)), '"rail" is a guide; name a point'),
    (lambda: chain(RRP("A", "B", "O4", THREE, FOUR)), '"O4" is a point; name a guide'),
    (lambda: chain(Crank("O4", "B", FOUR, name="2")), 'already a driver "2"'),
    (lambda: chain(THREE), "groups[1] must be a driver or a dyad"),
    (lambda: Mechanism(GROUND, [RRR("O2", "B", "O4", THREE, FOUR)]), "no driver"),
    (lambda: Mechanism(GROUND, CRANK), "groups must be a list"),
    (lambda: Mechanism({"O2": (0, 0)}, [CRANK]), "must be a Ground"),
    (lambda: Mechanism(GROUND, [CRANK], gravity=9.81), "gravity must be an (x, y) pair"),
    (lambda: RRR("A", "B", "A", THREE, FOUR), 'RRR(A, B, A) uses "A" twice'),
    (lambda: PRP("g", "B", "g", THREE, FOUR), 'uses "g" twice'),
    (lambda: PRP("g", "B", "h", THREE, FOUR, offsets=1), "offsets must be two numbers"),
    (
        lambda: RRR("A", "B", "O4", Link("3"), FOUR),
        'link "3" lies between two pins and needs a length',
    ),
    (lambda: Crank("O", "A", Link("2")), "needs a length"),
    (lambda: RRR("A", "B", "O4", 4.0, 3.0), "first must be a Link"),
    (lambda: RRR("A", "B", "O4", THREE, FOUR, branch=0), "branch must be +1 or -1"),
    (lambda: RRR("A", "B", "O4", THREE, FOUR, branch=1, near=(0, 1)), "both branch and near"),
    (lambda: RRP("A", "B", "g", THREE, FOUR, offset="1"), "offset must be a number"),
    (lambda: RPP("A", "s", "g", THREE, FOUR, angle=np.pi), "slot is parallel"),
    (lambda: Cylinder("A", "B", "O", Link("a"), Link("b"), FOUR, name="B"), "another name="),
    (lambda: Link("3", -1), 'Link "3": length must be above zero'),
    (lambda: Link("3", 1, mass=-1), 'Link "3": mass must be zero or more'),
    (lambda: Link("3", 1, inertia=np.nan), "inertia must be a finite number"),
    (lambda: Link("3", "1.5"), "length must be a number, not '1.5'"),
    (lambda: Link("3", True), "must be a number"),
    (lambda: Link("3", np.ones((2, 1))), "must be a number"),
    (lambda: Link(3, 1), "name in quotes"),
    (lambda: Link("ground", 1), "frame's"),
    (lambda: Link("3", points={"P": (1, 2, 3)}), 'point "P" must be an (x, y) pair'),
    (lambda: Link("3", points=[(1, 2)]), "points must be a dict"),
    (lambda: Ground({"g": (0, 0)}, {"g": Guide()}), "both a point and a guide"),
    (lambda: Ground(guides={"g": (0, 0)}), "must be a Guide"),
    (lambda: loaded(Force("4", "P", (1, 0))), '"P" is not on link "4", which has B, O4'),
    (lambda: loaded(Force("4", "b", (1, 0))), 'did you mean "B"'),
    (lambda: loaded(Torque("7", 1)), 'there is no link "7"'),
    (lambda: loaded(Torque("ground", 1)), "the frame does not move"),
    (lambda: loaded(5), "loads[0] must be a Force"),
    (lambda: Force("4", "B", 100), "value must be an (x, y) pair"),
    (lambda: Torque("4", (1, 2)), "value must be a number"),
    (lambda: loaded(Friction("P", 0.1)), "no such joint"),
    (lambda: loaded(Friction("A", 0.1)), "radius="),
    (lambda: loaded(Friction("rail", 0.1, 0.01)), "a guide has no radius"),
    (lambda: loaded(Friction("rail", 0.1), Friction("rail", 0.2)), "given twice"),
    (lambda: Friction("rail", -0.1), "coefficient must be zero or more"),
    (lambda: Spring("A", "B", 100), "give its free_length"),
    (lambda: Spring("A", 100), "stiffness="),
    (lambda: Spring("A", stiffness=1, free_length=1), "free_angle with one pin"),
    (lambda: loaded(Spring("B", stiffness=1)), "choose two with links="),
    (lambda: loaded(Spring("P", stiffness=1)), "no links meet there"),
    (lambda: loaded(Spring("O2", "O4", 1, 1)), 'both ends are on "ground"'),
    (lambda: Motion.at([0, np.nan]), "position must be finite"),
    (lambda: Motion.at("30"), "must be a number"),
    (lambda: Motion.at([]), "non-empty"),
    (lambda: Motion.at([1, 2], [1, 2, 3]), "the same number"),
    (lambda: Motion([0, 0], 1, 1, 1), "time must rise"),
    (lambda: Motion.cycle(1, 0), "whole number from 1 up"),
    (lambda: Motion.cycle(1, 2.5), "whole number"),
    (lambda: attrs.evolve(Motion.cycle(1, 4), position=[0, 1, 2, 3]), "no cycle"),
    (lambda: chain().solve(Motion.at(0), errors="ignore"), '"raise" or "nan"'),
]


@pytest.mark.parametrize(("make", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_model_names_the_part_and_the_remedy(make, message):
    with pytest.raises(ModelError) as caught:
        make()
    assert message in str(caught.value)


def test_near_can_be_added_to_a_dyad_with_no_stated_branch():
    assert (DYAD.branch, attrs.evolve(DYAD, near=(0, 1)).branch) == (1, None)
    assert attrs.evolve(attrs.evolve(DYAD, near=(0, 1)), near=None) == DYAD


def test_degrees_given_for_radians_are_remarked():
    with pytest.warns(UserWarning, match=r"write deg\(90\)") as caught:
        Guide((0, 0), 90)
    assert caught[0].filename == __file__
