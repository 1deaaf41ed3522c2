"""What it takes for a follower to stay on its cam, and a belt on its pulleys."""

from __future__ import annotations

import numpy as np
import pandas as pd

from assur._errors import ModelError
from assur._groups.belt import Strands
from assur._groups.cam import Lobe
from assur._mechanism.door import solution_of
from assur._result.frames import index_of, series_of
from assur._result.result import Result
from assur._solver.parting import NO_PULL, Grip
from assur._solver.repeating import doubt_period


def jump_speed(result: Result, contact: str) -> float:
    """Return the crank's least speed (rad/s) at which a follower leaves its cam in a cycle.

    It has the sign of the result's speed; the size of that speed and the steps do not matter. It is
    0 if the follower is loose even at rest, and infinite if it never jumps. For a belt, it is the
    speed at which a strand goes slack.

    >>> import assur, assur_library
    >>> valve = assur_library.valve_train(law="harmonic", lift=0.008, duration=2.6, mass=0.12)
    >>> result = valve.solve(assur.Motion.cycle(1, turns=2))
    >>> round(assur.jump_speed(result, "nose"))  # at the nose, m·a reaches the spring's 460 N
    810
    """
    from scipy.optimize import brentq

    solution = solution_of(result, "jump_speed")
    coupling, driver = (
        solution.plan.coupling(contact, "jump_speed"),
        solution.only_driver("jump_speed"),
    )
    if solution.forces.pressed[contact].grip is None:
        raise ModelError(f"jump_speed: {coupling.contact} holds both ways, and cannot part.")
    speed = float(solution.schedule.drives[driver].velocity[0])
    if solution.schedule.run or not (solution.schedule.spans and speed) or solution.meets_gap():
        raise ModelError("jump_speed needs whole turns at one speed; solve Motion.cycle(speed).")
    doubt_period(solution, "jump_speed")
    if isinstance(cam := coupling.contact, Lobe) and any(x < 0 for _, x in cam.lift._corners()):
        return 0.0  # no force holds a follower on a crest at which its velocity jumps

    def least(faster: float) -> float:
        return Grip(solution, coupling, faster).least()

    def parts(faster: float) -> bool:
        grip = Grip(solution, coupling, faster)
        found = grip(grip.scan())
        return bool(np.nanmin(found) < -NO_PULL * np.nanmax(np.abs(found)))

    # From a crawl, at which friction acts and inertia does not, to far past any machine's speed.
    ladder = np.geomspace(1e-3, 1e6, 16) / abs(speed)
    first = next((i for i, faster in enumerate(ladder) if parts(faster)), None)
    if first is None:
        return float(np.copysign(np.inf, speed))
    holding = next((x for x in ladder[:first][::-1] if least(x) > 0), None)
    return (
        0.0
        if holding is None
        else speed * float(brentq(least, holding, ladder[first], xtol=1e-300, rtol=1e-11))
    )


def belt_friction(result: Result, belt: str) -> pd.Series[float]:
    """Return at each position the least coefficient of friction at which a belt does not slip.

    By Euler and Eytelwein it is ln(tight / slack) over the smaller angle of wrap, and infinite
    where a strand is slack. A V-belt's own need only be sin(half its groove's angle) times this.

    >>> from assur import Belt, Crank, Ground, Link, Mechanism, Motion, Torque, belt_friction
    >>> belt = Belt("O", "belt", "Q", "motor", Link("fan"), (0.1, 0.1), pretension=400)
    >>> groups = [Crank("O", "A", Link("motor", 0.1)), belt]
    >>> drive = Mechanism(Ground({"O": (0, 0), "Q": (1, 0)}), groups, loads=[Torque("fan", -40)])
    >>> round(belt_friction(drive.solve(Motion.at(0)), "belt").item(), 4)  # ln(600/200) / π
    0.3497
    """
    solution = solution_of(result, "belt_friction")
    coupling = solution.plan.coupling(belt, "belt_friction", Strands)
    strands = coupling.contact
    assert isinstance(strands, Strands)
    if not strands.pretension:
        raise ModelError(
            f"belt_friction: {strands} has no pretension, so it is a chain; give it one."
        )
    pulls = strands.readings(0.0, coupling.seat, solution.forces.pressed[belt].force)
    with np.errstate(all="ignore"):
        ratio = pulls["tight"] / np.maximum(pulls["slack"], 0)
        return series_of(
            index_of(solution), np.log(ratio) / strands.wrap(coupling.seat), "friction"
        )
