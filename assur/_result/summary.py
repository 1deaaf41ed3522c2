"""The table that an engineer reads first, as a frame, as text and as HTML."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from assur._chain.exerted import acted_on
from assur._chain.loading import Action
from assur._chain.reference import ROUNDING
from assur._chain.sections import REACTION
from assur._model.loads import Spring, kind_of_value
from assur._model.values import Array
from assur._plane import Scalar
from assur._result.frames import frame_of, index_of, index_unit, unit_of
from assur._solver.repeating import PARTIAL, unrepeated
from assur._solver.solve import Solution
from assur._text import Labelled, printable
from assur._units import KINDS, SI


class Figures(NamedTuple):
    peak: float
    peak_at: float
    mean: float
    rms: float
    min: float
    max: float


class Summarised(NamedTuple):
    values: Array
    unit: str
    figures: Figures


def statistics(solution: Solution) -> pd.DataFrame:
    """Return the figures of each joint's load, each spring's tension and each effort."""
    found = summarised(solution)
    index = pd.MultiIndex.from_tuples(list(found), names=["joint", "link", "quantity"])
    rows = [(each.unit, *each.figures) for each in found.values()]
    return Labelled(rows, index, ["unit", *Figures._fields])


def summarised(solution: Solution) -> dict[tuple[str, str, str], Summarised]:
    """Return those quantities by joint, link and name."""
    labels, weights, found = index_of(solution).to_numpy(), solution.schedule.weights(), {}
    with np.errstate(all="ignore"):
        for key, column, unit in _columns(solution):
            values = column + np.zeros(len(labels))
            found[key] = Summarised(values, unit, figures(values, labels, weights))
    return found


def _columns(solution: Solution) -> Iterator[tuple[tuple[str, str, str], Scalar, str]]:
    plan, sections = solution.plan, solution.quantities.sections
    reactions, force = sections["reactions"].reader, plan.units.label("force")
    for joint, pairs in plan.joints().items():
        # Two links feel the same force; with more, each has its own.
        links = [pair.link for pair in pairs] + [pairs[0].owner] * (len(pairs) > 1)
        turns = pairs[0].slides or pairs[0] in solution.loading.friction
        for link in links:
            read = reactions(joint, link)
            for quantity in ("force", "moment")[: 1 + turns]:
                yield (joint, link, quantity), read(quantity), plan.units.label(quantity)
    for each in plan.couplings:
        name, link = each.name, each.contact.link
        yield (name, link, "force"), reactions(name, link)("force"), force
        for quantity, kind in each.contact.quantities.items():
            if kind == "force" and each.contact.parting:
                yield (name, link, quantity), sections["contacts"].reader(name)(quantity), force
    for name, action in springs(solution).items():
        unit = plan.units.label(kind_of_value(action.load))
        yield (name, action.site.link, "tension"), action.tension, unit
    for name, pair in plan.drivers.items():
        read = sections["drive"].reader(name)
        for quantity in sections["drive"].quantities_of((name,))[3:]:
            unit = unit_of(solution, "drive", (name, quantity))
            yield (f"driver {name}", pair.link, quantity), read(quantity), unit


def springs(solution: Solution) -> dict[str, Action]:
    """Return what each spring does to the link that it is listed with."""
    ends: dict[str, list[Action]] = {}
    for action in solution.actions:
        if isinstance(action.load, Spring):
            ends.setdefault(action.name, []).append(action)
    return {name: acted_on(each) for name, each in ends.items()}


def _with_si(solution: Solution, table: pd.DataFrame) -> pd.DataFrame:
    """Return the statistics with each driver's rows once more in SI, in which motors are sold."""
    plan, parts = solution.plan, [table]
    for name, pair in plan.drivers.items():
        for quantity in ("effort", "power"):
            kind = plan.kind_of("drive", (name, quantity))
            if plan.units.differs_from_si(kind):
                row = table[table.index == (f"driver {name}", pair.link, quantity)]
                scaled = {
                    x: row[x] * plan.units.size(kind) for x in Figures._fields if x != "peak_at"
                }
                parts.append(row.assign(unit=SI.label(kind), **scaled))
    return pd.concat(parts)


def figures(values: Array, labels: np.ndarray, weights: Array) -> Figures:
    known = ~np.isnan(values)
    if not known.any():
        return Figures(*[np.nan] * 6)
    found, weights = values[known], weights[known] / weights[known].sum()
    top = int(np.abs(found).argmax())
    peak = abs(found[top]) or 1.0  # as a unit, so that no square overflows
    mean, rms = weights @ found, peak * np.sqrt(weights @ (found / peak) ** 2)
    return Figures(found[top], labels[known][top], mean, rms, found.min(), found.max())


def sizes_by_unit(solution: Solution) -> dict[str, float]:
    """Return the reference sizes by the label of their unit, the mechanism's own or SI."""
    sizes, system = solution.sizes, solution.plan.units
    in_si = {SI.label(kind): sizes.of_kind(kind) * system.size(kind) for kind in KINDS}
    return in_si | {system.label(kind): sizes.of_kind(kind) for kind in KINDS}


