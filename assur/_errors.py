"""What the library raises and warns."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import pandas as pd

from assur._text import printable

_OURS = re.compile(r"(assur|assur_library|attr)(\.|$)")


class ModelError(ValueError):
    """A model, motion or request that makes no sense. The message names the part and the remedy."""

    def __str__(self) -> str:
        return printable(super().__str__())


class InfeasibleError(ModelError):
    """No design was found that meets every demand. The message says which one to relax.

    Attributes:
        nearest: from `optimize`, the record of the design that comes closest; else None.
    """

    def __init__(self, message: str, nearest: Any = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class AssemblyError(Exception):
    """The mechanism cannot take, or cannot pass, a position of the motion.

    Attributes:
        group: the group at fault, as in "RRR(A, B, O4)".
        position: the driver's first such position (rad or length); a tuple for several drivers.
        reach: the ranges that work, as from `Mechanism.reach`; None if several drivers move.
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
    """Friction jams a group, so that no single finite set of forces gives the motion."""


def reworded(error: AssemblyError, who: str, remedy: str) -> AssemblyError:
    """Return a solve's error for another call, which has a remedy of its own and no errors=."""
    text = (
        str(error)
        .partition(" Change the dimensions")[0]
        .replace(', or solve with errors="nan"', "")
    )
    return type(error)(f"{who}: {text} {remedy}".strip(), error.group, error.position, error.reach)


class SingularityWarning(UserWarning):
    """A solve met something that `result.events` lists, such as a change point or lost contact."""


def warn(message: str) -> None:
    """Warn, and point at the user's own line however deep the call."""
    frame, level = sys._getframe(1), 2
    while frame.f_back and _OURS.match(frame.f_globals.get("__name__", "")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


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
