"""A textbook's conveyor transfer six-bar: a crank, an RRR dyad and an RRP dyad."""

import sys

import numpy as np
import pandas as pd

import assur
from assur import RRP, RRR, Crank, Force, Ground, Guide, Link, Mechanism, Motion, deg, polar, rpm

# The source gives link 4 by two triangles: O4-B-C by its sides, and its centre as seen from B.
C = polar(6.0, np.arccos((3.0**2 + 6.0**2 - 3.2**2) / (2 * 3.0 * 6.0)))
G4 = (3.0 - 0.52 * np.cos(deg(75.4)), 0.52 * np.sin(deg(75.4)))

ground = Ground(points={"O2": (0, 0), "O4": (3.7, -2)}, guides={"rail": Guide((0, 3))})
crank = Link("2", 1.0, mass=15.31, inertia=1.278)
coupler = Link("3", 4.0, mass=61.26, inertia=81.68)
rocker = Link("4", 3.0, mass=154.75, inertia=495.76, center=G4, points={"C": C})
rod = Link("5", 6.5, mass=99.54, inertia=358.479)
pusher = Link("6", mass=85)

mechanism = Mechanism(
    ground,
    [
        Crank("O2", "A", crank),  # creates A
        RRR("A", "B", "O4", coupler, rocker, branch=+1),  # hangs on A and O4, creates B
        RRP("C", "D", "rail", rod, pusher, branch=-1),  # hangs on C and the rail, creates D
    ],
    # As printed, the box's friction acts along +x, the way that the pusher moves at 350°.
    loads=[Force("6", "D", (314.2, 0))],
    name="Conveyor",
)
motion = Motion.cycle(rpm(40))


def published():
    """Return the source's figures beside the computed ones."""
    cycle = mechanism.solve(motion)
    links, d, forces = cycle.links.loc[350], cycle.points["D"].loc[350], cycle.reactions.loc[350]
    rows = {
        "θ3 [°]": (13.5, np.degrees(links["3", "angle"])),
        "θ4 [°]": (67, np.degrees(links["4", "angle"])),
        "θ5, from D to C [°]": (8.34, np.degrees(links["5", "angle"]) % 180),
        "x of D [m]": (-1.907, d.x),
        "v of D [m/s]": (4.04, d.vx),
        "a of D [m/s²]": (-53.14, d.ax),
    }
    for link, omega, alpha in (("3", -1.27, 1.98), ("4", -0.69, 9), ("5", -0.09, 0.72)):
        rows[f"ω{link} [rad/s]"] = omega, links[link, "omega"]
        rows[f"α{link} [rad/s²]"] = alpha, links[link, "alpha"]
    for joint, link, *printed in (
        ("O2", "ground", 32239, 7386),
        ("A", "2", 32106, 7409),
        ("O4", "4", 16636, 7550),
        ("C", "4", 10161, 944),
        ("D", "5", 4833, 1173),
        ("rail", "6", 0, 1173),
    ):
        for part, figure in zip(("fx", "fy"), printed, strict=True):
            rows[f"{part} at {joint} on {link} [N]"] = figure, forces[joint, link, part]
    rows["motor moment [N·m]"] = -12872, cycle.motor_moment.loc[350]
    return pd.DataFrame(rows, ["printed", "computed"]).T


def read_off_drawings():
    """Return what the source measures on its drawings, beside the computed figures."""
    cycle = mechanism.solve(motion)
    ends, totals = assur.extremes(cycle, "6"), cycle.totals
    rows = {
        "stroke starts [°]": (10, np.degrees(ends.high_at)),
        "stroke ends [°]": (195, np.degrees(ends.low_at)),
        "largest shaking force at [°]": (
            350,
            np.hypot(totals.shaking_fx, totals.shaking_fy).idxmax(),
        ),
    }
    centers = assur.instant_centers(cycle).loc[350]
    for one, other, printed in (
        ("13", "23", 3.33),
        ("12", "24", 0.58),
        ("14", "24", 3.52),
        ("12", "26", 0.96),
    ):
        a, b = (centers[x[0].replace("1", "ground"), x[1]] for x in (one, other))
        rows[f"I{one} to I{other} [m]"] = printed, np.hypot(a.x - b.x, a.y - b.y)
    return pd.DataFrame(rows, ["printed", "computed"]).T


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    cycle = mechanism.solve(motion)
    ends, shaking = (
        assur.extremes(cycle, "6"),
        np.hypot(cycle.totals.shaking_fx, cycle.totals.shaking_fy),
    )
    print(cycle, read_off_drawings().round(5), sep="\n\n")
    print(f"Stroke {ends.stroke:.6f} m, time ratio {ends.time_ratio:.4f}")
    print(f"Largest shaking force {shaking.max():.0f} N\n")
    print("At 350°, with the box's friction along +x as printed", published().round(3), sep="\n")
    print("", mechanism.solve(Motion.at(deg(350), rpm(40))), sep="\n")
