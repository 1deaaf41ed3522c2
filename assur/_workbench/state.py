"""A draft, with what has been made of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import evolve, field, frozen

from assur._errors import withholding
from assur._mechanism.mechanism import Mechanism
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._modelfile.files import text_of

# What can be selected: its kind, and its name or number.
Part = tuple[str, Any]
NOTHING: Part = ("mechanism", "")


@frozen(eq=False)
class State:
    """One step of the history. Its draft has a sketch, and its motions by driver.

    Attributes:
        mechanism: None while the sketch is unfinished; `fault` then says why.
        last: the latest mechanism that there was, whose numbers are kept where they can be.
        doubts: what building it warned of.
        rigid: why its shape cannot be edited, if so.
        origin: the same for all that were edited out of one opened model.
    """

    draft: Draft
    mechanism: Mechanism | None = None
    last: Mechanism | None = None
    fault: str = ""
    loose: Sequence[str] = ()
    tight: Sequence[str] = ()
    doubts: Sequence[str] = ()
    rigid: str = ""
    origin: object = field(factory=object)

    @property
    def motion(self) -> Motion | Mapping[str, Motion | float]:
        """A lone driver's motion as a user would write it, without its name."""
        motions = list(self.draft.motions.values())
        lone = len(motions) == len(self.draft.drawn.motors) == 1
        return motions[0] if lone and isinstance(motions[0], Motion) else self.draft.motions

    def text(self) -> str:
        return text_of(evolve(self.draft, motion=self.motion), self.mechanism)


@contextmanager
def heard() -> Iterator[list[str]]:
    """Give a list that gets the warnings meanwhile, once it is over. They are for the page."""
    notices: list[str] = []
    with withholding() as messages:
        try:
            yield notices
        finally:
            notices += (x.removesuffix(" See result.events.") for x in messages)
