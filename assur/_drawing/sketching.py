"""From a placed mechanism back to a sketch."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from assur._chain.kinematics import Scene
from assur._drawing.sketch import Body, Sketch, Sliding
from assur._model.links import GROUND
from assur._plane import Pose, vector


def poses_in(placed: Scene[Pose], row: int = 0, fixed: str = GROUND) -> Scene[Pose]:
    """Return one row's poses as plain numbers, in the axes of the link `fixed`."""

    def one(pose: Pose) -> tuple[complex, ...]:
        columns = np.ravel(pose.position), np.ravel(pose.direction)
        return tuple(complex(x[min(row, len(x) - 1)]) for x in columns)

    (origin, axis), found = one(placed.links[fixed]), placed.copy()
    for name, pose in placed.links.items():
        position, direction = one(pose)
        found.links[name] = Pose((position - origin) / axis, direction / axis)
    return found


def sketch_of(placed: Scene[Pose], renamed: Mapping[str, str]) -> Sketch:
    """Return the bodies and joints of links in these poses, with no motors."""
    plan = placed.plan
    sketch = Sketch({name: placed.site(plan.sites[name]).position for name in plan.points})
    for name, pose in placed.links.items():
        body = sketch.bodies[renamed.get(name, name)] = Body(list(plan.points_on[name]), axes=pose)
        if own := plan.links.get(name):
            body.mass, body.inertia = own.mass, own.inertia
            body.center = pose.at(vector(own.center)).position
    for pair in plan.pairs:
        if pair.slides:
            link, carrier = (renamed.get(each, each) for each in (pair.link, pair.owner))
            line, shoe = placed.site(pair.other), placed.site(pair.own).position
            sketch.slides.append(Sliding(pair.name, link, carrier, line, shoe))
    return sketch
