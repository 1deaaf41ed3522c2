"""The way of a sweep from the drawing through the samples, for groups that iterate.

Each state starts from the ones before it, about a degree back. So every design stays on the
assembly of its drawing, or else is seen to be in doubt.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import evolve

from assur._assembly.path import SPACING, corners_of, turning_points
from assur._chain.kinematics import Drive, Scene, at_rest, place
from assur._chain.plan import Plan, Step
from assur._chain.schedule import Schedule, between_samples
from assur._design.blueprint import Blueprint
from assur._design.watching import Watch, Watches, require_no_survey
from assur._elementwise import is_traced
from assur._model.values import Array
from assur._plane import Pose, Scalar
from assur._tracing.graph import Graph, Untraceable
from assur._tracing.traced import Traced, number_term

# Where the way sets out or turns a corner, its first step is this share of one, to give a slope.
_FIRST = 1 / 8
# Newton's method may move a link by this part of the way to the next assembly.
_HOP = 0.1
# In times the samples, and besides: a longer way is no gain over ordinary solves.
_LONGEST = (20, 2_000)


class Walk:
    """The `schedule` holds the samples at the rows `own`, and states before and between them.

    Attributes:
        lead: by row, the share of the way back to the drawing.
        ratios: by row, the step to it over the one before; and 1 where three are equal.
    """

    def __init__(self, blueprint: Blueprint) -> None:
        plan, own = blueprint.outline, blueprint.schedule
        table, sampled = corners_of(own, *turning_points(own))
        corners = dict(zip(own.drives, table.T, strict=True))
        places = _places(plan, corners)
        steps = np.ceil(blueprint.farthest_drawing() * plan.fastest / SPACING)
        if steps + len(places) > _LONGEST[0] * len(own) + _LONGEST[1]:
            raise Untraceable("its states are far from each other, or from the drawing")
        lead = 1 - np.insert(np.arange(steps), 1, _FIRST) / steps if steps else np.empty(0)
        self.lead = np.append(lead, np.zeros(len(places)))
        self.own = len(lead) + np.searchsorted(places, sampled)
        places = np.append(np.zeros(len(lead)), places)
        self.schedule = self._filled(own, corners, sampled, places)
        way = np.column_stack([x / plan.unit(k) for k, x in self.schedule.positions.items()])
        self.ratios = _ratios(np.column_stack([way, self.lead]))

    def _filled(
        self, own: Schedule, corners: Mapping[str, Array], sampled: np.ndarray, places: Array
    ) -> Schedule:
        """Between the samples a velocity only tells the way, for friction that may jam."""
        drives = {}
        for name, x in corners.items():
            going = np.diff(x, append=x[-1])[places.astype(int)] * (places > 0) * own.continuous
            drives[name] = Drive(
                np.interp(places, np.arange(len(x)), x), going, np.zeros(len(places))
            )
            for part in ("position", "velocity", "acceleration"):
                getattr(drives[name], part)[self.own] = getattr(own.drives[name], part)
        time = None if own.time is None else np.interp(places, sampled, own.time)
        return Schedule(drives, time, own.continuous)

    def widened(self, series: Array) -> Array:
        """Return a series over the samples, with 0 at the other rows."""
        found = np.zeros(len(self.lead))
        found[self.own] = series
        return found


def _places(plan: Plan, corners: Mapping[str, Array]) -> Array:
    """Return the corners' numbers, and places among them no more than about a degree apart."""
    way = Schedule({k: Drive(x) for k, x in corners.items()}, continuous=True)
    places = np.union1d(np.arange(len(way)), between_samples(evolve(plan, size=np.inf), way)[0])
    return np.union1d(places, places[1:2] * _FIRST)


def _ratios(way: Array) -> Array:
    steps = np.diff(way, axis=0, prepend=way[:1])
    last = np.roll(steps, 1, axis=0)
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num((steps * last).sum(axis=1) / (last * last).sum(axis=1))
    ratios[:2], ratios[np.abs(ratios) > 1.01 / _FIRST] = 0, 0
    same = np.abs(steps - last).max(axis=1) <= 1e-6 * np.abs(steps).max(axis=1)
    same[:2] = False
    return np.array([ratios, same & np.roll(same, 1)])


class Walker:
    """Places the groups at one traced row of a walk, whose `ratios` are traced too."""

    def __init__(self, blueprint: Blueprint, ratio: Scalar, even: Scalar) -> None:
        self._blueprint, self._ratio, self._even = blueprint, ratio, even
        self._graph: Graph = blueprint.graph

    def placing(self, at: Mapping[str, Scalar]) -> tuple[Scene[Pose], Watches]:
        blueprint, plan = self._blueprint, self._blueprint.plan
        require_no_survey(plan)
        scene, drawing, watches = at_rest(plan), at_rest(plan), Watches()
        for step, branch in zip(plan.steps, blueprint.branches, strict=True):
            drawn = blueprint.drawn(drawing, step, blueprint.origin, branch)
            if step.group.iterates:
                margin, watches["hop", str(step.index)] = self._iterated(scene, step, at, drawing)
            else:
                placement = place(scene, step, at, branch)
                scene.add(step, placement.poses)
                margin = placement.margin
            if is_traced(margin) or not margin > 0.5:
                foreseen = Foreseen(self._graph, drawn.margin, self._ratio, 0.0)
                watches["margin", str(step.index)] = Watch("min", margin)
                watches["bend", str(step.index)] = Watch("peak", 2 * foreseen.miss(margin))
        return scene, watches

    def _iterated(
        self, scene: Scene[Pose], step: Step, at: Mapping[str, Scalar], drawing: Scene[Pose]
    ) -> tuple[Scalar, Watch]:
        foreseen = [
            [Foreseen(self._graph, x, self._ratio, self._even) for x in _parts(pose)]
            for pose in drawing.of(step)
        ]
        placement = place(
            scene, step, at, guess=[_pose([x.guess for x in each]) for each in foreseen]
        )
        scene.add(step, placement.poses)
        misses = [
            [x.miss(value) for x, value in zip(each, _parts(pose), strict=False)]
            for each, pose in zip(foreseen, placement.poses, strict=True)
        ]
        # Assemblies differ in their angles, by about the root of the margin.
        moved = sum(x * x for each in misses for x in each[:2])
        return placement.margin, Watch("max", moved - _HOP**2 * placement.margin)


class Foreseen:
    """A value as the rows before let it be expected. At the first row that is `start`."""

    def __init__(self, graph: Graph, start: Scalar, ratio: Scalar, even: Scalar) -> None:
        self._graph = graph
        nodes = [graph.earlier(x) for x in (number_term(start), 0.0, 0.0)]
        self._last, self._step, self._bend = (Traced(graph, x) for x in nodes)
        self.guess = self._last + ratio * self._step + even * self._bend

    def miss(self, value: Scalar) -> Scalar:
        """Remember what the value is, and return how far that is from the guess."""
        step = value - self._last
        for old, new in ((self._last, value), (self._step, step), (self._bend, step - self._step)):
            self._graph.later[old.term] = number_term(new)  # type: ignore[index]
        return value - self.guess


def _parts(pose: Pose) -> list[Scalar]:
    found = [x for z in (pose.direction, pose.position) for x in (z.real, z.imag)]
    return found if pose.angle is None else [*found, pose.angle]


def _pose(parts: list[Any]) -> Pose:
    angle = parts[4] if len(parts) > 4 else None
    return Pose(parts[2] + 1j * parts[3], parts[0] + 1j * parts[1], angle=angle)
