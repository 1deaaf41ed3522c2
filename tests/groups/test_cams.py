import attrs
import numpy as np
import pytest

import assur
from assur import (
    Cam,
    Friction,
    Lift,
    Link,
    ModelError,
    Motion,
    SingularityWarning,
    Table,
    Torque,
    deg,
    rpm,
)
from assur.protocol import Contact, Follower, Touch, Wrench
from tests.gearing import LIFT, pair, valve
from tests.models import close, place, quietly
from tests.sweeps import assert_agrees

QUARTERS = Lift(
    [("dwell", deg(90)), ("cycloidal", deg(90), 1), ("dwell", deg(90)), ("cycloidal", deg(90), -1)]
)


def radial(lift=QUARTERS, base=3, **options):
    ground = assur.Ground({"O": (0, 0)}, {"rail": assur.Guide()})
    groups = [
        assur.Crank("O", "A", Link("in", 1)),
        Cam("O", "nose", "rail", "in", Link("f"), lift, base, **options),
    ]
    return assur.Mechanism(ground, groups)


def test_the_flat_faced_cam_of_the_package_mechanism():
    least = assur.base_radius(radial(), "nose", curvature_radius=0.25)
    close(least, 1.892631, 3e-7)
    profile = assur.cam_profile(radial(base=least), "nose", 3600)
    close([np.ptp(profile.face), profile.curvature_radius.min()], [2.546479, 0.25], 2e-5)
    with pytest.raises(ModelError, match=r"undercut from 15\d.* most at 15\d"):
        radial(base=least - 0.26)


def test_the_same_lift_with_a_roller():
    least = assur.base_radius(radial(roller=0.5), "nose", pressure_angle=deg(30))
    close(least, 1.250945, 5e-7)
    radius = assur.cam_profile(radial(base=least, roller=0.5), "nose", 36_000).curvature_radius
    close(radius[radius > 0].min() + 0.5, 1.394110, 5e-7)


@pytest.mark.parametrize("roller", [None, 0, 0.005])
def test_the_cams_force_and_the_speed_of_jump(roller):
    machine = valve(roller=roller)
    with pytest.warns(SingularityWarning, match="lost contact at"):
        result = machine.solve(Motion.cycle(rpm(1000)))
    close(result.reactions["nose", "valve", "fy"].loc[100], -61.688, 1e-5)
    assert result.events.kind.to_list() == ["lost contact"] * 2
    assert "Lost contact" in str(result)
    close(assur.jump_speed(machine.solve(Motion.cycle(-1, 3)), "nose"), -rpm(779.83), 1e-5)


def test_a_jump_is_found_between_samples_and_not_in_a_groove():
    assert valve().solve(Motion.cycle(rpm(779.8), 4)).events.empty
    events = quietly(valve(), Motion.cycle(rpm(779.84), 4)).events
    assert len(events) == 2
    assert valve(roller=0.005, grooved=True).solve(Motion.cycle(rpm(3000))).events.empty
    states = quietly(valve(), Motion.at(deg(np.array([20, 100])), rpm(1000))).events
    close(states.angle_deg, [100])


def swinging(roller, side=1, base=0.4, **options):
    lift = Lift(
        [
            ("modified sine", deg(150), 0.2),
            ("modified trapezoid", deg(150), -0.2),
            ("dwell", deg(60)),
        ]
    )
    cam = Cam(
        "O",
        "nose",
        "Q",
        "in",
        Link("f", 0.9, points={"R": (0.9, 0)}),
        lift,
        base,
        roller=roller,
        side=side,
    )
    return pair(cam, Torque("f", -5 * side), **options)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    "kind", ["offset roller", "offset face", "swinging roller", "swinging face"]
)
def test_the_profile_is_what_the_follower_rests_on(kind, side):
    roller, swings = (0.008 if "roller" in kind else None), "swinging" in kind
    machine = (
        swinging(roller, side)
        if swings
        else valve(offset=side * 0.01, **({"roller": roller} if roller else {}))
    )
    table, result = assur.cam_profile(machine, "nose", 7200), machine.solve(Motion.cycle(side, 24))
    outline = (table.x + 1j * table.y).to_numpy()
    close(np.abs(outline).min(), 0.4 if swings else 0.03)
    turned = outline * np.exp(1j * result.drive.to_numpy()[:, :1])
    axis = np.exp(1j * result.links.iloc[:, -3].to_numpy())[:, None]
    seen = (turned - place(result, "R" if swings else "T")[:, None]) / axis
    gap = np.abs(seen) - roller if roller else (-side * seen.imag if swings else -seen.real)
    close(gap.min(axis=1), 0, 1e-12)
    # The circle through three neighbours.
    a, b = np.roll(outline, 1) - outline, np.roll(outline, -1) - outline
    close(
        (2 * (a * b.conj()).imag / np.abs(a * b * (a - b)) * -table.curvature_radius).median(),
        1,
        1e-5,
    )
    assert (
        np.abs(2 * (a * b.conj()).imag / np.abs(a * b * (a - b)) * table.curvature_radius + 1).max()
        < 0.01
    )


