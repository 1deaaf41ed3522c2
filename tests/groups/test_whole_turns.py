"""What depends on a wheel's whole turns, and on machines that take long to repeat or never do."""

import attrs
import numpy as np
import pytest

import assur
from assur import (
    RRP,
    RRR,
    AssemblyError,
    Belt,
    Cam,
    Crank,
    Force,
    Gear,
    Ground,
    Guide,
    Link,
    Mechanism,
    Motion,
    Planetary,
    Rack,
    SingularityWarning,
    Slider,
    Spring,
    Table,
    Torque,
    deg,
)
from tests.gearing import LIFT, gears, sun_and_planet
from tests.models import bar, close, four_bar, place, quietly
from tests.sweeps import assert_agrees

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("teeth", "turns"), [((20, 30), 5), ((20, 50), 7)])
def test_the_period_of_a_loop_through_a_mesh(teeth, turns):
    # The sun makes 1 + z_planet / z_sun turns for each of the arm's.
    assert sun_and_planet(teeth=teeth).period() == turns


@pytest.mark.parametrize("drawn_at", [None, 0.0])
def test_assemblies_keep_the_turns_of_a_coupler(drawn_at):
    crank, dyad = four_bar(1, 3, 3.5, 3).groups
    crank = attrs.evolve(crank, link=attrs.evolve(crank.link, points={"P": (1, 0)}))
    groups = [
        crank,
        attrs.evolve(dyad, drawn_at=drawn_at),
        Gear("A", "m", "P", "3", Link("w", points={"W": (1, 0)}), (1, 3)),
        RRR("W", "E", "O2", bar("6", 1.7), bar("7", 0.4)),
    ]
    machine, met = attrs.evolve(four_bar(1, 3, 3.5, 3), groups=groups), 0
    for angle in np.arange(0.5, 18, 1.5):
        state = quietly(machine, Motion.at(angle), errors="nan")
        found = [place(x.solve(Motion.at(angle)), "E")[0] for x in machine.assemblies(angle)]
        if state.valid.all():
            met += 1
            assert np.abs(np.array(found) - place(state, "E")).min() < 1e-9
    assert met > 3


def test_follow_takes_a_wheels_angle_with_its_turns():
    for target in (deg(400), -90.0):
        close(
            assur.follow(gears(), {"out": Motion.at(target)}).drive["in", "position"], -3 * target
        )
    group = Planetary("O", "P", "sun", "ring", Link("arm", 0.08), Link("planet"), (16, 24, 64))
    cranks = [Crank("O", "A", Link("sun", 0.1)), Crank("O", "B", Link("ring", 0.1))]
    differential = Mechanism(Ground({"O": (0, 0)}), [*cranks, group])
    for near in (None, {"sun": 0, "ring": 0}):
        targets = {"arm": Motion.at(7), "planet": Motion.at(-11)}
        found = assur.follow(differential, targets, near=near).drive.xs("position", axis=1, level=1)
        close(found, [[7 + 18 * 24 / 16, 7 - 18 * 24 / 64]])


def winch(*groups, loads=()):
    ground = Ground({"O": (0, 0), "S": (-1, -0.01), "Q": (0, 1)}, {"rail": Guide((0, -0.01))})
    rack = Rack("O", "mesh", "rail", "in", Link("rack", mass=2, points={"R": (0, 0)}))
    return Mechanism(ground, [Crank("O", "A", Link("in", 0.005)), rack, *groups], loads=loads)


def test_a_rack_goes_on_past_any_first_search():
    close(assur.follow(winch(), {"rack": Motion.at(5)}).drive["in", "position"], 500)
    with pytest.raises(AssemblyError, match=r"It was sought with .* give near="):
        assur.follow(winch(), {"rack": Motion.at(500)})
    rests = assur.equilibria(winch(loads=[Spring("S", "R", 50, 30), Force("rack", "R", (1600, 0))]))
    close(rests[["position", "frequency"]].iloc[-1], [6100, 5], 1e-6)
    ends = winch(RRR("R", "E", "Q", bar("a", 2), bar("b", 2))).reach()[["start", "end"]]
    close(ends, [np.sqrt(16 - 1.01**2) * np.array([-100, 100])])


def pinion(*groups, radius=0.02, center=(0, 0), **options):
    ground = Ground(
        {"O": (0, 0), "Q": (0.3, 0)}, {"rail": Guide((0, -radius)), "stem": Guide((0, 0), deg(90))}
    )
    wheel = Link("pinion", mass=1, center=center, points={"C": (0.1, 0)})
    chain = [Slider("rail", "A", Link("rack")), Rack("O", "mesh", "rail", "rack", wheel), *groups]
    return Mechanism(ground, chain, **options)


def test_a_list_that_goes_on_without_end_says_so():
    with pytest.warns(UserWarning, match="equilibria has searched only .* beyond"):
        rests = assur.equilibria(pinion(center=(0, -0.05), gravity=(0, -9.81)))
    close(np.diff(rests.position), 0.02 * np.pi)
    with pytest.warns(UserWarning, match=r"reach\(\) has searched only"):
        ranges = pinion(RRR("C", "E", "Q", bar("a", 0.15), bar("b", 0.15))).reach()
    close(ranges.end - ranges.start, 2 * 0.02 * np.arccos(1 / 6))
    close(np.diff(ranges.start), 0.02 * 2 * np.pi)


