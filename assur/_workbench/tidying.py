"""Taking rounding out of a composed chain, so that a saved file differs only by what was edited."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from attrs import evolve

from assur._drawing.rebuilding import found_in, rebuilt
from assur._drawing.sketch import Sketch
from assur._groups.protocol import Group
from assur._mechanism.door import plan_of
from assur._mechanism.mechanism import Mechanism
from assur._model.links import GROUND, Ground, Link
from assur._plane import deg

_DIGITS = 12

T = TypeVar("T")


def tidied(
    ground: Ground, groups: Sequence[Group], sketch: Sketch, drawn: Sketch, last: Mechanism | None
) -> tuple[Ground, list[Group]]:
    """`drawn` is the sketch before it was composed, and `last` has the numbers to keep."""
    extent = max(map(abs, sketch.points.values()), default=0) or 1.0
    decimals = _DIGITS - math.ceil(math.log10(extent))
    links = plan_of(last).links if last else {}
    earlier = {str(group): group for group in last.groups} if last else {}
    links = _under_new_names(links, [x for x in sketch.bodies if x != GROUND])
    earlier = _under_new_names(earlier, [str(group) for group in groups])

    def link(new: Link) -> Link:
        old, body = links.get(new.name), sketch.bodies[new.name]
        snap = _snapping(old and (old, old.center), decimals)
        end = body.pose.at(new.length or 0).position
        # A length that no group sets is along the axes that the link had.
        stale = abs(body.pose.direction - drawn.bodies[new.name].pose.direction) > 1e-7 and all(
            abs(sketch.points[x] - end) > 1e-9 * extent for x in body.points
        )
        length = None if new.length is None or stale else snap(new.length)
        center = rebuilt(new.center, float, snap)
        halfway = abs(complex(*center) - (length or 0) / 2) <= 10**-decimals
        return Link(
            new.name,
            length,
            mass=new.mass,
            inertia=new.inertia,
            center=None if halfway and not (old and old._center) else center,
            outline=rebuilt(new.outline, float, snap),
            **_features(new, old, snap),
        )

    def group(new: Group) -> Group:
        if any(x.name in given for x in new.scheme().links):
            return rebuilt(new, Link, lambda x: link(x) if x.name in given else x)
        snap = _snapping(earlier.get(str(new)), decimals)
        return rebuilt(new, (Link, float), lambda x: link(x) if isinstance(x, Link) else snap(x))

    given, old = sketch.given(), last.ground if last else None
    return evolve(ground, **_features(ground, old, _snapping(old, decimals))), [*map(group, groups)]


def _under_new_names(parts: dict[str, T], names: Sequence[str]) -> dict[str, T]:
    """Return parts by their names, where as many have been renamed as have lost theirs."""
    lost, new = [x for x in parts if x not in names], [x for x in names if x not in parts]
    if len(lost) != len(new):
        return parts
    return parts | {name: parts[old] for old, name in zip(lost, new, strict=True)}


def _features(
    new: Link | Ground, old: Link | Ground | None, snap: Callable[[float], float]
) -> dict[str, Any]:
    def ordered(items: Mapping[str, T], first: Mapping[str, T]) -> dict[str, T]:
        return {k: rebuilt(items[k], float, snap) for k in (*first, *items) if k in items}

    return {x: ordered(getattr(new, x), getattr(old, x, {})) for x in ("points", "guides")}


def _snapping(old: object, decimals: int) -> Callable[[float], float]:
    """Return what takes a number to one of the old part's, to whole degrees, or to fewer digits."""
    known = found_in(old, float)

    def snap(value: float) -> float:
        same = min(known, key=lambda x: abs(x - value), default=math.inf)
        for each in (same, deg(float(round(math.degrees(value))))):
            if abs(each - value) <= 10**-decimals:
                return each
        return round(value, decimals) + 0.0

    return snap
