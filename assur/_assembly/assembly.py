"""The assembly of a chain at any driver position: found once, and from then on only read."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np
from attrs import evolve, frozen

from assur._assembly.layout import Choice, Layout
from assur._assembly.path import JUST_PAST, SAME, SPACING, Path
from assur._chain.passes import quietly
from assur._chain.plan import Step
from assur._model.values import Array
from assur._plane import TURN, Scalar, unwrap, wrap

CHANGE_POINT, LIMIT = "change point", "limit"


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


@frozen
class Home:
    """The stretch of a crank's angle that is surveyed. Beyond it, whole periods are taken off."""

    low: float
    high: float
    period: float

    def excess(self, s: Scalar) -> Scalar:
        above, below = (
            np.ceil((s - self.high) / self.period),
            np.floor((s - self.low) / self.period),
        )
        return np.maximum(above, 0) + np.minimum(below, 0)


@frozen(eq=False, slots=False)
class Assembly:
    """Each group's choice, and each link's whole turns, as functions of a path's `s`.

    Attributes:
        scan: the survey's layout; None for separate states of a chain with no drawing.
        found: all that the survey met, on the motion or beside it.
        placed: the layout at the samples, if an earlier solve has found it.
    """

    path: Path
    choices: tuple[Choice, ...]
    scan: Layout | None
    found: tuple[Event, ...]
    home: Home | None = None
    placed: Layout | None = None

    @quietly
    def layout(self, s: Array, positions: Mapping[str, Array] | None = None) -> Layout:
        """Place every group."""
        positions = positions or self.path.positions(s)
        return Layout.empty(self.path, self.folded(s), positions).extended(self.choices)

    @cached_property
    def sampled(self) -> Layout:
        """The layout at the motion's own samples."""
        layout = self.placed or self.layout(self.path.samples, self.path.schedule.positions)
        return evolve(layout, path=self.path, margins=[], beside={})

    def folded(self, s: Scalar) -> Scalar:
        """Return the place of the survey that stands for `s`."""
        return s - self.home.period * self.home.excess(s) if self.home else s

    def copies(self, places: Array) -> tuple[Array, np.ndarray]:
        """Return, in order, what these places of the survey stand for, and the index of each."""
        first, last = self.home.excess(self._ends) if self.home else (0, 0)
        periods = np.arange(first, last + 1)[:, None]
        s = places + periods * (self.home.period if self.home else 0)
        real = (self.home.excess(s) if self.home else np.zeros(s.shape)) == periods
        real &= (s > self._ends[0]) & (s < self._ends[1])
        order = np.argsort(s[real], kind="stable")
        return s[real][order], np.nonzero(real)[1][order]

    @property
    def _ends(self) -> Array:
        return np.array([self.path.low - 2.5 * SPACING, self.path.high + 2.5 * SPACING], float)

    def angle(self, link: str, s: Array, layout: Layout) -> Array:
        """Return a link's angle on the layout at `s`: wrapped at the first sample that has one."""
        angle = _angles(layout, link)
        if self.scan is None:
            return _followed(angle)
        dense = _followed(_angles(self.scan, link))
        if not (known := np.isfinite(dense)).any():
            return _followed(angle)
        scan = self.scan.s[known]

        def turns(s: Array, angle: Array) -> Array:
            rough = np.interp(self.folded(s), scan, dense[known])
            if home := self.home:
                ends = np.interp([home.low, home.low + home.period], scan, dense[known])
                rough += home.excess(s) * TURN * np.rint((ends[1] - ends[0]) / TURN)
            return np.asarray(np.rint((rough - angle) / TURN))

        start = wrap(_angles(self.sampled, link))
        first = [np.isfinite(start).argmax()]
        base = np.nan_to_num(turns(self.path.samples[first], start[first]))
        return np.asarray(angle + TURN * (turns(s, angle) - base), float)

    def strays(self, start: float, span: float) -> list[str]:
        """Return the links that are not back after `span`."""
        s = start + np.add.outer([0, span], JUST_PAST).ravel()
        found = []
        for name, pose in self.layout(s).scene.links.items():
            shape = np.broadcast_arrays(pose.position / self.path.plan.size, pose.direction, s)[:2]
            if not all(np.allclose(x[:2], x[2:], 0, 1e-6, equal_nan=True) for x in shape):
                found.append(name)
        return found

    @cached_property
    def _met(self) -> list[Event]:
        """What lies on a continuous motion, in the order of `s`."""
        if not (self.found and self.path.moves):
            return []
        places, which = self.copies(np.array([event.s for event in self.found]))
        met = [evolve(self.found[i], s=float(s)) for s, i in zip(places, which, strict=True)]
        return [e for e in met if self.path.low - SAME < e.s < self.path.high + SAME]

    @cached_property
    def ranges(self) -> list[Range]:
        """The stretches of the motion in which the chain closes."""
        limits = [(event.s, event) for event in self._met if event.kind == LIMIT]
        cuts = [(self.path.low, None), *limits, (self.path.high, None)]
        pieces = [Range(a[0], b[0], a[1], b[1]) for a, b in pairwise(cuts) if b[0] - a[0] > SAME]
        middles = np.array([(each.start + each.end) / 2 for each in pieces])
        closed = self.layout(middles).closed() if pieces else []
        return [each for each, closes in zip(pieces, closed, strict=True) if closes]

    @cached_property
    def events(self) -> list[Event]:
        """The change points on the motion, and the limits that end its ranges."""
        found, end = self._met, self.path.left_out
        if any(event.kind == LIMIT for event in found):
            ends = np.array([s for each in self.ranges for s in (each.start, each.end)])
            found = [e for e in found if e.kind != LIMIT or (np.abs(ends - e.s) < SAME).any()]
        return [event for event in found if end is None or abs(event.s - end) > SAME]

    @cached_property
    def barriers(self) -> list[Event]:
        """The limits that the motion would have to pass, in the order in which it meets them."""
        low, high, start = self.path.low + SAME, self.path.high - SAME, self.path.samples[0]
        found = [event for event in self.events if event.kind == LIMIT and low < event.s < high]
        return sorted(found, key=lambda e: ((e.s - start) * self.path.sense < 0, abs(e.s - start)))


def _angles(layout: Layout, link: str) -> Array:
    return np.broadcast_to(np.angle(layout.scene.links[link].direction), layout.s.shape)


def _followed(angle: Array) -> Array:
    found, known = angle.copy(), np.isfinite(angle)
    found[known] = unwrap(angle[known])
    return found
