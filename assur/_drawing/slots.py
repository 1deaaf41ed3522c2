"""A link on two pins in two parallel slots, which lie side by side.

Such a link cannot turn, yet nothing resists a small turn: both pins then move along their slots.
As pins and blocks it would be singular in every position, so it is taken as a sliding link.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from attrs import evolve, frozen

from assur._drawing.sketch import Sketch, Sliding
from assur._errors import ModelError, warn
from assur._model.loads import Friction, Load
from assur._plane import cross, dot

# In radians: how far from parallel two slots may be drawn, and from abreast their pins. Pins that
# are further off hold the link well enough to be solved as they are.
_PARALLEL = _ABREAST = 5e-4


@frozen
class PinInSlot:
    """The `pin` of a `link`, which rides in a slot by a block that has no other joint."""

    link: str
    pin: str
    slide: Sliding


def join_parallel_slots(
    sketch: Sketch, plain_blocks: Collection[str], loads: Sequence[Load]
) -> Sequence[Load]:
    """Let each such link slide in the first of its slots, and return the loads to suit.

    `plain_blocks` are the links that stand for a pin in a slot, and have no mass and no driver.
    """
    joined: dict[str, PinInSlot] = {}
    for first, second in combinations(_pins_in_slots(sketch), 2):
        is_taken = second.slide.name in joined or first.slide.name in joined
        is_taken |= any(x.slide is first.slide and x.link != first.link for x in joined.values())
        if is_taken or not _are_abreast(sketch, first, second):
            continue
        if not all(x.slide.link in plain_blocks for x in (first, second)):
            raise ModelError(
                f'decompose: "{first.link}" rides on two blocks side by side, in the parallel '
                f'guides "{first.slide.name}" and "{second.slide.name}", where nothing resists a '
                "small turn of it. Leave the blocks out, and give it as the sliding link of one."
            )
        joined[second.slide.name] = first
        sketch.bodies.pop(first.slide.link, None)
        sketch.bodies.pop(second.slide.link)
        sketch.slides = [
            evolve(x, link=first.link) if x is first.slide else x
            for x in sketch.slides
            if x is not second.slide
        ]
        warn(
            f'decompose: "{first.link}" rides in the parallel slots "{first.slide.name}" and '
            f'"{second.slide.name}" on pins that lie side by side, so it is taken to slide in '
            f'"{first.slide.name}". That guide has the reaction of both, with any moment, which '
            "two such pins could not bear without binding."
        )
    return _with_one_friction(loads, {name: x.slide.name for name, x in joined.items()})


def _pins_in_slots(sketch: Sketch) -> Iterator[PinInSlot]:
    pins = sketch.pins()
    slides = Counter(link for x in sketch.slides for link in (x.link, x.carrier))
    for slide in sorted(sketch.slides, key=lambda x: (x.name, x.link)):
        own = [point for point in sketch.bodies[slide.link].points if point in pins]
        if len(own) == 1 and slides[slide.link] == 1:
            others = (x for x in pins[own[0]] if x not in (slide.link, slide.carrier))
            yield from (PinInSlot(link, own[0], slide) for link in others)


def _are_abreast(sketch: Sketch, first: PinInSlot, second: PinInSlot) -> bool:
    if (first.link, first.slide.carrier) != (second.link, second.slide.carrier):
        return False
    along = first.slide.line.direction
    span = sketch.points[second.pin] - sketch.points[first.pin]
    is_parallel = abs(cross(along, second.slide.line.direction)) < _PARALLEL
    return bool(is_parallel and abs(dot(along, span)) < _ABREAST * abs(span))


def _with_one_friction(loads: Sequence[Load], kept: dict[str, str]) -> Sequence[Load]:
    """Return the loads without the friction of a slot that is gone, which its twin stands for."""
    if not kept:
        return loads
    rubbing = {x.joint: x.coefficient for x in loads if isinstance(x, Friction)}
    for gone, slot in kept.items():
        if rubbing.get(gone) not in (None, rubbing.get(slot)):
            raise ModelError(
                f'decompose: the slots "{slot}" and "{gone}" are taken as one; give both the same '
                f'friction, or only "{slot}".'
            )
    return [x for x in loads if not (isinstance(x, Friction) and x.joint in kept)]
