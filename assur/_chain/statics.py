"""The backward pass: each group balances its loads, and its reactions load what it hangs from."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np
from attrs import define, field

from assur._chain import contacts, friction
from assur._chain.kinematics import Scene, blank
from assur._chain.loading import Action, Loading
from assur._chain.plan import Pair, Step
from assur._chain.reference import ROUNDING, given_force
from assur._chain.sections import DRIVE, LOCAL, REACTION, Key, Kinematics, Section, reaction_reader
from assur._elementwise import is_traced, iterate
from assur._model.links import GROUND, Link
from assur._plane import Mask, Movement, Scalar, Vector, Wrench, dot, is_zero, vector

_MOST_FLANKS = 30


@define(eq=False, slots=False)
class Forces:
    """The reactions of a mechanism.

    Attributes:
        passed: all that each pair exerts on its link, a driver's effort and friction included.
        rubbing: the friction force or moment in each pair, along its coordinate.
        locked: by group, where friction jams it.
        pressed: each higher pair by name.
    """

    kinematics: Kinematics
    actions: Sequence[Action]
    gravity: Vector
    passed: dict[Pair, Wrench] = field(factory=dict)
    rubbing: dict[Pair, Scalar] = field(factory=dict)
    locked: dict[int, Mask] = field(factory=dict)
    pressed: dict[str, contacts.Pressed] = field(factory=dict)

    def effort(self, driver: str) -> Scalar:
        """Return a driver's force or moment along its coordinate."""
        pair = self.kinematics.plan.drivers[driver]
        along, passed = unit_effort(self.kinematics.scene, pair), self.passed[pair]
        total = dot(along.force, passed.force) if pair.slides else passed.moment
        return total - self.rubbing[pair] if pair in self.rubbing else total

    def borne(self) -> Scalar:
        """Return all that the pairs carry, as a moment. An effort has the rounding of that."""
        size = self.kinematics.plan.size
        return sum(
            (abs(x.force.real) + abs(x.force.imag)) * size + abs(x.moment)
            for x in self.passed.values()
        )

    @cached_property
    def rounding(self) -> Scalar:
        """At each sample, a force that may be nothing but rounding."""
        return ROUNDING * given_force(self.kinematics, self.actions, self.gravity)

    def motor_moment(self) -> Scalar:
        return self.effort(self.kinematics.plan.only_crank())

    def reaction(self, pair: Pair) -> Wrench:
        """Return what a pair exerts on its link, without the driver's effort."""
        passed, scene = self.passed[pair], self.kinematics.scene
        if not pair.driven:
            return passed
        if pair not in self.rubbing:
            return _without_effort(scene, pair, passed)
        rubbing: Wrench = unit_effort(scene, pair) * self.rubbing[pair]
        return _without_effort(scene, pair, passed - rubbing) + rubbing

    @property
    def sections(self) -> dict[str, Section]:
        joints = self.kinematics.plan.joints()
        parts: list[Key] = [
            (name, link)
            for name, pairs in joints.items()
            for link in (pairs[0].owner, *(pair.link for pair in pairs))
        ]
        couplings, links = self.kinematics.plan.couplings, self.kinematics.scene.links
        parts += [(each.name, link) for each in couplings for link in each.links[1::-1]]
        known, levels = self.kinematics.sections, ("joint", "link")

        def on(joint: str, link: str) -> Wrench:
            if joint in self.pressed:
                return self.pressed[joint].reaction(link, links)
            return self._on(link, joints[joint])

        def world(joint: str, link: str) -> Callable[[str], Scalar]:
            return reaction_reader(on(joint, link))

        def local(joint: str, link: str) -> Callable[[str], Scalar]:
            force = on(joint, link).force * links[link].direction.conjugate()
            return {"along": force.real, "across": force.imag}.__getitem__

        return known | {
            "reactions": Section("reactions", levels, parts, REACTION, world),
            "local_reactions": Section("local_reactions", levels, parts, LOCAL, local),
            "contacts": contacts.section({x.name: self.pressed[x.name] for x in couplings}),
            "drive": Section("drive", ("driver",), known["drive"].parts, DRIVE, self._drive),
        }

    def _on(self, link: str, pairs: Sequence[Pair]) -> Wrench:
        """Return what the joint of these pairs exerts on one of its links."""
        scene = self.kinematics.scene
        for pair in pairs:
            if pair.link == link:
                return self.reaction(pair)
        total = self.reaction(pairs[0])
        for pair in pairs[1:]:
            # Several sliders on one guide: the carrier's moment is about the first one's point.
            arm = (
                scene.site(pair.own).position - scene.site(pairs[0].own).position
                if pair.slides
                else 0j
            )
            total += self.reaction(pair).acting_at(arm)
        return -total

    def _drive(self, name: str) -> Callable[[str], Scalar]:
        drive, effort = self.kinematics.drives[name], self.effort(name)
        found = {"effort": effort, "power": effort * drive.velocity}
        return lambda key: found[key] if key in found else getattr(drive, key)


