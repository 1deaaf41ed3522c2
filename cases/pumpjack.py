"""A pumpjack under its dynamometer card, and the counterweight that spares its gearbox.

The card is synthetic. The rods hang from the beam's end, and their load is taken as vertical.
"""

import numpy as np

import assur
from assur import RRR, Card, Crank, Force, Ground, Link, Mechanism, Motion, rpm

# The rods' pull against the share of the stroke, as it is traced: up with the oil, then down.
card = Card([0, 0.15, 0.6, 1, 0.85, 0.4], [42e3, 68e3, 66e3, 64e3, 38e3, 40e3])

crank = Link("crank", 0.9, mass=900, inertia=250)
pitman = Link("pitman", 3.4, mass=250, inertia=240)
beam = Link("beam", 2.4, mass=1600, inertia=4500, center=(-0.4, 0), points={"H": (-3.2, 0)})

mechanism = Mechanism(
    Ground(points={"O": (0, 0), "S": (2.5, 3.4)}),
    [Crank("O", "A", crank), RRR("A", "B", "S", pitman, beam)],
    loads=[Force("beam", "H", (0, card.against(("H", "y"), share=True, scale=-1)), name="rods")],
    gravity=(0, -9.81),
    name="Pumpjack",
)
motion = Motion.cycle(rpm(8))


def card_work(stroke):
    """Return the card's area by the shoelace formula: the work of one cycle (J)."""
    return stroke * (np.roll(card.x, -1) @ card.y - card.x @ np.roll(card.y, -1)) / 2


if __name__ == "__main__":
    result = mechanism.solve(motion)
    print(result)
    stroke = assur.extremes(result, ("H", "y")).stroke
    print(f"\nThe stroke is {stroke:.3f} m, and the card's area {card_work(stroke):.0f} J.")
    print(f"The motor does {assur.duty(result).work['crank']:.0f} J in a turn.\n")
    print(assur.balance(result, {"crank": 5000}, minimize="peak effort"))
