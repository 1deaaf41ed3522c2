"""Finding room for labels among the lines of a picture."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation, Text

from assur._pictures.symbols import Points
from assur._textbook.notation import Symbol

_DIRECTIONS = np.exp(1j * (np.pi / 4 + np.arange(16) * np.pi / 8))
_GAPS = np.array([4.0, 8.0, 13.0, 21.0, 32.0, 45.0, 62.0])
_NEEDS_LEADER = 12.0
# Where the ink is thicker than this, a part of it tells as much.
_MOST_DOTS = 1_000
# A middle, and half the width and height.
Box = tuple[complex, complex]


_respell: ContextVar[Callable[[str], str]] = ContextVar("respell", default=str)


@contextmanager
def respelling(respell: Callable[[str], str]) -> Iterator[None]:
    """Pass the user's text in this thread's figures through a function, as to suit it to a font."""
    token = _respell.set(respell)
    try:
        yield
    finally:
        _respell.reset(token)


def literal(text: object) -> str:
    """Return a user's text so that matplotlib does not read it as mathematics."""
    return _respell.get()(str(text)).replace("$", r"\$")


def typeset(symbol: Symbol) -> str:
    if not re.fullmatch(r"[\w ,./'-]*", literal(symbol.below)):
        return literal(symbol)
    marks = (("_", symbol.below), ("^", symbol.above))
    return f"${symbol.letter}" + "".join(f"{k}{{\\text{{{x}}}}}" for k, x in marks if x) + "$"


class Labels(Artist):
    """A panel's labels. They find their places when it is drawn, since only then is its size known.

    Places and `strokes` are in the panel's data, as x + iy.
    """

    zorder = 0

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.texts: list[Annotation] = []
        self.strokes: list[Points] = []
        self._ax, self._arranged_for = ax, np.zeros(6)
        ax.add_artist(self).set_in_layout(False)

    def add(self, text: str, at: complex, color: str, size: float, **style: Any) -> Annotation:
        found = self._ax.annotate(
            text,
            (at.real, at.imag),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=size,
            color=color,
            arrowprops={"arrowstyle": "-", "lw": 0.5, "color": color, "shrinkA": 0, "shrinkB": 2},
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
            zorder=6,
            **style,
        )
        found.set_in_layout(False)
        self.texts.append(found)
        return found

    def draw(self, renderer: Any) -> None:
        ax, points = self._ax, 1 / renderer.points_to_pixels(1)
        view = np.array([*ax.bbox.size * points, *ax.viewLim.extents])
        if np.allclose(view, self._arranged_for, rtol=4e-3, atol=0):
            return
        self._arranged_for = view

        def seen(data: Points) -> Points:
            return np.asarray(
                ax.transData.transform(np.c_[data.real, data.imag]) @ [1, 1j] * points
            )

        def box(extent: Any) -> Box:
            return complex(*(extent.p0 + extent.p1)) * points / 2, complex(
                *extent.size
            ) * points / 2

        for text in self.texts:
            text.update_positions(renderer)
        anchors = seen(np.array([complex(*x.xy) for x in self.texts]))
        halves = [box(Text.get_window_extent(x, renderer))[1] for x in self.texts]
        legends = [box(x.get_window_extent(renderer)) for x in [ax.get_legend()] if x]
        strokes = [seen(x[np.isfinite(x)]) for x in self.strokes]
        found = _arranged(list(zip(anchors, halves, strict=True)), strokes, box(ax.bbox), legends)
        for text, (offset, far) in zip(self.texts, found, strict=True):
            text.set_position((offset.real, offset.imag))
            assert text.arrow_patch
            text.arrow_patch.set_visible(far)


def _arranged(
    labels: Sequence[Box], strokes: Sequence[Points], frame: Box, blocked: Sequence[Box]
) -> list[tuple[complex, bool]]:
    """Return each label's offset in points, and whether it is far enough to need a leader."""
    ink = [np.zeros(0, complex)]
    for a, b in (ends for stroke in strokes for ends in pairwise(stroke)):
        ink.append(a + (b - a) * np.arange(count := min(400, int(abs(b - a) / 2.5) + 1)) / count)
    dots, found = np.concatenate(ink), list[tuple[complex, bool]]()
    gaps, towards = (x.ravel() for x in np.meshgrid(_GAPS, _DIRECTIONS, indexing="ij"))
    taken = np.array([*blocked, *labels], complex).reshape(-1, 2).T
    for count, (anchor, half) in enumerate(labels, len(blocked)):
        clear = (
            np.clip(towards.real * 1.5, -1, 1) * half.real
            + 1j * np.clip(towards.imag * 1.5, -1, 1) * half.imag
        )
        places = anchor + towards * gaps + clear
        near = dots[np.abs(dots - anchor) < _GAPS[-1] + 2 * abs(half)]
        near = near[:: 1 + len(near) // _MOST_DOTS]
        crossed = _within(places[:, None] - near, half + 2 + 1.5j).sum(axis=1)
        cost = 0.22 * gaps + 2.5 * crossed**0.7
        cost += 200 * ~_within(places - frame[0], frame[1] - half)
        centers, halves = taken[:, :count]
        close = np.abs(centers - anchor) < _GAPS[-1] + 2 * abs(half) + np.abs(halves) + 2
        overlaps = _within(places[:, None] - centers[close], half + halves[close] + 2 + 0.5j)
        best = int((cost + 100 * overlaps.sum(axis=1)).argmin())
        taken[0, count] = places[best]
        found.append((complex(places[best] - anchor), bool(gaps[best] > _NEEDS_LEADER)))
    return found


def _within(offsets: Points, half: complex | Points) -> Points:
    return np.asarray((np.abs(offsets.real) < half.real) & (np.abs(offsets.imag) < half.imag))
