"""A crank-rocker to start from. Change the numbers, then: assur run THIS_FILE --check"""

from assur import RRR, Crank, Ground, Link, Mechanism, Motion, Torque, rpm

# The frame's fixed points. x is right and y is up, in metres.
ground = Ground(points={"O2": (0, 0), "O4": (0.4, 0)})

# Name, length [m], mass [kg], and inertia about the centre of mass [kg·m²].
# For millimetres and kg·mm², give Mechanism units="mm" and gravity=(0, -9810).
# The centre is halfway along unless center=(x, y) says otherwise, in the link's own axes.
crank = Link("crank", 0.1, mass=0.5, inertia=0.0005)
coupler = Link("coupler", 0.35, mass=1.2, inertia=0.012, points={"P": (0.2, 0.1)})
rocker = Link("rocker", 0.3, mass=1.0, inertia=0.008)

mechanism = Mechanism(
    ground,
    [
        # The driver turns about O2 and creates the point A.
        Crank("O2", "A", crank),
        # A dyad hangs on two earlier joints, here A and O4, and creates the one between them.
        # branch=-1 is the other assembly. RRP, RPR, PRP and RPP have sliding pairs.
        RRR("A", "B", "O4", coupler, rocker, branch=+1),
    ],
    # Counter-clockwise is positive. A value may also be a function of the state.
    loads=[Torque("rocker", -5)],
    gravity=(0, -9.81),
    name="Crank-rocker",
)

# One turn at constant speed. Motion.at(angle, speed) is a single position.
motion = Motion.cycle(rpm(120))

if __name__ == "__main__":
    print(mechanism.solve(motion))
