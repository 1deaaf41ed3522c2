"""One position of a motion, as that motion has it."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from attrs import evolve

from assur._chain.kinematics import Drive
from assur._chain.schedule import Schedule
from assur._errors import ModelError
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._plane import TURN, Scalar, Wrench
from assur._result.between import require_agreement
from assur._solver.solve import Solution

_TRIES = 2_000


def state_of(mechanism: Mechanism, motion: Motion | Mapping[str, Motion], at: float) -> Solution:
    """Return one position (rad or m) of a steady motion, in its assembly and with its loads."""
    whole = solution_for(mechanism, motion)
    ((driver, drive),), span = whole.schedule.drives.items(), sum(whole.schedule.spans.values())
    if np.ptp(drive.velocity) or np.ptp(drive.acceleration):
        raise ModelError("--at needs one speed, and this motion's varies; use --csv for its rows.")
    if span and not (whole.path.drawings() or whole.plan.couplings) and whole.strays():
        # With no drawing to count turns from, an angle means the cycle's own row.
        at -= span * np.floor((at - drive.position[0]) / span + 1e-9)
    whole = solution_for(mechanism, motion, reaching=at)
    path, place, speed = whole.path, whole.path.locate(at)[0], drive.velocity[0]
    # The asked state is the last row of these columns.
    places, positions = np.append(whole.places, place), np.append(drive.position, at)
    if (time := whole.schedule.time) is not None:
        time = np.append(time, time[0] + ((at - positions[0]) / speed if speed else 0.0))

    def states(rows: np.ndarray) -> Solution:
        rates = (np.full(len(rows), x[0]) for x in (drive.velocity, drive.acceleration))
        times, flows = None if time is None else time[rows], whole.schedule.continuous
        schedule = Schedule(
            {driver: Drive(positions[rows], *rates)}, times, flows and len(rows) > 1
        )
        return whole.at(places[rows], schedule)

    last, rows = len(whole.places), np.flatnonzero(whole.closed())
    alone, known = states(np.array([last])), None
    if len(rows) > 1 and not alone.failed:
        # A motion whose own loads fail has no answer to keep to.
        with suppress(ModelError):
            known = closing if (closing := states(rows)).actions else None
    if known is None:
        return _labelled(alone)
    same = np.flatnonzero(np.abs(positions[rows] - at) <= 1e-12 * whole.plan.unit(driver))
    if same.size:
        row, among = int(same[0]), known
    else:
        row = max(1, int(((places[rows] - place) * path.sense < 0).sum()))
        among = states(np.insert(rows, row, last))
        require_agreement(known, among, np.delete(np.arange(len(rows) + 1), row), "--at")

    def picked(value: Scalar) -> Scalar:
        return np.broadcast_to(value, len(among.schedule))[[row]]

    alone.actions = [
        evolve(
            x,
            wrench=Wrench(picked(x.wrench.force), picked(x.wrench.moment)),
            **{name: picked(getattr(x, name)) for name in ("energy", "length", "tension")},
        )
        for x in among.actions
    ]
    return _labelled(alone)


def some_state(mechanism: Mechanism) -> Solution:
    """Return a state to show: as it is drawn, else at 0, else where the chain closes best."""
    plan = plan_of(mechanism)

    def states(positions: Mapping[str, Scalar]) -> Solution:
        return solution_for(mechanism, {name: Motion.at(x) for name, x in positions.items()})

    first = states(plan.drawn_at or dict.fromkeys(plan.drivers, 0.0))
    if not (first.failed or first.singular) or any(step.group.iterates for step in plan.steps):
        return first
    shares = np.random.default_rng(0).random((len(plan.drivers), _TRIES))
    tried = {
        name: x * TURN if plan.turns(name) else (3 * x - 1) * plan.size
        for name, x in zip(plan.drivers, shares, strict=True)
    }
    least = np.nan_to_num(np.min(states(tried).margins(), axis=0), nan=-1)
    return states({k: x[least.argmax()] for k, x in tried.items()}) if least.max() > 0 else first


def _labelled(state: Solution) -> Solution:
    """Return a lone state with no time, so that its row is labelled by its position."""
    state.schedule = evolve(state.schedule, time=None)
    return state
