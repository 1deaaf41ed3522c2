"""A load curve, from numbers or from a file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from os import PathLike
from typing import Any, Literal, NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from assur._elementwise import doubt, is_traced, stepwise
from assur._errors import ModelError
from assur._files import curves, units
from assur._files.columns import Sheet
from assur._files.units import Unit
from assur._model import values
from assur._model.pieces import Pieces
from assur._model.quantities import magnitude
from assur._model.table_units import AS_WRITTEN, ScaledUnit, doubt_unscaled, unit_of_y
from assur._model.values import SAME_ARRAY, Array
from assur._plane import Mask, Scalar
from assur._units import SI, System, has_unit

Outside = Literal["error", "hold", "zero", "extend"]
_OUTSIDE = ("error", "hold", "zero", "extend")
# Enough to tell how far a reading has moved on, and little to keep.
_NOTED = 64


class BeyondTable(ModelError):
    """A table was read outside its range, in the marked `rows`."""

    def __init__(self, message: str, rows: Mask = True) -> None:
        super().__init__(message)
        self.rows = rows


def read_beyond(x: Array, at: float) -> str:
    """Return the words for a reading outside a range, which may differ from its end by a hair."""
    low, high, read = (f"{value:g}" for value in (x.min(), x.max(), at))
    where = f"just past {read}" if read in (low, high) else f"at {read}"
    return f"runs from {low} to {high}, and is read {where}"


def rows_beyond(error: BaseException | None) -> Mask:
    """Return the rows at which a table was read outside its range, if that is an error's cause."""
    while error and not isinstance(error, BeyondTable):
        error = error.__cause__
    return np.asarray(error.rows if isinstance(error, BeyondTable) else False)


class Reading(NamedTuple):
    """A table, and the first few x at which it was read; None for a traced x.

    It `is_direct` if it was called with numbers, so that no unit was converted.
    """

    table: Table
    x: Array | None
    is_direct: bool


_readings: ContextVar[tuple[list[Reading], ...]] = ContextVar("readings", default=())


@contextmanager
def readings_of_tables() -> Iterator[list[Reading]]:
    """Give a list of how tables are read meanwhile, even inside a user's function."""
    token = _readings.set((*_readings.get(), readings := list[Reading]()))
    try:
        yield readings
    finally:
        _readings.reset(token)


def as_column(given: ArrayLike) -> Array:
    return values.column(given, "Each of a curve's x and y")


