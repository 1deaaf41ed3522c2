"""The standard path cases, on ten seeds each: python benchmarks/synthesis.py."""

import json
import time
from pathlib import Path

import numpy as np

from assur import Motion, deg, synthesis

CASES = Path(__file__).parents[1] / "tests" / "data" / "synthesis.json"
# Errors under this are rounding, and count as equal.
EXACT = 1e-20


def run(case, transmission, seed):
    """Return the best candidate's error, measured anew, and the search's time."""
    angles = case["angles_deg"] and np.radians(case["angles_deg"])
    start = time.perf_counter()
    best = synthesis.path(
        case["points"], angles=angles, transmission=transmission, longest=case["longest"], seed=seed
    )[0]
    seconds = time.perf_counter() - start
    traced = best.mechanism.solve(Motion.at(best.angles)).points["P"][["x", "y"]]
    return max(np.sum((traced.to_numpy() - case["points"]) ** 2), EXACT), seconds


def main():
    for name, case in json.loads(CASES.read_text(encoding="utf-8"))["paths"].items():
        for limit, goal in ((30, "reached_with_transmission_30"), (0, "best_published")):
            errors, times = np.transpose([run(case, deg(limit), seed) for seed in range(10)])
            print(
                f"{name}, limit {limit}°: worst error {errors.max():.5g}, which is "
                f"{errors.max() / case[goal]:.3f} of {goal}; "
                f"{np.sum(errors <= 1.02 * case[goal])} of 10 seeds within 2%; "
                f"slowest {times.max():.2f} s"
            )


if __name__ == "__main__":
    main()
