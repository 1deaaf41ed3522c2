"""Will this motor do? The conveyor, started from rest by an induction motor through a gearbox."""

import runpy
import sys
from pathlib import Path

import attrs
import numpy as np

import assur
from assur import Force, Friction, Motion, Motor, rpm

conveyor = runpy.run_path(str(Path(__file__).with_name("conveyor.py")))["mechanism"]
# The pusher shoves a load of boxes along −x, and comes back empty.
boxes = Force("6", "D", (lambda s: np.where(s.points["D"].vx < 0, 6000, 0), 0), name="boxes")
mechanism = attrs.evolve(conveyor, loads=[boxes, Friction("rail", 0.1)], gravity=(0, -9.81))

# A four-pole motor of 30 kW, with a coupling and a brake disc on its shaft.
RATED = 30e3 / rpm(1470)
motor = Motor.induction(
    30e3, rpm(1470), rpm(1500), breakdown=3.0, starting=2.4, inertia=0.9, ratio=37, efficiency=0.95
)
run = assur.simulate(mechanism, Motion.at(0), 5.0, motor)
motion = run.motion

if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a redirected console may lack some signs
    up = assur.simulate(mechanism, 0, 5.0, motor, until=lambda s: s.drive["2"].velocity - rpm(38))
    print(run, f"\nThe crank reaches 38 rpm after {up.events.time[0]:.3f} s.\n", sep="\n")

    running = assur.steady(mechanism, motor)
    figures = assur.duty(running).loc["2"]
    print(f"It then runs at {figures.mean_motor_speed / 37 / rpm(1):.2f} rpm on the mean.")
    print(f"The motor's RMS torque is {figures.rms_motor_torque / RATED:.2f} times the rated one,")
    print(f"and its peak {figures.peak_motor_torque / RATED:.2f} times.")
    print(f"The speed varies by {assur.flywheel(running, inertia=0).fluctuation:.1%}.")
    wheel = assur.flywheel(running, 0.03)
    print("For 3%, add on the crank:", wheel)
    constant = assur.flywheel(mechanism.solve(Motion.cycle(rpm(40))), 0.03)
    print("A constant moment would ask for:", constant)

    heavier = attrs.evolve(motor, inertia=motor.inertia + wheel.inertia / motor.ratio**2)
    rms = assur.duty(assur.steady(mechanism, heavier)).rms_motor_torque["2"]
    print(
        f"With {heavier.inertia:.0f} kg·m² on its shaft, the RMS falls to {rms / RATED:.2f} times."
    )
