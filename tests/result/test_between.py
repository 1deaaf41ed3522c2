"""`at=` takes any position within the motion."""

import numpy as np
import pytest

import assur
from assur import ModelError, Motion, Torque, deg, draw
from assur_library import four_bar, front_loader
from tests.models import close, quietly


@pytest.mark.parametrize(("speed", "at"), [(9, 33.3), (9, 355.5), (-9, 33.3), (9, -700.1), (0, 3)])
def test_between_the_rows_of_a_cycle(speed, at):
    mechanism = four_bar(gravity=(0, -9.81))
    matrix = mechanism.solve(Motion.cycle(speed, 12)).matrix(at)
    close(matrix, mechanism.solve(Motion.at(deg(at), speed)).matrix())


def test_between_the_rows_of_a_move():
    """A 3-4-5 law is a quintic, so its states between rows are exact."""
    coarse, fine = (
        front_loader().solve(
            {"lift": Motion.between(0.8, 1.5, 2, "3-4-5", n), "tilt": Motion.at(1.4)}
        )
        for n in (3, 10)
    )
    close(coarse.matrix(0.6), fine.matrix(0.6))
    with pytest.raises(ModelError, match="nor a motion through it; the nearest is 2"):
        coarse.matrix(2.1)


def test_a_swing_in_degrees():
    ends = assur.extremes(four_bar().solve(Motion.cycle(9, 12)), "rocker")
    # Crank and coupler in line, stretched and folded, face the angle between frame and rocker.
    facing = np.arccos((0.4**2 + 0.3**2 - np.square([0.45, 0.25])) / (2 * 0.4 * 0.3))
    low, high = 180 - np.degrees(facing)
    close([ends.low_deg, ends.high_deg, ends.stroke_deg], [low, high, high - low])
    close(np.sort(ends.reversals.value_deg), [low, high])


def test_the_end_of_a_swing_can_be_drawn():
    result = four_bar().solve(Motion.cycle(9, 12))
    ends = assur.extremes(result, "rocker")
    # Crank and coupler in line: the cosine rule with sides 0.45, 0.4 and 0.3.
    close(ends.low_at_deg, np.degrees(np.arccos((0.45**2 + 0.4**2 - 0.3**2) / (2 * 0.45 * 0.4))))
    assert f"low_at={ends.low_at:.6g} rad ({ends.low_at_deg:.6g}°)" in repr(ends)
    for picture in (
        draw.scheme(result, [ends.low_at_deg, 90, ends.high_at_deg], paths=["B"], centers=True),
        draw.velocity_polygon(result, ends.low_at_deg),
        draw.free_body(result, "rocker", ends.low_at_deg),
    ):
        assert picture.get_title("left").endswith(f"at {ends.low_at_deg:.3f}°")


def test_it_keeps_the_motions_assembly_and_loads():
    result = quietly(four_bar(frame=3, crank=1, coupler=3, rocker=1), Motion.cycle(2, 7, 0.1))
    matrix = result.matrix(270)
    close(matrix.loc[("rocker", "moment"), ("O4", "rocker", "fx")], -0.5)
    mean = Torque("crank", lambda s: s.points["A"].x.mean() + 1)
    result = four_bar(loads=[mean]).solve(Motion.cycle(2, 4))
    assert draw.scheme(result, 10).get_title("left").endswith("at 10°")
    with pytest.raises(ModelError, match='Torque on "crank" then differs'):
        result.matrix(10)


@pytest.mark.parametrize(
    ("motion", "at", "acceleration"),
    [
        (Motion.between(0, 1, 1, "constant acceleration"), 0.503, -4),
        (Motion.between(0, 1, 1, "constant acceleration"), 0.497, 4),
        (Motion.between(0, 1, 1, "harmonic").dwell(1), 1.002, 0),
    ],
)
def test_beside_a_jump_of_acceleration(motion, at, acceleration):
    groups = [assur.Slider("rail", "A", assur.Link("cart", mass=10))]
    result = assur.Mechanism(assur.Ground(guides={"rail": assur.Guide()}), groups).solve(motion)
    close(result.matrix(at).iloc[0, -1], 10 * acceleration, 1e-7)
