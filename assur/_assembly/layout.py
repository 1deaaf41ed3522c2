"""Placing one group after another, each in its chosen assembly, with NaN where it has none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import define, evolve, field, frozen

from assur._assembly import margins
from assur._assembly.path import Path
from assur._assembly.track import Track
from assur._chain.kinematics import Scene, at_rest, blank, place, with_angles
from assur._chain.plan import Step
from assur._model.values import Array
from assur._plane import Mask, Pose, Scalar, spread

# Beside a change point a group's own formula may be 0/0, so its poses are interpolated from
# positions on the smooth continuation.
_STENCIL = 1e-3 * np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
_NONE = np.empty(0)
_WEIGHTS = np.array([1.0, -6.0, 15.0, 15.0, -6.0, 1.0]) / 20


@frozen(eq=False)
class Choice:
    """One group's assembly along a path.

    Attributes:
        branch, anchor: its branch, and the place where that holds.
        flips, widths: the change points that it passes through, and how sharp each is.
        track: the guesses of a group that iterates.
        turns: for each link that is followed, some places and its angle there.
    """

    branch: float = 1.0
    anchor: float = 0.0
    flips: Array = _NONE
    widths: Array = _NONE
    track: Track | None = None
    turns: Mapping[str, tuple[Array, Array]] = {}

    def branch_at(self, s: Array) -> Scalar:
        if not self.flips.size:
            return self.branch
        passed = np.searchsorted(self.flips, s) - np.searchsorted(self.flips, self.anchor)
        return self.branch * (1.0 - 2.0 * (passed % 2))


@define(eq=False)
class Layout:
    """The groups placed so far at the places `s` of a path.

    Attributes:
        margins: each group's; NaN where what it hangs on has no position.
        failed, singular: by group, where it cannot close or is singular, if anywhere.
        lost: by link, where it has no position, if anywhere.
    """

    path: Path
    s: Array
    positions: Mapping[str, Array]
    scene: Scene[Pose]
    margins: list[Array] = field(factory=list)
    failed: dict[int, Mask] = field(factory=dict)
    singular: dict[int, Mask] = field(factory=dict)
    lost: dict[str, Mask] = field(factory=dict)
    # The layouts beside its change points, which groups that change together share.
    beside: dict[bytes, Layout] = field(factory=dict)

    @classmethod
    def empty(cls, path: Path, s: Array, positions: Mapping[str, Array] | None = None) -> Layout:
        return cls(path, s, positions or path.positions(s), at_rest(path.plan))

    def extended(self, choices: Sequence[Choice], *, bridge: bool = True) -> Layout:
        """Place those of the chosen groups that are not placed yet."""
        for step in self.path.plan.steps[len(self.margins) : len(choices)]:
            self._add(step, choices, bridge)
        return self

    def before(self, step: Step) -> Layout:
        """Return a copy that holds only the groups before one."""
        return evolve(
            self,
            scene=self.scene.copy(),
            margins=self.margins[: step.index],
            failed={i: rows for i, rows in self.failed.items() if i < step.index},
            singular={i: rows for i, rows in self.singular.items() if i < step.index},
            lost={link: rows for link, rows in self.lost.items() if link not in step.links},
        )

    def closed(self) -> Mask:
        """Tell where every group closes."""
        return ~np.any([np.zeros(len(self.s), bool), *self.failed.values()], axis=0)

    def undefined(self) -> dict[int, Mask]:
        """Return by group where it has no rates or reactions."""
        lost = {self.path.plan.step_of[link].index: rows for link, rows in self.lost.items()}
        return self.singular | {i: rows | self.singular.get(i, False) for i, rows in lost.items()}

    def _add(self, step: Step, choices: Sequence[Choice], bridge: bool) -> None:
        choice, zero, band = choices[step.index], self.path.zero, self.path.band
        guess = choice.track.guess(self.s) if choice.track else None
        rough = {link: np.interp(self.s, *table) for link, table in choice.turns.items()}
        placement = place(self.scene, step, self.positions, choice.branch_at(self.s), guess, rough)
        poses, margin = placement.poses, spread(placement.margin, len(self.s))
        if bridge and choice.flips.size:
            poses = self._bridged(step, choices, poses)
            poses = with_angles(self.scene, step, poses, self.positions, rough)
        held = (*(pair.owner for pair in step.pairs), *step.meets)
        unheld = [self.lost[link] for link in held if link in self.lost]
        if unheld or not np.min(placement.margin) > band:
            lost = np.any([np.zeros(margin.shape, bool), *unheld], axis=0)
            margin = np.where(lost, np.nan, np.nan_to_num(margin, nan=-1.0))
            failed = ~lost & ~margins.closes(step, margin, zero)
            singular = ~failed & (margin <= band)
            for record, rows in ((self.failed, failed), (self.singular, singular)):
                if rows.any():
                    record[step.index] = rows
            # Where pins coincide a link may point anywhere, and its formula gives no direction.
            for pose in poses:
                lost |= singular & ~(np.abs(np.abs(pose.direction) - 1) < 1e-6)
            lost |= failed
            if lost.any():
                poses = [pose._mapped(lambda x: blank(x, lost)) for pose in poses]
                self.lost.update(dict.fromkeys(step.links, lost))
        self.scene.add(step, poses)
        self.margins.append(margin)

    def _bridged(
        self, step: Step, choices: Sequence[Choice], poses: Sequence[Pose]
    ) -> Sequence[Pose]:
        flips, widths = choices[step.index].flips, choices[step.index].widths
        nearest = np.searchsorted((flips[1:] + flips[:-1]) / 2, self.s)
        zone, gaps = margins.CHANGE_ZONE * widths, np.diff(flips, prepend=-np.inf, append=np.inf)
        # Drivers that turn straight back over a change point leave no room for the stencil.
        zone = zone * (np.minimum(gaps[:-1], gaps[1:]) > 2 * _STENCIL[-1] * widths)
        if not (rows := np.flatnonzero(np.abs(self.s - flips[nearest]) < zone[nearest])).size:
            return poses
        offsets = np.outer(_STENCIL, widths[nearest[rows]])
        heading = self.path.heading(flips[nearest[rows]])
        positions = {k: (x[rows] + offsets * heading[k]).ravel() for k, x in self.positions.items()}
        s = (self.s[rows] + offsets).ravel()
        around = self.beside.setdefault(s.tobytes(), Layout.empty(self.path, s, positions))
        around.extended(choices[: step.index + 1], bridge=False)

        def patched(own: Scalar, nearby: Scalar) -> Scalar:
            whole = np.broadcast_to(own, self.s.shape).astype(complex)
            between = _WEIGHTS @ np.broadcast_to(nearby, s.shape).reshape(offsets.shape)
            whole[rows] = np.where(np.isnan(between), whole[rows], between)
            return whole

        return [
            Pose(
                patched(own.position, by.position),
                patched(own.direction, by.direction),
                angle=own.angle,
            )
            for own, by in zip(poses, around.scene.of(step), strict=True)
        ]
