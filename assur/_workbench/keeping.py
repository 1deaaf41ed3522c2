"""The one file that a workbench may touch."""

from __future__ import annotations

from pathlib import Path

from assur._errors import ModelError
from assur._files.columns import content_of
from assur._modelfile import files
from assur._modelfile.comments import with_comments
from assur._modelfile.text import text_in


class Changed(ModelError):
    """The file is no longer as it was read or last saved."""


class Keeper:
    """`seen` is the file's content as the workbench knows it; None while there is no file."""

    seen: bytes | None
    _opened: bytes

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() != ".toml":
            raise ModelError(
                f"{path}: the workbench edits a model file, whose name ends in .toml. A script "
                'writes one with assur.save("model.toml", mechanism, motion).'
            )
        if not path.resolve().parent.is_dir():
            raise ModelError(f"{path}: there is no folder {path.parent}; make it first.")
        self.path = path.absolute()
        self._told = self.content()
        self.take(self._told)

    def content(self) -> bytes | None:
        return content_of(self.path) if self.path.exists() else None

    def has_changed(self) -> bool:
        try:
            return self.content() not in (self.seen, None)
        except ModelError:
            return True

    def save(self, text: str, overwrite: bool, anew: bool) -> None:
        """`overwrite` holds only for the version on disk that the user has been told of.

        A model that is written `anew` takes none of the file's comments.
        """
        now = self.content()
        if now not in (self.seen, None) and not (overwrite and now == self._told):
            self._told = now
            raise Changed(f"{self.path.name} has changed on disk since it was opened here.")
        old = b"" if anew else self._opened
        # From the file as it was opened, so that a part which comes back has its comments again.
        text = with_comments(text_in(old, self.path.name), text)
        text = text.replace("\n", "\r\n") if b"\r\n" in old else text
        files.write(self.path, text)
        self.seen, self._opened = text.encode(), old

    def take(self, content: bytes | None) -> None:
        """Know the file as it has been read."""
        self.seen, self._opened = content, content or b""
