"""Small machines with gears, belts, racks and cams, and random chains of them."""

import numpy as np

from assur import (
    RRR,
    AssurGroup,
    Belt,
    Cam,
    Crank,
    Force,
    Friction,
    Gear,
    Ground,
    Guide,
    Lift,
    Link,
    Mechanism,
    ModelError,
    Planetary,
    Rack,
    Spring,
    Torque,
    deg,
)
from assur.protocol import Mesh, Pin
from tests.models import bar

LIFT = Lift(
    [
        ("cycloidal", deg(120), 0.01),
        ("dwell", deg(60)),
        ("cycloidal", deg(120), -0.01),
        ("dwell", deg(60)),
    ]
)


def pair(group, *loads, distance=1.0, **options):
    """A crank "in" at the origin, and a group that may use the point "Q" or the guide "rail"."""
    ground = Ground({"O": (0, 0), "Q": (distance, 0)}, {"rail": Guide((0, -distance))})
    return Mechanism(
        ground, [Crank("O", "A", Link("in", distance / 4)), group], loads=loads, **options
    )


def gears(teeth=(20, 60), *loads, distance=1.0, **options):
    return pair(
        Gear("O", "mesh", "Q", "in", Link("out"), teeth, **options), *loads, distance=distance
    )


def valve(base=0.03, mass=1.8, stiffness=15e3, lift=LIFT, offset=0.0, loads=(), **options):
    """A radial follower under a spring that is compressed by 2.5 mm on the base circle."""
    ground = Ground({"O": (0, 0), "S": (offset, 1)}, {"stem": Guide((offset, 0), deg(90))})
    follower = Link("valve", mass=mass, points={"T": (0, 0)})
    groups = [
        Crank("O", "A", Link("cam", 0.01)),
        Cam("O", "nose", "stem", "cam", follower, lift, base, **options),
    ]
    seated = 1 - np.sqrt(
        (base + (options.get("roller") or 0)) ** 2 - offset**2 * ("roller" in options)
    )
    return Mechanism(ground, groups, loads=[Spring("S", "T", stiffness, seated + 0.0025), *loads])


def five_bar(teeth=(2, 1), coupler=7, **assembly):
    """Two cranks that turn alike, by an internal mesh, and a dyad between them."""
    second = Link("5", 4, mass=1, points={"C": (4, 0)})
    gear = Gear("O", "mesh", "Q", "2", second, teeth, internal=True, phase=deg(30))
    dyad = RRR("A", "B", "C", bar("3", coupler), bar("4", 9), **assembly)
    return Mechanism(Ground({"O": (0, 0), "Q": (6, 0)}), [Crank("O", "A", bar("2", 1)), gear, dyad])


def sun_and_planet(*loads, efficiency=1.0, teeth=(30, 30)):
    """Watt's: a planet fixed to the rod goes round the sun, which turns twice for each stroke."""
    arm = Link("arm", mass=1, inertia=0.1, points={"P": (0.5, 0)})
    rod = Link("rod", mass=3, inertia=2, center=(1, 0), points={"B": (3, 0)})
    pairs = [Pin("O", arm), Pin("P", rod), Pin("B", "beam", (2, 0)), Pin("Q", "beam")]
    mesh = Mesh("teeth", rod, "sun", "O", "P", teeth, phase=np.pi / 2, efficiency=efficiency)
    drawing = {"arm": (0, 0, 0), "rod": (0.5, 0, np.pi / 2), "beam": (-1.5, 3, 0)}
    group = AssurGroup([arm, rod, bar("beam", 2)], [*pairs, mesh], drawing, drawn_at=0)
    sun = Crank("O", "A", Link("sun", 0.2))
    return Mechanism(
        Ground({"O": (0, 0), "Q": (-1.5, 3)}), [sun, group], loads=loads, gravity=(0, -9.81)
    )


KINDS = (
    "gear",
    "internal",
    "belt",
    "crossed",
    "chain",
    "rack",
    "pinion",
    "planetary",
    "roller",
    "knife",
    "flat",
    "swinging",
    "paddle",
)


