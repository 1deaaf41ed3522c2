"""Random machines, drawn by their joints' coordinates, with change points, limits and friction."""

import attrs
import numpy as np

import assur
from assur import Force, Friction, Spring, Table, Torque

DRIVERS = ("crank", "crank", "crank", "cylinder", "slider")
LOOPS = ("four-bar", "slider", "slot", "parallelogram", "crossed", "folding", "isosceles", "triad")


class Machine:
    """A driver and a few loops, each hung on the last pin that swings about a fixed pivot."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.points, self.links = {"O": 0j}, {"ground": ["O"]}
        self.options = {"slides": {}, "cylinders": {}, "drivers": []}
        self.kinds = [random.choice(DRIVERS), *random.choice(LOOPS, random.integers(1, 4))]
        self.points["A"] = self.away(0j, 0.3, 0.6)
        self.links["arm"], self.swinging = ["O", "A"], ("O", "A")
        self.drive(self.kinds[0])
        for i, kind in enumerate(self.kinds[1:]):
            self.loop(kind, i)
        moving = [name for name in self.links if name != "ground"]
        hump = Table([0, 120, 120, 360], [0, 1, -1, 0], unit="deg", period=360)
        loads = [
            Force("arm", "A", lambda s: (np.where(s.points["A"].vx > 0, -3.0, 0.0), 1.0)),
            Torque(moving[-1], hump.against("links", moving[-1], "angle")),
            Spring("O", "A", 0.0, damping=0.1, links=("ground", "arm")),
            *(Friction(guide, 0.05) for guide in list(self.options["slides"])[:1]),
            *[Friction("O", 0.1, 0.02)] * (random.random() < 0.3),
        ]
        self.drawn = assur.decompose(
            {name: (z.real, z.imag) for name, z in self.points.items()},
            self.links,
            masses={name: {"mass": random.uniform(0.5, 2), "inertia": 0.1} for name in moving},
            loads=loads,
            gravity=(0, -9.81),
            **self.options,
        )
        self.at = next(x.drawn_at for x in self.drawn.groups if x.drawn_at is not None)

    def composed(self, keep=0):
        """Return it as a user would compose it: only the first `keep` groups have a drawing."""
        groups = [
            x if i < keep or x.drawn_at is None else attrs.evolve(x, drawn_at=None)
            for i, x in enumerate(self.drawn.groups)
        ]
        return attrs.evolve(self.drawn, groups=groups)

    def away(self, start, least=0.8, most=1.6):
        return start + self.random.uniform(least, most) * np.exp(self.random.uniform(0, 7) * 1j)

    def aside(self, start, towards):
        """Return a direction that is well off the line between two points."""
        turn = self.random.choice([-1, 1]) * self.random.uniform(0.5, 2.6)
        return (towards - start) / abs(towards - start) * np.exp(1j * turn)

    def fixed(self, name, place):
        self.points[name] = place
        self.links["ground"].append(name)

    def drive(self, kind):
        tip = self.points["A"]
        base = tip + self.aside(0j, tip)
        if kind == "crank":
            self.options["drivers"] = ["arm"]
        elif kind == "cylinder":
            self.fixed("P", base)
            self.options["cylinders"]["ram"] = ("P", "A")
        else:
            self.points["P"] = base
            self.links |= {"pusher": ["P"], "strut": ["P", "A"]}
            self.options["slides"]["bed"] = ("pusher", "ground", np.angle(tip - base) + 0.3)
            self.options["drivers"] = ["pusher"]

    def loop(self, kind, i):
        pivot, tip = self.swinging
        o, a = self.points[pivot], self.points[tip]
        b, q, bar, out = f"B{i}", f"Q{i}", f"bar{i}", f"out{i}"
        frame = self.aside(o, a) * self.random.uniform(1.3, 3) * abs(a - o)
        if kind in ("slider", "isosceles"):
            axis = frame / abs(frame) * (1 if kind == "slider" else 1j)
            axis = axis * np.exp(0.5j) if abs((axis / (a - o)).real * abs(a - o)) < 0.3 else axis
            mirrored = o + 2 * axis * ((a - o) / axis).real
            self.points[b] = mirrored if kind == "isosceles" else a + frame * np.exp(0.6j)
            self.links |= {bar: [tip, b], out: [b]}
            self.options["slides"][f"rail{i}"] = (out, "ground", np.angle(axis))
            return
        self.fixed(q, o + frame)
        if kind == "slot":
            self.points[b] = a + (a - o - frame) / 2
            self.links |= {bar: [tip], out: [q, b]}
            self.options["slides"][f"slot{i}"] = (bar, out, np.angle(a - o - frame))
        elif kind == "triad":
            c, d, r = f"C{i}", f"D{i}", f"R{i}"
            self.points |= {c: self.away(a), b: self.away(o + frame)}
            self.points[d] = self.points[c] + self.aside(self.points[c], self.points[b])
            self.fixed(r, self.away(self.points[d]))
            self.links |= {bar: [tip, c], f"plate{i}": [b, c, d], f"stay{i}": [r, d], out: [q, b]}
        else:
            span = o + frame - a
            self.points[b] = {
                "parallelogram": a + frame,
                "crossed": a + span * np.conj(frame / span),
                "folding": self.folding(a, o + frame, abs(frame) + abs(a - o)),
            }.get(kind, a + self.aside(a, o + frame) * abs(frame))
            self.links |= {bar: [tip, b], out: [q, b]}
        self.swinging = q, b

    def folding(self, a, c, total):
        """Return the pin of two bars that are just stretched when the arm points away from them."""
        span = abs(c - a)
        first = total / 2 + self.random.uniform(-0.15, 0.15) * span
        along = (span**2 + first**2 - (total - first) ** 2) / (2 * span)
        return a + (c - a) / span * (along + 1j * np.sqrt(first**2 - along**2))
