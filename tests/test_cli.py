import subprocess
import sys

import pytest

import assur
import assur_library
from assur._cli import main
from tests.models import ROOT

CONVEYOR = str(ROOT / "cases" / "conveyor.py")
LIBRARY = "from assur import *\nfrom assur_library import *\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def command(*arguments, script=None):
        if script is not None:
            (tmp_path / "case.py").write_text(LIBRARY + script)
        return main(arguments), *capsys.readouterr()

    return command


def test_one_position_and_steps(run):
    status, out, _ = run("run", CONVEYOR, "--at", "350", "--check")
    assert status == 0
    assert "-12862.9 N·m" in out
    assert out.count("True") == 6
    assert "12 positions from 0° to 330°" in run("run", CONVEYOR, "--steps", "12")[1]


@pytest.mark.filterwarnings("default::assur.SingularityWarning")
def test_one_position_is_in_the_motions_assembly(run):
    script = (
        "loads = [Torque('rocker', 7)]\nmotion = Motion.cycle(0)\n"
        "mechanism = four_bar(frame=3, crank=1, coupler=3, rocker=1, loads=loads)"
    )
    for angle in ("270", "-90"):
        assert (
            'Motor moment of "crank": -7 N·m'
            in run("run", "case.py", "--at", angle, script=script)[1]
        )
    status, _, err = run("run", "case.py")
    assert (status, err[:15]) == (0, "assur: warning:")


@pytest.mark.filterwarnings("default::UserWarning")
def test_a_drawing_at_one_position_has_the_cycles_paths(run, tmp_path):
    assert run("run", CONVEYOR, "--at", "350.5", "--dxf", "a.dxf")[0] == 0
    assert {"Conveyor at 350.5°. Units: m.", "path C"} <= set(
        (tmp_path / "a.dxf").read_text("utf-8").splitlines()
    )
    script = "mechanism = slider_crank(crank=0.2, rod=0.1)\nmotion = Motion.cycle(1)"
    status, _, err = run("run", "case.py", "--at", "10", "--dxf", "a.dxf", script=script)
    assert status == 0
    assert "a.dxf shows this position alone" in err


def test_new_writes_a_starter_that_runs_and_never_overwrites(run, tmp_path):
    assert run("new", "mine.py")[0] == 0
    exports = ["--csv", "csv", "--xlsx", "a.xlsx", "--report", "a.html", "--gif", "a.gif"]
    exports += ["--report", "b.html"]
    assert run("run", "mine.py", "--check", "--steps", "4", *exports)[0] == 0
    assert all(
        (tmp_path / name).stat().st_size
        for name in ("csv/reactions.csv", "a.xlsx", "a.html", "b.html", "a.gif")
    )
    (tmp_path / "mine.py").write_text("mine")
    assert run("new", "mine.py")[::2] == (
        1,
        "assur: mine.py exists already; choose another name.\n",
    )
    assert (tmp_path / "mine.py").read_text() == "mine"


GOOD = "mechanism = four_bar()\nmotion = Motion.cycle(1)"


@pytest.mark.parametrize(
    ("script", "options", "message"),
    [
        (
            "mechanism = four_bar(crank=-1)",
            [],
            'case.py, line 3: Link "crank": length must be above zero',
        ),
        (GOOD.replace("()", "(crank=0.3)"), [], "cannot close"),
        ("mechanism = (", [], "SyntaxError"),
        ("mechanism = oops", [], "line 3: NameError"),
        ("mechanism = four_bar()", [], "defines no `motion`"),
        ("mechanism = motion = 1", [], "must be a Mechanism"),
        (GOOD, ["--steps", "10000000000"], "limit"),
        (GOOD, ["--at", "nan"], "finite"),
        (GOOD, ["--report", "missing/a.html"], "no folder"),
        (GOOD, ["--report", "a.doc"], "must end in .html or .htm or .pdf"),
        (GOOD, ["--report", "case.py"], "the script itself"),
        (GOOD.replace("cycle(1)", "between(0, 1, 1)"), ["--at", "20"], "one speed"),
        (GOOD.replace("cycle(1)", "between(0, 1, 1)"), ["--steps", "20"], "for a cycle"),
    ],
)
def test_faults_get_one_message_and_a_failing_exit(run, script, options, message):
    status, _, err = run("run", "case.py", *options, script=script)
    assert status == 1
    assert message in err
    assert "Traceback" not in err


