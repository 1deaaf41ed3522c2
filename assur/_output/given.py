"""A mechanism's data as tables of text, for both forms of the report."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import isfunction
from typing import Any, NamedTuple

import attrs
import numpy as np

from assur._chain.plan import Step
from assur._mechanism.door import plan_of, solution_of
from assur._mechanism.mechanism import Mechanism
from assur._model.card import CardValue
from assur._model.lift import Lift
from assur._model.links import Ground, Link
from assur._model.loads import Force, Load, Spring, Torque, kind_of_value
from assur._model.motor import Kloss, Motor, Straight
from assur._model.table import Table
from assur._result.result import Result
from assur._result.summary import figure

# The options of groups, each with its kind of quantity if it has one.
_KINDS = {
    **dict.fromkeys(("branch", "teeth", "internal", "planets", "efficiency", "crossed"), ""),
    **dict.fromkeys(("near", "offset", "offsets", "radii", "base_radius", "roller"), "length"),
    **{"pretension": "force", "grooved": "", "lift": ""},
}
_ANGLES = ("angle", "phase", "pressure_angle")
_NAMEPLATE_KINDS = {
    "power": "power",
    "rated_speed": "angular velocity",
    "synchronous_speed": "angular velocity",
    "breakdown": "",
    "starting": "",
}


class Listing(NamedTuple):
    """A table of text. Its first `words` columns hold words, and the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1


def links(mechanism: Mechanism) -> Listing:
    plan = plan_of(mechanism)
    kinds = {"length": "length", "mass": "mass", "inertia": "inertia", "centre": "length"}
    rows = [
        [
            link.name,
            figure(link.length) if link.length else "",
            figure(link.mass),
            figure(link.inertia),
            ", ".join(figure(x, plan.size) for x in link.center),
        ]
        for link in plan.links.values()
    ]
    return Listing(["link", *(f"{x} [{plan.units.label(k)}]" for x, k in kinds.items())], rows)


def parts(result: Result) -> Listing:
    """Return the points, guides, groups and loads, and what drove a simulation."""
    run, plan = solution_of(result, "write_report").schedule.run, plan_of(result.mechanism)
    efforts = [
        (f"Drive of {name}", _effort(x, plan.units.label, plan.turns(name)))
        for name, x in (run.efforts if run else {}).items()
    ]
    return Listing(["part", "data"], [*_parts(result.mechanism), *efforts], 2)


def _effort(effort: Any, label: Callable[[str], str], turns: bool) -> str:
    if not isinstance(effort, Motor):
        return f"{_numbers(effort)} [{label('moment' if turns else 'force')}]"
    return (
        f"a motor with {_torque(effort.curve, label)}; rotor "
        f"{figure(effort.inertia)} {label('inertia')}; ratio {figure(effort.ratio)}; "
        f"efficiency {figure(effort.efficiency)}"
    )


def _torque(curve: Any, label: Callable[[str], str]) -> str:
    if isinstance(curve, Straight):
        return f"the torque: {_numbers(attrs.asdict(curve))} [{label('moment')}, rad/s]"
    if isinstance(curve, Kloss):
        return ", ".join(
            f"{name} {figure(value)} {label(_NAMEPLATE_KINDS[name])}".strip()
            for name, value in attrs.asdict(curve.nameplate).items()
            if value is not None
        )
    shown = "a function of the speed" if isfunction(curve) else _numbers(curve)
    return f"the torque: {shown} [{label('moment')}]"


def _parts(mechanism: Mechanism) -> Iterator[tuple[str, str]]:
    plan = plan_of(mechanism)
    bodies: dict[str, Ground | Link] = {"the frame": mechanism.ground, **plan.links}
    label = plan.units.label
    for owner, body in bodies.items():
        if points := [f"{name} {_numbers(at)}" for name, at in body.points.items()]:
            yield f"Points on {owner} [{label('length')}]", "; ".join(points)
        for name, guide in body.guides.items():
            line = f"{name} through {_numbers(guide.origin)} at {_degrees(guide.angle)}"
            yield f"Guide on {owner} [{label('length')}]", line
    for step in plan.steps:
        shown = [
            _option(name, value, kind, label)
            for name, kind in _kinds_of(step).items()
            if (value := getattr(step.group, name, None))
        ]
        yield (
            str(step.group),
            "; ".join([f"link{'s' * (len(step.links) > 1)} {', '.join(step.links)}", *shown]),
        )
    yield f"Gravity [{label('acceleration')}]", _numbers(mechanism.gravity)
    for load in mechanism.loads:
        yield f"Load {load.name or ''}".strip(), f"{load}: {_amount(load, label)}"


def _kinds_of(step: Step) -> dict[str, str]:
    """Return the kind of quantity of each option that a group may have."""
    kinds = _KINDS | dict.fromkeys(_ANGLES, "angle")
    # These are coordinates of the group's own link, which slides or turns: a rack, or its pinion.
    slides = any(pair.slides for pair in step.pairs)
    own = dict.fromkeys(("lift", "phase"), "length" if slides else "angle")
    return kinds | own if step.couplings else kinds


def _option(name: str, value: Any, kind: str, label: Callable[[str], str]) -> str:
    if kind == "angle" and name in _ANGLES:
        return f"{name} {_degrees(value)}"
    return f"{name} {_numbers(value)}" + (f" [{label(kind)}]" if kind else "")


def _amount(load: Load, label: Callable[[str], str]) -> str:
    if isinstance(load, Force | Torque):
        axes = " in the link's axes" if getattr(load, "local", False) else ""
        unit = label(kind_of_value(load))
        return f"{_numbers(load.value)} [{unit}]{axes}"
    kinds = {"coefficient": "", "radius": "length", "length": "length", "free_length": "length"}
    kinds |= {
        "free_angle": "angle",
        "preload": "force",
        "stiffness": "stiffness",
        "damping": "damping",
        "tension": "",
    }
    if isinstance(load, Spring) and load.b is None:
        kinds |= {
            "preload": "moment",
            "stiffness": "angular stiffness",
            "damping": "angular damping",
        }
    return ", ".join(
        f"{x} {_numbers(getattr(load, x))} {label(kind)}".strip()
        for x, kind in kinds.items()
        if getattr(load, x, None) is not None
    )


def _degrees(angle: Any) -> str:
    """A group of the user's may hold anything under an option's name."""
    return f"{np.degrees(angle):.6g}°" if isinstance(angle, int | float) else _numbers(angle)


def _numbers(value: Any) -> str:
    if isinstance(value, Lift):
        if isinstance(value.segments, Table):
            return _numbers(value.segments)
        segments: Any = value.segments
        return ", ".join(
            f"{law} over {_degrees(span)}" + f" by {figure(change)}" * bool(change)
            for law, span, change in segments
        )
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_numbers, value))})"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_numbers(x)}" for name, x in value.items())
    if isinstance(value, Table | CardValue):
        return "from a table" if isinstance(value, Table) else "from a card"
    if callable(value):
        return "a function of the state"
    return "yes" if value is True else figure(value) if isinstance(value, float) else str(value)
