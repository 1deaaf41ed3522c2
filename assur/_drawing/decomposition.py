"""A mechanism from joint coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from assur._drawing import releasing
from assur._drawing.composing import compose
from assur._drawing.sketch import Body, Motor, Sketch, Sliding
from assur._drawing.slots import join_parallel_slots
from assur._elementwise import as_usual
from assur._errors import ModelError, suggestion, warn
from assur._groups.general import AssurGroup
from assur._groups.slider import Slider
from assur._mechanism.door import loading_of, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.links import GROUND
from assur._model.loads import Load
from assur._plane import XY, Pose, cross, unit, vector

Driver = str | tuple[str, str]


def decompose(
    points: Mapping[str, XY],
    links: Mapping[str, Sequence[str]],
    drivers: Sequence[Driver] = (),
    *,
    slides: Mapping[str, tuple[str, str, float] | tuple[str, str, float, XY]] | None = None,
    cylinders: Mapping[str, tuple[str, str]] | None = None,
    masses: Mapping[str, Mapping[str, Any]] | None = None,
    loads: Sequence[Load] = (),
    gravity: XY = (0.0, 0.0),
    name: str = "",
    units: Literal["m", "mm", "inch"] | None = None,
    owners: Mapping[str, str] | None = None,
    redundant: Literal["refuse", "release"] = "refuse",
) -> Mechanism:
    """Find the Assur groups of a drawing, and return the mechanism in the assembly drawn.

    Its `drawn_at` has the drivers' positions in the drawing.

    Args:
        points: world coordinates (m). A point on two or more links is a pin.
        links: the points on each link, "ground" among them.
        drivers: links driven on the frame, or (link, carrier) pairs. A crank's angle is the
            direction from its pivot to its first other point.
        slides: by guide name, (sliding link, carrier, world angle in rad), and optionally the
            guide's origin. By default it runs through the sliding link's point, and its origin is
            nearest the world's. A point in place of the sliding link is a pin in a slot.
        cylinders: by name, (base, eye). Each is a driver, with links "NAME barrel" and "NAME rod".
        masses: by link, a dict of `mass` (kg), `inertia` (kg·m²) and `center` (a point's name, or
            world coordinates; by default the middle of the link's points).
        loads, gravity, name, units: as for `Mechanism`.
        owners: by pin, the link that it is fixed in. Friction acts between that and each other.
        redundant: "release" frees surplus constraints, as of coupled wheels, with a warning.

    >>> import assur
    >>> points = {"O2": (0, 0), "A": (0, 0.1), "B": (0.4, 0.3), "O4": (0.4, 0)}
    >>> links = {"ground": ["O2", "O4"], "crank": ["O2", "A"]}
    >>> links |= {"coupler": ["A", "B"], "rocker": ["B", "O4"]}
    >>> print(*assur.decompose(points, links, drivers=["crank"]).groups)
    Crank(O2, A) RRR(A, B, O4)
    """
    if redundant not in ("refuse", "release"):
        raise ModelError(f'decompose: redundant must be "refuse" or "release", not {redundant!r}.')
    sketch = Sketch()
    for point, place in _items(points, "points"):
        sketch.points[point] = vector(values.pair(place, f'decompose: point "{point}"'))
    for link, own in _items(links, "links"):
        values.instance(own, (list, tuple), f'decompose: link "{link}"', "a list of point names")
        known = [_known(point, sketch.points, "point", f'link "{link}"') for point in own]
        sketch.bodies[link] = Body(list(dict.fromkeys(known)))
    if GROUND not in sketch.bodies or len(sketch.bodies) < 2:
        raise ModelError('decompose: links needs the frame, named "ground", and a moving link.')
    if unused := sorted(set(points).difference(*links.values())):
        raise ModelError(f"decompose: {', '.join(unused)} lie on no link; list or remove them.")
    # In a sweep the coordinates vary, and the structure is that of a usual design.
    with as_usual(_leaves([sketch.points, slides, masses])):
        # What the user names later is not free for the blocks that are named now.
        sketch.reserved = {
            key for key, _ in (*_items(slides, "slides"), *_items(cylinders, "cylinders"))
        }
        drawn = set(sketch.bodies)
        for guide, given in _items(slides, "slides"):
            sketch.slides.append(_slide(sketch, guide, given))
        blocks = set(sketch.bodies) - drawn
        for cylinder, ends in _items(cylinders, "cylinders"):
            add_cylinder(sketch, cylinder, ends)
        for link, given in _items(masses, "masses"):
            _weigh(sketch, link, given)
        named = [*(masses or ()), *_leaves([drivers, owners])]
        loads = join_parallel_slots(sketch, [x for x in blocks if x not in named], loads)
        sketch.motors += motors(sketch, drivers, "decompose")
        for pin, link in _items(owners, "owners"):
            _own(sketch, pin, link)
        sketch, releases = releasing.released(sketch) if redundant == "release" else (sketch, [])
        loads = releasing.moved(loads, releases)
        parts = compose(sketch)
    mechanism = Mechanism(*parts, loads=loads, gravity=gravity, name=name, units=units)
    if releases:
        releasing.vouch(mechanism, releases)
    _doubt_shoes(mechanism, links)
    return mechanism


def _doubt_shoes(mechanism: Mechanism, links: Mapping[str, Sequence[str]]) -> None:
    """Warn where a friction's length is centred on a point that only its name has chosen."""
    plan = plan_of(mechanism)
    for pair, friction in loading_of(mechanism).friction.items():
        points = set(links.get(pair.link, ()))
        is_chosen_by_name = isinstance(plan.step_of[pair.link].group, Slider | AssurGroup)
        if friction.length is not None and len(points) > 1 and is_chosen_by_name:
            warn(
                f'decompose: the length of {friction} is centred on "{min(points)}", the first '
                f'point of "{pair.link}" by name. For another place, add a point there whose name '
                "sorts first."
            )


def motors(sketch: Sketch, drivers: Sequence[Driver], who: str) -> list[Motor]:
    """Return a motor in the joint between each driven link and its carrier."""
    values.instance(drivers, (list, tuple), f"{who}: drivers", 'a list, as in drivers=["AB"]')
    found = []
    for driver in drivers:
        if any(driver == motor.name for motor in sketch.motors):
            continue  # a cylinder, which is driven anyway
        pair = (driver, GROUND) if isinstance(driver, str) else driver
        link, carrier = (
            _known(each, sketch.bodies, "link", "drivers")
            for each in values.two(pair, f"{who}: a driver", "a link, or (link, carrier)")
        )
        joints = sorted(set(sketch.bodies[link].points) & set(sketch.bodies[carrier].points))
        joints += [s.name for s in sketch.slides if {s.link, s.carrier} == {link, carrier}]
        if not joints or link in (carrier, GROUND):
            raise ModelError(
                f'{who}: "{link}" has no joint with "{carrier}" to be driven in; '
                f'name its carrier, as in ("{link}", "other").'
            )
        found.append(Motor(link, joints[0], link, carrier))
    return found


def _leaves(given: Any) -> Iterator[Any]:
    if isinstance(given, Mapping | tuple | list):
        for each in given.values() if isinstance(given, Mapping) else given:
            yield from _leaves(each)
    else:
        yield given


def _items(given: Mapping[str, Any] | None, what: str) -> list[tuple[str, Any]]:
    given = {} if given is None else given
    values.instance(given, Mapping, f"decompose: {what}", "a dict by name")
    return [(values.text(key, f"decompose: each key of {what}"), x) for key, x in given.items()]


def _known(name: Any, among: Mapping[str, Any], kind: str, where: str) -> str:
    if not isinstance(name, str) or name not in among:
        raise ModelError(f'In {where}: there is no {kind} "{name}"; {suggestion(name, among)}')
    return name


def _slide(sketch: Sketch, name: str, given: Any) -> Sliding:
    part = f'slide "{name}"'
    if not isinstance(given, tuple | list) or len(given) not in (3, 4) or given[0] == given[1]:
        raise ModelError(f"decompose: {part} must be (sliding link, carrier, angle).")
    if name in sketch.points:
        raise ModelError(f"decompose: {part} has a point's name; rename one of them.")
    link = _known(given[0], sketch.points | sketch.bodies, "link or point", part)
    carrier = _known(given[1], sketch.bodies, "link", part)
    if link not in sketch.bodies:  # a pin in a slot, which moves as a massless block on it would
        block = sketch.fresh(f"{name} block")
        sketch.bodies[block], link = Body([link]), block
    axis = unit(values.angle(given[2], f"decompose: {part}: angle"))
    if len(given) == 4:
        origin = vector(values.pair(given[3], f"decompose: {part}: origin"))
        return Sliding(name, link, carrier, Pose(origin, axis))
    own = sketch.bodies[link].points
    shared = [point for point in own if point in sketch.pins()] or own
    through = sketch.points[min(shared)] if shared else 0j
    return Sliding(name, link, carrier, Pose(1j * axis * cross(axis, through), axis))


def add_cylinder(sketch: Sketch, name: str, ends: Any) -> None:
    part = f'cylinder "{name}"'
    base, eye = (
        _known(x, sketch.points, "point", part) for x in values.two(ends, part, "(base, eye)")
    )
    barrel, rod, ram = f"{name} barrel", f"{name} rod", sketch.points[eye] - sketch.points[base]
    guides = (slide.name for slide in sketch.slides)
    if not ram or {barrel, rod} & set(sketch.bodies) or name in {*sketch.points, *guides}:
        raise ModelError(f"decompose: {part} needs two distinct points, and a name of its own.")
    line = Pose(sketch.points[base], ram / abs(ram))
    sketch.bodies[barrel] = Body([base], axes=line)
    sketch.bodies[rod] = Body([eye], axes=line.at(abs(ram)))
    sketch.slides.append(Sliding(name, rod, barrel, line, sketch.points[eye]))
    sketch.motors.append(Motor(name, name, rod, barrel))


def _own(sketch: Sketch, pin: str, link: Any) -> None:
    pins = sketch.pins()
    there = dict.fromkeys(pins[_known(pin, pins, "pin", "owners")])
    sketch.owners[pin] = _known(link, there, f'link at "{pin}" called', "owners")
    if GROUND in there and link != GROUND:
        raise ModelError(
            f'decompose: "{pin}" is on the frame, which owns it. To pin links to "{link}" there, '
            "give them a second point at the same place."
        )


def _weigh(sketch: Sketch, link: str, given: Any) -> None:
    moving = {name: body for name, body in sketch.bodies.items() if name != GROUND}
    body, part = moving[_known(link, moving, "moving link", "masses")], f'the mass of "{link}"'
    values.instance(
        given, Mapping, f"decompose: {part}", 'a dict, as in {"mass": 2, "inertia": 0.1}'
    )
    for key in given:
        _known(key, dict.fromkeys(("mass", "inertia", "center")), "key", part)
    body.mass, body.inertia = given.get("mass", 0.0), given.get("inertia", 0.0)
    if isinstance(center := given.get("center"), str):
        body.center = sketch.points[_known(center, sketch.points, "point", part)]
    elif center is not None:
        body.center = vector(values.pair(center, f"decompose: {part}: center"))
