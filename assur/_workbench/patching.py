"""Edits that move nothing, made in the chain as it is. Composing anew could restate any group."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from attrs import evolve

from assur._drawing.rebuilding import rebuilt
from assur._errors import ModelError, withholding
from assur._groups.protocol import Group
from assur._mechanism.door import plan_of
from assur._model.links import GROUND, Ground, Link
from assur._modelfile.draft import Draft
from assur._modelfile.kinds import Where
from assur._modelfile.sketches import SKETCH

Chain = tuple[Ground, Sequence[Group]]

_OF_MASS = ("mass", "inertia", "center")
# A centre comes from world axes, with their rounding.
_DIGITS = 12


def shape_of(draft: Draft, *, with_masses: bool = True) -> object:
    """Return what is equal for two sketches that are the same."""
    tables = SKETCH.write(draft.drawn, Where())
    for link in () if with_masses else tables["links"].values():
        for key in _OF_MASS:
            link.pop(key, None)
    return tables, [*map(id, draft.drawn.whole)]


def patched(draft: Draft, old: Draft) -> Chain | None:
    """Return the old chain with a new name or new masses; None if more than that has changed."""
    if old.chain is None:
        return None
    with suppress(ModelError):
        if draft.renamed != old.renamed:
            return _renamed(draft, old)
        if shape_of(draft, with_masses=False) == shape_of(old, with_masses=False):
            return rebuilt(old.chain, Link, lambda link: _weighed(link, draft, old))
    return None


def _weighed(link: Link, draft: Draft, old: Draft) -> Link:
    body, before = draft.drawn.bodies[link.name], old.drawn.bodies[link.name]
    changes = {x: getattr(body, x) for x in _OF_MASS if getattr(body, x) != getattr(before, x)}
    if "center" in changes:
        center = body.local(changes["center"])
        decimals = _DIGITS - len(str(int(draft.drawn.size)))
        changes["center"] = round(center.real, decimals) + 0.0, round(center.imag, decimals) + 0.0
    return evolve(link, **changes) if changes else link


def _renamed(draft: Draft, old: Draft) -> Chain | None:
    firsts = {*draft.renamed, *old.renamed}
    names = {old.renamed.get(x, x): draft.renamed.get(x, x) for x in firsts}

    def swapped(value: Any) -> Any:
        if isinstance(value, str):
            return names.get(value, value)
        return {swapped(key): rebuilt(x, (str, Mapping), swapped) for key, x in value.items()}

    chain = rebuilt(old.chain, (str, Mapping), swapped)
    with withholding():
        plan = plan_of(evolve(draft, chain=chain).mechanism())
    # A link and a point may have had one name, and only one of them has the new one.
    sketch = draft.drawn
    has_the_names = {*plan.links, GROUND} == {*sketch.bodies} and {*plan.points} == {*sketch.points}
    return chain if has_the_names and {*plan.drivers} == {x.name for x in sketch.motors} else None
