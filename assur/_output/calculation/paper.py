"""Pages of text, equations, tables and figures. ReportLab sets them, and figures stay vectors."""

from __future__ import annotations

import io
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from pypdf import PdfReader, PdfWriter, Transformation
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch, mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Table

from assur._errors import warn
from assur._output.calculation import writing
from assur._output.given import Listing
from assur._pictures.canvas import round_up
from assur._pictures.labels import respelling
from assur._pictures.panels import EDGE, GRID, Picture
from assur._pictures.symbols import INK, RED

# Matplotlib's settings and ReportLab's fonts belong to the whole process.
_one_at_a_time = threading.RLock()
_NO_STYLE = ("backend", "backend_fallback", "interactive", "toolbar")
# Stands in for a letter that the font lacks.
_LACKING = "□"

_PLAIN, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_MARGIN = 18 * mm
# ReportLab's frame keeps 6 points on each side.
_WIDTH = A4[0] - 2 * _MARGIN - 12
_CELL_TYPE, _CELL_PADDING = 7.8, 4
_SCALES = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8)
_TAGS = str.maketrans(
    {
        writing.BELOW: '<sub size="6.5" rise="2">',
        writing.END_BELOW: "</sub>",
        writing.ABOVE: '<super size="6.5" rise="4">',
        writing.END_ABOVE: "</super>",
    }
)
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"fontName": _BOLD, "fontSize": 17, "leading": 22, "spaceAfter": 6},
    "section": {"fontName": _BOLD, "fontSize": 12.5, "spaceBefore": 16, "spaceAfter": 6},
    "part": {"fontName": _BOLD, "fontSize": 10, "spaceBefore": 10, "spaceAfter": 3},
    "text": {"spaceBefore": 5, "spaceAfter": 3},
    "lead": {"spaceBefore": 5, "spaceAfter": 1},
    "fault": {"fontName": _BOLD, "textColor": RED, "spaceAfter": 3},
    "line": {"leftIndent": 32, "firstLineIndent": -18, "leading": 14.5},
    "scale": {"fontSize": 8, "alignment": 2},
    "words": {"fontSize": _CELL_TYPE, "leading": 10.5},
    "numbers": {"fontSize": _CELL_TYPE, "leading": 10.5, "alignment": 2},
}


class _Place(Flowable):
    """The room for a figure, which notes where it came to lie."""

    def __init__(self, figure: Any, caption: Paragraph | None) -> None:
        super().__init__()
        self.figure, self._caption, self._below = figure, caption, 16 if caption else 6
        width, height = figure.get_size_inches() * inch
        self.shrink = min(1.0, _WIDTH / width)
        self.width, self.height = _WIDTH, height * self.shrink + self._below + 4

    def draw(self) -> None:
        self.page = self.canv.getPageNumber() - 1
        self.corner = self.canv.absolutePosition(0, self._below)
        if self._caption:
            self._caption.wrap(_WIDTH, self._below)
            self._caption.drawOn(self.canv, 0, 2)


@contextmanager
def document(title: str, path: Path) -> Iterator[Paper]:
    """Give a paper to write on, and then save it."""
    with _one_at_a_time, _default_style():
        paper = Paper(title)
        with respelling(paper.in_font):
            yield paper
            paper.save(path)


@contextmanager
def _default_style() -> Iterator[None]:
    """Set aside those of the user's settings of matplotlib that differ from its own.

    `rc_context` would do the same, but it swaps the process's warning filters as it goes.
    """
    current: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    users = {
        key: current._get(key)
        for key, default in dict.items(defaults)
        if key not in _NO_STYLE and current._get(key) != default
    }
    try:
        for key in users:
            current._set(key, defaults._get(key))
        yield
    finally:
        for key, value in users.items():
            current._set(key, value)


