"""Whether a result's cycle is the whole of a machine's."""

from __future__ import annotations

from contextlib import suppress
from itertools import product
from math import lcm

import numpy as np
from attrs import evolve

from assur._assembly.period import MOST_TURNS
from assur._assembly.reach import period_of
from assur._chain.kinematics import Drive
from assur._chain.loading import parts_of
from assur._chain.reference import ROUNDING
from assur._chain.schedule import Schedule
from assur._errors import ModelError, warn
from assur._model.loads import Spring, Torque
from assur._model.table import Reading, Table
from assur._model.values import Array
from assur._plane import TURN, spread
from assur._solver.between import states_between
from assur._solver.solve import Solution, solve

Readings = list[tuple[object, Reading]]

PARTIAL = "This is only a part of the cycle: "
# By this share a cycle may miss whole periods of a table, as where a turn is typed as 6.2832.
_WHOLE_PERIOD = 1e-4


def unrepeated(solution: Solution) -> str:
    """Return a sentence on why a cycle is only a part of the machine's, or else nothing."""
    return _stray_link(solution) or unrepeated_load(solution)


def unrepeated_load(solution: Solution) -> str:
    """Return a sentence on a load whose table is not through its period after a cycle, if any."""
    shares = _shares_of_periods(solution)
    if not shares:
        return ""
    return f"{part_of_a_period(*shares[0])} {more_turns(solution)}"


def part_of_a_period(load: object, table: Table, share: float) -> str:
    period = f"{table.period:g} {table.unit or ''}".strip()
    return (
        f"{load} has a table with a period of {period}, and this cycle covers {share:.4g} of that."
    )


def _shares_of_periods(solution: Solution) -> list[tuple[object, Table, float]]:
    """Return each load with a table that is elsewhere after a cycle, and the periods gone by."""
    schedule = solution.schedule
    if not (schedule.spans and solution.actions and solution.periodic) or schedule.run:
        return []
    shares = []
    periodic = {id(load) for load, _ in solution.periodic}
    for name, applied in solution.loading.applied.items():
        if id(applied[0]) not in periodic:
            continue
        alone = solution.loaded(evolve(solution.loading, applied={name: applied}))
        with suppress(ModelError):  # a load that is known at the samples only
            first, last = (_periodic_readings(alone, row) for row in (0, len(schedule)))
            shares += unfinished_periods(first, last)
    return shares


def unfinished_periods(first: Readings, last: Readings) -> list[tuple[object, Table, float]]:
    """Return each load whose table is read elsewhere at `last`, with the periods since `first`."""
    shares = []
    for (load, before), (_, after) in zip(first, last, strict=False):
        table = before.table
        assert table.period and before.x is not None and after.x is not None
        gain = np.abs(after.x - before.x).max(initial=0) if before.x.shape == after.x.shape else 0
        share = float(gain / table.period)
        if not _is_whole(share) and _differs(table, gain):
            shares.append((load, table, share))
    return shares


def _periodic_readings(solution: Solution, row: int) -> Readings:
    """Return how the loads read their periodic tables at a row, or at a cycle's end."""
    state = solution.at(*states_between(solution, np.array([float(row)])))
    _ = state.actions
    return state.periodic


def _is_whole(periods: float) -> bool:
    return bool(abs(periods - np.rint(periods)) <= _WHOLE_PERIOD * max(periods, 1))


def _differs(table: Table, shift: float) -> bool:
    """Tell whether a table is another after a shift. It may repeat sooner than it declares."""
    widths = np.diff(table.x)
    x = (table.x[:-1] + np.outer([0.3, 0.7], widths))[:, widths > 0]
    change = np.abs([table._at(x + way * shift) - table._at(x) for way in (1, -1)]).max()
    return bool(change > _WHOLE_PERIOD * np.abs(table.y).max())


def _stray_link(solution: Solution) -> str:
    """Return a sentence on a link that is not back after a geared cycle, if any that matters."""
    plan = solution.plan
    if not (plan.couplings and solution.schedule.spans) or solution.meets_gap():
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
    along = solution.on_line("") if solution.driver else solution
    strays = sorted(along.strays(), key=balanced.__contains__)
    if not strays or (strays[0] in balanced and (not solution.driver or _loads_repeat(solution))):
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
        cycled = solve(solution.plan, solution.loading, later)
        actions = cycled.actions
    except ModelError:  # a load that is known for this cycle alone
        return True
    for action, kind in product(actions, ("force", "moment")):
        by_cycle = spread(getattr(action.wrench, kind), len(later)).reshape(len(cycles), -1)
        allowed = 1e-6 * np.abs(by_cycle).max() + ROUNDING * cycled.sizes.of_kind(kind)
        if (np.abs(by_cycle - by_cycle[0]) > allowed).any():
            return False
    return True


def _period(solution: Solution, most: int | None = None) -> tuple[int | None, int]:
    first = {name: float(x[0]) for name, x in solution.schedule.positions.items()}
    plan, driver = solution.redrawn() or solution.plan, solution.driver
    return period_of(plan, driver, first, first[driver], most)


def more_turns(solution: Solution) -> str:
    """Return the advice to solve the whole period."""
    if not solution.driver:
        return "Give each driver's cycle more turns=."
    turns, _ = _period(solution, MOST_TURNS)
    solved = round(abs(solution.schedule.spans.get(solution.driver, TURN)) / TURN)
    for _, _, share in _shares_of_periods(solution):
        own = _turns_for_whole_periods(share / solved)
        turns = lcm(turns, own) if turns and own else None
    if turns is None or turns > MOST_TURNS:
        return f"The machine does not repeat within {MOST_TURNS:,} turns."
    return f"The machine repeats after {turns:,} turns; solve Motion.cycle(speed, turns={turns})."


def _turns_for_whole_periods(periods_in_a_turn: float) -> int | None:
    """Return the fewest turns that cover one or more whole periods, if not too many."""
    for turns in range(1, MOST_TURNS + 1):
        periods = turns * periods_in_a_turn
        if round(periods) >= 1 and _is_whole(periods):
            return turns
    return None


def doubt_period(solution: Solution, who: str) -> None:
    if sentence := unrepeated(solution):
        warn(f"{who} has only a part of the machine's cycle: {sentence}")


def doubt_load_period(solution: Solution) -> None:
    """Warn at once of a load's period, since a mean or a peak may be taken from any frame."""
    if sentence := unrepeated_load(solution):
        warn(PARTIAL + sentence)


def require_return(solution: Solution, who: str) -> None:
    """Refuse a cycle after which a link is elsewhere, or a spring is wound further."""
    if sentence := _stray_link(solution):
        raise ModelError(f"{who}: {sentence}")
    solution = solution.on_line(who)
    if not solution.plan.couplings and (strays := solution.strays()):
        raise ModelError(f'{who}: link "{strays[0]}" is not back after this cycle; add turns=.')
    ends = solution.unloaded(np.array([solution.path.low, solution.path.high])).kinematics
    for load, sites in solution.loading.applied.values():
        torsional = isinstance(load, Spring) and load.b is None and (load.stiffness or load.tension)
        if torsional and np.ptp(ends.angle(sites[1].link) - ends.angle(sites[0].link)) > np.pi:
            raise ModelError(f"{who}: {load} winds up further in each cycle, so none repeats.")
