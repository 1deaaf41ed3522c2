"""Nothing that a user holds changes a later answer, and importing changes nothing at all."""

import copy
import pickle
import subprocess
import sys

import pytest

import assur
from assur import Friction, Motion, Torque, draw
from assur_library import four_bar

FRAMES = ("points", "links", "reactions", "drive", "totals", "losses", "motor_moment")


def answers(result, folder):
    files = [path.read_bytes() for path in assur.write_csv(result, folder)]
    curve = draw.plot(result, ("points", "B", "vx")).lines[0].get_xydata().tolist()
    tables = [
        assur.balance(result, {"crank": 1, "rocker": 1.5}).figures,
        assur.duty(result),
        assur.flywheel(result, 0.1).speed,
        assur.transmission(result),
        assur.point_path(result, "B"),
        result.matrix(30),
    ]
    return repr(result), files, curve, [table.to_csv() for table in tables]


def test_edited_frames(tmp_path):
    mechanism = four_bar(loads=[Torque("crank", -5), Friction("B", 0.1, 0.01)])
    untouched, edited = (mechanism.solve(Motion.cycle(20, 12)) for _ in range(2))
    for name in FRAMES:
        frame = getattr(edited, name)
        frame /= 1000
        frame.index.name = "mine"
    assert edited.summary.equals(untouched.summary)
    edited.summary["mean"] = 0.0
    edited.valid[:] = False
    assert answers(edited, tmp_path) == answers(untouched, tmp_path)
    page = assur.write_report(edited, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "frames, which were edited" in page


def test_frames_that_share_a_block_do_not_share_numbers():
    result = four_bar().solve(Motion.cycle(20, 12))
    twin = pickle.loads(pickle.dumps(result))
    result.points.iloc[:] = 0.0
    assert result.links.equals(twin.links)
    assert result.reactions.equals(twin.reactions)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_importing_leaves_the_allocator_alone():
    code = (
        "import numpy as np, assur\n"
        "pages = lambda: int(open('/proc/self/statm').read().split()[1])\n"
        "before, arrays = pages(), [np.ones(10**6) for _ in range(30)]\n"
        "del arrays[:-1]\n"
        "print((pages() - before) * 4096 / 8e6)"
    )
    assert float(subprocess.check_output([sys.executable, "-c", code])) < 5


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_of_a_motion_or_table_is_read_only_too(copied):
    for model, name in ((Motion.cycle(3), "velocity"), (assur.Table([0, 1], [2, 3]), "y")):
        assert copied(model) == model
        with pytest.raises(ValueError, match="read-only"):
            getattr(copied(model), name)[0] = 9
