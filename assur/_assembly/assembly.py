"""Which assembly each group is in along a path, and the positions that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from attrs import define, field

from assur._assembly import margins
from assur._assembly.continuation import Track
from assur._assembly.path import Path
from assur._chain.kinematics import Scene, at_rest, blank, nearness, place
from assur._chain.plan import Plan, Step
from assur._errors import ModelError
from assur._groups.protocol import Placement
from assur._model.values import Array
from assur._plane import Mask, Pose, Scalar

# This close to a change point a group's own formula may be 0/0, so its poses are interpolated
# from four positions on the smooth continuation.
CHANGE_ZONE = 2e-4
_STENCIL = 1e-3 * np.array([-2.0, -1.0, 1.0, 2.0])
_WEIGHTS = np.array([-1.0, 4.0, 4.0, -1.0]) / 6


@define(eq=False)
class Layout:
    """The groups placed so far at the places `s` of a path.

    Attributes:
        margins: each group's; NaN where what it hangs on has no position.
        failed: by group, where it cannot close, if anywhere.
        lost: by link, where it has no position, if anywhere.
    """

    s: Array
    positions: Mapping[str, Array]
    scene: Scene[Pose]
    margins: list[Array] = field(factory=list)
    failed: dict[int, Mask] = field(factory=dict)
    lost: dict[str, Mask] = field(factory=dict)
    singular: dict[int, Mask] = field(factory=dict)
    # The layouts beside its change points, which groups that change together share.
    beside: dict[bytes, Layout] = field(factory=dict)

    def before(self, step: Step) -> Layout:
        """Return a copy that holds only the groups before one."""
        return Layout(
            self.s,
            self.positions,
            self.scene.copy(),
            self.margins[: step.index],
            {index: rows for index, rows in self.failed.items() if index < step.index},
            {link: rows for link, rows in self.lost.items() if link not in step.links},
            {index: rows for index, rows in self.singular.items() if index < step.index},
            self.beside,
        )

    def closed(self) -> Mask:
        """Tell where every group closes."""
        return ~np.any([np.zeros(len(self.s), bool), *self.failed.values()], axis=0)


class Assembly:
    """The choice among each group's assemblies, as a function of `s`."""

    def __init__(self, plan: Plan, path: Path) -> None:
        self.plan, self.path = plan, path
        self.zero = float(margins.tolerance(plan))
        self.band = max(margins.SINGULAR, self.zero)
        # A group's branch before its first flip, and the change points at which it flips.
        self.branch: dict[int, float] = {}
        self.flips: dict[int, Array] = {}
        self.tracks: dict[int, Track] = {}
        self._recent: dict[bytes, Layout] = {}

    def begin(self, s: Array, positions: Mapping[str, Array] | None = None) -> Layout:
        """Return a layout with no group placed yet."""
        return Layout(s, positions or self.path.positions(s), at_rest(self.plan))

    def layout(
        self,
        s: Array,
        positions: Mapping[str, Array] | None = None,
        *,
        count: int | None = None,
    ) -> Layout:
        """Place the first `count` groups, or all."""
        layout = self.begin(s, positions)
        for step in self.plan.steps[:count]:
            self.add(layout, step)
        return layout

    def margin(self, step: Step, s: Array) -> Array:
        """Return a group's margin. What it hangs on is kept, for the next group to ask the same."""
        layout = self._recent.pop(s.tobytes(), None) or self.begin(s)
        for earlier in self.plan.steps[len(layout.margins) : step.index]:
            self.add(layout, earlier)
        self._recent = dict(list(self._recent.items())[-3:]) | {s.tobytes(): layout}
        trial = layout.before(step)
        self.add(trial, step, bridge=False)
        return trial.margins[-1]

    def gradient(self, step: Step, s: Array) -> Array:
        """Return the margin's derivatives by each driver's coordinate, a row for each."""
        at, nudge, rows = self.path.positions(s), 1e-5, []
        for name in at:
            ahead, behind = (
                self.layout(
                    s, at | {name: at[name] + x * self.plan.unit(name)}, count=step.index + 1
                )
                for x in (nudge, -nudge)
            )
            rows.append((ahead.margins[-1] - behind.margins[-1]) / (2 * nudge))
        return np.array(rows)

    def add(self, layout: Layout, step: Step, *, bridge: bool = True) -> None:
        """Place the next group, leaving NaN where it has no position."""
        placement = self._place(layout, step)
        poses, margin = placement.poses, np.broadcast_to(placement.margin, layout.s.shape)
        unheld = [layout.lost[pair.owner] for pair in step.pairs if pair.owner in layout.lost]
        if unheld or not np.min(placement.margin) > self.band:
            lost = np.any([np.zeros(margin.shape, bool), *unheld], axis=0)
            margin = np.where(lost, np.nan, np.nan_to_num(margin, nan=-1.0))
            failed = ~lost & ~margins.closes(step, margin, self.zero)
            singular = ~failed & (margin <= self.band)
            for record, rows in ((layout.failed, failed), (layout.singular, singular)):
                if rows.any():
                    record[step.index] = rows
            if bridge and step.index in self.flips:
                poses = self._bridged(layout, step, poses)
            # Where pins coincide a link may point anywhere, and its formula gives no direction.
            for pose in poses:
                lost |= singular & ~(np.abs(np.abs(pose.direction) - 1) < 1e-6)
            lost |= failed
            if lost.any():
                poses = [Pose(blank(p.position, lost), blank(p.direction, lost)) for p in poses]
                layout.lost.update(dict.fromkeys(step.links, lost))
        layout.scene.add(step, poses)
        layout.margins.append(margin)

    def choose(self, layout: Layout, step: Step, ordered: Callable[[], np.ndarray]) -> None:
        """Fix a group's assembly at the first of the `ordered` rows where it is regular."""
        group = step.group
        if not step.has_branches and not group.iterates:
            return
        if group.near is None and not group.iterates and step.index not in self.flips:
            self.branch[step.index] = float(group.branch or 1)
            return
        if group.iterates and group.drawn_at is not None:
            self._start_track(step, self.path.locate(group.drawn_at))
            return
        if group.iterates and self._start_track(step, float(self.path.samples[0])):
            return
        margin = np.broadcast_to(place(layout.scene, step, layout.positions).margin, len(layout.s))
        order = ordered()
        regular = order[margin[order] > self.band]
        row = regular[0] if regular.size else order[0]
        if group.iterates:
            self._start_track(step, float(layout.s[row]))
            return
        branch = float(group.branch or 1)
        if group.near is not None and regular.size:
            lead = np.broadcast_to(nearness(layout.scene, step, layout.positions), len(margin))[row]
            if abs(lead) < self.zero:
                raise ModelError(
                    f"{group}: near is as far from one assembly as from the other; move it."
                )
            branch = float(np.sign(lead))
        self.branch[step.index] = branch * self._parity(step, layout.s[row])

    def _start_track(self, step: Step, start: float) -> bool:
        track = Track(
            partial(self._attempt, step), start, self.path.period, self.plan.size, self.zero
        )
        self.tracks[step.index] = track
        return track.started

    def _attempt(self, step: Step, s: Array, guess: Sequence[Pose] | None) -> Placement:
        layout = self.layout(s, count=step.index)
        return place(layout.scene, step, layout.positions, guess=guess)

    def _parity(self, step: Step, s: Scalar) -> Scalar:
        if step.index not in self.flips:
            return 1.0
        return 1.0 - 2.0 * (np.searchsorted(self.flips[step.index], s) % 2)

    def _place(self, layout: Layout, step: Step) -> Placement:
        guess = self.tracks[step.index].guess(layout.s) if step.group.iterates else None
        branch = self.branch.get(step.index, 1.0) * self._parity(step, layout.s)
        return place(layout.scene, step, layout.positions, branch, guess)

    def _bridged(self, layout: Layout, step: Step, poses: Sequence[Pose]) -> Sequence[Pose]:
        rows = np.flatnonzero(_near_any(layout.s, self.flips[step.index]))
        if not rows.size:
            return poses
        s, heading = layout.s[rows], self.path.heading(layout.s[rows])
        positions = {
            name: (position[rows] + _STENCIL[:, None] * heading[name]).ravel()
            for name, position in layout.positions.items()
        }
        s_around = (s + _STENCIL[:, None]).ravel()
        around = layout.beside.setdefault(rows.tobytes(), self.begin(s_around, positions))
        for earlier in self.plan.steps[len(around.margins) : step.index + 1]:
            self.add(around, earlier, bridge=False)

        def patched(own: Scalar, nearby: Scalar) -> Scalar:
            whole = np.broadcast_to(own, layout.s.shape).astype(complex)
            between = _WEIGHTS @ np.broadcast_to(nearby, s_around.shape).reshape(4, -1)
            whole[rows] = np.where(np.isnan(between), whole[rows], between)
            return whole

        return [
            Pose(patched(own.position, by.position), patched(own.direction, by.direction))
            for own, by in zip(poses, around.scene.of(step), strict=True)
        ]


def _near_any(s: Array, places: Array) -> Mask:
    """Tell which of `s` lie in the zone of one of the sorted change points."""
    return np.searchsorted(places, s + CHANGE_ZONE) > np.searchsorted(places, s - CHANGE_ZONE)
