import attrs
import numpy as np
import pytest

from assur import Link, ModelError
from tests.models import close


def test_default_center_follows_the_length():
    assert Link("a").center == (0, 0)
    assert attrs.evolve(Link("a", 2), length=6).center == (3, 0)
    assert attrs.evolve(Link("a", 2, center=(1, 0)), length=6).center == (1, 0)


def test_links_are_frozen():
    points = {"P": [1, 2]}
    link = Link("a", 1, points=points)
    points["P"][0] = 5
    assert link == Link("a", 1.0, points={"P": (1, 2)})
    with pytest.raises(TypeError):
        link.points["Q"] = (0, 0)
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        link.mass = 2


def test_bar():
    bar = Link.bar("a", 0.5, width=0.04, thickness=0.01, density=7850, points={"P": (0, 1)})
    close([bar.mass, *bar.center, bar.inertia], [1.57, 0.25, 0, 1.57 * (0.25 + 0.0016) / 12])
    assert (bar.length, bar.points) == (0.5, {"P": (0, 1)})


@pytest.mark.parametrize("order", [1, -1])
def test_triangular_plate(order):
    outline = np.array([(0, 0), (3, 0), (0, 4)])[::order] + 1e5
    plate = Link.plate("a", outline=outline, thickness=0.5, density=2)
    close([plate.mass, plate.inertia], [6, 6 * (9 + 16 + 25) / 36])
    close(np.array(plate.center) - 1e5, [1, 4 / 3])


def test_plate_that_is_not_convex():
    outline = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    plate = Link.plate("a", outline=outline, thickness=1, density=1)
    close([plate.mass, *plate.center, plate.inertia], [3, 5 / 6, 5 / 6, 11 / 6])


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        ([(0, 0), (2, 1), (2, 0), (0, 3)], "crosses itself"),
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(0, 0)], "three"),
    ],
)
def test_bad_outline(outline, message):
    with pytest.raises(ModelError, match=message):
        Link.plate("a", outline=outline, thickness=1, density=1)


def test_point_mass():
    bar = Link(
        "a", 0.55, mass=60, inertia=60 * 0.7**2 / 12, center=(0.35, 0), points={"D": (0.7, 0)}
    )
    heavy = bar.with_mass(90, "D")
    close([heavy.mass, *heavy.center, heavy.inertia], [150, 0.56, 0, 6.86])
    assert Link("a", 1).with_mass(2, (0, 3)).center == (0, 3)
