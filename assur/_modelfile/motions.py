"""How motions are stored: as a call, if that gives every bit, else as samples."""

from __future__ import annotations

import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from attrs import asdict

from assur._errors import ModelError
from assur._model import values
from assur._model.motion import Motion
from assur._model.timing import Move
from assur._model.values import MAX_POSITIONS, Array
from assur._modelfile.kinds import (
    ANGLE,
    COUNT,
    FLAG,
    NUMBER,
    NUMBERS,
    SPEED,
    TEXT,
    Either,
    Kind,
    ListOf,
    Where,
)
from assur._modelfile.records import Record, Typed, built_in

MAX_MOVES = 1_000
_FILE_UNITS = {"rad": True, "m": False}
_STATES = ("position", "velocity", "acceleration")

# A type of motion, and its arguments.
Form = tuple[str, dict[str, Any]]


def _between(
    start: float,
    end: float,
    duration: float,
    law: str = "cycloidal",
    steps: int = 100,
    ramp: float = 1 / 3,
) -> Form:
    return "between", dict(start=start, end=end, duration=duration, law=law, steps=steps, ramp=ramp)  # noqa: C408


def _dwell(duration: float, steps: int = 100) -> Form:
    return "dwell", {"duration": duration, "steps": steps}


def _sequence(moves: Sequence[Form]) -> Motion:
    if not moves or moves[0][0] != "between":
        raise ModelError('begin its moves with one of the type "between".')
    values.count(len(moves), "the number of moves", MAX_MOVES)
    values.count(sum(abs(x["steps"]) for _, x in moves), "the sum of the steps", MAX_POSITIONS)
    motion = Motion.between(**moves[0][1])
    for kind, each in moves[1:]:
        motion = motion.dwell(**each) if kind == "dwell" else motion.then(Motion.between(**each))
    return motion


def _law(row: int, **move: Any) -> tuple[int, dict[str, Any]]:
    if missing := {"start", "end", "duration"} - move.keys():
        raise ModelError(f'its key "{min(missing)}" is missing; add it.')
    return row, _between(**move)[1]


def _samples(
    position: Any,
    velocity: Any,
    acceleration: Any,
    time: Any = None,
    span: float | None = None,
    unit: str | None = None,
    mixed: bool = False,
    laws: Sequence[tuple[int, dict[str, Any]]] = (),
) -> Motion:
    if unit is not None and unit not in _FILE_UNITS:
        raise ModelError('its unit must be "rad" or "m"; leave it out for the mechanism\'s own.')
    is_angle = _FILE_UNITS.get(unit or "")
    motion = Motion(
        time, position, velocity, acceleration, _span=span, _is_angle=is_angle, _mixed=mixed
    )
    if span and motion.time is not None and not _is_steady(motion):
        raise ModelError("these samples are not those of one speed; remove the key span.")
    values.settle(motion, _moves=tuple(_fitting(motion, *law) for law in laws))
    return motion


def _is_steady(motion: Motion) -> bool:
    assert motion.time is not None
    turned = motion.velocity * (motion.time - motion.time[0])
    return bool(motion.velocity.all() and np.allclose(motion.position - motion.position[0], turned))


def _fitting(motion: Motion, row: int, move: Mapping[str, Any]) -> Move:
    """Return a law that holds between some samples, unless an edit has parted the two."""
    rows = slice(row, row + move["steps"] + 1)
    if motion.time is not None and 0 <= row < row + move["steps"] < len(motion):
        law, time = Motion.between(**move), motion.time[rows] - motion.time[row]
        pairs = np.array([(law.time, time), (law.position, motion.position[rows])])
        if all(np.abs(x[0] - x[1]).max() <= 1e-8 * np.abs(x).max() for x in pairs):
            return Move(**move, row=row)
    raise ModelError(f"the law from row {row} does not fit the samples; remove it from laws.")


def _short_form(motion: Motion) -> Form | None:
    """Return the call that may give this motion, if there is one."""
    if turns := motion._turns:
        speed, start, steps = motion.velocity[0], motion.position[0], len(motion) // turns
        return "cycle", {"speed": speed, "steps": steps, "start": start, "turns": turns}
    if motion.time is None:
        return "at", _states(motion)
    moves = [_move(x, first=not i) for i, x in enumerate(motion._moves)]
    return ("sequence", {"moves": moves}) if moves[1:] else next(iter(moves), None)


