"""Zhukovsky's lever: a driver's effort from the loads alone, without any reaction.

The velocity polygon is turned a quarter turn clockwise, and each force is moved to its point's
image. Its moment about the pole is then its power, and the powers sum to zero.
"""

from __future__ import annotations

from attrs import frozen

from assur._errors import ModelError, suggestion
from assur._model.links import GROUND
from assur._plane import cross
from assur._textbook.acting import Acting, all_acting
from assur._textbook.notation import Symbol
from assur._textbook.state import State, significant


@frozen(eq=False)
class Term:
    """A power: a force times its arm about the pole, or a couple times its link's speed."""

    symbol: Symbol
    acting: Acting
    value: float
    factor: float
    image: complex | None = None


class Lever:
    """The lever of one driver, with any others held.

    Attributes:
        speed: the driver's own if it alone moves, and else 1.
        driving: its effort in the solve.
        terms: those of everything else.
        lost: the power that meshes take.
    """

    def __init__(self, state: State, driver: str | None, who: str) -> None:
        solution, plan = state.solution, state.plan
        driver = solution.driver if driver is None else driver
        if not isinstance(driver, str) or driver not in plan.drivers:
            raise ModelError(f"{who}: name a driver; {suggestion(driver, plan.drivers)}")
        speeds = {k: float(state.of(x.velocity)) for k, x in solution.schedule.drives.items()}
        own = speeds.pop(driver)
        self.is_true = abs(own) > 1e-9 * plan.unit(driver) and not any(speeds.values())
        self.speed = own if self.is_true else 1.0
        self.driver, self.state = driver, State(solution, state.row, {driver: self.speed})
        self._pace, acting = self.state.pace("velocity"), all_acting(state)
        self.driving = next(
            x for x in acting if x.kind == "effort" and x.pair is plan.drivers[driver]
        )
        applied = [x for x in acting if x.kind not in ("reaction", "contact", "effort")]
        self.terms = [term for x in applied for term in self._terms(x)]
        meshing = [
            y.value * y.factor for x in acting if x.kind == "contact" for y in self._terms(x)
        ]
        self.lost = significant(-sum(meshing), 100 * sum(map(abs, meshing)))

    @property
    def effort(self) -> float:
        powers = [-self.lost, *(x.value * x.factor for x in self.terms)]
        return float(significant(-sum(powers), sum(map(abs, powers))) / self.speed)

    def image(self, link: str, place: complex) -> complex:
        velocity = complex(self.state.links[link].under(place).velocity)
        return complex(significant(-1j * velocity, self._pace))

    def _terms(self, acting: Acting) -> list[Term]:
        found = []
        for each in (x for x in (acting, acting.opposite()) if x.link != GROUND):
            force, image = each.wrench.force, self.image(each.link, each.at)
            arm = significant(cross(image, force) / (abs(force) or 1), self._pace)
            omega = significant(
                self.state.links[each.link].omega, self._pace / self.state.plan.size
            )
            found += [
                Term(each.symbol, each, abs(force), arm, image),
                Term(each.couple, each, each.wrench.moment, omega),
            ]
        return [x for x in found if x.value and x.factor]
