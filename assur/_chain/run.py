"""What a schedule knows of the simulation that it comes from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from attrs import frozen

from assur._model.values import Array

if TYPE_CHECKING:
    from assur._chain.schedule import Schedule

UNTIL = "until"


@frozen
class Happening:
    """An event at a time. One that `ends` the run is at its last row."""

    kind: str
    group: str
    time: float
    positions: Mapping[str, float]
    ends: bool = False


class Run(Protocol):
    """A motion that is known at every time from 0 to `end`.

    Attributes:
        efforts: what acts on each free driver.
        stiffness: how many times over a speed's error would have died away. The accelerations have
            that error at the same rate.
        knots: the times between which it is smooth: those of the integrator's steps.
    """

    @property
    def efforts(self) -> Mapping[str, Any]: ...
    @property
    def tolerance(self) -> float: ...
    @property
    def stiffness(self) -> float: ...
    @property
    def end(self) -> float: ...
    @property
    def knots(self) -> Array: ...
    @property
    def events(self) -> Sequence[Happening]: ...

    @property
    def way(self) -> tuple[Array, Array]:
        """Times so close that the drivers go straight between them, and a row of positions each."""

    def states(self, time: Array) -> Schedule:
        """Return the drivers' states at some times."""

    def when(self, positions: Array) -> Array:
        """Return the times at which a crank that runs one way is at these angles."""
