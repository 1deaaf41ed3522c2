"""Saving and loading."""

from __future__ import annotations

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from assur._errors import ModelError
from assur._files.columns import MAX_BYTES, content_of
from assur._files.replacing import replacing
from assur._mechanism.door import plan_of
from assur._mechanism.mechanism import Mechanism
from assur._mechanism.scheduling import make_schedule
from assur._model import values
from assur._model.links import Ground
from assur._model.motion import Motion
from assur._modelfile import text
from assur._modelfile.draft import Draft
from assur._modelfile.records import built_in
from assur._modelfile.tables import draft_in, tables_of


def save(
    path: str | PathLike[str],
    mechanism: Mechanism,
    motion: Motion | Mapping[str, Motion | float] | None = None,
) -> Path:
    """Write a mechanism and its motion to a model file (.toml), and return its path.

    The file holds every table and card, and `load` gives back every bit. A load that is a Python
    function, and a group of your own, are refused. A failure leaves an existing file as it was.

    >>> import assur, assur_library
    >>> path = assur.save("model.toml", assur_library.four_bar(), assur.Motion.cycle(assur.rpm(90)))
    >>> [line for line in path.read_text().splitlines() if "rpm" in line]
    ['speed = "90 rpm"']
    """
    values.instance(path, (str, PathLike), "save: the first argument", 'a path, as "model.toml"')
    values.instance(mechanism, Mechanism, "save: the second argument", "a Mechanism")
    built_in(mechanism, Mechanism)
    built_in(mechanism.ground, Ground)
    if motion is not None:
        make_schedule(plan_of(mechanism), motion)
    write(path := Path(path), content_of_tables(tables_of(Draft.of(mechanism, motion), mechanism)))
    return path


def load(
    path: str | PathLike[str],
) -> tuple[Mechanism, Motion | Mapping[str, Motion | float] | None]:
    """Read a model file of up to 20 MB, and return its mechanism and its motion, if it has one.

    The motion is a dict by driver if it was saved so. Loading runs no code from the file.

    >>> import assur, assur_library
    >>> mechanism, motion = assur.load(assur.save("model.toml", assur_library.shaper()))
    >>> mechanism == assur_library.shaper(), motion
    (True, None)
    """
    values.instance(path, (str, PathLike), "load: the argument", 'a path, as "model.toml"')
    draft, mechanism = read(content_of(Path(path)), str(path))
    if mechanism is None:
        raise ModelError(f'{path} is an unfinished sketch; finish it with "assur edit {path}".')
    return mechanism, draft.motion


def content_of_tables(tables: dict[str, Any]) -> bytes:
    return within_limit(text.text_of(tables).encode())


def within_limit(content: bytes) -> bytes:
    if len(content) > MAX_BYTES:
        raise ModelError(
            f"The model file would be over the limit of {MAX_BYTES // 10**6} MB; thin out its "
            "tables and its motion."
        )
    return content


def read(content: bytes, name: str) -> tuple[Draft, Mechanism | None]:
    decoded = text.text_in(content, name)
    try:
        return draft_in(text.tables_in(decoded))
    except ModelError as error:
        raise ModelError(f"{name}: {error.args[0]}") from None
    except OverflowError:
        raise ModelError(f"{name}: a dimension is too large to reckon with; check them.") from None


def write(path: Path, content: bytes) -> None:
    with replacing(path, ".toml") as draft, draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
