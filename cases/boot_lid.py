"""A boot lid on a gas spring: where it rests, and the hand force that moves it."""

import attrs
import numpy as np

import assur
from assur import Crank, Force, Ground, Link, Mechanism, Motion, Spring, Table, deg

MASS, CENTER, HANDLE = 14.0, 0.55, 1.1
FOOT, EYE = (0.38, -0.12), 0.12

# A gas spring pushes, so its tension is negative. At 0.42 m it meets its rubber stop.
gas = Table([0.28, 0.42, 0.43], [-840, -690, 1500])
lid = Link("lid", HANDLE, mass=MASS, inertia=1.4, center=(CENTER, 0), points={"E": (EYE, 0)})

mechanism = Mechanism(
    Ground(points={"hinge": (0, 0), "F": FOOT}),
    [Crank("hinge", "handle", lid)],
    loads=[
        Spring("F", "E", tension=gas, name="gas spring"),
        # One newton at the handle, square to the lid, so that its factor is the hand force.
        Force("lid", "handle", (0, 1), local=True, name="hand"),
    ],
    gravity=(0, -9.81),
    name="Boot lid",
)
motion = Motion.at(deg(np.arange(0, 71, 10)))


def closed_form(angle):
    """Return the moment about the hinge that holds the lid, with no hand on it (N·m)."""
    eye = EYE * np.exp(1j * angle)
    strut = eye - complex(*FOOT)
    push = -np.interp(abs(strut), gas.x, gas.y) * strut / abs(strut)
    return MASS * 9.81 * CENTER * np.cos(angle) - (eye.conjugate() * push).imag


def rests():
    """Return the lid's rest positions between shut and upright."""
    let_go = attrs.evolve(mechanism, loads=mechanism.loads[:1])
    return assur.equilibria(let_go).query("angle_deg < 90")


if __name__ == "__main__":
    result = mechanism.solve(motion)
    print(result)
    # A hinge has no motor, so its effort must stay at zero.
    table = assur.capacity(result, "hand", {"lid": (0, 0)})[["factor"]]
    table.columns = ["hand, upwards [N]"]
    table["closed form [N]"] = closed_form(motion.position) / HANDLE
    table["spring [N]"] = result.loads["gas spring", "tension"]
    print("", table.round(2), sep="\n")
    print("\nLet go, it rests here. Past the unstable rest it opens by itself, up to the stop.")
    print(rests().round(3))
