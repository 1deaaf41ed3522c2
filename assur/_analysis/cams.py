"""A cam's profile, and the least size that it can have."""

from __future__ import annotations

import numpy as np
import pandas as pd
from attrs import evolve

from assur._assembly import margins
from assur._chain.passes import quietly
from assur._errors import ModelError
from assur._groups.cam import Lobe
from assur._groups.contact import Seat
from assur._mechanism.door import plan_of
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.values import MAX_POSITIONS, Array
from assur._plane import deg, unit


def _cam(mechanism: Mechanism, contact: str, who: str) -> tuple[Lobe, Seat]:
    values.instance(mechanism, Mechanism, f"{who}: the first argument", "a Mechanism")
    coupling = plan_of(mechanism).coupling(contact, who, Lobe)
    assert isinstance(coupling.contact, Lobe)
    return coupling.contact, coupling.seat


@quietly
def cam_profile(mechanism: Mechanism, contact: str, steps: int = 360) -> pd.DataFrame:
    """Return a cam's shape, with a row for each of its angles from its carrier, `angle_deg`.

    `x` and `y` are the point of the profile that then touches the follower, and `pitch_x` and
    `pitch_y` the roller's centre, in the axes of the cam's link (m). For a flat face, that is the
    foot of the perpendicular from the cam's centre, and `face` is where on the face they touch,
    from the follower's origin. The other columns are `lift`, `pressure_angle` (rad) and
    `curvature_radius` (m).

    >>> import assur, assur_library, numpy as np
    >>> cam = assur.cam_profile(assur_library.valve_train(base_radius=0.022, lift=0.008), "nose")
    >>> radius = np.hypot(cam.x, cam.y)
    >>> print(f"{radius.min():.4f} to {radius.max():.4f}")
    0.0220 to 0.0300
    >>> cam[["x", "y"]].to_csv("cam.csv")
    """
    cam, seat = _cam(mechanism, contact, "cam_profile")
    degrees = np.linspace(0, 360, values.count(steps, "cam_profile: steps", MAX_POSITIONS), False)
    x = deg(degrees)
    shape, ((point, *_), pitch, _) = cam.shape(x, seat), cam.on_cam(x, seat)
    center = plan_of(mechanism).points_on[cam.mate][cam.center]
    columns: dict[str, Array] = {}
    for prefix, seen in (("", center + point), ("pitch_", center + pitch)):
        columns |= {f"{prefix}x": seen.real, f"{prefix}y": seen.imag}
    if cam.roller is None:
        along = unit(cam.law(x, seat)[0]) if seat.joint_axis is None else 1j * seat.joint_axis
        columns["face"] = ((shape.point - seat.joint) / along).real
    columns["lift"] = cam.lift._states(x)[0]
    columns |= {name: getattr(shape, name) for name in ("pressure_angle", "curvature_radius")}
    return pd.DataFrame(columns, pd.Index(degrees.round(9), name="angle_deg"))


@quietly
def base_radius(
    mechanism: Mechanism,
    contact: str,
    *,
    pressure_angle: float | None = None,
    curvature_radius: float = 0.0,
) -> float:
    """Return the least base radius (m) of a cam that is not undercut, and keeps these limits.

    All else stays as in the mechanism, which may have any radius that works.

    Args:
        pressure_angle: the largest (rad).
        curvature_radius: the least, where the profile is convex (m).

    >>> import assur, assur_library
    >>> valve = assur_library.valve_train(lift=0.008, duration=2, law="harmonic", base_radius=0.05)
    >>> round(assur.base_radius(valve, "nose"), 5)  # lift·(π²/2 − 1), for a rise in 1 rad
    0.03148
    """
    cam, seat = _cam(mechanism, contact, "base_radius")
    sharpest = values.non_negative(curvature_radius, "base_radius: curvature_radius")
    steepest = np.pi / 2
    if pressure_angle is not None:
        steepest = values.positive(pressure_angle, "base_radius: pressure_angle")
        values.require(steepest < np.pi / 2, "base_radius: pressure_angle is in rad, as deg(30).")
    scan = cam.lift._scan()

    def room(radius: float, *, exactly: bool) -> float:
        sized = evolve(cam, base_radius=radius)

        def at(x: Array) -> Array:
            shape = sized.shape(x, seat)
            blunt = np.where(shape.curvature_radius < 0, 1, 1 - sharpest / shape.curvature_radius)
            least = np.minimum(np.minimum(shape.clearance, blunt), steepest - shape.pressure_angle)
            return np.where(np.isnan(least), -1.0, least)

        try:
            sized._vet_reach(seat)
        except ModelError:
            return -1.0
        return margins.least(at, scan) if exactly else float(at(scan).min())

    radii = cam.base_radius * np.geomspace(1e-4, 1e3, 400)
    if seat.joint_axis is None:  # a swinging follower's pressure angle has a least value
        radii = (abs(seat.joint - seat.center) + (cam.arm or 0)) * np.linspace(1e-4, 1, 600)
    fit = next((i for i, radius in enumerate(radii) if room(radius, exactly=False) > 0), None)
    if fit is None:
        raise ModelError(
            f"base_radius: no radius of {cam} keeps these limits. Give the lift more angle, or "
            "move the follower's joint."
        )
    low, high = (radii[fit - 1], radii[min(fit + 1, len(radii) - 1)]) if fit else (0.0, 0.0)
    high = high if fit and room(radii[fit], exactly=True) <= 0 else radii[fit] * bool(fit)
    while high - low > 1e-13 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if room(middle, exactly=True) > 0 else (middle, high)
    return float(high)
