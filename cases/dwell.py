"""Refine Stephenson's six-bar so that its output all but rests for a quarter of the turn."""

import sys

import numpy as np

import assur
from assur import Motion, deg, rpm
from assur_library import stephenson_six_bar

DWELL = 55, 145  # the crank's degrees
BOUNDS = {
    "coupler": (0.25, 0.45),
    "rocker": (0.2, 0.4),
    "along": (-0.1, 0.6),
    "across": (-0.3, 0.3),
    "link": (0.2, 0.6),
    "output": (0.15, 0.4),
    "x": (-0.3, 0.9),
    "y": (-0.4, 0.7),
}


def build(along, across, x, y, **lengths):
    return stephenson_six_bar(point=(along, across), pivot=(x, y), **lengths)


mechanism = stephenson_six_bar()
motion = Motion.cycle(rpm(60), 180)


def creep(state):
    """Return the output's speed during the dwell, and else 0."""
    angle = state.drive["crank"].position
    during = (angle >= deg(DWELL[0])) & (angle <= deg(DWELL[1]))
    return np.where(during, state.links["output"].omega, 0)


def optimise():
    limits = {
        "swing": (lambda s: s.links["output"].angle, "range", deg(30), None),
        "transmission": (lambda s: s.transmission_angle, "min", deg(40), None),
    }
    return assur.optimize(build, BOUNDS, motion, (creep, "rms"), limits)


def wander(six_bar):
    """Return how far the output moves during the dwell, and in all (degrees)."""
    angle = np.degrees(six_bar.solve(motion).links["output", "angle"])
    return np.ptp(angle.loc[DWELL[0] : DWELL[1]]), np.ptp(angle)


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    best = optimise()
    print(best, end="\n\n")
    for name, six_bar in (("Before", mechanism), ("After", best.mechanism)):
        print(
            "{}: the output moves {:.3f}° in the dwell, of {:.1f}°".format(name, *wander(six_bar))
        )
