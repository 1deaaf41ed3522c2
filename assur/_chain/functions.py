"""The state that a user's function reads, and the call that checks what it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from assur._chain.outputs import Gauge
from assur._chain.sections import Key, Kinematics, Section
from assur._elementwise import denoised
from assur._errors import ModelError, suggestion
from assur._model.card import curve_of
from assur._model.loads import Force, Torque, kind_of_value
from assur._model.quantities import magnitude
from assur._model.table import Curve, readings_of_tables
from assur._model.table_units import doubt_direct_call
from assur._plane import Scalar
from assur._units import System, has_unit

Function = Callable[[Any], Any]
_ROUNDING = 1e-12
_GAUGE = "gauge"


class Quantities:
    """What a function may read: columns by key, and `series` such as the time.

    `gauge` gives an output as a card reads it.
    """

    def __init__(
        self,
        kinematics: Kinematics,
        sections: Mapping[str, Section],
        series: Mapping[str, Callable[[], Scalar]],
        gauge: Callable[..., Gauge],
    ) -> None:
        self.kinematics, self.sections, self.series = kinematics, sections, series
        self.gauge = gauge

    def kind_of(self, frame: str, column: Key) -> str:
        """Return the kind of quantity in a frame's column."""
        further = self.sections[frame].further if frame in self.sections else {}
        own = further.get(column[:-1], {}).get(column[-1])
        return own or self.kinematics.plan.kind_of(frame, column)

    def raw(self, key: Key) -> Scalar:
        name, *part = key
        if name == _GAUGE:
            return getattr(self.gauge(*part[:-1]), part[-1])
        return self.sections[name].reader(*part[:-1])(part[-1]) if part else self.series[name]()

    def read(self, key: Key) -> Scalar:
        """Return a quantity, as 0 where it is only rounding, so that `vx > 0` has one answer."""
        value, kinematics = self.raw(key), self.kinematics
        if key[0] == "drive" or key[-1] not in ("vx", "vy", "velocity", "omega"):
            return value
        scale = kinematics.pace() * (1.0 if key[-1] == "omega" else kinematics.plan.size)
        return denoised(value, _ROUNDING * scale)


class View:
    """A section, read as a frame is: `view["D"].vx`, `view["D", "vx"]` or `view["D"]["vx"]`."""

    def __init__(self, section: Section, read: Callable[[Key], Any], key: Key = ()) -> None:
        self._section, self._read, self._key = section, read, key

    def __iter__(self) -> Iterator[str]:
        section, depth = self._section, len(self._key)
        if depth == len(section.levels):
            return iter(section.quantities_of(self._key))
        return iter(dict.fromkeys(x[depth] for x in section.parts if x[:depth] == self._key))

    def __getitem__(self, key: str | Key) -> Any:
        if isinstance(key, tuple):
            return self[key[0]][key[1:]] if key[1:] else self[key[0]] if key else self
        if key not in (known := list(self)):
            where = self._section.name + "".join(f'["{name}"]' for name in self._key)
            raise ModelError(f'{where} has no "{key}"; {suggestion(key, known)}')
        if len(self._key) < len(self._section.levels):
            return View(self._section, self._read, (*self._key, key))
        return self._read((self._section.name, *self._key, key))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


