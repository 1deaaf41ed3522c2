"""One HTML file that shows a result, and works offline."""

from __future__ import annotations

from collections.abc import Callable
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from assur._mechanism.door import afresh, check_of, plan_of, solution_of
from assur._model.card import CardValue
from assur._model.links import Ground, Link
from assur._model.loads import Force, Load, Spring, Torque, kind_of_value
from assur._model.table import Table
from assur._model.values import Array
from assur._output import svg
from assur._output.files import replacing
from assur._pictures.shapes import Shapes
from assur._result.frames import axis_label, unit_of
from assur._result.result import Result
from assur._result.summary import Sheet, figure, reaction_headers, springs

_MOST_ROWS = 720
_MOST_NUMBERS = 150_000
_OPTIONS = (
    *("branch", "near", "offset", "offsets", "angle", "teeth", "internal", "planets", "efficiency"),
    *("radii", "pretension", "crossed", "phase", "base_radius", "roller", "grooved"),
)


def write_report(result: Result, path: str | PathLike[str]) -> Path:
    """Write the mechanism in motion, its charts, reactions, data, events and `check()` as one page.

    A long run is thinned to some hundreds of positions, which include every peak, and is checked at
    those. A failure leaves an existing file as it was.
    """
    import jinja2

    solution_of(result, "write_report")
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = figure
    page = environment.from_string(source).render(_contents(result))
    with replacing(Path(path), ".html", ".htm") as draft:
        draft.write_text(page, encoding="utf-8")
    return Path(path)


