"""The viewer's script and style, for a page to hold. They need no build step and no network."""

from __future__ import annotations

from importlib.resources import files

_SCRIPTS = ("basics", "labels", "drawing", "polar", "chart", "picker", "viewer")


def script() -> str:
    """Return a script that defines `assurViewer(element, data)`, and no other global name."""
    parts = [
        f"/*\n{_read('uplot/LICENSE')}*/",
        _read("uplot/uPlot.iife.min.js"),
        *(_read(f"{name}.js") for name in _SCRIPTS),
    ]
    return "\n".join(
        ['const assurViewer = (() => {\n"use strict";', *parts, "return mount;\n})();"]
    )


def style() -> str:
    return _read("uplot/uPlot.min.css") + _read("viewer.css")


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
