import inspect
import pickle
import sys

import attrs
import numpy as np
import pytest

from assur import (
    RPR,
    RRP,
    RRR,
    Crank,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Torque,
    deg,
)
from tests import reference
from tests.models import bar, close, four_bar, slider_crank, slotted_lever, yoke


@pytest.mark.parametrize("lengths", [(4, 1.5, 4.5, 3), (1, 3, 3.5, 3), (1, 1.05, 3, 3)])
@pytest.mark.parametrize("steps", [2, 4, 12])
def test_step_size_changes_nothing(lengths, steps):
    coarse, fine = (four_bar(*lengths).solve(Motion.cycle(3, n, deg(30))) for n in (steps, 3600))
    for frame in ("points", "links", "reactions"):
        close(getattr(coarse, frame), getattr(fine, frame).loc[coarse.points.index])


@pytest.mark.parametrize("speed", [1, -1])
def test_drag_link_angles_grow_by_a_turn(speed):
    angles = (
        four_bar(1, 3, 3.5, 3)
        .solve(Motion.cycle(speed, turns=2))
        .links.xs("angle", axis=1, level=1)
    )
    assert (angles.diff().iloc[1:].abs() < 0.1).all(axis=None)
    close(angles.iloc[360] - angles.iloc[0], speed * 2 * np.pi)


@pytest.mark.parametrize("angle", [0, 90, 180, -90])
def test_guide_through_the_pivot_in_any_direction(angle):
    result = slider_crank(1, 3, angle=deg(angle)).solve(Motion.cycle(1))
    turned = result.links["2", "angle"] - deg(angle)
    close(result.slides["rail", "4", "travel"], np.cos(turned) + np.sqrt(9 - np.sin(turned) ** 2))
    scotch = yoke(angle=deg(angle)).solve(Motion.cycle(1))
    close(scotch.slides["rail", "4", "acceleration"], -np.cos(turned))


def test_points_in_line_and_on_top_of_a_pin():
    base = four_bar(4, 1, 3, 3)
    coupler = bar("3", 3, points={"on B": (3, 0), "beyond": (6, 0)})
    groups = [base.groups[0], attrs.evolve(base.groups[1], first=coupler)]
    points = attrs.evolve(base, groups=groups).solve(Motion.cycle(2)).points
    close(points["on B"], points["B"])
    close(points["beyond"], 2 * points["B"] - points["A"])


def test_no_speed_gives_static_forces():
    result = slider_crank(1, 3, loads=[Torque("2", 5)]).solve(Motion.cycle(0))
    close(result.motor_moment, -5)
    # At 90° the rod translates with the crank pin, so both count as point masses there.
    close(result.totals.equivalent_inertia.loc[90], 1 / 3 + 1 + 1)
    assert result.check().passed.all()


@pytest.mark.parametrize(
    "placing", [{"scale": 1e3}, {"scale": 1e-6}, {"scale": 1e6}, {"shift": (4e4, 3e4)}]
)
@pytest.mark.parametrize(
    "build",
    [
        lambda **k: four_bar(4, 1, 3, 3, **k),
        lambda **k: slider_crank(1, 3, 0.5, **k),
        lambda **k: slotted_lever(3, 1, 0.5, **k),
        yoke,
    ],
)
def test_units_and_origin_do_not_matter(build, placing):
    plain, placed = (build(**k).solve(Motion.cycle(2, 24)) for k in ({}, placing))
    close(placed.links, plain.links)
    close(placed.motor_moment / placing.get("scale", 1) ** 2, plain.motor_moment)
    assert placed.check().passed.all()


def test_several_dyads_on_one_pin_and_one_guide():
    ground = Ground({"O": (0, 0), "Q": (4, 0)}, {"rail": Guide((0, -1))})
    groups = [
        Crank("O", "A", bar("1", 1)),
        RRR("A", "B", "Q", bar("2", 4), bar("3", 3)),
        RRP("A", "C", "rail", bar("4", 3), Link("5", mass=2, center=(0.2, 0.3))),
        RRP("A", "D", "rail", bar("6", 3), Link("7", mass=2), branch=-1),
        RPR("A", "slot", "Q", Link("8", mass=1), bar("9", 5)),
    ]
    result = Mechanism(ground, groups, gravity=(0, -9.81)).solve(Motion.cycle(5, 36))
    at_pin = result.reactions["A"].xs("fx", axis=1, level=1)
    assert set(at_pin) == {"1", "2", "4", "6", "8"}
    close(at_pin.sum(axis=1), 0)
    rail, travel = result.reactions["rail"], result.slides["rail"].xs("travel", axis=1, level=1)
    lever = travel["7"] - travel["5"]
    close(rail["ground", "moment"], -rail["5", "moment"] - lever * rail["7", "fy"])
    assert result.check().passed.all()


