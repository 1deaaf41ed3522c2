"""A group's equations of equilibrium, in the order in which one solves them by hand.

The values are the solve's own. Only the way to them is found here: at each stage the plainest
equations that have as many unknowns as they can settle.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, combinations

import numpy as np
from attrs import frozen

from assur._chain.plan import Pair, Step
from assur._plane import Wrench, cross, dot, resolve
from assur._textbook.acting import Acting
from assur._textbook.notation import Symbol
from assur._textbook.state import State, significant

# A smaller pivot would magnify the rounding of the printed figures.
_FIRM = 0.03
Body = tuple[str, ...]


@frozen(eq=False)
class Component:
    """So many times a unit force or a unit couple, as part of what is acting."""

    symbol: Symbol
    acting: Acting
    unit: Wrench
    value: float
    is_sought: bool


@frozen(eq=False)
class Equation:
    """The sum of the components on a body, each times its factor, is zero.

    It sums moments `about` a place, or else forces `along` a direction; `name` says which.
    """

    body: Body
    name: str
    about: complex | None
    along: complex
    terms: list[tuple[Component, float]]


@frozen(eq=False)
class Stage:
    """Some equations, and the unknowns that they settle."""

    equations: Sequence[Equation]
    settles: Sequence[Symbol]


class Equilibrium:
    """One group, under all that acts on its links."""

    def __init__(self, state: State, step: Step, acting: list[Acting]) -> None:
        self._state, self._step, self._size = state, step, float(state.plan.size)
        touching = (x for x in acting if x.link in step.links or x.by in step.links)
        found = (x for each in touching for x in self._components(each, each.link in step.links))
        self.components = [x for x in found if x.is_sought or x.value]
        self.sought = {x.symbol: x for x in self.components[::-1] if x.is_sought}

    def stages(self) -> Iterator[Stage]:
        unknown = list(dict.fromkeys(x.symbol for x in self.components if x.is_sought))
        begun: list[list[Equation]] = []
        while unknown:
            stages = (self._stage(each, unknown) for each in chain(begun, self._attempts(unknown)))
            stage = next(filter(None, stages), None) or self._all_at_once(unknown)
            unknown = [x for x in unknown if x not in stage.settles]
            # A body's sum along y follows its sum along x, where it can.
            last = stage.equations[0]
            begun = [self._forces_along_axes(last.body)[1:]] * (last.along == 1)
            yield stage

    def _components(self, acting: Acting, own: bool) -> Iterator[Component]:
        """What is not the group's `own` comes from a later group, and is known."""
        acting = acting if own else acting.opposite()
        wrench = acting.wrench
        if own and acting.unit:
            units = {acting.symbol if acting.unit.force else acting.couple: acting.unit}
        elif own and acting.pair and acting.kind == "reaction":
            units = self._ways_to_bear(acting, acting.pair)
        else:
            size = abs(wrench.force)
            yield Component(acting.symbol, acting, Wrench(wrench.force / (size or 1)), size, False)
            yield Component(acting.couple, acting, Wrench(0j, 1.0), wrench.moment, False)
            return
        for symbol, unit in units.items():
            value = dot(unit.force, wrench.force) if unit.force else wrench.moment * unit.moment
            value = significant(value, abs(wrench.force) * bool(unit.force))
            yield Component(symbol, acting, unit, value, True)

    def _ways_to_bear(self, acting: Acting, pair: Pair) -> dict[Symbol, Wrench]:
        """An outer pin's force goes along its link and across it, so that one part has no arm."""
        if pair.slides:
            axis = self._state.links[pair.link].direction * pair.own.axis
            return {acting.symbol: Wrench(1j * axis), acting.couple: Wrench(0j, 1.0)}
        member = next(x for x in self._members() if pair.link in x)
        others = {x.name: x for x in self._pins(member) if x.name != pair.name}
        span = sum(self._state.place(x.own) - acting.at for x in others.values())
        if len(others) == 1 and pair.name in self._step.outer and abs(span) > 1e-9 * self._size:
            marks, axis = "nt", span / abs(span)
        else:
            marks, axis = "xy", 1 + 0j
        joint = acting.symbol.below
        return {Symbol("R", joint, mark): Wrench(axis * 1j**i) for i, mark in enumerate(marks)}

    def _members(self) -> list[Body]:
        """Return the links, with a cylinder's two as one."""
        links = self._step.links
        rams = [(x.owner, x.link) for x in self._step.pairs if x.driven and x.owner in links]
        return [*rams, *((x,) for x in links if not any(x in ram for ram in rams))]

    def _pins(self, body: Body) -> list[Pair]:
        return [x for x in self._step.pairs if not x.slides and (x.link in body or x.owner in body)]

    def _attempts(self, unknown: list[Symbol]) -> Iterator[Sequence[Equation]]:
        """Yield sets of equations, those that a textbook would try first."""
        whole = self._step.links
        parts = list(dict.fromkeys([*self._members(), *((x,) for x in whole)]))
        bodies = list(dict.fromkeys([whole, *parts]))
        moments = {body: self._moments_about_joints(body) for body in bodies}
        forces = {body: self._forces_along_axes(body) for body in bodies}
        yield from ([x] for body in parts for x in moments[body])
        for both in forces.values():
            yield from (both[:1], both[1:], both)
        yield from ([x] for x in moments[whole])
        for body in bodies:
            yield from ([x] for x in self._dodging(body, unknown))
        yield from combinations([x for body in bodies for x in moments[body] + forces[body]], 2)

    def _dodging(self, body: Body, unknown: list[Symbol]) -> Iterator[Equation]:
        """Yield sums of forces across an unknown one, and of moments about where two meet."""
        lines = [x for x, _ in self._on(body) if x.is_sought and x.symbol in unknown]
        lines = [x for x in lines if x.unit.force]
        for way in (-1j * x.unit.force for x in lines):
            yield self._equation(body, f"{np.degrees(np.angle(way)):.3f}°", along=way)
        for a, b in combinations(lines, 2):
            if abs(cross(a.unit.force, b.unit.force)) > _FIRM and a.acting.at != b.acting.at:
                share, _ = resolve(b.acting.at - a.acting.at, a.unit.force, b.unit.force)
                yield self._equation(body, "", a.acting.at + share * a.unit.force)

    def _moments_about_joints(self, body: Body) -> list[Equation]:
        """Inner pins come first, since they leave an outer one's force across its link."""
        pins = sorted(self._pins(body), key=lambda pair: pair.name in self._step.outer)
        places = {x.name: self._state.place(x.own) for x in pins}
        places = places or {"": complex(self._state.links[body[0]].position)}
        return [self._equation(body, name, at) for name, at in places.items()]

    def _forces_along_axes(self, body: Body) -> list[Equation]:
        return [self._equation(body, "x", along=1), self._equation(body, "y", along=1j)]

    def _on(self, body: Body) -> Iterator[tuple[Component, int]]:
        for each in self.components:
            if sign := (each.acting.link in body) - (each.acting.by in body):
                yield each, sign

    def _equation(
        self, body: Body, name: str, about: complex | None = None, along: complex = 0j
    ) -> Equation:
        terms = []
        for each, sign in self._on(body):
            if about is None:
                factor = significant(dot(along, each.unit.force), 100)
            else:
                arm = each.unit.acting_at(each.acting.at - about).moment
                factor = significant(arm, 100 * self._size * bool(each.unit.force))
            terms += [(each, sign * factor)] * bool(factor)
        return Equation(body, name, about, along, terms)

    def _matrix(self, equations: Sequence[Equation], unknown: list[Symbol]) -> np.ndarray:
        """Return the unknowns' factors, with lengths in sizes."""
        matrix = np.zeros((len(equations), len(unknown)))
        for row, equation in zip(matrix, equations, strict=True):
            for each, factor in equation.terms:
                if each.is_sought and each.symbol in unknown:
                    is_arm = equation.about is not None and each.unit.force
                    row[unknown.index(each.symbol)] += factor / (self._size if is_arm else 1)
        return matrix

    def _stage(self, equations: Sequence[Equation], unknown: list[Symbol]) -> Stage | None:
        matrix = self._matrix(equations, unknown)
        (used,) = np.nonzero(matrix.any(axis=0))
        if len(used) != len(equations) or np.linalg.norm(matrix[:, used], -2) < _FIRM:
            return None
        return Stage(equations, [unknown[i] for i in used])

    def _all_at_once(self, unknown: list[Symbol]) -> Stage:
        from scipy.linalg import qr

        equations = [
            equation
            for link in self._step.links
            for equation in (
                *self._forces_along_axes((link,)),
                self._moments_about_joints((link,))[0],
            )
        ]
        *_, order = qr(self._matrix(equations, unknown).T, pivoting=True)
        return Stage([equations[i] for i in sorted(order[: len(unknown)])], unknown)
