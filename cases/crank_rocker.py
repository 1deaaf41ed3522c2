"""D. Tsichlakis's crank-rocker with a tip mass and a one-way load (2021), question by question."""

import sys

import numpy as np
import pandas as pd

import assur
from assur import RRR, Crank, Force, Ground, Link, Mechanism, Motion, deg, rpm

# The rocker's limit, by the cosine rule with the crank and coupler folded.
LIMIT = np.pi - np.arccos((1.0**2 + 0.55**2 - 0.85**2) / (2 * 1.0 * 0.55))


def resistance(state):
    """Square to the rocker: from 0 at 100° to 3000 N at the limit, and 0 on the way back."""
    rocker = state.links["3"]
    force = 3000 * np.maximum(rocker.angle - deg(100), 0) / (LIMIT - deg(100))
    return 0, np.where(rocker.omega > 0, -force, 0)


def build(rocker_length=0.55):
    crank = Link("1", 0.15, mass=30, inertia=30 * 0.15**2 / 12)
    coupler = Link("2", 1.0, mass=60, inertia=60 * 1.0**2 / 12)
    bar = Link(
        "3",
        rocker_length,
        mass=60,
        inertia=60 * 0.7**2 / 12,
        center=(0.35, 0),
        points={"D": (0.7, 0)},
    )
    return Mechanism(
        Ground(points={"O": (0, 0), "C": (1, 0)}),
        [Crank("O", "A", crank), RRR("A", "B", "C", coupler, bar.with_mass(90, "D"))],
        loads=[Force("3", "D", resistance, local=True)],
        gravity=(0, -9.81),
        name="Crank-rocker",
    )


mechanism = build()
motion = Motion.cycle(rpm(240), steps=3600)


def published():
    """Return the source's figures beside the computed ones. The docs explain its slips."""
    result = mechanism.solve(motion)
    lengths = assur.full_turn_range(build, 0.05, 2.5).iloc[0]
    rows = {
        "rocker's limit from the vertical [°]": (
            31.82,
            np.degrees(assur.extremes(result, "3").high) - 90,
        ),
        "mean power [W]": (750, assur.duty(result).mean_power["1"]),
        "shortest rocker for a full turn [m]": (0, lengths.start),
        "longest rocker for a full turn [m]": (np.inf, lengths.end),
    }
    return pd.DataFrame(rows, ["printed", "computed"]).T


def frame_force(result):
    """Return the force on the frame from the reactions, and from the centre of mass and loads."""
    totals, angle, mass = result.totals, result.links["3", "angle"], 30 + 60 + 150
    _, load = resistance(result)  # a result is spelled like the state
    return pd.DataFrame(
        {
            "fx, reactions": totals.frame_fx,
            "fx, centre": -load * np.sin(angle) - mass * totals.center_ax,
            "fy, reactions": totals.frame_fy,
            "fy, centre": load * np.cos(angle) - mass * (totals.center_ay + 9.81),
        }
    )


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    result = mechanism.solve(motion)
    totals = result.totals
    tables = {
        "Links [rad, rad/s, rad/s²]": result.links[["2", "3"]],
        "The tip D [m/s, m/s², 1/m]": assur.point_path(result, "D"),
        "The centre of mass [m, m/s, m/s²]": totals.filter(like="center"),
        "Equivalent inertia [kg·m²] and motor moment [N·m]": totals[["equivalent_inertia"]].join(
            result.motor_moment
        ),
        "Joint forces [N]": result.reactions.xs("force", axis=1, level="quantity"),
        "Force on the frame, found in two ways [N]": frame_force(result),
    }
    for title, table in tables.items():
        print(title, table.iloc[::450].round(4).to_string(), "", sep="\n")
    inertia = totals.equivalent_inertia
    print(f"Equivalent inertia from {inertia.min():.4f} to {inertia.max():.4f} kg·m²")
    print(f"Grashof class: {assur.grashof(mechanism)}\n")
    print(
        result,
        assur.duty(result).round(2).to_string(),
        assur.balance(result, {"1": 100, "3": 100}),
        sep="\n\n",
    )
    print("", published().round(5), sep="\n")
