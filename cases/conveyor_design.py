"""Choose the conveyor's dimensions for the least peak motor moment, then try its tolerances."""

import sys

import numpy as np
import pandas as pd
from scipy.optimize import brentq, differential_evolution

import assur
from assur import RRP, RRR, Crank, Force, Ground, Guide, Link, Mechanism, Motion, deg, polar, rpm

ORIGINAL = {"crank": 1.0, "coupler": 4.0, "rocker": 3.0, "arm": 6.0, "rod": 6.5, "pivot": 3.7}
METRICS = {
    "peak_moment": (lambda s: s.drive["2"].effort, "peak"),
    "stroke": (lambda s: s.points["D"].x, "range"),
}
FREEDOM = 0.15  # each dimension may change by this share
TOLERANCE = 0.002  # m, as three standard deviations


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


def rate(designs):
    return assur.sweep(build, pd.DataFrame(designs, columns=list(ORIGINAL)), motion, METRICS)


def stroke(design):
    return assur.extremes(build(**design).solve(motion), "6").stroke


def optimise(generations=60):
    """Return the best dimensions found, with the stroke unchanged."""
    before = rate([ORIGINAL]).iloc[0]

    def cost(population):  # a whole generation in one sweep
        table = rate(population.T)
        penalty = 5 * (table.stroke / before.stroke - 1).abs()
        return (table.peak_moment / before.peak_moment + penalty).fillna(np.inf).to_numpy()

    bounds = [(x * (1 - FREEDOM), x * (1 + FREEDOM)) for x in ORIGINAL.values()]
    found = differential_evolution(
        cost,
        bounds,
        maxiter=generations,
        popsize=25,
        tol=0,
        seed=1,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    best, wanted = dict(zip(ORIGINAL, found.x, strict=True)), stroke(ORIGINAL)
    # The penalty leaves the stroke a hair off, which the crank makes good.
    best["crank"] = brentq(
        lambda x: stroke(best | {"crank": x}) - wanted, best["crank"] * 0.97, best["crank"] * 1.03
    )
    return best


def monte_carlo(design, count=100_000):
    """Return the metrics of many copies, each made with its own errors."""
    errors = np.random.default_rng(1).normal(0, TOLERANCE / 3, (count, len(design)))
    return rate(np.array(list(design.values())) + errors)


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    best = optimise()
    designs = pd.DataFrame([ORIGINAL, best], ["original", "best"])
    print(designs.join(rate(designs)).round(4).to_string())
    copies = monte_carlo(best)
    print(f"\n{(copies.status == 'ok').sum():,} of {len(copies):,} copies made to ±2 mm work")
    print(copies[list(METRICS)].describe([0.001, 0.999]).iloc[1:].round(4))