def random_chain(seed, kinds, rubbing=False):
    """Return a four-bar with these modules, each between two links that some pin already joins."""
    random = np.random.default_rng(seed)
    loads = []

    def link(name, length=None):
        spots = {
            f"{name} {i}": tuple(
                random.uniform(0.6, 1.2) * np.array([np.cos(x), np.sin(x)]) + (0, 2.5 * i)
            )
            for i, x in zip((-1, 1), random.uniform(0, 7, 2), strict=True)
        }
        guides = {
            f"{name} rail": Guide(
                tuple(random.uniform(-0.2, 0.2, 2) - [0, 0.5]), random.uniform(-0.2, 0.2)
            )
        }
        loads.extend(
            [
                Force(name, f"{name} 1", tuple(random.uniform(-9, 9, 2))),
                Torque(name, random.uniform(-9, 9)),
            ]
        )
        mass, inertia = random.uniform(0.5, 2, 2)
        return Link(
            name,
            length,
            mass=mass,
            inertia=inertia,
            center=tuple(random.uniform(-1, 1, 2)),
            points=spots,
            guides=guides,
        )

    def build():
        return Mechanism(ground, groups, loads=loads, gravity=(0, -9.81))

    frame = link("frame")
    del loads[:]
    far = random.choice([0.4, 3.0])  # a drag link, or a crank-rocker
    ground = Ground(
        {"O": (0, 0), "Q": (far, 0), "ground 1": frame.points["frame 1"]},
        {"ground rail": frame.guides["frame rail"]},
    )
    groups = [
        Crank("O", "A", link("crank", 1.2)),
        RRR("A", "B", "Q", link("coupler", 2.6), link("rocker", 2.3)),
    ]
    joints = [
        ("O", "crank", "ground"),
        ("A", "coupler", "crank"),
        ("B", "rocker", "coupler"),
        ("Q", "rocker", "ground"),
    ]
    for i, kind in enumerate(kinds):
        for _ in range(50):
            center, *both = joints[-1 if random.random() < 0.4 else random.integers(len(joints))]
            mate, carrier = (str(x) for x in random.permutation(both))
            name, kept = f"w{i}", (len(groups), len(loads))
            pivot, guide, teeth = (
                f"{carrier} 1",
                f"{carrier} rail",
                random.permutation([20, 50]).tolist(),
            )
            lift = Lift(
                [("3-4-5", 2.5, 0.03), ("modified sine", 2.5, -0.03), ("dwell", 2 * np.pi - 5)]
            )
            if center == pivot:
                continue
            new, names, joint = link(name, 2.4), (center, f"c{i}"), pivot
            mesh = {"phase": random.uniform(-1, 1), "pressure_angle": random.uniform(0.2, 0.5)}
            if kind in ("gear", "internal"):
                groups.append(
                    Gear(
                        *names,
                        pivot,
                        mate,
                        new,
                        teeth,
                        internal=kind != "gear",
                        efficiency=random.choice([1, 0.9]),
                        **mesh,
                    )
                )
            elif kind in ("belt", "crossed", "chain"):
                groups.append(
                    Belt(
                        *names,
                        pivot,
                        mate,
                        new,
                        np.divide(teeth, 100),
                        pretension=1e6 * (kind != "chain"),
                        crossed=kind == "crossed",
                    )
                )
            elif kind in ("rack", "pinion"):
                groups.append(Rack(*names, joint := guide, mate, new, **mesh))
                if kind == "pinion":
                    groups.append(Rack(pivot, f"d{i}", guide, name, link(f"p{i}"), **mesh))
            elif kind == "planetary":
                options = {"planets": random.integers(1, 4), "efficiency": random.choice([1, 0.9])}
                groups.append(
                    Planetary(
                        center,
                        joint := f"P{i}",
                        mate,
                        carrier,
                        new,
                        link(f"p{i}"),
                        (20, 15, 50),
                        **options,
                        **mesh,
                    )
                )
            else:
                joint = pivot if kind in ("swinging", "paddle") else guide
                roller = {"roller": 0.2, "knife": 0, "swinging": 0.2}.get(kind)
                side = random.choice([-1, 1]) if joint == pivot else 1
                groups.append(Cam(*names, joint, mate, new, lift, 1.0, roller=roller, side=side))
            loads += [Friction(joint, 0.1, None if joint == guide else 0.05)] * (
                rubbing and not any(getattr(x, "joint", "") == joint for x in loads)
            )
            try:
                build()
                break
            except ModelError:
                del groups[kept[0] :], loads[kept[1] :]
        else:
            raise AssertionError(f"no place for a {kind}")
        if joint == pivot:
            joints.append((pivot, name, carrier))
    return build()
