"""The page's requests, and the answer to each."""

from __future__ import annotations

import logging
from base64 import b64decode
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

from attrs import frozen

from assur._errors import AssemblyError, ModelError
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
    Where,
)
from assur._modelfile.records import Record
from assur._workbench import exports, opening
from assur._workbench.bench import Bench
from assur._workbench.editing import adding, joining, removing, reshaping
from assur._workbench.editing.adding import Spot
from assur._workbench.forms.motions import redraw
from assur._workbench.forms.paths import add_target
from assur._workbench.keeping import Changed
from assur._workbench.showing import Showing
from assur._workbench.state import NOTHING, Part, State, heard

# A request's size in bytes, which bounds a file that is opened from the page.
MAX_REQUEST = 8_000_000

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


def _place(pair: tuple[float, float]) -> complex:
    if max(map(abs, pair)) > 1e9:
        raise ModelError("That place is too far away; zoom in.")
    return complex(*pair)


_REQUEST = Record(
    Request,
    **dict.fromkeys(("do", "id", "name", "section"), TEXT),
    revision=COUNT,
    selected=Row("a part", (NAME, Either(NAME, COUNT, int, int))),
    unit=NUMBER,
    spots=ListOf(Record(Spot, at=Converted(XY, _place, str), point=NAME, link=NAME)),
    value=Either(TEXT, FLAG, bool, bool),
    row=COUNT,
)


def library() -> Any:
    # It is built on this package, so it cannot be imported with it.
    return import_module("assur_library")


class Desk:
    """A failed request leaves the work as it was, and its answer says why."""

    def __init__(self, bench: Bench, notices: Sequence[str] = ()) -> None:
        self.bench, self._showing, self._last = bench, Showing(bench), ""
        self._opening = list(notices)

    def answer(self, message: Any) -> dict[str, Any]:
        request, reply = Request("look"), dict[str, Any]()
        with heard() as notices:
            try:
                request = _REQUEST.read(message, Where("the request"))
                reply = self._answer(request)
            except Changed as error:
                reply = {"conflict": error.args[0]}
            except (ModelError, AssemblyError, OSError) as error:
                reply = {"refusal": str(error.args[0] if len(error.args) == 1 else error)}
            except Exception as error:
                logging.getLogger("assur").exception("A request to the workbench failed")
                reply = {"refusal": f"That failed, and nothing has changed: {error!r}"}
        if "sheet" not in reply and not (
            request.do == "watch" and request.revision == self.bench.revision
        ):
            reply = (
                self._showing.whole(reply.pop("selected", request.selected), request.unit) | reply
            )
            notices, self._opening = [*self._opening, *notices], []
        keeper = self.bench.keeper
        changed = request.do != "drag" and bool(keeper and keeper.has_changed())
        return reply | {"notices": notices, "changed": changed}

    def _answer(self, request: Request) -> dict[str, Any]:
        if request.do == "hello":
            return {"library": list(library().__all__), "most": MAX_REQUEST}
        if request.do in ("look", "watch") or (request.id and request.id == self._last):
            return {}
        if request.revision != self.bench.revision:
            raise ModelError("The model was changed in another window, so that was not done.")
        if request.do == "drag":
            draft = self.bench.state.draft.copy()
            self._move(draft, request)
            return self._showing.passing(self.bench.passing(draft), request.selected, request.unit)
        if request.do in self._EDITS:
            return self._edit(request)
        if request.do not in self._DEEDS:
            raise ModelError(f'The workbench knows no request "{request.do}".')
        return self._DEEDS[request.do](self, request) or {}

    def _edit(self, request: Request) -> dict[str, Any]:
        draft = self.bench.state.draft.copy()
        outcome = self._EDITS[request.do](self, draft, request)
        state = outcome if isinstance(outcome, State) else self.bench.after(draft)
        if state is not self.bench.state:
            self._commit(state, request)
        return (
            {"selected": NOTHING, "fit": True}
            if isinstance(outcome, State)
            else {"selected": outcome or request.selected}
        )

    def _commit(self, state: State, request: Request) -> None:
        self._showing.whole(NOTHING, request.unit, state)  # what cannot be shown is not taken
        self.bench.commit(state)
        self._last = request.id

    def _selected(self, request: Request) -> Part:
        if request.selected not in self._showing.parts():
            raise ModelError("That part is no longer there.")
        return request.selected

    def _add(self, draft: Draft, request: Request) -> Part:
        add, count = _TOOLS.get(request.name, (add_target, -1))
        if len(request.spots) != count:
            raise ModelError(f'There is no tool "{request.name}" that takes so many points.')
        return add(draft, request.spots)

    def _move(self, draft: Draft, request: Request) -> Part | None:
        """A point that is dropped on another is joined to it. A key's step is taken as it is."""
        kind, point = self._selected(request)
        if kind != "point" or len(request.spots) != 1:
            raise ModelError("Select a point to move it.")
        if (onto := request.spots[0].point) in draft.drawn.points and request.do == "move":
            return joining.join(draft, point, onto or "")
        reshaping.move(draft, point, request.spots[0].at, 1.2 * request.unit * (not request.value))
        return None

    def _set(self, draft: Draft, request: Request) -> Any:
        form = self._showing.form(self.bench.state, self._selected(request))
        for field in (x for x in form.get(request.section, ()) if x.label == request.name):
            return field.change(draft, request.value)
        raise ModelError(f'This part has no "{request.name}".')

    def _pose(self, draft: Draft, request: Request) -> None:
        readings = self._showing.readings(self.bench.state)
        if not readings.solution or not 0 <= request.row < len(readings.rows):
            raise ModelError("There is no such position.")
        redraw(self.bench.state, draft, readings.solution, readings.rows[request.row])

    def _new(self, _: Draft, request: Request) -> State:
        if request.name in opening.GRAVITY:
            return opening.empty(request.name)
        if request.name not in library().__all__:
            raise ModelError(f'The library has no "{request.name}".')
        mechanism = getattr(library(), request.name)()
        with heard():  # that it has no motion
            return opening.of_mechanism(Draft.of(mechanism, None), mechanism)

    def _open(self, _: Draft, request: Request) -> State:
        return opening.of_content(b64decode(str(request.value)), request.name)

    def _step(self, request: Request) -> None:
        {"undo": self.bench.undo, "redo": self.bench.redo, "revert": self.bench.revert}[
            request.do
        ]()
        self._last = request.id

    def _save(self, request: Request) -> dict[str, Any] | None:
        """With no file of its own, the browser gets it."""
        bench, reply = self.bench, None
        if bench.keeper:
            bench.keeper.save(bench.state.text(), overwrite=request.value is True)
        else:
            reply = self._export(Request("export", name="toml"))
        bench.mark_saved()
        return reply

    def _export(self, request: Request) -> dict[str, Any]:
        if request.name not in exports.ENDINGS:
            raise ModelError(f'There is no export "{request.name}".')
        keeper, state = self.bench.keeper, self.bench.state
        stem = keeper.path.stem if keeper else state.draft.name
        with heard():  # the page shows these already
            return {"download": exports.download(state, request.name, stem)}

    _EDITS: Mapping[str, Callable[[Desk, Draft, Request], Any]] = {
        "add": _add,
        "move": _move,
        "set": _set,
        "delete": lambda self, draft, request: removing.delete(draft, self._selected(request)),
        "pose": _pose,
        "new": _new,
        "open": _open,
    }
    _DEEDS: Mapping[str, Callable[[Desk, Request], dict[str, Any] | None]] = {
        **dict.fromkeys(("undo", "redo", "revert"), _step),
        "save": _save,
        "export": _export,
    }
