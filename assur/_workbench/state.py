"""A draft, with what has been made of it."""

from __future__ import annotations

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from attrs import define, evolve, field, frozen

from assur._errors import withholding
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._modelfile import files
from assur._modelfile.document import Document
from assur._modelfile.draft import Draft
from assur._modelfile.tables import tables_of
from assur._modelfile.text import as_typed
from assur._workbench.thinning import thinned
from assur._workbench.unclosed import Unclosed

# What can be selected: its kind, and its name or number.
Part = tuple[str, Any]
NOTHING: Part = ("mechanism", "")
# The tables that refer to each other's names, and so are all the file's or all the sheet's.
_OF_THE_SHAPE = ("sketch", "ground", "links", "groups", "loads", "workbench")


@define(eq=False)
class Origin:
    """What one opened model and all its edits have in common.

    Attributes:
        document: the file that it was read from, if any, whose comments and spelling it keeps.
        opened: its tables as they first stood on the sheet. They may differ from its file's, as
            by a motion that was made up for it.
        version: of the workbench's file, which it came from or was last saved as; else empty.
        first: its content before any edit, unless it is restored work.
        unclosed: the mechanism as it came, if that closes nowhere.
    """

    document: Document | None = None
    opened: dict[str, Any] = field(factory=dict)
    version: str = ""
    first: bytes | None = None
    unclosed: Unclosed | None = None
    name: str = field(factory=lambda: secrets.token_hex(8))


@frozen(eq=False, slots=False)
class State:
    """One step of the history. Its draft has a sketch, and its motions by driver.

    Attributes:
        mechanism: None while the sketch is unfinished; `fault` then says why.
        last: the latest mechanism that there was, whose numbers are kept where they can be.
        doubts: what building it warned of.
        rigid: why its shape cannot be edited, if so.
    """

    draft: Draft
    mechanism: Mechanism | None = None
    last: Mechanism | None = None
    fault: str = ""
    loose: Sequence[str] = ()
    tight: Sequence[str] = ()
    doubts: Sequence[str] = ()
    rigid: str = ""
    origin: Origin = field(factory=Origin)

    @property
    def motion(self) -> Motion | Mapping[str, Motion | float]:
        """A lone driver's motion as a user would write it, without its name."""
        motions = list(self.draft.motions.values())
        lone = len(motions) == len(self.draft.drawn.motors) == 1
        return motions[0] if lone and isinstance(motions[0], Motion) else self.draft.motions

    @cached_property
    def shown_motions(self) -> dict[str, Motion | float]:
        """What the page solves."""
        return thinned(self.draft.motions)

    def tables(self) -> dict[str, Any]:
        return tables_of(*self._stored())

    def _stored(self) -> tuple[Draft, Mechanism | None]:
        """Return the model as its file is to have it."""
        document = self.origin.document
        is_by_name = document and document.names_its_drivers
        motion = self.draft.motions if is_by_name else self.motion
        draft, unclosed = evolve(self.draft, motion=motion), self.origin.unclosed
        if unclosed and not self.mechanism and (stored := unclosed.stored(draft)):
            return stored
        return draft, self.mechanism

    @cached_property
    def content(self) -> bytes:
        """The model file: the user's own, with only what has been edited changed."""
        origin, (draft, mechanism) = self.origin, self._stored()
        tables = tables_of(draft, mechanism)
        if origin.document is None:
            return files.content_of_tables(tables)
        stored, opened = origin.document.stored, origin.opened
        # A table that no edit has touched stays as the file has it, or stays out of the file.
        untouched = [x for x in {*opened, *stored} if tables.get(x) == opened.get(x)]
        is_reshaped = any(tables.get(x) != opened.get(x) for x in _OF_THE_SHAPE)
        if is_reshaped:  # then only a motion that was made up stays out
            untouched = [x for x in untouched if x in ("motion", "motions") and x not in stored]
        for key in untouched:
            tables.pop(key, None)
            if key in stored:
                tables[key] = stored[key]
        return files.within_limit(origin.document.edited(tables, draft))

    def text(self) -> str:
        return as_typed(self.content)


@contextmanager
def heard() -> Iterator[list[str]]:
    """Give a list that gets the warnings meanwhile, once it is over. They are for the page."""
    notices: list[str] = []
    with withholding() as messages:
        try:
            yield notices
        finally:
            notices += (x.removesuffix(" See result.events.") for x in messages)
