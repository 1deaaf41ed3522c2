"""A three-stage scissor lift whose deck rises by a smooth law, beside the force by virtual work."""

import numpy as np

import assur
from assur import Motion
from assur_library import scissor_lift

STAGES, ARM, EYE, BASE, PAYLOAD = 3, 2.0, 1.4, (0.5, -0.3), 5000

mechanism = scissor_lift(stages=STAGES, arm=ARM, eye=EYE, base=BASE, payload=PAYLOAD)

# The deck only translates, so as an output it means its height.
result = assur.follow(mechanism, {"deck": Motion.between(1.0, 5.0, 20)})
motion = result.motion


def by_virtual_work(height, deck_mass=120, arm_mass=20):
    """Return the force that holds the deck at a height, leaving out the cylinder's own weight."""
    angle = np.arcsin(np.asarray(height) / (STAGES * ARM))
    # Together the arms rise half as far as the deck.
    weight = PAYLOAD + 9.81 * (deck_mass + STAGES * arm_mass)
    eye = EYE * np.exp(1j * angle)
    ram = eye - complex(*BASE)
    return weight * STAGES * ARM * np.cos(angle) / (1j * eye * np.conj(ram) / abs(ram)).real


if __name__ == "__main__":
    print(result)
    print("\nThe deck's travel:", assur.extremes(result, "deck"))
    height = result.points["load", "y"]
    table = height.to_frame("height [m]")
    table["cylinder [N]"] = result.drive["lift", "effort"]
    table["by virtual work [N]"] = by_virtual_work(height)
    table["advantage"] = assur.mechanical_advantage(result, "deck")
    table["a1 at M1, across [N]"] = result.local_reactions["M1", "a1", "across"]
    print(table.iloc[::20].round(3).to_string())
    print("The difference is inertia, and the cylinder's weight.")
    most = assur.capacity(result, "payload", {"lift": (0, 100e3)}).factor.min() * PAYLOAD
    print(f"\nA cylinder of 100 kN lifts {most:.0f} N all the way.")
