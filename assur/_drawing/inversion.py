"""The same chain with another link fixed, or another driver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from assur._drawing.composing import compose
from assur._drawing.decomposition import Driver, motors
from assur._drawing.sketch import Motor
from assur._drawing.sketching import poses_in, sketch_of
from assur._errors import ModelError
from assur._mechanism import doubts
from assur._mechanism.door import plan_of, solution_of
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.links import GROUND
from assur._model.motion import Motion


def invert(
    mechanism: Mechanism,
    fixed: str = GROUND,
    drivers: Sequence[Driver] | None = None,
    *,
    at: float | Mapping[str, float] = 0.0,
    frame: str = "frame",
) -> Mechanism:
    """Return the chain with the link `fixed` as its frame, driven by `drivers`.

    The fixed link's axes become the world's, and it is called "ground"; the old frame becomes the
    link `frame`. A link that joins another kind of group gets that group's axes, which adds a
    constant to its angle. Masses are kept. Loads and gravity are not, since they were given in the
    old axes; add them with `attrs.evolve`.

    Args:
        drivers: as for `decompose`, by the new names. By default the same pairs stay driven, with
            the same coordinate; it is negated where the driven link now carries the other.
        at: the old drivers' position (rad or m, or a dict) at which the assembly is taken over.

    >>> import assur, assur_library
    >>> inverted = assur.invert(assur_library.four_bar(), fixed="crank")
    >>> assur.grashof(inverted)  # the shortest link is now the frame
    'double-crank'
    """
    values.instance(mechanism, Mechanism, "invert: the first argument", "a Mechanism")
    plan, renamed = plan_of(mechanism), {}
    if plan.couplings:
        raise ModelError(
            f"invert takes pins and guides only, not {plan.couplings[0].contact}; "
            "compose the inversion by hand."
        )
    if fixed != GROUND:
        plan.link(fixed, "invert")
        if values.text(frame, "invert: frame") in plan.links or frame == GROUND:
            raise ModelError(f'invert: there is already a link "{frame}"; give another frame=.')
        renamed = {fixed: GROUND, GROUND: frame}
    states = {k: Motion.at(x) for k, x in at.items()} if isinstance(at, Mapping) else Motion.at(at)
    placed = solution_of(mechanism.solve(states), "invert").poses
    sketch = sketch_of(poses_in(placed, fixed=fixed), renamed)
    if drivers is None:
        for name, pair in plan.drivers.items():
            link, carrier = (renamed.get(each, each) for each in (pair.link, pair.owner))
            sketch.motors.append(Motor(name, pair.name, link, carrier, kept=True))
    else:
        sketch.motors = motors(sketch, drivers, "invert")
    name = f"{mechanism.name}, inverted" if mechanism.name else ""
    with doubts.at_most(0):
        return Mechanism(*compose(sketch), name=name, units=mechanism.units)
