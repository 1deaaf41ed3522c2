"""A motor behind a gearbox."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from assur._errors import ModelError, warn
from assur._files import units
from assur._model import values
from assur._model.table import BeyondTable, Curve, Table
from assur._model.table_units import unit_of_y
from assur._model.values import Array
from assur._plane import Scalar
from assur._units import SI, System

# In rpm, of 50 and 60 Hz mains.
_SYNCHRONOUS = (750, 900, 1000, 1200, 1500, 1800, 3000, 3600)
# In W. A smaller induction motor is more likely one whose watts were taken in another unit.
_LEAST_POWER = 20.0


@frozen
class Straight:
    """The torque of a DC motor at a constant voltage."""

    stall_torque: float
    free_speed: float

    def __call__(self, speed: Scalar) -> Scalar:
        return self.stall_torque * (1 - speed / self.free_speed)


@frozen
class Nameplate:
    """The figures that `Motor.induction` was given."""

    power: float
    rated_speed: float
    synchronous_speed: float
    breakdown: float
    starting: float | None


@frozen
class Kloss:
    """The torque of an induction motor. `boost` is what a cage adds at standstill."""

    synchronous_speed: float
    breakdown_torque: float
    breakdown_slip: float
    nameplate: Nameplate
    boost: float = 0.0

    def __call__(self, speed: Scalar) -> Scalar:
        slip, worst = 1 - speed / self.synchronous_speed, self.breakdown_slip
        torque = 2 * self.breakdown_torque * worst * slip / (slip * slip + worst * worst)
        if not self.boost:
            return torque
        return torque + self.boost * np.clip((slip - worst) / (1 - worst), 0, 1) ** 2


@frozen
class Motor:
    """A motor that moves a driver through a gearbox, for `simulate` and `steady`.

    What reaches the link is efficiency·ratio·(torque − inertia·ratio·acceleration) while the motor
    drives it, and has 1/efficiency in place of efficiency while the link drives the motor.

    Its figures are in the units of the mechanism that it drives. With units="mm", a torque is in
    N·mm, an inertia in kg·mm² and a power in mW; with "inch", in lbf·in, lb·in² and lbf·in/s.

    Args:
        curve: the torque (N·m) against the rotor's speed (rad/s): a number, a `Table`, whose `unit`
            may be "rpm", or a function of an array of speeds.
        inertia: of the rotor, and whatever turns with it (kg·m²).
        ratio: the rotor's speed over the driver's; for a linear driver in rad/m. With a negative
            one the motor turns a crank clockwise.
        efficiency: the gearbox's, as 0.95.

    >>> from assur import Crank, Ground, Link, Mechanism, Motion, Motor, simulate
    >>> drum = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("drum", 0.1, inertia=1))])
    >>> run = simulate(drum, Motion.at(0), 1, Motor(2, inertia=0.01, ratio=10), steps=10)
    >>> print(run.drive["drum", "acceleration"].mean().round(6))  # 10·2 / (1 + 10²·0.01)
    10.0
    """

    curve: float | Table | Callable[[Any], Any]
    inertia: float = field(default=0, kw_only=True)
    ratio: float = field(default=1, kw_only=True)
    efficiency: float = field(default=1, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if isinstance(self.curve, Curve):
            raise ModelError("Motor: its table goes by the rotor's speed; leave out .against(...).")
        if isinstance(self.curve, Table):
            _vet(self.curve)
        elif not callable(self.curve):
            what = "Motor: curve, unless it is a Table or a function,"
            values.settle(self, curve=values.number(self.curve, what))
        values.settle(
            self,
            inertia=values.non_negative(self.inertia, "Motor: inertia"),
            ratio=values.number(self.ratio, "Motor: ratio"),
            efficiency=values.positive(self.efficiency, "Motor: efficiency"),
        )
        values.require(self.ratio != 0, "Motor: ratio must not be zero; a direct drive has 1.")
        values.require(self.efficiency <= 1, "Motor: efficiency is at most 1, as 0.95 for 95%.")

    @classmethod
    def dc(
        cls,
        stall_torque: float,
        free_speed: float,
        *,
        inertia: float = 0,
        ratio: float = 1,
        efficiency: float = 1,
    ) -> Motor:
        """A DC motor, whose torque falls in a line from `stall_torque` to `free_speed`.

        `stall_torque` is in the mechanism's unit of moment: N·mm with units="mm", and lbf·in with
        "inch". `free_speed` is in rad/s. The other arguments are as for `Motor`.

        >>> from assur import Motor, rpm
        >>> motor = Motor.dc(1.2, rpm(3000), inertia=2e-5, ratio=30)  # up to 100 rpm at the crank
        >>> round(float(motor.curve(rpm(1500))), 6)
        0.6
        """
        stall_torque = values.positive(stall_torque, "Motor.dc: stall_torque")
        free_speed = values.positive(free_speed, "Motor.dc: free_speed")
        curve = Straight(stall_torque, free_speed)
        return cls(curve, inertia=inertia, ratio=ratio, efficiency=efficiency)

    @classmethod
    def induction(
        cls,
        power: float,
        rated_speed: float,
        synchronous_speed: float,
        *,
        breakdown: float,
        starting: float | None = None,
        inertia: float = 0,
        ratio: float = 1,
        efficiency: float = 1,
    ) -> Motor:
        """An induction motor on the mains, by Kloss's formula.

        Args:
            power: rated, at the shaft, in the mechanism's unit of power: W, but mW with
                units="mm" (2.2e6 for 2.2 kW), and lbf·in/s with "inch" (6600 for 1 hp).
            rated_speed, synchronous_speed: rad/s.
            breakdown: the largest torque over the rated one.
            starting: the torque at standstill over the rated one. Without it the formula's own
                holds, which is well below that of a cage motor.

        >>> from assur import Motor, rpm
        >>> motor = Motor.induction(7500, rpm(1450), rpm(1500), breakdown=3, starting=2.2)
        >>> round(float(motor.curve(rpm(1450))), 2)  # the rated power over the rated speed
        49.39
        """
        who = "Motor.induction"
        power = values.positive(power, f"{who}: power")
        rated = values.positive(rated_speed, f"{who}: rated_speed")
        synchronous = values.positive(synchronous_speed, f"{who}: synchronous_speed")
        values.require(rated < synchronous, f"{who}: rated_speed must be below synchronous_speed.")
        if synchronous in _SYNCHRONOUS:
            warn(f"{who}: its speeds are in rad/s; for turns a minute write rpm({synchronous:g}).")
        most = values.number(breakdown, f"{who}: breakdown")
        values.require(
            1 < most <= 10,
            f"{who}: breakdown is the largest torque over the rated one, as 2.5; not {most:g}.",
        )
        torque = power / rated
        slip = (1 - rated / synchronous) * (most + np.sqrt(most * most - 1))
        starting = None if starting is None else values.positive(starting, f"{who}: starting")
        nameplate = Nameplate(power, rated, synchronous, most, starting)
        curve = Kloss(synchronous, most * torque, float(slip), nameplate)
        if starting is not None:
            values.require(
                starting <= most and slip < 1,
                f"{who}: starting is the torque at standstill over the rated one, and at most "
                "breakdown. Leave it out for a motor whose torque is largest at standstill.",
            )
            curve = evolve(curve, boost=starting * torque - curve(0.0))
        return cls(curve, inertia=inertia, ratio=ratio, efficiency=efficiency)

    def _check_units(self, who: str, system: System) -> None:
        """Warn of figures that are plainly not in a mechanism's units."""
        if isinstance(self.curve, Table):
            Curve(self.curve, (), None).check_unit(who, system, "moment")
        power = self.curve.nameplate.power if isinstance(self.curve, Kloss) else np.inf
        if power * system.size("power") < _LEAST_POWER and not system.is_si:
            warn(f"{who} is very small for an induction motor.{self._units_taken(system)}")

    def _units_taken(self, system: System) -> str:
        """Return a sentence, after a space, on the unit that its figures were taken in."""
        if isinstance(self.curve, Kloss):
            name, value, kind = "rated power", self.curve.nameplate.power, "power"
        elif isinstance(self.curve, Straight):
            name, value, kind = "stall torque", self.curve.stall_torque, "moment"
        else:
            return ""
        taken = f" Its {name} was taken as {system.shown(value, kind)}"
        if system.is_si:
            return f"{taken}."
        return (
            f'{taken}, since the mechanism has units="{system.name}"; for {value:g} '
            f"{SI.label(kind)}, give {value / system.size(kind):.6g}."
        )

    def _torque(self, speed: Scalar, system: System) -> Scalar:
        """Return the torque at a rotor's speed."""
        if isinstance(self.curve, Table):
            curve = Curve(self.curve, (), None)
            x = speed * curve.x_factor("angular velocity", system)
            try:
                return curve.at(x, system)
            except BeyondTable as error:
                low, high = self.curve.x[[0, -1]]
                end = high if np.asarray(x)[error.rows].flat[0] > high else low
                raise BeyondTable(
                    f"The table runs from {low:g} to {high:g} {self.curve.unit or 'rad/s'}, and "
                    f"the motor is driven past its end at {end:g}. Add the torque beyond that "
                    'speed, or give the table outside="extend".',
                    error.rows,
                ) from None
        return self.curve(speed) if callable(self.curve) else self.curve

    def _landmarks(self) -> Array:
        """Return the rotor's speeds at which the curve has a corner, a peak or a zero, if known."""
        curve = self.curve
        if isinstance(curve, Table):
            return curve.x * (units.named(curve.unit).size if curve.unit else 1.0)
        if isinstance(curve, Kloss):
            slips = np.array([1.0, min(curve.breakdown_slip, 1.0), 0.0])
            return np.asarray(curve.synchronous_speed * (1 - slips))
        return np.array([0.0, curve.free_speed] if isinstance(curve, Straight) else [])

    def _speeds(self, run: Array) -> Array:
        """Return speeds that show the curve, and a run on it."""
        own = self._landmarks()
        own = own if own.size else np.append(0.0, 1.1 * run)
        ends = np.append(own, run)
        return np.union1d(own, np.linspace(ends.min(), ends.max(), 600))

    def _shaft(self, torque: Scalar, acceleration: Scalar, system: System) -> Scalar:
        """Return the torque that the rotor passes on, while the driver has an acceleration."""
        return torque - system.inertial * self.inertia * self.ratio * acceleration

    def _effort(
        self, torque: Scalar, sense: Scalar, acceleration: Scalar, system: System
    ) -> Scalar:
        """Return what reaches the link. `sense` is the sign of the driver's velocity."""
        ideal = self.ratio * self._shaft(torque, acceleration, system)
        if self.efficiency == 1:
            return ideal
        return ideal * np.exp(np.log(self.efficiency) * np.sign(ideal) * sense)


def _vet(table: Table) -> None:
    if table.unit is not None and units.named(table.unit).kind != "angular velocity":
        raise ModelError(
            f'Motor: its table\'s x is in "{table.unit}", which is no speed of a rotor. Put the '
            'speed first, as with Table.read(path, x="speed", y="torque").'
        )
    unit = unit_of_y(table.y_unit)
    if unit and unit.kind not in ("moment", "unknown"):
        raise ModelError(
            f'Motor: its table\'s y is in "{table.y_unit}", which is no torque; name the column '
            "of the torque with Table.read(path, y=...)."
        )
