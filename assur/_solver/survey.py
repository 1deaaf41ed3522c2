"""Walking a continuous motion's whole path for limits and change points, whatever its samples."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np
from attrs import frozen

from assur._model.values import Array
from assur._solver import margins
from assur._solver.assembly import CHANGE_ZONE, Assembly, Layout, near_any
from assur._solver.path import SPACING
from assur._solver.plan import Step

CHANGE_POINT, LIMIT = "change point", "limit"
# Places on the path closer than this are the same place.
SAME = 1e-9
# Beside a limit or a near miss, later groups move fast, and get these extra scan points.
_CLUSTER = SPACING * np.outer([-1, 1], 2 * 0.6 ** np.arange(36)).ravel()


@frozen
class Event:
    """Something that happens to a group at the place `s` of the path."""

    kind: str
    step: Step
    s: float


@frozen
class Range:
    """A stretch of the path where the chain closes, and the limits that end it, if any."""

    start: float
    end: float
    opened_by: Event | None
    ended_by: Event | None


class Survey:
    """The limits and change points of a path. Making it settles the assembly's branches."""

    def __init__(self, assembly: Assembly, grid: Array | None = None) -> None:
        self.assembly, self.path = assembly, assembly.path
        self._found: list[Event] = []
        self.layout: Layout = assembly.begin(self.path.grid() if grid is None else grid)
        order = self._order()
        for step in assembly.plan.steps:
            assembly.choose(self.layout, step, order)
            assembly.add(self.layout, step)
            if not margins.is_clear(self.layout.margins[-1]) and self._examine(step):
                order = self._order()
                if step.has_branches:
                    assembly.choose(self.layout, step, order)
                assembly.add(self.layout, step)

    def ranges(self) -> list[Range]:
        """Return the stretches of the path in which the chain closes."""
        low, high = self.path.low, self.path.high
        limits = [e for e in self._found if e.kind == LIMIT and low - SAME < e.s < high + SAME]
        cuts: list[tuple[float, Event | None]] = [
            (low, None),
            *((e.s, e) for e in limits),
            (high, None),
        ]
        cuts[1:-1] = sorted(cuts[1:-1], key=lambda cut: cut[0])
        pieces = [(a, b) for a, b in pairwise(cuts) if b[0] - a[0] > SAME]
        if not pieces:
            return []
        closed = self.assembly.layout(np.array([(a[0] + b[0]) / 2 for a, b in pieces])).closed()
        return [
            Range(a[0], b[0], a[1], b[1]) for (a, b), ok in zip(pieces, closed, strict=True) if ok
        ]

    def events(self) -> list[Event]:
        """Return the change points on the motion, and the limits that end its ranges."""
        path = self.path
        found = [e for e in self._found if path.low - SAME < e.s < path.high + SAME]
        if any(event.kind == LIMIT for event in found):
            ends = np.array([s for each in self.ranges() for s in (each.start, each.end)])
            found = [e for e in found if e.kind != LIMIT or (np.abs(ends - e.s) < SAME).any()]
        if path.left_out is not None:
            found = [event for event in found if abs(event.s - path.left_out) > SAME]
        return found

    def _order(self) -> np.ndarray:
        """Return the rows of the scan as the motion meets them."""
        ahead = (self.layout.s - self.path.samples[0]) * self.path.sense()
        return np.argsort(np.where(ahead > -SAME, ahead, ahead.max() - ahead), kind="stable")

    def _examine(self, step: Step) -> bool:
        """Look between the scan's points. If anything is there, go back to before this group."""
        zero, s, scanned = self.assembly.zero, self.layout.s, self.layout.margins[-1]
        margin = partial(self.assembly.margin, step)
        extra = [np.empty(0)]
        if (i := margins.dips(s, scanned, zero)).size:
            place, least = margins.lowest(margin, s[i - 1], s[i + 1])
            touches = np.abs(least) <= zero
            extra += [
                place[~touches],
                _around(place[(least > zero) | (touches & step.has_one_assembly)]),
            ]
            if touches.any():
                self._record_touches(step, place[touches])
        if (i := margins.dips(s, -scanned, zero)).size:
            # An island of reach may lie between two points of the scan.
            extra.append(margins.lowest(lambda x: -margin(x), s[i - 1], s[i + 1])[0])
        s = np.unique(np.concatenate([s, *extra]))
        scanned = margin(s) if len(s) > len(scanned) else scanned
        inside, outside = scanned >= -zero, scanned < -zero
        ends, starts = (
            np.flatnonzero(inside[:-1] & outside[1:]),
            np.flatnonzero(outside[:-1] & inside[1:]),
        )
        if ends.size or starts.size:
            limits = margins.edge(
                margin, s[np.append(ends, starts + 1)], s[np.append(ends + 1, starts)]
            )
            self._found += [Event(LIMIT, step, float(x)) for x in limits]
            s = np.unique(np.concatenate([s, limits, _around(limits)]))
        if step.index in self.assembly.changes:
            # Later groups are scanned on both sides of a change point, never on it.
            changes = self.assembly.changes[step.index]
            beside = np.add.outer(changes, [-2 * CHANGE_ZONE, 2 * CHANGE_ZONE]).ravel()
            s = np.union1d(s[~near_any(s, changes)], beside)
        elif len(s) == len(self.layout.s):
            return False
        s = s[np.append(True, np.diff(s) > 1e-13)]
        self.layout = self.assembly.layout(s, count=step.index)
        return True

    def _record_touches(self, step: Step, places: Array) -> None:
        places = np.sort(places)
        places = places[np.append(True, np.diff(places) > CHANGE_ZONE)]
        if step.has_one_assembly:
            self._found += [Event(LIMIT, step, float(s)) for s in places]
            return
        places, passes = margins.touch(partial(self.assembly.margin, step), places)
        before, after = (self.path.heading(places + side * CHANGE_ZONE) for side in (-1, 1))
        # Drivers that turn back on the spot take the group out the way it came.
        onward = sum(
            before[name] * after[name] / self.assembly.plan.unit(name) ** 2
            for name in step.moved_by
        )
        self._found += [Event(CHANGE_POINT, step, float(s)) for s in places]
        self.assembly.changes[step.index] = places
        self.assembly.flips[step.index] = places[passes & (onward > 0)]


def _around(places: Array) -> Array:
    return np.ravel(np.add.outer(places, _CLUSTER))
