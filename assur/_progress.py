"""A progress bar, on a terminal or in a notebook only."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

_PATIENCE = 1.0


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], object]]:
    """Give a function to call with the number of items just done."""
    if "ipykernel" not in sys.modules and not (sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False) as bar:
        yield bar.update


@contextmanager
def progress_of_a_run() -> Iterator[Callable[[float], None]]:
    """Give a function to call with the share that is done. A bar shows only after a second."""
    begun, shown, update = monotonic(), 0, None
    with ExitStack() as stack:

        def report(share: float) -> None:
            nonlocal shown, update
            if update is None and monotonic() - begun > _PATIENCE:
                update = stack.enter_context(progress(100, "%"))
            if update and int(100 * share) > shown:
                update(int(100 * share) - shown)
                shown = int(100 * share)

        yield report
