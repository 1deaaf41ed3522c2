"""A workbench's work and its history. Both hosts hand it the page's requests, one at a time."""

from __future__ import annotations

import secrets
from collections import deque
from hashlib import sha256

from attrs import evolve

from assur._errors import ModelError
from assur._modelfile.draft import Draft
from assur._workbench import opening
from assur._workbench.building import build, keeps_its_assembly
from assur._workbench.editing.removing import prune
from assur._workbench.forms.paths import Search
from assur._workbench.keeping import Keeper, version_of
from assur._workbench.patching import patched, shape_of
from assur._workbench.state import State

_MOST_UNDONE = 500


class Bench:
    """The present `state`, with those that were `done` before it and those `undone` after it.

    Attributes:
        revision: counts the changes, so that a page which has missed one can be told.
        key: the same for each run on one file or mechanism; the page keeps unsaved work under it.
        run: this run's own.
        content: the state as a model file; None if it cannot be one.
        is_at_risk: whether the page has said that its browser holds no spare copy.
        has_its_address: whether the next run will be at this address, where that copy is found.
    """

    def __init__(self, state: State, keeper: Keeper | None = None) -> None:
        self.keeper, self.search, self.run = keeper, Search(), secrets.token_hex(8)
        self.undone: list[State] = []
        self.done: deque[State] = deque(maxlen=_MOST_UNDONE)
        self.revision = 0
        self.is_at_risk, self.has_its_address = False, True
        self._enter(state)
        # With no file, the state that was first shown or last downloaded.
        self._saved: tuple[State, bytes | None] = state, self.content
        origin = str(keeper.path.resolve()) if keeper else self.text or state.draft.name
        self.key = sha256(origin.encode(errors="replace")).hexdigest()[:16]

    @classmethod
    def on_file(cls, keeper: Keeper, name: str) -> Bench:
        content = keeper.content()
        state = opening.of_content(content, name) if content else opening.empty()
        keeper.seen = state.origin.version = version_of(content)
        return cls(state, keeper)

    @property
    def text(self) -> str | None:
        return None if self.content is None else self.state.text()

    @property
    def is_saved(self) -> bool:
        """Whether the file, as it is now, holds what is on the sheet."""
        return self._is_saved_as(self._version_on_disk())

    def _version_on_disk(self) -> str:
        return self.keeper.version() if self.keeper else ""

    def _is_saved_as(self, on_disk: str) -> bool:
        if self.keeper and (self.keeper.seen or on_disk):
            return self.content is not None and on_disk == version_of(self.content)
        state, content = self._saved
        return self.state is state or (content is not None and self.content == content)

    @property
    def is_another(self) -> bool:
        """Whether the sheet's model has not come from the file."""
        return bool(self._version_on_disk() and not self.state.origin.version)

    @property
    def needs_a_spare(self) -> bool:
        """Whether there is work to lose. An old version that the user has replaced is none."""
        origin, on_disk = self.state.origin, self._version_on_disk()
        if self._is_saved_as(on_disk):
            return False
        if not (self.keeper and on_disk and version_of(self.content) == origin.version):
            return True
        # Work that was saved here, and that another program has written over, is nowhere else.
        return self.content != origin.first and on_disk != self.keeper.seen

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

    def save(self, overwrite: bool) -> None:
        """Write the file. Another model replaces only the version that was last seen here."""
        origin = self.state.origin
        if self.keeper:
            self.keeper.save(self.state.content, origin.version or self.keeper.seen, overwrite)
            origin.version = self.keeper.seen
        self._saved = self.state, self.content

    def revert(self) -> None:
        """Take the file as it is on disk now. What was here stays in the history."""
        if not self.keeper or (content := self.keeper.content()) is None:
            raise ModelError("There is no file to load.")
        opened = opening.of_content(content, self.keeper.path.name)
        self.keeper.seen = opened.origin.version = version_of(content)
        self.commit(opened)

    def after(self, draft: Draft) -> State:
        """Return the state of an edited copy of the draft; the same state if nothing changed."""
        state, old = self.state, self.state.draft
        prune(draft, old)
        reshaped = shape_of(draft) != shape_of(old)
        if reshaped and state.rigid:
            raise ModelError(state.rigid)
        if not reshaped and _rest(draft) == _rest(old):
            return state
        draft.load_places = _load_places(draft, old)
        if reshaped:
            draft.chain = patched(draft, old) if state.mechanism else None
        elif draft.motions != old.motions and not (state.rigid or keeps_its_assembly(draft)):
            draft.chain = None
        made = build(draft, state.last, before=old.drawn)
        return evolve(made, rigid=state.rigid, origin=state.origin)

    def passing(self, draft: Draft) -> State:
        """Return the state of a copy whose point is being dragged."""
        if self.state.rigid:
            raise ModelError(self.state.rigid)
        return build(evolve(draft, chain=None), self.state.last, passing=True)

    def _enter(self, state: State) -> None:
        try:
            content = state.content
        except ModelError:
            content = None
        origin = state.origin
        if origin.document is None and origin.first is None:
            origin.first = content
        self.state, self.content, self.revision = state, content, self.revision + 1


def _load_places(draft: Draft, old: Draft) -> list[int | None]:
    """Follow the loads through one edit, which changes, appends or removes some."""
    places = list(range(len(old.loads)) if old.load_places is None else old.load_places)
    if len(draft.loads) >= len(old.loads):
        return places + [None] * (len(draft.loads) - len(old.loads))
    # The loads keep their order, so each search goes on from where the last one ended.
    earlier = iter(zip(old.loads, places, strict=True))
    kept = []
    for load in draft.loads:
        if any(load is x for x in old.loads):
            matches = (place for x, place in earlier if x is load)
        else:
            matches = (place for x, place in earlier if str(x) == str(load))
        kept.append(next(matches, None))
    return kept


def _rest(draft: Draft) -> tuple[object, ...]:
    lists = [*draft.loads], [*draft.locked], [*draft.targets]
    return *lists, draft.gravity, draft.name, draft.units, draft.motions
