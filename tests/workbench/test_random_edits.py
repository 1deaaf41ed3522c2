"""Whatever is clicked, what the page shows is true, the file has it all, and undo goes back."""

import warnings

import numpy as np
import pytest

import assur_library
from assur import Motion
from assur._workbench import opening
from assur._workbench.requests import _TOOLS
from tests.benches import User, four_bar

STARTS = ["four", "empty", *assur_library.__all__]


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


def require_truth(user):
    again = opening.of_content(user.seen["text"].encode(), "model.toml")
    assert again.mechanism == user.mechanism
    assert (again.loose, again.tight) == (user.state.loose, user.state.tight)
    if not user.mechanism:
        assert user.seen["faults"]
        assert not user.seen["peaks"]
        assert again.text() == user.seen["text"]
        return
    drawn = {x.name: Motion.at(x.at) for x in user.state.draft.drawn.motors}
    solved = user.mechanism.solve(drawn, errors="nan").points
    for name, place in user.points.items():
        assert solved[name].iloc[0][["x", "y"]].to_list() == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize("seed", range(len(STARTS)))
def test_random_edits(seed, edits=8):
    random, start = np.random.default_rng(seed), STARTS[seed % len(STARTS)]
    user = four_bar() if start == "four" else User()
    if start in assur_library.__all__:
        user.ask("new", name=start)
    first, revision = user.seen["text"], user.seen["revision"]
    for _ in range(edits):
        some_edit(user, random)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            require_truth(user)
        # Most of the edits are to be of a mechanism that works.
        if not user.mechanism and start != "empty" and random.random() < 0.6:
            user.ask("undo")
            revision += 2
    for _ in range(user.seen["revision"] - revision):
        user.desk.bench.undo()
    assert user.desk.bench.text == first
