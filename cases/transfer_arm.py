"""From a path to a machine: find a four-bar, give it mass, and lower its peak bearing load."""

import sys
from functools import partial, reduce

import numpy as np

import assur
from assur import Force, Motion, deg, rpm

BEARINGS = [("O2", "crank"), ("A", "coupler"), ("B", "rocker"), ("O4", "rocker")]
ALLOWED = 0.003  # m: how far the gripper may be from its path at any time
FREEDOM = 0.05  # m: how far each length and coordinate may change


def wanted(turn):
    """Return the gripper's place after the crank has turned so far: low forth, and high back."""
    return 0.1 * np.cos(turn), 0.03 * np.sin(turn) - 0.008 * np.cos(2 * turn)


turns = deg(np.arange(0, 360, 15))
candidate = assur.synthesis.path(
    np.column_stack(wanted(turns)), angles=turns, transmission=deg(40), longest=0.5
)[0]
start, sense = candidate.angles[0], np.sign(candidate.angles[1] - candidate.angles[0])

build = partial(
    candidate.build,
    mass_per_length=1.5,
    gravity=(0, -9.81),
    loads=[Force("coupler", "P", (0, -20))],
    name="Transfer arm",
)
mechanism = build()
motion = Motion.cycle(sense * rpm(240), start=start)


def bearing_load(state):
    return reduce(np.maximum, (state.reactions[joint, link].force for joint, link in BEARINGS))


def path_error(state):
    x, y = wanted(sense * (state.drive["crank"].position - start))
    return np.hypot(state.points["P"].x - x, state.points["P"].y - y)


def optimise():
    bounds = {name: (x - FREEDOM, x + FREEDOM) for name, x in candidate.dimensions.items()}
    limits = {
        "path error": (path_error, "max", None, ALLOWED),
        "transmission": (lambda s: s.transmission_angle, "min", deg(40), None),
    }
    return assur.optimize(
        build,
        bounds,
        motion,
        (bearing_load, "max"),
        limits,
        start=candidate.dimensions,
    )


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    print(candidate)
    result = mechanism.solve(motion)
    print(f"Peak bearing load {bearing_load(result).max():.4g} N", end=", ")
    print(f"path error {path_error(result).max() * 1000:.2f} mm\n")
    best = optimise()
    print(best, best.mechanism.solve(motion), sep="\n\n")
