"""Numbers that carry a unit, as pint's quantities do."""

from __future__ import annotations

from typing import Any

from assur._errors import ModelError
from assur._plane import Scalar
from assur._units import SI


def magnitude(quantity: Any, kind: str, who: object) -> Scalar:
    """Return a pint quantity's number in SI, refusing one of another kind."""
    try:
        return quantity.m_as(SI.label(kind))
    except (TypeError, AttributeError, KeyError) as error:
        found = getattr(quantity, "units", type(quantity).__name__)
        raise ModelError(f"{who}: {found} is no pint unit of {kind}; convert it first.") from error
