"""A result as the data that the viewer's script reads. The script has no mechanics of its own."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import asdict

from assur._mechanism.door import solution_of
from assur._model.links import GROUND
from assur._model.values import Array
from assur._pictures.shapes import Name, Part, Shapes
from assur._pictures.symbols import SERIES_COLORS, SERIES_DASHES, STYLES, Points, Style
from assur._result.frames import when_and_where
from assur._result.result import Result
from assur._result.summary import statistics
from assur._viewer.columns import columns_of, thinned

# How many numbers, and how many rows at most, for a motion and for separate states. A map of
# states needs more than a curve does.
_ROOM = {True: (270_000, 1_440), False: (1_500_000, 20_000)}
_FEWEST_ROWS = 72
_DIGITS = 6
PALETTE = {"colors": SERIES_COLORS, "dashes": SERIES_DASHES}


class View:
    """What is shown of a result, which opens at the row `start`.

    Attributes:
        rows: those that are shown.
        has_all_peaks: whether they hold the extremes of every quantity.
    """

    def __init__(self, result: Result, start: int | None = None) -> None:
        self._result, self._solution = result, solution_of(result, "A view")
        solution = self._solution
        self._columns, self._shapes = columns_of(result), Shapes(solution)
        self._number = {x.key: i for i, x in enumerate(self._columns)}
        self._is_map = not (solution.schedule.continuous or solution.driver)
        self._is_map &= len(solution.schedule) > 1
        numbers, most = _ROOM[not self._is_map]
        width = len(self._columns) + 3 * len(self._shapes.parts)
        most = int(np.clip(numbers // width, _FEWEST_ROWS, most))
        rows, self.has_all_peaks = thinned(self._columns, most, joined=not self._is_map)
        self._start = int(solution.valid().argmax()) if start is None else start
        self.rows = np.union1d(rows, [self._start])

    def data(self) -> dict[str, Any]:
        solution, rows = self._solution, self.rows
        schedule, shapes = solution.schedule, self._shapes
        return {
            "start": int(np.searchsorted(rows, self._start)),
            "where": [when_and_where(solution, row) for row in rows],
            "valid": self._series(solution.valid()),
            "joined": schedule.continuous,
            "cyclic": bool(schedule.spans),
            "columns": [
                {"group": x.group, "name": x.name, "unit": x.unit}
                | {"values": packed(x.values[rows], exactly=x.group == "Motion")}
                for x in self._columns
            ],
            "efforts": self._of_drivers("effort"),
            "sets": self._sets(),
            "charts": self._charts(),
            "points": self._points(),
            "bearings": self._bearings(),
            "loads": self._loads(),
            "scheme": scheme_of(shapes.parts, shapes.names, shapes.unit, self._series),
            "palette": PALETTE,
        }

    def _series(self, values: Any) -> Any:
        return packed(np.broadcast_to(values, len(self._solution.schedule))[self.rows])

    def _way(self, places: Points) -> list[Any]:
        return [self._series(np.real(places)), self._series(np.imag(places))]

    def _at(self, part: tuple[str, ...], quantities: str) -> list[int]:
        return [self._number[*part, x] for x in quantities.split()]

    def _of_drivers(self, quantity: str) -> list[int]:
        return [self._number["drive", name, quantity] for name in self._solution.plan.drivers]

    def _sets(self) -> list[dict[str, Any]]:
        """Return the lists of quantities that are charted together, each of one unit."""
        rows = statistics(solution_of(self._result, "A view")).index
        sets = {
            "Joint forces": [self._number["reactions", *x] for x in rows if x[2] == "force"],
            "Spring tension": [
                self._number["loads", x[0], x[2]] for x in rows if x[2] == "tension"
            ],
            "Power": self._of_drivers("power" if self._solution.plan.units.is_si else "watts"),
        }
        return [
            {"name": name, "columns": [i for i in each if self._columns[i].unit == unit]}
            for name, each in sets.items()
            for unit in dict.fromkeys(self._columns[i].unit for i in each)
        ]

    def _charts(self) -> list[dict[str, Any]]:
        """Return those that the page opens with. One with a `color` is a map."""
        efforts = self._of_drivers("effort")
        if not self._is_map:
            shown = [*([i] for i in efforts), *(x["columns"] for x in self._sets())]
            return [{"x": 0, "y": each} for each in shown] * (len(self.rows) > 1)
        # The workspace is that of the point that covers the most ground.
        places = [self._at(("points", x), "x y") for x in self._solution.plan.points]
        x, y = max(places, key=lambda each: np.prod([self._spread(i) + 1e-12 for i in each]))
        maps = [{"x": x, "y": [y], "color": i} for i in efforts]
        if not self._solution.valid().all():
            # A state that is out of reach has no place in the workspace.
            positions = self._of_drivers("position")
            x, y, *_ = sorted(positions, key=lambda i: not self._spread(i))
            maps.append({"x": x, "y": [y], "color": efforts[0]})
        return maps

    def _spread(self, column: int) -> float:
        known = (values := self._columns[column].values)[np.isfinite(values)]
        return float(np.ptp(known)) if known.size else 0.0

    def _points(self) -> list[dict[str, Any]]:
        plan, found = self._solution.plan, []
        for name in (x for x in plan.points if plan.sites[x].link != GROUND):
            trace = np.zeros(0) if self._is_map else self._shapes.trace(name)
            path = [packed(np.real(trace)), packed(np.imag(trace))] if len(trace) else None
            columns = {"place": "x y", "velocity": "vx vy", "acceleration": "ax ay"}
            found.append(
                {"name": name, "path": path}
                | {kind: self._at(("points", name), x) for kind, x in columns.items()}
            )
        return found

    def _bearings(self) -> list[dict[str, Any]]:
        """Return each joint's force on each of its links. A joint's first has no arrow."""
        solution, found = self._solution, []
        joints, links = solution.plan.joints(), solution.kinematics.scene.links
        for joint, link, _ in list[Any](self._result.reactions.columns[::4]):
            if pairs := joints.get(joint):
                own = [pair for pair in pairs if pair.link == link]
                place = self._shapes.path((own or pairs)[0].own)
            else:
                pressed = solution.forces.pressed[joint]
                own, place = (
                    [link] * (pressed.line.coupling.links[0] == link),
                    pressed.point(link, links),
                )
            found.append(
                {
                    "joint": joint,
                    "link": link,
                    "place": self._way(place) if own else None,
                    "world": self._at(("reactions", joint, link), "fx fy force moment"),
                    "local": self._at(("local_reactions", joint, link), "along across"),
                }
            )
        return found

    def _loads(self) -> list[dict[str, Any]]:
        return [
            {"place": self._way(self._shapes.path(x.site)), "force": self._way(x.wrench.force)}
            for x in self._solution.actions
            if x.site.link != GROUND and np.any(x.wrench.force)
        ]


def scheme_of(
    parts: Sequence[Part],
    names: Sequence[Name],
    unit: float,
    series: Callable[[Any], Any],
    styles: Mapping[str, Style] = STYLES,
) -> dict[str, Any]:
    """Return outlines and names in their parts' axes. `series` packs each part's poses."""
    number, digits = {x: i for i, x in enumerate(parts)}, 3 - int(np.log10(unit))

    def listed(points: Points) -> Any:
        return np.array(points, complex, ndmin=1).view(float).round(max(digits, 3)).tolist()

    outlines = sorted(
        ((part, glyph) for part in parts for glyph in part.glyphs),
        key=lambda each: styles[each[1].style].layer,
    )
    return {
        "unit": unit,
        "styles": {name: asdict(style) for name, style in styles.items()},
        "parts": [
            [*map(series, (x.position.real, x.position.imag, np.angle(x.direction), x.stretch))]
            for x in parts
        ],
        "outlines": [
            {"part": number[part], "style": glyph.style, "points": listed(glyph.points)}
            for part, glyph in outlines
            if np.isfinite(glyph.points).all()
        ],
        "names": [
            {"text": x.text, "kind": x.kind, "part": number[x.part], "at": listed(np.array(x.at))}
            for x in names
            if np.isfinite(x.at)
        ],
    }


def packed(values: Array, *, exactly: bool = False) -> Any:
    """Return a constant as a number, and a series as its bytes for each value and their base64.

    Four bytes hold the digits that are shown. A series that varies only in the last gets eight.
    """
    values = np.asarray(values, float)
    known = values[np.isfinite(values)]
    if len(known) == len(values) and not np.ptp(known):
        return float(known[0])
    if exactly or not known.size or np.ptp(known) < 0.01 * np.abs(known).max():
        return [8, b64encode(values.astype("<f8").tobytes()).decode()]
    with np.errstate(all="ignore"):
        # Rounding first keeps the narrower type from changing the last digit.
        last = 10 ** (np.floor(np.log10(np.abs(values))) + 1 - _DIGITS)
        short = np.where(np.isfinite(values / last), np.round(values / last) * last, values)
        return [4, b64encode(short.astype("<f4").tobytes()).decode()]
