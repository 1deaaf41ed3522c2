"""A closed load diagram, with one branch for each way of the stroke."""

from __future__ import annotations

from functools import partial
from os import PathLike
from typing import Any

import numpy as np
from attrs import field, frozen

from assur._elementwise import doubt, is_traced, tell
from assur._errors import ModelError, warn
from assur._files import curves, units
from assur._files.columns import Sheet
from assur._model import values
from assur._model.table import BeyondTable, Curve, Table, agreed, as_column, read_beyond, same_unit
from assur._model.values import SAME_ARRAY, Array, OutputName
from assur._plane import TURN, Scalar, wrap

# Of the range of x: how far a measured stroke may slip back, or miss 0 and 1 as a share.
_JITTER = 0.02
# A card within this share of a turn, as one to 6.2832 rad, is one of a whole turn.
_WHOLE_TURN = 1e-4
# In radians: how far rounding may put an angle past the end of its card.
_AT_AN_END = 1e-12


@frozen(repr=False)
class Card:
    """A closed diagram of load against position, in the order in which it is traced.

    The last point joins the first. It has one branch on which x rises and one on which it falls,
    as an indicator diagram or a dynamometer card has. The example is a cut of 9 kN on the way out.

    Args:
        x: the output's position, or its share of the stroke. A value may stand twice, for a step.
        y: the load, with its sign.
        unit, y_unit: as for a `Table`.

    >>> import assur, assur_library
    >>> cut = assur.Card([0, 0.1, 0.1, 0.9, 0.9, 1], [0, 0, -9000, -9000, 0, 0])
    >>> force = assur.Force("ram", "C", (cut.against("ram", share=True), 0), name="cut")
    >>> result = assur_library.shaper(loads=[force]).solve(assur.Motion.cycle(1))
    >>> result.loads["cut", "force"].loc[[90, 270]].to_list()  # on the way back, and out
    [0.0, 9000.0]
    """

    x: Array = field(eq=SAME_ARRAY, hash=False, converter=as_column)
    y: Array = field(eq=SAME_ARRAY, hash=False, converter=as_column)
    unit: str | None = field(default=None, kw_only=True)
    y_unit: str | None = field(default=None, kw_only=True, eq=same_unit)

    def __attrs_post_init__(self) -> None:
        if len(self.x) != len(self.y) or np.ptp(self.x) == 0:
            raise ModelError("Card: give one y for each x, and at least two different x.")
        for name in ("unit", "y_unit"):
            if getattr(self, name) is not None:
                values.text(getattr(self, name), f"Card: {name}")
        if (row := self._stray_turn()) is not None:
            raise ModelError(
                f"Card: x turns back a second time, at {self.x[row]:g}. Keep one stroke out and "
                "one back; for a four-stroke cycle, read a Table against the crank's angle."
            )

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        x: str | int | None = None,
        y: str | int | None = None,
        *,
        unit: str | None = None,
        y_unit: str | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Card:
        """Read one cycle, in the order of its rows, with the options of `Table.read`.

        >>> import assur, pathlib
        >>> _ = pathlib.Path("card.csv").write_text("x [mm],F [kN]\\n0,1\\n0,5\\n80,5\\n80,1")
        >>> card = assur.Card.read("card.csv")
        >>> card.unit, card.y_unit, float(max(card.y))
        ('mm', 'kN', 5.0)
        """
        found = Sheet(path, sheet, encoding, decimal)
        xs, ys, of_x, of_y = curves.read_loop(found, x, y)
        unit, y_unit = agreed(found, unit, of_x, "unit"), agreed(found, y_unit, of_y, "y_unit")
        try:
            return cls(xs, ys, unit=unit, y_unit=y_unit)
        except ModelError as error:
            raise ModelError(f"{found.path}: {error}") from None

    def against(self, output: OutputName, share: bool = False, scale: float = 1) -> CardValue:
        """Return a load's value: `scale` times y, on the branch for `output`'s direction.

        At rest, as on a dwell, the direction in which that output last moved counts. In a single
        state, the driver is taken to have come there the way that it goes, or else forwards.

        Args:
            output: as for `extremes`.
            share: x runs from 0 to 1 over the output's whole stroke, whatever motion is solved.
                An x that has a unit is stretched to fit.

        >>> import assur, assur_library
        >>> card = assur.Card([0, 1, 1, 0], [-500, -500, 100, 100])
        >>> force = assur.Force("slider", "B", (card.against("slider", share=True), 0), name="F")
        >>> result = assur_library.slider_crank(loads=[force]).solve(assur.Motion.cycle(1))
        >>> result.loads["F", "fx"].loc[[90, 270]].to_list()  # on the way in, and out
        [100.0, -500.0]
        """
        values.instance(output, (str, tuple), "Card.against: output", 'a name, or as ("P", "y")')
        share = values.flag(share, "Card.against: share")
        scale = values.number(scale, "Card.against: scale")
        tables = [self._in_shares(*x) if share else self._in_units(*x) for x in self._branches()]
        return CardValue(self, output, share, tuple(Curve(x, (), scale) for x in tables))

    def _branches(self) -> list[tuple[Array, Array]]:
        """Return the points of the rising branch and of the falling one, each by rising x."""
        found = []
        for sense in (1, -1):
            x = sense * self.x
            order = np.roll(np.arange(len(x)), -x.argmin())
            order = order[: x[order].argmax() + 1]
            order = order[np.flatnonzero(x[order] == x.min())[-1] :]
            found.append((sense * np.maximum.accumulate(x[order])[::sense], self.y[order][::sense]))
        return found

    def _stray_turn(self) -> int | None:
        """Return a row that has gone plainly against its branch, if any."""
        order = np.roll(np.arange(len(self.x)), -self.x.argmin())
        x, top = self.x[order], self.x[order].argmax()
        back = np.append(
            np.maximum.accumulate(x[:top]) - x[:top], x[top:] - np.minimum.accumulate(x[top:])
        )
        return int(order[back.argmax()]) if back.max() > _JITTER * np.ptp(x) else None

    def _in_units(self, x: Array, y: Array) -> Table:
        if self.unit is not None and units.named(self.unit).kind not in ("length", "angle"):
            raise ModelError(
                f'Card.against: x is in "{self.unit}", which is no length or angle; '
                "give share=True to lay it over the stroke."
            )
        return Table(x, y, unit=self.unit, y_unit=self.y_unit)

    def _in_shares(self, x: Array, y: Array) -> Table:
        if self.unit is not None:
            x = x / 100 if units.named(self.unit).name == "%" else (x - x[0]) / np.ptp(x)
        short = [x[0] > _JITTER, x[-1] < 1 - _JITTER]
        # Beyond an end at which the diagram comes down to zero, there is no load.
        closed = [(self.y[self.x == end] == 0).any() for end in (self.x.min(), self.x.max())]
        if x[0] < -_JITTER or x[-1] > 1 + _JITTER or np.greater(short, closed).any():
            raise ModelError(
                f"Card.against: with share=True x must run from 0 to 1, not from {x[0]:g} to "
                f'{x[-1]:g}. Add the rest of the stroke, or give the card a unit=, as "mm", to '
                "have it stretched."
            )
        first, last = x[:1][closed[0] & (x[:1] > 0)], x[-1:][closed[1] & (x[-1:] < 1)]
        y = np.pad(y, (len(first), len(last)))
        return Table(np.concatenate([first, x, last]), y, outside="hold", y_unit=self.y_unit)

    __reduce__ = values.reduce_read_only

    def __repr__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        return f"<Card: {len(self.x)} points from {self.x.min():g} to {self.x.max():g}{unit}>"


