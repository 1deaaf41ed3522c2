"""A user of the workbench without a browser, who sends what the page would."""

import json
import warnings

import numpy as np

import assur
from assur._modelfile.draft import Draft
from assur._workbench import opening
from assur._workbench.answering import Desk
from assur._workbench.bench import Bench
from assur._workbench.requests import _TOOLS
from assur._workbench.server import desk_for


class User:
    """Each call returns the refusal, if there is one. `seen` is the page's latest data."""

    def __init__(self, mechanism=None, motion=None, path=None):
        if mechanism is None:
            self.desk = desk_for(path)
        else:
            with warnings.catch_warnings(action="ignore"):
                self.desk = Desk(
                    Bench(opening.of_mechanism(Draft.of(mechanism, motion), mechanism))
                )
        self.seen = {"revision": 0, "selected": ["mechanism", ""]}
        self.ask("hello")

    def ask(self, do, **more):
        known = {key: self.seen[key] for key in ("revision", "selected")}
        answer = self.desk.answer(json.loads(json.dumps({"do": do, **known, **more})))
        self.answer = json.loads(json.dumps(answer, allow_nan=False))
        self.seen |= self.answer
        assert not self.answer.get("refusal", "").startswith("That failed"), self.answer["refusal"]
        return self.answer.get("refusal")

    def spot(self, where):
        """A point's name, a place, or (link, place)."""
        if isinstance(where, str):
            return {"at": self.points[where], "point": where}
        if isinstance(where[0], str):
            return {"at": list(where[1]), "link": where[0]}
        return {"at": list(where)}

    def add(self, tool, *spots):
        return self.ask("add", name=tool, spots=[*map(self.spot, spots)])

    def move(self, point, to, do="move"):
        return self.ask(do, selected=["point", point], spots=[self.spot(to)])

    def set(self, part, label, value="", section=""):
        part = part.split(" ", 1) if isinstance(part, str) else part or self.seen["selected"]
        value = value if isinstance(value, bool) else str(value)
        return self.ask("set", selected=[*part, ""][:2], section=section, name=label, value=value)

    def delete(self, *part):
        return self.ask("delete", selected=part)

    @property
    def points(self):
        return {name: place for name, *place in self.seen["points"]}

    @property
    def state(self):
        return self.desk.bench.state

    @property
    def mechanism(self):
        return self.state.mechanism

    @property
    def formula(self):
        return [term for term, _ in self.seen["structure"]["terms"]]

    def length(self, a, b):
        return float(np.hypot(*np.subtract(self.points[a], self.points[b])))

    def peak(self, name="Motor moment"):
        return next(float(row["peak"]) for row in self.seen["peaks"] if row["name"] == name)

    def solved(self):
        with warnings.catch_warnings(action="ignore", category=assur.SingularityWarning):
            return self.mechanism.solve(self.state.motion, errors="nan")


def four_bar(user=None):
    """Pivots A and D, a crank "bar 1" of 0.1, and a coupler and a rocker of 0.5 and 0.4."""
    user = user or User()
    user.add("bar", (0, 0), (0.1, 0))
    user.add("bar", "B", (0.4, 0.4))
    user.add("bar", "C", (0.4, 0))
    user.add("pivot", "A")
    user.add("pivot", "D")
    user.add("driver", "A")
    return user


def some_edit(user, random):
    def pick(items):
        return items[random.integers(len(items))]

    places = np.array([*user.points.values()] or [(0, 0), (1, 1)])
    size = np.ptp(places, axis=0).max() or 1

    def spot():
        place = (pick(places) + 0.3 * size * random.normal(size=2)).round(2).tolist()
        links = [(name, place) for (kind, name), _ in user.seen["parts"] if kind == "link"]
        return pick(pick([[place], links or [place], *[[*user.points] or [place]] * 2]))

    kind = random.choice(["move", "set", "add", "join", "delete"], p=[0.25, 0.52, 0.15, 0.04, 0.04])
    if kind in ("move", "join") and user.points:
        point = pick([*user.points])
        near = (user.points[point] + 0.08 * size * random.normal(size=2)).tolist()
        user.move(point, near, "drag")
        user.move(point, near if kind == "move" else pick([*user.points]))
    elif kind == "delete":
        user.delete(*pick(user.seen["parts"])[0])
    elif kind == "set":
        user.ask("look", selected=pick(user.seen["parts"][:-1])[0])
        section, fields = pick(user.seen["form"])
        field = pick([x for x in fields if x["label"] != "Delete"])
        value = field["value"] or ""
        if field["kind"] == "text":
            try:
                value = float(value or 0) * random.uniform(0.8, 1.2) or 0.1
            except ValueError:
                value += "x"
        value = pick(field["options"]) if field["options"] else value
        user.set(None, field["label"], not value if field["kind"] == "flag" else value, section)
    else:
        tool = pick([*_TOOLS])
        user.add(tool, *(spot() for _ in range(_TOOLS[tool][1])))
