"""A valve train: the cam's size and contact force, and the speed at which the valve floats."""

import assur
from assur import Friction, Motion, rpm
from assur_library import valve_train

mechanism = valve_train(loads=[Friction("stem", 0.05, length=0.03)])
motion = Motion.cycle(rpm(5000), turns=2)

if __name__ == "__main__":
    result = mechanism.solve(motion)
    print(result)
    profile = assur.cam_profile(mechanism, "nose")
    print(
        "\nThe cam [mm]",
        (1000 * profile[["lift", "x", "y", "curvature_radius"]]).iloc[:151:25].round(3),
        sep="\n",
    )
    print(f"\nThe face must be {1000 * (profile.face.max() - profile.face.min()):.1f} mm wide.")
    least = assur.base_radius(mechanism, "nose", curvature_radius=0.003)
    print(f"A nose radius of 3 mm needs a base radius of {1000 * least:.2f} mm.")
    print(
        f"The valve floats from {assur.jump_speed(result, 'nose') / rpm(1):.0f} rpm of the crank."
    )
