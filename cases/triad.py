"""A Stephenson six-bar driven from its far side. No dyad solves it: its four links are a triad."""

import sys

from assur import Crank, Ground, Link, Mechanism, Motion, Torque, Triad, rpm

plate = Link(
    "plate",
    mass=1.5,
    inertia=0.012,
    center=(0.14, 0.05),
    points={"B": (0, 0), "C": (0.29, 0), "D": (0.13, 0.16)},
)
legs = [
    Link("link", 0.4, mass=0.8, inertia=0.011),
    Link("lower", 0.47, mass=0.9, inertia=0.017),
    Link("upper", 0.4, mass=0.8, inertia=0.011),
]
# A rough drawing with the crank at 0° says which of up to six assemblies is meant.
drawing = [(0.47, 0.07), (0.75, 0.14), (0.56, 0.26)]

mechanism = Mechanism(
    Ground(points={"O2": (0, 0), "O4": (0.49, -0.25), "O6": (0.55, 0.66)}),
    [
        Crank("O2", "A", Link("crank", 0.08, mass=0.3, inertia=0.0002)),
        Triad(["A", "O4", "O6"], ["B", "C", "D"], legs, plate, near=drawing, drawn_at=0),
    ],
    loads=[Torque("upper", lambda state: -4 * state.links["upper"].omega)],
    gravity=(0, -9.81),
    name="Triad six-bar",
)
motion = Motion.cycle(rpm(120))

if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    result = mechanism.solve(motion)
    print(mechanism.structure(), f"{len(mechanism.assemblies(0))} assemblies at 0°", "", sep="\n")
    print(result, result.check(), sep="\n\n")
