"""The workbench's script and style: the viewer's, and its own on top. There is no build step."""

from __future__ import annotations

from importlib.resources import files

from assur._viewer import assets as viewer

_SCRIPTS = "refill line sheet pointing form results keeping workbench hosts"


def script() -> str:
    return "\n".join(
        ['"use strict";', viewer.parts(), *(_read(f"{name}.js") for name in _SCRIPTS.split())]
    )


def style() -> str:
    return viewer.style() + _read("workbench.css")


def page(script: str) -> str:
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>assur</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><style>{style()} body {{ margin: 0; }}</style></head>'
        f"<body><main></main><script>{script}</script></body></html>"
    )


def _read(name: str) -> str:
    return files(__package__).joinpath("page", name).read_text(encoding="utf-8")
