"""Positions, velocities and accelerations."""

from __future__ import annotations

from assur._chain.plan import Coupling, Step
from assur._output.calculation import writing
from assur._output.calculation.paper import Paper
from assur._output.calculation.writing import amount, components, number, operand, sign, written
from assur._output.given import Listing
from assur._plane import vector
from assur._textbook.relative import Leg, Polygon
from assur._textbook.state import State, significant

_HOW = {
    "velocity": "A point's velocity is that of another point of its link, plus the part ω·l "
    "across the line between them. On a guide, it is that of the guide's point under it, plus "
    "the sliding part s.",
    "acceleration": "The normal parts n = ω²·l and the Coriolis parts c = 2·ω·v follow from the "
    "velocities. The tangential parts are t = α·l, and s is the part along a guide.",
}


def write_places(paper: Paper, state: State) -> None:
    plan, unit = state.plan, state.plan.units.label("length")
    places = {name: state.place(plan.sites[name]) for name in plan.points}
    rows = [[x, components(significant(at, plan.size))] for x, at in places.items()]
    centers = {
        name: significant(state.links[name].at(vector(link.center)).position, plan.size)
        for name, link in plan.links.items()
    }
    turned = [
        [name, writing.direction(state.links[name].direction), components(center)]
        for name, center in centers.items()
    ]
    paper.say(f"At {state.solution.where(state.row)}, the points and links stand so:", "lead")
    paper.table(Listing(["point", f"x, y [{unit}]"], rows))
    paper.table(Listing(["link", "angle", f"centre of mass S [{unit}]"], turned))


