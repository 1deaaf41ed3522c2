"""Models that between them use all that format 1 can hold. data/format_1 has them as saved.

Neither these nor those files may change: a later release must read each file as its model here.
"""

from importlib.resources import files

import attrs
import numpy as np

from assur import (
    PRP,
    RPP,
    RPR,
    RRP,
    RRR,
    AssurGroup,
    Belt,
    Cam,
    Card,
    Crank,
    Cylinder,
    Force,
    Friction,
    Gear,
    Ground,
    Guide,
    Lift,
    Link,
    Mechanism,
    Motion,
    Planetary,
    Rack,
    Slider,
    Spring,
    Table,
    Torque,
    Triad,
    deg,
    rpm,
)
from assur.protocol import Follower, Mesh, Pin, Slide

STARTER = files("assur").joinpath("_starter.toml").read_text(encoding="utf-8")


def dyads():
    ground = Ground(
        {"O": (0, 0), "Q": (400, 0), "R": (0, -400), "anchor": (0.1 + 0.2, -0.0)},
        {"rail": Guide((0, 300), deg(5)), "post": Guide((700, 0), 1.5), "spare": Guide((1e22, 0))},
    )
    coupler = Link(
        'the "coupler"',
        350,
        mass=1.2,
        inertia=12e3,
        center=(170, 1 / 3),
        points={"P": (200, 100), "точка": (1e-7, 0)},
        guides={"groove": Guide((0, 20))},
        outline=[(0, 0), (350, 0), (200, 100)],
    )
    groups = [
        Crank("O", "A", Link("crank", 100, mass=0.5), name="motor", drawn_at=deg(30)),
        RRR("A", "B", "Q", coupler, Link("rocker.1", 300), branch=1, drawn_at=deg(30)),
        RRP("B", "C", "rail", Link("rod", 500), Link("ram", mass=9), 10, near=(800, 300)),
        RPR("A", "slot", "R", Link("block"), Link("lever", 600), -20, branch=-1, drawn_at=0.1),
        PRP("rail", "D", "post", Link("first"), Link("second"), (5, -5)),
        RPP("P", "yoke slot", "rail", Link("die"), Link("yoke", mass=2), deg(80), 15),
        RRR("P", "E", "Q", Link("x", 300), Link("y", 300), near=(400, 300)),
        RRP("B", "F", "rail", Link("u", 500), Link("v"), branch=-1, drawn_at=0),
        RPR("B", "way", "R", Link("w"), Link("z"), near=(300, 300)),
    ]
    cycle = Table([0, 90, 90, 360], [0, 3, -1, 0], period=360, unit="deg", y_unit="N·m")
    line = Table([0, 1], [0, 2], unit="m", y_unit="kN", outside="extend")
    card = Card([0, 0.1, 0.9, 1], [0, -900, -900, 0])
    measured = Card([0, 2, 2, 0], [1, 1, -1, -1], unit="m", y_unit="kN")
    travel = line.against("slides", "rail", "ram", "travel", scale=-1)
    loads = [
        Force("ram", "C", (travel, -40), name="cut"),
        Force(coupler.name, (10, 20), (3, card.against("ram", share=True, scale=2)), local=True),
        Force("ram", "C", (measured.against(("C", "x")), 0)),
        Force("ram", "C", (card.against(("C", deg(5)), True), card.against(("rail", "ram"), True))),
        Torque("lever", -5, name="brake"),
        Torque("crank", cycle.against(scale=1)),
        Torque("crank", attrs.evolve(cycle, y_unit=None)),
        Torque("crank", attrs.evolve(cycle, y_unit=None).against()),
        Spring("anchor", "P", 2.5, 120, preload=-3, damping=0.01, name="return"),
        Spring("B", stiffness=900, free_angle=deg(70), links=(coupler.name, "rocker.1")),
        Spring("Q", "C", tension=Table([0, 900], [-50, -80], outside="hold")),
        Friction("A", 0.1, 8, name="pin"),
        Friction("rail", 0.05, length=60),
    ]
    options = {"gravity": (0, -9810), "name": "Dyads: ± \\ 'all'\tof\nthem", "units": "mm"}
    return Mechanism(ground, groups, loads=loads, **options), Motion.cycle(
        rpm(-40), 24, 0.3, turns=2
    )


def drivers():
    ground = Ground({"O": (0, 0), "S": (0, -3)}, {"rail": Guide()})
    at = {"feed": 0.0, "lift": 5.0, "tilt": 5.0, "spin": deg(10), "swing": 0.0, "turret": 0.0}
    arm = Link("boom", 4, mass=100, points={"T": (8, 0), "U": (8, -3)})
    groups = [
        Slider("rail", "A", Link("table", mass=40), 0.5, name="feed", drawn_at=at),
        Cylinder(
            "S", "B", "O", Link("barrel"), Link("rod"), arm, name="lift", branch=-1, drawn_at=at
        ),
        Cylinder("U", "V", "T", Link("tube"), Link("tilt"), Link("bucket", 4), near=(12, 0)),
        Crank("A", "W", Link("spin", 1, mass=1)),
        Crank("W", "X", Link("swing", 1, mass=1)),
        Crank("X", "Y", Link("turret", 1, mass=1)),
    ]
    time = np.linspace(0, 1, 6)
    recorded = Motion(time, time**2, 2 * time, 2, _is_angle=True)
    lengths = Motion(time, time, 1, 0, _is_angle=False)
    motion = {
        "tilt": 5.0,
        "feed": lengths.then(Motion(time, 1 + time, 1, 0)),
        "lift": Motion.between(5, 6, 1, "trapezoidal", 8, ramp=0.25).dwell(1),
        "spin": Motion.between(deg(10), 2.5, 2, "3-4-5", 10, ramp=0.5),
        "swing": recorded.then(Motion.between(1, 3, 1, "constant velocity", 4, ramp=0.1)),
        "turret": Motion.at(deg(45)),
    }
    return Mechanism(ground, groups, gravity=(1, -9), units="m"), motion


