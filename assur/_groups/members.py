"""The transmission angle of any group, from its two-force members: bars, cylinders and sliders."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from assur._groups.protocol import Group, Pin, Scheme
from assur._plane import Movement, Pose, Scalar, Wrench, vector


def transmission(group: Group, poses: Sequence[Pose]) -> Scalar:
    """Return the least angle between a member's normal and the way that its pin would move.

    By virtual work, a unit force on that pin in its worst direction loads the member with 1/sin of
    this angle. For a dyad it is the usual one.
    """
    scheme = group.scheme()
    least: Scalar = np.nan
    index = {link.name: i for i, link in enumerate(scheme.links)}
    links = [Movement(pose.position, pose.direction) for pose in poses]
    for row, moved, base in _ends(scheme):
        pair = scheme.pairs[row]
        pin, squares = poses[index[pair.link]].at(vector(pair.at)).position, 0.0
        for force in (1 + 0j, 1j):
            loads = [
                Wrench(force * ((name == moved) - (name == base))).acting_at(pin - pose.position)
                for name, pose in zip(index, poses, strict=True)
            ]
            squares = squares + np.abs(group.reactions(links, loads)[row].force) ** 2
        # Where the group is singular its reactions are NaN, though it has a position.
        sine = np.where(np.isnan(squares), 0.0, 1 / np.sqrt(np.maximum(squares, 1)))
        sine = np.where(np.isnan(pin.real), np.nan, sine)
        least = np.fmin(least, np.arcsin(sine))
    return least


def _ends(scheme: Scheme) -> Iterator[tuple[int, str, str | None]]:
    """Yield each member's inner pin, the link that it pushes there, and the one it leans on."""
    sides = [
        (pair.link, scheme.creates[pair.name][0].name if pair.name in scheme.creates else None)
        for pair in scheme.pairs
    ]
    driven = [set(ends) for pair, ends in zip(scheme.pairs, sides, strict=True) if pair.driven]
    for link in scheme.links:
        # A driven pair is rigid here, so a cylinder is one member.
        body = next((each for each in driven if link.name in each), {link.name})
        joints = [
            (i, (set(x) - body).pop()) for i, x in enumerate(sides) if len(body & set(x)) == 1
        ]
        for (row, moved), (_, base) in permutations(joints, 2) if len(joints) == 2 else ():
            if moved and None not in body and isinstance(scheme.pairs[row], Pin):
                yield row, moved, base
