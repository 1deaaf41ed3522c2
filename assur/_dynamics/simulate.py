"""The motion that efforts give."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from attrs import evolve

from assur._dynamics.choosing import ENGINES
from assur._dynamics.finishing import over_time
from assur._dynamics.integration import Integration
from assur._dynamics.machine import Efforts, Machine, by_free_driver, make_machine
from assur._dynamics.starting import Start
from assur._errors import ModelError, suggestion
from assur._mechanism.door import keeping_warnings
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import check_velocity, doubt_clock, doubt_jolts, require_room
from assur._model import values
from assur._model.motion import Motion
from assur._progress import progress_of_a_run
from assur._result.result import Result
from assur._solver import verdict


@keeping_warnings
def simulate(
    mechanism: Mechanism,
    start: Motion | float | Mapping[str, Motion | float],
    duration: float,
    efforts: Efforts = 0,
    *,
    steps: int = 1000,
    drivers: Mapping[str, Motion | float] | None = None,
    until: Callable[[Any], Any] | None = None,
    tolerance: float = 1e-9,
    engine: Literal["auto", "python", "compiled"] = "auto",
) -> Result:
    """Find how a mechanism moves under given efforts, and return that motion solved over time.

    A driver's limit, lost contact, a slack strand, self-locking and `until` end the run early. The
    result then has the rows up to there and one at that time, and `result.events` says why.

    Args:
        start: `Motion.at(position, velocity)`, or a dict of them by free driver.
        duration: s.
        efforts: along the driver's coordinate (N·m or N): a number, a function of the state or a
            `Motor`. Several free drivers take a dict, and one left out of it has none.
        steps: equal steps of time between the rows. The accuracy does not depend on them.
        drivers: motions over time for the drivers that are not free, or positions to hold. A cycle
            runs for the whole duration.
        until: a function of the state, forces included. The run ends where it reaches zero; or, if
            it is a test, where that first holds.
        tolerance: of each step: in a position (rad, or sizes), and relative in a speed.
        engine: "compiled" needs the extra `fast`. With that, "auto" compiles long or repeated runs.

    Warns:
        SingularityWarning: once, for any event but `until`.

    >>> from assur import Crank, Ground, Link, Mechanism, Motion, simulate
    >>> drum = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("drum", 0.1, inertia=0.5))])
    >>> run = simulate(drum, Motion.at(0), duration=2, efforts=3, steps=2)
    >>> run.drive["drum", "velocity"].round(6).to_list()  # moment·time / inertia
    [0.0, 6.0, 12.0]
    """
    machine = make_machine("simulate", mechanism, efforts, drivers)
    duration = values.positive(duration, "simulate: duration")
    steps = values.count(steps, "simulate: steps", values.MAX_POSITIONS - 1)
    require_room(machine.plan, steps + 1)
    if not 1e-13 <= values.number(tolerance, "simulate: tolerance") <= 1e-3:
        raise ModelError(f"simulate: tolerance must be from 1e-13 to 1e-3, not {tolerance:g}.")
    if engine not in ENGINES:
        raise ModelError(f'simulate: there is no engine "{engine}"; {suggestion(engine, ENGINES)}')
    if not (until is None or callable(until)):
        raise ModelError('simulate: until must be a function, as lambda s: s.points["P"].x - 0.5.')
    for name in machine.moved:
        if (motion := machine.prescribed[name]).time is not None and not motion._span:
            check_velocity(motion, motion.time, name)
            doubt_clock("simulate", name, motion)
            doubt_jolts(name, motion, np.array([0, duration]))
    begun = Start(evolve(machine, until=until), _states(machine, start))
    begun.equations.motion.structure.runs += 1
    with progress_of_a_run() as report:
        record = Integration(begun, begun.x, duration, tolerance, engine).run(report)
    solution = over_time(record, duration, steps)
    verdict.judge(solution)
    return Result(mechanism, solution)


def _states(machine: Machine, start: Any) -> dict[str, tuple[float, float]]:
    free, plan, found = list(machine.efforts), machine.plan, {}
    given = by_free_driver("simulate", "start", start, plan, free)
    for name in free:
        what = f'simulate: the start of "{name}"'
        if name not in given:
            raise ModelError(
                f"{what} is missing; give it Motion.at(position), or a motion in drivers=."
            )
        state = given[name]
        state = state if isinstance(state, Motion) else Motion.at(values.number(state, what))
        if len(state) > 1 or state.acceleration[0]:
            raise ModelError(
                f"{what} must be one state, as Motion.at(position, velocity); its acceleration "
                "follows from the efforts."
            )
        found[name] = float(state.position[0]), float(state.velocity[0])
    return found
