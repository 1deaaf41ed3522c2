"""How a sketch that is no mechanism yet is stored. All its places are in world axes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from assur._drawing.sketch import Body, Motor, Sketch, Sliding
from assur._errors import ModelError, suggestion
from assur._model import values
from assur._model.links import GROUND
from assur._modelfile.kinds import (
    COORDINATE,
    COUNT,
    FLAG,
    NAME,
    NAMES,
    NUMBER,
    POSE,
    XY,
    ByName,
    Converted,
    ListOf,
)
from assur._modelfile.records import Headed, Record
from assur._plane import Pose, deg, unit

_PLACE = Converted(XY, lambda x: complex(*x), lambda x: (x.real, x.imag))


def _angle(direction: complex) -> float:
    """Rounded, so that opening a sketch and saving it again changes no digit."""
    angle = float(np.angle(direction))
    degrees = deg(round(np.degrees(angle), 6))
    return float(degrees if abs(degrees - angle) < 1e-13 else round(angle, 13)) + 0.0


_POSE = Converted(
    POSE,
    lambda x: Pose(complex(*x[:2]), complex(unit(x[2]))),
    lambda x: (x.position.real, x.position.imag, _angle(x.direction)),
)


def _body(points: Sequence[str], axes: Pose, **more: Any) -> Body:
    for key in ("mass", "inertia"):
        values.non_negative(more.get(key, 0.0), key)
    return Body(list(dict.fromkeys(points)), axes=axes, **more)


def _of_body(body: Body) -> dict[str, Any]:
    keys = ("mass", "inertia", "outline", "guides", "owned", "place")
    return {key: getattr(body, key) or None for key in keys}


def _slide(name: str, link: str, carrier: str, line: Pose, shoe: complex) -> Sliding:
    return Sliding(name, link, carrier, line, shoe)


def _sketch(
    points: dict[str, complex],
    links: dict[str, Body],
    slides: Sequence[Sliding] = (),
    drivers: Sequence[Motor] = (),
) -> Sketch:
    frame_first = dict(sorted(links.items(), key=lambda item: item[0] != GROUND))
    sketch = Sketch(points, frame_first, list(slides), list(drivers))
    for name in (*sketch.names(), *(motor.name for motor in drivers)):
        values.text(name, "each name")
    used = [point for body in links.values() for point in body.points]
    _require("point", used, points)
    pairs: list[Sliding | Motor] = [*slides, *drivers]
    _require("link", [GROUND, *(x for each in pairs for x in (each.link, each.carrier))], links)
    for name in points.keys() - used:
        raise ModelError(f'the point "{name}" lies on no link; list or remove it.')
    for motor in drivers:
        ends = (links[x].points for x in (motor.link, motor.carrier))
        if not (sketch.slide_of(motor) or all(motor.joint in x for x in ends)):
            raise ModelError(f'the driver "{motor.name}" is in no joint of its links; remove it.')
    return sketch


def _require(kind: str, names: Sequence[str], known: Mapping[str, Any]) -> None:
    for name in (name for name in names if name not in known):
        raise ModelError(f'there is no {kind} "{name}"; {suggestion(name, known)}')


_BODY = Record(
    _body,
    _of_body,
    points=NAMES,
    axes=_POSE,
    length=NUMBER,
    mass=NUMBER,
    inertia=NUMBER,
    center=_PLACE,
    outline=ListOf(_PLACE),
    guides=ByName(_POSE),
    owned=NAMES,
    place=COUNT,
)
_PAIR = {"name": NAME, "link": NAME, "carrier": NAME}
SKETCH = Headed(
    Record(
        _sketch,
        lambda sketch: {"links": sketch.bodies, "drivers": sketch.motors},
        points=ByName(_PLACE),
        links=ByName(_BODY, "sketch.links"),
        slides=ListOf(Record(_slide, **_PAIR, line=_POSE, shoe=_PLACE)),
        drivers=ListOf(Record(Motor, **_PAIR, joint=NAME, kept=FLAG, at=COORDINATE)),
    ),
    "sketch",
)
