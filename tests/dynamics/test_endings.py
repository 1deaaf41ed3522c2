"""What ends a run early, and what is refused."""

import itertools
import sys

import attrs
import numpy as np
import pytest
from pytest import approx

import assur
import assur_library as library
from assur import (
    Force,
    Friction,
    Link,
    ModelError,
    Motion,
    Motor,
    SingularityWarning,
    Spring,
    Table,
    Torque,
    deg,
    rpm,
)
from tests import models
from tests.gearing import valve
from tests.machines import Machine
from tests.models import close
from tests.running import G, block, double_pendulum, last, pendulum, rotor, run


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_limit_ends_the_run_and_keeps_the_rows(engine):
    mechanism = models.four_bar(4, 3, 2, 2.5)
    with pytest.warns(
        SingularityWarning, match=r"RRR\(A, B, O4\): limit at .* s, which ends the run"
    ):
        result = assur.simulate(mechanism, 0.5, 10, 4, engine=engine)
    ((kind, group, position, _, time),) = result.events.to_numpy()
    assert (kind, group) == ("limit", "RRR(A, B, O4)")
    assert position == approx(np.arccos((16 + 9 - 4.5**2) / 24), abs=1e-6)
    close(result.drive.index, [*np.arange(0, time, 0.01), time])
    close(result.totals.kinetic_energy, 4 * (result.drive["2", "position"] - 0.5), 1e-6)
    assert result.valid.all()
    assert result.check().passed.all()
    assert f"The run ends at {time:.6g} s (RRR(A, B, O4): limit)" in repr(result)


def test_a_limit_of_massless_links_is_not_stepped_over():
    base = models.four_bar(4, 1, 2, 2.999)
    dyad = attrs.evolve(base.groups[1], first=Link("3", 2), second=Link("4", 2.999))
    result = run(attrs.evolve(base, groups=[base.groups[0], dyad]), Motion.at(0, 2), 100)
    assert result.events.time[0] == approx(np.arccos((17 - 4.999**2) / 8) / 2, abs=2e-5)


def test_the_limit_of_a_triad():
    mechanism = library.triad_six_bar(crank=0.2)
    result = run(mechanism, Motion.at(0, 5), 5)
    assert result.events.kind.to_list() == ["limit"]
    assert np.abs(np.sin((mechanism.reach().end - result.events.position[0]) / 2)).min() < 1e-6


def test_lost_contact():
    with pytest.warns(SingularityWarning, match="lost contact at"):
        result = assur.simulate(
            valve(roller=0.01), Motion.at(0, rpm(700)), 2, Motor(100, inertia=10)
        )
    assert result.events.kind.to_list() == ["lost contact"]
    normal = result.contacts["nose", "normal"]
    assert abs(normal.iloc[-1]) < 1e-6 < normal.iloc[:-1].min()
    assert 0 < last(result).velocity - rpm(779.83) < 10 * 2 * np.pi / rpm(779)


def test_contact_that_is_lost_at_the_start_leaves_one_row():
    result = run(valve(roller=0.01), Motion.at(deg(100), rpm(1000)), 1, Motor(0, inertia=10))
    assert result.events[["kind", "time"]].to_numpy().tolist() == [["lost contact", 0]]
    assert len(result.drive) == 1


def test_self_locking():
    mechanism = models.slider_crank(1, 1.2, loads=[Friction("rail", 0.9)])
    light = attrs.evolve(mechanism.groups[1], rod=Link("3", 1.2), slider=Link("4"))
    result = run(attrs.evolve(mechanism, groups=[mechanism.groups[0], light]), Motion.at(0.1, 2), 2)
    assert result.events.kind.to_list() == ["self-locking"]
    assert result.events.position[0] == approx(np.arcsin(1.2 * np.cos(np.arctan(0.9))), abs=1e-5)
    assert result.valid.all()


def test_friction_in_a_parallelogram_locks_it_before_its_change_point():
    from tests.running import parallelograms

    mechanism = parallelograms(1, *(Friction(x, 0.1, 0.05) for x in ("A0", "A1", "O1")))
    result = run(mechanism, Motion.at(1, -8), 2)
    assert result.events.kind.to_list() == ["self-locking"]
    assert 0 < result.events.position[0] < 0.05
    assert result.valid.all()


