"""A front loader's lift: two cylinders, the second riding on the boom."""

from assur import Cylinder, Force, Ground, Link, Mechanism, Motion

boom = Link(
    "boom",
    1.2,
    mass=220,
    inertia=125,
    center=(1.25, 0.1),
    points={"S": (1.3, 0.45), "T": (2.6, -0.1)},
)
bucket = Link(
    "bucket", 0.4, mass=180, inertia=22, center=(0.1, -0.4), points={"load": (0.15, -0.5)}
)
lift_barrel = Link("lift barrel", mass=25, inertia=1.3, center=(0.35, 0))
lift_rod = Link("lift rod", mass=12, inertia=0.6, center=(-0.35, 0))
tilt_barrel = Link("tilt barrel", mass=18, inertia=0.9, center=(0.35, 0))
tilt_rod = Link("tilt rod", mass=9, inertia=0.4, center=(-0.35, 0))

mechanism = Mechanism(
    Ground(points={"O": (0, 1.6), "A": (0.2, 0.9)}),
    [
        Cylinder("A", "B", "O", lift_barrel, lift_rod, boom, name="lift", branch=-1),
        Cylinder("S", "U", "T", tilt_barrel, tilt_rod, bucket, name="tilt"),
    ],
    loads=[Force("bucket", "load", (0, -10_000))],
    gravity=(0, -9.81),
    name="Front loader",
)
# Each driver has its own motion, on the same times: lift for 4 s, then hold for 1 s.
motion = {
    "lift": Motion.between(0.8, 1.6, 4, law="cycloidal").dwell(1),
    "tilt": Motion.between(1.25, 1.6, 4, law="3-4-5").dwell(1),
}

if __name__ == "__main__":
    result = mechanism.solve(motion)
    forces = result.drive.xs("effort", axis=1, level="quantity").iloc[::25]
    print(result, "\nCylinder forces [N], positive when pushing", forces.round(0), sep="\n")
