"""Rigid bodies: links, the frame, and the guides that they carry."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Sized
from typing import Any

from attrs import evolve, field, frozen

from assur._errors import ModelError
from assur._model import masses, values
from assur._plane import XY, is_zero, vector

GROUND = "ground"


@frozen
class Guide:
    """A directed straight line on a link or on the frame, along which another link slides.

    Args:
        origin: where travel is zero, in the carrier's axes (m).
        angle: its direction, counter-clockwise from the carrier's x axis (rad).

    >>> from assur import Guide, deg
    >>> Guide((0, 0.05), deg(180)).origin  # a level line, along which travel counts to the left
    (0.0, 0.05)
    """

    origin: XY = (0.0, 0.0)
    angle: float = 0.0

    def __attrs_post_init__(self) -> None:
        values.settle(
            self,
            origin=values.pair(self.origin, "Guide: origin"),
            angle=values.angle(self.angle, "Guide: angle"),
        )


@frozen(repr=False)
class Link:
    """A moving rigid body. The group that holds it says where its own axes lie.

    Args:
        name: unique among the links; "ground" is the frame's.
        length: from pin to pin (m). On other links it sets only the default centre and the drawing.
        mass: kg.
        inertia: about the centre of mass (kg·m²).
        center: the centre of mass in the link's axes (m); by default halfway along its length.
        points: further named points, in the link's axes (m).
        guides: named guides, in the link's axes.
        outline: its corners in the link's axes (m), for `write_dxf`. It changes no result.

    >>> from assur import Link
    >>> Link("coupler", 0.35, mass=1.2, inertia=0.012, points={"P": (0.2, 0.1)}).center
    (0.175, 0.0)
    """

    name: str
    length: float | None = None
    mass: float = field(default=0.0, kw_only=True)
    inertia: float = field(default=0.0, kw_only=True)
    # Kept as given, so that a default centre follows the length through `attrs.evolve`.
    _center: XY | None = field(default=None, kw_only=True)
    points: Mapping[str, XY] = field(factory=dict, kw_only=True)
    guides: Mapping[str, Guide] = field(factory=dict, kw_only=True)
    outline: Sequence[XY] | None = field(default=None, kw_only=True, eq=False)

    def __attrs_post_init__(self) -> None:
        part = f'Link "{values.text(self.name, "Link: name")}"'
        if self.name == GROUND:
            raise ModelError(f"{part}: that name is the frame's; give the link another.")
        if self.length is not None:
            values.settle(self, length=values.positive(self.length, f"{part}: length"))
        if self._center is not None:
            values.settle(self, _center=values.pair(self._center, f"{part}: center"))
        if self.outline is not None:
            values.settle(self, outline=_corners(self.outline, part))
        values.settle(
            self,
            mass=values.non_negative(self.mass, f"{part}: mass"),
            inertia=values.non_negative(self.inertia, f"{part}: inertia"),
        )
        _settle_features(self, part)

    @property
    def center(self) -> XY:
        """The centre of mass in the link's own axes (m)."""
        if self._center is not None:
            return self._center
        return (0.0 if self.length is None else self.length / 2, 0.0)

    @classmethod
    def bar(
        cls,
        name: str,
        length: float,
        *,
        width: float,
        thickness: float,
        density: float,
        **features: Any,
    ) -> Link:
        """Return a rectangular bar from pin to pin (m, kg/m³). `width` lies in the plane.

        Further keywords are `points` and `guides`.

        >>> from assur import Link
        >>> round(Link.bar("rod", 0.5, width=0.04, thickness=0.01, density=7850).mass, 6)
        1.57
        """
        length = values.positive(length, f'Link "{name}": length')
        half = values.positive(width, f'Link "{name}": width') / 2
        outline = [(0.0, -half), (length, -half), (length, half), (0.0, half)]
        return cls.plate(
            name, length, outline=outline, thickness=thickness, density=density, **features
        )

    @classmethod
    def plate(
        cls,
        name: str,
        length: float | None = None,
        *,
        outline: Sequence[XY],
        thickness: float,
        density: float,
        **features: Any,
    ) -> Link:
        """Return a flat plate (m, kg/m³), whose `outline` is its corners in the link's own axes.

        Further keywords are `points` and `guides`.

        >>> from assur import Link
        >>> corners = [(0, 0), (0.3, 0), (0, 0.3)]
        >>> plate = Link.plate("bell crank", 0.3, outline=corners, thickness=0.01, density=2700)
        >>> round(plate.mass, 6), round(plate.center[0], 6)
        (1.215, 0.1)
        """
        part = f'Link "{name}"'
        corners = [vector(corner) for corner in _corners(outline, part)]
        thickness = values.positive(thickness, f"{part}: thickness")
        density = values.non_negative(density, f"{part}: density")
        mass, center, inertia = masses.polygon(corners, thickness * density, part)
        place = center.real, center.imag
        return cls(
            name, length, mass=mass, inertia=inertia, center=place, outline=outline, **features
        )

    def with_mass(self, mass: float, at: str | XY, inertia: float = 0.0) -> Link:
        """Return this link with a mass added (kg), at one of its `points` or at (x, y) in its axes.

        `inertia` is the added body's own, about its centre (kg·m²).

        >>> from assur import Link
        >>> Link("crank", 0.2, mass=1).with_mass(1, at=(-0.1, 0)).center  # a counterweight
        (0.0, 0.0)
        """
        part = f'Link "{self.name}": the added mass'
        if isinstance(at, str) and at not in self.points:
            raise ModelError(f'{part}: the link has no point "{at}"; give (x, y) in its axes.')
        place = vector(self.points[at] if isinstance(at, str) else values.pair(at, f"{part}: at"))
        added = (
            values.non_negative(mass, part),
            place,
            values.non_negative(inertia, f"{part}: inertia"),
        )
        mass, center, inertia = masses.joined((self.mass, vector(self.center), self.inertia), added)
        return evolve(self, mass=mass, inertia=inertia, center=(center.real, center.imag))

    def __repr__(self) -> str:
        shown = [repr(self.name)] + ([] if self.length is None else [repr(self.length)])
        options = {
            "mass": self.mass,
            "inertia": self.inertia,
            "center": self._center,
            "points": self.points or None,
            "guides": self.guides or None,
        }
        shown += [f"{k}={v!r}" for k, v in options.items() if v is not None and not is_zero(v)]
        return f"Link({', '.join(shown)})"