@pytest.mark.parametrize(
    "until",
    [
        lambda s: s.points["P"].x,
        lambda s: s.points["P"].x > 0,
        lambda s: s.drive["bob"].acceleration,
        lambda s: s.reactions["O", "bob"].fx * (s.time > 0.3) + (s.time <= 0.3),
    ],
)
def test_until_ends_the_run_with_no_warning(until):
    result = assur.simulate(pendulum(), np.pi, 10, until=until, engine="python")
    assert result.events.kind.to_list() == ["until"]
    assert result.drive.index[-1] == approx(2.3678419475762 / 4, abs=1e-8)


def test_until_finds_the_stop_of_a_block():
    result = run(
        block(2, Friction("rail", 0.2)), Motion.at(0, 3), 1e6, until=lambda s: s.points["P"].vx
    )
    assert result.events.time[0] == approx(3 / (0.2 * G), rel=1e-9)


def bare_piston():
    base = models.slider_crank(1, 4)
    groups = [
        attrs.evolve(base.groups[0], link=Link("2", 1)),
        attrs.evolve(base.groups[1], rod=Link("3", 4)),
    ]
    return attrs.evolve(base, groups=groups)


counter = itertools.count()
REFUSED = [
    (lambda: (rotor(0), 0, 1, 1), {}, '"rotor" has no inertia. Give the links mass'),
    (lambda: (rotor(0), 0, 1), {}, '"rotor" has no inertia'),
    (lambda: (bare_piston(), 0, 1, 1), {}, '"2" has no inertia'),
    (lambda: (bare_piston(), Motion.at(1, 2), 5), {}, 'and 180°, "2" has no inertia'),
    (
        lambda: (rotor(), Motion.at(0, 1), 5, lambda s: s.links["rotor"].omega ** 2),
        {},
        "at 2 s .* blows up",
    ),
    (
        lambda: (
            block(2, Force("block", "P", (lambda s: 50 * s.points["P"].vx, 0))),
            Motion.at(0, 1),
            100,
        ),
        {},
        "blows up",
    ),
    (lambda: (block(1e-3, Spring("W", "P", 1e12, 10)), 0.1, 100), {}, "would take .* steps"),
    (
        lambda: (rotor(), 0, 2, Table([0, 1], [1, 1]).against("time")),
        {},
        'at 1 s, The effort of "rotor": The table runs from 0 to 1',
    ),
    (
        lambda: (rotor(2, Torque("rotor", 5)), 0, 90, Motor(Table([0, 10], [1, 0]))),
        {},
        'The motor of "rotor": The table runs',
    ),
    (
        lambda: (rotor(2, Torque("rotor", lambda s: np.sqrt(1 - s.time))), 0, 2),
        {},
        "at 1 s, Torque on .* returned NaN",
    ),
    (lambda: (rotor(), 0, 1, lambda s: 1 if s.time < 0.5 else 0), {}, "np.where in place of if"),
    (lambda: (rotor(), 0, 1, lambda s: s.time.mean()), {}, "each state on its own"),
    (lambda: (rotor(2, Torque("rotor", lambda s: next(counter))), 0, 1), {}, "no memory"),
    (lambda: (rotor(), 0, 1, lambda s: s.drive["rotr"].velocity), {}, 'did you mean "rotor"'),
    (
        lambda: (rotor(2, Torque("rotor", lambda s: 1 + s.links["rotor"].alpha ** 2 * 9)), 0, 1),
        {},
        "inertia|no accelerations",
    ),
    (lambda: (rotor(), Motion.cycle(1), 1), {}, "must be one state"),
    (lambda: (rotor(), 0, 0), {}, "duration must be above zero"),
    (lambda: (rotor(), 0, 1, "5"), {}, "must be a number"),
    (lambda: (rotor(), 0, 1), {"tolerance": 0.1}, "tolerance must be"),
    (lambda: (rotor(), 0, 1), {"until": 3}, "until must be a function"),
    (lambda: (rotor(), 0, 1), {"engine": "fast"}, "no engine"),
    (lambda: (rotor(), 0, 1), {"drivers": {"rotor": 0}}, "every driver has a motion"),
    (lambda: (double_pendulum(), 0, 1), {}, "start must be a dict"),
    (lambda: (double_pendulum(), {"upper": 0}, 1), {}, 'start of "lower" is missing'),
    (lambda: (double_pendulum(), {"upper": 0, "lower": 0}, 1, 5), {}, "efforts must be a dict"),
    (
        lambda: (double_pendulum(), 0, 1, {"upper": 1}),
        {"drivers": {"upper": 0}},
        "in both efforts and drivers",
    ),
    (lambda: (double_pendulum(), 0, 1), {"drivers": {"upper": Motion.at(0, 1)}}, "has no time"),
    (lambda: (models.four_bar(4, 3, 2, 3), deg(90), 1), {}, "the start is a limit"),
]


