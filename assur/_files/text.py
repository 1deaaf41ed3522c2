"""From delimited text to rows of cells."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from assur._errors import ModelError
from assur._files.clocks import STAMP
from assur._files.grid import Grid, Kind
from assur._files.numerals import NUMBER
from assur._files.units import named

_SNIFFED_LINES, _SNIFFED_BYTES = 300, 5000
# The signs that may well follow a letter, and a word that ends in degrees of angle or of heat.
_SIGNS = "°·²³’”®™"
_DEGREES = re.compile(r"°[CF]?$")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# A unit in brackets stays with the name before it.
_WORD = re.compile(r'"[^"]*"|[\[(][^\])]*[\])]|[^ \t]+(?: +[\[(][^\])]*[\])])?')

Rows = Iterator[tuple[int, list[str]]]


def read(path: Path, content: bytes, encoding: str | None) -> tuple[Grid, str]:
    """Return a text file's cells and its delimiter."""
    text = decoded(path, content, encoding).replace("\ufeff", "").replace("\u200b", "")
    text = text.rstrip("\x1a\0").replace("\0", "\ufffd")
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    delimiter = max("\t;|, ", key=lambda each: _fit(_grid(lines[:_SNIFFED_LINES], each)))
    return _grid(lines, delimiter), delimiter


def decoded(path: Path, content: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if encoding is None and max(even, odd) > len(content[:400]) // 4:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise ModelError(f"{path} is not {encoding} text; give the right encoding=.") from error
    mended = content.decode("utf-8", errors="replace")
    if 2 * mended.count("\ufffd") <= len(mended) - len(mended.encode("ascii", errors="ignore")):
        return mended  # UTF-8 but for a stray byte
    # Digits are the same in every code page, so at worst a heading is misspelt. Western words have
    # few accents, and so whole words of them are Cyrillic, whose units must be read.
    head = content[:_SNIFFED_BYTES]
    if re.search(rb"(?<![A-Za-z])[\xc0-\xff]{2,}(?![A-Za-z\xc0-\xff])", head):
        return content.decode("cp1251", errors="replace")
    # Excel saves a plain "CSV" in the first on Windows, and in the second on a Mac.
    western = max(("cp1252", "mac_roman"), key=lambda x: _sense(head.decode(x, errors="replace")))
    return content.decode(western, errors="replace")


def _sense(text: str) -> int:
    """Rate a decoding by its words that are not ASCII: for each unit, and against each oddity."""
    words = {x for x in re.split(r"[\s,;|\"'()\[\]]+", text) if not x.isascii()}
    units = sum(named(x).kind != "unknown" or bool(_DEGREES.search(x)) for x in words)
    return 2 * units - sum(map(_is_odd, words))


def _is_odd(word: str) -> bool:
    """Tell whether a word has a sign or a capital after a small letter, as "LŠnge" has."""
    pairs = pairwise(word)
    return any(a.islower() and not (b.isascii() or b.islower() or b in _SIGNS) for a, b in pairs)


def _fit(grid: Grid) -> tuple[int, int]:
    """Rate a delimiter: by the rows of numbers it gives, then by how little else they hold."""
    data = grid.data()
    return int(data.sum()), -int(grid.count(Kind.TEXT | Kind.SPOILT)[data].sum())


def _grid(lines: list[str], delimiter: str) -> Grid:
    if delimiter == " ":
        return Grid.of(enumerate(map(_words, lines), 1))
    # Where each quote is a ditto mark or one of a pair around a plain cell, split all at once.
    text, gap = delimiter.join(lines), re.escape(delimiter)
    if not re.fullmatch(rf'(?:[^"]*+(?<![^{gap}])"(?:[^"{gap}]*+")?(?![^{gap}]))*+[^"]*+', text):
        return Grid.of(_quoted(lines, delimiter))
    lengths = [line.count(delimiter) + 1 for line in lines]
    return Grid(text.replace('"', "").split(delimiter), np.arange(len(lines)) + 1, lengths)


def _words(line: str) -> list[str]:
    if line.isascii() and '"' not in line and "(" not in line and "[" not in line:
        return line.split()
    return [word.strip('"') for word in _WORD.findall(line)]


def _quoted(lines: list[str], delimiter: str) -> Rows:
    # In a line with a stray quote, only a pair of them around a whole cell quotes it.
    gap = re.escape(delimiter)
    cell = re.compile(rf'(?:^|{gap})(?: *"((?:[^"]|"")*)" *(?={gap}|$)|([^{gap}]*))')
    done = 0
    while done < len(lines):
        for number, cells in _records(lines, done, delimiter):
            done = number
            yield number, cells
        if done < len(lines):
            found = cell.findall(" " + lines[done])
            done += 1
            yield done, [quoted or as_written for quoted, as_written in found]


def _records(lines: list[str], start: int, delimiter: str) -> Rows:
    """Yield CSV records, each with its last line, up to the first that has a stray quote."""
    rest = (lines[i] + "\n" for i in range(start, len(lines)))
    reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
    done = 0
    above: list[str] = []
    try:
        for cells in reader:
            if reader.line_num > done + 1 and _swallows(cells, above, delimiter):
                return
            done, above = reader.line_num, cells
            yield start + done, cells
    except csv.Error:
        return


def _swallows(cells: list[str], above: list[str], delimiter: str) -> bool:
    """Tell whether a record of several lines is several rows, rather than one with a long note."""
    for cell in (cell for cell in cells if "\n" in cell):
        parts = [part.strip() for part in re.split(f"[\n{delimiter}]", cell)]
        values = sum(bool(NUMBER.fullmatch(x) or STAMP.fullmatch(x)) for x in parts)
        if values > 1 and cell.count(delimiter) >= len(cells) - 2:
            return True
    # A quote that ends one row and another that starts the next put the two side by side.
    return len(cells) >= 2 * len(above) - 1 and sum(bool(NUMBER.fullmatch(x)) for x in cells) > 3
