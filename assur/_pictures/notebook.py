"""A mechanism as a notebook shows it."""

from __future__ import annotations

from base64 import b64encode
from html import escape
from typing import Any

from assur._mechanism.mechanism import Mechanism
from assur._pictures.scheme import scheme


def picture_of(mechanism: Mechanism) -> str:
    """Return the scheme as HTML, with each group in its own colour."""
    figure: Any = scheme(mechanism, groups=True).figure
    width, png = 80 * figure.get_figwidth(), b64encode(figure._repr_png_()).decode()
    words = escape(f"The scheme of {mechanism.name or 'the mechanism'}")
    return f'<img src="data:image/png;base64,{png}" alt="{words}" width="{width:.0f}">'
