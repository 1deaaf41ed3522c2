"""Any Assur group of pins and sliding pairs, solved from a drawing."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from operator import itemgetter
from typing import ClassVar, Self

import numpy as np
from attrs import evolve, field, frozen

from assur._elementwise import is_traced
from assur._errors import ModelError, suggestion
from assur._groups import members
from assur._groups.contact import Seat
from assur._groups.gear import Mesh
from assur._groups.loops import Loops
from assur._groups.protocol import Given, Group, Pin, Placement, Scheme, Slide
from assur._model import values
from assur._model.links import Guide, Link
from assur._plane import XY, Movement, Pose, Scalar, Wrench, nearest_turn, spread, unit

_STARTS_PER_LINK = 400


@frozen
class Drawn(Group):
    """A group that is solved by its loop equations, starting from a rough drawing."""

    iterates: ClassVar[bool] = True

    drawn_at: float | Mapping[str, float] | None = field(default=None, kw_only=True)
    _loops: Loops = field(init=False, default=None, eq=False, repr=False)

    def _prepare(self) -> None:
        values.settle(self, drawn_at=values.drawn_at(self.drawn_at, f"{self}: drawn_at"))
        scheme = self.scheme()
        if not scheme.contacts:
            values.settle(self, _loops=Loops(scheme, self))
        elif self.drawn_at is None:
            raise ModelError(
                f"{self} has a mesh, whose turns count from the drawing; give drawn_at=."
            )

    def _seated(self, seats: Sequence[Seat]) -> Self:
        if not seats:
            return self
        values.settle(twin := copy(self), _loops=Loops(self.scheme(), self, seats))
        return twin

    @abstractmethod
    def _drawing(self, outer: Mapping[str, Pose]) -> Sequence[Pose]:
        """Return the links' poses as drawn."""

    @abstractmethod
    def _redrawn(self, poses: Sequence[Pose], at: float | Mapping[str, float]) -> Self:
        """Return this group, drawn in these poses."""

    def position(self, outer: Mapping[str, Pose], given: Given) -> Placement:
        if not given.guess:
            return Placement(*self._loops.place(outer, given, self._drawing(outer), rough=True))
        # Most of a long scan may be out of reach, where the guess is NaN.
        first = given.guess[0].direction
        if is_traced(first) or (rows := np.isfinite(np.atleast_1d(first))).all():
            return Placement(*self._loops.place(outer, given, given.guess, rough=False))

        def some(pose: Pose) -> Pose:
            return pose._mapped(lambda x: spread(x, len(rows))[rows])

        def whole(part: Scalar, elsewhere: complex = np.nan) -> Scalar:
            found = np.full(len(rows), elsewhere, part.dtype)
            found[rows] = part
            return found

        links = {name: some(pose) for name, pose in given.links.items()}
        given = evolve(given, position=spread(given.position, len(rows))[rows], links=links)
        outer, guess = {k: some(x) for k, x in outer.items()}, [some(x) for x in given.guess or ()]
        poses, margin = self._loops.place(outer, given, guess, rough=False)
        return Placement([pose._mapped(whole) for pose in poses], whole(margin, -1))

    def motion(
        self, outer: Mapping[str, Movement], poses: Sequence[Pose], given: Given
    ) -> Sequence[Movement]:
        return self._loops.move(outer, poses, given)

    def reactions(self, links: Sequence[Movement], loads: Sequence[Wrench]) -> Sequence[Wrench]:
        return self._loops.balance(links, loads)

    def transmission(self, poses: Sequence[Pose]) -> Scalar:
        return members.transmission(self, poses)

    def assemblies(
        self, outer: Mapping[str, Pose], given: Given, at: float | Mapping[str, float]
    ) -> Sequence[Self]:
        poses, margin = self._loops.place(outer, given, self._starts(outer, given), rough=True)
        shapes = np.array([x for p in poses for x in (p.direction, p.position / given.size)]).T
        found, rows = [], np.flatnonzero(margin >= 0)
        while rows.size:
            found.append(rows[0])
            rows = rows[np.abs(shapes[rows] - shapes[rows[0]]).max(axis=1) > 1e-6]
        found.sort(key=lambda row: np.angle(shapes[row, ::2]).round(6).tolist())
        return [self._redrawn([pose._mapped(itemgetter(i)) for pose in poses], at) for i in found]

    def _starts(self, outer: Mapping[str, Pose], given: Given) -> Sequence[Pose]:
        """Return guesses that between them lead to every assembly: here, many at random."""
        drawing, random = self._drawing(outer), np.random.default_rng(0)
        count = _STARTS_PER_LINK * len(drawing)
        starts = []
        for pose in drawing:
            shift = given.size * (random.normal(size=(count, 2)) @ [1, 1j])
            angle = random.uniform(0, 2 * np.pi, count)
            near = None if pose.angle is None else nearest_turn(angle, pose.angle)
            starts.append(Pose(pose.position + shift, unit(angle), angle=near))
        return starts


