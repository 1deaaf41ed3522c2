"""The plainest machines, in which an effort, a reaction or the work is rightly zero."""

import attrs
import numpy as np
import pytest

import assur
from assur import (
    RRP,
    Crank,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Motor,
    Planetary,
    Slider,
    Spring,
    Table,
    Torque,
)
from assur_library import slider_crank
from tests.models import close


def wheel(*loads, length=0.1, inertia=0.2, **options):
    link = Link("wheel", length, mass=3, inertia=inertia, center=(0, 0))
    ground = Ground({"O": (0, 0), "hub": (0, 0)})
    return Mechanism(ground, [Crank("O", "A", link)], loads=loads, **options)


WHEELS = {
    "no load": wheel(),
    "in millimetres": wheel(length=100, inertia=2e5, gravity=(0, -9810), units="mm"),
    "a radial force": wheel(Force("wheel", "A", (1e4, 0), local=True)),
    "a radial spring": wheel(Spring("hub", "A", 1e6, 0.05)),
    "torques that cancel": wheel(*(Torque("wheel", x) for x in (0.3, -0.1, -0.2))),
    "friction with no reaction": wheel(Friction("O", 0.1, 0.01)),
}


@pytest.mark.parametrize("name", WHEELS)
def test_a_wheel_that_needs_no_effort(name):
    machine = WHEELS[name]
    result = machine.solve(Motion.cycle(10, 36))
    peak, _, *figures = next(x for x in str(result).split("\n") if "effort" in x).split()[-6:]
    assert {peak, *figures} == {"0"}
    assert result.check().passed.all()
    assert assur.flywheel(result, 0.05).inertia == 0
    for speed in (0, 2):
        run = assur.simulate(machine, Motion.at(0.1, speed), 1, steps=10)
        close(run.drive["wheel", "position"], 0.1 + speed * run.drive.index, 1e-8)
        assert run.events.empty
        assert run.check().passed.all()
    running = assur.steady(machine, 0, speed=10, steps=12)
    close(running.drive["wheel", "velocity"], 10, 1e-8)
    assert assur.flywheel(running, 0.01).inertia == 0
    with pytest.raises(ModelError, match="needs no effort anywhere"):
        assur.equilibria(machine)


def test_rounding_is_no_work_put_in():
    with pytest.raises(ModelError, match="No work is put in"):
        _ = WHEELS["a radial spring"].solve(Motion.cycle(10, 7)).efficiency


@pytest.mark.parametrize(
    ("units", "size", "stiffness", "frequency"),
    [("m", 1, 200, 10), ("mm", 1000, 0.2, 10), ("m", 1e-3, 2e6, 1000)],
)
@pytest.mark.parametrize("angle", [0, 0.5])
def test_a_mass_on_a_spring(units, size, stiffness, frequency, angle):
    ground = Ground({"S": assur.polar(-size, angle)}, {"rail": Guide(angle=angle)})
    block, spring = Slider("rail", "P", Link("block", mass=2)), Spring("S", "P", stiffness, size)
    run = assur.simulate(
        Mechanism(ground, [block], loads=[spring], units=units), size / 10, 9 / frequency
    )
    close(run.drive["block", "position"] / size, 0.1 * np.cos(frequency * run.drive.index), 1e-5)


def test_a_load_with_a_memory_is_still_refused():
    calls = []

    def growing(state):
        calls.append(None)
        return len(calls) + 0 * state.time

    with pytest.raises(ModelError, match="no memory"):
        assur.simulate(wheel(Torque("wheel", growing)), 0, 1)


def test_the_flywheel_of_an_engine_that_needs_no_outside_effort():
    gas = Table([0, 10, 180, 360], [0, -9000, 0, 0], unit="deg", period=360)
    fan = Torque("crank", lambda s: 0.02 * s.links["crank"].omega ** 2 * -1)
    push = Force("slider", "B", (gas, 0))
    engine = slider_crank(loads=[push, fan])
    crank = attrs.evolve(engine.groups[0], link=attrs.evolve(engine.groups[0].link, inertia=1))
    running = assur.steady(attrs.evolve(engine, groups=[crank, engine.groups[1]]), 0, steps=36)
    added = assur.flywheel(running, 0.02).inertia
    heavier = attrs.evolve(crank, link=attrs.evolve(crank.link, inertia=1 + added))
    speed = assur.steady(
        attrs.evolve(engine, groups=[heavier, engine.groups[1]]), 0
    ).drive.crank.velocity
    assert 2 * np.ptp(speed) / (speed.max() + speed.min()) == pytest.approx(0.02, rel=1e-3)


@pytest.mark.parametrize(("planets", "teeth"), [(3, (20, 10, 40)), (4, (24, 12, 48))])
def test_friction_in_a_bearing_that_planets_leave_unloaded(planets, teeth):
    arm = Link("arm", 0.06, inertia=0.02, points={"A": (0.05, 0)})
    groups = [
        Crank("O", "key", Link("sun", 0.02, inertia=0.01)),
        Planetary("O", "P", "sun", "ground", arm, Link("planet", mass=0.3), teeth, planets=planets),
        RRP("A", "B", "rail", Link("rod", 0.3, mass=1), Link("ram", mass=1.5)),
    ]
    loads = [Friction("O", 0.05, 0.01), Friction("A", 0.05, 0.01), Friction("rail", 0.05)]
    press = Mechanism(Ground({"O": (0, 0)}, {"rail": Guide()}), groups, loads=loads)
    for torque in (4, 13, 22):
        assert assur.simulate(press, 0, 2, Motor.dc(torque, 100), steps=20).events.empty
