"""The higher pairs' laws, from their data alone. Lengths are the mechanism's own."""

from __future__ import annotations

import numpy as np

from assur._groups.belt import Strands
from assur._groups.cam import Lobe
from assur._groups.contact import Contact, Seat
from assur._groups.gear import Mesh
from assur._groups.rack import RackMesh
from assur._model.values import Array


def law(contact: Contact, seat: Seat, x: Array) -> Array:
    """Return the link's coordinate for the mate's, and its two derivatives."""
    if isinstance(contact, Lobe):
        lift, side = np.array(contact.lift._states(x)), contact.side
        return np.asarray(side * lift + np.array([[_lowest(contact, seat)], [0], [0]]))
    if isinstance(contact, Mesh | Strands | RackMesh):
        # Both pitch lines pass at one speed.
        mate, link = radii(contact, seat)
        return np.array([contact.phase + x * mate / link, mate / link + 0 * x, 0 * x])
    return _unknown(contact, seat, x)


def radii(contact: Mesh | Strands | RackMesh, seat: Seat) -> tuple[float, float]:
    """Return how far the pitch line passes for a unit of the mate's coordinate, and the link's."""
    span = seat.joint - seat.center
    if isinstance(contact, Strands):
        return contact.radii[0], contact.radii[1] * (-1 if contact.crossed else 1)
    if isinstance(contact, Mesh):
        mate, link = contact.teeth[0], contact.teeth[1] * (1 if contact.internal else -1)
        return abs(span) * mate / (mate - link), abs(span) * link / (mate - link)
    if seat.joint_axis is None:
        return 1.0, (span / seat.center_axis).imag
    return -(span / seat.joint_axis).imag, 1.0


def _lowest(cam: Lobe, seat: Seat) -> float:
    """Return the follower's coordinate where it touches the base circle."""
    to_center, radius = seat.center - seat.joint, cam.base_radius + (cam.roller or 0.0)
    if seat.joint_axis is not None:
        seen = to_center / seat.joint_axis
        return float(
            seen.real + (radius if cam.roller is None else (radius**2 - seen.imag**2) ** 0.5)
        )
    square = abs(to_center) ** 2
    along = (
        square - radius**2 if cam.roller is None else (square + (cam.arm or 0) ** 2 - radius**2) / 2
    )
    length = (square - radius**2) ** 0.5 if cam.roller is None else cam.arm or 0.0
    across = (length**2 * square - along**2) ** 0.5
    return float(np.angle(to_center) + cam.side * np.arctan2(across, along))


def _unknown(contact: Contact, seat: Seat, x: Array) -> Array:
    """Take a user's own law, with differences in place of any derivative that plainly is none."""
    step = 1e-5 * (1.0 if seat.center_axis is None else abs(seat.joint - seat.center) or 1.0)
    before, found, after = (
        np.array(np.broadcast_arrays(*contact.law(x + shift, seat), x)[:3], float)
        for shift in (-step, 0, step)
    )
    for order in (1, 2):
        sides = np.array([found - before, after - found])[:, order - 1] / step
        slack = 1e-3 * np.nan_to_num(np.abs(sides)).max() + 1e-9 * np.abs(found[order - 1])
        wrong = (found[order] < sides.min(axis=0) - slack) | (
            found[order] > sides.max(axis=0) + slack
        )
        found[order] = np.where(wrong, sides.mean(axis=0), found[order])
    return found
