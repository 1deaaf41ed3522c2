"""What each load exerts, as a section."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from assur._chain.loading import Action, Loading
from assur._chain.sections import REACTION, Key, Section, reaction_reader
from assur._chain.statics import Forces, unit_effort
from assur._model.links import GROUND
from assur._model.loads import Spring
from assur._plane import Scalar, Wrench, dot

LOAD = (*REACTION, "power")


def section(forces: Forces, loading: Loading) -> Section:
    further: dict[Key, dict[str, str]] = {
        (name,): {"length": "length", "tension": "force"}
        if load.b
        else {"angle": "angle", "tension": "moment"}
        for name, (load, _) in loading.applied.items()
        if isinstance(load, Spring)
    }
    parts: list[Key] = [(name,) for name in (*loading.applied, *loading.rubbing)]
    return Section("loads", ("load",), parts, LOAD, partial(_reader, forces, loading), further)


def acted_on(actions: list[Action]) -> Action:
    """Return what a load does to its link; of a spring, the second end, unless that is fixed."""
    return next(action for action in reversed(actions) if action.site.link != GROUND)


def power(forces: Forces, loading: Loading, name: str) -> Scalar:
    """Return the power that a load puts into the mechanism."""
    kinematics = forces.kinematics
    if name in loading.rubbing:
        return sum(forces.rubbing[x] * kinematics.relative_speed(x) for x in loading.rubbing[name])
    ends = [(x.wrench, kinematics.scene.site(x.site)) for x in forces.actions if x.name == name]
    return sum(dot(load.force, at.velocity) + load.moment * at.omega for load, at in ends)


def _reader(forces: Forces, loading: Loading, name: str) -> Callable[[str], Scalar]:
    found = {"power": power(forces, loading, name)}
    if name in loading.rubbing:
        scene = forces.kinematics.scene
        each = (unit_effort(scene, pair) * forces.rubbing[pair] for pair in loading.rubbing[name])
        wrench = sum(each, Wrench())
    else:
        action = acted_on([x for x in forces.actions if x.name == name])
        wrench = action.wrench
        found |= {"length": action.length, "angle": action.length, "tension": action.tension}
    read = reaction_reader(wrench)
    return lambda key: found[key] if key in found else read(key)
