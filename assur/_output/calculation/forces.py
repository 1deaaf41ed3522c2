"""Weights and inertia, and a group's equilibrium."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from assur._chain.plan import Coupling, Step
from assur._groups.belt import Strands
from assur._output.calculation import writing
from assur._output.calculation.motion import Rates
from assur._output.calculation.paper import Paper
from assur._output.calculation.writing import (
    amount,
    components,
    number,
    operand,
    sign,
    total,
    written,
)
from assur._output.given import Listing
from assur._textbook.acting import Acting
from assur._textbook.equilibrium import Component, Equation, Equilibrium, Stage
from assur._textbook.notation import Symbol
from assur._textbook.state import State, significant

HOW = (
    "The groups are taken from the last to the driver. Each table lists what acts on a group. A "
    "force counts along its direction φ and a couple counter-clockwise, so a negative value acts "
    "the other way. The link that it comes from feels the opposite. In a sum of moments about "
    "(x₀, y₀), a force at (x, y) has the arm (x−x₀)·sin\xa0φ − (y−y₀)·cos\xa0φ. In a sum of forces "
    "along ψ, it has the factor cos(φ − ψ)."
)


def consistent(state: State) -> str:
    """Return the factor that makes a force of mass times acceleration, if these units need one."""
    factor = state.plan.units.inertial
    return "" if factor == 1 else f"·{number(factor)}"


def write_inertia(paper: Paper, state: State, acting: Sequence[Acting]) -> None:
    plan, label, k = state.plan, state.plan.units.label, consistent(state)
    rates, gravity = Rates(paper, state, "acceleration"), abs(state.solution.forces.gravity)
    found = {(x.kind, x.link): x for x in acting if x.kind in ("weight", "inertia")}
    paper.say(
        "Each link's weight G and inertia force Φ act at its centre of mass S. Its inertia also "
        "gives a couple."
        + f" The factor {k[1:]} turns {label('mass')}·{label('acceleration')} into "
        f"{label('force')}." * bool(k)
    )
    for name, link in plan.links.items():
        weight, inertia = found["weight", name], found["inertia", name]
        if weight.is_nothing and inertia.is_nothing:
            paper.say(f"Link {name} has no weight and no inertia load here.")
            continue
        paper.say(f"Link {name}:", "lead")
        if force := weight.wrench.force:
            numbers = f"{number(link.mass)}·{number(gravity)}{k}"
            paper.line(written(weight.symbol), "m·g", numbers, amount(abs(force), label("force")))
        if force := inertia.wrench.force:
            rates.known_leg(leg := rates.polygon.to_center(name))
            numbers = f"−{number(link.mass)}·{components(leg.end)}{k}"
            value = writing.vector(force, label("force"))
            paper.line(written(inertia.symbol), f"−m·{sign('a', 'S')}", numbers, value)
        if moment := inertia.wrench.moment:
            numbers = f"−{number(link.inertia)}·{operand(state.links[name].alpha)}{k}"
            paper.line(written(inertia.couple), "−I·α", numbers, amount(moment, label("moment")))


class GroupForces:
    """The lines that lead to one group's reactions."""

    def __init__(self, paper: Paper, state: State, step: Step, acting: list[Acting]) -> None:
        self._paper, self._state, self._step = paper, state, step
        self._own = [x for x in acting if x.link in step.links]
        self._found, self._label = Equilibrium(state, step, acting), state.plan.units.label

    def write(self) -> None:
        self._list()
        unknown = set(self._found.sought)
        for stage in self._found.stages():
            self._stage(stage, unknown)
            unknown -= set(stage.settles)
        self._resultants()
        self._confirm()

    def _unit(self, each: Component) -> str:
        return self._label("force" if each.unit.force else "moment")

    def _place(self, at: complex) -> str:
        return components(significant(at, self._state.plan.size))

    def _list(self) -> None:
        rows = [
            [
                written(x.symbol),
                x.acting.name,
                x.acting.link,
                x.acting.by * (x.acting.kind not in ("load", "weight", "inertia")),
                self._place(x.acting.at) * bool(x.unit.force),
                writing.direction(x.unit.force) if x.unit.force else "couple",
                "unknown" if x.is_sought else amount(x.value, self._unit(x)),
            ]
            for x in sorted(self._found.components, key=lambda x: x.is_sought)
        ]
        header = ["", "what", "on", "from", f"x, y [{self._label('length')}]", "φ", "value"]
        self._paper.table(Listing(header, rows, 4))

    def _stage(self, stage: Stage, unknown: Collection[Symbol]) -> None:
        paper = self._paper
        for equation in stage.equations:
            paper.say(self._title(equation), "lead")
            terms = sorted(equation.terms, key=lambda x: not _is_open(x[0], unknown))
            if len(terms) > 1:
                paper.line(total((k, _times(written(x.symbol), k)) for x, k in terms), "0")
            known = [(x, k) for x, k in terms if not _is_open(x, unknown)]
            factors = dict.fromkeys(stage.settles, 0.0)
            for each, factor in terms[: len(terms) - len(known)]:
                factors[each.symbol] += factor
            sought = [(k, _times(written(x), k)) for x, k in factors.items() if k]
            if known:
                numbers = [(k, _times(operand(x.value), k)) for x, k in known]
                paper.line(total(sought + numbers), "0")
            products = [x.value * k for x, k in known]
            rest = significant(-sum(products), sum(map(abs, products)))
            if len(stage.settles) == 1:
                ((symbol, factor),) = factors.items()
                quotient = [f"{number(rest)} / {operand(factor)}"] * (_size(factor) != "1")
                paper.line(written(symbol), *quotient * bool(rest), self._value(symbol))
                return
            if known:
                paper.line(total(sought), number(rest))
        paper.say(f"These {len(stage.equations)} equations give:", "lead")
        for symbol in stage.settles:
            paper.line(written(symbol), self._value(symbol))

    def _value(self, symbol: Symbol) -> str:
        return amount(self._found.sought[symbol].value, self._unit(self._found.sought[symbol]))

    def _title(self, equation: Equation) -> str:
        body = writing.links(equation.body)
        if equation.about is None:
            way = (
                equation.name if equation.name in ("x", "y") else writing.direction(equation.along)
            )
            return f"Forces on {body}, along {way}:"
        point = f"{equation.name or 'the point'} {self._place(equation.about)}"
        return f"Moments on {body}, about {point}:"

    def _resultants(self) -> None:
        pins = [x for x in self._own if x.kind == "reaction" and x.pair and not x.pair.slides]
        if pins:
            self._paper.say("The whole force in each pin:", "lead")
        for pin in pins:
            parts = [x for x in self._found.components if x.acting is pin]
            force = pin.wrench.force
            self._paper.line(
                written(pin.symbol),
                f"√({' + '.join(f'{operand(x.value)}²' for x in parts)})",
                amount(abs(force), self._label("force"))
                + f" at {writing.direction(force)}, on link {pin.link}" * bool(force),
            )

    def _confirm(self) -> None:
        """Friction, a mesh's loss and a slack strand were taken as known, though they are not."""
        rubbing = [x for x in self._own if x.kind == "friction" and not x.is_nothing]
        belts = [x.contact for x in self._step.couplings if isinstance(x.contact, Strands)]
        belts = [x for x in belts if x.pretension]
        meshes = [x for x in self._step.couplings if x.is_lossy and self._powers(x)]
        if rubbing or belts or meshes:
            self._paper.say(
                "Some forces in the table depend on these answers, and were found together with "
                "them. They agree:",
                "lead",
            )
        for each in rubbing:
            self._friction(each)
        for mesh in meshes:
            (out, gone), (put, given) = self._powers(mesh)
            self._paper.say(
                f'The couple at "{mesh.name}" stands for its loss. With it, the mesh has a '
                f"moment M about each wheel's centre. The wheel turns on link {mesh.seat.carrier} "
                "at ω:",
                "lead",
            )
            self._paper.line(
                "η",
                f"{sign('(M·ω)', 'driven')} / {sign('(M·ω)', 'driving')}",
                f"({number(out)}·{number(gone)}) / ({number(put)}·{number(given)})",
                number(getattr(mesh.contact, "efficiency", 1)),
            )
        for belt in belts:
            strands = [x for x in self._own if x.kind == "contact" and x.symbol.below == belt.name]
            tensions = [x.value for x in self._found.components if x.acting in strands]
            self._paper.line(
                " + ".join(written(x.symbol) for x in strands),
                writing.sum_of(tensions),
                f"{amount(2 * belt.pretension, self._label('force'))}, twice the pretension",
            )

    def _powers(self, mesh: Coupling) -> list[tuple[float, float]]:
        """Return the driven wheel's moment and speed, then the driving one's, unless idle."""
        state, (link, mate, carrier) = self._state, mesh.links
        pressed, found = state.solution.forces.pressed[mesh.name], []
        for wheel, center in ((link, mesh.seat.joint), (mate, mesh.seat.center)):
            arm = state.of(pressed.line.point) - state.links[carrier].at(center).position
            speed = state.links[wheel].omega - state.links[carrier].omega
            speed = significant(speed, state.pace("velocity") / state.plan.size)
            found.append((abs(state.wrench(pressed.wrench).acting_at(arm).moment), abs(speed)))
        has_loss = any(
            x.couple.above == "f" and not x.is_nothing for x in self._own if x.by == mate
        )
        return sorted(found, key=np.prod) if has_loss and np.all(found) else []

    def _friction(self, rubbing: Acting) -> None:
        solution, pair = self._state.solution, rubbing.pair
        assert pair
        law = solution.loading.friction[pair]
        borne = next(x for x in self._own if x.kind == "reaction" and x.pair is pair)
        symbols, numbers = written(borne.symbol), number(abs(borne.wrench.force))
        if not pair.slides:
            symbols, numbers = f"r·{symbols}", f"{number(law.radius or 0)}·{numbers}"
        elif law.length:
            symbols = f"max(|{symbols}|, 2·|{written(borne.couple)}| / l)"
            numbers = f"max({numbers}, 2·{number(abs(borne.wrench.moment))} / {number(law.length)})"
        else:
            symbols = f"|{symbols}|"
        name, kind = (rubbing.symbol, "force") if pair.slides else (rubbing.couple, "moment")
        value = amount(abs(rubbing.wrench.force or rubbing.wrench.moment), self._label(kind))
        sides = f"μ·{symbols}", f"{number(law.coefficient)}·{numbers}"
        held = solution.schedule.settled.get(("sense", pair.name, pair.link), 1.0)
        if abs(self._state.of(held)) < 1:
            text = f"|{written(name)}| is {value}, which holds the joint at rest. It may reach "
            self._paper.say(text + f"{sides[0]}, or {sides[1]}.", "line")
        else:
            self._paper.line(f"|{written(name)}|", *sides, value)


def _is_open(each: Component, unknown: Collection[Symbol]) -> bool:
    return each.is_sought and each.symbol in unknown


def _size(factor: float) -> str:
    return number(abs(factor))


def _times(text: str, factor: float) -> str:
    return text if _size(factor) == "1" else f"{text}·{_size(factor)}"