def unit_effort(scene: Scene[Movement], pair: Pair) -> Wrench:
    """Return a unit force along a sliding pair, or a unit moment in a pin."""
    if not pair.slides:
        return Wrench(0j, 1.0)
    return Wrench(scene.links[pair.link].direction * pair.own.axis)


def _without_effort(scene: Scene[Movement], pair: Pair, passed: Wrench) -> Wrench:
    """Return the part of a frictionless pair's wrench that the pair itself bears."""
    if not pair.driven:
        return passed
    if not pair.slides:
        return Wrench(passed.force)
    # A linear drive pushes at its link's origin.
    push = unit_effort(scene, pair).acting_at(-scene.arm(pair.own))
    effort: Wrench = push * dot(push.force, passed.force)
    return passed - effort


def weight_and_inertia(link: Link, movement: Movement, gravity: Vector) -> Wrench:
    """Return a link's weight and d'Alembert load, about its origin."""
    couple = 0.0 if is_zero(link.inertia) else -link.inertia * movement.alpha
    if is_zero(link.mass):
        return Wrench(0j, couple)
    center = vector(link.center)
    if is_zero(center):
        return Wrench(link.mass * (gravity - movement.acceleration), couple)
    arm = movement.direction * center
    return Wrench(link.mass * (gravity - movement.acceleration_at(arm)), couple).acting_at(arm)


def on_owner(scene: Scene[Movement], pair: Pair, wrench: Wrench) -> Wrench:
    """Return the opposite of a pair's wrench, about the origin of the joint's owner."""
    if not pair.slides:
        return -wrench.acting_at(scene.arm(pair.other))
    shoe = scene.links[pair.link].position + scene.arm(pair.own)
    return -wrench.acting_at(shoe - scene.links[pair.owner].position)


def balance(
    kinematics: Kinematics,
    loading: Loading,
    actions: Sequence[Action],
    singular: Mapping[int, Mask],
) -> Forces:
    """Find every reaction; NaN where a group is marked singular."""
    scene, plan = kinematics.scene, kinematics.plan
    forces = Forces(kinematics, actions, loading.gravity)
    carried = dict.fromkeys(scene.links, Wrench())
    for action in actions:
        carried[action.site.link] += action.wrench.acting_at(scene.arm(action.site))
    for step in reversed(plan.steps):
        links = scene.of(step)
        loads = [
            carried.pop(name) + weight_and_inertia(plan.bodies[name], link, loading.gravity)
            for name, link in zip(step.links, links, strict=True)
        ]
        if step.couplings:
            lines, reactions = _meshed(forces, loading, step, loads)
        else:
            lines, reactions = (
                [],
                _rubbed(forces, loading, step, partial(step.group.reactions, links), loads),
            )
        if (rows := singular.get(step.index)) is not None:
            reactions = [Wrench(blank(r.force, rows), blank(r.moment, rows)) for r in reactions]
        for line, found in zip(lines, reactions[len(step.pairs) :], strict=True):
            forces.pressed[line.coupling.name] = pressed = contacts.Pressed(line, found.moment)
            if (mate := line.coupling.contact.mate) in step.meets and mate != GROUND:
                carried[mate] += line.loads(pressed.wrench, scene.links)[mate]
        for pair, reaction in zip(step.pairs, reactions[: len(step.pairs)], strict=True):
            forces.passed[pair] = reaction
            if pair.owner != GROUND and pair.name in step.outer:
                carried[pair.owner] += on_owner(scene, pair, reaction)
    return forces


