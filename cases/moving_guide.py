"""A lecture's six-bar whose slider runs on the coupler, so that its guide moves and turns."""

import sys

import numpy as np
import pandas as pd

from assur import RRP, RRR, Crank, Ground, Guide, Link, Mechanism, Motion, deg

# A guide is part of the link that carries it: here through C, square to BC.
# E is the coupler's own point that lies under the slider at this position.
coupler = Link("3", 0.2, guides={"arm": Guide((0.2, 0), deg(90))}, points={"E": (0.2, 0.30058)})

mechanism = Mechanism(
    Ground(points={"A": (0, 0), "D": (0.2, -0.1)}),
    [
        Crank("A", "B", Link("2", 0.1)),
        RRR("B", "C", "D", coupler, Link("4", 0.2), branch=+1),
        RRP("A", "F", "arm", Link("6", 0.35), Link("5"), branch=+1),
    ],
    name="Moving guide",
)
motion = Motion.at(deg(180), velocity=2)


def published():
    """Return the figures of the program SAM beside the computed ones."""
    result = mechanism.solve(motion)
    rows = {}
    # The source's table has the accelerations of C and E in each other's place.
    for name, speed, acceleration in (
        ("B", 0.2, 0.4),
        ("C", 0.06836, 0.23285),
        ("E", 0.3246, 0.18736),
        ("F", 0.34001, 0.35639),
    ):
        point = result.points[name].iloc[0]
        rows[f"speed of {name} [m/s]"] = speed, np.hypot(point.vx, point.vy)
        rows[f"acceleration of {name} [m/s²]"] = acceleration, np.hypot(point.ax, point.ay)
    rows["ω3 [rad/s]"] = 0.8582, result.links["3", "omega"].iloc[0]
    rows["ω4 [rad/s]"] = 0.3418, result.links["4", "omega"].iloc[0]
    rows["Coriolis acceleration [m/s²]"] = 0.20547, result.slides["arm", "5", "coriolis"].iloc[0]
    return pd.DataFrame(rows, ["printed", "computed"]).T


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    result = mechanism.solve(motion)
    points = result.points.iloc[0].unstack(sort=False)
    print(points.round(5), result.slides.round(5), published().round(5), sep="\n\n")
