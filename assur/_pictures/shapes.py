"""The kinematic scheme as outlines in each link's own axes, for figures and the viewer alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from attrs import define, evolve, field, frozen

from assur._chain.plan import Pair, Site
from assur._model.links import GROUND
from assur._model.loads import Spring
from assur._pictures import symbols, wheels
from assur._pictures.symbols import Glyph, Points
from assur._plane import Pose, Vector, cross, dot, vector
from assur._solver.between import smoothly
from assur._solver.solve import Solution

_MOST_PLACES = 2_000


@define(eq=False)
class Part:
    """Outlines that move together. `stretch` scales them along x, as for a spring."""

    link: str
    position: Points
    direction: Points
    stretch: np.ndarray
    glyphs: list[Glyph] = field(factory=list)

    def world(self, local: Vector, row: int) -> Points:
        stretched = np.real(local) * self.stretch[row] + 1j * np.imag(local)
        return np.asarray(self.position[row] + self.direction[row] * stretched)


@frozen(eq=False)
class Name:
    """A name to write near a place of a part. `kind` is "point", "link" or "guide"."""

    text: str
    kind: str
    part: Part
    at: complex


class Shapes:
    """Everything in the scheme of a solution, at each of its samples.

    The symbols are sized for the whole motion, or for the links `only` as they stand in `row`,
    unless their `unit` is given.
    """

    def __init__(
        self, solution: Solution, only: list[str] | None = None, row: int = 0, unit: float = 0.0
    ) -> None:
        self.solution, self.plan = solution, solution.plan
        self._scene, self._count = solution.poses, len(solution.schedule)
        self.links = {name: self._part(name, pose) for name, pose in self._scene.links.items()}
        self.parts, self.names = list(self.links.values()), list[Name]()
        bodies = [x for each in self.plan.couplings for x in wheels.bodies(each, self._scene)]
        rims = [
            Site(link, at)
            for link, glyph in bodies
            for at in glyph.points[:: 1 + len(glyph.points) // 12]
        ]
        some = np.flatnonzero(solution.closed()) if solution.closed().any() else np.zeros(1, int)
        some = some[:: 1 + len(some) // 360]
        places = np.array([self.path(site)[some] for site in (*self._sites(), *rims)])
        # The symbols' size, from the room that the mechanism mostly takes.
        wide, tall = (np.fmax.reduce(x) - np.fmin.reduce(x) for x in (places.real, places.imag))
        self.unit = float(max(np.median(np.maximum(wide, 1.25 * tall)), self.plan.size)) / 44
        if only:
            own = np.array(
                [
                    self.path(Site(x, at))[row]
                    for x in only
                    for at in (
                        0j,
                        *self.plan.points_on[x].values(),
                        *(s.at for s in rims if s.link == x),
                    )
                ]
            )
            self.unit = max(np.ptp(own.real), np.ptp(own.imag)) / 30 or self.unit / 2
        self.unit, self._joints = unit or self.unit, self.plan.joints()
        # A translating follower's block stands clear of its cam, at the end of a stem.
        self._stems = {x.contact.link: wheels.stem(x, self.unit) for x in self.plan.couplings}
        for each in self.plan.couplings:
            bodies += wheels.fittings(each, self._scene, self.unit)
        for link, glyph in bodies:
            self.links[link].glyphs.append(glyph)
        for name in self.plan.links:
            self._draw_link(name)
        self._draw_frame()
        for name in self.plan.points:
            site = self.plan.sites[name]
            mark = symbols.pin if name in self._joints else symbols.dot
            self.links[site.link].glyphs += mark(site.at, self.unit)
            self.names.append(Name(name, "point", self.links[site.link], site.at))
        for load, sites in solution.loading.applied.values():
            if isinstance(load, Spring):
                self._draw_spring(load, sites)

    def path(self, site: Site) -> Points:
        return np.broadcast_to(self._scene.site(site).position, self._count)

    def trace(self, point: str, who: str = "paths") -> Points:
        """Return a point's smooth path. Separate states of several drivers have NaN between."""
        site = self.plan.point(point, who)
        if self._smooth is None:
            return np.ravel([self.path(site), np.full(self._count, np.nan)], order="F")
        found = self._smooth.poses.site(site).position
        return _sparse(np.broadcast_to(found, len(self._smooth.schedule)))

    @cached_property
    def _smooth(self) -> Solution | None:
        return smoothly(self.solution)

    def outlines(
        self, row: int, links: Sequence[str] | None = None
    ) -> Iterator[tuple[str, Points]]:
        """Yield the style and world points of each outline that has a place in this row."""
        for part in self.parts:
            if np.isfinite(part.position[row]) and (links is None or part.link in links):
                yield from ((glyph.style, part.world(glyph.points, row)) for glyph in part.glyphs)

    def guides(self, row: int) -> list[Points]:
        """Return the ends of each guide in this row."""
        rails = ((part, x) for link, part in self.links.items() for x in self._rails(link))
        return [part.world(np.array(ends), row) for part, (_, *ends) in rails]

    def extent(self, rows: np.ndarray) -> Points:
        """Return points that enclose the scheme in all these rows."""
        corners = []
        for part in (part for part in self.parts if part.glyphs):
            local = symbols.hull(np.concatenate([glyph.points for glyph in part.glyphs]))
            corners += [part.world(local, row) for row in rows]
        found = np.concatenate(corners)
        return np.asarray(found[np.isfinite(found)])

    def _sites(self) -> list[Site]:
        tips = [Site(name, link.length or 0.0) for name, link in self.plan.links.items()]
        return (
            [self.plan.sites[name] for name in self.plan.points]
            + tips
            + [self.plan.pairs[0].other] * (not self.plan.points_on[GROUND])
        )

    def _part(self, link: str, pose: Pose, stretch: float | np.ndarray = 1.0) -> Part:
        position, direction, stretches = (
            np.broadcast_to(x, self._count) for x in (pose.position, pose.direction, stretch)
        )
        return Part(link, position, direction, stretches)

    def _travel(self, pair: Pair) -> np.ndarray:
        guide = self._scene.site(pair.other)
        return np.asarray(dot(guide.direction, self.path(pair.own) - guide.position))

    def _is_ram(self, pair: Pair) -> bool:
        """Tell a cylinder: a driven pair between two links that are pinned on its line."""
        ends = (pair.other, pair.own)
        pinned = all(
            any(abs(x - end.at) < self.unit / 9 for x in self.plan.points_on[end.link].values())
            for end in ends
        )
        return pair.slides and pair.driven and pair.owner != GROUND and pinned

    def _rails(self, link: str) -> Iterator[tuple[str, complex, complex]]:
        """Yield each guide that a link carries, from end to end of its use."""
        for name, site in self.plan.sites.items():
            pairs = self._joints.get(name, [])
            if site.link == link and site.axis is not None and pairs and not self._is_ram(pairs[0]):
                travel = np.concatenate(
                    [self._travel(x) + self._stems.get(x.link, 0) for x in pairs]
                )
                travel = travel[np.isfinite(travel)]
                if not travel.size:
                    travel = dot(
                        site.axis,
                        np.array(list(self.plan.points_on[link].values()) or [0j]) - site.at,
                    )
                    travel = np.append(travel - self.plan.size, travel + self.plan.size)
                pad = self.unit * (5 if link == GROUND else 3)
                yield (
                    name,
                    site.at + (travel.min() - pad) * site.axis,
                    site.at + (travel.max() + pad) * site.axis,
                )

    def _draw_link(self, name: str) -> None:
        link, part, unit = self.plan.links[name], self.links[name], self.unit
        slides = [
            pair for pair in self.plan.pairs if pair.slides and name in (pair.link, pair.owner)
        ]
        rams = [pair for pair in slides if self._is_ram(pair)]
        stem = self._stems.get(name, 0)
        shoes = [
            evolve(x.own, at=x.own.at + stem) for x in slides if x.link == name and x not in rams
        ]
        lines = [pair.other for pair in slides if pair.owner == name]
        # A marker on the link's own guide is shown by that guide, and makes no plate.
        corners = [shoe.at for shoe in shoes] + [
            at
            for point, at in self.plan.points_on[name].items()
            if point in self._joints or all(abs(cross(x.axis, at - x.at)) > unit / 9 for x in lines)
        ]
        corners += [0j] * bool(stem)
        if link.length and not rams:
            corners += [0j, complex(link.length)]
        outline = symbols.hull(np.array(corners or [0j]))
        part.glyphs += symbols.body(outline)
        label = (
            outline.mean() if len(outline) != 2 else outline[0] + 0.38 * (outline[1] - outline[0])
        )
        for guide, start, end in self._rails(name):
            part.glyphs.append(Glyph("bar", np.array([start, end])))
            feet = start + (end - start) * dot(end - start, outline - start) / abs(end - start) ** 2
            nearest = np.abs(feet - outline).argmin()
            part.glyphs.append(Glyph("bar", np.array([outline[nearest], feet[nearest], start])))
            self.names.append(Name(guide, "guide", part, end))
        for shoe in shoes:
            part.glyphs += symbols.block(shoe.at, shoe.axis, unit)
        for pair in rams:
            label = self._draw_ram(pair, name)
        center = vector(link.center)
        if link.mass and all(abs(center - at) > unit for at in self.plan.points_on[name].values()):
            part.glyphs += symbols.center_of_mass(center, unit)
        self.names.append(Name(name, "link", part, complex(label)))

    def _draw_ram(self, pair: Pair, link: str) -> complex:
        """Draw a cylinder's barrel or its rod, and return a place for the name."""
        travel, unit = self._travel(pair), self.unit
        known = np.nan_to_num(travel, nan=np.inf)
        shortest = known.min() if np.isfinite(known.min()) else self.plan.size
        start, end = 0.12 * shortest, 0.82 * shortest
        if link == pair.owner:
            self.links[link].glyphs += symbols.barrel(
                pair.other.at, pair.other.axis, start, end, unit
            )
            return complex(pair.other.at + pair.other.axis * end * 0.6)
        # The piston is drawn inside the barrel, however long the stroke.
        stroke = np.nan_to_num(travel - shortest).max()
        piston = start + (end - start) * (
            0.15 + 0.7 * ((travel - shortest) / stroke if stroke else 0.5)
        )
        head = self._scene.site(pair.other).at(piston)
        rod, disc = self._part(link, head, travel - piston), self._part(link, head)
        rod.glyphs.append(Glyph("rod", np.array([0j, 1 + 0j])))
        disc.glyphs.append(Glyph("rod", np.array([-0.8j, 0.8j]) * unit))
        self.parts += [rod, disc]
        return complex(pair.own.at - pair.own.axis * 0.12 * shortest)

    def _draw_frame(self) -> None:
        frame, unit = self.links[GROUND], self.unit
        anchors = {
            s.at
            for _, sites in self.solution.loading.applied.values()
            for s in sites
            if s.link == GROUND
        }
        for name, at in self.plan.points_on[GROUND].items():
            if name in self._joints or at in anchors:
                # The support stands on the side away from the links that swing on it.
                arms = [
                    np.nan_to_num(self.path(Site(pair.link, place)) - at)
                    for pair in self._joints.get(name, [])
                    if not pair.driven
                    for place in self.plan.points_on[pair.link].values()
                ]
                pull = sum(arms, 0j)
                hangs = np.any(pull) and np.all(pull.imag <= -0.6 * np.abs(pull))
                frame.glyphs += symbols.support(at, 1j if hangs else -1j, unit)
        for name, start, end in self._rails(GROUND):
            frame.glyphs += symbols.rail(start, end, unit)
            self.names.append(Name(name, "guide", frame, end))

    def _draw_spring(self, spring: Spring, sites: tuple[Site, ...]) -> None:
        if spring.b is None:
            self.links[sites[0].link].glyphs += symbols.spiral(sites[0].at, self.unit)
            return
        start, span = self.path(sites[0]), self.path(sites[1]) - self.path(sites[0])
        with np.errstate(all="ignore"):
            coil = self._part("", Pose(start + 0 * span, span / np.abs(span)), np.abs(span))
        coil.glyphs += symbols.coil(self.unit)
        self.parts.append(coil)


def _sparse(trace: Points) -> Points:
    """Return a long path without the places that add under a thousandth of its extent."""
    known = trace[np.isfinite(trace)]
    if len(known) <= _MOST_PLACES:
        return trace
    step = 1e-3 * max(np.ptp(known.real), np.ptp(known.imag)) or 1.0
    steps = np.nan_to_num(np.abs(np.diff(trace, prepend=trace[0])), nan=step)
    kept = np.diff((steps / step).cumsum().astype(int), prepend=-1) > 0
    return np.append(trace[kept], trace[-1])
