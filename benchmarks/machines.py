"""Sweeps of real machines beside the plain compiled four-bar: python benchmarks/machines.py."""

import sys
import time

import numpy as np
import pandas as pd

import assur
import assur_library as library
from assur import Card, Crank, Force, Friction, Gear, Ground, Link, Mechanism, Table, Torque

MOTION = assur.Motion.cycle(10.0, 360)
METRICS = {"peak_moment": (lambda s: s.motor_moment, "peak")}
GRAVITY = {"gravity": (0, -9.81)}
FOUR_BAR = {"crank": 0.1, "coupler": 0.35, "rocker": 0.3}
TRAVEL = np.linspace(0, 1, 101)
TABLE = Table(TRAVEL, 500 * np.sin(9 * TRAVEL)).against("slides", "rail", "slider", "travel")
CARD = Card([0, 0.1, 0.1, 0.9, 0.9, 1], [0, 0, -900, -900, 0, 0]).against("slider", share=True)


def loaded(load):
    return lambda **x: library.slider_crank(**x, loads=[Force("slider", "B", (load, 0))], **GRAVITY)


def drawn(ax, ay, bx, by):
    return assur.decompose(
        {"O2": (0, 0), "A": (ax, ay), "B": (bx, by), "O4": (0.4, 0)},
        {
            "ground": ["O2", "O4"],
            "crank": ["O2", "A"],
            "coupler": ["A", "B"],
            "rocker": ["O4", "B"],
        },
        ["crank"],
        masses={x: {"mass": 0.5, "inertia": 0.005} for x in ("crank", "coupler", "rocker")},
        **GRAVITY,
    )


def rubbing(**lengths):
    loads = [Friction(pin, 0.1, 0.01) for pin in ("O2", "A", "B", "O4")]
    return library.four_bar(**lengths, loads=loads, **GRAVITY)


def geared(crank, coupler, rocker):
    """The four-bar behind a lossy reduction of two."""
    bars = library.four_bar(coupler=coupler, rocker=rocker).groups[1]
    wheel = Link("crank", mass=2, inertia=0.01, points={"A": (crank, 0)})
    groups = [
        Crank("M", "key", Link("pinion", 0.04, mass=0.5, inertia=0.001)),
        Gear("M", "mesh", "O2", "pinion", wheel, (20, 40), efficiency=0.97),
        bars,
    ]
    ground = Ground({"M": (-0.12, 0), "O2": (0, 0), "O4": (0.4, 0)})
    return Mechanism(ground, groups, loads=[Torque("rocker", -5)], **GRAVITY)


def cam(base, lift, mass):
    rise = [("cycloidal", assur.deg(120), lift), ("dwell", assur.deg(60))]
    law = assur.Lift([*rise, ("cycloidal", assur.deg(120), -lift), rise[1]])
    ground = Ground({"O": (0, 0), "S": (0, 1)}, {"stem": assur.Guide((0, 0), assur.deg(90))})
    follower = Link("valve", mass=mass, points={"T": (0, 0)})
    groups = [
        Crank("O", "A", Link("cam", 0.01)),
        assur.Cam("O", "nose", "stem", "cam", follower, law, base, roller=0.01),
    ]
    return Mechanism(ground, groups, loads=[assur.Spring("T", "S", 15e3, 1.0)], **GRAVITY)


MACHINES = {
    "plain four-bar": (lambda **x: library.four_bar(**x, **GRAVITY), FOUR_BAR),
    "a Table against a slider's position": (loaded(TABLE), {"crank": 0.1, "rod": 0.35}),
    "a four-bar from decompose": (drawn, {"ax": 0.05, "ay": 0.087, "bx": 0.33, "by": 0.29}),
    "friction in all four pins": (rubbing, FOUR_BAR),
    "the triad six-bar": (
        lambda **x: library.triad_six_bar(**x, **GRAVITY),
        {"crank": 0.08, "link": 0.4, "upper": 0.4},
    ),
    "gears": (geared, FOUR_BAR),
    "a cam": (cam, {"base": 0.03, "lift": 0.01, "mass": 1.8}),
    "a Card, by share of the stroke": (loaded(CARD), {"crank": 0.1, "rod": 0.35}),
}


def designs(nominal, count):
    random = np.random.default_rng(0)
    return pd.DataFrame({k: v * random.uniform(0.95, 1.05, count) for k, v in nominal.items()})


def seconds(build, table):
    start = time.perf_counter()
    found = assur.sweep(build, table, MOTION, METRICS, engine="compiled")
    assert (found.status == "ok").all()
    return time.perf_counter() - start


def main(count):
    jobs = {name: (build, designs(x, count)) for name, (build, x) in MACHINES.items()}
    # In turns, so that all meet the same load on the machine.
    runs = np.array([[seconds(*job) for job in jobs.values()] for _ in range(8)])
    print(f"{count:,} designs × {len(MOTION)} positions, tracing and the table included")
    for name, first, best in zip(jobs, runs[0], runs.min(axis=0), strict=True):
        ratio = best / runs[:, 0].min()
        print(f"{name:38}{best * 1e3:8.1f} ms  ratio {ratio:5.1f}  first run {first:5.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