def test_pressure_angle_and_friction_of_an_offset_follower():
    machine = valve(roller=0.01, offset=0.01, mass=0, loads=[Friction("stem", 0.2)])
    result = machine.solve(Motion.at(deg(60), 1))
    angle = np.arctan((0.02 / deg(120) - 0.01) / (0.005 + np.sqrt(0.04**2 - 0.01**2)))
    close(result.contacts["nose", "pressure_angle"], abs(angle))
    close(result.contacts["nose", "normal"], 112.5 / (np.cos(angle) - 0.2 * abs(np.sin(angle))))


def test_a_swinging_followers_least_radius():
    least = assur.base_radius(swinging(0.05), "nose", pressure_angle=deg(30))
    steepest = [
        assur.cam_profile(swinging(0.05, base=x), "nose", 7200).pressure_angle.max()
        for x in (least, 0.99 * least)
    ]
    close(steepest[0], deg(30), 1e-6)
    assert steepest[1] > deg(30)
    with pytest.raises(ModelError, match="no radius"):
        assur.base_radius(swinging(0.05), "nose", pressure_angle=deg(2))


def test_a_periodic_table_gives_an_eccentric():
    angle = np.arange(0, 360, 2)
    lift = Lift(Table(angle, 7 + np.cos(deg(angle)), unit="deg"))
    profile = assur.cam_profile(radial(lift), "nose")
    close(np.hypot(profile.x - 1, profile.y), 4, 1e-7)
    close(profile.curvature_radius, 4, 1e-4)
    close(
        radial(lift).solve(Motion.at(-20, 2)).slides["rail", "f", "velocity"],
        -2 * np.sin(-20),
        1e-6,
    )


def test_sweeps_tell_a_jump_and_an_undercut():
    def build(stiffness, rise, base):
        lift = Lift(
            [("cycloidal", deg(120), rise), ("dwell", deg(120)), ("cycloidal", deg(120), -rise)]
        )
        return valve(base, stiffness=stiffness, lift=lift)

    designs = {
        "stiffness": [15e3, 5e3, 15e3, 15e3],
        "rise": [0.01, 0.01, 0.012, 0.01],
        "base": [0.03, 0.03, 0.02, 0.002],
    }
    metrics = {"force": (lambda s: s.contacts["nose"].normal, "max")}
    for steps in (360, 3):
        statuses = assert_agrees(
            build,
            designs,
            Motion.cycle(rpm(700), steps),
            metrics,
            ["numpy", "compiled"][: 1 + (steps > 3)],
            singly=2,
        )
        assert statuses == ["ok", "lost contact", "ok", "invalid"]


@attrs.frozen
class Eccentric(Contact):
    """A round disc under a flat face. With `slip` its line of action or its law is wrong."""

    slip: tuple = (1, 1)

    def law(self, x, seat):
        return 3 + np.cos(x), -np.sin(x), -np.cos(x) * self.slip[0]

    def touch(self, x, seat, flank, sense):
        return Touch(seat.center + 3 + np.cos(x) + 1j * np.sin(x) * self.slip[1], Wrench(1 + 0j))


@pytest.mark.parametrize("slip", [(1, 1), (-1, 1), (1, -1)])
def test_a_users_own_higher_pair_is_checked(slip):
    group = Follower(Eccentric("nose", "f", "in", "O", "rail", slip), Link("f", mass=2))
    machine = attrs.evolve(radial(), groups=[radial().groups[0], group])
    result = machine.solve(Motion.cycle(3, 12))
    assert result.check().passed.all() == (slip == (1, 1))
    if slip == (1, 1):
        close(result.motor_moment, 9 * np.sin(2 * result.drive["in", "position"]))


