"""What a mechanism can be asked about: a travel, an angle, a coordinate or a spring's length."""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from assur._chain.kinematics import Drive, Scene, sliding
from assur._chain.plan import Pair, Plan, Site
from assur._errors import ModelError, suggestion
from assur._groups.cam import Lobe
from assur._model import values
from assur._model.links import GROUND
from assur._model.values import OutputName
from assur._plane import Mask, Movement, Scalar, Vector, cross, dot, unit

if TYPE_CHECKING:
    from assur._chain.sections import Kinematics

_AXES = {"x": 1 + 0j, "y": 1j}
# Of the drivers' pace: an output's rate this small is rounding.
STILL = 1e-12
# The links after a follower may pass on its ripple at a greater ratio than its top rate.
_RIPPLE_MARGIN = 3
# However coarse a table, a rate of over this share of the top one is a true move.
_MOST_RIPPLE = 0.2


@frozen(eq=False)
class Output:
    """The travel of `slide`, the coordinate of `site` along `axis`, its distance from `start`,
    or else its link's angle.

    Attributes:
        unaimed: "point" for a bare point, and "link" for a link that may only translate. The path
            of either has yet to give it an axis.
        counted: whether it is an angle whose whole turns matter, as a wheel's do.
        request: how a card has named it.
    """

    name: str
    site: Site
    slide: Pair | None = None
    axis: Vector | None = None
    unaimed: str = ""
    start: Site | None = None
    counted: bool = False
    request: OutputName = ""

    @property
    def turns(self) -> bool:
        return self.slide is None and self.axis is None and self.start is None

    @property
    def wraps(self) -> bool:
        """Whether it is an angle that is the same after a whole turn."""
        return self.turns and not self.counted

    @property
    def kind(self) -> str:
        return "angle" if self.turns else "length"

    def unit(self, plan: Plan) -> Scalar:
        """Return the change that counts as one: a radian, or the mechanism's size."""
        return 1.0 if self.turns else plan.size

    def value(self, kinematics: Kinematics) -> Scalar:
        """Return the coordinate; an angle with its whole turns."""
        if self.turns:
            return kinematics.angle(self.site.link)
        return self.state(kinematics.scene).position

    def state(self, scene: Scene[Movement]) -> Drive:
        """Return the coordinate and its rates; an angle that `wraps` without its whole turns."""
        if self.slide:
            slid = sliding(scene, self.slide)
            return Drive(slid.travel, slid.velocity, slid.acceleration)
        at = scene.site(self.site)
        if self.start:
            base = scene.site(self.start)
            span, rate = at.position - base.position, at.velocity - base.velocity
            length = np.abs(span)
            gain = (
                dot(span, at.acceleration - base.acceleration) + (cross(span, rate) / length) ** 2
            )
            return Drive(length, dot(span, rate) / length, gain / length)
        if self.axis is None:
            angle = scene.links[self.site.link].angle if self.counted else np.angle(at.direction)
            return Drive(angle, at.omega, at.alpha)
        return Drive(*(dot(self.axis, x) for x in (at.position, at.velocity, at.acceleration)))


@frozen(eq=False)
class Gauge:
    """An output as a card reads it: its value, its direction, and any stroke.

    `direction` is negative while the output falls, and while it rests after a fall.
    """

    value: Scalar
    direction: Scalar
    output: Output
    stroke: Scalar


def past_a_dead_centre(slope: Scalar, bend: Scalar, has_stopped: Mask) -> Scalar:
    """Return an output's slope; at a dead centre the next one, or the one that it stopped from."""
    return np.where(slope == 0, np.where(has_stopped, -bend, bend), slope)


def is_dwelling(plan: Plan, slope: Scalar, bend: Scalar) -> Mask:
    """Tell where only an output's past shows its direction.

    A cam's follower may still have an acceleration where its dwell begins.
    """
    has_a_cam = any(not each.contact.sided for each in plan.couplings)
    return np.logical_and(slope == 0, np.logical_or(bend == 0, has_a_cam))


def ripple_of(plan: Plan) -> float:
    """Return the share of an output's top rate that may be a lift table's ripple on a dwell."""
    lifts = (x.contact.lift for x in plan.couplings if isinstance(x.contact, Lobe))
    return min(_RIPPLE_MARGIN * max((x._ripple for x in lifts), default=0.0), _MOST_RIPPLE)


def output_of(plan: Plan, name: OutputName, who: object) -> Output:
    """Return the output that a user names. A link goes before a guide or point of its name."""
    slides = [pair for pair in plan.pairs if pair.slides]
    if isinstance(name, tuple | list) and len(name) == 2 and name[0] in plan.points:
        return _along(plan, name[0], name[1], who)
    if isinstance(name, str) and name in plan.links:
        found = [pair for pair in slides if pair.link == name]
        if not found:
            pivoted = any(pair.link == name and pair.owner == GROUND for pair in plan.pairs)
            counted = name in plan.wheels
            return Output(name, Site(name, 0j), unaimed="" if pivoted else "link", counted=counted)
    elif isinstance(name, str) and name in plan.points:
        return Output(name, plan.sites[name], unaimed="point")
    elif isinstance(name, str) and name in plan.springs and name not in plan.sites:
        return Output(name, plan.springs[name][1], start=plan.springs[name][0])
    else:
        found = [pair for pair in slides if name in (pair.name, (pair.name, pair.link))]
    if not found:
        known = [*plan.links, *(pair.name for pair in slides), *plan.points, *plan.springs]
        word = name[0] if isinstance(name, tuple | list) and name else name
        raise ModelError(
            f'{who}: there is no link or guide "{name}", nor such a point or spring; '
            + suggestion(word, known)
        )
    if len(found) > 1:
        choices = " or ".join(str((pair.name, pair.link)) for pair in found)
        raise ModelError(f'{who}: "{name}" is in several sliding pairs; ask for {choices}.')
    return Output(name if isinstance(name, str) else " ".join(name), found[0].own, found[0])  # type: ignore[arg-type]


def _along(plan: Plan, point: str, direction: object, who: object) -> Output:
    if isinstance(direction, str) and direction in _AXES:
        return Output(f"{point} {direction}", plan.sites[point], axis=_AXES[direction])
    if not isinstance(direction, Real):
        raise ModelError(
            f'{who}: a point\'s direction is "x", "y" or an angle in rad, as in ("{point}", "y"); '
            f"not {direction!r}."
        )
    angle = values.angle(direction, f'{who}: the direction of "{point}"')
    along = "a direction" if values.varies(angle) else f"{np.degrees(angle):.12g}°"
    return Output(f"{point} along {along}", plan.sites[point], axis=unit(angle))
