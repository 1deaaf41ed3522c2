"""A geared five-bar: two cranks in mesh, and a dyad between them. Its path takes three turns."""

import assur
from assur import RRR, Crank, Force, Gear, Ground, Link, Mechanism, Motion, deg, rpm

crank = Link("crank", 0.08, mass=0.8, inertia=4e-3, center=(0, 0))
wheel = Link("wheel", mass=1.8, inertia=0.03, points={"C": (0.1, 0)})
left = Link("left", 0.35, mass=0.6, inertia=6e-3)
right = Link("right", 0.32, mass=0.55, inertia=5e-3)

mechanism = Mechanism(
    Ground(points={"O": (0, 0), "Q": (0.3, 0)}),
    [
        Crank("O", "A", crank),
        # The wheel turns about Q, in mesh with teeth on the crank about O.
        Gear("O", "mesh", "Q", "crank", wheel, teeth=(40, 60), phase=deg(30), efficiency=0.97),
        RRR("A", "B", "C", left, right),
    ],
    loads=[Force("left", "B", (0, -200))],
    name="Geared five-bar",
)
motion = Motion.cycle(rpm(120), turns=mechanism.period())

if __name__ == "__main__":
    result = mechanism.solve(motion)
    print(mechanism.structure(), result, sep="\n\n")
    print("\nThe height of B:", assur.extremes(result, ("B", "y")))
    print(
        "\nThe teeth's largest forces [N]",
        result.contacts["mesh"].max().round(1).to_string(),
        sep="\n",
    )
    print(
        f"\nThe load does no net work, so the motor's {result.drive['crank', 'power'].mean():.3f} W"
    )
    print(f"are the mesh's loss, {result.losses['mesh'].mean():.3f} W.")
