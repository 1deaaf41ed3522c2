"""A mechanism that closes nowhere is shown as a sketch with an open joint.

Until its shape is edited, it is still stored as the mechanism that it was.
"""

from __future__ import annotations

from collections.abc import Mapping

from attrs import evolve, frozen

from assur._errors import ModelError, withholding
from assur._mechanism.mechanism import Mechanism
from assur._model.loads import Force, Load
from assur._modelfile.draft import Draft
from assur._workbench.patching import patched


@frozen(eq=False)
class Unclosed:
    """The draft as it was `opened`, with its chain, and by number the open joint's loads."""

    opened: Draft
    left_out: Mapping[int, Load]

    def stored(self, draft: Draft) -> tuple[Draft, Mechanism] | None:
        """Return an edited draft with that chain; None if its shape is another by now."""
        chain = patched(evolve(draft, renamed={}), self.opened)
        if chain is None:
            return None
        loads = [self._at_its_own_pin(load) for load in draft.loads]
        places = list(draft.load_places or ())
        for place, load in self.left_out.items():
            row = sum(x is not None and x < place for x in places)
            loads.insert(row, load)
            places.insert(row, place)
        draft = evolve(draft, chain=chain, loads=loads, load_places=places)
        try:
            with withholding():
                return draft, draft.mechanism()
        except ModelError:
            return None

    def _at_its_own_pin(self, load: Load) -> Load:
        """The open joint's second half has its name with a prime."""
        if isinstance(load, Force) and isinstance(load.at, str) and load.at.endswith("'"):
            pin, drawn = load.at.removesuffix("'"), self.opened.drawn
            is_a_half = pin in drawn.points and pin not in drawn.bodies[load.link].points
            return evolve(load, at=pin) if is_a_half else load
        return load
