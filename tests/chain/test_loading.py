import math

import attrs
import numpy as np
import pytest

from assur import (
    Crank,
    Force,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Slider,
    Spring,
    Torque,
    deg,
)
from tests import reference
from tests.models import close, four_bar, slider_crank


def test_function_is_called_once_and_sees_what_the_result_shows():
    seen = []

    def record(s):
        seen.append(
            [
                s.points["B"].vx,
                s.points["B", "ay"],
                s.links["3"]["angle"],
                s.time,
                s.slides["rail", "4"].travel,
                s.slides["rail"]["4"].velocity,
                s.drive["2"].position,
            ]
        )
        return 0

    result = slider_crank(1, 3, loads=[Torque("2", record)]).solve(Motion.cycle(2, 8))
    result.check()
    angle = np.arange(8) * np.pi / 4
    shown = [
        result.points["B", "vx"],
        result.points["B", "ay"],
        result.links["3", "angle"],
        angle / 2,
        result.slides["rail", "4", "travel"],
        result.slides["rail", "4", "velocity"],
        angle,
    ]
    close(seen, [shown])


def test_local_force_at_a_place_with_a_function_for_one_part():
    load = Force("1", (2, 0), (5, lambda s: 3 * s.drive["1"].velocity), local=True)
    mechanism = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("1", 1))], loads=[load])
    result = mechanism.solve(Motion.at(deg(90), 2))
    close(result.motor_moment, -12)
    close(result.reactions["O", "ground"][["fx", "fy"]], [[-6, 5]])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda s: s.points["B"].x, r"\(x, y\) pair, and returned shape \(5,\)"),
        (lambda s: 3, "pair, and returned int"),
        (lambda s: (1, 2, 3), "pair"),
        (lambda s: (np.ones(4), 0), r"shape \(4,\)"),
        (lambda s: (np.ones((5, 1)), 0), r"shape \(5, 1\)"),
        (lambda s: (np.nan, 0), "NaN or infinity at 0°"),
        (lambda s: (0, np.sqrt(s.points["A"].y)), "NaN or infinity at 216°"),
        (lambda s: ("a", 0), "real numbers"),
        (lambda s: (1j, 0), "real numbers"),
        (lambda s: (math.sin(s.points["B"].x), 0), "whole arrays"),
        (lambda s: (1 if s.points["B"].x > 0 else 0, 0), "np.where"),
        (lambda s: (s.points["b"].x, 0), 'did you mean "B"'),
        (lambda s: (s.points["B"].speed, 0), 'has no "speed"'),
        (lambda s: (s.reactions["B", "4"].fx, 0), 'no "reactions"'),
        (lambda s: (s.points["B"].x.__imul__(2), 0), "read-only"),
    ],
)
def test_bad_function_is_named(function, message):
    with pytest.raises(ModelError, match=f'(?s)Force on "4" at "B".*{message}'):
        slider_crank(1, 3, loads=[Force("4", "B", function)]).solve(Motion.cycle(1, 5))


def test_two_samples_are_not_taken_for_x_and_y():
    load = Force("4", "B", lambda s: s.points["B"].x)
    with pytest.raises(ModelError, match="ambiguous"):
        slider_crank(1, 3, loads=[load]).solve(Motion.at([0, 1]))


def sprung(spring):
    ground = Ground({"wall": (0, 0)}, {"rail": Guide()})
    return Mechanism(ground, [Slider("rail", "A", Link("m", mass=2))], loads=[spring])


def test_linear_spring_with_preload_and_damping():
    spring = Spring("wall", "A", 100, free_length=1, preload=7, damping=5)
    result = sprung(spring).solve(Motion.at(1.5, 2, 3))
    close(result.drive["m", "effort"], 2 * 3 + 7 + 50 + 10)
    close(result.totals.potential_energy, 7 * 0.5 + 12.5)
    close(result.totals.frame_fx, -6)
    with pytest.raises(ModelError, match='Spring "wall"-"A" has no finite result at travel 0'):
        sprung(spring).solve(Motion.at(0))


def test_torsional_spring_winds_up_with_a_crank():
    spring = Spring("O", stiffness=3, free_angle=1, preload=2, damping=0.5)
    mechanism = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("1", 1))], loads=[spring])
    close(mechanism.solve(Motion.at([0, 10], 4)).motor_moment, [2 - 3 + 2, 2 + 27 + 2])


def test_torsional_spring_does_not_depend_on_the_other_states():
    mechanism = four_bar(1, 3, 3.5, 3, loads=[Spring("O4", stiffness=3)])
    angles = np.linspace(0, 12, 9)
    alone = [mechanism.solve(Motion.at(angle)).motor_moment.iloc[0] for angle in angles]
    close(mechanism.solve(Motion.at(angles)).motor_moment, alone)


def test_motor_power_is_the_rate_of_all_stored_energy():
    springs = [
        Spring("B", stiffness=900, free_angle=0.4, preload=50),
        Spring("O2", "C", 800, 5, preload=-90),
    ]
    mechanism = attrs.evolve(reference.mechanism("conveyor"), loads=springs, gravity=(1, -9.81))
    result = mechanism.solve(Motion.cycle(2, 256))
    energy = result.totals.kinetic_energy + result.totals.potential_energy
    slope = np.fft.irfft(1j * np.arange(129) * np.fft.rfft(energy))
    close(result.motor_moment, slope)
    assert result.check().passed.all()
