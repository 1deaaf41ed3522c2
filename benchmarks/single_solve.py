"""One four-bar with masses, beside kinepy: python benchmarks/single_solve.py (extra `bench`)."""

import contextlib
import io

import kinepy
import numpy as np
from timing import best

from assur import RRR, Crank, Ground, Link, Mechanism, Motion

SPEED = 10.0
BARS = {"crank": (1.0, 1.0), "coupler": (3.5, 3.0), "rocker": (3.0, 2.0)}  # length, mass
FRAME = 4.0


def ours():
    crank, coupler, rocker = (
        Link(name, length, mass=mass, inertia=mass * length**2 / 12)
        for name, (length, mass) in BARS.items()
    )
    groups = [Crank("O", "A", crank), RRR("A", "B", "Q", coupler, rocker)]
    mechanism = Mechanism(Ground({"O": (0, 0), "Q": (FRAME, 0)}), groups, gravity=(0, -9.81))

    def solve(steps):
        result = mechanism.solve(Motion.cycle(SPEED, steps))
        return result.reactions, result.motor_moment

    return solve


def theirs():
    kinepy.units.set_unit_system(kinepy.units.SI)
    system = kinepy.System()
    crank, coupler, rocker = (
        system.add_solid(name, mass, mass * length**2 / 12, (length / 2, 0))
        for name, (length, mass) in BARS.items()
    )
    motor = system.add_revolute(system.ground, crank)
    system.add_revolute(crank, coupler, (BARS["crank"][0], 0))
    system.add_revolute(coupler, rocker, (BARS["coupler"][0], 0), (BARS["rocker"][0], 0))
    system.add_revolute(system.ground, rocker, (FRAME, 0))
    system.add_gravity((0, -9.81))
    system.pilot(motor)
    system.block(motor)
    system.compile()

    def solve(steps):
        system.solve_dynamics(np.linspace(0, 2 * np.pi, steps, endpoint=False), 2 * np.pi / SPEED)
        return motor.torque

    return system, solve


def main():
    solve = ours()
    with contextlib.redirect_stdout(io.StringIO()):
        system, peer = theirs()
        moment = solve(3600)[1].to_numpy()
        # kinepy's sign for an assembly is its own, so take the one that matches.
        for sign in (1, -1):
            system.change_signs([sign])
            miss = np.nanmax(np.abs(np.abs(peer(3600)) - np.abs(moment))) / np.abs(moment).max()
            if miss < 1e-2:
                break
    print(f"The motor moments agree to {miss:.1e} of the peak.")
    for steps, repeats in ((3_600, 200), (100_000, 20)):
        own, other = best(solve, steps, repeats=repeats), best(peer, steps, repeats=repeats // 4)
        times = f"assur {own * 1e3:.2f} ms, kinepy {other * 1e3:.1f} ms"
        print(f"{steps:>7,} positions: {times}, ratio {other / own:.1f}")


if __name__ == "__main__":
    main()
