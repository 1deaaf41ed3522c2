"""The conveyor, driven by a motor through a belt and a planetary with three planets."""

import assur
from assur import Force, Motion, rpm
from assur_library import geared_conveyor

mechanism = geared_conveyor(loads=[Force("6", "D", (314.2, 0))], pretension=9000)
# Twenty turns of the motor are one of the six-bar's crank.
motion = Motion.cycle(rpm(800), steps=36, turns=20)

if __name__ == "__main__":
    result = mechanism.solve(motion)
    print(mechanism.structure(), result, sep="\n\n")
    print("", assur.duty(result).round(1).T, sep="\n")
    friction = assur.belt_friction(result, "belt").max()
    print(f"\nThe belt needs a coefficient of friction of {friction:.2f}.")
    print(f"Its slack strand goes limp from {assur.jump_speed(result, 'belt') / rpm(1):.0f} rpm.")
    print(f"The meshes take {result.losses.sum(axis=1).mean():.0f} W.")
    print("For a speed within 5%:", assur.flywheel(result, 0.05))