def reaction_headers(solution: Solution) -> list[str]:
    return [f"{x} [{unit_of(solution, 'reactions', (x,))}]" for x in REACTION]


def figure(value: float, scale: float = 0.0) -> str:
    """Return six digits, and 0 for what is only rounding beside `scale`."""
    if abs(value) < ROUNDING * scale:
        return "0"
    return (
        f"{value:.0f}" if 1e5 <= abs(value) < 1e10 else f"{value + 0.0:.6g}".replace("nan", "NaN")
    )


class Sheet:
    """What `print(result)` shows: a heading, a table of text, and notes."""

    def __init__(self, name: str, solution: Solution) -> None:
        index, count, self.notes = index_of(solution), len(solution.schedule), []
        if count == 1:
            self.heading = f"{name or 'Mechanism'} at {solution.where(0)}"
            self._one_position(solution)
        else:
            ends = f"from {solution.where(0)} to {solution.where(count - 1)}"
            if index.name == "time":
                ends = f"from {index[0]:g} s to {index[-1]:g} s"
            self.heading = f"{name or 'Mechanism'}: {count:,} positions {ends}"
            self._many_positions(solution, index_unit(solution, index))
        if undefined := int((~solution.valid()).sum()):
            self.notes.append(f"{undefined:,} of {count:,} positions have NaN, which is left out.")
        if sentence := unrepeated(solution):
            self.notes.append(PARTIAL + sentence)
        run = solution.schedule.simulated
        for event in (x for x in run.events if x.ends) if run else ():
            why = f"{event.group}: {event.kind}" if event.group else event.kind
            self.notes.append(f"The run ends at {event.time:.6g} s ({why}).")
        if any(not x.ends for x in run.events) if run else solution.events or solution.jams:
            self.notes.append("The motion meets limits, change points or jams: see result.events.")
        for kind in dict.fromkeys(event.kind for event in solution.partings):
            self.notes.append(
                f"{kind.capitalize()}: the figures are as if it held. See result.events."
            )
        if (
            solution.loading.friction
            and not run
            and not any(x.velocity.any() for x in solution.schedule.drives.values())
        ):
            self.notes.append(
                "There is no friction at rest; for motion about to start, give a small speed."
            )

    def _one_position(self, solution: Solution) -> None:
        reactions, drive = frame_of(solution, "reactions"), frame_of(solution, "drive")
        table = reactions.to_numpy().reshape(-1, 4)
        force = max(np.nan_to_num(table[:, 2]).max(), solution.sizes.force)
        scales = [force, force, force, force * solution.sizes.length]
        self.header = ["joint", "on link", *reaction_headers(solution)]
        self.words = 2
        self.rows = [
            [joint, link, *(figure(x, scale) for x, scale in zip(row, scales, strict=True))]
            for (joint, link, _), row in zip(list[Any](reactions.columns[::4]), table, strict=True)
        ]
        units = solution.plan.units
        for name, action in springs(solution).items():
            kind = kind_of_value(action.load)
            tension = figure(np.ravel(action.tension)[0], scales[3 if kind == "moment" else 0])
            self.notes.append(f'Tension of "{name}": {tension} {units.label(kind)}')
        for name in solution.plan.drivers:
            turns = solution.plan.turns(name)
            effort = figure(drive[name, "effort"].iloc[0], scales[3 if turns else 0])
            label, kind = ("Motor moment", "moment") if turns else ("Driving force", "force")
            text = f'{label} of "{name}": {effort} {units.label(kind)}'
            if units.differs_from_si(kind):
                text += f" ({figure(float(effort) * units.size(kind))} {SI.label(kind)})"
            self.notes.append(text)

    def _many_positions(self, solution: Solution, along: str) -> None:
        table, at = (
            _with_si(solution, statistics(solution)),
            f"at [{along}]" if along else "at sample",
        )
        self.header = ["joint", "on link", "quantity", "peak", at, "mean", "RMS", "min", "max"]
        self.words = 3
        peaks = table["peak"].abs().groupby(table["unit"]).transform("max")
        # Not `Series.map`: it mutes warnings for a moment, and threads can make that last.
        sizes = sizes_by_unit(solution)
        scales = np.fmax(peaks, [sizes.get(unit, np.nan) for unit in table["unit"]])
        self.rows = [
            [
                joint,
                link,
                f"{quantity} [{unit}]",
                figure(peak, scale),
                figure(where),
                *(figure(x, scale) for x in others),
            ]
            for (joint, link, quantity), (unit, peak, where, *others), scale in zip(
                table.index.to_list(), table.to_numpy(), scales, strict=True
            )
        ]

    def text(self) -> str:
        table = [[printable(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if i < self.words else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in table
        ]
        return printable("\n".join([self.heading, *lines, *self.notes]))

    def html(self) -> str:
        def line(row: list[str], tag: str) -> str:
            sides = ["left"] * self.words + ["right"] * (len(row) - self.words)
            cells = (
                f'<{tag} style="text-align:{side}">{escape(x)}</{tag}>'
                for x, side in zip(row, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        head, body = line(self.header, "th"), "".join(line(row, "td") for row in self.rows)
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f"<div><p><b>{escape(self.heading)}</b></p>{table}{notes}</div>"