@frozen
class Ground:
    """The frame, which is the link "ground": its named points and guides, in world axes (m).

    >>> from assur import Ground, Guide
    >>> Ground(points={"O": (0, 0)}, guides={"rail": Guide((0, 0.05))}).points["O"]
    (0.0, 0.0)
    """

    points: Mapping[str, XY] = field(factory=dict)
    guides: Mapping[str, Guide] = field(factory=dict)

    def __attrs_post_init__(self) -> None:
        _settle_features(self, "Ground")


def _corners(outline: Sequence[XY], part: str) -> tuple[XY, ...]:
    if not isinstance(outline, Sized) or len(outline) < 3:
        raise ModelError(f"{part}: outline must list three or more (x, y) corners.")
    return tuple(values.pair(corner, f"{part}: outline") for corner in outline)


def _settle_features(body: Link | Ground, part: str) -> None:
    for kind, example in (("points", '{"A": (0, 0)}'), ("guides", '{"rail": Guide((0, 0))}')):
        given = getattr(body, kind)
        if not isinstance(given, Mapping):
            raise ModelError(f"{part}: {kind} must be a dict such as {example}.")
        for name in given:
            values.text(name, f"{part}: each key of {kind}")
    points = {k: values.pair(v, f'{part}: point "{k}"') for k, v in body.points.items()}
    for name, guide in body.guides.items():
        values.instance(guide, Guide, f'{part}: guide "{name}"', "a Guide(origin, angle)")
        if name in points:
            raise ModelError(f'{part}: "{name}" names both a point and a guide; rename one.')
    values.settle(body, points=values.Named(points), guides=values.Named(body.guides))
