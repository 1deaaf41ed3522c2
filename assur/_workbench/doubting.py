"""What an edit has changed besides what it was meant to. It cannot be restated, so it is said."""

from __future__ import annotations

from assur._chain.loading import parts_of
from assur._drawing.sketch import Sketch
from assur._errors import warn
from assur._mechanism.door import loading_of, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._model.loads import Friction, Load, Spring


def doubt_changes(last: Mechanism | None, mechanism: Mechanism, old: Sketch, new: Sketch) -> None:
    """`old` is the edited sketch, and `new` the same as its groups have laid it."""
    counting = [*map(str, new.whole), *(str(x) for x in mechanism.loads if counts_from_zero(x))]
    before, after = _drivers(last or mechanism), _drivers(mechanism)
    # A driver whose link is gone may only have been renamed.
    taken = [x for x in before.values() if x not in after.values() and set(x) <= new.bodies.keys()]
    if counting and (taken or len(before) != len(after)):
        warn(
            "With other drivers, whole turns are counted anew, and a table may be read against "
            f"another position. Check {', '.join(counting)}."
        )
        counting = []
    moved = _moved(old, new)
    counting += [
        f'the motion of "{name}"'
        for name, ends in after.items()
        if last and before.get(name) == ends and moved & set(ends)
    ]
    if moved and counting:
        warn(
            f"The axes of {', '.join(sorted(moved))} have changed, and with them the zero of their "
            f"angle or travel. Check {', '.join(counting)}."
        )
    if last:
        _doubt_friction(last, mechanism)


def counts_from_zero(load: Load) -> bool:
    """Tell whether a load may depend on where a link's angle or a travel counts from."""
    if isinstance(load, Spring | Friction):
        return isinstance(load, Spring) and load.b is None
    return any(callable(part) for part, _ in parts_of(load))


def _drivers(mechanism: Mechanism) -> dict[str, tuple[str, str]]:
    return {name: (pair.link, pair.owner) for name, pair in plan_of(mechanism).drivers.items()}


def _moved(old: Sketch, new: Sketch) -> set[str]:
    """Return the links whose points lie elsewhere in their axes."""
    tiny = 1e-7 * old.size
    return {
        link
        for link, body in old.bodies.items()
        for x in set(body.points) & set(new.bodies[link].points)
        if abs(body.local(old.points[x]) - new.bodies[link].local(new.points[x])) > tiny
    }


def _doubt_friction(last: Mechanism, mechanism: Mechanism) -> None:
    """Where three links share a pin, it matters which of them the pin is fixed in."""
    owners = {pair.name: pair.owner for pair in loading_of(last).friction}
    for pairs in loading_of(mechanism).rubbing.values():
        pin, owner = pairs[0].name, pairs[0].owner
        if len(pairs) > 1 and owners.get(pin, owner) in plan_of(mechanism).links.keys() - {owner}:
            warn(f'The pin "{pin}" is now fixed in "{owner}", so the others there rub on that.')