class Rates:
    """The lines of a velocity or an acceleration polygon."""

    def __init__(self, paper: Paper, state: State, quantity: str) -> None:
        self._paper, self._state, self._quantity = paper, state, quantity
        self.polygon, self._unit = Polygon(state, quantity), state.plan.units.label(quantity)
        self._is_first = quantity == "velocity"
        self._letter, self._turning = ("ω", "rad/s") if self._is_first else ("α", "rad/s²")

    def write(self) -> None:
        self._paper.say(
            f"{_HOW[self._quantity]} In a group the directions of the unknown parts are known, so "
            "the polygon gives their sizes."
        )
        for step in self._state.plan.steps:
            self._paper.part(f"{step.group}: {writing.links(step.links)}")
            self._step(step)

    def known_leg(self, leg: Leg) -> None:
        """Write the way across a link whose rates are known."""
        self._parts(leg, list(leg.parts))
        self._sum(leg)

    def _step(self, step: Step) -> None:
        known = self._given(step)
        slides = [(x.link, x.owner) for x in step.pairs if x.slides]
        pins = {pair.name for pair in step.pairs}
        # The legs that close the group come first: they give the rates that the others need.
        legs = self.polygon.legs[step.index]
        further = self._state.plan.sites.keys() - pins
        for leg in sorted(legs, key=lambda x: x.target in further and not x.guide):
            known |= {b for pair in slides for a, b in (pair, pair[::-1]) if a in known}
            if leg.guide:
                self._along(leg)
            elif leg.link in known or not leg.length:
                self.known_leg(leg)
            else:
                self._parts(leg, [kind for kind in leg.parts if kind == "normal"])
                self._sum(leg)
                self._turn_of(leg)
                known.add(leg.link)
        for link, owner in slides:
            alike = (sign(self._letter, x) for x in (link, owner))
            self._paper.line(*alike, amount(self._rate(link), self._turning))

    def _given(self, step: Step) -> set[str]:
        """Write the rates that a driver or a contact sets, and return the links that have one."""
        state = self._state
        known = set(state.links) - set(step.links)
        if step.driver:
            kind = state.plan.kind_of("drive", (step.driver, self._quantity))
            rate = state.of(getattr(state.solution.schedule.drives[step.driver], self._quantity))
            rate = significant(
                rate, state.pace(self._quantity) * state.plan.unit(step.driver) / state.plan.size
            )
            value = amount(rate, state.plan.units.label(kind))
            self._paper.say(f"The driver's {kind} is {value}.", "line")
        for coupling in (x for x in step.couplings if not x.shares):
            self._geared(coupling)
        for pin in (x for x in step.pairs if step.couplings and not x.slides):
            self._paper.line(
                sign(self._letter, pin.link), amount(self._rate(pin.link), self._turning)
            )
        driven = {x.link for x in step.pairs if x.driven and not x.slides}
        return known | driven | (set(step.links) if step.couplings else set())

    def _geared(self, coupling: Coupling) -> None:
        state, (link, mate, carrier) = self._state, coupling.links
        x = state.of(state.solution.forces.pressed[coupling.name].line.x)
        _, ratio, bend = map(float, coupling.contact.law(x, coupling.seat))
        speed, gain = coupling.seat._rates(state.links[mate], state.links[carrier])
        kind = ("angular " if coupling.seat.joint_axis is None else "") + self._quantity
        self._paper.say(
            f'The contact "{coupling.name}" makes the position w of link {link} a function of the '
            f"position u of link {mate}. Each is an angle or a travel, relative to link {carrier}.",
            "lead",
        )
        terms = [("(dw/du)·(du/dt)", f"{number(ratio)}·{operand(speed)}", ratio * speed)]
        if not self._is_first:
            terms = [
                ("(dw/du)·(d²u/dt²)", f"{number(ratio)}·{operand(gain)}", ratio * gain),
                ("(d²w/du²)·(du/dt)²", f"{operand(bend)}·{operand(speed)}²", bend * speed**2),
            ]
        symbols, numbers, values = zip(*terms, strict=True)
        self._paper.line(
            "dw/dt" if self._is_first else "d²w/dt²",
            " + ".join(symbols),
            " + ".join(numbers),
            amount(sum(values), state.plan.units.label(kind)),
        )

    def _rate(self, link: str, *, first: bool = False) -> float:
        movement, size = self._state.links[link], self._state.plan.size
        if first or self._is_first:
            return float(significant(movement.omega, self._state.pace("velocity") / size))
        return float(significant(movement.alpha, self._state.pace("acceleration") / size))

    def _part(self, leg: Leg, kind: str) -> str:
        return written(self.polygon.part_symbol(leg, kind))

    def _parts(self, leg: Leg, kinds: list[str]) -> None:
        for kind in (kind for kind in kinds if leg.parts[kind]):
            rate = number(abs(self._rate(leg.link, first=kind != "tangential")))
            letter = sign("α" if kind == "tangential" else "ω", leg.link)
            symbols, numbers = f"|{letter}|·l", f"{rate}·{number(leg.length)}"
            if kind == "normal":
                symbols, numbers = f"{letter}²·l", f"{rate}²·{number(leg.length)}"
            elif kind == "Coriolis":
                symbols, numbers = f"2·|{letter}|·{sign('v', leg.target, 's')}", f"2·{numbers}"
            self._paper.line(self._part(leg, kind), symbols, numbers, self._polar(leg.parts[kind]))

    def _polar(self, value: complex) -> str:
        return amount(abs(value), self._unit) + f" at {writing.direction(value)}" * bool(value)

    def _sum(self, leg: Leg) -> None:
        terms = [(written(self.polygon.symbol(leg.base)), leg.start)] * bool(leg.start)
        terms += [(self._part(leg, kind), x) for kind, x in leg.parts.items() if x]
        sides = [" + ".join(name for name, _ in terms)] * bool(terms)
        sides += [" + ".join(components(x) for _, x in terms)] * bool(terms)
        name = written(self.polygon.symbol(leg.target))
        self._paper.line(name, *sides[: len(terms)], writing.vector(leg.end, self._unit))

    def _turn_of(self, leg: Leg) -> None:
        kind, rate = "relative" if self._is_first else "tangential", self._rate(leg.link)
        way = "−" * (rate < 0)
        self._paper.line(
            sign(self._letter, leg.link),
            f"{way}{self._part(leg, kind)} / l",
            f"{way}{number(abs(leg.parts[kind]))} / {number(leg.length)}",
            amount(rate, self._turning),
        )

    def _along(self, leg: Leg) -> None:
        self._parts(leg, [kind for kind in leg.parts if kind == "Coriolis"])
        self._sum(leg)
        if leg.start or len([x for x in leg.parts.values() if x]) > 1:
            self._paper.line(self._part(leg, "sliding"), self._polar(leg.parts["sliding"]))
