"""A mechanism with what moves it: an effort on each free driver, and a motion for each other."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, TypeAlias

from attrs import frozen

from assur._chain.functions import Function
from assur._chain.loading import Loading
from assur._chain.plan import Plan
from assur._errors import ModelError, suggestion
from assur._mechanism.door import loading_of, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import left_over, vetted
from assur._model import values
from assur._model.card import Card, curve_of
from assur._model.motion import Motion
from assur._model.motor import Motor

Effort: TypeAlias = float | Callable[[Any], Any] | Motor
Efforts: TypeAlias = Effort | Mapping[str, Effort]


@frozen(eq=False)
class Machine:
    """`efforts` has every free driver, in the order of the chain. `who` is the call that asks.

    Attributes:
        until: the function whose zero ends a run.
        laps: whether a run ends once the only free driver has reached a goal, or has stopped.
    """

    who: str
    plan: Plan
    loading: Loading
    efforts: Mapping[str, Effort]
    prescribed: Mapping[str, Motion]
    until: Function | None = None
    laps: bool = False

    @property
    def moved(self) -> list[str]:
        """The prescribed drivers that are not held."""
        return [name for name, x in self.prescribed.items() if len(x) > 1 or x._span]

    def units_taken(self) -> str:
        """Return a sentence, after a space, on the unit that a lone motor's rating was taken in."""
        motor, *others = self.efforts.values()
        return (
            motor._units_taken(self.plan.units) if isinstance(motor, Motor) and not others else ""
        )

    def functions(self) -> dict[str, tuple[str, Function]]:
        """Return by driver a name and a function: for the effort, or a motor's torque."""
        found: dict[str, tuple[str, Function]] = {}
        for name, effort in self.efforts.items():
            if isinstance(effort, Motor):
                found[name] = f'The motor of "{name}"', _Torque(effort, name)
            elif callable(effort):
                found[name] = f'The effort of "{name}"', effort
        return found


@frozen
class _Torque:
    motor: Motor
    driver: str

    def __call__(self, state: Any) -> Any:
        return self.motor._torque(
            self.motor.ratio * state.drive[self.driver].velocity, state._units
        )


def make_machine(who: str, mechanism: Mechanism, efforts: Efforts, drivers: object) -> Machine:
    """Check a request's efforts and motions against the drivers."""
    values.instance(mechanism, Mechanism, f"{who}: the first argument", "a Mechanism")
    plan = plan_of(mechanism)
    prescribed = left_over(plan, drivers, who)
    prescribed = vetted(plan, prescribed, {name: plan.turns(name) for name in prescribed})
    for name, motion in prescribed.items():
        moves = len(motion) > 1 or motion._span or motion.velocity[0] or motion.acceleration[0]
        if moves and (motion.time is None or not (len(motion) > 1 or motion._span)):
            raise ModelError(
                f'{who}: the motion of "{name}" has no time. Give Motion.cycle(speed), '
                "Motion.between(...) or another motion over time, or one position to hold."
            )
    free = [name for name in plan.drivers if name not in prescribed]
    if not free:
        raise ModelError(f"{who}: every driver has a motion, so use mechanism.solve; or free one.")
    if isinstance(efforts, Real) and efforts == 0:
        efforts = {}
    given = by_free_driver(who, "efforts", efforts, plan, free)
    checked = {name: _effort(given.get(name, 0.0), name, who, plan) for name in free}
    return Machine(who, plan, loading_of(mechanism), checked, prescribed)


def by_free_driver(who: str, what: str, given: Any, plan: Plan, free: list[str]) -> dict[str, Any]:
    """Return an argument that is a dict by driver, or for a lone free driver its value."""
    if not isinstance(given, Mapping):
        if len(free) > 1:
            example = ", ".join(f'"{name}": ...' for name in free)
            raise ModelError(
                f"{who}: several drivers are free, so {what} must be a dict, as {{{example}}}; "
                "or prescribe some with drivers=."
            )
        return {free[0]: given}
    for name in given:
        if name not in plan.drivers:
            raise ModelError(
                f'{who}: there is no driver "{name}"; {suggestion(name, plan.drivers)}'
            )
        if name not in free:
            raise ModelError(f'{who}: "{name}" is in both {what} and drivers; leave one out.')
    return dict(given)


def _effort(effort: Any, driver: str, who: str, plan: Plan) -> Effort:
    what = f'{who}: the effort of "{driver}"'
    if isinstance(effort, Card):
        raise ModelError(f'{what}: say what the card goes by, as in card.against("ram").')
    if curve := curve_of(effort):
        kind = plan.kind_of("drive", (driver, "effort"))
        curve.check_unit(f'The effort of "{driver}"', plan.units, kind, plan.span)
    if not isinstance(effort, Motor):
        plain = f"{what}, unless it is a function of the state or a Motor,"
        return effort if callable(effort) else values.number(effort, plain)  # type: ignore[no-any-return]
    effort._check_units(f'The motor of "{driver}"', plan.units)
    return effort