class Paper:
    """A document, written from the top down. All text is plain, but for `writing`'s marks."""

    def __init__(self, title: str) -> None:
        self._title, self._story, self._sections = title, list[Flowable](), 0
        self._lacking = set[str]()
        self.say(title, "title")

    def in_font(self, text: str) -> str:
        """Return text with a box for each letter that the font lacks, and note those."""
        known = _font(_PLAIN).face.charToGlyph
        lacking = {x for x in text if x > " " and ord(x) not in known}
        self._lacking |= lacking
        return text.translate(dict.fromkeys(map(ord, lacking), _LACKING))

    def say(self, text: str, style: str = "text") -> None:
        self._story.append(self._paragraph(text, style))

    def section(self, title: str) -> None:
        self._sections += 1
        self.say(f"{self._sections}. {title}", "section")

    def part(self, title: str) -> None:
        self.say(title, "part")

    def line(self, *sides: str) -> None:
        """Write a chain of equalities. A side that only repeats the next is left out."""
        pairs = zip(sides, (*sides[1:], ""), strict=True)
        text = " =\xa0".join(x for x, then in pairs if x != then.partition("\xa0")[0])
        self.say(re.sub(" (?==\xa00$)", "\xa0", text), "line")

    def table(self, listing: Listing) -> None:
        cells = [listing.header, *listing.rows]
        wanted = np.array([[_width_of(x) for x in row] for row in cells]).max(axis=0)
        # Where all do not fit, the widest columns give way and wrap.
        cap = next(x for x in np.linspace(_WIDTH, 1, 500) if np.minimum(wanted, x).sum() <= _WIDTH)
        rows = [
            [
                self._paragraph(x, "words" if i < listing.words else "numbers")
                for i, x in enumerate(row)
            ]
            for row in cells
        ]
        whole = (0, 0), (-1, -1)
        style: list[Any] = [
            ("LINEBELOW", *whole, 0.3, GRID),
            ("LINEBELOW", (0, 0), (-1, 0), 0.7, EDGE),
            ("VALIGN", *whole, "TOP"),
            *((f"{x}PADDING", *whole, _CELL_PADDING) for x in ("LEFT", "RIGHT")),
            *((f"{x}PADDING", *whole, 2) for x in ("TOP", "BOTTOM")),
        ]
        layout: Any = {"hAlign": "LEFT", "spaceBefore": 4, "spaceAfter": 7}
        layout["splitInRow"] = int(wanted.max() > 20 * _WIDTH)  # a cell may outgrow a page
        layout["rowSplitRange"] = (4, -3) if len(rows) > 7 else None
        widths = np.minimum(wanted, cap).tolist()
        self._story.append(Table(rows, widths, style=style, repeatRows=1, **layout))

    def figure(self, drawn: Any) -> None:
        self._story.append(_Place(drawn.figure, None))

    def to_scale(self, draw: Callable[..., Axes], unit: str = "", tallest: float = 5.2) -> None:
        """Add a picture that `draw(ax=)` makes, as many inches tall as its shape asks for.

        With the `unit` of its axes, it is brought to a round scale, which is written under it.
        """
        trial = draw(ax=blank_panel(3))
        shape = trial.dataLim.height / (trial.dataLim.width or trial.dataLim.height or 1)
        height = np.clip(1.3 + 4.6 * shape, 3.4 if trial.get_legend() else 2.6, tallest)
        ax = draw(ax=blank_panel(height, axes=trial.axison))
        caption = None
        if unit:
            limits = np.array([ax.get_xlim(), ax.get_ylim()])
            scale = np.ptp(limits[0]) / (ax.get_position().width * _WIDTH / mm)
            middle, even = limits.mean(axis=1, keepdims=True), round_up(scale, _SCALES)
            x, y = middle + (limits - middle) * even / scale
            ax.set(xlim=x, ylim=y)
            text = f"Scale: 1 mm on the page is {writing.amount(even, unit)}"
            caption = self._paragraph(text, "scale")
        self._story.append(_Place(ax.figure, caption))

    def save(self, path: Path) -> None:
        places = [x for x in self._story if isinstance(x, _Place)]
        text, figures = io.BytesIO(), io.BytesIO()
        margins: Any = {f"{x}Margin": _MARGIN for x in ("left", "right", "top", "bottom")}
        template = SimpleDocTemplate(text, pagesize=A4, **margins)
        template.build(self._story, onFirstPage=self._footer, onLaterPages=self._footer)
        with PdfPages(figures) as pages:
            for place in places:
                pages.savefig(place.figure, transparent=True)
        writer = PdfWriter(clone_from=text)
        for place, figure in zip(places, PdfReader(figures).pages, strict=True):
            moved = Transformation().scale(place.shrink).translate(*place.corner)
            writer.pages[place.page].merge_transformed_page(figure, moved)
        for page in writer.pages:
            page.compress_content_streams()
        writer.compress_identical_objects()
        writer.metadata = {"/Title": self._title, "/Creator": "assur"}
        writer.write(path)
        if self._lacking:
            warn(
                f"write_report: the PDF's font lacks {''.join(sorted(self._lacking))}, which it "
                "shows as boxes. Use other names, or write an HTML report."
            )

    def _footer(self, canvas: Any, template: Any) -> None:
        canvas.setFont(_PLAIN, 7.5)
        canvas.drawString(_MARGIN + 6, 11 * mm, self.in_font(self._title[:90]))
        canvas.drawRightString(_MARGIN + 6 + _WIDTH, 11 * mm, str(template.page))

    def _paragraph(self, text: str, style: str) -> Paragraph:
        marked_up = escape(self.in_font(text), quote=False).translate(_TAGS)
        return Paragraph(marked_up, _style(style))


def blank_panel(height: float, *, axes: bool = True) -> Axes:
    """Return a panel of the page's width, and this height in inches."""
    figure = Picture(width := _WIDTH / inch, height)
    figure.set_layout_engine("none")
    left, bottom = (0.85 / width, 0.5 / height) if axes else (0.0, 0.0)
    return figure.add_axes((left, bottom, 0.99 - left, 1 - bottom - 0.42 / height))


@cache
def _font(name: str) -> Any:
    """Matplotlib's own font has Greek and Cyrillic, and matches the figures."""
    font = TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


@cache
def _style(name: str) -> ParagraphStyle:
    plain: dict[str, Any] = {"fontName": _PLAIN, "fontSize": 9, "leading": 13, "textColor": INK}
    style = plain | _STYLES[name]
    _font(style["fontName"])
    return ParagraphStyle(name, keepWithNext=name in ("section", "part", "lead"), **style)


def _width_of(text: str) -> float:
    return float(_font(_PLAIN).stringWidth(text, _CELL_TYPE)) + 2 * _CELL_PADDING + 2
