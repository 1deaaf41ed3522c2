"""The values whose crossing of a level ends a run, or changes how it goes on."""

from __future__ import annotations

import numpy as np
from attrs import frozen

from assur._chain.plan import Step
from assur._chain.run import UNTIL
from assur._dynamics.instant import Instant
from assur._dynamics.machine import Machine
from assur._elementwise import is_traced
from assur._model.values import Array
from assur._plane import Scalar
from assur._tracing.graph import needed
from assur._tracing.switches import SIGN

MARGIN, ZONE, GRIP, GOAL, STALL = "margin", "zone", "grip", "goal", "stall"
# At the three upper ones a change point is looked for. At the lowest the run ends, since the
# reactions' rounding grows as the inverse square of the margin, and there is 1e-4 of them.
LEVELS = np.array([1e-6, 2e-6, 6e-6, 2.5e-5])
# The side of a change point, in half widths of the zone that is bridged.
_SIDES = np.array([-1.2, 0.0, 1.2])


@frozen(eq=False)
class Watch:
    """`event` is what a user is told. `side` is the cell in which the run goes on, if known."""

    kind: str
    value: Scalar
    breaks: Array
    step: Step | None = None
    event: str = ""
    side: int | None = None


def watches(machine: Machine, instant: Instant) -> list[Watch]:
    """Return the zone, then each group's margin, then all else."""
    steps, passes = machine.plan.steps, instant.passes
    found = [Watch(ZONE, 0.0, _SIDES)]
    found += [
        Watch(MARGIN, x, LEVELS, steps[i])
        for i, x in instant.margins.items()
        if _moves(x, instant, machine)
    ]
    for step in () if machine.laps else steps:  # a cycle is as if its contacts held, as in a solve
        for each in step.couplings:
            if (grip := passes.forces.pressed[each.name].grip) is not None:
                found.append(Watch(GRIP, grip, SIGN[:1], step, each.contact.parting, 1))
    if until := machine.until:
        tests, instant.watching = [], True

        def signed(state: object) -> Scalar:
            value = until(state)
            tests.append(_is_test(value))
            return 0.5 - value * 1.0 if tests[-1] else value

        value = passes.evaluate(f"{machine.who}: until", signed)
        found.append(Watch(UNTIL, value, SIGN, None, UNTIL, 2 if tests[-1] else None))
    if machine.laps:
        drive = instant.drives[next(iter(machine.efforts))]
        found.append(Watch(GOAL, drive.position - instant.setting("goal"), SIGN, None, GOAL))
        found.append(Watch(STALL, drive.velocity, SIGN, None, STALL))
    return found


def _moves(margin: Scalar, instant: Instant, machine: Machine) -> bool:
    """Tell whether a margin goes by any driver that is not held."""
    moving = {instant.drives[name].position.term for name in (*machine.efforts, *machine.moved)}
    return not moving.isdisjoint(needed([margin.term]))


def _is_test(value: Scalar) -> bool:
    if is_traced(value):
        return bool(getattr(value.term, "is_test", False))
    return isinstance(value, bool | np.bool_ | np.ndarray) and np.asarray(value).dtype == bool
