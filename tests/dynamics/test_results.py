"""A run's result is an ordinary one, and its check can fail."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import assur
import assur_library as library
from assur import Friction, Motion, Motor, Torque, draw, rpm
from assur._cli import main
from assur._dynamics import choosing, stepping
from assur._dynamics.integration import Integration
from tests.models import ROOT, close
from tests.running import G, drive, last, pendulum, rotor, run

MOTOR = Motor.dc(0.4, rpm(3000), inertia=2e-5, ratio=20, efficiency=0.9)


def machine():
    loads = [
        Friction("B", 0.1, 0.02),
        Torque("rocker", lambda s: -0.5 * s.links["rocker"].omega, name="brake"),
    ]
    return library.four_bar(loads=loads, gravity=(0, -G))


@pytest.fixture(scope="module", params=["simulate", "steady"])
def result(request):
    return (
        run(machine(), 0, 1, MOTOR)
        if request.param == "simulate"
        else assur.steady(machine(), MOTOR)
    )


def test_analyses_take_it(result):
    cycle = machine().solve(Motion.cycle(10))
    assert assur.extremes(result, "rocker").stroke == approx(assur.extremes(cycle, "rocker").stroke)
    close(assur.capacity(result, "brake", {"crank": (None, 1e3)}).factor.dropna() > 1, 1)
    shaking = assur.balance(result, {"crank": 1, "rocker": 1.5}).figures.iloc[0]
    assert shaking.after < 1e-9 * shaking.before
    assert 0.9 < result.efficiency < 1
    close(assur.point_path(result, "A").speed, 0.1 * result.drive["crank", "velocity"])


def test_pictures_and_files_take_it(result, tmp_path):
    assur.write_report(result, tmp_path / "run.html")
    assert "energy balance" in (tmp_path / "run.html").read_text(encoding="utf-8")
    assur.write_csv(result, tmp_path / "run")
    table = pd.read_csv(next((tmp_path / "run").glob("*drive*")), encoding="utf-8-sig")
    close(table["driver crank motor_torque [N·m]"], result.drive["crank", "motor_torque"])
    draw.animate(result, frames=3).save(tmp_path / "run.gif")
    assert draw.plot(result, ("drive", "crank", "motor_speed")).get_ylabel().endswith("[rad/s]")
    assert draw.free_body(result, "rocker", at=0.123).patches


def test_its_script_solves_the_same_motion():
    result, scope = run(pendulum(), 0, 1, 2, steps=20), {}
    exec(result.mechanism.script(result.motion), scope)
    close(scope["mechanism"].solve(scope["motion"]).motor_moment, 2)


def test_a_time_between_rows_is_the_runs_own():
    coarse, fine = (run(machine(), 0, 1, MOTOR, steps=x) for x in (2, 10))
    close(coarse.matrix(at=0.3), fine.matrix(at=0.3))
    close(coarse.drive, fine.drive.iloc[::5])


def failed(result):
    return {name for name, passed in result.check().passed.items() if not passed}


def test_check_finds_a_faulty_integration(monkeypatch):
    right = Integration._advanced

    def leaking(self):
        self._state = self._state * [1, 1 - 1e-4]
        return right(self)

    monkeypatch.setattr(Integration, "_advanced", leaking)
    result = assur.simulate(pendulum(), Motion.at(0, 8), 10, engine="python")
    assert failed(result) == {("time integral", "velocity"), ("energy balance", "energy")}


def test_check_finds_positions_that_are_not_the_integrals(monkeypatch):
    monkeypatch.setattr(stepping, "_TO_POWERS", stepping._TO_POWERS * 1.001)
    assert ("time integral", "position") in failed(
        assur.simulate(rotor(), Motion.at(0, 3), 10, engine="python")
    )


def test_check_finds_an_edited_energy():
    result = run(pendulum(), 0, 1)
    result.totals.loc[0.5, "kinetic_energy"] *= 1.001
    assert failed(result) == {("energy balance", "energy")}


def test_a_function_is_read_anew_in_each_run():
    mechanism, moments = rotor(2, Torque("rotor", lambda s: moments[0] + 0 * s.time)), [2]
    first = last(run(mechanism, 0, 1)).velocity
    moments[0] = 6
    assert (first, last(run(mechanism, 0, 1)).velocity) == approx((1, 3))


@pytest.fixture
def compiled_steps(monkeypatch):
    """Count the calls of the compiled loop."""
    calls, compiled = [], stepping.Stepper.compiled
    monkeypatch.setattr(stepping.Stepper, "compiled", lambda *x: calls.append(1) or compiled(*x))
    return calls


def test_repeated_runs_are_compiled_and_agree(compiled_steps):
    def effort(s):  # of a structure that no other test has
        return np.tanh(np.arctan(s.drive["bob"].velocity))

    found = []
    for _ in range(3):
        assert not compiled_steps
        found.append(drive(assur.simulate(pendulum(), 0, 3, effort))[1])
    assert compiled_steps
    close(found[2], found[0], 1e-8)


def test_a_long_run_is_compiled(compiled_steps):
    result = assur.simulate(
        pendulum(), np.pi, 1000 * 2.3678419475762, lambda s: 1e-30 * np.cos(np.sin(s.points["P"].y))
    )
    assert compiled_steps
    assert last(result).position == approx(np.pi, abs=1e-5)


def test_without_numba_it_stays_in_python(compiled_steps, monkeypatch):
    monkeypatch.setattr(choosing.native, "is_available", lambda: False)
    for _ in range(4):
        assert last(assur.simulate(rotor(), 0, 1, 4)).velocity == approx(2)
    assert not compiled_steps


def test_the_command_takes_a_scripts_run(capsys):
    assert main(["run", str(ROOT / "cases" / "squeezer.py"), "--check"]) == 0
    assert "energy balance" in capsys.readouterr().out
