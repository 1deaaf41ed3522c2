"""The systems of units: each kind of quantity's label, and its size in SI."""

from __future__ import annotations

from math import degrees
from typing import Any

from attrs import frozen

from assur._errors import ModelError, suggestion

STANDARD_GRAVITY = 9.80665
_POUND, _INCH = 0.45359237, 0.0254

# By kind: its labels in "m", "mm" and "inch", and its powers of length, mass and force.
KINDS = {
    "length": ("m", "mm", "in", (1, 0, 0)),
    "velocity": ("m/s", "mm/s", "in/s", (1, 0, 0)),
    "acceleration": ("m/s²", "mm/s²", "in/s²", (1, 0, 0)),
    "curvature": ("1/m", "1/mm", "1/in", (-1, 0, 0)),
    "mass": ("kg", "kg", "lb", (0, 1, 0)),
    "inertia": ("kg·m²", "kg·mm²", "lb·in²", (2, 1, 0)),
    "force": ("N", "N", "lbf", (0, 0, 1)),
    "moment": ("N·m", "N·mm", "lbf·in", (1, 0, 1)),
    "energy": ("J", "mJ", "lbf·in", (1, 0, 1)),
    "power": ("W", "mW", "lbf·in/s", (1, 0, 1)),
    "pressure": ("Pa", "MPa", "psi", (-2, 0, 1)),
    "stiffness": ("N/m", "N/mm", "lbf/in", (-1, 0, 1)),
    "damping": ("N·s/m", "N·s/mm", "lbf·s/in", (-1, 0, 1)),
    "angular stiffness": ("N·m/rad", "N·mm/rad", "lbf·in/rad", (1, 0, 1)),
    "angular damping": ("N·m·s/rad", "N·mm·s/rad", "lbf·in·s/rad", (1, 0, 1)),
    "time": ("s", "s", "s", (0, 0, 0)),
    "angle": ("rad", "rad", "rad", (0, 0, 0)),
    "angular velocity": ("rad/s", "rad/s", "rad/s", (0, 0, 0)),
    "angular acceleration": ("rad/s²", "rad/s²", "rad/s²", (0, 0, 0)),
}
_QUANTITIES = {
    "length": "x y travel center_x center_y",
    "velocity": "vx vy velocity center_vx center_vy speed",
    "acceleration": "ax ay acceleration coriolis center_ax center_ay tangential normal",
    "curvature": "curvature",
    "angle": "angle transmission_angle pressure_angle",
    "angular velocity": "omega motor_speed",
    "angular acceleration": "alpha",
    "force": "fx fy force along across shaking_fx shaking_fy frame_fx frame_fy",
    "moment": "moment shaking_moment frame_moment motor_moment motor_torque",
    "power": "power",
    "energy": "kinetic_energy potential_energy",
    "time": "time",
}
_KIND_OF = {name: kind for kind, names in _QUANTITIES.items() for name in names.split()}
# For a linear driver, and for a crank.
_OF_A_DRIVER = {
    "position": ("length", "angle"),
    "velocity": ("velocity", "angular velocity"),
    "acceleration": ("acceleration", "angular acceleration"),
    "effort": ("force", "moment"),
    "equivalent_inertia": ("mass", "inertia"),
}


def kind_of(quantity: str, turns: bool | None = None) -> str:
    """Return a column's kind, or "". For a driver's column, `turns` tells whether it is a crank."""
    if turns is not None and quantity in _OF_A_DRIVER:
        return _OF_A_DRIVER[quantity][turns]
    return _KIND_OF.get(quantity, "")


@frozen
class System:
    """A system's units of length, mass and force, in SI. With no `name`, none was declared."""

    name: str | None
    column: int
    length: float = 1.0
    mass: float = 1.0
    force: float = 1.0

    @property
    def inertial(self) -> float:
        """The force that gives unit mass unit acceleration."""
        return self.mass * self.length / self.force

    @property
    def is_si(self) -> bool:
        return self.column == 0

    def knows(self, kind: str) -> bool:
        return kind in KINDS

    def label(self, kind: str) -> str:
        return str(KINDS[kind][self.column]) if kind else ""

    def differs_from_si(self, kind: str) -> bool:
        return self.label(kind) != SI.label(kind)

    def size(self, kind: str) -> float:
        """Return this system's unit of a kind, in SI."""
        length, mass, force = KINDS[kind][3]
        return self.length**length * self.mass**mass * self.force**force

    def shown(self, value: float, kind: str) -> str:
        """Return a value with its unit: an angle also in degrees, a motor's figure also in SI."""
        text = f"{value + 0.0:.6g} {self.label(kind)}"
        if kind == "angle":
            return f"{text} ({round(degrees(value), 9) + 0.0:.6g}°)"
        if kind != "length" and self.differs_from_si(kind):
            return f"{text} ({value * self.size(kind) + 0.0:.6g} {SI.label(kind)})"
        return text


SI = System("m", 0)
SYSTEMS = {
    None: System(None, 0),
    "m": SI,
    "mm": System("mm", 1, 1e-3),
    "inch": System("inch", 2, _INCH, _POUND, _POUND * STANDARD_GRAVITY),
}


def system_named(name: Any, who: str) -> System:
    if not isinstance(name, str | None) or name not in SYSTEMS:
        names = [each for each in SYSTEMS if each]
        raise ModelError(f'{who}: there is no system of units "{name}"; {suggestion(name, names)}')
    return SYSTEMS[name]


def has_unit(value: Any) -> bool:
    """Tell a quantity of pint or the like, or a list or column of them, from plain numbers."""
    if isinstance(value, list | tuple):
        samples = value if len(value) < 9 else {type(each): each for each in value}.values()
        return any(map(has_unit, samples))
    kind = type(value)
    if kind.__module__.startswith("pandas"):
        return hasattr(getattr(value, "dtype", None), "units")
    return kind.__module__.partition(".")[0] in ("pint", "pint_pandas", "astropy", "unyt") or (
        hasattr(kind, "units") and hasattr(kind, "magnitude")
    )
