"""Growth with positions and dyads, and the cost of a triad: python benchmarks/scaling.py."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import attrs
import numpy as np
from timing import best, case, peak_megabytes

from assur import RRR, Crank, Ground, Link, Mechanism, Motion, write_report

# With these, glibc keeps freed memory, and does not ask the system for fresh pages each time.
KEEPING = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**33)}


def solve(mechanism, steps):
    result = mechanism.solve(Motion.cycle(4.0, steps))
    return result.reactions, result.motor_moment


def chain(dyads, crank=1):
    """Return a crank-rocker whose swing is passed on through a row of parallelograms."""
    ground = Ground({f"O{i}": (4 * i, 0) for i in range(dyads + 1)})
    groups = [Crank("O0", "A0", Link("crank", crank, mass=1))]
    for i in range(dyads):
        links = Link(f"coupler{i}", 4, mass=1), Link(f"rocker{i}", 3, mass=1)
        groups.append(RRR(f"A{i}", f"A{i + 1}", f"O{i + 1}", *links))
    return Mechanism(ground, groups, units="m")


def measured(mechanism, steps):
    seconds = best(solve, mechanism, steps, repeats=3)
    tracemalloc.start()
    solve(mechanism, steps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def growth(what, small, large):
    times, memory = (b / a for a, b in zip(measured(*small), measured(*large), strict=True))
    print(f"{what}: {times:.1f} times the time, {memory:.1f} times the memory")


def by_positions():
    conveyor = case("conveyor")["mechanism"]
    for steps in (3_000, 30_000, 300_000):
        growth(f"{steps:,} to {10 * steps:,} positions", (conveyor, steps), (conveyor, 10 * steps))


def bare_products():
    """The same growth for 40 arrays that are only multiplied, in memory that is already there."""
    times = []
    for steps in (3_000, 30_000, 300_000, 3_000_000):
        rows = np.ones((40, steps), complex)
        times.append(best(lambda x: [np.multiply(x[i - 1], x[i], x[i]) for i in range(40)], rows))
    ratios = ", ".join(f"{x:.1f}" for x in np.divide(times[1:], times[:-1]))
    print(f"bare products over the same positions: {ratios} times the time")


def checks():
    small, large = (best(solve_and_check, chain(dyads), repeats=2) for dyads in (20, 200))
    print(f"check(), 20 to 200 dyads: {large / small:.1f} times the time, {large:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        result = chain(200).solve(Motion.cycle(4.0))
        seconds = best(write_report, result, Path(folder) / "report.html", repeats=1)
    print(f"the report of 200 dyads: {seconds:.1f} s")


def solve_and_check(mechanism):
    assert mechanism.solve(Motion.cycle(4.0)).check().passed.all()


def main():
    conveyor, triad = (case(name)["mechanism"] for name in ("conveyor", "triad"))
    plain, again = (best(solve, each, 3_600, repeats=60) for each in (conveyor, triad))
    first = best(lambda: solve(attrs.evolve(triad), 3_600), repeats=15)
    print(f"3,600 positions of the conveyor: {plain * 1e3:.1f} ms")
    print(f"a new triad: ratio {first / plain:.1f}; the same one again: {again / plain:.1f}")
    solve(conveyor, 10**6)
    print(f"a million positions of the conveyor: {peak_megabytes():.0f} MB in all")
    growth("20 to 200 dyads", (chain(20), 3_600), (chain(200), 3_600))
    by_positions()
    print("with freed memory kept:", flush=True)
    subprocess.run([sys.executable, __file__, "positions"], env=os.environ | KEEPING, check=True)
    bare_products()
    checks()


if __name__ == "__main__":
    by_positions() if sys.argv[1:] else main()
