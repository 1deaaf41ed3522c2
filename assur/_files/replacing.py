"""Writing files so that a failure leaves the old ones as they were."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from assur._errors import ModelError


@contextmanager
def replacing(path: Path, *endings: str) -> Iterator[Path]:
    """Give a draft beside `path`, which takes its place only if nothing is raised."""
    with replacing_all([path], *endings) as (draft,):
        yield draft


@contextmanager
def replacing_all(paths: Sequence[Path], *endings: str) -> Iterator[list[Path]]:
    """Give a draft beside each path. Either all take their places, or none does."""
    targets = [_writable(path, endings) for path in paths]
    pairs = list(zip(targets, paths, strict=True))
    drafts, spares = ([_beside(target, path.suffix) for target, path in pairs] for _ in range(2))
    replaced: list[tuple[Path, Path]] = []
    try:
        yield drafts
        for target, draft, spare in zip(targets, drafts, spares, strict=True):
            if target.exists():
                shutil.copymode(target, draft)
                # The last needs no spare, since nothing can fail after it.
                if target is not targets[-1]:
                    shutil.copy2(target, spare)
        for target, draft, spare in zip(targets, drafts, spares, strict=True):
            _replace(draft, target)
            replaced.append((target, spare))
    except BaseException:
        for target, spare in replaced:
            spares.remove(spare)  # if it cannot be put back, it is at least kept
            with suppress(OSError):
                spare.replace(target) if spare.exists() else target.unlink()
        raise
    finally:
        for leftover in (*drafts, *spares):
            leftover.unlink(missing_ok=True)


def _writable(path: Path, endings: Sequence[str]) -> Path:
    if path.suffix.lower() not in endings:
        raise ModelError(f"{path}: the name must end in {' or '.join(endings)}.")
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{path}: there is no folder {path.parent}; make it first.")
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(f"{path} is no file that can be written; choose another name.")
    return target


def _beside(target: Path, ending: str) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}{ending}")


def _replace(draft: Path, target: Path) -> None:
    try:
        draft.replace(target)
    except PermissionError as error:
        raise PermissionError(
            f"{target} cannot be replaced, so nothing was; close the program that has it open."
        ) from error
