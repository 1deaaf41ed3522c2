"""Any chain: a solve's efforts, fed back, give its motion."""

import pickle

import attrs
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import assur
import assur_library as library
from assur import RRR, Card, Force, Friction, Link, ModelError, Motion, Spring, Table, Torque, deg
from tests import models
from tests.gearing import KINDS, random_chain, valve
from tests.models import close, quietly
from tests.running import G, block, double_pendulum, drive, last, parallelograms, rotor, run

GRAVITY = {"gravity": (0, -G)}
MACHINES = {
    "four-bar with friction": lambda: library.four_bar(
        loads=[Friction(x, 0.1, 0.02) for x in ("O2", "A", "B", "O4")], **GRAVITY
    ),
    "engine": lambda: library.inline_engine(cylinders=2, **GRAVITY),
    "shaper": lambda: library.shaper(**GRAVITY),
    "yoke": lambda: library.scotch_yoke(**GRAVITY),
    "triad": lambda: library.triad_six_bar(**GRAVITY),
    "jansen": lambda: library.jansen_leg(**GRAVITY),
    "geared five-bar": lambda: library.geared_five_bar(**GRAVITY),
    "geared conveyor": lambda: library.geared_conveyor(pretension=9000),
    "valve train": lambda: library.valve_train(),
}


def fed_back(mechanism, motions, duration, **options):
    """Return a solve, and the run under its efforts, which a fine spline gives by the time."""
    solved = mechanism.solve(motions)
    time, efforts, start = solved.drive.index.to_numpy(), {}, {}
    for name, motion in motions.items():
        curve = CubicSpline(time, solved.drive[name, "effort"])
        efforts[name] = lambda s, curve=curve: curve(s.time)
        start[name] = Motion.at(motion.position[0], motion.velocity[0])
    return solved, run(mechanism, start, duration, efforts, **options)


def speeding_up(start, speed, gain, duration, steps=4000):
    t = np.linspace(0, duration, steps + 1)
    return Motion(t, start + speed * t + gain * t**2 / 2, speed + gain * t, gain)


@pytest.mark.parametrize("name", MACHINES)
def test_round_trip(name):
    mechanism = MACHINES[name]()
    driver = mechanism.solve(Motion.at(0.2)).drive.columns[0][0]
    solved, found = fed_back(
        mechanism, {driver: speeding_up(0.2, 20, 30, 0.1, 20_000)}, 0.1, tolerance=1e-8
    )
    close(found.drive[driver, "position"], solved.drive[driver, "position"][::100], 1e-4)
    close(found.points, solved.points[::100], 1e-3)


def test_round_trip_with_three_cylinders():
    motions = {
        "boom": Motion.between(2.2, 2.4, 0.5, steps=2000),
        "arm": Motion.between(3, 2.8, 0.5, steps=2000),
        "bucket": Motion.between(1.8, 2, 0.5, steps=2000),
    }
    solved, found = fed_back(library.excavator(**GRAVITY), motions, 0.5)
    close(found.points, solved.points[::10], 1e-6)
    close(found.reactions, solved.reactions[::10], 1e-6)


def test_double_pendulum_follows_lagranges_equations():
    def rates(_, y):
        a, b, u, w = y
        c, s = np.cos(a - b), np.sin(a - b)
        forces = [-s * w * w - 2 * G * np.cos(a), s * u * u - G * np.cos(b)]
        return [u, w, *np.linalg.solve([[2, c], [c, 1]], forces)]

    exact = solve_ivp(
        rates, (0, 3), [0.3, 0.8, 0, 1], "DOP853", np.linspace(0, 3, 201), rtol=1e-13, atol=1e-13
    ).y
    result = run(double_pendulum(), {"upper": 0.3, "lower": Motion.at(0.5, 1)}, 3)
    close(result.links.xs("angle", axis=1, level=1).T, exact[:2], 1e-7)


@pytest.mark.parametrize(
    "motion",
    [
        Motion.cycle(3),
        Motion.at(0)
        .dwell(0.3)
        .then(Motion.between(0, 2, 0.8, "trapezoidal"))
        .then(Motion.between(2, 1, 0.5)),
        speeding_up(0, 1, 2, 2, 20),
    ],
    ids=["cycle", "laws", "arrays"],
)
def test_a_prescribed_driver_swings_a_free_one(motion):
    def rates(t, y):
        a, u, gain = motion._states_at(np.array([t]))[:, 0]
        return [y[1], -gain * np.cos(a - y[0]) + u * u * np.sin(a - y[0]) - G * np.cos(y[0])]

    times = np.linspace(0, 2, 201)
    exact = solve_ivp(
        rates,
        (0, 2),
        [-1, motion.velocity[0]],
        "DOP853",
        times,
        rtol=1e-11,
        atol=1e-11,
        max_step=0.05,
    )
    result = run(double_pendulum(), Motion.at(-1), 2, drivers={"upper": motion})
    close(result.links["lower", "angle"], exact.y[0], 1e-7)
    close(result.drive["upper", "position"], motion._states_at(times)[0])
    close(result.drive["lower", "effort"], 0)