def test_two_hundred_dyads_without_recursion():
    ground = Ground({f"O{i}": (3 * i, 0) for i in range(201)})
    dyads = [
        RRR(f"A{i}", f"A{i + 1}", f"O{i + 1}", Link(f"c{i}", 3), Link(f"r{i}", 1))
        for i in range(200)
    ]
    chain = Mechanism(
        ground, [Crank("O0", "A0", Link("crank", 1)), *dyads], loads=[Torque("r199", 7)]
    )
    limit, time = sys.getrecursionlimit(), np.linspace(0, 1, 50)
    sys.setrecursionlimit(len(inspect.stack()) + 90)
    try:
        result = chain.solve(Motion(time, 1 + time, 1, 0))
    finally:
        sys.setrecursionlimit(limit)
    close(result.motor_moment, -7)
    close(result.links["r199", "angle"], 1 + time)


def test_limits_on_size_are_stated():
    with pytest.raises(ModelError, match="limit is 10,000,000"):
        Motion.cycle(1, steps=10**10)
    with pytest.raises(ModelError, match="limit is 10,000,000"):
        Motion.at(range(10**10))
    with pytest.raises(ModelError, match="limit is 2,000"):
        Mechanism(Ground(), [Crank("O", "A", Link("1", 1))] * 2001)
    with pytest.raises(ModelError, match="limit is 27,777"):
        yoke().solve(Motion([0, 1], [0, 1e9], 1e9, 0))
    cranks = [Crank(f"P{i}", f"P{i + 1}", Link(str(i), 1)) for i in range(600)]
    with pytest.raises(ModelError, match="limit of 50,000,000"):
        Mechanism(Ground({"P0": (0, 0)}), cranks).solve(
            dict.fromkeys(map(str, range(600)), Motion.cycle(1, 10**5))
        )


def test_overflow_is_an_error():
    with pytest.raises(ModelError, match="no finite result at 0°"):
        four_bar(4, 1, 3, 3).solve(Motion.at(0, 1e200))


@pytest.mark.parametrize("near", [(3, 2), (3, -2)])
def test_near_picks_the_assembly(near):
    result = four_bar(4, 1, 3, 3, near=near).solve(Motion.cycle(1))
    assert (np.sign(result.points["B", "y"]) == np.sign(near[1])).all()
    result = slider_crank(1, 3, near=(near[1], 0)).solve(Motion.at([0, 3]))
    assert (np.sign(result.points["B", "x"]) == np.sign(near[1])).all()
    result = slotted_lever(3, 1, near=(3 - near[1], 0)).solve(Motion.cycle(1))
    assert (np.sign(result.slides["slot", "3", "travel"]) == np.sign(near[1])).all()


def test_near_between_the_assemblies_is_refused():
    with pytest.raises(ModelError, match="as far from one"):
        four_bar(4, 1, 3, 3, near=(2, 0)).solve(Motion.at(0))


def test_models_and_results_pickle_and_solving_changes_nothing():
    mechanism, motion = reference.mechanism("conveyor"), Motion.cycle(4, 12)
    result = mechanism.solve(motion)
    expected = result.reactions
    assert pickle.loads(pickle.dumps((mechanism, motion))) == (
        reference.mechanism("conveyor"),
        motion,
    )
    assert hash(mechanism) == hash(reference.mechanism("conveyor"))
    close(pickle.loads(pickle.dumps(mechanism.solve(motion))).reactions, expected)


def test_crank_on_a_moving_link_is_a_two_link_arm():
    upper, fore = Link("upper", 1), Link("fore", 2, mass=3, center=(2, 0))
    arm = Mechanism(
        Ground({"O": (0, 0)}), [Crank("O", "A", upper, name="shoulder"), Crank("A", "B", fore)]
    )
    (q1, v1, a1), (q2, v2, a2) = (0.3, 1.5, -2.0), (6.9, -0.7, 4.0)
    result = arm.solve({"shoulder": Motion.at(q1, v1, a1), "fore": Motion.at(q2, v2, a2)})
    # Lagrange's equations of a point mass at the tip.
    elbow = 3 * (4 * (a1 + a2) + 2 * np.cos(q2) * a1 + 2 * np.sin(q2) * v1**2)
    shoulder = elbow + 3 * (a1 + 2 * np.cos(q2) * (a1 + a2) - 2 * np.sin(q2) * (v1 + v2) ** 2)
    close(result.drive.xs("effort", axis=1, level=1), [[shoulder, elbow]])
    close(result.drive["fore", "power"], elbow * v2)
    close(result.links["fore", "angle"], q1 + q2)
    assert result.check().passed.all()
    with pytest.raises(ModelError, match="exactly one crank"):
        _ = result.motor_moment


TIMED = Motion([0, 1], [1.0, 1.1], 0.1, 0)


@pytest.mark.parametrize(
    ("motion", "message"),
    [
        (TIMED, "several drivers"),
        (3, "must be a Motion"),
        ({"lift": TIMED}, '"tilt" has no motion'),
        ({"lift": TIMED, "tlit": TIMED}, 'did you mean "tilt"'),
        ({"lift": TIMED, "tilt": Motion.cycle(1, 2)}, "cannot turn"),
        ({"lift": TIMED, "tilt": Motion.at([1, 2, 3])}, "has 3 positions and no time"),
        ({"lift": TIMED, "tilt": Motion.at(1.4, 1)}, "held in one position"),
    ],
)
def test_motions_must_fit_the_drivers(motion, message):
    with pytest.raises(ModelError, match=message):
        reference.mechanism("front_loader").solve(motion)
