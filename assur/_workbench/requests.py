"""What the page may ask for, and the edit that each request makes of a copy of the draft."""

from __future__ import annotations

from base64 import b64decode
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

from attrs import evolve, frozen

from assur._errors import ModelError
from assur._modelfile.draft import Draft
from assur._modelfile.kinds import (
    COUNT,
    FLAG,
    NAME,
    NUMBER,
    TEXT,
    XY,
    Converted,
    Either,
    ListOf,
    Row,
)
from assur._modelfile.records import Record
from assur._workbench import opening
from assur._workbench.editing import adding, joining, removing, reshaping
from assur._workbench.editing.adding import Spot
from assur._workbench.forms.motions import redraw
from assur._workbench.forms.paths import add_target
from assur._workbench.showing import Showing
from assur._workbench.state import NOTHING, Part, State, heard

# Each tool's edit, and how many spots it takes.
_TOOLS: dict[str, tuple[Callable[[Draft, Sequence[Spot]], Part], int]] = {
    "bar": (adding.add_link, 2),
    "plate": (adding.add_link, 3),
    "pivot": (adding.add_pivot, 1),
    "slider": (adding.add_slider, 2),
    "cylinder": (adding.add_cylinder, 2),
    "point": (adding.add_point, 1),
    "spring": (adding.add_spring, 2),
    "driver": (adding.add_driver, 1),
    "path": (add_target, 1),
}


@frozen
class Request:
    """What is to be done, with what some of the deeds need.

    Attributes:
        id: the same when a request is sent again, after a lost connection.
        unit: the size of a symbol at the page's zoom.
        version: of the file that restored work came from.
        at_risk: whether the browser has failed to keep a spare copy of what it shows.
    """

    do: str
    id: str = ""
    revision: int = 0
    selected: Part = NOTHING
    unit: float = 0.0
    name: str = ""
    spots: Sequence[Spot] = ()
    section: str = ""
    value: str | bool = ""
    row: int = 0
    version: str = ""
    at_risk: bool = False


def _place(pair: tuple[float, float]) -> complex:
    if max(map(abs, pair)) > 1e9:
        raise ModelError("That place is too far away; zoom in.")
    return complex(*pair)


REQUEST = Record(
    Request,
    **dict.fromkeys(("do", "id", "name", "section", "version"), TEXT),
    revision=COUNT,
    selected=Row("a part", (NAME, Either(NAME, COUNT, int, int))),
    unit=NUMBER,
    spots=ListOf(Record(Spot, at=Converted(XY, _place, str), point=NAME, link=NAME)),
    value=Either(TEXT, FLAG, bool, bool),
    row=COUNT,
    at_risk=FLAG,
)


def library() -> Any:
    # It is built on this package, so it cannot be imported with it.
    return import_module("assur_library")


class Editing:
    """Each edit returns the part to select next, if any, or else a state in place of the draft."""

    def __init__(self, state: State, request: Request, showing: Showing) -> None:
        self._state, self._request, self._showing = state, request, showing
        self.draft = state.draft.copy()

    @property
    def _selected(self) -> Part:
        if self._request.selected not in self._showing.parts(self._state):
            raise ModelError("That part is no longer there.")
        return self._request.selected

    def add(self) -> Part:
        tool, spots = self._request.name, self._request.spots
        add, count = _TOOLS.get(tool, (add_target, -1))
        if len(spots) != count:
            raise ModelError(f'There is no tool "{tool}" that takes so many points.')
        if add is not add_target:
            spots = [adding.settled(self.draft.drawn, x, self._request.unit) for x in spots]
        return add(self.draft, spots)

    def move(self) -> Part | None:
        """A point that is dropped on another is joined to it. A key's step is taken as it is."""
        request, (kind, point) = self._request, self._selected
        if kind != "point" or len(request.spots) != 1:
            raise ModelError("Select a point to move it.")
        (spot,) = request.spots
        if spot.point and spot.point in self.draft.drawn.points and request.do == "move":
            return joining.join(self.draft, point, spot.point)
        reshaping.move(self.draft, point, spot.at, 0 if request.value else 1.2 * request.unit)
        return None

    def set(self) -> Any:
        request, form = self._request, self._showing.form(self._state, self._selected)
        for field in (x for x in form.get(request.section, ()) if x.label == request.name):
            return field.change(self.draft, request.value)
        raise ModelError(f'This part has no "{request.name}".')

    def delete(self) -> Part:
        return removing.delete(self.draft, self._selected)

    def pose(self) -> None:
        readings, row = self._showing.readings(self._state), self._request.row
        if not readings.solution or not 0 <= row < len(readings.rows):
            raise ModelError("There is no such position.")
        redraw(self._state, self.draft, readings.solution, readings.rows[row])

    def new(self) -> State:
        if (name := self._request.name) in opening.GRAVITY:
            return opening.empty(name)
        if name not in library().__all__:
            raise ModelError(f'The library has no "{name}".')
        mechanism = evolve(getattr(library(), name)(), units="m")
        with heard():  # that it has no motion
            return opening.of_mechanism(Draft.of(mechanism, None), mechanism)

    def open(self) -> State:
        return opening.of_content(b64decode(str(self._request.value)), self._request.name)

    def restore(self) -> State:
        """Open a spare copy, which is work on the version of the file that it came from."""
        state = self.open()
        state.origin.version, state.origin.first = self._request.version, None
        return state


EDITS: Mapping[str, Callable[[Editing], Any]] = {
    name: edit for name, edit in vars(Editing).items() if name[0] != "_"
}
