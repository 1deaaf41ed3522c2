"""Writing a file so that a failure leaves the old one as it was."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from assur._errors import ModelError


@contextmanager
def replacing(path: Path, *endings: str) -> Iterator[Path]:
    """Give a draft beside `path`, which takes its place only if nothing is raised."""
    if path.suffix.lower() not in endings:
        raise ModelError(f"{path}: the name must end in {' or '.join(endings)}.")
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{path}: there is no folder {path.parent}; make it first.")
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(f"{path} is no file that can be written; choose another name.")
    draft = target.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
