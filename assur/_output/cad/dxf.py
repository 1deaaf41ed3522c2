"""The mechanism as a DXF drawing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from assur._errors import ModelError
from assur._files.replacing import replacing
from assur._mechanism.door import solution_of
from assur._model import values
from assur._model.links import GROUND
from assur._output.cad.arcs import Corner
from assur._output.cad.parts import Circle, Parts
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import Points
from assur._result.between import rows_at
from assur._result.result import Result
from assur._text import rounded
from assur._units import system_named

# DXF's own numbers for units of length, and for some colours.
_UNITS = {"m": 6, "mm": 4, "in": 1}
_COLORS, _GREY = (5, 1, 3, 30, 6, 4, 32, 200), 8
_MICROMETRE = 1e-6


def write_dxf(
    result: Result,
    path: str | PathLike[str],
    at: float | None = None,
    *,
    paths: Sequence[str] | None = None,
    pin_radius: float | Mapping[str, float] | None = None,
    tolerance: float | None = None,
    units: Literal["m", "mm", "inch"] | None = None,
) -> Path:
    """Write the mechanism as a DXF drawing, and return the file's path.

    Each link has a layer, with its outline and its pin holes. So has each traced path and each
    cam's profile. A failure leaves an existing file as it was.

    Args:
        at: degrees, travel or time, as the result's rows are labelled. By default the first row
            in which the chain closes.
        paths: the points whose paths are traced; by default all that move.
        pin_radius: of all holes, or a dict by joint (m). By default a pin has the radius of its
            `Friction`, or else a nominal one.
        tolerance: how far a cam's arcs may lie from its true profile (m); by default 0.001 mm.
        units: those to convert the drawing to; by default the mechanism's own. Some programs read
            every metric file as "mm". The other arguments stay in the mechanism's units.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(9))
    >>> assur.write_dxf(result, "four_bar.dxf", at=60, pin_radius=0.005).name
    'four_bar.dxf'
    """
    whole = solution_of(result, "write_dxf")
    solution, (row,) = rows_at(whole, [at], loads=False)
    row = int(solution.closed().argmax()) if at is None else row
    if not solution.closed()[row]:
        raise ModelError(
            f"write_dxf: the chain does not close at {solution.where(row)}; choose another at=."
        )
    plan = solution.plan
    system = plan.units if units is None else system_named(units, "write_dxf")
    unit, scale = system.label("length"), plan.units.length / system.length
    tolerance = _MICROMETRE / plan.units.length if tolerance is None else tolerance
    tolerance = values.positive(tolerance, "write_dxf: tolerance")
    if plan.couplings and tolerance < (least := 1e-9 * plan.size):
        own = plan.units.label("length")
        raise ModelError(f"write_dxf: the tolerance is too fine; give {least:.1g} {own} or more.")
    shapes = Shapes(solution)
    parts, drawing = Parts(shapes, row, pin_radius), _Drawing(unit, scale, 0.8 * shapes.unit)
    notes = [f"{result.mechanism.name or 'Mechanism'} at {solution.where(row)}. Units: {unit}."]
    for name in (*plan.links, GROUND):
        outlines = [parts.outline(name)] if name != GROUND else []
        drawing.part(name, outlines, parts.holes(name) + parts.wheels(name))
    for name, flanks, bore in parts.cams(tolerance):
        drawing.part(f"cam {name}", flanks, [bore])
        within = rounded(scale * tolerance, 3)
        notes.append(f"The cam {name} is within {within} {unit} of its profile.")
    if parts.has_nominal_holes():
        radius = rounded(scale * parts.nominal, 3)
        notes.append(f"Holes with no given size have a radius of {radius} {unit}.")
    if any(each.contact.sided for each in plan.couplings):
        notes.append("Wheels are shown by their pitch circles, without teeth.")
    _add_paths(drawing, shapes, paths)
    drawing.lines("guides", shapes.guides(row))
    drawing.names({name: parts.place(plan.sites[name]) for name in plan.points})
    with replacing(Path(path), ".dxf") as draft:
        drawing.save(draft, notes)
    return Path(path)


def _add_paths(drawing: _Drawing, shapes: Shapes, points: Sequence[str] | None) -> None:
    plan = shapes.plan
    moving = [name for name in plan.points if plan.sites[name].link != GROUND]
    for name in moving if points is None else [points] if isinstance(points, str) else points:
        trace = shapes.trace(name, "write_dxf")
        stretches = [x[np.isfinite(x)] for x in np.split(trace, np.flatnonzero(np.isnan(trace)))]
        moved = [x for x in stretches if len(x) and np.abs(x - x[0]).max() > 1e-9 * plan.size]
        if points is not None and not moved:
            raise ModelError(f'write_dxf: "{name}" has no path here; solve a motion that moves it.')
        drawing.lines(f"path {name}", moved)


class _Drawing:
    """Takes lengths in the mechanism's units, and writes them `scale` times as large."""

    def __init__(self, unit: str, scale: float, text_height: float) -> None:
        import ezdxf.filemanagement

        self._document: Any = ezdxf.filemanagement.new("R2010", units=_UNITS[unit])
        self._space, self._scale, self._height = self._document.modelspace(), scale, text_height

    def part(self, name: str, outlines: list[list[Corner]], circles: list[Circle]) -> None:
        layer = self._layer(name, _COLORS[(len(self._document.layers) - 2) % len(_COLORS)])
        for corners in outlines:
            vertices = [(*self._place(at), bulge) for at, bulge in corners]
            self._space.add_lwpolyline(vertices, "xyb", close=True, dxfattribs=layer)
        for center, radius in circles:
            self._space.add_circle(self._place(center), self._scale * radius, layer)

    def lines(self, name: str, lines: Sequence[Points]) -> None:
        layer = self._layer(name, _GREY) if lines else None
        for line in lines:
            closed = bool(len(line) > 3 and abs(line[-1] - line[0]) < 1e-9 * self._height)
            vertices = self._scale * np.c_[line.real, line.imag][: len(line) - closed]
            self._space.add_lwpolyline(vertices, "xy", close=closed, dxfattribs=layer)

    def names(self, points: Mapping[str, complex]) -> None:
        layer = self._layer("points", _GREY)
        for name, at in points.items():
            self._space.add_point(self._place(at), layer)
            self._text(name, at + self._height * (1 + 1j), layer)

    def save(self, path: Path, notes: Sequence[str]) -> None:
        from ezdxf import bbox, zoom

        layer, lowest = self._layer("notes", _GREY), bbox.extents(self._space).extmin
        corner = complex(lowest.x, lowest.y) / self._scale
        for i, note in enumerate(notes):
            self._text(note, corner - 1j * self._height * (3 + 1.7 * i), layer)
        extents = bbox.extents(self._space)
        self._space.reset_extents(extents.extmin, extents.extmax)
        # ezdxf does not copy them to the header where a corner is at the origin.
        self._document.header["$EXTMIN"] = extents.extmin
        self._document.header["$EXTMAX"] = extents.extmax
        zoom.center(self._space, extents.center, 1.1 * extents.size)
        self._document.saveas(path)

    def _place(self, at: complex) -> tuple[float, float]:
        return self._scale * at.real, self._scale * at.imag

    def _text(self, text: str, at: complex, layer: Mapping[str, str]) -> None:
        look = {**layer, "insert": self._place(at)}
        self._space.add_text(_as_text(text), height=self._scale * self._height, dxfattribs=look)

    def _layer(self, wanted: str, color: int) -> dict[str, str]:
        """Add a layer. DXF forbids some characters in its name, and ignores their case."""
        name = plain = re.sub(r'[<>/\\":;?*|=,`^]', "_", _one_line(wanted)).strip()[:240]
        number = 1
        while name in self._document.layers:
            name = f"{plain} ({(number := number + 1)})"
        self._document.layers.add(name, color=color)
        return {"layer": name}


def _one_line(text: str) -> str:
    return re.sub(r"[\t\n\u2028\u2029]", " ", text)


def _as_text(text: str) -> str:
    r"""Return a line that a CAD program shows as it is.

    There "%%d" is a degree sign and "%%%" a per cent sign, "^J" a line break and "^ " a caret, and
    "\U+00B0" a letter by its number (Autodesk's DXF reference, and its control codes for text).
    """
    text = _one_line(text).replace("^", "^ ")
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text)
    return re.sub("%{2,}", lambda run: "%%%" * len(run[0]), text)
