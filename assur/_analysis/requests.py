"""What the analyses ask of a result, and the outputs that they can be asked about."""

from __future__ import annotations

from attrs import frozen

from assur._chain.kinematics import Scene, sliding
from assur._chain.plan import Pair, Plan
from assur._chain.sections import Kinematics
from assur._errors import ModelError, suggestion
from assur._mechanism.door import solution_of
from assur._plane import Movement, Scalar
from assur._result.result import Result
from assur._solver.solve import Solution


def whole(result: Result, who: str) -> Solution:
    """Return the solution of a result that has no NaN and crosses no gap."""
    solution = solution_of(result, who)
    if not solution.valid().all() or solution.barriers or solution.jams:
        raise ModelError(
            f"{who} needs every position, and this result has NaN or a gap; see its events. "
            "For samples on a change point, shift the motion's start by half a step."
        )
    return solution


@frozen(eq=False)
class Output:
    """The travel of a sliding pair, or else the angle of a link."""

    link: str
    slide: Pair | None

    def unit_rate(self, plan: Plan, driver: str) -> Scalar:
        """Return the rate at unit driver speed that counts as one, whatever the model's units."""
        return (plan.size if self.slide else 1) / plan.unit(driver)

    def value(self, kinematics: Kinematics) -> Scalar:
        return kinematics.sliding(self.slide).travel if self.slide else kinematics.angle(self.link)

    def rate(self, scene: Scene[Movement]) -> Scalar:
        return sliding(scene, self.slide).velocity if self.slide else scene.links[self.link].omega


def output_of(plan: Plan, name: str | tuple[str, str], who: str) -> Output:
    """Return the output named by a link, a guide, or a (guide, link) pair."""
    slides = [pair for pair in plan.pairs if pair.slides]
    if isinstance(name, str) and name in plan.links:
        found = [pair for pair in slides if pair.link == name]
        if not found:
            return Output(name, None)
    else:
        found = [pair for pair in slides if name in (pair.name, (pair.name, pair.link))]
    if not found:
        known = [*plan.links, *(pair.name for pair in slides)]
        raise ModelError(f'{who}: there is no link or guide "{name}"; {suggestion(name, known)}')
    if len(found) > 1:
        choices = " or ".join(str((pair.name, pair.link)) for pair in found)
        raise ModelError(f'{who}: "{name}" is in several sliding pairs; ask for {choices}.')
    return Output(found[0].link, found[0])
