"""Whatever is clicked, what the page shows is true, the file has it all, and undo goes back."""

import warnings

import numpy as np
import pytest

import assur_library
from assur import Motion
from assur._workbench import opening
from tests.benches import User, four_bar, some_edit

STARTS = ["four", "empty", *assur_library.__all__]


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
