"""Walking a continuous motion's whole path for limits and change points, whatever its samples."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np
from attrs import frozen

from assur._assembly import margins
from assur._assembly.assembly import CHANGE_ZONE, Assembly, Layout
from assur._assembly.path import SPACING
from assur._chain.plan import Step
from assur._model.values import Array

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
        steps = assembly.plan.steps
        drawn = {
            step: self.path.nearest(step.group.drawn_at)
            for step in steps
            if step.has_branches and step.group.drawn_at is not None
        }
        s = self.path.grid(list(drawn.values())) if grid is None else grid
        self._first_scan, self._change_points = s, np.empty(0)
        self.layout: Layout = assembly.begin(s)
        for step in steps:
            assembly.choose(self.layout, step, partial(self._order, drawn.get(step)))
            assembly.add(self.layout, step)
            if not margins.is_clear(self.layout.margins[-1]) and self._examine(step):
                if step.has_branches:
                    assembly.choose(self.layout, step, partial(self._order, drawn.get(step)))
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

    def _order(self, drawn: float | None) -> np.ndarray:
        """Return the rows of the scan as the motion meets them, or outwards from a drawing."""
        if drawn is not None:
            return np.argsort(np.abs(self.layout.s - drawn))
        ahead = (self.layout.s - self.path.samples[0]) * self.path.sense()
        return np.argsort(np.where(ahead > -SAME, ahead, ahead.max() - ahead), kind="stable")

    def _examine(self, step: Step) -> bool:
        """Look between the scan's points. If anything is there, go back to before this group."""
        s, scanned = self.layout.s, self.layout.margins[-1]
        margin = partial(self.assembly.margin, step)
        if track := self.assembly.tracks.get(step.index):
            s = np.union1d(s, track.seams(s[0], s[-1]))
            scanned = margin(s)
        extra = [self._find_touches(step, s, scanned)]
        if (brackets := self._dips(s, -scanned)).size:
            # An island of reach may lie between two points of the scan.
            extra.append(margins.lowest(lambda x: -margin(x), brackets[0], brackets[1])[0])
        s = np.unique(np.concatenate([s, *extra]))
        limits = self._find_limits(step, s, margin(s) if len(s) > len(scanned) else scanned)
        s = np.unique(np.concatenate([s, limits, _around(limits)]))
        if len(s) > len(self.layout.s):
            s = s[np.append(True, np.diff(s) > 1e-13)]
            self.layout = self.assembly.layout(s, count=step.index)
        elif step.index in self.assembly.flips:
            self.layout = self.layout.before(step)
        else:
            return False
        return True

    def _find_touches(self, step: Step, s: Array, scanned: Array) -> Array:
        """Record where a margin touches zero, and return the further points that its dips need."""
        zero, margin = self.assembly.zero, partial(self.assembly.margin, step)
        several, brackets = len(self.assembly.plan.drivers) > 1, self._dips(s, scanned)
        touched, extra = np.empty(0), np.empty(0)
        if not several and self._shares_change_points(step, brackets):
            self._record_touches(step, *margins.touch(margin, _distinct(self._change_points)))
            return extra
        if brackets.size:
            # A change point is sharpened afterwards, so its search may stop at rounding.
            settled = 0.0 if step.has_one_assembly else zero / 100
            place, least = margins.lowest(margin, brackets[0], brackets[1], settled)
            touches = np.abs(least) <= zero
            steep = (least > zero) | (touches & step.has_one_assembly)
            touched, extra = place[touches], np.append(place[~touches], _around(place[steep]))
        if several:
            self._record_touches(step, *self._crossings(step, s, scanned, touched))
        elif touched.size and not step.has_one_assembly:
            self._change_points, flips = margins.touch(margin, _distinct(touched))
            self._record_touches(step, self._change_points, flips)
        else:
            self._record_touches(step, _distinct(touched), np.empty(0))
        return extra

    def _find_limits(self, step: Step, s: Array, scanned: Array) -> Array:
        """Record and return the places where a margin changes sign."""
        inside, outside = scanned >= -self.assembly.zero, scanned < -self.assembly.zero
        ends = np.flatnonzero(inside[:-1] & outside[1:])
        starts = np.flatnonzero(outside[:-1] & inside[1:])
        if not (ends.size or starts.size):
            return np.empty(0)
        margin = partial(self.assembly.margin, step)
        limits = margins.edge(
            margin, s[np.append(ends, starts + 1)], s[np.append(ends + 1, starts)]
        )
        self._found += [Event(LIMIT, step, float(x)) for x in limits]
        return limits

    def _dips(self, s: Array, scanned: Array) -> Array:
        """Return the two ends of each bracket that may hide a zero.

        The first scan is searched on its own too: among points added close together, rounding
        could make a minimum that is none, and so bracket the wrong place.
        """
        found = []
        first = np.isin(s, self._first_scan)
        for x, y in [(s, scanned), (s[first], scanned[first])][: 1 if first.all() else 2]:
            i = margins.dips(x, y, self.assembly.zero)
            found.append([x[i - 1], x[i + 1]])
        return np.concatenate(found, axis=1)

    def _shares_change_points(self, step: Step, brackets: Array) -> bool:
        """Tell whether each dip is at an earlier change point, as in a row of parallelograms.

        Without this shortcut such a row would take time as the square of its length.
        """
        known, margin = self._change_points, partial(self.assembly.margin, step)
        holds = (brackets[0, :, None] < known) & (known < brackets[1, :, None])
        if step.has_one_assembly or not (known.size and holds.any(0).all() and holds.any(1).all()):
            return False
        before, at, after = margin(np.add.outer([-1e-4, 0, 1e-4], known).ravel()).reshape(3, -1)
        zero = self.assembly.zero
        return bool(
            ((np.abs(at) <= zero / 10) & (before > zero) & (np.abs(after - before) < zero)).all()
        )

    def _crossings(
        self, step: Step, s: Array, scanned: Array, touched: Array
    ) -> tuple[Array, Array]:
        """Return where several drivers bring a margin to zero, and where they pass through it.

        The drivers that matter may crawl, rest or turn back while others move on, so the margin's
        shape along the path tells nothing. Its gradient does: that reverses on passing through.
        """
        zero, margin = self.assembly.zero, partial(self.assembly.margin, step)
        rows = np.flatnonzero(scanned > self.assembly.band)
        if len(rows) < 2:
            return _distinct(touched), np.empty(0)
        slopes = self.assembly.gradient(step, s[rows])
        a, b = rows[:-1], rows[1:]
        steepness = np.linalg.norm(slopes, axis=0)
        low = np.minimum(scanned[a], scanned[b]) <= (steepness[:-1] + steepness[1:]) * (s[b] - s[a])
        reverses = (slopes[:, :-1] * slopes[:, 1:]).sum(axis=0) < 0
        gaps = np.cumsum(~(scanned >= -zero))
        i = np.flatnonzero((reverses & low | (b - a > 1)) & (gaps[a] == gaps[b]))
        if not i.size:
            return _distinct(touched), np.empty(0)
        # Each search starts from the lowest scanned point, since a long rest may lie beside it.
        least = np.array([x + scanned[x : y + 1].argmin() for x, y in zip(a[i], b[i], strict=True)])
        place, value = margins.lowest(
            margin, s[np.maximum(least - 1, a[i])], s[np.minimum(least + 1, b[i])]
        )
        found = np.abs(value) <= zero
        others = touched[
            np.searchsorted(s[a[i]][found], touched) == np.searchsorted(s[b[i]][found], touched)
        ]
        return np.union1d(place[found], _distinct(others)), place[found & reverses[i]]

    def _record_touches(self, step: Step, places: Array, flips: Array) -> None:
        kind = LIMIT if step.has_one_assembly else CHANGE_POINT
        self._found += [Event(kind, step, float(s)) for s in places]
        if flips.size and kind == CHANGE_POINT:
            self.assembly.flips[step.index] = flips


def _distinct(places: Array) -> Array:
    places = np.sort(places)
    return places[np.diff(places, prepend=-np.inf) > CHANGE_ZONE]


def _around(places: Array) -> Array:
    return np.ravel(np.add.outer(places, _CLUSTER))
