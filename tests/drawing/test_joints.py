"""Surplus constraints, pins in slots, and who owns a pin."""

import numpy as np
import pytest

import assur
from assur import Force, Friction, ModelError, Motion, Torque, decompose, deg
from tests.models import close, place, quietly

ANGLES = np.array([0.5, 2.0, 4.0, 5.5])


def wheels(count, last=0.3, **options):
    points = {f"O{i}": (2 * i, 0) for i in range(count)}
    points |= {f"p{i}": (2 * i, 0.3) for i in range(count)}
    points[f"O{count - 1}"] = 2 * count - 2, 0.3 - last
    links = {f"w{i}": [f"O{i}", f"p{i}"] for i in range(count)}
    links |= {"ground": [f"O{i}" for i in range(count)], "rod": [f"p{i}" for i in range(count)]}
    return decompose(points, links, ["w0"], **options)


def test_without_leave_the_refusal_names_the_remedy():
    with pytest.raises(ModelError, match=r'Over-constrained.*redundant="release"'):
        wheels(3)


@pytest.mark.parametrize("count", [3, 5])
def test_coupled_wheels(count):
    last = f"w{count - 1}"
    masses = {f"w{i}": {"mass": 2, "inertia": 5} for i in range(count)} | {"rod": {"mass": 7}}
    loads = [Torque(last, -40), Force(last, f"p{count - 1}", (6, 0))]
    with pytest.warns(UserWarning, match=f'freed {count - 2} surplus.*on "{last}"'):
        machine = wheels(count, masses=masses, loads=loads, gravity=(0, -10), redundant="release")
    result = machine.solve(Motion.at(ANGLES, 2, 3))
    close(result.links[last, "omega"], 2)
    close(np.exp(1j * result.links[last, "angle"]), np.exp(1j * ANGLES))
    inertia, moment = count * (5 + 2 * 0.15**2) + 7 * 0.09, count * 2 * 0.15 + 7 * 0.3
    close(
        result.motor_moment, 40 + 3 * inertia + 10 * moment * np.cos(ANGLES) + 1.8 * np.sin(ANGLES)
    )
    assert result.check().passed.all()


@pytest.mark.parametrize("last", [0.33, 0.303])
def test_a_surplus_that_locks_is_refused(last):
    with pytest.raises(ModelError, match="lock the drawing"):
        wheels(3, last, redundant="release")


def test_a_rigid_drawing_is_refused():
    points = {"O": (0, 0), "Q": (4, 0), "R": (2, -3), "A": (0, 1), "B": (4, 3)}
    links = {"ground": ["O", "Q", "R"], "a": ["O", "A"], "b": ["A", "B"], "c": ["Q", "B"]}
    with pytest.raises(ModelError, match="lock the drawing"):
        decompose(points, links | {"stay": ["R", "B"]}, ["a"], redundant="release")


def released(*arguments, **options):
    with pytest.warns(UserWarning, match="has freed"):
        return decompose(*arguments, **options, redundant="release")


def test_scott_russell_with_both_guides():
    machine = released(
        {"O": (0, 0), "M": (0.8, 0.6), "S": (1.6, 0), "T": (0, 1.2)},
        {
            "ground": ["O"],
            "short": ["O", "M"],
            "long": ["S", "M", "T"],
            "foot": ["S"],
            "top": ["T"],
        },
        ["short"],
        slides={"x": ("foot", "ground", 0), "y": ("top", "ground", deg(90))},
        loads=[Force("top", "T", (3, -10))],
    )
    result = machine.solve(Motion.at(ANGLES))
    close(place(result, "T"), 2j * np.sin(ANGLES))
    close(result.motor_moment, 20 * np.cos(ANGLES))


def test_a_carriage_on_two_rails_beside_a_tie_between_anchors():
    machine = released(
        {"O": (0, 0), "Q": (-2, 1), "A": (0, 1), "B": (3, 0)},
        {
            "ground": ["O", "Q"],
            "tie": ["O", "Q"],
            "crank": ["O", "A"],
            "rod": ["A", "B"],
            "car": ["B"],
        },
        ["crank"],
        slides={"near": ("car", "ground", 0), "far": ("car", "ground", 0, (0, -1))},
        masses={"car": {"mass": 2}},
    )
    assert len(machine.structure().links) == 5 + 3
    result = machine.solve(Motion.at(ANGLES, 1))
    close(place(result, "B"), np.cos(ANGLES) + np.sqrt(10 - np.sin(ANGLES) ** 2))
    close(result.motor_moment, 2 * result.points["B", "vx"] * result.points["B", "ax"])


