"""Whether a result's cycle is the whole of a machine's."""

from __future__ import annotations

import numpy as np

from assur._assembly.period import MOST_TURNS
from assur._assembly.reach import period_of
from assur._chain.kinematics import Drive
from assur._chain.loading import parts_of
from assur._chain.schedule import Schedule
from assur._errors import ModelError, warn
from assur._model.loads import Spring, Torque
from assur._model.values import Array
from assur._plane import TURN, spread
from assur._solver.solve import Solution, solve


def unrepeated(solution: Solution) -> str:
    """Return a sentence on a link that is not back after a geared cycle, if any that matters."""
    plan = solution.plan
    if not (plan.couplings and solution.schedule.spans and solution.driver):
        return ""
    # A balanced wheel is the same in any position.
    balanced = plan.wheels - {x.contact.mate for x in plan.couplings if not x.contact.sided}
    balanced -= {
        x.link
        for load, sites in solution.loading.applied.values()
        if not isinstance(load, Torque)
        for x in sites
    }
    balanced -= {name for name, link in plan.links.items() if link.mass and any(link.center)}
    strays = sorted(solution.on_line("").strays(), key=balanced.__contains__)
    if not strays or (strays[0] in balanced and _loads_repeat(solution)):
        return ""
    return f'link "{strays[0]}" is not back after this cycle. {more_turns(solution)}'


def _loads_repeat(solution: Solution) -> bool:
    """Tell whether the loads are the same in each cycle, until every wheel has been round."""
    loads = (x for x, _ in solution.loading.applied.values() if not isinstance(x, Spring))
    if not any(callable(part) for load in loads for part, _ in parts_of(load)):
        return True
    own, span = solution.schedule, solution.schedule.spans[solution.driver]
    cycles = np.arange(1 + min(np.ceil(_period(solution)[1] * TURN / abs(span)), MOST_TURNS))
    rows = slice(None, None, 1 + len(own) * len(cycles) // 100_000)

    def onwards(x: Array, gain: float = 0.0) -> Array:
        return np.ravel(np.add.outer(cycles * gain, x[rows]))

    drives = {
        k: Drive(
            onwards(x.position, own.spans.get(k, 0)), onwards(x.velocity), onwards(x.acceleration)
        )
        for k, x in own.drives.items()
    }
    speed = own.drives[solution.driver].velocity[0]
    time = None if own.time is None else onwards(own.time, span / speed)
    later = Schedule(drives, time, anchored=True)
    try:
        actions = solve(solution.plan, solution.loading, later).actions
    except ModelError:  # a load that is known for this cycle alone
        return True
    parts = (x for each in actions for x in (each.wrench.force, each.wrench.moment))
    tables = (spread(x, len(later)).reshape(len(cycles), -1) for x in parts)
    return not any((np.abs(x - x[0]) > 1e-6 * np.abs(x).max()).any() for x in tables)


def _period(solution: Solution, most: int | None = None) -> tuple[int | None, int]:
    first = {name: float(x[0]) for name, x in solution.schedule.positions.items()}
    plan, driver = solution.redrawn() or solution.plan, solution.driver
    return period_of(plan, driver, first, first[driver], most)


def more_turns(solution: Solution) -> str:
    """Return the advice to solve the whole period."""
    turns, _ = _period(solution, MOST_TURNS)
    if turns is None:
        return f"The machine does not repeat within {MOST_TURNS:,} turns."
    return f"The machine repeats after {turns:,} turns; solve Motion.cycle(speed, turns={turns})."


def doubt_period(solution: Solution, who: str) -> None:
    if sentence := unrepeated(solution):
        warn(f"{who} has only a part of the machine's cycle: {sentence}")


def require_return(solution: Solution, who: str) -> None:
    """Refuse a cycle after which a link is elsewhere, or a spring is wound further."""
    if sentence := unrepeated(solution):
        raise ModelError(f"{who}: {sentence}")
    solution = solution.on_line(who)
    if not solution.plan.couplings and (strays := solution.strays()):
        raise ModelError(f'{who}: link "{strays[0]}" is not back after this cycle; add turns=.')
    ends = solution.unloaded(np.array([solution.path.low, solution.path.high])).kinematics
    for load, sites in solution.loading.applied.values():
        torsional = isinstance(load, Spring) and load.b is None and (load.stiffness or load.tension)
        if torsional and np.ptp(ends.angle(sites[1].link) - ends.angle(sites[0].link)) > np.pi:
            raise ModelError(f"{who}: {load} winds up further in each cycle, so none repeats.")