def thinned(series: list[Array], leading: int, most: int) -> np.ndarray:
    """Return rows that keep each series' extremes, and the local ones of the `leading` first."""
    count = len(series[0])
    if count <= most:
        return np.arange(count)
    stretches = np.array_split(np.arange(count), max(1, most // (1 + 2 * leading)))
    rows = {count - 1, *(int(stretch[0]) for stretch in stretches)}
    for i, found in enumerate(series):
        for signed in (found, -found):
            known = np.nan_to_num(signed, nan=-np.inf)
            rows |= {
                int(x[known[x].argmax()])
                for x in (stretches if i < leading else [np.arange(count)])
            }
    rows |= set(np.flatnonzero(np.diff(np.isnan(series[0])))[:most] + 1)
    return np.array(sorted(rows))


def _contents(held: Result) -> dict[str, Any]:
    result = afresh(held, "write_report")
    solution, reactions = solution_of(result, "write_report"), result.reactions
    plan, shapes = solution.plan, Shapes(solution)
    efforts = {name: result.drive[name, "effort"].to_numpy() for name in plan.drivers}
    powers = {name: result.drive[name, "power"].to_numpy() for name in plan.drivers}
    joints = {
        f"{joint} on {link}": reactions[joint, link, "force"].to_numpy()
        for joint, link, quantity in result.summary.index
        if quantity == "force"
    }
    tensions = {name: result.loads[name, "tension"].to_numpy() for name in springs(solution)}
    table = reactions.to_numpy()
    most = int(np.clip(_MOST_NUMBERS // (table.shape[1] + 6 * len(shapes.parts)), 36, _MOST_ROWS))
    charted = [x for each in (efforts, powers, joints, tensions) for x in each.values()]
    rows = thinned([*charted, *table.T[3::4]], len(efforts), most)
    labels = reactions.index.to_numpy(float)[rows]
    label = plan.units.label
    names = {
        name: ("Motor moment" if plan.turns(name) else "Driving force")
        + f" of {name}" * (len(efforts) > 1)
        for name in efforts
    }
    units = {name: unit_of(solution, "drive", (name, "effort")) for name in efforts}
    charts = [(f"{names[x]} [{units[x]}]", {names[x]: efforts[x]}) for x in efforts]
    charts += [(f"Joint forces [{label('force')}]", joints)]
    by_unit: dict[str, dict[str, Array]] = {}
    for name, tension in tensions.items():
        by_unit.setdefault(unit_of(solution, "loads", (name, "tension")), {})[name] = tension
    charts += [(f"Spring tension [{unit}]", curves) for unit, curves in by_unit.items()]
    # In SI, in which motors are sold.
    charts += [("Power [W]", {k: x * plan.units.size("power") for k, x in powers.items()})]
    force = np.nan_to_num(table[:, 2::4]).max()
    scales = [force, force, force, force * plan.size] * (table.shape[1] // 4)
    check = check_of(held, rows)
    passed = check["passed"].all()
    along = axis_label(solution, reactions.index)
    plots = [
        svg.chart(title, along, labels, {k: v[rows] for k, v in curves.items()})
        for title, curves in charts
    ]
    picture = svg.scheme(shapes, rows)
    prefix = [f"{x:g} s, " if reactions.index.name == "time" else "" for x in labels]
    return {
        "title": result.mechanism.name or "Mechanism",
        "structure": result.mechanism.structure()._text().split("\n"),
        "picture": picture,
        "charts": plots,
        "efforts": [(names[name], units[name]) for name in efforts],
        "joints": [column[:2] for column in list[Any](reactions.columns[::4])],
        "sheet": Sheet(result.mechanism.name, solution),
        "shown": len(rows),
        "count": len(reactions.index),
        "links": plan.links.values(),
        "size": plan.size,
        "label": label,
        "reaction_headers": reaction_headers(solution),
        "model": _model(result),
        "events": [
            (
                event["kind"],
                event["group"],
                f"{event['angle_deg']:.6g}°"
                if "angle_deg" in event
                else str(np.round(event["position"], 6)),
                *([f"{event['time']:.6g} s"] if "time" in event else []),
            )
            for event in result.events.head(200).to_dict("records")
        ],
        "more_events": max(0, len(result.events) - 200),
        "check": list(check.itertuples()),
        "passed": passed,
        "edited": not passed and check_of(result, rows)["passed"].all(),
        "data": {
            "where": [
                before + solution.where(row) for before, row in zip(prefix, rows, strict=True)
            ],
            "cursor": plots[0]["cursor"],
            "pace": _pace(labels) if solution.schedule.continuous else _pace(np.arange(len(rows))),
            "poses": picture["poses"],
            "efforts": [
                [figure(value, np.nan_to_num(np.abs(x)).max()) for value in x[rows]]
                for x in efforts.values()
            ],
            "reactions": [" ".join(map(figure, table[row].tolist(), scales)) for row in rows],
        },
    }


def _pace(labels: np.ndarray) -> list[float]:
    """Return when each row comes in a run from 0 to 1, so that thinning does not jolt the play."""
    return list((np.abs(labels - labels[0]) / (np.ptp(labels) or 1)).round(5).tolist())


def _model(result: Result) -> list[tuple[str, str]]:
    mechanism = result.mechanism
    bodies: dict[str, Ground | Link] = {"the frame": mechanism.ground, **plan_of(mechanism).links}
    rows, label = [], plan_of(mechanism).units.label
    for owner, body in bodies.items():
        rows += [
            (f"Point on {owner} [{label('length')}]", f"{name} {_numbers(at)}")
            for name, at in body.points.items()
        ]
        rows += [
            (
                f"Guide on {owner} [{label('length')}]",
                f"{k} through {_numbers(g.origin)} at {np.degrees(g.angle):.6g}°",
            )
            for k, g in body.guides.items()
        ]
    for group in mechanism.groups:
        options = {x: getattr(group, x, None) for x in _OPTIONS}
        links = ", ".join(link.name for link in group.scheme().links)
        rows.append(
            (
                "Group",
                f"{group}: links {links}"
                + "".join(f", {k} {_numbers(v)}" for k, v in options.items() if v),
            )
        )
    rows.append((f"Gravity [{label('acceleration')}]", _numbers(mechanism.gravity)))
    return rows + [
        (f"Load {x.name or ''}".strip(), f"{x}: {_amount(x, label)}") for x in mechanism.loads
    ]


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


def _numbers(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_numbers, value))})"
    if isinstance(value, Table | CardValue):
        return "from a table" if isinstance(value, Table) else "from a card"
    return "a function of the state" if callable(value) else figure(value)
