"""Naming a sketch's parts, and renaming them in everything that refers to them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count
from string import ascii_uppercase

from attrs import evolve

from assur._chain.loading import parts_of
from assur._drawing.rebuilding import found_in
from assur._drawing.sketch import Sketch
from assur._errors import ModelError
from assur._model import values
from assur._model.card import CardValue
from assur._model.loads import Force, Friction, Load, Spring, Torque
from assur._model.table import Curve
from assur._modelfile.draft import Draft
from assur._workbench.state import Part


def rename(draft: Draft, part: Part, new: str) -> Part:
    (kind, old), sketch = part, draft.drawn
    new = values.text(new.strip(), "The name")
    if new != old:
        if new in sketch.names() or any(motor.name == new for motor in sketch.motors):
            raise ModelError(f'There is already a part "{new}"; choose another name.')
        (_rename_link if kind == "link" else rename_point)(draft, old, new)
        first = next((name for name, now in draft.renamed.items() if now == old), old)
        draft.renamed = {first: new, **{k: x for k, x in draft.renamed.items() if x != old}}
    return kind, new


def rename_point(draft: Draft, old: str, new: str) -> None:
    """Rename a point or a guide. If there is a point `new` already, the two become one."""
    _require_unread(draft, old)
    sketch = draft.drawn

    def swap(name: str) -> str:
        return new if name == old else name

    place = sketch.points.get(new, sketch.points.get(old, 0j))
    sketch.points = {swap(k): place if k == old else x for k, x in sketch.points.items()}
    for body in sketch.bodies.values():
        body.points, body.owned = [*map(swap, body.points)], tuple(map(swap, body.owned))
    sketch.slides = [evolve(x, name=swap(x.name)) for x in sketch.slides]
    draft.locked = [(swap(a), swap(b)) for a, b in draft.locked]
    draft.loads = [with_point(load, old, new) for load in draft.loads]
    # A cylinder's bore has the driver's name.
    bores = {x.name: new for x in sketch.motors if x.name == x.joint == old}
    draft.motion = {bores.get(k, k): x for k, x in draft.motions.items()}
    sketch.motors = [
        evolve(x, joint=swap(x.joint), name=bores.get(x.name, x.name)) for x in sketch.motors
    ]


def held_by(spring: Spring, sketch: Sketch) -> tuple[str, str]:
    """Return a spring's two links, whether it names them or not."""

    def at(point: str) -> list[str]:
        return sorted(sketch.links_at(point), key=lambda x: point not in sketch.bodies[x].owned)

    return spring.links or (at(spring.a)[0], at(spring.b)[0] if spring.b else at(spring.a)[:2][-1])


def name_links(draft: Draft, *points: str) -> None:
    """Have the springs at some points name their links, before the links there change."""
    draft.loads = [
        evolve(x, links=held_by(x, draft.drawn))
        if isinstance(x, Spring) and {x.a, x.b} & {*points}
        else x
        for x in draft.loads
    ]


def with_point(load: Load, old: str, new: str, link: str | None = None) -> Load:
    """Return a load with a point renamed; with `link`, only where it acts on that link."""
    if isinstance(load, Force) and load.at == old and link in (None, load.link):
        return evolve(load, at=new)
    if isinstance(load, Friction) and load.joint == old and link is None:
        return evolve(load, joint=new)
    if isinstance(load, Spring) and (load.b or link is None):
        ends = zip((load.a, load.b), load.links or ("", ""), strict=True)
        a, b = (new if x == old and link in (None, on) else x for x, on in ends)
        return evolve(load, a=a or "", b=b)
    return load


def _rename_link(draft: Draft, old: str, new: str) -> None:
    _require_unread(draft, old)
    sketch = draft.drawn

    def swap(name: str) -> str:
        return new if name == old else name

    drivers = {x.name: new for x in sketch.motors if x.name == x.link == old}
    draft.motion = {drivers.get(k, k): x for k, x in draft.motions.items()}
    sketch.bodies = {swap(name): body for name, body in sketch.bodies.items()}
    sketch.slides = [evolve(x, link=swap(x.link), carrier=swap(x.carrier)) for x in sketch.slides]
    sketch.motors = [
        evolve(x, name=drivers.get(x.name, x.name), link=swap(x.link), carrier=swap(x.carrier))
        for x in sketch.motors
    ]
    for i, load in enumerate(loads := list(draft.loads)):
        if isinstance(load, Force | Torque):
            loads[i] = evolve(load, link=swap(load.link))
        elif isinstance(load, Spring) and load.links:
            loads[i] = evolve(load, links=(swap(load.links[0]), swap(load.links[1])))
    draft.loads = loads


def _require_unread(draft: Draft, name: str) -> None:
    """What the workbench cannot edit must go on finding what it names."""
    readers: list[tuple[object, object]] = [
        (x, (x.scheme(), [*x.drawn_at] if isinstance(x.drawn_at, Mapping) else ()))
        for x in draft.drawn.whole
    ]
    for load, value in _values(draft):
        if isinstance(value, Curve | CardValue):
            readers.append((load, value.column if isinstance(value, Curve) else value.output))
    for reader, names in readers:
        if name in found_in(names, str):
            raise ModelError(f'{reader} refers to "{name}", so that name stays; edit the file.')


def _values(draft: Draft) -> Iterator[tuple[Load, object]]:
    for load in draft.loads:
        if isinstance(load, Force | Torque):
            yield from ((load, part) for part, _ in parts_of(load))


def next_letter(sketch: Sketch) -> str:
    taken = sketch.names()
    names = (f"{x}{lap or ''}" for lap in count() for x in ascii_uppercase)
    return next(name for name in names if name not in taken)


def numbered(sketch: Sketch, word: str) -> str:
    taken = {*sketch.names(), *(motor.name for motor in sketch.motors)}
    return next(name for i in count(1) if not {name := f"{word} {i}", f"{name} rod"} & taken)
