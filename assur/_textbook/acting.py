"""All that acts on the links in one state, force by force."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from attrs import evolve, frozen

from assur._chain.contacts import Pressed
from assur._chain.loading import Action
from assur._chain.plan import Pair, Site
from assur._chain.statics import unit_effort, weight_and_inertia
from assur._groups.belt import Strands
from assur._model.links import GROUND
from assur._model.loads import Force, Spring
from assur._plane import Wrench, vector
from assur._textbook.notation import Symbol
from assur._textbook.state import State, significant


@frozen(eq=False)
class Acting:
    """A force at a place, and a couple, on a link. The link `by` feels the opposite.

    Attributes:
        kind: "reaction", "contact", "effort", "friction", "load", "weight" or "inertia".
        name: in words.
        symbol, couple: of its force, and of its moment.
        pair: the lower pair that it acts in, if any.
        unit: if its group's equations are to find its size, the wrench of which it is a multiple.
        back: where `by` feels it, if that is elsewhere on its line.
    """

    kind: str
    name: str
    symbol: Symbol
    couple: Symbol
    link: str
    at: complex
    wrench: Wrench
    by: str = GROUND
    pair: Pair | None = None
    unit: Wrench | None = None
    back: complex | None = None

    @property
    def is_nothing(self) -> bool:
        return not (self.wrench.force or self.wrench.moment)

    def opposite(self) -> Acting:
        at = self.at if self.back is None else self.back
        return evolve(self, link=self.by, by=self.link, at=at, wrench=-self.wrench)


def all_acting(state: State) -> list[Acting]:
    """Return each force once. What is only rounding is 0."""
    found = [x for pair in state.plan.pairs for x in _in_pair(state, pair)]
    for each in state.plan.couplings:
        found += _in_contact(state, state.solution.forces.pressed[each.name])
    found += _applied(state)
    size = float(state.plan.size)
    force = max(max(abs(x.wrench.force), abs(x.wrench.moment) / size) for x in found)
    return [
        evolve(
            x,
            wrench=Wrench(
                significant(complex(x.wrench.force), force),
                significant(x.wrench.moment, force * size),
            ),
        )
        for x in found
    ]


def cut_free(acting: list[Acting], links: Collection[str]) -> list[Acting]:
    """Return what acts on some links from outside them."""
    outer = (x for x in acting if (x.link in links) != (x.by in links) and not x.is_nothing)
    return [x if x.link in links else x.opposite() for x in outer]


def _in_pair(state: State, pair: Pair) -> Iterator[Acting]:
    plan, forces = state.plan, state.solution.forces
    shared = sum(x.name == pair.name for x in plan.pairs) > 1
    joint = f"{pair.name}, {pair.link}" if shared else pair.name
    along, at = unit_effort(state.scene, pair), state.place(pair.own)

    def acting(kind: str, name: str, letter: str, mark: str, wrench: Wrench) -> Acting:
        symbols = Symbol(letter, joint, mark), Symbol("M", joint, mark)
        return Acting(kind, name, *symbols, pair.link, at, wrench, pair.owner, pair)

    rubbing = along * state.of(forces.rubbing.get(pair, 0.0))
    borne = state.wrench(forces.reaction(pair)) - rubbing
    yield acting("reaction", f"at {joint}", "N" if pair.slides else "R", "", borne)
    yield acting("friction", f"friction at {joint}", "F", "f", rubbing)
    for driver in (name for name, each in plan.drivers.items() if each is pair):
        whose = driver * (len(plan.drivers) > 1)
        yield evolve(
            acting("effort", f"effort {driver}", "", "", along * state.of(forces.effort(driver))),
            symbol=Symbol("F", whose, "d"),
            couple=Symbol("M", whose, "d"),
            at=state.place(Site(pair.link, 0j)) if pair.slides else at,
            unit=along,
        )


def _in_contact(state: State, pressed: Pressed) -> Iterator[Acting]:
    line, force = pressed.line, state.of(pressed.force)
    contact, (link, mate, carrier) = line.coupling.contact, line.coupling.links
    # Planets share one load, so their forces go by one name.
    name = line.coupling.shares or contact.name

    def acting(words: str, mark: str, at: complex, wrench: Wrench, unit: Wrench | None) -> Acting:
        symbols = Symbol("Q", name, mark), Symbol("M", name, mark)
        return Acting("contact", words, *symbols, link, at, wrench, mate, unit=unit)

    if not isinstance(contact, Strands):
        unit, at = state.wrench(line.unit), complex(state.of(line.point))
        # A couple beside a force, such as a mesh's loss, would pass for a wrong arm.
        own, beside = (Wrench(unit.force), unit.moment) if unit.force else (unit, 0.0)
        size = abs(own.force) or abs(own.moment)
        yield acting(f"at {contact.name}", "", at, own * force, own * (1 / size))
        words = f"{'loss' if line.coupling.is_lossy else 'couple'} at {contact.name}"
        yield acting(words, "f", at, Wrench(0j, beside * force), None)
        yield acting(f"preload at {contact.name}", "0", at, state.wrench(line.idle), None)
        return
    for side, ends in zip((1, -1), contact.tangents(line.coupling.seat), strict=True):
        there, here = (state.place(Site(carrier, x)) for x in ends)
        pull, tight = Wrench((there - here) / abs(there - here)), (side > 0) == (force >= 0)
        tension = contact.grip(force) + abs(force) * tight
        words = f"{contact.name}, {'tight' if tight else 'slack'} strand"
        found = acting(words, "1" if tight else "2", here, pull * tension, pull if tight else None)
        yield evolve(found, back=there)


def _applied(state: State) -> Iterator[Acting]:
    def acting(kind: str, name: str, whose: str, site: Site, wrench: Wrench) -> Acting:
        letter = {"load": "F", "weight": "G", "inertia": "Φ"}[kind]
        symbols = Symbol(letter, whose), Symbol("M", whose, "Φ" * (kind == "inertia"))
        return Acting(kind, name, *symbols, site.link, state.place(site), wrench)

    forces = state.solution.forces
    marks = {x.name: _mark(x) for x in forces.actions}
    for x in (x for x in forces.actions if x.site.link != GROUND):
        mark = marks[x.name] if [*marks.values()].count(marks[x.name]) == 1 else x.name
        yield acting("load", x.name, mark, x.site, state.wrench(x.wrench))
    for name, link in state.plan.bodies.items():
        center = Site(name, vector(link.center))
        inertia = weight_and_inertia(link, state.links[name], 0j)
        inertia = inertia.acting_at(-state.scene.arm(center))
        yield acting(
            "weight", f"weight of {name}", name, center, Wrench(link.mass * forces.gravity)
        )
        yield acting("inertia", f"inertia of {name}", name, center, inertia)


def _mark(action: Action) -> str:
    """Return a load's subscript: its name if it was given one, and else where it acts."""
    load = action.load
    if load.name or isinstance(load, Spring):
        return load.name or "spring"
    return load.at if isinstance(load, Force) and isinstance(load.at, str) else action.site.link