RAMP = Lift([("constant velocity", np.pi, 1), ("harmonic", np.pi, -1)])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Lift([("cycloidal", 120, 1), ("cycloidal", 240, -1)]), r"deg\(120\)"),
        (lambda: Lift([("cycloidal", np.pi, 1), ("dwell", np.pi)]), "sum to zero"),
        (lambda: Lift([("cycloid", np.pi, 1)]), 'did you mean "cycloidal"'),
        (lambda: Lift([("harmonic", 2 * np.pi)]), "needs its change"),
        (lambda: Lift([]), "360°"),
        (lambda: Lift(Table([0, 90, 180, 270], [0, 1, 0, 1])), 'unit="deg"'),
        (lambda: Lift(Table([0, 30, 60, 90], [0, 1, 0, 1], unit="deg")), "over one turn"),
        (lambda: radial(RAMP, roller=0.1), "undercut at 180°"),
        (lambda: radial(base=0.1, roller=2), "undercut from"),
        (lambda: radial(grooved=True), "groove needs a roller"),
        (lambda: radial(side=-1), "for a swinging follower"),
        (lambda: swinging(0.05, base=2), "cannot touch the base circle"),
        (
            lambda: pair(Cam("O", "c", "Q", "in", Link("f"), LIFT, 0.3, roller=0.1)),
            "needs a length",
        ),
        (lambda: assur.cam_profile(radial(), "noes"), 'did you mean "nose"'),
        (lambda: assur.jump_speed(radial().solve(Motion.at(0)), "nose"), "Motion.cycle"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_a_knife_edge_on_a_corner_is_doubted():
    with pytest.warns(UserWarning, match="velocity jumps at 0°"):
        radial(RAMP, roller=0)


def test_a_knife_edge_leaves_a_crest_at_any_speed():
    with pytest.warns(UserWarning, match="velocity jumps") as caught:
        machine = valve(
            lift=Lift([("constant velocity", np.pi, x) for x in (0.01, -0.01)]), roller=0
        )
    assert ["would leave" in str(x.message) for x in caught] == [False, True]
    assert assur.jump_speed(machine.solve(Motion.cycle(9)), "nose") == 0


def test_a_tables_units_and_rounded_end():
    angle = np.linspace(0, 2 * np.pi, 37)
    rise = 1 - np.cos(angle)
    lift = Lift(Table(np.append(angle[:-1], 6.283), rise, unit="rad", y_unit="in"))
    with pytest.warns(UserWarning, match="in in, and is applied as written"):
        machine = radial(lift, 300)
    slid = attrs.evolve(machine, units="mm").solve(Motion.at([0, np.pi], 1)).slides["rail", "f"]
    close(slid[["travel", "acceleration"]], [[300, 25.4], [350.8, -25.4]], 1e-3)
    cam = Cam("O", "c", "Q", "in", Link("f"), lift, 0.3)
    with pytest.raises(ModelError, match="which is no angle"):
        pair(cam)
    rocking = pair(attrs.evolve(cam, lift=Lift(Table(angle, rise, unit="rad", y_unit="deg"))))
    close(np.ptp(rocking.solve(Motion.cycle(1)).links["f", "angle"]), deg(2))


def test_analyses_on_a_dwell():
    machine = valve()
    found = assur.extremes(machine.solve(Motion.cycle(9)), "valve")
    close(found.stroke, 0.01)
    assert found.time_ratio is None
    states = assur.follow(machine, {"valve": Motion.at([0.03, 0.035, 0.04])}, near=1)
    close(states.drive["cam", "position"], deg(np.array([0, 60, 120])), 1e-4)
    with pytest.raises(ModelError, match="on a cam's dwell"):
        assur.equilibria(machine)


def test_a_sweep_traces_the_roller():
    metrics = {"force": (lambda s: s.contacts["nose"].normal, "max")}
    designs = {"radius": [0.002, 0.01]}
    assert_agrees(
        lambda radius: radial(roller=radius), designs, Motion.cycle(9), metrics, ["numpy"]
    )


@pytest.mark.parametrize(
    ("start", "angle"), [(130, 60), (170, 240), (310, 240), (359, 420), (361, 420)]
)
def test_a_start_on_a_dwell(start, angle):
    found = assur.follow(valve(), {"valve": Motion.at(0.035)}, near=deg(start))
    close(found.drive["cam", "position"], deg(angle))
    ends = assur.extremes(valve().solve(Motion.cycle(9, start=deg(start))), "valve")
    close([ends.low, ends.high, len(ends.reversals)], [0.03, 0.04, 2])


def test_no_motion_is_led_across_a_dwell():
    steps = [[("cycloidal", deg(60), x), ("dwell", deg(30))] * 2 for x in (0.005, -0.005)]
    machine = valve(0.05, lift=Lift(steps[0] + steps[1]))
    with pytest.raises(assur.AssemblyError, match=r"from 0\.05 to 0\.055 without a dwell"):
        assur.follow(machine, {"valve": Motion.between(0.051, 0.058, 1)})
    found = assur.follow(machine, {"valve": Motion.at([0.0525, 0.0575])})
    close(found.drive["cam", "position"], [deg(30), deg(120)])