def test_a_gap_in_each_turn_of_a_pinion_is_found_on_a_long_stroke():
    def build(reach):
        return pinion(RRP("C", "E", "stem", bar("rod", reach), Link("ram")))

    motion = Motion.between(0, 0.02 * 2 * np.pi * 400, 9, law="constant velocity", steps=2)
    metrics = {"effort": (lambda s: s.drive["rack"].effort, "peak")}
    status = assert_agrees(build, {"reach": [0.3, 0.09]}, motion, metrics, ["numpy"], any)
    assert status == ["ok", "cannot close"]


def test_parting_is_found_behind_a_long_rack_and_on_a_fast_last_wheel():
    cam = Cam("O", "nose", "stem", "pinion", Link("valve", mass=1), LIFT, 0.03)
    machine, turns = pinion(cam, gravity=(0, -9.81)), 360
    motion = Motion.between(0, 0.02 * 2 * np.pi * turns, 20, law="constant velocity", steps=2)
    assert (quietly(machine, motion).events.kind == "lost contact").sum() == 2 * turns
    ground = Ground({"O": (0, 0), "Q": (3, 0)})
    belt = Belt("O", "b", "Q", "in", Link("w", mass=1, center=(0.01, 0)), (1.8, 0.01), pretension=4)
    fast = Mechanism(
        ground,
        [Crank("O", "A", Link("in", 1)), attrs.evolve(belt, phase=deg(90))],
        gravity=(0, -9.81),
    )
    with pytest.warns(SingularityWarning, match="slack strand"):
        assert len(fast.solve(Motion.cycle(1e-3)).events) == 360


def test_a_torque_that_goes_with_a_slow_wheel_needs_its_whole_turn():
    def cycle(torque):
        return gears((20, 60), Torque("out", torque)).solve(Motion.cycle(9))

    with pytest.warns(UserWarning, match="only a part.*turns=3"):
        assur.duty(cycle(lambda s: 5.0 * (s.links["out"].angle % (2 * np.pi) < 1)))
    close(assur.duty(cycle(lambda s: -2 * s.links["out"].omega)).mean_effort, 2)
    shaking = attrs.evolve(gears(), groups=[Crank("O", "A", bar("in", 0.2)), gears().groups[1]])
    with pytest.warns(UserWarning, match="balance has only a part"):
        assur.balance(shaking.solve(Motion.cycle(9)), {"out": 1})


def test_a_spring_on_a_wheel_counts_its_turns():
    machine = gears((20, 60), Spring("Q", stiffness=1))
    for motion in (Motion.at(20), Motion.between(20, 0, 1)):
        close(machine.solve(motion).motor_moment.iloc[0], 20 / 9)


def belted(radius, coupler=0.16):
    wheel = Link("w", points={"K": (0.05, 0)})
    groups = [
        Crank("O", "A", Link("in", 0.05)),
        Belt("O", "b", "Q", "in", wheel, (0.03, radius), pretension=0),
        RRR("A", "B", "K", Link("c", coupler), Link("d", 0.2)),
    ]
    return Mechanism(Ground({"O": (0, 0), "Q": (0.3, 0)}), groups)


def test_a_jam_that_comes_only_as_two_wheels_drift_apart():
    ranges = belted(0.0301).reach()
    assert ranges.start_group.all() and np.isfinite(ranges.end).all()
    with pytest.warns(UserWarning, match="has searched only"):
        belted(0.03001 + 1e-9).reach()
    with pytest.raises(AssemblyError, match="The gap runs from"):
        belted(0.0301 + 1e-9).solve(Motion.cycle(1, 1, turns=99))


def test_a_rest_far_along_a_rack_and_none_at_all():
    push = Table([3.9, 4.1], [100, -100], outside="hold").against("points", "R", "x")
    close(assur.equilibria(winch(loads=[Force("rack", "R", (push, 0))])).position, [400])
    with pytest.warns(UserWarning, match="found no rest with"):
        assert assur.equilibria(winch(loads=[Force("rack", "R", (1, 0))])).empty


def test_each_rest_of_a_wheel_behind_a_drag_link_stands_once():
    drag, wheel = four_bar(1, 3, 3.5, 3), Link("w", mass=1, center=(0.1, 0))
    ground = Ground({**drag.ground.points, "Q": (4, 0)})
    groups = [Crank("O2", "A", Link("2", 3)), RRR("A", "B", "O4", Link("3", 3.5), Link("4", 3))]
    groups += [Gear("O4", "m", "Q", "4", wheel, (20, 40))]
    rests = assur.equilibria(Mechanism(ground, groups, gravity=(0, -9.81)))
    assert sorted(rests.stable) == [False, True]


def test_follow_finds_geared_drivers_many_turns_away():
    ground = Ground(
        {"O": (0, 0), "Q": (0, 0.3)}, {"x": Guide((0, -0.01)), "y": Guide((0.02, 0), deg(90))}
    )
    groups = [
        Crank("O", "A", Link("a", 0.02)),
        Rack("O", "m", "x", "a", Link("table")),
        Crank("Q", "B", Link("b", 0.02)),
        Rack("Q", "n", "y", "b", Link("head")),
    ]
    found = assur.follow(Mechanism(ground, groups), dict.fromkeys(("table", "head"), Motion.at(3)))
    close(found.drive.xs("position", axis=1, level=1), [[300, 150]])
