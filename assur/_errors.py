"""What the library raises and warns."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from types import FrameType
from typing import Any

import pandas as pd

from assur._text import printable

# A warning passes over the frames of this library, and of those that call back into it.
_NOT_THE_USERS = re.compile(
    r"(assur|assur_library|attr|contextlib|functools|matplotlib|numpy|pandas|scipy)(\.|$)"
)
_GENERATED_CODE = ("<attrs generated", "<traced>")

# Each thread has its own values of these, whereas Python's warning filters are the process's.
_noted: ContextVar[tuple[list[str], ...]] = ContextVar("noted", default=())
_withheld: ContextVar[list[str] | None] = ContextVar("withheld", default=None)


class ModelError(ValueError):
    """A model, motion or request that makes no sense. The message names the part and the remedy.

    >>> import assur
    >>> try:
    ...     assur.Link("crank", -0.1)
    ... except assur.ModelError as error:
    ...     print(error)
    Link "crank": length must be above zero, not -0.1.
    """

    def __str__(self) -> str:
        return printable(super().__str__())


class InfeasibleError(ModelError):
    """No design was found that meets every demand. The message says which one to relax.

    Attributes:
        nearest: from `optimize`, the record of the design that comes closest; else None.

    >>> import assur
    >>> try:
    ...     assur.synthesis.quick_return(3, swing=2, transmission=assur.deg(80))
    ... except assur.InfeasibleError as error:
    ...     print(str(error).split(" with ")[0])
    synthesis.quick_return: no linkage was found that does this
    """

    def __init__(self, message: str, nearest: Any = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class AssemblyError(Exception):
    """The mechanism cannot take, or cannot pass, a position of the motion.

    Attributes:
        group: the group at fault, as in "RRR(A, B, O4)".
        position: the driver's position (rad or length) where the solve first fails; a tuple for
            several drivers. It may be a sample past the limit; `reach` has the exact limits.
        reach: the ranges that work, as from `Mechanism.reach`; None if several drivers move.

    >>> import assur, assur_library
    >>> try:
    ...     assur_library.slider_crank(crank=0.2, rod=0.1).solve(assur.Motion.cycle(1))
    ... except assur.AssemblyError as error:
    ...     print(error.group, error.reach.end_deg.round(6).to_list())  # where crank·|sin θ| = rod
    RRP(A, B, rail) [30.0, 210.0]
    """

    def __init__(
        self,
        message: str,
        group: str = "",
        position: float | tuple[float, ...] | None = None,
        reach: pd.DataFrame | None = None,
    ) -> None:
        super().__init__(message)
        self.group = group
        self.position = position
        self.reach = reach

    def __str__(self) -> str:
        return printable(super().__str__())


class SelfLockingError(AssemblyError):
    """Friction jams a group, so that no single finite set of forces gives the motion.

    >>> import assur, assur_library
    >>> sticky = assur_library.slider_crank(rod=0.11, loads=[assur.Friction("rail", 0.6)])
    >>> try:
    ...     sticky.solve(assur.Motion.at(assur.deg(90), velocity=10))
    ... except assur.SelfLockingError as error:
    ...     print(error.group)
    RRP(A, B, rail)
    """


def reworded(error: AssemblyError, who: str, remedy: str) -> AssemblyError:
    """Return a solve's error for another call, which has a remedy of its own and no errors=."""
    text = (
        str(error)
        .partition(" Change the dimensions")[0]
        .replace(', or solve with errors="nan"', "")
    )
    return type(error)(f"{who}: {text} {remedy}".strip(), error.group, error.position, error.reach)


class SingularityWarning(UserWarning):
    """A solve met something that `result.events` lists, such as a change point or lost contact.

    >>> import assur, assur_library, warnings
    >>> parallelogram = assur_library.four_bar(frame=0.4, crank=0.1, coupler=0.4, rocker=0.1)
    >>> with warnings.catch_warnings(action="ignore", category=assur.SingularityWarning):
    ...     result = parallelogram.solve(assur.Motion.between(1, 4, duration=1))
    >>> result.events.kind.to_list(), result.events.angle_deg.round(3).to_list()
    (['change point'], [180.0])
    """


@contextmanager
def noting() -> Iterator[list[str]]:
    """Give a list of the warnings meanwhile, since a report's reader never sees the console."""
    token = _noted.set((*_noted.get(), found := list[str]()))
    try:
        yield found
    finally:
        _noted.reset(token)


@contextmanager
def withholding() -> Iterator[list[str]]:
    """Give a list that gets this thread's warnings meanwhile, each once, and issue none of them."""
    token = _withheld.set(messages := list[str]())
    try:
        yield messages
    finally:
        _withheld.reset(token)


def is_withholding() -> bool:
    return _withheld.get() is not None


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn, and point at the user's own line however deep the call."""
    if category is not SingularityWarning:  # a result has its events for that one
        for notes in _noted.get():
            notes.append(message)
    withheld = _withheld.get()
    if withheld is None:
        frame, level = sys._getframe(1), 2
        while frame.f_back and not _is_the_users(frame):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, category, stacklevel=level)
    elif message not in withheld:
        withheld.append(message)


def _is_the_users(frame: FrameType) -> bool:
    is_generated = frame.f_code.co_filename.startswith(_GENERATED_CODE)
    return not (is_generated or _NOT_THE_USERS.match(frame.f_globals.get("__name__", "")))


@contextmanager
def needs(package: str, extra: str, job: str) -> Iterator[None]:
    """Around the import of an optional package, say how to get it."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f'{job} needs {package}: run "pip install {package}", or install the extra "{extra}".'
        ) from error


def suggestion(name: object, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the likely one, or else the choices."""
    names = list(known)
    folded = {each.casefold(): each for each in reversed(names)}
    text = str(name).casefold()
    close = get_close_matches(text, folded, n=len(folded) or 1, cutoff=0.5)
    if text in folded or len(close) == 1:
        return f'did you mean "{folded[close[0]]}"?'
    if close:
        return "did you mean " + " or ".join(f'"{folded[each]}"' for each in close[:3]) + "?"
    if not names:
        return "there are none to choose from."
    return (
        "choose from "
        + ", ".join(f'"{each}"' for each in names[:12])
        + (", …" if len(names) > 12 else ".")
    )
