"""The scheme and the charts as numbers for the report's SVG."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from assur._model.values import Array
from assur._pictures.shapes import Shapes
from assur._pictures.symbols import SERIES_COLORS, STYLES, Points

_WIDTH = 640.0
_LEFT, _RIGHT, _TOP, _BOTTOM = 62.0, 628.0, 8.0, 138.0


def scheme(shapes: Shapes, rows: np.ndarray) -> dict[str, Any]:
    """Return the outlines, the names, and each part's transform in every row, in pixels."""
    extent = shapes.extent(rows[:: max(1, len(rows) // 90)])
    room = complex(np.ptp(extent.real), np.ptp(extent.imag)) + 8 * shapes.unit * (1 + 1j)
    scale = min(_WIDTH / room.real, 480 / room.imag)
    room = complex(_WIDTH / scale, room.imag)
    low = (
        complex(extent.real.max() + extent.real.min(), extent.imag.max() + extent.imag.min()) / 2
        - room / 2
    )
    poses = []
    for part in shapes.parts:
        origin, axis = (part.position[rows] - low) * scale, part.direction[rows]
        columns = (origin.real, room.imag * scale - origin.imag, np.angle(axis), part.stretch[rows])
        table = np.column_stack([x.round(n) for x, n in zip(columns, (1, 1, 4, 9), strict=True)])
        poses.append([row if np.isfinite(row).all() else None for row in table.tolist()])
    outlines = [
        {"part": i, "style": STYLES[glyph.style], "points": _points(glyph.points * scale)}
        for i, part in enumerate(shapes.parts)
        for glyph in part.glyphs
    ]
    first = int(shapes.solution.closed().argmax())
    names = sorted(shapes.names, key=lambda name: name.kind != "point")
    labels = [Label(x.text, complex(np.nan_to_num(x.part.world(x.at, first))), 13) for x in names]
    offsets = arrange(labels, [points for _, points in shapes.outlines(first)], low, room, scale)
    return {
        "width": _WIDTH,
        "height": round(room.imag * scale),
        "outlines": sorted(outlines, key=lambda outline: outline["style"].layer),
        "names": [
            {
                "name": name,
                "part": shapes.parts.index(name.part),
                "at": name.at * scale,
                "offset": offset,
            }
            for name, (offset, _) in zip(names, offsets, strict=True)
        ],
        "poses": poses,
    }


def _points(points: Points) -> str:
    return " ".join(f"{point.real:.5g},{point.imag:.5g}" for point in points)


def chart(title: str, along: str, x: Array, curves: Mapping[str, Array]) -> dict[str, Any]:
    """Return a chart's ticks and curves, and where the cursor stands in each row."""
    known = np.concatenate([[0.0], *(y[np.isfinite(y)] for y in curves.values())])
    y_ticks = _ticks(known.min(), known.max(), 4, [1, 2, 2.5, 5, 10])
    x_ticks = _ticks(
        x.min(), x.max(), 8, [1.5, 3, 4.5, 6, 9, 10] if "°" in along else [1, 2, 5, 10]
    )

    def across(value: Array) -> Array:
        return np.interp(value, x_ticks[[0, -1]], (_LEFT, _RIGHT)).round(1)

    def down(value: Array) -> Array:
        return np.interp(value, y_ticks[[0, -1]], (_BOTTOM, _TOP)).round(1)

    lines = []
    for i, (name, y) in enumerate(curves.items()):
        starts = np.append(True, np.isnan(y[:-1]))
        steps = zip(starts, across(x), down(y), strict=True)
        path = "".join(
            f"{'M' if new else 'L'}{a:g} {b:g}{'h0' * int(new)}"
            for new, a, b in steps
            if np.isfinite(b)
        )
        lines.append({"name": name, "color": SERIES_COLORS[i % len(SERIES_COLORS)], "path": path})
    return {
        "title": title,
        "along": along,
        "box": (_LEFT, _RIGHT, _TOP, _BOTTOM),
        "x_ticks": list(zip(across(x_ticks), x_ticks.round(12), strict=True)),
        "y_ticks": list(zip(down(y_ticks), y_ticks, strict=True)),
        "lines": lines,
        "cursor": across(x).tolist(),
    }


def _ticks(low: float, high: float, count: int, nice: list[float]) -> Array:
    """Return round values that enclose a range."""
    rough = (high - low) / count or abs(low) or 1.0
    decade = 10 ** np.floor(np.log10(rough))
    step = decade * next((each for each in nice if each * decade >= rough), 10)
    first = np.floor(low / step + 1e-9)
    return np.asarray(step * np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1))