def test_a_held_driver_leaves_a_pendulum():
    result = run(double_pendulum(), deg(-90), 10, drivers={"upper": deg(270)})
    assert result.points["B", "x"].iloc[-1] == pytest.approx(-0.275087, abs=1e-6)


def test_spring_and_damper():
    result = run(block(2, Spring("W", "P", 50, 10, damping=4)), 0.3, 3)
    t, found = drive(result)
    swing = np.sqrt(24)
    close(found.position, 0.3 * np.exp(-t) * (np.cos(swing * t) + np.sin(swing * t) / swing), 1e-8)


def test_torsional_spring_counts_whole_turns():
    mechanism = models.four_bar(1, 3, 3.2, 3.1, loads=[Spring("O4", stiffness=0.5, free_angle=0.2)])
    result = run(mechanism, Motion.at(7, 2.5), 8)
    assert np.ptp(result.links["4", "angle"]) > 2 * np.pi
    energy = result.totals.kinetic_energy + result.totals.potential_energy
    close(energy, energy.iloc[0], 1e-7)


@pytest.mark.parametrize(
    "added", [lambda a: -3 * a, lambda a: -3 * a - a**3], ids=["linear", "cubic"]
)
def test_a_load_that_reads_accelerations_is_solved_with_them(added):
    result = run(
        rotor(2, Torque("rotor", lambda s: added(s.links["rotor"].alpha))), 0, 1, 2 - added(1)
    )
    close(drive(result)[1].acceleration, 1)


def test_an_effort_may_read_reactions():
    loads = [Force("block", "P", (0, -30))]
    result = run(block(2, *loads), 0, 1, lambda s: 0.1 * s.reactions["rail", "block"].force)
    close(drive(result)[1].acceleration, 0.1 * (30 + 2 * G) / 2)


@pytest.mark.parametrize("seed", range(6))
def test_random_geared_chains_with_friction(seed):
    kinds = np.random.default_rng(seed).choice(KINDS, 2)
    mechanism = random_chain(seed, kinds, rubbing=True)
    result = run(mechanism, Motion.at(0.3, 4), 0.5, 20)
    close(result.motor_moment[result.valid], 20, 1e-6)


def test_a_card_and_a_table_do_their_work():
    card = Card([0, 0.2, 0.2, 0.9, 0.9, 1], [0, 0, -30, -30, 0, 0]).against("4", share=True)
    table = Table([0, 90, 90, 200, 360], [1, 4, 0, 2, 1], period=360, unit="deg")
    mechanism = models.slider_crank(1, 4, loads=[Force("4", "B", (card, 0)), Torque("2", table)])
    result = run(
        mechanism, Motion.at(0.1, 25), 5, until=lambda s: s.drive["2"].position - 0.1 - 4 * np.pi
    )
    work = np.radians(2.5 * 90 + 110 + 1.5 * 160) - 30 * 0.7 * 2
    assert np.diff(result.totals.kinetic_energy.iloc[[0, -1]])[0] == pytest.approx(
        2 * work, rel=1e-6
    )


def test_a_cam_whose_acceleration_jumps_keeps_its_energy():
    lift = assur.Lift(
        [
            ("harmonic", deg(100), 0.01),
            ("dwell", deg(80)),
            ("constant acceleration", deg(180), -0.01),
        ]
    )
    mechanism = valve(lift=lift, roller=0.01)
    cam = attrs.evolve(mechanism.groups[0], link=Link("cam", 0.01, inertia=0.01))
    result = run(attrs.evolve(mechanism, groups=[cam, mechanism.groups[1]]), Motion.at(0, 30), 1)
    energy = result.totals.kinetic_energy + result.totals.potential_energy
    close(energy, energy.iloc[0], 1e-7)
    assert last(result).position > 20


@attrs.frozen
class Untraceable(RRR):
    def position(self, outer, given):
        np.asarray(outer[self.a].position)
        return RRR.position(self, outer, given)

    def motion(self, outer, poses, given):
        np.asarray(outer[self.a].velocity)
        return RRR.motion(self, outer, poses, given)

    def reactions(self, links, loads):
        np.asarray(loads[0].moment)
        return RRR.reactions(self, links, loads)


