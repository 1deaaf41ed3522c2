"""The viewer's script and style, for a page to hold. They need no build step and no network."""

from __future__ import annotations

from importlib.resources import files

_SCRIPTS = ("basics", "labels", "scheme", "drawing", "polar", "chart", "picker", "viewer")


def script() -> str:
    """Return a script that defines `assurViewer(element, data)`, and no other global name."""
    return f'const assurViewer = (() => {{\n"use strict";\n{parts()}\nreturn mount;\n}})();'


def parts() -> str:
    """Return the viewer's classes and functions, which the workbench builds on too."""
    library = f"/*\n{_read('uplot/LICENSE')}*/", _read("uplot/uPlot.iife.min.js")
    return "\n".join([*library, *(_read(f"{name}.js") for name in _SCRIPTS)])


def style() -> str:
    return _read("uplot/uPlot.min.css") + _read("viewer.css")


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