def test_failed_check_fails_the_command(run):
    script = GOOD + (
        "\nclass Wrong(RRR):\n    def reactions(self, links, loads):\n"
        "        return [-each for each in RRR.reactions(self, links, loads)]\n"
        "crank, dyad = mechanism.groups\n"
        "dyad = Wrong('A', 'B', 'O4', dyad.first, dyad.second)\n"
        "mechanism = Mechanism(mechanism.ground, [crank, dyad])"
    )
    status, _, err = run("run", "case.py", "--check", script=script)
    assert status == 1
    assert "the check failed" in err


@pytest.mark.parametrize(
    ("flag", "expected"), [("--version", "assur 0."), ("--help", "usage: assur")]
)
def test_as_a_module(flag, expected):
    assert subprocess.check_output([sys.executable, "-m", "assur", flag], text=True).startswith(
        expected
    )


CUTTING = """
import numpy as np
def cut(s):
    x = s.points["C"].x
    return np.where((s.points["C"].vx > 0) & (x > {start}), -1800, 0), 0
mechanism, motion = shaper(loads=[Force("ram", "C", cut)]), Motion.cycle(rpm(-72))
"""


@pytest.mark.parametrize("at", ["-270", "90", "-270.5"])
def test_one_position_has_the_loads_of_the_motion(run, at):
    mixing, plain = (
        run("run", "case.py", "--at", at, "--check", script=CUTTING.format(start=start))
        for start in ("x.min() + 0.05 * np.ptp(x)", "-9")
    )
    assert mixing == plain
    assert mixing[0] == 0
    assert ("-294.838 N·m" in mixing[1]) == (at != "-270.5")


def test_one_position_names_a_load_that_it_would_change(run):
    script = "motion = Motion.cycle(0, 4)\nmean = lambda s: s.points['A'].x.mean() + 3\n"
    script += "mechanism = four_bar(loads=[Torque('crank', mean)])"
    assert "-3 N·m" in run("run", "case.py", "--at", "90", script=script)[1]
    status, _, err = run("run", "case.py", "--at", "45")
    assert status == 1
    assert 'Torque on "crank" then differs' in err


def test_one_position_outside_the_cycle_keeps_a_springs_twist(run):
    script = "motion = Motion.cycle(1)\nloads = [Spring('A', stiffness=5)]\n"
    script += "mechanism = four_bar(frame=1, crank=3, coupler=3.5, rocker=3, loads=loads)"
    found = {
        run("run", "case.py", f"--at={x}", script=script)[1].split(":")[-1] for x in (-30, 330, 690)
    }
    assert len(found) == 1


def test_a_model_file_takes_every_option(run, tmp_path, case):
    assert run("new", "model.toml")[1] == "Wrote model.toml. Next: assur run model.toml\n"
    assert "exists already" in run("new", "model.toml")[2]
    assert run("run", "model.toml", "--check")[0] == 0
    assur.save("conveyor.toml", case("conveyor")["mechanism"], case("conveyor")["motion"])
    for options in ([], ["--at", "350", "--check"]):
        assert run("run", "conveyor.toml", *options) == run("run", CONVEYOR, *options)
    outputs = {
        "--csv": "t",
        "--xlsx": "t.xlsx",
        "--report": "r.html",
        "--dxf": "d.dxf",
        "--gif": "a.gif",
    }
    assert (
        run("run", "model.toml", "--steps", "4", *(x for pair in outputs.items() for x in pair))[0]
        == 0
    )
    assert all((tmp_path / name).exists() for name in outputs.values())


def test_a_model_file_is_never_run_as_a_script(run, tmp_path):
    for name in ("model.toml", "MODEL.TOML", "model.toml.txt"):
        (tmp_path / name).write_text("open('ran', 'w')")
        status, _, error = run("run", name)
        assert (status, "is not TOML" in error) == (1, True)
    assert not (tmp_path / "ran").exists()
    assur.save("still.toml", assur_library.four_bar())
    assert "add a table [motion]" in run("run", "still.toml")[2]
    assert "whose name ends in .toml" in run("edit", CONVEYOR)[2]
