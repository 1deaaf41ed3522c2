"""Small mechanisms that many tests share."""

import re
import warnings
from pathlib import Path

import numpy as np

import assur_library
from assur import (
    PRP,
    RPP,
    RPR,
    RRP,
    RRR,
    Crank,
    Ground,
    Guide,
    Link,
    Mechanism,
    Motion,
    SingularityWarning,
    deg,
)


def bar(name, length, **options):
    return Link(name, length, **{"mass": 1.0, "inertia": length**2 / 12, **options})


def four_bar(frame, crank, coupler, rocker, *, scale=1.0, shift=(0, 0), loads=(), **assembly):
    x, y = shift
    ground = Ground({"O2": (x, y), "O4": (x + frame * scale, y)})
    dyad = RRR("A", "B", "O4", bar("3", coupler * scale), bar("4", rocker * scale), **assembly)
    return Mechanism(ground, [Crank("O2", "A", bar("2", crank * scale)), dyad], loads=loads)


def _cranked(crank, dyad, points, guides, scale, shift, loads, crank_guides=None):
    def moved(point):
        return tuple(np.multiply(point, scale) + shift)

    ground = Ground(
        {name: moved(point) for name, point in {"O2": (0, 0), **points}.items()},
        {name: Guide(moved(origin), angle) for name, (origin, angle) in guides.items()},
    )
    link = bar("2", crank * scale, guides=crank_guides or {})
    return Mechanism(ground, [Crank("O2", "A", link), dyad], loads=loads)


def slider_crank(crank, rod, height=0, angle=0, *, scale=1.0, shift=(0, 0), loads=(), **options):
    dyad = RRP("A", "B", "rail", bar("3", rod * scale), Link("4", mass=1), **options)
    return _cranked(crank, dyad, {}, {"rail": ((0, height), angle)}, scale, shift, loads)


def slotted_lever(frame, crank, offset=0, *, scale=1.0, shift=(0, 0), loads=(), **options):
    links = Link("3", mass=1), bar("4", 3 * scale)
    dyad = RPR("A", "slot", "O4", *links, offset=offset * scale, **options)
    return _cranked(crank, dyad, {"O4": (frame, 0)}, {}, scale, shift, loads)


def tangent(distance=1, *, scale=1.0, shift=(0, 0), loads=()):
    dyad = PRP("arm", "B", "rail", Link("3", mass=1), Link("4", mass=1))
    rail = {"rail": ((distance, 0), deg(90))}
    return _cranked(1, dyad, {}, rail, scale, shift, loads, {"arm": Guide()})


def yoke(crank=1, angle=0, *, scale=1.0, shift=(0, 0), loads=()):
    dyad = RPP("A", "slot", "rail", Link("3", mass=1), Link("4", mass=1))
    return _cranked(crank, dyad, {}, {"rail": ((0, 0), angle)}, scale, shift, loads)


def quietly(mechanism, motion, **options):
    """Solve where the warning is not what the test is about."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SingularityWarning)
        return mechanism.solve(motion, **options)


def angles_of(result, kind):
    return result.events.angle_deg[result.events.kind == kind].to_list()


def close(actual, expected, tolerance=1e-9):
    """Assert agreement, relative to the largest expected value or to 1, with no NaN."""
    scale = max(np.abs(np.asarray(expected)).max(), 1.0)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * scale, equal_nan=False)


ROOT = Path(__file__).parents[1]
CASES = sorted(path.stem for path in (ROOT / "cases").glob("*.py"))


def library_result(name):
    """Return a library mechanism's default, solved over a motion that suits it."""
    special = {
        "tangent_mechanism": Motion.between(-1, 1, 1),
        "excavator": {
            "boom": Motion.between(2, 3, 4),
            "arm": Motion.between(3.3, 2.2, 4),
            "bucket": Motion.between(1.6, 2.4, 3),
        },
        "scissor_lift": Motion.between(1, 1.5, 9),
        "front_loader": {"lift": Motion.between(0.8, 1.7, 4), "tilt": Motion.between(1.1, 1.7, 4)},
    }
    return getattr(assur_library, name)(gravity=(0, -9.81)).solve(
        special.get(name, Motion.cycle(5))
    )


def place(result, point, quantity=""):
    """Return a point's position, or with "v" or "a" its rate, as complex numbers."""
    return (
        result.points[point, quantity + "x"] + 1j * result.points[point, quantity + "y"]
    ).to_numpy()


def written(ax, unit="N"):
    """Return the values that a figure gives in a unit, in place or in its key, by plain symbol."""
    texts = ax.get_legend().texts if ax.get_legend() else ax.texts
    parts = (re.split(r"\n| = ", x.get_text()) for x in texts if x.get_text().endswith(f" {unit}"))
    return {re.sub(r"\\text|[$_^{}]", "", name): float(x.split()[0]) for name, x in parts}
