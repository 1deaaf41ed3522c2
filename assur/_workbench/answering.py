"""The answer to each of the page's requests."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from assur._errors import AssemblyError, ModelError, warn
from assur._modelfile.kinds import (
    Where,
)
from assur._modelfile.text import tables_in, text_in
from assur._workbench import exports
from assur._workbench.bench import Bench
from assur._workbench.keeping import Changed
from assur._workbench.requests import EDITS, REQUEST, Editing, Request, library
from assur._workbench.showing import Showing
from assur._workbench.state import NOTHING, State, heard

# A request's size in bytes, which bounds a file that is opened from the page.
MAX_REQUEST = 8_000_000


class Desk:
    """A failed request leaves the work as it was, and its answer says why."""

    def __init__(self, bench: Bench, notices: Sequence[str] = ()) -> None:
        self.bench, self._showing, self._last = bench, Showing(bench), ""
        self._opening = list(notices)
        import_module("scipy.optimize")  # now, or the first bar that is drawn would wait for it

    def answer(self, message: Any) -> dict[str, Any]:
        request, reply = Request("look"), dict[str, Any]()
        with heard() as notices:
            try:
                request = REQUEST.read(message, Where("the request"))
                reply = self._answer(request)
            except Changed as error:
                reply = {"conflict": error.args[0]}
            except (ModelError, AssemblyError, OSError) as error:
                reply = {"refusal": str(error.args[0] if len(error.args) == 1 else error)}
            except Exception as error:
                logging.getLogger("assur").exception("A request to the workbench failed")
                reply = {"refusal": f"That failed, and nothing has changed: {error!r}"}
        notices *= "refusal" not in reply  # they would be of an edit that was not made
        is_current = request.do == "watch" and request.revision == self.bench.revision
        if "sheet" not in reply and not is_current:
            shown = self._showing.settled(self.bench.state, request.selected, request.unit)
            reply = shown | self._showing.keeping() | reply
            notices, self._opening = [*self._opening, *notices], []
        if request.do != "drag":
            reply |= {"changed": self._unseen_version(), "saved": self.bench.is_saved}
        return reply | {"notices": notices}

    def _unseen_version(self) -> str:
        """Return the file's version, if something else has written it."""
        keeper = self.bench.keeper
        version = keeper.version() if keeper else ""
        return version if keeper and version != keeper.seen else ""

    def _answer(self, request: Request) -> dict[str, Any]:
        bench = self.bench
        bench.is_at_risk = request.at_risk
        if request.do == "hello":
            return {"library": list(library().__all__), "most": MAX_REQUEST}
        if request.do in ("look", "watch") or (request.id and request.id == self._last):
            return {}
        if request.revision != bench.revision:
            raise ModelError("The model was changed in another window, so that was not done.")
        if request.do == "drag":
            (editing := Editing(bench.state, request, self._showing)).move()
            return self._showing.passing(
                bench.passing(editing.draft), request.selected, request.unit
            )
        if request.do in EDITS:
            return self._edit(request)
        if request.do in ("save", "export"):
            return self._save(request) if request.do == "save" else self._export(request.name)
        steps = {"undo": bench.undo, "redo": bench.redo, "revert": bench.revert}
        if request.do not in steps:
            raise ModelError(f'The workbench knows no request "{request.do}".')
        steps[request.do]()
        self._last = request.id
        return {}

    def _edit(self, request: Request) -> dict[str, Any]:
        outcome = EDITS[request.do](editing := Editing(self.bench.state, request, self._showing))
        state = outcome if isinstance(outcome, State) else self.bench.after(editing.draft)
        selected = NOTHING if isinstance(outcome, State) else outcome or request.selected
        # First, so that what cannot be shown is not taken.
        shown = self._showing.settled(state, selected, request.unit)
        if state is not self.bench.state:
            self.bench.commit(state)
            self._last = request.id
        return shown | self._showing.keeping() | {"fit": state is outcome}

    def _save(self, request: Request) -> dict[str, Any]:
        """With no file of its own, the browser gets it."""
        bench, keeper = self.bench, self.bench.keeper
        if keeper and bench.is_another and request.name != "replace" and not bench.is_saved:
            return {"another": f"{keeper.path.name} holds another model than the one on the sheet."}
        reply = {} if keeper else self._export("toml")
        bench.save(overwrite=request.value is True)
        if "sketch" in tables_in(text_in(bench.state.content, "")):
            warn("It is saved as an unfinished sketch, which only the workbench can open.")
        return reply

    def _export(self, ending: str) -> dict[str, Any]:
        if ending not in exports.ENDINGS:
            raise ModelError(f'There is no export "{ending}".')
        keeper, state = self.bench.keeper, self.bench.state
        stem = keeper.path.stem if keeper and not self.bench.is_another else state.draft.name
        with heard():  # the page shows these already
            return {"download": exports.download(state, ending, stem)}
