"""Pitch circles, strands, racks and cams, each as an outline in the axes of a link."""

from __future__ import annotations

import numpy as np

from assur._chain.kinematics import Scene
from assur._chain.plan import Coupling
from assur._groups.belt import Strands
from assur._groups.cam import Lobe
from assur._groups.gear import Mesh
from assur._groups.rack import RackMesh
from assur._pictures.symbols import Glyph, arc
from assur._plane import TURN, Pose, cross, dot

Outlines = list[tuple[str, Glyph]]


def bodies(coupling: Coupling, scene: Scene[Pose]) -> Outlines:
    """Return the outlines whose size is the mechanism's own, each with its link."""
    contact, seat, on = coupling.contact, coupling.seat, scene.plan.points_on
    link, mate, carrier = coupling.links
    ends = (mate, contact.center), (link, contact.joint)
    if isinstance(contact, Lobe):
        flanks, _, _ = contact.on_cam(np.linspace(0, TURN, 361), seat)
        return [
            (mate, Glyph(style, on[mate][contact.center] + flank))
            for style, flank in zip(("cam", "frame"), flanks, strict=False)
        ]
    if not isinstance(contact, Mesh | RackMesh | Strands):
        return []
    pitch, found = contact.touch(0.0, seat, 0.0, 0.0).point, []
    radii = (
        contact.radii
        if isinstance(contact, Strands)
        else np.abs([pitch - seat.center, pitch - seat.joint])
    )
    for (name, joint), radius in zip(ends, radii, strict=True):
        if joint in on[name]:
            # A mark on the rim shows how the wheel turns.
            rim = np.append(arc(0j, radius, steps=72), 0.8 * radius)
            found.append((name, Glyph("pitch", on[name][joint] + rim)))
    if isinstance(contact, Strands):
        found += [(carrier, Glyph("strand", np.array(x))) for x in contact.tangents(seat)]
    return found


def fittings(coupling: Coupling, scene: Scene[Pose], unit: float) -> Outlines:
    """Return the outlines that depend on the motion, or on the symbols' size."""
    contact, seat = coupling.contact, coupling.seat
    link, mate, carrier = coupling.links
    if isinstance(contact, RackMesh):
        rack = mate if seat.joint_axis is None else link
        pose, (center, _, _) = scene.links[rack], contact.pinion(seat)
        pitch = contact.touch(0.0, seat, 0.0, 0.0).point
        seen, hub = (
            np.ravel((scene.links[carrier].at(x).position - pose.position) / pose.direction)
            for x in (pitch, center)
        )
        if not (known := np.isfinite(seen)).any():
            return []
        seen, up = seen[known], (hub - seen)[known][0] / abs(center - pitch)
        along = dot(1j * up, seen - seen[0])
        x = np.linspace(
            along.min() - 3 * unit, along.max() + 3 * unit, int(np.ptp(along) / unit) + 7
        )
        teeth = seen[0] + up * (1j * x + 0.45 * unit * (-1) ** np.arange(len(x)))
        back = seen[0] + up * (1j * x[[-1, 0]] - 1.4 * unit)
        return [
            (rack, Glyph("block", np.append(teeth, back))),
            (rack, Glyph("bar", np.array([0j, back.mean() - 1j * up * cross(up, back.mean())]))),
        ]
    if not isinstance(contact, Lobe):
        return []
    swings = seat.joint_axis is None
    if contact.roller is not None:
        at = contact.arm or 0.0 if swings else 0.0
        edge = at + 0.8 * unit * np.array([0, 1.6 + 0.8j, 1.6 - 0.8j]) * (
            1j * contact.side if swings else 1
        )
        return [
            (link, Glyph("block", arc(at, contact.roller, steps=36) if contact.roller else edge))
        ]
    shape = contact.shape(np.linspace(0, TURN, 361), seat)
    if swings:
        return [(link, Glyph("bar", np.array([0j, np.abs(shape.point - seat.joint).max() + unit])))]
    across = np.append(cross(seat.joint_axis, shape.point - seat.joint), 0)
    return [(link, Glyph("bar", 1j * np.array([across.min() - unit, across.max() + unit])))]


def stem(coupling: Coupling, unit: float) -> float:
    """Return the length of a translating follower's stem, and 0 for any other link."""
    contact = coupling.contact
    if not isinstance(contact, Lobe) or coupling.seat.joint_axis is None:
        return 0.0
    return float(contact.lift._height + (contact.roller or 0.0) + 7 * unit)
