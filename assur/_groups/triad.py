"""The class III group of six pins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from attrs import evolve, field, frozen

from assur._errors import ModelError
from assur._groups.general import Drawn
from assur._groups.protocol import Given, Pin, Scheme
from assur._model import values
from assur._model.links import Link
from assur._plane import XY, Pose, Scalar, Vector, cross, dot, unit, vector


@frozen
class Triad(Drawn):
    """A plate held by three legs, each from an `outer` point to an `inner` pin of the plate.

    Args:
        outer: three earlier points.
        inner: three of the plate's `points`.
        legs: three links with lengths. Each has its origin at its outer pin, and x to its inner.
        plate: the ternary link, in axes of your choice.
        near: roughly where the three inner pins are, as read off a drawing (m).
        drawn_at: the driver's position in that drawing, or a dict by driver. By default, the first
            position of each motion.

    >>> from assur import Crank, Ground, Link, Mechanism, Motion, Triad
    >>> plate = Link("plate", points={"B": (0, 0), "C": (3, 0), "D": (1, 2)})
    >>> legs, near = [Link(name, 4) for name in "abc"], [(5, 0), (8, 0), (6, 2)]
    >>> triad = Triad(["A", "P", "Q"], ["B", "C", "D"], legs, plate, near=near)
    >>> ground = Ground({"O": (0, 0), "P": (8, -4), "Q": (6, 6)})
    >>> six_bar = Mechanism(ground, [Crank("O", "A", Link("crank", 1)), triad])
    >>> six_bar.solve(Motion.at(0)).points["D"].loc[0, ["x", "y"]].round(6).to_list()
    [6.0, 2.0]
    """

    outer: Sequence[str]
    inner: Sequence[str]
    legs: Sequence[Link]
    plate: Link
    near: Sequence[XY] = field(kw_only=True)  # type: ignore[assignment]

    def __attrs_post_init__(self) -> None:
        for part in ("outer", "inner", "legs", "near"):
            given = getattr(self, part)
            if not isinstance(given, list | tuple) or len(given) != 3:
                raise ModelError(f"Triad: {part} must be a list of three, one for each leg.")
            values.settle(self, **{part: tuple(given)})
        for name in (*self.outer, *self.inner):
            values.text(name, "Triad: each pin")
        for link in (*self.legs, self.plate):
            values.instance(link, Link, f"{self}: each leg, and the plate,", "a Link")
        if len(set(self.inner) - set(self.outer)) < 3 or len(set(self.outer)) == 1:
            raise ModelError(f"{self} needs three new inner pins, and two or three outer ones.")
        for name, leg in zip(self.inner, self.legs, strict=True):
            if name not in self.plate.points:
                raise ModelError(f'{self}: add "{name}" to the points of link "{self.plate.name}".')
            if leg.length is None:
                raise ModelError(
                    f'{self}: leg "{leg.name}" lies between two pins and needs a length.'
                )
        values.settle(self, near=tuple(values.pair(each, f"{self}: near") for each in self.near))
        self._prepare()

    def scheme(self) -> Scheme:
        pairs = []
        for outer, inner, leg in zip(self.outer, self.inner, self.legs, strict=True):
            pairs += [
                Pin(outer, leg),
                Pin(inner, leg, (0.0 if leg.length is None else leg.length, 0.0)),
            ]
        creates = {name: (self.plate, self.plate.points[name]) for name in self.inner}
        return Scheme([*self.legs, self.plate], pairs, creates)

    def __str__(self) -> str:
        return (
            f"Triad({', '.join(f'{a}-{b}' for a, b in zip(self.outer, self.inner, strict=True))})"
        )

    def _corners(self) -> list[Vector]:
        return [vector(self.plate.points[name]) for name in self.inner]

    def _drawing(self, outer: Mapping[str, Pose]) -> Sequence[Pose]:
        corners, pins = self._corners(), [vector(each) for each in self.near]
        middle, drawn = sum(corners) / 3, sum(pins) / 3
        # The turn that best lays the plate on the drawn pins.
        lays = ((x - middle).conjugate() * (y - drawn) for x, y in zip(corners, pins, strict=True))
        turn = unit(np.angle(sum(lays)))
        return self._hung(outer, Pose(drawn - turn * middle, turn))

    def _hung(self, outer: Mapping[str, Pose], plate: Pose) -> list[Pose]:
        feet = [outer[name].position for name in self.outer]
        legs = [
            Pose(foot, unit(np.angle(plate.at(corner).position - foot)))
            for foot, corner in zip(feet, self._corners(), strict=True)
        ]
        return [*legs, plate]

    def _redrawn(self, poses: Sequence[Pose], at: float | Mapping[str, float]) -> Self:
        pins = [poses[-1].at(corner).position for corner in self._corners()]
        return evolve(self, near=[(pin.real, pin.imag) for pin in pins], drawn_at=at)

    def _starts(self, outer: Mapping[str, Pose], given: Given) -> Sequence[Pose]:
        """Return guesses at the six roots of the plate's angle, so that no assembly is missed."""
        feet = [complex(np.ravel(outer[name].position)[0]) for name in self.outer]
        corners, lengths = self._corners(), [leg.length or 0.0 for leg in self.legs]

        def mismatch(turn: Vector) -> Scalar:
            # With the first leg as the vector w, each other leg is w + e, so that 2·w·e = k.
            e1, e2 = (feet[0] - feet[i] + turn * (corners[i] - corners[0]) for i in (1, 2))
            k1, k2 = (lengths[i] ** 2 - lengths[0] ** 2 - dot(e, e) for i, e in ((1, e1), (2, e2)))
            return np.abs(k1 * e2 - k2 * e1) ** 2 - (2 * lengths[0] * cross(e1, e2)) ** 2

        # It has harmonics up to the third, so eight samples give its polynomial exactly.
        harmonics = np.fft.fft(mismatch(unit(np.arange(8) * np.pi / 4)))
        turns = unit(np.angle(np.roots(harmonics[np.arange(3, -4, -1)])))
        # Two assemblies may share an angle, so the first leg is tried all round for each.
        turn, leg = (
            x.ravel() for x in np.meshgrid(np.append(turns, 1), unit(np.arange(24) * np.pi / 12))
        )
        return self._hung(outer, Pose(feet[0] + lengths[0] * leg - turn * corners[0], turn))
