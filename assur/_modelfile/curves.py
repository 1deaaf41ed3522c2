"""How tables, cards and lifts are stored: whole, so that a model needs no other file."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from assur._errors import ModelError
from assur._model.card import Card, CardValue
from assur._model.lift import Lift
from assur._model.table import Curve, Table
from assur._modelfile.kinds import (
    ANGLE,
    COORDINATE,
    FLAG,
    NAME,
    NAMES,
    NUMBER,
    NUMBERS,
    TEXT,
    Converted,
    Either,
    Kind,
    ListOf,
    Row,
    Where,
)
from assur._modelfile.records import Record, Typed, built_in

_UNITS: dict[str, Kind] = {"unit": TEXT, "y_unit": TEXT}
_POINTS: dict[str, Kind] = {"x": NUMBERS, "y": NUMBERS}
_TABLE = {**_UNITS, "period": NUMBER, "outside": TEXT, **_POINTS}


def _of_table(table: Table) -> dict[str, Any]:
    built_in(table, Table)
    if table._unread:
        raise ModelError(
            f'its table\'s x is in "{table._unread}", which is no known unit; give unit='
        )
    found = {key: getattr(table, key) for key in _TABLE}
    return found | {"outside": None if table.outside == "error" else table.outside}


TABLE = Record(Table, _of_table, **_TABLE)


def _curve(
    x: Any, y: Any, against: Any = None, scale: float | None = None, **options: Any
) -> Table | Curve:
    table = Table(x, y, **options)
    return table if against is scale is None else table.against(*against or (), scale=scale)


def _of_curve(curve: Table | Curve) -> dict[str, Any]:
    if isinstance(curve, Table):
        return _of_table(curve) | {"against": None, "scale": None}
    return _of_table(curve.table) | {"against": curve.column, "scale": curve.scale}


def _card(
    x: Any, y: Any, against: Any, share: bool = False, scale: float = 1.0, **units: Any
) -> CardValue:
    return Card(x, y, **units).against(against, share, scale)


def _of_card(value: CardValue) -> dict[str, Any]:
    built_in(value.card, Card)
    found = {key: getattr(value.card, key) for key in (*_UNITS, *_POINTS)}
    return found | {"against": value.output, "scale": value.branches[0].scale}


class _Axis:
    """The second part of an output: a name, as "x" or a sliding link's, or else a direction."""

    _angle = Record(lambda angle: angle, lambda x: {"angle": x}, angle=ANGLE)

    def read(self, given: Any, where: Where) -> Any:
        return (self._angle if isinstance(given, dict) else NAME).read(given, where)

    def write(self, value: Any, where: Where) -> Any:
        return (NAME if isinstance(value, str) else self._angle).write(value, where)


_OUTPUT = Either(NAME, Row('a name, or as ["P", "y"]', (NAME, _Axis())), list, tuple)
_CURVE = Typed(
    {
        "Table": Record(_curve, _of_curve, against=NAMES, scale=NUMBER, **_TABLE),
        "Card": Record(
            _card, _of_card, against=_OUTPUT, share=FLAG, scale=NUMBER, **_UNITS, **_POINTS
        ),
    },
    lambda value: "Card" if built_in(value, Table, Curve, CardValue) is CardValue else "Table",
)
AMOUNT = Either(NUMBER, _CURVE, dict, Callable)  # type: ignore[arg-type]


def _segment(law: str, angle: float, change: float | None = None) -> tuple[Any, ...]:
    return (law, angle) if change is None else (law, angle, change)


def _of_segment(segment: tuple[str, float, float]) -> dict[str, Any]:
    law, angle, change = segment
    return {"law": law, "angle": angle, "change": None if law == "dwell" else change}


def _segments(lift: Lift) -> Any:
    built_in(lift, Lift)
    return lift.segments


_SEGMENTS = ListOf(Record(_segment, _of_segment, law=TEXT, angle=ANGLE, change=COORDINATE))
LIFT = Converted(Either(_SEGMENTS, TABLE, dict, Table), Lift, _segments)
