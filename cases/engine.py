"""A single-cylinder four-stroke engine, with a pressure curve from a file and piston friction.

The curve is synthetic: polytropic compression and expansion at a ratio of 10, with a Wiebe burn.
"""

import sys
from pathlib import Path

import numpy as np

import assur
from assur import RRP, Crank, Force, Friction, Ground, Guide, Link, Mechanism, Motion, Table, rpm

AREA = np.pi * 0.082**2 / 4

# The file's heading says degrees and bar. The mechanism declares its units, so both are converted.
pressure = Table.read(Path(__file__).with_name("engine_pressure.csv"), period=720)
gas = pressure.against("drive", "crank", "position", scale=-AREA)

crank = Link("crank", 0.045, mass=6, inertia=0.02, center=(-0.004, 0))
rod = Link("rod", 0.15, mass=0.55, inertia=0.002, center=(0.04, 0))

mechanism = Mechanism(
    Ground(points={"O": (0, 0)}, guides={"bore": Guide()}),
    [Crank("O", "A", crank), RRP("A", "B", "bore", rod, Link("piston", mass=0.45))],
    loads=[Force("piston", "B", (gas, 0)), Friction("bore", 0.08)],
    name="Four-stroke engine",
    units="m",
)
motion = Motion.cycle(rpm(3000), turns=2)

if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    result = mechanism.solve(motion)
    print(result, "The effort is negative on average: the engine drives its load.", sep="\n")
    lost, wheel = result.losses["bore"].mean(), assur.flywheel(result, 0.02)
    print(f"\nFriction takes {lost:.0f} W, and efficiency is {result.efficiency:.1%}.")
    print(f"A 2% speed fluctuation needs a flywheel of {wheel.inertia:.3f} kg·m².")
