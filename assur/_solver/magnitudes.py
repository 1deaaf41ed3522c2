"""The largest number of a model, which is the likely cause where a result overflows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from assur._model.links import GROUND, Link
from assur._solver.solve import Solution

# No figure of a real machine is as large, in any usual unit.
_ABSURD = 1e30


def absurd_number(solution: Solution) -> str:
    """Return a sentence, after a space, that names a number of the model which is far too large."""
    plan, loading = solution.plan, solution.loading
    parts: list[tuple[object, object]] = [(f'Link "{k}"', x) for k, x in plan.links.items()]
    parts += [(step.group, step.group) for step in plan.steps]
    parts += [(load, load) for load, _ in loading.applied.values()]
    parts += [(load, load) for load in loading.friction.values()]
    parts += [(f'The motion of "{k}"', x) for k, x in solution.schedule.drives.items()]
    on_the_frame = {name: site.at for name, site in plan.sites.items() if site.link == GROUND}
    parts += [("Ground", on_the_frame), ("Mechanism", {"gravity": loading.gravity})]
    numbers = ((size, str(part), key) for part, x in parts for key, size in _sizes(x, ""))
    size, part, key = max(numbers, key=lambda number: number[0])
    if size < _ABSURD:
        return ""
    return f" {part} has {size:.3g} in its {key}, which is too large to compute with."


def _sizes(value: Any, key: str) -> Iterator[tuple[str, float]]:
    """Yield the size of each number in a part, after the first key that leads to it."""
    if isinstance(value, float | complex | np.ndarray):
        yield key, float(np.nanmax(np.abs(value), initial=0.0))
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _sizes(item, key)
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from _sizes(item, key or str(name))
    elif attrs.has(type(value)) and not (key and isinstance(value, Link)):
        for field in (x for x in attrs.fields(type(value)) if x.init):
            yield from _sizes(getattr(value, field.name), key or field.alias)