def higher_groups():
    plate = Link("plate", points={"B": (0, 0), "C": (3, 0), "D": (1, 2)})
    legs, near = [Link(name, 4, mass=1) for name in "abc"], [(5, 0), (8, 0), (6, 2)]
    groups = [
        Crank("O", "A", Link("crank", 1)),
        Triad(["A", "P", "Q"], ["B", "C", "D"], legs, plate, near=near, drawn_at=0),
        AssurGroup(
            [Link("rod", points={"E": (5, 0)}), Link("ram", mass=3)],
            [Pin("D", "rod"), Pin("E", "ram", (0.5, 0)), Slide("rail", "ram", (0, -1), 0.25)],
            {"rod": (6, 2, 0), "ram": (10.5, 2, -0.25)},
            drawn_at=0,
        ),
    ]
    ground = Ground({"O": (0, 0), "P": (8, -4), "Q": (6, 6)}, {"rail": Guide((0, 1))})
    mechanism = Mechanism(ground, groups, gravity=(0, -386.09), units="inch")
    return mechanism, Motion.at([0, 0.05, 0.1], [1, 2, 3], -1)


def general_drivers():
    at = {"one": 0.0, "two": 0.0}
    mesh = Mesh(
        "mesh",
        "planet",
        "ground",
        "O",
        "P",
        (60, 20),
        internal=True,
        pressure_angle=deg(25),
        phase=0.5,
        efficiency=0.98,
    )
    groups = [
        AssurGroup(
            [Link("arm", points={"P": (1, 0)}), Link("planet", mass=1)],
            [Pin("O", "arm", driven=True), Pin("P", "planet"), mesh],
            {"arm": (0, 0, 0), "planet": (1, 0, 0.5)},
            name="one",
            drawn_at=at,
        ),
        AssurGroup(
            [Link("two")], [Slide("rail", "two", driven=True)], {"two": (0, 0, 0)}, drawn_at=at
        ),
    ]
    mechanism = Mechanism(Ground({"O": (0, 0)}, {"rail": Guide()}), groups)
    cycle = Motion.cycle(3, 4)
    late = Motion(cycle.time + 1, cycle.position, 3, 0, _span=cycle._span)
    return mechanism, {"one": late, "two": Motion.at(0.25)}


def wheels():
    points = {
        "O": (0, 0),
        "Q": (0.3, 0),
        "R": (0, 0.6),
        "S": (-0.2, 0),
        "T": (0.12, 0.6),
        "U": (0, -1),
    }
    ground = Ground(points, {"rail": Guide((0, -0.05)), "stem": Guide((0.3, 0), deg(90))})
    toothed = {"pressure_angle": deg(14.5), "phase": deg(15), "drawn_at": 0}
    rise = Lift([("cycloidal", deg(120), 0.01), ("dwell", 1), ("3-4-5", deg(240) - 1, -0.01)])
    angles = np.arange(0, 360, 30)
    swing = Lift(
        Table(angles, 3 - 3 * np.cos(deg(angles)).round(6), period=360, unit="deg", y_unit="deg")
    )
    groups = [
        Crank("O", "A", Link("shaft", 0.05, inertia=0.02)),
        Gear(
            "O",
            "mesh",
            "Q",
            "shaft",
            Link("ring"),
            (20, 60),
            internal=True,
            efficiency=0.97,
            **toothed,
        ),
        Belt(
            "O",
            "belt",
            "R",
            "shaft",
            Link("pulley"),
            (0.05, 0.1),
            pretension=400,
            crossed=True,
            phase=0.2,
            drawn_at=0,
        ),
        Rack("O", "teeth", "rail", "shaft", Link("table", mass=40), **toothed | {"phase": 0.02}),
        Planetary(
            "O",
            "P",
            "shaft",
            "ground",
            Link("arm", 0.08),
            Link("planet", mass=0.1),
            (16, 24, 64),
            planets=3,
            efficiency=0.99,
            **toothed,
        ),
        Cam(
            "Q",
            "nose",
            "stem",
            "ring",
            Link("valve", mass=0.1),
            rise,
            0.03,
            roller=0.008,
            grooved=True,
            drawn_at=0,
        ),
        Cam("R", "lobe", "T", "pulley", Link("finger"), swing, 0.04, side=-1),
        Follower(
            Mesh("last", "wheel", "shaft", "O", "S", (20, 40)),
            Link("wheel", inertia=0.1),
            drawn_at=0,
        ),
    ]
    return Mechanism(ground, groups, loads=[Torque("finger", 2)]), None


MODELS = {x.__name__: x for x in (dyads, drivers, higher_groups, general_drivers, wheels)}


def bits(value):
    """Return all that a part holds, whether or not `==` looks at it, with every bit of a number."""
    if isinstance(value, np.ndarray | tuple | list):
        return [bits(x) for x in value]
    if attrs.has(type(value)):
        fields = (x for x in attrs.fields(type(value)) if x.init or x.name == "_moves")
        return type(value), {x.name: bits(getattr(value, x.name)) for x in fields}
    if hasattr(value, "items"):
        return [(key, bits(x)) for key, x in value.items()]
    return value if isinstance(value, str | None) else float(value).hex()
