"""The letters that quantities go by."""

from __future__ import annotations

from attrs import frozen


@frozen
class Symbol:
    """A letter, with whose it is below and which part it is above."""

    letter: str
    below: str = ""
    above: str = ""

    def __str__(self) -> str:
        return self.letter + self.above + f"({self.below})" * bool(self.below)
