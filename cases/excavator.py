"""An excavator grades a level trench: its cylinders' motion and forces, and its digging force."""

import numpy as np

import assur
from assur import Force, Motion, deg
from assur_library import excavator

# Each cylinder's pull and push at the relief pressure (N). The pull is less by the rod's area.
LIMITS = {"boom": (-380e3, 770e3), "arm": (-270e3, 520e3), "bucket": (-190e3, 380e3)}

mechanism = excavator(loads=[Force("bucket", "TIP", (20e3, 0), name="soil")])

# The question is asked backwards: the teeth go along a line, and the bucket keeps its angle.
path = {
    ("TIP", "x"): Motion.between(7.5, 4.5, 6, "3-4-5"),
    ("TIP", "y"): Motion.at(-1.5),
    "bucket": Motion.at(deg(15)),
}
result = assur.follow(mechanism, path)
motion = result.motion


def power_balance():
    """Return the cylinders' power, and the rate at which soil and links take energy (W)."""
    energy = result.totals.kinetic_energy + result.totals.potential_energy
    taken = np.gradient(energy, energy.index, edge_order=2) - result.loads["soil", "power"]
    return result.drive.xs("power", axis=1, level="quantity").sum(axis=1), taken


if __name__ == "__main__":
    print(result)
    digging = assur.capacity(result, "soil", LIMITS)
    digging["force [kN]"] = digging.factor * 20
    print(
        "\nThe largest soil force that the cylinders overcome",
        digging.iloc[::20].round(2),
        sep="\n",
    )
    given, taken = power_balance()
    print(f"\nThe cylinders' power meets the energy's rate to {abs(given - taken).max():.0f} W.")