def test_a_pin_in_a_slot_and_the_drawn_position():
    machine = decompose(
        {"O": (0, 0), "A": (0.6, 0.8), "Q": (0, -3)},
        {"ground": ["O", "Q"], "crank": ["O", "A"], "lever": ["Q"]},
        ["crank"],
        slides={"slot": ("A", "lever", np.arctan2(3.8, 0.6))},
        loads=[Friction("slot", 0.1), Torque("lever", 5)],
    )
    assert machine.drawn_at == {"crank": pytest.approx(np.arctan2(0.8, 0.6))}
    result, arm = machine.solve(Motion.at(ANGLES, 1)), np.exp(1j * ANGLES) + 3j
    close(result.links["lever", "angle"], np.angle(arm))
    close(result.loads["friction in slot", "force"], 0.5 / abs(arm))


def test_a_chain_with_one_assembly_tells_its_drawing_too():
    machine = decompose(
        {"O": (0, 0), "A": (0, 1)},
        {"ground": ["O"], "crank": ["O", "A"], "yoke": []},
        ["crank"],
        slides={"slot": ("A", "yoke", deg(90)), "rail": ("yoke", "ground", 0)},
    )
    assert machine.drawn_at == {"crank": pytest.approx(deg(90))}
    assert (
        assur.Mechanism(machine.ground, [assur.Crank("O", "A", assur.Link("c", 1))]).drawn_at
        is None
    )


POINTS = {
    "A": (0, 0),
    "B": (0.06, 0.08),
    "C": (0.4, 0.3),
    "D": (0.4, 0),
    "E": (0.9, 0.2),
    "F": (-0.4, 0.1),
}
LINKS = {
    "ground": ["A", "D"],
    "AB": ["B", "A"],
    "BC": ["B", "C"],
    "CD": ["C", "D"],
    "CE": ["C", "E"],
    "ram": ["E"],
}
LINKS |= {"BF": ["B", "F"], "piston": ["F"]}


def six_bar(pin, **options):
    slides = {"rail": ("ram", "ground", 0), "bore": ("piston", "ground", 0)}
    loads = [Force("ram", "E", (-100, 0)), Force("piston", "F", (70, 0)), Friction(pin, 0.2, 0.02)]
    return decompose(POINTS, LINKS, ["AB"], slides=slides, loads=loads, **options)


@pytest.mark.parametrize(
    ("pin", "owner"), [("C", "BC"), ("C", "CD"), ("C", "CE"), ("B", "AB"), ("B", "BF")]
)
def test_friction_acts_between_a_pins_owner_and_each_other_link(pin, owner):
    result = quietly(six_bar(pin, owners={pin: owner}), Motion.at(ANGLES, 2))
    close(place(result, "E"), place(six_bar(pin).solve(Motion.at(ANGLES)), "E"))
    omega = result.links.xs("omega", axis=1, level="quantity")
    lost = sum(
        0.004 * result.reactions[pin, link, "force"] * abs(omega[link] - omega[owner])
        for link, points in LINKS.items()
        if pin in points
    )
    close(result.losses[pin], lost)
    assert result.check().passed.all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"owners": {"C": "AB"}}, 'no link at "C" called "AB"'),
        ({"owners": {"X": "AB"}}, 'no pin "X"'),
        ({"owners": {"A": "AB"}}, "is on the frame"),
        ({"redundant": True}, '"refuse" or "release"'),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ModelError, match=message):
        six_bar("C", **options)


def test_an_open_chain_is_solved_where_it_is_drawn():
    points = {"O": (0, 0), "E": (1, 1), "H": (2, 1)}
    links = {"ground": ["O"], "upper": ["O", "E"], "lower": ["E", "H"]}
    arm = decompose(points, links, ["upper", ("lower", "upper")])
    close(place(arm.solve(arm.drawn_at), "H"), 2 + 1j)
    close(place(arm.solve({"upper": 0, "lower": Motion.between(0, 1, 1)}), "H")[0], 1 + 2**0.5)
