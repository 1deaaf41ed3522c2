"""What compiling costs, and how `auto` chooses: python benchmarks/compiling.py."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
import pandas as pd
from scaling import chain

import assur

METRICS = {"peak_moment": (lambda s: s.motor_moment, "peak")}


def first_sweep(dyads, count, engine):
    designs = pd.DataFrame({"crank": np.linspace(0.5, 1.2, int(count))})
    start = time.perf_counter()
    assur.sweep(partial(chain, int(dyads)), designs, assur.Motion.cycle(4), METRICS, engine=engine)
    return time.perf_counter() - start


def in_a_new_process(folder, *job):
    command, env = [sys.executable, __file__, *map(str, job)], os.environ | {"ASSUR_CACHE": folder}
    return float(subprocess.run(command, env=env, capture_output=True, check=True).stdout)


def cold_and_kept(*job):
    """Return the time with an empty cache folder, and with the one that `compiled` leaves."""
    with tempfile.TemporaryDirectory() as folder:
        cold = in_a_new_process(folder, *job)
        if job[-1] != "compiled":
            in_a_new_process(folder, *job[:-1], "compiled")
        return np.array([cold, in_a_new_process(folder, *job)])


def main():
    for dyads in (1, 10, 100):
        cold, kept = cold_and_kept(dyads, 8, "compiled")
        print(f"{dyads} dyads: the first sweep takes {cold:.2f} s, or {kept:.2f} s if it is kept")
    for job in ((1, 100), (1, 2_000), (1, 30_000), (10, 100), (10, 3_000), (50, 200)):
        auto, *others = (cold_and_kept(*job, x) for x in ("auto", "numpy", "compiled"))
        cold, kept = auto / np.min(others, axis=0)
        print(f"{job[0]} dyads, {job[1]:,} designs: auto over the best {cold:.1f}, kept {kept:.1f}")


if __name__ == "__main__":
    print(first_sweep(*sys.argv[1:])) if sys.argv[1:] else main()
