"""The unit of a table's y: it is converted, or else the user is told that it is not."""

from __future__ import annotations

import math

from attrs import frozen

from assur._errors import ModelError, warn
from assur._files import units
from assur._files.units import Unit
from assur._model import values
from assur._plane import Scalar
from assur._units import SI, System

# The y_unit of numbers that are to be applied as they are written.
AS_WRITTEN = "1"

# Each is the one before times a length, so a scale between two of them is a lever or an area.
_BY_LENGTHS = ("pressure", "stiffness", "force", "moment")
# Only in SI is a mass times an acceleration a force with no further factor.
_INERTIAL = ("mass", "inertia", "acceleration")
# A lever, or the side of an area, is taken to be at most this many times the mechanism's size.
_LONGEST = 5


def unit_of_y(y_unit: str | None) -> Unit | None:
    """Return the unit that a table states, if any."""
    return None if y_unit in (None, AS_WRITTEN) else units.named(y_unit)


def is_si(unit: Unit) -> bool:
    # Kilograms in a load are more often a weight than a mass.
    return SI.knows(unit.kind) and unit.kind != "mass" and math.isclose(unit.size, 1)


def doubt_unscaled(y_unit: str | None) -> None:
    """Warn of a table that is tied to the state with no scale, before its mechanism is known."""
    if (unit := unit_of_y(y_unit)) and not is_si(unit):
        warn(
            f"The table's y is in {unit.name}, and is applied as written unless the mechanism "
            "declares its units=. Where it does, write table.against(scale=1)."
        )


def doubt_direct_call(who: object, y_unit: str | None, system: System) -> None:
    """Warn of a table that a load's function calls with numbers, if its y is in another unit."""
    unit = unit_of_y(y_unit)
    if unit is None or (system.name is None and is_si(unit)):
        return
    is_declared = system.name and system.knows(unit.kind)
    if not (is_declared and math.isclose(unit.size, system.size(unit.kind))):
        warn(
            f"{who}: its function calls a table whose y is in {unit.name}, which that does not "
            "convert. Declare the mechanism's units= and call table.against(..., scale=1)(state); "
            f'or give y_unit="{AS_WRITTEN}" if the function converts it.'
        )


@frozen
class ScaledUnit:
    """A table's `unit`, with the `scale` that multiplies its values in a `system` of units."""

    unit: Unit
    scale: Scalar
    system: System

    def factor(self) -> float:
        """Return one of the unit in the system's own; 1 where it is not converted."""
        if self.system.name is None:
            return 1.0
        if self.system.knows(self.unit.kind):
            return self.unit.size / self.system.size(self.unit.kind)
        if self._is_only_a_sign():
            raise ModelError(
                f'its table\'s y is in "{self.unit.name}", which cannot be converted; give '
                f'y_unit=, or y_unit="{AS_WRITTEN}" and the load for one of them with '
                "table.against(scale=...)."
            )
        return 1.0

    def check(self, who: object, kind: str = "", size: float = 0.0) -> None:
        """Refuse or warn unless the values come out right, as far as that can be told.

        Args:
            who: what the table gives, for the message.
            kind: of the quantity that it must be, if that is known.
            size: the mechanism's largest dimension, if it has one.
        """
        unit, system = self.unit, self.system
        is_another_kind = bool(kind) and unit.kind != kind and self._is_only_a_sign()
        # Nanometres make no torque, and are a slip for N·m.
        is_another_kind |= (unit.name, kind) == ("nm", "moment")
        if is_another_kind and (system.name or system.knows(unit.kind)):
            message = (
                f'{who}: its table\'s y is in "{unit.name}", which is no {kind}. Correct that with '
                "y_unit=, or make it one with table.against(scale=...), as by a lever or an area."
            )
            if system.name:
                raise ModelError(message)
            warn(f"{message} It is applied as written.")
        elif not system.knows(unit.kind):
            self.factor()
            warn(
                f'{who}: its table\'s y is in "{unit.name}", which cannot be converted, and is '
                "applied as written. Say what it is with y_unit=; or, if the scale is the load for "
                f'one of them, give y_unit="{AS_WRITTEN}".'
            )
        elif system.name:
            if kind and self._is_far_fetched(kind):
                warn(
                    f'{who}: its table\'s y is in "{unit.name}", a unit of {unit.kind}, so it is '
                    f"taken in {system.label(unit.kind)} and times the scale as a {kind} in "
                    f"{system.label(kind)}. Say what it is with y_unit=; or, if the scale is the "
                    f'load for one of them, give y_unit="{AS_WRITTEN}".'
                )
            elif kind and self._seems_converted_twice(kind, size):
                warn(
                    f"{who}: its table's {unit.name} are converted to {system.label(unit.kind)} "
                    f"already, and scale={self.scale:g} seems to do that again. Leave that factor "
                    "out."
                )
        elif not is_si(unit) and not self._is_converted_by_hand(kind):
            warn(
                f"{who}: its table's y is in {unit.name}, and is applied as written. Declare the "
                "mechanism's units= to have it converted, and leave the conversion out of any "
                f'scale=; or give y_unit="{AS_WRITTEN}" if it is right as it is.'
            )

    def _is_only_a_sign(self) -> bool:
        return not values.varies(self.scale) and abs(self.scale) == 1

    def _is_far_fetched(self, kind: str) -> bool:
        """Tell whether the unit is more likely a slip than a quantity that the scale makes a load.

        "F (min)" is no time, "lb/ft" for a torque no stiffness, and "kg" is often a weight.
        """
        own = self.unit.kind
        if own == kind:
            return False
        if own in _INERTIAL and not self.system.is_si:
            return True
        is_unlikely = own in ("time", *_INERTIAL) or (own, kind) == ("stiffness", "moment")
        return is_unlikely and not math.isclose(self.factor(), 1)

    def _seems_converted_twice(self, kind: str, size: float) -> bool:
        if values.varies(self.scale):
            return False
        scale, factor = abs(self.scale), self.factor()
        if self.unit.kind == kind:
            repeats_it = abs(factor - 1) > 0.02 and abs(scale / factor - 1) < 0.01
            return bool(repeats_it or (factor > 50 and scale > factor / 10))
        # A lone slider has no size, and counts as a metre.
        return bool(
            factor > 2 and scale > self._largest_scale(kind, size or 1 / self.system.length)
        )

    def _is_converted_by_hand(self, kind: str) -> bool:
        """Tell whether the scale is the factor to SI and no more, as 1000 is for kN."""
        if values.varies(self.scale) or kind not in ("", self.unit.kind):
            return False
        return bool(abs(abs(self.scale) / self.unit.size - 1) < 0.01)

    def _largest_scale(self, kind: str, size: float) -> float:
        """Return the largest lever or area that could make the unit's kind into this one."""
        if self.unit.kind not in _BY_LENGTHS or kind not in _BY_LENGTHS:
            return math.inf
        lengths = _BY_LENGTHS.index(kind) - _BY_LENGTHS.index(self.unit.kind)
        return (_LONGEST * size) ** lengths if lengths > 0 else math.inf
