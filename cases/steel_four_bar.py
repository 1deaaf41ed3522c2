"""A course note's steel four-bar under gravity, with a crank that is slowing down."""

import sys

import numpy as np
import pandas as pd

from assur import RRR, Crank, Ground, Link, Mechanism, Motion, deg

crank = Link("2", 0.08, mass=0.248, inertia=1.405e-4)
coupler = Link("3", 0.12, mass=0.372, inertia=4.588e-4)
rocker = Link("4", 0.11, mass=0.341, inertia=3.552e-4)

mechanism = Mechanism(
    Ground(points={"A": (0, 0), "D": (0.22, 0)}),
    [
        Crank("A", "B", crank),
        RRR("B", "C", "D", coupler, rocker, near=(0.17, 0.1)),  # C as read off the drawing
    ],
    gravity=(0, -9.81),
    name="Steel four-bar",
)
motion = Motion.at(deg(45), velocity=-20, acceleration=100)


def published():
    """Return the source's figures beside the computed ones."""
    result = mechanism.solve(motion)
    links, forces, rows = result.links.iloc[0], result.reactions.iloc[0], {}
    for link, angle, omega, alpha in (("3", 20, 12.82, -39.6), ("4", 117.4, -6.20, 482.5)):
        rows[f"θ{link} [°]"] = angle, np.degrees(links[link, "angle"])
        rows[f"ω{link} [rad/s]"] = omega, links[link, "omega"]
        rows[f"α{link} [rad/s²]"] = alpha, links[link, "alpha"]
    for joint, link, fx, fy in (
        ("A", "2", -22.236, -6.221),
        ("B", "3", -18.729, -6.550),
        ("C", "4", -5.067, -1.788),
        ("D", "4", -2.648, 0.317),
    ):
        rows[f"fx at {joint} on {link} [N]"] = fx, forces[joint, link, "fx"]
        rows[f"fy at {joint} on {link} [N]"] = fy, forces[joint, link, "fy"]
    rows["motor moment [N·cm]"] = 81.135, 100 * result.motor_moment.iloc[0]
    return pd.DataFrame(rows, ["printed", "computed"]).T


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    print(mechanism.solve(motion), published().round(3), sep="\n\n")
