"""Whether two statements of a mechanism are the same machine, drawn in the same position."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from inspect import signature

import numpy as np
from attrs import evolve

from assur._analysis.one_state import some_state
from assur._drawing.sketch import Sketch
from assur._errors import AssemblyError, ModelError, withholding
from assur._groups.protocol import Group
from assur._mechanism.door import plan_of, solution_for
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._modelfile.draft import Draft, Motions
from assur._plane import spread
from assur._solver.solve import Solution
from assur._workbench.thinning import thinned

# The arguments of a group that only choose its assembly.
_ASSEMBLY = ("branch", "near", "drawing", "drawn_at")
# In sizes or radians. Another assembly is much further off, and rounding much less.
_SAME_PLACE = 1e-5
# The same for a driver, which gives a little as a typed length pulls the sketch about.
_SAME_POSITION = 1e-3
# Of the motion's widest margin: nearer to locking than this, a sketch hardly shows its assembly.
_CLEAR = 0.05


def pose_of(mechanism: Mechanism, motion: Motions | None) -> tuple[Solution, int]:
    """Return the drawing, or else the motion's first position that is well clear of locking."""
    plan = plan_of(mechanism)
    candidates: list[Mapping[str, Motion | float]] = [plan.drawn_at] if plan.drawn_at else []
    if motion is not None:
        by_driver = motion if isinstance(motion, Mapping) else dict.fromkeys(plan.drivers, motion)
        candidates.append(thinned(by_driver))
    for candidate in candidates:
        solution = solution_for(mechanism, candidate)
        least = np.min([spread(x, len(solution.schedule)) for x in solution.margins()], axis=0)
        if (least := np.where(solution.undefined(), 0, least)).max() > 0:
            return solution, int((least >= _CLEAR * least.max()).argmax())
    return some_state(mechanism), 0


def move_alike(one: Solution, other: Solution) -> bool:
    """A link may get other axes, as from a general group that is a dyad, but no other motion."""
    rows, plan = one.closed() & other.closed(), one.plan
    if not rows.any():
        return not one.closed().any()
    for name in plan.points:
        places = [x.poses.site(x.plan.sites[name]).position for x in (one, other)]
        if np.abs(spread(places[0] - places[1], len(rows))[rows]).max() > _SAME_PLACE * plan.size:
            return False
    for link, pose in one.poses.links.items():
        turn = spread(pose.direction * np.conj(other.poses.links[link].direction), len(rows))[rows]
        if np.abs(turn - turn[0]).max() > _SAME_PLACE:
            return False
    return True


def is_the_same_machine(draft: Draft, one: Mechanism, other: Mechanism) -> bool:
    """Compare two statements of a draft, where it is drawn and along its motion."""
    drawn = {motor.name: motor.at for motor in draft.drawn.motors}
    for motion in (drawn, thinned(draft.motions)):
        first, second = (solution_for(x, motion) for x in (one, other))
        closes_alike = np.array_equal(first.closed(), second.closed())
        if not (closes_alike and move_alike(first, second) and _turn_alike(first, second)):
            return False
    return True


def with_earlier_assembly(
    draft: Draft, composed: Mechanism, last: Mechanism, before: Sketch | None
) -> Mechanism:
    """Return a sketch's mechanism with its assembly stated as in the `last`, if that is the same.

    A sketch always gives a branch and a drawing, which the user's file may have done without.
    """
    earlier = {_kind_and_links(group): group for group in last.groups}
    with withholding(), suppress(ModelError, AssemblyError):
        groups = [_restated(x, earlier.get(_kind_and_links(x), x)) for x in composed.groups]
        if groups == list(composed.groups):
            return composed
        restated = evolve(composed, groups=groups)
        if _keeps_the_drawing(draft, restated, before) and is_the_same_machine(
            draft, composed, restated
        ):
            return restated
    return composed


def _keeps_the_drawing(draft: Draft, mechanism: Mechanism, before: Sketch | None) -> bool:
    """Tell whether the drivers stand where they stood, or where the mechanism would be opened."""
    plan = plan_of(mechanism)

    def stand_at(positions: Mapping[str, float]) -> bool:
        motors = draft.drawn.motors
        misses = (abs(positions.get(x.name, np.inf) - x.at) / plan.unit(x.name) for x in motors)
        return all(miss < _SAME_POSITION for miss in misses)

    if before and stand_at({motor.name: motor.at for motor in before.motors}):
        return True
    opened, row = pose_of(mechanism, draft.motions)
    return stand_at({name: x[row] for name, x in opened.schedule.positions.items()})


def _kind_and_links(group: Group) -> tuple[object, ...]:
    return type(group), *(link.name for link in group.scheme().links)


def _restated(new: Group, old: Group) -> Group:
    arguments = signature(type(old)).parameters
    changes = {name: getattr(old, name) for name in _ASSEMBLY if name in arguments}
    if all(getattr(new, name) == value for name, value in changes.items()):
        return new
    return evolve(new, **changes)  # type: ignore[misc]


def _turn_alike(one: Solution, other: Solution) -> bool:
    """The drawing also sets a link's whole turns, which a table or a gear may go by."""
    angles = (one.kinematics.angle(x) - other.kinematics.angle(x) for x in one.plan.links)
    return not any(np.any(np.abs(x) > np.pi) for x in angles)
