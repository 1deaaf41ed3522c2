"""Random chains of all five dyads, hung on whichever links came before."""

import numpy as np
from hypothesis import strategies as st

from assur import (
    PRP,
    RPP,
    RPR,
    RRP,
    RRR,
    Crank,
    Force,
    Ground,
    Guide,
    Link,
    Mechanism,
    Motion,
    Torque,
)
from assur._mechanism.door import solution_for

KINDS = ("RRR", "RRP", "RPR", "PRP", "RPP")
recipes = st.tuples(st.integers(0, 2**32), st.lists(st.sampled_from(KINDS), min_size=1, max_size=4))


class Chain:
    """A chain that closes well at the crank angle `angle`, and copies of it moved about."""

    def __init__(self, seed, kinds):
        self.kinds, self.seeds = [], [seed]
        self.angle = np.random.default_rng(seed).uniform(-3, 3)
        for kind in kinds:
            self.kinds.append(kind)
            self.seeds.append(0)
            for attempt in range(1, 500):
                self.seeds[-1] = [seed, len(self.kinds), attempt]
                solution = solution_for(self.build(), Motion.at(self.angle))
                margins = solution.margins()
                places = [pose.position for pose in solution.poses.links.values()]
                if np.min(margins) > 0.15 and max(np.abs(x).max() for x in places) < 5:
                    break
            else:
                return self.__init__(seed + 1, kinds)

    def build(self, scale=1.0, turn=0.0, shift=0j, side=1, stretch=1.0):
        """Return the chain. `side=-1` mirrors it, and `stretch` changes its crank and offsets."""
        points, guides, groups, loads = [], [], [], []

        def pair(z):
            return z.real, z.imag

        def local(size=scale):
            x, y = random.uniform(-1, 1, 2)
            return size * complex(x, side * y)

        def features(name, rotation=0.0, origin=0j):
            point, line = (local() * np.exp(1j * rotation) + origin for _ in range(2))
            points.append(f"P{name}")
            guides.append(f"g{name}")
            guide = Guide(pair(line), side * random.uniform(-3, 3) + rotation)
            return {"points": {f"P{name}": pair(point)}, "guides": {f"g{name}": guide}}

        def link(name, factor=1.0):
            mass, inertia, length = random.uniform(0.5, 2, 3)
            loads.append(Force(name, f"P{name}", pair(local(9 * scale) * np.exp(1j * turn))))
            loads.append(Force(name, f"P{name}", pair(local(9 * scale)), local=True))
            loads.append(Torque(name, side * random.uniform(-5, 5) * scale**2))
            return Link(
                name,
                length * scale * factor,
                mass=mass,
                inertia=inertia * scale**2,
                center=pair(local()),
                **features(name),
            )

        random = np.random.default_rng(self.seeds[0])
        one, two = features("O", turn, shift), features("Q", turn, shift)
        ground = Ground(one["points"] | two["points"], one["guides"] | two["guides"])
        groups.append(Crank("PO", "A", link("crank", stretch)))
        points.append("A")
        for i, kind in enumerate(self.kinds):
            random = np.random.default_rng(self.seeds[i + 1])
            # The first joint is on one of the newest links, so that it moves.
            (a, c), (g, h) = (
                (x[-1 - random.integers(2)], x[random.integers(max(1, len(x) - 2))])
                for x in (points, guides)
            )
            branch = random.choice([-1, 1])
            offsets = [side * scale * x for x in random.uniform(-0.3, 0.3, 2)]
            offset, slant = offsets[0] * stretch, side * random.uniform(0.6, 2.5)
            name, links = f"J{i}", (link(f"a{i}"), link(f"b{i}"))
            if kind == "RRR":
                groups.append(RRR(a, name, c, *links, branch=side * branch))
            elif kind == "RRP":
                groups.append(RRP(c, name, g, *links, offset, branch=branch))
            elif kind == "RPR":
                groups.append(RPR(a, name, c, *links, offset, branch=branch))
            elif kind == "PRP":
                groups.append(PRP(g, name, h, *links, (offset, offsets[1])))
            else:
                groups.append(RPP(c, name, g, *links, slant, offset))
            (points if kind[1] == "R" else guides).insert(0, name)
        gravity = pair(-9.81j * side * scale * np.exp(1j * turn))
        return Mechanism(ground, groups, loads=loads, gravity=gravity)
