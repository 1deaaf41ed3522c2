import numpy as np
import pytest
from scipy.optimize import brentq

import assur
import assur_library as library
from assur import (
    Crank,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Slider,
    Spring,
    Table,
    Torque,
    equilibria,
)
from tests.models import close

G = 9.81


def pendulum(*loads, length=1.0, gravity=(0, -G), **options):
    bob = Link("arm", length, mass=1, center=(length, 0))
    ground = Ground({"O": (0, 0), "P": (0, 2)})
    return Mechanism(ground, [Crank("O", "A", bob)], loads=loads, gravity=gravity, **options)


@pytest.mark.parametrize("options", [{}, {"length": 1000, "gravity": (0, -9810), "units": "mm"}])
def test_a_pendulum_hangs_or_stands(options):
    rests = equilibria(pendulum(Friction("O", 0.3, 0.1), **options))
    assert list(rests) == ["position", "stable", "frequency", "angle_deg"]
    close(rests.angle_deg, [90, 270], 1e-13)
    assert rests.stable.to_list() == [False, True]
    assert np.isnan(rests.frequency[0])
    close(rests.frequency[1], np.sqrt(G))


@pytest.mark.parametrize(("share", "count"), [(0.5, 2), (1 - 1e-7, 2), (1, 1), (1.01, 0)])
def test_rests_that_draw_together_and_vanish(share, count):
    rests = equilibria(pendulum(Torque("arm", G * share)))
    assert len(rests) == count
    if count:
        close(np.cos(rests.position), share)
    assert rests.stable.sum() == (count == 2)


def test_a_spring_that_winds_over_many_turns():
    rests = equilibria(pendulum(Spring("O", stiffness=2, free_angle=30)))

    def effort(angle):
        return 2 * (angle - 30) + G * np.cos(angle)

    grid = np.linspace(20, 40, 2001)
    roots = [
        brentq(effort, *grid[i : i + 2]) for i in np.flatnonzero(np.diff(np.sign(effort(grid))))
    ]
    close(rests.position, roots)
    close(rests.frequency[::2], np.sqrt(2 - G * np.sin(roots[::2])))


def test_a_mass_on_a_spring():
    ground = Ground({"P": (0, -1)}, {"rail": Guide((0, 0), np.pi / 2)})
    spring = Spring("P", "A", 500, 1.0, damping=30)
    machine = Mechanism(
        ground, [Slider("rail", "A", Link("m", mass=5))], loads=[spring], gravity=(0, -G)
    )
    rests = equilibria(machine)
    assert "angle_deg" not in rests
    # It may also hang below the spring's anchor, and between the two the spring has no direction.
    close(rests[rests.stable][["position", "frequency"]], [[-2 - G / 100, 10], [-G / 100, 10]])
    assert len(rests) == 2


@pytest.mark.parametrize("tilt", [0, np.pi / 2])
def test_the_double_four_bar_benchmark_also_with_rests_on_its_change_points(tilt):
    points = {f"{x}{i}": (i, y) for i in range(3) for x, y in (("O", 0), ("A", 1))}
    links = {f"crank{i}": [f"O{i}", f"A{i}"] for i in range(3)}
    links |= {f"bar{i}": [f"A{i}", f"A{i + 1}"] for i in range(2)}
    machine = assur.decompose(
        points,
        links | {"ground": ["O0", "O1", "O2"]},
        ["crank0"],
        masses={name: {"mass": 1, "inertia": 1 / 12} for name in links},
        gravity=assur.polar(G, tilt - np.pi / 2),
    )
    rests = equilibria(machine)
    assert len(rests) == 2
    close(np.exp(1j * rests.position[rests.stable]), -1j * np.exp(1j * tilt), 1e-6)
    close(rests.frequency[rests.stable], 3.383045964807, 1e-5 if tilt else 1e-9)


def test_the_search_ends_where_a_springs_table_does():
    # The moments of the spring and the weight are in the ratio 2·1.1 / length.
    spring = Spring("P", "A", tension=Table([2.0, 2.5], [1.1 * G, 1.1 * G]))
    close(np.sqrt(5 - 4 * np.sin(equilibria(pendulum(spring)).position)), [2.2, 2.2])


def test_an_arm_hangs_with_the_other_cylinders_held():
    machine, held = library.excavator(), {"boom": Motion.at(2.5), "bucket": 2.0}
    (rest,) = equilibria(machine, drivers=held).itertuples()
    around = rest.position + np.array([-1e-4, 0, 1e-4])
    states = {"arm": Motion.at(around, 1), "boom": Motion.at(2.5), "bucket": Motion.at(2)}
    totals = machine.solve(states).totals
    energy = totals.potential_energy.to_numpy()
    assert energy[1] < energy[[0, 2]].min()
    close(rest.frequency**2, np.diff(energy, 2) / 1e-8 / (2 * totals.kinetic_energy[1]), 1e-5)


def test_refusals():
    with pytest.raises(ModelError, match="no effort anywhere from 0° to 360°"):
        equilibria(pendulum(gravity=(0, 0)))
    with pytest.raises(ModelError, match="hold all others"):
        equilibria(library.front_loader())
    with pytest.raises(ModelError, match='no "time"'):
        equilibria(pendulum(Force("arm", "A", lambda s: (s.time, 0))))


def test_loads_that_differ_from_turn_to_turn():
    spring = Spring("O", tension=Table([-100, 100], [-1, 3], unit="deg"))
    close(equilibria(pendulum(spring, gravity=(0, 0))).angle_deg, [-50])
    hump = Table([0, 400, 450, 500, 720], [-1, -1, 1, -1, -1], unit="deg", period=720)
    close(equilibria(pendulum(Torque("arm", hump), gravity=(0, 0))).angle_deg, [425, 475])
    with pytest.warns(UserWarning, match="as far as the loads' tables go"):
        assert equilibria(pendulum(Spring("O", tension=Table([0, 1], [50, 50], unit="rad")))).empty


def test_a_torsional_spring_keeps_its_winding():
    machine = library.four_bar(
        loads=[Spring("O4", stiffness=1, free_angle=-1), Torque("crank", 0.3)]
    )
    turn = machine.solve(Motion.cycle(0, 3600)).motor_moment
    close(equilibria(machine).angle_deg, turn.index[1:][np.diff(np.sign(turn)) != 0], 1e-3)


def test_no_inertia_at_a_dead_centre_means_no_finite_frequency():
    loads = [Force("slider", "B", (5, 0))]
    rests = equilibria(library.slider_crank(mass_per_length=0, loads=loads))
    assert rests.frequency[rests.stable].to_list() == [np.inf]
