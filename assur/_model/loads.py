"""What acts on the links besides gravity and inertia."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from attrs import field, frozen

from assur._errors import ModelError
from assur._model import values
from assur._model.card import Card
from assur._model.table import Table
from assur._plane import XY

Amount: TypeAlias = float | Callable[[Any], Any]


def _amount(value: Any, what: str) -> Any:
    if isinstance(value, Card):
        raise ModelError(f'{what}: say what the card goes by, as in card.against("ram").')
    return value if callable(value) else values.number(value, what)


@frozen
class Force:
    """A force on a link.

    Args:
        link: the link's name.
        at: a point or pin of that link, or an (x, y) place in its axes (m).
        value: (x, y) in N. The pair, or either part, may be a function of the state.
        local: whether `value` is in the link's own axes instead of the world's.
        name: its name in `result.loads`.

    >>> import assur, assur_library
    >>> push = assur.Force("slider", "B", (-1000, 0))
    >>> engine = assur_library.slider_crank(crank=0.1, loads=[push])
    >>> round(engine.solve(assur.Motion.at(assur.deg(90))).motor_moment.item(), 6)  # −1000·0.1
    -100.0
    """

    link: str
    at: str | XY
    value: tuple[Amount, Amount] | Callable[[Any], Any]
    local: bool = False
    name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        values.text(self.link, "Force: link")
        if not isinstance(self.at, str):
            values.settle(self, at=values.pair(self.at, f'Force on "{self.link}": at'))
        values.flag(self.local, f"{self}: local")
        if not callable(self.value):
            x, y = values.two(self.value, f"{self}: value", "an (x, y) pair or a function")
            values.settle(self, value=(_amount(x, f"{self}: x"), _amount(y, f"{self}: y")))

    def __str__(self) -> str:
        return f'Force on "{self.link}"' + (f' at "{self.at}"' if isinstance(self.at, str) else "")


@frozen
class Torque:
    """A couple on a link: N·m, counter-clockwise positive, constant or a function of the state.

    `name` is its name in `result.loads`.

    >>> import assur, assur_library
    >>> gears = assur_library.geared_five_bar(teeth=(20, 40), loads=[assur.Torque("wheel", 10)])
    >>> round(gears.solve(assur.Motion.at(0)).motor_moment.item(), 6)  # 10·20/40
    5.0
    """

    link: str
    value: Amount
    name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        values.text(self.link, "Torque: link")
        values.settle(self, value=_amount(self.value, f"{self}: value"))

    def __str__(self) -> str:
        return f'Torque on "{self.link}"'


def kind_of_value(load: object) -> str:
    """Return the kind of quantity that a Force, a Torque or a Spring's tension is given in."""
    return "force" if isinstance(load, Force) or getattr(load, "b", None) else "moment"


@frozen
class Spring:
    """A massless spring and damper: between points `a` and `b`, or torsional at the pin `a`.

    Its tension is preload + stiffness·(length − free_length) + damping·(rate of lengthening).
    A torsional one has the second link's angle from the first in place of the length, and a
    positive tension turns the second link clockwise.

    Args:
        a: one end, or the pin of a torsional spring.
        b: the other end; leave it out for a torsional spring.
        stiffness: N/m, or N·m/rad.
        free_length: where the tension is just the preload (m).
        free_angle: the same for a torsional spring (rad); 0 by default.
        preload: N or N·m; negative pushes the ends apart.
        damping: N·s/m, or N·m·s/rad.
        links: the two links it holds. By default the owners of `a` and `b`, or the pin's owner
            and the link pinned to it.
        tension: a `Table` of tension against length, which adds to the above; negative pushes, as
            a gas spring does.
        name: its name in `result.loads`.

    >>> import assur, assur_library
    >>> spring = assur.Spring("O", "B", stiffness=1000, free_length=0.25, name="return")
    >>> result = assur_library.slider_crank(loads=[spring]).solve(assur.Motion.at(0))
    >>> result.loads["return"].loc[0, ["length", "tension"]].round(6).to_list()
    [0.45, 200.0]
    """

    a: str
    b: str | None = None
    stiffness: float = 0.0
    free_length: float | None = None
    free_angle: float | None = field(default=None, kw_only=True)
    preload: float = field(default=0.0, kw_only=True)
    damping: float = field(default=0.0, kw_only=True)
    links: tuple[str, str] | None = field(default=None, kw_only=True)
    tension: Table | None = field(default=None, kw_only=True)
    name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        values.text(self.a, "Spring: a")
        if self.b is not None:
            values.text(self.b, "Spring: b (for a torsional spring write stiffness=...)")
        if isinstance(self.stiffness, Table):
            raise ModelError(f"{self}: give a table of tension against length as tension=table.")
        if self.tension is not None:
            values.instance(self.tension, Table, f"{self}: tension", "a Table(lengths, tensions)")
            if self.tension.period is not None:
                raise ModelError(f"{self}: its table has a period; use a Torque for such a load.")
        values.settle(
            self,
            stiffness=values.non_negative(self.stiffness, f"{self}: stiffness"),
            preload=values.number(self.preload, f"{self}: preload"),
            damping=values.non_negative(self.damping, f"{self}: damping"),
        )
        if self.links is not None:
            links = values.two(self.links, f"{self}: links", "two link names")
            values.settle(self, links=tuple(values.text(x, f"{self}: links") for x in links))
        if (self.free_length if self.b is None else self.free_angle) is not None:
            raise ModelError(
                f"{self}: free_length goes with two points, and free_angle with one pin."
            )
        if self.free_angle is not None:
            values.settle(self, free_angle=values.number(self.free_angle, f"{self}: free_angle"))
        if self.free_length is not None:
            length = values.non_negative(self.free_length, f"{self}: free_length")
            values.settle(self, free_length=length)
        elif self.b is not None:
            values.require(self.stiffness == 0, f"{self} has a stiffness; give its free_length.")

    def __str__(self) -> str:
        return f'Spring at "{self.a}"' if self.b is None else f'Spring "{self.a}"-"{self.b}"'


@frozen
class Friction:
    """Coulomb friction in a joint. It opposes the relative motion, and is zero without any.

    Args:
        joint: a guide or a pin. It acts between the joint's owner and each other link there.
        coefficient: μ.
        radius: a pin's journal radius (m); the friction moment is μ·radius·|force|.
        length: a slider's contact length (m), centred on its travel point. With it, a guide
            moment M adds friction: μ·max(|N|, 2|M|/length) in place of μ·|N|.
        name: its name in `result.loads`.

    >>> import assur, assur_library
    >>> rubbing = assur.Friction("rail", 0.1)
    >>> yoke = assur_library.scotch_yoke(yoke_mass=2, loads=[rubbing], gravity=(0, -10))
    >>> result = yoke.solve(assur.Motion.at(assur.deg(90), velocity=10))  # the yoke moves at 1 m/s
    >>> round(result.losses["rail"].item(), 6)  # μ·m·g·v
    2.0
    """

    joint: str
    coefficient: float
    radius: float | None = None
    length: float | None = field(default=None, kw_only=True)
    name: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        values.text(self.joint, "Friction: joint")
        coefficient = values.non_negative(self.coefficient, f"{self}: coefficient")
        values.settle(self, coefficient=coefficient)
        if self.radius is not None:
            values.settle(self, radius=values.non_negative(self.radius, f"{self}: radius"))
        if self.length is not None:
            values.settle(self, length=values.positive(self.length, f"{self}: length"))

    def __str__(self) -> str:
        return f'Friction in "{self.joint}"'


Load: TypeAlias = Force | Torque | Spring | Friction