@frozen
class AssurGroup(Drawn):
    """Any Assur group of pins and sliding pairs, solved by Newton–Raphson with continuation.

    Args:
        links: its links, in axes of your choice. Their `points` and `guides` are its inner joints.
        pairs: a `Pin`, `Slide` or `Mesh` for each pair. One may be `driven`, to make it a driver.
        drawing: each link's rough pose by name, as (x, y, angle) in world axes (m, rad).
        drawn_at: the driver's position in the drawing, or a dict by driver. By default, the first
            position of each motion.
        name: the driver's, if a pair is driven.

    >>> from assur import AssurGroup, Ground, Link, Mechanism, Motion, protocol
    >>> pairs = [protocol.Pin("O", "arm", at=(-0.25, 0), driven=True)]
    >>> group = AssurGroup([Link("arm", mass=2)], pairs, drawing={"arm": (0.25, 0, 0)})
    >>> arm = Mechanism(Ground({"O": (0, 0)}), [group], gravity=(0, -9.81))
    >>> round(arm.solve(Motion.at(0)).motor_moment.item(), 6)  # m·g·0.25
    4.905
    """

    links: Sequence[Link]
    pairs: Sequence[Pin | Slide | Mesh]
    drawing: Mapping[str, tuple[float, float, float]]
    name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        for part, kinds, example in (
            ("links", (Link,), "a Link"),
            ("pairs", (Pin, Slide, Mesh), "a Pin or a Slide, or a Mesh"),
        ):
            values.instance(getattr(self, part), (list, tuple), f"AssurGroup: {part}", "a list")
            values.settle(self, **{part: tuple(getattr(self, part))})
            values.require(
                bool(getattr(self, part)), f"AssurGroup: its {part} are none; list them."
            )
            for each in getattr(self, part):
                values.instance(each, kinds, f"AssurGroup: each of its {part}", example)
        values.instance(
            self.drawing, Mapping, f"{self}: drawing", "a dict of (x, y, angle) by link"
        )
        drawing = {}
        for link in self.links:
            pose = self.drawing.get(link.name)
            if not isinstance(pose, tuple | list) or len(pose) != 3:
                raise ModelError(f'{self}: the drawing needs (x, y, angle) for link "{link.name}".')
            drawing[link.name] = tuple(values.number(x, f"{self}: drawing") for x in pose)
        values.settle(self, drawing=values.Named(drawing))
        creates = self.scheme().creates
        for pair in self.pairs:
            if pair.link not in drawing:
                raise ModelError(
                    f'{self}: it has no link "{pair.link}"; {suggestion(pair.link, drawing)}'
                )
            if pair.name in creates and creates[pair.name][0].name == pair.link:
                raise ModelError(
                    f'{self}: "{pair.name}" is on "{pair.link}" itself; pair another link with it.'
                )
        self._prepare()

    def scheme(self) -> Scheme:
        features: dict[str, tuple[Link, XY | Guide]] = {}
        for link in self.links:
            features |= {name: (link, at) for name, at in link.points.items()}
            features |= {name: (link, guide) for name, guide in link.guides.items()}
        creates = {pair.name: features[pair.name] for pair in self.pairs if pair.name in features}
        lower = [pair for pair in self.pairs if not isinstance(pair, Mesh)]
        meshes = [pair for pair in self.pairs if isinstance(pair, Mesh)]
        return Scheme(self.links, lower, creates, contacts=meshes)

    def _drawing(self, outer: Mapping[str, Pose]) -> Sequence[Pose]:
        return [Pose(x + 1j * y, unit(angle), angle=angle) for x, y, angle in self.drawing.values()]

    def _redrawn(self, poses: Sequence[Pose], at: float | Mapping[str, float]) -> Self:
        drawn = [
            (
                p.position.real,
                p.position.imag,
                np.angle(p.direction) if p.angle is None else p.angle,
            )
            for p in poses
        ]
        return evolve(self, drawing=dict(zip(self.drawing, drawn, strict=True)), drawn_at=at)
