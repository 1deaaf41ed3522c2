"""An output's stroke over a crank's turn, for many designs at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from assur._assembly import margins
from assur._assembly.path import SPACING
from assur._chain.kinematics import Drive, move
from assur._chain.outputs import Output
from assur._chain.plan import Plan
from assur._design.watching import Watches, placing
from assur._model.values import Array
from assur._plane import Scalar, unwrap, wrap
from assur._tracing.graph import Untraceable


def stroke_ends(plan: Plan, branches: Sequence[Scalar], output: Output, count: int) -> list[Array]:
    """Return the least and the greatest value, as a column each; NaN where a survey must tell."""
    driver, *others = plan.drivers
    if others or plan.couplings or not plan.turns(driver) or output.unaimed:
        raise Untraceable(f'the stroke of "{output.name}" needs a survey')

    def state(angle: Scalar) -> tuple[Drive, Watches]:
        poses, watches = placing(plan, branches, {driver: angle})
        return output.state(move(poses, {driver: Drive(angle, 1.0)}, {})), watches

    scan = SPACING * np.arange(362)
    found, watches = state(scan)
    value, plain = np.broadcast_to(found.position, (count, len(scan))), np.ones((count, 1), bool)
    value = unwrap(value) if output.turns else value
    for margin in (np.broadcast_to(x.value, value.shape) for x in watches.values()):
        plain &= margin.min(axis=1, keepdims=True) > margins.SINGULAR + margins.DEPTH * _bend(
            margin
        )
    plain &= np.abs(value[:, -2:-1] - value[:, :1]) < 1e-9 * np.ptp(value, axis=1, keepdims=True)
    ends = []
    for side in (-1.0, 1.0):
        before, here, after = (side * value[:, i : i + 360] for i in range(3))
        rivals = (
            (here > before) & (here >= after) & (here > here.max(axis=1)[:, None] - _bend(value))
        )
        top = 1 + here.argmax(axis=1)[:, None]
        angle, rough = scan[top], np.take_along_axis(value, top, axis=1)
        for _ in range(4):
            found, _ = state(angle)
            angle = angle - (step := found.velocity / found.acceleration)
        end = rough + wrap(found.position - rough) if output.turns else found.position
        sure = plain & (rivals.sum(axis=1)[:, None] == 1) & (np.abs(step) < 1e-8)
        ends.append(np.where(sure & (np.abs(angle - scan[top]) < SPACING), end, np.nan))
    return ends


def _bend(series: Array) -> Array:
    return np.asarray(np.abs(np.diff(series, 2)).max(axis=1, keepdims=True))