def test_a_group_that_cannot_be_traced_is_called():
    plain = models.four_bar(4, 1, 4, 3, loads=[Friction("O2", 0.2, 0.1)])
    dyad = Untraceable(**attrs.asdict(plain.groups[1], recurse=False))
    own = attrs.evolve(plain, groups=[plain.groups[0], dyad])
    close(*(run(x, Motion.at(0, 2), 0.2, 1, steps=10).drive for x in (own, plain)), 1e-7)
    with pytest.raises(ModelError, match='engine="compiled" cannot take'):
        assur.simulate(own, 0, 1, engine="compiled")


@pytest.mark.parametrize("speed", [-3, 0, 3])
def test_a_start_on_a_change_point_has_the_assembly_of_a_solve(speed):
    mechanism = parallelograms(1)
    result = run(mechanism, Motion.at(0, speed), 0.3)
    solved = quietly(mechanism, Motion.between(0, np.sign(speed or 1), 1))
    is_parallel = [np.abs(x.links["top 0", "angle"]).max() < 1e-6 for x in (result, solved)]
    assert is_parallel[0] == is_parallel[1] == (speed >= 0)


@pytest.mark.parametrize(
    "mechanism",
    [
        models.four_bar(1, 1, 2, 2),
        models.slider_crank(1, 1),
        models.four_bar(3, 1, 3, 1, branch=-1),
        models.slotted_lever(1, 1),
    ],
    ids=["kite", "isosceles", "crossed", "slotted"],
)
def test_change_points_keep_the_smooth_assembly(mechanism):
    result = run(mechanism, Motion.at(0.5, 4), 5)
    assert (result.events.kind == "change point").sum() >= 2
    close(result.totals.kinetic_energy.dropna(), result.totals.kinetic_energy.iloc[0], 1e-6)
    close(result.points.fillna(0), quietly(mechanism, result.motion).points.fillna(0))


def test_a_change_point_under_two_drivers():
    base = parallelograms(1)
    mechanism = attrs.evolve(
        base, groups=[*base.groups, assur.Crank("A1", "T", Link("tail", 0.5, mass=0.3))]
    )
    result = run(mechanism, {"crank": Motion.at(1, -6), "tail": 0}, 2, steps=7)
    assert (result.events.kind == "change point").sum() >= 3
    close(result.links["top 0", "angle"], 0)


def test_a_triad_passes_a_change_point():
    from assur.protocol import Pin

    base = parallelograms(1)
    top = attrs.evolve(base.groups[1].first, points={"A1": (1, 0)})
    pairs = [Pin("A0", top), Pin("A1", "crank 1", (1, 0)), Pin("O1", "crank 1")]
    drawing = {"top 0": (0, 1, 0), "crank 1": (1, 0, deg(90))}
    group = assur.AssurGroup([top, base.groups[1].second], pairs, drawing, drawn_at=deg(90))
    found, closed_form = (
        run(x, Motion.at(deg(90), -1), 3)
        for x in (attrs.evolve(base, groups=[base.groups[0], group]), base)
    )
    close(found.drive["crank", "position"], closed_form.drive["crank", "position"], 1e-7)
    assert len(found.events) == len(closed_form.events) > 1


@pytest.mark.parametrize(
    ("units", "length", "mass", "moment"),
    [("mm", 1e3, 1, 1e3), ("inch", 1 / 0.0254, 1 / 0.45359237, 8.850745791327)],
)
def test_units_do_not_matter(units, length, mass, moment):
    def found(units, length, mass, moment):
        link = Link("bob", length, mass=mass, inertia=0.1 * mass * length**2)
        mechanism = assur.Mechanism(
            assur.Ground({"O": (0, 0)}),
            [assur.Crank("O", "P", link)],
            loads=[Friction("O", 0.2, 0.05 * length)],
            gravity=(0, -G * length),
            units=units,
        )
        table = Table([0, 3000], [1.2, 0], unit="rpm", y_unit="N·m", outside="extend")
        motor = assur.Motor(table, inertia=2e-4 * mass * length**2, ratio=30, efficiency=0.9)
        result = run(mechanism, 0, 1, motor)
        return result.drive["bob"][["position", "effort", "motor_torque"]] / [1, moment, moment]

    close(found(units, length, mass, moment), found("m", 1, 1, 1), 1e-7)


def test_a_result_can_be_pickled():
    result = run(block(2, Friction("rail", 0.3), Spring("W", "P", 50, 10)), 0.5, 3)
    again = pickle.loads(pickle.dumps(result))
    assert again.drive.equals(result.drive)
    assert again.check().equals(result.check())
