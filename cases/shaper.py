"""A crank-shaper that cuts on its slow stroke only: a crank, an RPR dyad and an RRP dyad."""

import numpy as np

import assur
from assur import (
    RPR,
    RRP,
    Crank,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    Motion,
    Table,
    rpm,
)

# The cutting force against the ram's travel. Off the workpiece it is zero.
cut = Table([0.03, 0.05, 0.37, 0.39], [0, 4000, 4000, 0], outside="zero")


def cutting_force(state):
    ram = state.slides["rail", "ram"]
    return np.where(ram.velocity < 0, cut(ram.travel), 0), 0


crank = Link.bar("crank", 0.12, width=0.06, thickness=0.03, density=7850)
lever = Link.bar("lever", 0.65, width=0.08, thickness=0.03, density=7850, points={"B": (0.65, 0)})
rod = Link.bar("rod", 0.22, width=0.04, thickness=0.02, density=7850)
ram = Link("ram", mass=45, center=(0.1, 0), points={"tool": (0.25, -0.12)})

mechanism = Mechanism(
    Ground(points={"O4": (0, 0), "O2": (0, 0.35)}, guides={"rail": Guide((0, 0.7))}),
    [
        Crank("O2", "A", crank),
        RPR("A", "slot", "O4", Link("block", mass=1), lever),
        RRP("B", "C", "rail", rod, ram),
    ],
    # The tool hangs below the rail, so the cut tilts the ram, which rubs at both its ends.
    loads=[
        Force("ram", "tool", cutting_force),
        Friction("rail", 0.1, length=0.4),
        Friction("slot", 0.08),
    ],
    gravity=(0, -9.81),
    name="Shaper",
)
motion = Motion.cycle(rpm(60))

if __name__ == "__main__":
    result = mechanism.solve(motion)
    ends = assur.extremes(result, "ram")
    print(result, assur.duty(result).round(1).to_string(), sep="\n\n")
    print(f"\nStroke {ends.stroke:.4f} m, time ratio {ends.time_ratio:.4f}")
    print(f"Efficiency {result.efficiency:.1%}")
