"""The check by Zhukovsky's lever, and the same sums as a reduced moment and inertia."""

from __future__ import annotations

from assur._output.calculation import writing
from assur._output.calculation.paper import Paper
from assur._output.calculation.writing import amount, number, operand, sign, written
from assur._output.given import Listing
from assur._plane import vector
from assur._textbook.lever import Lever
from assur._textbook.state import significant

HOW = (
    "The velocity polygon is turned 90° clockwise, and each force is moved to the image of its "
    "point. Its moment about the pole is then its power. A couple's power is its product with its "
    "link's ω. The powers sum to zero, which gives the driver's effort without any reaction."
)
# Of all the powers' sizes: more than this between the two methods is no rounding.
_AGREEMENT = 1e-7


def effort_of(lever: Lever) -> tuple[str, float, str]:
    """Return the symbol, the value and the unit of the effort that the groups gave."""
    plan, acting = lever.state.plan, lever.driving
    value = lever.state.of(lever.state.solution.forces.effort(lever.driver))
    symbol, kind = (
        (acting.couple, "moment") if plan.turns(lever.driver) else (acting.symbol, "force")
    )
    return written(symbol), value * (not acting.is_nothing), plan.units.label(kind)


def write_lever(paper: Paper, lever: Lever) -> None:
    plan = lever.state.plan
    label, (name, found, unit) = plan.units.label, effort_of(lever)
    speed = amount(lever.speed, label(plan.kind_of("drive", (lever.driver, "velocity"))))
    if not lever.is_true:
        held = ", and the others are held" * (len(plan.drivers) > 1)
        paper.say(f"The forces are the true ones. The driver is given the speed {speed}{held}.")
    rows = [
        [
            written(x.symbol),
            x.acting.link,
            amount(x.value, label("moment" if x.image is None else "force")),
            amount(x.factor, "rad/s" if x.image is None else label("velocity")),
            number(x.value * x.factor),
        ]
        for x in lever.terms
    ]
    rows += [["lost in meshes", "", "", "", number(-lever.lost)]] * bool(lever.lost)
    powers = [*(x.value * x.factor for x in lever.terms), *[-lever.lost] * bool(lever.lost)]
    if rows:
        paper.table(Listing(["", "on", "value", "arm, or ω", f"P [{label('power')}]"], rows, 2))
    power, letter = -lever.effort * lever.speed, "ω" if plan.turns(lever.driver) else "v"
    paper.line("ΣP", writing.sum_of(powers), amount(power, label("power")))
    quotient = f"{number(-power)} / {operand(lever.speed)}"
    paper.line(name, f"−ΣP / {letter}", quotient, amount(lever.effort, unit))
    borne = lever.state.of(lever.state.solution.forces.borne()) / plan.unit(lever.driver)
    scale = sum(map(abs, powers)) / abs(lever.speed) + borne
    if abs(lever.effort - found) <= _AGREEMENT * scale:
        paper.say(f"The groups gave {amount(found, unit)}. The two agree.")
    else:
        paper.say(f"The groups gave {amount(found, unit)}. The two DO NOT agree.", "fault")


def write_reduced(paper: Paper, lever: Lever) -> None:
    state, plan = lever.state, lever.state.plan
    label, turns, speed = plan.units.label, plan.turns(lever.driver), operand(lever.speed)
    kinds = ("moment", "inertia") if turns else ("force", "mass")
    letters = ("M", "I", "ω") if turns else ("F", "m", "v")
    paper.say(
        f"The reduced {kinds[0]} on the driver has the power of all loads, weights and friction. "
        f"The reduced {kinds[1]} has the kinetic energy of all links. At "
        f"{state.solution.where(state.row)}, with the lever's powers and velocities:",
        "lead",
    )
    powers = [x.value * x.factor for x in lever.terms if x.acting.kind != "inertia"]
    powers += [-lever.lost] * bool(lever.lost)
    reduced = significant(sum(powers), sum(map(abs, powers))) / lever.speed
    paper.line(
        sign(letters[0], "r"),
        f"ΣP / {letters[2]}",
        f"({writing.sum_of(powers)}) / {speed}",
        amount(reduced, label(kinds[0])),
    )
    terms, pace = [], state.pace("velocity")
    for name, link in plan.links.items():
        center = state.links[name].at(vector(link.center))
        terms += [
            (link.mass, significant(abs(center.velocity), pace)),
            (link.inertia, significant(abs(center.omega), pace / plan.size)),
        ]
    terms = [x for x in terms if all(x)]
    paper.line(
        sign(letters[1], "r"),
        f"Σ(m·{sign('v', 'S')}² + I·ω²) / {letters[2]}²",
        f"({writing.total((1, f'{number(a)}·{number(b)}²') for a, b in terms)}) / {speed}²",
        amount(sum(a * b**2 for a, b in terms) / lever.speed**2, label(kinds[1])),
    )