@frozen
class CardValue:
    """A card tied to an output. Its `branches` are the rising and the falling one."""

    card: Card
    output: OutputName
    share: bool
    branches: tuple[Curve, ...]

    def __call__(self, state: Any) -> Scalar:
        at, direction, gauge = state._output(self.output, self.share)
        rising, kind = self.branches[0], gauge.output.kind
        state._check_unit(rising)
        if self.share:
            tell(gauge.stroke * state._units.size(kind), partial(self._doubt_stretch, kind))
        else:
            factor = rising.x_factor(kind, state._units)
            if kind == "angle":
                at = self._on_the_card(at, rising.table.x / factor, gauge.output.counted)
            at = factor * at
        try:
            return np.where(direction >= 0, *(x.at(at, state._units) for x in self.branches))
        except BeyondTable as error:
            raise BeyondTable(
                f"its card {read_beyond(self.card.x, at[error.rows][0])}. Extend it, or lay it "
                "over the stroke with share=True.",
                error.rows,
            ) from None

    def _on_the_card(self, angle: Scalar, covered: Array, is_a_wheel: bool) -> Scalar:
        """Return an angle, less the whole turns that part it from a card of up to one turn."""
        turns = np.ptp(covered) / TURN
        if turns > 1 + _WHOLE_TURN:
            return angle
        middle = (covered[0] + covered[-1]) / 2
        # The two ends of a whole turn are different places on the card.
        is_on_it = np.abs(angle - middle) <= np.pi + _AT_AN_END
        within = np.where(is_on_it, angle, middle + wrap(angle - middle))
        if is_a_wheel and turns < 1 - _WHOLE_TURN:
            is_off = np.abs(within - angle) > np.pi
            if is_traced(is_off):
                doubt(is_off)
            elif np.any(is_off):
                warn(
                    f'"{self.output}" is whole turns away from its card, which is read as if it '
                    "were not. Give the card over the angles that result.links shows."
                )
        return within

    def _doubt_stretch(self, kind: str, stroke: Scalar) -> None:
        """Warn if the card has a length of its own that is far from the stroke, given in SI."""
        if self.card.unit and (unit := units.named(self.card.unit)).kind == kind:
            stroke = np.ravel(stroke) / unit.size
            if (off := stroke[np.abs(stroke / np.ptp(self.card.x) - 1) > 0.15]).size:
                warn(
                    f"A card over {np.ptp(self.card.x):g} {unit.name} is stretched to "
                    f'the stroke of "{self.output}", {off[0]:.4g} {unit.name}. If it is to cover '
                    "only a part, give x as shares of the stroke, with no unit."
                )


def curve_of(value: object) -> Curve | None:
    """Return the curve that a load's value is read from, or a card's first; None if it has none."""
    if isinstance(value, Table):
        return Curve(value, (), None)
    if isinstance(value, CardValue):
        return value.branches[0]
    return value if isinstance(value, Curve) else None
