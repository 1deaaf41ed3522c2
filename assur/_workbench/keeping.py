"""The one file that a workbench may touch."""

from __future__ import annotations

from hashlib import sha256
from pathlib import Path

from assur._errors import ModelError
from assur._files.columns import content_of
from assur._modelfile import files

_UNREADABLE = "unreadable"


class Changed(ModelError):
    """The file is not the version that the work came from."""


def version_of(content: bytes | None) -> str:
    """Return what tells a file's content from any other; nothing if it has none."""
    return sha256(content).hexdigest()[:32] if content else ""


class Keeper:
    """`seen` is the version that was last read or written here."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() != ".toml":
            raise ModelError(
                f"{path}: the workbench edits a model file, whose name ends in .toml. A script "
                'writes one with assur.save("model.toml", mechanism, motion).'
            )
        if not path.resolve().parent.is_dir():
            raise ModelError(f"{path}: there is no folder {path.parent}; make it first.")
        self.path, self.seen, self._told = path.absolute(), "", ""

    def content(self) -> bytes | None:
        return content_of(self.path) if self.path.exists() else None

    def version(self) -> str:
        """Return the version that is on disk now."""
        try:
            return version_of(self.content())
        except (ModelError, OSError):
            return _UNREADABLE

    def save(self, content: bytes, replaces: str, overwrite: bool) -> None:
        """Write the file, unless it holds other work than the version that this `replaces`.

        `overwrite` holds only for the version on disk that the user has been told of.
        """
        now = version_of(self.content())
        if now not in ("", replaces, version_of(content)) and not (overwrite and now == self._told):
            self._told = now
            raise Changed(f"{self.path.name} has changed on disk since this work was begun on it.")
        if now != version_of(content):
            files.write(self.path, content)
        self.seen = version_of(content)