def same_unit(y_unit: str | None) -> str | None:
    """Return what two spellings of one unit have in common."""
    unit = unit_of_y(y_unit)
    return unit.name if unit else None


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
        unit: of x, to read it against a mechanism, as "deg", "mm", "ms" or "rpm". An angle's must
            be stated; with none, x is in the mechanism's units.
        y_unit: of y, as "kN". A mechanism that declares its `units` converts it; where it is not
            converted, there is a warning. With "1", y is a plain number and is applied as written.

    >>> import assur
    >>> curve = assur.Table([0, 90, 360], [0, 30, 0], period=360, unit="deg")
    >>> float(curve(45)), float(curve(360 + 90))
    (15.0, 30.0)
    """

    x: Array = field(eq=SAME_ARRAY, hash=False, converter=as_column)
    y: Array = field(eq=SAME_ARRAY, hash=False, converter=as_column)
    period: float | None = field(default=None, kw_only=True)
    outside: Outside = field(default="error", kw_only=True)
    unit: str | None = field(default=None, kw_only=True)
    y_unit: str | None = field(default=None, kw_only=True, eq=same_unit)
    # What the file's heading states as the unit of x, if that is none that can be read.
    _unread: str = field(default="", init=False)

    def __attrs_post_init__(self) -> None:
        if len(self.x) != len(self.y) or np.ptp(self.x) == 0:
            raise ModelError("Table: give one y for each x, and at least two different x.")
        if (row := curves.disorder(self.x)) is not None:
            raise ModelError(
                f"Table: x turns back at {self.x[row]:g}; sort it, one stroke to a table."
            )
        values.number(np.abs(self.y).max(), "Table: its largest y")
        if self.outside not in _OUTSIDE:
            raise ModelError(f"Table: outside must be one of {_OUTSIDE}, not {self.outside!r}.")
        if self.x[0] > self.x[-1]:
            values.settle(self, x=self.x[::-1], y=self.y[::-1])
        if self.unit is not None:
            unit = units.named(values.text(self.unit, "Table: unit"))
            if unit.kind == "unknown":
                raise ModelError(
                    f'Table: unit must be one of deg, mm, ms or the like, not "{self.unit}".'
                )
            values.settle(self, unit=unit.name)
        if self.y_unit is not None:
            values.text(self.y_unit, "Table: y_unit")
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
        y_unit: str | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Table:
        """Read a CSV, TSV or xlsx file of up to 20 MB. The numbers stay as they are written.

        `x` and `y` are column names, or numbers from 0; by default the first two numeric columns.
        `unit` and `y_unit` are taken from the headings if those state them. `sheet`, `decimal` and
        `encoding` settle what a file leaves open.

        >>> import assur, pathlib
        >>> _ = pathlib.Path("load.csv").write_text("angle [deg],force [kN]\\n0,0\\n90,3\\n180,0")
        >>> curve = assur.Table.read("load.csv")
        >>> curve.unit, curve.y_unit, float(curve(45))
        ('deg', 'kN', 1.5)
        """
        found = Sheet(path, sheet, encoding, decimal)
        xs, ys, of_x, of_y = curves.read(found, x, y)
        unit, y_unit = agreed(found, unit, of_x, "unit"), agreed(found, y_unit, of_y, "y_unit")
        unread = of_x.name if of_x and of_x.kind == "unknown" and unit == of_x.name else ""
        try:
            table = cls(
                xs, ys, period=period, outside=outside, unit=None if unread else unit, y_unit=y_unit
            )
        except ModelError as error:
            raise ModelError(f"{found.path}: {error}") from None
        values.settle(table, _unread=unread)
        return table

    def against(self, *column: str, scale: float | None = None) -> Curve:
        """Return a load's value: `scale` times this curve, read against a column of the state.

        The column is spelled as in the result, as `"slides", "rail", "ram", "travel"`; by default
        it is the only driver's position. It is converted to the table's `unit`. In a mechanism that
        declares its `units`, y is converted to those before it is scaled.

        >>> import assur, assur_library
        >>> curve = assur.Table([0, 500], [0, 1000], unit="mm")
        >>> push = curve.against("slides", "rail", "slider", "travel", scale=-1)
        >>> force = assur.Force("slider", "B", (push, 0), name="F")
        >>> result = assur_library.slider_crank(loads=[force]).solve(assur.Motion.at(0))
        >>> round(result.loads["F", "fx"].item(), 6)  # at 450 mm
        -900.0
        """
        for name in column:
            values.text(name, 'Table.against: each part of a column, as in "links", "3", "angle",')
        if scale is None:
            doubt_unscaled(self.y_unit)
            return Curve(self, column, None)
        return Curve(self, column, values.number(scale, "Table.against: scale"))

    def __call__(self, x: Any) -> Any:
        if hasattr(type(x), "_column"):
            return Curve(self, (), None)(x)
        if has_unit(x):
            return self._at_quantity(x)
        return self._at(x, is_direct=True)

    def _at(self, x: Any, is_direct: bool = False) -> Any:
        try:
            at = x if is_traced(x) else np.asarray(x, float)
        except ValueError:
            raise ModelError(f"A table is read at numbers, not at {x!r}.") from None
        for readings in _readings.get():
            readings.append(Reading(self, None if is_traced(at) else at.flat[:_NOTED], is_direct))
        if self.period is not None:
            with stepwise(at):
                at = at - self.period * np.floor((at - self.x[0] + self._slack) / self.period)
        found = self._pieces(at)
        if self.outside == "error":
            beyond = np.isnan(found) & ~np.isnan(at)
            if is_traced(beyond):
                doubt(beyond)
            elif beyond.any():
                raise BeyondTable(
                    f"The table {read_beyond(self.x, at[beyond].flat[0])}. "
                    'Extend it, or give it period= or outside="hold", "zero" or "extend".',
                    beyond,
                )
        return found

    @cached_property
    def _slack(self) -> float:
        """Rounding must not pick the side of a step, or pass an end."""
        return float(1e-9 * np.ptp(self.x))

    @cached_property
    def _pieces(self) -> Pieces:
        x, y = self.x, self.y
        if self.period is not None and self.outside == "error":
            x, y = np.append(x, max(x[0] + self.period, x[-1])), np.append(y, y[0])
        rises = np.diff(y)[np.diff(x) > 0] / np.diff(x)[np.diff(x) > 0]
        beyond = y[[0, -1]] * {"error": np.nan, "zero": 0.0}.get(self.outside, 1.0)
        slopes = rises[[0, -1]] * (self.outside == "extend")
        return Pieces.straight(x, y, beyond, slopes, self._slack)

    @cached_property
    def _area(self) -> Pieces:
        """The area under a table with no period, from its first x."""
        return self._pieces.integral()

    def _at_quantity(self, x: Any) -> Any:
        """Return y at a pint quantity, as a quantity if y has a unit."""
        if self.unit is None or not hasattr(x, "m_as"):
            raise ModelError("A table is read at one pint quantity, and only if it has a unit=.")
        of_x = units.named(self.unit)
        y = self._at(magnitude(x, of_x.kind, "A table") / of_x.size)
        if (of_y := unit_of_y(self.y_unit)) is None:
            return y
        if not SI.knows(of_y.kind):
            raise ModelError(f'A table in "{of_y.name}" cannot give a quantity; give its y_unit=.')
        return type(x)(y * of_y.size, SI.label(of_y.kind))

    __reduce__ = values.reduce_read_only

    def __repr__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        return f"<Table: {len(self.x)} points from {self.x[0]:g} to {self.x[-1]:g}{unit}>"


@frozen
class Curve:
    """A table tied to a column of the state."""

    table: Table
    column: tuple[str, ...]
    scale: float | None

    def __call__(self, state: Any) -> Scalar:
        state._check_unit(self)
        found, kind = state._column(self.column)
        return self.at(found * self.x_factor(kind, state._units), state._units)

    def at(self, x: Scalar, system: System) -> Scalar:
        """Return the load, in a system's units, at the table's own x."""
        return (
            (1.0 if self.scale is None else self.scale) * self.y_factor(system) * self.table._at(x)
        )

    def x_factor(self, kind: str, system: System) -> float:
        """Return the table's x for a unit of the column."""
        if self.table._unread:
            raise ModelError(
                f'its table\'s x is in "{self.table._unread}", which is no known unit; '
                "say what it is with Table.read(..., unit=)."
            )
        if self.table.unit is None:
            if kind == "angle":
                raise ModelError(
                    'its table is read against an angle, so give it unit="deg" or "rad"; '
                    "or name another column with table.against(...)."
                )
            return 1.0
        unit = units.named(self.table.unit)
        # A length stands for its rates too, which are per second.
        rate = unit.kind == "length" and kind in ("velocity", "acceleration")
        if unit.kind != kind.replace("energy", "moment") and not rate:
            what = (
                "no angle"
                if unit.kind == "angle"
                else f"{'an' if kind[0] in 'aei' else 'a'} {kind}"
            )
            raise ModelError(
                f"its table is in {unit.name}, yet is read against {what}; "
                "name the right column with table.against(...)."
            )
        return system.size(kind) / unit.size

    def y_factor(self, system: System) -> float:
        """Return a unit of the table's y in a system; 1 where it is not converted."""
        unit = self._scaled_unit(system)
        return unit.factor() if unit else 1.0

    def check_unit(self, who: object, system: System, kind: str = "", size: float = 0.0) -> None:
        """Refuse or warn if the table names a unit of y that is not converted to this `kind`."""
        if unit := self._scaled_unit(system):
            unit.check(who, kind, size)

    def _scaled_unit(self, system: System) -> ScaledUnit | None:
        unit = unit_of_y(self.table.y_unit)
        scale = 1.0 if self.scale is None else self.scale
        return ScaledUnit(unit, scale, system) if unit else None


def agreed(sheet: Sheet, given: str | None, stated: Unit | None, what: str) -> str | None:
    """Return a unit's name from the argument or the heading, refusing a conflict."""
    if what == "y_unit" and given == AS_WRITTEN:
        return given
    if given is None or stated is None or stated.kind in ("unknown", "other"):
        return stated.name if given is None and stated else given
    unit = units.named(values.text(given, f"{sheet.path}: {what}"))
    if not unit.is_like(stated):
        raise ModelError(
            f'{sheet.path}: the heading says {stated.name}, but {what}="{given}"; correct one.'
        )
    return given
