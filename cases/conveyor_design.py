"""Choose the conveyor's dimensions for the least peak motor moment, then try its tolerances."""

import sys

import assur
from assur import RRP, RRR, Crank, Force, Ground, Guide, Link, Mechanism, Motion, deg, polar, rpm

ORIGINAL = {"crank": 1.0, "coupler": 4.0, "rocker": 3.0, "arm": 6.0, "rod": 6.5, "pivot": 3.7}
METRICS = {
    "peak_moment": (lambda s: s.drive["2"].effort, "peak"),
    "stroke": (lambda s: s.points["D"].x, "range"),
}
FREEDOM = 0.15  # each dimension may change by this share
TOLERANCE = 0.002  # m, each way


def grown(name, length, original, mass, inertia, **features):
    """Return a link of the same section as the original, at another length."""
    ratio = length / original
    return Link(name, length, mass=mass * ratio, inertia=inertia * ratio**3, **features)


def build(crank, coupler, rocker, arm, rod, pivot):
    """Return the conveyor. A sweep calls this once for all designs, so it has no `if`."""
    size = arm / 6.0
    ternary = Link(
        "4",
        rocker,
        mass=154.75 * size,
        inertia=495.76 * size**3,
        center=polar(2.913 * size, deg(9.95)),
        points={"C": polar(arm, deg(15.08))},
    )
    groups = [
        Crank("O2", "A", grown("2", crank, 1.0, 15.31, 1.278)),
        RRR("A", "B", "O4", grown("3", coupler, 4.0, 61.26, 81.68), ternary),
        RRP("C", "D", "rail", grown("5", rod, 6.5, 99.54, 358.479), Link("6", mass=85), branch=-1),
    ]
    ground = Ground({"O2": (0, 0), "O4": (pivot, -2)}, {"rail": Guide((0, 3))})
    return Mechanism(ground, groups, loads=[Force("6", "D", (314.2, 0))], name="Conveyor")


mechanism = build(**ORIGINAL)
motion = Motion.cycle(rpm(40))


def optimise(generations=60):
    """Return the best design that has the same stroke."""
    travel = mechanism.solve(motion).points["D", "x"]
    stroke = travel.max() - travel.min()
    bounds = {name: (x * (1 - FREEDOM), x * (1 + FREEDOM)) for name, x in ORIGINAL.items()}
    limits = {"stroke": (*METRICS["stroke"], stroke, stroke)}
    return assur.optimize(
        build, bounds, motion, METRICS["peak_moment"], limits, generations=generations
    )


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    print(f"Peak motor moment as built: {mechanism.solve(motion).motor_moment.abs().max():.6g}")
    print(f"At best: {(best := optimise())}\n\nMade to ±2 mm:")
    print(assur.tolerances(build, best.design, dict.fromkeys(ORIGINAL, TOLERANCE), motion, METRICS))
