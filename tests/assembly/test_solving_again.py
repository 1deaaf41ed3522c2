"""A triad's assembly is kept from solve to solve, which must change no answer."""

import pandas as pd

from assur import Motion
from assur_library import triad_six_bar

MOTIONS = [
    Motion.cycle(3, 36),
    Motion.cycle(7, 36),
    Motion.cycle(-3, 36),
    Motion.cycle(3, 36, start=1),
    Motion.cycle(3, 37),
    Motion.between(0, 2, 1, steps=35),
    Motion.between(0, 2, 5, steps=35),
    Motion.at(1, 2, 3),
    Motion.at(1, -2, 0),
]


def assert_same(found, expected):
    for frame in ("points", "links", "reactions", "drive", "events"):
        pd.testing.assert_frame_equal(getattr(found, frame), getattr(expected, frame))


def test_one_mechanism_answers_as_new_ones_do():
    expected = [triad_six_bar().solve(motion) for motion in MOTIONS]
    mechanism = triad_six_bar()
    for motion, result in zip(MOTIONS, expected, strict=True):
        assert_same(mechanism.solve(motion), result)


def test_a_changed_frame_does_not_reach_the_next_solve():
    mechanism, motion = triad_six_bar(), MOTIONS[0]
    first = mechanism.solve(motion)
    first.points.iloc[:], first.links.iloc[:] = 0.0, 0.0
    assert_same(mechanism.solve(motion), triad_six_bar().solve(motion))
