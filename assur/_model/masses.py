"""Mass, centre of mass and inertia of simple shapes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from assur._model import values
from assur._plane import Scalar, Vector, cross, dot

Body = tuple[Scalar, Vector, Scalar]


def polygon(corners: Sequence[Vector], mass_per_area: Scalar, what: str) -> Body:
    """Return the mass, centre and central inertia of a plate, summed over a fan of triangles."""
    # From the first corner, so that a plate far from the origin loses no digits.
    shifted = [corner - corners[0] for corner in corners]
    edges = list(zip(shifted, [*shifted[1:], shifted[0]], strict=True))
    for (a, b), (c, d) in combinations(edges, 2):
        apart = (cross(b - a, c - a) * cross(b - a, d - a) >= 0) | (
            cross(d - c, a - c) * cross(d - c, b - c) >= 0
        )
        values.require(apart, f"{what}: the outline crosses itself; list its corners in order.")
    area = sum(cross(a, b) for a, b in edges) / 2
    extent = sum(dot(corner, corner) for corner in shifted)
    values.require(abs(area) > 1e-12 * extent, f"{what}: the outline encloses no area.")
    center = sum(cross(a, b) * (a + b) for a, b in edges) / (6 * area)
    spread = sum(cross(a, b) * (dot(a, a) + dot(a, b) + dot(b, b)) for a, b in edges) / (12 * area)
    mass = abs(area) * mass_per_area
    return mass, corners[0] + center, mass * (spread - dot(center, center))


def joined(first: Body, second: Body) -> Body:
    """Return two bodies as one, by the parallel-axis theorem."""
    (mass1, center1, inertia1), (mass2, center2, inertia2) = first, second
    mass, apart = mass1 + mass2, center2 - center1
    share = mass2 / (mass + (mass == 0))
    return mass, center1 + share * apart, inertia1 + inertia2 + mass1 * share * dot(apart, apart)
