"""The links and cams as parts that can be cut, where they stand in one row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations

import numpy as np

from assur._chain.plan import Coupling, Site
from assur._errors import ModelError, suggestion, warn
from assur._groups.cam import Lobe
from assur._model import values
from assur._model.links import GROUND
from assur._model.values import Array
from assur._output.cad import arcs
from assur._output.cad.arcs import Corner
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import Points, arc
from assur._plane import TURN, vector

Circle = tuple[complex, float]


class Parts:
    """Each link's outline and circles, in world axes."""

    def __init__(
        self, shapes: Shapes, row: int, pin_radius: float | Mapping[str, float] | None
    ) -> None:
        self._shapes, self._row, self._plan = shapes, row, shapes.plan
        plan = self._plan
        self._pins: dict[str, dict[str, complex]] = {x: {} for x in (GROUND, *plan.links)}
        for pair in (pair for pair in plan.pairs if not pair.slides):
            for site in (pair.own, pair.other):
                self._pins[site.link][pair.name] = complex(site.at)
        self._cams = [(x, x.contact) for x in plan.couplings if isinstance(x.contact, Lobe)]
        self.nominal = self._nominal()
        self.radii = {
            x.name: y.radius for x, y in shapes.solution.loading.friction.items() if y.radius
        }
        self.radii |= self._given(pin_radius)

    def holes(self, link: str) -> list[Circle]:
        pins = self._pins[link].items()
        return [(self.place(Site(link, at)), self._radius(name)) for name, at in pins]

    def has_nominal_holes(self) -> bool:
        return any(name not in self.radii for pins in self._pins.values() for name in pins)

    def wheels(self, link: str) -> list[Circle]:
        """Return a link's pitch circles, and its roller."""
        rims = [x[:-2] for style, x in self._shapes.outlines(self._row, [link]) if style == "pitch"]
        rollers = [
            (
                self.place(Site(link, cam.arm or 0.0 if x.seat.joint_axis is None else 0j)),
                cam.roller,
            )
            for x, cam in self._cams
            if cam.link == link and cam.roller
        ]
        return [(x.mean(), abs(x[0] - x.mean())) for x in rims] + rollers

    def outline(self, link: str) -> list[Corner]:
        """Return the outline that a link was given, or else one that holds its pins and guides."""
        if (given := self._plan.links[link].outline) is None:
            return self._sketched(link)
        corners = np.array([self.place(Site(link, vector(x))) for x in given])
        # A bar's mass is reckoned from pin to pin, and its ends must go on round them.
        margin = self._half_width(link)
        corners = (corners[[0, 1]] + corners[[3, 2]]) / 2 if margin else corners
        for name, (center, radius) in zip(self._pins[link], self.holes(link), strict=True):
            if arcs.depth(corners, center) + margin < radius:
                warn(
                    f'write_dxf: the hole for "{name}" is not wholly inside the outline of link '
                    f'"{link}"; enlarge the outline, or give a smaller pin_radius.'
                )
        return arcs.around(corners, margin) if margin else [(x, 0.0) for x in corners]

    def cams(self, tolerance: float) -> Iterator[tuple[str, list[list[Corner]], Circle]]:
        """Yield each cam's name, its profile or a groove's two flanks, and its bore."""
        for coupling, cam in self._cams:
            breaks = [*(float(start) for start, _ in cam.lift._placed()), TURN]
            breaks = breaks if len(breaks) > 1 else [0.0, TURN]
            flanks = [
                arcs.fitted(
                    partial(self._flank, coupling, cam, side), breaks, cam.lift._scan(), tolerance
                )
                for side in range(1 + cam.grooved)
            ]
            bore = self.place(self._plan.sites[cam.center]), self._radius(cam.center)
            if bore[1] >= cam.base_radius:
                warn(f"write_dxf: the bore of {cam} cuts its profile; give a smaller pin_radius.")
            yield cam.name, flanks, bore

    def place(self, site: Site) -> complex:
        return complex(self._shapes.links[site.link].world(site.at, self._row))

    def _flank(self, coupling: Coupling, cam: Lobe, side: int, x: Array) -> tuple[Points, Points]:
        part, center = self._shapes.links[cam.mate], self._plan.points_on[cam.mate][cam.center]
        flanks, _, normal = cam.on_cam(x, coupling.seat)
        # As the cam turns on, the contact goes round it clockwise.
        return part.world(center + flanks[side], self._row), -1j * normal * part.direction[
            self._row
        ]

    def _sketched(self, link: str) -> list[Corner]:
        holes, outlines = self.holes(link), list(self._shapes.outlines(self._row, [link]))
        drawn = [x for style, x in outlines if style in ("plate", "bar", "block", "rod")]
        has_a_block = any(style == "block" for style, _ in outlines)
        if has_a_block or any(cam.link == link for _, cam in self._cams):
            # A block or a follower touches something, so it must not grow.
            bosses = [arc(center, 1.8 * radius) for center, radius in holes]
            return arcs.around(np.concatenate([*drawn, *bosses]), 0.0)
        margin = 2 * max((radius for _, radius in holes), default=self.nominal)
        return arcs.around(np.concatenate([*drawn, [center for center, _ in holes]]), margin)

    def _half_width(self, name: str) -> float:
        """Return half the width of a link from `Link.bar`, and 0 for any other."""
        link = self._plan.links[name]
        half = link.outline[-1][1] if link.outline and link.length else 0.0
        bar = (0.0, -half), (link.length, -half), (link.length, half), (0.0, half)
        return half if half > 0 and link.outline == bar else 0.0

    def _radius(self, joint: str) -> float:
        return self.radii.get(joint, self.nominal)

    def _nominal(self) -> float:
        """Return a round radius that leaves metal round every hole."""
        plan = self._plan
        gaps = [
            abs(a - b) for pins in self._pins.values() for a, b in combinations(pins.values(), 2)
        ]
        limits = [0.5 * self._shapes.unit, *(x / 6 for x in gaps)]
        limits += [self._half_width(name) / 2 for name in plan.links]
        limits += [cam.base_radius / 3 for _, cam in self._cams]
        limits += [radius / 3 for name in plan.links for _, radius in self.wheels(name)]
        most = min(x for x in limits if x > 1e-9 * plan.size)
        decade = 10 ** np.floor(np.log10(most))
        return float(
            decade * max(x for x in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if x * decade <= most * 1.001)
        )

    def _given(self, radius: float | Mapping[str, float] | None) -> dict[str, float]:
        joints = dict.fromkeys(name for pins in self._pins.values() for name in pins)
        if radius is None:
            return {}
        given = radius if isinstance(radius, Mapping) else dict.fromkeys(joints, radius)
        for name in (name for name in given if name not in joints):
            raise ModelError(f'write_dxf: there is no pin "{name}"; {suggestion(name, joints)}')
        return {k: values.positive(x, "write_dxf: pin_radius") for k, x in given.items()}
