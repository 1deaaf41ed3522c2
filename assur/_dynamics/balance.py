"""The equation of motion: what the passes ask of each free driver, set equal to its effort.

The passes give M·a + c, where a are the drivers' accelerations, and M is their derivative by a.
With no friction a = −M⁻¹·(c − effort) at once. Otherwise that step is Newton's, and is repeated.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from assur._chain.friction import eliminate
from assur._dynamics.instant import Instant
from assur._dynamics.machine import Machine
from assur._model.motor import Motor
from assur._plane import Scalar
from assur._tracing.graph import Graph, Node, Term, needed
from assur._tracing.rewriting import dependents, derivatives, replaced
from assur._tracing.traced import Traced, number_term, wrapped

Terms = dict[Any, Term]

# Newton's steps are halved after so many, in case they hop between two kinks.
_FULL_STEPS, _MOST_STEPS = 12, 100


def balance(machine: Machine, instant: Instant) -> dict[Hashable, Scalar]:
    """Return each free driver's effort, and by how much the passes ask for more."""
    passes, plan, found = instant.passes, machine.plan, dict[Hashable, Scalar]()
    forces = passes.forces
    given = {name: passes.evaluate(*each) for name, each in machine.functions().items()}
    for name, source in machine.efforts.items():
        drive, size = instant.drives[name], plan.unit(name)
        effort = given[name] if name in given else instant.setting("effort", name)
        if isinstance(source, Motor):
            instant.settled(("motor_torque", name), effort)
            instant.settled(("motor_speed", name), source.ratio * drive.velocity)
            sense = (
                passes.kinematics.sense(("motor", name, ""), drive.velocity / size)
                if source.efficiency < 1
                else 0.0
            )
            effort = source._effort(effort, sense, drive.acceleration, plan.units)
        if machine.laps:
            effort = effort - instant.setting("flywheel") * drive.acceleration
        found["effort", name], found["excess", name] = effort, forces.effort(name) - effort
        found["load", name] = abs(effort) + forces.borne() / size
    for name in machine.prescribed:
        for part in ("position", "velocity", "acceleration"):
            found["drive", name, part] = getattr(instant.drives[name], part)
    found |= {("locked", i): 1.0 * rows for i, rows in forces.locked.items()}
    return found | {("known", key): value for key, value in instant.known.items()}


def changed(graph: Graph, terms: Terms, changes: Mapping[Any, Term]) -> Terms:
    return dict(zip(terms, replaced(graph, list(terms.values()), changes), strict=True))


def accelerated(graph: Graph, terms: Terms, unknown: Mapping[str, Node]) -> Terms:
    """Return the terms of a `balance` at the accelerations that leave no excess, and those."""
    excess, nodes = [terms["excess", name] for name in unknown], list(unknown.values())
    columns = [derivatives(graph, excess, {x: 1.0}) for x in nodes]
    inertia = [[wrapped(graph, column[i]) for column in columns] for i in range(len(excess))]
    steps, least = eliminate(inertia, [-wrapped(graph, x) for x in excess])
    terms = terms | {("inertia", ""): number_term(least)}
    for i, name in enumerate(unknown):
        terms["inertia", name] = number_term(inertia[i][i])
        terms["scale", name] = number_term(wrapped(graph, terms["load", name]) / abs(inertia[i][i]))
        terms["step", name] = number_term(np.where(least > 0, steps[i], np.nan))
    steps = [terms["step", name] for name in unknown]
    followers = dependents(nodes, needed([*excess, *steps]))
    varies = any(x in followers for column in columns for x in column)
    if varies or any(isinstance(x, Node) and x.feedback for x in followers):
        terms, found = _by_newton(graph, terms, unknown)
    else:
        found = replaced(graph, steps, dict.fromkeys(nodes, 0.0))
        terms = changed(graph, terms, dict(zip(nodes, found, strict=True)))
    return terms | {("acceleration", name): x for name, x in zip(unknown, found, strict=True)}


def _by_newton(graph: Graph, given: Terms, unknown: Mapping[str, Node]) -> tuple[Terms, list[Term]]:
    terms, found = given, list[Scalar]()

    def improved(carried: Sequence[Scalar]) -> tuple[list[Scalar], Scalar]:
        nonlocal terms, found
        rounds, *guesses = carried
        terms = changed(
            graph, given, {x: a.term for x, a in zip(unknown.values(), guesses, strict=True)}
        )
        steps, scales = ([wrapped(graph, terms[x, k]) for k in unknown] for x in ("step", "scale"))
        # Beside a singular position, rounding alone may keep the last digits moving.
        small = np.where(rounds < 8, 1e-11, 1e-6)
        moving = reduce(
            np.logical_or, (abs(x) > small * k for x, k in zip(steps, scales, strict=True))
        )
        found = [x + step for x, step in zip(guesses, steps, strict=True)]
        # Once it has settled it stays, so that rounding does not keep friction's rounds going.
        share = np.where(moving, np.where(rounds < _FULL_STEPS, 1.0, 0.5), 0.0)
        better = (x + share * step for x, step in zip(guesses, steps, strict=True))
        return [rounds + 1, *better], moving

    _, failed = Traced(graph, 0.0).looped(improved, [0.0] * (1 + len(unknown)), _MOST_STEPS)
    return terms, [number_term(np.where(failed, np.nan, x)) for x in found]
