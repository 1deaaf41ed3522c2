"""Andrews' squeezer, from rest under a constant moment, beside its published figures.

The data and figures are those of the Test Set for IVP Solvers (University of Bari), and of Hairer
and Wanner, Solving Ordinary Differential Equations II.
"""

import sys

import pandas as pd

import assur
from assur import RRR, Crank, Ground, Link, Mechanism, Motion, Spring

ground = Ground(
    {"O": (0, 0), "A": (-0.06934, -0.00227), "B": (-0.03635, 0.03273), "C": (0.014, 0.072)}
)
k1 = Link("K1", 0.007, mass=0.04325, inertia=2.194e-6, center=(0.00092, 0))
k2 = Link("K2", 0.028, mass=0.00365, inertia=4.410e-7, center=(0.0115, 0))
k3 = Link(
    "K3",
    0.035,
    mass=0.02373,
    inertia=5.255e-6,
    center=(0.01874, 0.01043),
    points={"D": (0.018, 0.02)},
)
k4 = Link("K4", 0.02, mass=0.00706, inertia=5.667e-7, center=(0.01421, 0))
k5 = Link("K5", 0.04, mass=0.07050, inertia=1.169e-5, center=(0.02308, 0.00916))
k6 = Link("K6", 0.02, mass=0.00706, inertia=5.667e-7, center=(0.01421, 0))
k7 = Link("K7", 0.04, mass=0.05498, inertia=1.912e-5, center=(0.01228, -0.00449))

mechanism = Mechanism(
    ground,
    [
        Crank("O", "F", k1),
        RRR("F", "E", "B", k2, k3),
        RRR("E", "G", "A", k4, k5, branch=-1),
        RRR("E", "H", "A", k6, k7),
    ],
    loads=[Spring("C", "D", stiffness=4530, free_length=0.07785)],
    name="Andrews' squeezer",
)
START, DURATION, MOMENT = Motion.at(-0.0617138900142764496), 0.03, 0.033
PUBLISHED = {
    "crank angle [rad]": 15.81077119629904,
    "crank speed [rad/s]": 1139.920302151208,
    "crank acceleration [rad/s²]": -24631.76316945196,
    "fx at E on K3 [N]": 199.1753333731910,
    "fy at E on K3 [N]": -29.75531228015052,
    "fx at E on K4 [N]": 23.06654119098399,
    "fy at E on K4 [N]": 31.45271365475927,
    "fx at E on K6 [N]": 22.64249232082739,
    "fy at E on K6 [N]": 11.61740700019673,
}
run = assur.simulate(mechanism, START, DURATION, MOMENT, tolerance=1e-12)
motion = run.motion


def published():
    """Return the figures at 0.03 s beside the computed ones."""
    drive, at_e = run.drive["K1"].iloc[-1], run.reactions["E"].iloc[-1]
    computed = [drive.position, drive.velocity, drive.acceleration]
    computed += [at_e[link, part] for link in ("K3", "K4", "K6") for part in ("fx", "fy")]
    return pd.DataFrame({"published": PUBLISHED.values(), "computed": computed}, list(PUBLISHED))


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    print(run, published().to_string(float_format="{:.9f}".format), run.check(), sep="\n\n")
