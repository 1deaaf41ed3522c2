"""The backward pass: each group balances its loads, and its reactions load what it hangs from."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from attrs import define, field

from assur._chain import friction
from assur._chain.kinematics import Scene, blank
from assur._chain.loading import Action, Loading
from assur._chain.plan import Pair, Step
from assur._chain.sections import DRIVE, LOCAL, REACTION, Key, Kinematics, Section, reaction_reader
from assur._model.links import GROUND, Link
from assur._plane import Mask, Movement, Scalar, Vector, Wrench, dot, is_zero, vector


@define(eq=False, slots=False)
class Forces:
    """The reactions of a mechanism.

    Attributes:
        passed: all that each pair exerts on its link, a driver's effort and friction included.
        rubbing: the friction force or moment in each pair, along its coordinate.
        locked: by group, where friction jams it.
    """

    kinematics: Kinematics
    actions: Sequence[Action]
    gravity: Vector
    passed: dict[Pair, Wrench] = field(factory=dict)
    rubbing: dict[Pair, Scalar] = field(factory=dict)
    locked: dict[int, Mask] = field(factory=dict)

    def effort(self, driver: str) -> Scalar:
        """Return a driver's force or moment along its coordinate."""
        pair = self.kinematics.plan.drivers[driver]
        along, passed = unit_effort(self.kinematics.scene, pair), self.passed[pair]
        total = dot(along.force, passed.force) if pair.slides else passed.moment
        return total - self.rubbing[pair] if pair in self.rubbing else total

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
        known, levels = self.kinematics.sections, ("joint", "link")

        def world(joint: str, link: str) -> Callable[[str], Scalar]:
            return reaction_reader(self._on(link, joints[joint]))

        def local(joint: str, link: str) -> Callable[[str], Scalar]:
            axis = self.kinematics.scene.links[link].direction
            force = self._on(link, joints[joint]).force * axis.conjugate()
            return {"along": force.real, "across": force.imag}.__getitem__

        return known | {
            "reactions": Section("reactions", levels, parts, REACTION, world),
            "local_reactions": Section("local_reactions", levels, parts, LOCAL, local),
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
        reactions = step.group.reactions(links, loads)
        if loading.friction and any(pair in loading.friction for pair in step.pairs):
            reactions = _with_friction(forces, loading, step, reactions)
        if (rows := singular.get(step.index)) is not None:
            reactions = [Wrench(blank(r.force, rows), blank(r.moment, rows)) for r in reactions]
        for pair, reaction in zip(step.pairs, reactions, strict=True):
            forces.passed[pair] = reaction
            if pair.owner != GROUND and pair.name in step.outer:
                carried[pair.owner] += on_owner(scene, pair, reaction)
    return forces


def _with_friction(
    forces: Forces, loading: Loading, step: Step, smooth: Sequence[Wrench]
) -> list[Wrench]:
    """Add friction by superposition: reactions are linear in the loads, friction among them."""
    kinematics = forces.kinematics
    scene, size = kinematics.scene, kinematics.plan.size
    rows = [i for i, pair in enumerate(step.pairs) if pair in loading.friction]
    pace = kinematics.pace()
    contacts, responses = [], []
    for row in rows:
        pair = step.pairs[row]
        along = unit_effort(scene, pair)
        loads = dict.fromkeys(step.links, Wrench())
        loads[pair.link] = along.acting_at(scene.arm(pair.own))
        if pair.owner in loads:
            loads[pair.owner] = on_owner(scene, pair, along)
        responses.append(step.group.reactions(scene.of(step), list(loads.values())))
        speed = kinematics.relative_speed(pair) / (size if pair.slides else 1.0)
        axis = along.force if pair.slides else None
        contacts.append(friction.Contact.of(loading.friction[pair], axis, speed, pace))
    borne = [
        [_without_effort(scene, step.pairs[i], each[i]) for each in (smooth, *responses)]
        for i in rows
    ]
    efforts, forces.locked[step.index] = friction.solve(
        contacts, [each[0] for each in borne], [each[1:] for each in borne]
    )
    forces.rubbing.update(zip((step.pairs[i] for i in rows), efforts, strict=True))
    reactions = [
        friction.combined(base, [response[i] for response in responses], efforts)
        for i, base in enumerate(smooth)
    ]
    for row, effort in zip(rows, efforts, strict=True):
        reactions[row] += unit_effort(scene, step.pairs[row]) * effort
    return reactions