@pytest.mark.parametrize(("arguments", "options", "message"), REFUSED, ids=[x[2] for x in REFUSED])
def test_refusals(arguments, options, message):
    with pytest.raises(ModelError, match=message):
        assur.simulate(*arguments(), **{"engine": "python", **options})


def test_a_start_out_of_reach():
    with pytest.raises(assur.AssemblyError, match=r"cannot close at 180°.* Change the start"):
        assur.simulate(models.four_bar(4, 3, 2, 2.5), np.pi, 1)


def test_a_prescribed_motion_that_stops_dead_is_doubted():
    with pytest.warns(UserWarning, match='"upper" stops dead at 0.5 s'):
        assur.simulate(
            double_pendulum(),
            0,
            1,
            drivers={"upper": Motion.between(0, 1, 0.5, "constant velocity")},
        )


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True, raising=False)
    assur.simulate(pendulum(), 0, 1, engine="python")
    assert not capsys.readouterr().err
    monkeypatch.setattr("assur._progress._PATIENCE", 0)
    assur.simulate(pendulum(), 0, 1, engine="python")
    assert "%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("test", "time"), [(np.less_equal, 1 / 0.981), (np.equal, 1 / 0.981), (np.less, None)]
)
def test_until_sees_a_held_speed_as_zero(test, time):
    result = run(
        block(1, Friction("rail", 0.1)),
        Motion.at(0, 1),
        3,
        until=lambda s: test(s.drive["block"].velocity, 0),
    )
    assert result.events.time.to_list() == approx([time] if time else [])


def test_until_finds_the_breakaway():
    result = run(
        block(1, Friction("rail", 0.1)),
        0,
        3,
        lambda s: s.time,
        until=lambda s: s.points["P"].vx > 0,
    )
    assert result.events.time[0] == approx(0.981, rel=1e-6)


def test_a_rattle_on_a_step_in_position_is_refused():
    with pytest.raises(ModelError, match="back and forth without end"):
        assur.simulate(
            rotor(1),
            1,
            40,
            lambda s: -np.sign(s.drive["rotor"].position) - s.drive["rotor"].velocity,
        )


@pytest.mark.parametrize("seed", [1, 2, 10, 18, 19, 32, 76])
def test_random_machines_end_with_the_effort_that_was_given(seed):
    machine, random = Machine(seed), np.random.default_rng(seed)
    start, effort = Motion.at(machine.at, random.choice([0, 1, -3, 6])), random.uniform(-8, 8)
    result = run(machine.drawn, start, 2, effort, steps=50)
    assert last(result).effort == approx(effort, rel=5e-3)


def test_a_prescribed_driver_may_dwell_on_a_change_point():
    from tests.running import parallelograms

    base = parallelograms(1)
    bob = assur.Crank("A1", "P", Link("bob", 1, mass=1, center=(1, 0)))
    result = run(
        attrs.evolve(base, groups=[*base.groups, bob]),
        -1,
        2,
        drivers={"crank": Motion.between(1, np.pi, 1)},
    )
    assert result.drive.index[-1] == 2
    assert "singular sample" in result.events.kind.to_list()
