"""A workbench's work and its history. Both hosts hand it the page's requests, one at a time."""

from __future__ import annotations

import secrets
from collections import deque
from hashlib import sha256

from attrs import evolve

from assur._errors import ModelError
from assur._modelfile.draft import Draft
from assur._modelfile.kinds import Where
from assur._modelfile.sketches import SKETCH
from assur._workbench import opening
from assur._workbench.building import build
from assur._workbench.editing.removing import prune
from assur._workbench.forms.paths import Search
from assur._workbench.keeping import Keeper
from assur._workbench.state import State

_MOST_UNDONE = 500


class Bench:
    """The present `state`, with those that were `done` before it and those `undone` after it.

    Attributes:
        revision: counts the changes, so that a page which has missed one can be told.
        key: the same for each run on one file or mechanism; the page keeps unsaved work under it.
        run: this run's own.
        text: the state as a model file; None if it cannot be one.
    """

    def __init__(self, state: State, keeper: Keeper | None = None) -> None:
        self.keeper, self.search, self.run = keeper, Search(), secrets.token_hex(8)
        self.undone: list[State] = []
        self.done: deque[State] = deque(maxlen=_MOST_UNDONE)
        self.revision = 0
        self._enter(state)
        self._saved: tuple[State, str | None] = state, self.text
        origin = str(keeper.path.resolve()) if keeper else self.text or state.draft.name
        self.key = sha256(origin.encode(errors="replace")).hexdigest()[:16]

    @property
    def is_saved(self) -> bool:
        state, text = self._saved
        return self.state is state or (text is not None and self.text == text)

    @property
    def is_another(self) -> bool:
        """Whether the saved model has given way to one that is no edit of it."""
        return self.state.origin is not self._saved[0].origin

    def commit(self, state: State) -> None:
        earlier = self.state
        self._enter(state)
        self.done.append(earlier)
        self.undone.clear()

    def undo(self) -> None:
        if self.done:
            self.undone.append(self.state)
            self._enter(self.done.pop())

    def redo(self) -> None:
        if self.undone:
            self.done.append(self.state)
            self._enter(self.undone.pop())

    def mark_saved(self) -> None:
        self._saved = self.state, self.text

    def revert(self) -> None:
        """Take the file as it is on disk now. What was here stays in the history."""
        if not self.keeper or (content := self.keeper.content()) is None:
            raise ModelError("There is no file to load.")
        opened = opening.of_content(content, self.keeper.path.name)
        self.commit(evolve(opened, origin=self._saved[0].origin))
        self.keeper.take(content)
        self.mark_saved()

    def after(self, draft: Draft) -> State:
        """Return the state of an edited copy of the draft; the same state if nothing changed."""
        state, old = self.state, self.state.draft
        prune(draft)
        reshaped = _plain(draft) != _plain(old)
        if reshaped and state.rigid:
            raise ModelError(state.rigid)
        if not reshaped and _rest(draft) == _rest(old):
            return state
        # A mechanism with no drawing may take another assembly under another motion.
        if not state.rigid and (reshaped or draft.motions != old.motions):
            draft.chain = None
        return evolve(build(draft, state.last), rigid=state.rigid, origin=state.origin)

    def passing(self, draft: Draft) -> State:
        """Return the state of a copy whose point is being dragged."""
        if self.state.rigid:
            raise ModelError(self.state.rigid)
        return build(evolve(draft, chain=None), self.state.last, passing=True)

    def _enter(self, state: State) -> None:
        try:
            text = state.text()
        except ModelError:
            text = None
        self.state, self.text, self.revision = state, text, self.revision + 1


def _plain(draft: Draft) -> object:
    return SKETCH.write(draft.drawn, Where()), [*map(id, draft.drawn.whole)]


def _rest(draft: Draft) -> tuple[object, ...]:
    lists = [*draft.loads], [*draft.locked], [*draft.targets]
    return *lists, draft.gravity, draft.name, draft.units, draft.motions
