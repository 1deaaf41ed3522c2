"""Making and undoing joints, and driving them."""

from __future__ import annotations

from attrs import evolve

from assur._drawing import decomposition
from assur._drawing.equations import Equations
from assur._drawing.sketch import Sketch
from assur._errors import ModelError
from assur._model.links import GROUND
from assur._model.motion import Motion
from assur._modelfile.draft import Draft
from assur._workbench.drives import SPEED
from assur._workbench.editing import naming, reshaping
from assur._workbench.state import Part


def fix(draft: Draft, point: str, fixed: bool) -> None:
    naming.name_links(draft, point)
    frame = draft.drawn.bodies[GROUND]
    frame.points = [x for x in frame.points if x != point] + [point] * fixed


def join(draft: Draft, point: str, onto: str) -> Part:
    sketch = draft.drawn
    if shared := set(sketch.links_at(point)) & set(sketch.links_at(onto)):
        raise ModelError(f'"{point}" and "{onto}" are both on "{min(shared)}", so they stay apart.')
    naming.name_links(draft, point, onto)
    reshaping.move(draft, point, sketch.points[onto], reach=0)
    if abs(sketch.points[point] - sketch.points[onto]) > 1e-12 * sketch.size:
        reshaping.close(draft, point, onto)  # locked lengths have held it back
    naming.rename_point(draft, point, onto)
    return "point", onto


def detach(draft: Draft, point: str, link: str) -> Part:
    """Give a link its own point there, with the loads that it bears."""
    sketch = draft.drawn
    naming.name_links(draft, point)
    points, twin = sketch.bodies[link].points, naming.next_letter(sketch)
    points[points.index(point)], sketch.points[twin] = twin, sketch.points[point]
    draft.loads = [naming.with_point(x, point, twin, link) for x in draft.loads]
    return "point", twin


def drive(draft: Draft, link: str, carrier: str | None) -> None:
    """A lone driver hands over to the new one, if the sketch has no freedom for both."""
    sketch, motions = draft.drawn, draft.motions
    if link in sketch.given():
        raise ModelError(f'"{link}" is moved by {sketch.given()[link]}; drive another link.')
    old = [x for x in sketch.motors if x.link == link]
    if carrier is not None and not old and len(sketch.motors) == 1:
        old = sketch.motors * (not Equations(sketch).surplus()[1])
    sketch.motors = [x for x in sketch.motors if x not in old]
    if carrier is None:
        return
    (motor,) = decomposition.motors(evolve(sketch, motors=[]), [(link, carrier)], "The driver")
    slides = bool(sketch.slide_of(motor))
    # A cylinder's driver has the name of its bore.
    name = motor.joint if slides and carrier != GROUND else link
    while any(x.name == name for x in sketch.motors):
        name += "'"
    others = (motions[x.name] for x in sketch.motors if x.name in motions)
    turning = [x.name for x in old if getattr(motions.get(x.name), "_span", None)]
    if not slides and not any(isinstance(x, Motion) and len(x) > 1 for x in others):
        motions[name] = motions.pop(turning[0]) if turning else Motion.cycle(SPEED)
    elif name in motions:
        del motions[name]
    sketch.motors.append(evolve(motor, name=name, kept=slides))
    draft.motion = motions


def own(draft: Draft, pin: str, link: str) -> None:
    """Fix a pin in a link. That holds if no other link there is solved before it."""
    naming.name_links(draft, pin)
    for name, body in draft.drawn.bodies.items():
        body.owned = (*(x for x in body.owned if x != pin), *[pin] * (name == link))


def carriers_of(sketch: Sketch, link: str) -> list[str]:
    """Return the links on which one could be driven: the frame first, then its guides' links."""
    pinned = [x for point in sketch.bodies[link].points for x in sketch.links_at(point)]
    found = dict.fromkeys([*(x.carrier for x in sketch.slides if x.link == link), *pinned])
    return sorted((name for name in found if name != link), key=lambda name: name != GROUND)