class State:
    """The mechanism at every sample, spelled like a result: `state.points["D"].vx`.

    A load's function sees `points`, `links`, `slides`, `drive` and `time`. A sweep's metric also
    sees `reactions`, `local_reactions`, `loads`, `totals`, `motor_moment`, the drivers' `effort`
    and `power`, each group's `transmission`, and the worst `transmission_angle` of any group.
    """

    def __init__(self, quantities: Quantities, read: Callable[[Key], Any]) -> None:
        self._quantities, self._read = quantities, read
        self._units = quantities.kinematics.plan.units
        # Whose function is reading, unless that is a table whose unit has been checked already.
        self._reader: object = None

    def _check_unit(self, curve: Curve) -> None:
        """Warn of a table in a user's function whose y is not converted."""
        if self._reader is not None:
            curve.check_unit(self._reader, self._units)

    def _column(self, key: Key) -> tuple[Any, str]:
        """Return a column, by default the only driver's position, and its kind of quantity."""
        plan = self._quantities.kinematics.plan
        key = key or ("drive", plan.only_driver("a table with no column named"), "position")
        found = getattr(self, key[0])
        found = found[key[1:]] if isinstance(found, View) else found
        if isinstance(found, View):
            raise ModelError(f"{key} is no whole column; add one of {list(found)}.")
        return found, self._quantities.kind_of(key[0], key[1:] or key)

    def _output(self, name: Any, share: Any) -> tuple[Any, Any, Gauge]:
        """Return an output's value or share of its stroke, its direction, and its gauge."""
        value, direction = (self._read((_GAUGE, name, share, x)) for x in ("value", "direction"))
        return value, direction, self._quantities.gauge(name, share)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        sections, series = self._quantities.sections, self._quantities.series
        if name in sections:
            return View(sections[name], self._read)
        if name in series:
            return self._read((name,))
        raise ModelError(
            f'the state has no "{name}" here; {suggestion(name, [*sections, *series])}'
        )


def call(who: object, function: Function, state: State, parts: int) -> Sequence[Any]:
    """Return the one value, or the x and y, that a function gives. What it raises names `who`."""
    # A load or an effort that is itself a table was checked when it was given.
    state._reader = None if curve_of(function) else who
    try:
        with readings_of_tables() as readings:
            returned = function(state)
    except ModelError as error:
        raise ModelError(f"{who}: {error}") from error
    except Warning:  # the user has asked for warnings to be raised
        raise
    except Exception as error:
        raise ModelError(
            f"{who}: its function raised {type(error).__name__}: {error}\nIt is called once, with "
            "whole arrays: use NumPy's functions, and np.where in place of if."
        ) from error
    for y_unit in dict.fromkeys(x.table.y_unit for x in readings if x.is_direct):
        doubt_direct_call(who, y_unit, state._units)
    returned = _in_units(who, returned, state._units)
    if parts == 1:
        return [returned]
    stacked = isinstance(returned, np.ndarray) and returned.ndim > 0
    if not (stacked or isinstance(returned, tuple | list)) or len(returned) != 2:
        found = f"shape {returned.shape}" if stacked else type(returned).__name__
        raise ModelError(f"{who}: its function must return an (x, y) pair, and returned {found}.")
    return returned  # type: ignore[no-any-return]


def _in_units(who: object, returned: Any, system: System) -> Any:
    """Return what a function gave, with any quantity as a number in the mechanism's units."""
    if isinstance(returned, tuple | list) and has_unit(returned):
        return [_in_units(who, part, system) for part in returned]
    if not has_unit(returned):
        return returned
    if system.name is None or not isinstance(who, Force | Torque):
        raise ModelError(
            f"{who}: its function returned a quantity. Return plain numbers, as with .m_as(...)"
            + ("." if isinstance(who, str) else ", or declare the mechanism's units=.")
        )
    kind = kind_of_value(who)
    return magnitude(returned, kind, who) / system.size(kind)


def call_on_samples(
    who: object, function: Function, parts: int, state: State, count: int
) -> list[Scalar]:
    """Return a function's values as arrays of their own: a number, or one for each sample."""
    returned, found = call(who, function, state, parts), []
    if count == 2 and isinstance(returned, np.ndarray):
        raise ModelError(f"{who}: with two positions an array is ambiguous; return (x, y).")
    for part in returned:
        try:
            array = np.asarray(part)
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "biuf":
            raise ModelError(
                f"{who}: its function must return real numbers, not {array.dtype.name}."
            )
        if array.shape not in ((), (count,)):
            raise ModelError(
                f"{who}: its function returned shape {array.shape}; "
                f"return one number, or one for each of the {count} positions."
            )
        found.append(array.astype(float))
    return found
