"""Files for the browser to download. None is written where the user's own files are."""

from __future__ import annotations

import re
import shutil
from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from assur._errors import ModelError
from assur._output.cad.dxf import write_dxf
from assur._output.report import write_report
from assur._output.tables import write_csv
from assur._result.result import Result
from assur._workbench.state import State


def _write_tables(result: Result, path: Path) -> None:
    write_csv(result, folder := path.with_suffix(""))
    shutil.make_archive(str(folder), "zip", folder)


_WRITERS: dict[str, Callable[[Result, Path], object]] = {
    "html": write_report,
    "pdf": write_report,
    "zip": _write_tables,
    "dxf": write_dxf,
}
ENDINGS = ("toml", "py", *_WRITERS)


def download(state: State, ending: str, stem: str) -> dict[str, str]:
    name = re.sub(r"[^\w-]+", "_", stem).strip("_")[:80] or "model"
    return {"name": f"{name}.{ending}", "content": b64encode(_content(state, ending)).decode()}


def _content(state: State, ending: str) -> bytes:
    if ending == "toml":
        return state.content
    if state.mechanism is None:
        raise ModelError(f"There is no mechanism to export yet. {state.fault}")
    if ending == "py":
        return state.mechanism.script(state.motion).encode()  # type: ignore[arg-type]
    with TemporaryDirectory() as folder:
        _WRITERS[ending](
            state.mechanism.solve(state.shown_motions, "nan"),
            path := Path(folder) / f"export.{ending}",
        )
        return path.read_bytes()
