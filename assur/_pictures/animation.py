"""The mechanism in motion."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.animation import FFMpegWriter
from PIL import Image

from assur._errors import ModelError
from assur._files.replacing import replacing
from assur._mechanism.door import solution_of
from assur._model import values
from assur._pictures.canvas import Canvas, xy
from assur._pictures.panels import entitle
from assur._pictures.scheme import NAME_STYLES, add_paths
from assur._pictures.shapes import Shapes
from assur._progress import progress
from assur._result.result import Result

_MOST_FRAMES = 1_000
_SLOWEST_GIF, _FASTEST_GIF = 0.01, 50


class Animation:
    """A result's motion. A notebook plays it inline, and `save` writes it to a file."""

    def __init__(self, result: Result, paths: Sequence[str], frames: int, fps: float) -> None:
        self._solution = solution = solution_of(result, "animate")
        self._name, self._fps = result.mechanism.name or "Mechanism", fps
        if len(solution.schedule) < 2:
            raise ModelError(
                "animate needs several positions; solve a cycle or a motion over time."
            )
        # Even steps of time, whatever those of the samples.
        count, time = len(solution.schedule), solution.schedule.time
        time = np.arange(count, dtype=float) if time is None else time
        last = time[-1] + (time[1] - time[0]) * bool(solution.schedule.spans)
        last = solution.schedule.run.end if solution.schedule.run else last
        ticks = np.linspace(time[0], last, min(frames, count), endpoint=not solution.schedule.spans)
        self._rows = np.rint(np.interp(ticks, time, np.arange(count))).astype(int)
        self._shapes = shapes = Shapes(solution)
        unit = solution.plan.units.label("length")
        self._canvas = canvas = Canvas(None, shapes.extent(self._rows), self._title(0), unit)
        first = int(solution.closed().argmax())
        self._patches = [
            (
                canvas.outline(glyph.style, np.nan_to_num(part.world(glyph.points, first))),
                part,
                glyph,
            )
            for part in shapes.parts
            for glyph in part.glyphs
        ]
        add_paths(canvas, shapes, paths)
        self._names = [name for name in shapes.names if name.kind == "point"]
        self._labels = [
            canvas.label(
                name.text,
                complex(np.nan_to_num(name.part.world(name.at, first))),
                **NAME_STYLES["point"],
            )
            for name in self._names
        ]
        self._figure = cast(Any, canvas.ax.get_figure())
        self._figure.set_dpi(88)
        self._figure.draw_without_rendering()
        self._figure.set_layout_engine("none")

    def save(self, path: str | PathLike[str]) -> Path:
        """Write a .gif, or an .mp4 if ffmpeg is installed. A failure leaves an old file intact."""
        path = Path(path)
        if path.suffix.lower() == ".mp4" and not FFMpegWriter.isAvailable():
            raise ModelError(f"{path}: MP4 needs ffmpeg on the PATH; install it, or save a .gif.")
        with replacing(path, ".gif", ".mp4") as draft:
            if path.suffix.lower() == ".gif":
                draft.write_bytes(self._gif())
            else:
                writer = FFMpegWriter(fps=cast(int, self._fps), codec="h264")
                with writer.saving(self._figure, draft, dpi=120):
                    for _ in self._frames():
                        writer.grab_frame()
        return path

    def _repr_html_(self) -> str:
        encoded = base64.b64encode(self._gif()).decode()
        return f'<img alt="animation" src="data:image/gif;base64,{encoded}">'

    def _title(self, row: int) -> str:
        return f"{self._name} at {self._solution.where(row)}"

    def _frames(self) -> Iterator[None]:
        with progress(len(self._rows), "frame") as advance:
            for row in self._rows:
                for patch, part, glyph in self._patches:
                    patch.set_visible(bool(np.isfinite(part.position[row])))
                    patch.set_xy(xy(np.nan_to_num(part.world(glyph.points, row))))
                for label, name in zip(self._labels, self._names, strict=True):
                    place = complex(name.part.world(name.at, row))
                    label.xy = place.real, place.imag
                entitle(self._canvas.ax, self._title(row))
                yield
                advance(1)

    def _gif(self) -> bytes:
        if not _SLOWEST_GIF <= self._fps <= _FASTEST_GIF:
            raise ModelError(
                f"A GIF cannot play at {self._fps:g} frames a second: viewers slow down any over "
                f"{_FASTEST_GIF}. Give fps from {_SLOWEST_GIF} to {_FASTEST_GIF}, or save an .mp4."
            )
        # Delays are whole hundredths, so each makes up for the rounding of those before.
        delays = 10 * np.diff(np.floor(np.arange(len(self._rows) + 1) * 100 / self._fps + 0.5))
        images: list[Image.Image] = []
        for _ in self._frames():
            self._figure.canvas.draw()
            image = Image.fromarray(np.asarray(self._figure.canvas.buffer_rgba())).convert("RGB")
            images.append(image.quantize(64, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE))
        buffer = io.BytesIO()
        images[0].save(
            buffer,
            "GIF",
            save_all=True,
            append_images=images[1:],
            duration=delays.tolist() if len(images) > 1 else delays[0],
            loop=0,
        )
        return buffer.getvalue()


def animate(
    result: Result, *, paths: Sequence[str] = (), frames: int = 72, fps: float = 25
) -> Animation:
    """Return the motion in at most `frames` pictures, with the `paths` of some points traced.

    A notebook plays it, and its `save` writes a GIF or an MP4.

    >>> import assur, assur_library
    >>> result = assur_library.four_bar().solve(assur.Motion.cycle(1))
    >>> assur.draw.animate(result, paths=["B"], frames=3).save("four_bar.gif").name
    'four_bar.gif'
    """
    frames = values.count(frames, "animate: frames", _MOST_FRAMES)
    return Animation(result, paths, frames, values.positive(fps, "animate: fps"))