def _meshed(
    forces: Forces, loading: Loading, step: Step, loads: Sequence[Wrench]
) -> tuple[list[contacts.Line], Sequence[Wrench]]:
    """Return a group's lines of action and reactions, on the flanks that its contacts bear on."""

    def solved(flanks: Sequence[Scalar]) -> tuple[list[contacts.Line], Sequence[Wrench]]:
        meshed = contacts.Meshed(forces.kinematics, step, flanks)
        idle = meshed.added(loads, [line.idle for line in meshed.lines])
        return meshed.lines, _rubbed(forces, loading, step, meshed, idle)

    def borne(reactions: Sequence[Wrench]) -> list[Scalar]:
        return [np.sign(x.moment) for x in reactions[len(step.pairs) :]]

    def kept(new: Scalar, old: Scalar) -> Scalar:
        # A flank on which the group locks gives no force, and stays the one to judge by.
        return np.where(np.isnan(new), old, new)

    rubs = any(pair in loading.friction for pair in step.pairs)
    neither = [0.0] * len(step.couplings)
    if not any(each.contact.sided for each in step.couplings):
        return solved(neither)
    # The flanks change the forces' signs only through friction, or the losses of a loop.
    if not rubs and (len(step.couplings) == 1 or not any(x.is_lossy for x in step.couplings)):
        return solved(borne(solved(neither)[1]))
    lines: list[contacts.Line] = []
    reactions: Sequence[Wrench] = []

    def improved(flanks: Sequence[Scalar]) -> tuple[list[Scalar], Mask]:
        nonlocal lines, reactions
        lines, reactions = solved(flanks)
        sizes = [np.abs(x.moment) for x in reactions[len(step.pairs) :]]
        wrong = sum(x * (a != b) for x, a, b in zip(sizes, flanks, borne(reactions), strict=True))
        return list(map(kept, borne(reactions), flanks)), wrong > 1e-12 * sum(
            sizes
        ) + forces.rounding

    _, unsettled = iterate(improved, neither, _MOST_FLANKS)
    if not (is_traced(unsettled) or np.any(unsettled)):
        return lines, reactions
    forces.locked[step.index] = unsettled | forces.locked.get(step.index, False)
    return lines, [Wrench(blank(x.force, unsettled), blank(x.moment, unsettled)) for x in reactions]


def _rubbed(
    forces: Forces,
    loading: Loading,
    step: Step,
    react: Callable[[Sequence[Wrench]], Sequence[Wrench]],
    applied: Sequence[Wrench],
) -> Sequence[Wrench]:
    """Return the reactions with friction, by superposition: `react` is linear in the loads."""
    smooth = react(applied)
    if not (loading.friction and any(pair in loading.friction for pair in step.pairs)):
        return smooth
    kinematics = forces.kinematics
    scene = kinematics.scene
    rows = [i for i, pair in enumerate(step.pairs) if pair in loading.friction]
    rubbing, responses = [], []
    for row in rows:
        pair = step.pairs[row]
        along = unit_effort(scene, pair)
        loads = dict.fromkeys(step.links, Wrench())
        loads[pair.link] = along.acting_at(scene.arm(pair.own))
        if pair.owner in loads:
            loads[pair.owner] = on_owner(scene, pair, along)
        responses.append(react(list(loads.values())))
        speed = kinematics.joint_speed(pair)
        axis = along.force if pair.slides else None
        sense = kinematics.sense((pair.name, pair.link), speed)
        rubbing.append(friction.Contact.of(loading.friction[pair], axis, sense))
    borne = [
        [_without_effort(scene, step.pairs[i], each[i]) for each in (smooth, *responses)]
        for i in rows
    ]
    efforts, forces.locked[step.index] = friction.solve(
        rubbing, [each[0] for each in borne], [each[1:] for each in borne], forces.rounding
    )
    forces.rubbing.update(zip((step.pairs[i] for i in rows), efforts, strict=True))
    reactions = [
        friction.combined(base, [response[i] for response in responses], efforts)
        for i, base in enumerate(smooth)
    ]
    for row, effort in zip(rows, efforts, strict=True):
        reactions[row] += unit_effort(scene, step.pairs[row]) * effort
    return reactions
