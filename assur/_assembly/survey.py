"""Walking a path group by group, to choose each assembly and find its limits and change points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from attrs import evolve

from assur._assembly import margins
from assur._assembly.assembly import CHANGE_POINT, LIMIT, Assembly, Event
from assur._assembly.crossings import crossings
from assur._assembly.layout import Choice, Layout
from assur._assembly.path import SAME, SPACING, Path, apart
from assur._assembly.track import follow
from assur._chain.kinematics import nearness, place
from assur._chain.plan import Step
from assur._errors import ModelError
from assur._groups.protocol import Placement
from assur._model.values import Array
from assur._plane import Pose, nearest_turn, spread, unwrap, wrap

# Beside a limit, a near miss or a sharp change point, later groups move fast and need more points.
_CLUSTER = SPACING * np.outer([-1, 1], 2 * 0.6 ** np.arange(36)).ravel()


class Survey:
    """The making of an assembly, on the scan `grid`, for a motion whose places are `samples`.

    A group follows from its drawing, or else from the start of a motion that moves. With neither,
    its branch is literal.
    """

    def __init__(self, path: Path, grid: Array | None, samples: Array) -> None:
        self._path, self._samples, self._zero = path, samples, path.zero
        # Between separate states of several drivers, only what changes a branch matters.
        self._roughly = not (path.moves or path.driver)
        self._choices: list[Choice] = []
        self._found: list[Event] = []
        self._recent: dict[bytes, Layout] = {}
        self._change_points: Array = np.empty(0)
        self._first_scan = samples if grid is None else grid
        self._scan = Layout.empty(path, self._first_scan)
        for step in path.plan.steps:
            self._choices.append(self._track(step) if step.group.iterates else self._branch(step))
            if grid is not None:
                self._scan.extended(self._choices)
                self._examine(step)
                if step.zero:
                    self._count_turns(step)
        scan = None if grid is None else self._scan
        self.assembly = Assembly(path, tuple(self._choices), scan, tuple(self._found))

    def _branch(self, step: Step) -> Choice:
        group, start = step.group, self._start(step)
        if step.seed:
            return Choice(step.seed.branch, start)
        if group.near is None:
            return Choice(float(group.branch or 1), start)
        layout, row = self._first_regular(step)
        if row is None:
            return Choice(1.0, start)
        lead = spread(nearness(layout.scene, step, layout.positions), len(layout.s))[row]
        if abs(lead) < self._zero:
            raise ModelError(
                f"{group}: near is as far from one assembly as from the other; move it."
            )
        return Choice(float(np.sign(lead)), start)

    def _track(self, step: Step) -> Choice:
        path, drawn = self._path, step.seed.poses if step.seed else None

        def attempt(s: Array, guess: Sequence[Pose] | None) -> Placement:
            layout = Layout.empty(path, s).extended(self._choices[: step.index])
            return place(layout.scene, step, layout.positions, guess=guess or drawn)

        anchors = np.append(self._start(step), path.locate(step.drawn_at)[1:])
        if step.drawn_at is None and not np.all(attempt(anchors[:1], None).margin >= 0):
            layout, row = self._first_regular(step)
            anchors = anchors if row is None else layout.s[[row]]
        origin, size = path.positions(anchors[:1]), path.plan.size

        def longest(s: Array) -> Array:
            # Steps may grow once a slider is far out, so that an endless range has an end.
            gone = [
                np.abs(x - origin[name]) / size * (not path.plan.turns(name))
                for name, x in path.positions(s).items()
            ]
            return np.asarray(2 * SPACING * np.maximum(1, np.max(gone, axis=0)))

        track = follow(
            attempt, anchors, self._first_scan, longest, size, self._zero, bool(step.couplings)
        )
        return Choice(anchor=float(anchors[0]), track=track)

    def _count_turns(self, step: Step) -> None:
        """Follow a group's angles along the scan, from where they are within half a turn."""
        s, turns = self._scan.s, {}
        origin = self._path.locate(step.origins[-1])[0]
        for i, link in enumerate(step.links):
            if link in self._path.plan.followed:
                angle = spread(self._scan.scene.links[link].angle, len(s))
                if (known := np.isfinite(angle)).any():
                    angle, row = unwrap(angle[known]), np.abs(s[known] - origin).argmin()
                    there = step.seed.poses[i].angle if step.seed else wrap(angle[row])
                    turns[link] = s[known], angle + (nearest_turn(angle[row], there) - angle[row])
        self._choices[-1] = evolve(self._choices[-1], turns=turns)
        self._scan = self._scan.before(step).extended(self._choices)

    def _start(self, step: Step) -> float:
        drawn_at = step.drawn_at if step.has_drawing else None
        return float(self._samples[0] if drawn_at is None else self._path.locate(drawn_at)[0])

    def _first_regular(self, step: Step) -> tuple[Layout, int | None]:
        """Return the earlier groups' layout, and the first row in which this one is regular."""
        layout, ahead = self._scan, self._scan.s - self._start(step)
        if step.drawn_at is not None:
            order = np.argsort(np.where(ahead > -SAME, ahead, 2 * SPACING - ahead))
        elif self._path.moves:
            ahead *= self._path.sense
            order = np.argsort(np.where(ahead > -SAME, ahead, ahead.max() - ahead), kind="stable")
        else:
            layout, order = self._before(step, self._samples), np.arange(len(self._samples))
        margin = spread(place(layout.scene, step, layout.positions).margin, len(order))
        regular = order[margin[order] > self._path.band]
        return layout, int(regular[0]) if regular.size else None

    def _before(self, step: Step, s: Array) -> Layout:
        """Return the groups before one. The last few are kept, for the next group to ask again."""
        layout = self._recent.pop(s.tobytes(), None) or Layout.empty(self._path, s)
        self._recent = dict(list(self._recent.items())[-3:]) | {s.tobytes(): layout}
        return layout.extended(self._choices[: step.index]).before(step)

    def _margin(self, step: Step, s: Array) -> Array:
        return self._before(step, s).extended(self._choices, bridge=False).margins[-1]

    def _examine(self, step: Step) -> None:
        """Look between the scan's points, and place the group anew if anything is there."""
        s, scanned, margin = self._scan.s, self._scan.margins[-1], partial(self._margin, step)
        if margins.is_clear(scanned):
            return
        kind, track = LIMIT if step.has_one_assembly else CHANGE_POINT, self._choices[-1].track
        touches, flips, extra = self._touches(step, s, scanned)
        if (brackets := self._dips(s, -scanned)).size:
            # An island of reach may lie between two points of the scan.
            extra = np.append(extra, margins.lowest(lambda x: -margin(x), *brackets)[0])
        if (extra := np.append(extra, track.ends if track else [])).size:
            s, order = np.unique(np.append(s, extra), return_index=True)
            scanned = np.append(scanned, margin(extra))[order]
        limits, outside = margins.signs_change(s, scanned, self._zero)
        if limits.size and not (track or self._roughly):
            limits = margins.edge(margin, limits, outside)
        self._found += [Event(kind, step, float(x)) for x in touches]
        self._found += [Event(LIMIT, step, float(x)) for x in limits]
        if flips.size and kind == CHANGE_POINT and (self._path.moves or step.has_drawing):
            s = np.append(s, self._flip(step, flips))
        s = apart(np.concatenate([s, limits, [] if self._roughly else _around(limits)]))
        if len(s) > len(self._scan.s):
            self._scan = Layout.empty(self._path, s).extended(self._choices)
        elif self._choices[-1].flips.size:
            self._scan = self._scan.before(step).extended(self._choices)

    def _flip(self, step: Step, flips: Array) -> Array:
        """Let a group pass through its change points. Return more to scan beside the sharp ones."""
        beside = np.add.outer(flips, [-2e-4, -1e-4, 1e-4, 2e-4])
        poses = self._before(step, beside.ravel()).extended(self._choices).scene.of(step)
        swings = np.diff([np.reshape(spread(x.direction, beside.size), (-1, 2, 2)) for x in poses])
        widths, choice = margins.width(np.abs(swings).max(axis=(0, 2, 3)) / 1e-4), self._choices[-1]
        layout, row = self._first_regular(step) if step.has_branches else (self._scan, None)
        anchor = choice.anchor if row is None else float(layout.s[row])
        self._choices[-1] = evolve(choice, anchor=anchor, flips=flips, widths=widths)
        wanted = (widths[:, None] < 0.2) & (np.abs(_CLUSTER) > 1e-2 * widths[:, None])
        return np.asarray(np.add.outer(flips, _CLUSTER)[wanted])

    def _touches(self, step: Step, s: Array, scanned: Array) -> tuple[Array, Array, Array]:
        """Return where a margin touches zero, where its root changes sign, and more to scan."""
        zero, margin = self._zero, partial(self._margin, step)
        several, brackets = not self._path.driver, self._dips(s, scanned)
        touched, extra = np.empty(0), np.empty(0)
        if not several and self._shares_change_points(step, brackets):
            return *margins.touch(margin, self._change_points), extra
        if brackets.size:
            # A change point is sharpened afterwards, so its search may stop at rounding.
            settled = 0.0 if step.has_one_assembly else zero / 100
            at, least = margins.lowest(margin, brackets[0], brackets[1], settled)
            touches = np.abs(least) <= zero
            steep = (least > zero) | (touches & step.has_one_assembly)
            touched = margins.distinct(at[touches])
            extra = np.append(at[~touches], _around(at[steep]))
        if several:
            return *crossings(self._path, self._choices, margin, self._scan, touched), extra
        if touched.size and not step.has_one_assembly:
            self._change_points, flips = margins.touch(margin, touched)
            return self._change_points, flips, extra
        return touched, np.empty(0), extra

    def _dips(self, s: Array, scanned: Array) -> Array:
        """Return the two ends of each bracket that may hide a zero.

        The first scan is searched on its own too: among points added close together, rounding
        could make a minimum that is none, and so bracket the wrong place.
        """
        if self._roughly:
            return np.empty((2, 0))
        found, first = [], np.isin(s, self._first_scan)
        for x, y in [(s, scanned), (s[first], scanned[first])][: 1 if first.all() else 2]:
            i = margins.dips(x, y, self._zero)
            i = i[margins.is_low(y)[i]]
            found.append([x[i - 1], x[i + 1]])
        return np.concatenate(found, axis=1)

    def _shares_change_points(self, step: Step, brackets: Array) -> bool:
        """Tell whether each dip is at an earlier change point, as in a row of parallelograms.

        Without this shortcut such a row would take time as the square of its length.
        """
        known, zero = self._change_points, self._zero
        holds = (brackets[0, :, None] < known) & (known < brackets[1, :, None])
        if step.has_one_assembly or not (known.size and holds.any(0).all() and holds.any(1).all()):
            return False
        around = np.add.outer([-1e-4, 0, 1e-4], known).ravel()
        before, at, after = self._margin(step, around).reshape(3, -1)
        return bool(
            ((np.abs(at) <= zero / 10) & (before > zero) & (np.abs(after - before) < zero)).all()
        )


def _around(places: Array) -> Array:
    return np.ravel(np.add.outer(places, _CLUSTER))
