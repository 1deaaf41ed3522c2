"""An offset slider-crank that works as a single-acting pump."""

import numpy as np

import assur
from assur import RRP, Crank, Force, Ground, Guide, Link, Mechanism, Motion, rpm


def piston_force(state):
    """Resist with 2 kN on the way out. The state holds whole arrays, hence np.where."""
    return np.where(state.points["B"].vx > 0, -2000, 0), 0


crank = Link("crank", 0.05, mass=1.5, inertia=0.002)
rod = Link("rod", 0.2, mass=0.8, inertia=0.004, center=(0.07, 0))

mechanism = Mechanism(
    Ground(points={"O": (0, 0)}, guides={"bore": Guide((0, 0.02))}),  # 20 mm above the pivot
    [Crank("O", "A", crank), RRP("A", "B", "bore", rod, Link("piston", mass=0.6))],
    loads=[Force("piston", "B", piston_force)],
    gravity=(0, -9.81),
    name="Offset slider-crank",
)
motion = Motion.cycle(rpm(600))

if __name__ == "__main__":
    result = mechanism.solve(motion)
    ends = assur.extremes(result, "piston")
    print(result, result.slides["bore", "piston"].iloc[::30].round(4), sep="\n\n")
    print(f"\nStroke {ends.stroke:.6f} m, time ratio {ends.time_ratio:.4f}")
