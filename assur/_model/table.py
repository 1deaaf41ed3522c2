"""A load curve, from numbers or from a file."""

from __future__ import annotations

import warnings
from os import PathLike
from typing import Any, Literal

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from assur._errors import ModelError
from assur._files import units
from assur._files.columns import Sheet
from assur._model import values
from assur._model.values import SAME_ARRAY, Array
from assur._plane import Scalar

Outside = Literal["error", "hold", "zero", "extend"]
_OUTSIDE = ("error", "hold", "zero", "extend")


def _column(given: ArrayLike) -> Array:
    return values.column(given, "Table: each of x and y")


@frozen(repr=False)
class Table:
    """A curve y(x), straight between its points. Calling it interpolates, in the table's own units.

    As a load's value it is read against the only driver's position; see `against` for others.

    Args:
        x: rising or falling. A value may stand twice, for a step; on it, y is that of greater x.
        y: one for each x.
        period: the x after which the curve repeats, as 720 for a four-stroke cycle in degrees.
        outside: beyond its ends, "error" refuses, "hold" keeps the end value, "zero" gives 0 and
            "extend" continues the last slope.
        unit: of x, to read it against a mechanism: "deg", "rad" or "rev" for an angle, which must
            be stated; "m", "cm", "mm" or "in" for a length in a model in metres.
    """

    x: Array = field(eq=SAME_ARRAY, hash=False, converter=_column)
    y: Array = field(eq=SAME_ARRAY, hash=False, converter=_column)
    period: float | None = field(default=None, kw_only=True)
    outside: Outside = field(default="error", kw_only=True)
    unit: str | None = field(default=None, kw_only=True)
    # The file's heading of y, if that states a unit such as kN.
    _not_si: str = field(default="", init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if len(self.x) != len(self.y) or np.ptp(self.x) == 0:
            raise ModelError("Table: give one y for each x, and at least two different x.")
        if (row := _disorder(self.x)) is not None:
            raise ModelError(
                f"Table: x turns back at {self.x[row]:g}; sort it, one stroke to a table."
            )
        if self.outside not in _OUTSIDE:
            raise ModelError(f"Table: outside must be one of {_OUTSIDE}, not {self.outside!r}.")
        if self.x[0] > self.x[-1]:
            values.settle(self, x=self.x[::-1], y=self.y[::-1])
        values.settle(self, unit=units.agreed(self.unit, None, units.POSITIONS, "Table"))
        if self.period is not None:
            period = values.positive(self.period, "Table: period")
            values.settle(self, period=period)
            missing = period - np.ptp(self.x)
            if missing < -1e-9 * period or (
                self.outside == "error" and missing > 2 * np.diff(self.x).max()
            ):
                raise ModelError(
                    f"Table: x runs from {self.x[0]:g} to {self.x[-1]:g}, which is not one period "
                    f"of {period:g}. Give the period in x's units, or outside= for the rest."
                )

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        x: str | int | None = None,
        y: str | int | None = None,
        *,
        period: float | None = None,
        outside: Outside = "error",
        unit: str | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Table:
        """Read a CSV, TSV or xlsx file of up to 20 MB. The numbers stay as they are written.

        `x` and `y` are column names, or numbers from 0; by default the first two numeric columns.
        `unit` is taken from x's heading if that states it. `sheet`, `decimal` and `encoding` settle
        what a file leaves open.
        """
        found = Sheet(path, sheet, encoding, decimal)
        xs, ys = found.pick(x, y)
        if (row := _disorder(xs.values)) is not None:
            raise found.error(
                xs.lines[row], "x turns back; sort the rows, or name the columns x=, y=."
            )
        if not xs.headings and [*xs.values[:2], ys.values[0]] == [0, 0, 1]:
            raise found.error(xs.lines[0], '"0, 1" looks like column numbers; name the columns.')
        known = units.POSITIONS
        unit = units.agreed(unit, units.stated(xs.headings, known), known, found.path)
        try:
            table = cls(xs.values, ys.values, period=period, outside=outside, unit=unit)
        except ModelError as error:
            raise ModelError(f"{found.path}: {error}") from None
        if units.stated([x.lower() for x in ys.headings], units.NOT_SI) in units.NOT_SI:
            values.settle(table, _not_si=" ".join(ys.headings))
        return table

    def against(self, *column: str, scale: float | None = None) -> Curve:
        """Return a load's value: `scale` times this curve, read against a column of the state.

        The column is spelled as in the result, as `"slides", "rail", "ram", "travel"`; by default
        it is the only driver's position. It is converted from rad or m to the table's `unit`.
        """
        for name in column:
            values.text(name, 'Table.against: each part of a column, as in "links", "3", "angle",')
        if scale is None and self._not_si:
            warnings.warn(
                f'The table\'s "{self._not_si}" is applied as written, with no conversion; '
                "say what is meant with table.against(scale=...).",
                stacklevel=2,
            )
        return Curve(
            self, column, values.number(1 if scale is None else scale, "Table.against: scale")
        )

    def __call__(self, x: Any) -> Any:
        if hasattr(type(x), "_column"):
            return self.against()(x)
        if getattr(x, "traced", False) is True:
            return x.through(self)
        try:
            at = np.asarray(x, float)
        except ValueError:
            raise ModelError(f"A table is read at numbers, not at {x!r}.") from None
        xs, ys, slack = self.x, self.y, 1e-9 * np.ptp(self.x)
        if self.period is not None:
            at = at - self.period * np.floor((at - xs[0] + slack) / self.period)
            if self.outside == "error":
                xs, ys = np.append(xs, max(xs[0] + self.period, xs[-1])), np.append(ys, ys[0])
        # Rounding must not pick the side of a step.
        for step in xs[1:][np.diff(xs) == 0]:
            at = np.where(np.abs(at - step) <= slack, step, at)
        found = np.interp(at, xs, ys)
        beyond = (at < xs[0] - slack) | (at > xs[-1] + slack)
        if self.outside == "hold" or not beyond.any():
            return found
        if self.outside == "error":
            raise ModelError(
                f"The table runs from {xs[0]:g} to {xs[-1]:g}, and is read at "
                f"{at[beyond].flat[0]:g}. "
                'Extend it, or give it period= or outside="hold", "zero" or "extend".'
            )
        if self.outside == "zero":
            return np.where(beyond, 0.0, found)[()]
        slopes = np.diff(ys)[np.diff(xs) > 0] / np.diff(xs)[np.diff(xs) > 0]
        return (
            found + slopes[0] * np.minimum(at - xs[0], 0) + slopes[-1] * np.maximum(at - xs[-1], 0)
        )

    __reduce__ = values.reduce_read_only

    def __repr__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        return f"<Table: {len(self.x)} points from {self.x[0]:g} to {self.x[-1]:g}{unit}>"


@frozen
class Curve:
    """A table tied to a column of the state."""

    table: Table
    column: tuple[str, ...]
    scale: float

    def __call__(self, state: Any) -> Scalar:
        found, is_angle = state._column(self.column)
        unit, known = self.table.unit, units.ANGLES if is_angle else units.LENGTHS
        if unit is None and is_angle:
            raise ModelError(
                'its table is read against an angle, so give it unit="deg" or "rad"; '
                "or name another column with table.against(...)."
            )
        if unit and unit not in known:
            kind = "an angle" if is_angle else "no angle"
            raise ModelError(
                f"its table is in {unit}, yet is read against {kind}; "
                "name the right column with table.against(...)."
            )
        return self.scale * self.table(found / known[unit] if unit else found)


def _disorder(x: Array) -> int | None:
    """Return the first row that goes against the direction of those before it."""
    steps = np.sign(np.diff(x))
    back = np.flatnonzero(steps * steps[np.argmax(steps != 0)] < 0) if steps.size else steps
    return int(back[0]) + 1 if back.size else None
