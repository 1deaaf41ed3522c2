"""Many four-bars, beside pylinkage: python benchmarks/sweep.py (extra `bench`)."""

import re
import subprocess
import sys
import time

import numpy as np
import pandas as pd
from timing import best, peak_megabytes

import assur
from assur_library import four_bar

MOTION = assur.Motion.cycle(10.0, 360)
METRICS = {"peak_moment": (lambda s: s.motor_moment, "peak")}


def designs(count):
    random = np.random.default_rng(0)
    lengths = {"crank": 0.1, "coupler": 0.35, "rocker": 0.3}
    return pd.DataFrame({k: v * random.uniform(0.9, 1.1, count) for k, v in lengths.items()})


def ours(table, engine):
    return assur.sweep(
        lambda **x: four_bar(**x, gravity=(0, -9.81)), table, MOTION, METRICS, engine=engine
    )


def theirs(table):
    from pylinkage import Crank, Ground, Linkage, RRRDyad
    from pylinkage.population import Ensemble

    pivot, other = Ground(0.0, 0.0), Ground(0.4, 0.0)
    crank = Crank(anchor=pivot, radius=0.1, angular_velocity=2 * np.pi / 360)
    dyad = RRRDyad(anchor1=crank.output, anchor2=other, distance1=0.35, distance2=0.3)
    start = np.tile([[0, 0], [0.4, 0], [0.1, 0], [0.3, 0.3]], (len(table), 1, 1))
    ensemble = Ensemble(Linkage([pivot, other, crank, dyad]), table.to_numpy(), start)
    paths = ensemble.simulate(360, store=False)
    rockers = np.linalg.norm(paths[:, :, 3] - paths[:, :, 1], axis=-1)
    assert np.allclose(rockers, table[["rocker"]]), "pylinkage must solve the same designs"
    return lambda: ensemble.simulate(360, store=False)


def vector_share():
    """Return how much of the compiled loop's arithmetic works on whole vectors (x86 only)."""
    from assur._design import engines
    from assur._design.blueprint import Blueprint, Job
    from assur._tracing import native

    engine = engines.TracedEngine(
        Blueprint(Job(four_bar, MOTION, METRICS), dict(designs(1).items()))
    )
    listing = native._machine().emit_assembly(native.module(engine.watcher.kernel.text))
    found = re.findall(
        r"\bv?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])d\b.*%([xyz])mm", listing
    )
    packed = [register for form, register in found if form == "p"]
    registers = "/".join(f"{kind}mm" for kind in set(packed))
    return f"{len(packed)} of {len(found)} arithmetic instructions are packed, on {registers}"


def main():
    table = designs(10_000)
    peer = best(theirs(table), repeats=10)
    print(f"pylinkage, positions only: {peer * 1e3:.0f} ms")
    for engine, repeats in (("compiled", 40), ("numpy", 15)):
        own = best(ours, table, engine, repeats=repeats)
        tenfold = best(ours, designs(100_000), engine, repeats=repeats // 5)
        growth = f"ten times the designs take {tenfold / own:.1f} times as long"
        print(f"{engine}: {own * 1e3:.1f} ms, ratio {peer / own:.1f}; {growth}")
    print(vector_share())
    once = best(ours, designs(8), "compiled", repeats=40)
    print(f"tracing and set-up, which is all for 8 designs: {once * 1e3:.1f} ms", flush=True)
    subprocess.run([sys.executable, __file__, "memory"], check=True)


def memory():
    start = time.perf_counter()
    ours(designs(1_000_000), "numpy")
    seconds = time.perf_counter() - start
    print(f"a million designs on NumPy: {seconds:.1f} s, {peak_megabytes():.0f} MB in all")


if __name__ == "__main__":
    memory() if sys.argv[1:] else main()