def _move(move: Move, first: bool) -> Form:
    if not first and move == Move(
        move.end, move.end, move.duration, "cycloidal", move.steps, 1 / 3, move.row
    ):
        return _dwell(move.duration, move.steps)
    return _between(move.start, move.end, move.duration, move.law, move.steps, move.ramp)


def _states(motion: Motion) -> dict[str, Any]:
    """Return a column that is the same throughout as one number. The positions keep the count."""

    def short(name: str, column: Array) -> Any:
        same = np.ptp(np.array(column).view(np.uint64)) == 0
        return column[0] if same and (name != "position" or len(column) == 1) else column

    return {name: short(name, getattr(motion, name)) for name in _STATES}


# The form of each motion that is still in use, by its identity. One may take seconds to find.
_forms: dict[int, Form] = {}


def form_of(motion: Motion) -> Form:
    if id(motion) not in _forms:
        _forms[id(motion)] = _form_of(motion)
        weakref.finalize(motion, _forms.pop, id(motion), None)
    return _forms[id(motion)]


def _form_of(motion: Motion) -> Form:
    built_in(motion, Motion)
    with suppress(ModelError):
        if (form := _short_form(motion)) and _is_same(_MAKERS[form[0]](**form[1]), motion):
            return form
    return "samples", _states(motion) | {
        "time": motion.time,
        "span": motion._span,
        "unit": next((k for k, x in _FILE_UNITS.items() if x is motion._is_angle), None),
        "mixed": motion._mixed,
        "laws": [(None, asdict(move)) for move in motion._moves],
    }


def _is_same(one: Motion, other: Motion) -> bool:
    """Tell whether two motions are alike in every bit."""
    for name in ("time", *_STATES):
        columns = getattr(one, name), getattr(other, name)
        first, second = (np.empty(0) if x is None else x.view(np.uint64) for x in columns)
        if not np.array_equal(first, second):
            return False
    hidden = ("_span", "_is_angle", "_mixed", "_moves")
    return all(getattr(one, name) == getattr(other, name) for name in hidden)


_MAKERS: dict[str, Any] = {
    "cycle": Motion.cycle,
    "at": Motion.at,
    "between": Motion.between,
    "sequence": _sequence,
    "samples": _samples,
}


def _arguments(form: Form) -> dict[str, Any]:
    return form[1]


def _typed(records: Mapping[str, Kind]) -> Typed:
    return Typed(records, lambda form: form[0])


class _Stored:
    """One driver's motion, or the position at which it is held."""

    def __init__(self, turns: bool) -> None:
        self._place = place = ANGLE if turns else NUMBER
        move: dict[str, Kind] = {"start": place, "end": place, "duration": NUMBER}
        move |= {"law": TEXT, "steps": COUNT, "ramp": NUMBER}
        states: dict[str, Kind] = {
            name: Either(kind, NUMBERS, list, np.ndarray)
            for name, kind in zip(_STATES, (place, SPEED if turns else NUMBER, NUMBER), strict=True)
        }
        moves = {
            "between": Record(_between, _arguments, **move),
            "dwell": Record(_dwell, _arguments, duration=NUMBER, steps=COUNT),
        }
        laws = ListOf(Record(_law, _arguments, row=COUNT, **move))
        more: dict[str, Kind] = {"span": ANGLE, "unit": TEXT, "mixed": FLAG, "laws": laws}
        keys: dict[str, dict[str, Kind]] = {
            "cycle": {"speed": SPEED, "steps": COUNT, "start": ANGLE, "turns": COUNT},
            "at": states,
            "between": move,
            "sequence": {"moves": ListOf(_typed(moves))},
            "samples": {**more, "time": NUMBERS, **states},
        }
        self._forms = _typed({k: Record(_MAKERS[k], _arguments, **x) for k, x in keys.items()})

    def read(self, given: Any, where: Where) -> Any:
        return (self._forms if isinstance(given, dict) else self._place).read(given, where)

    def write(self, value: Any, where: Where) -> Any:
        if isinstance(value, Motion):
            return self._forms.write(form_of(value), where)
        return self._place.write(value, where)


@cache
def motion_of(turns: bool) -> Kind:
    """Return the kind for a crank's motion, or for that of a driver that slides."""
    return _Stored(turns)
